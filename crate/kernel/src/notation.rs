//! How labels are written. No rule depends on this.

use program::diagnostic::Span;
use program::language::{Loc, Value};
use program::prose::abridged;
use program::syntax::{ast, show_label};
use program::{Expr, Names, Reg};

use super::{Label, Origin, Write};

const LONGEST_BRIEF: usize = 200;

impl Label {
    /// As a thread's own assertions write it.
    pub fn show(&self, names: &Names) -> String {
        show_label(&self.to_syntax(names, false))
    }

    /// As [`Self::show`], but cut off if it is too long to read, for text that repeats it many times.
    pub fn brief(&self, names: &Names) -> String {
        abridged(&self.show(names), LONGEST_BRIEF)
    }

    /// As a postcondition writes it: `bar(1:a,x)` where two threads have an `a`.
    pub fn show_globally(&self, names: &Names) -> String {
        show_label(&self.to_syntax(names, true))
    }

    pub fn to_syntax(&self, names: &Names, globally: bool) -> ast::Label {
        let location_name = |location: Loc| name(&names.location(location).name);
        let expr = |expr: &Expr| expr.map(&mut |&it| name(&names.register(it).name), &mut |&it| location_name(it));
        let value_expr = |value: Value| expr(&names.written(value));
        match self {
            Label::Ini => ast::Label::Ini,
            &Label::Read(Write { thread, location, value }) => {
                ast::Label::Read { writer: thread, location: location_name(location), value: value_expr(value) }
            }
            &Label::Fulfill(Write { thread, location, value }) => {
                ast::Label::Fulfill { thread, location: location_name(location), value: value_expr(value) }
            }
            Label::Bar(register, origin) => {
                let of = match origin {
                    Origin::Load(location) => ast::Expr::Register(location_name(*location)),
                    Origin::Expr(value) => expr(value),
                };
                ast::Label::Bar { register: register_name(*register, names, globally), of }
            }
            &Label::Fence(thread, fence) => ast::Label::Fence { thread, fence },
            Label::Test(thread, test) => ast::Label::Test { thread: *thread, test: expr(test) },
        }
    }
}

fn name(text: &str) -> ast::Name {
    ast::Name::new(text, Span::default())
}

fn register_name(register: Option<Reg>, names: &Names, globally: bool) -> ast::Name {
    let Some(id) = register else { return name("_") };
    let register = names.register(id);
    let needs_thread = globally && names.is_shared_name(id);
    ast::Name { thread: needs_thread.then_some(register.thread), ..name(&register.name) }
}
