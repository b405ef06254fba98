//! What there is to say of a program that claims nothing: which of its final states no interleaving has.

use program::diagnostic::Span;
use program::language::Model;
use program::limits::{self, Limit, Meter};
use program::source::Source;
use program::syntax::ast::{Name, Observable};
use program::{FinalState, Node, Outcomes, Program};

use crate::reading;
use crate::verdict::Effort;

use super::load::Loaded;
use super::types::WeakStates;

const MOST_LISTED: usize = 20;
/// The work that may go into them under `Options::quick`.
const QUICK_STEPS: u64 = 40_000;

/// The same text, with final states that can be told apart. `None` if they can be already: only a `.litmus` test
/// with no condition shows nothing in them.
pub fn showing_its_results<'t>(loaded: &Loaded<'t>) -> Option<Loaded<'t>> {
    let program = &loaded.program;
    if program.has_claim() || program.shown > 0 {
        return None;
    }
    let mut file = loaded.file.clone();
    file.locations = Some(results(program));
    let program = reading::compile(&file, Some(program.model), program.fixed_bound()).ok()?;
    Some(Loaded { source: Source::new(loaded.source.text), file, program, effort: loaded.effort })
}

/// Each register that a load outside a loop sets, and each location that is stored to.
fn results(program: &Program) -> Vec<Observable> {
    let mut results = Vec::new();
    for thread in &program.threads {
        for (at, node) in thread.code.iter().enumerate() {
            if let Node::Do(op) = node
                && op.loads()
                && !thread.is_in_loop(at)
                && let Some(&target) = op.target()
            {
                let name = Name::new(&program.names.register(target).name, thread.span);
                results.push(Observable { name: Name { thread: Some(thread.number), ..name }, bracketed: false });
            }
        }
    }
    for (location, description) in program.names.all_locations() {
        if program.threads.iter().any(|thread| thread.may_store(0, location)) {
            results.push(Observable { name: Name::new(&description.name, Span::default()), bracketed: true });
        }
    }
    results
}

pub fn weak_states(loaded: &Loaded, meter: &mut Meter) -> WeakStates {
    let showing = showing_its_results(loaded);
    let loaded = showing.as_ref().unwrap_or(loaded);
    let program = &loaded.program;
    let steps = steps_for_weak_states(loaded.effort);
    let Ok(outcomes) = meter.within(steps, |meter| search::outcomes(program, meter)) else {
        return WeakStates { states: Vec::new(), count: 0, complete: false };
    };
    let sequential = meter.within(steps, |meter| are_sequential(loaded, &outcomes, meter));
    let weak = listed_weak_states(program, &outcomes.states, &sequential, outcomes.limit);
    WeakStates { complete: weak.complete || program.model == Model::Sc, ..weak }
}

pub fn steps_for_weak_states(effort: Effort) -> u64 {
    match effort {
        Effort::Full => limits::WEAK_STATES_STEPS,
        Effort::Quick => QUICK_STEPS,
    }
}

/// `sequential` says of each state whether an interleaving has it, and `limit` is what cut their list short.
pub fn listed_weak_states(
    program: &Program,
    states: &[FinalState],
    sequential: &[Option<bool>],
    limit: Option<Limit>,
) -> WeakStates {
    let mut weak = Vec::new();
    for (state, &is_sequential) in states.iter().zip(sequential) {
        if is_sequential == Some(false) {
            weak.push(state);
        }
    }
    WeakStates {
        states: weak.iter().take(MOST_LISTED).map(|state| program.show_state(state)).collect(),
        count: weak.len() as u32,
        complete: limit.is_none() && !sequential.contains(&None),
    }
}

/// For each state, whether `sc` reaches it within the same loop bound, unless a limit leaves that open.
pub fn are_sequential(loaded: &Loaded, outcomes: &Outcomes, meter: &mut Meter) -> Vec<Option<bool>> {
    if loaded.program.model == Model::Sc {
        return vec![Some(true); outcomes.states.len()];
    }
    let Some(Ok(under_sc)) = loaded.under(Model::Sc).map(|program| search::outcomes(&program, meter)) else {
        return vec![None; outcomes.states.len()];
    };
    let bound = |outcomes: &Outcomes| outcomes.cut.map(|cut| cut.bound);
    let is_as_deep = under_sc.limit == Some(Limit::Loop) && bound(&under_sc) == bound(outcomes);
    let is_whole = under_sc.limit.is_none() || is_as_deep;
    let is_sequential = |state| {
        let is_reached = under_sc.states.binary_search(state).is_ok();
        (is_reached || is_whole).then_some(is_reached)
    };
    outcomes.states.iter().map(is_sequential).collect()
}
