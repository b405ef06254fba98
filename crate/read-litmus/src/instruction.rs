//! One instruction, of whichever architecture, as steps.

use program::diagnostic::{Diagnostic, ProblemCode};

use super::architecture::Architecture;
use super::code::{Action, Step};
use super::cursor::Token;
use super::errors::{Parsed, quoted};
use super::reader::Reader;

impl<'t> Reader<'t> {
    /// Reads what follows `mnemonic`. It adds at least one step, and each has the span of the whole instruction.
    pub(super) fn instruction(&mut self, mnemonic: Token<'t>, steps: &mut Vec<Step<'t>>) -> Parsed<()> {
        let mut code = std::mem::take(&mut self.spare_code);
        (self.flaw, self.hazard) = (None, None);
        match self.architecture {
            Architecture::AArch64 => self.aarch64_instruction(mnemonic, &mut code)?,
            Architecture::Riscv => self.riscv_instruction(mnemonic, &mut code)?,
            Architecture::X86 | Architecture::X86_64 => self.x86_instruction(mnemonic, &mut code)?,
        }
        let span = self.cursor.since(mnemonic.span);
        let text = self.cursor.one_line(span);
        if let Some((hazard, hint)) = self.hazard {
            let message = format!("`{}` has no encoding that does what it says: {hazard}", quoted(&text));
            self.warn(Diagnostic::new(ProblemCode::Invalid, span, message).with_hint(hint).doubt());
        } else if let Some(rule) = self.flaw {
            let warning =
                Diagnostic::new(ProblemCode::Invalid, span, format!("`{}` has no encoding: {rule}", quoted(&text)));
            self.warn(warning.with_hint("litflow runs it as it is written"));
        }
        if code.0.is_empty() {
            code.push(Action::Skip);
        }
        let mut instruction = Some(text);
        steps.extend(code.0.drain(..).map(|(action, note)| Step {
            action,
            note,
            span,
            instruction: instruction.take(),
        }));
        self.spare_code = code;
        Ok(())
    }
}
