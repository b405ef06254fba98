//! The top level of a file: name, model, initial values, threads, postcondition and claim.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::Model;
use program::limits;
use program::syntax::ast::{Claim, File, Observable, Quantifier};

use crate::lexer::Kind;

use super::{Parsed, Parser};

pub const SECTIONS: [&str; 8] = ["name", "model", "init", "thread", "locations", "filter", "exists", "forall"];

impl Parser<'_> {
    pub(super) fn file(&mut self) -> File {
        let mut file = File::default();
        loop {
            let comments = self.take_comments();
            if file.threads.is_empty() { &mut file.heading } else { &mut file.footing }.extend(comments);
            if self.at_end() {
                break;
            }
            let start = self.at;
            if let Err(error) = self.section(&mut file) {
                self.report(error);
                self.recover(start);
            }
        }
        if file.threads.is_empty() && self.errors.is_empty() {
            self.report(self.expected("a thread").with_hint("a program looks like `thread 1 { store x 1 }`"));
        }
        file
    }

    fn section(&mut self, file: &mut File) -> Parsed<()> {
        let start = self.span();
        if let Kind::Title(title) = self.token(0).kind.clone() {
            self.bump();
            if title.is_empty() {
                return Err(Diagnostic::new(ProblemCode::Syntax, start, "expected the test's name after `name`"));
            }
            return once(&mut file.name, title, start, "name");
        }
        if self.eat(";") {
            return Ok(());
        }
        if self.at_parallel(0) && !file.threads.is_empty() {
            return self.next_in_parallel(file);
        }
        if self.symbol(0) == "{" && self.at_parallel(self.block_length(self.at)) {
            return self.unnumbered_thread(file);
        }
        if self.symbol(0) == "[" {
            let assertion = self.assertion()?;
            if file.threads.is_empty() || self.at_keyword(0, "thread") {
                return Err(Diagnostic::new(
                    ProblemCode::Syntax,
                    assertion.span,
                    "an assertion stands inside a thread, or after the last one",
                ));
            }
            return once(&mut file.postcondition, assertion, start, "postcondition");
        }
        let negated =
            (matches!(self.symbol(0), "~" | "!") || self.at_keyword(0, "not")) && self.at_keyword(1, "exists");
        if negated {
            self.bump();
        }
        let keyword = self.word(0).to_ascii_lowercase();
        if !SECTIONS[1..].contains(&keyword.as_str()) {
            return Err(self.not_a_section(file));
        }
        if keyword == "thread" {
            self.make_room(file.threads.len(), limits::THREADS, "threads")?;
        }
        self.bump();
        match keyword.as_str() {
            "model" => {
                let model = Model::named(self.word(0));
                let model = model.ok_or_else(|| self.expected("a model: `paper`, `sc`, `tso`, `armv8` or `riscv`"))?;
                self.bump();
                once(&mut file.model, model, start, "model")
            }
            "init" => self.declarations(file),
            "thread" => self.threads(start, file),
            "locations" => {
                once(&mut file.locations, self.bracketed(["[", "]"], Self::observables)?, start, "`locations`")
            }
            "filter" => once(&mut file.filter, (self.condition()?, self.since(start)), start, "filter"),
            _ => {
                let exists = if negated { Quantifier::NotExists } else { Quantifier::Exists };
                let quantifier = if keyword == "forall" { Quantifier::Forall } else { exists };
                let claim = Claim { quantifier, condition: self.condition()?, span: self.since(start) };
                once(&mut file.claim, claim, start, "claim")
            }
        }
    }

    fn observables(&mut self) -> Parsed<Vec<Observable>> {
        let mut observables = Vec::new();
        while self.symbol(0) != "]" {
            self.make_room(observables.len(), limits::NAMES, "names in `locations`")?;
            observables.push(self.observable()?);
            if !self.eat(";") && !self.eat(",") && self.symbol(0) != "]" {
                return Err(self.expected("`;` or `]`"));
            }
        }
        Ok(observables)
    }
}

fn once<T>(slot: &mut Option<T>, value: T, span: Span, what: &str) -> Parsed<()> {
    match slot.replace(value) {
        None => Ok(()),
        Some(_) => Err(Diagnostic::new(ProblemCode::Duplicate, span, format!("the file already has its {what}"))),
    }
}
