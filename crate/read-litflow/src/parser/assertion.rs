//! Assertions: event structures written as chains of events.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::Fence;
use program::limits;
use program::syntax::ast::{Assertion, Label, Link, Mention, Part};

use crate::lexer::Kind;

use super::near_miss::{ARROWS, EVENTS};
use super::{Parsed, Parser};

impl Parser<'_> {
    pub(super) fn assertion(&mut self) -> Parsed<Assertion> {
        self.make_room(self.counts.assertions, limits::ASSERTIONS, "assertions")?;
        self.counts.assertions += 1;
        let (start, first_token) = (self.span(), self.at);
        match self.bracketed(["[", "]"], Self::parts) {
            Ok(parts) => Ok(Assertion { span: self.since(start), parts }),
            Err(error) => {
                // An assertion may run over several lines, so recovery goes to its `]` if that comes first.
                let is_boundary = |&ahead: &usize| matches!(self.symbol(ahead), "[" | "]" | ";" | ":=");
                let boundary = (0..(self.tokens.len() - self.at).min(1000)).find(is_boundary);
                match boundary.filter(|&ahead| self.symbol(ahead) == "]" && self.at > first_token) {
                    Some(ahead) => self.at += ahead + 1,
                    None => return Err(error),
                }
                self.report(error);
                Ok(Assertion { span: start, parts: None })
            }
        }
    }

    fn parts(&mut self) -> Parsed<Option<Vec<Part>>> {
        if self.eat("?") {
            return Ok(None);
        }
        let mut parts = vec![self.part()?];
        while self.eat(",") && self.symbol(0) != "]" {
            parts.push(self.part()?);
        }
        if self.symbol(0) != "]" {
            return Err(self.expected("`->>`, `,` or `]`").or_hint(ARROWS));
        }
        Ok(Some(parts))
    }

    fn part(&mut self) -> Parsed<Part> {
        if self.symbol(0) == ".." {
            let span = self.bump();
            self.eat(".");
            return Ok(Part::Previous(span));
        }
        let first = self.mention()?;
        let mut links = Vec::new();
        while let Some(link) = self.link().map_err(|error| error.or_hint(ARROWS))? {
            links.push((link, self.mention()?));
        }
        Ok(Part::Chain { first, links })
    }

    fn link(&mut self) -> Parsed<Option<Link>> {
        if self.symbol(1) != "{" && self.eat("->>") {
            return Ok(Some(Link { flows: true, restricted: Vec::new() }));
        }
        let start = self.span();
        if !self.eat("-") {
            return Ok(None);
        }
        if self.eat(">") {
            let arrow = self.since(start);
            return Err(
                Diagnostic::new(ProblemCode::Syntax, arrow, "a flow has two arrowheads").rewriting(arrow, "->>")
            );
        }
        self.expect("{")?;
        let mut restricted = vec![self.name("a location")?];
        while self.eat(",") {
            restricted.push(self.name("a location")?);
        }
        self.expect("}")?;
        let flows = self.eat("->>");
        if !flows && (self.symbol(1) == ">" || !self.eat("-")) {
            return Err(self.expected("`->>` or `-`"));
        }
        Ok(Some(Link { flows, restricted }))
    }

    fn mention(&mut self) -> Parsed<Mention> {
        let start = self.span();
        let mut label = if self.symbol(1) == ":" { None } else { self.label()? };
        let mut name = None;
        if label.is_none() {
            name = Some(self.name("an event").map_err(|error| error.with_hint(EVENTS))?);
            if self.eat(":") {
                label = Some(self.label()?.ok_or_else(|| self.expected("an event's label").with_hint(EVENTS))?);
            }
        }
        Ok(Mention { name, label, span: self.since(start) })
    }

    /// `None` if the next word is no label, and so can be an event's name.
    fn label(&mut self) -> Parsed<Option<Label>> {
        // No name has a `(` after it, so there the case cannot matter.
        let has_arguments = self.symbol(1) == "(";
        let word = if has_arguments { self.word(0).to_ascii_lowercase() } else { self.word(0).to_owned() };
        let has_loose_index = matches!(word.trim_end_matches('_'), "rd" | "ff" | "tst")
            && (self.symbol(1) == "{" || matches!(self.token(1).kind, Kind::Number(_)));
        let indexed = word.split_once('_').and_then(|(stem, index)| Some((stem, index.parse::<u32>().ok()?)));
        let (stem, thread) = match (word.as_str(), indexed) {
            (_, Some(indexed @ ("rd" | "ff" | "fnc" | "tst", _))) => indexed,
            (stem @ ("ini" | "bar"), _) => (stem, 0),
            // Without its own number in it, an outline holds in any thread.
            (stem @ ("ff" | "tst" | "fnc"), _) if self.thread.is_some() && (has_arguments || stem == "fnc") => {
                (stem, self.thread.unwrap_or_default())
            }
            _ if word == "fnc" || has_loose_index || (!word.is_empty() && has_arguments) => {
                return Err(self.not_a_label());
            }
            _ => return Ok(None),
        };
        self.bump();
        Ok(Some(match stem {
            "ini" => Label::Ini,
            "fnc" if self.symbol(0) != "(" => Label::Fence { thread, fence: Fence::FULL },
            _ => self.bracketed(["(", ")"], |parser| parser.arguments(stem, thread))?,
        }))
    }

    fn arguments(&mut self, stem: &str, thread: u32) -> Parsed<Label> {
        match stem {
            "fnc" => return Ok(Label::Fence { thread, fence: self.fence_kind()? }),
            "tst" => return Ok(Label::Test { thread, test: self.label_expression()? }),
            _ => {}
        }
        let name = if stem == "bar" { self.qualified_name("a register")? } else { self.name("a location")? };
        self.expect(",")?;
        let value = self.label_expression()?;
        Ok(match stem {
            "bar" => Label::Bar { register: name, of: value },
            "rd" => Label::Read { writer: thread, location: name, value },
            _ => Label::Fulfill { thread, location: name, value },
        })
    }
}
