//! What a lesson with the goal `unreachable` asks: for each combination that would meet the claim, which events forbid it.
//!
//! The answer is a comment of the student's text, `// Why not y=1, x=0: ini, ff_1(x,5), ff_1(y,1)`, so that whatever keeps
//! or sends a text does the same for the answer.

use itertools::Itertools;
use kernel::{Derivation, LocalEvent};
use program::Program;
use program::diagnostic::Span;
use program::limits::{Limit, Meter};
use program::syntax::is_line_end;
use search::register_values;
use serde::Serialize;

use crate::composition::paired_events;
use crate::explain::Attempt;
use crate::table::{Cell, Table};

use super::obstacle::{Judgement, Obstacle};

const MOST_QUESTIONS: usize = 16;

/// Why a program cannot be set with this goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Unaskable {
    #[error("the lesson's table of combinations is not whole, as {0}")]
    Limit(Limit),
    #[error("the lesson's goal is reachable")]
    Reachable,
    #[error("the lesson's claim fails by a location's final value, and not by a cycle or a restriction")]
    FinalValue,
    #[error("no combination would meet the lesson's claim, so there is nothing to ask")]
    NoCombination,
    #[error("more than {MOST_QUESTIONS} combinations would meet the lesson's claim")]
    TooMany,
}

impl From<Limit> for Unaskable {
    fn from(limit: Limit) -> Self {
        Unaskable::Limit(limit)
    }
}

pub struct Question {
    /// What the loads read, as in `y=1, x=0 | z=1`. No two questions share it.
    pub readings: String,
    /// Those of the configuration, in the order of its picture. No two share their name.
    pub events: Vec<Event>,
    obstacle: Obstacle,
}

pub struct Event {
    pub name: String,
    /// The `rd` events that are merged into it.
    other_names: Vec<String>,
}

/// What a text says to one question.
#[derive(Default)]
pub struct Reply {
    /// Its line, without the end.
    pub span: Option<Span>,
    /// Indices into [`Question::events`].
    pub picked: Vec<usize>,
    has_unknown_name: bool,
}

/// Each with the outlines that it is about. There is at least one.
pub fn questions<'p>(program: &'p Program, meter: &mut Meter) -> Result<Vec<(Question, Attempt<'p>)>, Unaskable> {
    program::edition::require_full_engine();
    let table = Table::new(program, meter);
    if let Some(limit) = table.limit.or(table.is_too_large(&[]).then_some(Limit::Combinations)) {
        return Err(limit.into());
    }
    let goal = program.goal();
    let would_meet_goal = |threads: &[Derivation]| goal.may_hold(&register_values(program, threads));
    let mut questions: Vec<(Question, Attempt)> = Vec::new();
    for combination in table.combinations(&[]) {
        let attempt = match table.cell(&combination, meter)? {
            Cell::Reaches(proofs) if proofs.iter().any(|proof| goal.holds(proof.values()) == Ok(true)) => {
                return Err(Unaskable::Reachable);
            }
            Cell::Reaches(proofs) if proofs.iter().any(|proof| would_meet_goal(proof.threads())) => {
                return Err(Unaskable::FinalValue);
            }
            Cell::Fails(misfit) if would_meet_goal(&misfit.attempt.threads) => misfit.attempt,
            _ => continue,
        };
        if questions.len() == MOST_QUESTIONS {
            return Err(Unaskable::TooMany);
        }
        let by_thread = program.threads.iter().zip(table.readings(&combination));
        let by_number = by_thread.sorted_by_key(|(thread, _)| thread.number);
        let readings = by_number.filter_map(|(_, reading)| reading.equations(&program.names)).join(" | ");
        let readings = unlike(&readings, |taken| questions.iter().any(|(earlier, _)| earlier.readings == taken));
        questions.push((Question::about(program, readings, &attempt), attempt));
    }
    if questions.is_empty() { Err(Unaskable::NoCombination) } else { Ok(questions) }
}

/// The name, or else the first of `name #2`, `name #3` and so on that is free.
fn unlike(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut unique = name.to_owned();
    let mut number = 1;
    while is_taken(&unique) {
        number += 1;
        unique = format!("{name} #{number}");
    }
    unique
}

impl Question {
    fn about(program: &Program, readings: String, attempt: &Attempt) -> Self {
        let label = |local: &LocalEvent| {
            attempt.threads[local.thread].structure().label(local.event).show_globally(&program.names)
        };
        let paired = paired_events(&attempt.threads, &attempt.pairing);
        let mut events: Vec<Event> = Vec::new();
        for components in &paired {
            let name = unlike(&label(&components[0]), |taken| events.iter().any(|earlier| earlier.name == taken));
            events.push(Event { name, other_names: components[1..].iter().map(label).collect() });
        }
        Self { readings, events, obstacle: Obstacle::of(attempt, &paired) }
    }

    /// The line that answers with these events.
    pub fn line(&self, picked: &[usize]) -> String {
        let names = picked.iter().map(|&event| &self.events[event].name).join(", ");
        format!("// Why not {}: {names}", self.readings).trim_end().into()
    }

    /// The last line that answers it. Blanks play no part.
    pub fn reply_in(&self, text: &str) -> Reply {
        let heading = without_blanks(&self.line(&[]));
        let mut reply = Reply::default();
        let mut start = 0;
        for line in text.split_inclusive(is_line_end) {
            if let Some(names) = without_blanks(line).strip_prefix(&heading) {
                reply = self.reply_of(names);
                reply.span = Some(Span::new(start, start + line.trim_end_matches(is_line_end).len()));
            }
            start += line.len();
        }
        reply
    }

    fn reply_of(&self, names: &str) -> Reply {
        let mut reply = Reply::default();
        let mut depth = 0;
        let parts_names = |c: char| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ',' && depth == 0
        };
        for name in names.split(parts_names).filter(|name| !name.is_empty()) {
            let is_it = |known: &String| without_blanks(known) == name;
            let by_name = self.events.iter().position(|event| is_it(&event.name));
            match by_name.or_else(|| self.events.iter().position(|event| event.other_names.iter().any(is_it))) {
                Some(event) if reply.picked.contains(&event) => {}
                Some(event) => reply.picked.push(event),
                None => reply.has_unknown_name = true,
            }
        }
        reply
    }

    pub fn judge(&self, program: &Program, reply: &Reply, meter: &mut Meter) -> Result<Judgement, Limit> {
        if reply.has_unknown_name {
            return Ok(Judgement::UnknownEvent);
        }
        if reply.picked.is_empty() {
            return Ok(Judgement::Unanswered);
        }
        self.obstacle.judge(program, &reply.picked, meter)
    }
}

fn without_blanks(text: &str) -> String {
    text.split_whitespace().collect()
}
