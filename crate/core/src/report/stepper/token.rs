//! The text of one action. Permalinks hold these, so the grammar may grow but never change.
//!
//! ```text
//! token   = thread "p:" location "=" value                 Promise                              1p:x=5
//!         | thread [choice] [source] [slot] [variant]      the thread's next statement          1, 2r0, 1r2f3
//! choice  = "c" n                                          the side of a choice, from 0; for { S }*, 0 leaves
//! source  = "r" timestamp                                  the message read; 0 is ini
//! slot    = "f" timestamp | "w"                            the promise fulfilled, or Promise and Fulfill at once
//! variant = "x" | "b" | "e"                                fails; fails and writes back; succeeds as expected
//! value   = integer | "&" location ["+" integer]
//! ```

use std::fmt::Write;

use operational::{Action, Message, Slot, Step};
use program::language::Value;
use program::{Program, Variant};

const VARIANTS: [(Variant, &str); 4] =
    [(Variant::Plain, ""), (Variant::Fails, "x"), (Variant::FailsAndRewrites, "b"), (Variant::SucceedsAsExpected, "e")];

pub fn spell(action: Action, program: &Program) -> String {
    let name = |location| &program.names.location(location).name;
    let mut token = program.threads[action.thread()].number.to_string();
    let mut add = |part: std::fmt::Arguments| _ = token.write_fmt(part);
    match action {
        Action::Promise(Message { location, value, .. }) => {
            add(format_args!("p:{}=", name(location)));
            match value {
                Value::Int(n) => add(format_args!("{n}")),
                Value::Address { location, offset: 0 } => add(format_args!("&{}", name(location))),
                Value::Address { location, offset } => add(format_args!("&{}+{offset}", name(location))),
            }
        }
        Action::Step(_, Step { alternative, source, slot, variant }) => {
            if let Some(side) = alternative {
                add(format_args!("c{side}"));
            }
            if let Some(source) = source {
                add(format_args!("r{source}"));
            }
            match slot {
                Some(Slot::Promised(promise)) => add(format_args!("f{promise}")),
                Some(Slot::New) => add(format_args!("w")),
                None => {}
            }
            token.extend(VARIANTS.iter().filter(|entry| entry.0 == variant).map(|entry| entry.1));
        }
    }
    token
}

pub fn parse(token: &str, program: &Program) -> Option<Action> {
    let mut rest = token;
    let thread = program.thread_index(number_after("", &mut rest)?)?;
    if let Some(promise) = rest.strip_prefix("p:") {
        let (location, rest) = program.names.location_at_start(promise)?;
        return Some(Action::Promise(Message {
            location,
            value: parse_value(rest.strip_prefix('=')?, program)?,
            thread,
        }));
    }
    let alternative = number_after("c", &mut rest).map(|side| side as usize);
    let source = number_after("r", &mut rest);
    let slot = number_after("f", &mut rest).map(Slot::Promised).or_else(|| {
        rest = rest.strip_prefix('w')?;
        Some(Slot::New)
    });
    let variant = VARIANTS.iter().find(|entry| entry.1 == rest)?.0;
    Some(Action::Step(thread, Step { alternative, source, slot, variant }))
}

/// Takes the letter and its number off the front of `rest`, if they are there.
fn number_after(letter: &str, rest: &mut &str) -> Option<u32> {
    let digits = rest.strip_prefix(letter)?;
    let after = digits.trim_start_matches(|it: char| it.is_ascii_digit());
    let number = digits[..digits.len() - after.len()].parse().ok()?;
    *rest = after;
    Some(number)
}

fn parse_value(text: &str, program: &Program) -> Option<Value> {
    let Some(address) = text.strip_prefix('&') else { return text.parse().ok().map(Value::Int) };
    let (location, rest) = program.names.location_at_start(address)?;
    let offset = if rest.is_empty() { 0 } else { rest.strip_prefix('+')?.parse().ok()? };
    Some(Value::Address { location, offset })
}
