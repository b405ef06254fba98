//! The searches for a bad execution of one program. The kernel checks each that they find.

use kernel::{Aim, Proof};
use program::language::Model;
use program::limits::{Limit, Meter};
use program::{Cut, Goal, Outcomes, Program};
use search::{Faulted, Finding, Query, QueryResult, Reductions, Space, Wants};

use super::no_fix::NoFix;

/// Where the loop bound has cut the search, for each model under which it has.
pub type Cuts = Vec<(Model, Cut)>;

/// What all the searches of a program have come to.
pub enum Searched {
    Violated,
    /// As far as the cut, if there is one.
    Clean(Option<Cut>),
}

/// It is given each bad execution that is found.
pub type OnFound<'a> = &'a mut dyn FnMut(&Proof);

/// A method that returns `true` has found a bad execution, and has handed it to `on_found`.
pub struct Searches<'a, 'w> {
    meter: &'a mut Meter<'w>,
    on_found: OnFound<'a>,
    /// Where the loop bound first cut a search that found nothing.
    pub cut: Option<Cut>,
}

impl<'a, 'w> Searches<'a, 'w> {
    pub fn new(meter: &'a mut Meter<'w>, on_found: OnFound<'a>) -> Self {
        Self { meter, on_found, cut: None }
    }

    /// Their limit can only be the loop bound.
    pub fn final_states(&mut self, program: &Program) -> Result<Outcomes, NoFix> {
        let outcomes = search::outcomes_or_fault(program, Reductions::ALL, self.meter).map_err(NoFix::Fault)?;
        self.note_limit(outcomes.limit, outcomes.cut)?;
        Ok(outcomes)
    }

    pub fn finds_goal(&mut self, program: &Program, goal: &Goal) -> Result<bool, NoFix> {
        let query = Query { space: Space::of(program, Some(goal)), wants: Wants::OneState, seeks_halts: false };
        self.finds_first(program, goal, query)
    }

    pub fn finds_goal_or_halt(&mut self, program: &Program, goal: &Goal) -> Result<bool, NoFix> {
        let query = Query { space: Space::of(program, Some(goal)), wants: Wants::OneState, seeks_halts: true };
        self.finds_first(program, goal, query)
    }

    fn finds_first(&mut self, program: &Program, goal: &Goal, query: Query) -> Result<bool, NoFix> {
        let found = search::run_query(query, self.meter).map_err(NoFix::Fault)?;
        let finding = if let Some(witness) = &found.reached {
            search::prove_plainly(program, goal, witness, self.meter)
        } else if let Some(witness) = &found.halts.failure {
            search::prove_halt(program, Aim::Failure, witness)
        } else if let Some(witness) = &found.halts.hang {
            search::prove_halt(program, Aim::Hang, witness)
        } else {
            return self.found_nothing(&found);
        };
        self.hand_on(finding)
    }

    /// Looks for a hang or else for a failing assert, and does not let the other end the search.
    pub fn finds_halt(&mut self, program: &Program, halt: Aim) -> Result<bool, NoFix> {
        let no_state = Goal::never();
        let query = Query { space: Space::of(program, Some(&no_state)), wants: Wants::AllStates, seeks_halts: true };
        let found = search::run_query(query, self.meter).map_err(NoFix::Fault)?;
        let witness = if halt == Aim::Hang { &found.halts.hang } else { &found.halts.failure };
        match witness {
            Some(witness) => self.hand_on(search::prove_halt(program, halt, witness)),
            None => self.found_nothing(&found),
        }
    }

    /// A fault is a bad execution like any other, if it is a defect of the program and the rules can retrace it.
    pub fn hand_on_fault(&mut self, program: &Program, faulted: Faulted) -> Result<(), NoFix> {
        if let Faulted::Statement(fault, witness) = &faulted
            && program.is_defect(fault.fault)
            && let Finding::Proved(proof) = search::prove_halt(program, Aim::Fault, witness)
        {
            (self.on_found)(&proof);
            return Ok(());
        }
        Err(NoFix::Fault(faulted))
    }

    fn hand_on(&mut self, finding: Finding) -> Result<bool, NoFix> {
        match finding {
            Finding::Proved(proof) => (self.on_found)(&proof),
            Finding::Unknown(limit) => return Err(NoFix::Limit(limit)),
            Finding::Unreachable | Finding::Rejected => return Err(NoFix::Rejected),
        }
        Ok(true)
    }

    fn found_nothing(&mut self, found: &QueryResult) -> Result<bool, NoFix> {
        self.note_limit(found.limit(), found.halts.cut)?;
        Ok(false)
    }

    /// The work goes on past the loop bound's cut, and ends at any other limit.
    fn note_limit(&mut self, limit: Option<Limit>, cut: Option<Cut>) -> Result<(), Limit> {
        match limit {
            None => {}
            Some(Limit::Loop) if cut.is_some() => self.cut = self.cut.or(cut),
            Some(limit) => return Err(limit),
        }
        Ok(())
    }
}
