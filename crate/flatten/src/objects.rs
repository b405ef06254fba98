//! The objects that one attempt has met, wherever their cells end up.

use std::rc::Rc;

use machine::{Module, Operand, Shape, ShapeId, Storage};
use program::Milestone;
use program::diagnostic::Span;
use program::language::{Value, Width};
use rustc_hash::FxHashMap;

use super::code::{Cell, Expr, Part, split_address};
use super::errors::{Flattened, too_many};
use super::expression::{binary, cast_int, constant, constant_of, function_pointer};
use super::facts::{Facts, Site};
use super::layout::{self, Placed, Shapes};

/// What a thread knows of a cell that is not in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Known(Value),
    InRegister,
    /// In a register of the thread that has started this one.
    Foreign,
}

pub type Contents = Rc<Vec<Content>>;

/// A cell, by its place among those of its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot {
    pub object: usize,
    pub index: usize,
}

pub struct Object {
    pub site: Site,
    pub name: String,
    pub span: Span,
    /// Temporaries have none, and no address.
    pub shape: Option<ShapeId>,
    pub alignment: u32,
    /// Nothing says what its bytes are for.
    pub is_raw: bool,
    /// As in `code::Object`.
    pub is_shown: bool,
    pub was_used: bool,
    /// A final state may ask for it, and so it outlives its scope.
    pub is_kept: bool,
    /// Empty until it is laid out, which waits for its first use.
    pub parts: Rc<[Part]>,
    pub has_choice: bool,
    /// What it holds before any thread runs. `None` until it is laid out.
    pub start: Option<Contents>,
}

impl Object {
    pub fn new(site: Site, name: &str, span: Span, shape: Option<ShapeId>, alignment: u32) -> Self {
        Self {
            site,
            name: name.into(),
            span,
            shape,
            alignment,
            is_raw: false,
            is_shown: false,
            was_used: false,
            is_kept: false,
            parts: Rc::default(),
            has_choice: false,
            start: None,
        }
    }

    pub fn index_at(&self, offset: u32) -> Option<usize> {
        match self.shape {
            Some(_) => self.parts.binary_search_by_key(&offset, |part| part.offset).ok(),
            None => Some(offset as usize),
        }
    }

    pub fn offset_of(&self, index: usize) -> u32 {
        self.parts.get(index).map_or(index as u32, |part| part.offset)
    }
}

pub struct Objects {
    pub shapes: Shapes,
    /// The globals come first, with their own indices.
    pub all: Vec<Object>,
    /// The final values of private cells, where they are constants.
    pub finals: FxHashMap<Slot, Value>,
    /// The flags by which threads start and join each other.
    pub milestones: Vec<(usize, Milestone)>,
    /// The flag that ends all waiting, if a thread may end the program while others run.
    pub exit_flag: Option<usize>,
}

impl std::ops::Index<usize> for Objects {
    type Output = Object;

    fn index(&self, object: usize) -> &Object {
        &self.all[object]
    }
}

impl std::ops::IndexMut<usize> for Objects {
    fn index_mut(&mut self, object: usize) -> &mut Object {
        &mut self.all[object]
    }
}

/// `None` for an operand that belongs to a call.
pub fn constant_operand(operand: Operand) -> Option<Expr> {
    match operand {
        Operand::Int(n) => Some(Expr::Int(n)),
        Operand::Function(function) => Some(function_pointer(function)),
        Operand::Global(global, offset) => {
            let start = Cell { object: global.index(), offset: 0 }.address();
            Some(binary(program::language::BinaryOp::Add, start, Expr::Int(offset)))
        }
        Operand::Temporary(_) | Operand::Local(_) => None,
    }
}

impl Objects {
    pub fn of(module: &Module) -> Self {
        let mut all = Vec::new();
        for (id, global) in module.globals.iter_enumerated() {
            let variable = &global.variable;
            let object =
                Object::new(Site::Global(id), &variable.name, variable.span, Some(variable.shape), variable.alignment);
            let is_shared = global.storage == Storage::Shared;
            all.push(Object { is_shown: is_shared && variable.is_observable, is_kept: is_shared, ..object });
        }
        Self {
            shapes: module.shapes.clone(),
            all,
            finals: FxHashMap::default(),
            milestones: Vec::new(),
            exit_flag: None,
        }
    }

    pub fn is_scalar(&self, object: usize) -> bool {
        self[object].shape.is_some_and(|shape| matches!(self.shapes[shape], Shape::Scalar { .. }))
    }

    pub fn size(&self, object: usize) -> u64 {
        self[object].shape.map_or(0, |shape| layout::size_of(&self.shapes, shape))
    }

    /// The cell that starts at a constant address.
    pub fn slot_at(&self, address: &Expr) -> Option<Slot> {
        let (object, offset) = split_address(address)?;
        Some(Slot { object, index: self[object].index_at(offset.try_into().ok()?)? })
    }

    /// What a cell of the finished program starts as.
    pub fn initial_value(&self, slot: Slot) -> Value {
        match (self.finals.get(&slot), self[slot.object].start.as_ref().map(|start| start[slot.index])) {
            (Some(&value), _) | (None, Some(Content::Known(value))) => value,
            _ => Value::ZERO,
        }
    }

    /// Gives the object its cells, unless it has them, and says how many are new.
    pub fn lay_out(&mut self, id: usize, module: &Module, facts: &Facts) -> Flattened<usize> {
        let object = &mut self.all[id];
        let (None, Some(shape)) = (&object.start, object.shape) else { return Ok(0) };
        let too_large = || too_many(object.span, "locations in one variable", layout::MOST_CELLS);
        let scalars = layout::scalars(&self.shapes, shape).ok_or_else(too_large)?;
        let given = if let Site::Global(global) = object.site { &module.globals[global].initial[..] } else { &[] };
        let given = placed(given, &scalars);
        let is_buffer =
            matches!(self.shapes[shape], Shape::Array { element, .. } if layout::size_of(&self.shapes, element) == 1);
        let layout = layout::layout(scalars, object.is_raw || is_buffer, facts.wanted_cells(object.site));
        let mut values = vec![Value::ZERO; layout.parts.len()];
        for Placed { offset, width, value } in given {
            for index in layout::overlapping(&layout.parts, offset, offset + width.bytes()) {
                let part = &layout.parts[index];
                let old = Placed { offset: part.offset, width: part.width, value: constant(values[index]) };
                let new = old.overwritten(Placed { offset, width, value: value.clone() });
                values[index] = constant_of(&new).unwrap_or(Value::ZERO);
            }
        }
        object.start = Some(Rc::new(values.into_iter().map(Content::Known).collect()));
        object.has_choice = layout.has_choice;
        object.parts = layout.parts.into();
        Ok(object.parts.len())
    }
}

/// In a union, an initial value is that of the first member that can hold it.
fn placed(initial: &[(u32, Operand)], scalars: &[Part]) -> Vec<Placed> {
    let mut widths: FxHashMap<u32, Vec<Width>> = FxHashMap::default();
    for part in scalars.iter().filter(|_| !initial.is_empty()) {
        widths.entry(part.offset).or_default().push(part.width);
    }
    let place = |&(offset, operand): &(u32, Operand)| {
        let (widths, value) = (widths.get(&offset)?, constant_operand(operand)?);
        let holds = |width: &&Width| match value {
            Expr::Int(n) => cast_int(**width, n) == n,
            _ => width.bytes() == 8,
        };
        Some(Placed { offset, width: *widths.iter().find(holds).unwrap_or(&widths[0]), value })
    };
    initial.iter().filter_map(place).collect()
}
