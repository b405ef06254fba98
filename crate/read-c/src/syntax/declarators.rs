//! Declarators: a name, with the pointers, arrays and parameters round it.

use program::diagnostic::Span;
use program::sentence;

use super::cursor::Parser;
use super::specifiers::Qualifier;
use super::tree::{Attributes, Expr, Signature, Type, TypeKind, Variable, now};
use crate::errors::{Parsed, is_among, quoted, unsupported};
use crate::names::{CONSTRUCTOR, DESTRUCTOR, Name, Region, ScopeId, Sort, Wanted};

pub struct Declarator {
    /// It is empty if there is none.
    pub name: Name,
    pub span: Span,
    /// The `S` of `S::f`. The parser is then in that scope.
    pub within: Option<ScopeId>,
    pub ty: Type,
}

/// What makes one type from another.
enum Derivation {
    Wrap(Qualifier),
    Reference { is_rvalue: bool },
    Array(Option<Expr>),
    Function { parameters: Vec<Variable>, is_const: bool, scope: ScopeId, result: Option<Type> },
}

impl Parser<'_> {
    /// A type with no name in it.
    pub fn type_name(&mut self) -> Parsed<Type> {
        let mut attributes = Attributes::default();
        let base = self.specifiers(&mut attributes)?;
        Ok(self.declarator(base, &mut attributes, false)?.ty)
    }

    /// The same with nothing but `*` after its specifiers, as after `new`.
    pub fn pointer_type_name(&mut self) -> Parsed<Type> {
        let mut attributes = Attributes::default();
        let base = self.specifiers(&mut attributes)?;
        let outer = self.depth;
        let derivations = self.pointers(&mut attributes)?;
        self.depth = outer;
        Ok(derived(base, derivations))
    }

    pub fn declarator(&mut self, base: Type, attributes: &mut Attributes, has_name: bool) -> Parsed<Declarator> {
        let outer = self.depth;
        let mut declarator = Declarator { name: "".into(), span: self.span(), within: None, ty: base };
        let derivations = self.derivations(&mut declarator, attributes, has_name)?;
        self.depth = outer;
        Ok(Declarator { ty: derived(declarator.ty, derivations), ..declarator })
    }

    fn pointers(&mut self, attributes: &mut Attributes) -> Parsed<Vec<Derivation>> {
        let mut derivations = Vec::new();
        loop {
            self.attributes(attributes)?;
            if let Some(qualifier) = self.qualifier() {
                derivations.push(Derivation::Wrap(qualifier));
            } else if self.eat("*") {
                derivations.push(Derivation::Wrap(TypeKind::Pointer));
            } else if matches!(self.text(), "&" | "&&") {
                derivations.push(Derivation::Reference { is_rvalue: self.advance().text == "&&" });
            } else {
                return Ok(derivations);
            }
            self.deepen()?;
        }
    }

    /// In the order in which they apply.
    fn derivations(
        &mut self,
        declarator: &mut Declarator,
        attributes: &mut Attributes,
        has_name: bool,
    ) -> Parsed<Vec<Derivation>> {
        let mut derivations = self.pointers(attributes)?;
        let mut inner = Vec::new();
        let encloses_name = has_name && self.is_word(1) && !self.at_type(1) && self.text_at(2) == ")";
        if self.text() == "(" && (matches!(self.text_at(1), "*" | "&") || encloses_name) {
            self.advance();
            self.deepen()?;
            inner = self.derivations(declarator, attributes, has_name)?;
            self.expect(")")?;
        } else if self.text() == "(" && self.text_at(2) == "::" && self.text_at(3) == "*" {
            return self.refuse("a pointer to a member");
        } else if self.text() == "["
            && matches!(*declarator.ty.kind, TypeKind::Auto | TypeKind::Const(_))
            && self.text_at(2) == ","
        {
            return self.refuse("a structured binding");
        } else if has_name && (self.is_word(0) || self.text() == "~") {
            self.declared_name(declarator)?;
        }
        let mut suffixes = Vec::new();
        loop {
            if self.text() == "[" && self.text_at(1) != "[" {
                self.advance();
                let length = if self.text() == "]" { None } else { Some(self.assignment()?) };
                self.expect("]")?;
                suffixes.push(Derivation::Array(length));
            } else if self.text() == "(" && self.at_parameters(declarator) {
                self.deepen()?;
                suffixes.push(self.parameters(attributes)?);
            } else if !self.attributes(attributes)? {
                break;
            }
            self.deepen()?;
        }
        derivations.extend(suffixes.into_iter().rev());
        derivations.append(&mut inner);
        Ok(derivations)
    }

    fn declared_name(&mut self, declarator: &mut Declarator) -> Parsed<()> {
        let first = self.span();
        while self.text_at(1) == "::" {
            let word = self.text();
            let found = match declarator.within {
                Some(scope) => self.scopes.member(scope, word, Wanted::Qualifier),
                None => self.scopes.look_up(self.scope, word, Wanted::Qualifier),
            };
            let members = found.one().and_then(|symbol| self.scopes.symbols[symbol].members);
            let scope = members.ok_or_else(|| self.expected("the name of a class or a namespace"))?;
            (declarator.within, self.scope) = (Some(scope), scope);
            self.at += 2;
        }
        declarator.name = if self.eat("~") {
            self.word("the name of the class")?;
            DESTRUCTOR.into()
        } else if self.text() == "*" {
            return self.refuse("a pointer to a member");
        } else if self.text() == "operator" && !matches!(self.text_at(1), ";" | "," | ")") {
            self.operator_name()?
        } else if self.at_constructor() {
            self.advance();
            CONSTRUCTOR.into()
        } else {
            self.word("a name")?.text.into()
        };
        declarator.span = self.since(first);
        Ok(())
    }

    /// In a class's scope: whether its own name comes next, with parameters.
    pub fn at_constructor(&self) -> bool {
        let own = self.look_up(self.text()).one().and_then(|symbol| self.scopes.symbols[symbol].members);
        own == Some(self.scope) && self.text_at(1) == "(" && self.text_at(2) != "*"
    }

    fn operator_name(&mut self) -> Parsed<Name> {
        let first = self.advance().span;
        let mut symbol = String::from(self.advance().text);
        if matches!(symbol.as_str(), "(" | "[") {
            symbol += self.advance().text;
        }
        if !is_among(&symbol, "= () []") {
            let name = format!("operator {symbol}");
            return Err(unsupported(self.since(first), sentence!("the operator function {}", quoted(&name))));
        }
        Ok(format!("operator{symbol}").into())
    }

    /// At a `(`: whether parameters follow, and not the arguments of a constructor.
    fn at_parameters(&self, declarator: &Declarator) -> bool {
        let is_member = declarator.within.is_none() && self.scopes.region(self.scope) == Region::Record;
        is_member
            || matches!(*declarator.ty.kind, TypeKind::Void)
            || matches!([self.text_at(1), self.text_at(2)], [")" | "...", _] | ["[", "["])
            || self.at_type(1) && !self.at_construction(1)
            || self.at_unknown_type(1)
    }

    fn parameters(&mut self, attributes: &mut Attributes) -> Parsed<Derivation> {
        let outer = self.enter(Region::Block);
        let mut parameters = Vec::new();
        if self.eat("(") {
            if [self.text(), self.text_at(1)] == ["void", ")"] {
                self.advance();
            }
            while self.has_item(")", parameters.len())? {
                parameters.push(self.parameter()?);
            }
        }
        let mut is_const = false;
        loop {
            if self.eat("noexcept") {
                if self.text() == "(" {
                    self.skip_brackets()?;
                }
            } else if self.eat("const") {
                is_const = true;
            } else if matches!(self.text(), "&" | "&&" | "volatile") {
                return self.refuse(sentence!("a member function that is qualified with {}", quoted(self.text())));
            } else if self.eat("mutable") {
                attributes.is_mutable = true;
            } else if !self.eat("constexpr") && !self.attributes(attributes)? {
                break;
            }
        }
        let result = if self.eat("->") { Some(self.type_name()?) } else { None };
        let scope = std::mem::replace(&mut self.scope, outer);
        Ok(Derivation::Function { parameters, is_const, scope, result })
    }

    /// What follows a lambda's captures.
    pub fn type_of_lambda(&mut self, attributes: &mut Attributes) -> Parsed<Type> {
        let result = Type::new(TypeKind::Auto, self.span());
        Ok(derived(result, vec![self.parameters(attributes)?]))
    }

    fn parameter(&mut self) -> Parsed<Variable> {
        if self.text() == "..." {
            return self.refuse("a function with any number of arguments");
        }
        let first = self.span();
        let mut attributes = Attributes::default();
        let base = self.specifiers(&mut attributes)?;
        let Declarator { name, ty, .. } = self.declarator(base, &mut attributes, true)?;
        let symbol = self.scopes.declare(self.scope, &name, Sort::Value);
        let value = if self.eat("=") { Some(now(self.assignment()?)) } else { None };
        Ok(Variable { symbol, span: self.since(first), ty, value, attributes })
    }
}

fn derived(base: Type, derivations: Vec<Derivation>) -> Type {
    let span = base.span;
    let mut ty = base;
    for derivation in derivations {
        let kind = match derivation {
            Derivation::Wrap(wrap) => wrap(ty),
            Derivation::Reference { is_rvalue } => TypeKind::Reference { to: ty, is_rvalue },
            Derivation::Array(length) => TypeKind::Array(ty, length),
            Derivation::Function { parameters, is_const, scope, result } => {
                TypeKind::Function(Signature { result: result.unwrap_or(ty), parameters, is_const, scope })
            }
        };
        ty = Type::new(kind, span);
    }
    ty
}
