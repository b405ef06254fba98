//! The locations that only ever hold one of a few constants, such as a lock that is 0 or 1.
//!
//! Constant propagation finds what each store stores. A location's values are then its initial one, closed under every
//! store that may touch it, in any order and any number of times.

use crate::language::{Address, Loc, Update, Value, Width};
use crate::{Expr, Node, Op, Program, Reg, Thread};

const MOST_VALUES: usize = 8;
/// Nodes times registers of a thread, past which none of its registers counts as constant.
const MOST_CELLS: usize = 100_000;

/// For each location, all the values that it can hold, if they are few and follow from the text.
pub struct Constants(Vec<Option<Vec<Value>>>);

impl Constants {
    pub fn of(program: &Program) -> Self {
        let stores = stores_of(program);
        let mut held = Vec::new();
        for (index, declared) in program.names.locations.iter().enumerate() {
            held.push(values_held(Loc(index as u32), declared.initial, &stores));
        }
        Self(held)
    }

    pub fn values(&self, location: Loc) -> Option<&[Value]> {
        self.0[location.index()].as_deref()
    }
}

/// A statement that may store. A plain store and a `cas` count as a swap.
struct Store<'p> {
    thread: &'p Thread,
    /// Its location and its operand, where they are constant.
    location: Option<Loc>,
    operand: Option<Value>,
    update: Update,
    width: Width,
}

impl Store<'_> {
    fn may_touch(&self, location: Loc) -> bool {
        match self.location {
            Some(own) => own == location,
            None => self.thread.may_store(0, location),
        }
    }
}

fn stores_of(program: &Program) -> Vec<Store<'_>> {
    let mut stores = Vec::new();
    for thread in &program.threads {
        for (node, registers) in thread.code.iter().zip(registers_at_nodes(program, thread)) {
            let (Node::Do(op), Some(registers)) = (node, registers) else { continue };
            let (Some(access), Some(data)) = (op.access(), op.data()) else { continue };
            let location = match &access.address {
                Address::Direct(location) => Some(*location),
                Address::Computed(address) => {
                    let address = constant(address, thread, &registers);
                    address.and_then(|address| program.names.cell(address).ok())
                }
            };
            let update = match op {
                Op::Update { update, .. } => *update,
                _ => Update::Swap,
            };
            let operand = constant(data, thread, &registers);
            stores.push(Store { thread, location, operand, update, width: access.width });
        }
    }
    stores
}

/// `None` if some store to the location has no constant result, or if there are too many values.
fn values_held(location: Loc, initial: Value, stores: &[Store]) -> Option<Vec<Value>> {
    let mut values = vec![initial];
    let mut tried = 0;
    while let Some(&old) = values.get(tried) {
        for store in stores.iter().filter(|store| store.may_touch(location)) {
            let updated = store.update.apply(old, store.operand?, store.width).ok()?;
            // A `cas` that fails may store the old value, at its own width.
            for new in [updated, store.width.stored(old)] {
                if values.len() > MOST_VALUES {
                    return None;
                }
                if !values.contains(&new) {
                    values.push(new);
                }
            }
        }
        tried += 1;
    }
    Some(values)
}

/// For each register, its value if that is the same on every way to a node. One that is not listed has none.
type Registers = Vec<Option<Value>>;

/// The value of an expression all of whose registers are constant.
fn constant(expr: &Expr, thread: &Thread, registers: &Registers) -> Option<Value> {
    let value = |register: Reg| registers.get(thread.slot(register)).copied().flatten();
    let mut are_constant = true;
    expr.for_each_register(|&register| are_constant &= value(register).is_some());
    if !are_constant {
        return None;
    }
    expr.evaluate(&|&register| value(register).expect("its registers are constant")).ok()
}

/// `None` for a node that cannot be reached.
fn registers_at_nodes(program: &Program, thread: &Thread) -> Vec<Option<Registers>> {
    if thread.code.len() * thread.registers.len() > MOST_CELLS {
        return vec![Some(Registers::new()); thread.code.len()];
    }
    let declared = &program.names.registers[thread.registers.clone()];
    let initial: Registers = declared.iter().map(|register| Some(register.initial)).collect();
    let mut at_nodes: Vec<Option<Registers>> = vec![None; thread.code.len()];
    let mut to_visit = vec![(0, initial)];
    while let Some((at, mut registers)) = to_visit.pop() {
        if let Some(known) = &at_nodes[at] {
            keep_common(&mut registers, known);
            if registers == *known {
                continue;
            }
        }
        at_nodes[at] = Some(registers.clone());
        if let Node::Do(op) = &thread.code[at]
            && let Some(&target) = op.target()
        {
            registers[thread.slot(target)] = match op {
                Op::Assign { value, .. } => constant(value, thread, &registers),
                _ => None,
            };
        }
        for next in thread.successors(at) {
            to_visit.push((next, registers.clone()));
        }
    }
    at_nodes
}

/// Where two ways meet, a register stays constant only if both give it one value.
fn keep_common(registers: &mut Registers, others: &Registers) {
    for (value, other) in registers.iter_mut().zip(others) {
        if value != other {
            *value = None;
        }
    }
}
