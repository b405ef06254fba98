//! The types of C, with the sizes that they have on 64-bit Linux.

use std::rc::Rc;

use program::language::Width;

use super::errors::is_among;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Bool,
    Int(Width),
    Pointer(Rc<Type>),
    Reference(Rc<Type>),
    Atomic(Rc<Type>),
    /// A length of 0 is still to come from the initial value.
    Array(Rc<Type>, u32),
    /// An index into the unit's records.
    Record(usize),
    /// A mutex or a spinlock.
    Lock,
    /// `std::lock_guard` and its like.
    Guard,
    /// A thread's handle, which exists only while compiling. A `std::jthread` joins where its scope ends.
    Thread {
        joins: bool,
    },
    /// `auto`
    Inferred,
    /// `typeof`, as an index into the unit's list of such expressions.
    Of(usize),
}

impl Type {
    pub const INT: Type = Type::Int(Width::I32);
    pub const LONG: Type = Type::Int(Width::I64);

    pub fn pointer(self) -> Type {
        Type::Pointer(Rc::new(self))
    }

    pub fn atomic(self) -> Type {
        Type::Atomic(Rc::new(self.plain().clone()))
    }

    /// Without `_Atomic`.
    pub fn plain(&self) -> &Type {
        if let Type::Atomic(inner) = self { inner } else { self }
    }

    /// `None` unless one location or register holds it.
    pub fn width(&self) -> Option<Width> {
        match self.plain() {
            Type::Bool => Some(Width::U8),
            Type::Int(width) => Some(*width),
            Type::Pointer(_) => Some(Width::I64),
            Type::Lock => Some(Width::I32),
            _ => None,
        }
    }

    /// How many pointers, references and arrays it is made of.
    pub fn depth(&self) -> usize {
        match self {
            Type::Pointer(inner) | Type::Reference(inner) | Type::Atomic(inner) | Type::Array(inner, _) => {
                1 + inner.depth()
            }
            _ => 0,
        }
    }

    /// A type that the C library or the kernel has a name for.
    pub fn named(name: &str) -> Option<Type> {
        const INTEGERS: [(&str, Width); 8] = [
            ("int8_t s8 __s8 schar", Width::I8),
            ("uint8_t u8 __u8 uchar", Width::U8),
            ("int16_t s16 __s16", Width::I16),
            ("uint16_t u16 __u16 ushort", Width::U16),
            ("int32_t s32 __s32 atomic_t sig_atomic_t memory_order", Width::I32),
            ("uint32_t u32 __u32 uint", Width::U32),
            ("int64_t s64 __s64 intptr_t ssize_t ptrdiff_t intmax_t atomic64_t atomic_long_t llong", Width::I64),
            ("uint64_t u64 __u64 uintptr_t size_t uintmax_t ulong ullong", Width::U64),
        ];
        let integer = |name| INTEGERS.iter().find(|(names, _)| is_among(name, names)).map(|it| Type::Int(it.1));
        Some(match name {
            "bool" | "_Bool" => Type::Bool,
            "spinlock_t" | "raw_spinlock_t" | "pthread_mutex_t" | "pthread_spinlock_t" | "mtx_t" => Type::Lock,
            "pthread_t" | "thrd_t" => Type::Thread { joins: false },
            "atomic_bool" | "atomic_flag" => Type::Bool.atomic(),
            "atomic_char" => Type::Int(Width::I8).atomic(),
            "atomic_short" => Type::Int(Width::I16).atomic(),
            "atomic_int" => Type::INT.atomic(),
            "atomic_long" => Type::LONG.atomic(),
            _ => return integer(name).or_else(|| integer(name.strip_prefix("atomic_")?).map(Type::atomic)),
        })
    }
}
