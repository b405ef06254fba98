//! Follows addresses through one thread's code.
//!
//! A set of locations stands for their addresses. An address between an array's cells, or outside it, counts as all of them.

use rustc_hash::FxHashMap;

use crate::bitset::BitSet;
use crate::language::{Address, BinaryOp, Function, Loc, Value, Width};
use crate::limits;
use crate::{Access, Expr, Names, Node, Op, Thread};

use super::pointers::{ThreadPointers, computes_in_memory};

/// After so many rounds, a pointer that still moves through an array is taken to reach all of it.
const EXACT_ROUNDS: usize = 8;

pub(super) struct Tracer<'p> {
    thread: &'p Thread,
    names: &'p Names,
    rounds: usize,
    /// For each node that is jumped to, the addresses that each register may bring along, by its slot.
    brought: FxHashMap<usize, FxHashMap<usize, BitSet>>,
    /// The addresses that each register may hold at the node in hand.
    registers: Vec<BitSet>,
    /// This round has found something that an earlier statement or another thread may depend on.
    has_grown: bool,
    found: ThreadPointers,
}

impl<'p> Tracer<'p> {
    pub fn new(thread: &'p Thread, names: &'p Names) -> Self {
        let found = ThreadPointers { touched: vec![BitSet::new(); thread.code.len()], registers: BitSet::new() };
        Self { thread, names, rounds: 0, brought: FxHashMap::default(), registers: Vec::new(), has_grown: false, found }
    }

    pub fn finish(self) -> ThreadPointers {
        self.found
    }

    /// Goes through the code once, in the order of the text, and says whether another round is needed. `memory` has the
    /// addresses that each location may hold. It stops early if no steps are left.
    pub fn round(&mut self, memory: &mut [BitSet], steps_left: &mut usize) -> bool {
        self.start_round();
        for (at, node) in self.thread.code.iter().enumerate() {
            spend(steps_left, 1 + limits::WORDS_PER_EVENT * self.thread.bulk[at] / 4);
            if *steps_left == 0 {
                break;
            }
            self.join_jumps_to(at);
            match node {
                Node::Do(op) => {
                    self.statement(at, op, memory);
                    spend(steps_left, self.found.touched[at].len());
                }
                _ => self.leave(at, steps_left),
            }
        }
        self.has_grown
    }

    fn start_round(&mut self) {
        self.rounds += 1;
        self.has_grown = false;
        let declared = &self.names.registers[self.thread.registers.clone()];
        self.registers.resize(declared.len(), BitSet::new());
        for (slot, register) in declared.iter().enumerate() {
            self.set(slot, pointee(self.names, register.initial));
        }
    }

    fn set(&mut self, slot: usize, addresses: BitSet) {
        if !addresses.is_empty() {
            self.found.registers.insert(slot);
        }
        self.registers[slot] = addresses;
    }

    fn join_jumps_to(&mut self, at: usize) {
        let Some(brought) = self.brought.get(&at) else { return };
        for (&slot, addresses) in brought {
            self.registers[slot].add_all(addresses);
        }
    }

    /// Takes the registers along each jump from a node that is no statement.
    fn leave(&mut self, at: usize, steps_left: &mut usize) {
        let targets = self.thread.successors(at);
        for &target in &targets {
            if target != at + 1 {
                self.jump(at, target, steps_left);
            }
        }
        let falls_through = targets.contains(&(at + 1));
        if !falls_through {
            for slot in self.found.registers.iter() {
                self.registers[slot] = BitSet::new();
            }
        }
    }

    fn jump(&mut self, at: usize, target: usize, steps_left: &mut usize) {
        for slot in self.found.registers.iter() {
            if self.registers[slot].is_empty() {
                continue;
            }
            let brought = self.brought.entry(target).or_default().entry(slot).or_default();
            let grows = grow(brought, &self.registers[slot], self.names, self.rounds);
            // This round has yet to come to the target of a forward jump.
            self.has_grown |= grows && target <= at;
            spend(steps_left, 1);
        }
    }

    fn statement(&mut self, at: usize, op: &Op, memory: &mut [BitSet]) {
        let result = match (op, op.access()) {
            (_, Some(access)) => self.access(at, op, access, memory),
            (Op::Assign { value, .. }, _) => self.addresses_in(value),
            (Op::Pick { sides: [first, second], .. }, _) => self.addresses_in(first).with(&self.addresses_in(second)),
            _ => BitSet::new(),
        };
        if let Some(&target) = op.target() {
            self.set(self.thread.slot(target), result);
        }
    }

    /// Gives the addresses that it may load.
    fn access(&mut self, at: usize, op: &Op, access: &Access, memory: &mut [BitSet]) -> BitSet {
        let locations = match &access.address {
            Address::Direct(location) => BitSet::single(location.index()),
            Address::Computed(address) => taking(self.names, self.addresses_in(address), access.width),
        };
        let stored = op.data().map(|data| self.addresses_in(data)).unwrap_or_default();
        let mut loaded = BitSet::new();
        for location in locations.iter() {
            let held = &mut memory[location];
            self.has_grown |= grow(held, &stored, self.names, self.rounds);
            if computes_in_memory(op) {
                let moved = whole_arrays(self.names, held.clone());
                self.has_grown |= grow(held, &moved, self.names, self.rounds);
            }
            if op.loads() {
                loaded.add_all(held);
            }
        }
        self.found.touched[at] = locations;
        loaded
    }

    /// The addresses that the expression's value may be.
    fn addresses_in(&self, expr: &Expr) -> BitSet {
        match expr {
            Expr::AddressOf(location) => pointee(self.names, Value::address_of(*location)),
            Expr::Register(register) => self.registers[self.thread.slot(*register)].clone(),
            Expr::Binary(op, left, right) => self.addresses_in_binary(*op, left, right),
            Expr::Call(Function::Cast(_) | Function::Select, arguments) => {
                let mut all = BitSet::new();
                for argument in arguments {
                    all.add_all(&self.addresses_in(argument));
                }
                all
            }
            _ => BitSet::new(),
        }
    }

    fn addresses_in_binary(&self, op: BinaryOp, left: &Expr, right: &Expr) -> BitSet {
        use BinaryOp::*;
        let names = self.names;
        match (op, right) {
            // These give a number: 0, a distance or a tag.
            (BitXor | Sub, _) if left == right => BitSet::new(),
            (Sub, Expr::AddressOf(_)) | (BitAnd, Expr::Int(0..)) => BitSet::new(),
            (Add, &Expr::Int(n)) => shifted(names, self.addresses_in(left), n),
            (Sub, &Expr::Int(n)) => shifted(names, self.addresses_in(left), n.wrapping_neg()),
            (Sub | Shl | Shr, _) => whole_arrays(names, self.addresses_in(left)),
            (Add | BitAnd | BitOr | BitXor, _) => {
                let operands = self.addresses_in(left).with(&self.addresses_in(right));
                whole_arrays(names, operands)
            }
            _ => BitSet::new(),
        }
    }
}

fn spend(steps_left: &mut usize, steps: usize) {
    *steps_left = steps_left.saturating_sub(steps);
}

/// The locations that the value may be the address of.
pub(super) fn pointee(names: &Names, value: Value) -> BitSet {
    let Value::Address { location, .. } = value else { return BitSet::new() };
    match names.cell(value) {
        Ok(cell) => BitSet::single(cell.index()),
        Err(_) => names.reach(location).collect(),
    }
}

/// Without the members that an access of this width faults at.
fn taking(names: &Names, set: BitSet, width: Width) -> BitSet {
    if names.arrays.is_empty() {
        return set;
    }
    let takes =
        |&index: &usize| names.locations[index].array.as_ref().is_none_or(|it| it.takes(Loc(index as u32), width));
    set.iter().filter(takes).collect()
}

/// Adds to the set in this round, and says whether it has grown.
fn grow(set: &mut BitSet, more: &BitSet, names: &Names, round: usize) -> bool {
    if more.is_subset(set) {
        return false;
    }
    set.add_all(more);
    if round > EXACT_ROUNDS {
        *set = whole_arrays(names, std::mem::take(set));
    }
    true
}

/// With the whole of each array that it has a cell of.
fn whole_arrays(names: &Names, set: BitSet) -> BitSet {
    if names.arrays.is_empty() {
        return set;
    }
    let mut all = BitSet::new();
    for index in set.iter() {
        if all.contains(index) {
            continue;
        }
        for cell in names.reach(Loc(index as u32)) {
            all.insert(cell);
        }
    }
    all
}

/// What the addresses become when the distance is added to each. One that points at no cell, as a tagged one may, stands
/// for its whole array. It still does afterwards, as the cell at one end then goes astray.
fn shifted(names: &Names, set: BitSet, distance: i64) -> BitSet {
    if names.arrays.is_empty() {
        return set;
    }
    let mut cells = BitSet::new();
    let mut astray = BitSet::new();
    for index in set.iter() {
        let moved = BinaryOp::Add.apply(names.address(Loc(index as u32)), Value::Int(distance));
        match moved.and_then(|address| names.cell(address)) {
            Ok(cell) => cells.insert(cell.index()),
            Err(_) => astray.insert(index),
        }
    }
    cells.with(&whole_arrays(names, astray))
}
