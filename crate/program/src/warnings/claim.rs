//! The names in a test's claim or filter that no thread gives a value.

use rustc_hash::FxHashSet;

use crate::Node;
use crate::diagnostic::{Diagnostic, ProblemCode, Span, nearest};
use crate::syntax::ast::{Condition, Name};

use super::linter::Linter;

impl Linter<'_> {
    pub(super) fn idle_names_in_claim(&mut self) {
        let claim = self.file.claim.iter().map(|claim| &claim.condition);
        for condition in claim.chain(self.file.filter.iter().map(|filter| &filter.0)) {
            condition.walk(&mut |part| match part {
                Condition::AddressOf(name) => self.idle_location(name),
                Condition::Register(observable) => match observable.name.thread {
                    Some(thread) => self.idle_register(&observable.name, thread),
                    None => self.idle_location(&observable.name),
                },
                _ => {}
            });
        }
    }

    fn idle_location(&mut self, name: &Name) {
        let names = &self.program.names;
        let Some(location) = names.location_named(&name.text) else { return };
        let is_used = |index| self.accessed.contains(index) || self.pointees.contains(index);
        if is_used(location.index()) || self.declared.contains(location.index()) || self.is_full() {
            return;
        }
        let used = (0..names.locations.len()).filter(|&index| is_used(index));
        let mut doubt =
            Diagnostic::new(ProblemCode::LikelySlip, name.span, format!("no thread uses a location `{name}`"));
        if let Some(guess) = nearest(&name.text, used.map(|index| names.locations[index].name.as_str())) {
            doubt = self.renaming(doubt, &name.text, guess, Span::new(name.span.start, self.text.len()));
        }
        self.add_doubt_about(&name.text, doubt);
        self.declared.insert(location.index());
    }

    fn idle_register(&mut self, name: &Name, thread: u32) {
        let names = &self.program.names;
        let Some(register) = names.register_named(&name.text, thread) else { return };
        if self.set.contains(register.index()) || self.is_full() {
            return;
        }
        let targets = self.program.nodes().filter_map(|(node, _)| match node {
            Node::Do(op) if op.loads() => op.target().map(|&target| names.qualified(target)),
            _ => None,
        });
        // A register that the claim speaks of already is hardly the one that is missing.
        let mut loaded: Vec<String> = targets.collect();
        let observed: FxHashSet<&String> = self.program.observed.iter().map(|observed| &observed.name).collect();
        loaded.sort_by_key(|name| observed.contains(name));
        let shown = names.qualified(register);
        let mut doubt = Diagnostic::new(
            ProblemCode::LikelySlip,
            name.span,
            format!("P{thread} never sets `{shown}`, so it is always 0"),
        );
        if let Some(guess) = nearest(&shown, loaded.iter().map(String::as_str)) {
            doubt = doubt.guessing(name.span, guess);
        }
        self.add_doubt_about(&shown, doubt);
        self.set.insert(register.index());
    }
}
