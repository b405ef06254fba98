//! A checked execution, statement by statement.

use kernel::{Derivation, Halt, Proof, Step, ThreadId};
use program::diagnostic::Span;
use program::prose::Sentence;
use program::syntax::ast::Language;
use program::{Next, Node, Op, Thread, sentence, syntax};

use crate::explain::{Accesses, Narrator};
use crate::outline::with_outline;

use super::load::Loaded;
use super::types::{ExecutedCall, ExecutedStep, ExecutedThread, Execution};
use super::view::keys::{statement_key, step_keys};
use super::weakness::Weakness;

pub fn execution(loaded: &Loaded, proof: &Proof, weakness: &Weakness) -> Execution {
    Execution {
        threads: executed_threads(&loaded.narrator(), proof, weakness),
        state: proof.halt().is_none().then(|| loaded.program.show_state(proof.values())),
        outline: syntax::print(&with_outline(&loaded.file, &loaded.program, proof)),
    }
}

pub fn executed_threads(narrator: &Narrator, proof: &Proof, weakness: &Weakness) -> Vec<ExecutedThread> {
    let accesses = Accesses::of(proof);
    let mut threads = Vec::new();
    for (thread, derivation) in proof.threads().iter().enumerate() {
        let code = derivation.thread();
        let waits_from = match proof.halt() {
            Some(Halt::Hang(waiters)) => {
                waiters.iter().find(|it| it.thread == ThreadId(thread)).map(|it| it.start.index())
            }
            _ => None,
        };
        let mut rows = Rows { narrator, code, rows: Vec::new(), last_statement: None };
        for (index, step) in derivation.steps().iter().enumerate() {
            let effect = narrator.effect(proof, &accesses, ThreadId(thread), index);
            // Most steps of compiled code only move values about, and the source has no line for that.
            let is_fence = matches!(code.code[step.at], Node::Do(Op::Fence(_)));
            let starts_wait = waits_from == Some(index) && !loads_from(&accesses, thread, index);
            if narrator.language == Language::C && effect.is_none() && !is_fence && !starts_wait {
                continue;
            }
            let row = rows.of_statement(code.spans[step.at], step.at);
            if let Some(effect) = effect {
                add_effect(row, effect);
            }
            row.repeats |= waits_from.is_some_and(|start| index >= start);
            row.out_of_order |=
                weakness.iter().flatten().any(|it| it.event.thread == ThreadId(thread) && it.step == index);
            row.keys.extend(step_keys(code, step));
        }
        let mut ending = ending(derivation, waits_from.is_some());
        let is_at_milestone = |step: &Step| narrator.program.awaited_at(code, step.at).is_some();
        if waits_from.is_some() && derivation.steps().last().is_some_and(is_at_milestone) {
            ending = Some("waits here for ever");
        }
        if let Some(&Halt::Fault(faulting, fault)) = proof.halt()
            && faulting == ThreadId(thread)
        {
            let at = derivation.cursor().at;
            let row = rows.of_statement(derivation.next_span(), at);
            add_effect(row, sentence!("faults: {}", narrator.fault(derivation, fault)));
            row.keys.push(statement_key(code, at));
            ending = Some("stops here");
        }
        threads.push(ExecutedThread {
            thread: code.number,
            function: None,
            steps: rows.rows,
            ending: ending.map(String::from),
        });
    }
    threads
}

/// Whether the thread loads at this step or a later one.
fn loads_from(accesses: &Accesses, thread: usize, step: usize) -> bool {
    accesses.0.iter().any(|it| it.event.thread == ThreadId(thread) && it.step >= step && !it.is_store)
}

fn ending(derivation: &Derivation, waits: bool) -> Option<&'static str> {
    match derivation.thread().next(&mut derivation.cursor().clone(), 0) {
        Next::End => None,
        Next::Failed => Some("stops here"),
        _ if waits => Some("repeats the marked steps for ever"),
        _ => Some("has got this far"),
    }
}

/// One instruction may have become several statements, and those share a row.
struct Rows<'a> {
    narrator: &'a Narrator<'a>,
    code: &'a Thread,
    rows: Vec<ExecutedStep>,
    /// Its source, and its place in the thread's code.
    last_statement: Option<(Span, usize)>,
}

impl Rows<'_> {
    fn of_statement(&mut self, span: Span, at: usize) -> &mut ExecutedStep {
        let calls = self.code.calls_to(at);
        let continues = self.last_statement.is_some_and(|(last_span, last_at)| {
            last_span == span && last_at < at && self.code.calls_to(last_at) == calls
        });
        let call = |&span: &Span| ExecutedCall {
            line: self.narrator.source.line(span) as u32,
            call: self.narrator.written(span),
        };
        self.last_statement = Some((span, at));
        if !continues {
            self.rows.push(ExecutedStep {
                line: self.narrator.source.line(span) as u32,
                statement: self.narrator.written(span),
                calls: calls.iter().map(call).collect(),
                effect: Sentence::default(),
                repeats: false,
                out_of_order: false,
                at_fault: false,
                keys: Vec::new(),
            });
        }
        self.rows.last_mut().expect("a statement continues only a row that is there")
    }
}

fn add_effect(row: &mut ExecutedStep, effect: Sentence) {
    if !row.effect.is_empty() {
        row.effect.push("; ");
    }
    row.effect.push(effect);
}
