//! The search's main loop: down through the phases, and back to the next option of the latest decision.

use kernel::ThreadId;
use program::limits::{self, Limit};

use crate::order_solver::Vertex;
use crate::sets::ThreadSet;
use crate::visitor::{StopReason, Then};

use super::interpreter::{Status, Ways};
use super::state::{Context, Decision, Ending, Frame, Phase, PhaseEnd, StatelessSearch};

impl StatelessSearch<'_> {
    /// Goes on until it is finished, or pauses once the meter has passed `pause_at`.
    pub fn run(&mut self, context: &mut Context, pause_at: u64) -> Result<(), StopReason> {
        while context.meter.steps() <= pause_at {
            let Some(phase) = self.backtrack() else { break };
            let end = match phase {
                Phase::Advance | Phase::AdvancePastFailure => self.advance(phase, context)?,
                Phase::Observe(first) => self.observe(first, context)?,
                Phase::Complete(first, ending) => self.complete(first, ending, context)?,
            };
            match end {
                PhaseEnd::Decide(decision) => {
                    // Each frame may hold the copy of a thread.
                    if self.frames.len() > limits::EVENTS + self.program.observed.len() {
                        return Err(Limit::Events.into());
                    }
                    self.push(decision);
                }
                PhaseEnd::Backtrack(Then::NextExecution) => {}
                PhaseEnd::Backtrack(Then::NextState) => self.drop_other_completions(),
            }
            context.meter.spend(1 + self.graph.size() / 16)?;
            if context.visitor.has_enough(context.meter.steps()) {
                return Err(StopReason::Satisfied);
            }
        }
        Ok(())
    }

    /// The decisions of the last phase cannot change the final state.
    fn drop_other_completions(&mut self) {
        while let Some(Frame { decision: Decision::Source { next: Phase::Complete(..), .. }, .. }) = self.frames.last()
        {
            self.frames.pop();
        }
    }

    /// Gives the untried options of its earliest open decision to a search of their own. `None` if that would leave it
    /// with nothing.
    pub fn divide(&mut self) -> Option<Self> {
        let earliest_open = self.frames.iter().position(|frame| !frame.is_exhausted)?;
        if earliest_open + 1 == self.frames.len() {
            return None;
        }
        let mut other = self.clone();
        for frame in &mut other.frames[earliest_open + 1..] {
            frame.is_exhausted = true;
        }
        self.frames[earliest_open].is_exhausted = true;
        Some(other)
    }

    /// Takes the next option of the latest decision that has one. Returns the phase to go on with.
    fn backtrack(&mut self) -> Option<Phase> {
        while let Some(mut frame) = self.frames.pop() {
            if !frame.is_exhausted
                && let Some(phase) = self.take_next_option(&mut frame)
            {
                self.frames.push(frame);
                return Some(phase);
            }
            if let Decision::LastWrite { index, .. } = frame.decision {
                self.last_writes[index] = None;
            }
        }
        None
    }

    /// Takes back what followed the decision, and takes its next option that is not refuted at once.
    fn take_next_option(&mut self, frame: &mut Frame) -> Option<Phase> {
        let is_first = frame.next_option == 0;
        if !is_first {
            self.undo(frame);
        }
        match frame.decision {
            Decision::Start => {
                frame.is_exhausted = true;
                Some(Phase::Advance)
            }
            Decision::Fork { thread, ways } => {
                self.take_next_way(thread, ways, frame);
                Some(Phase::Advance)
            }
            Decision::Source { read, next } => self.take_next_source(read, next, frame).then_some(next),
            Decision::FinalSource { read } => self.take_next_final_source(read, frame).then_some(Phase::Advance),
            Decision::LastWrite { index, location } => {
                let value = self.take_next_last_write(location, frame)?;
                self.last_writes[index] = Some(value);
                Some(Phase::Observe(index))
            }
            Decision::Failure if is_first => {
                frame.next_option += 1;
                Some(Phase::Complete(Vertex::FIRST, Ending::Failure))
            }
            Decision::Failure => {
                frame.is_exhausted = true;
                Some(Phase::AdvancePastFailure)
            }
        }
    }

    /// Among twins all that matters is how many go each way. So an option is a way and a number: so many of the twins go
    /// that way, and the rest are left to choose among the later ways.
    fn take_next_way(&mut self, thread: ThreadId, ways: Ways, frame: &mut Frame) {
        let twins = self.twins.class_of(thread);
        let way = ways.first + frame.next_option / twins.count();
        let going = twins.count() - frame.next_option % twins.count();
        frame.next_option += 1;
        // The last way leaves no later one, so it has only the option in which all go.
        frame.is_exhausted = way + 1 == ways.end;
        let mut gone = ThreadSet::EMPTY;
        for (rank, twin) in twins.iter().enumerate() {
            if rank < going {
                gone.insert(twin);
                self.thread_mut(twin).choose(way);
            } else {
                self.thread_mut(twin).status = Status::Fork(Ways { first: way + 1, end: ways.end });
            }
        }
        self.twins.set_apart(gone);
    }
}
