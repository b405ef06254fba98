//! The first phase: runs the threads, and finds the decision that lets one of them go further.

use program::RunFault;
use program::limits::{Limit, Meter};

use crate::runner::Status;
use crate::terms::Evaluation;

use super::state::{Context, Decision, Ending, GO_ON, Phase, Reached, Search, Searched, choose_source};

/// Why the threads have stopped.
#[derive(Default)]
struct Standstill {
    cut: Option<usize>,
    fork: Option<Decision>,
    fault: Option<RunFault>,
    is_stuck: bool,
    is_idle: bool,
    has_failed: bool,
}

impl Search<'_> {
    pub(super) fn advance(&mut self, phase: Phase, context: &mut Context) -> Searched {
        if !self.run_threads(context.meter)? {
            return GO_ON;
        }
        let Some(mut checks) = self.checks() else { return GO_ON };
        let Standstill { cut, fork, fault, is_stuck, is_idle, has_failed } = self.halts()?;
        checks.fault = checks.fault.or(fault);
        if checks.fault.is_none() && (is_idle || self.nodes_before_hang.is_some()) && self.has_needless_pass() {
            return GO_ON;
        }
        let seeks_cut = self.halts.cut.is_none();
        let seeks_failure = self.seeks_failure && self.halts.failure.is_none();
        // One thread may fail or fault though another can go no further.
        let runs_on = seeks_failure || self.seeks_fault;
        let is_halting = checks.fault.is_some() || (cut.is_some() && seeks_cut);
        // A guess can hold up the news of a cut, so then the other threads run on even past a false test.
        let may_hide_cut = seeks_cut && !self.graph.checks.is_empty() && self.program.has_loop();
        let is_blocked = is_stuck || has_failed;
        let is_hopeless = cut.is_some() || (is_blocked && !may_hide_cut) || (is_idle && !self.seeks_hang);
        if let Some(read) = checks.open_read {
            return choose_source(read, Phase::Advance);
        }
        if is_hopeless && !is_halting && !runs_on {
            return GO_ON;
        }
        // What a script reads may be written only past the bound, so a cut does not wait for that.
        if is_halting && !checks.has_open_guess && (checks.fault.is_none() || !checks.has_open_script) {
            if !self.can_happen(context.meter)? {
                return GO_ON;
            }
            if checks.fault.is_some() {
                return self.complete(1, Ending::Fault, context);
            }
            self.halts.cut = cut.map(|thread| self.runners[thread].cut(&mut self.graph.terms));
            if !runs_on {
                return GO_ON;
            }
        }
        if has_failed && seeks_failure && phase == Phase::Advance {
            return Ok(Reached::Decision(Decision::Failure));
        }
        if let Some(fork) = fork {
            return Ok(Reached::Decision(fork));
        }
        let mut is_waiting = is_idle || checks.are_open;
        for index in 0..self.runners.len() {
            let Status::Waiting(term) = self.runners[index].status else { continue };
            is_waiting = true;
            if let Some(read) = self.earliest_need(term).filter(|&read| self.has_untried_sources(read)) {
                return choose_source(read, Phase::Advance);
            }
        }
        match is_waiting {
            _ if is_blocked || cut.is_some() || checks.fault.is_some() => GO_ON,
            true if self.seeks_hang && self.halts.hang.is_none() => self.close_hang(context),
            true => GO_ON,
            false => self.observe(0, context),
        }
    }

    fn run_threads(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        let accesses = self.graph.accesses.len();
        for (index, runner) in self.runners.iter_mut().enumerate() {
            match runner.status {
                Status::Ready => {}
                Status::Waiting(term) if !matches!(self.graph.terms.evaluate(term), Evaluation::Needs(_)) => {
                    self.saved_runners.push((index, runner.clone()));
                }
                _ => continue,
            }
            meter.spend(runner.run(&mut self.graph))?;
        }
        Ok(accesses == self.graph.accesses.len() || self.graph.order.propagate())
    }

    fn halts(&self) -> Result<Standstill, Limit> {
        let mut halts = Standstill::default();
        for (thread, runner) in self.runners.iter().enumerate() {
            match runner.status {
                Status::TooLong => return Err(Limit::Events),
                Status::Faulty(it) => halts.fault = halts.fault.or(Some(it)),
                Status::Cut => halts.cut = halts.cut.or(Some(thread)),
                Status::Stuck => halts.is_stuck = true,
                Status::Idle(_) => halts.is_idle = true,
                Status::Failed => halts.has_failed = true,
                Status::Fork(first, end) => halts.fork = halts.fork.or(Some(Decision::Fork { thread, first, end })),
                Status::Ready | Status::Waiting(_) | Status::Ended => {}
            }
        }
        Ok(halts)
    }

    /// The fault at which a thread has stopped.
    pub(super) fn stopping_fault(&self) -> Option<RunFault> {
        self.halts().ok()?.fault
    }

    /// Whether what the threads have done so far has a linearisation.
    fn can_happen(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        let undecided = self.graph.order.mark();
        let can_happen = self.graph.order.decide(meter)?;
        self.graph.order.undo(undecided);
        Ok(can_happen)
    }
}
