//! What herd7 adds to C: the initial state, and variables that need no declaration and outlive their blocks.

use program::limits;

use super::cursor::Parser;
use super::declarators::Declarator;
use super::tree::{Attributes, Entry, Expr, ExprKind, Type, TypeKind, Variable, now};
use crate::errors::{Parsed, too_many};
use crate::names::{Sort, SymbolId, Wanted};

impl Parser<'_> {
    /// An entry may have a thread, and need have no type.
    pub fn initial_state(&mut self) -> Parsed<()> {
        self.expect("{")?;
        while !self.eat("}") {
            if self.initial_state.len() > limits::NAMES {
                return Err(too_many(self.span(), "entries in the initial state", limits::NAMES));
            } else if !self.eat(";") {
                let entry = self.entry()?;
                self.initial_state.push(entry);
                if self.text() != "}" {
                    self.expect(";")?;
                }
            }
        }
        Ok(())
    }

    fn entry(&mut self) -> Parsed<Entry> {
        let is_typed = self.at_type(0) && !matches!(self.text_at(1), "=" | ";" | "}");
        let base = if is_typed { self.pointer_type_name()? } else { Type::new(TypeKind::Auto, self.span()) };
        let mut thread = None;
        if self.text_at(1) == ":" {
            thread = Some(self.text().trim_start_matches('P').parse().map_err(|_| self.expected("a thread's number"))?);
            self.at += 2;
        }
        let is_bracketed = self.eat("[");
        if !is_typed {
            self.eat("*");
        }
        if !self.is_word(0) {
            return Err(self.expected("a location, or a variable such as `0:r1`"));
        } else if !is_typed && self.text_at(1) == "[" {
            self.advance();
            return self.refuse("a value for one cell").map_err(|error| error.with_hint("write `int a[2] = {1, 2}`"));
        }
        let mut attributes = Attributes::default();
        let Declarator { name, span, ty, .. } = self.declarator(base, &mut attributes, true)?;
        if is_bracketed {
            self.expect("]")?;
        }
        let value = if matches!(self.text(), "=" | "{" | "(") { Some(now(self.initialiser()?)) } else { None };
        let symbol = self.scopes.add_symbol(self.scope, &name, Sort::Value);
        Ok(Entry { thread, variable: Variable { symbol, span: self.since(span), ty, value, attributes } })
    }

    /// At the body of a function. If it is `P1`, it has the variables that the initial state gives thread 1.
    pub fn start_lasting(&mut self, function: &str) {
        let number = function.strip_prefix('P').and_then(|number| number.parse().ok());
        let given = self.initial_state.iter().filter(|entry| number.is_some() && entry.thread == number);
        let named = given.map(|entry| (self.scopes.symbols[entry.variable.symbol].name.clone(), entry.variable.symbol));
        self.lasting = self.has_header.then(|| named.collect());
    }

    /// In a test, a variable whose block has ended is the same as a later one of its name.
    pub fn local_symbol(&mut self, name: &str) -> SymbolId {
        let hides = self.scopes.look_up(self.scope, name, Wanted::NoTag).one().is_some();
        match &mut self.lasting {
            Some(lasting) if !hides => {
                *lasting.entry(name.into()).or_insert_with(|| self.scopes.add_symbol(self.scope, name, Sort::Value))
            }
            _ => self.scopes.add_symbol(self.scope, name, Sort::Value),
        }
    }

    /// In a test, an assignment declares its variable.
    pub fn declare_by_assignment(&mut self, target: &mut Expr) {
        if let (ExprKind::Undeclared(name, _), Some(_)) = (&target.kind, &self.lasting) {
            target.kind = ExprKind::Name { symbol: self.local_symbol(name), is_qualified: false };
        }
    }
}
