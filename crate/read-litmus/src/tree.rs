//! Puts the parts of a test together as a syntax tree.

use std::collections::BTreeSet;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{Address, BinaryOp, Expr, Function, Width};
use program::syntax::ast::{self, Item, Name, Observable, StatementKind};
use program::syntax::characters::is_line_end;

use super::architecture::Architecture;
use super::build::cast_int;
use super::code::{Action, Label, Op, Reg, Step, Thread};
use super::errors::Parsed;
use super::names::{Named, Names};
use super::test::{Cells, Condition, Constant, Ending, Mention, Place, Test, Type};

pub fn build<'t>(test: Test<'t>, names: &Names<'t>) -> Parsed<ast::File> {
    let Test { header, threads, ending, .. } = test;
    let architecture = header.architecture;
    let may_clash = names.iter().any(|named| match named.mention.place {
        Place::Location(name) => architecture.register(name).is_some() || matches!(name, "NZCV" | "FLAGS"),
        Place::Register(..) | Place::Cell(..) => false,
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
        arrays: names.iter().filter_map(array).collect(),
        whole_arrays: whole_arrays(&ending, names),
        init: builder
            .declarations(&registers_read)?
            .into_iter()
            .chain(builder.zeros(&threads, &registers_read))
            .collect(),
        threads: (threads.into_iter().zip(0..))
            .map(|(thread, number)| ast::Thread {
                heading: Vec::new(),
                number,
                span: thread.span,
                body: thread.steps.into_iter().map(|step| builder.statement(step, number)).collect(),
            })
            .collect(),
        locations: ending.locations.map(|list| list.iter().flat_map(|&mention| builder.observables(mention)).collect()),
        filter: ending.filter.map(|(filter, span)| (builder.condition(&filter, span), span)),
        claim: Some(ast::Claim {
            quantifier: ending.quantifier,
            condition: builder.condition(claim, *claim_span),
            span: *claim_span,
        }),
        ..ast::File::default()
    })
}

pub fn name(Mention { place, span, .. }: Mention, architecture: Architecture) -> Name {
    match place {
        Place::Location(name) => Name::new(name, span),
        Place::Cell(name, index) => Name::new(ast::cell_name(name, index), span),
        Place::Register(thread, register) => Name { thread, ..Name::new(architecture.register_name(register), span) },
    }
}

fn array(named: &Named) -> Option<ast::Array> {
    let (Place::Location(name), Cells { length, step }) = (named.mention.place, named.cells?) else { return None };
    let width = if let Type::Known(width) = named.stated { Some(width) } else { None };
    Some(ast::Array { name: Name::new(name, named.mention.span), length, step, width })
}

fn whole_arrays(ending: &Ending, names: &Names) -> Vec<ast::WholeArray> {
    let (mut whole, mut alone) = (BTreeSet::new(), BTreeSet::new());
    let mut note = |&Mention { place, among, .. }| match place {
        Place::Cell(name, index) if among.is_none() => _ = alone.insert((name, index)),
        Place::Cell(name, _) | Place::Location(name) => whole.extend(names.cells(name).map(|_| name)),
        Place::Register(..) => {}
    };
    ending.locations.iter().flatten().for_each(&mut note);
    ending.claim.0.for_each_register(note);
    let also_alone = |name| alone.range((name, 0)..=(name, u32::MAX)).map(|cell| cell.1).collect();
    whole.into_iter().map(|name| ast::WholeArray { name: name.into(), also_alone: also_alone(name) }).collect()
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
                Place::Location(_) if named.cells.is_some() => continue,
                Place::Location(_) | Place::Cell(..) => initialised || named.compared_with,
            };
            if used || named.observed {
                needed.insert(needed.partition_point(|other| other.mention.place < named.mention.place), named);
            }
        }
        needed.into_iter().map(|named| self.declaration(named)).collect()
    }

    /// The registers that a thread reads as 0, though another assigns its own. A `.litflow` file has to say so.
    fn zeros(&self, threads: &[Thread], registers_read: &[[bool; Reg::COUNT]]) -> Vec<ast::Declaration> {
        let has_access =
            threads.iter().flat_map(|it| &it.steps).any(|it| it.action.op().and_then(Op::access).is_some());
        let targets = |thread: &Thread| {
            thread.steps.iter().filter_map(|step| step.action.target()).fold(0_u64, |all, it| all | 1 << it.index())
        };
        let set: Vec<u64> = threads.iter().map(targets).collect();
        let mut zeros = Vec::new();
        for (own, read) in registers_read.iter().enumerate() {
            let by_others = set.iter().enumerate().filter(|it| it.0 != own).fold(0, |all, it| all | it.1);
            let suspects = if has_access { by_others & !set[own] } else { by_others };
            for index in (0..Reg::COUNT).filter(|&index| read[index] && suspects >> index & 1 == 1) {
                let (thread, register) = (Some(own as u32), Reg(index as u16));
                let named = self.names.get(Place::Register(thread, register));
                if named.is_none_or(|named| !named.observed && named.value == Constant::Int(0)) {
                    let name = Name { thread, ..self.register(own as u32, register, threads[own].span) };
                    zeros.push(ast::Declaration { name, width: None, value: Some(Expr::Int(0)) });
                }
            }
        }
        zeros
    }

    fn declaration(&self, named: &Named) -> Parsed<ast::Declaration> {
        let Observable { name, bracketed } = self.observable(named.mention);
        if named.observed && !bracketed && self.is_location(&name.text) {
            return Err(Diagnostic::new(
                ProblemCode::Duplicate,
                name.span,
                format!("`{}` names both a register and a location", name.text),
            )
            .with_hint("give the location another name"));
        }
        let value = match named.value {
            Constant::Int(0) => None,
            Constant::Int(n) => Some(Expr::Int(n)),
            Constant::Address(symbol) => {
                Some(symbol.address::<Name>().map(&mut Name::clone, &mut |&location| Name::new(location, name.span)))
            }
        };
        if let Place::Cell(..) = named.mention.place {
            return Ok(ast::Declaration { name, width: Some(named.declared_width()), value });
        }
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

    /// Each cell, if it names an array.
    fn observables(&self, mention: Mention) -> Vec<Observable> {
        match mention.place {
            Place::Location(name) if self.names.cells(name).is_some() => {
                let indices = 0..self.names.cells(name).map_or(0, |cells| cells.length);
                indices.map(|index| self.observable(Mention::cell(name, index, mention.span))).collect()
            }
            _ => vec![self.observable(mention)],
        }
    }

    /// Names the cell that an access hits, where the text shows it.
    fn name_cell(&self, address: &mut Address<Name, Name>) {
        let (array, offset) = match &*address {
            Address::Direct(array) => (array, 0),
            Address::Computed(Expr::Binary(BinaryOp::Add, base, offset)) => match (&**base, &**offset) {
                (Expr::AddressOf(array), &Expr::Int(offset)) => (array, offset),
                _ => return,
            },
            Address::Computed(_) => return,
        };
        let Some(Cells { length, step }) = self.names.cells(&array.text) else { return };
        if let Ok(offset) = u32::try_from(offset)
            && offset % step == 0
            && offset / step < length
        {
            *address = Address::Direct(Name::new(ast::cell_name(&array.text, offset / step), array.span));
        }
    }

    fn observable(&self, mention @ Mention { place, span, .. }: Mention) -> Observable {
        match place {
            Place::Location(_) | Place::Cell(..) => {
                Observable { name: name(mention, self.architecture), bracketed: true }
            }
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
            Action::Op(op) | Action::UnsizedStore(op) => {
                let mut op = op.map(register, location);
                op.access_mut().into_iter().for_each(|access| self.name_cell(&mut access.address));
                StatementKind::Op(op)
            }
            Action::Label(label) => StatementKind::Label(label_name(label)),
            Action::Goto(test, label) => StatementKind::Goto {
                test: test.as_ref().map(|test| test.map(register, location)),
                label: label_name(label),
            },
        };
        Item::Statement(ast::Statement { kind, span, comment: instruction, calls: Vec::new() })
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
