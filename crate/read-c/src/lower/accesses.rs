//! Reading and writing places, by the table of mappings.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{Address, BinaryOp, Strength};

use crate::arithmetic::Value;
use crate::code::{Access, Action, Cell, Expr, Op, Reg, is_constant, split_address};
use crate::errors::{Parsed, hull, unsupported};
use crate::mapping::{self, Family, Operation, Order, Piece};
use crate::types::Type;

use super::builder::{Local, Place, Term};
use super::state::{Lowering, Storage};

/// One access of the text, or a fence.
#[derive(Clone, Copy)]
pub struct Manner {
    pub family: Family,
    pub order: Order,
    pub span: Span,
}

/// A number or a pointer in memory.
#[derive(Clone)]
pub struct Scalar {
    pub address: Expr,
    pub ty: Type,
    /// The text that names it.
    pub span: Span,
}

impl Manner {
    /// How an operator treats a variable of this type.
    pub fn of_operator(ty: &Type, span: Span) -> Self {
        let order = if matches!(ty, Type::Atomic(_)) { Order::SeqCst } else { Order::Relaxed };
        Self { family: Family::Standard, order, span }
    }
}

impl Lowering<'_> {
    pub fn value(&mut self, term: Term, span: Span) -> Parsed<Value> {
        match term {
            Term::Value(value) | Term::Place(Place::Constant(value, _)) => Ok(value),
            Term::Place(Place::Register(local)) => {
                let register = self.own_register(&local, span)?;
                let expr = self.thread.known.get(&register).cloned().unwrap_or(Expr::Register(register));
                Ok(Value { expr, ty: local.ty })
            }
            Term::Place(Place::Memory(expr, Type::Array(element, _))) => Ok(Value { expr, ty: Type::Pointer(element) }),
            Term::Place(place) => {
                let manner = Manner::of_operator(place.ty(), span);
                let scalar = self.scalar(place, span)?;
                self.load(&scalar, manner)
            }
            Term::AddressOf(local) => self.needs(local.declaration, Storage::Memory, span),
            Term::Function(_) => Err(unsupported(span, "a function as a value")),
            Term::Thread(_) => Err(unsupported(span, "a thread's handle as a value")),
            Term::Text | Term::Stream => Err(unsupported(span, "a string or a stream, other than for output,")),
            Term::Nothing => Err(Diagnostic::new(ProblemCode::Invalid, span, "this has no value")),
        }
    }

    /// Makes the access that an unused result still asks for.
    pub fn discard(&mut self, term: Term, span: Span) -> Parsed<()> {
        match &term {
            Term::Place(Place::Memory(_, ty)) if ty.width().is_some() => self.value(term, span).map(drop),
            _ => Ok(()),
        }
    }

    /// What another thread uses has to be in memory.
    fn own_register(&mut self, local: &Local, span: Span) -> Parsed<Reg> {
        if local.thread == self.thread.id {
            Ok(local.register)
        } else {
            self.needs(local.declaration, Storage::Memory, span)
        }
    }

    pub fn address(&mut self, place: Place, span: Span) -> Parsed<(Expr, Type)> {
        match place {
            Place::Memory(address, ty) => Ok((address, ty)),
            Place::Register(Local { declaration, .. }) | Place::Constant(_, declaration) => {
                self.needs(declaration, Storage::Memory, span)
            }
        }
    }

    pub fn scalar(&mut self, place: Place, span: Span) -> Parsed<Scalar> {
        match self.address(place, span)? {
            (address, ty) if ty.width().is_some() => Ok(Scalar { address, ty: ty.plain().clone(), span }),
            (_, Type::Thread { .. }) => Err(unsupported(span, "a thread's handle as a value")),
            (_, Type::Void) => {
                Err(Diagnostic::new(ProblemCode::Invalid, span, "a pointer to `void` points to no value"))
            }
            _ => {
                Err(unsupported(span, "a whole structure or array as a value").with_hint("name its members one by one"))
            }
        }
    }

    /// Gives the value that the place then has.
    pub fn assign(&mut self, place: Place, value: Value, span: Span) -> Parsed<Value> {
        match place {
            Place::Constant(_, declaration) => self.needs(declaration, Storage::Register, span),
            Place::Register(local) => self.set(&local, value, span),
            Place::Memory(..) => {
                let manner = Manner::of_operator(place.ty(), span);
                let scalar = self.scalar(place, span)?;
                self.store(&scalar, value, manner)
            }
        }
    }

    pub fn set(&mut self, local: &Local, value: Value, span: Span) -> Parsed<Value> {
        let (target, Value { expr, ty }) = (self.own_register(local, span)?, value.converted(&local.ty));
        let is_known = self.thread.is_main && self.thread.is_straight() && is_constant(&expr);
        self.thread.code.registers[target].is_shown |= local.may_be_shown && !is_known;
        if !self.redirect(&expr, target, span) {
            self.run(Op::Assign { target, value: expr.clone() }, span)?;
        }
        if is_known {
            self.thread.known.insert(target, expr.clone());
        }
        Ok(Value { expr: if is_known { expr } else { Expr::Register(target) }, ty })
    }

    /// If the latest access has just made `value`, it sets `register` instead.
    fn redirect(&mut self, value: &Expr, register: Reg, span: Span) -> bool {
        let code = &mut self.thread.code;
        let Some(step) = code.steps.iter_mut().rfind(|step| !matches!(step.action, Action::Do(Op::Fence(_)))) else {
            return false;
        };
        let Action::Do(
            Op::Load { target: Some(target), .. }
            | Op::Update { target: Some(target), .. }
            | Op::CompareAndSwap { target: Some(target), .. }
            | Op::Pick { target, .. },
        ) = &mut step.action
        else {
            return false;
        };
        let is_redirected = *value == Expr::Register(*target) && code.registers[*target].ty.is_none();
        if is_redirected {
            *target = register;
            step.span = if hull(span, step.span) == span { span } else { step.span };
            self.thread.known.remove(&register);
        }
        is_redirected
    }

    /// The part of an object that a constant address names.
    pub fn cell(&self, address: &Expr) -> Option<(Cell, &str)> {
        let (object, offset) = split_address(address)?;
        let parts = &self.out.objects[object].parts;
        let (offset, name, _) = &parts[parts.binary_search_by_key(&offset, |part| part.0.into()).ok()?];
        Some((Cell { object, offset: *offset }, name))
    }

    /// A register for what is loaded from it, named after it.
    pub fn register_for(&mut self, scalar: &Scalar) -> Parsed<Reg> {
        let written = self.text.get(scalar.span.start..scalar.span.end).filter(|it| it.len() < 200).unwrap_or_default();
        let name = self.cell(&scalar.address).map_or(written, |(_, name)| name);
        let name = if name.ends_with(']') { name.split('[').next().unwrap_or(name) } else { name };
        let mut words = name.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let stem = words.find(|word| word.starts_with(|c: char| !c.is_ascii_digit()) && word.len() < 32);
        let stem = stem.unwrap_or("value").to_owned();
        self.temporary(&stem, scalar.span)
    }

    /// The cell, if an access to it can be settled in the initial state.
    fn cell_being_set_up(&self, scalar: &Scalar) -> Option<Cell> {
        let (cell, _) = self.cell(&scalar.address).filter(|_| self.thread.is_setting_up)?;
        let parts = &self.out.objects[cell.object].parts;
        let own = &parts[parts.partition_point(|part| part.0 < cell.offset)].2;
        (own.width().map(|it| it.bytes()) == scalar.ty.width().map(|it| it.bytes())).then_some(cell)
    }

    pub fn load(&mut self, scalar: &Scalar, manner: Manner) -> Parsed<Value> {
        let pieces = self.pieces(Operation::Load, manner)?;
        if let Some(Cell { object, offset }) = self.cell_being_set_up(scalar) {
            let expr = self.out.objects[object].initial.get(&offset).cloned().unwrap_or(Expr::Int(0));
            return Ok(Value { expr, ty: Type::LONG }.converted(&scalar.ty));
        }
        let register = self.register_for(scalar)?;
        self.perform(pieces, scalar, manner.span, &|access| Op::Load { target: Some(register), access })?;
        Ok(Value { expr: Expr::Register(register), ty: scalar.ty.clone() })
    }

    pub fn store(&mut self, scalar: &Scalar, value: Value, manner: Manner) -> Parsed<Value> {
        let (pieces, value) = (self.pieces(Operation::Store, manner)?, value.converted(&scalar.ty));
        match self.cell_being_set_up(scalar).filter(|_| is_constant(&value.expr)) {
            Some(cell) => drop(self.out.objects[cell.object].initial.insert(cell.offset, value.expr.clone())),
            None => {
                self.perform(pieces, scalar, manner.span, &|access| Op::Store { access, value: value.expr.clone() })?
            }
        }
        Ok(value)
    }

    pub fn fence(&mut self, operation: Operation, manner: Manner) -> Parsed<()> {
        if manner.order == Order::Relaxed {
            return Ok(());
        }
        for piece in self.pieces(operation, manner)? {
            if let Piece::Fence(fence) = piece {
                self.run(Op::Fence(fence), manner.span)?;
            }
        }
        Ok(())
    }

    pub fn pieces(&self, operation: Operation, Manner { family, order, span }: Manner) -> Parsed<Vec<Piece>> {
        mapping::pieces(family, operation, order, self.model).map(Iterator::collect).ok_or_else(|| {
            let (kind, own) = if operation == Operation::Load { ("load", "acquire") } else { ("store", "release") };
            Diagnostic::new(ProblemCode::Invalid, span, format!("a {kind} cannot have this order"))
                .with_hint(format!("a {kind} is relaxed, {own} or seq_cst"))
        })
    }

    /// Emits the pieces, with `op` for the operation's own access.
    pub fn perform(
        &mut self,
        pieces: Vec<Piece>,
        scalar: &Scalar,
        span: Span,
        op: &dyn Fn(Access) -> Op,
    ) -> Parsed<()> {
        let address = match self.cell(&scalar.address) {
            Some((cell, _)) => Address::Direct(cell),
            None => Address::Computed(scalar.address.clone()),
        };
        let width = scalar.ty.width().filter(|width| width.bytes() < 8).unwrap_or_default();
        let access =
            |acquire, release, exclusive| Access { address: address.clone(), width, acquire, release, exclusive };
        let mut exchange = None;
        for piece in pieces {
            match (piece, op(access(Strength::None, Strength::None, false))) {
                (Piece::Fence(fence), _) => self.run(Op::Fence(fence), span)?,
                (
                    Piece::LoadExclusive { acquire, release },
                    Op::CompareAndSwap { target: Some(found), expected, .. },
                ) => {
                    let (retry, differs) = (self.thread.label("retry"), self.thread.label("differs"));
                    self.place_label(retry, span)?;
                    self.run(Op::Load { target: Some(found), access: access(acquire, release, true) }, span)?;
                    self.jump_if(Expr::binary(BinaryOp::Ne, Expr::Register(found), expected), differs, span)?;
                    exchange = Some((retry, differs));
                }
                (Piece::StoreExclusive { release }, Op::CompareAndSwap { new: value, .. }) => {
                    let (failed, access) = (self.temporary("failed", span)?, access(Strength::None, release, true));
                    self.run(Op::StoreExclusive { status: Some(failed), access, value }, span)?;
                    exchange.iter().try_for_each(|&(retry, _)| self.jump_if(Expr::Register(failed), retry, span))?;
                }
                (Piece::Access { acquire, release }, _) => self.run(op(access(acquire, release, false)), span)?,
                (_, other) => self.run(other, span)?,
            }
        }
        exchange.iter().try_for_each(|&(_, differs)| self.place_label(differs, span))
    }
}
