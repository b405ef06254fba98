//! Looks for a way to apply the rule Parallel to a pairing: last writes that meet the goal, and a linearisation that has
//! them last.

use kernel::{Aim, Configuration, Derivation, EventId, INI, Pairing, Proof, Structure};
use program::bitset::BitSet;
use program::language::{Loc, Value};
use program::limits::{Limit, Meter};
use program::{Goal, Holder, Program};

use crate::linearisation::{Constraint, linearise};
use crate::sizes::structures;

/// It returns whether it has seen enough.
pub type ConstraintVisitor<'v> = &'v mut dyn FnMut(&[Constraint], &mut Meter) -> Result<bool, Limit>;

/// Applies Parallel with a linearisation that meets the goal, if this pairing has one.
pub fn prove_parallel<'p>(
    program: &'p Program,
    threads: &[Derivation<'p>],
    pairing: &Pairing,
    goal: &Goal,
    meter: &mut Meter,
) -> Result<Option<Proof<'p>>, Limit> {
    let Ok(configuration) = Configuration::new(&structures(threads)?, pairing) else { return Ok(None) };
    let mut proof = None;
    let mut try_to_prove = |constraints: &[Constraint], meter: &mut Meter| {
        if let Some(order) = linearise(program, &configuration, constraints, meter)? {
            proof = Proof::parallel(program, Aim::State(goal.clone()), threads.to_vec(), pairing, order).ok();
        }
        Ok(proof.is_some())
    };
    let values = register_values(program, threads);
    visit_constraints(program, configuration.structure(), values, goal, meter, &mut try_to_prove)?;
    Ok(proof)
}

/// By observed name: the registers' values at the end of these derivations. Locations, and other threads' registers, are
/// `None`.
pub fn register_values<'a, 'p: 'a>(
    program: &Program,
    threads: impl IntoIterator<Item = &'a Derivation<'p>>,
) -> Vec<Option<Value>> {
    let mut values = vec![None; program.observed.len()];
    for derivation in threads {
        for (value, observed) in values.iter_mut().zip(&program.observed) {
            if let Holder::Register(register) = observed.holder
                && derivation.thread().registers.contains(&register.index())
            {
                *value = Some(observed.width.cast(derivation.register(register)));
            }
        }
    }
    values
}

/// Calls `visit` with the restrictions and each choice of last writes under which the goal holds, until it returns
/// `true`. Returns whether it did. `values` are the [`register_values`].
pub fn visit_constraints(
    program: &Program,
    structure: &Structure,
    values: Vec<Option<Value>>,
    goal: &Goal,
    meter: &mut Meter,
    visit: ConstraintVisitor,
) -> Result<bool, Limit> {
    let locations = locations_in(goal, program);
    let constraints = structure.essential_restrictions().into_iter().map(Constraint::Restriction).collect();
    let mut search = LastWrites { program, values, constraints, choices: Vec::new() };
    loop {
        meter.spend(1 + goal.cost)?;
        if goal.may_hold(&search.values) {
            if let Some(&(observed, location)) = locations.get(search.choices.len()) {
                search.open_choice(observed, writes_to(location, program, structure));
            } else if visit(&search.constraints, meter)? {
                return Ok(true);
            }
        }
        if !search.take_next_option() {
            return Ok(false);
        }
    }
}

/// The locations that the goal names, in the order in which it does, each after its index among the observed names.
fn locations_in(goal: &Goal, program: &Program) -> Vec<(usize, Loc)> {
    let mut locations = Vec::new();
    let mut seen = BitSet::new();
    goal.expr.for_each_register(|&index| {
        if let Holder::Location(location) = program.observed[index].holder
            && !seen.contains(index)
        {
            seen.insert(index);
            locations.push((index, location));
        }
    });
    locations
}

/// With their values. If there is none, it is `ini`.
fn writes_to(location: Loc, program: &Program, structure: &Structure) -> Vec<(EventId, Value)> {
    let mut writes = Vec::new();
    for event in structure.events() {
        if let Some(write) = structure.label(event).write()
            && write.location == location
        {
            writes.push((event, write.value));
        }
    }
    if writes.is_empty() {
        writes.push((INI, program.names.location(location).initial));
    }
    writes
}

/// A depth-first search through the last writes of one location after another.
struct LastWrites<'p> {
    program: &'p Program,
    /// By observed name, under the choices so far.
    values: Vec<Option<Value>>,
    constraints: Vec<Constraint>,
    choices: Vec<Choice>,
}

/// The choice of the write that gives a location its final value.
struct Choice {
    /// The location's index among the observed names.
    observed: usize,
    untried: Vec<(EventId, Value)>,
    /// A location's only write is its last without a constraint.
    needs_constraint: bool,
    constraints_before: usize,
}

impl LastWrites<'_> {
    fn open_choice(&mut self, observed: usize, writes: Vec<(EventId, Value)>) {
        let needs_constraint = writes.len() > 1;
        let constraints_before = self.constraints.len();
        self.choices.push(Choice { observed, untried: writes, needs_constraint, constraints_before });
    }

    /// That of the latest choice which has one. `false` if none has.
    fn take_next_option(&mut self) -> bool {
        while let Some(choice) = self.choices.last_mut() {
            self.constraints.truncate(choice.constraints_before);
            if let Some((write, value)) = choice.untried.pop() {
                self.values[choice.observed] = Some(self.program.observed[choice.observed].width.cast(value));
                if choice.needs_constraint {
                    self.constraints.push(Constraint::Last(write));
                }
                return true;
            }
            self.values[choice.observed] = None;
            self.choices.pop();
        }
        false
    }
}
