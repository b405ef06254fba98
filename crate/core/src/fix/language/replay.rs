//! A bad execution with stronger orders. Its reads-from and its modification order stay as they are, and it survives if
//! the axioms still allow it and, for a race, still leave its two accesses unordered.

use axioms::{EventId, Graph, Kind, ThreadId};
use explorer::{Defect, DefectKind, Step};
use program::diagnostic::{Diagnostic, Span};
use read_c::{Operation, Order};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::fix::candidates::{CandidateId, Candidates};
use crate::fix::catalogue::Catalogue;
use crate::fix::correction::Replay;
use crate::fix::edit::holds;
use crate::fix::effect::Setting;
use crate::language::Checked;

use super::marks::is_mark;

/// So many events, or pairs of events that may be seq_cst, take about as long to check as a step of a search.
const EVENTS_PER_STEP: usize = 2;
const PAIRS_PER_STEP: usize = 512;

/// The calls and gaps whose order some change sets, in the order of the text.
pub struct Places(Vec<(Span, Operation)>);

impl Places {
    pub fn of(catalogue: &Catalogue) -> Self {
        let settings = catalogue.changes.iter().flat_map(|change| change.rewrite.effect.settings());
        let mut places = Vec::from_iter(settings.map(|setting| (setting.span, setting.operation)));
        places.sort_by_key(|&(span, operation)| (span.start, span.end, operation as u8));
        places.dedup();
        Self(places)
    }

    /// Those that a statement with this span may be compiled from. To name one too many costs a round, and no more.
    pub fn at(&self, statement: Span, operation: Operation) -> Vec<Span> {
        let first = self.0.partition_point(|(span, _)| span.start < statement.start);
        let near = self.0[first..].iter().take_while(|(span, _)| span.start <= statement.end);
        let alike = near.filter(|place| place.1 == operation).map(|place| place.0);
        // A gap's mark stands for nothing but itself.
        let within =
            Vec::from_iter(alike.filter(|&span| holds(statement, span) && is_mark(span) == is_mark(statement)));
        if within.contains(&statement) { vec![statement] } else { within }
    }
}

pub struct Counterexample {
    /// It has the orders of the choice under which it was found.
    pub checked: Checked,
    /// It has the marks of its gaps, and the axioms alone say whether it survives.
    pub(super) can_be_replayed: bool,
    events_by_place: FxHashMap<(Span, Operation), Vec<EventId>>,
    /// The steps of a meter that it takes to check.
    cost: usize,
}

/// Why no choice removes a counterexample.
pub enum Obstacle {
    /// It is an execution of the program with each atomic seq_cst, and is given so, with no fence at any gap.
    Interleaving(Box<Checked>),
    /// The access with this span needs an order that no change gives it.
    OutOfReach(Span),
}

impl Counterexample {
    pub(super) fn new(checked: Checked, can_be_replayed: bool, places: &Places) -> Self {
        let mut events_by_place: FxHashMap<_, Vec<EventId>> = FxHashMap::default();
        // Fences with nothing between them order what one does, so each gap needs one event of such a run.
        let mut gaps_of_run: FxHashMap<ThreadId, FxHashSet<Span>> = FxHashMap::default();
        let mut ordered: usize = 0;
        for event in checked.events() {
            let gaps = gaps_of_run.entry(checked.thread_of(event)).or_default();
            let span = checked.step(event).span;
            if !checked.kind_of(event).is_fence() {
                gaps.clear();
            } else if is_mark(span) && !gaps.insert(span) {
                continue;
            }
            let Some(operation) = operation_of(&checked, event) else { continue };
            ordered += 1;
            for place in places.at(span, operation) {
                events_by_place.entry((place, operation)).or_default().push(event);
            }
        }
        let cost = 1 + checked.events().count() / EVENTS_PER_STEP + ordered.saturating_pow(2) / PAIRS_PER_STEP;
        Self { checked, can_be_replayed, events_by_place, cost }
    }

    /// Each event that the setting bears on, with the order that it gives it.
    fn reached_by<'s>(&'s self, setting: &'s Setting) -> impl Iterator<Item = (EventId, Order)> {
        let events = self.events_by_place.get(&(setting.span, setting.operation)).into_iter().flatten();
        events.filter_map(|&event| {
            let step = self.checked.step(event);
            let is_within = |&caller: &Span| step.calls.iter().any(|&call| holds(call, caller));
            let order = if fails(step) { setting.failure } else { setting.order };
            setting.callers.iter().all(is_within).then_some((event, order))
        })
    }
}

fn fails(step: &Step) -> bool {
    matches!(step.operation, explorer::Operation::FailedCompareExchange | explorer::Operation::SpuriousFailure)
}

/// `None` unless the event is one to which the text gives an order.
fn operation_of(checked: &Checked, event: EventId) -> Option<Operation> {
    use explorer::Operation::*;
    checked.kind_of(event).order()?;
    match checked.step(event).operation {
        Load => Some(Operation::Load),
        Store => Some(Operation::Store),
        Update => Some(Operation::Update),
        CompareExchange | FailedCompareExchange | SpuriousFailure => Some(Operation::CompareExchange),
        Fence => Some(Operation::Fence),
        _ => None,
    }
}

fn raise(graph: &mut Graph, event: EventId, at_least: Order) {
    if let Kind::Read { order: Some(order), .. } | Kind::Write { order: Some(order), .. } | Kind::Fence(order) =
        &mut graph.events[event].kind
    {
        *order = order.with(at_least);
    }
}

pub(super) struct Replaying<'a> {
    pub counterexample: &'a Counterexample,
    pub candidates: &'a Candidates<'a>,
}

impl Replaying<'_> {
    fn reached_by(&self, candidate: CandidateId) -> impl Iterator<Item = (EventId, Order)> {
        let settings = self.candidates[candidate].change.rewrite.effect.settings();
        settings.iter().flat_map(|setting| self.counterexample.reached_by(setting))
    }

    pub fn obstacle(&self) -> Result<Obstacle, Diagnostic> {
        let checked = &self.counterexample.checked;
        let mut graph = self.without_candidates();
        for candidate in self.candidates.ids() {
            self.add(&mut graph, candidate);
        }
        let ordered = Vec::from_iter(checked.events().filter(|&event| operation_of(checked, event).is_some()));
        let span_of = |event| checked.step(event).span;
        for &weak in &ordered {
            if graph.kind(weak).order() == Some(Order::SeqCst) || is_mark(span_of(weak)) {
                continue;
            }
            for &event in ordered.iter().filter(|&&event| span_of(event) == span_of(weak)) {
                raise(&mut graph, event, Order::SeqCst);
            }
            if !self.survives(&graph) {
                return Ok(Obstacle::OutOfReach(span_of(weak)));
            }
        }
        for &mark in ordered.iter().filter(|&&event| is_mark(span_of(event))) {
            graph.events[mark].kind = Kind::Fence(Order::Relaxed);
        }
        let execution = explorer::Execution { graph, ..checked.execution().clone() };
        Checked::new(Defect { kind: checked.kind().clone(), execution }).map(|it| Obstacle::Interleaving(Box::new(it)))
    }
}

impl Replay for Replaying<'_> {
    type Overlay = Graph;
    type Kind = (ThreadId, explorer::Operation, Order);

    fn without_candidates(&self) -> Graph {
        self.counterexample.checked.execution().graph.clone()
    }

    fn add(&self, graph: &mut Graph, candidate: CandidateId) {
        for (event, order) in self.reached_by(candidate) {
            raise(graph, event, order);
        }
    }

    fn survives(&self, graph: &Graph) -> bool {
        axioms::check(graph).is_ok_and(|consistent| match *self.counterexample.checked.kind() {
            DefectKind::Race(first, second) => consistent.is_race(first, second),
            _ => true,
        })
    }

    fn cost(&self) -> usize {
        self.counterexample.cost
    }

    fn kind_and_location(&self, candidate: CandidateId) -> Option<(Self::Kind, Option<u64>)> {
        let checked = &self.counterexample.checked;
        let (event, order) = self.reached_by(candidate).next()?;
        let location = checked.kind_of(event).bytes().map(|bytes| bytes.address);
        Some(((checked.thread_of(event), checked.step(event).operation, order), location))
    }
}
