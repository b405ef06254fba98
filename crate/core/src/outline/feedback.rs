//! What is wrong with an assertion, in words and with an edit that mends it.

use kernel::{Derivation, Difference, EventId, Label, Restriction, Step, Structure};
use program::Program;
use program::diagnostic::{Diagnostic, Span};
use program::limits;
use program::syntax::ast::Spelled;
use program::syntax::show_assertion;
use search::count_links;

use crate::explain::{restriction_arrow, statement_text};

use super::notation::Notation;
use super::renaming::Renaming;
use super::written::Written;

pub struct Mismatch<'a> {
    program: &'a Program,
    derived: &'a Structure,
    /// Absent for the postcondition.
    derivation: Option<&'a Derivation<'a>>,
    written: &'a Written,
    renaming: &'a Renaming,
}

impl<'a> Mismatch<'a> {
    pub fn local(derivation: &'a Derivation<'a>, written: &'a Written, renaming: &'a Renaming) -> Self {
        Self {
            program: derivation.program(),
            derived: derivation.structure(),
            derivation: Some(derivation),
            written,
            renaming,
        }
    }

    pub fn global(program: &'a Program, derived: &'a Structure, written: &'a Written, renaming: &'a Renaming) -> Self {
        Self { program, derived, derivation: None, written, renaming }
    }

    pub fn problems(&self, differences: &[Difference]) -> Vec<Diagnostic> {
        const MOST: usize = 6;
        let whole = count_links(&[self.derived], limits::LINKS).map(|_| {
            show_assertion(&Notation::new(self.derived, &self.program.names, self.derivation.is_none()).assertion(), 2)
        });
        let with_whole =
            |it: Diagnostic, text| it.with_fix("Replace with what the rules give", self.written.span, text);
        differences.iter().take(MOST).map(|&it| whole.iter().fold(self.problem(it), with_whole)).collect()
    }

    fn subject(&self) -> &'static str {
        if self.derivation.is_some() { "assertion" } else { "postcondition" }
    }

    fn problem(&self, difference: Difference) -> Diagnostic {
        let (subject, span) = (self.subject(), self.written.span);
        let missing = |kind: &str, shown: String, hint: String, addition: Option<String>| {
            let problem = Diagnostic::new(span, format!("the {subject} is missing the {kind} {shown}")).with_hint(hint);
            // Before the closing bracket.
            let end = Span::new(span.end - 1, span.end);
            addition
                .into_iter()
                .fold(problem, |it, text| it.with_fix(format!("Add the missing {kind}"), end, format!(", {text} ]")))
        };
        let extra = |kind: &str, shown: String, event: EventId| {
            let label = self.written.structure.label(event);
            let read = label.write().filter(|_| kind == "event" && matches!(label, Label::Read(_)));
            let index = match *label {
                Label::Fulfill(write) => Some(write.thread),
                Label::Fence(thread, _) | Label::Test(thread, _) => Some(thread),
                _ => None,
            };
            let hint = match (self.derivation.map(|own| own.thread().number), read) {
                (None, Some(_)) => "a postcondition has each `rd` merged into its `ff`",
                (None, None) => "the threads' assertions do not give it",
                (Some(own), Some(read)) if read.thread == own => {
                    "the index of `rd` is the thread that wrote, and a thread reads its own `ff` with no `rd`"
                }
                (Some(own), None) if kind == "event" && index.is_some_and(|it| it != own) => {
                    "an `ff`, `fnc` or `tst` has the number of the thread that it stands in; another's store is an `rd`"
                }
                _ if kind == "restriction" => {
                    "a load's restriction leads from the event that it reads to a later store that its thread has seen"
                }
                _ => "no rule adds it",
            };
            let place = self.written.mentions[event].filter(|_| kind == "event").unwrap_or(span);
            Diagnostic::new(place, format!("the {subject} has an extra {kind}, {shown}")).with_hint(hint)
        };
        match difference {
            Difference::MissingEvent(event) => {
                let (label, mut hint) = (self.derived_event(event), self.origin(event));
                let written = &self.written.structure;
                if written.events().any(|other| written.label(other) == self.derived.label(event)) {
                    hint += &format!("; a second event with one label needs a name, as in `e{event}: {label}`");
                }
                if event < self.written.not_kept {
                    hint = "start the assertion with `..,` to keep the earlier events".into();
                }
                missing("event", label, hint, None)
            }
            Difference::MissingFlow(from, to) => {
                let shown = format!("{} ->> {}", self.derived_event(from), self.derived_event(to));
                missing("flow", shown, self.origin(to), self.link(from, "->>", to))
            }
            Difference::MissingRestriction(it) => {
                let arrow = restriction_arrow(self.derived, it, &self.program.names);
                let shown = format!("{} {arrow} {}", self.derived_event(it.from), self.derived_event(it.to));
                missing("restriction", shown, self.restriction_origin(it), self.link(it.from, &arrow, it.to))
            }
            Difference::ExtraEvent(event) => extra("event", self.written_event(event), event),
            Difference::ExtraFlow(from, to) => {
                extra("flow", format!("{} ->> {}", self.written_event(from), self.written_event(to)), to)
            }
            Difference::ExtraRestriction(it) => {
                let arrow = restriction_arrow(&self.written.structure, it, &self.program.names);
                let shown = format!("{} {arrow} {}", self.written_event(it.from), self.written_event(it.to));
                extra("restriction", shown, it.to)
            }
        }
    }

    fn label(&self, structure: &Structure, event: EventId) -> String {
        let (label, names) = (structure.label(event), &self.program.names);
        if self.derivation.is_some() { label.show(names) } else { label.show_globally(names) }
    }

    fn shares_label(&self, event: EventId) -> bool {
        let written = &self.written.structure;
        written.events().any(|other| other != event && written.label(other) == written.label(event))
    }

    /// By its label, and by its name too where the label alone would be ambiguous.
    fn written_event(&self, event: EventId) -> String {
        let label = self.label(&self.written.structure, event);
        let name = self.written.name_of(event).filter(|_| self.shares_label(event));
        name.map_or(label.clone(), |name| format!("{}: {label}", Spelled(name)))
    }

    fn derived_event(&self, event: EventId) -> String {
        self.renaming[event].map_or_else(|| self.label(self.derived, event), |image| self.written_event(image))
    }

    /// The link as this assertion can write it, if it has a way to refer to both ends.
    fn link(&self, from: EventId, arrow: &str, to: EventId) -> Option<String> {
        let reference = |event: EventId| {
            let image = self.renaming[event]?;
            let name = self.written.name_of(image).map(|name| Spelled(name).to_string());
            name.or_else(|| (!self.shares_label(image)).then(|| self.label(self.derived, event)))
        };
        Some(format!("{} {arrow} {}", reference(from)?, reference(to)?))
    }

    fn step_text(&self, is_it: &dyn Fn(&Step) -> bool) -> Option<String> {
        let derivation = self.derivation?;
        let step = derivation.steps().iter().find(|step| is_it(step))?;
        Some(format!("{} adds it for `{}`", step.rule.name(), statement_text(derivation, step)))
    }

    fn origin(&self, event: EventId) -> String {
        self.step_text(&|step| step.events.contains(&event))
            .unwrap_or_else(|| "Parallel keeps every event and flow of every thread".into())
    }

    fn restriction_origin(&self, restriction: Restriction) -> String {
        let index = self.derived.restrictions().iter().position(|&it| it == restriction).unwrap_or(usize::MAX);
        self.step_text(&|step| step.restrictions.contains(&index))
            .unwrap_or_else(|| "Parallel keeps every restriction of every thread".into())
    }
}
