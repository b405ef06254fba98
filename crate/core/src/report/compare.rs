//! `compare`: the outcomes down the side, and the five models across.

use program::diagnostic::Diagnostic;
use program::language::Model;
use program::limits::{Limit, Meter, Watcher};
use program::syntax::ast::Quantifier;
use program::{FinalState, Outcomes};

use crate::reading;

use super::load::load_under;
use super::types::{BadInput, ComparedModel, ComparedState, Comparison, Options, Reachability};
use super::view::respell;

/// The table holds five lists of states at once, and their union, so each gets this part of the room for one.
const SHARE: usize = 10;

pub fn compare(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Comparison, BadInput> {
    let meter = &mut Meter::new(watcher);
    // The text is bad input only if no model can run it.
    let mut loaded = load_under(text, options, &Model::ALL)?;
    respell(&mut loaded);
    let (program, most_states) = (&loaded.program, loaded.program.most_states() / SHARE);

    let mut columns: Vec<Result<Outcomes, Vec<Diagnostic>>> = (Model::ALL.iter())
        .map(|&model| {
            if let Err(limit) = meter.spend(text.len() / 64) {
                return Ok(Outcomes { limit: Some(limit), ..Outcomes::default() });
            }
            let program = reading::compile(&loaded.file, Some(model), options.unroll)?;
            let mut outcomes = search::outcomes(&program, meter).map_err(|fault| vec![fault.into()])?;
            if outcomes.states.len() > most_states {
                (outcomes.states, outcomes.limit) = (outcomes.states[..most_states].to_vec(), Some(Limit::States));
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

    let mut verdicts = Vec::new();
    if let Some(limit) = loaded.judge(&states, meter, &mut |_, meets_condition| verdicts.push(meets_condition))? {
        states.truncate(verdicts.len());
        columns.iter_mut().flatten().for_each(|column| column.limit = Some(limit));
    }

    let cells = |is_reached: &dyn Fn(&[FinalState]) -> bool| {
        let cell = |column: &Outcomes| match column.limit {
            _ if is_reached(&column.states) => Reachability::Reachable,
            Some(_) => Reachability::Unknown,
            None => Reachability::Unreachable,
        };
        columns.iter().map(|column| column.as_ref().ok().map(cell)).collect()
    };
    let row = |(state, meets_condition): (&FinalState, bool)| ComparedState {
        line: program.show_state(state),
        meets_condition,
        cells: cells(&|reached| reached.binary_search(state).is_ok()),
    };
    let rows: Vec<ComparedState> = states.iter().zip(verdicts).map(row).collect();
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
        may_hang: column.as_ref().ok().and_then(|it| loaded.may_hang(it.hangs, it.limit.is_none())),
        assertion_fails: column.as_ref().ok().and_then(|it| loaded.assertion_fails(it.fails, it.limit.is_none())),
        limit: column.as_ref().ok().and_then(|column| column.limit),
        cut_loop: column.as_ref().ok().and_then(|it| loaded.cut_loop(it.limit, it.cut)),
        compilation: loaded.compilation_for(model),
    };
    Ok(Comparison {
        name: program.name.clone(),
        models: Model::ALL.into_iter().zip(&columns).map(model).collect(),
        states: rows,
        goal,
        warnings: loaded.warnings(),
        note: loaded.note_on_verdict("each machine's verdict"),
    })
}
