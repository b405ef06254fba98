//! Reads the axioms by brute force: all runs of each thread, all reads-from, all modification orders.

use std::collections::BTreeSet;

use axioms::{Event, EventId, Graph, Kind, ThreadId, check};
use itertools::Itertools;
use samples::c::{Column, LOCATIONS, Location, Program, Statement, flattened};

use crate::runs::{Run, Stop, Values, bytes_of, runs};

const MOST_COMBINATIONS: usize = 400_000;
const MOST_GRAPHS: usize = 40_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answer {
    /// In the order of `Program::columns`.
    pub states: BTreeSet<Vec<i64>>,
    pub races: bool,
    pub fails: bool,
    pub hangs: bool,
}

/// `None` if the program is too large.
pub fn answer(program: &Program) -> Option<Answer> {
    let runs = all_runs(program)?;
    let mut search = Search { columns: program.columns(), answer: Answer::default(), graphs: 0 };
    for combination in runs.iter().multi_cartesian_product() {
        if fit_together(&combination) {
            search.visit(&combination)?;
        }
    }
    Some(search.answer)
}

/// With no value out of thin air, a value comes down a chain of writes, in which none stands twice.
fn all_runs(program: &Program) -> Option<Vec<Vec<Run>>> {
    let may_write = |statement: &&Statement| {
        !matches!(statement, Statement::Load { .. } | Statement::Fence(_) | Statement::If { .. })
    };
    let longest_chain = program.threads.iter().flat_map(|body| flattened(body)).filter(may_write).count();
    let mut values: Values = [1; LOCATIONS.len()];
    for chain in 0.. {
        if program.threads.iter().any(|body| has_too_many_runs(body, &values)) {
            break;
        }
        let runs: Vec<_> = program.threads.iter().map(|body| runs(body, &values)).collect();
        if runs.iter().map(Vec::len).product::<usize>() > MOST_COMBINATIONS || values.iter().any(|set| set >> 127 == 1)
        {
            break;
        }
        let written = written_by(runs.iter().flatten());
        if written == values || chain == longest_chain {
            return Some(runs);
        }
        values = written;
    }
    None
}

fn has_too_many_runs(body: &[Statement], values: &Values) -> bool {
    let reads = |statement: &&Statement| match statement {
        Statement::Load { .. } | Statement::Update { .. } | Statement::CompareExchange { .. } => 1,
        Statement::Wait(_) => 2,
        _ => 0,
    };
    let choices = values.iter().map(|set| set.count_ones()).max().unwrap_or(1);
    choices.saturating_pow(flattened(body).iter().map(reads).sum()) as usize > MOST_COMBINATIONS
}

fn written_by<'r>(runs: impl Iterator<Item = &'r Run>) -> Values {
    runs.fold([1; LOCATIONS.len()], |values, run| {
        std::array::from_fn(|location| values[location] | run.writes[location])
    })
}

/// Every value that is read is written, and a join is passed just if its thread has ended.
fn fit_together(runs: &[&Run]) -> bool {
    let written = written_by(runs.iter().copied());
    let has_ended = |thread: usize| runs[thread].stop == Stop::None;
    runs.iter().all(|run| run.reads.iter().zip(written).all(|(read, written)| read & !written == 0))
        && runs.iter().all(|run| !matches!(run.stop, Stop::Joins(thread) if has_ended(thread)))
        && runs
            .iter()
            .flat_map(|run| &run.events)
            .all(|kind| !matches!(kind, Kind::Join(thread) if !has_ended(thread.index())))
}

/// The accesses to one location, with their sources and ranks.
#[derive(Clone)]
struct History {
    accesses: Vec<(EventId, Kind)>,
    last_value: i64,
}

struct Search {
    columns: Vec<Column>,
    answer: Answer,
    graphs: usize,
}

impl Search {
    fn visit(&mut self, runs: &[&Run]) -> Option<()> {
        let mut graph = joined(runs);
        let mut histories = Vec::new();
        for location in 0..LOCATIONS.len() {
            histories.push(self.histories(&graph, location)?);
            if histories[location].is_empty() {
                return Some(());
            }
        }
        for choice in histories.iter().multi_cartesian_product() {
            for (event, kind) in choice.iter().flat_map(|history| &history.accesses) {
                graph.events[*event].kind.clone_from(kind);
            }
            self.count_graph()?;
            if let Ok(consistent) = check(&graph) {
                self.answer.races |= graph.events.indices().tuple_combinations().any(|(a, b)| consistent.is_race(a, b));
                self.note(runs, &choice);
            }
        }
        Some(())
    }

    fn note(&mut self, runs: &[&Run], histories: &[&History]) {
        let is_for_ever = |run: &&Run| match run.stop {
            Stop::Waits { location, value, until } => (histories[location].last_value == value) != until,
            _ => true,
        };
        if runs.iter().any(|run| run.stop == Stop::FailedAssertion) {
            self.answer.fails = true;
        } else if runs.iter().any(|run| run.stop != Stop::None) {
            self.answer.hangs |= runs.iter().all(is_for_ever);
        } else {
            let value = |column: &Column| match *column {
                Column::Register { thread, register } => runs[thread].registers[register].value,
                Column::Location(location) => histories[location].last_value,
            };
            self.answer.states.insert(self.columns.iter().map(value).collect());
        }
    }

    /// Those that the axioms allow if nothing else is touched. No other can be part of an execution.
    fn histories(&mut self, graph: &Graph, location: Location) -> Option<Vec<History>> {
        let accesses = graph.events.indices().filter(|&event| graph.kind(event).bytes() == Some(bytes_of(location)));
        let (writes, reads): (Vec<_>, Vec<_>) = accesses.partition(|&event| graph.kind(event).is_write());
        if writes.is_empty() {
            return Some(vec![History { accesses: Vec::new(), last_value: 0 }]);
        }
        let value_of = |event: Option<EventId>| match event.map(|event| graph.kind(event)) {
            Some(Kind::Read { value, .. } | Kind::Write { value, .. }) => *value as i64,
            _ => 0,
        };
        let mut chosen = graph.clone();
        let mut histories = Vec::new();
        for order in modification_orders(graph, &writes, &value_of) {
            for (position, &write) in order.iter().enumerate() {
                let Kind::Write { rank, .. } = &mut chosen.events[write].kind else { unreachable!() };
                *rank = position as u32;
            }
            let sources_of = |&read: &EventId| -> Vec<Option<EventId>> {
                let mut sources: Vec<_> = [None].into_iter().chain(order.iter().copied().map(Some)).collect();
                if let Some(own) = order.iter().position(|&write| is_update(graph, write) && write == read + 1) {
                    sources = vec![sources[own]];
                }
                sources.retain(|&source| value_of(source) == value_of(Some(read)));
                sources
            };
            for sources in reads.iter().map(sources_of).multi_cartesian_product() {
                for (&read, write) in reads.iter().zip(sources) {
                    let Kind::Read { source, .. } = &mut chosen.events[read].kind else { unreachable!() };
                    *source = write;
                }
                self.count_graph()?;
                if check(&restricted(&chosen, location)).is_ok() {
                    let accesses =
                        writes.iter().chain(&reads).map(|&event| (event, chosen.kind(event).clone())).collect();
                    histories.push(History { accesses, last_value: value_of(order.last().copied()) });
                }
            }
        }
        Some(histories)
    }

    fn count_graph(&mut self) -> Option<()> {
        self.graphs += 1;
        (self.graphs <= MOST_GRAPHS).then_some(())
    }
}

/// The orders that keep each thread's own, and in which an update follows the value that it reads.
fn modification_orders(
    graph: &Graph,
    writes: &[EventId],
    value_of: &dyn Fn(Option<EventId>) -> i64,
) -> Vec<Vec<EventId>> {
    let mut orders = vec![Vec::new()];
    for _ in writes {
        let mut longer = Vec::new();
        for order in &orders {
            let unplaced = writes.iter().copied().filter(|write| !order.contains(write));
            for write in unplaced.dedup_by(|&a, &b| graph.events[a].thread == graph.events[b].thread) {
                if !is_update(graph, write) || value_of(Some(write - 1)) == value_of(order.last().copied()) {
                    longer.push([order.as_slice(), &[write]].concat());
                }
            }
        }
        orders = longer;
    }
    orders
}

fn restricted(graph: &Graph, location: Location) -> Graph {
    let mut restricted = graph.clone();
    for Event { kind, .. } in &mut restricted.events {
        if kind.bytes() != Some(bytes_of(location)) {
            *kind = Kind::Other;
        } else if let Kind::Write { depends_on, .. } = kind {
            depends_on.clear();
        }
    }
    restricted
}

fn is_update(graph: &Graph, write: EventId) -> bool {
    matches!(graph.kind(write), Kind::Write { is_update: true, .. })
}

fn joined(runs: &[&Run]) -> Graph {
    let mut graph = Graph::default();
    for (thread, run) in runs.iter().enumerate() {
        let first = graph.events.len();
        for mut kind in run.events.iter().cloned() {
            if let Kind::Write { depends_on, .. } = &mut kind {
                for read in depends_on {
                    *read += first;
                }
            }
            graph.events.push(Event { thread: ThreadId::new(thread), kind });
        }
    }
    graph
}
