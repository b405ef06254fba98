//! Which locations each access may touch. That tells the search which stores may still come, and shows up mixed-size
//! accesses, which litflow refuses.

use crate::bitset::BitSet;
use crate::diagnostic::{Diagnostic, Span};
use crate::language::{Address, BinaryOp, Function, Loc, Update, Value};
use crate::limits;

use super::liveness::{Pointers, computes_with_address};
use super::usage::Usage;
use super::{Expr, Holder, Node, Op, Program, Thread};

pub fn analyse(program: &mut Program, errors: &mut Vec<Diagnostic>) {
    let mut memory: Vec<BitSet> = program.names.locations.iter().map(|location| pointee(location.initial)).collect();
    let mut tracers: Vec<Tracer> = program.threads.iter().map(Tracer::new).collect();
    let mut room = limits::POINTER_STEPS;
    while tracers.iter_mut().fold(false, |grew, tracer| tracer.trace(program, &mut memory, &mut room) | grew)
        && room > 0
    {}
    if room == 0 {
        let message = format!("to follow this program's addresses takes more than {} steps", limits::POINTER_STEPS);
        return errors.push(Diagnostic::new(Span::default(), message));
    }
    let found: Vec<_> = tracers.into_iter().map(|tracer| (tracer.touched, tracer.holders)).collect();

    program.memory_holds_addresses = memory.iter().any(|addresses| !addresses.is_empty());
    let mut sizes: Vec<Option<u32>> = vec![None; program.names.locations.len()];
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
        thread.last_store = vec![None; sizes.len()];
        thread.earliest = earliest_reachable(thread);
        for (at, locations) in touched {
            let Node::Do(op) = &thread.code[at] else { continue };
            let bytes = op.access().map_or(0, |access| access.width.bytes());
            for location in locations.iter() {
                if op.data().is_some() {
                    thread.last_store[location] = Some(at);
                }
                // A declared width narrower than the accesses only casts the final value, as in herd7.
                let declared = program.names.locations[location].width.map_or(0, |width| width.bytes());
                let size = *sizes[location].get_or_insert(bytes.max(declared));
                if size != bytes && errors.is_empty() {
                    let name = &program.names.locations[location].name;
                    let message = format!(
                        "litflow does not model mixed-size accesses: `{name}` has {size} bytes, and this access has {bytes}"
                    );
                    errors.push(Diagnostic::new(thread.spans[at], message));
                }
            }
        }
    }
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

fn pointee(value: Value) -> BitSet {
    match value {
        Value::Address { location, .. } => BitSet::single(location.index()),
        Value::Int(_) => BitSet::new(),
    }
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

/// Follows addresses through one thread's code, in the order of the text.
struct Tracer<'p> {
    thread: &'p Thread,
    /// For each register, the addresses that it may carry round a loop.
    carried: Vec<BitSet>,
    /// Each access, and the locations that it may touch.
    touched: Vec<(usize, BitSet)>,
    /// The slots of the registers that may hold an address at some point.
    holders: BitSet,
}

impl<'p> Tracer<'p> {
    fn new(thread: &'p Thread) -> Self {
        Self {
            thread,
            carried: vec![BitSet::new(); if thread.loops > 0 { thread.registers.len() } else { 0 }],
            touched: Vec::new(),
            holders: BitSet::new(),
        }
    }

    /// One pass. Returns whether it learnt anything that an earlier statement or another thread may depend on.
    /// It stops early once it has used up `room`.
    fn trace(&mut self, program: &Program, memory: &mut [BitSet], room: &mut usize) -> bool {
        let thread = self.thread;
        let initial = &program.names.registers[thread.registers.clone()];
        let mut registers: Vec<BitSet> = initial.iter().map(|register| pointee(register.initial)).collect();
        self.holders.add_all(&(0..registers.len()).filter(|&slot| !registers[slot].is_empty()).collect());
        let mut grew = false;
        let mut absorb = |set: &mut BitSet, more: &BitSet| {
            grew |= !more.is_subset(set);
            set.add_all(more);
        };
        // Control can jump over the nodes before this one, so what they assign only adds to what a register held.
        let mut skippable_until = 0;
        // The registers that have changed since the last jump back.
        let mut changed: Vec<usize> = (0..self.carried.len()).collect();
        self.touched.clear();
        for (at, node) in thread.code.iter().enumerate() {
            *room = room.saturating_sub(1 + limits::WORDS_PER_EVENT * thread.bulk[at] / 4);
            if *room == 0 {
                break;
            }
            let Node::Do(op) = node else {
                for target in thread.successors(at) {
                    skippable_until = skippable_until.max(target);
                    if target <= at {
                        changed.drain(..).for_each(|slot| absorb(&mut self.carried[slot], &registers[slot]));
                    }
                }
                continue;
            };
            let of = |expr: &Expr| self.addresses_in(expr, &registers);
            let mut result = match op {
                Op::Assign { value, .. } => of(value),
                Op::Pick { sides, .. } => of(&sides[0]).with(&of(&sides[1])),
                _ => BitSet::new(),
            };
            if let Some(access) = op.access() {
                let locations = match &access.address {
                    Address::Direct(location) => BitSet::single(location.index()),
                    Address::Computed(address) => {
                        of(address).iter().flat_map(|first| program.names.reach(Loc(first as u32))).collect()
                    }
                };
                let stored = op.data().map(of).unwrap_or_default();
                for location in locations.iter() {
                    absorb(&mut memory[location], &stored);
                    if op.loads() {
                        result.add_all(&memory[location]);
                    }
                }
                *room = room.saturating_sub(locations.len());
                self.touched.push((at, locations));
            }
            if let Some(&target) = op.target() {
                if !result.is_empty() {
                    self.holders.insert(thread.slot(target));
                }
                let held = &mut registers[thread.slot(target)];
                *held = if at < skippable_until { result.with(held) } else { result };
                changed.extend((thread.loops > 0).then(|| thread.slot(target)));
            }
        }
        grew
    }

    fn addresses_in(&self, expr: &Expr, registers: &[BitSet]) -> BitSet {
        use BinaryOp::*;
        let of = |part| self.addresses_in(part, registers);
        match expr {
            Expr::AddressOf(location) => BitSet::single(location.index()),
            Expr::Register(register) => {
                let slot = self.thread.slot(*register);
                self.carried.get(slot).cloned().unwrap_or_default().with(&registers[slot])
            }
            Expr::Binary(BitXor | Sub, left, right) if left == right => BitSet::new(),
            Expr::Binary(Sub | Shl | Shr, left, _) => of(left),
            Expr::Binary(Add | BitAnd | BitOr | BitXor, left, right) => of(left).with(&of(right)),
            Expr::Call(Function::Cast(_) | Function::Select, arguments) => {
                arguments.iter().fold(BitSet::new(), |all, argument| all.with(&of(argument)))
            }
            _ => BitSet::new(),
        }
    }
}
