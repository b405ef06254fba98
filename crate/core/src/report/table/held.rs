//! The outlines in the text, each held against the code of its partners.

use kernel::{Derivation, ThreadId};
use program::limits::Meter;
use program::prose::{Sentence, joined};
use program::sentence;

use crate::outline::{Trouble, assumptions, check_alone, leaves_loads_open};
use crate::report::contract::contract;
use crate::report::load::Loaded;
use crate::report::types::HeldOutline;
use crate::table::{Held, Table, loads};

const MOST_STEPS: u64 = 1_000_000;

pub fn held_outlines(loaded: &Loaded, table: &Table, meter: &mut Meter) -> Vec<HeldOutline> {
    let mut all = Vec::new();
    for (id, thread) in ThreadId::enumerate(&table.program.threads) {
        if thread.gaps.iter().flatten().all(|assertion| assertion.parts.is_none()) {
            continue;
        }
        let unjudged =
            |verdict| HeldOutline { thread: thread.number, reading: None, fits: None, verdict, contract: None };
        all.push(match check_alone(table.program, id.index(), meter) {
            Ok(outline) if leaves_loads_open(&outline) => unjudged("It has a load with no assertion after it.".into()),
            Ok(outline) => meter.within(MOST_STEPS, |meter| held(loaded, table, id, &outline, meter)),
            Err(Trouble::Limit(limit)) => unjudged(sentence!("It is not checked, as {limit}.")),
            Err(Trouble::Wrong(_) | Trouble::BadInput(_)) => unjudged("It does not follow by the local rules.".into()),
        });
    }
    all
}

fn held<'p>(
    loaded: &Loaded,
    table: &Table<'p>,
    thread: ThreadId,
    outline: &Derivation<'p>,
    meter: &mut Meter,
) -> HeldOutline {
    let mut contract = contract(loaded, outline);
    let (fits, verdict) = match table.hold(thread, outline, &assumptions(outline.structure()), meter) {
        Ok(Some(Held { met, attempt })) => {
            let is_certain = attempt.is_none() || table.limit.is_none();
            for (assumption, met) in contract.assumptions.iter_mut().zip(met) {
                assumption.met = met.filter(|&met| met || is_certain);
            }
            let verdict = match &attempt {
                None => Sentence::from("Its partners can meet all that it assumes."),
                Some(attempt) => {
                    let which = if is_certain { "" } else { " within the table's limit" };
                    let failure = joined(&loaded.narrator().failure(attempt), " ");
                    sentence!("No outlines of its partners{which} fit it. {failure}")
                }
            };
            (is_certain.then_some(attempt.is_none()), verdict)
        }
        Ok(None) => (None, "A partner has no reading with which it ends.".into()),
        Err(_) => (None, "Its partners have too many outlines to try.".into()),
    };
    let found = loads(outline);
    let reading = table.threads[thread].readings.iter().position(|it| it.reading.loads == found);
    HeldOutline {
        thread: contract.thread,
        reading: reading.map(|index| index as u32),
        fits,
        verdict,
        contract: Some(contract),
    }
}
