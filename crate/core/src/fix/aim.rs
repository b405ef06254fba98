//! What a fix has to forbid, and the search for an execution that does it all the same.

use rustc_hash::FxHashSet;

use crate::calculus::{Halt, Proof};
use crate::diagnostic::Span;
use crate::language::Expr;
use crate::limits::{Limit, Meter};
use crate::program::{Condition, Cut, FinalState, Goal, Node, Program, RunFault};
use crate::search::{self, Finding, Quest, Space, Wants, Witness};

/// Where states are listed, so many of the bad ones are looked into at a time.
const STATES_AT_A_TIME: usize = 8;

pub struct Aim {
    states: States,
    /// What `sc` has too, and so no fence can take away: a hang, and each thread's asserts by their order.
    spares_hangs: bool,
    spared_asserts: Vec<(usize, usize)>,
    /// The loop bound must not rise, for the states of `sc` are known only so far.
    holds_bound: bool,
}

enum States {
    /// The claim's goal.
    Goal,
    One(String),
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
    Fault(RunFault),
    /// The rules do not accept what the search found.
    Rejected,
}

/// What a search has come to.
pub enum Verdict {
    Bad,
    /// As far as the cut, if there is one.
    Clean(Option<Cut>),
}

impl From<Limit> for Trouble {
    fn from(limit: Limit) -> Self {
        Trouble::Limit(limit)
    }
}

impl Harm {
    pub fn of(proof: &Proof) -> Self {
        let stop = |thread: usize| proof.threads()[thread].thread().spans[proof.threads()[thread].cursor().at];
        match proof.halt() {
            None => Harm::State(proof.threads()[0].program().show_state(proof.values())),
            Some(&Halt::Failure(thread)) => Harm::Failure(thread, stop(thread)),
            Some(Halt::Hang(waiters)) => {
                let (thread, derivation) = (waiters[0].thread, &proof.threads()[waiters[0].thread]);
                let pass = derivation.steps()[waiters[0].start..].iter().find(|step| step.source.is_some());
                Harm::Hang(thread, pass.map_or(stop(thread), |load| derivation.thread().spans[load.at]))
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

impl Aim {
    /// `outcome` takes the place of the claim's goal. With neither, [`Self::consult`] has to come first.
    pub fn new(outcome: Option<String>, has_claim: bool) -> Self {
        let states =
            outcome.map_or(if has_claim { States::Goal } else { States::Except(FxHashSet::default()) }, States::One);
        Self { states, spares_hangs: false, spared_asserts: Vec::new(), holds_bound: false }
    }

    /// `None` if it forbids the states that `sc` does not reach.
    pub fn goal(&self, program: &Program) -> Option<Goal> {
        match &self.states {
            States::Goal => Some(program.goal()),
            States::One(line) => program.parse_state(line).map(|state| program.goal_state(&state)),
            States::Except(_) => None,
        }
    }

    /// Whether it lets pass the failure of some assert, and a hang.
    pub fn spares(&self) -> [bool; 2] {
        [!self.spared_asserts.is_empty(), self.spares_hangs]
    }

    /// Learns from the program under `sc` what no fence can forbid, and tells of each such execution. Returns `false` if
    /// the last of them reaches the goal.
    pub fn consult(&mut self, sc: &Program, meter: &mut Meter, tell: &mut dyn FnMut(&Proof)) -> Result<bool, Trouble> {
        if matches!(self.states, States::Except(_)) {
            let mut listed = Hunt { meter, cut: None, tell }.states(sc)?;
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
                Some(_) => return Ok(false),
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
        let held = self.holds_bound.then(|| Program { bound_rises: false, ..program.clone() });
        let (program, mut hunt) = (held.as_ref().unwrap_or(program), Hunt { meter, cut: None, tell });
        let goal = self.goal(program);
        let is_one_search = goal.is_some() && self.spares() == [false; 2];
        let mut is_bad = match &goal {
            Some(goal) => hunt.reaches(program, goal, is_one_search)?,
            None => self.has_other_state(program, &mut hunt)?,
        };
        if !is_bad && !is_one_search && program.has_loop() && !self.spares_hangs {
            is_bad = hunt.stops(program, true)?;
        }
        if !is_bad && !is_one_search && program.has_assert() {
            let mut lenient = program.clone();
            for &(thread, nth) in &self.spared_asserts {
                asserts(program, thread)
                    .nth(nth)
                    .into_iter()
                    .for_each(|at| lenient.threads[thread].code[at] = Node::End);
            }
            is_bad = lenient.has_assert() && hunt.stops(&lenient, false)?;
        }
        // A search for the goal may pass by a run that divides by zero.
        if !is_bad && goal.is_some() && program.may_divide_by_zero() {
            hunt.states(program)?;
        }
        Ok(if is_bad { Verdict::Bad } else { Verdict::Clean(hunt.cut) })
    }

    fn has_other_state(&self, program: &Program, hunt: &mut Hunt) -> Result<bool, Trouble> {
        let States::Except(known) = &self.states else { return Ok(false) };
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
        let outcomes = search::outcomes(program, self.meter).map_err(Trouble::Fault)?;
        self.note(outcomes.limit, outcomes.cut)?;
        Ok((outcomes.states, outcomes.limit.is_some()))
    }

    fn reaches(&mut self, program: &Program, goal: &Goal, seeks_stops: bool) -> Result<bool, Trouble> {
        let quest = Quest { space: Space::of(program, Some(goal)), wants: Wants::OneState, seeks_stops };
        let found = search::survey(quest, self.meter).map_err(Trouble::Fault)?;
        match (&found.reached, found.stops.failure.as_ref().or(found.stops.hang.as_ref())) {
            (Some(witness), _) => {
                let finding = search::prove_plainly(program, goal, witness, self.meter);
                self.told(finding)
            }
            (None, Some(witness)) => self.halted(program, witness),
            (None, None) => self.note(found.limit(), found.stops.cut),
        }
    }

    /// Looks for a hang or else for a failing assert, and does not let the other end the search.
    fn stops(&mut self, program: &Program, seeks_hang: bool) -> Result<bool, Trouble> {
        let no_state = Condition::new(Expr::Int(0), Span::default());
        let quest = Quest { space: Space::of(program, Some(&no_state)), wants: Wants::AllStates, seeks_stops: true };
        let found = search::survey(quest, self.meter).map_err(Trouble::Fault)?;
        match if seeks_hang { &found.stops.hang } else { &found.stops.failure } {
            Some(witness) => self.halted(program, witness),
            None => self.note(found.limit(), found.stops.cut),
        }
    }

    fn halted(&mut self, program: &Program, witness: &Witness) -> Result<bool, Trouble> {
        self.told(search::prove_halt(program, witness))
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
