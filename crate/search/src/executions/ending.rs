//! The last two phases: the values that a final state shows, and then one consistent choice for all other loads.

use program::Holder;

use crate::runner::Status;
use crate::task::Then;
use crate::terms::Evaluation;
use crate::witness::Witness;

use super::state::{Context, Decision, Ending, GO_ON, Phase, Reached, Search, Searched, choose_source};

impl Search<'_> {
    pub(super) fn observe(&mut self, first: usize, context: &mut Context) -> Searched {
        context.meter.spend(self.known.len() / 64 + self.wanted.map_or(0, |it| it.cost))?;
        self.has_ended = true;
        if context.visitor.knows_all() {
            return GO_ON;
        }
        self.known[first..].fill(None);
        for (index, observed) in self.program.observed.iter().enumerate().skip(first) {
            let term = match observed.holder {
                Holder::Location(_) => self.last_writes[index],
                Holder::Register(register) => {
                    let mut threads = self.program.threads.iter().zip(&self.runners);
                    let owner = threads.find(|(thread, _)| thread.registers.contains(&register.index()));
                    owner.map(|(thread, runner)| runner.registers[thread.slot(register)])
                }
            };
            match (term.map(|term| self.graph.terms.evaluate(term)), observed.holder) {
                (Some(Evaluation::Known(value)), _) => self.known[index] = Some(observed.width.cast(value)),
                _ if index > first && self.wanted.is_some_and(|it| !it.may_hold(&self.known)) => return GO_ON,
                (Some(Evaluation::Needs(read)), _) => return choose_source(read, Phase::Observe(index)),
                (None, Holder::Location(location)) => {
                    return Ok(Reached::Decision(Decision::LastWrite { index, location }));
                }
                // A term that may fault has passed its check by now.
                _ => return GO_ON,
            }
        }
        self.values.clear();
        self.values.extend(self.known.iter().flatten());
        if !context.visitor.knows(&self.values) && self.wanted.is_none_or(|it| it.holds(&self.values) != Ok(false)) {
            return self.complete(1, Ending::State, context);
        }
        GO_ON
    }

    pub(super) fn complete(&mut self, first: usize, ending: Ending, context: &mut Context) -> Searched {
        // The threads of these executions have not ended, so checks may be open still.
        let checks = if ending == Ending::State { Some(Default::default()) } else { self.checks() };
        let Some(checks) = checks else { return GO_ON };
        let lacks_source = |&node: &usize| self.graph.accesses[node].read.is_some_and(|state| state.source.is_none());
        if let Some(read) = (first..self.graph.accesses.len()).find(lacks_source) {
            return choose_source(read, Phase::Complete(read, ending));
        }
        if (ending == Ending::Hang && self.has_way_out()) || !self.graph.order.decide(context.meter)? {
            return GO_ON;
        }
        if ending != Ending::State {
            let mut witness = Witness::of(self.program, &mut self.graph);
            witness.threads.iter_mut().zip(&self.runners).for_each(|(run, runner)| run.steps = Some(runner.steps));
            if let Some(fault) = checks.fault.or(self.stopping_fault()) {
                self.halts.fault = Some((fault, witness));
                return Err(fault.into());
            }
            if ending == Ending::Hang { &mut self.halts.hang } else { &mut self.halts.failure }.get_or_insert(witness);
            return Ok(Reached::End(Then::NextState));
        }
        // A condition with no value is a fault only now that the state is known to be reachable.
        self.wanted.map(|it| it.holds(&self.values)).transpose()?;
        let (program, graph) = (self.program, &mut self.graph);
        context.visitor.found(&self.values, &mut || Witness::of(program, graph), context.meter).map(Reached::End)
    }

    /// Whether an idle thread is free to leave its loop.
    pub(super) fn has_way_out(&mut self) -> bool {
        let terms = &mut self.graph.terms;
        let mut is_open = |&way_out: &_| match terms.evaluate(way_out) {
            Evaluation::Known(value) => value.is_true(),
            Evaluation::Faulty(_) => true,
            Evaluation::Needs(_) => false,
        };
        let mut idle = self.runners.iter().filter(|runner| matches!(runner.status, Status::Idle(_)));
        idle.any(|runner| runner.wait().is_none_or(|wait| wait.ways_out.iter().any(&mut is_open)))
    }
}
