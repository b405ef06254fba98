//! The tokens of a `.litflow` file. Symbols pasted from the paper become the tokens of their ASCII spellings.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits;
use program::syntax::advice;
use program::syntax::ast::{KEYWORDS, split_cell_name};
use program::syntax::characters::{half_width, is_blank, is_in_name, is_line_end, plain_letters, subscript_digit};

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
static SYMBOLS: [&str; 36] = [
    "->>", ":=", "..", "<<", ">>", "<=", ">=", "!=", "&&", "||", "=>", "{", "}", "[", "]", "(", ")", ";", ",", ":",
    "+", "-", "*", "/", "%", "<", ">", "=", "&", "|", "^", "!", "~", "?", ".", "∥",
];

static SYNONYMS: [(&str, &str); 27] = [
    ("==", "="),
    ("/\\", "&&"),
    ("\\/", "||"),
    ("<>", "!="),
    ("∧", "&&"),
    ("∨", "||"),
    ("⋀", "&&"),
    ("⋁", "||"),
    ("⩽", "<="),
    ("⩾", ">="),
    ("；", ";"),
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
    ("‖", "∥"),
];

/// It stops before the end of the text once there are too many tokens or errors.
pub fn lex(text: &str, errors: &mut Vec<Diagnostic>) -> (Vec<Token>, Vec<Comment>) {
    let mut lexer = Lexer { text, at: 0, errors };
    let (mut tokens, mut comments) = (Vec::<Token>::with_capacity(limits::room_for_tokens(text)), Vec::new());
    let (mut starts_line, mut depth) = (true, 0usize);
    loop {
        starts_line |= lexer.take_while(is_blank).contains(is_line_end);
        let start = lexer.at;
        if lexer.rest().starts_with("//") {
            let text = lexer.take_while(|c| !is_line_end(c))[2..].trim_end().into();
            comments.push(Comment { text, before_token: tokens.len(), starts_line });
            continue;
        }
        let is_full = lexer.errors.len() >= limits::ERRORS;
        if !is_full && lexer.skip_foreign_comment() {
            continue;
        }
        let kind = match lexer.token() {
            Kind::End => Kind::End,
            _ if is_full || tokens.len() >= limits::TOKENS => {
                lexer.invalid(start, format!("the file has more than {} words and symbols", limits::TOKENS), None);
                Kind::End
            }
            Kind::Word(word) if depth == 0 && starts_line && word.eq_ignore_ascii_case("name") => {
                Kind::Title(lexer.title())
            }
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
        let line = self.rest().split(is_line_end).next().unwrap_or("");
        self.take(line.find("//").unwrap_or(line.len())).trim_matches(is_blank).into()
    }

    /// Reports and passes a comment of C or of herd7, whose words would each give another error.
    fn skip_foreign_comment(&mut self) -> bool {
        let (start, rest) = (self.at, self.rest());
        let close = match rest.as_bytes() {
            [b'/', b'*', ..] => "*/",
            [b'(', b'*', ..] => "*)",
            _ => return false,
        };
        self.at += 2;
        self.invalid(start, format!("`{}` does not start a comment here", &rest[..2]), Some(advice::COMMENTS));
        self.at += self.rest().find(close).map_or(0, |end| end + close.len());
        true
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
        if rest.starts_with("```") {
            self.take_while(|c| !is_line_end(c));
            return self.invalid(start, "this is Markdown's fence".into(), Some("leave this line out"));
        }
        if rest.starts_with("\x1b[") {
            self.at += 2;
            self.take_while(|c| c.is_ascii_digit() || c == ';');
            self.at += usize::from(self.rest().starts_with('m'));
            return self.invalid(
                start,
                "this is a terminal's colour code".into(),
                Some("copy the text without colours"),
            );
        }
        if first == '`' {
            self.at += 1;
            let name = self.take_while(|c| c != '`' && !c.is_control() && !is_line_end(c));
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
        let spellings = SYNONYMS.iter().copied().chain(SYMBOLS.iter().map(|&symbol| (symbol, symbol)));
        let mut alike = spellings.filter(|(spelling, _)| spelling.as_bytes()[0] == rest.as_bytes()[0]);
        if let Some((spelling, symbol)) = alike.find(|(spelling, _)| rest.starts_with(spelling)) {
            self.at += spelling.len();
            return Kind::Symbol(symbol);
        }
        self.at += first.len_utf8();
        let shown = match first {
            '∃' => return Kind::Word("exists".into()),
            '∀' => return Kind::Word("forall".into()),
            '\\' | '\'' | '"' => first.to_string(),
            _ => first.escape_debug().to_string(),
        };
        let respelling = half_width(first).map(|ascii| format!("it is full-width; write `{ascii}`"));
        let hint = respelling.as_deref().or(advice::for_habit(rest));
        self.invalid(start, format!("unexpected character `{shown}`"), hint)
    }

    fn invalid(&mut self, start: usize, message: String, hint: Option<&str>) -> Kind {
        if self.errors.len() < limits::ERRORS {
            self.errors
                .push(Diagnostic::new(ProblemCode::Syntax, Span::new(start, self.at), message).with_hint_if_any(hint));
        }
        Kind::Invalid
    }

    /// `ff₁` is `ff_1`, `e₁` is `e1`, and `𝑥` is `x`. The name of a cell, such as `buf[2]`, is one word.
    fn word(&mut self) -> Kind {
        let written = self.take_while(|c| is_in_name(c) || subscript_digit(c).is_some());
        let mut word = String::with_capacity(written.len());
        for c in written.chars() {
            if subscript_digit(c).is_some() && matches!(word.as_str(), "rd" | "ff" | "fnc" | "tst") {
                word.push('_');
            }
            match plain_letters(c) {
                Some(letters) => word.push_str(letters),
                None => word.push(subscript_digit(c).unwrap_or(c)),
            }
        }
        let digits = self.rest().strip_prefix('[').map(|rest| rest.bytes().take_while(u8::is_ascii_digit).count());
        let index = digits.and_then(|digits| self.rest().get(..digits + 2));
        if let Some(index) = index.filter(|it| split_cell_name(it).is_some() && !KEYWORDS.contains(&word.as_str())) {
            word.push_str(self.take(index.len()));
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
