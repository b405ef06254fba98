//! Failures in words, naming events by their labels and their places in the source.

use kernel::{Configuration, Derivation, EventId, INI, Label, LocalEvent, Restriction, Step, ThreadId};
use program::diagnostic::Span;
use program::prose::{Sentence, abridged, joined, listed};
use program::source::Source;
use program::syntax::ast::Language;
use program::{Program, Thread, sentence};
use search::Constraint;

use super::failure::{Attempt, Failure, Inference, Position, path};
use super::steps::{pass_of, restriction_arrow};

pub struct Narrator<'a> {
    pub program: &'a Program,
    pub source: &'a Source<'a>,
    pub language: Language,
}

impl Attempt<'_> {
    fn step_of(&self, local: LocalEvent) -> Option<&Step> {
        self.threads[local.thread].steps().iter().find(|step| step.events.contains(&local.event))
    }

    fn label(&self, local: LocalEvent) -> &Label {
        self.threads[local.thread].structure().label(local.event)
    }

    /// The source of the statement that added a thread's event.
    pub fn span_of(&self, local: LocalEvent) -> Option<Span> {
        self.step_of(local).map(|step| self.threads[local.thread].thread().spans[step.at])
    }

    /// The same for an event of the configuration: for a synchronisation, the store.
    pub fn span_of_merged(&self, event: EventId) -> Option<Span> {
        let mut components = self.configuration.as_ref()?.components(event);
        self.span_of(components.find(|&local| !matches!(self.label(local), Label::Read(_)))?)
    }

    /// The thread that has a restriction of the configuration, and its index among that thread's restrictions.
    pub fn origin_of(&self, restriction: Restriction) -> Option<(ThreadId, usize)> {
        let configuration = self.configuration.as_ref()?;
        let in_thread = |(thread, derivation): (ThreadId, &Derivation)| {
            let merged = |event| configuration.merged(LocalEvent { thread, event });
            let is_it =
                |it: &Restriction| Restriction { from: merged(it.from), to: merged(it.to), ..*it } == restriction;
            Some((thread, derivation.structure().restrictions().iter().position(is_it)?))
        };
        ThreadId::enumerate(&self.threads).find_map(in_thread)
    }

    /// The source of the statement that added it.
    pub fn span_of_restriction(&self, restriction: Restriction) -> Option<Span> {
        let (thread, index) = self.origin_of(restriction)?;
        let derivation = &self.threads[thread];
        let step = derivation.steps().iter().find(|step| step.restrictions.contains(&index))?;
        Some(derivation.thread().spans[step.at])
    }

    /// The statements at fault, the most telling first. Failures with the same ones fail alike.
    pub fn spans(&self) -> Vec<Span> {
        let of_constraint = |constraint: &Constraint| match *constraint {
            Constraint::Restriction(it) => self.span_of_restriction(it),
            Constraint::Last(last) => self.span_of_merged(last),
        };
        match &self.failure {
            Failure::NoPartner(read) => self.span_of(*read).into_iter().collect(),
            Failure::SharedPartner(first, second) => {
                [second, first].into_iter().filter_map(|&it| self.span_of(it)).collect()
            }
            Failure::Cycle(events) => events.iter().filter_map(|&event| self.span_of_merged(event)).collect(),
            Failure::NoOrder { constraints, steps } => {
                let writes = steps.iter().filter_map(|step| self.span_of_merged(step.write));
                constraints.iter().filter_map(of_constraint).chain(writes).collect()
            }
        }
    }
}

impl Narrator<'_> {
    /// `line 4`, and for a `.litmus` test the instruction too.
    pub fn place(&self, span: Span) -> Sentence {
        match self.language {
            Language::Litflow => self.line(span),
            Language::Litmus | Language::C => sentence!("`{}`, {}", self.source.excerpt(span), self.line(span)),
        }
    }

    /// `line 4`
    pub(crate) fn line(&self, span: Span) -> Sentence {
        Sentence::line(self.source.line(span))
    }

    /// `(line 4)`, with a `remark` such as `, pass 2` before the bracket closes.
    pub(crate) fn line_in_brackets(&self, span: Span, remark: &str) -> Sentence {
        let line = self.source.line(span);
        Sentence::place(line, format!("(line {line}{remark})"))
    }

    /// A statement as it was written, with its line.
    pub(crate) fn statement(&self, span: Span) -> Sentence {
        sentence!("`{}` {}", self.written(span), self.line_in_brackets(span, ""))
    }

    pub(crate) fn written(&self, span: Span) -> String {
        abridged(&self.source.excerpt(span), 80)
    }

    /// The instruction or the C that a statement was made from.
    pub(crate) fn instruction(&self, span: Span) -> Option<String> {
        (self.language != Language::Litflow).then(|| self.source.excerpt(span))
    }

    /// `thread 1` or `P1`
    pub(crate) fn thread_name(&self, thread: &Thread) -> String {
        match self.language {
            Language::Litflow => format!("thread {}", thread.number),
            Language::C if self.written(thread.span).starts_with(|c: char| c != 'P' && c.is_alphabetic()) => {
                format!("P{} ({})", thread.number, self.written(thread.span))
            }
            Language::Litmus | Language::C => format!("P{}", thread.number),
        }
    }

    /// The same, with a capital.
    pub(crate) fn thread_title(&self, thread: &Thread) -> String {
        Sentence::from(self.thread_name(thread)).capitalised().into()
    }

    fn placed(&self, label: &Label, span: Option<Span>) -> Sentence {
        let label = Sentence::term(label.show_globally(&self.program.names));
        match (span, self.language) {
            (None, _) => label,
            (Some(span), Language::Litflow) => sentence!("{label} {}", self.line_in_brackets(span, "")),
            (Some(span), _) => sentence!("{label} ({})", self.place(span)),
        }
    }

    /// Where the attempt's loads get their values.
    pub fn sources(&self, attempt: &Attempt) -> Option<Sentence> {
        const MOST_NAMED: usize = 8;
        let mut loads = Vec::new();
        for derivation in &attempt.threads {
            for (index, step) in derivation.steps().iter().enumerate() {
                let Some(source) = step.source else { continue };
                let label = derivation.structure().label(source).write().map_or(Label::Ini, Label::Fulfill);
                let span = derivation.thread().spans[step.at];
                let load = match self.language {
                    Language::Litflow => sentence!("the load on {}", self.line(span)),
                    Language::Litmus | Language::C => {
                        let (thread, line) = (derivation.thread().number, self.line_in_brackets(span, ""));
                        sentence!("P{thread}'s `{}` {line}", self.source.excerpt(span))
                    }
                };
                let places = derivation.steps().iter().map(|step| step.at);
                let pass = (loads.len() < MOST_NAMED).then(|| pass_of(places, index)).flatten();
                let pass = pass.map(|pass| sentence!(", in pass {pass},")).unwrap_or_default();
                loads.push(sentence!("{load}{pass} reads {}", Sentence::term(label.show(&self.program.names))));
            }
        }
        if loads.len() > MOST_NAMED {
            let more = loads.drain(MOST_NAMED..).count();
            loads.push(sentence!("{more} more loads read theirs"));
        }
        (!loads.is_empty()).then(|| sentence!("Suppose that {}.", listed(&loads)))
    }

    pub fn failure(&self, attempt: &Attempt) -> Vec<Sentence> {
        let local = |local: LocalEvent| self.placed(attempt.label(local), attempt.span_of(local));
        let partner = |read: LocalEvent| {
            attempt
                .label(read)
                .write()
                .map(|it| (it.thread, Sentence::term(Label::Fulfill(it).show(&self.program.names))))
        };
        match (&attempt.failure, &attempt.configuration) {
            (&Failure::NoPartner(read), _) => {
                let (writer, fulfill) = partner(read).unwrap_or_default();
                let unmatched = sentence!(
                    "The read {} has no partner: thread {writer} has no {fulfill}, so the threads are not synchronisable.",
                    local(read)
                );
                let content =
                    |event| attempt.label(LocalEvent { event, ..read }).write().map(|it| (it.location, it.value));
                let is_own_store = |&event: &EventId| {
                    matches!(attempt.label(LocalEvent { event, ..read }), Label::Fulfill(_))
                        && content(event) == content(read.event)
                };
                let own = attempt.threads[read.thread].structure().events().find(is_own_store).map(|event| {
                    let why = match event > read.event {
                        true => "it is after the load, so reading it would close a cycle",
                        false => "a later event on its location hides it, so reading it would break a restriction",
                    };
                    sentence!("The thread's own {} cannot be the source: {why}.", local(LocalEvent { event, ..read }))
                });
                [unmatched].into_iter().chain(own).collect()
            }
            (&Failure::SharedPartner(first, second), _) => {
                let (_, fulfill) = partner(first).unwrap_or_default();
                vec![
                    sentence!("The read {} has no partner of its own: {} takes the same {fulfill}.", local(second), local(first)),
                    "The first flows to the second, so merging both into one write would be a cycle; a second load of a write adds no rd.".into(),
                ]
            }
            (Failure::Cycle(events), Some(configuration)) => {
                let story = Story { narrator: self, attempt, configuration };
                let around: Vec<Sentence> =
                    events.iter().map(|&event| story.placed(event)).chain([story.label(events[0])]).collect();
                vec![sentence!("The flows form a cycle of {} events: {}.", events.len(), chain(&around))]
            }
            (Failure::NoOrder { constraints, steps }, Some(configuration)) => {
                Story { narrator: self, attempt, configuration }.no_order(constraints, steps)
            }
            (_, None) => Vec::new(),
        }
    }
}

/// `a ->> b ->> c`
fn chain(events: &[Sentence]) -> Sentence {
    joined(events, sentence!(" {} ", Sentence::term("->>")))
}

struct Story<'a> {
    narrator: &'a Narrator<'a>,
    attempt: &'a Attempt<'a>,
    configuration: &'a Configuration,
}

impl Story<'_> {
    fn label(&self, event: EventId) -> Sentence {
        self.narrator.placed(self.configuration.structure().label(event), None)
    }

    fn placed(&self, event: EventId) -> Sentence {
        self.narrator.placed(self.configuration.structure().label(event), self.attempt.span_of_merged(event))
    }

    fn constraint(&self, constraint: Constraint) -> Sentence {
        let names = &self.narrator.program.names;
        match constraint {
            Constraint::Restriction(it) => {
                let origin =
                    self.attempt.span_of_restriction(it).map(|span| sentence!(" (from {})", self.narrator.place(span)));
                let arrow = Sentence::term(restriction_arrow(self.configuration.structure(), it, names));
                sentence!(
                    "restriction {} {arrow} {}{}",
                    self.label(it.from),
                    self.label(it.to),
                    origin.unwrap_or_default()
                )
            }
            Constraint::Last(last) => sentence!("final value given by {}", self.placed(last)),
        }
    }

    /// `: a ->> b ->> c`, if the flows alone lead from each of these to the next.
    fn by_flows(&self, stops: &[EventId]) -> Option<Sentence> {
        let mut events = vec![stops[0]];
        for pair in stops.windows(2) {
            let way = if pair[0] == INI { vec![INI, pair[1]] } else { path(self.configuration, pair[0], pair[1])? };
            events.extend(&way[1..]);
        }
        let shown = |&event: &EventId| {
            if stops[..stops.len() - 1].contains(&event) { self.label(event) } else { self.placed(event) }
        };
        Some(sentence!(": {}", chain(&Vec::from_iter(events.iter().map(shown)))))
    }

    fn no_order(&self, constraints: &[Constraint], steps: &[Inference]) -> Vec<Sentence> {
        let mut sentences: Vec<Sentence> = steps.iter().map(|step| self.inference(step)).collect();
        if steps.is_empty() {
            let constraints: Vec<Sentence> =
                constraints.iter().map(|&constraint| sentence!("the {}", self.constraint(constraint))).collect();
            sentences.push(sentence!("However the writes are ordered, one of these fails: {}.", listed(&constraints)));
        }
        let is_restricted = constraints.iter().any(|constraint| matches!(constraint, Constraint::Restriction(_)));
        sentences.push(match is_restricted {
            true => "So no order of the writes satisfies every restriction.".into(),
            false => "So the order of the writes would have a cycle.".into(),
        });
        sentences
    }

    fn inference(&self, &Inference { constraint, write, position }: &Inference) -> Sentence {
        let (subject, write_here) = (self.constraint(constraint), self.placed(write));
        let reason = |stops: &[EventId]| self.by_flows(stops).unwrap_or_default();
        match (constraint, position) {
            (Constraint::Last(last), Position::Forbidden) => {
                sentence!(
                    "The {subject} needs that write to be last, but {write_here} comes after it{}.",
                    reason(&[last, write])
                )
            }
            (Constraint::Last(_), _) => sentence!("The {subject} puts {write_here} before that write."),
            (Constraint::Restriction(Restriction { from, to, location }), Position::Forbidden) => sentence!(
                "The {subject} allows no write to {} between its ends, but {write_here} has to lie there{}.",
                self.narrator.program.names.show_location(location),
                reason(&[from, write, to])
            ),
            (Constraint::Restriction(Restriction { from, to, .. }), _) => {
                let (side, known, forced) =
                    if position == Position::After { ("after", from, to) } else { ("before", to, from) };
                let (known, forced) = (self.label(known), self.placed(forced));
                sentence!("{write_here} comes {side} {known}, so by the {subject} it also comes {side} {forced}.")
            }
        }
    }
}
