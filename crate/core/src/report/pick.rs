//! `pick`: judges a set of the composition's events by the paper's conditions on a configuration.

use draw::Layout;
use kernel::{Configuration, Derivation};
use program::limits::{Limit, Meter, Watcher};
use program::prose::{Sentence, joined};
use program::sentence;
use search::{Constraint, linearise};

use crate::composition::Composition;
use crate::explain::{Attempt, diagnose};

use super::load::{Loaded, bad_request};
use super::study::shown;
use super::types::{BadInput, ConditionResult, MemoryCell, Options, Picking};
use super::view::{self, Faults, Shown, load_as_written};

/// What breaks a condition: a sentence, and the events at fault.
type Breach = (Sentence, Vec<usize>);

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
    let order = match conditions.iter().all(|condition| condition.holds) {
        true => picked.memory(meter).map_err(|limit| bad_request(limit.to_string()))?,
        false => Err(("Only a set that meets the other conditions has a linearisation.".into(), Vec::new())),
    };
    let holds = "One order of the writes respects every flow and every restriction.";
    conditions.push(condition("linearisable", holds, order.as_ref().err().cloned()));
    let faulty: Vec<u32> = conditions.iter().flat_map(|condition| condition.events.iter().copied()).collect();
    Ok(Picks { layout: full.with_picks(events, &faulty), conditions, memory: order.unwrap_or_default() })
}

fn condition(name: &str, if_it_holds: &str, breach: Option<Breach>) -> ConditionResult {
    let holds = breach.is_none();
    let (detail, events) = breach.unwrap_or_else(|| (if_it_holds.into(), Vec::new()));
    ConditionResult { name: name.into(), holds, detail, events: events.into_iter().map(|event| event as u32).collect() }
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
        let Self { composition, chosen, .. } = self;
        let cycle = Some(composition.on_cycles(chosen)).filter(|events| !events.is_empty()).map(|events| {
            let names: Vec<Sentence> = events.iter().map(|&event| self.name(event)).collect();
            (sentence!("These lie on a cycle of flows: {}.", joined(&names, ", ")), events)
        });
        let conflict = composition.chosen_conflict(chosen).map(|(a, b)| {
            (sentence!("{} and {} conflict: they use one event in two ways.", self.name(a), self.name(b)), vec![a, b])
        });
        let gap = composition.missing_cause(chosen).map(|(from, to)| {
            let (cause, effect) = (self.name(from), self.name(to));
            (
                sentence!("{cause} flows to {effect}, but neither it nor an event in conflict with it is picked."),
                vec![from, to],
            )
        });
        let uncovered = composition.uncovered(chosen).map(|local| {
            let (label, thread) =
                (Sentence::term(view::label(self.threads, local)), self.threads[local.thread].thread().number);
            let covers = |&event: &usize| composition.tuples()[event][local.thread] == Some(local.event);
            let candidates = (0..composition.tuples().len()).filter(covers).collect();
            (sentence!("No picked event holds thread {thread}'s {label}."), candidates)
        });
        let read = composition.unsynchronised_read(chosen).map(|read| {
            (sentence!("{} is a read that is not synchronised with a write.", self.name(read)), vec![read])
        });
        vec![
            condition("cycle-free", "The flows among the picked events form no cycle.", cycle),
            condition("conflict-free", "No two picked events conflict.", conflict),
            condition("left-closed", "Whatever flows to a picked event is picked, or a rival of it is.", gap),
            condition("thread-covering", "Every event of every thread is in a picked event.", uncovered),
            condition("no unsynchronised reads", "Every picked read is synchronised with a write.", read),
        ]
    }

    /// For a set that meets the other conditions.
    fn memory(&self, meter: &mut Meter) -> Result<Result<Vec<MemoryCell>, Breach>, Limit> {
        let (program, pairing) = (&self.loaded.program, self.composition.pairing(&self.chosen));
        let mut constraints = Vec::new();
        if let Ok(configuration) = Configuration::new(&Derivation::structures(self.threads), &pairing) {
            constraints.extend(configuration.structure().restrictions().iter().copied().map(Constraint::Restriction));
            if let Some(order) = linearise(program, &configuration, &constraints, meter)? {
                return Ok(Ok(view::memory(self.threads, &configuration, &order)));
            }
        }
        let attempt = diagnose(program, self.threads, &pairing, &constraints, meter)?;
        Ok(Err(attempt.map(|attempt| self.breach(&attempt)).unwrap_or_default()))
    }

    fn breach(&self, attempt: &Attempt) -> Breach {
        let faults = Faults::of(attempt);
        let is_faulty = |&event: &usize| self.composition.components(event).any(|local| faults.events.contains(&local));
        (joined(&self.loaded.narrator().failure(attempt), " "), self.chosen.iter().copied().filter(is_faulty).collect())
    }
}
