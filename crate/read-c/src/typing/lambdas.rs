//! Lambdas. Each is an object of a class of its own, whose members are its captures.

use program::diagnostic::Span;
use program::sentence;

use super::state::{Meaning, Typer};
use crate::errors::{Parsed, invalid, quoted};
use crate::names::SymbolId;
use crate::syntax::tree::{Capturing, Lambda};
use crate::typed::types::{Kind, Record, RecordId, Type};
use crate::typed::{Category, Expr, ExprKind};

use super::lifetimes::built;

pub struct Closure {
    record: RecordId,
    default: Option<Capturing>,
    /// The lambda itself, as its body sees it.
    pub object: Option<Expr>,
    /// For each member: what it captures, or `None` for `this`, and its value where the lambda stands.
    captures: Vec<(Option<SymbolId>, Expr)>,
}

impl<'a> Typer<'a> {
    pub fn lambda(&mut self, lambda: &'a Lambda, span: Span) -> Parsed<Expr> {
        let written = &lambda.function;
        let Some(syntax) = written.ty.signature() else { return Err(invalid(span, "expected a lambda")) };
        let signature = self.signature(syntax)?;
        let record = self.program.records.push(Record { name: "lambda".into(), ..Record::default() });
        let function = self.new_function("lambda".into(), written.span, signature.clone());
        self.add_declaration(function, written, signature)?;
        (self.declared[function].record, self.declared[function].is_const) = (Some(record), !lambda.is_mutable);
        self.closures.insert(record, function);
        self.note_use(function, span);

        let mut closure = Closure { record, default: lambda.default, object: None, captures: Vec::new() };
        let outer = self.frames.len() - 1;
        for capture in &lambda.captures {
            let mut value = match (capture.symbol, &capture.value) {
                (Some(symbol), Some(written)) => {
                    let value = self.expression(written)?;
                    self.meanings.insert(symbol, Meaning::Variable(Expr::nothing(span), Some(function)));
                    value
                }
                (symbol, _) => self.captured_in_frame(outer, symbol, capture.span)?,
            };
            if let ExprKind::List { elements, .. } = &mut value.kind
                && let Some((_, only)) = elements.pop()
            {
                value = only;
            }
            if capture.value.is_some() && capture.how == Capturing::ByCopy && value.ty.record().is_none() {
                value = self.rvalue(value)?;
            }
            self.add_capture(&mut closure, capture.symbol, capture.how, value)?;
        }
        self.enter(function);
        self.frame().closure = Some(closure);
        self.define();
        let captures = self.frames.pop().and_then(|frame| frame.closure).map_or(Vec::new(), |closure| closure.captures);
        self.complete(record, span)?;

        let ty = Type::from(Kind::Record(record));
        let (slot, object) = self.new_target(&ty, written.span);
        let mut steps = Vec::new();
        for (index, (_, value)) in captures.into_iter().enumerate() {
            let field = self.raw_field(object.clone(), index);
            let value = self.initialiser(&field.ty, value.at(written.span), written.span)?;
            steps.push(field.initialised(value, written.span));
        }
        Ok(built(slot, steps, &ty, span))
    }

    fn add_capture(
        &mut self,
        closure: &mut Closure,
        symbol: Option<SymbolId>,
        how: Capturing,
        value: Expr,
    ) -> Parsed<()> {
        let is_copy = how == Capturing::ByCopy && symbol.is_some();
        let ty = if is_copy { value.ty.clone() } else { value.ty.reference(false) };
        let name = symbol.map_or("this".into(), |symbol| self.name_of(symbol).clone());
        self.add_field(closure.record, name, ty, 1, value.span)?;
        closure.captures.push((symbol, value));
        Ok(())
    }

    /// `*this`
    pub fn this_object(&mut self, span: Span) -> Parsed<Expr> {
        self.captured_in_frame(self.frames.len() - 1, None, span)
    }

    pub fn use_of_variable(&mut self, symbol: SymbolId, span: Span) -> Parsed<Expr> {
        self.captured_in_frame(self.frames.len() - 1, Some(symbol), span)
    }

    /// A variable, or with `None` the object of `this`, as the function at that depth sees it.
    fn captured_in_frame(&mut self, depth: usize, symbol: Option<SymbolId>, span: Span) -> Parsed<Expr> {
        self.spend(self.frames[depth].closure.as_ref().map_or(0, |closure| closure.captures.len() / 16), span)?;
        let frame = &self.frames[depth];
        if let (None, Some(object)) = (symbol, &frame.object) {
            return Ok(object.clone().at(span));
        }
        if let Some(closure) = &frame.closure
            && let Some(index) = closure.captures.iter().position(|capture| capture.0 == symbol)
            && let Some(object) = closure.object.clone()
        {
            return Ok(self.field(object.at(span), index));
        }
        let function = frame.function;
        let default = frame.closure.as_ref().and_then(|closure| closure.default);
        match symbol.map(|symbol| (symbol, self.meanings.get(&symbol))) {
            Some((_, Some(Meaning::Variable(place, owner)))) => {
                let is_own = *owner == Some(function);
                if is_own || owner.is_none() || self.is_unevaluated {
                    if let (ExprKind::Local(local), true) = (&place.kind, is_own) {
                        self.program.functions[function].locals[*local].other_uses += 1;
                    }
                    self.declared[function].notes.bears_on_threads |= owner.is_none() && place.is_place();
                    return Ok(respanned(place.clone(), span));
                } else if let (ExprKind::Known { value, .. }, true) =
                    (&place.kind, default != Some(Capturing::ByReference))
                {
                    // A constant needs no capture.
                    return Ok(value.clone().at(span));
                }
            }
            Some((symbol, _)) => return Err(self.meaningless(symbol, span)),
            None => {}
        }
        let Some(how) = default else {
            let name = quoted(symbol.map_or("this", |symbol| self.name_of(symbol)));
            return Err(invalid(span, sentence!("{name} is not captured, and so cannot be used here")));
        };
        let value = self.captured_in_frame(depth - 1, symbol, span)?;
        if !value.is_place() {
            return Ok(value);
        }
        if let Some(mut closure) = self.frames[depth].closure.take() {
            let added = self.add_capture(&mut closure, symbol, how, value);
            self.frames[depth].closure = Some(closure);
            added?;
        }
        let place = self.captured_in_frame(depth, symbol, span)?;
        Ok(match symbol.and_then(|symbol| self.meanings.get(&symbol)) {
            Some(Meaning::Variable(Expr { kind: ExprKind::Known { value, .. }, .. }, _)) => {
                place.wrapped(|place| ExprKind::Known { place: Box::new(place), value: value.clone() })
            }
            _ => place,
        })
    }

    /// A lambda that captures nothing converts to a pointer to a function that calls it.
    pub fn lambda_as_pointer(&mut self, lambda: Expr, record: RecordId) -> Parsed<Expr> {
        let span = lambda.span;
        if !self.program.records[record].fields.is_empty() {
            return Err(invalid(span, "a lambda that captures something is no pointer to a function"));
        }
        let body = self.closures[&record];
        let result = self.result_of(body, span)?;
        let signature = self.declared[body].signature.clone();
        let function = self.implied_function("lambda", span);
        self.declared[function].signature = signature.clone();
        self.enter(function);
        if result.is_aggregate() {
            let slot = self.frame().result;
            self.function().parameters.push(slot);
        }
        let mut arguments = vec![Expr::int(0, Type::LONG, span)];
        for ty in &signature.parameters {
            arguments.push(Expr::value(
                self.new_parameter(),
                if ty.is_aggregate() { ty.pointer() } else { ty.clone() },
                span,
            ));
        }
        let code = self.direct_call(body, arguments, span).map(|call| {
            let value = if call.is_place() { call.same(result, Category::Prvalue) } else { call };
            self.returned(value, self.temporaries, span)
        });
        self.frames.pop();
        self.set_implied_body(function, vec![code?]);
        Ok(self.function_value(function, span))
    }
}

/// The place of a variable, for one use of its name.
fn respanned(mut place: Expr, span: Span) -> Expr {
    if let ExprKind::Same(inner) = &mut place.kind {
        inner.span = span;
    }
    place.at(span)
}
