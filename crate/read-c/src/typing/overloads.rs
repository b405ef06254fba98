//! Chooses among functions of one name, by how well each takes the arguments.

use machine::FunctionId;
use program::diagnostic::Span;
use program::sentence;

use super::state::Typer;
use crate::errors::{Parsed, invalid, quoted, unsupported};
use crate::names::CONSTRUCTOR;
use crate::typed::types::{Class, Kind, Type};
use crate::typed::{Category, Expr, ExprKind};

/// The lower, the better. What lies between two of these tells apart ways of binding a reference or adding `const`.
type Rank = u32;
const EXACT: Rank = 0;
const PROMOTION: Rank = 10;
const CONVERSION: Rank = 20;
const BY_CLASS: Rank = 40;

impl Typer<'_> {
    pub fn takes_count(&self, function: FunctionId, count: usize) -> bool {
        self.declared[function].defaults.get(count..).is_some_and(|rest| rest.iter().all(Option::is_some))
    }

    /// If only one takes so many arguments, it is that one, and its parameters say what is wrong with them.
    pub fn choose(
        &mut self,
        candidates: &[FunctionId],
        object: Option<&Expr>,
        arguments: &[Expr],
        span: Span,
    ) -> Parsed<FunctionId> {
        self.spend(candidates.len() * candidates.len(), span)?;
        let counted: Vec<FunctionId> =
            candidates.iter().copied().filter(|&it| self.takes_count(it, arguments.len())).collect();
        let Some(&first) = candidates.first() else {
            return Err(invalid(span, "no constructor takes these arguments"));
        };
        if let ([only], _) | ([], [only]) = (&counted[..], candidates) {
            return Ok(*only);
        }
        let ranked = |&candidate: &FunctionId| Some((candidate, self.ranks(candidate, object, arguments, true)?));
        let viable: Vec<(FunctionId, Vec<Rank>)> = counted.iter().filter_map(ranked).collect();
        let beats = |a: &[Rank], b: &[Rank]| a != b && a.iter().zip(b).all(|(a, b)| a <= b);
        let best = viable.iter().find(|a| viable.iter().all(|b| a.0 == b.0 || beats(&a.1, &b.1)));
        let name = quoted(&self.program.functions[first].name);
        match best {
            Some(best) => Ok(best.0),
            None if viable.is_empty() => Err(invalid(span, sentence!("no {name} takes these arguments"))),
            None => Err(unsupported(span, sentence!("a call that fits several overloads of {name}"))
                .with_hint("cast the arguments to the types of the one that is meant")),
        }
    }

    /// One for the object, and one for each argument. With `by_class`, a constructor may convert an argument.
    pub fn ranks(
        &self,
        function: FunctionId,
        object: Option<&Expr>,
        arguments: &[Expr],
        by_class: bool,
    ) -> Option<Vec<Rank>> {
        let declared = &self.declared[function];
        let mut ranks = vec![match object.filter(|_| declared.record.is_some()) {
            Some(object) if object.ty.is_const && !declared.is_const => return None,
            Some(object) => EXACT + Rank::from(declared.is_const != object.ty.is_const),
            None => EXACT,
        }];
        for (argument, parameter) in arguments.iter().zip(&declared.signature.parameters) {
            ranks.push(self.rank(argument, parameter, by_class)?);
        }
        self.takes_count(function, arguments.len()).then_some(ranks)
    }

    fn rank(&self, argument: &Expr, to: &Type, by_class: bool) -> Option<Rank> {
        let from = &argument.ty;
        let object = to.referent().unwrap_or(to);
        if let Some(proxy) =
            from.record().filter(|_| self.class_of(from) == Some(Class::Proxy) && from.kind != object.kind)
        {
            let target = self.program.records[proxy].fields[0].ty.referent()?.clone();
            return Some(BY_CLASS + self.rank(&Expr::place(ExprKind::Int(0), target, argument.span), to, false)?);
        }
        match (&argument.kind, &to.kind) {
            (_, Kind::Reference(inner, is_rvalue)) if from.unqualified() == inner.unqualified() => {
                let is_lvalue = argument.category == Category::Lvalue;
                match (is_lvalue, *is_rvalue) {
                    _ if from.is_const && !inner.is_const || from.is_volatile && !inner.is_volatile => None,
                    (true, true) => None,
                    (false, false) => inner.is_const.then_some(EXACT + 3),
                    _ => Some(
                        EXACT
                            + Rank::from(inner.is_const != from.is_const)
                            + Rank::from(inner.is_volatile != from.is_volatile),
                    ),
                }
            }
            (_, Kind::Reference(inner, is_rvalue)) if inner.is_const || *is_rvalue => {
                Some(self.rank(argument, &inner.unqualified(), by_class)? + Rank::from(!is_rvalue))
            }
            (_, Kind::Reference(..)) => None,
            (ExprKind::List { elements, .. }, _) => match &elements[..] {
                _ if to.is_aggregate() => by_class.then_some(BY_CLASS),
                [] => Some(EXACT),
                [(_, only)] => self.rank(only, to, by_class),
                _ => None,
            },
            (ExprKind::Overloads(functions), _) => {
                let Some(Kind::Function(wanted)) = to.pointee().map(|ty| &ty.kind) else { return None };
                functions.iter().any(|&function| self.declared[function].signature == *wanted).then_some(EXACT)
            }
            (_, Kind::Record(_)) if from.kind == to.kind => Some(EXACT),
            (_, Kind::Record(record)) => {
                let converts = |&constructor: &FunctionId| {
                    let fits = self.ranks(constructor, None, std::slice::from_ref(argument), false).is_some();
                    fits && !self.declared[constructor].is_explicit
                };
                (by_class && self.overloads(*record, CONSTRUCTOR).iter().any(converts)).then_some(BY_CLASS)
            }
            _ if from.record().is_some_and(|record| self.closures.contains_key(&record)) => {
                to.pointee().map(|_| BY_CLASS)
            }
            _ => {
                let through_class = if from.is_atomic() { BY_CLASS } else { EXACT };
                Some(through_class + scalar_rank(&from.decayed().plain(), to, argument.constant() == Some(0))?)
            }
        }
    }
}

fn scalar_rank(from: &Type, to: &Type, is_zero: bool) -> Option<Rank> {
    match (&from.kind, &to.kind) {
        _ if from.kind == to.kind => Some(EXACT),
        (Kind::Pointer(from), Kind::Pointer(to)) => match from.unqualified() == to.unqualified() {
            _ if from.is_const && !to.is_const || from.is_volatile && !to.is_volatile => None,
            true => Some(EXACT + 2),
            false => to.is_void().then_some(CONVERSION + Rank::from(to.is_const != from.is_const)),
        },
        (Kind::Null, Kind::Pointer(_)) => Some(CONVERSION),
        (Kind::Int(..), Kind::Pointer(_) | Kind::Null) => is_zero.then_some(CONVERSION),
        (Kind::Pointer(_), Kind::Bool) => Some(CONVERSION + 4),
        (Kind::Enumeration(enumeration), _) if enumeration.is_scoped => None,
        (Kind::Enumeration(enumeration), Kind::Int(width, _)) if width.bytes() < 4 && enumeration.width == *width => {
            Some(PROMOTION - 2)
        }
        (_, Kind::Int(..)) if from.is_integer() && from.promoted().kind == to.kind => Some(PROMOTION),
        (_, Kind::Int(..) | Kind::Bool) => from.is_integer().then_some(CONVERSION),
        _ => None,
    }
}
