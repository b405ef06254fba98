//! The threads of a listing. Each has the instructions that its function can reach, wherever they stand.

use std::collections::BTreeMap;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits;
use rustc_hash::FxHashSet;

use crate::calls::refused_call;
use crate::code::{Action, Label, Step, Thread};
use crate::cursor::Cursor;
use crate::errors::{Parsed, quoted, too_many, unmodelled};
use crate::labels::finish_returns;
use crate::reader::Reader;

use super::items::{Item, Listing};

impl<'t> Listing<'t> {
    /// The label that a jump to `label` reaches, and its index in `items`.
    fn target(&self, mut label: Label<'t>) -> Parsed<(Label<'t>, usize)> {
        self.numbered.resolve(&mut label)?;
        let alias = self.variables.unaliased(label.text);
        label.text = if alias.offset == 0 { alias.name } else { label.text };
        match self.labels.get(&label) {
            Some(&index) => Ok((label, index)),
            None if label.text.starts_with(".L") => Err(Diagnostic::new(
                ProblemCode::UnknownName,
                label.span,
                format!("the listing has no label `{}`", quoted(label.text)),
            )),
            None => Err(refused_call(label.span, label.text)),
        }
    }

    /// The labels of `P0`, `P1` and so on.
    fn entries(&self) -> Parsed<Vec<Label<'t>>> {
        let mut threads = self.threads.clone();
        threads.sort_by_key(|thread| thread.0);
        let hint = "the threads are the functions `P0`, `P1` and so on, which must not be `static` or `inline`";
        for (&(number, label), expected) in threads.iter().zip(0..) {
            if number != expected {
                let problem = if number < expected {
                    format!("two functions `P{number}`")
                } else {
                    format!("no function `P{expected}`")
                };
                return Err(Diagnostic::new(ProblemCode::Invalid, label.span, format!("the listing has {problem}"))
                    .with_hint(hint));
            } else if expected as usize == limits::THREADS {
                return Err(too_many(label.span, "threads", limits::THREADS));
            }
        }
        if threads.is_empty() {
            let first = Cursor::new(self.text, self.start).token.span;
            return Err(
                Diagnostic::new(ProblemCode::UnknownName, first, "the listing has no function `P0`").with_hint(hint)
            );
        }
        Ok(threads.into_iter().map(|thread| thread.1).collect())
    }
}

impl<'t> Reader<'t> {
    pub fn functions(&mut self, listing: &Listing<'t>) -> Parsed<Vec<Thread<'t>>> {
        let (after, entries) = (Cursor::new(self.cursor.source, listing.end), listing.entries()?);
        self.has_total_store_order = listing.has_total_store_order;
        let mut room = limits::STATEMENTS;
        let mut threads = Vec::new();
        for &entry in &entries {
            threads.push(Thread { span: entry.span, steps: self.function(listing, entry, &entries, &mut room)? });
        }
        if listing.variables.has_filtered_anchors() {
            let message = "this listing reaches variables through an anchor, and a filter may have hidden some of them";
            let hint = "show the directives and the unused labels, or compile with `-fno-section-anchors`";
            let mut doubt =
                Diagnostic::new(ProblemCode::Approximation, entries[0].span, message).with_hint(hint).doubt();
            if let Some((symbol, size)) = listing.variables.first_of_sure_size() {
                let directive = format!(".size {symbol}, {size}; ");
                doubt = doubt.with_fix("No variable is missing", Span::at(entries[0].span.start), directive);
            }
            self.warn(doubt);
        }
        self.cursor = after;
        Ok(threads)
    }

    fn function(
        &mut self,
        listing: &Listing<'t>,
        entry: Label<'t>,
        entries: &[Label<'t>],
        room: &mut usize,
    ) -> Parsed<Vec<Step<'t>>> {
        let first = listing.target(entry)?.1;
        // By index in the listing, starting from the entry.
        let mut reached: BTreeMap<usize, Vec<Step>> = BTreeMap::new();
        let (mut waiting, mut targets) = (vec![first], FxHashSet::default());
        while let Some(index) = waiting.pop() {
            let key = index.wrapping_sub(first);
            if reached.contains_key(&key) {
                continue;
            }
            let (mut steps, span) = match listing.items[index] {
                Item::Label(label) => (vec![Step::new(Action::Label(label), label.span)], label.span),
                Item::Instruction(span) => (self.statement(listing, span)?, span),
                Item::Bytes(span) => {
                    let what = &listing.text[span.start..span.end];
                    self.recover_once(unmodelled(span, what, "instructions that are given as numbers"))?;
                    continue;
                }
                Item::End => continue,
            };
            for step in &mut steps {
                let Action::Goto(_, label) = &mut step.action else { continue };
                match Some(*label).filter(|label| label.text != Label::END).map(|label| listing.target(label)) {
                    Some(Ok((target, index))) => {
                        *label = target;
                        targets.insert(target);
                        waiting.push(index);
                    }
                    Some(Err(error)) => self.recover_once(error)?,
                    None => {}
                }
            }
            let is_last = match listing.items[index + 1] {
                Item::Label(next) => entries.contains(&next),
                next => matches!(next, Item::End),
            };
            match steps.last().map(|step| &step.action) {
                Some(Action::Goto(None, _)) => {}
                _ if is_last => steps.push(Step::new(Action::Goto(None, Label::end(span)), span)),
                _ => waiting.push(index + 1),
            }
            *room =
                room.checked_sub(steps.len().max(1)).ok_or_else(|| too_many(span, "statements", limits::STATEMENTS))?;
            reached.insert(key, steps);
        }
        let is_idle = |step: &Step| matches!(step.action, Action::Label(label) if !targets.contains(&label));
        let mut steps = reached.into_values().flatten().filter(|step| !is_idle(step)).collect();
        finish_returns(&mut steps);
        Ok(steps)
    }

    /// An instruction that is in error does nothing, so that those after it are read too.
    fn statement(&mut self, listing: &Listing<'t>, span: Span) -> Parsed<Vec<Step<'t>>> {
        self.cursor = Cursor::statement(listing.text, span);
        let mut steps = Vec::new();
        let read = self.cursor.word("an instruction").and_then(|mnemonic| self.instruction(mnemonic, &mut steps));
        let ends =
            || if self.cursor.at_end() { Ok(()) } else { Err(self.cursor.expected("the end of the instruction")) };
        let Err(error) = read.and_then(|()| ends()) else { return Ok(steps) };
        let flag = (error.code == ProblemCode::VectorRegister).then_some("compile with `-mgeneral-regs-only`");
        self.recover_once(error.with_hint_if_any(flag))?;
        Ok(Vec::new())
    }

    /// Threads often share their faults.
    fn recover_once(&mut self, error: Diagnostic) -> Parsed<()> {
        if self.errors.iter().any(|known| known.message == error.message) { Ok(()) } else { self.recover(error) }
    }
}
