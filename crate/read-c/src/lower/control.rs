//! Statements. Each test of the text is one branch, and there is no other.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{BinaryOp, UnaryOp};

use crate::arithmetic::{Value, folded, opposite};
use crate::code::{Action, Expr, Label};
use crate::errors::{Parsed, quoted, unsupported};
use crate::sites::Gap;
use crate::tree::{self, Block, Declaration, ExprKind, Loop, Name, Statement, StatementKind};
use crate::types::Type;

use super::builder::{Exits, Place, Term};
use super::state::Lowering;

/// Whether the test takes more than one branch.
fn is_compound(test: &tree::Expr) -> bool {
    match &test.kind {
        ExprKind::Unary(UnaryOp::Not, operand) => is_compound(operand),
        kind => matches!(kind, ExprKind::Binary(BinaryOp::And | BinaryOp::Or, _)),
    }
}

impl Lowering<'_> {
    pub fn statement(&mut self, statement: &Statement) -> Parsed<()> {
        let (taken, head) = (self.thread.taken.len(), statement.head);
        self.deeper(head, |this| match &statement.kind {
            StatementKind::Empty => Ok(()),
            StatementKind::Expr(expr) => this.effects(expr),
            StatementKind::Declare(all) => {
                all.iter().try_for_each(|it| this.declare(it, if all.len() == 1 { head } else { it.span }))
            }
            StatementKind::Block(block) => {
                this.note_gaps(block, true);
                this.scope(|this| block.statements.iter().try_for_each(|statement| this.statement(statement)))
            }
            StatementKind::If { test, then, otherwise } => this.choice(test, then, otherwise.as_deref(), head),
            StatementKind::Loop(repetition) => this.scope(|this| this.repetition(repetition, head)),
            StatementKind::Each { item, range, body } => this.each(item, range, body, head),
            StatementKind::Switch { subject, body } => this.scope(|this| this.switch(subject, body, head)),
            StatementKind::Case(_) => Err(unsupported(head, "a `case` that is not right inside its `switch`")),
            StatementKind::Break | StatementKind::Continue => {
                this.leave(matches!(statement.kind, StatementKind::Break), head)
            }
            StatementKind::Return(value) => this.early_return(value.as_ref(), head),
            StatementKind::Goto(name) => {
                this.label_named(name, false, head).and_then(|it| this.jump_if(Expr::Int(1), it, head))
            }
            StatementKind::Label(name) => this.label_named(name, true, head).and_then(|it| this.place_label(it, head)),
        })?;
        if !matches!(statement.kind, StatementKind::Declare(_)) {
            self.thread.release(taken);
        }
        Ok(())
    }

    pub fn note_gaps(&mut self, block: &Block, has_end: bool) {
        let Some(close) = block.close else { return };
        let mut free_from = 0;
        for before in block.statements.iter().map(|statement| statement.span).chain(has_end.then_some(close)) {
            // The statements of one macro all have its span.
            if before.start >= free_from {
                self.out.sites.gaps.push(Gap { before, needs_braces: false });
            }
            free_from = before.end;
        }
    }

    /// The body of an `if` or a loop.
    fn body(&mut self, body: &Statement, head: Span) -> Parsed<()> {
        let is_written = body.span.start >= head.end || body.span.end <= head.start;
        if is_written && !matches!(body.kind, StatementKind::Block(_)) {
            self.out.sites.gaps.push(Gap { before: body.span, needs_braces: true });
        }
        self.scope(|this| this.statement(body))
    }

    /// `({ … })`
    pub fn block_with_value(&mut self, block: &Block) -> Parsed<Term> {
        if self.thread.frames.is_empty() {
            return Err(unsupported(block.close.unwrap_or_default(), "a statement outside a function"));
        }
        self.scope(|this| {
            let Some((last, rest)) = block.statements.split_last() else { return Ok(Term::Nothing) };
            rest.iter().try_for_each(|statement| this.statement(statement))?;
            let StatementKind::Expr(expr) = &last.kind else { return this.statement(last).map(|()| Term::Nothing) };
            match this.term(expr)? {
                term @ Term::Place(_) => this.value(term, expr.span).map(Term::Value),
                term => Ok(term),
            }
        })
    }

    /// Jumps if the test's truth is `when`.
    fn branch(&mut self, test: &tree::Expr, when: bool, target: Label, span: Span) -> Parsed<()> {
        self.deeper(span, |this| match &test.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => this.branch(operand, !when, target, span),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), sides) => {
                let (settles, past) = (*op == BinaryOp::Or, this.thread.label("past"));
                this.branch(&sides[0], settles, if settles == when { target } else { past }, span)?;
                this.branch(&sides[1], when, target, span)?;
                this.place_label(past, span)
            }
            _ => {
                let test = this.condition(test)?;
                this.jump_if(if when { test } else { opposite(test) }, target, span)
            }
        })
    }

    fn choice(&mut self, test: &tree::Expr, then: &Statement, otherwise: Option<&Statement>, head: Span) -> Parsed<()> {
        let taken = self.thread.taken.len();
        let second = |this: &mut Self| otherwise.map_or(Ok(()), |otherwise| this.body(otherwise, head));
        if is_compound(test) {
            let (other, end) = (self.thread.label("otherwise"), self.thread.label("end"));
            return self.uncertain(|this| {
                this.branch(test, false, other, head)?;
                this.thread.release(taken);
                this.body(then, head)?;
                this.jump_if(Expr::Int(1), end, head)?;
                this.place_label(other, head)?;
                second(this)?;
                this.place_label(end, head)
            });
        }
        let test = self.condition(test)?;
        self.thread.release(taken);
        match test {
            Expr::Int(n) if !self.frame().closure.function.has_labels => {
                if n != 0 {
                    self.body(then, head)
                } else {
                    second(self)
                }
            }
            _ => {
                let (then, otherwise) = (self.apart(|this| this.body(then, head))?.0, self.apart(second)?.0);
                self.emit(Action::If { test, then, otherwise }, head)
            }
        }
    }

    fn repetition(&mut self, repetition: &Loop, head: Span) -> Parsed<()> {
        let Loop { start, test, body, tests_first, has_exit, .. } = repetition;
        if !tests_first && !has_exit && matches!(test, Some(tree::Expr { kind: ExprKind::Int(0, _), .. })) {
            return self.body(body, head);
        }
        self.thread.loops += 1;
        start.iter().try_for_each(|start| self.statement(start))?;
        if !self.write_out(repetition, head)? {
            self.thread.real_loops += 1;
            self.uncertain(|this| this.real_loop(repetition, head))?;
            self.thread.real_loops -= 1;
        }
        self.thread.loops -= 1;
        Ok(())
    }

    /// In `main`, compiles the passes of a `for` one by one for as long as its test is a constant, so that it can start
    /// threads. Says whether the loop has ended.
    fn write_out(&mut self, repetition: &Loop, head: Span) -> Parsed<bool> {
        const MOST_PASSES: usize = 256;
        let Loop { test: Some(test), step: Some(step), body, has_exit: false, .. } = repetition else {
            return Ok(false);
        };
        for _ in 0..MOST_PASSES {
            if !self.thread.is_main || !self.thread.is_straight() || self.frame().closure.function.has_labels {
                break;
            }
            let (true, Expr::Int(n)) = self.on_trial(|this| this.condition(test))? else { break };
            if n == 0 {
                return Ok(true);
            }
            self.body(body, head)?;
            self.effects(step)?;
        }
        Ok(false)
    }

    fn real_loop(&mut self, Loop { test, step, body, tests_first, .. }: &Loop, head: Span) -> Parsed<()> {
        let [again, next, out] = ["again", "next", "out"].map(|name| self.thread.label(name));
        let taken = self.thread.taken.len();
        let pass = |this: &mut Self| {
            this.thread.release(taken);
            let exits = Exits { out, next: Some(next), outer_cleanups: this.thread.cleanups.len() };
            this.frame().exits.push(exits);
            this.body(body, head)?;
            this.frame().exits.pop();
            this.place_label(next, head)?;
            step.iter().try_for_each(|step| this.effects(step))
        };
        self.place_label(again, head)?;
        match test {
            Some(test) if !tests_first => pass(self).and_then(|()| self.branch(test, true, again, head))?,
            Some(test) if !is_compound(test) => {
                let length = self.thread.code.steps.len();
                let test = self.condition(test)?;
                if self.thread.code.steps.len() == length && !matches!(test, Expr::Int(_)) {
                    let (body, ()) = self.apart(pass)?;
                    self.emit(Action::While { test, body }, head)?;
                } else {
                    self.jump_if(opposite(test), out, head)?;
                    pass(self).and_then(|()| self.jump_if(Expr::Int(1), again, head))?;
                }
            }
            _ => {
                test.iter().try_for_each(|test| self.branch(test, false, out, head))?;
                pass(self).and_then(|()| self.jump_if(Expr::Int(1), again, head))?;
            }
        }
        self.place_label(out, head)
    }

    fn each(&mut self, item: &Declaration, range: &tree::Expr, body: &Statement, head: Span) -> Parsed<()> {
        let Place::Memory(address, Type::Array(element, length)) = self.place_of(range)? else {
            return Err(unsupported(range.span, "a `for` over anything but an array or a vector of threads"));
        };
        let (size, taken) = (self.size(&element, range.span)?, self.thread.taken.len());
        self.thread.loops += 1;
        for index in 0..length {
            let address = folded(BinaryOp::Add, address.clone(), Expr::Int((index * size).into()));
            let place = Place::Memory(address, Type::clone(&element));
            if matches!(*element, Type::Thread { .. }) && self.handle(place.clone(), head).is_err() {
                continue;
            }
            self.scope(|this| {
                let term = this.bound(&item.name, item.id, &item.ty, Term::Place(place), item.span)?;
                this.thread.names.push((item.name.clone(), term));
                this.body(body, head)
            })?;
            self.thread.release(taken);
        }
        self.thread.loops -= 1;
        Ok(())
    }

    fn switch(&mut self, subject: &tree::Expr, body: &Block, head: Span) -> Parsed<()> {
        let (subject, out) = (self.evaluate(subject)?, self.thread.label("out"));
        self.uncertain(|this| {
            let (mut labels, mut default) = (Vec::new(), out);
            for statement in &body.statements {
                let StatementKind::Case(case) = statement.kind else { continue };
                let label = this.thread.label("case");
                labels.push(label);
                match case {
                    Some(n) => {
                        let test = this.combine(BinaryOp::Eq, subject.clone(), Value::int(n), head)?.expr;
                        this.jump_if(test, label, head)?;
                    }
                    None => default = label,
                }
            }
            this.jump_if(Expr::Int(1), default, head)?;
            let exits = Exits { out, next: None, outer_cleanups: this.thread.cleanups.len() };
            this.frame().exits.push(exits);
            this.note_gaps(body, true);
            let mut labels = labels.into_iter();
            for statement in &body.statements {
                match statement.kind {
                    StatementKind::Case(_) => this.place_label(labels.next().unwrap_or(out), statement.span)?,
                    _ => this.statement(statement)?,
                }
            }
            if this.thread.cleanups.len() > exits.outer_cleanups {
                return Err(unsupported(head, "a guard right inside a `switch`"));
            }
            this.frame().exits.pop();
            this.place_label(out, head)
        })
    }

    fn leave(&mut self, is_break: bool, span: Span) -> Parsed<()> {
        let target = |exits: &Exits| Some((if is_break { exits.out } else { exits.next? }, exits.outer_cleanups));
        let found = self.frame().exits.iter().rev().find_map(target);
        let (label, kept) = found.ok_or_else(|| Diagnostic::new(ProblemCode::Invalid, span, "this is in no loop"))?;
        self.clean_up(kept)?;
        self.jump_if(Expr::Int(1), label, span)
    }

    fn early_return(&mut self, value: Option<&tree::Expr>, span: Span) -> Parsed<()> {
        if let Some(value) = value {
            self.returned(value, false, span)?;
        }
        self.thread.lose_track();
        let frame = self.frame();
        (frame.has_returned, frame.has_jumped) = (true, true);
        let (exit, kept) = (frame.exit, frame.outer_cleanups);
        self.clean_up(kept)?;
        self.jump_if(Expr::Int(1), exit, span)
    }

    fn label_named(&mut self, name: &Name, is_placed: bool, span: Span) -> Parsed<Label> {
        if self.thread.cleanups.len() > self.frame().outer_cleanups {
            return Err(unsupported(span, "`goto` or a label in the scope of a guard"));
        }
        self.thread.lose_track();
        let fresh = self.thread.label(name);
        self.frame().has_jumped = true;
        let (label, _, was_placed) = self.frame().labels.entry(name.clone()).or_insert((fresh, span, false));
        if is_placed && std::mem::replace(was_placed, true) {
            return Err(Diagnostic::new(
                ProblemCode::Duplicate,
                span,
                format!("this function already has a label {}", quoted(name)),
            ));
        }
        Ok(*label)
    }
}
