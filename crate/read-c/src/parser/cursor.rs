//! The parser's state, and its steps from token to token.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits;
use rustc_hash::FxHashMap;

use crate::errors::{Parsed, hull, quoted, too_many, unsupported};
use crate::tokens::{Kind, Token};
use crate::tree::Unit;
use crate::types::Type;

/// What a name means, as far as parsing needs to know.
#[derive(Clone)]
pub enum Meaning {
    Type(Type),
    /// An enumerator.
    Number(i64),
    /// A variable or a function, with its value if it is a constant.
    Value(Option<i64>),
}

pub struct Parser<'t> {
    /// The last one is an `End`.
    pub tokens: Vec<Token<'t>>,
    pub at: usize,
    pub unit: Unit,
    meanings: FxHashMap<&'t str, Meaning>,
    /// Each name of the open scopes, and what it meant before.
    shadowed: Vec<(&'t str, Option<Meaning>)>,
    /// The index of the record that each tag names.
    pub tags: FxHashMap<&'t str, usize>,
    pub depth: usize,
    /// How many of these have been read so far.
    pub declarations: usize,
    pub labels: usize,
    pub exits: usize,
}

impl<'t> Parser<'t> {
    pub fn new(tokens: Vec<Token<'t>>) -> Self {
        let is_cpp = tokens.windows(2).any(|pair| matches!([pair[0].text, pair[1].text], ["std", "::" | ";"]));
        Self {
            tokens,
            at: 0,
            unit: Unit { is_cpp, ..Unit::default() },
            meanings: FxHashMap::default(),
            shadowed: Vec::new(),
            tags: FxHashMap::default(),
            depth: 0,
            declarations: 0,
            labels: 0,
            exits: 0,
        }
    }

    pub fn ahead(&self, by: usize) -> Token<'t> {
        self.tokens[(self.at + by).min(self.tokens.len() - 1)]
    }

    pub fn text(&self) -> &'t str {
        self.ahead(0).text
    }

    pub fn span(&self) -> Span {
        self.ahead(0).span
    }

    pub fn at_end(&self) -> bool {
        self.ahead(0).kind == Kind::End
    }

    pub fn advance(&mut self) -> Token<'t> {
        let token = self.ahead(0);
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    /// From `first` to the last token taken.
    pub fn since(&self, first: Span) -> Span {
        hull(first, self.tokens[self.at.saturating_sub(1)].span)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_found = self.text() == text;
        self.at += usize::from(is_found);
        is_found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            return Ok(());
        }
        let error = self.expected(&format!("`{text}`"));
        let end = self.tokens[self.at.saturating_sub(1)].span.end;
        Err(if text == ";" { error.with_fix("Add a semicolon", Span::new(end, end), ";") } else { error })
    }

    pub fn word(&mut self, what: &str) -> Parsed<Token<'t>> {
        if self.ahead(0).kind == Kind::Word { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        if self.at_end() {
            let end = self.tokens[self.at.saturating_sub(1)].span.end;
            return Diagnostic::new(
                ProblemCode::Syntax,
                Span::new(end, end),
                format!("expected {what}, but the code ends"),
            );
        }
        Diagnostic::new(ProblemCode::Syntax, self.span(), format!("expected {what}, found {}", quoted(self.text())))
    }

    /// Refuses what starts at this token.
    pub fn refuse<T>(&self, what: &str) -> Parsed<T> {
        Err(unsupported(self.span(), what))
    }

    /// Passes a `(` or a `[` and all up to its partner.
    pub fn skip_brackets(&mut self) -> Parsed<&[Token<'t>]> {
        let (first, mut open) = (self.at, 0_usize);
        loop {
            match self.text() {
                "(" | "[" => open += 1,
                _ if open == 0 => return Err(self.expected("`(`")),
                ")" | "]" => open -= 1,
                _ if self.at_end() => return Err(self.expected("`)`")),
                _ => {}
            }
            self.advance();
            if open == 0 {
                return Ok(&self.tokens[first..self.at]);
            }
        }
    }

    /// Items with commas between them, and the symbol that closes them.
    pub fn list<T>(&mut self, close: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if items.len() >= limits::NAMES {
                return Err(too_many(self.span(), "items in a list", limits::NAMES));
            }
            items.push(item(self)?);
            if self.text() != close && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            Err(too_many(self.span(), "levels of nesting", limits::NESTING))
        } else {
            Ok(())
        }
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.depth;
        self.deepen()?;
        let result = read(self);
        self.depth = outer;
        result
    }

    pub fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.shadowed.len();
        let result = read(self);
        for (name, before) in self.shadowed.drain(outer..).rev() {
            match before {
                Some(meaning) => self.meanings.insert(name, meaning),
                None => self.meanings.remove(name),
            };
        }
        result
    }

    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)
    }

    pub fn define(&mut self, name: &'t str, meaning: Meaning) {
        self.shadowed.push((name, self.meanings.insert(name, meaning)));
    }

    pub fn new_id(&mut self) -> usize {
        self.declarations += 1;
        self.declarations
    }
}
