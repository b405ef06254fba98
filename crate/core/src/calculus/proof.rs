//! The rule Parallel.

use crate::language::Value;
use crate::program::{Holder, Next, Program, Thread};

use super::{Configuration, Derivation, EventId, LocalEvent, Pairing, Violation};

/// `[Ini] S₁ ‖ … ‖ Sₙ [E_C]`, with the linearisation that shows `C` to be interference free.
#[derive(Clone, Debug)]
pub struct Proof<'p> {
    threads: Vec<Derivation<'p>>,
    configuration: Configuration,
    order: Vec<EventId>,
    values: Vec<Value>,
}

impl<'p> Proof<'p> {
    /// `order` lists the memory events of the configuration that `pairing` gives.
    pub fn parallel(
        program: &'p Program,
        mut threads: Vec<Derivation<'p>>,
        pairing: &Pairing,
        order: Vec<EventId>,
    ) -> Result<Self, Violation> {
        let is_whole = |(derivation, thread): (&mut Derivation, &Thread)| {
            std::ptr::eq(derivation.thread(), thread) && derivation.upcoming() == Next::End
        };
        if threads.len() != program.threads.len() || !threads.iter_mut().zip(&program.threads).all(is_whole) {
            return Err(Violation::Unfinished);
        }
        let configuration = Configuration::new(&Derivation::structures(&threads), pairing)?;
        configuration.check_order(&order)?;

        let writes = || order.iter().filter_map(|&event| configuration.structure().label(event).write());
        let values = program.observe(&|holder| match holder {
            Holder::Register(register) => {
                let owner = threads.iter().find(|it| it.thread().registers.contains(&register.index()));
                owner.map_or(Value::ZERO, |owner| owner.register(register))
            }
            Holder::Location(location) => {
                let last = writes().rfind(|write| write.location == location);
                last.map_or(program.names.location(location).initial, |write| write.value)
            }
        });
        Ok(Self { threads, configuration, order, values })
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
