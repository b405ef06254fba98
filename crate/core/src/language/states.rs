//! The final states of source code.

use explorer::{Count, DefectKind, Question};
use machine::{Instruction, Mode, Module, Order};
use program::diagnostic::Diagnostic;
use program::limits::{Limit, Meter};
use program::{FinalState, Goal};

use crate::verdict::Property;

use super::checked::Checked;
use super::observation::Observation;
use super::source_program::SourceProgram;
use super::verification::property_of;

pub struct States {
    /// It spells them.
    pub observation: Observation,
    /// Sorted, and without those that the filter drops.
    pub states: Vec<FinalState>,
    /// At most one of each kind.
    pub defects: Vec<Checked>,
    /// If present, there may be more states and defects.
    pub limit: Option<Limit>,
    pub counts: Vec<Count>,
}

impl States {
    pub fn defect(&self, property: Property) -> Option<&Checked> {
        self.defects.iter().find(|defect| property_of(defect.kind()) == property)
    }

    /// `None` if a limit has left that open.
    pub fn breaks(&self, property: Property) -> Option<bool> {
        let is_found = self.defect(property).is_some();
        (is_found || self.limit.is_none()).then_some(is_found)
    }
}

pub fn states(
    module: &Module,
    observation: &Observation,
    unroll: Option<u32>,
    meter: &mut Meter,
) -> Result<States, Diagnostic> {
    let found = observation.explore(module, Question::AllStates, unroll, meter)?;
    let observation = observation.knowing(found.states.iter())?;
    let program = &observation.program;
    let mut states = Vec::new();
    for state in &found.states {
        let mut values = observation.values(state);
        if program.filter.as_ref().map_or(Ok(true), |filter| filter.holds(&values))? {
            values.truncate(program.shown);
            states.push(values);
        }
    }
    states.sort_unstable();
    states.dedup();
    let mut limit = found.limit;
    if states.len() > program.most_states() {
        states.truncate(program.most_states());
        limit = Some(Limit::States);
    }
    let defects = found.defects.into_iter().map(Checked::new).collect::<Result<_, _>>()?;
    Ok(States { observation, states, defects, limit, counts: found.counts })
}

/// For each of the states, whether an interleaving has it, unless a limit or a race leaves that open. Without a race,
/// the interleavings are the executions in which every atomic is seq_cst.
pub fn sequential_states(
    program: &SourceProgram,
    found: &States,
    unroll: Option<u32>,
    meter: &mut Meter,
) -> Vec<Option<bool>> {
    let all = |answer| vec![answer; found.states.len()];
    if found.defect(Property::NoRace).is_some() {
        return all(None);
    }
    if !program.survey.has_weak_access {
        return all(Some(true));
    }
    let Ok(sequential) = states(&with_seq_cst(&program.module), &found.observation, unroll, meter) else {
        return all(None);
    };
    let is_sequential = |state| {
        let is_reached = sequential.states.binary_search(state).is_ok();
        (is_reached || sequential.limit.is_none()).then_some(is_reached)
    };
    found.states.iter().map(is_sequential).collect()
}

pub fn with_seq_cst(module: &Module) -> Module {
    use Instruction::*;
    let mut module = module.clone();
    let blocks = module.functions.iter_mut().flat_map(|function| &mut function.blocks);
    for statement in blocks.flat_map(|block| &mut block.statements) {
        if let CompareExchange { failure, .. } = &mut statement.instruction {
            *failure = Order::SeqCst;
        }
        if let Load { access, .. }
        | Store { access, .. }
        | Update { access, .. }
        | CompareExchange { access, .. }
        | WaitForChange { access, .. } = &mut statement.instruction
            && let Mode::Atomic(_, order) = &mut access.mode
        {
            *order = Order::SeqCst;
        }
    }
    module
}

/// An execution that meets the goal. `None` too if the search comes to a defect first.
pub fn witness(
    module: &Module,
    observation: &Observation,
    goal: &Goal,
    unroll: Option<u32>,
    meter: &mut Meter,
) -> Result<Option<Checked>, Diagnostic> {
    let mut defects = observation.search(module, goal, unroll, meter)?.defects.into_iter();
    defects.find(|defect| matches!(defect.kind, DefectKind::Goal { .. })).map(Checked::new).transpose()
}
