//! `fix`: the cheapest fences and annotations that forbid what a program must not do.
//!
//! `machines` or `language` has the solver find a `patch`, and holds that against the obligations of `verify`. `answer`
//! makes a report of what they have found, with the sentences of `wording`.

mod answer;
mod findings;
mod interleaving;
mod language;
mod machines;
mod patch;
mod wording;

use program::limits::{Meter, Watcher};

use crate::report::source::{Unnamed, load_source};
use crate::report::types::{BadInput, FixRequest, Fixing, Options};

const USUAL_OTHERS: u32 = 3;

/// It forbids `Options::outcome` if there is one, as well as the claim's goal. Unless a model is named, C and C++ are
/// fixed for the language, and the kernel's dialect for all three machines.
pub fn fix(text: &str, options: &Options, request: &FixRequest, watcher: &mut dyn Watcher) -> Result<Fixing, BadInput> {
    let meter = &mut Meter::new(watcher);
    let wishes =
        Wishes { trims: request.trim == Some(true), most_others: request.others.unwrap_or(USUAL_OTHERS) as usize };
    match load_source(text, options, Unnamed::Language, meter)? {
        Some(given) => language::fix(&given, options, wishes, meter),
        None => machines::fix(text, options, wishes, meter),
    }
}

#[derive(Clone, Copy)]
struct Wishes {
    trims: bool,
    most_others: usize,
}
