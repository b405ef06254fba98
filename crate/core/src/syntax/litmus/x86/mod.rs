//! x86 and x86-64: mnemonics, prefixes, jumps and fences.

mod operand;
mod operation;

use super::architecture::Architecture;
use super::code::{Action, Code, Expr, Op, Reg, Shift, Step};
use super::cursor::Token;
use super::errors::{Parsed, feature};
use super::flags;
use super::reader::{Reader, no_instruction};
use crate::diagnostic::Diagnostic;
use crate::language::{BinaryOp, Fence, Kinds};
use operand::Operand;
use operation::{Instruction, Operation};

const REFUSED: [(&str, &str); 7] = [
    ("div* idiv*", feature::DIVISION),
    ("movnt*", "non-temporal accesses"),
    ("clflush* clwb", "cache flushes or persistent memory"),
    ("movd movsd movdq* movap* movup*", feature::VECTORS),
    ("call* ret*", feature::CODE_ADDRESSES),
    ("push* pop*", "the stack"),
    ("cmpxchg8b cmpxchg16b", feature::PAIRS),
];

const SUGGESTED: &str =
    "mov movl movq add sub and or xor inc dec cmp test jmp je jne xchg xadd cmpxchg lock mfence lfence sfence nop";

/// The test of a condition such as the `ne` of `jne`. herd7 spells `l` and `g` as `lt` and `gt`.
fn condition(name: &str) -> Option<Expr<'static>> {
    Some(match name {
        "e" | "z" => flags::any(flags::ZERO),
        "b" | "c" => flags::any(flags::CARRY),
        "be" => flags::any(flags::CARRY | flags::ZERO),
        "s" => flags::any(flags::NEGATIVE),
        "o" => flags::any(flags::OVERFLOW),
        "l" | "lt" => flags::less(),
        "le" => flags::less_or_equal(),
        "a" => condition("be")?.negated(),
        "ae" => condition("b")?.negated(),
        "g" | "gt" => condition("le")?.negated(),
        "ge" => condition("l")?.negated(),
        _ => condition(name.strip_prefix('n').filter(|rest| !rest.starts_with('n'))?)?.negated(),
    })
}

fn operation(name: &str) -> Option<Operation> {
    use BinaryOp::*;
    Some(match name {
        "mov" => Operation::Move,
        "add" => Operation::Arithmetic(Add),
        "sub" => Operation::Arithmetic(Sub),
        "and" => Operation::Arithmetic(BitAnd),
        "or" => Operation::Arithmetic(BitOr),
        "xor" => Operation::Arithmetic(BitXor),
        "cmp" => Operation::Compare(Sub),
        "test" => Operation::Compare(BitAnd),
        "inc" => Operation::Step(Add),
        "dec" => Operation::Step(Sub),
        "not" => Operation::Not,
        "neg" => Operation::Negate,
        "shl" | "sal" => Operation::Shift(Shift::Left),
        "shr" => Operation::Shift(Shift::Right),
        "sar" => Operation::Shift(Shift::Arithmetic),
        "lea" => Operation::LoadAddress,
        "xchg" | "uxch" => Operation::Exchange,
        "xadd" => Operation::ExchangeAdd,
        "cmpxchg" => Operation::CompareExchange,
        _ => match name.strip_prefix("cmov") {
            Some(code) => Operation::MoveIf(condition(code)?),
            None => Operation::SetIf(condition(name.strip_prefix("set")?)?),
        },
    })
}

/// The operation of a mnemonic, and the size that its suffix gives.
fn sized_operation(name: &str) -> Option<(Operation, Option<u32>)> {
    let sized = |&(suffix, bytes): &(char, u32)| Some((operation(name.strip_suffix(suffix)?)?, Some(bytes)));
    operation(name)
        .map(|whole| (whole, None))
        .or_else(|| [('b', 1), ('w', 2), ('l', 4), ('q', 8)].iter().find_map(sized))
}

impl<'t> Reader<'t> {
    pub(super) fn x86_instruction(&mut self, first: Token<'t>, code: &mut Code<'t>) -> Parsed<()> {
        let locked = first.text.eq_ignore_ascii_case("lock");
        let mut mnemonic = first;
        if locked {
            self.cursor.eat(";");
            mnemonic = self.cursor.word("an instruction after `LOCK`")?;
        }
        let name = mnemonic.text.to_ascii_lowercase();
        let Some((operation, suffix)) = sized_operation(&name) else {
            self.x86_control(mnemonic, &name, code)?;
            return if locked { Err(self.cannot_lock(first)) } else { Ok(()) };
        };
        let (destination, source) = self.x86_operands(&operation)?;
        let register_bytes = [&destination, &source].into_iter().find_map(|operand| match operand {
            Operand::Register(part) => Some(part.bytes),
            _ => None,
        });
        let bytes = match (&operation, &destination) {
            (Operation::SetIf(_), Operand::Memory(_)) if self.architecture == Architecture::X86_64 => Some(1),
            (Operation::Shift(_), Operand::Memory(_)) => suffix,
            _ => suffix.or(register_bytes).or((self.architecture == Architecture::X86).then_some(4)),
        };
        if locked && !(operation.may_lock() && matches!(destination, Operand::Memory(_))) {
            return Err(self.cannot_lock(first));
        }
        let bytes = bytes.map(|bytes| bytes.min(self.x86_word_bytes()));
        let instruction = Instruction { operation, destination, source, bytes, locked };
        self.x86_emit(instruction, code).map_err(|message| Diagnostic::new(self.cursor.since(first.span), message))
    }

    fn cannot_lock(&self, lock: Token) -> Diagnostic {
        Diagnostic::new(self.cursor.since(lock.span), "`LOCK` cannot prefix this instruction")
            .with_hint("it applies to `ADD`, `SUB`, `AND`, `OR`, `XOR`, `NOT`, `INC`, `DEC`, `XCHG`, `XADD` and `CMPXCHG` on memory")
    }

    /// The instructions that compute nothing.
    fn x86_control(&mut self, mnemonic: Token<'t>, name: &str, code: &mut Code<'t>) -> Parsed<()> {
        let fence = |before, after| Op::Fence(Fence::Order { before, after });
        match name {
            "nop" | "pause" | "endbr64" => {}
            "nopl" | "nopw" => {
                while !matches!(self.cursor.token.text, "|" | ";" | "") {
                    self.cursor.advance();
                }
            }
            "mfence" => code.op(Op::Fence(Fence::FULL)),
            "lfence" => code.op(fence(Kinds::Loads, Kinds::Both)),
            "sfence" => code.op(fence(Kinds::Stores, Kinds::Stores)),
            "jmp" => code.goto(None, self.label()?),
            _ => {
                let test = name.strip_prefix('j').and_then(condition);
                let test = test.ok_or_else(|| no_instruction(mnemonic, &REFUSED, SUGGESTED))?;
                code.goto(Some(test), self.label()?);
            }
        }
        Ok(())
    }

    /// The destination and the source. An instruction with one operand has the source 1.
    fn x86_operands(&mut self, operation: &Operation) -> Parsed<(Operand<'t>, Operand<'t>)> {
        let first = self.x86_operand()?;
        if matches!(operation, Operation::Step(_) | Operation::Not | Operation::Negate | Operation::SetIf(_)) {
            return Ok((first, Operand::Immediate(1)));
        }
        self.comma()?;
        let second = self.x86_operand()?;
        let (destination, source) =
            if self.architecture == Architecture::X86 { (first, second) } else { (second, first) };
        // herd7 writes some of these the other way round. Their memory operand has only one possible role.
        let swapped = match operation {
            Operation::Exchange | Operation::CompareExchange => matches!(source, Operand::Memory(_)),
            Operation::MoveIf(_) => matches!(destination, Operand::Memory(_)),
            _ => false,
        };
        Ok(if swapped { (source, destination) } else { (destination, source) })
    }
}

/// Nearly every instruction sets the flags, and few are followed by a reader. Leaves out the idle assignments.
pub fn drop_unread_flags(steps: &mut Vec<Step>) {
    let reads_flags = |step: &Step| {
        let mut found = false;
        step.action.for_each_source(&mut |register| found |= register == Reg::FLAGS);
        found
    };
    let sets_flags = |step: &Step| step.action.target() == Some(Reg::FLAGS);
    let ever_read = steps.iter().any(|step| reads_flags(step) && !sets_flags(step));
    let mut live = false;
    let mut kept: Vec<Step> = Vec::with_capacity(steps.len());
    for step in steps.drain(..).rev() {
        if sets_flags(&step) && !live {
            // The instruction's text moves to its next step, or stays on a `skip`.
            match kept.last_mut().filter(|next| next.span == step.span) {
                Some(next) => next.instruction = step.instruction,
                None if step.instruction.is_some() => kept.push(Step { action: Action::Skip, ..step }),
                None => {}
            }
            continue;
        }
        live = reads_flags(&step)
            || if let Action::Goto(..) = step.action { ever_read } else { live && !sets_flags(&step) };
        kept.push(step);
    }
    steps.extend(kept.into_iter().rev());
}
