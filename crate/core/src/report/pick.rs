//! `pick`: judges a set of the composition's events by the paper's conditions on a configuration.

use draw::Layout;
use kernel::{Configuration, Derivation};
use program::limits::{Limit, Meter, Watcher};
use program::prose::{Sentence, joined};
use program::sentence;
use search::{Constraint, linearise};

use crate::composition::Composition;
use crate::explain::{Attempt, Faults, diagnose};

use super::load::{Loaded, bad_request};
use super::study::shown;
use super::types::{BadInput, ConditionResult, MemoryCell, Options, Picking};
use super::view::{self, Shown, load_as_written};

/// What breaks a condition.
#[derive(Default)]
struct Breach {
    sentence: Sentence,
    /// Those of the composition that are at fault.
    events: Vec<usize>,
}

enum Linearisation {
    Found(Vec<MemoryCell>),
    Lacking(Breach),
}

/// `events` are ids of `CompositionView::events`, as `overview` gave them for the same text and options.
pub fn pick(text: &str, options: &Options, events: &[u32], watcher: &mut dyn Watcher) -> Result<Picking, BadInput> {
    let (loaded, options) = &load_as_written(text, options)?;
    let meter = &mut Meter::new(watcher);
    let shown = shown(loaded, options, meter)?;
    let Picks { layout, conditions, memory } = judge_picks(loaded, shown.as_ref(), events, meter)?;
    Ok(Picking { picture: view::picture(&layout, None), conditions, memory })
}

pub(super) struct Picks {
    pub layout: Layout,
    conditions: Vec<ConditionResult>,
    memory: Vec<MemoryCell>,
}

pub(super) fn judge_picks<'p>(
    loaded: &'p Loaded<'p>,
    shown: Option<&Shown<'p>>,
    events: &[u32],
    meter: &mut Meter,
) -> Result<Picks, BadInput> {
    let composed = shown.and_then(|shown| Some((shown.threads(), shown.composition()?, shown.full()?)));
    let (threads, composition, full) = composed.ok_or_else(|| bad_request("there is no composition to pick from"))?;
    let size = composition.tuples().len();
    if let Some(unknown) = events.iter().find(|&&event| event as usize >= size) {
        return Err(bad_request(sentence!("the composition has no event {unknown}")));
    }
    let chosen = (0..size).filter(|&event| events.contains(&(event as u32))).collect();
    let picked = Picked { loaded, threads, composition, chosen };

    let mut conditions = picked.conditions();
    let linearisation = if conditions.iter().all(|condition| condition.holds) {
        picked.linearisation(meter).map_err(|limit| bad_request(limit.to_string()))?
    } else {
        let sentence = "Only a set that meets the other conditions has a linearisation.".into();
        Linearisation::Lacking(Breach { sentence, events: Vec::new() })
    };
    let (memory, breach) = match linearisation {
        Linearisation::Found(memory) => (memory, None),
        Linearisation::Lacking(breach) => (Vec::new(), Some(breach)),
    };
    let holds = "One order of the writes respects every flow and every restriction.";
    conditions.push(condition("linearisable", holds, breach));
    let faulty: Vec<u32> = conditions.iter().flat_map(|condition| condition.events.iter().copied()).collect();
    Ok(Picks { layout: full.with_picks(events, &faulty), conditions, memory })
}

fn condition(name: &str, if_it_holds: &str, breach: Option<Breach>) -> ConditionResult {
    let holds = breach.is_none();
    let Breach { sentence, events } =
        breach.unwrap_or_else(|| Breach { sentence: if_it_holds.into(), events: Vec::new() });
    let events = events.into_iter().map(|event| event as u32).collect();
    ConditionResult { name: name.into(), holds, detail: sentence, events }
}

struct Picked<'a, 'p> {
    loaded: &'p Loaded<'p>,
    threads: &'a [Derivation<'p>],
    composition: Composition<'a>,
    chosen: Vec<usize>,
}

impl Picked<'_, '_> {
    fn name(&self, event: usize) -> Sentence {
        let label = self.composition.label(event).show(&self.loaded.program.names);
        sentence!("{} {}", view::tuple_name(&self.composition.tuples()[event]), Sentence::term(label))
    }

    fn conditions(&self) -> Vec<ConditionResult> {
        vec![
            condition("cycle-free", "The flows among the picked events form no cycle.", self.cycle()),
            condition("conflict-free", "No two picked events conflict.", self.conflict()),
            condition("left-closed", "Whatever flows to a picked event is picked, or a rival of it is.", self.gap()),
            condition("thread-covering", "Every event of every thread is in a picked event.", self.uncovered()),
            condition("no unsynchronised reads", "Every picked read is synchronised with a write.", self.lone_read()),
        ]
    }

    fn cycle(&self) -> Option<Breach> {
        let events = self.composition.on_cycles(&self.chosen);
        if events.is_empty() {
            return None;
        }
        let names = Vec::from_iter(events.iter().map(|&event| self.name(event)));
        Some(Breach { sentence: sentence!("These lie on a cycle of flows: {}.", joined(&names, ", ")), events })
    }

    fn conflict(&self) -> Option<Breach> {
        let (one, other) = self.composition.chosen_conflict(&self.chosen)?;
        let sentence =
            sentence!("{} and {} conflict: they use one event in two ways.", self.name(one), self.name(other));
        Some(Breach { sentence, events: vec![one, other] })
    }

    fn gap(&self) -> Option<Breach> {
        let (from, to) = self.composition.missing_cause(&self.chosen)?;
        let (cause, effect) = (self.name(from), self.name(to));
        let sentence =
            sentence!("{cause} flows to {effect}, but neither it nor an event in conflict with it is picked.");
        Some(Breach { sentence, events: vec![from, to] })
    }

    /// The events at fault are those that could cover what is left out.
    fn uncovered(&self) -> Option<Breach> {
        let local = self.composition.uncovered(&self.chosen)?;
        let label = Sentence::term(view::label(self.threads, local));
        let thread = self.threads[local.thread].thread().number;
        let tuples = self.composition.tuples();
        let events = (0..tuples.len()).filter(|&event| tuples[event][local.thread] == Some(local.event)).collect();
        Some(Breach { sentence: sentence!("No picked event holds thread {thread}'s {label}."), events })
    }

    fn lone_read(&self) -> Option<Breach> {
        let read = self.composition.unsynchronised_read(&self.chosen)?;
        let sentence = sentence!("{} is a read that is not synchronised with a write.", self.name(read));
        Some(Breach { sentence, events: vec![read] })
    }

    /// For a set that meets the other conditions.
    fn linearisation(&self, meter: &mut Meter) -> Result<Linearisation, Limit> {
        let program = &self.loaded.program;
        let pairing = self.composition.pairing(&self.chosen);
        let mut constraints = Vec::new();
        if let Ok(configuration) = Configuration::new(&Derivation::structures(self.threads), &pairing) {
            constraints.extend(configuration.structure().restrictions().iter().copied().map(Constraint::Restriction));
            if let Some(order) = linearise(program, &configuration, &constraints, meter)? {
                return Ok(Linearisation::Found(view::memory(self.threads, &configuration, &order)));
            }
        }
        let attempt = diagnose(program, self.threads, &pairing, &constraints, meter)?;
        Ok(Linearisation::Lacking(attempt.map(|attempt| self.breach(&attempt)).unwrap_or_default()))
    }

    fn breach(&self, attempt: &Attempt) -> Breach {
        let faults = Faults::of(attempt);
        let is_faulty = |&event: &usize| self.composition.components(event).any(|local| faults.events.contains(&local));
        Breach {
            sentence: joined(&self.loaded.narrator().failure(attempt), " "),
            events: self.chosen.iter().copied().filter(is_faulty).collect(),
        }
    }
}
