//! Expressions by their kind, and what a name in one stands for.

use machine::{Operand, Storage};
use program::diagnostic::{Diagnostic, ProblemCode, Span, nearest};
use program::{limits, sentence};

use super::library;
use super::state::{Meaning, Typer};
use crate::errors::{Parsed, invalid, quoted, unsupported};
use crate::names::{GLOBAL, Name, ScopeId, SymbolId, Wanted};
use crate::syntax::tree;
use crate::typed::types::{Kind, Type};
use crate::typed::{Category, Designator, Expr, ExprKind};

impl<'a> Typer<'a> {
    pub fn expression(&mut self, written: &'a tree::Expr) -> Parsed<Expr> {
        self.descend(written.span)?;
        let expr = self.expression_of_kind(&written.kind, written.span);
        Ok(self.rise(expr)?.at(written.span))
    }

    /// Its value, which a word holds.
    pub fn operand(&mut self, written: &'a tree::Expr) -> Parsed<Expr> {
        let expr = self.expression(written)?;
        self.rvalue(expr)
    }

    pub fn condition(&mut self, written: &'a tree::Expr) -> Parsed<Expr> {
        let expr = self.expression(written)?;
        self.truth(expr)
    }

    fn expression_of_kind(&mut self, kind: &'a tree::ExprKind, span: Span) -> Parsed<Expr> {
        use tree::ExprKind::*;
        match kind {
            Int(n, width, integer) => Ok(Expr::int(*n, Kind::Int(*width, *integer).into(), span)),
            Character(code) => {
                let character = Expr::int((*code).into(), Type::INT, span).cast(&self.char_type());
                Ok(if self.is_cpp { character } else { character.cast(&Type::INT) })
            }
            Text(bytes) => Ok(self.text(bytes, span)),
            Duration => Ok(Expr::int(0, Kind::Opaque.into(), span)),
            This => self.this_object(span).map(Expr::address),
            Name { symbol, .. } => self.named(*symbol, span),
            Undeclared(name, scope) => self.undeclared(name, *scope, span),
            Parenthesised(inner) | OfLoadedValue(_, inner) => self.expression(inner),
            Plus(operand) => self.operand(operand).map(|value| value.clone().cast(&value.ty.promoted())),
            Unary(op, operand) => self.unary(*op, operand, span),
            Dereference(pointer) => self.dereference(pointer, span),
            AddressOf(operand) => self.address_of(operand),
            Binary(op, sides) => self.binary(*op, sides, span),
            Index(sides) => self.subscript(sides, span),
            Assign { op, sides, gives_old } => self.assignment(*op, sides, *gives_old, span),
            Conditional(parts) => self.conditional(parts, span),
            Comma(sides) => self.comma(sides),
            Cast(ty, operand) | Construct(ty, operand) => self.cast(ty, operand, matches!(kind, Cast(..)), span),
            SizeOf(ty) | AlignOf(ty) => self.measure(ty, matches!(kind, SizeOf(_)), span),
            AtZero(ty) => Ok(Expr::place(ExprKind::Int(0), self.resolve(ty)?, span)),
            Call(callee, arguments) => self.call(callee, arguments, span),
            Member(object, name, name_span) => {
                self.expression(object).and_then(|object| self.member(object, name, *name_span))
            }
            Block(block) => self.block_with_value(block, span),
            Lambda(lambda) => self.lambda(lambda, span),
            List { elements, is_braced } => self.list(elements, *is_braced, span),
            New { ty, place, count, value } => {
                self.new_object(ty, place.as_deref(), count.as_deref(), value.as_deref(), span)
            }
            Delete { pointer, is_array } => self.delete_object(pointer, *is_array, span),
        }
    }

    fn text(&mut self, bytes: &[u8], span: Span) -> Expr {
        let ty = self.char_type().qualified(true, false).array(bytes.len() as u32 + 1);
        let global = self.new_global("".into(), &ty, Storage::Constant, span);
        let code = |byte: u8| if self.char_is_signed { byte.cast_signed().into() } else { byte.into() };
        self.program.globals[global].initial = (0..).zip(bytes.iter().map(|&byte| Operand::Int(code(byte)))).collect();
        Expr::place(ExprKind::Global(global), ty, span)
    }

    fn measure(&mut self, written: &'a tree::Type, is_size: bool, span: Span) -> Parsed<Expr> {
        let ty = self.resolve(written)?;
        let ty = ty.referent().unwrap_or(&ty);
        let (size, alignment) = self.layout(ty, span)?;
        self.measured = Some(ty.clone());
        Ok(Expr::int(if is_size { size } else { alignment }.into(), Type::SIZE, span))
    }

    fn list(
        &mut self,
        written: &'a [(Option<tree::Designator>, tree::Expr)],
        is_braced: bool,
        span: Span,
    ) -> Parsed<Expr> {
        let mut elements = Vec::new();
        for (designator, value) in written {
            let designator = match designator {
                Some(tree::Designator::Member(name)) => Some(Designator::Member(name.clone())),
                Some(tree::Designator::Index(index)) => {
                    Some(Designator::Index(self.constant(index, "an index that")?.0))
                }
                None => None,
            };
            elements.push((designator, self.expression(value)?));
        }
        Ok(Expr::effect(ExprKind::List { elements, is_braced }, span))
    }

    fn comma(&mut self, [left, right]: &'a [tree::Expr; 2]) -> Parsed<Expr> {
        let left = self.expression(left)?;
        let left = self.discarded(left)?;
        let mut right = self.expression(right)?;
        let is_function = matches!(right.kind, ExprKind::Overloads(_));
        if is_function || !self.is_cpp && !right.ty.is_void() && right.ty.record().is_none() {
            right = self.rvalue(right)?;
        }
        Ok(right.after(vec![left]))
    }

    fn dereference(&mut self, written: &'a tree::Expr, span: Span) -> Parsed<Expr> {
        let pointer = self.operand(written)?;
        let place = self.pointee(pointer)?;
        if !place.ty.is_atomic() || !self.has_header || self.is_cpp || !self.is_parameter_of_thread(written) {
            return Ok(place);
        }
        let message = "as in herd7, `*` is a plain access here, where C's would be seq_cst";
        let warning = Diagnostic::new(ProblemCode::LikelySlip, span, message);
        self.warn(warning.with_hint("for C's meaning, write `atomic_load` or `atomic_store`"));
        let ty = place.ty.plain();
        Ok(place.same(ty, Category::Lvalue))
    }

    fn is_parameter_of_thread(&mut self, written: &tree::Expr) -> bool {
        let tree::ExprKind::Name { symbol, .. } = written.without_parentheses().kind else { return false };
        let function = self.frame().function;
        let syntax = self.declared[function].syntax.filter(|_| self.number_of(function).is_some());
        syntax.is_some_and(|syntax| syntax.parameters().iter().any(|parameter| parameter.symbol == symbol))
    }

    /// In a test with a header, any number may be an address.
    pub fn pointee(&mut self, pointer: Expr) -> Parsed<Expr> {
        let pointer = self.rvalue(pointer)?;
        match pointer.ty.pointee() {
            Some(to) if self.has_header && to.layout(&self.program.records).is_none() => {
                Ok(pointer.same(Type::LONG, Category::Lvalue))
            }
            Some(_) => Ok(pointer.target()),
            None if self.has_header && pointer.ty.is_integer() => Ok(pointer.same(Type::INT, Category::Lvalue)),
            None => Err(invalid(pointer.span, "expected a pointer").with_hint("the address of `x` is `&x`")),
        }
    }

    fn address_of(&mut self, written: &'a tree::Expr) -> Parsed<Expr> {
        let mut place = self.expression(written)?;
        match &mut place.kind {
            ExprKind::Overloads(_) => return Ok(place),
            // In the initial state, a name stands for its address already.
            ExprKind::Same(_) if self.is_in_initial_state && place.category == Category::Prvalue => return Ok(place),
            ExprKind::Element { bound: Some(bound), .. } => *bound += 1,
            _ => {}
        }
        let address = self.place(place)?.address();
        self.within_limits(address.ty.clone(), written.span).map(|_| address)
    }

    pub fn place(&self, expr: Expr) -> Parsed<Expr> {
        if expr.is_place() { Ok(expr) } else { Err(invalid(expr.span, "expected a variable")) }
    }

    pub fn named(&mut self, symbol: SymbolId, span: Span) -> Parsed<Expr> {
        match self.meanings.get(&symbol) {
            Some(Meaning::Variable(..)) => self.use_of_variable(symbol, span),
            Some(&Meaning::Field(owner, index)) if self.is_unevaluated => {
                Ok(self.field(Expr::place(ExprKind::Int(0), Kind::Record(owner).into(), span), index))
            }
            Some(&Meaning::Field(owner, index)) => {
                let object = self.this_object(span)?;
                self.field_of(object, owner, index)
            }
            Some(Meaning::Functions(functions)) => Ok(Expr::effect(ExprKind::Overloads(functions.clone()), span)),
            None if self.has_header && self.frames.len() > 1 && self.error_count == 0 => {
                self.implicit_variable(symbol, span)
            }
            _ => Err(self.meaningless(symbol, span)),
        }
    }

    /// In a test, an assignment declares a variable. A location's name would be a slip.
    fn implicit_variable(&mut self, symbol: SymbolId, span: Span) -> Parsed<Expr> {
        let name = self.name_of(symbol);
        if self.location_names.contains(name) {
            return Err(self.unknown(name, "is not declared", GLOBAL, span));
        }
        let local = self.new_local(name.clone(), &Type::LONG, true, span);
        self.name_variable(symbol, Expr::place(ExprKind::Local(local), Type::LONG, span));
        self.named(symbol, span)
    }

    /// A global that is declared after its use, which litflow lets pass.
    pub fn later_symbol(&self, name: &str) -> Option<SymbolId> {
        self.scopes.own(GLOBAL, name, Wanted::NoTag).filter(|symbol| self.meanings.contains_key(symbol))
    }

    fn undeclared(&mut self, name: &Name, scope: ScopeId, span: Span) -> Parsed<Expr> {
        if let Some(value) = library::constant(name, span) {
            Ok(value)
        } else if let Some(symbol) = self.later_symbol(name) {
            self.named(symbol, span)
        } else if self.is_in_initial_state {
            Ok(self.location(name, &Type::INT, span).address())
        } else if library::is_floating(name) {
            Err(unsupported(span, sentence!("floating point ({})", quoted(name))))
        } else {
            Err(self.unknown(name, "is not declared", scope, span))
        }
    }

    /// A name in what the parser has passed over may be declared there.
    pub fn note_if_skipped(&mut self, name: &str, span: Span) {
        if self.parse.skipped_words.contains(name) {
            self.consequences.insert(span);
        }
    }

    /// Refuses a name, and suggests the nearest one that means something.
    pub fn unknown(&mut self, name: &str, complaint: &str, scope: ScopeId, span: Span) -> Diagnostic {
        self.note_if_skipped(name, span);
        let error = Diagnostic::new(ProblemCode::UnknownName, span, sentence!("{} {complaint}", quoted(name)));
        if self.location_names.contains(name) {
            return error
                .with_hint(sentence!("a thread has each location that it uses as a parameter, as in `int *{name}`"));
        } else if self.error_count > limits::ERRORS {
            return error;
        }
        let (prefix, bare) = name.strip_prefix("std::").map_or(("", name), |bare| ("std::", bare));
        let known = self.scopes.visible(scope).into_iter().chain(library::COMMON.split(' '));
        match nearest(bare, known).filter(|&guess| bare.len() > 2 && guess != bare) {
            Some(guess) => error.guessing(span, &format!("{prefix}{guess}")),
            None => error,
        }
    }
}
