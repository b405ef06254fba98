//! Errors for text that is nearly a section, a statement or an event, each with what to write.

use program::diagnostic::{Diagnostic, ProblemCode, nearest};
use program::language::Update;
use program::syntax::advice;
use program::syntax::ast::{File, KEYWORDS};

use crate::lexer::Kind;

use super::Parser;
use super::file::SECTIONS;

pub const EVENTS: &str = "events look like `ini`, `rd_2(y,1)`, `ff_1(x,5)`, `bar(a,y)`, `fnc_1` and `tst_1(a < 2)`";
pub const ARROWS: &str = "the arrows are `->>`, `-{x}->>` and `-{x}-`";
const STATEMENTS: &str = "statements look like `a := load x`, `store x 1`, `a := b + 1`, `dmb` and `asm a = 1`";

impl Parser<'_> {
    pub(super) fn not_a_section(&self, file: &File) -> Diagnostic {
        let (word, span) = (self.word(0).to_ascii_lowercase(), self.span());
        if word == "name" {
            return Diagnostic::new(ProblemCode::Syntax, span, "`name` must start its line, outside any brackets");
        }
        let error = self.expected("`name`, `model`, `init`, `thread`, `locations` or a claim");
        if let Some(Ok(number)) = word.strip_prefix("thread").map(|rest| rest.trim_start_matches('_').parse::<u32>()) {
            return error.rewriting(span, &format!("thread {number}"));
        }
        match nearest(&word, SECTIONS) {
            Some(guess) => error.rewriting(span, guess),
            None if file.claim.is_some() => error.or_hint(advice::JUNCTIONS),
            None => error.or_hint("statements stand inside `thread 1 { … }`, and a claim starts with `exists`"),
        }
    }

    pub(super) fn not_a_statement(&self) -> Diagnostic {
        let (name, span, error) = (self.word(0), self.span(), self.expected("a statement"));
        let word = name.to_ascii_lowercase();
        match (word.as_str(), self.symbol(1), self.symbol(2)) {
            (_, "=", _) if self.at_name(0) => {
                let span = self.token(1).span;
                Diagnostic::new(ProblemCode::Syntax, span, "`=` compares; an assignment or a load uses `:=`")
                    .rewriting(span, ":=")
            }
            (_, "<", "-") if self.at_name(0) => error.rewriting(self.token(1).span.to(self.token(2).span), ":="),
            (_, sign @ ("+" | "-"), "+" | "-" | "=") if self.at_name(0) => {
                error.with_hint(format!("write it out, as in `{name} := {name} {sign} 1`"))
            }
            (_, ":=", _) if KEYWORDS.contains(&name) => error.with_hint("that is a keyword; choose another name"),
            ("load", ..) => error.with_hint("a load names its register first: `a := load x`"),
            ("mfence" | "barrier" | "sync" | "dsb" | "mb" | "membar", ..) => error.rewriting(span, "dmb"),
            ("assume", ..) => error.rewriting(span, "asm"),
            ("else", ..) => error.with_hint("`else` comes right after the `}` of an `if`"),
            _ if matches!(self.token(0).kind, Kind::Number(_)) => {
                error.with_hint("a line number has a colon, as in `1: store x 5`")
            }
            _ if word.starts_with("store_") => error.rewriting(span, &word.replace('_', ".")),
            _ if word.starts_with("dmb_") => error.with_hint("write `dmb`, `dmb.ld` or `dmb.st`"),
            _ => match nearest(&word, KEYWORDS).filter(|guess| word.len() > 2 && *guess != name) {
                Some(guess) if error.hint.is_none() => error.rewriting(span, guess),
                _ => error.or_hint(STATEMENTS),
            },
        }
    }

    /// For `a := word name`.
    pub(super) fn unknown_operation(&self) -> Diagnostic {
        let (word, span) = (self.word(0).to_ascii_lowercase(), self.span());
        let error =
            Diagnostic::new(ProblemCode::UnknownName, span, format!("unknown operation `{}`", self.excerpt(span)));
        let operations = Update::ALL.into_iter().map(Update::name).chain(["load", "cas"]);
        match word.as_str() {
            "fetch_sub" => error.with_hint("add the negative, as in `fetch_add x -1`"),
            "not" => error.rewriting(span, "!"),
            "xchg" | "exchange" => error.rewriting(span, "swap"),
            _ if word.starts_with("load_") => error.rewriting(span, &word.replace('_', ".")),
            _ => error.rewriting(span, nearest(&word, operations).unwrap_or("load")),
        }
    }

    pub(super) fn not_a_label(&self) -> Diagnostic {
        let (word, span) = (self.word(0).to_ascii_lowercase(), self.span());
        let error = Diagnostic::new(
            ProblemCode::UnknownName,
            span,
            format!("`{}` is not an event's label", self.excerpt(span)),
        );
        match word.split_at(word.trim_end_matches(|c: char| c.is_ascii_digit()).len()) {
            (stem @ ("rd" | "ff" | "fnc" | "tst"), index) if !index.is_empty() => {
                error.rewriting(span, &format!("{stem}_{index}"))
            }
            _ => error.with_hint(EVENTS),
        }
    }
}
