//! The vocabulary that source text, programs and both engines share: values, expressions, statements and models.
//!
//! Expressions and statements are generic in how they name a register (`R`) and a location (`L`): by text in a syntax
//! tree, and by index in a program.

mod expr;
mod model;
mod notation;
mod op;
mod operation;
mod operator;
mod value;

pub use expr::Expr;
pub use model::{CasOrder, FailingCas, Model};
pub use op::{Access, Address, Fence, Kinds, Op, Strength, Update};
pub use operation::Operation;
pub use operator::{BinaryOp, Function, UnaryOp};
pub use value::{Fault, Loc, Value, Width};
