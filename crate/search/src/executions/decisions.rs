//! The search's main loop: down through the phases, and back to the next option of the latest decision.

use program::bitset::ones;
use program::limits::{self, Limit};

use crate::runner::Status;
use crate::task::{StopReason, Then};

use super::state::{Context, Decision, Ending, Frame, Phase, Reached, Search};

impl Search<'_> {
    /// Goes on until it is finished, or pauses once the meter has passed `steps`.
    pub fn run(&mut self, context: &mut Context, steps: u64) -> Result<(), StopReason> {
        while context.meter.steps() <= steps
            && let Some(phase) = self.next_phase()
        {
            let reached = match phase {
                Phase::Advance | Phase::AdvancePastFailure => self.advance(phase, context),
                Phase::Observe(first) => self.observe(first, context),
                Phase::Complete(first, ending) => self.complete(first, ending, context),
            };
            match reached? {
                // Each frame may hold the copy of a thread.
                Reached::Decision(_) if self.frames.len() > limits::EVENTS + self.known.len() => {
                    return Err(Limit::Events.into());
                }
                Reached::Decision(decision) => self.push(decision),
                Reached::End(Then::NextExecution) => {}
                Reached::End(Then::NextState) => {
                    let only_completes =
                        |it: &mut Frame| matches!(it.decision, Decision::Source { next: Phase::Complete(..), .. });
                    while self.frames.pop_if(only_completes).is_some() {}
                }
            }
            context.meter.spend(1 + self.graph.accesses.len() / 16)?;
            if context.visitor.has_enough(context.meter.steps()) {
                return Err(StopReason::Satisfied);
            }
        }
        Ok(())
    }

    /// Gives the untried options of its earliest open decision to a search of their own.
    pub fn divide(&mut self) -> Option<Self> {
        let open = self.frames.iter().position(|frame| !frame.is_spent).filter(|open| open + 1 < self.frames.len())?;
        let mut other = self.clone();
        other.frames[open + 1..].iter_mut().for_each(|frame| frame.is_spent = true);
        self.frames[open].is_spent = true;
        Some(other)
    }

    fn next_phase(&mut self) -> Option<Phase> {
        loop {
            let mut frame = self.frames.pop()?;
            if let Some(phase) = (!frame.is_spent).then(|| self.next_option(&mut frame)).flatten() {
                self.frames.push(frame);
                return Some(phase);
            }
            if let Decision::LastWrite { index, .. } = frame.decision {
                self.last_writes[index] = None;
            }
        }
    }

    /// Takes back what followed the decision, and takes its next option that is not refuted at once.
    fn next_option(&mut self, frame: &mut Frame) -> Option<Phase> {
        if frame.tried > 0 {
            self.undo(frame);
        }
        match frame.decision {
            Decision::Start => {
                frame.is_spent = true;
                Some(Phase::Advance)
            }
            Decision::Fork { thread, first, end } => {
                self.next_way(thread, first, end, frame);
                Some(Phase::Advance)
            }
            Decision::Source { read, next } => self.next_source(read, next, frame).then_some(next),
            Decision::FinalSource { read } => self.next_final_source(read, frame).then_some(Phase::Advance),
            Decision::LastWrite { index, location } => {
                self.last_writes[index] = self.next_last_write(location, frame);
                self.last_writes[index].map(|_| Phase::Observe(index))
            }
            Decision::Failure => {
                (frame.is_spent, frame.tried) = (frame.tried > 0, frame.tried + 1);
                Some(if frame.is_spent { Phase::AdvancePastFailure } else { Phase::Complete(1, Ending::Failure) })
            }
        }
    }

    /// Among twins all that matters is how many go each way. So the first few go the first way, and the rest a later one.
    fn next_way(&mut self, thread: usize, first: usize, end: usize, frame: &mut Frame) {
        let twins = self.twins_of(thread);
        let count = twins.count_ones() as usize;
        let (way, later) = (first + frame.tried / count, frame.tried % count);
        (frame.is_spent, frame.tried) = (way + 1 == end, frame.tried + 1);
        let mut chosen = 0;
        for (rank, twin) in ones(twins, 0).enumerate() {
            if rank < count - later {
                chosen |= 1 << twin;
                self.save(twin).choose(way);
            } else {
                self.save(twin).status = Status::Fork(way + 1, end);
            }
        }
        self.set_apart(chosen);
    }
}
