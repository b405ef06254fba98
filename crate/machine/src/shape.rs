//! How an object's bytes divide into parts. No instruction depends on it: it gives the parts their names and sizes.

use program::language::Width;

index_vec::define_index_type! { pub struct ShapeId = u32; }

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Scalar {
        width: Width,
        kind: Kind,
    },
    Array {
        element: ShapeId,
        length: u32,
    },
    /// The members are in order. Those of a union overlap, and an anonymous one has an empty name.
    Record {
        members: Vec<Member>,
        size: u32,
        alignment: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer,
    Bool,
    Pointer,
    /// A mutex, a spinlock, a condition variable or the flag of a `Once`. It starts as 0, and no final state shows it.
    Synchroniser,
    /// What `Spawn` gives, or 0 for no thread. No final state shows it.
    Handle,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: String,
    pub offset: u32,
    pub shape: ShapeId,
}
