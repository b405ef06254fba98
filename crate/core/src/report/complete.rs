//! `complete`: the events that make sense where the cursor is.

use kernel::Label;
use program::limits::{Meter, Watcher};
use program::source::Source;

use crate::outline::events_at;

use super::load::load;
use super::types::{Completion, Options};

/// Empty unless the offset, in UTF-16 code units, is inside an assertion of a program that is otherwise well formed.
pub fn complete(text: &str, options: &Options, offset: u32, watcher: &mut dyn Watcher) -> Vec<Completion> {
    let offset = Source::new(text).byte_offset(offset as usize);
    let Some(open) = text[..offset].rfind(['[', ']']).filter(|&at| text[at..].starts_with('[')) else {
        return Vec::new();
    };
    // The assertion is half typed, so a hole takes its place: up to its `]`, or to the line's end if it has none.
    let rest = &text[offset..];
    let close = rest.find(['[', ']', ';']).filter(|&at| rest[at..].starts_with(']')).map(|at| at + 1);
    let end = close.or(rest.find(['\n', '\r'])).unwrap_or(rest.len());
    let patched = format!("{}[?]{}", &text[..open], &rest[end..]);
    let Ok(loaded) = load(&patched, options) else { return Vec::new() };

    let program = &loaded.program;
    let is_global = program.postcondition.as_ref().is_some_and(|it| it.span.start == open);
    let completion = |label: &Label| Completion {
        text: if is_global { label.show_globally(&program.names) } else { label.show(&program.names) },
        detail: match label {
            Label::Ini => "the initial writes".into(),
            Label::Read(write) => format!("a read of thread {}'s write", write.thread),
            Label::Fulfill(_) => "a store".into(),
            Label::Bar(..) => "a register gets its value".into(),
            Label::Fence(..) => "a fence".into(),
            Label::Test(..) => "a test".into(),
        },
    };
    events_at(program, open + 1, &mut Meter::new(watcher)).unwrap_or_default().iter().map(completion).collect()
}
