//! A register that its thread reads and never sets.

use crate::Reg;
use crate::diagnostic::{Diagnostic, ProblemCode, Span, nearest};
use crate::syntax::ast::Spelled;

use super::linter::Linter;

impl Linter<'_> {
    pub(super) fn unset_registers(&mut self) {
        self.program.for_each_expr(&mut |expr, span| expr.for_each_register(|&it| self.unset_register(it, span)));
    }

    fn unset_register(&mut self, register: Reg, span: Span) {
        if self.set.contains(register.index()) || self.is_full() {
            return;
        }
        let names = &self.program.names;
        let (own, shown) = (names.register(register), names.show_register(register).to_string());
        let set = || self.set.iter().map(|index| &names.registers[index]);
        let siblings = set().filter(|it| it.thread == own.thread && own.name.len() > 1).map(|it| it.name.as_str());
        let doubt = Diagnostic::new(
            ProblemCode::LikelySlip,
            span,
            format!("thread {} never sets `{shown}`, so it is always 0", own.thread),
        );
        let doubt = match (set().find(|it| it.name == own.name), nearest(&own.name, siblings.chain(["true", "false"])))
        {
            (Some(other), _) => doubt.with_hint(format!(
                "it is thread {} that sets `{shown}`; threads share values only through `store` and `load`",
                other.thread
            )),
            (None, Some(truth @ ("true" | "false"))) => self.renaming(doubt, &shown, truth, span),
            (None, Some(guess)) => self.renaming(doubt, &shown, &Spelled(guess).to_string(), span),
            (None, None) => doubt.with_hint("a location is read by `a := load x`"),
        };
        self.add_doubt_about(&names.qualified(register), doubt);
        self.set.insert(register.index());
    }
}
