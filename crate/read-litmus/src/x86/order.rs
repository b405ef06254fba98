//! Which operand is the destination: the last in AT&T's syntax, and the first in Intel's.

use program::diagnostic::{Diagnostic, ProblemCode, Span};

use crate::architecture::Architecture;
use crate::errors::{Parsed, quoted};
use crate::reader::Reader;

use super::mnemonic::Operation;
use super::operand::{Operand, Spelling};

/// An instruction as it is written.
pub struct Written<'w> {
    /// From the mnemonic to the last operand.
    pub span: Span,
    pub mnemonic: &'w str,
    pub has_suffix: bool,
    pub operands: &'w [Span],
}

impl<'t> Reader<'t> {
    /// Puts the destination first. The operands decide, and where they show neither syntax, the header does.
    pub(super) fn x86_order(
        &mut self,
        operation: &Operation,
        operands: &mut [Operand<'t>],
        spelling: &Spelling,
        written: &Written,
    ) -> Parsed<()> {
        let [first, .., last] = &*operands else { return Ok(()) };
        let (by_header, has_suffix) = (self.architecture == Architecture::X86_64, written.has_suffix);
        // herd7 has `%` for symbolic registers, parentheses and suffixes in its Intel syntax too.
        let is_herds = !by_header && spelling.has_symbolic && !has_suffix;
        let has_att =
            spelling.has_marked_register || spelling.has_att && !is_herds || spelling.has_symbolic && by_header;
        let by_operands = match (has_att, spelling.has_intel) {
            (true, false) => Some(true),
            (false, true) if !has_suffix || !by_header => Some(false),
            (false, false) => Some(by_header),
            _ => None,
        };
        let by_source = |is_source: fn(&Operand) -> bool| {
            [(first, true), (last, false)].into_iter().find(|it| is_source(it.0)).map(|it| it.1)
        };
        let only_loads = matches!(operation, Operation::Extend { .. } | Operation::LoadAddress | Operation::Multiply);
        let by_memory = by_source(|it| matches!(it, Operand::Memory(_))).filter(|_| only_loads);
        let by_entry = by_source(|it| matches!(it, Operand::Entry(_)));
        let is_att = match by_source(|it| matches!(it, Operand::Immediate(_))) {
            Some(is_att) if is_att == by_header || by_operands.is_none() || !has_att && !spelling.has_intel => is_att,
            _ => by_operands
                .or(by_memory)
                .or(by_entry)
                .ok_or_else(|| self.mixed_syntaxes(operands, spelling, written))?,
        };
        if is_att && spelling.has_bare_number {
            self.hazard = Some(("in AT&T's syntax a number with no `$` is an address", "put `$` before the number"));
        }
        if is_att {
            operands.reverse();
        }
        Ok(())
    }

    /// It offers both readings, in AT&T's syntax.
    fn mixed_syntaxes(&self, operands: &[Operand], spelling: &Spelling, written: &Written) -> Diagnostic {
        let message = "this mixes AT&T's syntax with Intel's, so either operand could be the destination";
        let mut error = Diagnostic::new(ProblemCode::Syntax, written.span, message)
            .with_hint("write `movl %eax,(x)` or `mov [x],eax`");
        let suffix =
            spelling.bytes.filter(|_| !written.has_suffix).map_or("", |it| ["b", "w", "l", "q"][it.ilog2() as usize]);
        let mut spelled: Vec<String> =
            operands.iter().zip(written.operands).map(|(operand, &span)| self.in_att(operand, span)).collect();
        for _ in 0..2 {
            let instruction = format!("{}{suffix} {}", written.mnemonic, spelled.join(","));
            let title = format!("Make `{}` the destination", quoted(&spelled[spelled.len() - 1]));
            error = error.with_fix(title, written.span, instruction);
            spelled.reverse();
        }
        error
    }
}
