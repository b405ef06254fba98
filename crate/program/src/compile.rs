//! From a syntax tree to flat code.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, ProblemCode, Span, nearest};
use crate::limits;
use crate::syntax::ast::{self, Item, Name, StatementKind};

use super::scope::Scope;
use super::{Names, Node, Thread};

pub fn threads(file: &ast::File, errors: &mut Vec<Diagnostic>) -> (Names, Vec<Thread>) {
    let mut scope = Scope::default();
    for array in &file.arrays {
        scope.declare_array(array, errors);
    }
    for record in &file.records {
        scope.declare_record(record, errors);
    }
    let mut threads: Vec<Thread> = Vec::with_capacity(file.threads.len());
    for source in &file.threads {
        if threads.iter().any(|thread| thread.number == source.number) {
            let message = format!("there is already a thread {}", source.number);
            errors.push(
                Diagnostic::new(ProblemCode::Duplicate, source.span, message)
                    .with_hint("give each thread a number of its own"),
            );
        } else {
            threads.push(Compiler::new(&mut scope, source, errors).finish(file, source));
        }
    }
    scope.finish(file, errors).map_or_else(Default::default, |names| (names, threads))
}

/// About how many eight-byte words the expression takes to write.
fn words(expr: &ast::Expr) -> usize {
    let mut words = 0;
    expr.walk(&mut |part| match part {
        ast::Expr::Register(name) | ast::Expr::AddressOf(name) => words += 1 + name.text.len() / 8,
        ast::Expr::Int(_) | ast::Expr::Unary(..) => words += 1,
        _ => {}
    });
    words
}

struct Compiler<'c, 'f> {
    scope: &'c mut Scope<'f>,
    errors: &'c mut Vec<Diagnostic>,
    thread: Thread,
    /// Each label's node, and the loop that counts backward jumps to it.
    labels: FxHashMap<&'f str, (usize, usize)>,
    forward_jumps: Vec<(usize, &'f Name)>,
}

/// A target that is not known yet.
const LATER: usize = 0;

impl<'c, 'f> Compiler<'c, 'f> {
    fn new(scope: &'c mut Scope<'f>, source: &ast::Thread, errors: &'c mut Vec<Diagnostic>) -> Self {
        scope.thread = source.number;
        let room = 2 * source.body.len() + 6;
        let thread = Thread {
            number: source.number,
            span: source.span,
            code: Vec::with_capacity(room),
            spans: Vec::with_capacity(room),
            calls: Vec::new(),
            bulk: Vec::with_capacity(room),
            gaps: Vec::with_capacity(source.body.len() + 1),
            registers: scope.names.registers.len()..0,
            loops: 0,
            last_store: Vec::new(),
            last_fault: None,
            earliest: Vec::new(),
            usage: Default::default(),
        };
        Self { scope, errors, thread, labels: FxHashMap::default(), forward_jumps: Vec::new() }
    }

    fn finish(mut self, file: &'f ast::File, source: &'f ast::Thread) -> Thread {
        self.block(&source.body, None, source.span);
        self.emit(Node::End, source.span);
        for &(at, label) in &self.forward_jumps {
            match self.labels.get(label.text.as_str()) {
                Some(&(target, _)) => self.thread.code[at] = Node::Jump(target),
                None => {
                    let labels = self.labels.keys().copied().take_while(|_| self.errors.len() < limits::ERRORS);
                    let hint = nearest(&label.text, labels).map(|it| format!("did you mean `{it}`?"));
                    let error = Diagnostic::new(
                        ProblemCode::UnknownName,
                        label.span,
                        format!("this thread has no label `{label}`"),
                    );
                    self.errors.push(error.with_hint_if_any(hint));
                }
            }
        }
        for declaration in file.init.iter().filter(|declaration| declaration.name.thread == Some(source.number)) {
            self.scope.declare(declaration, self.errors);
        }
        self.thread.registers.end = self.scope.names.registers.len();
        self.thread
    }

    fn here(&self) -> usize {
        self.thread.code.len()
    }

    fn emit(&mut self, node: Node, span: Span) -> usize {
        self.thread.code.push(node);
        self.thread.spans.push(span);
        self.thread.bulk.push(0);
        self.here() - 1
    }

    fn gap(&mut self, span: Span) {
        self.emit(Node::Gap(self.thread.gaps.len()), span);
        self.thread.gaps.push(Vec::new());
    }

    fn new_loop(&mut self) -> usize {
        self.thread.loops += 1;
        self.thread.loops - 1
    }

    /// A loop's pass counts only once its leading tests hold, so the bound cuts no loop that would have ended.
    fn block(&mut self, block: &'f ast::Block, mut pass: Option<usize>, span: Span) {
        self.gap(span);
        let mut previous_label = None;
        for item in block {
            match item {
                Item::Comments(_) => {}
                Item::Assertion(assertion) => {
                    self.thread.gaps.last_mut().into_iter().for_each(|gap| gap.push(assertion.clone()))
                }
                Item::Statement(statement) => {
                    if !matches!(statement.kind, StatementKind::Op(ast::Op::Assume(_)))
                        && let Some(id) = pass.take()
                    {
                        self.emit(Node::Pass(id), span);
                    }
                    previous_label = self.statement(statement, previous_label);
                    self.gap(statement.span);
                }
            }
        }
        if let Some(id) = pass {
            self.emit(Node::Pass(id), span);
        }
    }

    /// Returns a label's loop, which a label right after it shares: herd7 counts jumps by their target address.
    fn statement(&mut self, statement: &'f ast::Statement, previous_label: Option<usize>) -> Option<usize> {
        let span = statement.span;
        if self.thread.calls_to(self.here()) != statement.calls {
            self.thread.calls.push((self.here(), statement.calls.clone()));
        }
        match &statement.kind {
            StatementKind::Skip => {}
            StatementKind::Op(op) => {
                let node = Node::Do(self.scope.op(op));
                let at = self.emit(node, span);
                op.for_each_expr(&mut |expr| self.thread.bulk[at] += words(expr) / limits::WORDS_PER_EVENT);
            }
            StatementKind::Choice(alternatives) => self.choice(alternatives, span),
            StatementKind::If { test, then, otherwise } => {
                let branch = self.open_branch(test, span);
                self.block(then, None, span);
                let skip = self.emit(Node::Jump(LATER), span);
                self.close_branch(branch);
                otherwise.iter().for_each(|otherwise| self.block(otherwise, None, span));
                self.thread.code[skip] = Node::Jump(self.here());
            }
            StatementKind::While { test, body, closing_test: Some(test_span) } => {
                let id = self.new_loop();
                self.emit(Node::EnterLoop(id), span);
                let head = self.here();
                self.block(body, None, span);
                let branch = self.open_branch(test, *test_span);
                self.emit(Node::Pass(id), *test_span);
                self.emit(Node::Jump(head), *test_span);
                self.close_branch(branch);
            }
            StatementKind::While { test, body, closing_test: None } => {
                let id = self.new_loop();
                self.emit(Node::EnterLoop(id), span);
                let branch = self.open_branch(test, span);
                self.block(body, Some(id), span);
                self.emit(Node::Jump(branch), span);
                self.close_branch(branch);
            }
            StatementKind::Assert(test) => {
                let branch = self.open_branch(test, span);
                let failure = self.emit(Node::Fail, span);
                if let Node::Branch { if_true, if_false, .. } = &mut self.thread.code[branch] {
                    (*if_true, *if_false) = (failure + 1, failure);
                }
            }
            StatementKind::Label(name) => {
                let id = previous_label.unwrap_or_else(|| self.new_loop());
                if self.labels.insert(&name.text, (self.here(), id)).is_some() {
                    self.errors.push(Diagnostic::new(
                        ProblemCode::Duplicate,
                        name.span,
                        format!("this thread already has a label `{name}`"),
                    ));
                }
                return Some(id);
            }
            StatementKind::Goto { test, label } => {
                let branch = test.as_ref().map(|test| self.open_branch(test, span));
                if let Some(&(target, id)) = self.labels.get(label.text.as_str()) {
                    self.emit(Node::Pass(id), span);
                    self.emit(Node::Jump(target), span);
                } else {
                    let jump = self.emit(Node::Jump(LATER), span);
                    self.forward_jumps.push((jump, label));
                }
                branch.into_iter().for_each(|branch| self.close_branch(branch));
            }
        }
        None
    }

    fn open_branch(&mut self, test: &'f ast::Expr, span: Span) -> usize {
        let node = Node::Branch { test: self.scope.expr(test), if_true: self.here() + 1, if_false: LATER };
        let at = self.emit(node, span);
        self.thread.bulk[at] = words(test) / limits::WORDS_PER_EVENT;
        at
    }

    fn close_branch(&mut self, branch: usize) {
        let here = self.here();
        if let Node::Branch { if_false, .. } = &mut self.thread.code[branch] {
            *if_false = here;
        }
    }

    fn choice(&mut self, alternatives: &'f [ast::Alternative], span: Span) {
        if let [only] = alternatives {
            return self.alternative(only, span);
        }
        let choice = self.emit(Node::Jump(LATER), span);
        let (mut starts, mut exits) = (Vec::new(), Vec::new());
        for alternative in alternatives {
            starts.push(self.here());
            self.alternative(alternative, span);
            exits.push(self.emit(Node::Jump(LATER), span));
        }
        self.thread.code[choice] = Node::Choice(starts);
        for exit in exits {
            self.thread.code[exit] = Node::Jump(self.here());
        }
    }

    fn alternative(&mut self, alternative: &'f ast::Alternative, span: Span) {
        if !alternative.repeated {
            return self.block(&alternative.body, None, span);
        }
        let id = self.new_loop();
        self.emit(Node::EnterLoop(id), span);
        let head = self.emit(Node::Jump(LATER), span);
        self.block(&alternative.body, Some(id), span);
        self.emit(Node::Jump(head), span);
        // Leaving comes first, so that searches find the shortest runs first.
        self.thread.code[head] = Node::Choice(vec![self.here(), head + 1]);
    }
}
