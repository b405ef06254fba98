//! What a register or a location can hold.

/// A location, as an index into its program's list of locations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loc(pub u32);

impl Loc {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Addresses stay symbolic, as in herd7, so no integer ever equals one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Int(i64),
    Address { location: Loc, offset: i64 },
}

impl Value {
    pub const ZERO: Value = Value::Int(0);

    pub fn address_of(location: Loc) -> Value {
        Value::Address { location, offset: 0 }
    }

    #[inline]
    pub fn is_true(self) -> bool {
        self != Value::ZERO
    }

    #[inline]
    pub fn int(self) -> Result<i64, Fault> {
        match self {
            Value::Int(n) => Ok(n),
            Value::Address { .. } => Err(Fault::AddressArithmetic),
        }
    }

    /// The location that an access through this value touches.
    pub fn location(self) -> Result<Loc, Fault> {
        match self {
            Value::Address { location, offset: 0 } => Ok(location),
            Value::Address { .. } => Err(Fault::InsideLocation),
            Value::Int(_) => Err(Fault::NotAnAddress),
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Value::Int(truth.into())
    }
}

/// Why a statement has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Fault {
    #[error("division by zero")]
    DivisionByZero,
    #[error("arithmetic on an address, whose number litflow does not model")]
    AddressArithmetic,
    #[error("an access through a value that is not the address of a location")]
    NotAnAddress,
    #[error("an access at an offset from a location that is no array, or between two cells of one")]
    InsideLocation,
    #[error("a mixed-size access, which litflow does not model: it is not to just one member of its record")]
    MixedSizes,
    #[error("an access outside its array")]
    OutsideArray,
    #[error("code that no run may come to, such as the end of a function that has to return a value")]
    Unreachable,
    #[error("a comparison that depends on an address's number, which litflow does not model")]
    OrderOfAddresses,
}

/// The size of an access or of a declared name, and how it extends to 64 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Width {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    #[default]
    I64,
    U64,
}

impl Width {
    pub const ALL: [Width; 8] =
        [Width::I8, Width::U8, Width::I16, Width::U16, Width::I32, Width::U32, Width::I64, Width::U64];

    pub fn name(self) -> &'static str {
        ["i8", "u8", "i16", "u16", "i32", "u32", "i64", "u64"][self as usize]
    }

    pub fn named(name: &str) -> Option<Width> {
        Self::ALL.into_iter().find(|width| width.name() == name)
    }

    #[inline]
    pub fn bytes(self) -> u32 {
        1 << (self as u32 / 2)
    }

    #[inline]
    pub fn signed(self) -> Width {
        Self::ALL[self as usize & !1]
    }

    pub fn unsigned(self) -> Width {
        Self::ALL[self as usize | 1]
    }

    /// Keeps the low bytes and extends them. An address fits every width.
    #[inline]
    pub fn cast(self, value: Value) -> Value {
        let Value::Int(n) = value else { return value };
        let spare = 64 - 8 * self.bytes();
        Value::Int(if self == self.signed() { n << spare >> spare } else { ((n as u64) << spare >> spare) as i64 })
    }

    /// What memory holds after a store of this width. One form for both signs keeps equal bits equal.
    pub fn stored(self, value: Value) -> Value {
        self.signed().cast(value)
    }
}
