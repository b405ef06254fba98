//! The operators and functions of expressions. Arithmetic is on signed 64-bit integers, and wraps.

use super::value::{Fault, Value, Width};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Mul,
    Div,
    Rem,
    Add,
    Sub,
    Shl,
    Shr,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
}

/// What machine instructions need beyond C's operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// `i32(e)`, `u8(e)` and so on.
    Cast(Width),
    /// `select(c, a, b)`, which depends on all three.
    Select,
    LessUnsigned,
    ShiftRightUnsigned,
    /// The condition flags of `a - b` at 32 or 64 bits: N is 8, Z is 4, C (no borrow) is 2 and V is 1.
    /// For addresses whose order is not known, only Z has a meaning.
    SubFlags32,
    SubFlags64,
    /// The same for `a + b`; C is the carry.
    AddFlags32,
    AddFlags64,
    ReverseBits,
    ReverseBytes,
    /// As `SubFlags32` and `SubFlags64`, but it is a fault if the order is not known.
    OrderFlags32,
    OrderFlags64,
    /// The upper half of the unsigned 128-bit product.
    MultiplyHighUnsigned,
    /// All ones if the divisor is 0.
    DivideUnsigned,
    LeadingZeros,
    CountOnes,
    /// `index(i, n)` is `i`, and a fault unless `0 <= i < n`.
    Index,
    /// `unreachable(c)` is 0, and a fault if `c` holds.
    Unreachable,
}

impl UnaryOp {
    pub fn apply(self, operand: Value) -> Result<Value, Fault> {
        Ok(match self {
            UnaryOp::Not => (!operand.is_true()).into(),
            UnaryOp::Negate => Value::Int(operand.int()?.wrapping_neg()),
            UnaryOp::Complement => Value::Int(!operand.int()?),
        })
    }
}

/// Each variable starts at a multiple of this, so an address's low bits are those of its offset, and can hold a tag.
const ALIGNMENT: i64 = 16;

fn is_tag(bits: i64) -> bool {
    (0..ALIGNMENT).contains(&bits)
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        self.opposite().is_some()
    }

    /// The comparison that holds exactly when this one does not.
    pub fn opposite(self) -> Option<BinaryOp> {
        use BinaryOp::*;
        [(Eq, Ne), (Ne, Eq), (Lt, Ge), (Ge, Lt), (Gt, Le), (Le, Gt)]
            .iter()
            .find(|pair| pair.0 == self)
            .map(|pair| pair.1)
    }

    /// The result, if the left operand settles it as in C's `&&` and `||`.
    #[inline]
    pub fn short_circuit(self, left: Value) -> Option<Value> {
        match self {
            BinaryOp::And if !left.is_true() => Some(false.into()),
            BinaryOp::Or if left.is_true() => Some(true.into()),
            _ => None,
        }
    }

    pub fn apply(self, left: Value, right: Value) -> Result<Value, Fault> {
        use BinaryOp::*;
        let (Value::Int(a), Value::Int(b)) = (left, right) else { return self.apply_to_address(left, right) };
        Ok(Value::Int(match self {
            Div | Rem if b == 0 => return Err(Fault::DivisionByZero),
            Mul => a.wrapping_mul(b),
            Div => a.wrapping_div(b),
            Rem => a.wrapping_rem(b),
            Add => a.wrapping_add(b),
            Sub => a.wrapping_sub(b),
            Shl => a.wrapping_shl(b as u32),
            Shr => a.wrapping_shr(b as u32),
            Lt => (a < b).into(),
            Le => (a <= b).into(),
            Gt => (a > b).into(),
            Ge => (a >= b).into(),
            Eq => (a == b).into(),
            Ne => (a != b).into(),
            BitAnd => a & b,
            BitXor => a ^ b,
            BitOr => a | b,
            And => (a != 0 && b != 0).into(),
            Or => (a != 0 || b != 0).into(),
        }))
    }

    /// The operations whose result is the same wherever the locations lie.
    fn apply_to_address(self, left: Value, right: Value) -> Result<Value, Fault> {
        use BinaryOp::*;
        use Value::{Address, Int};
        Ok(match (self, left, right) {
            (Eq, ..) => (left == right).into(),
            (Ne, ..) => (left != right).into(),
            (And, ..) => (left.is_true() && right.is_true()).into(),
            (Or, ..) => (left.is_true() || right.is_true()).into(),
            (Add, Address { location, offset }, Int(n)) | (Add, Int(n), Address { location, offset }) => {
                Address { location, offset: offset.wrapping_add(n) }
            }
            (Sub, Address { location, offset }, Int(n)) => Address { location, offset: offset.wrapping_sub(n) },
            (Sub | Lt | Le | Gt | Ge, Address { location, offset: a }, Address { location: other, offset: b })
                if location == other =>
            {
                self.apply(Int(a), Int(b))?
            }
            (Lt | Le | Gt | Ge, ..) => comparable(left, right).and_then(|(a, b)| self.apply(Int(a), Int(b)))?,
            (BitXor, ..) if left == right => Value::ZERO,
            (BitAnd | BitOr, ..) if left == right => left,
            (BitAnd | Mul, Int(0), _) | (BitAnd | Mul, _, Int(0)) => Value::ZERO,
            (BitOr | BitXor, Int(0), address) | (BitOr | BitXor | Shl | Shr, address, Int(0)) => address,
            (BitOr | BitXor, Address { location, offset }, Int(tag))
            | (BitOr | BitXor, Int(tag), Address { location, offset })
                if is_tag(tag) =>
            {
                Address { location, offset: self.apply(Int(offset), Int(tag))?.int()? }
            }
            (BitAnd, Address { location, offset }, Int(mask)) | (BitAnd, Int(mask), Address { location, offset })
                if is_tag(!mask) =>
            {
                Address { location, offset: offset & mask }
            }
            (BitAnd, Address { offset, .. }, Int(mask)) | (BitAnd, Int(mask), Address { offset, .. })
                if is_tag(mask) =>
            {
                Int(offset & mask)
            }
            (Rem, Address { offset, .. }, Int(divisor @ 1..)) if ALIGNMENT % divisor == 0 => {
                Int(offset.rem_euclid(divisor))
            }
            _ => return Err(Fault::AddressArithmetic),
        })
    }
}

impl Function {
    const NAMED: [(&'static str, Function); 17] = [
        ("select", Function::Select),
        ("ltu", Function::LessUnsigned),
        ("shru", Function::ShiftRightUnsigned),
        ("cmp32", Function::SubFlags32),
        ("cmp64", Function::SubFlags64),
        ("ord32", Function::OrderFlags32),
        ("ord64", Function::OrderFlags64),
        ("cmn32", Function::AddFlags32),
        ("cmn64", Function::AddFlags64),
        ("rbit", Function::ReverseBits),
        ("rev", Function::ReverseBytes),
        ("mulhu", Function::MultiplyHighUnsigned),
        ("divu", Function::DivideUnsigned),
        ("clz", Function::LeadingZeros),
        ("popcount", Function::CountOnes),
        ("index", Function::Index),
        ("unreachable", Function::Unreachable),
    ];

    pub fn named(name: &str) -> Option<Function> {
        let listed = || Self::NAMED.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
        Width::named(name).map(Function::Cast).or_else(listed)
    }

    pub fn name(self) -> &'static str {
        match self {
            Function::Cast(width) => width.name(),
            _ => Self::NAMED.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0),
        }
    }

    pub fn arity(self) -> usize {
        match self {
            Function::Cast(_) | Function::ReverseBits | Function::ReverseBytes => 1,
            Function::LeadingZeros | Function::CountOnes | Function::Unreachable => 1,
            Function::Select => 3,
            _ => 2,
        }
    }

    /// Arguments past the function's arity are ignored.
    pub fn apply(self, [a, b, c]: [Value; 3]) -> Result<Value, Fault> {
        Ok(match self {
            Function::Cast(width) => width.cast(a),
            Function::Select if a.is_true() => b,
            Function::Select => c,
            Function::LessUnsigned => comparable(a, b).map(|(a, b)| (a as u64) < b as u64)?.into(),
            Function::ShiftRightUnsigned => Value::Int((a.int()? as u64).wrapping_shr(b.int()? as u32) as i64),
            Function::SubFlags32 => subtraction_flags(a, b, 32).unwrap_or(flags(false, a == b, true, false)),
            Function::SubFlags64 => subtraction_flags(a, b, 0).unwrap_or(flags(false, a == b, true, false)),
            Function::OrderFlags32 => subtraction_flags(a, b, 32)?,
            Function::OrderFlags64 => subtraction_flags(a, b, 0)?,
            Function::AddFlags32 => addition_flags(a, b, 32)?,
            Function::AddFlags64 => addition_flags(a, b, 0)?,
            Function::ReverseBits => Value::Int(a.int()?.reverse_bits()),
            Function::ReverseBytes => Value::Int(a.int()?.swap_bytes()),
            Function::MultiplyHighUnsigned => {
                let product = u128::from(a.int()? as u64) * u128::from(b.int()? as u64);
                Value::Int((product >> 64) as i64)
            }
            Function::DivideUnsigned => {
                Value::Int((a.int()? as u64).checked_div(b.int()? as u64).unwrap_or(u64::MAX) as i64)
            }
            Function::LeadingZeros => Value::Int(a.int()?.leading_zeros().into()),
            Function::CountOnes => Value::Int(a.int()?.count_ones().into()),
            Function::Index if (0..b.int()?).contains(&a.int()?) => a,
            Function::Index => return Err(Fault::OutsideArray),
            Function::Unreachable if a.is_true() => return Err(Fault::Unreachable),
            Function::Unreachable => Value::ZERO,
        })
    }
}

/// Numbers that compare as `a` and `b` do wherever the locations lie, if there are any. No location lies in the page
/// on either side of 0, so a pointer can be tested for null.
fn comparable(a: Value, b: Value) -> Result<(i64, i64), Fault> {
    const PAGE: i64 = 1 << 12;
    const FAR: i64 = 1 << 28;
    let stand_in = |value| match value {
        Value::Int(n) if (-PAGE..PAGE).contains(&n) => Ok(n),
        Value::Address { offset, .. } if (-PAGE..FAR).contains(&offset) => Ok(FAR + offset),
        _ => Err(Fault::OrderOfAddresses),
    };
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => Ok((a, b)),
        (Value::Address { location, .. }, Value::Address { location: other, .. }) if location != other => {
            Err(Fault::OrderOfAddresses)
        }
        _ => Ok((stand_in(a)?, stand_in(b)?)),
    }
}

/// Shifting narrow operands to the top of the word gives them the flags of their own width.
fn subtraction_flags(a: Value, b: Value, shift: u32) -> Result<Value, Fault> {
    let (a, b) = comparable(a, b).map(|(a, b)| (a << shift, b << shift))?;
    let (result, overflow) = a.overflowing_sub(b);
    Ok(flags(result < 0, result == 0, a as u64 >= b as u64, overflow))
}

fn addition_flags(a: Value, b: Value, shift: u32) -> Result<Value, Fault> {
    a.int().or(b.int())?;
    let (a, b) = comparable(a, b).map(|(a, b)| (a << shift, b << shift))?;
    let (result, overflow) = a.overflowing_add(b);
    Ok(flags(result < 0, result == 0, (a as u64).overflowing_add(b as u64).1, overflow))
}

fn flags(negative: bool, zero: bool, carry: bool, overflow: bool) -> Value {
    Value::Int([negative, zero, carry, overflow].iter().fold(0, |bits, &flag| bits << 1 | i64::from(flag)))
}
