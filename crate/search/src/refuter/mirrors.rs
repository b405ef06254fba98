//! The swaps of two threads under which one case's argument may serve for another. They are only guesses: the kernel
//! checks the mirror image like any other argument.

use kernel::refutation::{Answer, Case, Mirror, Question, SourceWrite};
use kernel::{INI, ThreadId};
use program::language::{Address, Loc};
use program::{Node, Program, Thread};

pub fn mirrors(program: &Program) -> Vec<Mirror> {
    let pairs =
        (0..program.threads.len()).flat_map(|second| (0..second).map(move |first| [first, second].map(ThreadId)));
    pairs
        .filter_map(|threads| Some(Mirror { threads, locations: matched(threads.map(|it| &program.threads[it]))? }))
        .collect()
}

/// The locations that stand in each other's place, if the threads have the same form.
fn matched([a, b]: [&Thread; 2]) -> Option<Vec<[Loc; 2]>> {
    let mut locations: Vec<[Loc; 2]> = Vec::new();
    (a.code.len() == b.code.len()).then_some(())?;
    for pair in a.code.iter().zip(&b.code) {
        let (Node::Do(a), Node::Do(b)) = pair else { continue };
        a.has_form_of(b).then_some(())?;
        if let Some((&Address::Direct(a), &Address::Direct(b))) =
            a.access().zip(b.access()).map(|(a, b)| (&a.address, &b.address))
            && a != b
            && !locations.iter().flatten().any(|it| [a, b].contains(it))
        {
            locations.push([a, b]);
        }
    }
    Some(locations)
}

/// Whether the case has this answer already.
pub fn has_answer(case: &Case, (question, answer): (Question, Answer)) -> bool {
    let is_source = |source| match (source, answer) {
        (Some(SourceWrite::Known(write)), Answer::Ini) => write == INI,
        (Some(SourceWrite::Known(write)), Answer::Write(id)) => case.event(id) == Some(write),
        (Some(SourceWrite::Known(write)), Answer::Later(thread)) => case.events()[write].thread == thread,
        (Some(SourceWrite::Later { thread, .. }), _) => answer == Answer::Later(thread),
        _ => false,
    };
    match question {
        Question::Way { thread, nth } => {
            case.traces()[thread].ways.get(nth).is_some_and(|&way| answer == Answer::Way(way))
        }
        Question::Idle { .. } => true,
        Question::Source(read) => case.event(read).is_some_and(|read| is_source(case.source(read))),
        Question::Last(location) => is_source(case.last_write(location)),
        Question::Before(first, second) => case.event(first).zip(case.event(second)).is_some_and(|(first, second)| {
            if answer == Answer::Truth(true) {
                case.order().is_before(first, second)
            } else {
                case.order().is_before(second, first)
            }
        }),
    }
}
