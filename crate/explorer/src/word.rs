//! Values while a program runs, and their arithmetic.

use machine::{Arithmetic, Comparison};
use program::language::{Update, Width};

use crate::Fault;
use crate::objects::ObjectId;

/// The promises, still unfulfilled, that something depends on: a bit for each.
pub type Taint = u16;

/// The object that a pointer may be used to reach.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Origin(u32);

impl Origin {
    pub const NONE: Self = Self(0);
    const PRIVATE: u32 = 1 << 31;

    pub fn of_shared(object: ObjectId) -> Self {
        Self(object.raw() + 1)
    }

    pub fn of_private(index: usize) -> Self {
        Self(Self::PRIVATE | index as u32)
    }

    pub fn shared(self) -> Option<ObjectId> {
        (self.0 != 0 && self.0 < Self::PRIVATE).then(|| ObjectId::from_raw(self.0 - 1))
    }

    /// Its index among the thread's own objects.
    pub fn private(self) -> Option<usize> {
        (self.0 >= Self::PRIVATE).then(|| (self.0 - Self::PRIVATE) as usize)
    }

    pub fn raw(self) -> u32 {
        self.0
    }
}

/// All private objects have one address, and differ in their origins. So equal threads are in equal states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word {
    pub bits: i64,
    pub origin: Origin,
    /// A bit for each byte that nothing has written.
    pub unwritten: u8,
    pub taint: Taint,
}

/// Why a computation has no result.
pub enum Obstacle {
    Fault(Fault),
    /// The result depends on the address of this private object, which has none of its own.
    NeedsAddress(usize),
}

impl From<Fault> for Obstacle {
    fn from(fault: Fault) -> Self {
        Obstacle::Fault(fault)
    }
}

/// A pointer that moves less far than this still points into, or just beside, its object.
const NEAR: u64 = 1 << 24;

impl Word {
    pub const ZERO: Self = Self::int(0);
    pub const UNWRITTEN: Self = Self { unwritten: u8::MAX, ..Self::ZERO };

    pub const fn int(bits: i64) -> Self {
        Self { bits, origin: Origin::NONE, unwritten: 0, taint: 0 }
    }

    pub fn tainted(self, taint: Taint) -> Self {
        Self { taint: self.taint | taint, ..self }
    }

    pub fn untainted(self) -> Self {
        Self { taint: 0, ..self }
    }

    /// Anything but a copy is a use.
    pub fn used(self) -> Result<Self, Fault> {
        if self.unwritten == 0 { Ok(self) } else { Err(Fault::Unwritten) }
    }

    pub fn extended(self, width: Width) -> Self {
        let spare = 64 - 8 * width.bytes();
        let bits = match width == width.signed() {
            true => self.bits << spare >> spare,
            false => (self.bits.cast_unsigned() << spare >> spare).cast_signed(),
        };
        Self { bits, unwritten: self.unwritten & u8::MAX >> (8 - width.bytes()), ..self }
    }

    /// Some of its bytes, with no sign. Memory holds values in this form.
    pub fn part(self, offset: u32, size: u32) -> Self {
        let bits = self.bits.cast_unsigned() >> (8 * offset) & u64::MAX >> (64 - 8 * size);
        Self { bits: bits.cast_signed(), unwritten: self.unwritten >> offset & u8::MAX >> (8 - size), ..self }
    }

    /// With a part that follows its first `offset` bytes.
    pub fn followed_by(self, offset: u32, part: Word) -> Self {
        Self {
            bits: self.bits | part.bits << (8 * offset),
            origin: if offset == 0 || self.origin == part.origin { part.origin } else { Origin::NONE },
            unwritten: self.unwritten | part.unwritten << offset,
            taint: self.taint | part.taint,
        }
    }

    pub fn converted(self, to: Width) -> Result<Self, Obstacle> {
        let result = self.extended(to);
        if result.bits == self.bits {
            return Ok(result);
        }
        self.needs_no_address()?;
        Ok(Self { origin: Origin::NONE, ..result })
    }

    pub fn needs_no_address(self) -> Result<Self, Obstacle> {
        self.origin.private().map_or(Ok(self), |index| Err(Obstacle::NeedsAddress(index)))
    }

    pub fn moved(self, bytes: i64) -> Self {
        Self { bits: self.bits.wrapping_add(bytes), ..self }
    }
}

pub fn arithmetic(operation: Arithmetic, width: Width, left: Word, right: Word) -> Result<Word, Obstacle> {
    let (a, b) = (left.used()?.bits, right.used()?.bits);
    let (unsigned_a, unsigned_b) = (a.cast_unsigned(), b.cast_unsigned());
    let is_signed = width == width.signed();
    let bits = match operation {
        Arithmetic::Div | Arithmetic::Rem if b == 0 => return Err(Fault::DivisionByZero.into()),
        Arithmetic::Add => a.wrapping_add(b),
        Arithmetic::Sub => a.wrapping_sub(b),
        Arithmetic::Mul => a.wrapping_mul(b),
        Arithmetic::Div if is_signed => a.wrapping_div(b),
        Arithmetic::Rem if is_signed => a.wrapping_rem(b),
        Arithmetic::Shr if is_signed => a.wrapping_shr(b as u32),
        Arithmetic::Div => (unsigned_a / unsigned_b).cast_signed(),
        Arithmetic::Rem => (unsigned_a % unsigned_b).cast_signed(),
        Arithmetic::Shr => unsigned_a.wrapping_shr(b as u32).cast_signed(),
        Arithmetic::Shl => a.wrapping_shl(b as u32),
        Arithmetic::And => a & b,
        Arithmetic::Or => a | b,
        Arithmetic::Xor => a ^ b,
    };
    let result = Word::int(bits).tainted(left.taint | right.taint).extended(width);
    if left.origin == Origin::NONE && right.origin == Origin::NONE {
        return Ok(result);
    }
    Ok(Word { origin: origin_of(operation, left, right, result.bits)?, ..result })
}

/// A pointer stays one while it moves or has its low bits changed. A shared object can be found by its address too.
fn origin_of(operation: Arithmetic, left: Word, right: Word, result: i64) -> Result<Origin, Obstacle> {
    use Arithmetic::{Add, And, Or, Sub, Xor};
    let (pointer, other) = if left.origin == Origin::NONE { (right, left) } else { (left, right) };
    let is_alone = other.origin == Origin::NONE;
    if is_alone && matches!(operation, Add | Sub | And | Or | Xor) && result.abs_diff(pointer.bits) < NEAR {
        return Ok(pointer.origin);
    }
    let is_distance = operation == Sub && left.origin == right.origin;
    let is_low_bits = operation == And && is_alone && other.bits.cast_unsigned() < NEAR;
    if !is_distance && !is_low_bits {
        left.needs_no_address()?;
        right.needs_no_address()?;
    }
    Ok(Origin::NONE)
}

pub fn compared(comparison: Comparison, width: Width, left: Word, right: Word) -> Result<Word, Fault> {
    let (a, b) = (left.used()?.bits, right.used()?.bits);
    let mut order = if width == Width::U64 { a.cast_unsigned().cmp(&b.cast_unsigned()) } else { a.cmp(&b) };
    if let (Some(first), Some(second)) = (left.origin.private(), right.origin.private()) {
        order = first.cmp(&second).then(order);
    }
    let holds = match comparison {
        Comparison::Eq => order.is_eq(),
        Comparison::Ne => order.is_ne(),
        Comparison::Lt => order.is_lt(),
        Comparison::Le => order.is_le(),
        Comparison::Gt => order.is_gt(),
        Comparison::Ge => order.is_ge(),
    };
    Ok(Word::int(holds.into()).tainted(left.taint | right.taint))
}

/// What an update writes. It has the taint of the operand alone.
pub fn updated(update: Update, width: Width, old: Word, operand: Word) -> Word {
    let signed = |word: &Word| word.extended(width.signed()).bits;
    let unsigned = |word: &Word| word.extended(width.unsigned()).bits.cast_unsigned();
    let changed = |bits| Word { bits, ..old };
    let new = match update {
        Update::Swap => operand,
        Update::Min => std::cmp::min_by_key(old, operand, signed),
        Update::Max => std::cmp::max_by_key(old, operand, signed),
        Update::MinUnsigned => std::cmp::min_by_key(old, operand, unsigned),
        Update::MaxUnsigned => std::cmp::max_by_key(old, operand, unsigned),
        Update::Add => changed(old.bits.wrapping_add(operand.bits)),
        Update::And => changed(old.bits & operand.bits),
        Update::Clear => changed(old.bits & !operand.bits),
        Update::Or => changed(old.bits | operand.bits),
        Update::Xor => changed(old.bits ^ operand.bits),
    };
    let origin = if new.bits.abs_diff(old.bits) < NEAR || update == Update::Swap { new.origin } else { Origin::NONE };
    Word { origin, taint: operand.taint, ..new }.part(0, width.bytes())
}
