//! The rule Parallel.

use program::language::{Loc, Value};
use program::{Holder, Next, Program};

use super::stop::{Halt, failure, fault, hang};
use super::{Aim, Configuration, Derivation, EventId, LocalEvent, Pairing, Violation};

/// `[Ini] S₁ ‖ … ‖ Sₙ [E_C]`, with the linearisation that shows `C` to be interference free. It shows that its program
/// has an execution of the kind that its aim says.
#[derive(Clone, Debug)]
pub struct Proof<'p> {
    program: &'p Program,
    aim: Aim,
    threads: Vec<Derivation<'p>>,
    configuration: Configuration,
    order: Vec<EventId>,
    values: Vec<Value>,
    halt: Option<Halt>,
}

impl<'p> Proof<'p> {
    /// `order` lists the memory events of the configuration that `pairing` gives.
    pub fn parallel(
        program: &'p Program,
        aim: Aim,
        mut threads: Vec<Derivation<'p>>,
        pairing: &Pairing,
        order: Vec<EventId>,
    ) -> Result<Self, Violation> {
        let derived = threads.iter().map(|derivation| std::ptr::from_ref(derivation.thread()));
        if !derived.eq(program.threads.iter().map(std::ptr::from_ref)) {
            return Err(Violation::Unfinished);
        }
        let is_whole = threads.iter_mut().all(|derivation| derivation.upcoming() == Next::End);
        if matches!(aim, Aim::State(_)) && !is_whole {
            return Err(Violation::Unfinished);
        }
        let configuration = Configuration::new(&Derivation::structures(&threads), pairing)?;
        configuration.check_order(&order)?;

        let final_value = |location| final_value(program, &configuration, &order, location);
        let values = program.observe(&|holder| match holder {
            Holder::Register(register) => {
                let owner = threads.iter().find(|it| it.thread().registers.contains(&register.index()));
                owner.map_or(Value::ZERO, |owner| owner.register(register))
            }
            Holder::Location(location) => final_value(location),
        });
        let halt = match &aim {
            Aim::State(goal) if goal.holds(&values) == Ok(true) => None,
            Aim::State(_) => return Err(Violation::MissesAim),
            Aim::Failure => Some(failure(&mut threads).ok_or(Violation::MissesAim)?),
            Aim::Hang => Some(hang(&mut threads, &final_value).ok_or(Violation::MissesAim)?),
            Aim::Fault => Some(fault(&mut threads).ok_or(Violation::MissesAim)?),
        };
        Ok(Self { program, aim, threads, configuration, order, values, halt })
    }

    /// Whether it is about this very program, and this aim.
    pub fn shows(&self, program: &Program, aim: &Aim) -> bool {
        std::ptr::eq(self.program, program) && self.aim == *aim
    }

    pub fn aim(&self) -> &Aim {
        &self.aim
    }

    /// `None` if every thread has ended.
    pub fn halt(&self) -> Option<&Halt> {
        self.halt.as_ref()
    }

    pub fn threads(&self) -> &[Derivation<'p>] {
        &self.threads
    }

    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    /// The linearisation, from `ini` on.
    pub fn order(&self) -> &[EventId] {
        &self.order
    }

    /// ψ of a thread's `ini`, `rd` or `ff`.
    pub fn timestamp(&self, event: LocalEvent) -> Option<usize> {
        self.order.iter().position(|&it| it == self.configuration.merged(event))
    }

    /// The final values of all the program's observed names.
    pub fn values(&self) -> &[Value] {
        &self.values
    }
}

fn final_value(program: &Program, configuration: &Configuration, order: &[EventId], location: Loc) -> Value {
    let mut writes = order.iter().filter_map(|&event| configuration.structure().label(event).write());
    let last = writes.rfind(|write| write.location == location);
    last.map_or(program.names.location(location).initial, |write| write.value)
}
