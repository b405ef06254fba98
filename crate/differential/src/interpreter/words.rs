//! Arithmetic. It shares no code with the reader or the flattener, which it is there to test.

use machine::{Arithmetic, Comparison};
use program::language::{Update, Width};

use super::Fault;
use super::memory::ObjectId;

#[derive(Clone, Copy, Default)]
pub struct Word {
    pub bits: i64,
    /// The object that it may be used to reach.
    pub origin: Option<ObjectId>,
}

impl Word {
    pub fn of(bits: impl Into<i64>) -> Self {
        Self { bits: bits.into(), origin: None }
    }

    pub fn plus(self, bytes: i64) -> Self {
        Self { bits: self.bits.wrapping_add(bytes), ..self }
    }
}

fn exact(word: Word, width: Width) -> i128 {
    match width {
        Width::I8 => (word.bits as i8).into(),
        Width::U8 => (word.bits as u8).into(),
        Width::I16 => (word.bits as i16).into(),
        Width::U16 => (word.bits as u16).into(),
        Width::I32 => (word.bits as i32).into(),
        Width::U32 => (word.bits as u32).into(),
        Width::I64 => word.bits.into(),
        Width::U64 => (word.bits as u64).into(),
    }
}

pub fn narrowed(word: Word, width: Width) -> Word {
    Word { bits: exact(word, width) as i64, origin: word.origin.filter(|_| width.bytes() == 8) }
}

/// The machine promises that an operand has its instruction's width already.
pub fn operand(word: Word, width: Width) -> Result<i128, Fault> {
    let value = exact(word, width);
    if value as i64 == word.bits { Ok(value) } else { Err(Fault::NotExtended) }
}

pub fn arithmetic(operation: Arithmetic, width: Width, left: Word, right: Word) -> Result<Word, Fault> {
    let is_shift = matches!(operation, Arithmetic::Shl | Arithmetic::Shr);
    let a = operand(left, width)?;
    let b = if is_shift { right.bits.into() } else { operand(right, width)? };
    let result = match operation {
        Arithmetic::Div | Arithmetic::Rem if b == 0 => return Err(Fault::DivisionByZero),
        _ if is_shift && !(0..8 * i128::from(width.bytes())).contains(&b) => return Err(Fault::Shift),
        Arithmetic::Add => a + b,
        Arithmetic::Sub => a - b,
        Arithmetic::Mul => a.wrapping_mul(b),
        Arithmetic::Div => a / b,
        Arithmetic::Rem => a % b,
        Arithmetic::Shl => a << b,
        Arithmetic::Shr => a >> b,
        Arithmetic::And => a & b,
        Arithmetic::Or => a | b,
        Arithmetic::Xor => a ^ b,
    };
    Ok(narrowed(Word { bits: result as i64, origin: left.origin.xor(right.origin) }, width))
}

pub fn compared(comparison: Comparison, width: Width, left: Word, right: Word) -> Result<Word, Fault> {
    let order = operand(left, width)?.cmp(&operand(right, width)?);
    Ok(Word::of(match comparison {
        Comparison::Eq => order.is_eq(),
        Comparison::Ne => order.is_ne(),
        Comparison::Lt => order.is_lt(),
        Comparison::Le => order.is_le(),
        Comparison::Gt => order.is_gt(),
        Comparison::Ge => order.is_ge(),
    }))
}

pub fn updated(update: Update, width: Width, old: Word, operand: Word) -> Word {
    let signed = |word: &Word| exact(*word, width.signed());
    let unsigned = |word: &Word| exact(*word, width.unsigned());
    let bits = match update {
        Update::Swap => return operand,
        Update::Min => return std::cmp::min_by_key(old, operand, signed),
        Update::Max => return std::cmp::max_by_key(old, operand, signed),
        Update::MinUnsigned => return std::cmp::min_by_key(old, operand, unsigned),
        Update::MaxUnsigned => return std::cmp::max_by_key(old, operand, unsigned),
        Update::Add => old.bits.wrapping_add(operand.bits),
        Update::And => old.bits & operand.bits,
        Update::Clear => old.bits & !operand.bits,
        Update::Or => old.bits | operand.bits,
        Update::Xor => old.bits ^ operand.bits,
    };
    Word { bits, ..old }
}
