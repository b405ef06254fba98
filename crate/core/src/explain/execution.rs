//! An execution in words: what each statement did, who waits for what, and what took effect out of order.

use kernel::{Derivation, Halt, Proof, Step, ThreadId, Waiter};
use program::diagnostic::Span;
use program::language::{Address, Fault, Value};
use program::prose::{Sentence, joined, listed};
use program::syntax::ast::Language;
use program::{Milestone, Node, Op, RunFault, Variant, sentence};

use super::accesses::{Access, Accesses};
use super::sentences::Narrator;

/// A sentence names no more threads, loads or pairs than this.
const MOST_NAMED: usize = 4;

fn span_of(proof: &Proof, access: &Access) -> Span {
    let derivation = &proof.threads()[access.event.thread];
    derivation.thread().spans[derivation.steps()[access.step].at]
}

impl Narrator<'_> {
    /// What one step did, if there is more to say than its statement does.
    pub(crate) fn effect(&self, proof: &Proof, accesses: &Accesses, thread: ThreadId, step: usize) -> Option<Sentence> {
        let (derivation, names) = (&proof.threads()[thread], &self.program.names);
        let Step { at, successor, taken, .. } = &derivation.steps()[step];
        let code = &derivation.thread().code;
        let own = accesses.0.iter().filter(|it| it.event.thread == thread && it.step == step);
        let mut clauses = own.map(|access| {
            if let Some(milestone) = self.program.milestone(access.location) {
                return self.on_milestone(milestone, access);
            }
            let content = sentence!("{} = {}", names.show_location(access.location), names.show_value(access.value));
            match accesses.source(access) {
                _ if access.is_store => sentence!("writes {content}"),
                None => sentence!("reads {content}, the initial value"),
                Some(store) => {
                    let writer = &self.program.threads[store.event.thread];
                    let line = self.line(span_of(proof, store));
                    let whose = if store.event.thread == thread {
                        Sentence::default()
                    } else {
                        sentence!(" of {}", self.thread_name(writer))
                    };
                    sentence!("reads {content} from {line}{whose}")
                }
            }
        });
        match &code[*at] {
            Node::Branch { .. } if self.program.awaited_at(derivation.thread(), *at).is_some() => None,
            Node::Do(Op::StoreExclusive { .. }) if taken.variant == Variant::Fails => Some("fails".into()),
            Node::Do(Op::CompareAndSwap { .. }) if !taken.variant.succeeds() => {
                let rewrites = if taken.variant == Variant::FailsAndRewrites { ", but writes that back" } else { "" };
                Some(sentence!("{}, and fails{rewrites}", clauses.next()?))
            }
            Node::Do(op) if op.access().is_some() => Some(joined(&Vec::from_iter(clauses), ", and ")),
            Node::Branch { if_false, .. } if code[*if_false] == Node::Fail => {
                Some(if successor == if_false { "fails" } else { "holds" }.into())
            }
            // A compiled test may ask the opposite of the text's, and the steps after it show where it led.
            Node::Branch { .. } if self.language == Language::C => None,
            Node::Branch { if_true, .. } => Some(if successor == if_true { "true" } else { "false" }.into()),
            _ => None,
        }
    }

    /// The thread, and what it does at the milestone.
    pub(crate) fn passing(&self, milestone: Milestone) -> (String, &'static str) {
        let (Milestone::Start(number) | Milestone::End(number)) = milestone;
        let name = self.program.thread_index(number).map(|index| self.thread_name(&self.program.threads[index]));
        (name.unwrap_or_default(), if matches!(milestone, Milestone::Start(_)) { "start" } else { "end" })
    }

    fn on_milestone(&self, milestone: Milestone, access: &Access) -> Sentence {
        let (name, verb) = self.passing(milestone);
        match (access.is_store, access.value) {
            (false, Value::ZERO) => sentence!("waits for {name} to {verb}"),
            (false, Value::Int(1)) => sentence!("sees that {name} has {verb}ed"),
            (true, Value::Int(1)) => sentence!("{verb}s {name}"),
            _ => sentence!("{name} does not {verb}"),
        }
    }

    /// What has gone wrong in an execution that halts, to follow `under ARMv8, `.
    pub(crate) fn halt(&self, proof: &Proof, halt: &Halt) -> Sentence {
        let name = |thread: ThreadId| self.thread_name(&self.program.threads[thread]);
        match halt {
            &Halt::Failure(thread) => {
                sentence!("{} can fail in {}.", self.statement(proof.threads()[thread].next_span()), name(thread))
            }
            &Halt::Fault(thread, fault) => {
                let derivation = &proof.threads()[thread];
                let statement = self.statement(derivation.next_span());
                sentence!("{statement} can fault in {}: {}.", name(thread), self.fault(derivation, fault))
            }
            Halt::Hang(waiters) => {
                let (accesses, names) =
                    (Accesses::of(proof), waiters.iter().map(|it| name(it.thread)).collect::<Vec<_>>());
                let waits = Vec::from_iter(waiters.iter().take(MOST_NAMED).map(|it| self.wait(proof, &accesses, it)));
                let others = if waiters.len() < proof.threads().len() { " Every other thread has ended." } else { "" };
                sentence!("{} can wait for ever. {}{others}", listed(&names), joined(&waits, " "))
            }
        }
    }

    /// What is wrong with the statement that the derivation has come to.
    pub(crate) fn fault(&self, derivation: &Derivation, fault: Fault) -> Sentence {
        /// A member of a null pointer's structure lies this near to 0.
        const PAGE: i64 = 4096;
        let names = &self.program.names;
        let address = match &derivation.thread().code[derivation.cursor().at] {
            Node::Do(op) => op.access().and_then(|access| match &access.address {
                Address::Computed(address) => derivation.evaluate(address).ok(),
                Address::Direct(_) => None,
            }),
            _ => None,
        };
        match (fault, address) {
            (Fault::NotAnAddress, Some(Value::Int(0))) => "an access through a null pointer".into(),
            (Fault::NotAnAddress, Some(Value::Int(0..PAGE))) if self.language == Language::C => {
                "an access through a null pointer".into()
            }
            (Fault::NotAnAddress, Some(Value::Int(n))) => sentence!("an access through {n}, which is no address"),
            (Fault::OutsideArray | Fault::InsideLocation, Some(Value::Address { location, offset })) => {
                let side = if offset < 0 { "before the start" } else { "past the end" };
                let is_outside = fault == Fault::OutsideArray || names.location(location).array.is_none();
                let name = names.address_name(location);
                if is_outside { sentence!("an access {side} of `{name}`") } else { sentence!("{fault}") }
            }
            _ => sentence!("{fault}"),
        }
    }

    /// To follow `under ARMv8, `.
    pub(crate) fn speculative_fault(&self, RunFault { fault, span }: RunFault) -> Sentence {
        sentence!("{} can fault: {fault}.", self.statement(span))
    }

    fn wait(&self, proof: &Proof, accesses: &Accesses, &Waiter { thread, start }: &Waiter) -> Sentence {
        let (derivation, names) = (&proof.threads()[thread], &self.program.names);
        let name = self.thread_title(derivation.thread());
        let loads =
            accesses.0.iter().filter(|it| it.event.thread == thread && it.step >= start.index() && !it.is_store);
        if let Some((load, milestone)) = loads.clone().find_map(|it| Some((it, self.program.milestone(it.location)?))) {
            let (statement, (other, _)) = (self.statement(span_of(proof, load)), self.passing(milestone));
            return match milestone {
                Milestone::Start(_) => sentence!("{name} is never started by {statement}."),
                Milestone::End(_) => sentence!("{name} waits at {statement} for {other}, which never ends."),
            };
        }
        let loads = loads.take(MOST_NAMED).map(|load| {
            let (location, value) = (names.show_location(load.location), names.show_value(load.value));
            sentence!("{} keeps reading {location} = {value}", self.statement(span_of(proof, load)))
        });
        match listed(&loads.collect::<Vec<_>>()) {
            loads if loads.is_empty() => {
                let line = self.line(derivation.thread().spans[derivation.cursor().at]);
                sentence!("{name} loads nothing in its loop on {line}.")
            }
            loads => sentence!("{name} waits for a change that never comes: {loads}."),
        }
    }

    /// A sentence for each of the first few accesses that overtake others. It starts with a blank, unless it is empty.
    pub(crate) fn reorderings(&self, proof: &Proof, pairs: &[[Access; 2]]) -> Sentence {
        let statement = |access: &Access| self.statement(span_of(proof, access));
        let sentence = |pairs: &[[Access; 2]]| {
            let second = &pairs[0][1];
            let mut overtaken: Vec<Sentence> =
                pairs.iter().take(MOST_NAMED).map(|[first, _]| statement(first)).collect();
            overtaken.dedup();
            let name = self.thread_name(&self.program.threads[second.event.thread]);
            sentence!("In {name}, {} takes effect before {}.", statement(second), listed(&overtaken))
        };
        let sentences: Vec<Sentence> =
            pairs.chunk_by(|a, b| a[1].event == b[1].event).take(MOST_NAMED).map(sentence).collect();
        if sentences.is_empty() {
            return Sentence::default();
        }
        sentence!(" No interleaving gives such a run. {}", joined(&sentences, " "))
    }
}
