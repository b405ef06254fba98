//! A whole program: its objects, its functions, and the threads that it starts with.

use index_vec::IndexVec;
use program::diagnostic::Span;
use program::language::Width;

use super::instruction::{Block, BlockId};
use super::shape::{Shape, ShapeId};
use super::value::Operand;

index_vec::define_index_type! { pub struct GlobalId = u32; }
index_vec::define_index_type! { pub struct LocalId = u32; }
index_vec::define_index_type! { pub struct FunctionId = u32; }

#[derive(Clone, Debug, Default)]
pub struct Module {
    pub shapes: IndexVec<ShapeId, Shape>,
    pub globals: IndexVec<GlobalId, Global>,
    pub functions: IndexVec<FunctionId, Function>,
    /// It builds the globals whose initial value takes code. It has returned before any entry starts.
    pub set_up: Option<FunctionId>,
    /// They start together, and have the first numbers unless one of them starts threads of its own.
    pub entries: Vec<Entry>,
    /// As in herd7's tests: an address passes whole through a variable, an access or a conversion of any width.
    pub addresses_fit_any_width: bool,
}

/// A thread that no other starts.
#[derive(Clone, Debug)]
pub struct Entry {
    pub function: FunctionId,
    /// Constants.
    pub arguments: Vec<Operand>,
    /// It is `main`, which gets no number of its own if all that it does is to start and join others.
    pub is_main: bool,
}

/// What globals and locals have alike.
#[derive(Clone, Debug)]
pub struct Variable {
    /// As the source spells it. It is empty for an object that the source does not name, and need not be unique.
    pub name: String,
    pub span: Span,
    pub shape: ShapeId,
    pub alignment: u32,
    /// A claim may name it, and a final state shows it if the text does not say what to show.
    pub is_observable: bool,
}

#[derive(Clone, Debug)]
pub struct Global {
    pub variable: Variable,
    pub storage: Storage,
    /// Constants, each with the offset of the scalar that starts as it. All else starts as 0.
    pub initial: Vec<(u32, Operand)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Shared,
    /// Each thread has its own, and `Operand::Global` is the address of that.
    PerThread,
    /// It keeps its initial value.
    Constant,
}

#[derive(Clone, Debug)]
pub struct Local {
    pub variable: Variable,
    /// What a test's initial state gives it, as in `0:r1=5`.
    pub initial: Option<Operand>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    /// Its name in the source.
    pub span: Span,
    /// The arguments are in the first temporaries.
    pub parameters: u32,
    /// It is known for a function whose address is taken.
    pub pointees: Pointees,
    pub temporaries: u32,
    /// Each has a new object for each call, which ends when the call does.
    pub locals: IndexVec<LocalId, Local>,
    /// A call starts at the first.
    pub blocks: IndexVec<BlockId, Block>,
    /// The reader has made it, and the source has no such function: a thread's start, or a member that is implied.
    pub is_implied: bool,
}

/// For each parameter of a function's type that points to a number of several bytes, how many those are.
#[derive(Clone, Debug, Default)]
pub struct Pointees(pub Vec<Option<u32>>);

impl Pointees {
    /// A call through a pointer of another type is undefined, but real code makes it for pointers to `void` or to a
    /// structure. So only a pointer to a number of another size counts against it.
    pub fn fit(&self, other: &Pointees) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| own.is_none() || other.is_none() || own == other)
    }
}

impl Module {
    /// In bytes.
    pub fn size_of(&self, shape: ShapeId) -> u64 {
        match self.shapes[shape] {
            Shape::Scalar { width, .. } => width.bytes().into(),
            Shape::Array { element, length } => self.size_of(element).saturating_mul(length.into()),
            Shape::Record { size, .. } => size.into(),
        }
    }

    /// That of the widest scalar that starts there.
    pub fn width_at(&self, shape: ShapeId, offset: u64) -> Option<Width> {
        match &self.shapes[shape] {
            Shape::Scalar { width, .. } => (offset == 0).then_some(*width),
            Shape::Array { element, .. } if offset < self.size_of(shape) => {
                self.width_at(*element, offset % self.size_of(*element))
            }
            Shape::Array { .. } => None,
            Shape::Record { members, .. } => {
                let widths =
                    members.iter().filter_map(|it| self.width_at(it.shape, offset.checked_sub(it.offset.into())?));
                widths.max_by_key(|width| width.bytes())
            }
        }
    }

    /// `[1].next`: the way to the smallest part that has these bytes. With a size of 0, to the largest that starts there.
    pub fn path_to(&self, shape: ShapeId, offset: u64, size: u64) -> String {
        match &self.shapes[shape] {
            _ if size == 0 && offset == 0 => return String::new(),
            Shape::Scalar { .. } => {}
            &Shape::Array { element, .. } => {
                let stride = self.size_of(element).max(1);
                if offset % stride + size <= stride {
                    return format!("[{}]{}", offset / stride, self.path_to(element, offset % stride, size));
                }
            }
            Shape::Record { members, .. } => {
                for member in members {
                    let Some(within) = offset.checked_sub(member.offset.into()) else { continue };
                    if within + size.max(1) <= self.size_of(member.shape) {
                        let dot = if member.name.is_empty() { "" } else { "." };
                        return format!("{dot}{}{}", member.name, self.path_to(member.shape, within, size));
                    }
                }
            }
        }
        if offset == 0 { String::new() } else { format!("+{offset}") }
    }
}
