//! What goes wrong on a machine, in words.

use kernel::ThreadId;
use program::language::Model;
use program::prose::Sentence;
use program::sentence;
use program::syntax::ast::Language;

use crate::fix::Violation;
use crate::report::fix::wording::{can_end, can_fail, can_hang};
use crate::report::load::Loaded;
use crate::report::types::{BadOutcome, ViolationKind};

pub fn bad_outcome(given: &Loaded, model: Model, violation: &Violation) -> BadOutcome {
    let narrator = given.narrator();
    let name = |thread: ThreadId| narrator.thread_name(&given.program.threads[thread]);
    let (kind, description) = match *violation {
        Violation::State(ref line) => (ViolationKind::State, can_end(line)),
        Violation::Assertion { thread, span } => {
            (ViolationKind::Assertion, can_fail(&name(thread), &narrator.line(span)))
        }
        Violation::Hang { thread, span } => (ViolationKind::Hang, can_hang(&name(thread), &narrator.line(span))),
        Violation::Fault(fault) => {
            (ViolationKind::Fault, sentence!("{} can fault, by {}", narrator.line(fault.span), fault.fault))
        }
    };
    let state = if let Violation::State(line) = violation { Some(line.clone()) } else { None };
    BadOutcome { kind, model: model.into(), state, description }
}

/// To follow `No fix exists: `.
pub fn impossible(given: &Loaded, model: Model, what_stays: &Violation) -> Sentence {
    let what_stays = bad_outcome(given, model, what_stays).description;
    if model == Model::Sc {
        return sentence!("{what_stays} even under SC, so no fence can help.");
    }
    let mut why = sentence!("under {}, {what_stays} despite every change on offer.", model.title());
    if given.file.language == Language::C {
        why.push(" None puts a fence inside a macro or an expression.");
    }
    why
}
