//! The preprocessor. It reads no other file: what the standard headers declare is built in.

use std::rc::Rc;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use super::errors::{Parsed, hull, quoted, too_many, unsupported};
use super::parser;
use super::tokens::{Kind, Token};

struct Macro<'t> {
    parameters: Option<Vec<&'t str>>,
    body: Vec<Token<'t>>,
}

/// An `#if` that is still open.
struct Section {
    span: Span,
    is_on: bool,
    /// A branch has been taken, or none may be.
    is_settled: bool,
}

/// What is still to be scanned, last first.
enum Pending<'t> {
    /// With whether it may still name a macro.
    Token(Token<'t>, bool),
    EndOf(&'t str),
}

#[derive(Default)]
struct Preprocessor<'t> {
    macros: FxHashMap<&'t str, Rc<Macro<'t>>>,
    sections: Vec<Section>,
    /// The macros that are being expanded, which do not expand again.
    active: FxHashSet<&'t str>,
    work: usize,
}

pub fn expand(tokens: Vec<Token<'_>>) -> Parsed<Vec<Token<'_>>> {
    if tokens.iter().all(|token| token.kind != Kind::Directive) {
        return Ok(tokens);
    }
    let (mut preprocessor, mut out) = (Preprocessor::default(), Vec::new());
    for stretch in tokens.split_inclusive(|token| token.kind == Kind::End) {
        let (code, directive) =
            stretch.split_at(stretch.iter().position(|it| it.kind == Kind::Directive).unwrap_or(stretch.len() - 1));
        if preprocessor.is_on() {
            out.extend(preprocessor.expanded(code)?);
        }
        if let [hash, name, rest @ ..] = directive
            && name.kind != Kind::End
        {
            preprocessor.directive(name.text, hull(hash.span, name.span), rest)?;
        }
    }
    if let Some(section) = preprocessor.sections.last() {
        return Err(Diagnostic::new(ProblemCode::Syntax, section.span, "this has no `#endif`"));
    }
    out.extend(tokens.last());
    Ok(out)
}

impl<'t> Preprocessor<'t> {
    fn is_on(&self) -> bool {
        self.sections.last().is_none_or(|section| section.is_on)
    }

    /// `rest` ends with an `End`.
    fn directive(&mut self, name: &str, span: Span, rest: &[Token<'t>]) -> Parsed<()> {
        match name {
            "if" | "ifdef" | "ifndef" => {
                let is_on = self.is_on() && self.holds(name, rest)?;
                self.sections.push(Section { span, is_on, is_settled: is_on || !self.is_on() });
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => {
                let unopened = || Diagnostic::new(ProblemCode::Syntax, span, format!("this `#{name}` has no `#if`"));
                let Section { span, is_settled, .. } = self.sections.pop().ok_or_else(unopened)?;
                if name != "endif" {
                    let is_on = !is_settled && (name == "else" || self.holds(&name[2..], rest)?);
                    self.sections.push(Section { span, is_on, is_settled: is_settled || is_on });
                }
            }
            _ if !self.is_on() => {}
            "pragma" if rest[0].text == "omp" => return Err(unsupported(hull(span, rest[0].span), "OpenMP")),
            "include" | "pragma" | "line" | "warning" => {}
            "define" => self.define(rest)?,
            "undef" => drop(self.macros.remove(rest[0].text)),
            _ => return Err(unsupported(span, &format!("the directive {}", quoted(&format!("#{name}"))))),
        }
        Ok(())
    }

    fn holds(&mut self, directive: &str, mut rest: &[Token<'t>]) -> Parsed<bool> {
        if directive != "if" {
            return Ok(self.is_defined(rest[0])? == (directive == "ifdef"));
        }
        let number =
            |token: Token<'t>, truth| Token { kind: Kind::Number, text: if truth { "1" } else { "0" }, ..token };
        let mut test = Vec::new();
        while let [first, more @ ..] = rest {
            let (token, after) = match (first.text, more) {
                ("defined", [open, name, close, after @ ..]) if (open.text, close.text) == ("(", ")") => {
                    (number(*first, self.is_defined(*name)?), after)
                }
                ("defined", [name, after @ ..]) if !after.is_empty() => {
                    (number(*first, self.is_defined(*name)?), after)
                }
                _ => (*first, more),
            };
            test.push(token);
            rest = after;
        }
        let mut test = self.expanded(&test)?;
        for word in test.iter_mut().filter(|token| token.kind == Kind::Word) {
            self.is_defined(*word)?;
            *word = number(*word, word.text == "true");
        }
        Ok(parser::constant(test)? != 0)
    }

    /// A text that asks which machine it is compiled for would be another program on each.
    fn is_defined(&self, name: Token) -> Parsed<bool> {
        const MACHINES: [&str; 7] = ["__x86", "__amd64", "__i386", "__aarch64", "__arm", "__ARM", "__riscv"];
        let is_defined = self.macros.contains_key(name.text);
        if !is_defined && MACHINES.iter().any(|prefix| name.text.starts_with(prefix)) {
            return Err(unsupported(name.span, &format!("a test of the machine's macro {}", quoted(name.text)))
                .with_hint("keep the branch that you mean"));
        }
        Ok(is_defined)
    }

    fn define(&mut self, line: &[Token<'t>]) -> Parsed<()> {
        let [name @ Token { kind: Kind::Word, .. }, rest @ .., _] = line else {
            return Err(Diagnostic::new(ProblemCode::Syntax, line[0].span, "expected the name of a macro"));
        };
        let (mut parameters, mut body) = (None, rest);
        if rest.first().is_some_and(|open| open.text == "(" && open.span.start == name.span.end) {
            let close = rest.iter().position(|token| token.text == ")");
            let close =
                close.ok_or_else(|| Diagnostic::new(ProblemCode::Syntax, rest[0].span, "this `(` is never closed"))?;
            if close > 2 * limits::NESTING {
                return Err(too_many(name.span, "parameters", limits::NESTING));
            }
            let names = rest[1..close].iter().filter(|token| token.text != ",");
            parameters = Some(names.map(|it| if it.text == "..." { "__VA_ARGS__" } else { it.text }).collect());
            body = &rest[close + 1..];
        }
        self.macros.insert(name.text, Rc::new(Macro { parameters, body: body.to_vec() }));
        Ok(())
    }

    fn expanded(&mut self, tokens: &[Token<'t>]) -> Parsed<Vec<Token<'t>>> {
        let scanned = self.scan(tokens.iter().map(|&token| (token, true)).collect(), 0)?;
        Ok(scanned.into_iter().map(|(token, _)| token).collect())
    }

    fn scan(&mut self, tokens: Vec<(Token<'t>, bool)>, depth: usize) -> Parsed<Vec<(Token<'t>, bool)>> {
        let mut pending: Vec<_> = tokens.into_iter().rev().map(|(token, may)| Pending::Token(token, may)).collect();
        let mut out = Vec::new();
        while let Some((token, may_expand)) = self.next(&mut pending) {
            self.spend(1, token.span)?;
            let may_expand = may_expand && !self.active.contains(token.text);
            let Some(found) = self.macros.get(token.text).filter(|_| may_expand).cloned() else {
                out.push((token, may_expand));
                continue;
            };
            let (mut span, mut arguments) = (token.span, Vec::new());
            if let Some(parameters) = &found.parameters {
                let following = self.next(&mut pending);
                if following.is_none_or(|(open, _)| open.text != "(") {
                    pending.extend(following.map(|(token, may)| Pending::Token(token, may)));
                    out.push((token, true));
                    continue;
                } else if depth >= limits::NESTING {
                    return Err(too_many(span, "macros inside the arguments of macros", limits::NESTING));
                }
                for argument in self.arguments(token, parameters, &mut pending, &mut span)? {
                    arguments.push(self.scan(argument, depth + 1)?);
                }
            }
            self.active.insert(token.text);
            pending.push(Pending::EndOf(token.text));
            for part in found.body.iter().rev() {
                if matches!(part.text, "#" | "##") {
                    return Err(unsupported(part.span, &format!("the operator `{}` of macros", part.text)));
                }
                let own = [(Token { span, is_expanded: true, ..*part }, true)];
                let index = found.parameters.iter().flatten().position(|&name| name == part.text);
                let tokens = index.map_or(&own[..], |index| &arguments[index]);
                self.spend(1 + tokens.len(), span)?;
                pending.extend(tokens.iter().rev().map(|&(token, may)| Pending::Token(token, may)));
            }
        }
        Ok(out)
    }

    fn spend(&mut self, work: usize, span: Span) -> Parsed<()> {
        self.work += work;
        if self.work > limits::TOKENS {
            return Err(too_many(span, "words and symbols, once macros are expanded", limits::TOKENS));
        }
        Ok(())
    }

    fn next(&mut self, pending: &mut Vec<Pending<'t>>) -> Option<(Token<'t>, bool)> {
        loop {
            match pending.pop()? {
                Pending::Token(token, may_expand) => return Some((token, may_expand)),
                Pending::EndOf(name) => self.active.remove(name),
            };
        }
    }

    /// Just past the `(`. `span` grows to the `)`.
    fn arguments(
        &mut self,
        name: Token,
        parameters: &[&str],
        pending: &mut Vec<Pending<'t>>,
        span: &mut Span,
    ) -> Parsed<Vec<Vec<(Token<'t>, bool)>>> {
        let is_variadic = parameters.last() == Some(&"__VA_ARGS__");
        let (mut arguments, mut current, mut open) = (Vec::new(), Vec::new(), 0_usize);
        loop {
            let unclosed =
                || Diagnostic::new(ProblemCode::Syntax, name.span, "the arguments of this macro are never closed");
            let (token, may_expand) = self.next(pending).ok_or_else(unclosed)?;
            self.spend(1, name.span)?;
            *span = hull(*span, token.span);
            match token.text {
                ")" if open == 0 => break,
                "," if open == 0 && !(is_variadic && arguments.len() + 1 == parameters.len()) => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => open += 1,
                ")" => open -= 1,
                _ => {}
            }
            current.push((token, may_expand));
        }
        if !(parameters.is_empty() && current.is_empty()) {
            arguments.push(current);
        }
        if is_variadic && arguments.len() + 1 == parameters.len() {
            arguments.push(Vec::new());
        }
        if arguments.len() != parameters.len() {
            let message = format!("the macro {} takes {} arguments", quoted(name.text), parameters.len());
            return Err(Diagnostic::new(ProblemCode::Invalid, *span, message));
        }
        Ok(arguments)
    }
}
