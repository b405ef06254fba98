//! The language's column of `compare`.

use itertools::Itertools;
use program::limits::Meter;
use program::syntax::ast::Quantifier;
use rustc_hash::FxHashSet;

use crate::report::compare::goal_line;
use crate::report::types::{
    AnyModel, BadInput, ComparedModel, ComparedState, Comparison, Options, Problem, Reachability, Run,
};

use super::load::LoadedSource;
use super::run::{final_states, listing};

pub struct LanguageColumn {
    heading: ComparedModel,
    /// `None` if the model cannot run the program.
    run: Option<Run>,
    name: String,
    /// The row for the claim's goal, with no cells.
    goal: Option<ComparedState>,
    warnings: Vec<Problem>,
}

pub fn language_column(loaded: &LoadedSource, options: &Options, meter: &mut Meter) -> LanguageColumn {
    let run = final_states(loaded, options, meter).and_then(|found| listing(loaded, &found, usize::MAX, meter));
    let heading = match &run {
        Ok(run) => ComparedModel {
            may_hang: run.may_hang,
            assertion_fails: run.assertion_fails,
            data_race: run.data_race,
            limit: run.limit,
            cut_loop: run.cut_loop.clone(),
            ..ComparedModel::blank(loaded.model)
        },
        Err(bad) => ComparedModel::refusing(loaded.model, bad),
    };
    let (goal, warnings) = (goal_line(&loaded.program.claimed.program), loaded.problems(loaded.program.warnings()));
    LanguageColumn { heading, run: run.ok(), name: loaded.name(), goal, warnings }
}

impl LanguageColumn {
    pub fn refuses(&self) -> bool {
        self.run.is_none()
    }

    /// The table before this column is added, where no machine takes the program.
    pub fn beside_refusals(&self, models: Vec<ComparedModel>) -> Comparison {
        let goal = self.goal.clone().map(|goal| ComparedState { cells: vec![None; models.len()], ..goal });
        let (name, warnings) = (self.name.clone(), self.warnings.clone());
        Comparison { name, models, states: Vec::new(), goal, warnings, note: None }
    }

    /// `names` are those that the table's states show. The states that only the language has come last.
    pub fn add_to(self, table: &mut Comparison, names: Option<&[String]>) {
        let absent = |column: &ComparedModel| match column {
            ComparedModel { refusal: Some(_), .. } => None,
            ComparedModel { limit: Some(_), .. } => Some(Reachability::Unknown),
            _ => Some(Reachability::Unreachable),
        };
        let cell = |is_reached| if is_reached { Some(Reachability::Reachable) } else { absent(&self.heading) };
        let rows = self.run.as_ref().map_or(&[][..], |run| &run.states);
        if self.run.as_ref().zip(names).is_some_and(|(run, names)| run.names != names) {
            table.states.iter_mut().for_each(|state| state.cells.push(Some(Reachability::Unknown)));
        } else {
            let reached: FxHashSet<String> = rows.iter().map(|row| without_instances(&row.line)).collect();
            let mut listed = FxHashSet::default();
            for state in &mut table.states {
                let key = without_instances(&state.line);
                state.cells.push(cell(reached.contains(&key)));
                listed.insert(key);
            }
            for row in rows.iter().filter(|row| !listed.contains(&without_instances(&row.line))) {
                let cells = table.models.iter().map(absent).chain([cell(true)]).collect();
                table.states.push(ComparedState {
                    line: row.line.clone(),
                    meets_condition: row.meets_condition,
                    cells,
                });
            }
        }
        if let Some(goal) = &mut table.goal {
            let is_forall = self.run.as_ref().is_some_and(|run| run.quantifier == Some(Quantifier::Forall));
            goal.cells.push(cell(rows.iter().any(|row| row.meets_condition != is_forall)));
        }
        table.models.push(self.heading);
    }
}

impl ComparedModel {
    pub(in crate::report) fn refusing(model: AnyModel, bad: &BadInput) -> Self {
        Self { refusal: bad.problems.first().map(|problem| problem.message.clone()), ..Self::blank(model) }
    }

    fn blank(model: AnyModel) -> Self {
        Self {
            model,
            refusal: None,
            may_hang: None,
            assertion_fails: None,
            data_race: None,
            limit: None,
            cut_loop: None,
            compilation: None,
        }
    }
}

/// A state's line without the numbers that tell the objects of one name apart, as in `Node'2`. A machine
/// counts those in the order of the text, and the explorer in that of the execution.
fn without_instances(line: &str) -> String {
    let mut parts = line.split('\'');
    let first = parts.next().unwrap_or_default();
    [first].into_iter().chain(parts.map(|part| part.trim_start_matches(|c: char| c.is_ascii_digit()))).join("")
}
