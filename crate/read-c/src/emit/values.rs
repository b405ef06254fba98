//! Expressions: the word that each comes to, or the object that it builds.

use machine::{Arithmetic, BlockId, Comparison, Computation, Instruction, Mode, Operand, Terminator};
use program::diagnostic::Span;
use program::language::Width;

use super::Emitter;
use crate::typed::{Expr, ExprKind, Primitive};

pub const NOTHING: Operand = Operand::Int(0);

/// Pointers are compared without a sign.
fn compared_width(operand: &Expr) -> Width {
    if operand.ty.is_integer() { operand.width() } else { Width::U64 }
}

impl<'p> Emitter<'_, 'p> {
    /// Its value, or its address if it is a place.
    pub fn word(&mut self, expr: &'p Expr) -> Operand {
        self.evaluate(expr, None)
    }

    /// A structure or an array that is no place is built at `destination`.
    pub fn evaluate(&mut self, expr: &'p Expr, destination: Option<Operand>) -> Operand {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Int(n) => Operand::Int(*n),
            ExprKind::Function(function) => Operand::Function(*function),
            ExprKind::Global(global) => Operand::Global(*global, 0),
            ExprKind::Local(local) => Operand::Local(*local),
            ExprKind::Bound(slot) => self.slots.get(slot).copied().unwrap_or(NOTHING),
            ExprKind::Bind(slot, value) => {
                let value = self.word(value);
                self.slots.insert(*slot, value);
                NOTHING
            }
            ExprKind::Same(inner) | ExprKind::Known { place: inner, .. } => self.word(inner),
            ExprKind::Member { object, offset, .. } => {
                let base = self.word(object);
                self.offset(base, Operand::Int(1), (*offset).into(), span)
            }
            ExprKind::Element { base, index, stride, bound } => {
                let (base, index) = (self.word(base), self.word(index));
                if let Some(length) = *bound
                    && !matches!(index, Operand::Int(n) if (0..length.into()).contains(&n))
                {
                    self.add(Instruction::CheckIndex { index, length }, span);
                }
                self.offset(base, index, *stride, span)
            }
            ExprKind::Arithmetic(op, sides) => {
                let (left, right) = (self.word(&sides[0]), self.word(&sides[1]));
                self.compute(Computation::Arithmetic(*op, expr.width(), left, right), span)
            }
            ExprKind::Compare(op, sides) => {
                let (left, right) = (self.word(&sides[0]), self.word(&sides[1]));
                self.compute(Computation::Compare(*op, compared_width(&sides[0]), left, right), span)
            }
            ExprKind::Convert(inner) => {
                let value = self.word(inner);
                self.compute(Computation::Convert { from: inner.width(), to: expr.width(), value }, span)
            }
            ExprKind::IsZero(is_zero, inner) => {
                let value = self.word(inner);
                let op = if *is_zero { Comparison::Eq } else { Comparison::Ne };
                self.compute(Computation::Compare(op, compared_width(inner), value, Operand::Int(0)), span)
            }
            ExprKind::Junction(is_or, sides) => self.junction(*is_or, sides, span),
            ExprKind::Conditional(parts) => self.conditional(expr, parts, destination),
            ExprKind::Sequence(steps) => {
                let Some((last, first)) = steps.split_last() else { return NOTHING };
                for step in first {
                    self.word(step);
                }
                self.evaluate(last, destination)
            }
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments, destination),
            ExprKind::Primitive(primitive, operands) => self.primitive(expr, primitive, operands),
            ExprKind::Build(slot, code) => {
                self.slots.insert(*slot, destination.unwrap_or(NOTHING));
                self.word(code)
            }
            ExprKind::Initialise(sides) => {
                let address = self.word(&sides[0]);
                self.evaluate(&sides[1], Some(address))
            }
            _ => self.control(expr, destination),
        }
    }

    fn offset(&mut self, base: Operand, index: Operand, stride: i64, span: Span) -> Operand {
        match (base, index) {
            (Operand::Global(global, offset), Operand::Int(index)) => {
                Operand::Global(global, offset.wrapping_add(index.wrapping_mul(stride)))
            }
            _ => self.compute(Computation::Offset { base, index, stride }, span),
        }
    }

    fn call(&mut self, call: &Expr, callee: &'p Expr, written: &'p [Expr], destination: Option<Operand>) -> Operand {
        let pointees = callee.ty.pointees();
        let callee = self.word(callee);
        let mut arguments = Vec::from_iter(destination);
        for argument in written {
            arguments.push(self.word(argument));
        }
        let target = (call.is_place() || call.ty.width().is_some()).then(|| self.new_temporary());
        self.add(Instruction::Call { target, callee, arguments, pointees }, call.span);
        target.map_or(NOTHING, Operand::Temporary)
    }

    /// Whether it may be evaluated though it is not asked for: it cannot fault, and reads only what has no address.
    fn is_harmless(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Int(_)
            | ExprKind::Function(_)
            | ExprKind::Global(_)
            | ExprKind::Local(_)
            | ExprKind::Bound(_) => true,
            ExprKind::Same(inner)
            | ExprKind::Convert(inner)
            | ExprKind::IsZero(_, inner)
            | ExprKind::Known { place: inner, .. }
            | ExprKind::Member { object: inner, .. } => self.is_harmless(inner),
            ExprKind::Element { base, index, bound, .. } => {
                bound.is_none() && self.is_harmless(base) && self.is_harmless(index)
            }
            ExprKind::Arithmetic(Arithmetic::Div | Arithmetic::Rem, sides) => {
                self.is_harmless(&sides[0]) && sides[1].constant().is_some_and(|divisor| divisor > 0)
            }
            ExprKind::Arithmetic(_, sides) | ExprKind::Compare(_, sides) | ExprKind::Junction(_, sides) => {
                sides.iter().all(|side| self.is_harmless(side))
            }
            ExprKind::Conditional(parts) => parts.iter().all(|part| self.is_harmless(part)),
            ExprKind::Primitive(Primitive::Load(Mode::Plain), operands) => {
                matches!(operands[0].kind, ExprKind::Local(local) if self.function.locals[local].other_uses <= 0)
            }
            _ => false,
        }
    }

    /// `&&` or `||` for its value. It branches only if the right side has more to it than arithmetic.
    fn junction(&mut self, is_or: bool, [left, right]: &'p [Expr; 2], span: Span) -> Operand {
        if self.is_harmless(right) {
            let (left, right) = (self.word(left), self.word(right));
            let op = if is_or { Arithmetic::Or } else { Arithmetic::And };
            return self.compute(Computation::Arithmetic(op, Width::U8, left, right), span);
        }
        let target = self.new_temporary();
        let [undecided, decided, end] = ["then", "otherwise", "end"].map(|label| self.new_block(label));
        let (if_true, if_false) = if is_or { (decided, undecided) } else { (undecided, decided) };
        let outer = self.before_branches;
        self.branch(left, if_true, if_false, left.span);
        self.block = undecided;
        let value = self.word(right);
        self.set(target, value, right.span);
        self.end_block(Terminator::Jump(end), span, decided);
        self.set(target, Operand::Int(is_or.into()), left.span);
        self.end_block(Terminator::Jump(end), span, end);
        self.before_branches = outer;
        Operand::Temporary(target)
    }

    fn conditional(
        &mut self,
        whole: &Expr,
        [test, sides @ ..]: &'p [Expr; 3],
        destination: Option<Operand>,
    ) -> Operand {
        let span = whole.span;
        let has_word = whole.is_place() || whole.ty.width().is_some();
        if has_word && sides.iter().all(|side| self.is_harmless(side)) {
            let test = match &test.kind {
                ExprKind::IsZero(false, inner) => self.word(inner),
                _ => self.word(test),
            };
            let (if_true, if_false) = (self.word(&sides[0]), self.word(&sides[1]));
            return self.compute(Computation::Select { test, if_true, if_false }, span);
        }
        let target = has_word.then(|| self.new_temporary());
        let [then, otherwise, end] = ["then", "otherwise", "end"].map(|label| self.new_block(label));
        let outer = self.before_branches;
        self.branch(test, then, otherwise, if has_word { test.span } else { span });
        for (block, side) in [then, otherwise].into_iter().zip(sides) {
            self.block = block;
            let value = self.evaluate(side, destination);
            if let Some(target) = target {
                self.set(target, value, side.span);
            }
            self.end_block(Terminator::Jump(end), span, end);
        }
        self.before_branches = outer;
        target.map_or(NOTHING, Operand::Temporary)
    }

    /// Ends the block in hand. Each test of the text is one branch.
    pub fn branch(&mut self, test: &'p Expr, if_true: BlockId, if_false: BlockId, span: Span) {
        match &test.kind {
            ExprKind::IsZero(true, inner) => self.branch(inner, if_false, if_true, span),
            ExprKind::IsZero(false, inner) => self.branch(inner, if_true, if_false, span),
            ExprKind::Same(inner) if !inner.is_place() => self.branch(inner, if_true, if_false, span),
            ExprKind::Junction(is_or, sides) => {
                let second = self.new_block("past");
                match is_or {
                    true => self.branch(&sides[0], if_true, second, span),
                    false => self.branch(&sides[0], second, if_false, span),
                }
                self.block = second;
                self.branch(&sides[1], if_true, if_false, span);
            }
            _ => {
                let terminator = match self.word(test) {
                    Operand::Int(0) => Terminator::Jump(if_false),
                    Operand::Int(_) => Terminator::Jump(if_true),
                    test => Terminator::Branch { test, if_true, if_false },
                };
                self.before_branches.get_or_insert(self.block);
                self.end_block(terminator, span, if_true);
            }
        }
    }
}
