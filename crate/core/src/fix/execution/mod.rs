//! A bad execution, kept so that any set of changes can be tried on it without a search.
//!
//! Its paths, its reads-from and its coherence order stay as they are. The model's flows are then worked out anew, with
//! the changes, and the execution survives if there is still no cycle.

mod graph;
mod path;

use kernel::flows::{Flows, Instance};
use kernel::{Proof, ThreadId};
use program::language::{Fence, Strength};
use program::{Node, Op, Program};
use smallvec::SmallVec;

use super::additions::{Addition, Ordering};
use super::change::Annotations;

use graph::Graph;
use path::{Path, Visit};

/// So many visits take about as long to replay as a step of a search.
const VISITS_PER_STEP: usize = 8;

pub struct Execution {
    /// For each thread.
    paths: Vec<Path>,
    /// The edges that do not depend on fences and annotations.
    communication: Graph,
}

/// What a set of changes adds to each node of each thread.
#[derive(Clone)]
pub struct Overlay(Vec<Vec<Added>>);

#[derive(Clone, Default)]
struct Added {
    annotations: Annotations<Strength>,
    fences: SmallVec<[Fence; 8]>,
}

impl Overlay {
    pub fn new(unchanged: &Program) -> Self {
        Self(unchanged.threads.iter().map(|thread| vec![Added::default(); thread.code.len()]).collect())
    }

    pub fn add(&mut self, additions: &[Addition]) {
        for addition in additions {
            let added = &mut self.0[addition.thread][addition.node];
            match addition.ordering {
                Ordering::Fence(fence) if added.fences.contains(&fence) => {}
                Ordering::Fence(fence) => added.fences.push(fence),
                Ordering::Annotations(more) => added.annotations = added.annotations.zip_with(more, Strength::max),
            }
        }
    }
}

impl Execution {
    /// `proof` is of `unchanged` with some changes. `None` if it does not fit.
    pub fn new(unchanged: &Program, proof: &Proof) -> Option<Self> {
        let mut paths = Vec::new();
        for (thread, derivation) in ThreadId::enumerate(proof.threads()) {
            paths.push(Path::retraced(unchanged.threads.get(thread.index())?, thread, derivation)?);
        }
        Some(Self { paths, communication: Graph::of_communication(proof)? })
    }

    /// The steps of a meter that it costs to try an overlay.
    pub fn cost(&self) -> usize {
        1 + self.paths.iter().map(|path| path.visits().len()).sum::<usize>() / VISITS_PER_STEP
    }

    /// `None` if it does not pass the addition's node.
    pub fn first_visit(&self, addition: &Addition) -> Option<&Visit> {
        self.paths[addition.thread].first_visit(addition.node)
    }

    pub fn survives(&self, unchanged: &Program, overlay: &Overlay) -> bool {
        let mut graph = self.communication.clone();
        for (index, thread) in unchanged.threads.iter().enumerate() {
            let mut flows = Flows::new(unchanged.model, thread);
            for visit in self.paths[index].visits() {
                let added = &overlay.0[index][visit.node];
                match &thread.code[visit.node] {
                    Node::Do(op) if added.annotations == Annotations::default() => {
                        flows.statement(instance(op, visit), &mut graph);
                    }
                    Node::Do(op) => flows.statement(instance(&annotated(op, added.annotations), visit), &mut graph),
                    Node::Branch { test, .. } => flows.test(test, &mut graph),
                    _ => {}
                }
                for &fence in &added.fences {
                    flows.statement(instance(&Op::Fence(fence), visit), &mut graph);
                }
            }
        }
        graph.is_acyclic()
    }
}

fn instance<'p>(op: &'p Op, visit: &Visit) -> Instance<'p> {
    Instance { op, variant: visit.variant, location: visit.location, side: visit.side }
}

fn annotated(op: &Op, added: Annotations<Strength>) -> Op {
    let mut op = op.clone();
    if let Some(access) = op.access_mut() {
        access.acquire = access.acquire.max(added.acquire);
        access.release = access.release.max(added.release);
    }
    op
}
