//! The tokens of a `.litflow` file. Symbols pasted from the paper become the tokens of their ASCII spellings.

use crate::diagnostic::{Diagnostic, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Word(String),
    /// A name in backquotes, which is never a keyword.
    Quoted(String),
    /// Its bits: literals up to 2⁶⁴ − 1 wrap.
    Number(i64),
    Symbol(&'static str),
    /// What follows `name` on its line.
    Title(String),
    /// Already reported.
    Invalid,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    pub starts_line: bool,
}

#[derive(Clone, Debug)]
pub struct Comment {
    pub text: String,
    /// The index of the token after it.
    pub before_token: usize,
    pub starts_line: bool,
}

/// Longer spellings come before their prefixes.
const SYMBOLS: [&str; 35] = [
    "->>", ":=", "..", "<<", ">>", "<=", ">=", "!=", "&&", "||", "=>", "{", "}", "[", "]", "(", ")", ";", ",", ":",
    "+", "-", "*", "/", "%", "<", ">", "=", "&", "|", "^", "!", "~", "?", ".",
];

const SYNONYMS: [(&str, &str); 21] = [
    ("==", "="),
    ("/\\", "&&"),
    ("\\/", "||"),
    ("<>", "!="),
    ("∧", "&&"),
    ("∨", "||"),
    ("¬", "!"),
    ("↠", "->>"),
    ("−>>", "->>"),
    ("–>>", "->>"),
    ("≔", ":="),
    ("−", "-"),
    ("–", "-"),
    ("≠", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("×", "*"),
    ("∗", "*"),
    ("∼", "~"),
    ("⇒", "=>"),
    ("…", ".."),
];

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{1a}')
}

fn ends_line(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn subscript_digit(c: char) -> Option<char> {
    ('₀'..='₉').contains(&c).then(|| char::from(b'0' + (c as u32 - '₀' as u32) as u8))
}

pub fn lex(text: &str, errors: &mut Vec<Diagnostic>) -> (Vec<Token>, Vec<Comment>) {
    let mut lexer = Lexer { text, at: 0, errors };
    let (mut tokens, mut comments) = (Vec::<Token>::new(), Vec::new());
    let (mut starts_line, mut depth) = (true, 0usize);
    loop {
        starts_line |= lexer.take_while(is_blank).contains(ends_line);
        let start = lexer.at;
        if lexer.rest().starts_with("//") {
            let text = lexer.take_while(|c| !ends_line(c))[2..].trim_end().into();
            comments.push(Comment { text, before_token: tokens.len(), starts_line });
            continue;
        }
        let kind = match lexer.token() {
            Kind::Word(word) if word == "name" && depth == 0 && starts_line => Kind::Title(lexer.title()),
            kind => kind,
        };
        match kind {
            Kind::Symbol("{" | "(" | "[") => depth += 1,
            Kind::Symbol("}" | ")" | "]") => depth = depth.saturating_sub(1),
            _ => {}
        }
        let is_end = kind == Kind::End;
        tokens.push(Token { kind, span: Span::new(start, lexer.at), starts_line: starts_line || is_end });
        if is_end {
            return (tokens, comments);
        }
        starts_line = false;
    }
}

struct Lexer<'t, 'e> {
    text: &'t str,
    at: usize,
    errors: &'e mut Vec<Diagnostic>,
}

impl<'t> Lexer<'t, '_> {
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn take(&mut self, length: usize) -> &'t str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'t str {
        self.take(self.rest().find(|c| !wanted(c)).unwrap_or(self.rest().len()))
    }

    fn title(&mut self) -> String {
        let line = self.rest().split(ends_line).next().unwrap_or("");
        self.take(line.find("//").unwrap_or(line.len())).trim_matches(is_blank).into()
    }

    fn token(&mut self) -> Kind {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else { return Kind::End };
        if first.is_ascii_digit() {
            return self.number();
        }
        if first.is_alphabetic() || first == '_' {
            return self.word();
        }
        let start = self.at;
        if first == '`' {
            self.at += 1;
            let name = self.take_while(|c| c != '`' && !c.is_control() && !ends_line(c));
            if name.is_empty() || !self.rest().starts_with('`') {
                return self.invalid(
                    start,
                    "a name in backquotes needs some text and a closing backquote".into(),
                    None,
                );
            }
            self.at += 1;
            return Kind::Quoted(name.into());
        }
        let mut spellings = SYNONYMS.into_iter().chain(SYMBOLS.map(|symbol| (symbol, symbol)));
        if let Some((spelling, symbol)) = spellings.find(|(spelling, _)| rest.starts_with(spelling)) {
            self.at += spelling.len();
            return Kind::Symbol(symbol);
        }
        self.at += first.len_utf8();
        let hint = match first {
            '#' => Some("a comment starts with `//`"),
            '→' | '⟶' => Some("a flow is written `->>` or `↠`"),
            '←' => Some("an assignment is written `:=`"),
            '\u{fffd}' | '\0' => Some("the file may be in an encoding other than UTF-8"),
            _ => None,
        };
        self.invalid(start, format!("unexpected character `{}`", first.escape_debug()), hint)
    }

    fn invalid(&mut self, start: usize, message: String, hint: Option<&str>) -> Kind {
        if self.errors.len() < crate::limits::ERRORS {
            self.errors
                .push(Diagnostic { hint: hint.map(Into::into), ..Diagnostic::new(Span::new(start, self.at), message) });
        }
        Kind::Invalid
    }

    /// `ff₁` is `ff_1`, and `e₁` is `e1`.
    fn word(&mut self) -> Kind {
        let written = self.take_while(|c| {
            c.is_alphabetic() || c.is_ascii_digit() || "_'".contains(c) || subscript_digit(c).is_some()
        });
        let mut word = String::with_capacity(written.len());
        for c in written.chars() {
            if subscript_digit(c).is_some() && matches!(word.as_str(), "rd" | "ff" | "fnc" | "tst") {
                word.push('_');
            }
            word.push(subscript_digit(c).unwrap_or(c));
        }
        Kind::Word(word)
    }

    fn number(&mut self) -> Kind {
        let start = self.at;
        let written = self.take_while(|c| c.is_ascii_alphanumeric() || c == '_');
        let parsed = match written.strip_prefix("0x").or(written.strip_prefix("0X")) {
            Some(digits) => u64::from_str_radix(digits, 16),
            None => written.parse(),
        };
        match parsed {
            Ok(bits) => Kind::Number(bits as i64),
            Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => {
                self.invalid(start, "this number does not fit in 64 bits".into(), None)
            }
            Err(_) => self.invalid(start, "this is not a decimal or hexadecimal number".into(), None),
        }
    }
}
