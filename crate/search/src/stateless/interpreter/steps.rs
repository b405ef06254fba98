//! One step after another: a choice, a test or a statement.

use program::limits;
use program::{Executed, Expr, Next, Op};

use crate::stateless::graph::{Expectation, Graph};
use crate::stateless::thunks::Lazy;

use super::state::{Idleness, Interpreter, Status};

const MOST_STEPS: usize = 4 * limits::EVENTS;
const MOST_THUNKS: usize = 500 * limits::EVENTS;

/// What the trail gets for a step that is no statement.
const NO_STATEMENT: Executed<Lazy> = Executed::nothing(Lazy::ZERO);

impl<'p> Interpreter<'p> {
    /// Runs until it has to stop. Returns what that cost, in steps of a meter.
    pub fn run(&mut self, graph: &mut Graph) -> usize {
        let steps_before = self.steps;
        let mut bulk = 0;
        self.status = loop {
            if graph.size() > limits::EVENTS || self.steps > MOST_STEPS || graph.thunks.count() > MOST_THUNKS {
                break Status::TooLong;
            }
            let next = self.thread.next(&mut self.cursor, self.unroll);
            if let Err(status) = self.stop_if_idle(graph) {
                break status;
            }
            bulk += self.thread.bulk[self.cursor.at];
            if let Err(status) = self.step(next, graph) {
                break status;
            }
        };
        // In a thread with a loop, each step also looks back for an idle pass.
        let cost_of_step = if self.thread.has_loop() { 8 + graph.size() / 8 } else { 1 };
        ((self.steps - steps_before) * cost_of_step + self.registers.len()) / 16 + bulk
    }

    #[inline]
    fn step(&mut self, next: Next<'p>, graph: &mut Graph) -> Result<(), Status> {
        graph.thunks.may_fault = false;
        let (successor, executed) = match next {
            Next::End => return Err(Status::Ended),
            Next::Failed => return Err(Status::Failed),
            Next::Cut if self.prefix_goes_further() => {
                self.thread.exceed_bound(&mut self.cursor);
                return Ok(());
            }
            Next::Cut => return Err(Status::Cut),
            Next::Choice(alternatives) => {
                let way = self.alternative(alternatives.len(), graph)?;
                let way_out = self.value_of(self.thread.way_out(self.cursor.at, way), graph);
                (alternatives[way], Executed { found: way_out, ..NO_STATEMENT })
            }
            Next::Branch { test, if_true, if_false } => (self.branch(test, if_true, if_false, graph)?, NO_STATEMENT),
            Next::Do(op) => (self.cursor.at + 1, self.statement(op, graph)?),
        };
        self.trail.record(self.thread, &self.cursor, executed);
        self.cursor.at = successor;
        self.steps += 1;
        self.way = None;
        self.early_read = None;
        self.idleness = Idleness::Unasked;
        Ok(())
    }

    /// Whether the prefix got past the point where this run is.
    fn prefix_goes_further(&self) -> bool {
        let Some(prefix) = self.prefix else { return false };
        let prefix_steps = prefix.steps().len();
        self.steps < prefix_steps || (self.steps == prefix_steps && prefix.cursor().at != self.cursor.at)
    }

    /// The one to take at a choice that has so many.
    fn alternative(&self, alternatives: usize, graph: &mut Graph) -> Result<usize, Status> {
        if let Some(step) = self.prescribed_step() {
            return Ok(step.taken.alternative);
        }
        let way = self.way.ok_or(Status::fork(alternatives))?;
        graph.ways.push((self.id, way));
        Ok(way)
    }

    /// Returns the node to go on at.
    fn branch(&mut self, test: &Expr, if_true: usize, if_false: usize, graph: &mut Graph) -> Result<usize, Status> {
        let value = self.value_of(test, graph);
        // A branch that is only there for its control dependency need not wait.
        let rejoins = self.thread.forward_landing(if_true) == self.thread.forward_landing(if_false);
        let holds = rejoins || self.wait_for(value, graph)?.is_true();
        self.check_for_fault(value, graph);
        self.flows.test(test, &mut self.recorder(None, graph));
        Ok(if holds { if_true } else { if_false })
    }

    fn statement(&mut self, op: &'p Op, graph: &mut Graph) -> Result<Executed<Lazy>, Status> {
        let instance = self.instance(op, graph)?;
        let mut recorder = self.recorder(instance.location, graph);
        self.flows.statement(instance, &mut recorder);
        let (read, write) = (recorder.read, recorder.write);

        let found = match read {
            Some(read) if self.early_read.is_some() => graph.event(read).value,
            Some(read) => self.value_found(read, graph),
            None => Lazy::ZERO,
        };
        let outputs = self.outputs(instance, found, graph);
        if let Some(write) = write {
            graph.new_event_mut(write).value = outputs.stored;
            self.check_for_fault(outputs.stored, graph);
        }
        let mut overwritten = Lazy::ZERO;
        if let Some(&target) = op.target() {
            overwritten = std::mem::replace(&mut self.registers[self.thread.slot(target)], outputs.result);
            self.check_for_fault(outputs.result, graph);
        }
        Ok(Executed {
            variant: instance.variant,
            location: instance.location,
            overwritten,
            found,
            stored: outputs.stored,
        })
    }

    /// Leaves a check if anything that this step has computed may fault.
    fn check_for_fault(&self, value: Lazy, graph: &mut Graph) {
        if graph.thunks.may_fault {
            self.add_check(value, Expectation::NoFault, graph);
        }
    }
}
