//! Follows addresses through one thread's code.
//!
//! A set of locations stands for their addresses. An address between an array's cells, or outside it, counts as all of them.

use rustc_hash::FxHashMap;

use crate::bitset::BitSet;
use crate::language::{Address, BinaryOp, Function, Loc, Update, Value};
use crate::limits;

use super::{Expr, Names, Node, Op, Thread};

/// After so many passes, a pointer that still moves through an array is taken to reach all of it.
const EXACT_PASSES: usize = 8;

pub struct Tracer<'p> {
    thread: &'p Thread,
    names: &'p Names,
    passes: usize,
    /// For each node that is jumped to, the addresses that each register may bring along, by its slot.
    arrivals: FxHashMap<usize, FxHashMap<usize, BitSet>>,
    /// Each access, and the locations that it may touch.
    pub touched: Vec<(usize, BitSet)>,
    /// The slots of the registers that may hold an address at some point.
    pub holders: BitSet,
}

pub fn pointee(names: &Names, value: Value) -> BitSet {
    match value {
        Value::Address { location, .. } => {
            names.cell(value).map_or_else(|_| names.reach(location).collect(), |cell| BitSet::single(cell.index()))
        }
        Value::Int(_) => BitSet::new(),
    }
}

impl<'p> Tracer<'p> {
    pub fn new(thread: &'p Thread, names: &'p Names) -> Self {
        Self { thread, names, passes: 0, arrivals: FxHashMap::default(), touched: Vec::new(), holders: BitSet::new() }
    }

    /// One pass in the order of the text. Returns whether it learnt anything that an earlier statement or another
    /// thread may depend on. It stops early once it has used up `room`.
    pub fn trace(&mut self, memory: &mut [BitSet], room: &mut usize) -> bool {
        let (thread, names) = (self.thread, self.names);
        let initial = &names.registers[thread.registers.clone()];
        let mut registers: Vec<BitSet> = initial.iter().map(|register| pointee(names, register.initial)).collect();
        self.holders.add_all(&(0..registers.len()).filter(|&slot| !registers[slot].is_empty()).collect());
        self.passes += 1;
        let is_exact = self.passes <= EXACT_PASSES;
        let absorb = |set: &mut BitSet, more: &BitSet| {
            let grows = !more.is_subset(set);
            set.add_all(more);
            if grows && !is_exact {
                *set = anywhere(names, std::mem::take(set));
            }
            grows
        };
        let mut grew = false;
        self.touched.clear();
        for (at, node) in thread.code.iter().enumerate() {
            *room = room.saturating_sub(1 + limits::WORDS_PER_EVENT * thread.bulk[at] / 4);
            if *room == 0 {
                break;
            }
            self.arrivals.get(&at).into_iter().flatten().for_each(|(&slot, brought)| registers[slot].add_all(brought));
            let Node::Do(op) = node else {
                let targets = thread.successors(at);
                for &target in targets.iter().filter(|&&target| target != at + 1) {
                    for slot in self.holders.iter().filter(|&slot| !registers[slot].is_empty()) {
                        let brought = self.arrivals.entry(target).or_default().entry(slot).or_default();
                        grew |= absorb(brought, &registers[slot]) && target <= at;
                        *room = room.saturating_sub(1);
                    }
                }
                if !targets.contains(&(at + 1)) {
                    self.holders.iter().for_each(|slot| registers[slot] = BitSet::new());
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
                    Address::Computed(address) => of(address),
                };
                let stored = op.data().map(of).unwrap_or_default();
                for location in locations.iter() {
                    grew |= absorb(&mut memory[location], &stored);
                    if matches!(op, Op::Update { update, .. } if *update != Update::Swap) {
                        let moved = anywhere(names, memory[location].clone());
                        grew |= absorb(&mut memory[location], &moved);
                    }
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
                registers[thread.slot(target)] = result;
            }
        }
        grew
    }

    fn addresses_in(&self, expr: &Expr, registers: &[BitSet]) -> BitSet {
        use BinaryOp::*;
        let of = |part| self.addresses_in(part, registers);
        match expr {
            Expr::AddressOf(location) => pointee(self.names, Value::address_of(*location)),
            Expr::Register(register) => registers[self.thread.slot(*register)].clone(),
            Expr::Binary(op, left, right) => match (op, &**right) {
                (BitXor | Sub, _) if left == right => BitSet::new(),
                (Sub, Expr::AddressOf(_)) => BitSet::new(),
                (Add, &Expr::Int(n)) => shifted(self.names, of(left), n),
                (Sub, &Expr::Int(n)) => shifted(self.names, of(left), n.wrapping_neg()),
                (Sub | Shl | Shr, _) => anywhere(self.names, of(left)),
                (Add | BitAnd | BitOr | BitXor, _) => anywhere(self.names, of(left).with(&of(right))),
                _ => BitSet::new(),
            },
            Expr::Call(Function::Cast(_) | Function::Select, arguments) => {
                arguments.iter().fold(BitSet::new(), |all, argument| all.with(&of(argument)))
            }
            _ => BitSet::new(),
        }
    }
}

/// With the whole of each array that it has a cell of.
fn anywhere(names: &Names, set: BitSet) -> BitSet {
    if names.arrays.is_empty() {
        return set;
    }
    let mut all = BitSet::new();
    for index in set.iter() {
        if !all.contains(index) {
            names.reach(Loc(index as u32)).for_each(|cell| all.insert(cell));
        }
    }
    all
}

fn shifted(names: &Names, set: BitSet, distance: i64) -> BitSet {
    if names.arrays.is_empty() {
        return set;
    }
    let (mut exact, mut lost) = (BitSet::new(), BitSet::new());
    for index in set.iter() {
        let moved = BinaryOp::Add.apply(names.address(Loc(index as u32)), Value::Int(distance));
        match moved.and_then(|address| names.cell(address)) {
            Ok(cell) => exact.insert(cell.index()),
            Err(_) => lost.insert(index),
        }
    }
    exact.with(&anywhere(names, lost))
}
