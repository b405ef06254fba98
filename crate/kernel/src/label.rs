//! The actions that label events.

use program::diagnostic::Span;
use program::language::{Fence, Loc, Value};
use program::prose::abridged;
use program::syntax::{ast, show_label};
use program::{Expr, Names, Reg};

/// A write to memory, as a `rd` or an `ff` describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Write {
    /// The number of the thread that writes.
    pub thread: u32,
    pub location: Loc,
    pub value: Value,
}

/// Threads go by their numbers, and expressions are normalised, so equal labels are `==`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Ini,
    Read(Write),
    Fulfill(Write),
    /// The register is `None` where a load's result is thrown away.
    Bar(Option<Reg>, Origin),
    Fence(u32, Fence),
    Test(u32, Expr),
}

/// Where a bar's register got its value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Load(Loc),
    Expr(Expr),
}

impl Label {
    /// The write that a `rd` or an `ff` stands for.
    pub fn write(&self) -> Option<Write> {
        match self {
            Label::Read(write) | Label::Fulfill(write) => Some(*write),
            _ => None,
        }
    }

    /// Whether the event has a place in memory.
    pub fn is_memory(&self) -> bool {
        matches!(self, Label::Ini | Label::Read(_) | Label::Fulfill(_))
    }

    /// As a thread's own assertions write it.
    pub fn show(&self, names: &Names) -> String {
        show_label(&self.to_syntax(names, false))
    }

    /// As [`Self::show`], but cut off if it is too long to read, for text that repeats it many times.
    pub fn brief(&self, names: &Names) -> String {
        abridged(&self.show(names), 200)
    }

    /// As a postcondition writes it: `bar(1:a,x)` where two threads have an `a`.
    pub fn show_globally(&self, names: &Names) -> String {
        show_label(&self.to_syntax(names, true))
    }

    pub fn to_syntax(&self, names: &Names, globally: bool) -> ast::Label {
        let name = |text: &str| ast::Name::new(text, Span::default());
        let location = |location: &Loc| name(&names.location(*location).name);
        let expr = |expr: &Expr| expr.map(&mut |&it| name(&names.register(it).name), &mut |it| location(it));
        let value = |value: Value| expr(&names.written(value));
        match self {
            Label::Ini => ast::Label::Ini,
            Label::Read(it) => {
                ast::Label::Read { writer: it.thread, location: location(&it.location), value: value(it.value) }
            }
            Label::Fulfill(it) => {
                ast::Label::Fulfill { thread: it.thread, location: location(&it.location), value: value(it.value) }
            }
            Label::Bar(register, origin) => {
                let register = register.map_or(name("_"), |id| {
                    let register = names.register(id);
                    let thread = (globally && names.is_shared_name(id)).then_some(register.thread);
                    ast::Name { thread, ..name(&register.name) }
                });
                let of = match origin {
                    Origin::Load(from) => ast::Expr::Register(location(from)),
                    Origin::Expr(value) => expr(value),
                };
                ast::Label::Bar { register, of }
            }
            &Label::Fence(thread, fence) => ast::Label::Fence { thread, fence },
            Label::Test(thread, test) => ast::Label::Test { thread: *thread, test: expr(test) },
        }
    }
}
