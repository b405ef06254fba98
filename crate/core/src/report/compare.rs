//! `compare`: the outcomes down the side, and the five models across.

use crate::diagnostic::Diagnostic;
use crate::language::Model;
use crate::limits::{Limit, Meter, Watcher};
use crate::program::{FinalState, Outcomes, Program};
use crate::search;
use crate::syntax::ast::Quantifier;

use super::load::load;
use super::types::{BadInput, ComparedModel, ComparedState, Comparison, Options, Reachability};

/// Names times states in one column. The table holds five such lists at once, and their union.
const MOST_VALUES: usize = 500_000;
/// The claim's size times the states in one column. They are judged even after the time is up, so this bounds that work.
const MOST_TERMS: usize = 200_000_000;

pub fn compare(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Comparison, BadInput> {
    let meter = &mut Meter::new(watcher);
    // The text is bad input only if no model can run it.
    let under = |model| load(text, &Options { model: Some(model), ..options.clone() }).ok();
    let loaded = load(text, options).or_else(|bad| Model::ALL.into_iter().find_map(under).ok_or(bad))?;
    let program = &loaded.program;
    let mut claim_size = 1;
    program.claim.iter().for_each(|claim| claim.condition.expr.walk(&mut |_| claim_size += 1));
    let most_states = (MOST_VALUES / program.shown.max(1)).min(MOST_TERMS / claim_size);

    let columns: Vec<Result<Outcomes, Vec<Diagnostic>>> = (Model::ALL.iter())
        .map(|&model| {
            let program = Program::new(&loaded.file, Some(model), options.unroll)?;
            let mut outcomes = search::outcomes(&program, meter).map_err(|fault| vec![fault.into()])?;
            if outcomes.states.len() > most_states {
                outcomes = Outcomes { states: outcomes.states[..most_states].to_vec(), limit: Some(Limit::States) };
            }
            Ok(outcomes)
        })
        .collect();
    if let (true, Some(Err(errors))) = (columns.iter().all(Result::is_err), columns.last()) {
        return Err(loaded.bad_input(errors.clone()));
    }
    let mut states: Vec<FinalState> = columns.iter().flatten().flat_map(|column| column.states.clone()).collect();
    states.sort_unstable();
    states.dedup();

    let cells = |is_reached: &dyn Fn(&[FinalState]) -> bool| {
        let cell = |column: &Outcomes| match column.limit {
            _ if is_reached(&column.states) => Reachability::Reachable,
            Some(_) => Reachability::Unknown,
            None => Reachability::Unreachable,
        };
        columns.iter().map(|column| column.as_ref().ok().map(cell)).collect()
    };
    let row = |state: &FinalState| {
        let meets_condition = program.claim.as_ref().map_or(Ok(true), |claim| claim.condition.holds(state));
        Ok(ComparedState {
            line: program.show_state(state),
            meets_condition: meets_condition.map_err(|fault| loaded.fault(fault))?,
            cells: cells(&|reached| reached.binary_search(state).is_ok()),
        })
    };
    let rows: Vec<ComparedState> = states.iter().map(row).collect::<Result<_, _>>()?;
    let goal = program.claim.as_ref().map(|claim| {
        let (meets_condition, condition) =
            (claim.quantifier != Quantifier::Forall, program.show_condition(&claim.condition));
        ComparedState {
            line: if meets_condition { condition } else { format!("~({condition})") },
            meets_condition,
            cells: cells(&|reached| {
                let mut wanted = states.iter().zip(&rows).filter(|(_, row)| row.meets_condition == meets_condition);
                wanted.any(|(state, _)| reached.binary_search(state).is_ok())
            }),
        }
    });
    let model = |(model, column): (Model, &Result<Outcomes, Vec<Diagnostic>>)| ComparedModel {
        model,
        refusal: column.as_ref().err().and_then(|errors| errors.first()).map(|error| error.message.clone()),
        limit: column.as_ref().ok().and_then(|column| column.limit),
    };
    Ok(Comparison {
        name: program.name.clone(),
        models: Model::ALL.into_iter().zip(&columns).map(model).collect(),
        states: rows,
        goal,
    })
}
