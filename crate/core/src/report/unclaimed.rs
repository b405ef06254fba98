//! What there is to say of a program that claims nothing: which of its final states no interleaving has.

use program::language::Model;
use program::limits::{self, Limit, Meter};
use program::source::Source;
use program::syntax::ast::{Name, Observable};
use program::{FinalState, Node, Outcomes};

use crate::reading;

use super::load::Loaded;
use super::types::WeakStates;

const MOST_LISTED: usize = 20;
/// The work that may go into them under `Options::quick`.
const QUICK_STEPS: u64 = 40_000;

impl Loaded<'_> {
    /// The same text, with final states that can be told apart. A `.litmus` test with no condition shows nothing in
    /// them, so this shows each location that is stored to, and each register that a load outside a loop sets.
    pub(super) fn showing_its_results(&self) -> Option<Self> {
        let (program, names) = (&self.program, &self.program.names);
        if program.has_claim() || program.shown > 0 {
            return None;
        }
        let mut shown = Vec::new();
        for thread in &program.threads {
            for (at, node) in thread.code.iter().enumerate() {
                if let Node::Do(op) = node
                    && let Some(&target) = op.target().filter(|_| op.loads() && !thread.is_in_loop(at))
                {
                    let name = Name::new(&names.register(target).name, thread.span);
                    shown.push(Observable { name: Name { thread: Some(thread.number), ..name }, bracketed: false });
                }
            }
        }
        for (location, description) in names.all_locations() {
            if program.threads.iter().any(|thread| thread.may_store(0, location)) {
                shown.push(Observable { name: Name::new(&description.name, Default::default()), bracketed: true });
            }
        }
        let mut file = self.file.clone();
        file.locations = Some(shown);
        let program = reading::compile(&file, Some(program.model), program.fixed_bound()).ok()?;
        Some(Loaded { source: Source::new(self.source.text), file, program, is_quick: self.is_quick })
    }

    pub(super) fn weak_states(&self, meter: &mut Meter) -> WeakStates {
        let showing = self.showing_its_results();
        let loaded = showing.as_ref().unwrap_or(self);
        let steps = if self.is_quick { QUICK_STEPS } else { limits::WEAK_STATES_STEPS };
        let Ok(outcomes) = meter.within(steps, |meter| search::outcomes(&loaded.program, meter)) else {
            return WeakStates { states: Vec::new(), count: 0, complete: false };
        };
        let sequential = meter.within(steps, |meter| loaded.are_sequential(&outcomes, meter));
        let weak = outcomes.states.iter().zip(&sequential).filter(|(_, is_sequential)| **is_sequential == Some(false));
        let weak: Vec<&FinalState> = weak.map(|(state, _)| state).collect();
        WeakStates {
            states: weak.iter().take(MOST_LISTED).map(|state| loaded.program.show_state(state)).collect(),
            count: weak.len() as u32,
            complete: self.program.model == Model::Sc || (outcomes.limit.is_none() && !sequential.contains(&None)),
        }
    }

    /// For each state, whether `sc` reaches it within the same loop bound, unless a limit leaves that open.
    pub(super) fn are_sequential(&self, outcomes: &Outcomes, meter: &mut Meter) -> Vec<Option<bool>> {
        if self.program.model == Model::Sc {
            return vec![Some(true); outcomes.states.len()];
        }
        let sequential = self.under(Model::Sc).and_then(|program| search::outcomes(&program, meter).ok());
        let Some(Outcomes { states, limit, cut, .. }) = sequential else { return vec![None; outcomes.states.len()] };
        let is_as_deep = limit == Some(Limit::Loop) && cut.map(|it| it.bound) == outcomes.cut.map(|it| it.bound);
        let is_sequential = |state| {
            let is_reached = states.binary_search(state).is_ok();
            (is_reached || limit.is_none() || is_as_deep).then_some(is_reached)
        };
        outcomes.states.iter().map(is_sequential).collect()
    }
}
