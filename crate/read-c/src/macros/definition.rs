//! A macro, as its `#define` gives it.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::syntax::characters::is_line_end;
use program::{limits, sentence};

use super::Arena;
use crate::errors::{Parsed, quoted, too_many};
use crate::tokens::{self, Kind, Origin, Token};

pub struct Macro<'t> {
    /// `None` if it takes no parentheses.
    pub parameters: Option<Parameters<'t>>,
    pub body: Vec<Piece<'t>>,
}

pub struct Parameters<'t> {
    pub names: Vec<&'t str>,
    /// The last takes all the arguments that are left.
    pub is_variadic: bool,
}

pub struct Piece<'t> {
    /// Its first token.
    pub token: Token<'t>,
    pub meaning: Meaning<'t>,
    /// It follows `#`.
    pub is_quoted: bool,
    /// It follows `##`.
    pub is_pasted: bool,
}

pub enum Meaning<'t> {
    Itself,
    Parameter(usize),
    /// `__VA_OPT__(…)`
    Optional(Vec<Piece<'t>>),
}

fn malformed(token: &Token, message: &str) -> Diagnostic {
    Diagnostic::new(ProblemCode::Syntax, token.span, message)
}

impl<'t> Macro<'t> {
    /// With its name. `line` is what follows `#define`, and ends with an `End`.
    pub fn of_line(line: &[Token<'t>]) -> Parsed<(&'t str, Self)> {
        let [name @ Token { kind: Kind::Word, .. }, rest @ .., _] = line else {
            return Err(malformed(&line[0], "expected the name of a macro"));
        };
        let (parameters, body) = match rest {
            [open @ Token { text: "(", follows_blank: false, .. }, more @ ..] => {
                let close = more.iter().position(|token| token.text == ")");
                let close = close.ok_or_else(|| malformed(open, "this `(` is never closed"))?;
                (Some(Parameters::of(open, &more[..close])?), &more[close + 1..])
            }
            _ => (None, rest),
        };
        let body = pieces(body, parameters.as_ref())?;
        Ok((name.text, Self { parameters, body }))
    }

    /// The same for `NAME body`, from elsewhere than the user's text.
    pub fn of_text(text: &'t str) -> Parsed<(&'t str, Self)> {
        let mut line = tokens::read_line(text)?;
        for token in &mut line {
            token.origin = Origin::default();
        }
        Self::of_line(&line)
    }

    /// The same for `NAME` or `NAME=VALUE`.
    pub fn of_setting(define: &str, arena: &'t Arena) -> Parsed<(&'t str, Self)> {
        let (head, value) = define.split_once('=').unwrap_or((define, "1"));
        let refusal = |reason| {
            let message = sentence!("cannot define {}: {reason}", quoted(define));
            Diagnostic::new(ProblemCode::BadRequest, Span::default(), message)
        };
        let defined = Self::of_text(arena.alloc_str(&format!("{head} {value}")));
        let (name, defined) = defined.map_err(|error| refusal(error.message.clone()))?;
        let is_head_whole = head == name || defined.parameters.is_some() && head.ends_with(')');
        if !is_head_whole || define.contains(is_line_end) {
            return Err(refusal("expected `NAME` or `NAME=VALUE`".into()));
        }
        Ok((name, defined))
    }
}

impl<'t> Parameters<'t> {
    fn of(open: &Token, list: &[Token<'t>]) -> Parsed<Self> {
        let mut parameters = Self { names: Vec::new(), is_variadic: false };
        if list.is_empty() {
            return Ok(parameters);
        }
        for parameter in list.split(|token| token.text == ",") {
            let place = parameter.first().unwrap_or(open);
            if parameters.is_variadic {
                return Err(malformed(place, "no parameter may follow `...`"));
            }
            let name = match parameter {
                [Token { text: "...", .. }] => "__VA_ARGS__",
                [name] | [name, Token { text: "...", .. }] if name.kind == Kind::Word => name.text,
                _ => return Err(malformed(place, "expected the name of a parameter")),
            };
            if parameters.names.contains(&name) {
                return Err(malformed(place, "the macro has this parameter already"));
            }
            if parameters.names.len() == limits::NESTING {
                return Err(too_many(place.span, "parameters", limits::NESTING));
            }
            parameters.names.push(name);
            parameters.is_variadic = parameter.iter().any(|token| token.text == "...");
        }
        Ok(parameters)
    }
}

fn pieces<'t>(mut rest: &[Token<'t>], parameters: Option<&Parameters<'t>>) -> Parsed<Vec<Piece<'t>>> {
    let mut body = Vec::new();
    while let Some(first) = rest.first() {
        let is_pasted = first.text == "##";
        rest = &rest[usize::from(is_pasted)..];
        let Some(&token) = rest.first().filter(|_| !is_pasted || !body.is_empty()) else {
            return Err(malformed(first, "`##` needs a token on each side"));
        };
        let is_quoted = token.text == "#" && parameters.is_some();
        rest = &rest[usize::from(is_quoted)..];
        let (meaning, length) = meaning_of_first(rest, parameters)?;
        if is_quoted && matches!(meaning, Meaning::Itself) {
            return Err(malformed(&token, "expected a parameter of the macro after `#`"));
        }
        rest = &rest[length..];
        body.push(Piece { token, meaning, is_quoted, is_pasted });
    }
    Ok(body)
}

/// With the number of tokens that it takes.
fn meaning_of_first<'t>(tokens: &[Token<'t>], parameters: Option<&Parameters<'t>>) -> Parsed<(Meaning<'t>, usize)> {
    let (Some(first), Some(known)) = (tokens.first(), parameters) else {
        return Ok((Meaning::Itself, 1));
    };
    if first.text != "__VA_OPT__" || !known.is_variadic {
        let index = known.names.iter().position(|&name| name == first.text);
        return Ok((index.map_or(Meaning::Itself, Meaning::Parameter), 1));
    }
    let mut open = 0;
    for (at, token) in tokens.iter().enumerate().skip(1) {
        match token.text {
            "(" => open += 1,
            _ if open == 0 => break,
            ")" if open == 1 => return Ok((Meaning::Optional(pieces(&tokens[2..at], parameters)?), at + 1)),
            ")" => open -= 1,
            "__VA_OPT__" => return Err(malformed(token, "`__VA_OPT__` cannot stand inside another")),
            _ => {}
        }
    }
    Err(malformed(first, "expected `(…)` after `__VA_OPT__`"))
}
