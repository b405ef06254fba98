//! The errors that every part of the reader gives.

use program::diagnostic::{Diagnostic, ProblemCode, Span};

pub type Parsed<T> = Result<T, Diagnostic>;

/// As much of a user's word as a message can bear.
pub fn quoted(text: &str) -> &str {
    const LONGEST: usize = 60;
    text.char_indices().nth(LONGEST).map_or(text, |(end, _)| &text[..end])
}

/// Refuses `what` for the feature that it needs.
pub fn unmodelled(span: Span, what: &str, feature: &str) -> Diagnostic {
    let code = if feature == feature::VECTORS { ProblemCode::VectorRegister } else { ProblemCode::Unsupported };
    Diagnostic::new(code, span, format!("`{}` is not supported: litflow does not model {feature}", quoted(what)))
}

pub fn too_many(span: Span, what: &str, limit: usize) -> Diagnostic {
    Diagnostic::new(ProblemCode::TooLarge, span, format!("too many {what}: the limit is {limit}"))
}

/// Suggests the nearest of the `candidates` in place of the word at `error`'s span.
pub fn suggesting(error: Diagnostic, word: &str, candidates: &mut dyn Iterator<Item = &str>) -> Diagnostic {
    let Some(nearest) = program::diagnostic::nearest(word, candidates) else { return error };
    let span = error.span;
    error.guessing(span, nearest)
}

/// The names that litflow gives to what it does not model.
pub mod feature {
    pub const CAPABILITIES: &str = "Morello capabilities";
    pub const CODE_ADDRESSES: &str = "code addresses (calls, indirect jumps and instruction fetch)";
    pub const DIVISION: &str = "division instructions";
    pub const FAULTS: &str = "faults or exceptions";
    pub const FETCH: &str = "instruction fetch or self-modifying code";
    pub const MIXED_SIZES: &str = "mixed-size accesses";
    pub const PAGE_TABLES: &str = "page tables (virtual memory)";
    pub const PAIRS: &str = "pair accesses that are atomic, ordered or non-temporal";
    pub const SYSTEM: &str = "system registers or system instructions";
    pub const TAGS: &str = "memory tags (MTE)";
    pub const THREAD_LOCAL: &str = "thread-local variables";
    pub const VECTORS: &str = "vector or floating-point registers";
    pub const CACHES: &str = "cache maintenance or instruction fetch";
}
