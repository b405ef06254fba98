//! The tokens of C and C++, up to the claim if there is one.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits;
use program::syntax::characters::{is_blank, is_line_end};
use read_litmus::comment_end;

use super::errors::{Parsed, is_among, too_many, unsupported};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Character,
    Text,
    Symbol,
    /// The `#` that opens a directive.
    Directive,
    /// Of a directive, or of the code.
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    /// For a token of a macro's body, the use of the macro.
    pub span: Span,
    pub is_expanded: bool,
    pub follows_blank: bool,
    pub origin: Origin,
}

/// Where the text spells a token, whatever macros it has come through. It is empty if the text does not.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    start: u32,
    length: u16,
    /// The text there is only the token's end, which `##` has put behind this.
    pub pasted_to: Option<Stem>,
}

/// How the name of a memory order starts.
#[derive(Clone, Copy, PartialEq)]
pub enum Stem {
    Standard,
    Gnu,
}

impl Token<'_> {
    pub fn may_be_in_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Number) || self.text == "::"
    }
}

impl Origin {
    fn at(span: Span) -> Self {
        match (span.start.try_into(), (span.end - span.start).try_into()) {
            (Ok(start), Ok(length)) => Self { start, length, pasted_to: None },
            _ => Self::default(),
        }
    }

    /// That of what `##` makes of the two. Only a memory order has one.
    pub fn of_pasted(left: &Token, right: &Token) -> Self {
        match Stem::ALL.into_iter().find(|stem| stem.text() == left.text) {
            Some(stem) => Self { pasted_to: Some(stem), ..right.origin },
            None => Self::default(),
        }
    }

    pub fn span(self) -> Option<Span> {
        let start = self.start as usize;
        (self.length > 0).then(|| Span::new(start, start + usize::from(self.length)))
    }
}

impl Stem {
    pub const ALL: [Stem; 2] = [Stem::Standard, Stem::Gnu];

    pub fn text(self) -> &'static str {
        match self {
            Stem::Standard => "memory_order_",
            Stem::Gnu => "__ATOMIC_",
        }
    }
}

const LONG_SYMBOLS: [&str; 24] = [
    "<<=", ">>=", "...", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=", "::", "##",
];

/// The last token is an `End`, which stands where the claim starts. With `has_header`, the first `{ }` is an initial
/// state.
pub fn read(text: &str, start: usize, has_header: bool) -> Parsed<Vec<Token<'_>>> {
    let tokens = Vec::with_capacity(limits::room_for_tokens(text));
    lex(Lexer { text, at: start, tokens, open: 0, in_init: has_header, in_directive: false, follows_blank: true })
}

/// The tokens of what follows a directive's name, and an `End`.
pub fn read_line(text: &str) -> Parsed<Vec<Token<'_>>> {
    let lexer =
        Lexer { text, at: 0, tokens: Vec::new(), open: 0, in_init: false, in_directive: true, follows_blank: true };
    let mut tokens = lex(lexer)?;
    tokens.pop();
    Ok(tokens)
}

/// `None` unless the text is one token.
pub fn kind_of(text: &str) -> Option<Kind> {
    let (kind, length) = token(text, text.chars().next()?);
    (length == text.len()).then_some(kind)
}

fn lex(mut lexer: Lexer<'_>) -> Parsed<Vec<Token<'_>>> {
    let mut starts_line = !lexer.in_directive;
    while let Some(first) = lexer.rest().chars().next() {
        if is_line_end(first) {
            lexer.end_directive();
            starts_line = true;
        }
        if let Some(length) = lexer.blank(first)? {
            lexer.at += length;
            lexer.follows_blank |= first != '\\';
            continue;
        }
        let (kind, length) = token(lexer.rest(), first);
        if lexer.tokens.len() >= limits::TOKENS {
            return Err(too_many(Span::new(lexer.at, lexer.at + length), "words and symbols", limits::TOKENS));
        } else if lexer.starts_claim(&lexer.rest()[..length]) {
            break;
        }
        lexer.refuse_split_token(first)?;
        lexer.in_directive |= starts_line && first == '#';
        lexer.push(if starts_line && first == '#' { Kind::Directive } else { kind }, length);
        starts_line = false;
    }
    lexer.end_directive();
    lexer.push(Kind::End, 0);
    Ok(lexer.tokens)
}

struct Lexer<'t> {
    text: &'t str,
    at: usize,
    tokens: Vec<Token<'t>>,
    /// How many braces and parentheses are open.
    open: usize,
    in_init: bool,
    in_directive: bool,
    follows_blank: bool,
}

impl<'t> Lexer<'t> {
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn push(&mut self, kind: Kind, length: usize) {
        let (text, span) = (&self.rest()[..length], Span::new(self.at, self.at + length));
        match text {
            _ if self.in_directive => {}
            "{" | "(" => self.open += 1,
            "}" | ")" => {
                self.open = self.open.saturating_sub(1);
                self.in_init &= self.open > 0;
            }
            _ => {}
        }
        let follows_blank = std::mem::take(&mut self.follows_blank);
        self.tokens.push(Token { kind, text, span, is_expanded: false, follows_blank, origin: Origin::at(span) });
        self.at = span.end;
    }

    /// A compiler would join what stands on the two sides of a backslash and a line end.
    fn refuse_split_token(&self, next: char) -> Parsed<()> {
        let Some(last) = self.tokens.last().filter(|last| !self.follows_blank && last.span.end < self.at) else {
            return Ok(());
        };
        match kind_of(&format!("{}{next}", last.text)) {
            Some(_) => Err(unsupported(Span::new(last.span.end, self.at), "a line break inside a word or a symbol")),
            None => Ok(()),
        }
    }

    fn end_directive(&mut self) {
        if std::mem::take(&mut self.in_directive) {
            self.push(Kind::End, 0);
        }
    }

    fn is_between_statements(&self) -> bool {
        !self.in_directive && self.tokens.last().is_none_or(|last| matches!(last.text, ";" | "{" | "}" | ""))
    }

    fn starts_claim(&self, word: &str) -> bool {
        self.open == 0
            && self.is_between_statements()
            && is_among(word, "exists forall locations filter final observed not ~ ∃ ∀ ¬")
    }

    /// The length of the blank or the comment that comes next, if one does.
    fn blank(&self, first: char) -> Parsed<Option<usize>> {
        let rest = self.rest();
        let unclosed = |closer: &str| {
            Diagnostic::new(ProblemCode::Syntax, Span::new(self.at, self.at + 2), "this comment is never closed")
                .with_hint(format!("close it with `{closer}`"))
        };
        Ok(match rest.as_bytes() {
            _ if is_blank(first) => Some(first.len_utf8()),
            [b'\\', ..] => splice(rest),
            [b'/', b'/', ..] => Some(line_comment(rest)),
            [b'/', b'*', ..] => Some(rest[2..].find("*/").ok_or_else(|| unclosed("*/"))? + 4),
            [b'(', b'*', ..] if self.opens_herd_comment() => Some(comment_end(rest, 0).ok_or_else(|| unclosed("*)"))?),
            _ => None,
        })
    }

    /// In a body `(*` is code, unless it stands for a whole statement and no expression could end as it does.
    fn opens_herd_comment(&self) -> bool {
        let inside = &self.rest()[2..];
        let is_prose = || inside.find(['(', ')']).is_some_and(|at| inside[..=at].ends_with("*)"));
        self.in_init || self.is_between_statements() && (self.open == 0 || is_prose())
    }
}

/// The length of a backslash and the line end that it hides.
fn splice(rest: &str) -> Option<usize> {
    let after = rest[1..].trim_start_matches([' ', '\t']);
    let next = after.strip_prefix("\r\n").or_else(|| after.strip_prefix(is_line_end))?;
    Some(rest.len() - next.len())
}

fn line_comment(rest: &str) -> usize {
    let mut at = 0;
    while let Some(found) = rest[at..].find(|c| c == '\\' || is_line_end(c)) {
        at += found;
        if !rest[at..].starts_with('\\') {
            return at;
        }
        at += splice(&rest[at..]).unwrap_or(1);
    }
    rest.len()
}

fn token(rest: &str, first: char) -> (Kind, usize) {
    let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
    match first {
        '0'..='9' => (Kind::Number, run(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '\'' | '_'))),
        _ if first.is_alphabetic() || first == '_' => {
            (Kind::Word, run(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_'))
        }
        '"' => literal(rest, first).map_or((Kind::Symbol, 1), |length| (Kind::Text, length)),
        '\'' => literal(rest, first).map_or((Kind::Symbol, 1), |length| (Kind::Character, length)),
        _ => (
            Kind::Symbol,
            LONG_SYMBOLS.iter().find(|it| rest.starts_with(**it)).map_or(first.len_utf8(), |it| it.len()),
        ),
    }
}

/// Its length with the quotes, if it ends on its line.
fn literal(rest: &str, quote: char) -> Option<usize> {
    const LONGEST: usize = 4_096;
    let mut characters = rest.char_indices().skip(1).take(LONGEST);
    while let Some((at, c)) = characters.next().filter(|&(_, c)| !is_line_end(c)) {
        if c == quote {
            return Some(at + 1);
        } else if c == '\\' {
            characters.next();
        }
    }
    None
}
