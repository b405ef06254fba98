//! Puts the parts of a test together as a syntax tree.

use super::architecture::Architecture;
use super::build::cast_int;
use super::code::{Action, Label, Reg, Step};
use super::errors::Parsed;
use super::names::{Named, Names};
use super::test::{Condition, Constant, Mention, Place, Test};
use crate::diagnostic::{Diagnostic, Span};
use crate::language::{Expr, Function, Width};
use crate::syntax::ast::{self, Item, Name, Observable, StatementKind};
use crate::syntax::characters::is_line_end;

pub fn build<'t>(test: Test<'t>, names: &Names<'t>) -> Parsed<ast::File> {
    let Test { header, threads, ending, .. } = test;
    let architecture = header.architecture;
    let may_clash = names.iter().any(|named| match named.mention.place {
        Place::Location(name) => architecture.register(name).is_some() || matches!(name, "NZCV" | "FLAGS"),
        Place::Register(..) => false,
    });
    let builder = Builder { architecture, names, may_clash };

    let mut registers_read = vec![[false; Reg::COUNT]; threads.len()];
    for (thread, read) in threads.iter().zip(&mut registers_read) {
        thread.steps.iter().for_each(|step| step.action.for_each_source(&mut |register| read[register.index()] = true));
    }
    let (claim, claim_span) = &ending.claim;
    let heading = header.description.split(is_line_end).map(str::trim).filter(|line| !line.is_empty());
    Ok(ast::File {
        language: ast::Language::Litmus,
        heading: heading.map(str::to_owned).collect(),
        name: Some(header.name.to_owned()),
        model: Some(architecture.model()),
        init: builder.declarations(&registers_read)?,
        threads: (threads.into_iter().zip(0..))
            .map(|(thread, number)| ast::Thread {
                heading: Vec::new(),
                number,
                span: thread.span,
                body: thread.steps.into_iter().map(|step| builder.statement(step, number)).collect(),
            })
            .collect(),
        locations: ending.locations.map(|list| list.iter().map(|&mention| builder.observable(mention)).collect()),
        filter: ending.filter.map(|(filter, span)| (builder.condition(&filter, span), span)),
        claim: Some(ast::Claim {
            quantifier: ending.quantifier,
            condition: builder.condition(claim, *claim_span),
            span: *claim_span,
        }),
        ..ast::File::default()
    })
}

fn label_name(label @ &Label { text, copy, span }: &Label) -> Name {
    // A demangled name may hold what even backquotes cannot.
    let text = text.replace(|c: char| c == '`' || c.is_control() || is_line_end(c), " ");
    let letter = if label.is_numbered() { "L" } else { "" };
    Name::new(if copy == 0 { text } else { format!("{letter}{text}'{copy}") }, span)
}

struct Builder<'n, 't> {
    architecture: Architecture,
    names: &'n Names<'t>,
    /// Whether some location has the name of a register.
    may_clash: bool,
}

impl Builder<'_, '_> {
    /// What the threads or the ending need, in the order in which herd7 prints a state.
    fn declarations(&self, registers_read: &[[bool; Reg::COUNT]]) -> Parsed<Vec<ast::Declaration>> {
        let mut needed: Vec<&Named> = Vec::new();
        for named in self.names.iter() {
            let initialised = named.value != Constant::Int(0);
            let used = match named.mention.place {
                Place::Register(thread, register) => {
                    initialised && registers_read[thread.unwrap_or(0) as usize][register.index()]
                }
                Place::Location(_) => initialised || named.compared_with,
            };
            if used || named.observed {
                needed.insert(needed.partition_point(|other| other.mention.place < named.mention.place), named);
            }
        }
        needed.into_iter().map(|named| self.declaration(named)).collect()
    }

    fn declaration(&self, named: &Named) -> Parsed<ast::Declaration> {
        let Observable { name, bracketed } = self.observable(named.mention);
        if named.observed && !bracketed && self.is_location(&name.text) {
            return Err(Diagnostic::new(name.span, format!("`{}` names both a register and a location", name.text))
                .with_hint("give the location another name"));
        }
        let value = match named.value {
            Constant::Int(0) => None,
            Constant::Int(n) => Some(Expr::Int(n)),
            Constant::Address(location) => Some(Expr::AddressOf(Name::new(location, name.span))),
        };
        let width = if named.observed { named.shown_width()? } else { Width::I64 };
        Ok(ast::Declaration { name, width: Some(width).filter(|&width| width != Width::I64), value })
    }

    fn is_location(&self, name: &str) -> bool {
        self.may_clash && self.names.get(Place::Location(name)).is_some_and(Named::is_used)
    }

    /// A register that no state shows makes way for a location of the same name.
    fn register(&self, thread: u32, register: Reg, span: Span) -> Name {
        let mut text = self.architecture.register_name(register);
        let shown = || self.names.get(Place::Register(Some(thread), register)).is_some_and(|named| named.observed);
        if self.is_location(&text) && !shown() {
            text.push('\'');
        }
        Name::new(text, span)
    }

    fn observable(&self, Mention { place, span, .. }: Mention) -> Observable {
        match place {
            Place::Location(name) => Observable { name: Name::new(name, span), bracketed: true },
            Place::Register(thread, register) => Observable {
                name: Name { thread, ..self.register(thread.unwrap_or(0), register, span) },
                bracketed: false,
            },
        }
    }

    fn statement(&self, Step { action, span, instruction, .. }: Step, thread: u32) -> Item {
        let register = &mut |&register: &Reg| self.register(thread, register, span);
        let location = &mut |&location: &&str| Name::new(location, span);
        let kind = match &action {
            Action::Skip => StatementKind::Skip,
            Action::Op(op) | Action::UnsizedStore(op) => StatementKind::Op(op.map(register, location)),
            Action::Label(label) => StatementKind::Label(label_name(label)),
            Action::Goto(test, label) => StatementKind::Goto {
                test: test.as_ref().map(|test| test.map(register, location)),
                label: label_name(label),
            },
        };
        Item::Statement(ast::Statement { kind, span, comment: instruction })
    }

    fn condition(&self, condition: &Condition, span: Span) -> ast::Condition {
        match condition {
            Expr::Binary(op, left, right) => {
                let right = match (&**left, &**right) {
                    // herd7 compares at the type of the name, so that -1 and 4294967295 are the same `int`.
                    (&Expr::Register(mention), &Expr::Int(n)) => Expr::Int(cast_int(self.compared_width(mention), n)),
                    _ => self.condition(right, span),
                };
                Expr::binary(*op, self.condition(left, span), right)
            }
            Expr::Unary(op, operand) => Expr::unary(*op, self.condition(operand, span)),
            &Expr::Register(mention) if self.is_part(mention) => {
                Expr::Call(Function::Cast(self.compared_width(mention)), vec![Expr::Register(self.observable(mention))])
            }
            leaf => leaf.map(&mut |&mention| self.observable(mention), &mut |&location| Name::new(location, span)),
        }
    }

    fn compared_width(&self, mention: Mention) -> Width {
        self.names.get(mention.place).map_or(Width::I64, |named| named.compared_width(mention))
    }

    /// Whether the mention means less of its register than a state shows.
    fn is_part(&self, mention: Mention) -> bool {
        self.names.get(mention.place).is_some_and(|named| named.compared_width(mention) != named.declared_width())
    }
}
