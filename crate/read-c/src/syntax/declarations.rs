//! Declarations of variables, functions, aliases and namespaces.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::sentence;

use super::cursor::Parser;
use super::declarators::Declarator;
use super::tree::{Attributes, Body, Declaration, Definition, Expr, Function, Type, TypeKind, Variable, now};
use crate::errors::{Parsed, is_among, quoted, too_many, unsupported};
use crate::names::{MOST_OPENED, Region, ScopeId, Sort, SymbolId, Wanted};
use crate::tokens::Kind;
use crate::typing::ORDER_NAMES;

impl Parser<'_> {
    /// What stands outside any function.
    pub fn external(&mut self, all: &mut Vec<Declaration>) -> Parsed<()> {
        let first = self.span();
        if self.text() == "extern" && self.ahead(1).kind == Kind::Text {
            self.at += 2;
        }
        if self.eat(";") {
            Ok(())
        } else if self.text() == "namespace" || [self.text(), self.text_at(1)] == ["inline", "namespace"] {
            self.namespace(all)
        } else if self.text() == "{" {
            self.externals(all)
        } else if self.at_statement() {
            Err(Diagnostic::new(ProblemCode::OutsideFunction, first, "this statement stands outside any function")
                .with_hint("write each thread as a function, as in `void P0() { … }`"))
        } else if is_among(self.text(), "DEFINE_SPINLOCK DEFINE_RAW_SPINLOCK") {
            self.advance();
            let ty = Type::new(TypeKind::Library("spinlock_t".into(), Vec::new()), first);
            self.declarators(ty, Attributes::default(), all)
        } else if self.is_word(0) || matches!(self.text(), "[" | "::") {
            self.declaration(all)
        } else {
            Err(self.expected("a function, a declaration or a claim such as `exists (x=1)`"))
        }
    }

    fn externals(&mut self, all: &mut Vec<Declaration>) -> Parsed<()> {
        let outer = self.depth;
        self.deepen()?;
        self.expect("{")?;
        while self.is_in_braces()? {
            self.recovering(|parser| parser.external(all));
        }
        self.depth = outer;
        Ok(())
    }

    fn namespace(&mut self, all: &mut Vec<Declaration>) -> Parsed<()> {
        let (outer, depth) = (self.scope, self.depth);
        let is_inline = self.eat("inline");
        self.advance();
        if self.text_at(1) == "=" {
            let name = self.word("the name of a namespace")?.text;
            self.advance();
            let symbol =
                self.used_symbol()?.ok_or_else(|| unsupported(self.last_span(), "this name for a namespace"))?;
            self.scopes.bind(outer, name, symbol);
            return self.expect(";");
        }
        // The names of an anonymous namespace are as good as those of the one round it.
        while self.text() != "{" {
            self.deepen()?;
            let name = self.word("the name of a namespace")?.text;
            let known = self.scopes.own(self.scope, name, Wanted::Qualifier);
            let symbol = known.unwrap_or_else(|| self.scopes.declare(self.scope, name, Sort::Namespace));
            self.scope = self.members_of(symbol, Region::Namespace);
            self.eat("::");
        }
        if is_inline {
            self.open(outer, self.scope)?;
        }
        self.externals(all)?;
        (self.scope, self.depth) = (outer, depth);
        Ok(())
    }

    pub fn members_of(&mut self, symbol: SymbolId, region: Region) -> ScopeId {
        let home = self.scopes.symbols[symbol].home;
        let members = self.scopes.symbols[symbol].members.unwrap_or_else(|| self.scopes.add_scope(Some(home), region));
        self.scopes.symbols[symbol].members = Some(members);
        members
    }

    fn open(&mut self, scope: ScopeId, namespace: ScopeId) -> Parsed<()> {
        match self.scopes.open(scope, namespace) {
            true => Ok(()),
            false => Err(too_many(self.last_span(), "namespaces in use", MOST_OPENED)),
        }
    }

    fn used_symbol(&mut self) -> Parsed<Option<SymbolId>> {
        let path = self.path(0).ok_or_else(|| self.expected("a name"))?;
        self.take_path(&path)
    }

    /// Just past `using`. The library's names are known with or without `std::`.
    fn using(&mut self, all: &mut Vec<Declaration>) -> Parsed<()> {
        if self.text_at(1) == "=" {
            let name = self.word("the name of a type")?.text;
            self.advance();
            let ty = self.type_name()?;
            all.push(self.alias(name, ty));
            return self.expect(";");
        }
        let is_namespace = self.eat("namespace");
        let is_enumeration = self.eat("enum");
        let symbol = self.used_symbol()?;
        let last = self.tokens[self.at - 1].text;
        match (symbol, symbol.and_then(|symbol| self.scopes.symbols[symbol].members)) {
            (_, Some(members)) if is_namespace => self.open(self.scope, members)?,
            (_, Some(members)) if is_enumeration => self.scopes.bind_all(self.scope, members),
            (Some(symbol), _) if self.scopes.own(self.scope, last, Wanted::NoTag).is_none_or(|own| own == symbol) => {
                self.scopes.bind(self.scope, last, symbol)
            }
            (Some(_), _) => return Err(unsupported(self.last_span(), "a `using` of a name that this scope has too")),
            (None, _) if is_enumeration && last == "memory_order" => {
                for name in ORDER_NAMES {
                    let symbol = self.scopes.add_symbol(self.scope, &format!("memory_order_{name}"), Sort::Library);
                    self.scopes.bind(self.scope, name, symbol);
                }
            }
            (None, _) => {}
        }
        self.expect(";")
    }

    fn alias(&mut self, name: &str, ty: Type) -> Declaration {
        let symbol = self.scopes.declare(self.scope, name, Sort::Alias);
        let named = match &*ty.kind {
            TypeKind::Named(named) => Some(*named),
            TypeKind::Record(record) => Some(record.symbol),
            TypeKind::Enumeration(enumeration) => Some(enumeration.symbol),
            _ => None,
        };
        self.scopes.symbols[symbol].members = named.and_then(|named| self.scopes.symbols[named].members);
        Declaration::Alias(symbol, ty)
    }

    /// Up to its `;`, or to the end of a function's body.
    pub fn declaration(&mut self, all: &mut Vec<Declaration>) -> Parsed<()> {
        if self.at_keyword("using") {
            self.advance();
            return self.using(all);
        } else if self.at_static_assertion() {
            return self.static_assertion(all);
        }
        let mut attributes = Attributes::default();
        while self.storage_word(&mut attributes)? {}
        let base = match self.lacks_type() {
            true => Type::new(TypeKind::Void, self.span()),
            false => self.specifiers(&mut attributes)?,
        };
        if !self.eat(";") {
            return self.declarators(base, attributes, all);
        }
        match &*base.kind {
            TypeKind::Record(record) if self.scopes.symbols[record.symbol].name.is_empty() => {
                if self.scopes.region(self.scope) != Region::Record {
                    return Err(unsupported(base.span, "an anonymous union outside a structure"));
                }
                let members = self.members_of(record.symbol, Region::Record);
                self.scopes.bind_all(self.scope, members);
                let symbol = self.scopes.add_symbol(self.scope, "", Sort::Value);
                all.push(Declaration::Variable(Variable {
                    symbol,
                    span: base.span,
                    ty: base,
                    value: None,
                    attributes,
                }));
            }
            _ => all.push(Declaration::Type(base)),
        }
        Ok(())
    }

    /// One that litflow cannot read is the compiler's to check.
    fn static_assertion(&mut self, all: &mut Vec<Declaration>) -> Parsed<()> {
        self.advance();
        let (open, scope) = (self.at, self.scope);
        self.expect("(")?;
        all.extend(self.assignment().ok().map(Declaration::StaticAssertion));
        (self.at, self.scope, self.is_angle_split) = (open, scope, false);
        self.skip_brackets()?;
        self.expect(";")
    }

    /// As a constructor and a destructor do, and herd7's `P0(int *x)`.
    fn lacks_type(&self) -> bool {
        let Some(path) = self.path(0) else { return self.text() == "~" };
        let after = [self.text_at(path.length), self.text_at(path.length + 1)];
        let is_constructor = path.length > 2 && self.text_at(path.length - 3) == path.last;
        after == ["::", "~"]
            || path.last == "operator"
            || self.at_constructor()
            || after[0] == "(" && (is_constructor || !self.at_type(0))
    }

    fn declarators(&mut self, base: Type, shared: Attributes, all: &mut Vec<Declaration>) -> Parsed<()> {
        let outer = self.scope;
        loop {
            let mut attributes = shared.clone();
            let declarator = self.declarator(base.clone(), &mut attributes, true)?;
            if self.text() == ":" && declarator.ty.signature().is_none() {
                return self.refuse("a bit-field");
            } else if declarator.name.is_empty() {
                return Err(self.expected("a name"));
            } else if let Some(alignment) = attributes.alignments.first().filter(|_| attributes.is_typedef) {
                return Err(unsupported(alignment.span, "an alignment on a `typedef`"));
            }
            let declaration = if attributes.is_typedef {
                self.alias(&declarator.name, declarator.ty)
            } else if declarator.ty.signature().is_some() {
                Declaration::Function(self.function(declarator, attributes)?)
            } else {
                Declaration::Variable(self.variable(declarator, attributes)?)
            };
            self.scope = outer;
            let has_body = matches!(declaration, Declaration::Function(Function { body: Body::Written(_), .. }));
            all.push(declaration);
            if has_body {
                return Ok(());
            } else if !self.eat(",") {
                return self.expect(";");
            }
        }
    }

    /// A function, or a variable of a namespace, is the same one wherever it is declared.
    fn symbol_for(&mut self, declarator: &Declarator, sort: Sort, is_extern: bool) -> Parsed<SymbolId> {
        let Declarator { name, span, within, .. } = declarator;
        let is_local = self.scopes.region(self.scope) == Region::Block;
        let home = if is_local && is_extern { self.scopes.namespace_of(self.scope) } else { self.scope };
        let known = self.scopes.own(home, name, Wanted::NoTag);
        let may_repeat = is_extern || within.is_some() || self.scopes.region(home) == Region::Namespace;
        let symbol = match known {
            Some(known) if may_repeat && self.scopes.symbols[known].sort == sort => {
                if self.scopes.symbols[known].home != home {
                    return Err(unsupported(*span, "a declaration of a name that a `using` has brought in"));
                }
                known
            }
            Some(_) if self.lasting.is_none() => {
                let message = sentence!("{} is declared already", quoted(name));
                return Err(Diagnostic::new(ProblemCode::Duplicate, *span, message));
            }
            None if within.is_some() => {
                let message = sentence!("there is no member {}", quoted(name));
                return Err(Diagnostic::new(ProblemCode::UnknownName, *span, message));
            }
            _ if is_local && !is_extern => self.local_symbol(name),
            _ => self.scopes.declare(home, name, sort),
        };
        self.scopes.bind(self.scope, name, symbol);
        Ok(symbol)
    }

    pub fn variable(&mut self, declarator: Declarator, mut attributes: Attributes) -> Parsed<Variable> {
        let symbol = self.symbol_for(&declarator, Sort::Value, attributes.is_extern)?;
        let is_member = declarator.within.is_none() && self.scopes.region(self.scope) == Region::Record;
        let has_value = matches!(self.text(), "=" | "{" | "(");
        // Such a member is defined outside its class.
        attributes.is_extern |= is_member && attributes.is_static && !attributes.is_inline;
        let value = match has_value {
            false => None,
            true if is_member && !attributes.is_static => Some(self.postpone_value()?),
            true => Some(now(self.initialiser()?)),
        };
        Ok(Variable { symbol, span: self.since(declarator.span), ty: declarator.ty, value, attributes })
    }

    /// `= a`, `(a, b)` or `{a, b}`
    pub fn initialiser(&mut self) -> Parsed<Expr> {
        if self.eat("=") { self.assignment() } else { self.list() }
    }

    fn function(&mut self, declarator: Declarator, attributes: Attributes) -> Parsed<Function> {
        let region = self.scopes.region(self.scope);
        let is_in_class = region == Region::Record && declarator.within.is_none();
        let symbol = self.symbol_for(&declarator, Sort::Function, true)?;
        let Declarator { name, span, ty, .. } = declarator;
        let scope = ty.signature().map_or(self.scope, |signature| signature.scope);
        let body = match self.text() {
            ";" | "," => Body::Elsewhere,
            "=" => {
                self.advance();
                match self.word("`default` or `delete`")?.text {
                    "default" => Body::Defaulted,
                    _ => Body::Deleted,
                }
            }
            "{" | ":" if region == Region::Block => return Err(unsupported(span, "a function inside a function")),
            "{" | ":" if is_in_class => Body::Written(self.postpone_body(scope)?),
            "{" | ":" => {
                self.start_lasting(&name);
                let definition = self.definition(scope);
                self.lasting = None;
                Body::Written(now(definition?))
            }
            _ => {
                let hint = sentence!("if {} is a macro, define it in this file", quoted(&name));
                return Err(self.expected("the `{` of a function's body").with_hint(hint));
            }
        };
        self.scopes.symbols[symbol].is_defined |= !matches!(body, Body::Elsewhere);
        Ok(Function { symbol, span, ty, attributes, body })
    }

    /// `scope` holds the parameters.
    pub fn definition(&mut self, scope: ScopeId) -> Parsed<Definition> {
        let outer = std::mem::replace(&mut self.scope, scope);
        let mut initialisers = Vec::new();
        while self.eat(if initialisers.is_empty() { ":" } else { "," }) {
            let name = self.word("the name of a member")?;
            initialisers.push((self.initialised_member(name.text, name.span)?, self.list()?));
        }
        let outer_survey = std::mem::take(&mut self.survey);
        let postponed = self.postponed.take();
        let block = self.block();
        self.postponed = postponed;
        let survey = std::mem::replace(&mut self.survey, outer_survey);
        self.scope = outer;
        Ok(Definition { initialisers, block: block?, survey })
    }

    /// A parameter does not hide it.
    fn initialised_member(&self, name: &str, span: Span) -> Parsed<SymbolId> {
        let class = self.scopes.outwards(self.scope).find(|&scope| self.scopes.region(scope) == Region::Record);
        class.and_then(|class| self.scopes.own(class, name, Wanted::Any)).ok_or_else(|| {
            Diagnostic::new(ProblemCode::UnknownName, span, sentence!("there is no member {}", quoted(name)))
        })
    }
}
