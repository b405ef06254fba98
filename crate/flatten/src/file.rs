//! Gives the compiled code its names, and ties the claim to them.

use std::cell::RefCell;

use machine::{Kind, Shape};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{self, BinaryOp, Width};
use program::limits;
use program::prose::abridged;
use program::syntax::ast::{self, Item, Name, Observable, StatementKind};
use rustc_hash::FxHashMap;

use super::code::{
    self, Action, Cell, Code, Expr, Label, Object, Part, Register, Step, Thread, Variable, split_address,
};
use super::errors::{Flattened, quoted, unsupported};
use super::expression::cast_int;

/// `file` has the header and the claim.
pub fn complete(mut file: ast::File, code: &Code, text: &str) -> Flattened<ast::File> {
    let mut namer = Namer::new(code, text, code.addresses_fit_any_width);
    if file.claim.is_none() {
        file.locations = Some(namer.all_shown());
    } else {
        file.locations.iter_mut().flatten().try_for_each(|observable| namer.observe(observable).map(drop))?;
    }
    for condition in file.filter.iter_mut().map(|it| &mut it.0).chain(file.claim.iter_mut().map(|it| &mut it.condition))
    {
        namer.condition(condition)?;
    }
    file.threads = code.threads.iter().zip(0..).map(|(thread, number)| namer.thread(thread, number)).collect();
    namer.declare(&mut file);
    Ok(file)
}

/// A register with its thread, or a location.
type Key = (Option<u32>, String);

struct Namer<'l> {
    code: &'l Code,
    text: &'l str,
    has_header: bool,
    /// For each object whose parts are reached through addresses, the bytes from one cell to the next.
    steps: Vec<Option<u32>>,
    is_used: Vec<bool>,
    /// What a final state shows, and at which width.
    observed: FxHashMap<Key, (Span, Option<Width>)>,
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

impl<'l> Namer<'l> {
    fn new(code: &'l Code, text: &'l str, has_header: bool) -> Self {
        let objects = &code.objects;
        let (mut has_address, mut is_used) =
            (vec![false; objects.len()], objects.iter().map(|it| it.was_used).collect::<Vec<_>>());
        let mut note = |part: &Expr| split_address(part).into_iter().for_each(|(object, _)| has_address[object] = true);
        let registers = code.threads.iter().flat_map(|thread| &thread.registers);
        registers
            .flat_map(|it| &it.initial)
            .chain(objects.iter().flat_map(|it| it.initial.values()))
            .for_each(&mut note);
        for thread in &code.threads {
            code::walk(&thread.steps, &mut |action| {
                action.walk_exprs(&mut note);
                if let Action::Do(op) = action
                    && let Some(language::Address::Direct(cell)) = op.access().map(|access| &access.address)
                {
                    is_used[cell.object] = true;
                }
            });
        }
        let step = |(object, &has_address): (&Object, &bool)| {
            let is_array = match code.shapes[object.shape] {
                Shape::Scalar { .. } => false,
                Shape::Array { .. } => true,
                Shape::Record { .. } => has_address,
            };
            let step = object.parts.iter().fold(0, |step, part| greatest_common_divisor(step, part.offset));
            is_array.then_some(step.max(1))
        };
        let steps = objects.iter().zip(&has_address).map(step).collect();
        is_used.iter_mut().zip(has_address).for_each(|(is_used, has_address)| *is_used |= has_address);
        Self { code, text, has_header, steps, is_used, observed: FxHashMap::default() }
    }

    fn location(&self, Cell { object, offset }: Cell) -> String {
        let Object { name, parts, .. } = &self.code.objects[object];
        match self.steps[object] {
            Some(step) => ast::cell_name(name, offset / step),
            None => {
                let part = parts.get(parts.partition_point(|part| part.offset < offset));
                format!("{name}{}", part.map_or("", |part| &part.path))
            }
        }
    }

    fn expr(&self, expr: &Expr, registers: &[Register], span: Span) -> ast::Expr {
        let object = &mut |cell: &Cell| Name::new(&self.code.objects[cell.object].name, span);
        expr.map(&mut |&register| Name::new(&registers[register].name, span), object)
    }

    /// For code that does not say what to show.
    fn all_shown(&mut self) -> Vec<Observable> {
        let mut shown = Vec::new();
        for (thread, number) in self.code.threads.iter().zip(0..) {
            for register in thread.registers.iter().filter(|register| register.is_shown) {
                let name = Name { thread: Some(number), ..Name::new(&register.name, thread.span) };
                shown.push((Observable { name, bracketed: false }, register.width));
            }
        }
        for (object, Object { span, parts, is_shown, .. }) in self.code.objects.iter().enumerate() {
            for Part { offset, width, kind, .. } in parts.iter().filter(|_| *is_shown && self.is_used[object]) {
                let name = Name::new(self.location(Cell { object, offset: *offset }), *span);
                let is_data = !matches!(kind, Kind::Synchroniser | Kind::Handle);
                shown.extend(is_data.then_some((Observable { name, bracketed: true }, Some(*width))));
            }
        }
        shown.iter().for_each(|(observable, width)| self.note(&observable.name, *width));
        shown.into_iter().map(|(observable, _)| observable).collect()
    }

    fn note(&mut self, name: &Name, width: Option<Width>) {
        self.observed.entry((name.thread, name.text.clone())).or_insert((name.span, width));
    }

    /// Turns a name of the text into one of the compiled code, and gives its width.
    fn observe(&mut self, observable: &mut Observable) -> Flattened<Option<Width>> {
        let (Code { threads, objects, objects_by_name, .. }, name) = (self.code, &mut observable.name);
        let variable = match name.thread {
            Some(number) => {
                let missing =
                    || Diagnostic::new(ProblemCode::UnknownName, name.span, format!("there is no thread `P{number}`"));
                let thread =
                    threads.get(number as usize).ok_or_else(|| missing().with_hint("threads are numbered from 0"))?;
                let variable = thread.variables.get(&name.text).copied();
                let is_taken =
                    objects_by_name.contains_key(&name.text) || thread.registers.iter().any(|it| it.name == name.text);
                if variable.is_none() && (is_taken || !self.has_header) {
                    return Err(Diagnostic::new(
                        ProblemCode::UnknownName,
                        name.span,
                        format!("P{number} has no variable {} of its own", quoted(&name.text)),
                    ));
                }
                variable
            }
            None => objects_by_name
                .get(name.text.split(['[', '.']).next().unwrap_or_default())
                .copied()
                .map(Variable::Object),
        };
        let width = match variable {
            Some(Variable::Register(register)) => {
                let register = &threads[name.thread.unwrap_or(0) as usize].registers[register];
                name.text = register.name.clone();
                register.width
            }
            Some(Variable::Object(object)) => {
                let Object { parts, name: own, .. } = &objects[object];
                let written = if name.thread.is_some() { own } else { &name.text };
                let whole = || {
                    unsupported(name.span, &format!("{}, which is no single number or pointer,", quoted(&name.text)))
                };
                let path = written.find(['[', '.']).map_or("", |at| &written[at..]);
                let Part { offset, width, .. } = parts.iter().find(|part| part.path == path).ok_or_else(whole)?;
                (name.thread, name.text) = (None, self.location(Cell { object, offset: *offset }));
                (observable.bracketed, self.is_used[object]) = (true, true);
                Some(*width)
            }
            None if self.has_header && ast::split_cell_name(&name.text).is_none() => None,
            None => {
                return Err(Diagnostic::new(
                    ProblemCode::UnknownName,
                    name.span,
                    format!("the code has no variable {} in memory", quoted(&name.text)),
                ));
            }
        };
        self.note(&observable.name, width);
        Ok(width)
    }

    fn condition(&mut self, condition: &mut ast::Condition) -> Flattened<()> {
        use language::Expr::*;
        match condition {
            Binary(BinaryOp::Eq | BinaryOp::Ne, left, right) => {
                let width = if let Register(left) = &mut **left { self.observe(left)? } else { None };
                match (&mut **right, width) {
                    // As in herd7, a number is compared at the type of the name.
                    (Int(n), Some(width)) => *n = cast_int(width, *n),
                    (right, _) => self.condition(right)?,
                }
            }
            Binary(_, left, right) => self.condition(left).and_then(|()| self.condition(right))?,
            Unary(_, operand) => self.condition(operand)?,
            Register(observable) => drop(self.observe(observable)?),

            AddressOf(name) => match self.code.objects_by_name.get(&name.text) {
                Some(&object) => self.is_used[object] = true,
                None if self.has_header => self.note(name, None),
                None => {
                    return Err(Diagnostic::new(
                        ProblemCode::UnknownName,
                        name.span,
                        format!("the code has no variable {} in memory", quoted(&name.text)),
                    ));
                }
            },
            Int(_) | Call(..) => {}
        }
        Ok(())
    }

    fn thread(&self, thread: &Thread, number: u32) -> ast::Thread {
        let writer = Writer { namer: self, thread, label_names: RefCell::default(), stems: RefCell::default() };
        ast::Thread { heading: Vec::new(), number, span: thread.span, body: writer.block(&thread.steps) }
    }

    /// Where the cells of an array differ in size each has to say so, and so has the padding between them.
    fn sizes_of_cells(&self, object: usize) -> Vec<(Key, (Span, Width))> {
        let Object { span, parts, .. } = &self.code.objects[object];
        let bytes = |part: &Part| part.width.bytes();
        let is_mixed = parts.windows(2).any(|pair| bytes(&pair[0]) != bytes(&pair[1]));
        let Some(step) = self.steps[object].filter(|_| is_mixed) else { return Vec::new() };
        let cell = |offset| {
            let part = parts.binary_search_by_key(&offset, |part| part.offset).ok();
            let width = part.map_or(Width::I8, |at| parts[at].width);
            ((None, self.location(Cell { object, offset })), (*span, width))
        };
        (0..=parts[parts.len() - 1].offset).step_by(step as usize).take(limits::NAMES).map(cell).collect()
    }

    fn declare(mut self, file: &mut ast::File) {
        let mut sized: FxHashMap<Key, _> = FxHashMap::default();
        let mut values: FxHashMap<Key, (Span, &Expr)> = FxHashMap::default();
        for (thread, number) in self.code.threads.iter().zip(0..) {
            let given = thread
                .registers
                .iter()
                .filter_map(|it| Some(((Some(number), it.name.clone()), (thread.span, it.initial.as_ref()?))));
            values.extend(given);
        }
        for (object, Object { name, span, parts, initial, .. }) in self.code.objects.iter().enumerate() {
            if !self.is_used[object] {
                continue;
            }
            if let Some(step) = self.steps[object] {
                let length = 1 + parts.last().map_or(0, |last| last.offset / step);
                file.arrays.push(ast::Array { name: Name::new(name, *span), length, step, width: None });
                sized.extend(self.sizes_of_cells(object));
            }
            values.extend(
                initial.iter().map(|(&offset, value)| ((None, self.location(Cell { object, offset })), (*span, value))),
            );
        }
        values.retain(|_, (_, value)| **value != Expr::Int(0));
        let given = values.iter().map(|(key, &(span, _))| (key.clone(), (span, None)));
        let given = given.chain(sized.iter().map(|(key, &(span, _))| (key.clone(), (span, None))));
        let mut names: Vec<_> =
            given.chain(std::mem::take(&mut self.observed)).collect::<FxHashMap<_, _>>().into_iter().collect();
        // This is the order of a state in herd7's log.
        fn rank((thread, name): &Key) -> (u32, (&str, u32)) {
            (thread.unwrap_or(u32::MAX), ast::split_cell_name(name).unwrap_or((name, 0)))
        }
        names.sort_unstable_by(|a, b| rank(&a.0).cmp(&rank(&b.0)));
        for (key, (span, width)) in names {
            let value = values.get(&key).map(|&(span, value)| self.expr(value, &[], span));
            // Memory holds a narrow number with a sign, and so shows the others right as they are.
            let width = width.filter(|&width| width != width.signed() && (key.0.is_none() || width == Width::U64));
            let width = sized.get(&key).map(|&(_, width)| width).or(width);
            file.init.push(ast::Declaration { name: Name { thread: key.0, text: key.1, span }, width, value });
        }
    }
}

/// Writes one thread.
struct Writer<'w> {
    namer: &'w Namer<'w>,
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
            let has_block = matches!(step.action, Action::If { .. } | Action::While { .. } | Action::Label(_));
            let comment = (!has_block && latest.replace(step.span) != Some(step.span)).then(|| self.excerpt(step.span));
            Item::Statement(ast::Statement { kind: self.statement(step), span: step.span, comment })
        };
        steps.iter().map(item).collect()
    }

    fn excerpt(&self, span: Span) -> String {
        const LONGEST: usize = 100;
        let text: String =
            self.namer.text.get(span.start..span.end).unwrap_or_default().chars().take(4 * LONGEST).collect();
        abridged(&text.split_whitespace().collect::<Vec<_>>().join(" "), LONGEST)
    }

    fn statement(&self, &Step { ref action, span, .. }: &Step) -> StatementKind {
        let (namer, registers) = (self.namer, &self.thread.registers);
        let expr = |expr| namer.expr(expr, registers, span);
        match action {
            Action::Do(op) => {
                let register = &mut |&register: &usize| Name::new(&registers[register].name, span);
                let mut named = op.map(register, &mut |cell| Name::new(&namer.code.objects[cell.object].name, span));
                if let Some((&language::Address::Direct(cell), access)) =
                    op.access().map(|it| &it.address).zip(named.access_mut())
                {
                    access.address = language::Address::Direct(Name::new(namer.location(cell), span));
                }
                StatementKind::Op(named)
            }
            Action::If { test, then, otherwise } => StatementKind::If {
                test: expr(test),
                then: self.block(then),
                otherwise: (!otherwise.is_empty()).then(|| self.block(otherwise)),
            },
            Action::While { test, body } => StatementKind::While { test: expr(test), body: self.block(body) },
            Action::Assert(test) => StatementKind::Assert(expr(test)),
            Action::Label(label) => StatementKind::Label(self.label(*label, span)),
            Action::Goto(test, label) => {
                StatementKind::Goto { test: test.as_ref().map(expr), label: self.label(*label, span) }
            }
        }
    }
}
