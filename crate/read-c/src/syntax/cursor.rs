//! The parser's state, and its steps from token to token.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::prose::Phrase;
use program::{limits, sentence};
use rustc_hash::{FxHashMap, FxHashSet};

use super::records::Postponed;
use super::tree::{Entry, Survey};
use crate::errors::{Parsed, hull, quoted, too_many, unsupported};
use crate::names::{GLOBAL, Name, Region, ScopeId, Scopes, SymbolId};
use crate::tokens::{Kind, Token};

pub struct Parser<'t> {
    /// The last one is an `End`.
    pub tokens: &'t [Token<'t>],
    pub at: usize,
    /// The first half of the `>>` at `at` has closed a template's arguments.
    pub is_angle_split: bool,
    pub depth: usize,
    pub has_header: bool,
    pub is_cpp: bool,
    pub scopes: Scopes,
    pub scope: ScopeId,
    /// `Some` inside a class.
    pub postponed: Option<Vec<Postponed>>,
    pub initial_state: Vec<Entry>,
    /// In a test with a header, the variables of the function in hand. They outlive their blocks.
    pub lasting: Option<FxHashMap<Name, SymbolId>>,
    pub survey: Survey,
    pub errors: Vec<Diagnostic>,
    pub skipped_words: FxHashSet<Name>,
}

impl<'t> Parser<'t> {
    pub fn new(tokens: &'t [Token<'t>], has_header: bool, is_cpp: bool) -> Self {
        Self {
            tokens,
            at: 0,
            is_angle_split: false,
            depth: 0,
            has_header,
            is_cpp,
            scopes: Scopes::new(),
            scope: GLOBAL,
            postponed: None,
            initial_state: Vec::new(),
            lasting: None,
            survey: Survey::default(),
            errors: Vec::new(),
            skipped_words: FxHashSet::default(),
        }
    }

    pub fn ahead(&self, by: usize) -> &'t Token<'t> {
        &self.tokens[(self.at + by).min(self.tokens.len() - 1)]
    }

    pub fn text_at(&self, by: usize) -> &'t str {
        if by == 0 && self.is_angle_split { ">" } else { self.ahead(by).text }
    }

    pub fn text(&self) -> &'t str {
        self.text_at(0)
    }

    pub fn is_word(&self, by: usize) -> bool {
        self.ahead(by).kind == Kind::Word
    }

    pub fn span(&self) -> Span {
        self.ahead(0).span
    }

    pub fn at_end(&self) -> bool {
        self.ahead(0).kind == Kind::End
    }

    pub fn advance(&mut self) -> &'t Token<'t> {
        let token = self.ahead(0);
        self.at += usize::from(token.kind != Kind::End);
        self.is_angle_split = false;
        token
    }

    pub fn last_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    /// From `first` to the last token taken.
    pub fn since(&self, first: Span) -> Span {
        hull(first, self.last_span())
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_found = self.text() == text;
        if is_found {
            self.advance();
        }
        is_found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            return Ok(());
        }
        let error = self.expected(&quoted(text));
        Err(if text == ";" { error.with_fix("Add a semicolon", Span::at(self.last_span().end), ";") } else { error })
    }

    pub fn close_angle(&mut self) -> Parsed<()> {
        if self.text() == ">>" {
            self.is_angle_split = true;
            return Ok(());
        }
        self.expect(">")
    }

    pub fn word(&mut self, what: &str) -> Parsed<&'t Token<'t>> {
        if self.is_word(0) { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        if self.at_end() {
            let end = Span::at(self.last_span().end);
            return Diagnostic::new(ProblemCode::Syntax, end, sentence!("expected {what}, but the code ends"));
        }
        Diagnostic::new(ProblemCode::Syntax, self.span(), sentence!("expected {what}, found {}", quoted(self.text())))
    }

    /// Refuses what starts at this token.
    pub fn refuse<T>(&self, what: impl Phrase) -> Parsed<T> {
        Err(unsupported(self.span(), what))
    }

    /// Passes an opening bracket of any kind, and all up to its partner.
    pub fn skip_brackets(&mut self) -> Parsed<&'t [Token<'t>]> {
        let first = self.at;
        let mut open = 0_usize;
        loop {
            match self.text() {
                "(" | "[" | "{" => open += 1,
                _ if open == 0 => return Err(self.expected("`(`")),
                ")" | "]" | "}" => open -= 1,
                _ if self.at_end() => return Err(self.expected("a closing bracket")),
                _ => {}
            }
            self.advance();
            if open == 0 {
                return Ok(&self.tokens[first..self.at]);
            }
        }
    }

    /// Says whether a list has one more item. It takes the comma before that, or else the symbol that closes the list.
    pub fn has_item(&mut self, close: &str, count: usize) -> Parsed<bool> {
        if count > 0 && self.text() != close && !self.eat(",") {
            return Err(self.expected(&format!("`,` or `{close}`")));
        } else if count > limits::NAMES {
            return Err(too_many(self.span(), "items in a list", limits::NAMES));
        }
        Ok(!self.eat(close))
    }

    /// Says whether a body in braces has more, and else takes its `}`.
    pub fn is_in_braces(&mut self) -> Parsed<bool> {
        if self.at_end() { Err(self.expected("`}`")) } else { Ok(!self.eat("}")) }
    }

    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(too_many(self.span(), "levels of nesting", limits::NESTING));
        }
        Ok(())
    }

    pub fn nested<T>(&mut self, read: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.depth;
        self.deepen()?;
        let result = read(self);
        self.depth = outer;
        result
    }

    /// Gives the scope to come back to.
    pub fn enter(&mut self, region: Region) -> ScopeId {
        let inner = self.scopes.add_scope(Some(self.scope), region);
        std::mem::replace(&mut self.scope, inner)
    }

    /// Reads a statement or a declaration. After an error it passes the rest of that.
    pub fn recovering(&mut self, mut read: impl FnMut(&mut Self) -> Parsed<()>) {
        let (start, scope, depth) = (self.at, self.scope, self.depth);
        let Err(error) = read(self) else { return };
        (self.scope, self.depth) = (scope, depth);
        self.recover(start, error);
    }

    fn recover(&mut self, start: usize, error: Diagnostic) {
        let has_ended = self.at_end();
        let is_last = has_ended || error.code == ProblemCode::TooLarge || self.errors.len() >= limits::ERRORS;
        // Once the parser has given up, each open brace would be one more error.
        if !has_ended || self.errors.is_empty() {
            self.errors.push(error);
        }
        if is_last {
            self.at = self.tokens.len() - 1;
            return;
        }
        let failed_at = std::mem::replace(&mut self.at, start);
        let (mut braces, mut parentheses) = (0_usize, 0_usize);
        while !self.at_end() && (self.text() != "}" || braces > 0 || self.at == start) {
            let token = self.advance();
            match token.text {
                "{" => braces += 1,
                "}" => braces = braces.saturating_sub(1),
                "(" => parentheses += 1,
                ")" => parentheses = parentheses.saturating_sub(1),
                word if token.kind == Kind::Word => drop(self.skipped_words.insert(word.into())),
                _ => {}
            }
            let is_in_header = parentheses > 0 && self.tokens[start].text == "for";
            let ends = matches!(token.text, ";" | "}") && braces == 0 && !is_in_header && self.at > failed_at;
            if ends && !matches!(self.text(), ";" | ")" | "," | "else" | "catch") {
                break;
            }
        }
    }
}
