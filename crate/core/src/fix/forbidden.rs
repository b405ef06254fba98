//! What a fix has to forbid, and the search for an execution that does it all the same.

use kernel::{Aim, Halt, Proof};
use program::diagnostic::Span;
use program::language::Model;
use program::limits::{Limit, Meter};
use program::{Cut, FinalState, Goal, Node, Program, RunFault};
use rustc_hash::FxHashSet;
use search::{Faulted, Finding, Query, Reductions, Space, Wants};

use crate::reading;

/// Where states are listed, so many of the bad ones are looked into at a time.
const STATES_AT_A_TIME: usize = 8;

/// What a fix has to forbid.
pub struct Forbidden {
    states: States,
    /// What `sc` has too, and so no fence can take away: a hang, and each thread's asserts by their order.
    spares_hangs: bool,
    spared_asserts: Vec<(usize, usize)>,
    /// Where states are listed the loop bound must not rise, for the states of `sc` are known only so far.
    holds_bound: bool,
}

enum States {
    /// One state, the claim's goal, both or neither.
    Goals { outcome: Option<String>, claimed: bool },
    /// All but those of `sc`, by their lines.
    Except(FxHashSet<String>),
}

/// What is bad about an execution.
#[derive(Clone, Debug)]
pub enum Harm {
    State(String),
    /// With the thread's index, and where it stops.
    Failure(usize, Span),
    Hang(usize, Span),
    Fault(RunFault),
}

pub enum Trouble {
    Limit(Limit),
    /// One that has no execution to show for it, or that is no defect of the program.
    Fault(Faulted),
    /// The rules do not accept what the search found.
    Rejected,
}

/// Where the loop bound has cut the search, for each model under which it has.
pub type Cuts = Vec<(Model, Cut)>;

/// What a search has come to.
pub enum Verdict<C = Option<Cut>> {
    Bad,
    /// As far as the cut, if there is one.
    Clean(C),
}

impl From<Limit> for Trouble {
    fn from(limit: Limit) -> Self {
        Trouble::Limit(limit)
    }
}

impl Harm {
    pub fn of(proof: &Proof) -> Self {
        let stop = |thread: usize| proof.threads()[thread].next_span();
        match proof.halt() {
            None => Harm::State(proof.threads()[0].program().show_state(proof.values())),
            Some(&Halt::Failure(thread)) => Harm::Failure(thread.index(), stop(thread.index())),
            Some(&Halt::Fault(thread, fault)) => Harm::Fault(RunFault { fault, span: stop(thread.index()) }),
            Some(Halt::Hang(waiters)) => {
                let (thread, derivation) = (waiters[0].thread, &proof.threads()[waiters[0].thread]);
                let pass = derivation.steps()[waiters[0].start.index()..].iter().find(|step| step.source.is_some());
                Harm::Hang(thread.index(), pass.map_or(stop(thread.index()), |load| derivation.thread().spans[load.at]))
            }
        }
    }

    pub fn span_mut(&mut self) -> Option<&mut Span> {
        match self {
            Harm::State(_) => None,
            Harm::Failure(_, span) | Harm::Hang(_, span) | Harm::Fault(RunFault { span, .. }) => Some(span),
        }
    }
}

/// The nodes to which the thread's asserts lead.
fn asserts(program: &Program, thread: usize) -> impl Iterator<Item = usize> {
    let code = &program.threads[thread].code;
    (0..code.len()).filter(|&at| code[at] == Node::Fail)
}

impl Forbidden {
    /// With no outcome and no claim, [`Self::consult`] has to come first.
    pub fn new(outcome: Option<String>, has_claim: bool) -> Self {
        let states = match (outcome, has_claim) {
            (None, false) => States::Except(FxHashSet::default()),
            (outcome, claimed) => States::Goals { outcome, claimed },
        };
        Self { states, spares_hangs: false, spared_asserts: Vec::new(), holds_bound: false }
    }

    /// `None` if it forbids the states that `sc` does not reach.
    pub fn goal(&self, program: &Program) -> Option<Goal> {
        let States::Goals { outcome, claimed } = &self.states else { return None };
        let chosen = outcome
            .iter()
            .filter_map(|line| reading::parse_state(program, line))
            .map(|state| program.goal_state(&state));
        Some(chosen.chain(claimed.then(|| program.goal())).reduce(Goal::or).unwrap_or_else(Goal::never))
    }

    /// Learns from the program under `sc` what no fence can forbid, and tells of each such execution. Returns `false` if
    /// that leaves nothing worth forbidding. To trim for a claim that is lost would take out all that it needs.
    pub fn consult(
        &mut self,
        sc: &Program,
        trims: bool,
        meter: &mut Meter,
        tell: &mut dyn FnMut(&Proof),
    ) -> Result<bool, Trouble> {
        if matches!(self.states, States::Except(_)) {
            let mut hunt = Hunt { meter, cut: None, tell };
            let mut listed = match hunt.states(sc) {
                Err(Trouble::Fault(faulted)) => return hunt.faulted(sc, faulted).map(|_| false),
                listed => listed?,
            };
            if listed.1 {
                self.holds_bound = true;
                listed = Hunt { meter, cut: None, tell }.states(&Program { bound_rises: false, ..sc.clone() })?;
            }
            self.states = States::Except(listed.0.iter().map(|state| sc.show_state(state)).collect());
        }
        loop {
            let mut found = None;
            self.examine(sc, meter, &mut |proof| {
                tell(proof);
                found = Some(Harm::of(proof));
            })?;
            match found {
                None => return Ok(true),
                Some(Harm::Hang(..)) => self.spares_hangs = true,
                Some(Harm::Failure(_, span)) => {
                    for (index, thread) in sc.threads.iter().enumerate() {
                        let same = asserts(sc, index).enumerate().filter(|&(_, at)| thread.spans[at] == span);
                        self.spared_asserts.extend(same.map(|(nth, _)| (index, nth)));
                    }
                }
                Some(Harm::State(state)) => {
                    let States::Goals { outcome, claimed } = &mut self.states else { return Ok(false) };
                    let is_chosen = outcome
                        .as_ref()
                        .is_some_and(|line| reading::parse_state(sc, line) == reading::parse_state(sc, &state));
                    let has_more = outcome.is_some() || sc.has_loop() || sc.has_assert() || sc.may_fault();
                    if is_chosen || trims || !has_more || !std::mem::take(claimed) {
                        return Ok(false);
                    }
                }
                Some(Harm::Fault(_)) => return Ok(false),
            }
        }
    }

    /// Tells of one bad execution, or of a few, if there are any.
    pub fn examine(
        &self,
        program: &Program,
        meter: &mut Meter,
        tell: &mut dyn FnMut(&Proof),
    ) -> Result<Verdict, Trouble> {
        let mut hunt = Hunt { meter, cut: None, tell };
        let is_bad = match self.has_bad_execution(program, &mut hunt) {
            Err(Trouble::Fault(faulted)) => hunt.faulted(program, faulted)?,
            is_bad => is_bad?,
        };
        Ok(if is_bad { Verdict::Bad } else { Verdict::Clean(hunt.cut) })
    }

    fn has_bad_execution(&self, program: &Program, hunt: &mut Hunt) -> Result<bool, Trouble> {
        let goal = self.goal(program);
        let spares_nothing = self.spared_asserts.is_empty() && !self.spares_hangs;
        let is_bad = match &goal {
            Some(goal) => hunt.reaches(program, goal, spares_nothing)?,
            None => self.has_other_state(program, hunt)?,
        };
        // The search for a goal looks for all that stops a run too, unless some of that is to be let pass.
        let is_bad = match (spares_nothing, &goal) {
            _ if is_bad => true,
            (true, Some(_)) => false,
            (true, None) => {
                (program.has_loop() || program.has_assert()) && hunt.reaches(program, &Goal::never(), true)?
            }
            (false, _) => self.has_unspared_halt(program, hunt)?,
        };
        let may_miss_fault = (!spares_nothing && program.may_fault()) || program.condition_may_divide_by_zero();
        if !is_bad && goal.is_some() && may_miss_fault {
            hunt.states(program)?;
        }
        Ok(is_bad)
    }

    fn has_unspared_halt(&self, program: &Program, hunt: &mut Hunt) -> Result<bool, Trouble> {
        if program.has_loop() && !self.spares_hangs && hunt.stops(program, Aim::Hang)? {
            return Ok(true);
        }
        let mut lenient = program.clone();
        for &(thread, nth) in &self.spared_asserts {
            if let Some(at) = asserts(program, thread).nth(nth) {
                lenient.threads[thread].code[at] = Node::End;
            }
        }
        Ok(lenient.has_assert() && hunt.stops(&lenient, Aim::Failure)?)
    }

    fn has_other_state(&self, program: &Program, hunt: &mut Hunt) -> Result<bool, Trouble> {
        let States::Except(known) = &self.states else { return Ok(false) };
        let held = self.holds_bound.then(|| Program { bound_rises: false, ..program.clone() });
        let program = held.as_ref().unwrap_or(program);
        let mut others = hunt.states(program)?.0;
        others.retain(|state| !known.contains(&program.show_state(state)));
        others.sort_unstable();
        let mut is_found = false;
        for state in others.iter().step_by(others.len().div_ceil(STATES_AT_A_TIME).max(1)) {
            is_found |= hunt.reaches(program, &program.goal_state(state), false)?;
        }
        match (is_found, others.is_empty()) {
            (false, false) => Err(hunt.cut.map_or(Trouble::Rejected, |_| Limit::Loop.into())),
            _ => Ok(is_found),
        }
    }
}

/// The searches of one program.
struct Hunt<'a, 'w> {
    meter: &'a mut Meter<'w>,
    cut: Option<Cut>,
    tell: &'a mut dyn FnMut(&Proof),
}

impl Hunt<'_, '_> {
    /// All final states, and whether the loop bound cut a path.
    fn states(&mut self, program: &Program) -> Result<(Vec<FinalState>, bool), Trouble> {
        let outcomes = search::outcomes_or_fault(program, Reductions::ALL, self.meter).map_err(Trouble::Fault)?;
        self.note(outcomes.limit, outcomes.cut)?;
        Ok((outcomes.states, outcomes.limit.is_some()))
    }

    fn reaches(&mut self, program: &Program, goal: &Goal, seeks_halts: bool) -> Result<bool, Trouble> {
        let query = Query { space: Space::of(program, Some(goal)), wants: Wants::OneState, seeks_halts };
        let found = search::run_query(query, self.meter).map_err(Trouble::Fault)?;
        match (&found.reached, &found.halts.failure, &found.halts.hang) {
            (Some(witness), ..) => {
                let finding = search::prove_plainly(program, goal, witness, self.meter);
                self.told(finding)
            }
            (None, Some(witness), _) => self.told(search::prove_halt(program, Aim::Failure, witness)),
            (None, None, Some(witness)) => self.told(search::prove_halt(program, Aim::Hang, witness)),
            (None, None, None) => self.note(found.limit(), found.halts.cut),
        }
    }

    /// Looks for a hang or else for a failing assert, and does not let the other end the search.
    fn stops(&mut self, program: &Program, halt: Aim) -> Result<bool, Trouble> {
        let no_state = Goal::never();
        let query = Query { space: Space::of(program, Some(&no_state)), wants: Wants::AllStates, seeks_halts: true };
        let found = search::run_query(query, self.meter).map_err(Trouble::Fault)?;
        match if halt == Aim::Hang { &found.halts.hang } else { &found.halts.failure } {
            Some(witness) => self.told(search::prove_halt(program, halt, witness)),
            None => self.note(found.limit(), found.halts.cut),
        }
    }

    /// Tells of the execution that faults, if the fault is a defect and the rules can retrace it.
    fn faulted(&mut self, program: &Program, faulted: Faulted) -> Result<bool, Trouble> {
        if let Faulted::Statement(fault, witness) = &faulted
            && program.is_defect(fault.fault)
            && let proved @ Finding::Proved(_) = search::prove_halt(program, Aim::Fault, witness)
        {
            return self.told(proved);
        }
        Err(Trouble::Fault(faulted))
    }

    fn told(&mut self, finding: Finding) -> Result<bool, Trouble> {
        match finding {
            Finding::Proved(proof) => (self.tell)(&proof),
            Finding::Unknown(limit) => return Err(limit.into()),
            Finding::Unreachable | Finding::Rejected => return Err(Trouble::Rejected),
        }
        Ok(true)
    }

    /// For a search that has found nothing.
    fn note(&mut self, limit: Option<Limit>, cut: Option<Cut>) -> Result<bool, Trouble> {
        match limit {
            None => {}
            Some(Limit::Loop) if cut.is_some() => self.cut = self.cut.or(cut),
            Some(limit) => return Err(limit.into()),
        }
        Ok(false)
    }
}
