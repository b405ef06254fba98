//! The first phase: runs the threads, and finds the decision that lets one of them go further.

use kernel::ThreadId;
use program::limits::{Limit, Meter};

use crate::order_solver::Vertex;
use crate::threads::thread_ids;

use super::checks::Checks;
use super::interpreter::Status;
use super::state::{Context, DEAD_END, Decision, Ending, Phase, PhaseResult, StatelessSearch, decide};
use super::thunks::Evaluation;

/// The statuses of all threads, taken together.
#[derive(Default)]
struct Standstill {
    /// The first thread that the loop bound has stopped.
    cut: Option<ThreadId>,
    /// That of the first thread which can go on in several ways.
    fork: Option<Decision>,
    has_fault: bool,
    has_failed: bool,
    is_stuck: bool,
    is_idle: bool,
}

impl Standstill {
    /// Whether a false test has stopped some thread for good.
    fn is_blocked(&self) -> bool {
        self.is_stuck || self.has_failed
    }
}

impl StatelessSearch<'_> {
    pub(super) fn advance(&mut self, phase: Phase, context: &mut Context) -> PhaseResult {
        if !self.run_threads(context.meter)? {
            return DEAD_END;
        }
        let Some(checks) = self.evaluate_checks() else { return DEAD_END };
        let mut standstill = self.standstill()?;
        standstill.has_fault |= checks.fault.is_some();
        let has_fault = standstill.has_fault;
        let is_towards_hang = standstill.is_idle || self.hang_start.is_some();
        if is_towards_hang && !has_fault && self.has_needless_pass() {
            return DEAD_END;
        }
        if let Some(read) = checks.open_read {
            return decide(Decision::Source { read, next: Phase::Advance });
        }

        let seeks_failure = self.seeks_failure && self.halts.failure.is_none();
        // One thread may fail or fault though another can go no further.
        let must_run_on = seeks_failure || self.seeks_fault;
        let has_new_halt = has_fault || (standstill.cut.is_some() && self.halts.cut.is_none());
        if !has_new_halt && !must_run_on && self.is_hopeless(&standstill) {
            return DEAD_END;
        }
        // What a prefix reads may be written only past the bound, so a cut does not wait for that.
        let rests_on_guess = checks.has_open_guess || (has_fault && checks.has_open_prefix);
        if has_new_halt && !rests_on_guess {
            if !self.has_linearisation(context.meter)? {
                return DEAD_END;
            }
            if has_fault {
                return self.complete(Vertex::FIRST, Ending::Fault, context);
            }
            self.halts.cut = standstill.cut.map(|thread| self.threads[thread].cut(&mut self.graph.thunks));
            if !must_run_on {
                return DEAD_END;
            }
        }
        if standstill.has_failed && seeks_failure && phase != Phase::AdvancePastFailure {
            return decide(Decision::Failure);
        }
        self.go_further(&standstill, &checks, context)
    }

    /// Finds a decision that lets a thread go on. If there is none, the threads have ended, or hang, or are of no use.
    #[inline]
    fn go_further(&mut self, standstill: &Standstill, checks: &Checks, context: &mut Context) -> PhaseResult {
        if let Some(fork) = standstill.fork {
            return decide(fork);
        }
        let mut is_waiting = standstill.is_idle || checks.are_open;
        for thread in thread_ids(self.program) {
            let Status::Waiting(value) = self.threads[thread].status else { continue };
            is_waiting = true;
            if let Some(read) = self.first_needed_read(value)
                && self.has_untried_sources(read)
            {
                return decide(Decision::Source { read, next: Phase::Advance });
            }
        }
        if standstill.is_blocked() || standstill.cut.is_some() || standstill.has_fault {
            DEAD_END
        } else if !is_waiting {
            self.observe(0, context)
        } else if self.seeks_hang && self.halts.hang.is_none() {
            self.close_hang(context)
        } else {
            DEAD_END
        }
    }

    /// Whether the execution can lead to no final state, no hang that is sought and no first cut.
    fn is_hopeless(&self, standstill: &Standstill) -> bool {
        // A guess can hold up the news of a cut, so then the other threads run on even past a false test.
        let may_hide_cut = || self.halts.cut.is_none() && !self.graph.checks.is_empty() && self.program.has_loop();
        standstill.cut.is_some()
            || (standstill.is_blocked() && !may_hide_cut())
            || (standstill.is_idle && !self.seeks_hang)
    }

    /// Runs each thread that can go on. `false` if the order has no place for their new events.
    fn run_threads(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        let old_end = self.graph.end();
        for thread in &mut self.threads {
            match thread.status {
                // It is at its start, or was saved when its way was chosen.
                Status::Ready => {}
                Status::Waiting(value) => {
                    if let Evaluation::Needs(_) = self.graph.thunks.evaluate(value) {
                        continue;
                    }
                    self.old_threads.push(thread.clone());
                }
                _ => continue,
            }
            let cost = thread.run(&mut self.graph);
            meter.spend(cost)?;
        }
        Ok(self.graph.end() == old_end || self.graph.order.propagate())
    }

    fn standstill(&self) -> Result<Standstill, Limit> {
        let mut standstill = Standstill::default();
        for thread in &self.threads {
            match thread.status {
                Status::TooLong => return Err(Limit::Events),
                Status::Faulty(_) => standstill.has_fault = true,
                Status::Failed => standstill.has_failed = true,
                Status::Stuck => standstill.is_stuck = true,
                Status::Idle { .. } => standstill.is_idle = true,
                Status::Cut => {
                    standstill.cut.get_or_insert(thread.id);
                }
                Status::Fork(ways) => {
                    standstill.fork.get_or_insert(Decision::Fork { thread: thread.id, ways });
                }
                Status::Ready | Status::Waiting(_) | Status::Ended => {}
            }
        }
        Ok(standstill)
    }

    /// Whether what the threads have done so far can happen.
    fn has_linearisation(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        let unsolved = self.graph.order.mark();
        let has_one = self.graph.order.solve(meter)?;
        self.graph.order.undo(unsolved);
        Ok(has_one)
    }
}
