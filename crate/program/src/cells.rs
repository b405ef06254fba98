//! The locations that arithmetic on an address can reach: the cells of an array, or the members of a record.

use std::sync::Arc;

use crate::language::{Fault, Loc, Value, Width};

/// They lie together. An address into them is that of the first, with an offset.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cells {
    pub first: Loc,
    pub length: u32,
    pub layout: Layout,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    /// The offset from one cell to the next.
    Array { step: u32 },
    /// In the order of their offsets, of which the first is 0. No two overlap.
    Record(Arc<[Extent]>),
}

/// The bytes that a member takes up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Extent {
    pub offset: u32,
    pub bytes: u32,
}

impl Cells {
    pub fn offset_of(&self, cell: Loc) -> i64 {
        let index = cell.0 - self.first.0;
        match &self.layout {
            Layout::Array { step } => i64::from(index) * i64::from(*step),
            Layout::Record(members) => members[index as usize].offset.into(),
        }
    }

    /// The one that starts at this offset.
    pub fn at(&self, offset: i64) -> Result<Loc, Fault> {
        let index = match &self.layout {
            Layout::Array { step } => {
                let index = offset.div_euclid((*step).into());
                if !(0..self.length.into()).contains(&index) {
                    return Err(Fault::OutsideArray);
                }
                if offset % i64::from(*step) != 0 {
                    return Err(Fault::InsideLocation);
                }
                index as u32
            }
            Layout::Record(members) => {
                let end = members.last().map_or(0, |last| i64::from(last.offset) + i64::from(last.bytes));
                if !(0..end).contains(&offset) {
                    return Err(Fault::OutsideArray);
                }
                let found = members.binary_search_by_key(&offset, |member| member.offset.into());
                found.map_err(|_| Fault::MixedSizes)? as u32
            }
        };
        Ok(Loc(self.first.0 + index))
    }

    /// `None` for a cell of an array.
    pub fn member_bytes(&self, cell: Loc) -> Option<u32> {
        match &self.layout {
            Layout::Array { .. } => None,
            Layout::Record(members) => Some(members[(cell.0 - self.first.0) as usize].bytes),
        }
    }

    /// A member takes only accesses of its own size. That an array's cells do is checked before the program runs.
    pub fn takes(&self, cell: Loc, width: Width) -> bool {
        self.member_bytes(cell).is_none_or(|bytes| bytes == width.bytes())
    }
}

/// The location that an access of this width through this value touches, given the cells that a location starts.
#[inline]
pub fn accessed<'c>(
    address: Value,
    width: Width,
    cells_at: impl FnOnce(Loc) -> Option<&'c Cells>,
) -> Result<Loc, Fault> {
    let Value::Address { location, offset } = address else { return Err(Fault::NotAnAddress) };
    let Some(cells) = cells_at(location) else { return address.location() };
    let cell = if offset == 0 { location } else { cells.at(offset)? };
    if cells.takes(cell, width) { Ok(cell) } else { Err(Fault::MixedSizes) }
}
