//! The rule Parallel (section 5.2). By Theorem 1, the program has the run that its conclusion describes.

use program::language::{Loc, Value};
use program::{Holder, Next, Program, Reg};

use super::halt::{self, Halt};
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
        // `[Ini] Sᵢ [Eᵢ]` for each i. Only a final state needs the whole of each Sᵢ.
        if !are_threads_of(program, &threads) {
            return Err(Violation::Unfinished);
        }
        let have_ended = threads.iter_mut().all(|derivation| derivation.upcoming() == Next::End);
        if matches!(aim, Aim::State(_)) && !have_ended {
            return Err(Violation::Unfinished);
        }

        // The Eᵢ are synchronisable, and C is interference free.
        let configuration = Configuration::new(&Derivation::structures(&threads), pairing)?;
        configuration.check_order(&order)?;

        // The run is of the kind that is claimed.
        let final_value = |location| final_value(program, &configuration, &order, location);
        let values = program.observe(&|holder| match holder {
            Holder::Register(register) => register_value(&threads, register),
            Holder::Location(location) => final_value(location),
        });
        let halt = match &aim {
            Aim::State(goal) if goal.holds(&values) == Ok(true) => None,
            Aim::State(_) => return Err(Violation::MissesAim),
            Aim::Failure => Some(halt::failure(&mut threads).ok_or(Violation::MissesAim)?),
            Aim::Hang => Some(halt::hang(&mut threads, &final_value).ok_or(Violation::MissesAim)?),
            Aim::Fault => Some(halt::fault(&mut threads).ok_or(Violation::MissesAim)?),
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

    /// `None` if the aim is a final state.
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
        let merged = self.configuration.merged(event);
        self.order.iter().position(|&listed| listed == merged)
    }

    /// The final values of all the program's observed names.
    pub fn values(&self) -> &[Value] {
        &self.values
    }
}

/// Whether the derivations are of this very program's threads, each in its place.
fn are_threads_of(program: &Program, derivations: &[Derivation]) -> bool {
    let mut pairs = derivations.iter().zip(&program.threads);
    derivations.len() == program.threads.len()
        && pairs.all(|(derivation, thread)| std::ptr::eq(derivation.thread(), thread))
}

/// `⟦a⟧` in the assertion of the register's thread.
fn register_value(threads: &[Derivation], register: Reg) -> Value {
    let owner = threads.iter().find(|derivation| derivation.thread().registers.contains(&register.index()));
    owner.map_or(Value::ZERO, |owner| owner.register(register))
}

/// What the last write to the location has written.
fn final_value(program: &Program, configuration: &Configuration, order: &[EventId], location: Loc) -> Value {
    let mut writes = order.iter().filter_map(|&event| configuration.structure().label(event).write());
    match writes.rfind(|write| write.location == location) {
        Some(last) => last.value,
        None => program.names.location(location).initial,
    }
}
