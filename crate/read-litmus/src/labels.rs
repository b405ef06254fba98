//! Where jumps go: named labels, numbered ones such as `1:` with `1b` and `1f`, and the end of the thread.

use std::collections::BTreeMap;

use program::diagnostic::{Diagnostic, ProblemCode};
use rustc_hash::FxHashSet;

use super::code::{Action, Label, Step, Thread};
use super::errors::{Parsed, feature, quoted, suggesting, unmodelled};

/// The numbered labels, by number and place in the text. Each is a copy of its own.
#[derive(Default)]
pub struct Numbered<'t>(BTreeMap<(&'t str, usize), u32>);

impl<'t> Numbered<'t> {
    pub fn define(&mut self, label: &mut Label<'t>) {
        if label.is_numbered() {
            label.copy = self.0.len() as u32 + 1;
            self.0.insert((label.text, label.span.start), label.copy);
        }
    }

    /// Turns `1b` or `1f` into the nearest `1:` in that direction.
    pub fn resolve(&self, label: &mut Label<'t>) -> Parsed<()> {
        if !label.is_numbered() {
            return Ok(());
        }
        let (number, at) = (&label.text[..label.text.len() - 1], label.span.start);
        let (found, side) = match label.text.ends_with('b') {
            true => (self.0.range((number, 0)..(number, at)).next_back(), "before"),
            false => (self.0.range((number, at)..(number, usize::MAX)).next(), "after"),
        };
        let missing = || {
            Diagnostic::new(
                ProblemCode::UnknownName,
                label.span,
                format!("there is no label `{}:` {side} this", quoted(number)),
            )
        };
        (label.text, label.copy) = (number, *found.ok_or_else(missing)?.1);
        Ok(())
    }
}

/// Gives `RET` its label, unless the only one is the last instruction.
pub fn finish_returns(steps: &mut Vec<Step>) {
    let returns = |step: &Step| matches!(step.action, Action::Goto(_, Label { text: Label::END, .. }));
    if let Some(last) = steps.last_mut().filter(|step| returns(step)) {
        last.action = Action::Skip;
    }
    if let Some(span) = steps.iter().rfind(|step| returns(step)).map(|step| step.span) {
        steps.push(Step::new(Action::Label(Label::end(span)), span));
    }
}

/// Settles and checks the jumps of one column of a table.
pub fn resolve(steps: &mut Vec<Step>) -> Parsed<()> {
    if !steps.iter().any(|step| matches!(step.action, Action::Label(_) | Action::Goto(..))) {
        return Ok(());
    }
    finish_returns(steps);
    let (mut numbered, mut labels) = (Numbered::default(), FxHashSet::default());
    for step in steps.iter_mut() {
        let Action::Label(label) = &mut step.action else { continue };
        numbered.define(label);
        if !labels.insert(*label) {
            return Err(Diagnostic::new(
                ProblemCode::Duplicate,
                step.span,
                format!("this thread has two labels `{}`", quoted(label.text)),
            ));
        }
    }
    for at in 0..steps.len() {
        let Action::Goto(_, label) = &mut steps[at].action else { continue };
        numbered.resolve(label)?;
        let Label { text, span, .. } = *label;
        if !labels.contains(label) {
            let error =
                Diagnostic::new(ProblemCode::UnknownName, span, format!("this thread has no label `{}`", quoted(text)));
            return Err(suggesting(error, text, &mut names(steps)));
        }
    }
    Ok(())
}

fn names<'t>(steps: &[Step<'t>]) -> impl Iterator<Item = &'t str> {
    steps.iter().filter_map(|step| if let Action::Label(label) = step.action { Some(label.text) } else { None })
}

/// Refuses to take the address of any thread's label.
pub fn check_addresses(threads: &[Thread]) -> Parsed<()> {
    let labels: FxHashSet<&str> = threads.iter().flat_map(|thread| names(&thread.steps)).collect();
    for step in threads.iter().flat_map(|thread| &thread.steps).take_while(|_| !labels.is_empty()) {
        let mut taken = None;
        step.action.for_each_address(&mut |name| taken = taken.or(labels.get(name).copied()));
        if let Some(name) = taken {
            return Err(unmodelled(step.span, name, feature::CODE_ADDRESSES));
        }
    }
    Ok(())
}
