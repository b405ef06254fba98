//! `compare`: the outcomes down the side, and the models across.

use program::diagnostic::Diagnostic;
use program::language::Model;
use program::limits::{Limit, Meter, Watcher};
use program::syntax::ast::{Language, Quantifier};
use program::{FinalState, Outcomes, Program};

use crate::reading;
use crate::verdict::visit_states;

use super::compilation::{caveat, compilation};
use super::load::{Loaded, load, load_under};
use super::run::{assertion_fails, may_hang};
use super::source::{self, Unnamed, load_source};
use super::types::{AnyModel, BadInput, ComparedModel, ComparedState, Comparison, Options, Reachability};
use super::view::respell;

/// The table holds five lists of states at once, and their union, so each gets this part of the room for one.
const SHARE: usize = 10;
/// To compile this much text counts as a step of work.
const BYTES_PER_STEP: usize = 64;

/// A model's outcomes, or why it cannot run the program.
type Column = Result<Outcomes, Vec<Diagnostic>>;

pub fn compare(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Comparison, BadInput> {
    let meter = &mut Meter::new(watcher);
    // Every model has its column, whichever one is named.
    let by_language = Options { model: Some(AnyModel::CPP), ..options.clone() };
    let source = match load_source(text, &by_language, Unnamed::Language, meter) {
        Ok(Some(source)) => source,
        Err(bad) if options.model == by_language.model => return Err(bad),
        Ok(None) | Err(_) => return of_calculus(text, options, meter).map(|(table, _)| table),
    };
    program::edition::require_full_engine();
    let column = source::language_column(&source, options, meter);
    let options = &Options { model: options.model.filter(|model| model.of_calculus().is_some()), ..options.clone() };
    let (mut table, names) = match of_calculus(text, options, meter) {
        Ok((table, names)) => (table, Some(names)),
        Err(bad) if column.refuses() => return Err(bad),
        Err(bad) => {
            (column.beside_refusals(Model::ALL.map(|model| refusal(text, options, model, &bad)).to_vec()), None)
        }
    };
    column.add_to(&mut table, names.as_deref());
    Ok(table)
}

/// `common` is why none of them has a column.
fn refusal(text: &str, options: &Options, model: Model, common: &BadInput) -> ComparedModel {
    let own = load(text, &Options { model: Some(model.into()), ..options.clone() }).err();
    ComparedModel::refusing(model.into(), own.as_ref().unwrap_or(common))
}

/// The table of the five models, and the names that its states show.
fn of_calculus(text: &str, options: &Options, meter: &mut Meter) -> Result<(Comparison, Vec<String>), BadInput> {
    // The text is bad input only if no model can run it.
    let mut loaded = load_under(text, options, &Model::ALL)?;
    respell(&mut loaded);
    let program = &loaded.program;

    let mut columns = Model::ALL.map(|model| column(&loaded, model, options, meter));
    if columns.iter().all(Result::is_err)
        && let Some(Err(errors)) = columns.last()
    {
        return Err(loaded.bad_input(errors.clone()));
    }
    let mut states: Vec<FinalState> = columns.iter().flatten().flat_map(|column| column.states.clone()).collect();
    states.sort_unstable();
    states.dedup();

    let mut meet_condition = Vec::new();
    let visited = visit_states(program, &states, meter, &mut |_, meets| meet_condition.push(meets));
    if let Some(limit) = visited.map_err(|fault| loaded.refusal(fault))? {
        for column in columns.iter_mut().flatten() {
            column.limit = Some(limit);
        }
    }
    let judged: Vec<(&FinalState, bool)> = states.iter().zip(meet_condition).collect();
    let row = |&(state, meets_condition): &(&FinalState, bool)| ComparedState {
        line: program.show_state(state),
        meets_condition,
        cells: cells(&columns, &[state]),
    };
    let names = program.observed[..program.shown].iter().map(|observed| observed.name.clone()).collect();
    let table = Comparison {
        name: program.name.clone(),
        models: Model::ALL.into_iter().zip(&columns).map(|(model, column)| heading(&loaded, model, column)).collect(),
        states: judged.iter().map(row).collect(),
        goal: goal_row(program, &judged, &columns),
        warnings: loaded.problems(loaded.warnings()),
        note: (loaded.file.language == Language::C).then(|| caveat("each machine's verdict")),
    };
    Ok((table, names))
}

fn column(loaded: &Loaded, model: Model, options: &Options, meter: &mut Meter) -> Column {
    if let Err(limit) = meter.spend(loaded.source.text.len() / BYTES_PER_STEP) {
        return Ok(Outcomes { limit: Some(limit), ..Outcomes::default() });
    }
    let program = reading::compile(&loaded.file, Some(model), options.unroll)?;
    let mut outcomes = search::outcomes(&program, meter).map_err(|fault| vec![fault.into()])?;
    let most_states = loaded.program.most_states() / SHARE;
    if outcomes.states.len() > most_states {
        outcomes.states.truncate(most_states);
        outcomes.states.shrink_to_fit();
        outcomes.limit = Some(Limit::States);
    }
    Ok(outcomes)
}

fn heading(loaded: &Loaded, model: Model, column: &Column) -> ComparedModel {
    let outcomes = column.as_ref().ok();
    let first_error = column.as_ref().err().and_then(|errors| errors.first());
    ComparedModel {
        model: model.into(),
        data_race: None,
        refusal: first_error.map(|error| error.message.clone()),
        may_hang: outcomes.and_then(|it| may_hang(&loaded.program, it)),
        assertion_fails: outcomes.and_then(|it| assertion_fails(&loaded.program, it)),
        limit: outcomes.and_then(|it| it.limit),
        cut_loop: outcomes.and_then(|it| loaded.cut_loop(it.limit, it.cut)),
        compilation: compilation(&loaded.file, model),
    }
}

/// Whether each model reaches one of these states.
fn cells(columns: &[Column], wanted: &[&FinalState]) -> Vec<Option<Reachability>> {
    let cell = |outcomes: &Outcomes| {
        if wanted.iter().any(|&state| outcomes.states.binary_search(state).is_ok()) {
            Reachability::Reachable
        } else if outcomes.limit.is_some() {
            Reachability::Unknown
        } else {
            Reachability::Unreachable
        }
    };
    columns.iter().map(|column| column.as_ref().ok().map(cell)).collect()
}

/// `judged` has each state, with whether it meets the claim's condition.
fn goal_row(program: &Program, judged: &[(&FinalState, bool)], columns: &[Column]) -> Option<ComparedState> {
    let goal = goal_line(program)?;
    let wanted = judged.iter().filter(|&&(_, meets)| meets == goal.meets_condition).map(|&(state, _)| state);
    Some(ComparedState { cells: cells(columns, &Vec::from_iter(wanted)), ..goal })
}

/// The row for the claim's goal, with no cells.
pub(super) fn goal_line(program: &Program) -> Option<ComparedState> {
    let claim = program.claim.as_ref()?;
    let meets_condition = claim.quantifier != Quantifier::Forall;
    let condition = program.show_condition(&claim.condition);
    Some(ComparedState {
        line: if meets_condition { condition } else { format!("~({condition})") },
        meets_condition,
        cells: Vec::new(),
    })
}
