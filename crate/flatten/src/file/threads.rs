//! A thread's steps as statements, each with the source that it comes from in a comment.

use std::cell::RefCell;

use program::diagnostic::Span;
use program::language;
use program::prose::abridged;
use program::syntax::ast::{self, Item, Name, StatementKind};
use rustc_hash::FxHashMap;

use crate::code::{Action, Label, Step, Thread};

use super::locations::Locations;

pub fn write(thread: &Thread, number: u32, locations: &Locations, text: &str) -> ast::Thread {
    let writer = Writer { locations, text, thread, label_names: RefCell::default(), stems: RefCell::default() };
    ast::Thread { heading: Vec::new(), number, span: thread.span, body: writer.block(&thread.steps) }
}

struct Writer<'w> {
    locations: &'w Locations<'w>,
    text: &'w str,
    thread: &'w Thread,
    label_names: RefCell<FxHashMap<Label, String>>,
    /// How many labels have each stem.
    stems: RefCell<FxHashMap<&'w str, usize>>,
}

impl<'w> Writer<'w> {
    fn label(&self, label: Label, span: Span) -> Name {
        let (mut names, mut counts) = (self.label_names.borrow_mut(), self.stems.borrow_mut());
        let name = names.entry(label).or_insert_with(|| {
            let stem = self.thread.labels[label].as_str();
            let count = counts.entry(stem).and_modify(|count| *count += 1).or_insert(1);
            if *count == 1 { stem.into() } else { format!("{stem}'{count}") }
        });
        Name::new(name.as_str(), span)
    }

    fn block(&self, steps: &[Step]) -> ast::Block {
        let mut latest = None;
        let item = |step: &Step| {
            let has_block =
                matches!(step.action, Action::If { .. } | Action::While { .. } | Action::Choice(_) | Action::Label(_));
            let mut comment = None;
            if !has_block && latest != Some(step.span) {
                latest = Some(step.span);
                comment = Some(self.excerpt(step.span));
            }
            Item::Statement(ast::Statement {
                kind: self.statement(step),
                span: step.span,
                comment,
                calls: step.calls.to_vec(),
            })
        };
        steps.iter().map(item).collect()
    }

    fn excerpt(&self, span: Span) -> String {
        const LONGEST: usize = 100;
        let text: String = self.text.get(span.start..span.end).unwrap_or_default().chars().take(4 * LONGEST).collect();
        abridged(&text.split_whitespace().collect::<Vec<_>>().join(" "), LONGEST)
    }

    fn statement(&self, &Step { ref action, span, .. }: &Step) -> StatementKind {
        let (locations, registers) = (self.locations, &self.thread.registers);
        let expr = |expr| locations.expr(expr, registers, span);
        match action {
            Action::Do(op) => {
                let register = &mut |&register: &usize| Name::new(&registers[register].name, span);
                let mut named = op.map(register, &mut |cell| Name::new(&locations.object(cell.object).name, span));
                if let Some((&language::Address::Direct(cell), access)) =
                    op.access().map(|it| &it.address).zip(named.access_mut())
                {
                    access.address = language::Address::Direct(Name::new(locations.name(cell), span));
                }
                StatementKind::Op(named)
            }
            Action::If { test, then, otherwise } => StatementKind::If {
                test: expr(test),
                then: self.block(then),
                otherwise: (!otherwise.is_empty()).then(|| self.block(otherwise)),
            },
            Action::While { test, body } => {
                StatementKind::While { test: expr(test), body: self.block(body), closing_test: None }
            }
            Action::Choice(blocks) => {
                let alternative = |block: &Vec<Step>| ast::Alternative { body: self.block(block), repeated: false };
                StatementKind::Choice(blocks.iter().map(alternative).collect())
            }
            Action::Assert(test) => StatementKind::Assert(expr(test)),
            Action::Label(label) => StatementKind::Label(self.label(*label, span)),
            Action::Goto(test, label) => {
                StatementKind::Goto { test: test.as_ref().map(expr), label: self.label(*label, span) }
            }
        }
    }
}
