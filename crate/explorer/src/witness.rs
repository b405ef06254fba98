//! From the log to an execution that the kernel can check and a reader can follow.

use axioms::{Bytes, EventId, Kind, ThreadId};
use index_vec::{IndexVec, index_vec};
use machine::FunctionId;
use program::diagnostic::Span;
use program::language::Width;

use crate::code::{Op, Size};
use crate::explorer::Explorer;
use crate::log::{Entry, EntryId, Event, Position};
use crate::objects::Place;
use crate::state::{Owner, State, Status, ThreadIndex};
use crate::thread::{Action, NodeId};
use crate::waiting::Wait;
use crate::{Defect, DefectKind, Ending, ExecutedThread, Execution, Fault, Operation, Step};

#[derive(Clone, Copy)]
pub enum Finding {
    Race(EntryId, EntryId),
    /// With no fault, an assertion fails.
    Failure {
        at: EntryId,
        fault: Option<Fault>,
    },
}

impl Finding {
    pub const RACE: u8 = 0;
    pub const FAULT: u8 = 1;
    pub const ASSERTION: u8 = 2;

    pub fn kind(self) -> u8 {
        match self {
            Finding::Race(..) => Self::RACE,
            Finding::Failure { fault: Some(_), .. } => Self::FAULT,
            Finding::Failure { fault: None, .. } => Self::ASSERTION,
        }
    }
}

pub struct Witness<'e, 'a, 'w> {
    explorer: &'e Explorer<'a, 'w>,
    state: &'e State,
    entries: &'e IndexVec<EntryId, Entry>,
    /// For a promise, the write that has fulfilled it. For any other entry, itself.
    real: IndexVec<EntryId, EntryId>,
    /// For those that are shown.
    events: IndexVec<EntryId, Option<EventId>>,
}

impl<'e, 'a, 'w> Witness<'e, 'a, 'w> {
    pub fn new(explorer: &'e Explorer<'a, 'w>, state: &'e State) -> Self {
        let entries = &explorer.log.entries;
        let mut real: IndexVec<EntryId, EntryId> = entries.indices().collect();
        for (id, entry) in entries.iter_enumerated() {
            if let Event::Write { position: Position::Fulfils(promise), .. } = entry.event {
                real[promise] = id;
            }
        }
        Self { explorer, state, entries, real, events: IndexVec::new() }
    }

    pub fn whole(mut self, waits: &[(ThreadIndex, Wait)]) -> Execution {
        let mut execution = self.execution(index_vec![true; self.entries.len()]);
        for &(thread, wait) in waits {
            execution.threads[thread].ending = self.ending(thread, wait);
        }
        execution
    }

    pub fn of_finding(mut self, finding: Finding) -> Defect {
        let (last, other) = match finding {
            Finding::Race(earlier, later) => (later, Some(earlier)),
            Finding::Failure { at, .. } => (at, self.free_before(at)),
        };
        let execution = self.execution(self.leading_to([last].into_iter().chain(other).collect()));
        let event = |entry: EntryId| self.events[entry].expect("an execution has the events of its defect");
        let kind = match finding {
            Finding::Race(earlier, later) => DefectKind::Race(event(earlier), event(later)),
            Finding::Failure { at, fault: Some(fault) } => {
                DefectKind::Fault { fault, at: event(at), cause: other.map(event) }
            }
            Finding::Failure { at, fault: None } => DefectKind::Assertion { at: event(at) },
        };
        Defect { kind, execution }
    }

    fn free_before(&self, fault: EntryId) -> Option<EntryId> {
        let Event::Other(Some(place)) = self.entries[fault].event else { return None };
        self.entries.position(|entry| matches!(entry.event, Event::Free(object) if object == place.object))
    }

    /// What is before these by program order, reads-from, starts and joins. An update stays whole.
    fn leading_to(&self, mut waiting: Vec<EntryId>) -> IndexVec<EntryId, bool> {
        let mut previous: IndexVec<EntryId, Option<EntryId>> = IndexVec::new();
        let mut last = vec![None; self.state.threads.len()];
        for (id, entry) in self.entries.iter_enumerated() {
            previous.push(last[entry.thread as usize].replace(id));
            if let Event::Spawn(child) = entry.event {
                last[child as usize] = Some(id);
            }
        }
        let mut is_kept = index_vec![false; self.entries.len()];
        while let Some(id) = waiting.pop() {
            if std::mem::replace(&mut is_kept[id], true) {
                continue;
            }
            waiting.extend(previous[id]);
            match &self.entries[id].event {
                Event::Read { source, .. } => waiting.extend(source.map(|source| self.real[source])),
                Event::Write { depends_on, .. } => waiting.extend(depends_on.iter().map(|&it| self.real[it])),
                Event::Join(child) => waiting.extend(last[*child as usize]),
                _ => {}
            }
            if self.entries.get(id + 1).is_some_and(|next| matches!(next.event, Event::Write { is_update: true, .. })) {
                waiting.push(id + 1);
            }
        }
        is_kept
    }

    /// For each write, its place in an order that has each cell's modification order in it.
    fn ranks(&self) -> IndexVec<EntryId, u32> {
        let mut order: Vec<EntryId> = Vec::new();
        for (id, entry) in self.entries.iter_enumerated() {
            let find = |other: EntryId| order.iter().rposition(|&it| it == other);
            match entry.event {
                Event::Write { position: Position::Before(next), .. } | Event::Promise { before: next } => {
                    order.insert(next.and_then(find).unwrap_or(order.len()), id);
                }
                Event::Write { position: Position::Fulfils(promise), .. } => {
                    if let Some(index) = find(promise) {
                        order[index] = id;
                    }
                }
                _ => {}
            }
        }
        let mut ranks = index_vec![0; self.entries.len()];
        for (rank, id) in (0..).zip(order) {
            ranks[id] = rank;
        }
        ranks
    }

    fn execution(&mut self, is_kept: IndexVec<EntryId, bool>) -> Execution {
        let objects = &self.explorer.automaton.objects;
        let mut count = 0;
        for (entry, &is_kept) in self.entries.iter().zip(&is_kept) {
            let is_event = match entry.event {
                Event::Promise { .. } | Event::Silent => false,
                _ => is_kept,
            };
            self.events.push(is_event.then(|| EventId::new(count)));
            count += usize::from(is_event);
        }
        let ranks = self.ranks();
        let mut execution = Execution::default();
        for (id, entry) in self.entries.iter_enumerated().filter(|&(id, _)| self.events[id].is_some()) {
            execution
                .graph
                .events
                .push(axioms::Event { thread: ThreadId::from_raw(entry.thread), kind: self.kind(entry, ranks[id]) });
            let (object, value) = match entry.event {
                Event::Read { place, value, .. } | Event::Write { place, value, .. } => {
                    (objects.name_of(place), Some(objects.value_of(value, self.width(entry, place))))
                }
                Event::Allocate(object) | Event::Free(object) => {
                    (objects.name_of(Place { size: 0, ..objects.whole(object) }), None)
                }
                Event::Other(Some(place)) => (objects.name_of(place), None),
                _ => (String::new(), None),
            };
            let automaton = &self.explorer.automaton;
            let mut calls: Vec<Span> =
                automaton.sites[entry.site].iter().map(|&pc| automaton.code.spans[pc as usize]).collect();
            let span = calls.pop().unwrap_or_default();
            // Several starts may share a wrapper, whose place is then that of the first.
            let is_wrapped = self
                .explorer
                .task
                .module
                .functions
                .get(automaton.code.routine_at(automaton.sites[entry.site][0]))
                .is_some_and(|it| it.is_implied);
            if is_wrapped && !calls.is_empty() {
                calls[0] = self.start_of(entry.thread);
            }
            calls.retain(|&call| call != Span::default());
            let has_value = !matches!(entry.operation, Operation::Sleep | Operation::Notify);
            execution.steps.push(Step {
                operation: entry.operation,
                span,
                calls,
                object,
                value: value.filter(|_| has_value),
            });
        }
        for (thread, number) in self.explorer.names.numbers(self.state).into_iter().enumerate() {
            let is_whole =
                self.entries.iter().zip(&is_kept).all(|(entry, &is_kept)| is_kept || entry.thread as usize != thread);
            let has_ended = is_whole && !matches!(self.state.threads[thread].status, Status::Running | Status::Failed);
            let ending = if has_ended { Ending::Ended } else { Ending::Running };
            execution.threads.push(ExecutedThread { number, function: self.function_of(thread), ending });
        }
        execution
    }

    fn kind(&self, entry: &Entry, rank: u32) -> Kind {
        let bytes = |place: Place| Bytes { address: place.address, size: place.size.max(1) };
        let event = |entry: EntryId| self.events[self.real[entry]];
        let whole = |object| bytes(self.explorer.automaton.objects.whole(object));
        match entry.event {
            Event::Read { place, order, value, source } => Kind::Read {
                bytes: bytes(place),
                order,
                value: value.bits.cast_unsigned(),
                source: source.and_then(event),
            },
            Event::Write { place, order, value, is_update, ref depends_on, .. } => {
                let depends_on = depends_on.iter().filter_map(|&it| event(it)).collect();
                Kind::Write {
                    bytes: bytes(place),
                    order,
                    value: value.bits.cast_unsigned(),
                    rank,
                    is_update,
                    depends_on,
                }
            }
            Event::Fence(order) => Kind::Fence(order),
            Event::Spawn(child) => Kind::Spawn(ThreadId::from_raw(child)),
            Event::Join(child) => Kind::Join(ThreadId::from_raw(child)),
            Event::Allocate(object) => Kind::Allocate(whole(object)),
            Event::Free(object) => Kind::Free(whole(object)),
            Event::Other(_) | Event::Promise { .. } | Event::Silent => Kind::Other,
        }
    }

    fn start_of(&self, thread: u32) -> Span {
        let start = self.entries.iter().find(|entry| matches!(entry.event, Event::Spawn(child) if child == thread));
        start.map(|entry| self.explorer.automaton.span_of(entry.site)).unwrap_or_default()
    }

    fn width(&self, entry: &Entry, place: Place) -> Width {
        let automaton = &self.explorer.automaton;
        match automaton.code.ops[automaton.pc_of(entry.site) as usize] {
            Op::Load { size: Size::Of(width), .. }
            | Op::Store { size: Size::Of(width), .. }
            | Op::Update { width, .. }
            | Op::CompareExchange { width, .. }
                if width.bytes() == place.size =>
            {
                width
            }
            _ => Width::ALL.into_iter().find(|width| width.bytes() == place.size).unwrap_or_default(),
        }
    }

    /// The function that the source has it run.
    fn function_of(&self, thread: ThreadIndex) -> Option<FunctionId> {
        let (module, automaton) = (self.explorer.task.module, &self.explorer.automaton);
        if thread == 0 {
            return module.entries.first().filter(|_| module.entries.len() == 1).map(|entry| entry.function);
        }
        let sites = self.entries.iter().filter(|entry| entry.thread as usize == thread).map(|entry| entry.site);
        let first = automaton.nodes[self.state.threads[thread].first_node].site;
        let calls = sites.chain([first]).flat_map(|site| &automaton.sites[site]);
        let mut functions = calls.map(|&pc| automaton.code.routine_at(pc)).filter(|&it| it < automaton.code.root);
        let outermost = functions.clone().next();
        functions.find(|&function| !module.functions[function].is_implied).or(outermost)
    }

    fn ending(&self, thread: ThreadIndex, wait: Wait) -> Ending {
        let (automaton, threads) = (&self.explorer.automaton, &self.state.threads);
        let span_at = |node: NodeId| automaton.span_of(automaton.nodes[node].site);
        let span = span_at(threads[thread].node);
        if let Wait::Spins(from) = wait {
            return self.events[from..]
                .iter()
                .flatten()
                .next()
                .map_or(Ending::Loops { span }, |&from| Ending::Spins { from });
        }
        let action = self.explorer.action_of(self.state, thread);
        for (index, other) in threads.iter().enumerate().filter(|(_, other)| other.status != Status::Gone) {
            match (other.owner, action) {
                (Owner::Joiner(joiner, node), _) if joiner as usize == thread => {
                    return Ending::Joins { span: span_at(node), thread: ThreadId::new(index) };
                }
                (Owner::Joinable, Action::Join { handle, .. }) if handle == i64::from(other.name) + 1 => {
                    return Ending::Joins { span, thread: ThreadId::new(index) };
                }
                _ => {}
            }
        }
        let queue = self
            .entries
            .iter()
            .rev()
            .filter(|entry| entry.thread as usize == thread && entry.operation == Operation::Sleep)
            .find_map(|entry| match entry.event {
                Event::Read { place, .. } | Event::Other(Some(place)) => Some(place),
                _ => None,
            });
        match (action, action.access(), queue) {
            (Action::Sleep, _, Some(place)) => Ending::Sleeps { span, object: automaton.objects.name_of(place) },
            (_, Some(access), _) => Ending::Locks { span, object: automaton.objects.name_of(access.place) },
            _ => Ending::Loops { span },
        }
    }
}
