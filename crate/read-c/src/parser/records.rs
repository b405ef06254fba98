//! Structures, classes and enumerations.

use std::rc::Rc;

use program::diagnostic::{Diagnostic, ProblemCode};
use program::limits;

use crate::errors::{Parsed, quoted, too_many, unsupported};
use crate::tokens::Kind;
use crate::tree::{Declaration, Record};
use crate::types::Type;

use super::cursor::{Meaning, Parser};

impl Parser<'_> {
    /// Just past `struct` or `class`.
    pub fn record(&mut self) -> Parsed<Type> {
        while self.skip_qualifier()? {}
        let tag = (self.ahead(0).kind == Kind::Word).then(|| self.advance().text);
        self.eat("final");
        let known = tag.and_then(|tag| self.tags.get(tag).copied());
        let is_new = |&index: &usize| self.text() == "{" && self.unit.records[index].layout.is_some();
        let index = known.filter(|index| !is_new(index)).unwrap_or(self.unit.records.len());
        if index == self.unit.records.len() {
            self.unit.records.push(Record { name: tag.unwrap_or("struct").into(), ..Record::default() });
            self.tags.extend(tag.map(|tag| (tag, index)));
        }
        // In C++ a tag is a type's name too. In C that does no harm, as a variable of that name hides it.
        if let Some(tag) = tag.filter(|tag| self.meaning(tag).is_none() || self.unit.is_cpp && self.text() == "{") {
            self.define(tag, Meaning::Type(Type::Record(index)));
        }
        if self.text() == ":" {
            return self.refuse("a base class");
        } else if self.eat("{") {
            let mut record = Record { name: self.unit.records[index].name.clone(), ..Record::default() };
            let mut layout = (0, 1);
            while !self.eat("}") {
                self.member(&mut record, &mut layout)?;
            }
            let (size, alignment) = layout;
            if self.unit.records[index].layout.is_some() {
                return self.refuse("a structure that is defined inside itself");
            }
            self.unit.records[index] =
                Record { layout: Some((size.max(1).next_multiple_of(alignment), alignment)), ..record };
        }
        Ok(Type::Record(index))
    }

    fn member(&mut self, record: &mut Record, layout: &mut (u32, u32)) -> Parsed<()> {
        if matches!(self.text(), "public" | "private" | "protected") {
            self.advance();
            return self.expect(":");
        } else if self.eat(";") || self.skip_deleted() || self.alias()? {
            return Ok(());
        }
        while self.skip_qualifier()? || self.ahead(1).text == record.name && self.eat("constexpr") {}
        if self.text() == "~" {
            return self.refuse("a destructor");
        } else if self.text() == record.name && self.ahead(1).text == "(" {
            let name = self.advance();
            record.constructors.extend(self.function(name, Type::Void)?.map(Rc::new));
            return Ok(());
        }
        let (first, is_anonymous) = (self.span(), [self.text(), self.ahead(1).text] == ["struct", "{"]);
        // A member's name must not hide a type from the members after it.
        let (fields, method) = self.declaration(false)?;
        if let Some(method) = method {
            let (name, span) = (method.name.clone(), method.span);
            if record.methods.insert(name.clone(), Rc::new(method)).is_some() {
                return Err(unsupported(span, &format!("a second function {}", quoted(&name))));
            }
        } else if fields.is_empty() && is_anonymous {
            return Err(unsupported(first, "a member with no name"));
        }
        fields.into_iter().try_for_each(|field| self.field(field, record, layout))
    }

    fn field(&mut self, field: Declaration, record: &mut Record, (size, alignment): &mut (u32, u32)) -> Parsed<()> {
        const LARGEST: u32 = 1 << 24;
        if field.is_static {
            if !field.is_constant {
                return Err(unsupported(field.span, "a static member that is no constant"));
            }
            self.unit.globals.push(field);
            return Ok(());
        } else if record.fields.len() >= limits::NESTING {
            return Err(too_many(field.span, "members", limits::NESTING));
        }
        let Some(own) = self.unit.layout(&field.ty).filter(|own| own.0 < LARGEST) else {
            return Err(unsupported(field.span, &format!("the type of the member {}", quoted(&field.name))));
        };
        let mut inner = &field.ty;
        while let Type::Array(element, _) = inner {
            inner = element;
        }
        let below = if let Type::Record(index) = inner { self.unit.records[*index].depth } else { 0 };
        record.depth = record.depth.max(1 + below + field.ty.depth());
        if record.depth > limits::NESTING {
            return Err(too_many(field.span, "levels of nesting in a type", limits::NESTING));
        }
        let offset = size.next_multiple_of(own.1);
        (*size, *alignment) = (offset + own.0, own.1.max(*alignment));
        record.fields.push((field, offset));
        Ok(())
    }

    /// Passes a member that ends in `= delete;` or `= default;`.
    fn skip_deleted(&mut self) -> bool {
        const LONGEST: usize = 40;
        let Some(end) = (0..LONGEST).find(|&by| matches!(self.ahead(by).text, ";" | "{")) else { return false };
        let is_deleted = end > 2 && matches!(self.ahead(end - 1).text, "delete" | "default");
        self.at += if is_deleted { end } else { 0 };
        is_deleted
    }

    /// Just past `enum`.
    pub fn enumeration(&mut self) -> Parsed<Type> {
        let is_scoped = self.eat("class") || self.eat("struct");
        let tag = (self.ahead(0).kind == Kind::Word).then(|| self.advance().text);
        let ty = if self.eat(":") { self.type_name()? } else { Type::INT };
        if let Some(tag) = tag.filter(|tag| self.meaning(tag).is_none()) {
            self.define(tag, Meaning::Type(ty.clone()));
        }
        let (mut next, has_body) = (0, self.eat("{"));
        while has_body && !self.eat("}") {
            let name = self.word("the name of a constant")?;
            if is_scoped && self.meaning(name.text).is_some() {
                return Err(Diagnostic::new(
                    ProblemCode::Duplicate,
                    name.span,
                    format!("{} is declared already", quoted(name.text)),
                ));
            }
            let value = if self.eat("=") { self.constant()? } else { next };
            self.define(name.text, Meaning::Number(value));
            next = value + 1;
            if self.text() != "}" {
                self.expect(",")?;
            }
        }
        Ok(ty)
    }
}
