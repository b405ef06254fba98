//! From the text of a type to the type.

use std::rc::Rc;

use program::diagnostic::Span;
use program::language::Width;
use program::{limits, sentence};

use super::state::{Meaning, Typer};
use crate::errors::{Parsed, invalid, too_many, unsupported};
use crate::names::{Sort, SymbolId};
use crate::syntax::tree::{self, TypeKind};
use crate::typed::types::{Enumeration, Integer, Kind, Signature, Type};
use crate::typed::{Category, Expr, ExprKind, constants};

impl<'a> Typer<'a> {
    pub fn resolve(&mut self, written: &'a tree::Type) -> Parsed<Type> {
        let span = written.span;
        self.descend(span)?;
        let ty = self.resolve_kind(&written.kind, span);
        let ty = self.rise(ty)?;
        self.within_limits(ty, span)
    }

    pub fn within_limits(&self, ty: Type, span: Span) -> Parsed<Type> {
        if ty.derivations() > limits::NESTING {
            return Err(too_many(span, "levels of nesting in a type", limits::NESTING));
        }
        Ok(ty)
    }

    pub fn char_type(&self) -> Type {
        Kind::Int(if self.char_is_signed { Width::I8 } else { Width::U8 }, Integer::PlainChar).into()
    }

    fn resolve_kind(&mut self, kind: &'a TypeKind, span: Span) -> Parsed<Type> {
        Ok(match kind {
            TypeKind::Void => Type::VOID,
            TypeKind::Auto => Kind::Deduced(None).into(),
            TypeKind::Integer(_, Integer::PlainChar) => self.char_type(),
            TypeKind::Integer(width, integer) => Kind::Int(*width, *integer).into(),
            TypeKind::Named(symbol) => self.named_type(*symbol, span)?,
            TypeKind::Library(name, arguments) => self.library_type(name, arguments, span)?,
            TypeKind::TypeOf(operand) => self.unevaluated(operand)?.ty,
            TypeKind::Decltype(operand) => self.declared_type(operand)?,
            TypeKind::Record(record) => Kind::Record(self.define_record(record, span)?).into(),
            TypeKind::Enumeration(enumeration) => self.define_enumeration(enumeration, span)?,
            TypeKind::Const(inner) => self.resolve(inner)?.qualified(true, false),
            TypeKind::Volatile(inner) => self.resolve(inner)?.qualified(false, true),
            TypeKind::Atomic(inner) => atomic(&self.resolve(inner)?, span)?,
            TypeKind::Pointer(inner) => self.resolve(inner)?.pointer(),
            TypeKind::Reference { to, is_rvalue } => self.resolve(to)?.reference(*is_rvalue),
            TypeKind::Array(element, length) => {
                let element = self.resolve(element)?;
                self.size_of(&element, span)?;
                element.array(length.as_ref().map_or(Ok(0), |length| self.array_length(length))?)
            }
            TypeKind::Function(signature) => Kind::Function(self.signature(signature)?).into(),
        })
    }

    pub fn named_type(&mut self, symbol: SymbolId, span: Span) -> Parsed<Type> {
        match (self.meanings.get(&symbol), self.scopes.symbols[symbol].sort) {
            (Some(Meaning::Type(ty)), _) => Ok(ty.clone()),
            (_, Sort::Record) => Ok(Kind::Record(self.record_of(symbol)).into()),
            _ => Err(self.meaningless(symbol, span)),
        }
    }

    pub fn signature(&mut self, written: &'a tree::Signature) -> Parsed<Rc<Signature>> {
        let mut parameters = Vec::new();
        for parameter in &written.parameters {
            let ty = self.resolve(&parameter.ty)?;
            if ty.is_deduced() {
                return Err(unsupported(parameter.span, "a parameter of the type `auto`, which makes a template,"));
            }
            parameters.push(ty.decayed().plain());
        }
        Ok(Rc::new(Signature { result: self.resolve(&written.result)?.plain(), parameters }))
    }

    /// The operand of `sizeof` or `typeof`, which makes no code.
    fn unevaluated(&mut self, operand: &'a tree::Expr) -> Parsed<Expr> {
        let (uses, sites) = (self.notes().uses.len(), self.notes().sites.len());
        let outer = std::mem::replace(&mut self.is_unevaluated, true);
        let expr = self.expression(operand).and_then(|expr| match &expr.kind {
            ExprKind::Overloads(_) => Ok(self.rvalue(expr)?.target()),
            _ => Ok(expr),
        });
        self.is_unevaluated = outer;
        self.notes().uses.truncate(uses);
        self.notes().sites.truncate(sites);
        expr
    }

    /// `decltype`
    fn declared_type(&mut self, operand: &'a tree::Expr) -> Parsed<Type> {
        let expr = self.unevaluated(operand)?;
        let symbol = match &operand.kind {
            tree::ExprKind::Name { symbol, .. } => Some(*symbol),
            tree::ExprKind::Member(object, name, _) => {
                self.unevaluated(object)?.ty.record().and_then(|record| self.member_symbol(record, name))
            }
            _ => None,
        };
        Ok(match symbol.and_then(|symbol| self.meanings.get(&symbol)) {
            Some(&Meaning::Field(record, index)) => self.program.records[record].fields[index].ty.clone(),
            // A variable that is a reference stands for the target of the address that it holds.
            Some(Meaning::Variable(Expr { kind: ExprKind::Same(held), .. }, _)) => held.ty.clone(),
            Some(_) => expr.ty,
            None if expr.is_place() => expr.ty.reference(expr.category == Category::Xvalue),
            None => expr.ty,
        })
    }

    pub fn size_of(&self, ty: &Type, span: Span) -> Parsed<u32> {
        self.layout(ty, span).map(|(size, _)| size)
    }

    pub fn layout(&self, ty: &Type, span: Span) -> Parsed<(u32, u32)> {
        ty.layout(&self.program.records).ok_or_else(|| invalid(span, "this type has no size, or is far too large"))
    }

    pub fn constant(&mut self, written: &'a tree::Expr, what: &str) -> Parsed<(i64, Type)> {
        let value = self.operand(written)?;
        let n = value.constant().ok_or_else(|| unsupported(written.span, sentence!("{what} is no constant")))?;
        Ok((n, value.ty))
    }

    pub fn array_length(&mut self, written: &'a tree::Expr) -> Parsed<u32> {
        match self.constant(written, "an array whose length")?.0 {
            n @ 1.. => Ok(n.try_into().unwrap_or(u32::MAX)),
            _ => Err(invalid(written.span, "an array has at least one element")),
        }
    }

    /// What `alignas` and its like ask for, or 1.
    pub fn alignment(&mut self, attributes: &'a tree::Attributes) -> Parsed<u32> {
        const LARGEST: u32 = 1 << 16;
        let mut largest = 1;
        for written in &attributes.alignments {
            let asked = u32::try_from(self.constant(written, "an alignment that")?.0).ok();
            let asked = asked.filter(|&n| n == 0 || n.is_power_of_two() && n <= LARGEST);
            largest = largest.max(asked.ok_or_else(|| invalid(written.span, "an alignment is a small power of two"))?);
        }
        Ok(largest)
    }

    /// As GCC has it: without a sign unless an enumerator is negative. In C an enumerator itself is an `int`.
    fn define_enumeration(&mut self, written: &'a tree::Enumeration, span: Span) -> Parsed<Type> {
        let tree::Enumeration { symbol, is_scoped, .. } = *written;
        let fixed = match &written.underlying {
            Some(underlying) => Some(self.resolve(underlying)?),
            None => is_scoped.then_some(Type::INT),
        };
        let mut values = Vec::new();
        for (enumerator, value) in &written.enumerators {
            let (n, own) = match value {
                Some(value) => self.constant(value, "an enumerator whose value")?,
                None => (values.last().map_or(0, |last: &i64| last.wrapping_add(1)), Type::LONG),
            };
            let is_int = i32::try_from(n).is_ok() && (value.is_none() || !self.is_cpp);
            let ty = fixed.clone().unwrap_or(if is_int { Type::INT } else { own });
            self.meanings.insert(*enumerator, Meaning::Variable(Expr::int(n, Type::LONG, span).cast(&ty), None));
            values.push(n);
        }
        let holds_all = |width: &Width| values.iter().all(|&n| constants::wrap(*width, n) == n);
        let is_signed = values.iter().any(|&n| n < 0);
        let widths = if is_signed { [Width::I32, Width::I64] } else { [Width::U32, Width::U64] };
        let width = fixed.as_ref().and_then(Type::width).or(widths.into_iter().find(holds_all)).unwrap_or_default();
        let promoted = match &fixed {
            Some(fixed) => fixed.promoted().width(),
            None if self.is_cpp => [Width::I32, Width::U32, Width::I64].into_iter().find(holds_all),
            None => None,
        };
        let promoted = promoted.unwrap_or(width);
        let ty = Type::from(Kind::Enumeration(Enumeration { symbol, width, promoted, is_scoped }));
        let are_ints = !self.is_cpp && fixed.is_none();
        for ((enumerator, _), &n) in written.enumerators.iter().zip(&values) {
            let own = if are_ints && i32::try_from(n).is_ok() { Type::INT } else { ty.clone() };
            self.meanings.insert(*enumerator, Meaning::Variable(Expr::int(n, Type::LONG, span).cast(&own), None));
        }
        self.meanings.insert(symbol, Meaning::Type(ty.clone()));
        Ok(ty)
    }

    /// The type of a variable that is declared with `auto`, from its initial value.
    pub fn deduce(&mut self, pattern: &Type, value: &Expr) -> Parsed<Type> {
        let span = value.span;
        let first =
            if let ExprKind::List { elements, .. } = &value.kind { elements.first().map(|it| &it.1) } else { None };
        let value = first.unwrap_or(value);
        let own = match &value.kind {
            ExprKind::Overloads(_) => self.rvalue(value.clone())?.ty,
            _ => value.ty.clone(),
        };
        let ty = match &pattern.kind {
            Kind::Deduced(Some(class)) => self.deduce_class(class, &own, span)?.qualified(pattern.is_const, false),
            Kind::Reference(inner, is_rvalue) => {
                let forwards = **inner == Kind::Deduced(None).into() && value.category == Category::Lvalue;
                matched(inner, &own, span)?.reference(*is_rvalue && !forwards)
            }
            _ => matched(pattern, &own.decayed().plain(), span)?,
        };
        self.within_limits(ty, span)
    }
}

fn matched(pattern: &Type, own: &Type, span: Span) -> Parsed<Type> {
    let ty = match (pattern.pointee(), own.pointee()) {
        (Some(pattern), Some(own)) => matched(pattern, own, span)?.pointer(),
        (Some(_), None) => return Err(invalid(span, "expected a pointer")),
        (None, _) => own.clone(),
    };
    Ok(ty.qualified(pattern.is_const, pattern.is_volatile))
}

pub fn atomic(ty: &Type, span: Span) -> Parsed<Type> {
    if !ty.is_integer() && !ty.is_atomic() && ty.pointee().is_none() {
        return Err(unsupported(span, "an atomic that is no integer and no pointer"));
    }
    Ok(ty.atomic())
}
