//! Structures, classes and unions: their layout, and the members of their objects.

use machine::FunctionId;
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::{limits, sentence};

use super::state::{Meaning, Typer};
use crate::errors::{Parsed, invalid, quoted, too_many, unsupported};
use crate::names::{CONSTRUCTOR, DESTRUCTOR, Name, SymbolId, Wanted};
use crate::syntax::tree::{self, Declaration};
use crate::typed::types::{Field, Kind, Record, RecordId, Type};
use crate::typed::{Expr, ExprKind};

pub const ASSIGNMENT: &str = "operator=";

impl<'a> Typer<'a> {
    /// It is incomplete until it is defined.
    pub fn record_of(&mut self, tag: SymbolId) -> RecordId {
        if let Some(Meaning::Type(Type { kind: Kind::Record(record), .. })) = self.meanings.get(&tag) {
            return *record;
        }
        let scope = self.scopes.symbols[tag].members;
        let record = self.program.records.push(Record { name: self.name_of(tag).clone(), scope, ..Record::default() });
        self.records_by_scope.extend(scope.map(|scope| (scope, record)));
        self.meanings.insert(tag, Meaning::Type(Kind::Record(record).into()));
        record
    }

    pub fn define_record(&mut self, written: &'a tree::Record, span: Span) -> Parsed<RecordId> {
        let id = self.record_of(written.symbol);
        if self.program.records[id].is_complete {
            return Ok(id);
        }
        self.program.records[id].is_union = written.is_union;
        self.program.records[id].alignment = self.alignment(&written.attributes)?;
        for member in &written.members {
            match member {
                Declaration::Variable(field) if !field.attributes.is_static => {
                    self.declare_field(id, field).unwrap_or_else(|error| self.report(error))
                }
                _ => self.outer_declaration(member),
            }
        }
        let is_written = |function: &FunctionId| self.is_written(*function);
        let takes_own_class = |function: &FunctionId| {
            let first = self.declared[*function].signature.parameters.first();
            first.is_some_and(|ty| ty.referent().unwrap_or(ty).record() == Some(id))
        };
        let copiers = [self.overloads(id, CONSTRUCTOR), self.overloads(id, ASSIGNMENT)].concat();
        let copies_by_code = copiers.iter().any(|function| is_written(function) && takes_own_class(function));
        let has_destructor = self.overloads(id, DESTRUCTOR).iter().any(is_written);
        let record = &mut self.program.records[id];
        record.copies_by_code |= copies_by_code;
        record.has_destructor |= has_destructor;
        self.complete(id, span)?;
        Ok(id)
    }

    fn declare_field(&mut self, id: RecordId, written: &'a tree::Variable) -> Parsed<()> {
        let ty = self.resolve(&written.ty)?;
        let alignment = self.alignment(&written.attributes)?;
        let name = self.name_of(written.symbol);
        let index = self.program.records[id].fields.len();
        if let Some(anonymous) = ty.record().filter(|_| name.is_empty()) {
            self.program.records[anonymous].host = Some((id, index));
        }
        self.add_field(id, name.clone(), ty, alignment, written.span)?;
        self.program.records[id].fields[index].is_mutable = written.attributes.is_mutable;
        self.member_values.extend(written.value().map(|value| ((id, index), value)));
        self.meanings.insert(written.symbol, Meaning::Field(id, index));
        Ok(())
    }

    pub fn add_field(&mut self, id: RecordId, name: Name, ty: Type, alignment: u32, span: Span) -> Parsed<()> {
        let (size, natural) = self.layout(&ty, span)?;
        let inner = ty.innermost_record().map(|inner| &self.program.records[inner]);
        let depth = 1 + ty.derivations() + inner.map_or(0, |inner| inner.depth);
        let copies_by_code = inner.is_some_and(|inner| inner.copies_by_code);
        let has_destructor = inner.is_some_and(|inner| inner.has_destructor);
        let record = &mut self.program.records[id];
        let alignment = alignment.max(natural);
        let offset = if record.is_union { 0 } else { record.size.next_multiple_of(alignment) };
        let end = offset.checked_add(size).filter(|&end| end <= i32::MAX as u32);
        record.size = record.size.max(end.ok_or_else(|| invalid(span, "this type is far too large"))?);
        record.alignment = record.alignment.max(alignment);
        record.depth = record.depth.max(depth);
        record.copies_by_code |= copies_by_code;
        record.has_destructor |= has_destructor && !record.is_union;
        record.fields.push(Field { name, ty, offset, is_mutable: false });
        Ok(())
    }

    pub fn complete(&mut self, id: RecordId, span: Span) -> Parsed<()> {
        let record = &mut self.program.records[id];
        record.alignment = record.alignment.max(1);
        record.size = record.size.max(self.is_cpp.into()).next_multiple_of(record.alignment);
        record.is_complete = record.depth <= limits::NESTING;
        if record.is_complete { Ok(()) } else { Err(too_many(span, "levels of nesting in a type", limits::NESTING)) }
    }

    pub fn member_symbol(&self, record: RecordId, name: &str) -> Option<SymbolId> {
        self.scopes.own(self.program.records[record].scope?, name, Wanted::NoTag)
    }

    /// The member functions of that name.
    pub fn overloads(&self, record: RecordId, name: &str) -> Vec<FunctionId> {
        match self.member_symbol(record, name).and_then(|symbol| self.meanings.get(&symbol)) {
            Some(Meaning::Functions(functions)) => functions.clone(),
            _ => self.closures.get(&record).filter(|_| name == "operator()").into_iter().copied().collect(),
        }
    }

    /// The member as it lies in the object. If it is a reference, that is the address that it holds.
    pub fn raw_field(&self, object: Expr, index: usize) -> Expr {
        let Some(record) = object.ty.record().map(|record| &self.program.records[record]) else { return object };
        let Field { ty, offset, is_mutable, .. } = &record.fields[index];
        let ty = ty.qualified(object.ty.is_const && !is_mutable, object.ty.is_volatile);
        object.member(*offset, ty, index + 1 == record.fields.len() && record.library.is_none())
    }

    pub fn field(&self, object: Expr, index: usize) -> Expr {
        let field = self.raw_field(object, index);
        if field.ty.referent().is_some() { field.loaded().target() } else { field }
    }

    /// The same for a member of `owner`, which is the object's record or an anonymous one in it.
    pub fn field_of(&self, object: Expr, owner: RecordId, index: usize) -> Parsed<Expr> {
        match self.program.records[owner].host {
            _ if object.ty.record() == Some(owner) => Ok(self.field(object, index)),
            Some((host, place)) => Ok(self.field(self.field_of(object, host, place)?, index)),
            None => Err(invalid(object.span, "this member needs an object of its class")),
        }
    }

    /// `object.name`. For a member function it gives the overloads.
    pub fn member(&mut self, object: Expr, name: &str, name_span: Span) -> Parsed<Expr> {
        let object = self.materialised(object)?;
        let Some(record) = object.ty.record().filter(|&record| self.program.records[record].library.is_none()) else {
            return Err(unsupported(name_span, sentence!("the member {} of this type", quoted(name))));
        };
        let Some(symbol) = self.member_symbol(record, name) else {
            let owner = &self.program.records[record].name;
            let owner = if owner.is_empty() { "this structure".into() } else { quoted(owner) };
            self.note_if_skipped(name, name_span);
            let message = sentence!("{owner} has no member {}", quoted(name));
            return Err(Diagnostic::new(ProblemCode::UnknownName, name_span, message));
        };
        match self.meanings.get(&symbol) {
            Some(&Meaning::Field(owner, index)) => self.field_of(object, owner, index),
            Some(Meaning::Functions(functions)) => Ok(Expr::effect(ExprKind::Overloads(functions.clone()), name_span)),
            _ => Ok(self.named(symbol, name_span)?.after(vec![object])),
        }
    }
}
