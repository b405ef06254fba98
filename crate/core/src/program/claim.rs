//! What a final state shows, and the conditions on it: the claim, the filter and the goal of a proof.

use std::fmt::Write;

use crate::diagnostic::{Diagnostic, Span};
use crate::language::{self, BinaryOp, Loc, UnaryOp, Value, Width};
use crate::syntax::ast::{self, Quantifier};
use crate::syntax::show_condition;

use super::{Names, Program, Reg, RunFault};

/// The values of a program's shown names, in order.
pub type FinalState = Vec<Value>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    Register(Reg),
    Location(Loc),
}

/// A name whose final value matters.
#[derive(Clone, Debug)]
pub struct Observed {
    pub holder: Holder,
    /// The final value is cast to this.
    pub width: Width,
    /// `a`, `1:a` or `[x]`
    pub name: String,
}

#[derive(Clone, Debug)]
pub struct Condition {
    /// Its registers are indices into `Program::observed`.
    pub expr: language::Expr<usize, Loc>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub quantifier: Quantifier,
    pub condition: Condition,
}

/// What a final state must meet for `prove` and `check`. It includes the filter.
pub type Goal = Condition;

impl Condition {
    pub fn holds(&self, values: &[Value]) -> Result<bool, RunFault> {
        let value = self.expr.evaluate(&|&index| values[index]);
        value.map(Value::is_true).map_err(|fault| RunFault { fault, span: self.span })
    }

    /// `false` if the values known so far already rule the condition out.
    pub fn may_hold(&self, values: &[Option<Value>]) -> bool {
        truth(&self.expr, values) != Some(false)
    }
}

fn truth(expr: &language::Expr<usize, Loc>, values: &[Option<Value>]) -> Option<bool> {
    match expr {
        language::Expr::Unary(UnaryOp::Not, operand) => truth(operand, values).map(|holds| !holds),
        language::Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
            let decisive = Some(*op == BinaryOp::Or);
            let left = truth(left, values);
            let right = if left == decisive { left } else { truth(right, values) };
            if right == decisive { decisive } else { left.and(right) }
        }
        _ => {
            let mut known = true;
            expr.for_each_register(|&index| known &= values[index].is_some());
            let value = known.then(|| expr.evaluate(&|&index| values[index].unwrap_or(Value::ZERO)))?;
            value.ok().map(Value::is_true)
        }
    }
}

impl Program {
    /// A state that meets the claim's condition; under `forall`, one that breaks it; with no claim, any.
    pub fn goal(&self) -> Goal {
        let wanted = self.claim.as_ref().map(|Claim { quantifier, condition }| match quantifier {
            Quantifier::Forall => language::Expr::unary(UnaryOp::Not, condition.expr.clone()),
            _ => condition.expr.clone(),
        });
        self.filtered(wanted)
    }

    /// The goal of reaching exactly this state.
    pub fn goal_state(&self, state: &[Value]) -> Goal {
        use language::Expr;
        let equations = state.iter().enumerate().map(|(index, &value)| {
            let constant = match value {
                Value::Int(n) => Expr::Int(n),
                Value::Address { location, offset: 0 } => Expr::AddressOf(location),
                Value::Address { location, offset } => {
                    Expr::binary(BinaryOp::Add, Expr::AddressOf(location), Expr::Int(offset))
                }
            };
            Expr::binary(BinaryOp::Eq, Expr::Register(index), constant)
        });
        self.filtered(Some(Expr::balanced(BinaryOp::And, equations.collect())))
    }

    /// The goal that every state passes, unless the filter drops it.
    pub fn goal_any(&self) -> Goal {
        self.filtered(None)
    }

    fn filtered(&self, wanted: Option<language::Expr<usize, Loc>>) -> Goal {
        let parts = wanted.into_iter().chain(self.filter.iter().map(|filter| filter.expr.clone()));
        let written = self.claim.as_ref().map(|claim| &claim.condition).or(self.filter.as_ref());
        let span = written.map(|condition| condition.span).unwrap_or_default();
        Condition { expr: language::Expr::balanced(BinaryOp::And, parts.collect()), span }
    }

    /// The values of all observed names, each cast to its type.
    pub fn observe(&self, value_of: &dyn Fn(Holder) -> Value) -> Vec<Value> {
        self.observed.iter().map(|observed| observed.width.cast(value_of(observed.holder))).collect()
    }

    /// Appends the value of the observed name at `index` as herd7 spells it.
    pub fn write_final_value(&self, out: &mut String, index: usize, value: Value) {
        let _ = match value {
            Value::Int(n) if self.observed[index].width == Width::U64 => write!(out, "{}", n as u64),
            Value::Int(n) => write!(out, "{n}"),
            Value::Address { location, offset: 0 } => out.write_str(&self.names.location(location).name),
            Value::Address { location, offset } => write!(out, "{}{offset:+}", self.names.location(location).name),
        };
    }

    /// `a=1; [x]=5;`
    pub fn show_state(&self, state: &[Value]) -> String {
        let mut line = String::with_capacity(12 * self.shown);
        for (index, &value) in state.iter().enumerate().take(self.shown) {
            line.push_str(if index == 0 { "" } else { " " });
            line.push_str(&self.observed[index].name);
            line.push('=');
            self.write_final_value(&mut line, index, value);
            line.push(';');
        }
        line
    }

    /// Reads back what [`Self::show_state`] wrote.
    pub fn parse_state(&self, line: &str) -> Option<FinalState> {
        let pairs: Vec<_> = line.split(';').filter_map(|pair| pair.rsplit_once('=')).collect();
        let value_of = |observed: &Observed| {
            let text = pairs.iter().find(|pair| pair.0.trim() == observed.name)?.1.trim();
            let number = text.parse().or(text.parse().map(|n: u64| n as i64)).ok().map(Value::Int);
            number.or_else(|| self.names.location_named(text).map(Value::address_of)).or_else(|| {
                let (name, offset) = text.split_at(text.rfind(['+', '-'])?);
                Some(Value::Address { location: self.names.location_named(name)?, offset: offset.parse().ok()? })
            })
        };
        self.observed[..self.shown].iter().map(value_of).collect::<Option<_>>().filter(|_| pairs.len() == self.shown)
    }

    /// `a=1 /\ [x]=0`, as the log spells it.
    pub fn show_condition(&self, condition: &Condition) -> String {
        let name = &mut |&index: &usize| self.observed[index].name.as_str();
        show_condition(&condition.expr.map(name, &mut |&location| self.names.location(location).name.as_str()), true)
    }
}

/// Fills in the program's observed names, claim and filter.
pub fn resolve(file: &ast::File, program: &mut Program, errors: &mut Vec<Diagnostic>) {
    if program.threads.is_empty() {
        return;
    }
    let names = &program.names;
    let mut mentions = Mentions { names, errors, found: Vec::new() };
    for observable in file.locations.iter().flatten() {
        mentions.note(observable);
    }
    let claim = file.claim.as_ref().map(|claim| (claim, mentions.condition(&claim.condition)));
    if file.language == ast::Language::Litflow && file.claim.is_none() && file.locations.is_none() {
        mentions.found.extend((0..names.registers.len() as u32).map(|index| (Holder::Register(Reg(index)), false)));
        mentions.found.extend((0..names.locations.len() as u32).map(|index| (Holder::Location(Loc(index)), false)));
    }
    program.shown = mentions.found.len();
    let filter = file.filter.as_ref().map(|(condition, span)| (*span, mentions.condition(condition)));

    let describe = |&(holder, qualified): &(Holder, bool)| {
        let (name, width) = match holder {
            Holder::Register(register) if qualified => (names.qualified(register), names.register(register).width),
            Holder::Register(register) => (names.unambiguous(register), names.register(register).width),
            Holder::Location(location) => {
                (format!("[{}]", names.location(location).name), names.location(location).width)
            }
        };
        Observed { holder, width: width.unwrap_or_default(), name }
    };
    let mut observed: Vec<Observed> = mentions.found.iter().map(describe).collect();
    // The reader of `.litmus` files declares each name, in the order that its architecture has in herd7's log.
    let declared = |observed: &Observed| {
        let (thread, name) = match observed.holder {
            Holder::Register(register) => (Some(names.register(register).thread), &names.register(register).name),
            Holder::Location(location) => (None, &names.location(location).name),
        };
        let declarations = if file.language == ast::Language::Litmus { &file.init[..] } else { &[] };
        declarations.iter().position(|it| it.name.thread == thread && it.name.text == *name)
    };
    observed[..program.shown]
        .sort_unstable_by(|a, b| (declared(a), display_rank(a, names)).cmp(&(declared(b), display_rank(b, names))));
    let index_of = &mut |holder: &Holder| observed.iter().position(|it| it.holder == *holder).unwrap_or(0);
    let mut indexed =
        |expr: language::Expr<Holder, Loc>, span| Condition { expr: expr.map(index_of, &mut |&it| it), span };
    program.claim =
        claim.map(|(claim, expr)| Claim { quantifier: claim.quantifier, condition: indexed(expr, claim.span) });
    program.filter = filter.map(|(span, expr)| indexed(expr, span));
    program.observed = observed;
}

/// herd7's order: registers by thread and number, then locations by name.
fn display_rank<'n>(observed: &Observed, names: &'n Names) -> (bool, u32, &'n str, usize, &'n str) {
    match observed.holder {
        Holder::Location(location) => (true, 0, &names.location(location).name, 0, ""),
        Holder::Register(register) => {
            let register = names.register(register);
            let stem = register.name.trim_end_matches(|c: char| c.is_ascii_digit());
            let thread =
                if observed.name.starts_with(|c: char| c.is_ascii_digit()) { register.thread } else { u32::MAX };
            (false, thread, stem, register.name.len(), &register.name)
        }
    }
}

struct Mentions<'a> {
    names: &'a Names,
    errors: &'a mut Vec<Diagnostic>,
    /// Each holder, and whether the file ever names it with its thread.
    found: Vec<(Holder, bool)>,
}

impl Mentions<'_> {
    fn note(&mut self, ast::Observable { name, bracketed }: &ast::Observable) -> Holder {
        let is_location = *bracketed || (name.thread.is_none() && self.names.location_named(&name.text).is_some());
        let found = match is_location {
            _ if self.errors.len() >= crate::limits::ERRORS => return Holder::Location(Loc(0)),
            true => self.names.find_location(name).map(Holder::Location),
            false => self.names.find_register(name, None).map(Holder::Register),
        };
        match found {
            Ok(holder) => {
                match self.found.iter_mut().find(|entry| entry.0 == holder) {
                    Some(entry) => entry.1 |= name.thread.is_some(),
                    None => self.found.push((holder, name.thread.is_some())),
                }
                holder
            }
            Err(error) => {
                self.errors.push(error);
                Holder::Location(Loc(0))
            }
        }
    }

    fn condition(&mut self, condition: &ast::Condition) -> language::Expr<Holder, Loc> {
        let (names, mut unknown) = (self.names, None);
        let location = &mut |name: &ast::Name| {
            names.find_location(name).unwrap_or_else(|error| {
                unknown = Some(error);
                Loc(0)
            })
        };
        let resolved = condition.map(&mut |observable| self.note(observable), location);
        self.errors.extend(unknown);
        resolved
    }
}
