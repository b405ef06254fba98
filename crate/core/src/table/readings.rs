//! A thread's outlines, sorted by what their loads find.

use std::ops::ControlFlow;

use kernel::refutation::{Found, Reading};
use kernel::{Derivation, Label, Origin, ThreadId};
use program::Program;
use program::limits::{self, Limit, Meter};
use rustc_hash::FxHashMap;

use super::offer::Offer;
use super::walk::walk;

const MOST_STEPS: usize = 600_000;
const MOST_OUTLINES: usize = 20_000;

pub struct ThreadReading<'p> {
    pub reading: Reading,
    /// They differ in their sources, and in the choices that no load decides. There is at least one.
    pub outlines: Vec<Derivation<'p>>,
}

impl ThreadReading<'_> {
    /// `y=1, x=0`, or nothing if it has no load. Answers to lessons are stored under these words.
    pub fn equations(&self, names: &program::Names) -> Option<String> {
        let equation =
            |load: &Found| format!("{}={}", names.show_location(load.location), names.show_value(load.value));
        let equations = Vec::from_iter(self.reading.loads.iter().map(equation));
        (!equations.is_empty()).then(|| equations.join(", "))
    }
}

pub struct ThreadReadings<'p> {
    /// Only those with which the thread comes to its end. The initial values come first.
    pub readings: Vec<ThreadReading<'p>>,
    /// If present, there may be more.
    pub limit: Option<Limit>,
}

impl<'p> ThreadReadings<'p> {
    pub(super) fn of(program: &'p Program, thread: ThreadId, offer: &Offer, meter: &mut Meter) -> Result<Self, Limit> {
        let mut outlines: FxHashMap<Vec<Found>, Vec<Derivation>> = FxHashMap::default();
        let reads = |derivation: &Derivation, location| offer.reads(derivation, location);
        let mut room = MOST_STEPS;
        let mut kept = 0;
        let limit = walk(Derivation::new(program, thread), &reads, &mut room, meter, &mut |derivation, has_ended| {
            if has_ended {
                let loads = loads(derivation);
                if outlines.len() == limits::COMBINATIONS && !outlines.contains_key(&loads) {
                    return ControlFlow::Break(Limit::Combinations);
                }
                if kept == MOST_OUTLINES {
                    return ControlFlow::Break(Limit::Fillings);
                }
                kept += 1;
                outlines.entry(loads).or_default().push(derivation.clone());
            }
            ControlFlow::Continue(())
        })?;

        let mut readings = Vec::new();
        for (loads, outlines) in outlines {
            readings.push(ThreadReading { reading: Reading { thread, loads }, outlines });
        }
        let rank = |load: &Found| {
            let is_initial = load.value == program.names.location(load.location).initial;
            (load.at, load.location.index(), !is_initial, load.value)
        };
        readings.sort_unstable_by(|a, b| a.reading.loads.iter().map(rank).cmp(b.reading.loads.iter().map(rank)));
        Ok(Self { readings, limit })
    }
}

/// What the derivation's loads have found.
pub fn loads(derivation: &Derivation) -> Vec<Found> {
    let structure = derivation.structure();
    let mut loads = Vec::new();
    for step in derivation.steps() {
        let Some(source) = step.source else { continue };
        let location = step.events.clone().rev().find_map(|event| match *structure.label(event) {
            Label::Bar(_, Origin::Load(location)) => Some(location),
            ref label => label.write().map(|write| write.location),
        });
        let location = location.expect("a load has a bar, or else it stores");
        loads.push(Found { at: step.at, location, value: derivation.value_from(source, location) });
    }
    loads
}
