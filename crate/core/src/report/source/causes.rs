//! The order that a bad execution lacks, in the source's words.

use axioms::{EventId, Kind};
use explorer::{DefectKind, Operation, Value};
use itertools::Itertools;
use program::diagnostic::Span;
use program::prose::{Sentence, joined, listed, listed_clauses};
use program::sentence;

use crate::language::{Cause, Link};

use super::story::Story;

impl Story<'_> {
    /// To follow `nothing orders them`, up to the full stop and beyond.
    pub fn disorder(&self, one: EventId, other: EventId) -> Sentence {
        if let Cause::Unordered(links) = &self.cause {
            return sentence!(": {}.", self.links(links));
        }
        let mut text = match self.locks_at(one, other) {
            Some(locks) => sentence!(": {locks}."),
            None => ": no atomic, lock or join leads from one to the other.".into(),
        };
        for reason in self.liberties().into_iter().chain(self.weakness()) {
            text.push(sentence!(" {reason}"));
        }
        text
    }

    /// `None` if neither thread holds a mutex there.
    fn locks_at(&self, one: EventId, other: EventId) -> Option<Sentence> {
        let held = |event| {
            let thread = self.checked.thread_of(event);
            let locks = self.held_locks(thread, Some(event));
            (self.number(thread), Vec::from_iter(locks.into_iter().map(|lock| sentence!("`{}`", self.object(lock)))))
        };
        let mut both = [held(one), held(other)];
        both.sort_by_key(|(_, locks)| locks.is_empty());
        let [(first, first_locks), (second, second_locks)] = both;
        if first_locks.is_empty() {
            return None;
        }
        let second_locks = if second_locks.is_empty() { "no mutex".into() } else { listed(&second_locks) };
        Some(sentence!("P{first} holds {} there, but P{second} holds {second_locks}", listed(&first_locks)))
    }

    fn links(&self, links: &[Link]) -> Sentence {
        joined(&Vec::from_iter(links.iter().map(|link| self.link(link))), "; and ")
    }

    fn link(&self, &Link { store, load, lacks_release, lacks_acquire }: &Link) -> Sentence {
        let (loader, storer) = (self.line_beside(load, store), self.line_beside(store, load));
        let what =
            if self.checked.kind_of(load).source() == Some(store) { "the store" } else { "what follows the store" };
        let fails = matches!(self.operation(load), Operation::FailedCompareExchange | Operation::SpuriousFailure);
        let lack = match (lacks_release, lacks_acquire) {
            (_, true) if self.operation(load) == Operation::FailedTryLock => "a try that fails orders nothing",
            (true, false) => "that store is no release",
            (false, _) if fails => "the compare-exchange fails, and its order for failure is no acquire",
            (false, _) => "that read is no acquire",
            (true, true) if fails => {
                "that store is no release, and the compare-exchange's order for failure is no acquire"
            }
            (true, true) => "neither is a release or an acquire",
        };
        sentence!("{loader} reads {what} to `{}` on {storer}, but {lack}", self.object(store))
    }

    /// Whether a reader might put the defect down to a memory order.
    fn could_be_weak(&self) -> bool {
        let is_about_values = matches!(self.checked.kind(), DefectKind::Assertion { .. } | DefectKind::Goal { .. });
        let atomics = self.checked.events().filter(|&event| self.checked.kind_of(event).order().is_some());
        let is_shared = !atomics.map(|event| self.checked.thread_of(event)).all_equal();
        is_about_values && is_shared && self.liberties().is_empty()
    }

    /// How the execution differs from every interleaving.
    pub fn weakness(&self) -> Option<Sentence> {
        Some(match &self.cause {
            Cause::Interleaving if self.could_be_weak() => {
                "An interleaving gives this run too, so no memory order rules it out.".into()
            }
            Cause::Unordered(_) | Cause::Interleaving | Cause::Unknown => return None,
            Cause::Stale { access, write, links } => {
                sentence!("{}: {}.", self.miss(*access, *write), self.links(links)).capitalised()
            }
            Cause::LoadBuffering { load, store, links } => {
                let (loader, storer) = (self.line_beside(*load, *store), self.line_beside(*store, *load));
                let content = self.content(*load);
                sentence!("{loader} reads `{content}` from {storer}, which comes only after it: {}.", self.links(links))
                    .capitalised()
            }
            Cause::Crossed { misses, weak } => {
                let misses = Vec::from_iter(misses.iter().map(|&(access, write)| self.miss(access, write)));
                let mut text = sentence!("{}.", listed_clauses(&misses)).capitalised();
                if !weak.is_empty() {
                    let lines = self.loaded.lines_that(weak.iter().map(|&event| self.span(event)), ["is", "are"]);
                    text.push(sentence!(" Only seq_cst accesses or fences rule that out, and {lines} weaker."));
                }
                text
            }
        })
    }

    fn miss(&self, access: EventId, write: EventId) -> Sentence {
        let (own, other) = (self.line_beside(access, write), self.line_beside(write, access));
        if self.is_write(access) {
            return sentence!("the store of `{}` on {own} is overwritten by {other}", self.content(access));
        }
        sentence!("{own} reads `{}` and misses the store on {other}", self.content(access))
    }

    /// What the execution does for no reason, as the language lets it.
    pub fn liberties(&self) -> Vec<Sentence> {
        let last = |operation| self.checked.events().rfind(|&event| self.operation(event) == operation);
        let mut liberties = Vec::new();
        if let Some(failure) = last(Operation::SpuriousFailure) {
            liberties
                .push(sentence!("The weak compare-exchange on {} fails for no reason, as it may.", self.line(failure)));
        }
        if let Some(wake_up) = last(Operation::SpuriousWakeUp) {
            liberties.push(sentence!("The wait on {} ends for no reason, as it may.", self.line(wake_up)));
        }
        liberties
    }

    pub fn marks_of_cause(&self) -> Vec<(Span, Sentence)> {
        let mut marks = Vec::new();
        for link in self.cause.links() {
            if link.lacks_release {
                marks.push((self.span(link.store), "this is no release".into()));
            }
            if link.lacks_acquire {
                marks.push((self.span(link.load), "this is no acquire".into()));
            }
        }
        if let Cause::Crossed { weak, .. } = &self.cause {
            marks.extend(weak.iter().map(|&event| (self.span(event), "this is not seq_cst".into())));
        }
        marks
    }

    /// To follow what a read reads.
    pub fn source_of(&self, read: EventId) -> Sentence {
        let &Kind::Read { source: Some(store), .. } = self.checked.kind_of(read) else {
            let is_unwritten = self.checked.step(read).value == Some(Value::Unwritten);
            return if is_unwritten { ", which was never written" } else { ", the initial value" }.into();
        };
        if self.checked.thread_of(store) == self.checked.thread_of(read) {
            return sentence!(" from {}", self.line(store));
        }
        sentence!(" from {} of {}", self.line(store), self.name_of_thread_of(store))
    }
}
