//! The reason why one choice of outlines and pairing has no interference-free configuration.

use kernel::{Configuration, Derivation, EventId, LocalEvent, Pairing, Restriction, Structure, Violation};
use program::Program;
use program::limits::{Limit, Meter};
use search::{Constraint, unsatisfiable_core};

use super::accesses::shortest_path;

/// Whole outlines of all threads that do not fit together.
#[derive(Clone, Debug)]
pub struct Attempt<'p> {
    pub threads: Vec<Derivation<'p>>,
    /// It leaves out the reads that have no partner.
    pub pairing: Pairing,
    /// Absent if the pairing gives none. A failure's `EventId`s are its events.
    pub configuration: Option<Configuration>,
    pub failure: Failure,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    NoPartner(LocalEvent),
    /// Two reads of one thread, paired with the same `ff`.
    SharedPartner(LocalEvent, LocalEvent),
    /// Each event flows directly to the next, and the last to the first.
    Cycle(Vec<EventId>),
    /// No order meets all these constraints. The steps lead to a contradiction; there are none if that takes a case split.
    NoOrder {
        constraints: Vec<Constraint>,
        steps: Vec<Inference>,
    },
}

/// Where a constraint puts a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inference {
    pub constraint: Constraint,
    pub write: EventId,
    pub position: Position,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// Before the restriction's start, or before the last write.
    Before,
    /// After the restriction's end.
    After,
    /// Inside the restriction, or after the last write: the contradiction.
    Forbidden,
}

/// Says why the pairing fails, given that no order meets `constraints` in it.
pub fn diagnose<'p>(
    program: &'p Program,
    threads: &[Derivation<'p>],
    pairing: &Pairing,
    constraints: &[Constraint],
    meter: &mut Meter,
) -> Result<Option<Attempt<'p>>, Limit> {
    let (configuration, failure) = match Configuration::new(&Derivation::structures(threads), pairing) {
        Err(Violation::Unsynchronised(read)) => (None, Failure::NoPartner(read)),
        Err(Violation::SharedPartner(first, second)) => (None, Failure::SharedPartner(first, second)),
        Err(_) => return Ok(None),
        Ok(configuration) => {
            let failure = match cycle_in(&configuration) {
                Some(cycle) => Failure::Cycle(cycle),
                None => {
                    let constraints = unsatisfiable_core(program, &configuration, constraints, meter)?;
                    Failure::NoOrder {
                        steps: contradiction(configuration.structure(), &constraints, meter)?,
                        constraints,
                    }
                }
            };
            (Some(configuration), failure)
        }
    };
    Ok(Some(Attempt { threads: threads.to_vec(), pairing: pairing.clone(), configuration, failure }))
}

/// A shortest cycle.
pub fn cycle_in(configuration: &Configuration) -> Option<Vec<EventId>> {
    let on_cycles = configuration.memory_events().filter(|&event| configuration.structure().flows(event, event));
    let mut cycle = on_cycles.take(32).filter_map(|event| path(configuration, event, event)).min_by_key(Vec::len)?;
    cycle.pop();
    Some(cycle)
}

/// A shortest path of one or more direct flows, with both its ends.
pub fn path(configuration: &Configuration, from: EventId, to: EventId) -> Option<Vec<EventId>> {
    let mut edges = vec![Vec::new(); configuration.structure().size()];
    configuration.flows().iter().for_each(|&(from, to)| edges[from].push(to.index()));
    let path = shortest_path(&edges, from.index(), to.index())?;
    Some(path.into_iter().map(EventId).collect())
}

/// The forced steps to a contradiction, without those that it does not need.
fn contradiction(
    structure: &Structure,
    constraints: &[Constraint],
    meter: &mut Meter,
) -> Result<Vec<Inference>, Limit> {
    let location = |event| structure.label(event).write().map(|write| write.location);
    let concerned = |constraint: Constraint| {
        structure.events().filter(move |&write| match constraint {
            Constraint::Restriction(it) => location(write) == Some(it.location) && write != it.from && write != it.to,
            Constraint::Last(last) => location(write) == location(last) && write != last,
        })
    };
    let mut pairs: Vec<(Constraint, EventId)> =
        constraints.iter().flat_map(|&it| concerned(it).map(move |write| (it, write))).collect();
    let mut steps = infer(structure, &pairs, meter)?;
    for step in steps.clone() {
        let fewer: Vec<_> = pairs.iter().copied().filter(|&pair| pair != (step.constraint, step.write)).collect();
        let shorter = infer(structure, &fewer, meter)?;
        if !shorter.is_empty() {
            (pairs, steps) = (fewer, shorter);
        }
    }
    Ok(steps)
}

/// Empty unless the steps end in a contradiction.
fn infer(structure: &Structure, pairs: &[(Constraint, EventId)], meter: &mut Meter) -> Result<Vec<Inference>, Limit> {
    let (mut known, mut steps) = (structure.clone(), Vec::new());
    loop {
        meter.spend((pairs.len() + structure.size()) / 64)?;
        let forced = || {
            pairs.iter().filter_map(|&(constraint, write)| {
                Some(Inference { constraint, write, position: position(&known, constraint, write)? })
            })
        };
        let Some(step) = forced().find(|step| step.position == Position::Forbidden).or_else(|| forced().next()) else {
            return Ok(Vec::new());
        };
        steps.push(step);
        match (step.position, step.constraint) {
            (Position::Forbidden, _) => return Ok(steps),
            (Position::After, Constraint::Restriction(Restriction { to, .. })) => known.add_flow(to, step.write),
            (_, Constraint::Restriction(Restriction { from, .. }) | Constraint::Last(from)) => {
                known.add_flow(step.write, from)
            }
        }
    }
}

/// What the constraint newly forces.
fn position(known: &Structure, constraint: Constraint, write: EventId) -> Option<Position> {
    match constraint {
        Constraint::Last(last) if known.flows(last, write) => Some(Position::Forbidden),
        Constraint::Last(last) => (!known.flows(write, last)).then_some(Position::Before),
        Constraint::Restriction(Restriction { from, to, .. }) => {
            match (known.flows(from, write), known.flows(write, to)) {
                _ if known.flows(write, from) || known.flows(to, write) => None,
                (true, true) => Some(Position::Forbidden),
                (true, false) => Some(Position::After),
                (false, true) => Some(Position::Before),
                (false, false) => None,
            }
        }
    }
}
