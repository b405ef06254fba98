//! Every final state that given outlines prove: by Theorem 1, one for each choice of last writes that a linearisation has.

use kernel::{Aim, Configuration, Derivation, Pairing, Proof};
use program::diagnostic::Span;
use program::language::{BinaryOp, Expr};
use program::limits::{Limit, Meter};
use program::{FinalState, Goal, Holder, Next, Program};
use rustc_hash::FxHashSet;
use search::{StopReason, linearise, register_values, structures, visit_constraints, visit_pairings};

use super::check::{Checked, Composer, Verdict, limit_of, written_postcondition};
use super::combinations::each_combination;
use super::postcondition::visit_matches;
use super::tails::run_on;
use super::visits::unreached;

/// Collects one proof of each state, whatever the claim and the filter say.
pub struct ProvedStates<'p> {
    program: &'p Program,
    /// Every state meets it, but it names each observed location, so a search tries each write as the last.
    any_values: Goal,
    known: FxHashSet<FinalState>,
    proofs: Vec<Proof<'p>>,
}

impl<'p> ProvedStates<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut tautologies = Vec::new();
        for (index, observed) in program.observed.iter().enumerate() {
            if let Holder::Location(_) = observed.holder {
                tautologies.push(Expr::binary(BinaryOp::Eq, Expr::Register(index), Expr::Register(index)));
            }
        }
        let any_values = Goal::new(Expr::balanced(BinaryOp::And, tautologies), Span::default());
        Self { program, any_values, known: FxHashSet::default(), proofs: Vec::new() }
    }

    /// Adds the states of one pairing. Returns whether it has any.
    pub fn add(&mut self, threads: &[Derivation<'p>], pairing: &Pairing, meter: &mut Meter) -> Result<bool, Limit> {
        let program = self.program;
        let Ok(configuration) = Configuration::new(&structures(threads)?, pairing) else { return Ok(false) };
        let registers = register_values(program, threads);
        let goal = self.any_values.clone();
        let mut has_state = false;
        visit_constraints(program, configuration.structure(), registers, &goal, meter, &mut |constraints, meter| {
            if let Some(order) = linearise(program, &configuration, constraints, meter)?
                && let Ok(proof) = Proof::parallel(program, Aim::State(goal.clone()), threads.to_vec(), pairing, order)
            {
                has_state = true;
                self.insert(proof)?;
            }
            Ok(false)
        })?;
        Ok(has_state)
    }

    fn insert(&mut self, proof: Proof<'p>) -> Result<(), Limit> {
        const MOST: usize = 20_000;
        if self.proofs.len() == MOST {
            return Err(Limit::States);
        }
        if self.known.insert(proof.values().to_vec()) {
            self.proofs.push(proof);
        }
        Ok(())
    }

    /// In the order of their states.
    pub fn into_proofs(mut self) -> Vec<Proof<'p>> {
        self.proofs.sort_unstable_by(|a, b| a.values().cmp(b.values()));
        self.proofs
    }
}

impl<'p> Checked<'p> {
    /// A proof of each state that some filling of the holes proves, with the postcondition if that holds. With a limit,
    /// there may be more.
    pub fn proofs(&self, program: &'p Program, meter: &mut Meter) -> (Vec<Proof<'p>>, Option<Limit>) {
        let (proof, postcondition) = match &self.verdict {
            Verdict::Valid(proof) | Verdict::Goal(proof) => (proof, written_postcondition(program)),
            Verdict::Postcondition(proof, _) => (proof, None),
            Verdict::Local(_) | Verdict::Parallel(_) => return (Vec::new(), None),
            Verdict::Unknown(limit) => return (Vec::new(), Some(*limit)),
        };
        let mut states = ProvedStates::new(program);
        let limit = states.insert(proof.clone()).and_then(|()| match postcondition {
            Some(written) => {
                let add = &mut |threads: &[_], pairing: &_, meter: &mut Meter| {
                    states.add(threads, pairing, meter).map(|_| false)
                };
                visit_matches(program, &self.starts, &written.structure, meter, add).map(drop)
            }
            None => Composer { program, starts: &self.starts, meter }.add_states(&mut states).map_err(limit_of),
        });
        (states.into_proofs(), limit.err())
    }
}

impl<'p> Composer<'p, '_, '_> {
    fn add_states(&mut self, states: &mut ProvedStates<'p>) -> Result<(), StopReason> {
        let program = self.program;
        let mut ends: Vec<Vec<Derivation>> = Vec::new();
        for alternatives in self.starts {
            ends.push(alternatives.iter().map(|start| run_on(start.derivation.clone())).collect());
        }
        if !ends.iter_mut().flatten().all(|derivation| derivation.upcoming() == Next::End) {
            return self.add_states_of_tails(states);
        }
        for alternatives in &mut ends {
            alternatives.retain(|whole| unreached(whole).is_none());
        }
        each_combination::<_, Limit>(&ends, &mut |chosen| {
            let threads: Vec<Derivation> = chosen.iter().copied().cloned().collect();
            visit_pairings(program, &structures(&threads)?, self.meter, &mut |pairing, meter| {
                states.add(&threads, pairing, meter).map(|_| false)
            })
        })?;
        Ok(())
    }

    /// Holes at a thread's end can be filled in very many ways, so this asks for each of the program's states in turn.
    fn add_states_of_tails(&mut self, states: &mut ProvedStates<'p>) -> Result<(), StopReason> {
        let outcomes = search::outcomes(self.program, self.meter).map_err(StopReason::Fault)?;
        let mut limit = outcomes.limit;
        for state in &outcomes.states {
            match self.any_proof(&self.program.goal_state(state)) {
                Ok(Some(proof)) => states.insert(proof)?,
                Ok(None) => {}
                Err(StopReason::Limit(Limit::Loop)) => limit = Some(Limit::Loop),
                Err(stop) => return Err(stop),
            }
        }
        limit.map_or(Ok(()), |limit| Err(limit.into()))
    }
}
