//! What comes next, found without taking a token: a qualified name, a type, a declaration.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::{limits, sentence};

use super::cursor::Parser;
use super::specifiers;
use crate::errors::{Parsed, hull, is_among, quoted, unsupported};
use crate::names::{Found, GLOBAL, ScopeId, Sort, SymbolId, Wanted};
use crate::typing::is_library_type;

/// A name, with what qualifies it.
pub struct Path<'t> {
    pub last: &'t str,
    pub found: Found,
    /// The text's own scope that qualifies it.
    pub within: Option<ScopeId>,
    /// In tokens.
    pub length: usize,
    pub span: Span,
}

impl<'t> Parser<'t> {
    pub fn look_up(&self, name: &str) -> Found {
        let wanted = if self.is_cpp { Wanted::Any } else { Wanted::NoTag };
        let found = self.scopes.look_up(self.scope, name, wanted);
        if found != Found::Nothing {
            return found;
        }
        let lasting = self.lasting.as_ref().and_then(|lasting| lasting.get(name));
        lasting.map_or_else(|| self.scopes.look_up(self.scope, name, Wanted::Tag), |&symbol| Found::One(symbol))
    }

    /// In C, the words of C++ are names like any other.
    pub fn at_keyword(&self, word: &str) -> bool {
        self.text() == word && self.look_up(word) == Found::Nothing
    }

    pub fn path(&self, by: usize) -> Option<Path<'t>> {
        let mut within = (self.text_at(by) == "::").then_some(GLOBAL);
        let mut at = by + usize::from(within.is_some());
        let mut is_foreign = false;
        while self.is_word(at) && at < by + limits::NESTING {
            let last = self.text_at(at);
            let goes_on = self.text_at(at + 1) == "::" && self.is_word(at + 2);
            let found = match within {
                _ if is_foreign => Found::Nothing,
                Some(scope) => self.scopes.member(scope, last, if goes_on { Wanted::Qualifier } else { Wanted::Any }),
                None if goes_on => self.scopes.look_up(self.scope, last, Wanted::Qualifier),
                None => self.look_up(last),
            };
            let members = found.one().and_then(|symbol| self.scopes.symbols[symbol].members);
            if !goes_on || members.is_none() && within.is_some_and(|scope| scope != GLOBAL) {
                let span = hull(self.ahead(by).span, self.ahead(at).span);
                return Some(Path { last, found, within, length: at + 1 - by, span });
            }
            (within, is_foreign) = (members, members.is_none());
            at += 2;
        }
        None
    }

    /// As it is written, without a `::` at its start.
    pub fn spelling(&self, by: usize, path: &Path) -> String {
        let whole: String = (by..by + path.length).map(|at| self.text_at(at)).collect();
        whole.trim_start_matches("::").into()
    }

    /// Takes the path that comes next. It gives `None` for a name that the text has not declared.
    pub fn take_path(&mut self, path: &Path) -> Parsed<Option<SymbolId>> {
        self.at += path.length;
        let name = || quoted(path.last);
        match path.found {
            Found::Several => Err(unsupported(path.span, sentence!("{}, which several namespaces have,", name()))
                .with_hint("write its namespace before it")),
            Found::Nothing if path.within.is_some_and(|scope| scope != GLOBAL) => {
                Err(Diagnostic::new(ProblemCode::UnknownName, path.span, sentence!("there is no member {}", name())))
            }
            found => Ok(found.one()),
        }
    }

    pub fn sort_of(&self, path: &Path) -> Option<Sort> {
        path.found.one().map(|symbol| self.scopes.symbols[symbol].sort)
    }

    /// Whether a type starts so many tokens on.
    pub fn at_type(&self, by: usize) -> bool {
        let Some(path) = self.path(by) else { return false };
        match self.sort_of(&path) {
            Some(sort) => sort.is_type(),
            None if path.length == 1 && path.last == "class" => self.is_word(by + 1) || self.text_at(by + 1) == "{",
            None if path.length == 1 && specifiers::is_specifier(path.last) => true,
            None => {
                let is_assigned = self.has_header && self.text_at(by + path.length) == "=";
                let is_standard = path.length == 3 && self.text_at(by) == "std";
                (path.length == 1 || is_standard)
                    && !is_assigned
                    && is_library_type(path.last, self.is_cpp || is_standard)
            }
        }
    }

    /// Whether two names follow one another, as only in a declaration.
    pub fn at_unknown_type(&self, by: usize) -> bool {
        let Some(path) = self.path(by).filter(|path| path.found == Found::Nothing) else { return false };
        let after = by + path.length;
        let is_declarator = matches!(self.text_at(after), "*" | "&")
            && self.is_word(after + 1)
            && matches!(self.text_at(after + 2), "=" | ";" | "," | ")");
        let is_template = self.text_at(after) == "<" && self.at_type(after + 1) && !path.last.ends_with("_cast");
        !is_among(path.last, "new delete sizeof not this true false __extension__")
            && (self.is_word(after) || is_template || is_declarator && (path.length == 1 || path.last != "cout"))
    }

    /// How far on the `>` or the closing bracket is that belongs to the opening one at `by`, if it is near.
    fn partner(&self, by: usize, open: &str, close: &str) -> Option<usize> {
        let mut depth = 0_usize;
        for at in by..by + limits::NESTING {
            match self.text_at(at) {
                text if text == open => depth += 1,
                text if text == close => depth = depth.saturating_sub(1),
                ">>" if close == ">" => depth = depth.saturating_sub(2),
                _ => {}
            }
            if depth == 0 {
                return Some(at);
            }
        }
        None
    }

    /// Whether the type there makes a value, as in `int(a)` or `Pair{1, 2}`.
    pub fn at_construction(&self, by: usize) -> bool {
        let Some(path) = self.path(by).filter(|path| !specifiers::takes_operand(path.last)) else { return false };
        let mut after = by + path.length;
        if self.text_at(after) == "<" {
            after = self.partner(after, "<", ">").map_or(after, |close| close + 1);
        }
        match self.text_at(after) {
            "{" => true,
            "(" if matches!(self.text_at(after + 1), "*" | "&") => {
                let close = self.partner(after, "(", ")");
                !close.is_some_and(|close| matches!(self.text_at(close + 1), "(" | "[" | "="))
            }
            text => text == "(",
        }
    }

    /// `T(a);` declares `a`, as it does to a compiler.
    pub fn at_declaration(&self) -> bool {
        if !self.at_type(0) {
            return self.at_unknown_type(0) || self.at_keyword("using") || self.at_static_assertion();
        }
        let open = (1..limits::NESTING).find(|&by| matches!(self.text_at(by), "(" | "{" | ";")).unwrap_or_default();
        let is_lone_name = self.is_word(open + 1) && [self.text_at(open + 2), self.text_at(open + 3)] == [")", ";"];
        !self.at_construction(0) || is_lone_name
    }

    pub fn at_static_assertion(&self) -> bool {
        matches!(self.text(), "static_assert" | "_Static_assert")
    }

    /// Outside any function: whether what comes next belongs in one.
    pub fn at_statement(&self) -> bool {
        let length = self.path(0).map_or(1, |path| path.length);
        let after = self.text_at(length);
        let has_body = || {
            let end = (0..limits::NAMES).map(|by| self.text_at(by)).find(|text| matches!(*text, "{" | ";" | ""));
            end == Some("{")
        };
        let is_operator = matches!(after, "=" | "." | "->" | "++" | "--" | "+=" | "[");
        let is_call = after == "(" && !self.text().starts_with("DEFINE_") && !self.at_static_assertion();
        is_among(self.text(), "if while for do *")
            || self.is_word(0) && !self.at_type(0) && (is_operator || is_call && !has_body())
    }
}
