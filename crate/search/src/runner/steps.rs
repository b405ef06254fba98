//! One step after another.

use kernel::Derivation;
use program::language::Value;
use program::limits;
use program::{Executed, Next, Op};

use crate::graph::{Accesses, Expectation, Graph};
use crate::terms::Term;

use super::state::{Idleness, Runner, Status};

const ZERO: Term = Term::Known(Value::ZERO);
const LOCAL: Executed<Term> = Executed::nothing(ZERO);

impl<'p> Runner<'p> {
    /// Returns what that cost, in steps of a meter.
    pub fn run(&mut self, graph: &mut Graph) -> usize {
        let steps = self.steps;
        self.bulk = 0;
        self.status = loop {
            if graph.accesses.len() > limits::EVENTS
                || self.steps > 4 * limits::EVENTS
                || graph.terms.size() > 500 * limits::EVENTS
            {
                break Status::TooLong;
            }
            if let Err(status) = self.step(graph) {
                break status;
            }
        };
        let weight = if self.thread.has_loop() { 8 + graph.accesses.len() / 8 } else { 1 };
        ((self.steps - steps) * weight + self.registers.len()) / 16 + self.bulk
    }

    fn step(&mut self, graph: &mut Graph) -> Result<(), Status> {
        let next = self.thread.next(&mut self.cursor, self.unroll);
        if self.thread.has_loop() && self.reductions.idle_passes {
            self.stop_if_idle(graph)?;
        }
        graph.terms.risky = false;
        self.bulk += self.thread.bulk[self.cursor.at];
        let (successor, executed) = match next {
            Next::End => return Err(Status::Ended),
            Next::Failed => return Err(Status::Failed),
            Next::Cut if self.script.is_some_and(|script| self.is_within(script)) => {
                self.thread.exceed_bound(&mut self.cursor);
                return Ok(());
            }
            Next::Cut => return Err(Status::Cut),
            Next::Choice(alternatives) => {
                let scripted = self.scripted().map(|step| step.taken.alternative);
                let way = scripted.or(self.way).ok_or(Status::Fork(0, alternatives.len()))?;
                graph.decisions.extend(scripted.is_none().then_some((self.index, way)));
                (
                    alternatives[way],
                    Executed { found: self.term(self.thread.way_out(self.cursor.at, way), graph), ..LOCAL },
                )
            }
            Next::Branch { test, if_true, if_false } => {
                let term = self.term(test, graph);
                let rejoins = self.thread.forward_landing(if_true) == self.thread.forward_landing(if_false);
                let holds = rejoins || self.known(term, graph)?.is_true();
                self.check_if_risky(term, graph);
                self.flows.test(test, &mut self.recorder(None, graph));
                (if holds { if_true } else { if_false }, LOCAL)
            }
            Next::Do(op) => (self.cursor.at + 1, self.statement(op, graph)?),
        };
        self.trail.record(self.thread, &self.cursor, executed);
        (self.cursor.at, self.steps) = (successor, self.steps + 1);
        (self.way, self.comparing, self.idleness) = (None, None, Idleness::Unasked);
        Ok(())
    }

    /// Whether the script got past the point where this run is.
    fn is_within(&self, script: &Derivation) -> bool {
        self.steps < script.steps().len()
            || (self.steps == script.steps().len() && script.cursor().at != self.cursor.at)
    }

    fn check_if_risky(&self, term: Term, graph: &mut Graph) {
        if graph.terms.risky {
            self.check(term, Expectation::NoFault, graph);
        }
    }

    fn statement(&mut self, op: &'p Op, graph: &mut Graph) -> Result<Executed<Term>, Status> {
        let instance = self.instance(op, graph)?;
        let mut recorder = self.recorder(instance.location, graph);
        self.flows.statement(instance, &mut recorder);
        let Accesses { read, write, .. } = recorder;

        let found = match read {
            Some(node) if self.comparing.is_some() => graph.accesses[node].value,
            Some(node) => self.value_read(node, graph),
            None => ZERO,
        };
        let (result, stored) = self.values(instance, found, graph);
        if let Some(node) = write {
            graph.accesses[node].value = stored;
            self.check_if_risky(stored, graph);
        }
        let mut overwritten = ZERO;
        if let Some(&target) = op.target() {
            overwritten = std::mem::replace(&mut self.registers[self.thread.slot(target)], result);
            self.check_if_risky(result, graph);
        }
        Ok(Executed { variant: instance.variant, location: instance.location, overwritten, found, stored })
    }
}
