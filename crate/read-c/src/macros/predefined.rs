//! The macros that the text does not define: those of GCC 12 on 64-bit Linux, and of its headers.

use std::rc::Rc;
use std::sync::LazyLock;

use program::diagnostic::{Diagnostic, ProblemCode, add_warning};
use program::sentence;
use program::syntax::characters::is_line_end;
use rustc_hash::FxHashMap;

use super::Preprocessor;
use super::definition::Macro;
use crate::errors::{Parsed, is_among, quoted, unsupported};
use crate::language::Language;
use crate::tokens::Token;

/// A line in brackets says when the macros under it are defined. Each macro is as after `#define`, and `;` parts them.
/// The parser knows one that stands after `=` by its name, so that is not expanded.
pub const TABLE: &str = include_str!("predefined.txt");

struct Row {
    /// A word that `Preprocessor::is_met` knows, or the headers that have the macro.
    condition: &'static str,
    definition: &'static str,
}

static ROWS: LazyLock<FxHashMap<&str, Vec<Row>>> = LazyLock::new(|| {
    let mut rows: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let mut condition = "";
    for line in TABLE.lines().filter(|line| !line.is_empty()) {
        if line.starts_with('[') {
            condition = line.trim_matches(['[', ']']);
            continue;
        }
        for definition in line.split("; ") {
            let name = definition.split(['=', ' ', '(']).find(|word| !word.is_empty()).unwrap_or_default();
            rows.entry(name).or_default().push(Row { condition, definition });
        }
    }
    rows
});

pub fn is_of_a_machine(name: &str) -> bool {
    const PREFIXES: [&str; 7] = ["__x86", "__amd64", "__i386", "__aarch64", "__arm", "__ARM", "__riscv"];
    PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

fn is_reserved(name: &str) -> bool {
    matches!(name.as_bytes(), [b'_', b'_' | b'A'..=b'Z', ..])
}

impl Row {
    fn headers(&self) -> impl Iterator<Item = &'static str> {
        self.condition.split(' ').filter_map(|word| word.strip_prefix('<')?.strip_suffix('>'))
    }
}

impl<'t> Preprocessor<'t> {
    pub(super) fn is_users_macro(&self, name: &str) -> bool {
        self.macros.get(name).is_some_and(Option::is_some)
    }

    /// A header need not be included, as a snippet seldom has its `#include`s.
    fn is_met(&self, row: &Row) -> bool {
        row.condition.split(' ').all(|word| match word {
            "never" => false,
            "C" => self.language == Language::C,
            "C++" => self.language == Language::Cpp,
            "signed-char" => self.settings.char_is_signed,
            "unsigned-char" => !self.settings.char_is_signed,
            "included" => self.is_included(row),
            _ => true,
        })
    }

    fn is_included(&self, row: &Row) -> bool {
        let mut headers = row.headers().peekable();
        headers.peek().is_none()
            || headers.any(|it| self.headers.contains(it))
            || self.headers.contains("bits/stdc++.h")
    }

    fn row_of(&self, name: &str) -> Option<&'static Row> {
        ROWS.get(name)?.iter().find(|row| self.is_met(row))
    }

    /// `following` is the text of the next token.
    pub(super) fn macro_to_expand(&mut self, name: Token<'t>, following: &str) -> Parsed<Option<Rc<Macro<'t>>>> {
        if let Some(known) = self.macros.get(name.text) {
            return Ok(known.clone());
        }
        let definition = match name.text {
            "assert" if following == "(" && self.has_no_assertions.unwrap_or(self.is_users_macro("NDEBUG")) => {
                let message = "`NDEBUG` is defined, so this assertion is not checked";
                add_warning(&mut self.warnings, Diagnostic::new(ProblemCode::LikelySlip, name.span, message), 1);
                "assert(...) ((void)0)"
            }
            "_Pragma" => return Err(unsupported(name.span, "`_Pragma`")),
            "__LINE__" => {
                let line = self.line_of(name)?;
                self.arena.alloc_str(&format!("__LINE__ {line}"))
            }
            "__COUNTER__" => {
                self.counter += 1;
                self.arena.alloc_str(&format!("__COUNTER__ {}", self.counter - 1))
            }
            _ => match self.row_of(name.text) {
                Some(row) if following == "=" && !self.is_included(row) => {
                    // The text declares the name, as it may where no header has.
                    self.macros.insert(name.text, None);
                    return Ok(None);
                }
                Some(row) if !row.definition.starts_with('=') => row.definition,
                _ => return Ok(None),
            },
        };
        Ok(Some(Rc::new(Macro::of_text(definition)?.1)))
    }

    fn line_of(&mut self, name: Token) -> Parsed<usize> {
        if self.has_line_directive {
            return Err(unsupported(name.span, "`__LINE__` after `#line`"));
        }
        if self.line_ends.is_empty() {
            let ends = self.text.match_indices(is_line_end).map(|(at, _)| at);
            self.line_ends.extend(ends.filter(|&at| !self.text[at..].starts_with("\r\n")));
            self.line_ends.push(self.text.len());
        }
        Ok(1 + self.line_ends.partition_point(|&end| end < name.span.start))
    }

    /// It refuses a name where a guess could choose another branch than the user's compiler does.
    pub(super) fn is_defined(&self, name: Token) -> Parsed<bool> {
        if let Some(known) = self.macros.get(name.text) {
            return Ok(known.is_some());
        }
        let refusal = |kind| unsupported(name.span, format!("a test of {kind} {}", quoted(name.text)));
        let Some(row) = self.row_of(name.text) else {
            if ROWS.contains_key(name.text) || !is_reserved(name.text) {
                return Ok(false);
            }
            let kind = if is_of_a_machine(name.text) { "the machine's macro" } else { "the unknown reserved name" };
            return Err(refusal(kind).with_hint("keep the branch that you mean, or first `#define` or `#undef` it"));
        };
        if self.is_included(row) || self.headers.is_empty() {
            return Ok(self.is_included(row));
        }
        let header = row.headers().next().unwrap_or_default();
        Err(refusal("the header's macro")
            .with_hint(sentence!("another header may or may not define it, so first `#include <{header}>`")))
    }

    /// For a word that is left in an `#if` once its macros are expanded.
    pub(super) fn value_of_word(&self, word: Token) -> Parsed<i64> {
        if is_among(word.text, "true false") {
            return Ok((word.text == "true").into());
        }
        if !self.is_defined(word)? || self.macros.contains_key(word.text) {
            return Ok(0);
        }
        let value = self.row_of(word.text).and_then(|row| row.definition.split_once(' ')?.1.parse().ok());
        value.ok_or_else(|| unsupported(word.span, format!("{} in an `#if`", quoted(word.text))))
    }
}
