//! Checks a whole outline: the local rules, Parallel, the postcondition and the goal. A failure is reported at the
//! furthest of these stages that any filling of the holes reaches.

use kernel::{Derivation, Proof, Structure, ThreadId};
use program::diagnostic::Diagnostic;
use program::limits::{self, Limit, Meter};
use program::{Goal, Program};
use search::{Finding, StopReason, prove, prove_parallel, structures, visit_pairings};

use crate::explain::{Attempt, ways};

use super::combinations::each_combination;
use super::feedback::Mismatch;
use super::fill::Progress;
use super::names::check_names;
use super::postcondition::visit_matches;
use super::renaming::least_differences;
use super::tails::{run_on, visit_tails};
use super::thread::{Diagnosis, LocalFailure, Trouble, check_thread, dead_end};
use super::visits::unreached;
use super::written::Written;

pub enum Verdict<'p> {
    Valid(Proof<'p>),
    /// A local rule fails in each of these threads, which go by their indices.
    Local(Vec<(usize, LocalFailure<'p>)>),
    /// Every pairing fails, in these ways. There is at least one.
    Parallel(Vec<Attempt<'p>>),
    /// Parallel holds, as the proof shows, but never with the written postcondition.
    Postcondition(Proof<'p>, Vec<Diagnostic>),
    /// All else holds, as the proof shows, but never with a final state that meets the goal.
    Goal(Proof<'p>),
    Unknown(Limit),
}

pub struct Checked<'p> {
    pub verdict: Verdict<'p>,
    /// Each thread's derivation, as far as it got.
    pub threads: Vec<Derivation<'p>>,
    /// If the local rules hold: for each thread, the ways to get just past its last assertion.
    pub(super) starts: Vec<Vec<Progress<'p>>>,
}

pub fn check<'p>(program: &'p Program, meter: &mut Meter) -> Result<Checked<'p>, Vec<Diagnostic>> {
    let mut errors = check_names(program, meter);
    let (mut starts, mut threads, mut failures, mut limit) = (Vec::new(), Vec::new(), Vec::new(), None);
    let mut bulk = 0;
    for index in 0..if errors.is_empty() { program.threads.len() } else { 0 } {
        let mut derivation = Derivation::new(program, ThreadId(index));
        match check_thread(program, index, Diagnosis::Wanted, meter) {
            Ok(alternatives) => {
                if bulk <= limits::EVENTS {
                    derivation = run_on(alternatives[0].derivation.clone());
                    bulk += derivation.bulk();
                }
                starts.push(alternatives);
            }
            Err(Trouble::Wrong(failure)) => {
                derivation = failure.derivation.clone();
                failures.push((index, *failure));
            }
            Err(Trouble::Limit(it)) => limit = Some(it),
            Err(Trouble::BadInput(error)) => errors.push(error),
        }
        threads.push(derivation);
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    let verdict = match limit {
        _ if !failures.is_empty() => Ok(Verdict::Local(failures)),
        Some(limit) => Err(limit.into()),
        None if bulk > limits::EVENTS => Err(Limit::Events.into()),
        None => Composer { program, starts: &starts, meter }.verdict(),
    };
    let verdict = match verdict {
        Ok(verdict) => verdict,
        Err(StopReason::Fault(fault)) => return Err(vec![fault.into()]),
        Err(StopReason::Limit(limit)) => Verdict::Unknown(limit),
        Err(StopReason::Satisfied) => Verdict::Unknown(Limit::Fillings),
    };
    match &verdict {
        Verdict::Valid(proof) | Verdict::Postcondition(proof, _) | Verdict::Goal(proof) => {
            threads = proof.threads().to_vec()
        }
        Verdict::Parallel(attempts) => threads.clone_from(&attempts[0].threads),
        Verdict::Local(failures) => {
            failures.iter().for_each(|(index, failure)| threads[*index] = failure.derivation.clone())
        }
        Verdict::Unknown(_) => {}
    }
    Ok(Checked { verdict, threads, starts })
}

/// What [`check`] gives for a valid outline, with no work spent on why another is not.
pub(super) fn valid_proof<'p>(program: &'p Program, meter: &mut Meter) -> Result<Option<Proof<'p>>, Limit> {
    let mut starts = Vec::new();
    for index in 0..program.threads.len() {
        match check_thread(program, index, Diagnosis::Skipped, meter) {
            Ok(alternatives) => starts.push(alternatives),
            Err(Trouble::Limit(limit)) => return Err(limit),
            Err(Trouble::Wrong(_) | Trouble::BadInput(_)) => return Ok(None),
        }
    }
    let mut composer = Composer { program, starts: &starts, meter };
    let found = match written_postcondition(program) {
        Some(written) => composer.matching_proof(&written.structure, &program.goal()).map_err(StopReason::from),
        None => composer.any_proof(&program.goal()),
    };
    found.map_err(limit_of)
}

/// For work that only adds to a verdict, which has seen any fault by then.
pub(super) fn limit_of(stop: StopReason) -> Limit {
    if let StopReason::Limit(limit) = stop { limit } else { Limit::Fillings }
}

pub(super) fn written_postcondition(program: &Program) -> Option<Written> {
    let postcondition = program.postcondition.as_ref().filter(|it| it.parts.is_some())?;
    Written::resolve(postcondition, None, None, &program.names).ok()
}

/// The stages after the local rules.
pub(super) struct Composer<'p, 'a, 'w> {
    pub program: &'p Program,
    pub starts: &'a [Vec<Progress<'p>>],
    pub meter: &'a mut Meter<'w>,
}

impl<'p> Composer<'p, '_, '_> {
    fn verdict(&mut self) -> Result<Verdict<'p>, StopReason> {
        let program = self.program;
        let (goal, anything) = (program.goal(), Goal::always());
        // The postcondition's names are known to be good, unless the meter stopped before they were checked.
        self.meter.tick()?;
        let Some(written) = written_postcondition(program) else {
            if let Some(proof) = self.any_proof(&goal)? {
                return Ok(Verdict::Valid(proof));
            }
            return self
                .any_proof(&anything)?
                .map_or_else(|| self.parallel_failure(&anything), |proof| Ok(Verdict::Goal(proof)));
        };

        if let Some(proof) = self.matching_proof(&written.structure, &goal)? {
            return Ok(Verdict::Valid(proof));
        }
        if let Some(proof) = self.matching_proof(&written.structure, &anything)? {
            return Ok(Verdict::Goal(proof));
        }
        // The outline is invalid by now, so a limit below only makes the reason less exact.
        match self.closest_proof(&written.structure, &[&goal, &anything])? {
            None => self.parallel_failure(&anything),
            Some(proof) => {
                let structure = proof.configuration().structure();
                let (differences, renaming) = least_differences(structure, &written.structure);
                if differences.is_empty() {
                    return Err(Limit::Fillings.into());
                }
                let problems = Mismatch::global(program, structure, &written, &renaming).problems(&differences);
                Ok(Verdict::Postcondition(proof, problems))
            }
        }
    }

    /// A proof that meets the goal, and whose configuration is the postcondition.
    fn matching_proof(&mut self, postcondition: &Structure, goal: &Goal) -> Result<Option<Proof<'p>>, Limit> {
        let mut found = None;
        visit_matches(self.program, self.starts, postcondition, self.meter, &mut |threads, pairing, meter| {
            found = prove_parallel(self.program, threads, pairing, goal, meter)?;
            Ok(found.is_some())
        })?;
        Ok(found)
    }

    /// Calls `visit` with proofs that extend the outline and meet the goal, until it returns `true`.
    fn each_proof(&mut self, goal: &Goal, visit: &mut dyn FnMut(Proof<'p>) -> bool) -> Result<(), StopReason> {
        const MOST_PAIRINGS: usize = 100_000;
        let (program, mut is_done, mut was_cut, mut pairings) = (self.program, false, false, 0);
        each_combination::<_, StopReason>(self.starts, &mut |chosen| {
            let starts: Vec<Derivation> = chosen.iter().map(|start| run_on(start.derivation.clone())).collect();
            let ending = visit_tails(program, &starts, goal, self.meter, &mut |threads, meter| {
                is_done = visit_pairings(program, &structures(threads)?, meter, &mut |pairing, meter| {
                    pairings += 1;
                    let proof = prove_parallel(program, threads, pairing, goal, meter)?;
                    if pairings > MOST_PAIRINGS { Err(Limit::Fillings) } else { Ok(proof.is_some_and(&mut *visit)) }
                })?;
                Ok(is_done)
            });
            was_cut |= ending == Err(Limit::Loop.into());
            ending.or_else(|stop| if stop == Limit::Loop.into() { Ok(()) } else { Err(stop) }).map(|()| is_done)
        })?;
        if was_cut && !is_done { Err(Limit::Loop.into()) } else { Ok(()) }
    }

    pub fn any_proof(&mut self, goal: &Goal) -> Result<Option<Proof<'p>>, StopReason> {
        let has_assertion = self.starts.iter().flatten().any(|start| !start.derivation.steps().is_empty());
        if !has_assertion {
            // The prover keeps to the paper's rules where it can, which makes for better fillings.
            match prove(self.program, goal, self.meter)? {
                Finding::Proved(proof) if proof.threads().iter().all(|it| unreached(it).is_none()) => {
                    return Ok(Some(*proof));
                }
                Finding::Unreachable => return Ok(None),
                _ => {}
            }
        }
        let mut found = None;
        self.each_proof(goal, &mut |proof| found.replace(proof).is_none())?;
        Ok(found)
    }

    /// Of the first few proofs for each goal, the one whose configuration is most like the postcondition.
    fn closest_proof(&mut self, postcondition: &Structure, goals: &[&Goal]) -> Result<Option<Proof<'p>>, StopReason> {
        let mut best: Option<(usize, Proof)> = None;
        for goal in goals {
            let mut room = 1 + 2_000 / postcondition.size();
            let ending = self.each_proof(goal, &mut |proof| {
                let distance = least_differences(proof.configuration().structure(), postcondition).0.len();
                if best.as_ref().is_none_or(|best| distance < best.0) {
                    best = Some((distance, proof));
                }
                room -= 1;
                room == 0 || distance <= 1
            });
            if !matches!(ending, Err(StopReason::Limit(Limit::Loop | Limit::Fillings))) {
                ending?;
            }
        }
        Ok(best.map(|best| best.1))
    }

    /// No filling passes Parallel. Says why, or else that none even passes the local rules.
    fn parallel_failure(&mut self, anything: &Goal) -> Result<Verdict<'p>, StopReason> {
        let starts: Vec<Derivation> = self.starts.iter().map(|it| run_on(it[0].derivation.clone())).collect();
        let ways = ways(self.program, &starts, anything, &|it| unreached(it).is_none(), self.meter)?;
        if !ways.attempts.is_empty() {
            return Ok(Verdict::Parallel(ways.attempts));
        }
        let index = ways.hopeless.unwrap_or(0);
        Ok(Verdict::Local(vec![(index, dead_end(starts[index].clone())?)]))
    }
}
