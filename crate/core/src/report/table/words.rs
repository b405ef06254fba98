//! A table's readings, reasons and summary, in words.

use itertools::Itertools;
use kernel::refutation::Found;
use kernel::{EventId, Label, LocalEvent, Restriction};
use program::limits::{self, Limit};
use program::prose::{Sentence, listed};
use program::{Names, Program, sentence};
use search::Constraint;

use crate::explain::{Attempt, Failure, Position};
use crate::report::load::Loaded;
use crate::report::types::{Combination, LoadedValue, NoState, Obstacle, Reading, ReadingThread, StateRow};
use crate::report::view::subscript;
use crate::table::{Misfit, Table, ThreadReading};

#[derive(Clone, Copy)]
pub enum Spelling {
    /// `ff_1(x,5) ->> …`
    Typed,
    /// `ff₁(x,5) ↠ …`, in short lines
    Printed,
}

impl Spelling {
    fn label(self, label: &Label, names: &Names) -> String {
        let (kind, write) = match (self, label) {
            (Spelling::Printed, Label::Read(write)) => ("rd", write),
            (Spelling::Printed, Label::Fulfill(write)) => ("ff", write),
            _ => return label.show(names),
        };
        let (location, value) = (names.show_location(write.location), names.show_value(write.value));
        format!("{kind}{}({location},{value})", subscript(write.thread))
    }

    fn line_break(self) -> &'static str {
        match self {
            Spelling::Typed => " ",
            Spelling::Printed => "\n",
        }
    }

    fn flow(self) -> &'static str {
        match self {
            Spelling::Typed => "->>",
            Spelling::Printed => "↠",
        }
    }
}

pub fn threads(loaded: &Loaded, table: &Table) -> Vec<ReadingThread> {
    let mut threads = Vec::new();
    for (thread, listed) in loaded.program.threads.iter().zip(&table.threads) {
        let names = &loaded.program.names;
        let load = |found: &Found| LoadedValue {
            line: loaded.source.line(thread.spans[found.at]) as u32,
            location: names.show_location(found.location).to_string(),
            value: names.show_value(found.value),
        };
        let reading = |listed: &ThreadReading| {
            let loads = Vec::from_iter(listed.reading.loads.iter().map(load));
            Reading { text: listed.equations(names).unwrap_or_else(|| "no load".into()), loads }
        };
        let name = loaded.narrator().thread_title(thread);
        threads.push(ReadingThread {
            thread: thread.number,
            name,
            readings: listed.readings.iter().map(reading).collect(),
        });
    }
    threads
}

/// What all the states share comes first, and only once. `left_out` has indices of shown names.
pub fn brief(program: &Program, states: &[StateRow], left_out: &[usize]) -> Vec<String> {
    const MOST_LINES: usize = 6;
    let Some(first) = states.first() else { return Vec::new() };
    let is_shared = |&index: &usize| states.iter().all(|state| state.values[index] == first.values[index]);
    let named = (0..first.values.len()).filter(|index| !left_out.contains(index));
    let (shared, varying): (Vec<usize>, Vec<usize>) = named.partition(is_shared);
    let equations = |state: &StateRow, indices: &[usize]| {
        indices.iter().map(|&index| format!("{}={}", program.observed[index].name, state.values[index])).join("; ")
    };
    let mut lines = Vec::from_iter((!shared.is_empty()).then(|| equations(first, &shared)));
    match varying[..] {
        [] if shared.is_empty() => lines.push("reached".into()),
        [] => {}
        [only] if states.len() <= MOST_LINES => {
            let values = states.iter().map(|state| &state.values[only]).join(" or ");
            lines.push(format!("{}={values}", program.observed[only].name));
        }
        _ => {
            lines.extend(states.iter().take(MOST_LINES).map(|state| equations(state, &varying)));
            if states.len() > MOST_LINES {
                lines.push(format!("and {} more", states.len() - MOST_LINES));
            }
        }
    }
    lines
}

pub fn filtered() -> NoState {
    NoState {
        kind: Obstacle::Filter,
        heading: "filtered out".into(),
        detail: String::new(),
        sentences: vec!["The outlines compose, but the filter drops every state that they reach.".into()],
        checked: true,
    }
}

/// `limit` is the table's.
pub fn misfit(loaded: &Loaded, misfit: &Misfit, limit: Option<Limit>, spelling: Spelling) -> NoState {
    let (attempt, checked) = (&misfit.attempt, misfit.refuted.is_some());
    let mut sentences = loaded.narrator().failure(attempt);
    sentences.extend(hidden_initial_value(loaded, attempt));
    if let (false, Some(limit)) = (checked, limit) {
        sentences.push(sentence!("Other outlines may compose, as {limit}."));
        return NoState {
            kind: Obstacle::Open,
            heading: "undecided".into(),
            detail: String::new(),
            sentences,
            checked,
        };
    }
    let (kind, heading) = match attempt.failure {
        Failure::NoPartner(_) | Failure::SharedPartner(..) => (Obstacle::NoPartner, "rd with no ff"),
        Failure::Cycle(_) => (Obstacle::Cycle, "cycle"),
        Failure::NoOrder { .. } => (Obstacle::Restriction, "broken restriction"),
    };
    let detail = Culprits { attempt, names: &loaded.program.names, spelling }.line();
    NoState { kind, heading: heading.into(), detail, sentences, checked }
}

/// A `rd` of the initial value stands for a load that comes too late to read `ini`.
fn hidden_initial_value(loaded: &Loaded, attempt: &Attempt) -> Option<Sentence> {
    let Failure::NoPartner(read) = attempt.failure else { return None };
    let (names, structure) = (&loaded.program.names, attempt.threads[read.thread].structure());
    let write = structure.label(read.event).write()?;
    let is_on_location =
        |&event: &EventId| structure.label(event).write().is_some_and(|it| it.location == write.location);
    let earlier = structure.before(read.event).iter().find(is_on_location)?;
    let earlier = Sentence::term(structure.label(earlier).show(names));
    let is_initial = write.value == names.location(write.location).initial;
    is_initial.then(|| sentence!("The initial value cannot be the source: the thread's {earlier} hides it."))
}

struct Culprits<'a> {
    attempt: &'a Attempt<'a>,
    names: &'a Names,
    spelling: Spelling,
}

impl Culprits<'_> {
    fn line(&self) -> String {
        let line_break = self.spelling.line_break();
        match &self.attempt.failure {
            &Failure::NoPartner(read) => self.local(read),
            &Failure::SharedPartner(_, read) => format!("a second {}", self.local(read)),
            Failure::Cycle(events) => {
                let stores = Vec::from_iter(events.iter().filter_map(|&event| self.store(event)));
                let flow = self.spelling.flow();
                let around = [&stores, &stores[..1]].concat();
                let mut pairs = around.chunks(2).map(|pair| pair.join(&format!(" {flow} ")));
                pairs.join(&format!("{line_break}{flow} "))
            }
            Failure::NoOrder { constraints, steps } => {
                if let Some(last) = steps.last().filter(|step| step.position == Position::Forbidden) {
                    let store = self.store(last.write).unwrap_or_default();
                    return format!("{store} inside{line_break}{}", self.constraint(last.constraint));
                }
                let all = Vec::from_iter(constraints.iter().map(|&constraint| self.constraint(constraint)));
                all.join(&format!("{line_break}or "))
            }
        }
    }

    fn local(&self, local: LocalEvent) -> String {
        self.spelling.label(self.attempt.threads[local.thread].structure().label(local.event), self.names)
    }

    /// `None` for an event of the configuration that is no `ff`.
    fn store(&self, event: EventId) -> Option<String> {
        let label = self.attempt.configuration.as_ref()?.structure().label(event);
        label.write().map(|_| self.spelling.label(label, self.names))
    }

    /// As the thread that has it writes it.
    fn constraint(&self, constraint: Constraint) -> String {
        let Constraint::Restriction(restriction) = constraint else { unreachable!("a cell asks for no last write") };
        let (thread, index) = self.attempt.origin_of(restriction).expect("each restriction is some thread's");
        let Restriction { from, location, to } = self.attempt.threads[thread].structure().restrictions()[index];
        let [from, to] = [from, to].map(|event| self.local(LocalEvent { thread, event }));
        format!("{from} -{{{}}}- {to}", self.names.show_location(location))
    }
}

/// `states` is how many different ones the listed combinations reach.
pub fn summary(loaded: &Loaded, table: &Table, shown: &[Combination], states: usize, limit: Option<Limit>) -> Sentence {
    let all = table.count(&[]);
    let reaching = shown.iter().filter(|combination| !combination.states.is_empty()).count();
    let reach = match reaching {
        0 => "none reaches a final state".into(),
        1 => format!("1 reaches {}", counted(states, "final state")),
        _ => format!("{reaching} reach {}", counted(states, "final state")),
    };
    let mut summary = if table.limit == Some(Limit::Time) {
        Sentence::from("No combination is known.")
    } else if all == 0 {
        let endless = loaded.program.threads.iter().zip(&table.threads).filter(|(_, it)| it.readings.is_empty());
        let names = Vec::from_iter(endless.map(|(thread, _)| loaded.narrator().thread_name(thread)));
        sentence!("There is no combination, as no reading takes {} to its end.", listed(&names))
    } else if (all, reaching) == (1, 1) {
        sentence!("The only combination reaches {}.", counted(states, "final state"))
    } else if shown.len() == all {
        sentence!("Of {}, {reach}.", counted(all, "combination"))
    } else if shown.is_empty() {
        sentence!("None of the {} is listed.", total(table))
    } else {
        sentence!("Of the {} shown out of {}, {reach}.", shown.len(), total(table))
    };
    summary.push(match limit {
        None => Sentence::default(),
        Some(Limit::Loop) => " A loop has more readings than a table can hold: these are within the loop bound.".into(),
        Some(Limit::Combinations) => {
            " That is more than 4,096, so a table has only those of the readings that you pick.".into()
        }
        Some(Limit::Fillings) => " A thread has too many outlines to go through, so some are missing.".into(),
        Some(limit) => sentence!(" The table is incomplete, as {limit}."),
    });
    summary
}

fn total(table: &Table) -> String {
    let all = table.count(&[]);
    let is_known = all < u32::MAX as usize && table.threads.iter().all(|it| it.limit != Some(Limit::Combinations));
    if is_known { counted(all, "combination") } else { format!("more than {} combinations", limits::COMBINATIONS) }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
