//! Variables in memory: their parts, their initial values, and `new`.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::BinaryOp;
use program::limits;

use crate::arithmetic::{Value, folded};
use crate::code::{Cell, Expr, Object, is_constant};
use crate::errors::{Parsed, quoted, too_many, unsupported};
use crate::tree::{self, Declaration, Element, ExprKind, Record};
use crate::types::Type;

use super::accesses::Manner;
use super::builder::{Builder, Place, Term};
use super::state::{Lowering, Storage, first_free};
use super::variables::is_inferred;

fn part(address: &Expr, offset: u32, ty: &Type) -> Place {
    Place::Memory(folded(BinaryOp::Add, address.clone(), Expr::Int(offset.into())), ty.clone())
}

impl Lowering<'_> {
    /// It gets another name if a location or a register has this one.
    pub fn object(&mut self, name: &str, ty: &Type, span: Span) -> Parsed<usize> {
        self.size(ty, span)?;
        let is_free = |it: &str| !self.out.objects_by_name.contains_key(it) && !self.register_names.contains(it);
        let (name, tries) = first_free(name, is_free);
        self.spend(tries, span)?;
        let mut parts = Vec::new();
        self.list_parts(ty, 0, name.clone(), &mut parts, span)?;
        self.out.objects_by_name.insert(name.clone(), self.out.objects.len());
        self.out.objects.push(Object {
            name,
            span,
            ty: ty.clone(),
            parts,
            initial: Default::default(),
            is_shown: false,
        });
        Ok(self.out.objects.len() - 1)
    }

    fn list_parts(
        &mut self,
        ty: &Type,
        offset: u32,
        name: String,
        parts: &mut Vec<(u32, String, Type)>,
        span: Span,
    ) -> Parsed<()> {
        self.spend(1 + name.len() / 64, span)?;
        match ty {
            Type::Array(element, length) => {
                let size = self.size(element, span)?;
                (0..*length).try_for_each(|at| {
                    self.list_parts(element, offset + at * size, format!("{name}[{at}]"), parts, span)
                })
            }
            Type::Record(index) => self.unit.records[*index].fields.iter().try_for_each(|(field, at)| {
                self.list_parts(&field.ty, offset + at, format!("{name}.{}", field.name), parts, span)
            }),
            _ if self.cells >= limits::NAMES => Err(too_many(span, "locations", limits::NAMES)),
            _ => {
                self.cells += 1;
                parts.push((offset, name, ty.plain().clone()));
                Ok(())
            }
        }
    }

    pub fn whole(&self, object: usize) -> Place {
        Place::Memory(Cell { object, offset: 0 }.address(), self.out.objects[object].ty.clone())
    }

    pub fn member(&mut self, object: Place, name: &str, span: Span) -> Parsed<Term> {
        let Place::Memory(address, Type::Record(index)) = &object else {
            return Err(unsupported(span, &format!("the member {} of this type", quoted(name))));
        };
        let record = &self.unit.records[*index];
        if let Some((field, offset)) = record.fields.iter().find(|(field, _)| &*field.name == name) {
            return Ok(Term::Place(part(address, *offset, &field.ty)));
        }
        let missing = || {
            Diagnostic::new(
                ProblemCode::UnknownName,
                span,
                format!("{} has no member {}", quoted(&record.name), quoted(name)),
            )
        };
        record.methods.get(name).map(|method| Term::function(method, Some(object))).ok_or_else(missing)
    }

    /// Compiles what has to come to constants, as it runs before every thread.
    pub fn before_threads<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.builders += 1;
        let names = self.thread.names[self.thread.frames.last().map_or(0, |frame| frame.outer_names)..].to_vec();
        self.spend(names.len() / 16, span)?;
        let builder = Builder { id: self.builders, is_main: true, is_setting_up: true, names, ..Builder::default() };
        let outer = std::mem::replace(&mut self.thread, builder);
        let result = work(self)?;
        match std::mem::replace(&mut self.thread, outer).is_setting_up {
            true => Ok(result),
            false => Err(unsupported(span, "an initial value that is no constant")),
        }
    }

    /// A variable outside any function, or a static one.
    pub fn global(&mut self, declaration: &Declaration) -> Parsed<Term> {
        let Declaration { id, name, span, value, .. } = declaration;
        self.before_threads(*span, |this| {
            let mut ty = this.resolved(&declaration.ty)?;
            let may_be_fixed = declaration.is_constant && ty.width().is_some() && this.storage(*id) == Storage::None;
            if let Some(value) =
                value.as_ref().filter(|_| may_be_fixed || is_inferred(&ty) || matches!(ty, Type::Reference(_)))
            {
                let term = this.term(value)?;
                if matches!((&term, &ty), (Term::Function(_), _) | (Term::Place(Place::Memory(..)), Type::Reference(_)))
                {
                    return Ok(term);
                }
                let mut value = this.value(term, value.span)?;
                ty = if is_inferred(&ty) { value.ty.clone() } else { ty };
                this.check_depth(&ty, *span)?;
                value = value.converted(&ty);
                if declaration.is_constant && is_constant(&value.expr) && this.storage(*id) == Storage::None {
                    return Ok(Term::Place(Place::Constant(value, *id)));
                }
                let place = this.global_object(name, &ty, *span)?;
                return this.assign(place.clone(), value, *span).map(|_| Term::Place(place));
            }
            let place = this.global_object(name, &ty, *span)?;
            this.thread.names.push((name.clone(), Term::Place(place.clone())));
            this.initialise(place.clone(), value.as_ref(), *span).map(|()| Term::Place(place))
        })
    }

    fn global_object(&mut self, name: &str, ty: &Type, span: Span) -> Parsed<Place> {
        let object = self.object(name, ty, span)?;
        self.out.objects[object].is_shown = true;
        Ok(self.whole(object))
    }

    /// Gives an object what its declaration says. With no value, only constructors and members' own values count.
    pub fn initialise(&mut self, place: Place, value: Option<&tree::Expr>, span: Span) -> Parsed<()> {
        let (address, ty) = self.address(place, span)?;
        match value {
            Some(value) if matches!(ty, Type::Thread { .. }) => {
                if matches!(&value.kind, ExprKind::List(elements) if elements.is_empty()) {
                    return Ok(());
                }
                let index = self.thread_from(value, span)?;
                self.set_handle(Place::Memory(address, ty), index, span)
            }
            Some(value) if ty.width().is_some() => {
                let value = self.evaluate(value)?;
                self.store_plainly(Place::Memory(address, ty), value, span)
            }
            Some(tree::Expr { kind: ExprKind::List(elements), .. }) => self.fill(&address, &ty, Some(elements), span),
            Some(tree::Expr { kind: ExprKind::Int(0, _), .. }) => self.fill(&address, &ty, Some(&[]), span),
            Some(value) => Err(unsupported(value.span, "this value for a whole structure or array")
                .with_hint("give each structure and array its own `{ }`")),
            None => self.fill(&address, &ty, None, span),
        }
    }

    fn store_plainly(&mut self, place: Place, value: Value, span: Span) -> Parsed<()> {
        let scalar = self.scalar(place, span)?;
        self.store(&scalar, value, Manner::of_operator(&scalar.ty, span)).map(drop)
    }

    /// What a list leaves out is 0.
    fn fill(&mut self, address: &Expr, ty: &Type, elements: Option<&[Element]>, span: Span) -> Parsed<()> {
        self.deeper(span, |this| match ty {
            Type::Array(element, length) => {
                let given = elements.unwrap_or_default();
                if let Some(extra) = given.iter().find(|it| it.field.is_some()).or(given.get(*length as usize)) {
                    return Err(Diagnostic::new(
                        ProblemCode::Invalid,
                        extra.value.span,
                        "the array has no element for this value",
                    ));
                }
                let size = this.size(element, span)?;
                (0..*length).try_for_each(|at| {
                    let value = given.get(at as usize).map(|it| &it.value);
                    this.fill_part(part(address, at * size, element), value, elements.is_some(), span)
                })
            }
            Type::Record(index) if this.unit.records[*index].constructors.is_empty() => this.fill_members(
                address,
                &this.unit.records[*index],
                elements.unwrap_or_default(),
                elements.is_some(),
                span,
            ),
            Type::Record(index) => this.construct(
                Place::Memory(address.clone(), ty.clone()),
                &this.unit.records[*index],
                elements.unwrap_or_default(),
                span,
            ),
            _ if elements.is_some() && ty.width().is_some() => {
                this.store_plainly(part(address, 0, ty), Value::int(0), span)
            }
            _ => Ok(()),
        })
    }

    fn fill_part(&mut self, place: Place, value: Option<&tree::Expr>, zeroes: bool, span: Span) -> Parsed<()> {
        if value.is_some() {
            return self.initialise(place, value, span);
        }
        let (address, ty) = self.address(place, span)?;
        self.fill(&address, &ty, zeroes.then_some(&[]), span)
    }

    pub fn fill_members(
        &mut self,
        address: &Expr,
        record: &Record,
        elements: &[Element],
        zeroes: bool,
        span: Span,
    ) -> Parsed<()> {
        let (mut values, mut next) = (vec![None; record.fields.len()], 0);
        for Element { field, value } in elements {
            let at = field.as_ref().map_or(Some(next), |name| record.fields.iter().position(|it| it.0.name == *name));
            let missing = || {
                Diagnostic::new(
                    ProblemCode::Invalid,
                    value.span,
                    format!("{} has no member for this value", quoted(&record.name)),
                )
            };
            *at.and_then(|at| values.get_mut(at)).ok_or_else(missing)? = Some(value);
            next = at.unwrap_or(next) + 1;
        }
        for ((field, offset), value) in record.fields.iter().zip(values) {
            self.fill_part(part(address, *offset, &field.ty), value.or(field.value.as_ref()), zeroes, span)?;
        }
        Ok(())
    }

    fn construct(&mut self, place: Place, record: &Record, elements: &[Element], span: Span) -> Parsed<()> {
        let mut fitting = record.constructors.iter().filter(|it| {
            it.parameters
                .get(elements.len()..)
                .is_some_and(|rest| rest.iter().all(|parameter| parameter.value.is_some()))
        });
        let constructor = match (fitting.next(), fitting.next()) {
            (Some(only), None) => only,
            (None, _) if elements.is_empty() => {
                let (address, _) = self.address(place, span)?;
                return self.fill_members(&address, record, &[], false, span);
            }
            _ => {
                let what = format!(
                    "a choice among the constructors of {}, other than by the number of arguments,",
                    quoted(&record.name)
                );
                return Err(unsupported(span, &what));
            }
        };
        let arguments = self.arguments(elements.iter().map(|element| &element.value))?;
        self.apply(Term::function(constructor, Some(place)), arguments, span).map(drop)
    }

    /// Each `new` and each `malloc` has an object of its own, so it must run at most once.
    pub fn allocate(&mut self, ty: &Type, span: Span) -> Parsed<Value> {
        if self.thread.real_loops > 0 || self.thread.frames.iter().any(|frame| frame.labels.values().any(|it| it.2)) {
            return Err(unsupported(span, "allocation in a loop, or after a label,")
                .with_hint("take the objects from an array"));
        }
        let name = if let Type::Record(index) = ty { self.unit.records[*index].name.as_str() } else { "heap" };
        let object = self.object(name, ty, span)?;
        Ok(Value { expr: Cell { object, offset: 0 }.address(), ty: ty.clone().pointer() })
    }

    pub fn new_object(&mut self, ty: &Type, arguments: Option<&tree::Expr>, span: Span) -> Parsed<Term> {
        let ty = self.resolved(ty)?;
        let pointer = self.allocate(&ty, span)?;
        self.initialise(Place::Memory(pointer.expr.clone(), ty), arguments, span).map(|()| Term::Value(pointer))
    }
}
