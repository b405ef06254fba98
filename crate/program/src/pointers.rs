//! Which locations each access may touch. That tells the search which stores may still come, and shows up mixed-size
//! accesses, which litflow refuses.

use crate::bitset::BitSet;
use crate::diagnostic::{Diagnostic, ProblemCode, Span};
use crate::language::{BinaryOp, Update};
use crate::limits;
use crate::syntax::ast::File;

use super::faults::last_that_may_fault;
use super::liveness::{Pointers, computes_with_address};
use super::tracer::{Tracer, pointee};
use super::usage::Usage;
use super::{Expr, Holder, Names, Node, Op, Program, Thread};

/// The addresses that each location may hold, and each thread's tracer. `None` if that takes too many steps.
pub(super) fn trace(program: &Program) -> Option<(Vec<BitSet>, Vec<Tracer<'_>>)> {
    let names = &program.names;
    let mut memory: Vec<BitSet> = names.locations.iter().map(|location| pointee(names, location.initial)).collect();
    let mut tracers: Vec<Tracer> = program.threads.iter().map(|thread| Tracer::new(thread, names)).collect();
    let mut room = limits::POINTER_STEPS;
    while tracers.iter_mut().fold(false, |grew, tracer| tracer.trace(&mut memory, &mut room) | grew) && room > 0 {}
    (room > 0).then_some((memory, tracers))
}

pub fn analyse(file: &File, program: &mut Program, errors: &mut Vec<Diagnostic>) {
    let Some((memory, tracers)) = trace(program) else {
        let message = format!("to follow this program's addresses takes more than {} steps", limits::POINTER_STEPS);
        return errors.push(Diagnostic::new(ProblemCode::TooLarge, Span::default(), message));
    };
    let found: Vec<_> = tracers.into_iter().map(|tracer| (tracer.touched, tracer.holders)).collect();

    program.address_holders = (0..memory.len()).filter(|&location| !memory[location].is_empty()).collect();
    program.memory_holds_addresses = !program.address_holders.is_empty();
    let mut sizes: Vec<Option<u32>> = vec![None; program.names.locations.len()];
    // A cell's type is its size, as its neighbours lie right beside it.
    for (size, cell) in sizes.iter_mut().zip(&program.names.locations) {
        *size = cell.width.filter(|_| cell.array.is_some() && program.is_machine_code).map(|width| width.bytes());
    }
    let mut first_accesses =
        vec![None; if program.names.arrays.is_empty() && file.extents.is_empty() { 0 } else { sizes.len() }];
    for (thread, (touched, registers)) in program.threads.iter_mut().zip(found) {
        let mut pointers = Pointers { touched: Vec::new(), registers };
        if !program.names.arrays.is_empty() {
            program.computes_with_addresses |= moves_addresses(thread, &pointers, program.memory_holds_addresses);
        }
        if Usage::is_needed(thread) {
            pointers.touched.resize(thread.code.len(), BitSet::new());
            touched.iter().for_each(|(at, locations)| pointers.touched[*at] = locations.clone());
            let shown = program.observed.iter().filter_map(|observed| match observed.holder {
                Holder::Register(own) if thread.registers.contains(&own.index()) => Some(thread.slot(own)),
                _ => None,
            });
            thread.usage = Usage::new(thread, program.model, &pointers, &shown.collect());
        }
        thread.last_fault = last_that_may_fault(thread, &pointers, &program.address_holders);
        thread.last_store = vec![None; sizes.len()];
        thread.earliest = earliest_reachable(thread);
        for (at, locations) in touched {
            let Node::Do(op) = &thread.code[at] else { continue };
            let bytes = op.access().map_or(0, |access| access.width.bytes());
            for location in locations.iter() {
                if op.data().is_some() {
                    thread.last_store[location] = Some(at);
                }
                first_accesses
                    .get_mut(location)
                    .into_iter()
                    .for_each(|first| _ = first.get_or_insert(thread.spans[at]));
                // A declared width narrower than the accesses only casts the final value, as in herd7.
                let declared = program.names.locations[location].width.map_or(0, |width| width.bytes());
                let size = *sizes[location].get_or_insert(bytes.max(declared));
                if size != bytes && errors.is_empty() {
                    let name = &program.names.locations[location].name;
                    errors.push(mixed_sizes(thread.spans[at], name, size.into(), bytes));
                }
            }
        }
    }
    if program.is_machine_code && errors.is_empty() {
        errors.extend(overlap(&program.names, &sizes, &first_accesses));
        errors.extend(overrun(file, &program.names, &sizes, &first_accesses));
    }
}

/// An access to more than a listing's variable has.
fn overrun(file: &File, names: &Names, sizes: &[Option<u32>], first_accesses: &[Option<Span>]) -> Option<Diagnostic> {
    file.extents.iter().find_map(|(name, extent)| {
        let location = names.location_named(name)?.index();
        let bytes = sizes[location].filter(|&bytes| i64::from(bytes) > *extent)?;
        Some(mixed_sizes(first_accesses[location]?, name, *extent, bytes))
    })
}

fn mixed_sizes(span: Span, name: &str, size: i64, accessed: u32) -> Diagnostic {
    let sizes = format!("`{name}` has {size} bytes, and this access has {accessed}");
    Diagnostic::new(ProblemCode::Unsupported, span, format!("litflow does not model mixed-size accesses: {sizes}"))
}

/// A field of a struct may be larger than the step. Then nothing may use the cells that it covers.
fn overlap(names: &Names, sizes: &[Option<u32>], first_accesses: &[Option<Span>]) -> Option<Diagnostic> {
    names.arrays.iter().find_map(|array| {
        let cells = names.reach(array.first);
        cells.clone().find_map(|cell| {
            let mut covered = cell + 1..cell + sizes[cell]?.div_ceil(array.step) as usize;
            let other = covered.find(|other| !cells.contains(other) || sizes[*other].is_some())?;
            let span = first_accesses[cell].or(first_accesses.get(other).copied().flatten()).unwrap_or_default();
            let (name, bytes) = (&names.locations[cell].name, sizes[cell]?);
            let what = if cells.contains(&other) { "another cell that is in use" } else { "the end of the variable" };
            let message =
                format!("litflow does not model mixed-size accesses: the {bytes} bytes at `{name}` overlap {what}");
            Some(Diagnostic::new(ProblemCode::Unsupported, span, message))
        })
    })
}

fn moves_addresses(thread: &Thread, pointers: &Pointers, memory_holds_addresses: bool) -> bool {
    let mut moves = false;
    let mut visit = |expr: &Expr| {
        let is_constant = matches!(expr, Expr::Binary(BinaryOp::Add, base, offset) if matches!((&**base, &**offset), (Expr::AddressOf(_), Expr::Int(_))));
        moves |= !is_constant && computes_with_address(expr, thread, pointers);
    };
    let mut updates = false;
    for node in &thread.code {
        match node {
            Node::Do(op) => op.for_each_expr(&mut visit),
            Node::Branch { test, .. } => visit(test),
            _ => {}
        }
        updates |= matches!(node, Node::Do(Op::Update { update, .. }) if *update != Update::Swap);
    }
    moves || (updates && memory_holds_addresses)
}

fn earliest_reachable(thread: &Thread) -> Vec<usize> {
    let mut earliest: Vec<usize> = (0..thread.code.len()).collect();
    let mut lowest = usize::MAX;
    for at in (0..thread.code.len()).rev() {
        lowest = lowest.min(if let Node::Jump(target) = thread.code[at] { target.min(at) } else { at });
        earliest[at] = lowest;
    }
    for at in 0..thread.code.len() {
        earliest[at] = earliest[earliest[at]];
    }
    earliest
}
