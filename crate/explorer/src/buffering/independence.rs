//! Which later writes of a thread may not depend on a read. The thread is run again with a taint on what it has read.

use program::limits::Meter;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::thread::{Action, Automaton, Interruptible, NodeId, Reply, SiteId};

/// The automaton without taints.
#[derive(Default)]
struct Steps {
    replies: FxHashMap<NodeId, FxHashSet<Reply>>,
    /// `None` stands for a step that does more than to read.
    predecessors: FxHashMap<NodeId, FxHashSet<Option<NodeId>>>,
}

impl Steps {
    fn of(automaton: &Automaton, root: NodeId) -> Self {
        let mut steps = Self::default();
        steps.predecessors.entry(root).or_default().insert(None);
        for (node, reply, next) in automaton.known_steps() {
            let (node, next) = (automaton.nodes[node].untainted, automaton.nodes[next].untainted);
            steps.replies.entry(node).or_default().insert(Reply { word: reply.word.untainted(), ..reply });
            let predecessor = only_reads(automaton.nodes[node].action, reply).then_some(node);
            steps.predecessors.entry(next).or_default().insert(predecessor);
            if let Action::Spawn(child) = automaton.nodes[node].action {
                steps.predecessors.entry(child).or_default().insert(None);
            }
        }
        steps
    }

    /// Whether a thread at `node` has always been at `head`, and has only read since. To go back there ends an idle pass.
    fn comes_from(&self, node: NodeId, head: NodeId) -> bool {
        const MOST_NODES: usize = 256;
        let (mut seen, mut waiting) = (FxHashSet::from_iter([head]), vec![Some(node)]);
        while let Some(earlier) = waiting.pop() {
            let Some(earlier) = earlier else { return false };
            if seen.insert(earlier) {
                match self.predecessors.get(&earlier) {
                    Some(more) if seen.len() < MOST_NODES => waiting.extend(more),
                    _ => return false,
                }
            }
        }
        true
    }
}

/// For each of the sites: those from which on a write may be independent of what was read there.
pub fn independent_sites(
    automaton: &mut Automaton,
    reads: &FxHashSet<SiteId>,
    meter: &mut Meter,
) -> Interruptible<FxHashMap<SiteId, FxHashSet<SiteId>>> {
    let root = automaton.root(meter)?;
    let steps = Steps::of(automaton, root);
    let mut waiting = Vec::new();
    for (&read, replies) in &steps.replies {
        let (site, action) = (automaton.nodes[read].site, automaton.nodes[read].action);
        for &reply in replies.iter().filter(|_| reads.contains(&site)) {
            let next = automaton.next(read, Reply { word: reply.word.tainted(1), ..reply }, meter)?;
            waiting.push((read, next, only_reads(action, reply)));
        }
    }
    let mut seen = FxHashSet::default();
    let mut independent: FxHashMap<SiteId, FxHashSet<SiteId>> = FxHashMap::default();
    while let Some((read, node, has_only_read)) = waiting.pop() {
        meter.tick()?;
        let (action, site, untainted) =
            (automaton.nodes[node].action, automaton.nodes[node].site, automaton.nodes[node].untainted);
        if automaton.control(node) != 0
            || !seen.insert((read, node, has_only_read))
            || (has_only_read && steps.comes_from(read, untainted))
        {
            continue;
        } else if (node == untainted && !has_only_read) || writes_independently(action) {
            independent.entry(automaton.nodes[read].site).or_default().insert(site);
            continue;
        }
        for &reply in steps.replies.get(&untainted).into_iter().flatten() {
            waiting.push((read, automaton.next(node, reply, meter)?, has_only_read && only_reads(action, reply)));
        }
    }
    Ok(independent)
}

fn only_reads(action: Action, reply: Reply) -> bool {
    match action {
        Action::Load { .. } | Action::Fence(_) => true,
        Action::CompareExchange { .. } => !reply.succeeded,
        _ => false,
    }
}

fn writes_independently(action: Action) -> bool {
    match action {
        Action::Store { access, order: Some(_), value } | Action::Update { access, operand: value, .. } => {
            access.taint | value.taint == 0
        }
        Action::CompareExchange { access, expected, new, .. } => access.taint | expected.taint | new.taint == 0,
        Action::Spawn(_) | Action::End(_) => true,
        _ => false,
    }
}
