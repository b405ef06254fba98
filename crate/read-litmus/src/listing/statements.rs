//! Splits a listing into labels, directives and instructions, without its comments.

use program::diagnostic::Span;
use program::syntax::characters::{is_blank, is_line_end};

use crate::cursor::comment_end;
use crate::words::look_up;

use super::mangling::is_in_symbol;

pub enum Statement {
    /// Without its colon.
    Label(Span),
    Other(Span),
    /// The start of a comment that nothing closes.
    OpenComment(Span),
}

pub struct Statements<'t> {
    pub text: &'t str,
    pub at: usize,
    /// Elsewhere than at the start of a statement, AArch64 has `#` for immediates.
    pub hash_is_comment: bool,
    /// In Apple's AArch64 it is; otherwise it parts statements.
    pub semicolon_is_comment: bool,
}

impl Statements<'_> {
    fn skip_line(&mut self) {
        self.at = self.text[self.at..].find(is_line_end).map_or(self.text.len(), |length| self.at + length);
    }

    fn skip_to_statement(&mut self) {
        let mut starts_line = false;
        loop {
            let rest = self.text[self.at..].trim_start_matches(is_blank);
            let start = self.text.len() - rest.len();
            starts_line |= self.text[self.at..start].contains(is_line_end);
            self.at = start;
            match rest.as_bytes() {
                [b';', ..] if !starts_line && !self.semicolon_is_comment => self.at += 1,
                [b';' | b'#', ..] | [b'/', b'/', ..] => self.skip_line(),
                [b'/', b'*', ..] => match rest[2..].find("*/") {
                    Some(length) => self.at += length + 4,
                    None => return,
                },
                [b'(', b'*', ..] => match comment_end(self.text, start) {
                    Some(end) => self.at = end,
                    None => return,
                },
                _ => return,
            }
        }
    }

    /// The length of the statement that starts `rest`.
    fn length(&self, rest: &str) -> usize {
        let (mut is_in_string, mut is_escaped) = (false, false);
        for (at, c) in rest.char_indices() {
            let ends = match c {
                _ if is_line_end(c) => true,
                _ if is_in_string || at == 0 => false,
                '#' => self.hash_is_comment,
                '/' => rest[at + 1..].starts_with(['/', '*']),
                '(' => rest[at + 1..].starts_with("* "),
                _ => c == ';',
            };
            // An x86 prefix may stand as a statement of its own.
            if ends && (at > 16 || look_up(&[("lock rep repz", ())], rest[..at].trim_end()).is_none()) {
                return at;
            }
            is_in_string ^= c == '"' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
        }
        rest.len()
    }
}

impl Iterator for Statements<'_> {
    type Item = Statement;

    fn next(&mut self) -> Option<Statement> {
        self.skip_to_statement();
        let (start, rest) = (self.at, Some(&self.text[self.at..]).filter(|rest| !rest.is_empty())?);
        if rest.starts_with("/*") || rest.starts_with("(*") {
            self.at = self.text.len();
            return Some(Statement::OpenComment(Span::new(start, start + 2)));
        }
        let after_symbol = rest.trim_start_matches(is_in_symbol);
        let mut label = Some(rest.len() - after_symbol.len())
            .filter(|&length| length > 0 && after_symbol.starts_with(':') && !after_symbol.starts_with("::"));
        let mut length = label.unwrap_or(0) + 1;
        if label.is_none() {
            // A demangled label has a line to itself.
            length = rest[..self.length(rest)].trim_end_matches(is_blank).len();
            label = rest[..length].strip_suffix(':').map(str::len);
        }
        self.at += length;
        let other = Statement::Other(Span::new(start, self.at));
        Some(label.map_or(other, |length| Statement::Label(Span::new(start, start + length))))
    }
}
