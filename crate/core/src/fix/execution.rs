//! A bad execution, kept so that any set of changes can be tried on it without a search.
//!
//! Its paths, its sources and the order of each location's writes stay as they are. The model's flows are then worked
//! out anew, with the changes, and the execution survives if there is still no cycle.

use kernel::flows::{Flows, Instance, Local, Recorder};
use kernel::{Derivation, Label, LocalEvent, Origin, Proof, ThreadId};
use program::bitset::BitSet;
use program::language::{Fence, Loc, Strength};
use program::{Next, Node, Op, Program, Thread, Variant};
use smallvec::SmallVec;

use super::effect::{Addition, Order};

pub struct Execution {
    /// For each thread, the nodes of the unchanged program that it passes.
    paths: Vec<Vec<Visit>>,
    /// For each load and store, thread by thread: the source that it waits for, or the accesses that it overwrites.
    communication: Vec<BitSet>,
}

#[derive(Clone, Copy)]
struct Visit {
    at: usize,
    variant: Variant,
    location: Loc,
    side: usize,
}

/// What a set of changes adds to each node of each thread.
#[derive(Clone)]
pub struct Overlay(Vec<Vec<Added>>);

#[derive(Clone, Default)]
struct Added {
    marks: [Strength; 2],
    fences: SmallVec<[Fence; 8]>,
}

impl Overlay {
    pub fn new(program: &Program) -> Self {
        Self(program.threads.iter().map(|thread| vec![Added::default(); thread.code.len()]).collect())
    }

    pub fn add(&mut self, effect: &[Addition]) {
        for &Addition { thread, at, order } in effect {
            let added = &mut self.0[thread][at];
            match order {
                Order::Fence(fence) => added.fences.extend((!added.fences.contains(&fence)).then_some(fence)),
                Order::Annotation(marks) => added.marks = [0, 1].map(|side| added.marks[side].max(marks[side])),
            }
        }
    }
}

impl Execution {
    /// `proof` is of `plain` with some changes. `None` if it does not fit.
    pub fn new(plain: &Program, proof: &Proof) -> Option<Self> {
        let threads = plain.threads.iter().zip(proof.threads()).enumerate();
        let paths = threads.map(|(index, (thread, derivation))| path(thread, index, derivation));
        Some(Self { paths: paths.collect::<Option<_>>()?, communication: communication(proof)? })
    }

    /// The steps of a meter that it costs to try an overlay.
    pub fn cost(&self) -> usize {
        1 + self.paths.iter().map(Vec::len).sum::<usize>() / 8
    }

    pub fn survives(&self, plain: &Program, overlay: &Overlay) -> bool {
        let mut graph = Graph { before: self.communication.clone(), added: 0 };
        for ((thread, path), overlay) in plain.threads.iter().zip(&self.paths).zip(&overlay.0) {
            let mut flows = Flows::new(plain.model, thread);
            for &Visit { at, variant, location, side } in path {
                let mut run = |op: &Op, flows: &mut Flows| {
                    flows.statement(Instance { op, variant, location: Some(location), side }, &mut graph)
                };
                let Added { marks, fences } = &overlay[at];
                match &thread.code[at] {
                    Node::Do(op) if *marks == [Strength::None; 2] => run(op, &mut flows),
                    Node::Do(op) => run(&annotated(op, *marks), &mut flows),
                    _ => {}
                }
                fences.iter().for_each(|&fence| run(&Op::Fence(fence), &mut flows));
                if let Node::Branch { test, .. } = &thread.code[at] {
                    flows.test(test, &mut graph);
                }
            }
        }
        graph.is_acyclic()
    }
}

fn annotated(op: &Op, [acquire, release]: [Strength; 2]) -> Op {
    let mut op = op.clone();
    if let Some(access) = op.access_mut() {
        (access.acquire, access.release) = (access.acquire.max(acquire), access.release.max(release));
    }
    op
}

/// Follows the derivation through the unchanged thread, which has other fences and is otherwise the same.
fn path(thread: &Thread, index: usize, whole: &Derivation) -> Option<Vec<Visit>> {
    let (mut part, mut path, mut at) = (Derivation::new(whole.program(), ThreadId(index)), Vec::new(), 0);
    let passing = |at| Visit { at, variant: Variant::Plain, location: Loc(0), side: 0 };
    for step in whole.steps() {
        while part.upcoming() == Next::Cut {
            part.exceed_bound();
        }
        let node = &whole.thread().code[step.at];
        if !matches!(node, Node::Do(Op::Fence(_))) {
            for _ in 0..thread.code.len() {
                match thread.code[at] {
                    Node::Jump(target) => at = target,
                    Node::EnterLoop(_) | Node::Pass(_) | Node::Gap(_) | Node::Do(Op::Fence(_)) => {
                        path.push(passing(at));
                        at += 1;
                    }
                    _ => break,
                }
            }
            let mut visit = Visit { variant: step.taken.variant, ..passing(at) };
            at = match (&thread.code[at], node) {
                (Node::Do(_), Node::Do(op)) => {
                    visit.location = part.location_of(op).ok().flatten().unwrap_or(Loc(0));
                    if let Op::Pick { condition, .. } = op {
                        visit.side = usize::from(!part.evaluate(condition).ok()?.is_true());
                    }
                    at + 1
                }
                (&Node::Branch { if_true, if_false, .. }, &Node::Branch { if_true: taken, .. }) => {
                    if step.successor == taken { if_true } else { if_false }
                }
                (Node::Choice(alternatives), Node::Choice(_)) => *alternatives.get(step.taken.alternative)?,
                _ => return None,
            };
            path.push(visit);
        }
        part.apply(step.taken.clone()).ok()?;
    }
    Some(path)
}

fn communication(proof: &Proof) -> Option<Vec<BitSet>> {
    struct Access {
        location: Loc,
        /// That of the write which it is or reads.
        timestamp: usize,
        is_store: bool,
        is_foreign: bool,
    }
    let mut accesses = Vec::new();
    for (thread, derivation) in proof.threads().iter().enumerate() {
        let (structure, timestamp) =
            (derivation.structure(), |event| proof.timestamp(LocalEvent { thread: ThreadId(thread), event }));
        for step in derivation.steps() {
            let labels = || step.events.clone().map(|event| (event, structure.label(event)));
            let store = labels()
                .find_map(|(event, it)| if let Label::Fulfill(write) = it { Some((event, write)) } else { None });
            if let Some(source) = step.source {
                let loaded = labels()
                    .find_map(|(_, it)| if let &Label::Bar(_, Origin::Load(it)) = it { Some(it) } else { None });
                let location = loaded.or(store.map(|store| store.1.location))?;
                let is_foreign = matches!(structure.label(source), Label::Read(_));
                accesses.push(Access { location, timestamp: timestamp(source)?, is_store: false, is_foreign });
            }
            if let Some((event, write)) = store {
                let (location, timestamp) = (write.location, timestamp(event)?);
                accesses.push(Access { location, timestamp, is_store: true, is_foreign: false });
            }
        }
    }
    let precedes = |first: &Access, second: &Access| match second.is_store {
        true => first.location == second.location && first.timestamp < second.timestamp,
        false => second.is_foreign && first.is_store && first.timestamp == second.timestamp,
    };
    let earlier = |second| (0..accesses.len()).filter(|&first| precedes(&accesses[first], second)).collect();
    Some(accesses.iter().map(earlier).collect())
}

/// Only loads and stores are nodes. Any other event stands for those that it is after.
struct Graph {
    before: Vec<BitSet>,
    added: usize,
}

impl Graph {
    fn is_acyclic(&self) -> bool {
        let (mut done, mut open) = (BitSet::new(), Vec::from_iter(0..self.before.len()));
        loop {
            let count = open.len();
            open.retain(|&node| {
                let is_ready = self.before[node].is_subset(&done);
                if is_ready {
                    done.insert(node);
                }
                !is_ready
            });
            if open.len() == count {
                return open.is_empty();
            }
        }
    }
}

impl Recorder for Graph {
    fn load(&mut self, after: BitSet) -> usize {
        self.before.get_mut(self.added).into_iter().for_each(|before| before.add_all(&after));
        self.added += 1;
        self.added - 1
    }

    fn source(&mut self) -> usize {
        self.load(BitSet::new())
    }

    fn store(&mut self, after: BitSet, _: Option<usize>) -> usize {
        self.load(after)
    }

    fn local(&mut self, _: Local, after: BitSet) -> BitSet {
        after
    }
}
