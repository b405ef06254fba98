//! Finds a configuration's linearisation, or the few constraints on it that cannot all be met.

use kernel::{Configuration, EventId, INI, Restriction};
use program::Program;
use program::bitset::BitSet;
use program::language::Loc;
use program::limits::{Limit, Meter};

use crate::order_solver::{OrderSolver, Vertex};
use crate::threads::thread_ids;

/// Past this many stores, nobody reads their order.
const MOST_KEPT_IN_PROGRAM_ORDER: usize = 100;

/// What a linearisation has to respect besides the flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    Restriction(Restriction),
    /// This `ff` is the last on its location, which gives the location its final value.
    Last(EventId),
}

/// An order for the configuration's memory events that meets the constraints, if there is one.
pub fn linearise(
    program: &Program,
    configuration: &Configuration,
    constraints: &[Constraint],
    meter: &mut Meter,
) -> Result<Option<Vec<EventId>>, Limit> {
    let size = configuration.structure().size();
    meter.spend(size * (1 + size / 128))?;
    let mut order = MemoryOrder::new(program, configuration, configuration.memory_events().collect());
    if !order.solve(constraints, meter)? {
        return Ok(None);
    }
    if order.events.len() <= MOST_KEPT_IN_PROGRAM_ORDER {
        order.prefer_program_order(program);
    }
    let vertices = order.solver.linear_extension();
    Ok(Some(vertices.into_iter().map(|vertex| order.events[vertex.index()]).collect()))
}

/// Whether `ini` and these memory events, taken alone, have an order that respects their flows and restrictions.
pub fn can_order(
    program: &Program,
    configuration: &Configuration,
    events: &[EventId],
    meter: &mut Meter,
) -> Result<bool, Limit> {
    let is_taken = |event: &EventId| *event == INI || events.contains(event);
    let restrictions = configuration.structure().restrictions().iter().copied();
    let among_them = restrictions.filter(|it| is_taken(&it.from) && is_taken(&it.to));
    let mut order = MemoryOrder::new(program, configuration, configuration.memory_events().filter(is_taken).collect());
    order.solve(&Vec::from_iter(among_them.map(Constraint::Restriction)), meter)
}

/// Of constraints that no order meets, a subset that none meets either, and from which none can be dropped.
pub fn unsatisfiable_core(
    program: &Program,
    configuration: &Configuration,
    constraints: &[Constraint],
    meter: &mut Meter,
) -> Result<Vec<Constraint>, Limit> {
    let mut core = constraints.to_vec();
    for index in (0..core.len()).rev() {
        let dropped = core.remove(index);
        if linearise(program, configuration, &core, meter)?.is_some() {
            core.insert(index, dropped);
        }
    }
    Ok(core)
}

/// The order of a configuration's memory events, in the making.
struct MemoryOrder<'c> {
    configuration: &'c Configuration,
    /// By vertex. They are sorted, so `ini` is the first.
    events: Vec<EventId>,
    solver: OrderSolver,
}

impl<'c> MemoryOrder<'c> {
    fn new(program: &Program, configuration: &'c Configuration, events: Vec<EventId>) -> Self {
        let mut order = Self { configuration, events, solver: OrderSolver::new(program.names.locations.len()) };
        for &event in &order.events[1..] {
            let location = order.location(event);
            order.solver.add_vertex(&BitSet::new(), location);
        }
        order
    }

    fn solve(&mut self, constraints: &[Constraint], meter: &mut Meter) -> Result<bool, Limit> {
        let is_consistent = self.add_flows() && constraints.iter().all(|&constraint| self.add_constraint(constraint));
        Ok(is_consistent && self.solver.solve(meter)?)
    }

    fn vertex(&self, event: EventId) -> Vertex {
        Vertex::new(self.events.partition_point(|&other| other < event))
    }

    fn location(&self, event: EventId) -> Option<Loc> {
        let write = self.configuration.structure().label(event).write()?;
        Some(write.location)
    }

    /// `false` if they have a cycle.
    fn add_flows(&mut self) -> bool {
        let structure = self.configuration.structure();
        for (to_index, &to) in self.events.iter().enumerate() {
            // Latest first, as that mostly implies the others.
            for (from_index, &from) in self.events.iter().enumerate().rev() {
                if structure.flows(from, to) && !self.solver.require(Vertex::new(from_index), Vertex::new(to_index)) {
                    return false;
                }
            }
        }
        true
    }

    /// `false` if it closes a cycle at once.
    fn add_constraint(&mut self, constraint: Constraint) -> bool {
        match constraint {
            Constraint::Restriction(Restriction { from, location, to }) => {
                self.solver.restrict(self.vertex(from), self.vertex(to), location);
            }
            Constraint::Last(last) => {
                for &other in &self.events {
                    let is_rival = other != last && self.location(other) == self.location(last);
                    if is_rival && !self.solver.require(self.vertex(other), self.vertex(last)) {
                        return false;
                    }
                }
            }
        }
        true
    }

    /// Puts each store after its thread's previous one where it may be, so that no reordering shows which the run can do
    /// without.
    fn prefer_program_order(&mut self, program: &Program) {
        for thread in thread_ids(program) {
            // Each of the thread's stores, after its event in the thread's own structure, which tells the program order.
            let mut stores: Vec<(EventId, Vertex)> = Vec::new();
            for (index, &event) in self.events.iter().enumerate() {
                let write = self.configuration.structure().label(event).write();
                if write.is_some_and(|write| write.thread == program.threads[thread].number)
                    && let Some(local) = self.configuration.components(event).find(|local| local.thread == thread)
                {
                    stores.push((local.event, Vertex::new(index)));
                }
            }
            stores.sort_unstable();
            for pair in stores.windows(2) {
                // A pair that would close a cycle is left as it is.
                let _ = self.solver.require(pair[0].1, pair[1].1);
            }
        }
    }
}
