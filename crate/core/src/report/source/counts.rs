//! What to lower when a search is cut short.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::limits::Limit;
use program::sentence;

use crate::report::types::{Count, Problem};

use super::load::LoadedSource;

const MOST_COUNTS: usize = 3;

pub fn counts(loaded: &LoadedSource, counts: &[explorer::Count]) -> Vec<Count> {
    let statement = |span| loaded.narrator().statement(span);
    let count = |count: &explorer::Count| match *count {
        explorer::Count::Unbounded { span } => Count {
            place: Some(loaded.place(span)),
            advice: sentence!("Bound the loop round {}: each of its passes changes something.", statement(span)),
        },
        explorer::Count::Threads { count } => {
            Count { place: None, advice: sentence!("Lower the number of threads, which is {count}.") }
        }
        explorer::Count::Passes { span, count } => Count {
            place: Some(loaded.place(span)),
            advice: sentence!("Lower the {count} times that one thread comes to {}.", statement(span)),
        },
    };
    counts.iter().take(MOST_COUNTS).map(count).collect()
}

/// If the limit is the loop bound: the access whose loop it cut.
pub fn cut_loop(loaded: &LoadedSource, limit: Option<Limit>, counts: &[explorer::Count]) -> Option<Problem> {
    let unbounded = |count: &explorer::Count| match *count {
        explorer::Count::Unbounded { span } => Some(span),
        _ => None,
    };
    let span = counts.iter().find_map(unbounded).filter(|_| limit == Some(Limit::Loop))?;
    let message = "a thread can come here again and again with nothing new to read, and each pass changes something";
    let hint = "only a pass that leaves nothing behind counts as waiting; a higher loop bound looks further";
    loaded.problems([Diagnostic::new(ProblemCode::LoopBound, span, message).with_hint(hint)]).pop()
}
