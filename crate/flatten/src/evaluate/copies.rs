//! Allocation, and copies and fills of ranges of bytes, which are made cell by cell.

use machine::{Comparison, Mode, ShapeId};
use program::language::{BinaryOp, Width};

use crate::code::{Cell, Expr, split_address};
use crate::draft::Kind;
use crate::errors::{too_many, unsupported};
use crate::expression::{binary, cast, compare, truth_of};
use crate::facts::Site;
use crate::layout;
use crate::objects::Object;

use super::Evaluator;
use super::accesses::Access;

/// What `malloc` promises.
const HEAP_ALIGNMENT: u32 = 16;

/// One access of a copy or a fill.
#[derive(Clone, Copy)]
struct Piece {
    offset: u32,
    width: Width,
}

impl Piece {
    fn at(self, start: &Expr) -> Access {
        let address = binary(BinaryOp::Add, start.clone(), Expr::Int(self.offset.into()));
        Access { address, width: self.width, mode: Mode::Plain }
    }

    /// Whether a range of this size has it.
    fn is_within(self, size: &Expr) -> Expr {
        compare(Comparison::Lt, Width::U64, Expr::Int(self.offset.into()), size.clone())
    }
}

impl Evaluator<'_, '_> {
    /// Each time that it is run gives an object of its own, which starts as 0.
    pub(super) fn allocate(&mut self, size: Expr, element: Option<ShapeId>, name: &str) -> Expr {
        if self.thread.real_loops > 0 {
            let error = unsupported(self.span, "allocation in a loop that does not count to a small constant");
            self.refuse(error.with_hint("take the objects from an array"));
        }
        let Expr::Int(size) = size else {
            let error = unsupported(self.span, "allocation of a size that depends on what another thread does");
            self.refuse(error.with_hint("allocate the most that it can be"));
            return Expr::Int(0);
        };
        let Ok(size) = u32::try_from(size) else {
            self.refuse(too_many(self.span, "locations in one variable", layout::MOST_CELLS));
            return Expr::Int(0);
        };
        let shapes = &mut self.objects.shapes;
        let fitting = element.and_then(|element| layout::allocated_shape(shapes, element, size));
        let shape = fitting.unwrap_or_else(|| layout::raw_shape(shapes, size));
        let alignment = match element.map(|element| &shapes[element]) {
            Some(&machine::Shape::Record { alignment, .. }) => alignment.max(HEAP_ALIGNMENT),
            _ => HEAP_ALIGNMENT,
        };
        let site = Site::Allocation(self.point());
        if self.task.wanted.has_location(name) {
            self.facts.expose(site);
        }
        let object = Object { is_raw: fitting.is_none(), ..Object::new(site, name, self.span, Some(shape), alignment) };
        Cell { object: self.new_object(object), offset: 0 }.address()
    }

    /// All is loaded before anything is stored, as the ranges may overlap.
    pub(super) fn copy(&mut self, to: &Expr, from: &Expr, size: &Expr, shape: Option<ShapeId>) {
        let pieces = self.pieces(&[to, from], size, shape);
        let mut values = Vec::new();
        for piece in &pieces {
            let is_certain = truth_of(&piece.is_within(size)).is_some();
            let mut kept = Expr::Int(0);
            self.only_if(piece.is_within(size), |this| {
                kept = this.load(&piece.at(from));
                if !is_certain || truth_of(&kept).is_none() {
                    let register = this.new_temporary("copied");
                    let value = std::mem::replace(&mut kept, Expr::Register(register));
                    this.emit(Kind::Assign, vec![register], vec![value]);
                }
            });
            values.push(kept);
        }
        for (piece, value) in pieces.into_iter().zip(values) {
            self.only_if(piece.is_within(size), |this| this.store(&piece.at(to), value));
        }
    }

    pub(super) fn fill(&mut self, to: &Expr, byte: Expr, size: &Expr, shape: Option<ShapeId>) {
        const EVERY_BYTE: i64 = 0x0101_0101_0101_0101;
        let word = binary(BinaryOp::Mul, cast(Width::U8, byte), Expr::Int(EVERY_BYTE));
        for piece in self.pieces(&[to], size, shape) {
            self.only_if(piece.is_within(size), |this| this.store(&piece.at(to), cast(piece.width, word.clone())));
        }
    }

    /// By the cells of the first range whose object is known and typed, or else by the shape, or else in words.
    fn pieces(&mut self, starts: &[&Expr], size: &Expr, shape: Option<ShapeId>) -> Vec<Piece> {
        let known: Vec<(usize, i64)> = starts.iter().filter_map(|start| split_address(start)).collect();
        let room = |&(object, offset): &(usize, i64)| (self.objects.size(object) as i64).saturating_sub(offset).max(0);
        let least_room = known.iter().map(room).min();
        if let Some(room) = least_room {
            self.check_index(size.clone(), room.saturating_add(1));
        }
        let length = match (size, least_room) {
            _ if !self.thread.is_reached => 0,
            (&Expr::Int(size), _) => size,
            (_, Some(room)) => room,
            (_, None) => {
                self.refuse(unsupported(
                    self.span,
                    "a copy or a fill whose addresses and size all depend on what another thread does",
                ));
                0
            }
        };
        let pieces = u32::try_from(length).ok().and_then(|length| self.divide(&known, length, shape));
        if pieces.is_none() {
            self.refuse(too_many(self.span, "locations in one variable", layout::MOST_CELLS));
        }
        let pieces = pieces.unwrap_or_default();
        self.spend(pieces.len());
        pieces
    }

    /// `None` if there are too many pieces.
    fn divide(&mut self, known: &[(usize, i64)], length: u32, element: Option<ShapeId>) -> Option<Vec<Piece>> {
        let is_typed = |&&(object, offset): &&(usize, i64)| !self.objects[object].is_raw && offset >= 0;
        let fallback = known.first().filter(|it| element.is_none() && it.1 >= 0);
        let (parts, start) = match known.iter().find(is_typed).or(fallback) {
            Some(&(object, offset)) => {
                self.lay_out(object).then_some(())?;
                (self.objects[object].parts.clone(), offset as u32)
            }
            None => {
                let shapes = &mut self.objects.shapes;
                let shape = match element {
                    Some(element) => {
                        let size = layout::size_of(shapes, element).max(1);
                        shapes.push(machine::Shape::Array { element, length: u64::from(length).div_ceil(size) as u32 })
                    }
                    None => layout::raw_shape(shapes, length),
                };
                (layout::layout(layout::scalars(shapes, shape)?, false, &[]).parts.into(), 0)
            }
        };
        let end = start.checked_add(length)?;
        let mut pieces = Vec::new();
        for part in &parts[layout::overlapping(&parts, start, end)] {
            if start <= part.offset && part.end() <= end {
                pieces.push(Piece { offset: part.offset - start, width: part.width });
            } else {
                let bytes = part.offset.max(start)..part.end().min(end);
                pieces.extend(bytes.map(|at| Piece { offset: at - start, width: Width::U8 }));
            }
        }
        Some(pieces)
    }
}
