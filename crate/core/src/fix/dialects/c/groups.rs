//! Calls whose orders cannot be changed one by one.
//!
//! A *control* is a piece of text that decides an order. One in a macro decides that of every use, and a compare-exchange
//! has two, which have one price. A group is what hangs together in these ways. Most are one call with one control.

use std::collections::BTreeMap;

use itertools::Itertools;
use program::diagnostic::Span;
use read_c::Site as Call;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{Slot, slots};

/// Each way to set a group's controls is a change, so their number has to stay small.
const MOST_CONTROLS: usize = 3;

pub struct Control<'s> {
    pub span: Span,
    pub slots: Vec<Slot<'s>>,
}

pub struct Group<'s> {
    /// In the order of the text, and so are the controls.
    pub calls: Vec<&'s Call>,
    pub controls: Vec<Control<'s>>,
}

/// In a group that would be too large, the control that the most calls share is left as it is written.
pub fn groups<'s>(calls: &[&'s Call]) -> Vec<Group<'s>> {
    let mut users: FxHashMap<Span, Vec<usize>> = FxHashMap::default();
    for (index, call) in calls.iter().enumerate() {
        for control in slots(call).filter_map(Slot::control).dedup() {
            users.entry(control).or_default().push(index);
        }
    }
    let mut groups = Vec::new();
    let mut grouped = FxHashSet::default();
    for first in 0..calls.len() {
        while !grouped.contains(&first) {
            let members = linked(first, calls, &users);
            let group = group_of(members.iter().map(|&member| calls[member]).collect(), &users);
            let most_shared = group.controls.iter().max_by_key(|control| control.slots.len());
            match most_shared {
                Some(control) if group.controls.len() > MOST_CONTROLS => {
                    users.remove(&control.span);
                    continue;
                }
                Some(_) => groups.push(group),
                None => {}
            }
            grouped.extend(members);
        }
    }
    groups
}

/// The calls that shared controls lead to from the first, in order.
fn linked(first: usize, calls: &[&Call], users: &FxHashMap<Span, Vec<usize>>) -> Vec<usize> {
    let mut members = vec![first];
    let mut followed = FxHashSet::default();
    let mut next = 0;
    while let Some(&member) = members.get(next) {
        next += 1;
        for control in slots(calls[member]).filter_map(Slot::control) {
            if followed.insert(control) {
                members.extend(users.get(&control).into_iter().flatten());
            }
        }
    }
    members.sort_unstable();
    members.dedup();
    members
}

fn group_of<'s>(calls: Vec<&'s Call>, users: &FxHashMap<Span, Vec<usize>>) -> Group<'s> {
    let mut controls = BTreeMap::new();
    for slot in calls.iter().flat_map(|call| slots(call)) {
        if let Some(span) = slot.control().filter(|span| users.contains_key(span)) {
            controls.entry(span.start).or_insert(Control { span, slots: Vec::new() }).slots.push(slot);
        }
    }
    Group { calls, controls: controls.into_values().collect() }
}
