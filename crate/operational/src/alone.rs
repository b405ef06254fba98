//! Every run of one thread alone in a memory. These runs certify its promises, show what it may promise next, and once
//! all promises are made, give its final registers (Pulte et al., sections 4.3 and 7).

use program::language::{Fault, Loc, Value};
use program::limits::{self, Limit, Meter};
use program::{Cut, FinalState, Holder, Next, Program, RunFault, Trail, Wait, WaitingLoad};
use rustc_hash::FxHashSet;

use super::memory::{Memory, Message, Timestamp};
use super::passes::{Pending, arrival};
use super::state::{Bound, Cause, ThreadState, View};
use super::step::{Refusal, Slot, Step, Steps};

/// Looking for repeated states costs more than it saves until a search has taken this many steps.
const STEPS_BEFORE_MERGING: usize = 500;
/// The room for states to merge with, in bytes.
const MERGING_ROOM: usize = 32 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// Stop at the first run that fulfils every promise.
    Certify,
    Everything,
    /// The same from the thread's start, where a run ends when it completes an idle pass.
    WithoutIdlePasses,
}

/// Why a run leaves a promise open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Obstacle {
    pub promise: Timestamp,
    /// The view that has passed it. `None` if the run comes to no store that writes it.
    pub bound: Option<Bound>,
}

/// What a thread can do alone. A run is *closed* while it adds nothing to the memory and guesses nothing.
#[derive(Clone, Debug, Default)]
pub struct Prospects {
    /// Some run fulfils every promise.
    pub certifiable: bool,
    /// Otherwise, what stopped the run that came nearest.
    pub obstacle: Option<Obstacle>,
    /// The loop bound stopped a run that had open promises.
    pub cut_with_promises: bool,
    /// The writes of certifying runs that no view keeps from being promised now.
    pub promisable: Vec<Message>,
    /// The other new writes of any run.
    pub premature: Vec<Message>,
    /// A closed run fulfils every promise. The remaining fields are about such runs.
    pub settles: bool,
    /// The thread's observed registers at its end, in the order of `Program::observed`.
    pub finals: Vec<FinalState>,
    pub cut: Option<Cut>,
    /// It can repeat an idle pass for ever in this memory.
    pub waits: bool,
    /// It can come to an `assert` that is false.
    pub fails: bool,
    pub fault: Option<RunFault>,
    /// A run was dropped for its length.
    pub too_long: bool,
}

/// `passes` bounds each loop.
pub fn prospects(
    start: ThreadState,
    memory: &Memory,
    program: &Program,
    passes: u32,
    aim: Aim,
    meter: &mut Meter,
) -> Result<Prospects, Limit> {
    let mut search = Search {
        program,
        passes,
        aim,
        given: memory.end(),
        memory: memory.clone(),
        promisable: Vec::new(),
        recorded: 0,
        forks: Vec::new(),
        steps: 0,
        seen: FxHashSet::default(),
        finals: FxHashSet::default(),
        nearest: usize::MAX,
        found: Prospects::default(),
    };
    search.follow(start, Trail::default(), 0, meter)?;
    while let Some(mut fork) = search.forks.pop() {
        if aim == Aim::Certify && search.found.certifiable {
            break;
        }
        meter.spend(1 + fork.state.size() / 4096)?;
        let Fork { next, length, end, .. } = fork;
        let mut trail = fork.trail.clone();
        let step = fork.steps[fork.tried];
        fork.tried += 1;
        let mut state = if fork.tried == fork.steps.len() {
            fork.state
        } else {
            let state = fork.state.clone();
            search.forks.push(fork);
            state
        };
        search.memory.0.truncate(end as usize);
        search.promisable.truncate((end - search.given) as usize);
        search.recorded = search.recorded.min(search.promisable.len());
        if search.take(&mut state, &mut trail, next, step) && search.is_new(&state) {
            search.follow(state, trail, length + 1, meter)?;
        }
    }
    search.found.finals = search.finals.into_iter().collect();
    Ok(search.found)
}

/// A state with steps that are still to be tried. The memory then ended at `end`.
struct Fork<'p> {
    state: ThreadState,
    trail: Trail<Value>,
    next: Next<'p>,
    steps: Steps,
    tried: usize,
    length: usize,
    end: Timestamp,
}

struct Search<'p> {
    program: &'p Program,
    passes: u32,
    aim: Aim,
    /// The end of the memory that the search was given. The current run's new writes follow it.
    given: Timestamp,
    memory: Memory,
    /// For each new write, whether its views lie within the given memory.
    promisable: Vec<bool>,
    /// How many of those `found` has had.
    recorded: usize,
    forks: Vec<Fork<'p>>,
    steps: usize,
    seen: FxHashSet<(ThreadState, Vec<Message>, Vec<bool>)>,
    finals: FxHashSet<FinalState>,
    /// The rank of `found.obstacle`; lower is nearer to success.
    nearest: usize,
    found: Prospects,
}

impl<'p> Search<'p> {
    /// Runs on until the run ends or forks.
    fn follow(
        &mut self,
        mut state: ThreadState,
        mut trail: Trail<Value>,
        mut length: usize,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let code = &self.program.threads[state.thread];
        loop {
            self.steps += 1;
            let next = code.next(&mut state.cursor, self.passes);
            meter.spend(1 + code.bulk[state.cursor.at] + self.memory.0.len() / 64)?;
            if let Some(obstacle) = self.stranded(&state) {
                self.note(&state, obstacle);
                return Ok(());
            }
            if state.promises.is_empty() && !self.certified(&state, next)? {
                return Ok(());
            }
            if self.aim == Aim::WithoutIdlePasses && self.stops_in_loop(&state, &trail, next) {
                return Ok(());
            }
            if length > limits::EVENTS {
                self.found.too_long = true;
                return Ok(());
            }
            let steps = state.steps(next, &self.memory, self.program, false);
            match steps[..] {
                [] => {
                    self.found.cut_with_promises |= matches!(next, Next::Cut) && !state.promises.is_empty();
                    return Ok(());
                }
                [step] if self.take(&mut state, &mut trail, next, step) => length += 1,
                [_] => return Ok(()),
                _ => {
                    self.forks.push(Fork { state, trail, next, steps, tried: 0, length, end: self.memory.end() });
                    return Ok(());
                }
            }
        }
    }

    /// Whether the run has completed an idle pass, or else is at the loop bound.
    fn stops_in_loop(&mut self, mut state: &ThreadState, trail: &Trail<Value>, next: Next) -> bool {
        let arrival = arrival(state, trail, self.program);
        let counts = state.promises.is_empty() && self.is_closed(state);
        let Some(pass) = arrival.idle_pass(&mut state) else {
            if counts && next == Next::Cut && self.found.cut.is_none() {
                let (why_not_idle, looks_endless) = arrival.why_not_idle(&mut state);
                let (thread, at) = (state.thread, state.cursor.at);
                self.found.cut = Some(Cut { bound: self.passes, thread, at, why_not_idle, looks_endless });
            }
            return next == Next::Cut;
        };
        if let Some(Wait { loads, ways_out }) = arrival.wait(pass.start).filter(|_| counts) {
            let is_final =
                |load: &WaitingLoad<Value>| load.found == self.memory.final_value(load.location, self.program);
            self.found.waits |= loads.iter().all(is_final) && !ways_out.iter().any(|it| it.is_true());
        }
        true
    }

    /// Whether the run goes on.
    fn take(&mut self, state: &mut ThreadState, trail: &mut Trail<Value>, next: Next, step: Step) -> bool {
        let pending = Pending::new(state, next, step, &self.memory, self.program);
        let taken = state.take(next, step, &self.memory, self.program);
        if let (Some(pending), Ok(write)) = (pending, taken) {
            pending.record(write, trail, state, self.program);
        }
        match taken {
            Ok(Some(write)) if step.slot == Some(Slot::New) => {
                self.memory.0.push(write.message);
                self.promisable.push(write.after <= self.given);
                if write.after > self.given && !self.found.premature.contains(&write.message) {
                    self.found.premature.push(write.message);
                }
            }
            Ok(_) => {}
            Err(Refusal::TooEarly { promise, bound }) => {
                self.note(state, Obstacle { promise, bound: Some(bound) });
                return false;
            }
            Err(Refusal::WritesOther(Message { location, .. })) => {
                self.note_other_store(state, location);
                return false;
            }
            Err(Refusal::Fault(fault)) if state.promises.is_empty() && self.is_closed(state) => {
                self.note_fault(state, (fault, state.cursor.at));
                return false;
            }
            Err(_) => return false,
        }
        true
    }

    fn is_closed(&self, state: &ThreadState) -> bool {
        self.promisable.is_empty() && state.guess.is_none()
    }

    /// Records a state with no open promise, and says whether anything more can be learnt from it.
    fn certified(&mut self, state: &ThreadState, next: Next) -> Result<bool, Limit> {
        self.found.certifiable = true;
        let written = self.memory.0[self.given as usize..].iter().zip(&self.promisable);
        for (message, &promisable) in written.skip(std::mem::replace(&mut self.recorded, self.promisable.len())) {
            if promisable && !self.found.promisable.contains(message) {
                self.found.promisable.push(*message);
            }
        }
        if self.aim == Aim::Certify {
            return Ok(false);
        }
        if !self.is_closed(state) {
            let code = &self.program.threads[state.thread];
            let mut unwritten = state.coherence.iter().zip(0..).filter(|(view, _)| **view <= self.given);
            return Ok(state[View::WriteNew].max(state[View::Control]) <= self.given
                && unwritten.any(|(_, location)| code.may_store(state.cursor.at, Loc(location))));
        }
        self.found.settles = true;
        match (state.fault, next) {
            (Some(fault), _) => self.note_fault(state, fault),
            (None, Next::Failed) => self.found.fails = true,
            (None, Next::End) => {
                self.finals.insert(self.observed_registers(state));
                if self.finals.len() * (6 + self.program.observed.len()) > limits::STATE_VALUES {
                    return Err(Limit::States);
                }
            }
            _ => {}
        }
        Ok(true)
    }

    fn observed_registers(&self, state: &ThreadState) -> Vec<Value> {
        let own = &self.program.threads[state.thread].registers;
        let values = self.program.observed.iter().filter_map(|observed| match observed.holder {
            Holder::Register(register) if own.contains(&register.index()) => {
                Some(observed.width.cast(state[register].value))
            }
            _ => None,
        });
        values.collect()
    }

    /// An open promise that no run from here can fulfil, since views only grow.
    fn stranded(&self, state: &ThreadState) -> Option<Obstacle> {
        let code = &self.program.threads[state.thread];
        state.promises.iter().find_map(|&promise| {
            let location = self.memory.get(promise)?.location;
            if !code.may_store(state.cursor.at, location) {
                return Some(Obstacle { promise, bound: None });
            }
            let bound = state.bound(View::WriteNew).join(state.bound(View::Control));
            let bound = bound.join(state.coherence_bound(location));
            (promise <= bound.at).then_some(Obstacle { promise, bound: Some(bound) })
        })
    }

    fn note(&mut self, state: &ThreadState, obstacle: Obstacle) {
        let rank = 2 * state.promises.len() + usize::from(obstacle.bound.is_none());
        if rank < self.nearest {
            self.nearest = rank;
            self.found.obstacle = Some(obstacle);
        }
    }

    /// The store at hand cannot fulfil the promise. A later one might, but this one would then be too late in memory.
    fn note_other_store(&mut self, state: &ThreadState, location: Loc) {
        let is_here = |&&promise: &&Timestamp| self.memory.get(promise).is_some_and(|it| it.location == location);
        if let Some(&promise) = state.promises.iter().find(is_here)
            && self.program.threads[state.thread].may_store(state.cursor.at + 1, location)
        {
            let bound = Bound { cause: Cause::Coherence(location), at: self.memory.end() + 1 };
            self.note(state, Obstacle { promise, bound: Some(bound) });
        }
    }

    fn note_fault(&mut self, state: &ThreadState, (fault, at): (Fault, usize)) {
        self.found.fault.get_or_insert(RunFault { fault, span: self.program.threads[state.thread].spans[at] });
    }

    fn is_new(&mut self, state: &ThreadState) -> bool {
        // In a loop, the way by which a run has come matters too.
        if self.steps < STEPS_BEFORE_MERGING || self.program.threads[state.thread].is_in_loop(state.cursor.at) {
            return true;
        }
        let written = &self.memory.0[self.given as usize..];
        if self.seen.len() * (state.size() + size_of_val(written)) > MERGING_ROOM {
            self.seen.clear();
        }
        self.seen.insert((state.clone(), written.to_vec(), self.promisable.clone()))
    }
}
