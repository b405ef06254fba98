//! Replaces each use of a macro, and scans the result again.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::{limits, sentence};

use super::Preprocessor;
use super::definition::{Meaning, Parameters, Piece};
use crate::errors::{Parsed, hull, quoted, too_many};
use crate::tokens::{self, Kind, Origin, Token};

#[derive(Clone, Copy)]
struct Scanned<'t> {
    token: Token<'t>,
    /// It was met inside the macro that it names, and so is never expanded.
    is_spent: bool,
}

/// What is still to be scanned, last first.
enum Pending<'t> {
    Token(Scanned<'t>),
    EndOf(&'t str),
}

/// One use of a macro.
struct Call<'t> {
    span: Span,
    /// How many arguments of other macros it lies in.
    depth: usize,
    arguments: Vec<Argument<'t>>,
    is_variadic: bool,
    /// It has no variable argument, not even an empty one.
    omits_rest: bool,
}

#[derive(Default)]
struct Argument<'t> {
    written: Vec<Scanned<'t>>,
    expanded: Option<Vec<Scanned<'t>>>,
}

impl<'t> Call<'t> {
    /// A token of the macro's own.
    fn own(&self, token: Token<'t>) -> Scanned<'t> {
        Scanned { token: Token { span: self.span, is_expanded: true, ..token }, is_spent: false }
    }

    fn is_rest(&self, piece: &Piece) -> bool {
        self.is_variadic && matches!(piece.meaning, Meaning::Parameter(index) if index + 1 == self.arguments.len())
    }
}

impl<'t> Preprocessor<'t> {
    pub(super) fn expanded(&mut self, tokens: &[Token<'t>]) -> Parsed<Vec<Token<'t>>> {
        let pending = tokens.iter().rev().map(|&token| Pending::Token(Scanned { token, is_spent: false }));
        let scanned = self.scan(pending.collect(), 0)?;
        Ok(scanned.iter().map(|scanned| scanned.token).collect())
    }

    fn scan(&mut self, mut pending: Vec<Pending<'t>>, depth: usize) -> Parsed<Vec<Scanned<'t>>> {
        let mut out = Vec::with_capacity(pending.len());
        while let Some(scanned) = self.next(&mut pending) {
            let name = scanned.token;
            if name.kind != Kind::Word || scanned.is_spent {
                out.push(scanned);
                continue;
            }
            let following = pending.iter().rev().find_map(|next| match next {
                Pending::Token(next) => Some(next.token.text),
                Pending::EndOf(_) => None,
            });
            let Some(found) = self.macro_to_expand(name, following.unwrap_or_default())? else {
                out.push(scanned);
                continue;
            };
            let mut call =
                Call { span: name.span, depth, arguments: Vec::new(), is_variadic: false, omits_rest: false };
            if let Some(parameters) = &found.parameters {
                if following != Some("(") {
                    out.push(scanned);
                    continue;
                }
                self.collect_arguments(name, parameters, &mut pending, &mut call)?;
            }
            let mut replacement = self.substituted(&found.body, &mut call)?;
            if let Some(first) = replacement.first_mut() {
                first.token.follows_blank = name.follows_blank;
            }
            // Where a macro is only another name for something, its use is where the text spells that.
            if found.parameters.is_none() && replacement.iter().all(|it| it.token.may_be_in_name()) {
                for part in &mut replacement {
                    part.token.origin = name.origin;
                }
            }
            if self.active.len() >= 10 * limits::NESTING {
                return Err(too_many(call.span, "macros inside macros", 10 * limits::NESTING));
            }
            self.active.insert(name.text);
            pending.push(Pending::EndOf(name.text));
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(out)
    }

    fn next(&mut self, pending: &mut Vec<Pending<'t>>) -> Option<Scanned<'t>> {
        loop {
            match pending.pop()? {
                Pending::Token(mut scanned) => {
                    scanned.is_spent |= self.active.contains(scanned.token.text);
                    return Some(scanned);
                }
                Pending::EndOf(name) => self.active.remove(name),
            };
        }
    }

    fn spend(&mut self, work: usize, span: Span) -> Parsed<()> {
        self.work += work;
        if self.work > limits::TOKENS {
            return Err(too_many(span, "words and symbols, once macros are expanded", limits::TOKENS));
        }
        Ok(())
    }

    /// `pending` starts with the `(`. The call's span grows to the `)`.
    fn collect_arguments(
        &mut self,
        name: Token,
        parameters: &Parameters,
        pending: &mut Vec<Pending<'t>>,
        call: &mut Call<'t>,
    ) -> Parsed<()> {
        let wanted = parameters.names.len();
        let mut current = Argument::default();
        let mut open = 0_usize;
        self.next(pending);
        loop {
            let Some(scanned) = self.next(pending) else {
                let message = "the arguments of this macro are never closed";
                return Err(Diagnostic::new(ProblemCode::Syntax, name.span, message));
            };
            self.spend(1, name.span)?;
            call.span = hull(call.span, scanned.token.span);
            let takes_commas = parameters.is_variadic && call.arguments.len() + 1 == wanted;
            match scanned.token.text {
                ")" if open == 0 => break,
                "," if open == 0 && !takes_commas => {
                    call.arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => open += 1,
                ")" => open -= 1,
                _ => {}
            }
            current.written.push(scanned);
        }
        let has_none = call.arguments.is_empty() && current.written.is_empty();
        let required = wanted - usize::from(parameters.is_variadic);
        if !has_none || required > 0 {
            call.arguments.push(current);
        }
        call.is_variadic = parameters.is_variadic;
        call.omits_rest = parameters.is_variadic && call.arguments.len() == required;
        if call.omits_rest {
            call.arguments.push(Argument::default());
        }
        if call.arguments.len() != wanted {
            let least = if parameters.is_variadic { "at least " } else { "" };
            let plural = if required == 1 { "" } else { "s" };
            let message = sentence!("the macro {} takes {least}{required} argument{plural}", quoted(name.text));
            return Err(Diagnostic::new(ProblemCode::Invalid, call.span, message));
        }
        Ok(())
    }

    fn substituted(&mut self, body: &[Piece<'t>], call: &mut Call<'t>) -> Parsed<Vec<Scanned<'t>>> {
        let mut out: Vec<Scanned> = Vec::new();
        // Where the tokens start that a `##` would have on its left. An empty argument leaves none.
        let mut left_start = 0;
        for (at, piece) in body.iter().enumerate() {
            let is_operand = piece.is_quoted || body[at..].iter().take(2).any(|piece| piece.is_pasted);
            let mut tokens = self.tokens_of(piece, is_operand, call)?;
            self.spend(1 + tokens.len(), call.span)?;
            let follows_comma = at > 0 && body[at - 1].token.text == ",";
            if !piece.is_pasted {
                left_start = out.len();
            } else if follows_comma && call.is_rest(piece) {
                // GCC's `, ## __VA_ARGS__` pastes nothing. It drops a comma that nothing follows.
                out.truncate(out.len() - usize::from(call.omits_rest));
            } else if let (Some(left), Some(right)) = (out[left_start..].last_mut(), tokens.first()) {
                *left = call.own(self.pasted(left.token, right.token, call.span)?);
                tokens.remove(0);
            }
            out.extend(tokens);
        }
        Ok(out)
    }

    /// An argument is expanded first unless it is an operand of `#` or `##`.
    fn tokens_of(&mut self, piece: &Piece<'t>, is_operand: bool, call: &mut Call<'t>) -> Parsed<Vec<Scanned<'t>>> {
        let mut tokens = match &piece.meaning {
            Meaning::Itself => vec![call.own(piece.token)],
            &Meaning::Parameter(index) if is_operand => call.arguments[index].written.clone(),
            &Meaning::Parameter(index) => self.expanded_argument(index, call)?,
            Meaning::Optional(body) => match self.expanded_argument(call.arguments.len() - 1, call)?.len() {
                0 => Vec::new(),
                length => {
                    self.spend(length, call.span)?;
                    self.substituted(body, call)?
                }
            },
        };
        if piece.is_quoted {
            let text = self.kept(&string_of(&tokens), call.span)?;
            tokens = vec![call.own(Token { kind: Kind::Text, text, ..piece.token })];
        }
        if let Some(first) = tokens.first_mut() {
            first.token.follows_blank = piece.token.follows_blank;
        }
        Ok(tokens)
    }

    fn expanded_argument(&mut self, index: usize, call: &mut Call<'t>) -> Parsed<Vec<Scanned<'t>>> {
        let argument = &mut call.arguments[index];
        if let Some(expanded) = &argument.expanded {
            return Ok(expanded.clone());
        }
        if call.depth >= limits::NESTING {
            return Err(too_many(call.span, "macros inside the arguments of macros", limits::NESTING));
        }
        let pending = argument.written.iter().rev().copied().map(Pending::Token).collect();
        Ok(argument.expanded.insert(self.scan(pending, call.depth + 1)?).clone())
    }

    fn pasted(&mut self, left: Token<'t>, right: Token<'t>, span: Span) -> Parsed<Token<'t>> {
        let text = self.kept(&[left.text, right.text].concat(), span)?;
        let Some(kind) = tokens::kind_of(text) else {
            let message = sentence!("`##` makes {} here, which is not one token", quoted(text));
            return Err(Diagnostic::new(ProblemCode::Invalid, span, message));
        };
        Ok(Token { kind, text, origin: Origin::of_pasted(&left, &right), ..left })
    }

    /// Its length counts as work, since each `##` or `#` can double it.
    fn kept(&mut self, text: &str, span: Span) -> Parsed<&'t str> {
        self.spend(text.len() / 8, span)?;
        Ok(self.arena.alloc_str(text))
    }
}

/// What `#` makes of an argument. It is cut short once it is past any limit.
fn string_of(argument: &[Scanned]) -> String {
    let mut text = String::from('"');
    for (at, Scanned { token, .. }) in argument.iter().enumerate() {
        if text.len() > 8 * limits::TOKENS {
            break;
        }
        if at > 0 && token.follows_blank {
            text.push(' ');
        }
        for character in token.text.chars() {
            if matches!(token.kind, Kind::Text | Kind::Character) && matches!(character, '"' | '\\') {
                text.push('\\');
            }
            text.push(character);
        }
    }
    text + "\""
}
