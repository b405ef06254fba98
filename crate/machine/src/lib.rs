//! The abstract machine: source code with its names and types resolved, and with nothing of any processor in it.
//!
//! Code is what `clang -O0` would give. Each variable is an object made of bytes, each address is taken explicitly, and
//! each access keeps what the source said of it. Starting, joining, locking, waiting, waking, allocating and freeing are
//! instructions of their own. A reader makes a [`Module`], and what takes one knows no source language.
//!
//! A value is a word of 64 bits. A narrower number is kept extended as its `Width` says. A pointer is an object and an
//! offset. It stays one when it is converted to a 64-bit integer, has low bits set or cleared, and is converted back.

mod instruction;
mod module;
mod order;
mod shape;
mod value;

pub use instruction::{Access, Block, BlockId, Instruction, LockKind, Statement, Terminator};
pub use module::{Entry, Function, FunctionId, Global, GlobalId, Local, LocalId, Module, Pointees, Storage, Variable};
pub use order::{Family, Fence, Mode, Operation, Order};
pub use shape::{Kind, Member, Shape, ShapeId};
pub use value::{Arithmetic, Comparison, Computation, Operand, Temporary};
