//! The preprocessor. It reads no other file: what the standard headers declare is built in.

mod condition;
mod definition;
mod directives;
mod expansion;
mod predefined;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use program::diagnostic::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::compile::Settings;
use crate::errors::Parsed;
use crate::language::{self, Language};
use crate::tokens::{Kind, Token};
use definition::Macro;
use directives::Section;

/// It keeps the text of the tokens that `##` and `#` make.
pub type Arena = bumpalo::Bump;

pub struct Expansion<'t> {
    /// The last is an `End`.
    pub tokens: Vec<Token<'t>>,
    pub language: Language,
    pub warnings: Vec<Diagnostic>,
}

/// `tokens` are those of `text`. The text is C unless it has something that only C++ has, once it is expanded as C.
pub fn expand<'t>(
    text: &'t str,
    tokens: &[Token<'t>],
    settings: &'t Settings,
    arena: &'t Arena,
) -> Parsed<Expansion<'t>> {
    let mut preprocessor = Preprocessor::new(text, Language::C, settings, arena);
    let as_c = preprocessor.run(tokens);
    let seen = as_c.as_ref().map_or(tokens, |expansion| &expansion.tokens);
    if !language::is_cpp(seen, &preprocessor.headers) {
        return as_c;
    }
    drop(as_c);
    Preprocessor::new(text, Language::Cpp, settings, arena).run(tokens)
}

struct Preprocessor<'t> {
    text: &'t str,
    language: Language,
    settings: &'t Settings,
    arena: &'t Arena,
    /// `None` for a name that is known to be no macro, whatever the compiler and its headers define.
    macros: FxHashMap<&'t str, Option<Rc<Macro<'t>>>>,
    /// Those that have been included, without their brackets or quotes.
    headers: FxHashSet<&'t str>,
    /// Whether `NDEBUG` was defined where `assert.h` was last included.
    has_no_assertions: Option<bool>,
    sections: Vec<Section>,
    /// The macros that are being expanded, which do not expand again.
    active: FxHashSet<&'t str>,
    /// Where each line ends. It is empty until `__LINE__` is used.
    line_ends: Vec<usize>,
    has_line_directive: bool,
    counter: usize,
    work: usize,
    warnings: Vec<Diagnostic>,
}

impl<'t> Preprocessor<'t> {
    fn new(text: &'t str, language: Language, settings: &'t Settings, arena: &'t Arena) -> Self {
        Self {
            text,
            language,
            settings,
            arena,
            macros: FxHashMap::default(),
            headers: FxHashSet::default(),
            has_no_assertions: None,
            sections: Vec::new(),
            active: FxHashSet::default(),
            line_ends: Vec::new(),
            has_line_directive: false,
            counter: 0,
            work: 0,
            warnings: Vec::new(),
        }
    }

    fn run(&mut self, tokens: &[Token<'t>]) -> Parsed<Expansion<'t>> {
        for define in &self.settings.defines {
            let (name, defined) = Macro::of_setting(define, self.arena)?;
            self.macros.insert(name, Some(Rc::new(defined)));
        }
        let mut out = Vec::new();
        let mut rest = tokens;
        while let Some(end) = rest.iter().position(|token| token.kind == Kind::End) {
            let (stretch, following) = rest.split_at(end + 1);
            let hash = stretch.iter().position(|token| token.kind == Kind::Directive);
            let (code, directive) = stretch.split_at(hash.unwrap_or(end));
            if self.is_on() {
                out.extend(self.expanded(code)?);
            }
            if hash.is_some() {
                self.directive(directive, following)?;
            }
            rest = following;
        }
        self.check_sections_are_closed()?;
        out.extend(tokens.last());
        Ok(Expansion { tokens: out, language: self.language, warnings: std::mem::take(&mut self.warnings) })
    }
}
