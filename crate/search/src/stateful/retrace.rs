//! From a state back to one execution that leads there, for the rules to check.
//!
//! The table keeps only each state's parent, and a thread state does not say which path its thread took. So this first
//! finds the actions that lead from one state to the next, and then for each thread a path that can take its actions.

use std::collections::BTreeMap;

use kernel::{EventId, INI, ThreadId};
use program::language::{Loc, Value};
use program::limits::Meter;

use crate::threads::thread_ids;
use crate::witness::{RecordedEvent, RecordedKind, Witness};

use super::GiveUp;
use super::automaton::{Automaton, Exit};
use super::path_state::PathState;
use super::paths::{Path, PathEnd, PathEvents};
use super::system::{Action, State, System};
use super::table::{StateId, StateTable};

/// How a thread stops in the execution that is asked for.
#[derive(Clone, PartialEq)]
pub enum ThreadEnd {
    Exit(Exit),
    WaitsForEver,
    /// Where an idle pass would begin.
    BeforeIdlePass,
}

/// `ends` has one for each of the target's thread states.
pub fn retrace(
    system: &mut System,
    table: &StateTable,
    target: StateId,
    ends: Vec<ThreadEnd>,
    meter: &mut Meter,
) -> Result<Witness, GiveUp> {
    let (actions, state) = actions_to(target, system, table, meter)?;
    let memory = |location| system.memory(&state, location);
    // The table has the states of twins sorted, and the actions may have left them in another order.
    let normalised = table.state(target);
    let mut unused_ends: Vec<(ThreadId, ThreadEnd)> = ThreadId::enumerate(ends).collect();
    let mut runs = Vec::new();
    for thread in thread_ids(system.program) {
        let stands_for_thread = |twin: ThreadId| system.are_twins(twin, thread) && normalised[twin] == state[thread];
        let place = unused_ends.iter().position(|&(twin, _)| stands_for_thread(twin)).ok_or(GiveUp)?;
        let (_, end) = unused_ends.remove(place);
        let own_actions = actions.iter().filter(|action| action.thread == thread);
        runs.push(Run::find(system.automaton(thread), own_actions, end, &memory)?);
    }
    Ok(witness(system, &actions, &state, &runs))
}

/// With the state that they lead to, which is the target before it is normalised.
fn actions_to(
    target: StateId,
    system: &mut System,
    table: &StateTable,
    meter: &mut Meter,
) -> Result<(Vec<Action>, Vec<u32>), GiveUp> {
    let mut state = table.state(StateId::START).to_vec();
    let mut taken = Vec::new();
    for next in table.path_to(target) {
        let mut actions = Vec::new();
        system.list_actions(&state, &mut actions, meter)?;
        let leads_to_next = |action: &Action| {
            let mut successor = state.clone();
            system.apply(&mut successor, action);
            system.normalise(&mut successor);
            successor == table.state(next)
        };
        let action = actions.into_iter().find(leads_to_next).ok_or(GiveUp)?;
        system.apply(&mut state, &action);
        taken.push(action);
    }
    Ok((taken, state))
}

/// For each of a thread's actions so far, the events that took effect in it. Its other reads were forwarded.
type History = Vec<PathEvents>;

/// One thread's part in the execution.
struct Run<'a> {
    path: &'a Path<'a>,
    history: History,
    end: ThreadEnd,
}

impl<'a> Run<'a> {
    /// Follows all paths through the actions, and takes the first that can then stop so.
    fn find<'b>(
        automaton: &'a Automaton,
        actions: impl Iterator<Item = &'b Action>,
        end: ThreadEnd,
        memory: &dyn Fn(Loc) -> Value,
    ) -> Result<Self, GiveUp> {
        let starts = automaton.starts().map(|start| (start, History::new()));
        let mut candidates = with_forwardings(starts.collect(), automaton);
        for action in actions {
            let mut successors = Vec::new();
            for (state, history) in &candidates {
                for step in automaton.path(state).steps(state, action.location, action.found)? {
                    if step.effect == action.transition.effect {
                        let mut history = history.clone();
                        history.push(step.events);
                        successors.push((step.next, history));
                    }
                }
            }
            candidates = with_forwardings(successors, automaton);
        }
        let mut candidates = candidates.into_iter();
        let (state, history) = candidates.find(|(state, _)| stops_so(state, &end, automaton, memory)).ok_or(GiveUp)?;
        Ok(Self { path: automaton.path(&state), history, end })
    }

    /// The events of the pass that is repeated for ever, if there is one.
    fn endless_pass(&self) -> PathEvents {
        if self.end == ThreadEnd::WaitsForEver { self.path.idle_pass() } else { PathEvents::EMPTY }
    }

    /// After how many steps it stops, unless that is at the thread's end.
    fn steps(&self) -> Option<usize> {
        match self.path.end {
            PathEnd::Ended(_) => None,
            PathEnd::Idle { pass_start, .. } if self.end == ThreadEnd::BeforeIdlePass => Some(pass_start.index()),
            _ => Some(self.path.ways.len()),
        }
    }
}

/// These path states and all that forwarding leads to from them, each with one of its histories.
fn with_forwardings(mut unvisited: Vec<(PathState, History)>, automaton: &Automaton) -> BTreeMap<PathState, History> {
    let mut all = BTreeMap::new();
    while let Some((state, history)) = unvisited.pop() {
        if all.contains_key(&state) {
            continue;
        }
        for next in automaton.path(&state).forwardings(&state) {
            unvisited.push((next, history.clone()));
        }
        all.insert(state, history);
    }
    all
}

fn stops_so(state: &PathState, end: &ThreadEnd, automaton: &Automaton, memory: &dyn Fn(Loc) -> Value) -> bool {
    let path = automaton.path(state);
    match end {
        ThreadEnd::Exit(wanted) => matches!(automaton.exit(state), Ok(Some(exit)) if exit == *wanted),
        ThreadEnd::WaitsForEver => path.waits_for_ever(state, memory),
        ThreadEnd::BeforeIdlePass => path.is_complete(state) && matches!(path.end, PathEnd::Idle { .. }),
    }
}

/// The actions take effect in their order, and after them the passes that are repeated for ever.
fn witness(system: &System, actions: &[Action], last_state: &State, runs: &[Run]) -> Witness {
    let mut replay = Replay::new(runs, system.program.names.locations.len());
    let mut actions_taken = vec![0; runs.len()];
    for action in actions {
        let events = runs[action.thread].history[actions_taken[action.thread]];
        actions_taken[action.thread] += 1;
        for event in events.iter() {
            replay.take_effect(action.thread, event, action.transition.effect.stored.unwrap_or(action.found));
        }
    }
    for (thread, run) in ThreadId::enumerate(runs) {
        for event in run.endless_pass().iter() {
            // Such a pass only writes back what it finds.
            replay.take_effect(thread, event, system.memory(last_state, run.path.events[event].location));
        }
    }
    let mut witness = Witness::new(system.program, &replay.events, replay.write_order);
    for (thread, run) in witness.threads.iter_mut().zip(runs) {
        thread.ways = run.path.ways.iter().flatten().copied().collect();
        thread.steps = run.steps();
    }
    witness
}

/// Lets the runs' events take effect one by one, to see which write each read finds.
struct Replay<'a> {
    runs: &'a [Run<'a>],
    /// Those of one thread after those of another. The other fields have places in this list.
    events: Vec<RecordedEvent>,
    /// For each thread, where its events start.
    thread_starts: Vec<usize>,
    /// For each location, the latest write to it so far, unless that is `ini`.
    latest_writes: Vec<Option<usize>>,
    write_order: Vec<usize>,
}

impl<'a> Replay<'a> {
    fn new(runs: &'a [Run<'a>], locations: usize) -> Self {
        let mut events = Vec::new();
        let mut thread_starts = Vec::new();
        for (thread, run) in ThreadId::enumerate(runs) {
            thread_starts.push(events.len());
            for event in run.path.required.union(run.endless_pass()).iter() {
                // A forwarded read stays like this, as no action lets it take effect.
                let kind = RecordedKind::Read { source: None };
                events.push(RecordedEvent { thread, location: run.path.events[event].location, kind });
            }
        }
        Self { runs, events, thread_starts, latest_writes: vec![None; locations], write_order: Vec::new() }
    }

    /// `stored` is the event's value, if it is a write.
    fn take_effect(&mut self, thread: ThreadId, id: EventId, stored: Value) {
        let place = self.thread_starts[thread] + id.index() - INI.next().index();
        let event = &self.runs[thread].path.events[id];
        let latest_write = &mut self.latest_writes[event.location.index()];
        if event.is_write {
            self.events[place].kind = RecordedKind::Write(stored);
            self.write_order.push(place);
            *latest_write = Some(place);
        } else {
            self.events[place].kind = RecordedKind::Read { source: *latest_write };
        }
    }
}
