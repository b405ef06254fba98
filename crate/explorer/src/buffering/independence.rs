//! Which later writes of a thread may not depend on a read. The thread is run again with a taint on what it has read.

use program::limits::Meter;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::thread::{Action, Automaton, Interruptible, NodeId, Reply, SiteId};

/// For each of the sites: those from which on a write may be independent of what was read there.
pub fn independent_sites(
    automaton: &mut Automaton,
    reads: &FxHashSet<SiteId>,
    meter: &mut Meter,
) -> Interruptible<FxHashMap<SiteId, FxHashSet<SiteId>>> {
    let mut replies: FxHashMap<NodeId, Vec<Reply>> = FxHashMap::default();
    for (node, reply) in automaton.known_steps() {
        replies
            .entry(automaton.nodes[node].untainted)
            .or_default()
            .push(Reply { word: reply.word.untainted(), ..reply });
    }
    let mut waiting = Vec::new();
    for (&node, replies) in &replies {
        let site = automaton.nodes[node].site;
        for &reply in replies.iter().filter(|_| reads.contains(&site)) {
            waiting.push((site, automaton.next(node, Reply { word: reply.word.tainted(1), ..reply }, meter)?));
        }
    }
    let mut seen = FxHashSet::default();
    let mut independent: FxHashMap<SiteId, FxHashSet<SiteId>> = FxHashMap::default();
    while let Some((read, node)) = waiting.pop() {
        meter.tick()?;
        let (action, site, untainted) =
            (automaton.nodes[node].action, automaton.nodes[node].site, automaton.nodes[node].untainted);
        if automaton.control(node) != 0 || !seen.insert((read, node)) {
            continue;
        } else if node == untainted || writes_independently(action) {
            independent.entry(read).or_default().insert(site);
            continue;
        }
        for &reply in replies.get(&untainted).into_iter().flatten() {
            waiting.push((read, automaton.next(node, reply, meter)?));
        }
    }
    Ok(independent)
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
