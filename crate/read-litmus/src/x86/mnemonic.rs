//! x86's mnemonics, with their conditions and size suffixes.

use program::language::BinaryOp;

use crate::build::Shift;
use crate::code::Expr;
use crate::flags;

pub enum Operation {
    Move,
    /// `MOVZX` and `MOVSX`, with the size of the source if the mnemonic gives it.
    Extend {
        is_signed: bool,
        from: Option<u32>,
    },
    MoveIf(Expr<'static>),
    SetIf(Expr<'static>),
    LoadAddress,
    Arithmetic(BinaryOp),
    /// `ADC` and `SBB`
    WithCarry(BinaryOp),
    /// `CMP` and `TEST`
    Compare(BinaryOp),
    /// `INC` and `DEC`
    Step(BinaryOp),
    Not,
    Negate,
    Multiply,
    Shift(Shift),
    Rotate {
        is_left: bool,
    },
    /// `BT`, and what `BTS`, `BTR` and `BTC` do with the bit.
    BitTest(Option<BinaryOp>),
    Exchange,
    ExchangeAdd,
    CompareExchange,
    Push,
    Pop,
}

impl Operation {
    pub fn may_lock(&self) -> bool {
        use Operation::*;
        matches!(self, Arithmetic(_) | WithCarry(_) | Step(_) | Not | Negate | BitTest(Some(_)))
            || matches!(self, Exchange | ExchangeAdd | CompareExchange)
    }

    /// The fewest and the most operands.
    pub fn operands(&self) -> (usize, usize) {
        use Operation::*;
        match self {
            Step(_) | Not | Negate | SetIf(_) | Push | Pop => (1, 1),
            Shift(_) | Rotate { .. } => (1, 2),
            Multiply => (2, 3),
            _ => (2, 2),
        }
    }
}

/// The test of a condition such as the `ne` of `jne`. herd7 spells `l` and `g` as `lt` and `gt`.
pub fn condition(name: &str) -> Option<Expr<'static>> {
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
        "mov" | "movabs" => Operation::Move,
        "movzx" | "movsx" => Operation::Extend { is_signed: name == "movsx", from: None },
        "movsxd" => Operation::Extend { is_signed: true, from: Some(4) },
        "movzb" | "movzw" | "movsb" | "movsw" | "movsl" => {
            Operation::Extend { is_signed: name.starts_with("movs"), from: suffix_bytes(name) }
        }
        "add" => Operation::Arithmetic(Add),
        "sub" => Operation::Arithmetic(Sub),
        "and" => Operation::Arithmetic(BitAnd),
        "or" => Operation::Arithmetic(BitOr),
        "xor" => Operation::Arithmetic(BitXor),
        "adc" => Operation::WithCarry(Add),
        "sbb" => Operation::WithCarry(Sub),
        "cmp" => Operation::Compare(Sub),
        "test" => Operation::Compare(BitAnd),
        "inc" => Operation::Step(Add),
        "dec" => Operation::Step(Sub),
        "not" => Operation::Not,
        "neg" => Operation::Negate,
        "imul" => Operation::Multiply,
        "shl" | "sal" => Operation::Shift(Shift::Left),
        "shr" => Operation::Shift(Shift::Right),
        "sar" => Operation::Shift(Shift::Arithmetic),
        "rol" | "ror" => Operation::Rotate { is_left: name == "rol" },
        "bt" => Operation::BitTest(None),
        "bts" => Operation::BitTest(Some(BitOr)),
        "btr" => Operation::BitTest(Some(BitAnd)),
        "btc" => Operation::BitTest(Some(BitXor)),
        "lea" => Operation::LoadAddress,
        "xchg" | "uxch" => Operation::Exchange,
        "xadd" => Operation::ExchangeAdd,
        "cmpxchg" => Operation::CompareExchange,
        "push" => Operation::Push,
        "pop" => Operation::Pop,
        _ => match name.strip_prefix("cmov") {
            Some(code) => Operation::MoveIf(condition(code)?),
            None => Operation::SetIf(condition(name.strip_prefix("set")?)?),
        },
    })
}

fn suffix_bytes(name: &str) -> Option<u32> {
    Some(1 << "bwlq".find(name.chars().next_back()?)?)
}

/// The operation of a mnemonic, and the size that its suffix gives.
pub fn sized_operation(name: &str) -> Option<(Operation, Option<u32>)> {
    let sized = || suffix_bytes(name).and_then(|bytes| Some((operation(&name[..name.len() - 1])?, Some(bytes))));
    operation(name).map(|whole| (whole, None)).or_else(sized)
}
