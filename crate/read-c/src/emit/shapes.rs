//! The machine's shape for each type.

use index_vec::IndexVec;
use machine::{Member, Shape, ShapeId};
use program::language::Width;
use rustc_hash::FxHashMap;

use crate::typed;
use crate::typed::types::{Kind, RecordId, Records, Type};

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Scalar(Width, u8),
    Array(ShapeId, u32),
    Record(RecordId),
}

pub struct Shapes<'p> {
    records: &'p Records,
    pub all: IndexVec<ShapeId, Shape>,
    known: FxHashMap<Key, ShapeId>,
}

impl<'p> Shapes<'p> {
    pub fn new(records: &'p Records) -> Self {
        Self { records, all: IndexVec::new(), known: FxHashMap::default() }
    }

    pub fn variable(&mut self, variable: &typed::Variable) -> machine::Variable {
        let natural = variable.ty.layout(self.records).map_or(1, |layout| layout.1);
        machine::Variable {
            name: variable.name.to_string(),
            span: variable.span,
            shape: self.of(&variable.ty),
            alignment: natural.max(variable.alignment),
            is_observable: variable.is_observable,
        }
    }

    pub fn of(&mut self, ty: &Type) -> ShapeId {
        let kind = match &ty.kind {
            Kind::Record(record) => return self.of_record(*record),
            Kind::Array(element, length) => {
                let element = self.of(element);
                return self.kept(Key::Array(element, *length), Shape::Array { element, length: *length });
            }
            Kind::Atomic(inner) => return self.of(inner),
            Kind::Bool => machine::Kind::Bool,
            Kind::Pointer(_) | Kind::Reference(..) | Kind::Null => machine::Kind::Pointer,
            Kind::Synchroniser(_) => machine::Kind::Synchroniser,
            Kind::Handle => machine::Kind::Handle,
            _ => machine::Kind::Integer,
        };
        let width = ty.width().unwrap_or_default();
        self.kept(Key::Scalar(width, kind as u8), Shape::Scalar { width, kind })
    }

    /// A class of the library with one member has the shape of that, as the text has no name for the member.
    fn of_record(&mut self, id: RecordId) -> ShapeId {
        let record = &self.records[id];
        if let Some(&known) = self.known.get(&Key::Record(id)) {
            return known;
        } else if let (Some(_), [only]) = (record.library, &record.fields[..]) {
            return self.of(&only.ty);
        }
        let mut members = Vec::new();
        for field in &record.fields {
            members.push(Member { name: field.name.to_string(), offset: field.offset, shape: self.of(&field.ty) });
        }
        self.kept(Key::Record(id), Shape::Record { members, size: record.size, alignment: record.alignment })
    }

    fn kept(&mut self, key: Key, shape: Shape) -> ShapeId {
        *self.known.entry(key).or_insert_with(|| self.all.push(shape))
    }
}
