//! One cell, opened: its outlines and their composition.

use program::limits::{Meter, Watcher};
use program::{sentence, syntax};

use crate::outline::with_one_outline;
use crate::report::contract::contract;
use crate::report::load::{Loaded, bad_request, load, thread_index};
use crate::report::types::{BadInput, Combination, CombinationView, Options, ReadingPick};
use crate::report::view::{Shown, load_as_written};
use crate::table::{Cell, Table};

use super::words::Spelling;
use super::{describe, resolve_all};

/// Each thread with several readings needs a pick. `Options::outcome` chooses among the cell's states.
pub fn combination(
    text: &str,
    options: &Options,
    picks: &[ReadingPick],
    watcher: &mut dyn Watcher,
) -> Result<CombinationView, BadInput> {
    let (loaded, options) = &load_as_written(text, options)?;
    let (combination, shown) = shown_cell(loaded, options, picks, &mut Meter::new(watcher))?;
    let contracts = shown.threads().iter().map(|outline| contract(loaded, outline)).collect();
    Ok(CombinationView { combination, proof: shown.view(), contracts })
}

/// The text as a `.litflow` file whose only assertions are the cell's outline of one thread.
pub fn hold(
    text: &str,
    options: &Options,
    picks: &[ReadingPick],
    thread: u32,
    watcher: &mut dyn Watcher,
) -> Result<String, BadInput> {
    let loaded = load(text, options)?;
    let index = thread_index(&loaded.program, thread)?;
    let (_, shown) = shown_cell(&loaded, options, picks, &mut Meter::new(watcher))?;
    Ok(syntax::print(&with_one_outline(&loaded.file, &shown.threads()[index])))
}

pub fn shown_cell<'p>(
    loaded: &'p Loaded<'p>,
    options: &Options,
    picks: &[ReadingPick],
    meter: &mut Meter,
) -> Result<(Combination, Shown<'p>), BadInput> {
    let table = Table::new(&loaded.program, meter);
    let picks = resolve_all(&table, picks)?;
    let count = table.count(&picks);
    let Some(readings) = table.combinations(&picks).next().filter(|_| count == 1) else {
        return Err(bad_request(sentence!(
            "these readings leave {count} combinations, and not one: pick one for each thread"
        )));
    };
    let cell = table.cell(&readings, meter).map_err(|limit| bad_request(limit.to_string()))?;
    let shown = match &cell {
        Cell::Reaches(proofs) => {
            let goal = loaded.goal(options)?;
            let wanted = proofs.iter().find(|proof| goal.holds(proof.values()) == Ok(true));
            Shown::found(loaded, wanted.unwrap_or(&proofs[0]))
        }
        Cell::Fails(misfit) => Shown::attempted(loaded, &misfit.attempt),
    };
    Ok((describe(loaded, &table, &readings, &cell, Spelling::Printed)?, shown))
}
