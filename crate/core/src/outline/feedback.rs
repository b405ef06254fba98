//! What is wrong with an assertion, in words and with an edit that mends it.

use kernel::{Derivation, Difference, EventId, Label, Restriction, Step, Structure};
use program::Program;
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits;
use program::prose::Sentence;
use program::sentence;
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
        differences.iter().take(MOST).map(|&it| whole.iter().fold(self.problem(it, differences), with_whole)).collect()
    }

    fn subject(&self) -> &'static str {
        if self.derivation.is_some() { "assertion" } else { "postcondition" }
    }

    fn problem(&self, difference: Difference, all: &[Difference]) -> Diagnostic {
        let names = &self.program.names;
        match difference {
            Difference::MissingEvent(event) => self.missing_event(event),
            Difference::MissingFlow(from, to) => {
                let flow = link_term(self.derived_event(from), "->>", self.derived_event(to));
                // A lesson may name what the student has written, and nothing else.
                let vaguely = if all.contains(&Difference::MissingEvent(to)) {
                    self.lacks("a flow")
                } else {
                    sentence!("something more must come before {}", Sentence::term(self.derived_event(to)))
                };
                let problem = self.missing("flow", flow, vaguely).with_hint(self.origin(to).spoiler());
                self.with_addition(problem, "flow", self.link(from, "->>", to))
            }
            Difference::MissingRestriction(it) => {
                let arrow = restriction_arrow(self.derived, it, names);
                let restriction = link_term(self.derived_event(it.from), &arrow, self.derived_event(it.to));
                let problem = self.missing("restriction", restriction, self.lacks("a restriction"));
                let problem = problem.with_hint(self.restriction_origin(it).spoiler());
                self.with_addition(problem, "restriction", self.link(it.from, &arrow, it.to))
            }
            Difference::ExtraEvent(event) => {
                let span = self.written.mentions[event].unwrap_or(self.written.span);
                let label = Sentence::term(self.written_event(event));
                self.extra(span, "event", label).with_hint(self.why_extra(self.written.structure.label(event)))
            }
            Difference::ExtraFlow(from, to) => {
                let flow = link_term(self.written_event(from), "->>", self.written_event(to));
                self.extra(self.written.span, "flow", flow).with_hint(self.unless_global("no rule adds it"))
            }
            Difference::ExtraRestriction(it) => {
                let arrow = restriction_arrow(&self.written.structure, it, names);
                let restriction = link_term(self.written_event(it.from), &arrow, self.written_event(it.to));
                let hint =
                    "a load's restriction leads from the event that it reads to a later store that its thread has seen";
                self.extra(self.written.span, "restriction", restriction).with_hint(self.unless_global(hint))
            }
        }
    }

    fn missing_event(&self, event: EventId) -> Diagnostic {
        let label = self.derived_event(event);
        let problem = self.missing("event", Sentence::term(&label), self.lacks("an event"));
        if event.index() < self.written.not_kept {
            return problem.with_hint("start the assertion with `..,` to keep the earlier events");
        }
        let mut hint = self.origin(event);
        let written = &self.written.structure;
        if written.events().any(|other| written.label(other) == self.derived.label(event)) {
            hint.push(sentence!("; a second event with one label needs a name, as in `e{event}: {label}`"));
        }
        problem.with_hint(hint.spoiler())
    }

    /// A lesson says it only `vaguely`, unless it is the postcondition that is wrong.
    fn missing(&self, kind: &str, part: Sentence, vaguely: Sentence) -> Diagnostic {
        let message = sentence!("the {} is missing the {kind} {part}", self.subject());
        let message = if self.derivation.is_some() { message.spoiler_or(vaguely) } else { message };
        Diagnostic::new(ProblemCode::MissingPart, self.written.span, message)
    }

    fn lacks(&self, what: &str) -> Sentence {
        sentence!("this {} lacks {what}", self.subject())
    }

    /// Offers to add the link before the closing bracket.
    fn with_addition(&self, problem: Diagnostic, kind: &str, link: Option<String>) -> Diagnostic {
        let Some(link) = link else { return problem };
        let bracket = Span::new(self.written.span.end - 1, self.written.span.end);
        problem.with_fix(sentence!("Add the missing {kind}"), bracket, format!(", {link} ]"))
    }

    fn extra(&self, span: Span, kind: &str, part: Sentence) -> Diagnostic {
        Diagnostic::new(ProblemCode::ExtraPart, span, sentence!("the {} has an extra {kind}, {part}", self.subject()))
    }

    fn why_extra(&self, label: &Label) -> &'static str {
        let own = self.derivation.map(|derivation| derivation.thread().number);
        let is_of_another = |thread: u32| own.is_some_and(|own| own != thread);
        const OF_ANOTHER: &str =
            "an `ff`, `fnc` or `tst` has the number of the thread that it stands in; another's store is an `rd`";
        match *label {
            Label::Read(_) if own.is_none() => "a postcondition has each `rd` merged into its `ff`",
            Label::Read(write) if own == Some(write.thread) => {
                "the index of `rd` is the thread that wrote, and a thread reads its own `ff` with no `rd`"
            }
            Label::Fulfill(write) if is_of_another(write.thread) => OF_ANOTHER,
            Label::Fence(thread, _) | Label::Test(thread, _) if is_of_another(thread) => OF_ANOTHER,
            _ => self.unless_global("no rule adds it"),
        }
    }

    /// No local rule has a say in the postcondition.
    fn unless_global(&self, hint: &'static str) -> &'static str {
        if self.derivation.is_some() { hint } else { "the threads' assertions do not give it" }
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

    fn step_text(&self, is_it: &dyn Fn(&Step) -> bool) -> Option<Sentence> {
        let derivation = self.derivation?;
        let step = derivation.steps().iter().find(|step| is_it(step))?;
        Some(sentence!("{} adds it for `{}`", step.rule.name(), statement_text(derivation, step)))
    }

    fn origin(&self, event: EventId) -> Sentence {
        self.step_text(&|step| step.events.contains(&event))
            .unwrap_or_else(|| "Parallel keeps every event and flow of every thread".into())
    }

    fn restriction_origin(&self, restriction: Restriction) -> Sentence {
        let index = self.derived.restrictions().iter().position(|&it| it == restriction).unwrap_or(usize::MAX);
        self.step_text(&|step| step.restrictions.contains(&index))
            .unwrap_or_else(|| "Parallel keeps every restriction of every thread".into())
    }
}

fn link_term(from: String, arrow: &str, to: String) -> Sentence {
    sentence!("{} {} {}", Sentence::term(from), Sentence::term(arrow), Sentence::term(to))
}
