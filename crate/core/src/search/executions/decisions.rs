//! The decisions that the search makes, and its way back to the next option of each. They lie on a stack of its own,
//! because a browser's is too small for a long program.

use crate::language::Loc;
use crate::limits::{self, Limit};
use crate::search::graph::{self, INI};
use crate::search::runner::Status;
use crate::search::task::{Stop, Then};
use crate::search::terms::Term;

use super::{Phase, Search};

#[derive(Clone, Copy)]
pub enum Decision {
    /// Which of its `ways` a thread goes.
    Fork { thread: usize, ways: usize },
    /// The source of a read: each write that is there, and then a write that is still to come.
    Source { read: usize, next: Phase },
    /// The last write to the location that is observed at `index`.
    LastWrite { index: usize, location: Loc },
}

/// What a phase comes to.
pub enum Reached {
    Decision(Decision),
    End(Then),
}

struct Frame {
    decision: Decision,
    /// The options below this have been tried.
    tried: usize,
    graph: graph::Mark,
    runners: usize,
    distinguished: u64,
}

impl Search<'_, '_, '_> {
    pub(super) fn explore(&mut self) -> Result<(), Stop> {
        let mut frames: Vec<Frame> = Vec::with_capacity(16);
        let mut phase = Phase::Advance;
        loop {
            match self.enter(phase)? {
                // Each frame may hold the copy of a thread.
                Reached::Decision(_) if frames.len() > limits::EVENTS + self.known.len() => {
                    return Err(Limit::Events.into());
                }
                Reached::Decision(decision) => frames.push(self.frame(decision)),
                Reached::End(Then::NextExecution) => {}
                Reached::End(Then::NextState) => {
                    let only_completes =
                        |it: &mut Frame| matches!(it.decision, Decision::Source { next: Phase::Complete(_), .. });
                    while frames.pop_if(only_completes).is_some() {}
                }
            }
            phase = loop {
                let Some(frame) = frames.last_mut() else { return Ok(()) };
                match self.next_option(frame) {
                    Some(phase) => break phase,
                    None => frames.truncate(frames.len() - 1),
                }
            };
            self.meter.spend(1 + self.graph.accesses.len() / 16)?;
            if self.visitor.has_enough(self.meter.steps()) {
                return Err(Stop::Satisfied);
            }
        }
    }

    #[inline]
    fn frame(&mut self, decision: Decision) -> Frame {
        if let Decision::Source { read, .. } = decision {
            self.distinguished |= 1 << self.graph.accesses[read].thread;
        }
        let (graph, runners) = (self.graph.mark(), self.saved_runners.len());
        Frame { decision, tried: 0, graph, runners, distinguished: self.distinguished }
    }

    #[inline]
    fn undo(&mut self, frame: &Frame) {
        self.graph.undo(frame.graph);
        self.distinguished = frame.distinguished;
        while self.saved_runners.len() > frame.runners
            && let Some((index, runner)) = self.saved_runners.pop()
        {
            self.runners[index] = runner;
        }
    }

    /// Takes back what followed the decision, and takes its next option that is not refuted at once.
    fn next_option(&mut self, frame: &mut Frame) -> Option<Phase> {
        if frame.tried > 0 {
            self.undo(frame);
        }
        match frame.decision {
            Decision::Fork { thread, ways } => (frame.tried < ways).then(|| {
                self.saved_runners.push((thread, self.runners[thread].clone()));
                self.runners[thread].choose(frame.tried);
                self.distinguished |= 1 << thread;
                frame.tried += 1;
                Phase::Advance
            }),
            Decision::Source { read, next } => self.next_source(read, frame).then_some(next),
            Decision::LastWrite { index, location } => {
                self.last_writes[index] = self.next_last_write(location, frame);
                self.last_writes[index].map(|_| Phase::Observe(index))
            }
        }
    }

    /// Whether an earlier twin of this thread stands for it.
    #[inline]
    fn is_redundant(&self, thread: usize) -> bool {
        let twins = self.twins.get(thread).map_or(0, |twins| twins & !self.distinguished);
        twins != 0 && self.distinguished & 1 << thread == 0
    }

    /// Option 0 is the thread's own last write or `ini`, the others are nodes, and the last is to wait.
    fn next_source(&mut self, read: usize, frame: &mut Frame) -> bool {
        let graph::Access { thread, location, read: Some(state), .. } = self.graph.accesses[read] else { return false };
        let (initial, nodes) = (self.program.names.location(location).initial, self.graph.accesses.len());
        for option in frame.tried.max(state.tried)..nodes {
            let is_own = option == 0;
            let (source, writer) =
                if is_own { (state.own, thread) } else { (option, self.graph.accesses[option].thread) };
            let is_candidate = (is_own || (writer != thread && self.graph.is_write_to(source, location)))
                && state.writer.is_none_or(|only| only == writer)
                && !self.is_redundant(writer)
                && (is_own || !self.graph.order.is_no_later(read, source))
                && !self.graph.order.is_overwritten(source, Some(read), location);
            if !is_candidate {
                continue;
            }
            self.distinguished |= 1 << writer;
            if self.graph.connect(read, source, initial) {
                frame.tried = option + 1;
                return true;
            }
            self.undo(frame);
        }
        let waits = frame.tried <= nodes && self.may_be_written_later(thread, location);
        if waits {
            self.graph.change_read(read, |state| state.tried = nodes);
            frame.tried = nodes + 1;
        }
        waits
    }

    #[inline]
    fn may_be_written_later(&self, reader: usize, location: Loc) -> bool {
        let mut others = self.runners.iter().zip(&self.program.threads).enumerate().filter(|other| other.0 != reader);
        others
            .any(|(_, (runner, thread))| runner.status != Status::Ended && thread.may_store(runner.cursor.at, location))
    }

    /// Its value.
    fn next_last_write(&mut self, location: Loc, frame: &mut Frame) -> Option<Term> {
        let nodes = self.graph.accesses.len();
        for last in frame.tried..nodes {
            let is_candidate = (last == INI || self.graph.is_write_to(last, location))
                && !self.graph.order.is_overwritten(last, None, location)
                && (last == INI || !self.is_redundant(self.graph.accesses[last].thread));
            if !is_candidate {
                continue;
            }
            let graph = &mut self.graph;
            let is_last = (1..nodes)
                .all(|node| node == last || !graph.is_write_to(node, location) || graph.order.require(node, last));
            if is_last && graph.order.propagate() {
                frame.tried = last + 1;
                if last == INI {
                    return Some(Term::Known(self.program.names.location(location).initial));
                }
                self.distinguished |= 1 << graph.accesses[last].thread;
                return Some(graph.accesses[last].value);
            }
            self.undo(frame);
        }
        None
    }
}
