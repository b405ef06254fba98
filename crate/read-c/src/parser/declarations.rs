//! Variables, functions and the initial state.

use std::rc::Rc;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits;

use crate::errors::{Parsed, is_among, quoted, too_many, unsupported};
use crate::tokens::{Kind, Token};
use crate::tree::{Declaration, Element, Entry, Expr, ExprKind, Function};
use crate::types::Type;

use super::cursor::{Meaning, Parser};
use super::specifiers::Specifiers;

impl<'t> Parser<'t> {
    /// herd7's, where a declaration may have a thread, and need have no type.
    pub fn initial_state(&mut self) -> Parsed<()> {
        self.expect("{")?;
        self.scoped(|parser| {
            while !parser.eat("}") {
                if !parser.eat(";") {
                    let entry = parser.entry()?;
                    parser.unit.init.push(entry);
                    if parser.text() != "}" {
                        parser.expect(";")?;
                    }
                }
            }
            Ok(())
        })
    }

    fn entry(&mut self) -> Parsed<Entry> {
        let is_typed = self.at_type(0) && !matches!(self.ahead(1).text, "=" | ";" | "}");
        let ty = if is_typed { self.type_name()? } else { Type::Inferred };
        let mut thread = None;
        if self.ahead(1).text == ":" {
            thread = Some(self.text().trim_start_matches('P').parse().map_err(|_| self.expected("a thread's number"))?);
            self.at += 2;
        }
        let is_bracketed = self.eat("[");
        let name = self.word("a location, or a variable such as `0:r1`")?;
        if is_bracketed {
            self.expect("]")?;
        } else if !is_typed && self.text() == "[" {
            return self.refuse("a value for one cell").map_err(|it| it.with_hint("write `int a[2] = {1, 2}`"));
        }
        let specifiers = Specifiers { ty, is_static: false, is_constant: false, is_typedef: false };
        Ok(Entry { thread, declaration: self.variable(name, specifiers)? })
    }

    /// What stands outside any function.
    pub fn external(&mut self) -> Parsed<()> {
        let [first, second] = [self.ahead(0), self.ahead(1)];
        if self.eat(";") || self.alias()? {
            return Ok(());
        } else if first.text == "namespace" && second.text != "{" {
            return self.refuse("a namespace with a name");
        } else if first.text == "extern" && second.kind == Kind::Text {
            self.at += 2;
            return Ok(());
        } else if self.eat("namespace") || first.text == "{" {
            self.expect("{")?;
            while !self.eat("}") {
                self.nested(Self::external)?;
            }
            return Ok(());
        }
        if self.at_statement() {
            return Err(Diagnostic::new(
                ProblemCode::OutsideFunction,
                first.span,
                "this statement stands outside any function",
            )
            .with_hint("write each thread as a function, as in `void P0() { … }`"));
        }
        let (variables, function) = if is_among(first.text, "DEFINE_SPINLOCK DEFINE_RAW_SPINLOCK") {
            self.at += 1;
            self.expect("(")?;
            let name = self.word("the name of a lock")?;
            self.expect(")")?;
            (vec![self.plain_declaration(name.text, name.span, Type::Lock)], None)
        } else if first.kind == Kind::Word && second.text == "(" && !self.at_type(0) {
            self.advance();
            (Vec::new(), self.function(first, Type::Void)?)
        } else if first.kind == Kind::Word || first.text == "[" {
            self.declaration(true)?
        } else {
            return Err(self.expected("a function, a declaration or a claim such as `exists (x=1)`"));
        };
        self.unit.globals.extend(variables);
        self.unit.functions.extend(function.map(Rc::new));
        Ok(())
    }

    fn at_statement(&self) -> bool {
        let by = if self.text() == "std" { 2 } else { 0 };
        let [first, second] = [self.ahead(by).text, self.ahead(by + 1).text];
        let has_body = || {
            let end = (0..limits::NAMES).map(|by| self.ahead(by).text).find(|text| matches!(*text, "{" | ";" | ""));
            end == Some("{")
        };
        is_among(first, "if while for do *")
            || first != "[" && !self.at_type(0) && matches!(second, "=" | "." | "->" | "++" | "--" | "+=" | "[")
            || !self.at_type(0) && second == "(" && !first.starts_with("DEFINE_") && !has_body()
    }

    /// Reads a `using` or a static assertion, if one comes next.
    pub fn alias(&mut self) -> Parsed<bool> {
        if self.eat("static_assert") || self.eat("_Static_assert") {
            self.skip_brackets()?;
        } else if !self.eat("using") {
            return Ok(false);
        } else if self.ahead(1).text == "=" {
            let name = self.word("the name of a type")?;
            self.advance();
            let ty = self.type_name()?;
            self.define(name.text, Meaning::Type(ty));
        } else {
            self.eat("namespace");
            self.qualified_name()?;
        }
        self.expect(";").map(|()| true)
    }

    /// Variables up to their `;`, or one function. A name that `hides` is no type's from here on.
    pub fn declaration(&mut self, hides: bool) -> Parsed<(Vec<Declaration>, Option<Function>)> {
        let (shared, mut variables) = (self.specifiers()?, Vec::new());
        while !self.eat(";") {
            let mut own = Specifiers { ty: shared.ty.clone(), ..shared };
            self.pointers(&mut own)?;
            match [self.text(), self.ahead(1).text] {
                ["(", "*" | "&"] => return self.refuse("a pointer to a function or to an array"),
                [_, "::"] => return self.refuse("a member that is defined outside its class"),
                ["operator", _] => return self.refuse("an operator function"),
                _ => {}
            }
            let name = self.word("a name")?;
            if own.is_typedef {
                let ty = self.dimensions(own.ty)?;
                self.define(name.text, Meaning::Type(ty));
            } else if self.text() == "(" && (self.ahead(1).text == ")" || self.at_parameter()) {
                if hides {
                    self.define(name.text, Meaning::Value(None));
                }
                return Ok((variables, self.function(name, own.ty)?));
            } else {
                if hides {
                    self.define(name.text, Meaning::Value(None));
                }
                let variable = self.variable(name, own)?;
                if variable.is_constant && (hides || variable.is_static) {
                    let value = variable.value.as_ref().and_then(|value| self.value_of(value));
                    let fits = |&n: &i64| {
                        variable.ty != Type::Bool
                            && n >= 0
                            && (n < 128 || variable.ty.width().is_none_or(|it| it.bytes() > 2))
                    };
                    self.define(name.text, Meaning::Value(value.filter(fits)));
                }
                variables.push(variable);
            }
            if self.text() == ":" {
                return self.refuse("a bit-field");
            } else if self.text() != ";" && !self.eat(",") {
                self.expect(";")?;
            }
        }
        Ok((variables, None))
    }

    /// At a `(`: whether parameters follow, and not a constructor's arguments.
    fn at_parameter(&self) -> bool {
        self.at_type(1) || self.at_unknown_type(1) || self.ahead(1).text == "..."
    }

    /// Whether two names follow one another, as only in a declaration.
    pub fn at_unknown_type(&self, by: usize) -> bool {
        let by = by + if self.ahead(by).text == "std" { 2 } else { 0 };
        let [first, second, third, fourth] = [0, 1, 2, 3].map(|more| self.ahead(by + more));
        let is_declarator = matches!(second.text, "*" | "&") && third.kind == Kind::Word && fourth.text == "=";
        first.kind == Kind::Word
            && self.meaning(first.text).is_none()
            && !is_among(first.text, "new delete sizeof not")
            && (second.kind == Kind::Word || is_declarator || second.text == "<" && self.at_type(by + 2))
            && !first.text.ends_with("_cast")
    }

    pub fn plain_declaration(&mut self, name: &str, span: Span, ty: Type) -> Declaration {
        Declaration {
            id: self.new_id(),
            name: name.into(),
            span,
            ty,
            value: None,
            is_static: false,
            is_constant: false,
        }
    }

    /// Just past its name.
    fn variable(
        &mut self,
        name: Token,
        Specifiers { ty, is_static, is_constant, .. }: Specifiers,
    ) -> Parsed<Declaration> {
        let mut ty = self.dimensions(ty)?;
        while self.skip_qualifier()? {}
        let value = if self.eat("=") { Some(self.assignment()?) } else { self.arguments_of_constructor()? };
        if let (Type::Array(_, length @ 0), Some(Expr { kind: ExprKind::List(elements), .. })) = (&mut ty, &value) {
            *length = elements.len() as u32;
        }
        let plain = self.plain_declaration(name.text, self.since(name.span), ty);
        Ok(Declaration { value, is_static, is_constant, ..plain })
    }

    /// `(a, b)` or `{a, b}`, if one comes next.
    pub fn arguments_of_constructor(&mut self) -> Parsed<Option<Expr>> {
        let first = self.span();
        let close = match self.text() {
            "(" => ")",
            "{" => "}",
            _ => return Ok(None),
        };
        self.advance();
        let elements = self.list(close, Self::element)?;
        Ok(Some(Expr { kind: ExprKind::List(elements), span: self.since(first) }))
    }

    fn element(&mut self) -> Parsed<Element> {
        let mut field = None;
        if self.eat(".") {
            field = Some(self.word("the name of a member")?.text.into());
            self.expect("=")?;
        } else if [self.text(), self.ahead(2).text, self.ahead(3).text] == ["[", "]", "="] {
            return self.refuse("an index in a list of initial values");
        }
        Ok(Element { field, value: self.assignment()? })
    }

    fn dimensions(&mut self, element: Type) -> Parsed<Type> {
        if self.ahead(1).text == "[" || !self.eat("[") {
            return Ok(element);
        }
        let length = if self.text() == "]" { None } else { Some(self.conditional()?) };
        self.expect("]")?;
        let element = self.nested(|parser| parser.dimensions(element))?;
        match length {
            Some(length) => self.array_of(element, &length),
            None => Ok(Type::Array(Rc::new(element), 0)),
        }
    }

    pub fn array_of(&self, element: Type, length: &Expr) -> Parsed<Type> {
        match self.value_of(length) {
            _ if element.depth() > limits::NESTING => {
                Err(too_many(length.span, "levels of nesting in a type", limits::NESTING))
            }
            Some(n @ 1..) => Ok(Type::Array(Rc::new(element), n as u32)),
            Some(_) => Err(Diagnostic::new(ProblemCode::Invalid, length.span, "an array has at least one element")),
            None => Err(unsupported(length.span, "an array whose length is no constant")),
        }
    }

    fn parameter(&mut self) -> Parsed<Declaration> {
        if self.text() == "..." {
            return self.refuse("a function with any number of arguments");
        }
        let (first, ty) = (self.span(), self.type_name()?);
        if self.text() == "(" {
            return self.refuse("a pointer to a function or to an array");
        }
        let name = if self.ahead(0).kind == Kind::Word { self.advance().text } else { "" };
        self.define(name, Meaning::Value(None));
        let ty = match self.dimensions(ty)? {
            Type::Array(element, _) => Type::Pointer(element),
            ty => ty,
        };
        while self.skip_qualifier()? {}
        let value = if self.eat("=") { Some(self.assignment()?) } else { None };
        Ok(Declaration { value, ..self.plain_declaration(name, self.since(first), ty) })
    }

    /// Just past its name, or a lambda's captures. `None` if it is only declared.
    pub fn function(&mut self, name: Token, mut result: Type) -> Parsed<Option<Function>> {
        let (start, labels) = (self.at, self.labels);
        self.scoped(|parser| {
            let mut parameters = if parser.eat("(") { parser.list(")", Self::parameter)? } else { Vec::new() };
            parameters.retain(|parameter| parameter.ty != Type::Void);
            while parser.skip_qualifier()? || parser.eat("const") || parser.eat("noexcept") {}
            if parser.eat("->") {
                result = parser.type_name()?;
            }
            if parser.eat(";") {
                return Ok(None);
            }
            let mut initialisers = Vec::new();
            while parser.eat(if initialisers.is_empty() { ":" } else { "," }) {
                let field = Some(parser.word("the name of a member")?.text.into());
                let value = parser.arguments_of_constructor()?.ok_or_else(|| parser.expected("`(`"))?;
                initialisers.push(Element { field, value });
            }
            if parser.text() != "{" {
                let hint = format!("if {} is a macro, define it in this file", quoted(name.text));
                return Err(parser.expected("the `{` of a function's body").with_hint(hint));
            }
            let body = parser.block()?;
            let words = parser.tokens[start..parser.at].iter().filter(|token| token.kind == Kind::Word);
            let words: rustc_hash::FxHashSet<&str> = words.map(|token| token.text).collect();
            Ok(Some(Function {
                id: parser.new_id(),
                name: name.text.into(),
                span: name.span,
                result,
                parameters,
                initialisers,
                body,
                words: words.into_iter().map(Into::into).collect(),
                has_labels: parser.labels > labels,
            }))
        })
    }
}
