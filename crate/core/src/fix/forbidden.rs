//! What a fix has to forbid: some final states, and each failing assert, hang and fault that `sc` does not have too.

use std::borrow::Cow;

use kernel::{Aim, ThreadId};
use program::diagnostic::Span;
use program::limits::{Limit, Meter};
use program::{Goal, Node, Program, Thread};
use rustc_hash::FxHashSet;

use crate::reading;

use super::no_fix::NoFix;
use super::searches::{OnFound, Searched, Searches};
use super::violation::Violation;

/// Where states are listed, so many of the bad ones are looked into at a time.
const STATES_AT_A_TIME: usize = 8;

pub struct Forbidden {
    states: States,
    /// What `sc` has too is allowed, for no fence can take it away.
    allows_hangs: bool,
    allowed_asserts: Vec<AssertId>,
}

enum States {
    /// One state, the claim's goal, both or neither.
    Goals { outcome: Option<String>, claim: bool },
    /// All but those of `sc`.
    Weak(ScStates),
}

#[derive(Default)]
struct ScStates {
    lines: FxHashSet<String>,
    /// They are known only as far as the loop bound, which therefore must not rise.
    are_cut: bool,
}

/// Unlike a node or a span, it stays the same when the text gets fences.
struct AssertId {
    thread: ThreadId,
    /// How many of the thread's asserts come before it.
    rank: usize,
}

/// Whether anything is left that is worth forbidding.
#[derive(PartialEq)]
pub enum Prospect {
    FencesMayHelp,
    Hopeless,
}

/// The nodes to which its asserts lead.
fn failure_nodes(thread: &Thread) -> impl Iterator<Item = usize> {
    (0..thread.code.len()).filter(|&node| thread.code[node] == Node::Fail)
}

fn with_fixed_bound(program: &Program) -> Program {
    Program { bound_rises: false, ..program.clone() }
}

impl Forbidden {
    /// Unless it [has a goal](Self::has_goal), [`Self::allow_what_sc_does`] has to come before a search.
    pub fn new(outcome: Option<String>, has_claim: bool) -> Self {
        let states = match (outcome, has_claim) {
            (None, false) => States::Weak(ScStates::default()),
            (outcome, claim) => States::Goals { outcome, claim },
        };
        Self { states, allows_hangs: false, allowed_asserts: Vec::new() }
    }

    /// If not, it forbids the states that `sc` does not reach.
    pub fn has_goal(&self) -> bool {
        matches!(self.states, States::Goals { .. })
    }

    /// Learns from the program under `sc` what no fence can forbid. `on_found` gets each such execution.
    pub fn allow_what_sc_does(
        &mut self,
        sc: &Program,
        trims: bool,
        meter: &mut Meter,
        on_found: OnFound,
    ) -> Result<Prospect, NoFix> {
        if let States::Weak(known) = &mut self.states {
            let mut searches = Searches::new(meter, on_found);
            let mut outcomes = match searches.final_states(sc) {
                Ok(outcomes) => outcomes,
                Err(NoFix::Fault(faulted)) => {
                    searches.hand_on_fault(sc, faulted)?;
                    return Ok(Prospect::Hopeless);
                }
                Err(no_fix) => return Err(no_fix),
            };
            known.are_cut = outcomes.limit.is_some();
            if known.are_cut {
                outcomes = searches.final_states(&with_fixed_bound(sc))?;
            }
            known.lines = outcomes.states.iter().map(|state| sc.show_state(state)).collect();
        }
        loop {
            let mut violation = None;
            self.search(sc, meter, &mut |proof| {
                on_found(proof);
                violation = Some(Violation::of(proof));
            })?;
            match violation {
                None => return Ok(Prospect::FencesMayHelp),
                Some(Violation::Hang { .. }) => self.allows_hangs = true,
                Some(Violation::Assertion { span, .. }) => self.allow_asserts_at(span, sc),
                Some(Violation::State(state)) if self.can_do_without_claim(&state, sc, trims) => self.drop_claim(),
                Some(Violation::State(_) | Violation::Fault(_)) => return Ok(Prospect::Hopeless),
            }
        }
    }

    /// Several threads may share the text.
    fn allow_asserts_at(&mut self, span: Span, program: &Program) {
        for (id, thread) in ThreadId::enumerate(&program.threads) {
            for (rank, node) in failure_nodes(thread).enumerate() {
                if thread.spans[node] == span {
                    self.allowed_asserts.push(AssertId { thread: id, rank });
                }
            }
        }
    }

    /// Whether a fix is still of use, now that `sc` reaches this forbidden state. To trim for a claim that is lost would
    /// take out all that it needs.
    fn can_do_without_claim(&self, state: &str, sc: &Program, trims: bool) -> bool {
        let States::Goals { outcome, claim: true } = &self.states else { return false };
        let is_state = |line: &String| reading::parse_state(sc, line) == reading::parse_state(sc, state);
        let is_outcome = outcome.as_ref().is_some_and(is_state);
        let has_more_to_forbid = outcome.is_some() || sc.has_loop() || sc.has_assert() || sc.may_fault();
        has_more_to_forbid && !is_outcome && !trims
    }

    fn drop_claim(&mut self) {
        if let States::Goals { claim, .. } = &mut self.states {
            *claim = false;
        }
    }

    /// `on_found` gets one bad execution, or a few, if there are any.
    pub fn search(&self, program: &Program, meter: &mut Meter, on_found: OnFound) -> Result<Searched, NoFix> {
        let mut searches = Searches::new(meter, on_found);
        let is_violated = match &self.states {
            States::Goals { outcome, claim } => {
                self.finds_goal_or_halt(program, &goal(program, outcome.as_deref(), *claim), &mut searches)
            }
            States::Weak(known) => self.finds_weak_state_or_halt(program, known, &mut searches),
        };
        match is_violated {
            Ok(false) => Ok(Searched::Clean(searches.cut)),
            Ok(true) => Ok(Searched::Violated),
            Err(NoFix::Fault(faulted)) => {
                searches.hand_on_fault(program, faulted)?;
                Ok(Searched::Violated)
            }
            Err(no_fix) => Err(no_fix),
        }
    }

    fn allows_some_halt(&self) -> bool {
        self.allows_hangs || !self.allowed_asserts.is_empty()
    }

    fn finds_goal_or_halt(&self, program: &Program, goal: &Goal, searches: &mut Searches) -> Result<bool, NoFix> {
        let is_found = if self.allows_some_halt() {
            searches.finds_goal(program, goal)? || self.finds_forbidden_halt(program, searches)?
        } else {
            searches.finds_goal_or_halt(program, goal)?
        };
        let may_miss_fault =
            (self.allows_some_halt() && program.may_fault()) || program.condition_may_fault_on_numbers();
        if !is_found && may_miss_fault {
            // To list the states runs into any fault.
            searches.final_states(program)?;
        }
        Ok(is_found)
    }

    fn finds_weak_state_or_halt(
        &self,
        program: &Program,
        known: &ScStates,
        searches: &mut Searches,
    ) -> Result<bool, NoFix> {
        if finds_weak_state(program, known, searches)? {
            Ok(true)
        } else if self.allows_some_halt() {
            self.finds_forbidden_halt(program, searches)
        } else if program.has_loop() || program.has_assert() {
            searches.finds_goal_or_halt(program, &Goal::never())
        } else {
            Ok(false)
        }
    }

    fn finds_forbidden_halt(&self, program: &Program, searches: &mut Searches) -> Result<bool, NoFix> {
        if program.has_loop() && !self.allows_hangs && searches.finds_halt(program, Aim::Hang)? {
            return Ok(true);
        }
        let mut lenient = program.clone();
        for &AssertId { thread, rank } in &self.allowed_asserts {
            if let Some(node) = failure_nodes(&program.threads[thread]).nth(rank) {
                lenient.threads[thread].code[node] = Node::End;
            }
        }
        Ok(lenient.has_assert() && searches.finds_halt(&lenient, Aim::Failure)?)
    }
}

fn goal(program: &Program, outcome: Option<&str>, claim: bool) -> Goal {
    let state = outcome.and_then(|line| reading::parse_state(program, line));
    match (state, claim) {
        (Some(state), true) => program.goal_state(&state).or(program.goal()),
        (Some(state), false) => program.goal_state(&state),
        (None, true) => program.goal(),
        (None, false) => Goal::never(),
    }
}

fn finds_weak_state(program: &Program, known: &ScStates, searches: &mut Searches) -> Result<bool, NoFix> {
    let program = if known.are_cut { Cow::Owned(with_fixed_bound(program)) } else { Cow::Borrowed(program) };
    let mut weak_states = searches.final_states(&program)?.states;
    weak_states.retain(|state| !known.lines.contains(&program.show_state(state)));
    if weak_states.is_empty() {
        return Ok(false);
    }
    weak_states.sort_unstable();
    let stride = weak_states.len().div_ceil(STATES_AT_A_TIME);
    let mut is_found = false;
    for state in weak_states.iter().step_by(stride) {
        is_found |= searches.finds_goal(&program, &program.goal_state(state))?;
    }
    match (is_found, searches.cut) {
        (true, _) => Ok(true),
        (false, Some(_)) => Err(NoFix::Limit(Limit::Loop)),
        (false, None) => Err(NoFix::Rejected),
    }
}
