//! The questions of a lesson with the goal `unreachable`, as the page sets them.

use program::diagnostic::Span;
use program::limits::Meter;
use program::prose::Sentence;
use program::sentence;

use crate::explain::Attempt;
use crate::lesson::{Judgement, Question};

use super::load::Loaded;
use super::types::{AskedCombination, PickableEvent, TextEdit};
use super::view::{Shown, picture};

/// `outlines` are those of the lesson's program, and `answer` is the student's text.
pub fn shown<'p>(
    given: &'p Loaded<'p>,
    question: &Question,
    outlines: &Attempt<'p>,
    answer: &Loaded,
    meter: &mut Meter,
) -> AskedCombination {
    let text = answer.source.text;
    let reply = question.reply_in(text);
    let edit = |picked: &[usize]| match reply.span {
        Some(span) => TextEdit { place: answer.place(span), replacement: question.line(picked) },
        None => {
            let line_end = if text.ends_with('\n') { "" } else { "\n" };
            let replacement = format!("{line_end}{}\n", question.line(picked));
            TextEdit { place: answer.place(Span::at(text.len())), replacement }
        }
    };
    let mut events = Vec::new();
    for (index, event) in question.events.iter().enumerate() {
        let picked = reply.picked.contains(&index);
        let mut toggled: Vec<usize> = reply.picked.iter().copied().filter(|&other| other != index).collect();
        if !picked {
            toggled.push(index);
        }
        events.push(PickableEvent { name: event.name.clone(), picked, toggle: edit(&toggled) });
    }

    let outlines = Shown::attempted(given, outlines);
    let layout = if outlines.is_drawable() { outlines.configuration_to_pick(&reply.picked) } else { None };
    let judgement = question.judge(&given.program, &reply, meter);
    AskedCombination {
        readings: question.readings.clone(),
        picture: layout.map(|layout| picture(&layout, None)),
        events,
        is_right: judgement == Ok(Judgement::Right),
        why: judgement.map_or_else(|limit| sentence!("It is undecided, as {limit}."), in_words),
    }
}

fn in_words(judgement: Judgement) -> Sentence {
    match judgement {
        Judgement::Right => "These events forbid it.".into(),
        Judgement::Unanswered => sentence!(
            "Pick all the events of a cycle, or a restriction's ends and a store that must lie inside, or a `rd` that has no `ff`."
        ),
        Judgement::UnknownEvent => "Its line in the text names an event that this combination does not have.".into(),
        Judgement::TooFew => "These events do not forbid it yet.".into(),
        Judgement::TooMany => "Some of these events forbid it, but others have no part in that.".into(),
    }
}
