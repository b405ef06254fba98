//! How an object's bytes divide into cells, and how an access that does not fit them is pieced together.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use machine::{Kind, Member, Shape, ShapeId};
use program::language::{BinaryOp, Function, Width};

use super::code::{Expr, Part, split_address};
use super::expression::{binary, call, cast};

pub type Shapes = IndexVec<ShapeId, Shape>;

/// In one object. Far fewer can be left in memory.
pub const MOST_CELLS: usize = 1 << 16;

pub struct Layout {
    pub parts: Vec<Part>,
    /// Its bytes could be divided in another way too.
    pub has_choice: bool,
}

impl Part {
    pub fn end(&self) -> u32 {
        self.offset + self.width.bytes()
    }
}

pub fn size_of(shapes: &Shapes, shape: ShapeId) -> u64 {
    match shapes[shape] {
        Shape::Scalar { width, .. } => width.bytes().into(),
        Shape::Array { element, length } => size_of(shapes, element).saturating_mul(length.into()),
        Shape::Record { size, .. } => size.into(),
    }
}

/// Those of every member of a union too, in the order of the source. `None` if there are too many.
pub fn scalars(shapes: &Shapes, shape: ShapeId) -> Option<Vec<Part>> {
    u32::try_from(size_of(shapes, shape)).ok()?;
    let mut parts = Vec::new();
    let mut open = vec![(shape, 0, String::new())];
    let mut room = 4 * MOST_CELLS;
    while let Some((shape, offset, path)) = open.pop() {
        match &shapes[shape] {
            &Shape::Scalar { width, kind } => parts.push(Part { offset, path, width, kind }),
            &Shape::Array { element, length } => {
                room = room.checked_sub(length as usize)?;
                let size = size_of(shapes, element) as u32;
                open.extend((0..length).rev().map(|at| (element, offset + at * size, format!("{path}[{at}]"))));
            }
            Shape::Record { members, .. } => {
                room = room.checked_sub(members.len())?;
                for Member { name, offset: within, shape } in members.iter().rev() {
                    let path = if name.is_empty() { path.clone() } else { format!("{path}.{name}") };
                    open.push((*shape, offset + within, path));
                }
            }
        }
    }
    (parts.len() <= MOST_CELLS).then_some(parts)
}

/// Of scalars that overlap, one that is wanted wins, and then the widest. A raw object takes any cell that is wanted.
pub fn layout(mut candidates: Vec<Part>, is_raw: bool, wanted: &[(u32, Width)]) -> Layout {
    if is_raw {
        let part =
            |&(offset, width): &(u32, Width)| Part { offset, path: format!("[{offset}]"), width, kind: Kind::Integer };
        candidates.extend(wanted.iter().map(part));
    }
    if candidates.is_sorted_by(|a, b| a.end() <= b.offset) {
        return Layout { parts: candidates, has_choice: is_raw };
    }
    let is_wanted = |part: &Part| wanted.iter().any(|it| it.0 == part.offset && it.1.bytes() == part.width.bytes());
    candidates.sort_by_cached_key(|part| std::cmp::Reverse((is_wanted(part), part.width.bytes())));
    let mut chosen: BTreeMap<u32, Part> = BTreeMap::new();
    for part in candidates {
        let previous = chosen.range(..part.end()).next_back();
        if previous.is_none_or(|(_, other)| other.end() <= part.offset) {
            chosen.insert(part.offset, part);
        }
    }
    Layout { parts: chosen.into_values().collect(), has_choice: true }
}

/// The indices of the parts that share a byte with the range.
pub fn overlapping(parts: &[Part], start: u32, end: u32) -> std::ops::Range<usize> {
    parts.partition_point(|part| part.end() <= start)..parts.partition_point(|part| part.offset < end)
}

/// The shape of `size` bytes that are allocated for elements of this shape. `None` if they do not fit it.
pub fn allocated_shape(shapes: &mut Shapes, element: ShapeId, size: u32) -> Option<ShapeId> {
    let element_size = u32::try_from(size_of(shapes, element)).ok()?;
    if size == element_size {
        return Some(element);
    }
    let is_whole = size.checked_rem(element_size) == Some(0);
    // A structure's trailing array has all the room that is left.
    if let Shape::Record { mut members, alignment, .. } = shapes[element].clone()
        && let Some(last) = members.last_mut()
        && let Shape::Array { element: item, length } = shapes[last.shape]
        && (length == 0 || !is_whole)
    {
        let length = size.checked_sub(last.offset)?.checked_div(size_of(shapes, item) as u32)?;
        last.shape = shapes.push(Shape::Array { element: item, length });
        return Some(shapes.push(Shape::Record { members, size, alignment }));
    }
    is_whole.then(|| shapes.push(Shape::Array { element, length: size / element_size }))
}

/// An array of the widest words that fill so many bytes.
pub fn raw_shape(shapes: &mut Shapes, size: u32) -> ShapeId {
    let widths = [Width::I64, Width::I32, Width::I16];
    let width = widths.into_iter().find(|width| size.is_multiple_of(width.bytes())).unwrap_or(Width::U8);
    let element = shapes.push(Shape::Scalar { width, kind: Kind::Integer });
    shapes.push(Shape::Array { element, length: size / width.bytes() })
}

/// A value that lies at an offset.
pub struct Placed {
    pub offset: u32,
    pub width: Width,
    pub value: Expr,
}

impl Placed {
    /// Its bytes, where a value at `offset` has them. The low bytes come first in memory.
    fn seen_from(self, offset: u32) -> Expr {
        let bits = cast(self.width.unsigned(), self.value);
        let distance = Expr::Int(8 * i64::from(self.offset.abs_diff(offset)));
        match self.offset.cmp(&offset) {
            std::cmp::Ordering::Less => call(Function::ShiftRightUnsigned, vec![bits, distance]),
            std::cmp::Ordering::Equal => bits,
            std::cmp::Ordering::Greater => binary(BinaryOp::Shl, bits, distance),
        }
    }

    /// What is left of it once `new` has been written over some of its bytes, or all.
    pub fn overwritten(self, new: Placed) -> Expr {
        let Placed { offset, width, value } = self;
        let mask = Placed { value: Expr::Int(-1), ..new }.seen_from(offset);
        let kept = cast(width, binary(BinaryOp::BitXor, mask, Expr::Int(-1)));
        // An address has no bytes to keep.
        if kept == Expr::Int(0) || split_address(&value).is_some() {
            return cast(width, new.seen_from(offset));
        }
        cast(width, binary(BinaryOp::BitOr, binary(BinaryOp::BitAnd, value, kept), new.seen_from(offset)))
    }
}

/// What a load finds among these values. A byte that none of them has is 0.
pub fn pieced_together(pieces: Vec<Placed>, offset: u32, width: Width) -> Expr {
    let moved = pieces.into_iter().map(|piece| piece.seen_from(offset));
    cast(width, moved.reduce(|low, high| binary(BinaryOp::BitOr, low, high)).unwrap_or(Expr::Int(0)))
}
