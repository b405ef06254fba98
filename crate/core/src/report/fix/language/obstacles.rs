//! What goes wrong in the language, and why no order mends it, in words.

use axioms::{EventId, Kind};
use explorer::{DefectKind, Operation};
use program::diagnostic::Span;
use program::prose::Sentence;
use program::sentence;

use crate::fix::{Obstacle, holds};
use crate::language::{Checked, Observation, property_of};
use crate::report::fix::findings::{Ending, Findings};
use crate::report::fix::interleaving::interleaved;
use crate::report::fix::wording::{can_end, can_fail, can_hang};
use crate::report::source::{LoadedSource, Story};
use crate::report::types::{BadOutcome, ExecutedStep, InterleavedStep, Interleaving, ViolationKind};

/// It says nothing of the orders, which may be those of another choice than the one that is shown.
pub fn bad_outcome(story: &Story, observation: &Observation) -> BadOutcome {
    let mut line = None;
    let (kind, description) = match *story.checked.kind() {
        DefectKind::Race(first, second) => (ViolationKind::Race, race(story, first, second)),
        DefectKind::Fault { fault, at, cause } => {
            (ViolationKind::Fault, sentence!("{} can fault: {}", story.line(at), story.fault(fault, at, cause)))
        }
        DefectKind::Assertion { at } => {
            (ViolationKind::Assertion, can_fail(&story.name_of_thread_of(at), &story.line(at)))
        }
        DefectKind::Goal { ref state } => {
            line = observation.line(state).ok();
            (ViolationKind::State, can_end(line.as_deref().unwrap_or_default()))
        }
        DefectKind::Hang => {
            let span = story.marks().first().map_or(Span::default(), |mark| mark.place.span);
            (ViolationKind::Hang, can_hang(&story.thread_name(story.waiters()[0]), &story.narrator.line(span)))
        }
    };
    BadOutcome { kind, model: story.loaded.model, state: line, description }
}

fn race(story: &Story, first: EventId, second: EventId) -> Sentence {
    let [one, other] = story.in_telling_order(first, second);
    let lines = sentence!("{} and {}", story.line_beside(one, other), story.line_beside(other, one));
    sentence!("there is a data race on `{}`, between {lines}", story.object(one))
}

/// `found` is the execution that the obstacle keeps.
pub fn impossible(given: &LoadedSource, found: &Checked, obstacle: &Obstacle, observation: &Observation) -> Findings {
    let (why, interleaving) = match obstacle {
        Obstacle::OutOfReach(span) => {
            let outcome = bad_outcome(&Story::new(given, found), observation);
            (sentence!("under {}, {}. {}", given.model.title(), outcome.description, out_of_reach(given, *span)), None)
        }
        Obstacle::Interleaving(checked) => {
            let story = Story::new(given, checked);
            let outcome = bad_outcome(&story, observation);
            let account = match checked.kind() {
                DefectKind::Goal { .. } => sentence!("{}.", outcome.description),
                _ => story.what_goes_wrong(),
            };
            let why = sentence!("{} Even with every atomic seq_cst, {account}", remedy(&story));
            (why, steps(&story).map(|steps| Interleaving { steps, outcome }))
        }
    };
    Findings { ending: Ending::Impossible(property_of(found.kind()), why), interleaving }
}

fn out_of_reach(given: &LoadedSource, span: Span) -> Sentence {
    let statement = given.narrator().statement(span);
    let is_macro = given.program.sites.calls.iter().any(|call| call.name.is_none() && holds(span, call.span));
    if is_macro {
        return sentence!(
            "The macro is why: {statement} needs a stronger order, but the macro gives one in a way that cannot be \
             changed, and no fence is put inside a macro."
        );
    }
    sentence!(
        "That takes a stronger order for {statement}, but the text has no word for it that can be changed, and no \
         fence is put inside a statement."
    )
}

fn remedy(story: &Story) -> Sentence {
    let no_order_helps = "no order or fence can help.".into();
    let DefectKind::Race(first, second) = *story.checked.kind() else { return no_order_helps };
    let is_access = |event| matches!(story.checked.kind_of(event), Kind::Read { .. } | Kind::Write { .. });
    if !is_access(first) || !is_access(second) {
        return no_order_helps;
    }
    let mut plain = [first, second].into_iter().filter(|&event| story.checked.kind_of(event).order().is_none());
    let what = match (plain.next(), plain.next()) {
        (Some(only), None) => sentence!("the access to `{}` on {}", story.object(only), story.line(only)),
        _ => sentence!("`{}`", story.object(first)),
    };
    sentence!("{what} must become atomic, or be guarded by a lock, for no order or fence can help.")
}

/// In an order in which every load reads the latest store.
fn steps(story: &Story) -> Option<Vec<InterleavedStep>> {
    let checked = story.checked;
    let is_gap = |events: &Vec<EventId>| checked.kind_of(events[0]).is_fence();
    let statements = |thread| Vec::from_iter(story.statements(thread).into_iter().filter(|events| !is_gap(events)));
    let threads = Vec::from_iter(story.threads().into_iter().map(statements));
    let overwriters = Vec::from_iter(checked.events().map(|event| Vec::from_iter(checked.writes_after(event))));
    let is_signal = |event| matches!(story.operation(event), Operation::Sleep | Operation::Notify);
    let comes_before = |first: EventId, second: EventId| {
        checked.leads_to(first, second)
            || checked.kind_of(second).source() == Some(first)
            || overwriters[first.index()].contains(&second)
            || (is_signal(first) && is_signal(second) && first < second)
    };
    let precedes = |first: &Vec<EventId>, second: &Vec<EventId>| {
        first.iter().any(|&earlier| second.iter().any(|&later| comes_before(earlier, later)))
    };
    let step = |events: &Vec<EventId>| {
        let ExecutedStep { line, statement, effect, .. } = story.row(events);
        InterleavedStep { thread: format!("P{}", story.number(checked.thread_of(events[0]))), line, statement, effect }
    };
    Some(interleaved(&threads, &precedes)?.into_iter().map(step).collect())
}
