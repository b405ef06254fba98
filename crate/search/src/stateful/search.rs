//! Goes through the system's states breadth first, and looks at those in which every thread can stop.

use itertools::Itertools;
use kernel::ThreadId;
use program::language::Value;
use program::limits::{Limit, Meter};
use program::{FinalState, Holder};

use crate::query::{Halts, Query, QueryResult, Wants};
use crate::symmetry::Symmetry;
use crate::threads::owner_of;
use crate::witness::Witness;

use super::GiveUp;
use super::automaton::{Exit, ThreadState, ThreadStateId};
use super::retrace::{ThreadEnd, retrace};
use super::system::{State, System};
use super::table::{StateId, StateTable};

const MOST_BYTES: usize = 200 << 20;

pub struct StatefulSearch<'p> {
    query: Query<'p>,
    system: System<'p>,
    table: StateTable,
    /// The state in hand. Those before it in the table are done with.
    current: StateId,
    has_given_up: bool,

    /// Those that it has found since the last report.
    final_states: Vec<FinalState>,
    reached: Option<Witness>,
    halts: Halts,
    /// In some state every thread has ended.
    has_ended: bool,
}

impl<'p> StatefulSearch<'p> {
    /// `None` for a program that it cannot handle.
    pub fn new(query: Query<'p>, meter: &mut Meter) -> Option<Self> {
        let seeks_failure = query.seeks_halts && query.space.program.has_assert();
        let mut system = System::new(query.space, seeks_failure, meter).ok()?;
        let table = StateTable::new(&system.start());
        Some(Self {
            query,
            system,
            table,
            current: StateId::START,
            has_given_up: false,
            final_states: Vec::new(),
            reached: None,
            halts: Halts::default(),
            has_ended: false,
        })
    }

    /// With no loop, no atomic and only constants to store, the stateless search has little to repeat.
    pub fn may_pay_off(&self) -> bool {
        self.system.program.has_loop() || self.system.has_dependent_write()
    }

    pub fn is_finished(&self) -> bool {
        self.current == self.table.end() && !self.has_given_up
    }

    pub fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    /// Goes on until it is finished, or pauses once the meter has passed `pause_at`.
    pub fn run(&mut self, meter: &mut Meter, pause_at: u64) {
        let ran = self.try_to_run(meter, pause_at);
        let is_too_large = self.table.bytes() + self.system.bytes() > MOST_BYTES;
        self.has_given_up |= ran.is_err() || is_too_large;
    }

    fn try_to_run(&mut self, meter: &mut Meter, pause_at: u64) -> Result<(), GiveUp> {
        let mut state = Vec::new();
        let mut successor = Vec::new();
        let mut actions = Vec::new();
        while self.current != self.table.end() && meter.steps() <= pause_at {
            self.table.state(self.current).clone_into(&mut state);
            if self.system.thread_states(&state).all(ThreadState::may_stop) {
                self.look_at_stop(&state, meter)?;
            }
            actions.clear();
            self.system.list_actions(&state, &mut actions, meter)?;
            meter.spend((1 + actions.len()) * (1 + state.len() / 24))?;
            for action in &actions {
                successor.clone_from(&state);
                self.system.apply(&mut successor, action);
                self.system.normalise(&mut successor);
                self.table.add(&successor, self.current);
            }
            self.current = self.current.next();
        }
        Ok(())
    }

    /// Hands over what it has found.
    pub fn report(&mut self, result: &mut QueryResult, symmetry: &Symmetry, meter: &mut Meter) -> Result<(), Limit> {
        result.absorb(&self.halts, &self.reached, self.has_ended);
        result.add_states(self.final_states.drain(..), symmetry, self.system.program, meter)
    }

    /// Notes the final states, the hang and the failure that the current state has.
    fn look_at_stop(&mut self, state: &State, meter: &mut Meter) -> Result<(), GiveUp> {
        if self.system.thread_states(state).all(ThreadState::may_end) {
            self.has_ended = true;
            if self.query.wants != Wants::NoState && self.reached.is_none() {
                self.note_final_states(state, meter)?;
            }
        }
        if !self.query.seeks_halts {
            return Ok(());
        }
        if self.halts.hang.is_none()
            && let Some(ends) = self.ends_in_hang(state, meter)?
        {
            self.halts.hang = Some(self.witness(ends, meter)?);
        }
        if self.halts.failure.is_none() && self.system.thread_states(state).any(ThreadState::may_fail) {
            let ends = self.system.thread_states(state).map(end_in_failure).collect();
            self.halts.failure = Some(self.witness(ends, meter)?);
        }
        Ok(())
    }

    /// An execution that leads to the current state, and in which the threads stop so.
    fn witness(&mut self, ends: Vec<ThreadEnd>, meter: &mut Meter) -> Result<Witness, GiveUp> {
        retrace(&mut self.system, &self.table, self.current, ends, meter)
    }

    /// How each thread stops, if some wait for ever and all others end.
    fn ends_in_hang(&self, state: &State, meter: &mut Meter) -> Result<Option<Vec<ThreadEnd>>, GiveUp> {
        let memory = |location| self.system.memory(state, location);
        let mut ends = Vec::new();
        for (thread, thread_state) in ThreadId::enumerate(self.system.thread_states(state)) {
            meter.spend(if thread_state.may_idle { 4 } else { 0 })?;
            let automaton = self.system.automaton(thread);
            if thread_state.may_idle && automaton.waits_for_ever(ThreadStateId(state[thread]), &memory) {
                ends.push(ThreadEnd::WaitsForEver);
            } else if thread_state.may_end() {
                ends.push(ThreadEnd::Exit(thread_state.exits[0].clone()));
            } else {
                return Ok(None);
            }
        }
        Ok(ends.contains(&ThreadEnd::WaitsForEver).then_some(ends))
    }

    /// There is one for each way to choose the final registers of every thread.
    fn note_final_states(&mut self, state: &State, meter: &mut Meter) -> Result<(), GiveUp> {
        let program = self.system.program;
        let wanted = self.query.space.wanted;
        let mut reaching_ends = None;
        for registers in final_registers(&self.system, state)? {
            meter.spend(4 + program.observed.len() / 8 + wanted.map_or(0, |goal| goal.cost))?;
            let mut values = observed_values(&self.system, state, &registers);
            if let Some(goal) = wanted
                && !goal.holds(&values).map_err(|_| GiveUp)?
            {
                continue;
            }
            if self.query.wants == Wants::OneState {
                let end = |values: &[Value]| ThreadEnd::Exit(Exit::Ended(values.to_vec()));
                reaching_ends = Some(registers.into_iter().map(end).collect());
                break;
            }
            values.truncate(program.shown);
            self.final_states.push(values);
        }
        if let Some(ends) = reaching_ends {
            self.reached = Some(self.witness(ends, meter)?);
        }
        Ok(())
    }
}

/// For a thread that can stop, in an execution in which some `assert` fails.
fn end_in_failure(thread: &ThreadState) -> ThreadEnd {
    if thread.may_fail() {
        return ThreadEnd::Exit(Exit::Failed);
    }
    match thread.exits.first() {
        Some(exit) => ThreadEnd::Exit(exit.clone()),
        None => ThreadEnd::BeforeIdlePass,
    }
}

/// Each way to choose, for every thread, the values that its observed registers end with.
fn final_registers<'a>(system: &'a System, state: &'a State) -> Result<impl Iterator<Item = Vec<&'a [Value]>>, GiveUp> {
    let options: Vec<_> = system.thread_states(state).map(ThreadState::final_registers).collect();
    let ways = options.iter().map(|own| own.clone().count()).fold(1, usize::saturating_mul);
    if ways > system.program.most_states() {
        return Err(GiveUp);
    }
    // The first thread's choice changes fastest.
    Ok(options.into_iter().rev().multi_cartesian_product().update(|registers| registers.reverse()))
}

/// `registers` has, for each thread, the values of its observed registers.
fn observed_values(system: &System, state: &State, registers: &[&[Value]]) -> Vec<Value> {
    let program = system.program;
    let mut unused = registers.to_vec();
    let mut values = Vec::with_capacity(program.observed.len());
    for observed in &program.observed {
        let value = match observed.holder {
            Holder::Location(location) => system.memory(state, location),
            Holder::Register(register) => {
                let own = &mut unused[owner_of(register, program)];
                *own.split_off_first().expect("a path ends with all its thread's observed registers")
            }
        };
        values.push(observed.width.cast(value));
    }
    values
}
