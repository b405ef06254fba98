//! What each directive does.

use std::rc::Rc;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::sentence;

use super::definition::Macro;
use super::{Preprocessor, condition, predefined};
use crate::errors::{Parsed, hull, is_among, quoted, unsupported};
use crate::tokens::{Kind, Token};

/// An `#if` that is still open.
pub struct Section {
    span: Span,
    is_on: bool,
    /// A branch has been taken, or none may be.
    is_settled: bool,
    has_else: bool,
}

impl<'t> Preprocessor<'t> {
    pub(super) fn is_on(&self) -> bool {
        self.sections.last().is_none_or(|section| section.is_on)
    }

    pub(super) fn check_sections_are_closed(&self) -> Parsed<()> {
        match self.sections.last() {
            Some(section) => Err(Diagnostic::new(ProblemCode::Syntax, section.span, "this has no `#endif`")),
            None => Ok(()),
        }
    }

    /// `line` runs from the `#` to an `End`.
    pub(super) fn directive(&mut self, line: &[Token<'t>], following: &[Token<'t>]) -> Parsed<()> {
        let [hash, name, rest @ ..] = line else { return Ok(()) };
        let span = hull(hash.span, name.span);
        match name.text {
            "if" | "ifdef" | "ifndef" => {
                let is_on = self.is_on() && self.holds(name.text, rest, following)?;
                self.sections.push(Section { span, is_on, is_settled: is_on || !self.is_on(), has_else: false });
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => self.end_branch(name.text, span, rest)?,
            _ if !self.is_on() => {}
            "define" => {
                let (name, defined) = Macro::of_line(rest)?;
                self.macros.insert(name, Some(Rc::new(defined)));
            }
            "undef" => drop(self.macros.insert(name_in(rest)?.text, None)),
            "include" => self.include(rest),
            "pragma" => check_pragma(rest[0].text, hull(span, rest[0].span))?,
            "error" => {
                let said = &self.text[rest[0].span.start..rest[rest.len() - 1].span.start];
                let message = sentence!("the text stops at this `#error`: {}", quoted(said.trim()));
                return Err(Diagnostic::new(ProblemCode::Invalid, span, message)
                    .with_hint("if it lacks a macro, give that with `-D NAME` or `#define NAME`"));
            }
            _ if name.text == "line" || name.kind == Kind::Number => self.has_line_directive = true,
            "warning" | "" => {}
            _ => return Err(unsupported(span, format!("the directive {}", quoted(&format!("#{}", name.text))))),
        }
        Ok(())
    }

    fn end_branch(&mut self, directive: &str, span: Span, rest: &[Token<'t>]) -> Parsed<()> {
        let misplaced = |what| Diagnostic::new(ProblemCode::Syntax, span, sentence!("this `#{directive}` {what}"));
        let section = self.sections.pop().ok_or_else(|| misplaced("has no `#if`"))?;
        if directive == "endif" {
            return Ok(());
        }
        if section.has_else {
            return Err(misplaced("follows an `#else`"));
        }
        let has_else = directive == "else";
        let is_on = !section.is_settled && (has_else || self.holds(&directive[2..], rest, &[])?);
        self.sections.push(Section { span: section.span, is_on, is_settled: section.is_settled || is_on, has_else });
        Ok(())
    }

    fn include(&mut self, rest: &[Token<'t>]) {
        let header = match rest {
            [Token { text: "<", span: open, .. }, .., Token { text: ">", span: close, .. }, _] => {
                &self.text[open.end..close.start]
            }
            _ => rest[0].text.trim_matches('"'),
        };
        // A file of the user's is no header of C++, whatever its name.
        if rest[0].text == "<" || header.ends_with(".h") {
            self.headers.insert(header);
        }
        if is_among(header, "assert.h cassert bits/stdc++.h") {
            self.macros.remove("assert");
            self.has_no_assertions = Some(self.is_users_macro("NDEBUG"));
        }
    }

    fn holds(&mut self, directive: &str, rest: &[Token<'t>], following: &[Token<'t>]) -> Parsed<bool> {
        if directive == "if" {
            return self.is_true(rest);
        }
        let name = name_in(rest)?;
        match self.is_defined(name) {
            Err(_) if directive == "ifndef" && is_guard(name, following) => Ok(true),
            answer => Ok(answer? == (directive == "ifdef")),
        }
    }

    fn is_true(&mut self, line: &[Token<'t>]) -> Parsed<bool> {
        let mut test = line.to_vec();
        for at in 1..test.len() {
            let before = if at > 1 && test[at - 1].text == "(" { at - 2 } else { at - 1 };
            if test[at].kind == Kind::Word && test[before].text == "defined" {
                // As a symbol it is not expanded.
                test[at].kind = Kind::Symbol;
            }
        }
        let test = self.expanded(&test)?;
        condition::is_true(&test, self)
    }
}

fn name_in<'t>(rest: &[Token<'t>]) -> Parsed<Token<'t>> {
    match rest[0].kind {
        Kind::Word => Ok(rest[0]),
        _ => Err(Diagnostic::new(ProblemCode::Syntax, rest[0].span, "expected the name of a macro")),
    }
}

/// Whether the text goes on to define the name itself, as a header's guard does, and gives it no figure of a guess.
fn is_guard(name: Token, following: &[Token]) -> bool {
    let [Token { kind: Kind::Directive, .. }, Token { text: "define", .. }, defined, value, ..] = following else {
        return false;
    };
    let is_figure = value.kind == Kind::Number && value.text != "1";
    defined.text == name.text && !is_figure && !predefined::is_of_a_machine(name.text)
}

/// Refuses a pragma that would change what the program means.
fn check_pragma(word: &str, span: Span) -> Parsed<()> {
    match word {
        "omp" => Err(unsupported(span, "OpenMP")),
        "pack" | "push_macro" | "pop_macro" | "weak" => Err(unsupported(span, format!("`#pragma {word}`"))),
        _ => Ok(()),
    }
}
