//! `compose`: the table of a program's combinations, and the grid that the page and `render` show of it.

mod grid;
mod held;
mod opened;
mod words;

use std::collections::BTreeSet;

use program::FinalState;
use program::limits::{Limit, Meter, Watcher};
use program::sentence;
use search::register_values;

use crate::table::{Cell, Table};
use crate::verdict::{NoVerdict, rule_out_division_by_zero};

use super::compilation::compilation;
use super::load::{Loaded, bad_request, load, thread_index};
use super::run::{kept_states, state_rows};
use super::types::{BadInput, Combination, Composing, Options, ReadingPick};

pub use grid::table;
pub use opened::{combination, hold};

pub(super) use grid::table_sheet;
pub(super) use opened::shown_cell;

use words::Spelling;

/// For each thread, the one reading that is wanted of it.
type Picks = Vec<Option<usize>>;

pub fn compose(
    text: &str,
    options: &Options,
    picks: &[ReadingPick],
    watcher: &mut dyn Watcher,
) -> Result<Composing, BadInput> {
    let loaded = load(text, options)?;
    let meter = &mut Meter::new(watcher);
    let table = Table::new(&loaded.program, meter);
    let picks = resolve_all(&table, picks)?;
    if table.is_too_large(&picks) {
        return composing(&loaded, &table, Vec::new(), Some(Limit::Combinations), Spelling::Typed, meter);
    }
    composing(&loaded, &table, table.combinations(&picks).collect(), table.limit, Spelling::Typed, meter)
}

/// The index of the thread and that of its reading.
fn resolve(table: &Table, pick: ReadingPick) -> Result<(usize, usize), BadInput> {
    let ReadingPick { thread, reading } = pick;
    let index = thread_index(table.program, thread)?;
    let count = table.threads[index].readings.len();
    if reading as usize >= count {
        let number = reading as u64 + 1;
        return Err(bad_request(sentence!("thread {thread} has no reading {number}: it has {count}")));
    }
    Ok((index, reading as usize))
}

fn resolve_all(table: &Table, picks: &[ReadingPick]) -> Result<Picks, BadInput> {
    let mut resolved = vec![None; table.threads.len()];
    // When the time is up there are no readings, which is not the pick's fault.
    for &pick in picks.iter().filter(|_| table.limit != Some(Limit::Time)) {
        let (thread, reading) = resolve(table, pick)?;
        resolved[thread] = Some(reading);
    }
    Ok(resolved)
}

/// `limit` is what is known to keep `wanted` from being all that was asked for.
fn composing(
    loaded: &Loaded,
    table: &Table,
    wanted: Vec<Vec<usize>>,
    mut limit: Option<Limit>,
    spelling: Spelling,
    meter: &mut Meter,
) -> Result<Composing, BadInput> {
    let program = &loaded.program;
    let mut combinations = Vec::new();
    let mut states = BTreeSet::new();
    for readings in &wanted {
        match table.cell(readings, meter) {
            Ok(cell) => {
                combinations.push(describe(loaded, table, readings, &cell, spelling)?);
                states.extend(kept_states(program, cell.proofs()));
            }
            Err(stop) => {
                limit = Some(stop);
                break;
            }
        }
    }
    if limit.is_none() && combinations.len() == table.count(&[]) {
        limit = confirm_states(loaded, &states, meter)?;
    } else {
        rule_out_division_by_zero(program, meter).map_err(|fault| loaded.refusal(fault))?;
    }
    Ok(Composing {
        name: program.name.clone(),
        model: program.model,
        summary: words::summary(loaded, table, &combinations, states.len(), limit),
        threads: words::threads(loaded, table),
        combinations,
        limit,
        warnings: loaded.problems(loaded.warnings()),
        compilation: compilation(&loaded.file, program.model),
    })
}

/// No kernel says that a table has every reading, so its states are held against those that `run` finds. That also
/// refuses a program of which some run faults.
fn confirm_states(
    loaded: &Loaded,
    states: &BTreeSet<FinalState>,
    meter: &mut Meter,
) -> Result<Option<Limit>, BadInput> {
    let outcomes = search::outcomes(&loaded.program, meter).map_err(|fault| loaded.refusal(fault))?;
    if outcomes.limit.is_some() || BTreeSet::from_iter(outcomes.states) == *states {
        Ok(outcomes.limit)
    } else if loaded.program.has_loop() {
        Ok(Some(Limit::Loop))
    } else {
        Err(loaded.refusal(NoVerdict::Disagreement))
    }
}

fn describe(
    loaded: &Loaded,
    table: &Table,
    readings: &[usize],
    cell: &Cell,
    spelling: Spelling,
) -> Result<Combination, BadInput> {
    let program = &loaded.program;
    let goal = program.goal();
    let states = state_rows(program, cell.proofs()).map_err(|fault| loaded.refusal(fault))?;
    let (why_not, meets_goal) = match cell {
        Cell::Reaches(proofs) => {
            let meets_goal = proofs.iter().any(|proof| goal.holds(proof.values()) == Ok(true));
            (states.is_empty().then(words::filtered), meets_goal)
        }
        Cell::Fails(misfit) => {
            let would_meet_goal = goal.may_hold(&register_values(program, &misfit.attempt.threads));
            (Some(words::misfit(loaded, misfit, table.limit, spelling)), would_meet_goal)
        }
    };
    let readings = readings.iter().map(|&index| index as u32).collect();
    let brief = words::brief(program, &states, &[]);
    Ok(Combination { readings, states, brief, why_not, meets_goal: meets_goal && program.has_claim() })
}
