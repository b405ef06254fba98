//! Statements. A loop and a `switch` are written out as tests and jumps.

use machine::{Arithmetic, Comparison, Fence};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::sentence;

use super::state::{NamedLabel, Typer};
use crate::errors::{Parsed, invalid, quoted, unsupported};
use crate::names::Name;
use crate::syntax::tree::{self, Block, Header, Statement, StatementKind};
use crate::typed::types::Type;
use crate::typed::{Category, Expr, ExprKind, Label, Primitive};

/// Where `break` and `continue` lead.
pub struct Exits {
    out: Label,
    next: Option<Label>,
}

pub struct Switch {
    subject: Expr,
    tests: Vec<Expr>,
    default: Option<Label>,
}

pub fn label(label: Label, word: &str, span: Span) -> Expr {
    Expr::effect(ExprKind::Label(label, word.into()), span)
}

fn goto(label: Label, span: Span) -> Expr {
    Expr::effect(ExprKind::Goto(label), span)
}

pub fn goto_if(test: Expr, when: bool, label: Label, span: Span) -> Expr {
    Expr::effect(ExprKind::GotoIf { test: Box::new(test), when, label }, span)
}

impl<'a> Typer<'a> {
    /// `has_end` says whether a fence at its end could run.
    pub fn statements(&mut self, block: &'a Block, has_end: bool) -> Expr {
        let mut steps = Vec::new();
        let mut free_from = 0;
        for statement in &block.statements {
            // The statements of one macro all have its span.
            if block.close.is_some() && statement.span.start >= free_from {
                steps.extend(self.note_gap(statement.span, false));
            }
            free_from = statement.span.end;
            steps.push(self.statement(statement));
        }
        if let Some(close) = block.close.filter(|close| has_end && close.start >= free_from) {
            steps.extend(self.note_gap(close, false));
        }
        Expr::steps(steps, block.close.unwrap_or_default())
    }

    fn statement(&mut self, statement: &'a Statement) -> Expr {
        let frame = self.frame();
        let outer = (frame.loops, frame.blocks, frame.exits.len(), frame.switches.len());
        let code = self.descend(statement.head).and_then(|()| {
            let code = self.statement_of_kind(&statement.kind, statement.head);
            self.rise(code)
        });
        let frame = self.frame();
        (frame.loops, frame.blocks) = (outer.0, outer.1);
        frame.exits.truncate(outer.2);
        frame.switches.truncate(outer.3);
        self.reported(code)
    }

    fn statement_of_kind(&mut self, kind: &'a StatementKind, head: Span) -> Parsed<Expr> {
        if !matches!(kind, StatementKind::Declare(_)) {
            self.frame().blocks += 1;
        }
        match kind {
            StatementKind::Expr(expr) => self.effects(expr),
            StatementKind::Declare(declarations) => {
                let span = (declarations.len() == 1).then_some(head);
                let mut steps = Vec::new();
                for declaration in declarations {
                    let code = self.declaration(declaration, span);
                    steps.push(self.reported(code));
                }
                Ok(Expr::steps(steps, head))
            }
            StatementKind::Block(block) => Ok(self.statements(block, true).scoped()),
            StatementKind::If { header, then, otherwise } => Ok(self.choice(header, then, otherwise.as_deref(), head)),
            StatementKind::Switch { header, body } => self.switch(header, body, head),
            StatementKind::Loop { header, step, body, tests_first } => {
                Ok(self.repetition(header, step.as_ref(), body, *tests_first, head))
            }
            StatementKind::Each { item, range, body } => self.each(item, range, body, head),
            StatementKind::Case(value) => self.case(value.as_ref(), head),
            StatementKind::Break | StatementKind::Continue => {
                let target =
                    |exits: &Exits| if matches!(kind, StatementKind::Break) { Some(exits.out) } else { exits.next };
                let found = self.frame().exits.iter().rev().find_map(target);
                Ok(goto(found.ok_or_else(|| invalid(head, "this is in no loop"))?, head))
            }
            StatementKind::Return(value) => self.return_statement(value.as_ref(), head),
            StatementKind::Goto(name) => Ok(goto(self.label_named(name, head).label, head)),
            StatementKind::Label(name) => {
                let named = self.label_named(name, head);
                if std::mem::replace(&mut named.is_placed, true) {
                    let message = sentence!("this function already has a label {}", quoted(name));
                    return Err(Diagnostic::new(ProblemCode::Duplicate, head, message));
                }
                Ok(label(named.label, name, head))
            }
            StatementKind::CompilerBarrier => Ok(Expr::action(Primitive::Fence(Fence::Compiler), Vec::new(), head)),
        }
    }

    fn label_named(&mut self, name: &Name, span: Span) -> &mut NamedLabel {
        let fresh = NamedLabel { label: self.new_label(), first_use: span, is_placed: false };
        self.frame().labels.entry(name.clone()).or_insert(fresh)
    }

    /// A full expression, for its effects alone.
    fn effects(&mut self, written: &'a tree::Expr) -> Parsed<Expr> {
        let before = self.temporaries;
        let expr = self.expression(written)?;
        let expr = self.discarded(expr)?;
        Ok(self.full(expr, before))
    }

    /// `({ … })`
    pub fn block_with_value(&mut self, block: &'a Block, span: Span) -> Parsed<Expr> {
        if self.frames.len() == 1 {
            return Err(unsupported(span, "a statement outside a function"));
        }
        let (rest, last) = match block.statements.split_last() {
            Some((Statement { kind: StatementKind::Expr(last), .. }, rest)) => (rest, Some(last)),
            _ => (&block.statements[..], None),
        };
        let steps = rest.iter().map(|statement| self.statement(statement)).collect();
        let before = self.temporaries;
        let mut value = last.map_or(Ok(Expr::nothing(span)), |last| self.expression(last))?;
        if !value.ty.is_void() {
            value = self.initialiser(&value.ty.decayed().plain(), value, span)?;
        }
        Ok(self.full(value, before).after(steps).scoped())
    }

    /// The body of an `if` or a loop.
    fn body(&mut self, body: &'a Statement, head: Span) -> Expr {
        let is_written = body.span.start >= head.end || body.span.end <= head.start;
        let mut steps = Vec::new();
        if is_written && !matches!(body.kind, StatementKind::Block(_)) {
            steps.extend(self.note_gap(body.span, true));
        }
        steps.push(self.statement(body));
        Expr::steps(steps, body.span).scoped()
    }

    fn start(&mut self, header: &'a Header) -> Vec<Expr> {
        header.start.iter().map(|start| self.statement(start)).collect()
    }

    /// Adds the variable that the header declares to `steps`, and gives the test. After an error the body is still read.
    fn test(&mut self, header: &'a Header, steps: &mut Vec<Expr>, head: Span) -> Expr {
        if let Some(variable) = &header.variable {
            let code = self.variable(variable, None, variable.span);
            steps.push(self.reported(code));
        }
        let before = self.temporaries;
        let test = header.test.as_ref().map_or(Ok(Expr::int(1, Type::BOOL, head)), |test| self.condition(test));
        let test = self.reported(test);
        self.full(test, before)
    }

    fn choice(
        &mut self,
        header: &'a Header,
        then: &'a Statement,
        otherwise: Option<&'a Statement>,
        head: Span,
    ) -> Expr {
        let mut steps = self.start(header);
        let test = self.test(header, &mut steps, head);
        let [then, otherwise] = [(Some(then), 0), (otherwise, 1)].map(|(side, skipping)| {
            let (sites, gaps) = (self.notes().sites.len(), self.notes().gaps.len());
            let code = side.map_or(Expr::nothing(head), |side| self.body(side, head));
            if test.constant() == Some(skipping) && !self.frame().survey.has_labels {
                self.notes().sites.truncate(sites);
                self.notes().gaps.truncate(gaps);
            }
            code
        });
        // A side that the test never takes stays, as a label may lead into it.
        Expr::effect(ExprKind::Conditional(Box::new([test, then, otherwise])), head).after(steps).scoped()
    }

    fn repetition(
        &mut self,
        header: &'a Header,
        step: Option<&'a tree::Expr>,
        body: &'a Statement,
        tests_first: bool,
        head: Span,
    ) -> Expr {
        let is_once = !tests_first && matches!(header.test, Some(tree::Expr { kind: tree::ExprKind::Int(0, ..), .. }));
        self.frame().loops += usize::from(!is_once);
        let mut steps = self.start(header);
        let [again, next, out] = [(); 3].map(|()| self.new_label());
        let mut pass = Vec::new();
        if tests_first {
            let test = self.test(header, &mut pass, head);
            pass.push(goto_if(test, false, out, head));
        }
        self.frame().exits.push(Exits { out, next: Some(next) });
        pass.extend([self.body(body, head), label(next, "next", head)]);
        self.frame().exits.pop();
        if let Some(step) = step {
            let code = self.effects(step);
            pass.push(self.reported(code));
        }
        let back = if tests_first {
            goto(again, head)
        } else {
            goto_if(self.test(header, &mut pass, head), true, again, head)
        };
        steps.extend([label(again, "again", head), Expr::steps(pass, head).scoped(), back, label(out, "out", head)]);
        Expr::steps(steps, head).scoped()
    }

    fn each(
        &mut self,
        item: &'a tree::Variable,
        range: &'a tree::Expr,
        body: &'a Statement,
        head: Span,
    ) -> Parsed<Expr> {
        self.frame().loops += 1;
        let mut steps = Vec::new();
        let range = self.expression(range)?;
        let range = self.materialised(range)?;
        let range = self.keep(range, &mut steps);
        let (elements, count) = self.elements_of(range)?;
        let count = self.keep(count, &mut steps);
        let counter = self.new_local("".into(), &Type::LONG, false, head);
        let counter = Expr::place(ExprKind::Local(counter), Type::LONG, head);
        let [again, next, out] = [(); 3].map(|()| self.new_label());
        let element = self.element(elements, counter.clone().loaded(), false)?;
        let element = element.clone().same(element.ty, Category::Lvalue);
        let start = self.variable(item, Some(element), item.span)?;
        self.frame().exits.push(Exits { out, next: Some(next) });
        let pass = Expr::steps(vec![start, self.body(body, head)], head).scoped();
        let has_more = counter.clone().loaded().compared(Comparison::Lt, count);
        let following = counter.clone().loaded().arithmetic(Arithmetic::Add, Expr::int(1, Type::LONG, head));
        steps.extend([
            counter.clone().stored(Expr::int(0, Type::LONG, head)),
            label(again, "again", head),
            goto_if(has_more, false, out, head),
            pass,
            label(next, "next", head),
            counter.stored(following),
            goto(again, head),
            label(out, "out", head),
        ]);
        Ok(Expr::steps(steps, head).scoped())
    }

    fn switch(&mut self, header: &'a Header, body: &'a Statement, head: Span) -> Parsed<Expr> {
        let mut steps = self.start(header);
        if let Some(variable) = &header.variable {
            steps.push(self.variable(variable, None, variable.span)?);
        }
        let before = self.temporaries;
        let subject = self.operand(header.test.as_ref().ok_or_else(|| invalid(head, "expected a value"))?)?;
        let ty = subject.ty.promoted();
        let subject = self.full(subject.cast(&ty), before);
        let subject = self.keep(subject, &mut steps);
        let out = self.new_label();
        self.frame().exits.push(Exits { out, next: None });
        self.frame().switches.push(Switch { subject, tests: Vec::new(), default: None });
        let body = self.statement(body);
        if let Some(Switch { tests, default, .. }) = self.frame().switches.pop() {
            steps.extend(tests.into_iter().map(|test| test.at(head)));
            steps.push(goto(default.unwrap_or(out), head));
        }
        steps.extend([body.scoped(), label(out, "out", head)]);
        Ok(Expr::steps(steps, head).scoped())
    }

    fn case(&mut self, value: Option<&'a tree::Expr>, span: Span) -> Parsed<Expr> {
        let value = value.map(|value| self.constant(value, "a `case` whose value")).transpose()?;
        let here = self.new_label();
        let switch = self.frame().switches.last_mut().ok_or_else(|| invalid(span, "this is in no `switch`"))?;
        match value {
            Some((n, ty)) => {
                let value = Expr::int(n, ty, span).cast(&switch.subject.ty);
                switch.tests.push(goto_if(switch.subject.clone().compared(Comparison::Eq, value), true, here, span));
            }
            None => switch.default = Some(here),
        }
        Ok(label(here, "case", span))
    }

    fn return_statement(&mut self, written: Option<&'a tree::Expr>, span: Span) -> Parsed<Expr> {
        let before = self.temporaries;
        let mut value = written.map_or(Ok(Expr::nothing(span)), |written| self.expression(written))?;
        if self.result().is_deduced() {
            let pattern = self.result();
            let result = self.deduce(&pattern, &value)?;
            self.set_result(result);
        }
        let result = self.result();
        if result.is_void() || written.is_none() {
            let code = self.discarded(value)?;
            let value = result.width().map(|_| Box::new(Expr::int(0, result, span)));
            return Ok(Expr::effect(ExprKind::Return(value), span).after(vec![self.full(code, before)]));
        }
        if matches!(value.kind, ExprKind::Bound(slot) if slot == self.frame().result) {
            return Ok(Expr::effect(ExprKind::Return(None), span));
        }
        // A variable that ends here is moved from.
        let is_name = written.is_some_and(|it| matches!(it.without_parentheses().kind, tree::ExprKind::Name { .. }));
        if is_name && result.is_aggregate() && matches!(value.kind, ExprKind::Local(_) | ExprKind::Bound(_)) {
            value = value.moved();
        }
        let value = self.initialiser(&result, value, span)?;
        Ok(self.returned(value, before, span))
    }

    /// The value has the type of the result.
    pub fn returned(&mut self, value: Expr, before: usize, span: Span) -> Expr {
        if value.ty.width().is_some() {
            return Expr::effect(ExprKind::Return(Some(Box::new(self.full(value, before)))), span);
        }
        let place = Expr::place(ExprKind::Bound(self.frame().result), value.ty.clone(), span);
        let code = if value.ty.is_void() { value } else { place.initialised(value, span) };
        Expr::effect(ExprKind::Return(None), span).after(vec![self.full(code, before)])
    }
}
