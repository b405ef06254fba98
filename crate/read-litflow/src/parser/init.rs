//! The section `init`: types, initial values, arrays and records.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::Width;
use program::limits;
use program::syntax::ast::{Array, Declaration, Expr, File, Name, cell_name};

use super::{Parsed, Parser, Shape};

impl Parser<'_> {
    pub(super) fn declarations(&mut self, file: &mut File) -> Parsed<()> {
        self.expect("{")?;
        while !self.eat("}") {
            if self.eat(";") || self.eat(",") {
                continue;
            }
            self.make_room(file.init.len() + file.arrays.len() + file.records.len(), limits::NAMES, "names in `init`")?;
            let width = Width::named(self.word(0)).filter(|_| self.symbol(1).is_empty());
            if width.is_some() {
                self.bump();
            }
            if let Some((name, shape, tokens)) = self.array_declaration(0) {
                let name = Name::new(name, self.span());
                self.at += tokens;
                self.array(name, shape, width, file)?;
                continue;
            }
            let name = self.qualified_name("a location, or a register such as `1:a`")?;
            if width.is_none() && name.thread.is_none() && self.eat("{") {
                file.records.push(self.record(name)?);
                continue;
            }
            if self.symbol(0) == "[" {
                return Err(self.expected("`=` or `;`").with_hint("an array is declared as `buf[4]`, with no spaces"));
            }
            let value = if self.eat("=") || self.eat(":=") { Some(self.initial_value()?) } else { None };
            file.init.push(Declaration { name, width, value });
        }
        Ok(())
    }

    fn array(
        &mut self,
        name: Name,
        Shape { length, step }: Shape,
        width: Option<Width>,
        file: &mut File,
    ) -> Parsed<()> {
        if self.eat("=") {
            self.expect("{")?;
            for index in 0.. {
                if self.eat("}") {
                    break;
                }
                self.make_room(file.init.len(), limits::NAMES, "names in `init`")?;
                let name = Name::new(cell_name(&name.text, index), self.span());
                file.init.push(Declaration { name, width: None, value: Some(self.initial_value()?) });
                if !self.eat(",") && self.symbol(0) != "}" {
                    return Err(self.expected("`,` or `}`"));
                }
            }
        }
        file.arrays.push(Array { name, length, step, width });
        Ok(())
    }

    fn initial_value(&mut self) -> Parsed<Expr> {
        let (value, mut register) = (self.expression()?, None);
        value.for_each_register(|name| register = Some(name));
        match register {
            Some(register) => {
                Err(Diagnostic::new(ProblemCode::Invalid, register.span, "an initial value is a number or an address")
                    .with_hint(format!("the address of a location is written `&{register}`")))
            }
            None => Ok(value),
        }
    }
}
