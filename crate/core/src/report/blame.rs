//! A failed Parallel in words, at the assertions that are to blame and with the edits that mend them.

use program::diagnostic::{Diagnostic, ProblemCode, Span, spliced};
use program::prose::{Sentence, joined};
use program::sentence;

use crate::explain::{Attempt, Narrator};
use crate::outline::Blame;

const MOST_TOLD: usize = 4;

/// A lesson has no `prove`, so a hint that sends the reader there is a spoiler.
pub(super) fn parallel_failures(narrator: &Narrator, attempts: &[Attempt], blame: &Blame) -> Vec<Diagnostic> {
    let blamed = blame.assertions();
    let hint = match blame {
        Blame::Assertions(_) => how_many_are_blamed(blamed.len()),
        Blame::NoAssertion => {
            sentence!("no assertion is to blame, as it fails even with a hole for each; `prove` searches all outlines")
                .spoiler()
        }
        Blame::Unknown(_) => sentence!("another outline might still work; `prove` searches them all").spoiler(),
    };
    let mut problems = Vec::new();
    for attempt in attempts.iter().take(MOST_TOLD) {
        let mut sentences = vec!["Parallel fails.".into()];
        if attempts.len() > 1 {
            sentences.extend(narrator.sources(attempt));
        }
        sentences.extend(narrator.failure(attempt));
        let at_fault = blamed.first().map(|(span, _)| *span).or(attempt.spans().first().copied());
        let span = at_fault.unwrap_or(narrator.program.threads[0].span);
        problems
            .push(Diagnostic::new(ProblemCode::ParallelFails, span, joined(&sentences, " ")).with_hint(hint.clone()));
    }
    if !blamed.is_empty() {
        problems[0] = with_mends(problems[0].clone(), narrator.source.text, blamed);
    }
    for (span, _) in blamed.iter().skip(1) {
        problems.push(Diagnostic::new(ProblemCode::ParallelFails, *span, "this assertion is to blame too"));
    }
    problems
}

fn how_many_are_blamed(count: usize) -> Sentence {
    match count {
        1 => "this assertion is to blame: with a hole in its place, the outline is valid".into(),
        _ => sentence!(
            "this assertion and {} more are to blame: with holes in their place, the outline is valid",
            count - 1
        ),
    }
}

fn with_mends(problem: Diagnostic, text: &str, blamed: &[(Span, Option<String>)]) -> Diagnostic {
    const HOLE: &str = "[?]";
    let whole = blamed[0].0.to(blamed[blamed.len() - 1].0);
    let mended = spliced(text, whole, blamed.iter().map(|(span, right)| (*span, right.as_deref().unwrap_or(HOLE))));
    let holes = spliced(text, whole, blamed.iter().map(|(span, _)| (*span, HOLE)));
    let (mend, open) = match blamed.len() {
        1 => ("Mend the assertion", "Make it a hole"),
        _ => ("Mend the assertions", "Make them holes"),
    };
    let problem = if mended == holes { problem } else { problem.with_fix(mend, whole, mended) };
    problem.with_fix(open, whole, holes)
}
