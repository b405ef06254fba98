//! Calls, which are refused with the compiler flag that avoids them.

use program::diagnostic::{Diagnostic, ProblemCode, Span};

use super::cursor::Token;
use super::errors::{feature, quoted, unmodelled};
use super::reader::Reader;
use super::words::look_up;

/// The functions that compilers call of their own accord.
const HELPERS: [(&str, &str); 10] = [
    ("aarch64_*", "compile with `-mno-outline-atomics`, or with `-march=armv8.1-a`"),
    (
        "atomic_* sync_*",
        "the compiler has no instruction for an atomic of this size: use an `int` or a `long`, or on RISC-V compile \
         with `-minline-atomics` (GCC 13 or later)",
    ),
    ("stack_chk*", "compile with `-fno-stack-protector`"),
    ("OUTLINED_FUNCTION*", "compile with `-mno-outline`"),
    ("riscv_save* riscv_restore*", "compile with `-mno-save-restore`"),
    ("x86.get_pc_thunk*", "compile with `-fno-pic`"),
    ("x86_return_thunk", "compile without `-mfunction-return`"),
    ("tsan_* asan_* ubsan_* msan_*", "compile without `-fsanitize`"),
    ("mcount fentry* cyg_profile*", "compile without `-pg` or `-finstrument-functions`"),
    ("assert*", "compile with `-DNDEBUG`, and state the assertion as the test's claim"),
];

const INLINE: &str = "let the compiler inline it: define it in the same file, compile with `-O2`, and if need be mark \
    the thread `__attribute__((flatten))`";

pub fn refused_call(span: Span, callee: &str) -> Diagnostic {
    let name = callee.trim_start_matches(['*', '"']).split('@').next().unwrap_or(callee).trim_end_matches('"');
    let message =
        format!("the call of `{}` is not supported: litflow does not model {}", quoted(name), feature::CODE_ADDRESSES);
    Diagnostic::new(ProblemCode::Unsupported, span, message)
        .with_hint(look_up(&HELPERS, name.trim_start_matches('_')).unwrap_or(INLINE))
}

impl Reader<'_> {
    /// Refuses the call whose operands come next.
    pub(super) fn call(&mut self, mnemonic: Token) -> Diagnostic {
        let operands = self.skip_operands();
        let callee = &self.cursor.source[operands.start..operands.end];
        // RISC-V may name the link register first.
        let callee = callee.split_once(',').filter(|_| !callee.contains('(')).map_or(callee, |parts| parts.1.trim());
        let error = refused_call(self.cursor.since(mnemonic.span), callee);
        if self.in_listing() { error } else { error.with_hint("write the function's instructions in its place") }
    }

    pub(super) fn indirect_jump(&mut self, mnemonic: Token) -> Diagnostic {
        self.skip_operands();
        let span = self.cursor.since(mnemonic.span);
        unmodelled(span, &self.cursor.one_line(span), feature::CODE_ADDRESSES)
            .with_hint_if_any(self.in_listing().then_some("for a `switch`, compile with `-fno-jump-tables`"))
    }
}
