//! Finds the addresses that are left as values. Only through those can an access reach what the evaluator has not seen.

use machine::Module;
use program::bitset::BitSet;
use program::language::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Expr;
use super::draft::{Kind, Thread};
use super::evaluate::Attempt;
use super::expression::{constant, pointed_function};
use super::facts::{Facts, Site};
use super::liveness::Liveness;
use super::objects::{Content, Objects};

pub fn learn(attempt: &mut Attempt, module: &Module, facts: &mut Facts) {
    let mut values = Vec::new();
    for thread in &attempt.threads {
        list_values(thread, &attempt.objects, &mut values);
        if thread.steps.iter().any(|step| step.kind == Kind::Join && !step.targets.is_empty()) {
            facts.pass_results();
        }
    }
    let objects = &mut attempt.objects;
    let mut instances: FxHashMap<Site, Vec<usize>> = FxHashMap::default();
    for (id, object) in objects.all.iter().enumerate() {
        instances.entry(object.site).or_default().push(id);
    }
    let mut unread: Vec<usize> = (0..objects.all.len()).collect();
    let mut followed = FxHashSet::default();
    while !values.is_empty() || !unread.is_empty() {
        for value in std::mem::take(&mut values) {
            if let Expr::AddressOf(cell) = value {
                let site = objects[cell.object].site;
                facts.expose(site);
                if followed.insert(site) {
                    unread.extend(&instances[&site]);
                }
            } else if let Some(function) = pointed_function(&value, module.functions.len()) {
                facts.expose_function(function);
            }
        }
        for object in std::mem::take(&mut unread) {
            if facts.is_exposed(objects[object].site)
                && let Err(error) = objects.lay_out(object, module, facts)
            {
                attempt.errors.push(error);
            }
            list_initial_values(objects, object, facts, &mut values);
        }
    }
}

fn add_leaves(expr: &Expr, values: &mut Vec<Expr>) {
    expr.walk(&mut |part| {
        if matches!(part, Expr::AddressOf(_) | Expr::Int(_)) {
            values.push(part.clone());
        }
    });
}

/// The constants that the thread computes with. What only a final state shows leads no access anywhere.
fn list_values(thread: &Thread, objects: &Objects, values: &mut Vec<Expr>) {
    let none = BitSet::new();
    let mut liveness = Liveness::within_runs(thread, &none);
    liveness.sweep(thread, |index, _| {
        let step = &thread.steps[index];
        let is_direct = step.address().is_some_and(|address| objects.slot_at(address).is_some());
        for operand in &step.operands[usize::from(is_direct)..] {
            add_leaves(operand, values);
        }
    });
    for register in liveness.at_start.iter() {
        add_leaves(&thread.registers[register].initial, values);
    }
}

/// Those of the object's cells that are in memory.
fn list_initial_values(objects: &Objects, object: usize, facts: &Facts, values: &mut Vec<Expr>) {
    let object = &objects[object];
    for (part, &content) in object.parts.iter().zip(object.start.iter().flat_map(|start| start.iter())) {
        if let Content::Known(value) = content
            && value != Value::ZERO
            && facts.is_in_memory(object.site, part.offset)
        {
            add_leaves(&constant(value), values);
        }
    }
}
