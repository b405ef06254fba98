//! The rule Parallel.

use crate::language::{Loc, Value};
use crate::program::{Holder, Next, Program, Thread};

use super::stop::{Halt, halt};
use super::{Configuration, Derivation, EventId, LocalEvent, Pairing, Violation};

/// `[Ini] S₁ ‖ … ‖ Sₙ [E_C]`, with the linearisation that shows `C` to be interference free.
#[derive(Clone, Debug)]
pub struct Proof<'p> {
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
        mut threads: Vec<Derivation<'p>>,
        pairing: &Pairing,
        order: Vec<EventId>,
    ) -> Result<Self, Violation> {
        if threads.iter_mut().any(|derivation| derivation.upcoming() != Next::End) {
            return Err(Violation::Unfinished);
        }
        Self::of_parts(program, threads, pairing, order)
    }

    /// The same for an execution that halts short of a final state.
    pub(crate) fn halting(
        program: &'p Program,
        threads: Vec<Derivation<'p>>,
        pairing: &Pairing,
        order: Vec<EventId>,
    ) -> Result<Self, Violation> {
        let mut proof = Self::of_parts(program, threads, pairing, order)?;
        let final_value = |location| final_value(program, &proof.configuration, &proof.order, location);
        proof.halt = Some(halt(&mut proof.threads, &final_value).ok_or(Violation::Unfinished)?);
        Ok(proof)
    }

    fn of_parts(
        program: &'p Program,
        threads: Vec<Derivation<'p>>,
        pairing: &Pairing,
        order: Vec<EventId>,
    ) -> Result<Self, Violation> {
        let is_of = |(derivation, thread): (&Derivation, &Thread)| std::ptr::eq(derivation.thread(), thread);
        if threads.len() != program.threads.len() || !threads.iter().zip(&program.threads).all(is_of) {
            return Err(Violation::Unfinished);
        }
        let configuration = Configuration::new(&Derivation::structures(&threads), pairing)?;
        configuration.check_order(&order)?;
        let values = program.observe(&|holder| match holder {
            Holder::Register(register) => {
                let owner = threads.iter().find(|it| it.thread().registers.contains(&register.index()));
                owner.map_or(Value::ZERO, |owner| owner.register(register))
            }
            Holder::Location(location) => final_value(program, &configuration, &order, location),
        });
        Ok(Self { threads, configuration, order, values, halt: None })
    }

    /// `None` if every thread has ended.
    pub(crate) fn halt(&self) -> Option<&Halt> {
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
