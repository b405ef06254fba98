//! A case's events and causes, named as the program's text has them.

use std::collections::BTreeSet;

use kernel::flows::Cause;
use kernel::refutation::{Answer, Case, SourceWrite};
use kernel::{EventId, INI, StepId, ThreadId};
use program::diagnostic::Span;
use program::language::Loc;
use program::prose::{Sentence, abridged, listed};
use program::syntax::ast::Language;
use program::{Node, Op, sentence};

use crate::explain::models::standing_order;
use crate::explain::sentences::Narrator;
use crate::explain::steps::pass_of;

use super::causes::{Blame, Kind, node_of, span_of};

const LONGEST_CONDITION: usize = 80;

#[derive(Clone, Copy)]
pub struct Teller<'a> {
    pub narrator: &'a Narrator<'a>,
    pub case: &'a Case<'a>,
}

impl<'a> Teller<'a> {
    pub fn about(&self, case: &'a Case<'a>) -> Self {
        Self { narrator: self.narrator, case }
    }

    pub fn thread(&self, thread: ThreadId) -> String {
        self.narrator.thread_name(self.case.traces()[thread].thread)
    }

    pub fn location(&self, location: Loc) -> String {
        self.narrator.program.names.show_location(location).to_string()
    }

    /// Which execution of its statement the step is, if there are several. It may be the one that is to be taken next.
    pub fn pass_number(&self, thread: ThreadId, step: StepId, at: usize) -> Option<usize> {
        let steps = &self.case.traces()[thread].steps;
        pass_of(steps.iter().map(|it| it.at).chain((step == steps.next_id()).then_some(at)), step.index())
    }

    /// The earlier load by which the thread of `read` has seen the write. There is none if the write is its own.
    pub fn earlier_reader(&self, read: EventId, write: EventId) -> Option<EventId> {
        let events = self.case.events();
        let reader = &events[read];
        let is_sibling = |it: EventId| events[it].thread == reader.thread && events[it].location == reader.location;
        reader
            .own_write
            .next()
            .until(read)
            .rfind(|&it| is_sibling(it) && self.case.source(it) == Some(SourceWrite::Known(write)))
    }

    /// The events of its thread that have the same text and line as this one, itself included.
    fn namesakes(&self, event: EventId) -> Vec<EventId> {
        let events = self.case.events();
        let span = span_of(self.case, event);
        let of_thread = self.case.accesses().filter(|&it| events[it].thread == events[event].thread);
        of_thread.filter(|&it| self.narrator.reads_alike(span, span_of(self.case, it))).collect()
    }

    /// `` `store x 1` (line 4) ``, with what sets it apart from others of that name.
    pub fn statement(&self, event: EventId) -> Sentence {
        if event == INI {
            return "the initial value".into();
        }
        let events = self.case.events();
        let own = &events[event];
        let at = node_of(self.case, event);
        let mut alike = self.namesakes(event);
        alike.retain(|&it| events[it].is_write == own.is_write);
        let which = if alike.iter().all(|&it| node_of(self.case, it) == at) {
            self.pass_number(own.thread, own.step, at).map(|pass| format!(", pass {pass}"))
        } else {
            let nth = alike.partition_point(|&it| it <= event);
            Some(format!(", {} {nth}", if own.is_write { "store" } else { "load" }))
        };
        let span = span_of(self.case, event);
        let place = self.narrator.line_in_brackets(span, &which.unwrap_or_default());
        sentence!("`{}` {place}", self.narrator.written(span))
    }

    /// The same, with its thread.
    pub fn event(&self, event: EventId) -> Sentence {
        match event {
            INI => self.statement(event),
            _ => sentence!("{}'s {}", self.thread(self.case.events()[event].thread), self.statement(event)),
        }
    }

    /// `the load of ` or `the store of ` if the event's statement has both, and else nothing.
    pub fn half(&self, event: EventId) -> &'static str {
        let events = self.case.events();
        let is_write = events[event].is_write;
        let has_both = event != INI && self.namesakes(event).iter().any(|&it| events[it].is_write != is_write);
        match (has_both, is_write) {
            (false, _) => "",
            (true, false) => "the load of ",
            (true, true) => "the store of ",
        }
    }

    /// The event with its thread, and which half of its statement it is.
    pub fn access(&self, event: EventId) -> Sentence {
        sentence!("{}{}", self.half(event), self.event(event))
    }

    /// The write that an answer names.
    pub fn write(&self, answer: Answer) -> Sentence {
        match answer {
            Answer::Write(id) => self.event(self.case.event(id).unwrap_or(INI)),
            Answer::Later(thread) => sentence!("a store further on in {}", self.thread(thread)),
            _ => self.event(INI),
        }
    }

    /// The condition that holds if a test of C comes out so. Its text will not do: one `while (a && b)` compiles to
    /// several tests, and each asks the opposite. `None` for an `assert`, and for a test of any other language.
    pub fn compiled_condition(&self, thread: ThreadId, at: usize, holds: bool) -> Option<Sentence> {
        let code = &self.case.traces()[thread].thread.code;
        let Node::Branch { test, if_false, .. } = &code[at] else { return None };
        if self.narrator.language != Language::C || code[*if_false] == Node::Fail {
            return None;
        }
        let condition = if holds { test.clone() } else { test.clone().negated() };
        Some(sentence!("`{}`", abridged(&self.narrator.program.names.show_expr(&condition), LONGEST_CONDITION)))
    }

    pub fn value(&self, event: EventId) -> Option<String> {
        let value = self.case.terms().value(self.case.events()[event].value)?;
        Some(self.narrator.program.names.show_value(value))
    }
}

impl Narrator<'_> {
    /// Whether the two statements have one text and one line.
    pub(super) fn reads_alike(&self, first: Span, second: Span) -> bool {
        let is_as_long = first.end - first.start == second.end - second.start;
        let is_on_same_line = || self.source.line(first) == self.source.line(second);
        first == second || (is_as_long && is_on_same_line() && self.written(first) == self.written(second))
    }

    pub(super) fn span_of_blame(&self, blame: Blame) -> Span {
        self.program.threads[blame.thread].spans[blame.at]
    }

    /// `` the fence `dmb` (line 6) ``
    pub(super) fn named(&self, blame: Blame) -> Sentence {
        match self.kind_of_blame(blame) {
            Some(kind) => sentence!("{} {}", kind.one, self.statement(self.span_of_blame(blame))),
            None => self.rule_of_model(blame.kind).into(),
        }
    }

    /// `None` for a rule that holds whatever the program says.
    pub(super) fn kind_of_blame(&self, blame: Blame) -> Option<Noun> {
        let (one, several) = match blame.kind {
            Kind::Atomicity => ("the atomicity of", "the atomicity of"),
            Kind::Flow(cause) => match cause {
                Cause::Location | Cause::Model => return None,
                Cause::Fence if self.is_part_of_access(blame) => ("the fence in", "the fences in"),
                Cause::Fence => ("the fence", "the fences"),
                Cause::Acquire => ("the acquire", "the acquires"),
                Cause::Release => ("the release", "the releases"),
                Cause::AcquireAndRelease => ("the acquire and release", "the acquires and releases"),
                Cause::AcquireAfterAtomic => ("the acquire", "the acquires"),
                Cause::Locked => ("the locked access", "the locked accesses"),
                Cause::Address => ("the address dependency of", "the address dependencies of"),
                Cause::Data => ("the data dependency of", "the data dependencies of"),
                Cause::Control => ("the control dependency through", "the control dependencies through"),
                Cause::Pick => ("the pick dependency through", "the pick dependencies through"),
                Cause::Forwarding => ("the forwarding to", "the forwarding to"),
                Cause::NoForwarding => ("the lack of forwarding from", "the lack of forwarding from"),
                Cause::SameRegister => ("the reuse of a register in", "the reuse of a register in"),
            },
        };
        Some(Noun { one, several })
    }

    /// An atomic of C may compile to an access with fences round it.
    fn is_part_of_access(&self, fence: Blame) -> bool {
        let thread = &self.program.threads[fence.thread];
        let is_access = |node: &Node| matches!(node, Node::Do(op) if Op::access(op).is_some());
        thread.code.iter().zip(&thread.spans).any(|(node, &span)| span == thread.spans[fence.at] && is_access(node))
    }

    pub(super) fn rule_of_model(&self, kind: Kind) -> &'static str {
        if kind == Kind::Flow(Cause::Location) { "coherence" } else { standing_order(self.program.model) }
    }
}

/// `line 4`, or `lines 4, 6 and 9`
pub fn cite(lines: &BTreeSet<usize>) -> Sentence {
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    let mut places = Vec::new();
    for &line in lines {
        let words = if places.is_empty() { format!("{noun} {line}") } else { line.to_string() };
        places.push(Sentence::place(line, words));
    }
    listed(&places)
}

/// What stands before a statement to say which part it plays: `the acquire`, `the acquires`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Noun {
    pub one: &'static str,
    pub several: &'static str,
}
