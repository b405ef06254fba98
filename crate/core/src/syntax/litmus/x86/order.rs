//! Which operand is the destination: the last in AT&T's syntax, and the first in Intel's.

use super::operand::{Operand, Spelling};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::litmus::architecture::Architecture;
use crate::syntax::litmus::reader::Reader;

impl<'t> Reader<'t> {
    /// Puts the destination first. The operands decide; where they mix the two, herd7's order for the header does.
    pub(super) fn x86_order(
        &mut self,
        operands: &mut [Operand<'t>],
        spelling: &Spelling,
        has_suffix: bool,
        span: Span,
    ) {
        let [first, .., last] = &*operands else { return };
        let by_header = self.architecture == Architecture::X86_64;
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
        let by_immediate = [(first, true), (last, false)].into_iter().find(|it| matches!(it.0, Operand::Immediate(_)));
        let is_att = match by_immediate {
            Some((_, is_att)) if is_att == by_header || by_operands.is_none() || !has_att && !spelling.has_intel => {
                is_att
            }
            _ => by_operands.unwrap_or(by_header),
        };
        if by_operands.is_none() && by_immediate.is_none() {
            let side = if is_att { "last" } else { "first" };
            let message =
                format!("this mixes AT&T's syntax with Intel's, so the header decides: the destination is {side}");
            self.warn(Diagnostic::new(span, message).with_hint("write `movl %eax,(x)` or `mov [x],eax`"));
        }
        self.encodable_if(!is_att || !spelling.has_bare_number, "in AT&T's syntax a number with no `$` is an address");
        if is_att {
            operands.reverse();
        }
    }
}
