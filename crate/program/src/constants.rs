//! The locations that only ever hold one of a few constants, such as a lock that is 0 or 1.

use crate::language::{Address, Loc, Update, Value};

use super::{Expr, Node, Op, Program, Thread};

const MOST_VALUES: usize = 8;
/// Nodes times registers of a thread, past which none of its registers counts as constant.
const MOST_CELLS: usize = 100_000;

/// For each location, all the values that it can hold, if they are few and follow from the text.
pub struct Constants(Vec<Option<Vec<Value>>>);

/// For each register, its value if that is the same on every way to a node.
type Registers = Vec<Option<Value>>;

impl Constants {
    pub fn of(program: &Program) -> Self {
        let names = &program.names;
        let mut held: Vec<_> = names.locations.iter().map(|location| Some(vec![location.initial])).collect();
        let mut stores = Vec::new();
        for thread in &program.threads {
            for (at, registers) in registers_at_nodes(program, thread).iter().enumerate() {
                let (Node::Do(op), Some(registers)) = (&thread.code[at], registers) else { continue };
                let Some((access, data)) = op.access().zip(op.data()) else { continue };
                let target = match &access.address {
                    Address::Direct(location) => Some(*location),
                    Address::Computed(address) => {
                        constant(address, thread, registers).and_then(|it| names.cell(it).ok())
                    }
                };
                let update = if let Op::Update { update, .. } = op { *update } else { Update::Swap };
                stores.push((thread, target, update, constant(data, thread, registers), access.width));
            }
        }
        for (index, held) in held.iter_mut().enumerate() {
            let location = Loc(index as u32);
            let here = stores.iter().filter(|it| it.1.map_or(it.0.may_store(0, location), |target| target == location));
            let mut next = 0;
            while let Some(&old) = held.as_ref().and_then(|values| values.get(next)) {
                // A `cas` that fails may store the old value, at its own width.
                let results = here.clone().flat_map(|&(_, _, update, data, width)| {
                    [data.and_then(|data| update.apply(old, data, width).ok()), Some(width.stored(old))]
                });
                for result in results {
                    *held = held.take().zip(result).filter(|(values, _)| values.len() <= MOST_VALUES).map(
                        |(mut values, new)| {
                            values.extend((!values.contains(&new)).then_some(new));
                            values
                        },
                    );
                }
                next += 1;
            }
        }
        Self(held)
    }

    pub fn values(&self, location: Loc) -> Option<&[Value]> {
        self.0[location.index()].as_deref()
    }
}

fn constant(expr: &Expr, thread: &Thread, registers: &Registers) -> Option<Value> {
    let value = |register| registers.get(thread.slot(register)).copied().flatten();
    let mut is_known = true;
    expr.for_each_register(|&register| is_known &= value(register).is_some());
    expr.evaluate(&|&register| value(register).unwrap_or(Value::ZERO)).ok().filter(|_| is_known)
}

/// `None` for a node that cannot be reached.
fn registers_at_nodes(program: &Program, thread: &Thread) -> Vec<Option<Registers>> {
    if thread.code.len() * thread.registers.len() > MOST_CELLS {
        return vec![Some(Vec::new()); thread.code.len()];
    }
    let initial = program.names.registers[thread.registers.clone()].iter().map(|it| Some(it.initial)).collect();
    let (mut all, mut open): (Vec<Option<Registers>>, _) = (vec![None; thread.code.len()], vec![(0, initial)]);
    while let Some((at, mut registers)) = open.pop() {
        let registers: &mut Registers = &mut registers;
        if let Some(earlier) = &all[at] {
            registers.iter_mut().zip(earlier).for_each(|(new, old)| *new = old.filter(|_| new == old));
            if registers == earlier {
                continue;
            }
        }
        all[at] = Some(registers.clone());
        if let Node::Do(op) = &thread.code[at]
            && let Some(&target) = op.target()
        {
            let value = if let Op::Assign { value, .. } = op { constant(value, thread, registers) } else { None };
            registers[thread.slot(target)] = value;
        }
        open.extend(thread.successors(at).into_iter().map(|next| (next, registers.clone())));
    }
    all
}
