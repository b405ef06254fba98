//! A checked execution as a graph. Its happens-before is the paths of po and sw, so a race has none between its accesses.

use axioms::{EventId, Kind, ThreadId};
use draw::{Diagram, Edge, EdgeKind, Layout, Mark, Node, Relation, Seat};
use explorer::{DefectKind, Ending, Operation};
use itertools::Itertools;
use machine::Order;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::report::view::graph::{caption, edge, of_initial_value};

use super::story::Story;

/// A larger graph has only the steps that bear on the defect.
const MOST_STEPS: usize = 16;
/// Past this many, nobody could follow the graph.
const MOST_NODES: usize = 150;

/// A step is an event, or the read of an update, which stands for its write too.
struct Drawer<'d> {
    story: &'d Story<'d>,
    /// For the read of each update.
    writes: FxHashMap<EventId, EventId>,
    /// Pairs of steps of which the first synchronises with the second.
    synchronisations: Vec<(EventId, EventId)>,
    diagram: Diagram,
    nodes: FxHashMap<EventId, usize>,
}

impl Story<'_> {
    /// `None` if it has no step, or too many.
    pub fn graph(&self) -> Option<Layout> {
        let checked = self.checked;
        let writes = checked.events().filter_map(|write| Some((checked.read_of_update(write)?, write))).collect();
        let mut drawer = Drawer {
            story: self,
            writes,
            synchronisations: Vec::new(),
            diagram: Diagram::default(),
            nodes: FxHashMap::default(),
        };
        let pairs = checked.consistent().synchronises_with().iter();
        drawer.synchronisations = pairs.map(|it| (drawer.step_of(it.release), drawer.step_of(it.acquire))).collect();
        let steps = drawer.chosen_steps();
        if steps.len() > MOST_NODES {
            return None;
        }
        for thread in self.threads() {
            drawer.add_thread(thread, &steps);
        }
        drawer.add_relations(&steps);
        (!drawer.diagram.nodes.is_empty()).then(|| Layout::new(drawer.diagram))
    }
}

impl Drawer<'_> {
    fn step_of(&self, event: EventId) -> EventId {
        self.story.checked.read_of_update(event).unwrap_or(event)
    }

    fn is_step(&self, event: EventId) -> bool {
        self.story.is_told(event) && !matches!(self.story.checked.kind_of(event), Kind::Write { is_update: true, .. })
    }

    fn is_start_or_join(&self, event: EventId) -> bool {
        matches!(self.story.checked.kind_of(event), Kind::Spawn(_) | Kind::Join(_))
    }

    /// The step of another thread that an atomic read takes its value from.
    fn source(&self, step: EventId) -> Option<EventId> {
        let checked = self.story.checked;
        let source = checked.kind_of(step).source().filter(|_| checked.kind_of(step).order().is_some())?;
        (checked.thread_of(source) != checked.thread_of(step)).then(|| self.step_of(source))
    }

    /// Whether `from` happens before the thread of `to` starts, so that an edge between them would say nothing.
    fn is_before_start(&self, from: EventId, to: EventId) -> bool {
        let checked = self.story.checked;
        self.story.starts.get(&checked.thread_of(to)).is_some_and(|&start| checked.leads_to(from, start))
    }

    /// Where the defect shows, and for a hang the waiting too.
    fn is_faulty(&self, step: EventId) -> bool {
        let story = self.story;
        story.repeats(step) || story.at_fault.iter().any(|&event| self.step_of(event) == step)
    }

    /// In the order of the events.
    fn chosen_steps(&self) -> Vec<EventId> {
        let checked = self.story.checked;
        let is_work = |&event: &EventId| self.is_step(event) && !self.is_start_or_join(event);
        let mut chosen: FxHashSet<EventId> = checked.events().filter(is_work).collect();
        if chosen.len() > MOST_STEPS {
            let telling = self.telling_steps();
            chosen.retain(|step| telling.contains(step));
        }
        // A thread that only starts and joins others orders nothing that is drawn, unless it starts one after a join.
        let is_drawn = |thread: ThreadId| checked.events_of(thread).any(|event| chosen.contains(&event));
        let orders_something = |event: EventId| {
            let is_before = |&step: &EventId| checked.consistent().happens_before(step, event);
            let is_after = |&step: &EventId| checked.consistent().happens_before(event, step);
            let is_own = |step: &&EventId, thread| checked.thread_of(**step) == thread;
            match *checked.kind_of(event) {
                Kind::Spawn(thread) => is_drawn(thread) && chosen.iter().any(is_before),
                Kind::Join(thread) => is_drawn(thread) && chosen.iter().filter(|it| !is_own(it, thread)).any(is_after),
                _ => false,
            }
        };
        let is_kept = |&event: &EventId| chosen.contains(&event) || self.is_step(event) && orders_something(event);
        checked.events().filter(is_kept).collect()
    }

    /// Those of the defect and its cause, then what is nearest to them, as far as there is room.
    fn telling_steps(&self) -> FxHashSet<EventId> {
        let (story, checked) = (self.story, self.story.checked);
        let mut telling = Vec::from_iter(checked.events().filter(|&it| self.is_step(it) && self.is_faulty(it)));
        telling.extend(story.cause.events().into_iter().map(|event| self.step_of(event)));
        for thread in story.threads() {
            telling.extend(story.held_locks(thread, None).into_iter().map(|lock| self.step_of(lock)));
            if telling.is_empty() || *checked.kind() == DefectKind::Hang {
                telling.extend(checked.events_of(thread).rfind(|&it| self.is_step(it) && !self.is_start_or_join(it)));
            }
        }
        let mut known: FxHashSet<EventId> = telling.iter().copied().collect();
        let mut next = 0;
        while next < telling.len() && known.len() < MOST_STEPS {
            let step = telling[next];
            let source = checked.kind_of(step).source().map(|source| self.step_of(source));
            let own = checked.events_of(checked.thread_of(step));
            let previous = own.filter(|&it| it < step).rfind(|&it| self.is_step(it) && !self.is_start_or_join(it));
            telling.extend(source.into_iter().chain(previous).filter(|&near| known.insert(near)));
            next += 1;
        }
        known
    }

    fn add_thread(&mut self, thread: ThreadId, steps: &[EventId]) {
        let story = self.story;
        let first_node = self.diagram.nodes.len();
        let mut skipped = 0;
        for event in story.checked.events_of(thread) {
            if steps.binary_search(&event).is_ok() {
                self.nodes.insert(event, self.diagram.nodes.len());
                self.add_below(self.node(event), first_node, std::mem::take(&mut skipped));
            } else if self.is_step(event) && !self.is_start_or_join(event) {
                skipped += 1;
            }
        }
        if let Some((span, label)) = story.stop(thread).filter(|_| story.waiters().contains(&thread)) {
            let node = Node {
                caption: Some(caption(&story.narrator, span, None)),
                event: Some(label.clone()),
                label,
                keys: vec![story.statement_key(thread, span)],
                mark: Mark::Faulty,
                ..Node::default()
            };
            self.add_below(node, first_node, skipped);
        }
        if self.diagram.nodes.len() > first_node {
            self.diagram.threads.push(story.thread_name(thread));
        }
    }

    /// At the foot of the column that is being filled, whose nodes start at `first_node`.
    fn add_below(&mut self, node: Node, first_node: usize, skipped: usize) {
        let index = self.diagram.nodes.len();
        let seat = Seat { thread: self.diagram.threads.len(), rank: index - first_node };
        self.diagram.nodes.push(Node { id: index as u32, seats: vec![seat], ..node });
        if index > first_node {
            let mut order = edge(index - 1, index, Relation::Order);
            if skipped > 0 {
                order.name = Some(format!("po, {skipped} more"));
            }
            self.diagram.edges.push(order);
        }
    }

    fn node(&self, step: EventId) -> Node {
        let story = self.story;
        let (sign, mut label) = self.label(step);
        if story.repeats(step) {
            label += ", for ever";
        }
        let events = [step].into_iter().chain(self.writes.get(&step).copied());
        Node {
            sign,
            event: Some(label.clone()),
            label,
            caption: Some(caption(&story.narrator, story.span(step), None)),
            keys: events.flat_map(|event| story.keys(event)).unique().collect(),
            mark: if self.is_faulty(step) { Mark::Faulty } else { Mark::Plain },
            ..Node::default()
        }
    }

    /// With its sign in the key, if it has one.
    fn label(&self, step: EventId) -> (Option<&'static str>, String) {
        let story = self.story;
        let (object, kind) = (story.object(step), story.checked.kind_of(step));
        let value = if story.shows_value(step) { format!("={}", story.value(step)) } else { String::new() };
        let access = |sign: &str| format!("{sign}{} {object}{value}", suffix(kind.order()));
        let words = match (story.operation(step), kind) {
            (Operation::Lock, _) => format!("lock {object}"),
            (Operation::FailedTryLock, _) => format!("find {object} locked"),
            (Operation::Unlock, _) => format!("unlock {object}"),
            (Operation::Sleep, _) => format!("sleep on {object}"),
            (Operation::SpuriousWakeUp, _) => "wake for no reason".into(),
            (Operation::Notify, _) => format!("notify {object}"),
            (Operation::BeginLocal, _) => format!("create {object}"),
            (Operation::EndLocal, _) => format!("destroy {object}"),
            (Operation::Defect, _) if matches!(story.checked.kind(), DefectKind::Fault { .. }) => "faults".into(),
            (Operation::Defect, _) => "fails".into(),
            (_, Kind::Read { source, .. }) => {
                return match self.writes.get(&step) {
                    Some(&write) => (Some("RW"), format!("{}→{}", access("RW"), story.value(write))),
                    None if source.is_none() => (Some("R"), of_initial_value(&access("R"))),
                    None => (Some("R"), access("R")),
                };
            }
            (_, Kind::Write { .. }) => return (Some("W"), access("W")),
            (_, &Kind::Spawn(thread)) => format!("start P{}", story.number(thread)),
            (_, &Kind::Join(thread)) => format!("join P{}", story.number(thread)),
            (_, Kind::Allocate(_)) => format!("allocate {object}"),
            (_, Kind::Free(_)) => format!("free {object}"),
            (_, Kind::Fence(_) | Kind::Other) => format!("fence{}", suffix(kind.order())),
        };
        (None, words)
    }

    fn add_relations(&mut self, steps: &[EventId]) {
        let (story, checked) = (self.story, self.story.checked);
        if let DefectKind::Race(first, second) = *checked.kind() {
            self.add(self.step_of(first), self.step_of(second), Relation::Race, Mark::Plain);
        }
        for (release, acquire) in self.synchronisations.clone() {
            if !self.is_before_start(release, acquire) {
                self.add(release, acquire, Relation::Synchronises, Mark::Plain);
            }
        }
        for &step in steps {
            let drawn_of = |thread| steps.iter().copied().filter(move |&it| checked.thread_of(it) == thread);
            let (from, to) = match *checked.kind_of(step) {
                Kind::Spawn(thread) => (Some(step), drawn_of(thread).next()),
                Kind::Join(thread) => (drawn_of(thread).next_back(), Some(step)),
                _ => (None, None),
            };
            if let Some((from, to)) = from.zip(to) {
                self.add(from, to, Relation::Synchronises, Mark::Plain);
            }
            if let Some(source) = self.source(step).filter(|&source| !self.is_before_start(source, step)) {
                let is_missing_link = story.cause.links().iter().any(|link| link.load == step);
                self.add(source, step, Relation::ReadsFrom, if is_missing_link { Mark::Faulty } else { Mark::Plain });
            }
        }
        let mut misses = story.cause.misses();
        for thread in story.waiters() {
            if let Ending::Sleeps { object, .. } = story.ending(thread) {
                misses.extend(story.unseen_store(thread, object));
            }
        }
        for (access, write) in misses {
            let relation = if story.is_write(access) { Relation::Coherence } else { Relation::FromRead };
            self.add(self.step_of(access), self.step_of(write), relation, Mark::Plain);
        }
    }

    /// Unless one of the two is not drawn. If they are joined already, that edge gains the name.
    fn add(&mut self, from: EventId, to: EventId, relation: Relation, mark: Mark) {
        let Some((&from, &to)) = self.nodes.get(&from).zip(self.nodes.get(&to)) else { return };
        let new = Edge { mark, ..edge(from, to, relation) };
        let Some(old) = self.diagram.edges.iter_mut().find(|old| (old.from, old.to) == (from, to)) else {
            return self.diagram.edges.push(new);
        };
        if let (Some(names), Some(name)) = (&mut old.name, new.name)
            && old.kind != EdgeKind::Relation(relation)
        {
            *names = format!("{names}, {name}");
        }
    }
}

/// As herd7 and the literature abbreviate an order. A plain access has none.
fn suffix(order: Option<Order>) -> &'static str {
    match order {
        None => "",
        Some(Order::Relaxed) => ".rlx",
        Some(Order::Acquire) => ".acq",
        Some(Order::Release) => ".rel",
        Some(Order::AcqRel) => ".acq_rel",
        Some(Order::SeqCst) => ".sc",
    }
}
