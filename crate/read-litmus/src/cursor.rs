//! The tokens of a `.litmus` file, read one at a time.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::syntax::characters::{is_blank, line_length};
use program::syntax::encoding::{has_bad_byte, refuse_bad_bytes};

use super::errors::{Parsed, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Symbol,
    /// A `(*` that nothing closes, with the rest of the file.
    OpenComment,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'t> {
    pub kind: Kind,
    /// A symbol with several spellings has herd7's.
    pub text: &'t str,
    pub span: Span,
}

/// Copy it to look ahead.
#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    pub source: &'t str,
    pub token: Token<'t>,
    /// The text of the last token taken.
    pub previous: &'t str,
    previous_end: usize,
    /// It reads one statement of a listing, where an assembler's rules hold.
    pub is_statement: bool,
}

impl<'t> Cursor<'t> {
    pub fn new(source: &'t str, start: usize) -> Self {
        Self { source, token: token_at(source, start), previous: "", previous_end: start, is_statement: false }
    }

    pub fn statement(source: &'t str, span: Span) -> Self {
        Self { is_statement: true, ..Self::new(&source[..span.end], span.start) }
    }

    /// Where the last token taken ends.
    pub fn read_so_far(&self) -> usize {
        self.previous_end
    }

    /// Keeps only the first `length` bytes of the current word. The rest is read anew.
    pub fn shorten(&mut self, length: usize) {
        self.token.text = &self.token.text[..length];
        self.token.span.end = self.token.span.start + length;
    }

    pub fn advance(&mut self) -> Token<'t> {
        let token = self.token;
        (self.previous, self.previous_end) = (token.text, token.span.end);
        self.token = token_at(self.source, token.span.end);
        token
    }

    pub fn following(&self) -> Token<'t> {
        token_at(self.source, self.token.span.end)
    }

    /// From the start of `first` to the end of the last token taken.
    pub fn since(&self, first: Span) -> Span {
        Span::new(first.start, self.previous_end.max(first.start))
    }

    pub fn at_end(&self) -> bool {
        matches!(self.token.kind, Kind::End | Kind::OpenComment)
    }

    pub fn at(&self, text: &str) -> bool {
        self.token.text.eq_ignore_ascii_case(text)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn word(&mut self, what: &str) -> Parsed<Token<'t>> {
        if self.token.kind == Kind::Word { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    pub fn at_number(&self) -> bool {
        self.token.kind == Kind::Number || matches!(self.token.text, "-" | "+" | "#" | "$")
    }

    /// A signed or unsigned 64-bit number, after the `#` or `$` of an immediate operand if there is one.
    pub fn number(&mut self) -> Parsed<i64> {
        let _ = self.eat("#") || self.eat("$");
        let negative = !self.eat("+") && self.eat("-");
        if self.token.kind != Kind::Number {
            return Err(self.expected("a number"));
        }
        let Token { text, span, .. } = self.advance();
        let magnitude = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => u64::from_str_radix(&text[2..], 16),
            [b'0', b'b' | b'B', ..] => u64::from_str_radix(&text[2..], 2),
            [b'0', ..] if self.is_statement => u64::from_str_radix(text, 8),
            _ => text.parse(),
        };
        match magnitude {
            Ok(n) if !negative => Ok(n as i64),
            Ok(n) if n <= 1 << 63 => Ok((n as i64).wrapping_neg()),
            _ => Err(Diagnostic::new(ProblemCode::Syntax, span, format!("`{}` is not a 64-bit number", quoted(text)))),
        }
    }

    /// A number from 0 up to, but not including, `bound`.
    pub fn number_below(&mut self, bound: i64) -> Parsed<i64> {
        let first = self.token.span;
        let n = self.number()?;
        if (0..bound).contains(&n) {
            return Ok(n);
        }
        Err(Diagnostic::new(
            ProblemCode::Syntax,
            self.since(first),
            format!("expected a number from 0 to {}", bound - 1),
        ))
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let Token { kind, text, span } = self.token;
        match kind {
            Kind::OpenComment => Diagnostic::new(
                ProblemCode::Syntax,
                Span::new(span.start, span.start + 2),
                "this comment is never closed",
            )
            .with_hint("close it with `*)`"),
            Kind::End => {
                let end = Span::new(self.previous_end, self.previous_end);
                let whole = if self.is_statement { "instruction" } else { "file" };
                Diagnostic::new(ProblemCode::Syntax, end, format!("expected {what}, but the {whole} ends"))
            }
            _ => {
                let error =
                    Diagnostic::new(ProblemCode::Syntax, span, format!("expected {what}, found `{}`", quoted(text)));
                if text == "/" {
                    error.with_hint("a comment is written `(* … *)`, `/* … */` or `// …`")
                } else {
                    error
                }
            }
        }
    }

    /// Refuses a bad byte outside comments, from here up to `end`.
    pub fn refuse_bad_bytes_before(mut self, end: usize) -> Parsed<()> {
        if !has_bad_byte(self.source) {
            return Ok(());
        }
        while !self.at_end() && self.token.span.start < end {
            refuse_bad_bytes(self.source, self.advance().span)?;
        }
        Ok(())
    }

    /// A bad byte that comes before an error, or on its line, is the likely cause of it.
    pub fn refuse_bad_bytes_near(self, error: &Diagnostic) -> Parsed<()> {
        let rest = self.source.get(error.span.start..).unwrap_or_default();
        self.refuse_bad_bytes_before(error.span.start + line_length(rest))
    }

    /// The tokens of `span` on one line, without comments.
    pub fn one_line(&self, span: Span) -> String {
        let text = &self.source[span.start..span.end];
        let plain = |pair: &[u8]| pair[0].is_ascii_graphic() && pair[0] != b'*' || pair[0] == b' ' && pair[1] != b' ';
        if text.as_bytes().windows(2).all(plain) {
            return text.to_owned();
        }
        let mut line = String::new();
        let mut cursor = Cursor::new(text, 0);
        while !cursor.at_end() {
            if cursor.token.span.start > cursor.previous_end {
                line.push(' ');
            }
            line.push_str(cursor.advance().text);
        }
        line
    }
}

/// Where the comment that opens at `start` ends. Comments nest.
pub fn comment_end(source: &str, start: usize) -> Option<usize> {
    let (mut at, mut depth) = (start, 0_usize);
    loop {
        match source.as_bytes().get(at..at + 2)? {
            b"(*" => (at, depth) = (at + 2, depth + 1),
            b"*)" if depth <= 1 => return Some(at + 2),
            b"*)" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
}

/// Most tokens are a plain word or number, or a symbol that cannot start a longer one. These take the short way.
fn token_at(source: &str, start: usize) -> Token<'_> {
    let bytes = &source.as_bytes()[start..];
    let blanks = bytes.iter().position(|byte| !matches!(byte, b' ' | b'\n')).unwrap_or(bytes.len());
    let (start, bytes) = (start + blanks, &bytes[blanks..]);
    let (kind, length) = match bytes {
        [b'0'..=b'9', ..] => (Kind::Number, bytes.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count()),
        [b'a'..=b'z' | b'A'..=b'Z', ..] => (Kind::Word, word_length(bytes)),
        [b',' | b';' | b':' | b'|' | b')' | b'[' | b']', ..] | [b'(' | b'=', b'0'..=b'9' | b'a'..=b'z', ..] => {
            (Kind::Symbol, 1)
        }
        _ => return any_token_at(source, start),
    };
    Token { kind, text: &source[start..start + length], span: Span::new(start, start + length) }
}

#[inline(never)]
fn any_token_at(source: &str, mut start: usize) -> Token<'_> {
    let bytes = source.as_bytes();
    loop {
        let rest = &source[start..];
        let token = |kind, length: usize, text| Token { kind, text, span: Span::new(start, start + length) };
        let Some(first) = rest.chars().next() else { return token(Kind::End, 0, "") };
        let next = bytes.get(start + 1).copied().unwrap_or(0);
        if is_blank(first) {
            start += first.len_utf8();
        } else if first == '(' && next == b'*' {
            let Some(end) = comment_end(source, start) else { return token(Kind::OpenComment, rest.len(), "") };
            start = end;
        } else if first.is_ascii_digit() {
            let length = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
            return token(Kind::Number, length, &rest[..length]);
        } else if first.is_ascii_alphabetic()
            || first == '_'
            || matches!(first, '.' | '$') && next.is_ascii_alphabetic()
        {
            let length = word_length(rest.as_bytes());
            return token(Kind::Word, length, &rest[..length]);
        } else {
            let (length, text) = symbol(rest, first, next);
            return token(Kind::Symbol, length, text);
        }
    }
}

/// As in herd7, a name may hold `-` and `/`.
fn word_length(bytes: &[u8]) -> usize {
    let continues = |at: usize| match bytes[at] {
        b'-' | b'/' => bytes.get(at + 1).is_some_and(u8::is_ascii_alphanumeric),
        byte => byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$'),
    };
    (1..bytes.len()).find(|&at| !continues(at)).unwrap_or(bytes.len())
}

/// The length and the usual spelling of the symbol that starts `rest`.
fn symbol(rest: &str, first: char, next: u8) -> (usize, &str) {
    let length = first.len_utf8();
    match (first, next) {
        ('=', b'=') => (2, "="),
        ('<', b'>') => (2, "!="),
        ('&', b'&') => (2, "/\\"),
        ('/', b'\\') | ('\\', b'/') | ('=', b'>') | ('!', b'=') | ('<', b'<') => (2, &rest[..2]),
        ('∧', _) => (length, "/\\"),
        ('∨', _) => (length, "\\/"),
        ('¬' | '∼', _) => (length, "~"),
        ('⇒' | '⟹' | '→', _) => (length, "=>"),
        ('≠', _) => (length, "!="),
        ('−' | '–', _) => (length, "-"),
        ('∃', _) => (length, "exists"),
        ('∀', _) => (length, "forall"),
        _ => (length, &rest[..length]),
    }
}
