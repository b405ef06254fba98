//! Turns the addresses that compilers build, from parts, anchors and the stack pointer, into names of locations.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{Address, BinaryOp, Fence, Function, Update};

use crate::build::operands_mut;
use crate::code::{Action, Expr, Note, Op, Reg, Step, Symbol};
use crate::errors::{Parsed, feature, quoted, unmodelled};
use crate::listing::Variables;

use super::held::{Held, Registers, address_of, before_each, evaluate};
use super::slots::Slots;

const APART: &str =
    "if these are separate variables, compile with `-fno-section-anchors` (GCC) or `-mno-global-merge` (Clang)";

pub fn settle<'t>(
    steps: &mut [Step<'t>],
    start: &Registers<'t>,
    variables: Option<&Variables<'t>>,
    slots: &mut Slots<'t>,
) -> Parsed<()> {
    let before = before_each(steps, start);
    let words = steps.iter().zip(&before).filter_map(|(step, held)| {
        match address_of(&step.action.op()?.access()?.address, held.as_ref()?) {
            Held::Word(symbol) => Some(symbol),
            _ => None,
        }
    });
    let advanced = steps.iter().filter_map(|step| match step.action.op()? {
        Op::Assign { target, value: Expr::Binary(BinaryOp::Add, ..) } => Some(*target),
        _ => None,
    });
    let advanced = advanced.fold(0, |all, register| all | 1 << register.index());
    let words: Vec<Symbol> = words.collect();
    let mut measured = Vec::new();
    for (step, held) in steps.iter().zip(&before).filter(|_| !words.is_empty()) {
        let Some(held) = held else { continue };
        step.action.for_each_expr(&mut |expr| expr.walk(&mut |part| measured.extend(measured_by(part, held))));
    }
    let mut settler = Settler { words, measured, advanced, variables, slots, span: Span::default() };
    let mut instruction = String::new();
    for at in 0..steps.len() {
        let Some(mut held) = before[at] else { continue };
        let is_whole_instruction = steps.get(at + 1).is_none_or(|next| next.span != steps[at].span);
        let step = &mut steps[at];
        settler.span = step.span;
        step.instruction.iter().for_each(|text| instruction.clone_from(text));
        if is_whole_instruction && is_fence_on_stack(&step.action, &held) {
            step.action = Action::Op(Op::Fence(Fence::FULL));
        }
        settler.complete_address(step, &mut held)?;
        settler.step(step, &held, &instruction)?;
    }
    Ok(())
}

/// The address whose place in its word this works out, as `address & 3` and `address << 3` do.
fn measured_by<'t>(expr: &Expr<'t>, held: &Registers<'t>) -> Option<Symbol<'t>> {
    let Expr::Binary(BinaryOp::BitAnd | BinaryOp::Shl, address, amount) = expr else { return None };
    match (evaluate(address, held), &**amount) {
        (Held::Address(symbol), Expr::Int(3)) => Some(symbol),
        _ => None,
    }
}

/// x86 has no cheaper full fence than a locked instruction that changes nothing, on memory of the thread's own.
fn is_fence_on_stack<'t>(action: &Action<'t>, held: &Registers<'t>) -> bool {
    let Some(Op::Update { target: Some(Reg::SCRATCH), access, update, operand: Expr::Int(0) }) = action.op() else {
        return false;
    };
    matches!(update, Update::Add | Update::Or | Update::Xor)
        && matches!(address_of(&access.address, held), Held::Stack(_))
}

struct Settler<'s, 't> {
    variables: Option<&'s Variables<'t>>,
    slots: &'s mut Slots<'t>,
    /// The bytes and half-words that the thread accesses through the word around them.
    words: Vec<Symbol<'t>>,
    /// The addresses whose place in their word the thread works out. It knows that of the others.
    measured: Vec<Symbol<'t>>,
    /// The registers that get a sum, as a pointer that walks an array does. A bit for each.
    advanced: u64,
    span: Span,
}

impl<'t> Settler<'_, 't> {
    fn locate(&self, symbol: Symbol<'t>) -> Symbol<'t> {
        self.variables.map_or(symbol, |variables| variables.locate(symbol))
    }

    fn position_in_word(&self, symbol: Symbol<'t>) -> i64 {
        match self.variables {
            _ if self.measured.contains(&symbol) => 0,
            Some(variables) => variables.position_in_word(symbol),
            None => symbol.offset & 3,
        }
    }

    fn unpaired(&self) -> Diagnostic {
        Diagnostic::new(ProblemCode::Unsupported, self.span, "this uses one part of an address without the other")
            .with_hint("`adrp` goes with `:lo12:`, and `%hi` with `%lo`, for the same name and on every path")
    }

    /// Checks that the low part of an address meets its high part.
    fn complete_address(&self, step: &mut Step<'t>, held: &mut Registers<'t>) -> Parsed<()> {
        let (base, named) = match step.note {
            Some(Note::Low { base, symbol }) => (base, Some(symbol)),
            Some(Note::LowOfBase(base)) => (base, None),
            _ => return Ok(()),
        };
        let Some(&Held::High { of, through_got }) = held.get(base.index()) else { return Err(self.unpaired()) };
        match (named, &step.action) {
            (Some(name), _) if name == of.name => {}
            (None, &Action::Op(Op::Load { target: Some(target), .. })) if through_got => {
                step.action = Action::Op(Op::Assign { target, value: of.address() });
            }
            (None, _) if !through_got => held[base.index()] = Held::Address(of),
            _ => return Err(self.unpaired()),
        }
        step.note = None;
        Ok(())
    }

    fn step(&mut self, step: &mut Step<'t>, held: &Registers<'t>, instruction: &str) -> Parsed<()> {
        if let Action::Op(Op::Assign { value, .. }) = &mut step.action
            && let Held::High { of, .. } = evaluate(value, held)
        {
            *value = of.address();
        }
        let mut place = None;
        if let Some(access) = step.action.access_mut() {
            let (address, bytes) = (address_of(&access.address, held), access.width.bytes());
            place = self.location(address)?;
            match (address, place) {
                (Held::Word(symbol), _) => step.note = Some(Note::WholeWord(self.position_in_word(symbol) as u32)),
                (Held::Stack(offset), _) => self.slots.note_access(offset, bytes, self.span),
                (_, Some(Symbol { name, offset: 0 })) => self.check_size(name, bytes, instruction)?,
                _ => {}
            }
        }
        step.action.exprs_mut().into_iter().try_for_each(|expr| self.expr(expr, held))?;
        if let (Some(access), Some(Symbol { name, offset: 0 })) = (step.action.access_mut(), place) {
            access.address = Address::Direct(name);
        }
        Ok(())
    }

    fn check_size(&self, name: &str, bytes: u32, instruction: &str) -> Parsed<()> {
        match self.variables.and_then(|variables| variables.size(name)) {
            Some(size) if size < bytes.into() => Err(unmodelled(self.span, instruction, feature::MIXED_SIZES)
                .with_hint(format!("it accesses more than the {size} bytes of `{}`; {APART}", quoted(name)))),
            _ => Ok(()),
        }
    }

    fn location(&mut self, held: Held<'t>) -> Parsed<Option<Symbol<'t>>> {
        Ok(match held {
            Held::Address(symbol) | Held::Word(symbol) => Some(self.locate(symbol)),
            Held::Stack(offset) => Some(Symbol { name: self.slots.name(offset, self.span)?, offset: 0 }),
            Held::High { .. } | Held::Partial => return Err(self.unpaired()),
            Held::Number(_) | Held::Indexed(_) | Held::Unknown => None,
        })
    }

    /// Behind an anchor, the end of one variable is the start of the next. A walking pointer equals it as either.
    fn meet_end(&self, pointer: &Expr<'t>, bound: &mut Expr<'t>, held: &Registers<'t>) -> bool {
        let (&Expr::Register(register), Held::Address(address)) = (pointer, evaluate(bound, held)) else {
            return false;
        };
        let walks = self.advanced >> register.index() & 1 == 1
            && matches!(held[register.index()], Held::Unknown | Held::Indexed(_));
        let Some(end) = self.variables.and_then(|it| it.as_end(address)).filter(|_| walks) else { return false };
        let is_at_end = Expr::binary(BinaryOp::Eq, pointer.clone(), end.address());
        *bound = Expr::Call(Function::Select, vec![is_at_end, end.address(), self.locate(address).address()]);
        true
    }

    fn expr(&mut self, expr: &mut Expr<'t>, held: &Registers<'t>) -> Parsed<()> {
        match evaluate(expr, held) {
            Held::Word(symbol) if !self.words.contains(&symbol) => {}
            value => {
                if let Some(symbol) = self.location(value)? {
                    *expr = symbol.address();
                    return Ok(());
                }
            }
        }
        if let Expr::Binary(BinaryOp::Eq | BinaryOp::Ne, ..) | Expr::Call(Function::SubFlags64, _) = expr
            && let [left, right] = &mut operands_mut(expr)[..]
            && (self.meet_end(left, right, held) || self.meet_end(right, left, held))
        {
            return Ok(());
        }
        // An index may be added to an anchor first, and the distance to its array last.
        if let Expr::Binary(BinaryOp::Add, base, distance) = expr
            && let (Held::Indexed(anchor), Held::Number(n)) = (evaluate(base, held), evaluate(distance, held))
            && let (from, to) = (self.locate(anchor), self.locate(anchor.plus(n)))
            && from.name != to.name
        {
            self.expr(base, held)?;
            let index = Expr::binary(BinaryOp::Sub, (**base).clone(), Expr::AddressOf(from.name));
            *expr = Expr::binary(BinaryOp::Add, to.plus(from.offset.wrapping_neg()).address(), index);
            return Ok(());
        }
        // Code that works out a byte's place in its word is right for any place, so it gets the first.
        if measured_by(expr, held).is_some_and(|symbol| self.words.contains(&symbol)) {
            *expr = Expr::Int(0);
        }
        operands_mut(expr).into_iter().try_for_each(|operand| self.expr(operand, held))
    }
}
