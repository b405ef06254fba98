//! An outline that was copied from a thread with another number.

use itertools::Itertools;
use program::Thread;
use program::diagnostic::Span;
use program::syntax::ast::{Label, Mention, Part};
use program::syntax::show_label;

/// If the thread's own events all have one other number: the changes to the text that swap that number and its own.
pub fn renumbering(thread: &Thread) -> Option<Vec<(Span, String)>> {
    let parts = thread.gaps.iter().flatten().flat_map(|assertion| assertion.parts.iter().flatten());
    let mentions = Vec::from_iter(parts.flat_map(Part::mentions));
    let owners = mentions.iter().filter_map(|mention| match *mention.label.as_ref()? {
        Label::Fulfill { thread, .. } | Label::Fence { thread, .. } | Label::Test { thread, .. } => Some(thread),
        Label::Ini | Label::Read { .. } | Label::Bar { .. } => None,
    });
    let old = owners.filter(|&owner| owner != thread.number).all_equal_value().ok()?;

    let mut changes = Vec::new();
    for Mention { name, label, span } in mentions {
        let Some(mut label) = label.clone() else { continue };
        match &mut label {
            Label::Read { writer, .. } if *writer == thread.number => *writer = old,
            Label::Fulfill { thread: owner, .. }
            | Label::Fence { thread: owner, .. }
            | Label::Test { thread: owner, .. }
                if *owner == old =>
            {
                *owner = thread.number
            }
            _ => continue,
        }
        let name = name.as_ref().map_or_else(String::new, |name| format!("{name}: "));
        changes.push((*span, name + &show_label(&label)));
    }
    changes.sort_unstable_by_key(|(span, _)| span.start);
    Some(changes)
}
