//! The top level of a file: name, model, initial values, threads, postcondition and claim.

use crate::diagnostic::{Diagnostic, Span};
use crate::language::{Model, Width};
use crate::limits;
use crate::syntax::ast::{Claim, Declaration, File, Observable, Quantifier, Thread};
use crate::syntax::lexer::Kind;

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
                return Err(Diagnostic::new(start, "expected the test's name after `name`"));
            }
            return once(&mut file.name, title, start, "name");
        }
        if self.eat(";") {
            return Ok(());
        }
        if self.symbol(0) == "[" {
            let assertion = self.assertion()?;
            if file.threads.is_empty() || self.at_keyword(0, "thread") {
                return Err(Diagnostic::new(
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
            "init" => self.declarations(&mut file.init),
            "thread" => {
                let heading = std::mem::take(&mut file.footing);
                let number = self.thread_number()?;
                let span = self.since(start);
                file.threads.push(Thread { heading, number, span, body: self.block()? });
                Ok(())
            }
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

    fn declarations(&mut self, declarations: &mut Vec<Declaration>) -> Parsed<()> {
        self.expect("{")?;
        while !self.eat("}") {
            if self.eat(";") || self.eat(",") {
                continue;
            }
            self.make_room(declarations.len(), limits::NAMES, "names in `init`")?;
            let width = Width::named(self.word(0)).filter(|_| self.symbol(1).is_empty());
            if width.is_some() {
                self.bump();
            }
            let name = self.qualified_name("a location, or a register such as `1:a`")?;
            let value = if self.eat("=") || self.eat(":=") { Some(self.expression()?) } else { None };
            let mut register = None;
            value.iter().for_each(|value| value.for_each_register(|name| register = Some(name)));
            if let Some(register) = register {
                let error = Diagnostic::new(register.span, "an initial value is a number or an address");
                return Err(error.with_hint(format!("the address of a location is written `&{register}`")));
            }
            declarations.push(Declaration { name, width, value });
        }
        Ok(())
    }
}

fn once<T>(slot: &mut Option<T>, value: T, span: Span, what: &str) -> Parsed<()> {
    match slot.replace(value) {
        None => Ok(()),
        Some(_) => Err(Diagnostic::new(span, format!("the file already has its {what}"))),
    }
}
