//! The sentences of `fix`. All that they say has been decided before.

use itertools::Itertools;
use program::Program;
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits::Limit;
use program::prose::{Sentence, abridged, joined, listed, listed_clauses};
use program::sentence;
use program::source::Source;
use read_c::Order;

use crate::fix::{Action, Annotations, COrder, Change, Excess, Position, Site, holds, order_name};
use crate::report::types::{BadOutcome, FixStatus, Obligation, Property, Standing};
use crate::report::wording::{assurance, goal, state};

use super::findings::{Confirmation, DeeperDefect, Found, Subject};
use super::patch::Patch;

pub const ONLY_SC_STATES: &str = "the program has only the final states of SC";

const LONGEST_CODE: usize = 120;
const LONGEST_GOAL: usize = 200;

/// On one line.
fn code(text: &str) -> Sentence {
    sentence!("`{}`", abridged(&text.split_whitespace().join(" "), LONGEST_CODE))
}

fn statement(text: &str, span: Span, column: Option<usize>) -> Sentence {
    let statement = code(&text[span.start..span.end]);
    match column {
        // A line of a table has an instruction of each thread.
        Some(column) => sentence!("P{column}'s {statement}"),
        None => statement,
    }
}

pub fn change(text: &str, change: &Change) -> Sentence {
    let site = change.rewrite.site;
    let old = statement(text, site.span, site.column);
    let new = || code(&change.rewrite.statement(text));
    match change.action {
        Action::AddFence(ref fence, place) => sentence!("Add {} {}", code(fence), position(text, place, site.column)),
        Action::ReplaceFence(ref fence) => sentence!("Write {} in place of {old}", code(fence)),
        Action::Annotate(added) => sentence!("Make {old} {}: {}", annotations(added, "an acquire", "a release"), new()),
        Action::SetOrder(order) => sentence!("Make {old} {}{}: {}", c_order(order), reach(text, change), new()),
        Action::Keep => sentence!("Keep {old}"),
        Action::KeepAnnotations(kept) => sentence!("Keep {} of {old}", annotations(kept, "the acquire", "the release")),
    }
}

fn position(text: &str, position: Position, column: Option<usize>) -> Sentence {
    match position {
        Position::Before(span) => sentence!("before {}", statement(text, span, column)),
        Position::After(span) => sentence!("after {}", statement(text, span, column)),
        Position::AfterCompound(span) => sentence!("after all of {}", statement(text, span, column)),
        Position::BeforeBlock => "before the block".into(),
        Position::EndOfBlock => "at the end of the block".into(),
    }
}

pub fn excess(text: &str, site: Site, excess: Excess) -> Sentence {
    let old = statement(text, site.span, site.column);
    match excess {
        Excess::Fence => sentence!("{old} is not needed"),
        Excess::FenceStrength => sentence!("{old} orders more than is needed"),
        Excess::Annotations(dropped) => {
            sentence!("{old} does not need {}", annotations(dropped, "the acquire", "the release"))
        }
        Excess::OrderAbove(order) => sentence!("{old} can be {}", c_order(order)),
    }
}

fn annotations(which: Annotations<bool>, acquire: &str, release: &str) -> String {
    match (which.acquire, which.release) {
        (true, true) => format!("{acquire} and {release}"),
        (true, false) => acquire.into(),
        (false, _) => release.into(),
    }
}

/// As in "make it an acquire".
fn c_order(COrder { order, on_failure, is_kernel }: COrder) -> String {
    let named = |order| match order {
        Order::Acquire => "an acquire",
        Order::Release => "a release",
        Order::SeqCst if is_kernel => "fully ordered",
        _ => order_name(order),
    };
    match on_failure {
        None => named(order).into(),
        Some(failure) if failure == order => format!("{}, also when it fails", named(order)),
        Some(failure) => format!("{}, and {} when it fails", named(order), named(failure)),
    }
}

/// What a change reaches, through a macro or a parameter, beyond the one call at its site. It starts with a comma.
fn reach(text: &str, change: &Change) -> Sentence {
    let Change { rewrite, .. } = change;
    let mut reach = Sentence::default();
    if let Some(elsewhere) = rewrite.edits().find(|edit| !holds(rewrite.site.span, edit.span)) {
        reach.push(sentence!(", together with the order on line {}", Source::new(text).line(elsewhere.span)));
    }
    if let count @ 2.. = rewrite.effect.settings().len() {
        reach.push(sentence!(", for all {count} calls that get their order there"));
    }
    reach
}

pub fn can_end(line: &str) -> Sentence {
    if line.is_empty() { "the program can end".into() } else { sentence!("the program can end with {}", state(line)) }
}

pub fn can_fail(thread: &str, line: &Sentence) -> Sentence {
    sentence!("the assertion on {line} can fail in {thread}")
}

pub fn can_hang(thread: &str, line: &Sentence) -> Sentence {
    sentence!("{thread} can wait for ever on {line}")
}

pub fn unreadable(cause: &Sentence) -> Diagnostic {
    let message = sentence!("with its changes the file cannot be read back: {cause}");
    Diagnostic::new(ProblemCode::Internal, Span::default(), message)
}

fn under_models(subject: &Subject) -> Sentence {
    sentence!("under {}", listed(&Vec::from_iter(subject.models.iter().map(|model| model.title()))))
}

pub fn none_found(subject: &Subject, limit: Limit) -> Sentence {
    let heading = Sentence::heading("Undecided: ");
    sentence!("{heading}{}, no fix has been found so far, and {limit}.", under_models(subject))
}

pub fn impossible(why: &Sentence) -> Sentence {
    sentence!("{}{why}", Sentence::heading("No fix exists: "))
}

/// `limit_on_price` is what leaves it open whether the fix is the cheapest.
pub fn found(
    subject: &Subject,
    found: &Found,
    status: FixStatus,
    limit_on_price: Option<Limit>,
    beyond_fences: Option<&BadOutcome>,
) -> Sentence {
    let Found { patches, confirmation } = found;
    let patch = &patches.first;
    let heading = heading(patch, status, subject.trims);
    let means = means(patch, subject.trims);
    let result = result(subject, patch, confirmation, status);
    let mut verdict = sentence!("{heading}{},{means} {result}.", under_models(subject));

    if let Some(limit) = limit_on_price {
        let least_price = patches.least_price;
        verdict.push(sentence!(" It may not be the cheapest, for {limit}. None costs less than {least_price}."));
    } else if patch.price() > 0 {
        verdict.push(" No fix costs less.");
    }
    if let Some(outcome) = beyond_fences {
        verdict.push(sentence!(" But {} even under SC, and no fence can help that.", outcome.description));
    }
    let is_searched = confirmation.obligations.iter().any(|it| it.standing == Standing::Searched);
    if is_searched && matches!(status, FixStatus::Fixed | FixStatus::Unchanged) {
        verdict.push(" This was searched and not checked.");
    }
    if !patch.excesses.is_empty() {
        verdict.push(
            " That covers this test alone: with other threads, calls or claims, the code may need what is taken out.",
        );
    }
    if patch.drops_outline {
        verdict.push(" The outline no longer fits, so it is taken out.");
    }
    if patch.drops_hash {
        verdict.push(" The `Hash=` line names the old code, so it is taken out.");
    }
    verdict
}

fn heading(patch: &Patch, status: FixStatus, trims: bool) -> Sentence {
    Sentence::heading(match status {
        FixStatus::Unchanged if trims => "Nothing to trim: ",
        FixStatus::Unchanged => "Nothing to fix: ",
        FixStatus::Fixed if trims && (patch.price() == 0 || !patch.excesses.is_empty()) => "Trimmed: ",
        FixStatus::Fixed => "Fixed: ",
        FixStatus::Partial => "Partly fixed: ",
        FixStatus::Impossible | FixStatus::Undecided => "Undecided: ",
    })
}

/// It starts with a blank, unless it is empty.
fn means(patch: &Patch, trims: bool) -> String {
    let price = patch.price();
    let count = patch.changes.len();
    let plural = if count == 1 { "" } else { "s" };
    match (trims, patch.is_empty()) {
        (false, true) => String::new(),
        (false, false) => format!(" with {count} change{plural} at a price of {price},"),
        (true, _) if price == 0 => " with no fence and no annotation,".into(),
        (true, true) => format!(" with what it has, at a price of {price},"),
        (true, false) => format!(" with {count} ordering{plural} at a price of {price},"),
    }
}

fn result(subject: &Subject, patch: &Patch, confirmation: &Confirmation, status: FixStatus) -> Sentence {
    if let Some(DeeperDefect { description, passes }) = &confirmation.deeper_defect {
        return sentence!(
            "it is still broken: {description} That takes {passes} passes of a loop, and the search for a fix did not \
             get so far"
        );
    }
    let is_partial = status == FixStatus::Partial;
    let so_far = if patch.is_empty() || subject.trims {
        "nothing has gone wrong so far"
    } else {
        "each bad execution that was found is gone"
    };
    match (confirmation.limit, &confirmation.doubt) {
        (Some(limit), _) if is_partial => {
            sentence!("each bad execution that a fence can forbid and that was found is gone, but {limit}")
        }
        (Some(limit), _) => sentence!("{so_far}, but {limit}"),
        (None, Some(doubt)) => sentence!("{so_far}, but the text is in doubt: {}", doubt.message),
        (None, None) if is_partial => "each bad execution that a fence can forbid is gone".into(),
        (None, None) => what_holds(subject, &confirmation.obligations),
    }
}

/// `None` if neither a claim nor an outcome gives a goal.
pub fn unreachable_goals(program: &Program, outcome: Option<&str>) -> Option<Sentence> {
    let mut goals = Vec::new();
    if outcome.is_some() {
        goals.push(shortened(goal(program, outcome)));
    }
    if program.has_claim() {
        goals.push(shortened(goal(program, None)));
    }
    (!goals.is_empty()).then(|| sentence!("the program cannot reach {}", joined(&goals, ", nor ")))
}

/// Of a program that needs no more fixing.
fn what_holds(subject: &Subject, obligations: &[Obligation]) -> Sentence {
    let mut clauses = Vec::from_iter(subject.promise.clone());
    for obligation in obligations {
        if obligation.property != Property::Claim {
            clauses.push(assurance(obligation.property).into());
        }
    }
    listed_clauses(&clauses)
}

fn shortened(goal: Sentence) -> Sentence {
    if goal.chars().count() > LONGEST_GOAL { abridged(&goal, LONGEST_GOAL).into() } else { goal }
}
