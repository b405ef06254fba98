//! A checked execution, statement by statement.

use kernel::{Derivation, Halt, Proof};
use program::Next;
use program::syntax;

use crate::explain::Accesses;
use crate::outline::with_outline;

use super::load::Loaded;
use super::types::{ExecutedStep, ExecutedThread, Execution};
use super::view::keys::{statement_key, step_keys};
use super::weakness::Weakness;

impl Loaded<'_> {
    pub(super) fn execution_report(&self, proof: &Proof, weakness: &Weakness) -> Execution {
        let (narrator, accesses) = (self.narrator(), Accesses::of(proof));
        let new_row = |span| ExecutedStep {
            line: self.source.line(span) as u32,
            statement: narrator.written(span),
            effect: String::new(),
            repeats: false,
            out_of_order: false,
            keys: Vec::new(),
        };
        let thread = |(index, derivation): (usize, &Derivation)| {
            let waits_from = match proof.halt() {
                Some(Halt::Hang(waiters)) => waiters.iter().find(|it| it.thread == index).map(|it| it.start),
                _ => None,
            };
            let (code, mut steps, mut previous) = (derivation.thread(), Vec::<ExecutedStep>::new(), None);
            for (number, step) in derivation.steps().iter().enumerate() {
                let span = code.spans[step.at];
                // One instruction may have become several statements.
                if previous.replace((span, step.at)).is_none_or(|(last, at)| last != span || at >= step.at) {
                    steps.push(new_row(span));
                }
                let Some(row) = steps.last_mut() else { continue };
                if let Some(effect) = narrator.effect(proof, &accesses, index, number) {
                    row.effect.extend([if row.effect.is_empty() { "" } else { "; " }, &effect]);
                }
                row.repeats |= waits_from.is_some_and(|start| number >= start);
                row.out_of_order |= weakness.iter().flatten().any(|it| it.event.thread == index && it.step == number);
                row.keys.extend(step_keys(code, step));
            }
            let fault = match proof.halt() {
                Some(&Halt::Fault(thread, fault)) if thread == index => Some(fault),
                _ => None,
            };
            if let Some(fault) = fault {
                let span = derivation.next_span();
                // Its first statements may have had a result.
                let begun =
                    steps.pop_if(|_| previous.is_some_and(|(last, at)| last == span && at < derivation.cursor().at));
                let mut row = begun.unwrap_or_else(|| new_row(span));
                let effect = format!("faults: {}", narrator.fault(derivation, fault));
                row.effect.extend([if row.effect.is_empty() { "" } else { "; " }, &effect]);
                row.keys.push(statement_key(code, derivation.cursor().at));
                steps.push(row);
            }
            let ending = match code.next(&mut derivation.cursor().clone(), 0) {
                _ if fault.is_some() => Some("stops here"),
                Next::End => None,
                Next::Failed => Some("stops here"),
                _ if waits_from.is_some() => Some("repeats the marked steps for ever"),
                _ => Some("has got this far"),
            };
            ExecutedThread { thread: code.number, steps, ending: ending.map(String::from) }
        };
        Execution {
            threads: proof.threads().iter().enumerate().map(thread).collect(),
            state: proof.halt().is_none().then(|| self.program.show_state(proof.values())),
            outline: syntax::print(&with_outline(&self.file, &self.program, proof)),
        }
    }
}
