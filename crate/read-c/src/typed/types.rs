//! The types of C and C++, with the sizes that they have on 64-bit Linux.

use std::rc::Rc;

use index_vec::IndexVec;
use program::language::Width;

use crate::names::{Name, ScopeId, SymbolId};
pub use crate::syntax::tree::Integer;

index_vec::define_index_type! { pub struct RecordId = u32; }

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub kind: Kind,
    pub is_const: bool,
    pub is_volatile: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Void,
    Bool,
    Int(Width, Integer),
    Enumeration(Enumeration),
    /// That of `nullptr`.
    Null,
    Pointer(Rc<Type>),
    /// With whether it is `&&`. No expression has this type, but for the address that a reference is bound to.
    Reference(Rc<Type>, bool),
    /// A length of 0 is unknown.
    Array(Rc<Type>, u32),
    Function(Rc<Signature>),
    Record(RecordId),
    Atomic(Rc<Type>),
    Synchroniser(Synchroniser),
    /// `pthread_t`
    Handle,
    /// A stream or a duration, which only output and sleeping take.
    Opaque,
    /// `auto`, or a class of the library whose arguments follow from its initial value.
    Deduced(Option<Name>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enumeration {
    pub symbol: SymbolId,
    pub width: Width,
    /// The width in which it computes.
    pub promoted: Width,
    pub is_scoped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Synchroniser {
    Mutex,
    Spinlock,
    Condition,
    Once,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub result: Type,
    pub parameters: Vec<Type>,
}

impl Type {
    /// They are unknown unless this is a function, or points to one.
    pub fn pointees(&self) -> machine::Pointees {
        let size_of_pointee = |parameter: &Type| match &parameter.kind {
            Kind::Pointer(pointee) => pointee.width().map(Width::bytes).filter(|&bytes| bytes > 1),
            _ => None,
        };
        match &self.kind {
            Kind::Pointer(pointee) => pointee.pointees(),
            Kind::Function(signature) => machine::Pointees(signature.parameters.iter().map(size_of_pointee).collect()),
            _ => machine::Pointees::default(),
        }
    }
}

#[derive(Default)]
pub struct Record {
    pub name: Name,
    /// Where its members are declared, if the text declares it.
    pub scope: Option<ScopeId>,
    pub library: Option<Class>,
    pub fields: Vec<Field>,
    pub is_union: bool,
    pub is_complete: bool,
    pub size: u32,
    pub alignment: u32,
    /// How many records and arrays lie inside one another in it.
    pub depth: usize,
    /// Making a copy of it, or assigning one, takes more than its bytes.
    pub copies_by_code: bool,
    pub has_destructor: bool,
    /// It is an anonymous member of that record, at that index.
    pub host: Option<(RecordId, usize)>,
}

#[derive(Clone)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub offset: u32,
    pub is_mutable: bool,
}

/// A class of the library. It is a record whose member functions are built in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    /// It has a handle. A `std::jthread` joins where it ends.
    Thread {
        joins: bool,
    },
    /// It has the address of its lock, and whether it holds that.
    Guard,
    /// A `std::vector` of threads. It has room for them all, and their number.
    Threads,
    Array,
    /// `std::atomic_ref`, or what `std::ref` gives. It has the address of what it stands for.
    Proxy,
}

pub type Records = IndexVec<RecordId, Record>;

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        Self { kind, is_const: false, is_volatile: false }
    }
}

impl Type {
    pub const VOID: Type = Type { kind: Kind::Void, is_const: false, is_volatile: false };
    pub const BOOL: Type = Type { kind: Kind::Bool, is_const: false, is_volatile: false };
    pub const INT: Type = Type::int(Width::I32);
    pub const LONG: Type = Type::int(Width::I64);
    pub const SIZE: Type = Type::int(Width::U64);

    pub const fn int(width: Width) -> Type {
        Type { kind: Kind::Int(width, Integer::Usual), is_const: false, is_volatile: false }
    }

    pub fn pointer(&self) -> Type {
        Kind::Pointer(Rc::new(self.clone())).into()
    }

    /// A reference to a reference is one reference.
    pub fn reference(&self, is_rvalue: bool) -> Type {
        match &self.kind {
            Kind::Reference(to, was_rvalue) => Kind::Reference(to.clone(), is_rvalue && *was_rvalue).into(),
            _ => Kind::Reference(Rc::new(self.clone()), is_rvalue).into(),
        }
    }

    pub fn array(&self, length: u32) -> Type {
        Type { kind: Kind::Array(Rc::new(self.clone()), length), ..*self }
    }

    pub fn atomic(&self) -> Type {
        Type { kind: Kind::Atomic(Rc::new(self.plain())), ..*self }
    }

    /// An array and its elements have the same qualifiers.
    pub fn qualified(&self, is_const: bool, is_volatile: bool) -> Type {
        match &self.kind {
            Kind::Array(element, length) => element.qualified(is_const, is_volatile).array(*length),
            Kind::Reference(..) | Kind::Function(_) => self.clone(),
            kind => Type {
                kind: kind.clone(),
                is_const: self.is_const || is_const,
                is_volatile: self.is_volatile || is_volatile,
            },
        }
    }

    pub fn unqualified(&self) -> Type {
        match &self.kind {
            Kind::Array(element, length) => element.unqualified().array(*length),
            kind => kind.clone().into(),
        }
    }

    /// Without its qualifiers and `_Atomic`.
    pub fn plain(&self) -> Type {
        if let Kind::Atomic(inner) = &self.kind { Type::clone(inner) } else { self.unqualified() }
    }

    /// As a parameter, or as the value of an expression.
    pub fn decayed(&self) -> Type {
        match &self.kind {
            Kind::Array(element, _) => element.pointer(),
            Kind::Function(_) => self.pointer(),
            _ => self.clone(),
        }
    }

    pub fn pointee(&self) -> Option<&Type> {
        if let Kind::Pointer(to) = &self.kind { Some(to) } else { None }
    }

    pub fn referent(&self) -> Option<&Type> {
        if let Kind::Reference(to, _) = &self.kind { Some(to) } else { None }
    }

    pub fn record(&self) -> Option<RecordId> {
        if let Kind::Record(record) = self.kind { Some(record) } else { None }
    }

    pub fn is_void(&self) -> bool {
        self.kind == Kind::Void
    }

    pub fn is_atomic(&self) -> bool {
        matches!(self.kind, Kind::Atomic(_))
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.kind, Kind::Bool | Kind::Int(..) | Kind::Enumeration(_))
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self.kind, Kind::Record(_) | Kind::Array(..))
    }

    pub fn is_deduced(&self) -> bool {
        match &self.kind {
            Kind::Pointer(inner) | Kind::Reference(inner, _) => inner.is_deduced(),
            kind => matches!(kind, Kind::Deduced(_)),
        }
    }

    /// `None` unless one word holds it.
    pub fn width(&self) -> Option<Width> {
        match &self.kind {
            Kind::Bool => Some(Width::U8),
            Kind::Int(width, _) | Kind::Enumeration(Enumeration { width, .. }) => Some(*width),
            Kind::Null | Kind::Pointer(_) | Kind::Reference(..) | Kind::Handle | Kind::Opaque => Some(Width::I64),
            Kind::Synchroniser(_) => Some(Width::I32),
            Kind::Atomic(inner) => inner.width(),
            _ => None,
        }
    }

    /// The type in which an integer computes.
    pub fn promoted(&self) -> Type {
        match self.kind {
            Kind::Enumeration(enumeration) => Type::int(enumeration.promoted),
            Kind::Int(width, _) if width.bytes() >= 4 => self.unqualified(),
            Kind::Int(..) | Kind::Bool => Type::INT,
            _ => self.unqualified(),
        }
    }

    /// Its size and its alignment, if it has them and is not far too large.
    pub fn layout(&self, records: &Records) -> Option<(u32, u32)> {
        match &self.kind {
            Kind::Array(element, length) => {
                let (size, alignment) = element.layout(records)?;
                Some((size.checked_mul(*length).filter(|&size| size <= i32::MAX as u32)?, alignment))
            }
            Kind::Record(id) => records[*id].is_complete.then(|| (records[*id].size, records[*id].alignment)),
            _ => self.width().map(|width| (width.bytes(), width.bytes())),
        }
    }

    /// How many steps make it from types that have a name.
    pub fn derivations(&self) -> usize {
        match &self.kind {
            Kind::Pointer(inner) | Kind::Reference(inner, _) | Kind::Array(inner, _) => 1 + inner.derivations(),
            Kind::Function(signature) => {
                1 + signature.parameters.iter().chain([&signature.result]).map(Type::derivations).sum::<usize>()
            }
            _ => 0,
        }
    }

    /// The record that it is, or is an array of.
    pub fn innermost_record(&self) -> Option<RecordId> {
        if let Kind::Array(element, _) = &self.kind { element.innermost_record() } else { self.record() }
    }
}
