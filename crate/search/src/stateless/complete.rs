//! The last phase: gives a source to each read that nothing has needed, finds a linearisation, and hands the execution
//! over.

use program::language::Value;
use program::{Program, RunFault};

use crate::order_solver::Vertex;
use crate::visitor::Then;
use crate::witness::{RecordedEvent, RecordedKind, Witness};

use super::graph::Graph;
use super::interpreter::Status;
use super::state::{Context, DEAD_END, Decision, Ending, Phase, PhaseEnd, PhaseResult, StatelessSearch, decide};
use super::thunks::Evaluation;

impl StatelessSearch<'_> {
    /// The reads before the vertex `first` have their sources.
    pub(super) fn complete(&mut self, first: Vertex, ending: Ending, context: &mut Context) -> PhaseResult {
        let mut fault = None;
        // Where the threads have not ended, checks may be open still.
        if ending != Ending::State {
            let Some(checks) = self.evaluate_checks() else { return DEAD_END };
            fault = checks.fault;
        }
        for (read, event) in self.graph.events_from(first) {
            if event.read.as_ref().is_some_and(|state| state.source.is_none()) {
                return decide(Decision::Source { read, next: Phase::Complete(read, ending) });
            }
        }
        if ending == Ending::Hang && self.has_way_out() {
            return DEAD_END;
        }
        if !self.graph.order.solve(context.meter)? {
            return DEAD_END;
        }
        if ending == Ending::State { self.report_state(context) } else { self.note_halt(ending, fault) }
    }

    fn report_state(&mut self, context: &mut Context) -> PhaseResult {
        // A condition with no value is a fault only now that the state is known to be reachable.
        if let Some(goal) = self.wanted {
            goal.holds(&self.final_values)?;
        }
        let mut make_witness = || witness(self.program, &mut self.graph);
        let then = context.visitor.found(&self.final_values, &mut make_witness, context.meter)?;
        Ok(PhaseEnd::Backtrack(then))
    }

    /// A fault, be it that of a check or that at which a thread has stopped, goes before any other ending.
    fn note_halt(&mut self, ending: Ending, fault_of_check: Option<RunFault>) -> PhaseResult {
        let mut witness = witness(self.program, &mut self.graph);
        for (run, thread) in witness.threads.iter_mut().zip(&self.threads) {
            run.steps = Some(thread.steps);
        }
        if let Some(fault) = fault_of_check.or(self.fault_of_thread()) {
            self.halts.fault = Some((fault, witness));
            return Err(fault.into());
        }
        let first_of_kind = if ending == Ending::Hang { &mut self.halts.hang } else { &mut self.halts.failure };
        first_of_kind.get_or_insert(witness);
        Ok(PhaseEnd::Backtrack(Then::NextState))
    }

    fn fault_of_thread(&self) -> Option<RunFault> {
        self.threads.iter().find_map(|thread| match thread.status {
            Status::Faulty(fault) => Some(fault),
            _ => None,
        })
    }
}

/// For a graph whose reads have their sources, and whose order is solved.
fn witness(program: &Program, graph: &mut Graph) -> Witness {
    // A witness lists the events without `ini`.
    let place = |vertex: Vertex| vertex.index().checked_sub(Vertex::FIRST.index());
    let mut events = Vec::with_capacity(graph.size());
    for vertex in Vertex::FIRST.until(graph.end()) {
        let event = *graph.event(vertex);
        let kind = match event.read {
            Some(state) => RecordedKind::Read { source: state.source.and_then(place) },
            None => match graph.thunks.evaluate(event.value) {
                Evaluation::Known(value) => RecordedKind::Write(value),
                // The write comes after a fault, so the rules will not get to it.
                Evaluation::Faulty(_) | Evaluation::Needs(_) => RecordedKind::Write(Value::ZERO),
            },
        };
        events.push(RecordedEvent { thread: event.thread, location: event.location, kind });
    }
    let order = graph.order.linear_extension().into_iter().filter_map(place);
    let mut witness = Witness::new(program, &events, order);
    for &(thread, way) in &graph.ways {
        witness.threads[thread].ways.push(way);
    }
    witness
}
