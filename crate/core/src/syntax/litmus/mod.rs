//! The `.litmus` files of herd7, read into the tree of the equivalent `.litflow` file.
//!
//! `header`, `init`, `table` and `condition` read the four parts of a file. Each architecture's module turns one
//! instruction into `code`, and `tree` puts the parts together.

mod aarch64;
mod architecture;
mod code;
mod condition;
mod counted;
mod cursor;
mod flags;
mod header;
mod init;
mod names;
mod riscv;
mod sizes;
mod symbolic;
mod table;
mod tree;
mod x86;

pub use header::looks_like_litmus;

use super::ast;
use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use architecture::Architecture;
use cursor::Cursor;

type Parsed<T> = Result<T, Diagnostic>;

/// The state that all parts of a file share.
struct Reader<'t> {
    cursor: Cursor<'t>,
    architecture: Architecture,
    /// The names of the `%registers`, in the order met.
    symbols: Vec<&'t str>,
    /// The errors after which reading went on.
    errors: Vec<Diagnostic>,
}

/// A test as it was read, before its names are settled.
struct Test<'t> {
    header: header::Header<'t>,
    init: Vec<init::Entry<'t>>,
    threads: Vec<code::Thread<'t>>,
    ending: condition::Ending<'t>,
}

pub(super) fn parse(text: &str) -> Result<ast::File, Vec<Diagnostic>> {
    let (header, cursor) = header::read(text).map_err(|error| vec![error])?;
    let mut reader = Reader { cursor, architecture: header.architecture, symbols: Vec::new(), errors: Vec::new() };
    match reader.file(header) {
        Ok(Some(file)) if reader.errors.is_empty() => return Ok(file),
        Ok(_) => {}
        Err(error) => reader.errors.push(error),
    }
    reader.errors.truncate(limits::ERRORS);
    Err(reader.errors)
}

impl<'t> Reader<'t> {
    /// `None` if there were errors to recover from.
    fn file(&mut self, header: header::Header<'t>) -> Parsed<Option<ast::File>> {
        let mut test = Test { header, init: self.init()?, threads: self.table()?, ending: self.ending()? };
        if !self.errors.is_empty() {
            return Ok(None);
        }
        symbolic::allocate(&mut test, &self.symbols)?;
        tree::build(test).map(Some)
    }

    /// Notes an error and lets reading go on, until there are too many.
    fn recover(&mut self, error: Diagnostic) -> Parsed<()> {
        if self.errors.len() + 1 >= limits::ERRORS {
            return Err(error);
        }
        self.errors.push(error);
        Ok(())
    }
}

/// Refuses `what` for the feature that it needs.
fn unmodelled(span: Span, what: &str, feature: &str) -> Diagnostic {
    Diagnostic::new(span, format!("`{}` is not supported: litflow does not model {feature}", cursor::quoted(what)))
}

fn too_many(span: Span, what: &str, limit: usize) -> Diagnostic {
    Diagnostic::new(span, format!("too many {what}: the limit is {limit}"))
}

/// Suggests the nearest of the `candidates` in place of the word at `error`'s span.
fn suggesting(error: Diagnostic, word: &str, candidates: &mut dyn Iterator<Item = &str>) -> Diagnostic {
    let Some(nearest) = crate::diagnostic::nearest(word, candidates) else { return error };
    let span = error.span;
    error.with_hint(format!("did you mean `{nearest}`?")).with_fix(format!("Write `{nearest}`"), span, nearest)
}

/// The names that litflow gives to what it does not model.
mod feature {
    pub const ARRAYS: &str = "arrays or mixed-size accesses";
    pub const CAPABILITIES: &str = "Morello capabilities";
    pub const CODE_ADDRESSES: &str = "code addresses (calls, indirect jumps and instruction fetch)";
    pub const DIVISION: &str = "division instructions";
    pub const FAULTS: &str = "faults or exceptions";
    pub const FETCH: &str = "instruction fetch or self-modifying code";
    pub const PAGE_TABLES: &str = "page tables (virtual memory)";
    pub const PAIRS: &str = "pair accesses (mixed-size accesses)";
    pub const SYSTEM: &str = "system registers or system instructions";
    pub const TAGS: &str = "memory tags (MTE)";
    pub const VECTORS: &str = "vector or floating-point registers";
    pub const CACHES: &str = "cache maintenance or instruction fetch";
}

/// Finds `word` in a table whose keys are space-separated words. A key that ends in `*` is a prefix.
fn look_up<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    let matches = |key: &str| match key.strip_suffix('*') {
        Some(prefix) => word.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix)),
        None => key.eq_ignore_ascii_case(word),
    };
    table.iter().find(|(keys, _)| keys.split(' ').any(matches)).map(|&(_, value)| value)
}
