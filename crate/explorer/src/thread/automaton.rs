//! The states of all threads, and the steps between them, as far as the search has asked for them.

use std::rc::Rc;

use index_vec::IndexVec;
use program::bitset::BitSet;
use program::diagnostic::Span;
use program::limits::{self, Limit, Meter};
use rustc_hash::{FxHashMap, FxHashSet};

use super::interpreter::{Interpreter, Stop, starting};
use super::own::{Resting, Running};
use super::{Action, Interruptible, Interruption, Reply};
use crate::Fault;
use crate::code::{Code, Liveness, Op, Pc, Register, Source};
use crate::objects::{ObjectId, Objects};
use crate::word::{Obstacle, Taint, Word};

index_vec::define_index_type! { pub struct NodeId = u32; }
index_vec::define_index_type! {
    /// An operation, with the calls that have led to it.
    pub struct SiteId = u32;
}

const MOST_BYTES: usize = 1 << 30;

pub struct Node {
    own: Rc<Resting>,
    pub action: Action,
    pub site: SiteId,
    /// The same state with no taint. A pass that only adds dependencies is as idle as one that changes nothing.
    pub untainted: NodeId,
}

pub struct Automaton<'a> {
    pub code: &'a Code,
    pub objects: Objects<'a>,
    shared: BitSet,
    liveness: Liveness,
    pub nodes: IndexVec<NodeId, Node>,
    /// The flag tells a thread that has faulted at a reply from the one that has asked for it.
    known: FxHashMap<(Rc<Resting>, bool), NodeId>,
    steps: FxHashMap<(NodeId, Reply), NodeId>,
    /// The outermost call comes first.
    pub sites: IndexVec<SiteId, Box<[Pc]>>,
    known_sites: FxHashMap<Box<[Pc]>, SiteId>,
    /// Each site, with one that a thread or its child has come to next.
    pub successions: FxHashSet<(SiteId, SiteId)>,
    weight: usize,
    /// How many threads are being run inside one another, as each starts the next at once.
    starting: usize,
}

impl<'a> Automaton<'a> {
    pub fn new(code: &'a Code, objects: Objects<'a>, shared: BitSet) -> Self {
        Self {
            code,
            objects,
            shared,
            liveness: Liveness::default(),
            nodes: IndexVec::new(),
            known: FxHashMap::default(),
            steps: FxHashMap::default(),
            sites: IndexVec::new(),
            known_sites: FxHashMap::default(),
            successions: FxHashSet::default(),
            weight: 0,
            starting: 0,
        }
    }

    pub fn root(&mut self, meter: &mut Meter) -> Interruptible<NodeId> {
        self.run(starting(self.code, self.code.root, &[]), None, meter)
    }

    pub fn next(&mut self, node: NodeId, reply: Reply, meter: &mut Meter) -> Interruptible<NodeId> {
        if let Some(&next) = self.steps.get(&(node, reply)) {
            return Ok(next);
        }
        let Node { ref own, action, site, .. } = self.nodes[node];
        let next = self.run(own.resume(self.code), Some((action, reply)), meter)?;
        self.steps.insert((node, reply), next);
        self.successions.insert((site, self.nodes[next].site));
        Ok(next)
    }

    /// The same state, with other taints.
    pub fn retainted(
        &mut self,
        node: NodeId,
        change: impl Fn(Taint) -> Taint,
        meter: &mut Meter,
    ) -> Interruptible<NodeId> {
        let own = self.nodes[node].own.retainted(change);
        if own == *self.nodes[node].own || matches!(self.nodes[node].action, Action::Fail { .. }) {
            return Ok(node);
        }
        self.run(own.resume(self.code), None, meter)
    }

    pub fn known_steps(&self) -> impl Iterator<Item = (NodeId, Reply, NodeId)> {
        self.steps.iter().map(|(&(node, reply), &next)| (node, reply, next))
    }

    pub fn control(&self, node: NodeId) -> Taint {
        self.nodes[node].own.control
    }

    pub fn thread_register(&self, node: NodeId, index: u32) -> Word {
        self.nodes[node].own.register(index)
    }

    pub fn pc_of(&self, site: SiteId) -> Pc {
        self.sites[site][self.sites[site].len() - 1]
    }

    pub fn span_of(&self, site: SiteId) -> Span {
        self.code.spans[self.pc_of(site) as usize]
    }

    fn run(&mut self, thread: Running, answered: Option<(Action, Reply)>, meter: &mut Meter) -> Interruptible<NodeId> {
        meter.spend(8 + thread.registers.len() / 64)?;
        let mut interpreter = Interpreter {
            code: self.code,
            objects: &self.objects,
            shared: &self.shared,
            thread,
            suspect: None,
            allocated: 0,
        };
        let completion = answered.map_or(Ok(()), |(action, reply)| interpreter.complete(&action, reply));
        let stop = match completion {
            Ok(()) => interpreter.run(meter)?,
            Err(fault) => fault.into(),
        };
        let Interpreter { thread, suspect, .. } = interpreter;
        let mut action = match stop {
            Stop::At(action) => action,
            Stop::Spawn(child) => Action::Spawn(self.start(*child, meter)?),
            Stop::Obstacle(Obstacle::Fault(fault)) => self.failure(fault, &thread, suspect)?,
            Stop::Obstacle(Obstacle::NeedsAddress(index)) => {
                return Err(Interruption::Escape(thread.objects[index].class));
            }
            Stop::Interruption(interruption) => return Err(interruption),
        };
        let pc = thread.frames[thread.frames.len() - 1].pc;
        if let (Action::Update { is_result_used, .. }, Op::Update { target: Register::OfCall(target), .. }) =
            (&mut action, &self.code.ops[pc as usize])
        {
            *is_result_used = self.liveness.of_uses.at(self.code, pc + 1, false).contains(*target as usize);
        }
        let own = thread.rest(self.code, &mut self.liveness);
        let (has_taint, new) = (own.has_taint(), self.nodes.next_idx());
        let node = self.node_of(own, action)?;
        if has_taint && node == new {
            self.nodes[node].untainted = self.retainted(node, |_| 0, meter)?;
        }
        Ok(node)
    }

    fn start(&mut self, thread: Running, meter: &mut Meter) -> Interruptible<NodeId> {
        if self.starting == limits::THREADS {
            return Err(Limit::Events.into());
        }
        self.starting += 1;
        let node = self.run(thread, None, meter);
        self.starting -= 1;
        node
    }

    /// A private object leaves no events. So it is shared if the account of a fault needs its life.
    fn failure(&self, fault: Fault, thread: &Running, object: Option<ObjectId>) -> Interruptible<Action> {
        let frame = thread.frames[thread.frames.len() - 1];
        if let Op::Load { address, .. } | Op::Store { address, .. } | Op::Free(address) =
            self.code.ops[frame.pc as usize]
            && let Source::Register(Register::OfCall(register)) = address
            && let Some(index) = thread.registers[(frame.base + register) as usize].origin.private()
        {
            return Err(Interruption::Escape(thread.objects[index].class));
        }
        let is_about_object =
            matches!(fault, Fault::OutOfBounds | Fault::BadFree | Fault::WriteToConstant | Fault::BadUnlock);
        Ok(Action::Fail { fault: Some(fault), object: object.filter(|_| is_about_object) })
    }

    fn node_of(&mut self, own: Resting, action: Action) -> Interruptible<NodeId> {
        let key = (Rc::new(own), matches!(action, Action::Fail { .. }));
        if let Some(&node) = self.known.get(&key) {
            return Ok(node);
        }
        self.weight += key.0.weight();
        if self.weight > MOST_BYTES {
            return Err(Limit::States.into());
        }
        let calls: Box<[Pc]> = key.0.frames.iter().map(|frame| frame.pc).collect();
        let site = *self.known_sites.entry(calls).or_insert_with_key(|calls| self.sites.push(calls.clone()));
        if let Action::Spawn(child) = action {
            self.successions.insert((site, self.nodes[child].site));
        }
        let node = self.nodes.push(Node { own: key.0.clone(), action, site, untainted: self.nodes.next_idx() });
        self.known.insert(key, node);
        Ok(node)
    }
}
