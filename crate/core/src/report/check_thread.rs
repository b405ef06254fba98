//! `check --thread`: one thread's outline, judged by the local rules alone.

use program::limits::{Meter, Watcher};
use program::prose::Sentence;
use program::sentence;
use program::syntax::ast::{self, Declaration, Label, Name, Part};

use crate::outline::{Trouble, check_alone, check_names_of_thread, leaves_loads_open};

use super::check::{justifications, local_problems};
use super::contract::contract;
use super::load::{Loaded, load_changed, thread_index};
use super::types::{BadInput, Options, ThreadChecking};
use super::wording;

pub fn check_thread(
    text: &str,
    options: &Options,
    thread: u32,
    watcher: &mut dyn Watcher,
) -> Result<ThreadChecking, BadInput> {
    let loaded = load_alone(text, options, thread)?;
    let (program, index) = (&loaded.program, thread_index(&loaded.program, thread)?);
    let meter = &mut Meter::new(watcher);
    let errors = check_names_of_thread(program, index, meter);
    if !errors.is_empty() {
        return Err(loaded.bad_input(errors));
    }
    let undecided = ThreadChecking {
        name: program.name.clone(),
        model: program.model,
        thread,
        valid: None,
        verdict: Sentence::default(),
        assumes: Vec::new(),
        provides: Vec::new(),
        problems: Vec::new(),
        steps: Vec::new(),
        limit: None,
    };
    Ok(match check_alone(program, index, meter) {
        Ok(outline) => {
            let contract = contract(&loaded, &outline);
            let mut verdict = sentence!("{}{}", Sentence::heading("Locally valid. "), contract.summary);
            if leaves_loads_open(&outline) {
                verdict.push(" A load has no assertion after it, so that is only one way to fill the holes.");
            }
            let steps = justifications(&loaded, &outline, false);
            ThreadChecking {
                valid: Some(true),
                verdict,
                assumes: contract.assumes,
                provides: contract.provides,
                steps,
                ..undecided
            }
        }
        Err(Trouble::Wrong(failure)) => ThreadChecking {
            valid: Some(false),
            verdict: sentence!(
                "{}a step of thread {thread} does not follow by the local rules.",
                wording::validity(Some(false))
            ),
            problems: loaded.problems(local_problems(&loaded, &failure)),
            steps: justifications(&loaded, &failure.derivation, true),
            ..undecided
        },
        Err(Trouble::Limit(limit)) => {
            let verdict = sentence!("{}{limit}, so the check stopped.", wording::validity(None));
            ThreadChecking { verdict, limit: Some(limit), ..undecided }
        }
        Err(Trouble::BadInput(error)) => return Err(loaded.bad_input(vec![error])),
    })
}

/// Without all that may name a partner which is absent, and with the locations that only such a partner would have.
fn load_alone<'t>(text: &'t str, options: &Options, thread: u32) -> Result<Loaded<'t>, BadInput> {
    let without_partners = |file: &mut ast::File| {
        file.claim = None;
        file.filter = None;
        file.postcondition = None;
        file.locations = Some(Vec::new());
        file.whole_arrays.clear();
        let numbers = Vec::from_iter(file.threads.iter().map(|thread| thread.number));
        file.init.retain(|declaration| declaration.name.thread.is_none_or(|owner| numbers.contains(&owner)));
    };
    let loaded = load_changed(text, options, &[], &without_partners)?;
    let gaps = &loaded.program.threads[thread_index(&loaded.program, thread)?].gaps;
    let parts = gaps.iter().flatten().flat_map(|assertion| assertion.parts.iter().flatten());
    let mut unknown: Vec<&Name> = Vec::new();
    for mention in parts.flat_map(Part::mentions) {
        if let Some(Label::Read { location, .. }) = &mention.label
            && loaded.program.names.location_named(&location.text).is_none()
            && !unknown.iter().any(|known| known.text == location.text)
        {
            unknown.push(location);
        }
    }
    if unknown.is_empty() {
        return Ok(loaded);
    }
    load_changed(text, options, &[], &|file| {
        without_partners(file);
        file.init.extend(unknown.iter().map(|&name| Declaration { name: name.clone(), width: None, value: None }));
    })
}
