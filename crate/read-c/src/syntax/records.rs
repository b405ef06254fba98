//! Structures, classes, unions and enumerations.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::sentence;

use super::cursor::Parser;
use super::tree::{Attributes, Definition, Enumeration, Expr, Later, Record, TypeKind};
use crate::errors::{Parsed, is_among, quoted};
use crate::names::{Region, ScopeId, Sort, SymbolId, Wanted};

/// A part of a class that is read once the outermost class is complete.
pub struct Postponed {
    at: usize,
    scope: ScopeId,
    part: Part,
}

enum Part {
    Body(Later<Definition>),
    Value(Later<Expr>),
}

impl Parser<'_> {
    /// In C, what is declared inside a structure belongs to the scope round it.
    fn home_of_tags(&self) -> ScopeId {
        if self.is_cpp { self.scope } else { self.scopes.outside_records(self.scope) }
    }

    /// Reads the name after `struct` or `enum`, if there is one.
    fn tag(&mut self, sort: Sort) -> Parsed<SymbolId> {
        let Some(path) = self.path(0) else {
            return match self.text() {
                "{" | ":" => Ok(self.scopes.add_symbol(self.scope, "", sort)),
                _ => Err(self.expected("a name or `{`")),
            };
        };
        if path.length > 1 {
            return self.take_path(&path)?.ok_or_else(|| self.expected("the name of a class"));
        }
        self.advance();
        self.eat("final");
        let declares = matches!(self.text(), "{" | ";" | ":");
        let (home, known) = match declares {
            true => (self.home_of_tags(), self.scopes.own(self.home_of_tags(), path.last, Wanted::Tag)),
            false => {
                (self.scopes.namespace_of(self.scope), self.scopes.look_up(self.scope, path.last, Wanted::Tag).one())
            }
        };
        let symbol = known.unwrap_or_else(|| self.scopes.declare(home, path.last, sort));
        let is_redefined = self.text() == "{" && std::mem::replace(&mut self.scopes.symbols[symbol].is_defined, true);
        if is_redefined || self.scopes.symbols[symbol].sort != sort {
            let message = sentence!("{} is declared already", quoted(path.last));
            return Err(Diagnostic::new(ProblemCode::Duplicate, path.span, message));
        }
        Ok(symbol)
    }

    /// Just past its keyword.
    pub fn record(&mut self, is_union: bool) -> Parsed<TypeKind> {
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let symbol = self.tag(Sort::Record)?;
        let scope = self.members_of(symbol, Region::Record);
        if self.text() == ":" {
            return self.refuse("a base class");
        } else if !self.eat("{") {
            return Ok(TypeKind::Named(symbol));
        }
        let outer = std::mem::replace(&mut self.scope, scope);
        let name = self.scopes.symbols[symbol].name.clone();
        self.scopes.bind(scope, &name, symbol);
        let is_outermost = self.postponed.is_none();
        self.postponed.get_or_insert_default();
        let mut members = Vec::new();
        while self.is_in_braces()? {
            if is_among(self.text(), "public private protected") && self.text_at(1) == ":" {
                self.at += 2;
            } else if [self.text(), self.text_at(3)] == ["friend", ";"] {
                self.at += 4;
            } else if !self.eat(";") {
                self.recovering(|parser| parser.declaration(&mut members));
            }
        }
        if is_outermost {
            self.read_postponed();
        }
        self.scope = outer;
        if matches!(self.text(), "__attribute__" | "__aligned") {
            self.attributes(&mut attributes)?;
        }
        Ok(TypeKind::Record(Record { symbol, is_union, members, attributes }))
    }

    fn postpone(&mut self, scope: ScopeId, part: Part) {
        self.postponed.get_or_insert_default().push(Postponed { at: self.at, scope, part });
    }

    pub fn postpone_value(&mut self) -> Parsed<Later<Expr>> {
        let value = Later::default();
        self.postpone(self.scope, Part::Value(value.clone()));
        while !matches!(self.text(), "," | ";" | "}") && !self.at_end() {
            self.skip_one()?;
        }
        Ok(value)
    }

    pub fn postpone_body(&mut self, scope: ScopeId) -> Parsed<Later<Definition>> {
        let definition = Later::default();
        self.postpone(scope, Part::Body(definition.clone()));
        while self.eat(":") || self.eat(",") {
            self.word("the name of a member")?;
            self.skip_brackets()?;
        }
        self.skip_brackets()?;
        Ok(definition)
    }

    fn skip_one(&mut self) -> Parsed<()> {
        if matches!(self.text(), "(" | "[" | "{") {
            self.skip_brackets()?;
        } else {
            self.advance();
        }
        Ok(())
    }

    fn read_postponed(&mut self) {
        let end = self.at;
        for Postponed { at, scope, part } in self.postponed.take().unwrap_or_default() {
            (self.at, self.scope) = (at, scope);
            self.recovering(|parser| {
                match &part {
                    Part::Body(later) => drop(later.set(parser.definition(scope)?)),
                    Part::Value(later) => drop(later.set(parser.initialiser()?)),
                }
                Ok(())
            });
            if self.at_end() {
                return;
            }
        }
        self.at = end;
    }

    /// Just past `enum`.
    pub fn enumeration(&mut self) -> Parsed<TypeKind> {
        let is_scoped = self.eat("class") || self.eat("struct");
        let symbol = self.tag(Sort::Enumeration)?;
        let underlying = if self.eat(":") { Some(self.specifiers(&mut Attributes::default())?) } else { None };
        if !self.eat("{") {
            return Ok(TypeKind::Named(symbol));
        }
        let home = self.home_of_tags();
        let scope = self.members_of(symbol, Region::Block);
        let outer = std::mem::replace(&mut self.scope, scope);
        let mut enumerators = Vec::new();
        while self.has_item("}", enumerators.len())? {
            let name = self.word("the name of an enumerator")?.text;
            let value = if self.eat("=") { Some(self.assignment()?) } else { None };
            enumerators.push((self.scopes.declare(scope, name, Sort::Value), value));
        }
        self.scope = outer;
        if !is_scoped {
            self.scopes.bind_all(home, scope);
        }
        Ok(TypeKind::Enumeration(Enumeration { symbol, is_scoped, underlying, enumerators }))
    }
}
