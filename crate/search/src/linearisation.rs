//! Finding a configuration's linearisation, or the few constraints on it that cannot all be met.

use kernel::{Aim, Configuration, Derivation, EventId, INI, Pairing, Proof, Restriction, Structure};
use program::bitset::BitSet;
use program::language::{Loc, Value};
use program::limits::{self, Limit, Meter};
use program::{Goal, Holder, Program};

use super::order::Order;

/// Past this many stores, nobody reads their order.
const MOST_KEPT_IN_ORDER: usize = 100;

/// What a linearisation has to respect besides the flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    Restriction(Restriction),
    /// This `ff` is the last on its location, which gives the location its final value.
    Last(EventId),
}

/// What a thread counts for against the limit on a configuration's events. All threads share `ini`.
pub fn counted_events(thread: &Derivation) -> usize {
    thread.structure().size() - 1 + thread.bulk()
}

/// The threads' assertions, unless together they are larger than one configuration may be.
pub fn structures<'a>(threads: &'a [Derivation]) -> Result<Vec<&'a Structure>, Limit> {
    let structures = Derivation::structures(threads);
    let events: usize = structures.iter().map(|structure| structure.size() - 1).sum();
    let is_small = threads.iter().map(counted_events).sum::<usize>() <= limits::EVENTS
        && (events * events <= limits::LINKS || count_links(&structures, limits::LINKS).is_some());
    if is_small { Ok(structures) } else { Err(Limit::Events) }
}

/// How many direct flows and restrictions they have, unless that is more than `most`.
pub fn count_links(structures: &[&Structure], most: usize) -> Option<usize> {
    let restrictions = structures.iter().map(|it| it.restrictions().len()).sum::<usize>();
    let mut flows = structures.iter().flat_map(|it| it.events().map(|event| it.direct_causes(event).len()));
    flows.try_fold(restrictions, |links, more| Some(links + more).filter(|&links| links <= most))
}

pub type ConstraintVisitor<'v> = &'v mut dyn FnMut(&[Constraint], &mut Meter) -> Result<bool, Limit>;

/// A memory order for the configuration's events that meets the constraints, if there is one.
pub fn linearise(
    program: &Program,
    configuration: &Configuration,
    constraints: &[Constraint],
    meter: &mut Meter,
) -> Result<Option<Vec<EventId>>, Limit> {
    let structure = configuration.structure();
    meter.spend(structure.size() * (1 + structure.size() / 128))?;
    let events: Vec<EventId> = configuration.memory_events().collect();
    let node = |event: EventId| events.partition_point(|&other| other < event);
    let location = |event| structure.label(event).write().map(|write| write.location);
    let mut order = Order::new(program.names.locations.len());
    for &event in &events[1..] {
        order.add_node(&BitSet::new(), location(event));
    }
    let mut consistent = events
        .iter()
        .all(|&to| events.iter().rev().all(|&from| !structure.flows(from, to) || order.require(node(from), node(to))));
    for &constraint in constraints {
        match constraint {
            Constraint::Restriction(it) => order.keep_clear(node(it.from), node(it.to), it.location),
            Constraint::Last(last) => {
                let mut others = events.iter().filter(|&&other| other != last && location(other) == location(last));
                consistent = consistent && others.all(|&other| order.require(node(other), node(last)));
            }
        }
    }
    if !(consistent && order.decide(meter)?) {
        return Ok(None);
    }
    if events.len() <= MOST_KEPT_IN_ORDER {
        keep_program_order(program, configuration, &events, &mut order);
    }
    Ok(Some(order.linear_extension().into_iter().map(|node| events[node]).collect()))
}

/// Puts each store after its thread's previous one where it may be, so that no reordering shows which the run can do without.
fn keep_program_order(program: &Program, configuration: &Configuration, events: &[EventId], order: &mut Order) {
    for (index, thread) in program.threads.iter().enumerate() {
        let own = |(node, &event): (usize, &EventId)| {
            configuration.structure().label(event).write().filter(|write| write.thread == thread.number)?;
            Some((configuration.components(event).find(|local| local.thread.index() == index)?.event, node))
        };
        let mut stores: Vec<(EventId, usize)> = events.iter().enumerate().filter_map(own).collect();
        stores.sort_unstable();
        // A pair that would close a cycle is left as it is.
        stores.windows(2).for_each(|pair| _ = order.require(pair[0].1, pair[1].1));
    }
}

/// The observed registers' values at the end of these derivations. Locations, and other threads' registers, are `None`.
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

/// Calls `visit` with the restrictions and each choice of last writes under which the goal holds, until it returns `true`.
pub fn visit_constraints(
    program: &Program,
    structure: &Structure,
    mut values: Vec<Option<Value>>,
    goal: &Goal,
    meter: &mut Meter,
    visit: ConstraintVisitor,
) -> Result<bool, Limit> {
    let (mut open, mut seen): (Vec<(usize, Loc)>, _) = (Vec::new(), BitSet::new());
    goal.expr.for_each_register(|&index| {
        if let Holder::Location(location) = program.observed[index].holder
            && !seen.contains(index)
        {
            seen.insert(index);
            open.push((index, location));
        }
    });
    let mut constraints: Vec<Constraint> =
        structure.essential_restrictions().into_iter().map(Constraint::Restriction).collect();
    let mut choices: Vec<LastWrite> = Vec::new();
    loop {
        meter.spend(1 + goal.cost)?;
        if goal.may_hold(&values) {
            match open.get(choices.len()) {
                Some(&(index, location)) => {
                    let untried = writes_to(program, structure, location);
                    choices.push(LastWrite {
                        index,
                        has_rivals: untried.len() > 1,
                        untried,
                        earlier: constraints.len(),
                    });
                }
                None if visit(&constraints, meter)? => return Ok(true),
                None => {}
            }
        }
        loop {
            let Some(choice) = choices.last_mut() else { return Ok(false) };
            let write = choice.untried.pop();
            values[choice.index] = write.map(|(_, value)| program.observed[choice.index].width.cast(value));
            constraints.truncate(choice.earlier);
            if let Some((event, _)) = write {
                constraints.extend(choice.has_rivals.then_some(Constraint::Last(event)));
                break;
            }
            choices.pop();
        }
    }
}

/// The choice of the write that gives an observed location its value.
struct LastWrite {
    index: usize,
    has_rivals: bool,
    untried: Vec<(EventId, Value)>,
    /// How many constraints there were before it.
    earlier: usize,
}

/// With their values; or else `ini`.
fn writes_to(program: &Program, structure: &Structure, location: Loc) -> Vec<(EventId, Value)> {
    let written = |event| Some((event, structure.label(event).write().filter(|it| it.location == location)?.value));
    let writes: Vec<_> = structure.events().filter_map(written).collect();
    if writes.is_empty() { vec![(INI, program.names.location(location).initial)] } else { writes }
}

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
    visit_constraints(
        program,
        configuration.structure(),
        register_values(program, threads),
        goal,
        meter,
        &mut |constraints, meter| {
            let order = linearise(program, &configuration, constraints, meter)?;
            let parallel = |order| Proof::parallel(program, Aim::State(goal.clone()), threads.to_vec(), pairing, order);
            proof = order.and_then(|order| parallel(order).ok());
            Ok(proof.is_some())
        },
    )?;
    Ok(proof)
}

/// Of constraints that no order meets, a subset that none meets either, and from which none can be dropped.
pub fn unsatisfiable_core(
    program: &Program,
    configuration: &Configuration,
    constraints: &[Constraint],
    meter: &mut Meter,
) -> Result<Vec<Constraint>, Limit> {
    let mut needed = constraints.to_vec();
    for index in (0..needed.len()).rev() {
        let dropped = needed.remove(index);
        if linearise(program, configuration, &needed, meter)?.is_some() {
            needed.insert(index, dropped);
        }
    }
    Ok(needed)
}
