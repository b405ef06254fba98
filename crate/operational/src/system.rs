//! The concurrent program state `⟨T, M⟩`, and the rule Program Step, for running a program one step at a time.

use program::language::{Address, Expr, Loc, Value};
use program::limits::{self, Limit, Meter, Watcher};
use program::{FinalState, Holder, Next, Node, Op, Program};

use super::alone::{Aim, Obstacle, prospects};
use super::memory::{Memory, Message};
use super::state::ThreadState;
use super::step::{Refusal, Slot, Step, Write};

/// A run by hand may pass the loop bound, so a certification that the bound cuts is tried again with this one.
const MORE_PASSES: u32 = 200;
/// The steps spent on a search that only adds to what the loop bound gives, or to the promises on offer.
const EXTRA_EFFORT: u64 = 20_000;

/// A step of the thread with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Promise(Message),
    Step(usize, Step),
}

impl Action {
    pub fn thread(self) -> usize {
        match self {
            Action::Promise(message) => message.thread,
            Action::Step(thread, _) => thread,
        }
    }
}

/// Why an action is not enabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocked {
    Refused(Refusal),
    /// After it, no run of the thread alone would fulfil all its promises. With `cut`, none within the loop bound.
    Uncertifiable {
        obstacle: Obstacle,
        message: Message,
        cut: bool,
    },
    Limit(Limit),
}

#[derive(Clone, Debug)]
pub struct System<'p> {
    pub program: &'p Program,
    pub memory: Memory,
    /// Each cursor rests at its thread's next statement, and counts no passes.
    pub threads: Vec<ThreadState>,
}

impl<'p> System<'p> {
    pub fn initial(program: &'p Program) -> Self {
        let mut threads: Vec<_> = (0..program.threads.len()).map(|it| ThreadState::initial(program, it)).collect();
        threads.iter_mut().for_each(|state| rest(state, program));
        Self { program, memory: Memory::default(), threads }
    }

    /// `Cut` stands for a loop with no statement in it.
    pub fn next(&self, thread: usize) -> Next<'p> {
        self.program.threads[thread].next(&mut self.threads[thread].cursor.clone(), 0)
    }

    /// Program Step. A blocked action changes nothing.
    pub fn perform(&mut self, action: Action, meter: &mut Meter) -> Result<(), Blocked> {
        let (state, memory) = self.after(action, meter)?;
        self.threads[action.thread()] = state;
        self.memory = memory;
        Ok(())
    }

    /// Why the action is not enabled.
    pub fn blocks(&self, action: Action, meter: &mut Meter) -> Option<Blocked> {
        self.after(action, meter).err()
    }

    /// What the step writes if the thread's own rule allows it, whether or not it can be certified.
    pub fn written(&self, thread: usize, step: Step) -> Option<Write> {
        self.threads[thread].clone().take(self.next(thread), step, &self.memory, self.program).ok()?
    }

    fn after(&self, action: Action, meter: &mut Meter) -> Result<(ThreadState, Memory), Blocked> {
        let state = self.threads.get(action.thread()).ok_or(Blocked::Refused(Refusal::Inapplicable))?;
        let (mut state, mut memory) = (state.clone(), self.memory.clone());
        match action {
            Action::Promise(message) => _ = state.promise(message.location, message.value, &mut memory),
            Action::Step(thread, step) => {
                let write = state.take(self.next(thread), step, &memory, self.program).map_err(Blocked::Refused)?;
                memory.0.extend(write.filter(|_| step.slot == Some(Slot::New)).map(|write| write.message));
                rest(&mut state, self.program);
            }
        }
        if let Some(found) = state.guess {
            return Err(Blocked::Refused(Refusal::Finds(found)));
        }
        if let Some((fault, _)) = state.fault {
            return Err(Blocked::Refused(Refusal::Fault(fault)));
        }
        if memory.0.len() > limits::EVENTS {
            return Err(Blocked::Limit(Limit::Events));
        }
        self.certify(&state, &memory, meter)?;
        Ok((state, memory))
    }

    fn certify(&self, state: &ThreadState, memory: &Memory, meter: &mut Meter) -> Result<(), Blocked> {
        let Some(&first) = state.promises.first() else { return Ok(()) };
        let search =
            |passes, meter: &mut Meter| prospects(state.clone(), memory, self.program, passes, Aim::Certify, meter);
        let found = search(self.program.unroll, meter).map_err(Blocked::Limit)?;
        let cut = found.cut_with_promises;
        if found.certifiable || cut && search(MORE_PASSES, &mut Meter::new(&mut Effort)).is_ok_and(|it| it.certifiable)
        {
            return Ok(());
        }
        if found.too_long {
            return Err(Blocked::Limit(Limit::Events));
        }
        let obstacle = found.obstacle.unwrap_or(Obstacle { promise: first, bound: None });
        Err(Blocked::Uncertifiable { obstacle, message: memory.0[obstacle.promise as usize - 1], cut })
    }

    /// The steps of the thread's next statement, and then the promises worth trying. Not all of them are enabled.
    pub fn actions(&self, thread: usize) -> Vec<Action> {
        let steps = self.threads[thread].all_steps(self.next(thread), &self.memory, self.program);
        let mut actions: Vec<Action> = steps.into_iter().map(|step| Action::Step(thread, step)).collect();
        for promise in self.likely_writes(thread).into_iter().map(Action::Promise) {
            if !actions.contains(&promise) {
                actions.push(promise);
            }
        }
        actions
    }

    /// What the thread writes when it runs on alone, and what the text suggests that it might.
    fn likely_writes(&self, thread: usize) -> Vec<Message> {
        let (program, state) = (self.program, &self.threads[thread]);
        let effort = &mut Effort;
        let found =
            prospects(state.clone(), &self.memory, program, program.unroll, Aim::Everything, &mut Meter::new(effort));
        let mut writes = found.map_or(Vec::new(), |found| [found.promisable, found.premature].concat());
        let code = &program.threads[thread];
        let is_open = |message: &Message| state.promises.iter().any(|&open| self.memory.get(open) == Some(message));
        let (guess, mut has_loaded) = (Value::Int(value_in_goal(program).unwrap_or(1)), false);
        for node in &code.code {
            has_loaded |= matches!(node, Node::Do(op) if op.loads());
            let Node::Do(Op::Store { access, value } | Op::StoreExclusive { access, value, .. }) = node else {
                continue;
            };
            let &Address::Direct(location) = &access.address else { continue };
            let mut has_register = false;
            value.for_each_register(|_| has_register = true);
            if has_register && !has_loaded {
                continue;
            }
            // With the goal's value in every register, a store of what was loaded gives the promise out of thin air.
            let Ok(value) = value.evaluate(&|_| guess) else { continue };
            let message = Message { location, value: access.width.stored(value), thread };
            if code.may_store(state.cursor.at, location) && !is_open(&message) {
                writes.push(message);
            }
        }
        writes
    }

    /// The values of all observed names, once every thread has ended with no open promise.
    pub fn final_values(&self) -> Option<FinalState> {
        let has_ended = |state: &ThreadState| state.promises.is_empty() && self.next(state.thread) == Next::End;
        self.threads.iter().all(has_ended).then(|| self.program.observe(&|holder| self.value_of(holder)))
    }

    fn value_of(&self, holder: Holder) -> Value {
        match holder {
            Holder::Location(location) => self.memory.final_value(location, self.program),
            Holder::Register(register) => {
                let owner = self.program.threads.iter().position(|it| it.registers.contains(&register.index()));
                owner.map_or(Value::ZERO, |owner| self.threads[owner][register].value)
            }
        }
    }

    pub fn locations(&self) -> impl Iterator<Item = Loc> + use<> {
        (0..self.program.names.locations.len() as u32).map(Loc)
    }
}

/// The first number in the goal that is not 0.
fn value_in_goal(program: &Program) -> Option<i64> {
    let mut found = None;
    program.goal().expr.walk(&mut |part| {
        if let &Expr::Int(value) = part
            && value != 0
        {
            found.get_or_insert(value);
        }
    });
    found
}

/// Moves the cursor to the next statement, through any pass of a loop.
fn rest(state: &mut ThreadState, program: &Program) {
    let code = &program.threads[state.thread];
    for _ in 0..code.code.len() {
        if !matches!(code.next(&mut state.cursor, 0), Next::Cut) {
            return;
        }
        code.exceed_bound(&mut state.cursor);
    }
}

struct Effort;

impl Watcher for Effort {
    fn keep_going(&mut self, steps: u64) -> bool {
        steps < EXTRA_EFFORT
    }
}
