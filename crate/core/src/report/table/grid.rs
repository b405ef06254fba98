//! The grid: two threads' readings as rows and columns, and one reading of each other thread.

use draw::{Grid, GridCell, Sheet, Tone};
use itertools::Itertools;
use kernel::Proof;
use program::limits::{Limit, Meter, Watcher};
use program::prose::{Sentence, joined};
use program::syntax::ast::Quantifier;
use program::{Holder, Program, sentence};
use search::{Finding, register_values};

use crate::report::load::Loaded;
use crate::report::types::{
    BadInput, Combination, Composing, Obstacle, Options, ReadingPick, ReadingThread, TableView,
};
use crate::report::view::load_as_written;
use crate::table::{Table, ThreadReading, loads};

use super::held::held_outlines;
use super::words::{Spelling, brief};
use super::{Picks, composing, resolve, resolve_all};

/// Nobody takes in a larger grid.
const MOST_CELLS: usize = 1_024;
const MOST_FULL_COLUMNS: usize = 5;
const EXAMPLE_STEPS: u64 = 50_000;

/// It passes over a pick that does not fit, which an edit may have left behind.
pub fn table(
    text: &str,
    options: &Options,
    picks: &[ReadingPick],
    watcher: &mut dyn Watcher,
) -> Result<TableView, BadInput> {
    let (loaded, _) = &load_as_written(text, options)?;
    let meter = &mut Meter::new(watcher);
    let table = Table::new(&loaded.program, meter);
    let fitting = Vec::from_iter(picks.iter().copied().filter(|&pick| resolve(&table, pick).is_ok()));
    let view = view(loaded, &table, resolve_all(&table, &fitting)?, meter)?;
    Ok(TableView { held: held_outlines(loaded, &table, meter), ..view })
}

fn view(loaded: &Loaded, table: &Table, mut picks: Picks, meter: &mut Meter) -> Result<TableView, BadInput> {
    let count = |thread: usize| table.threads[thread].readings.len();
    let mut axes = Vec::new();
    let mut cells = 1;
    let mut found_example = None;
    for (thread, pick) in picks.iter_mut().enumerate() {
        if pick.is_some() || count(thread) <= 1 {
            continue;
        }
        if axes.len() < 2 && cells * count(thread) <= MOST_CELLS {
            cells *= count(thread);
            axes.push(thread);
        } else {
            let example = found_example.get_or_insert_with(|| example(table.program, meter));
            *pick = Some(most_telling(table, thread, example.as_deref()));
        }
    }
    // A long column reads better than a long row.
    axes.sort_by_key(|&thread| std::cmp::Reverse(count(thread)));
    let row_of = |combination: &Vec<usize>| axes.first().map(|&thread| combination[thread]);
    let wanted = table.combinations(&picks).sorted_by_key(row_of).collect();

    let mut shown = Vec::new();
    for (index, (thread, pick)) in loaded.program.threads.iter().zip(&picks).enumerate() {
        if let Some(reading) = pick.filter(|_| count(index) > 1) {
            shown.push(ReadingPick { thread: thread.number, reading: reading as u32 });
        }
    }
    let limit = table.limit.or(table.is_too_large(&[]).then_some(Limit::Combinations));
    let axis = |nth: usize| axes.get(nth).map(|&thread| thread as u32);
    let is_wide = axes.get(1).is_some_and(|&thread| count(thread) > MOST_FULL_COLUMNS);
    let mut table = composing(loaded, table, wanted, limit, Spelling::Printed, meter)?;
    if is_wide && table.combinations.iter().any(|combination| !combination.states.is_empty()) {
        narrow(&loaded.program, &mut table);
    }
    // A goal about locations alone would put a frame round every cell that has no state.
    if !names_register(&loaded.program) {
        for combination in &mut table.combinations {
            combination.meets_goal &= !combination.states.is_empty();
        }
    }
    Ok(TableView { table, rows: axis(0), columns: axis(1), picks: shown, held: Vec::new() })
}

/// Some execution, if one is soon found. It meets the goal if any does.
fn example<'p>(program: &'p Program, meter: &mut Meter) -> Option<Box<Proof<'p>>> {
    [program.goal(), program.goal_any()].iter().find_map(|goal| {
        match meter.within(EXAMPLE_STEPS, |meter| search::prove(program, goal, meter)) {
            Ok(Finding::Proved(proof)) => Some(proof),
            _ => None,
        }
    })
}

/// A reading with which the thread plays its part in the goal, and if it can be, that of the example.
fn most_telling(table: &Table, thread: usize, example: Option<&Proof>) -> usize {
    let (goal, readings) = (table.program.goal(), &table.threads[thread].readings);
    let of_example = example.map(|proof| loads(&proof.threads()[thread]));
    let shortfall = |it: &ThreadReading| {
        let may_meet_goal = goal.may_hold(&register_values(table.program, [&it.outlines[0]]));
        (!may_meet_goal, of_example.as_ref() != Some(&it.reading.loads))
    };
    readings.iter().map(shortfall).position_min().unwrap_or(0)
}

/// Takes out of the cells of a wide grid each register that only repeats what a load has read.
fn narrow(program: &Program, table: &mut Composing) {
    let mut repeated = Vec::new();
    for (index, observed) in program.observed[..program.shown].iter().enumerate() {
        let Holder::Register(register) = observed.holder else { continue };
        let Some(thread) = program.thread_index(program.names.register(register).thread) else { continue };
        let readings = &table.threads[thread].readings;
        let repeats = |nth: usize| {
            table.combinations.iter().all(|combination| {
                let read = readings[combination.readings[thread] as usize].loads.get(nth).map(|load| &load.value);
                combination.states.iter().all(|state| Some(&state.values[index]) == read)
            })
        };
        if (0..readings[0].loads.len()).any(repeats) {
            repeated.push(index);
        }
    }
    if repeated.is_empty() {
        return;
    }
    for combination in &mut table.combinations {
        combination.brief = brief(program, &combination.states, &repeated);
    }
    let names = Vec::from_iter(repeated.iter().map(|&index| Sentence::term(&program.observed[index].name)));
    table.summary.push(sentence!(" The cells leave out what is only read: {}.", joined(&names, ", ")));
}

/// Whether the goal says anything about what the loads read.
fn names_register(program: &Program) -> bool {
    let mut names_register = false;
    let is_register = |index: usize| matches!(program.observed[index].holder, Holder::Register(_));
    program.goal().expr.for_each_register(|&index| names_register |= is_register(index));
    names_register
}

pub fn table_sheet(
    loaded: &Loaded,
    picks: &[ReadingPick],
    meter: &mut Meter,
) -> Result<(Sheet, Option<Limit>), BadInput> {
    let table = Table::new(&loaded.program, meter);
    let TableView { table, rows, columns, picks, .. } = view(loaded, &table, resolve_all(&table, picks)?, meter)?;
    let axis = |index: Option<u32>| match index.map(|index| &table.threads[index as usize]) {
        Some(thread) => (format!("{} reads", thread.name), thread.readings.iter().map(|it| it.text.clone()).collect()),
        None => (String::new(), vec![String::new()]),
    };
    let (row_heading, rows) = axis(rows);
    let (column_heading, columns) = axis(columns);
    let cells = table.combinations.iter().map(cell).collect();

    let mut notes = Vec::new();
    if !picks.is_empty() {
        let readings = Vec::from_iter(picks.iter().map(|&pick| picked_reading(&table.threads, pick)));
        notes.push(format!("In each cell, {}.", readings.join("; ")));
    }
    notes.push(table.summary.to_string());
    if table.combinations.iter().any(|combination| combination.meets_goal) {
        let verb = if loaded.program.quantifier() == Some(Quantifier::Forall) { "break" } else { "meet" };
        notes.push(format!("A frame marks what would {verb} the condition."));
    }
    let grid = Grid { row_heading, rows, column_heading, columns, cells };
    let sheet = Sheet { title: Some(table.name), grid: Some(grid), notes, ..Sheet::default() };
    Ok((sheet, table.limit))
}

fn picked_reading(threads: &[ReadingThread], pick: ReadingPick) -> String {
    let thread = threads.iter().find(|thread| thread.thread == pick.thread).expect("a pick has been resolved");
    format!("{} reads {}", thread.name, thread.readings[pick.reading as usize].text)
}

fn cell(combination: &Combination) -> GridCell {
    let is_framed = combination.meets_goal;
    let Some(why_not) = &combination.why_not else {
        return GridCell { tone: Tone::Reached, is_framed, lines: combination.brief.clone(), remark: String::new() };
    };
    let tone =
        if matches!(why_not.kind, Obstacle::Cycle | Obstacle::Restriction) { Tone::Forbidden } else { Tone::Pale };
    GridCell { tone, is_framed, lines: vec![why_not.heading.clone()], remark: why_not.detail.clone() }
}
