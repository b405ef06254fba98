//! Expressions.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{BinaryOp, UnaryOp, Width};
use program::sentence;

use super::cursor::Parser;
use super::literals;
use super::tree::{
    Arguments, Attributes, Body, Capture, Capturing, Designator, Expr, ExprKind, Function, Integer, Lambda,
    Parentheses, Type, TypeKind, now,
};
use crate::errors::{Parsed, is_among, quoted, unsupported};
use crate::names::{DESTRUCTOR, GLOBAL, Region, Sort};
use crate::tokens::Kind;

fn binary_op(symbol: &str) -> Option<BinaryOp> {
    use BinaryOp::*;
    let all = [Mul, Div, Rem, Add, Sub, Shl, Shr, Lt, Le, Gt, Ge, Ne, BitAnd, BitXor, BitOr, And, Or];
    match symbol {
        "==" => Some(Eq),
        "and" => Some(And),
        "or" => Some(Or),
        _ => all.into_iter().find(|op| op.symbol() == symbol),
    }
}

/// `++` or `--`
fn step(symbol: &str, span: Span, operand: Expr, gives_old: bool) -> ExprKind {
    let op = Some(if symbol == "++" { BinaryOp::Add } else { BinaryOp::Sub });
    let one = Expr { kind: ExprKind::Int(1, Width::I32, Integer::Usual), span };
    ExprKind::Assign { op, sides: Box::new([operand, one]), gives_old }
}

impl Parser<'_> {
    fn made(&self, first: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(first) }
    }

    pub fn parenthesised(&mut self) -> Parsed<Expr> {
        let first = self.span();
        self.expect("(")?;
        let inner = self.expression()?;
        self.expect(")")?;
        Ok(self.made(first, ExprKind::Parenthesised(Box::new(inner))))
    }

    pub fn expression(&mut self) -> Parsed<Expr> {
        let left = self.assignment()?;
        if !self.eat(",") {
            return Ok(left);
        }
        let right = self.nested(Self::expression)?;
        Ok(self.made(left.span, ExprKind::Comma(Box::new([left, right]))))
    }

    pub fn assignment(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut left = parser.conditional()?;
            let Some(symbol) = parser.text().strip_suffix('=') else { return Ok(left) };
            parser.advance();
            let right = parser.assignment()?;
            if symbol.is_empty() {
                parser.declare_by_assignment(&mut left);
            }
            let first = left.span;
            let sides = Box::new([left, right]);
            Ok(parser.made(first, ExprKind::Assign { op: binary_op(symbol), sides, gives_old: false }))
        })
    }

    pub fn conditional(&mut self) -> Parsed<Expr> {
        let test = self.binary(1)?;
        if !self.eat("?") {
            return Ok(test);
        }
        if self.text() == ":" {
            return self.refuse("`?:` with nothing in the middle");
        }
        let then = self.expression()?;
        self.expect(":")?;
        let otherwise = self.assignment()?;
        Ok(self.made(test.span, ExprKind::Conditional(Box::new([test, then, otherwise]))))
    }

    /// It stops at a `>`, which closes a template's arguments.
    pub fn sum(&mut self) -> Parsed<Expr> {
        self.binary(BinaryOp::Add.precedence())
    }

    /// Each operator of a chain counts as a level, since the tree is that deep.
    fn binary(&mut self, least: u8) -> Parsed<Expr> {
        let outer = self.depth;
        let mut left = self.unary()?;
        while let Some(op) = binary_op(self.text()).filter(|op| op.precedence() >= least) {
            self.advance();
            self.deepen()?;
            let right = self.binary(op.precedence() + 1)?;
            left = self.made(left.span, ExprKind::Binary(op, Box::new([left, right])));
        }
        self.depth = outer;
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Box<Expr>> {
        self.nested(Self::unary).map(Box::new)
    }

    pub fn unary(&mut self) -> Parsed<Expr> {
        let (first, word) = (self.span(), self.text());
        if word == "(" && self.at_type(1) && !self.at_construction(1) {
            let ty = self.enclosed_type()?;
            if self.text() != "{" {
                let operand = self.operand()?;
                return Ok(self.made(first, ExprKind::Cast(ty, operand)));
            }
            let list = Box::new(self.list()?);
            return self.postfix(self.made(first, ExprKind::Cast(ty, list)));
        }
        let is_prefix = match word {
            "new" | "delete" => self.at_keyword(word) && (self.is_word(1) || is_among(self.text_at(1), "( [ * ::")),
            _ => is_among(word, "- + ! not ~ * & ++ -- sizeof alignof _Alignof __alignof__ __extension__"),
        };
        if !is_prefix {
            let primary = self.primary()?;
            return self.postfix(primary);
        }
        self.advance();
        let kind = match word {
            "+" => ExprKind::Plus(self.operand()?),
            "-" => ExprKind::Unary(UnaryOp::Negate, self.operand()?),
            "!" | "not" => ExprKind::Unary(UnaryOp::Not, self.operand()?),
            "~" => ExprKind::Unary(UnaryOp::Complement, self.operand()?),
            "*" => ExprKind::Dereference(self.operand()?),
            "&" => ExprKind::AddressOf(self.operand()?),
            "++" | "--" => step(word, first, *self.operand()?, false),
            "sizeof" => ExprKind::SizeOf(self.measured()?),
            "new" => self.allocation()?,
            "delete" => {
                let is_array = self.eat("[") && self.eat("]");
                ExprKind::Delete { pointer: self.operand()?, is_array }
            }
            "__extension__" => self.operand()?.kind,
            _ => ExprKind::AlignOf(self.measured()?),
        };
        Ok(self.made(first, kind))
    }

    /// Just past `new`.
    fn allocation(&mut self) -> Parsed<ExprKind> {
        let place = if self.text() == "(" { Some(Box::new(self.parenthesised()?)) } else { None };
        let ty = self.nested(Self::pointer_type_name)?;
        let mut count = None;
        if self.eat("[") {
            count = Some(Box::new(self.expression()?));
            self.expect("]")?;
        }
        if self.text() == "[" {
            return self.refuse("`new` of an array of arrays");
        }
        let value = if matches!(self.text(), "(" | "{") { Some(Box::new(self.list()?)) } else { None };
        Ok(ExprKind::New { ty, place, count, value })
    }

    fn postfix(&mut self, mut left: Expr) -> Parsed<Expr> {
        let outer = self.depth;
        while matches!(self.text(), "(" | "[" | "." | "->" | "++" | "--") {
            self.deepen()?;
            let first = left.span;
            let symbol = self.advance();
            let kind = match symbol.text {
                "(" => {
                    let arguments = self.arguments(&left)?;
                    ExprKind::Call(Box::new(left), arguments)
                }
                "[" => {
                    let index = self.expression()?;
                    self.expect("]")?;
                    ExprKind::Index(Box::new([left, index]))
                }
                "." => self.member(left)?,
                "->" => self.member(Expr { kind: ExprKind::Dereference(Box::new(left)), span: first })?,
                text => step(text, symbol.span, left, true),
            };
            left = self.made(first, kind);
        }
        self.depth = outer;
        Ok(left)
    }

    fn member(&mut self, object: Expr) -> Parsed<ExprKind> {
        let is_destructor = self.eat("~");
        let name = self.word("the name of a member")?;
        if self.text() == "::" {
            return self.refuse("a member that is named with its class");
        }
        let text = if is_destructor { DESTRUCTOR } else { name.text };
        Ok(ExprKind::Member(Box::new(object), text.into(), name.span))
    }

    /// Just past the `(`. The kernel's macros that wait give their test the name `VAL`.
    fn arguments(&mut self, callee: &Expr) -> Parsed<Arguments> {
        let open = self.at as u32 - 1;
        let waits = |name: &str| name.starts_with("smp_cond_load_") || name.contains("_cond_read");
        let has_value = matches!(&callee.kind, ExprKind::Undeclared(name, _) if waits(name));
        let mut arguments = Vec::new();
        while self.has_item(")", arguments.len())? {
            if has_value && arguments.len() == 1 {
                let outer = self.enter(Region::Block);
                let value = self.scopes.declare(self.scope, "VAL", Sort::Value);
                let test = self.assignment()?;
                self.scope = outer;
                arguments.push(self.made(test.span, ExprKind::OfLoadedValue(value, Box::new(test))));
            } else {
                arguments.push(self.assignment()?);
            }
        }
        Ok(Arguments { list: arguments, parentheses: Parentheses { open, close: self.at as u32 - 1 } })
    }

    /// `{a, b}` or `(a, b)`
    pub fn list(&mut self) -> Parsed<Expr> {
        let first = self.span();
        let is_braced = self.eat("{");
        if !is_braced {
            self.expect("(")?;
        }
        let mut elements = Vec::new();
        while self.has_item(if is_braced { "}" } else { ")" }, elements.len())? {
            let mut designator = None;
            if self.eat(".") {
                designator = Some(Designator::Member(self.word("the name of a member")?.text.into()));
            } else if [self.text(), self.text_at(2), self.text_at(3)] == ["[", "]", "="] {
                self.advance();
                designator = Some(Designator::Index(self.assignment()?));
                self.expect("]")?;
            }
            if designator.is_some() && self.text() != "{" && !self.eat("=") {
                return self.refuse("a designator of several parts");
            }
            elements.push((designator, self.assignment()?));
        }
        Ok(self.made(first, ExprKind::List { elements, is_braced }))
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let (first, word) = (self.span(), self.text());
        let kind = match (self.ahead(0).kind, word) {
            (Kind::Number, _) => literals::number(self.advance().text, first)?,
            (Kind::Character, _) => literals::character(self.advance().text, first)?,
            (Kind::Text, _) => {
                let mut bytes = Vec::new();
                while self.ahead(0).kind == Kind::Text {
                    bytes.extend(literals::bytes(self.advance().text, first)?);
                }
                ExprKind::Text(bytes)
            }
            (_, "(") if self.text_at(1) == "{" => {
                self.advance();
                let block = self.block()?;
                self.expect(")")?;
                ExprKind::Block(block)
            }
            (_, "(") => return self.parenthesised(),
            (_, "{") => return self.list(),
            (_, "[") => ExprKind::Lambda(Box::new(self.lambda()?)),
            (_, "static_cast" | "reinterpret_cast" | "const_cast") => {
                self.advance();
                self.expect("<")?;
                let ty = self.nested(Self::type_name)?;
                self.close_angle()?;
                ExprKind::Cast(ty, Box::new(self.parenthesised()?))
            }
            (_, "offsetof" | "__builtin_offsetof") if self.at_keyword(word) => self.offset_of()?,
            (_, "_Generic" | "dynamic_cast" | "typeid" | "throw" | "co_await") if self.at_keyword(word) => {
                return self.refuse(quoted(word));
            }
            (_, "this") if self.at_keyword(word) => {
                self.advance();
                ExprKind::This
            }
            _ if self.at_type(0) && self.at_construction(0) => {
                ExprKind::Construct(self.specifiers(&mut Attributes::default())?, Box::new(self.list()?))
            }
            _ => self.name()?,
        };
        Ok(self.made(first, kind))
    }

    /// It is read as `(size_t)&((T *)0)->member`.
    fn offset_of(&mut self) -> Parsed<ExprKind> {
        let span = self.advance().span;
        self.expect("(")?;
        let object = Expr { kind: ExprKind::AtZero(self.nested(Self::type_name)?), span };
        self.expect(",")?;
        let member = self.member(object)?;
        let member = self.postfix(self.made(span, member))?;
        self.expect(")")?;
        let address = self.made(span, ExprKind::AddressOf(Box::new(member)));
        Ok(ExprKind::Cast(Type::new(TypeKind::Integer(Width::U64, Integer::Usual), span), Box::new(address)))
    }

    fn name(&mut self) -> Parsed<ExprKind> {
        let path = self.path(0).ok_or_else(|| self.expected("an expression"))?;
        if self.sort_of(&path).is_some_and(|sort| sort.is_type() || sort == Sort::Namespace) {
            return Err(self.expected("an expression"));
        }
        let spelling = self.spelling(0, &path);
        Ok(match self.take_path(&path)? {
            Some(symbol) if self.scopes.symbols[symbol].sort == Sort::Library => {
                ExprKind::Undeclared(self.scopes.symbols[symbol].name.clone(), self.scope)
            }
            Some(symbol) => ExprKind::Name { symbol, is_qualified: path.length > 1 },
            None if self.text() == "<" && self.at_type(1) => {
                return Err(unsupported(path.span, sentence!("the template {}", quoted(&spelling))));
            }
            None => ExprKind::Undeclared(spelling.into(), if path.length > 1 { GLOBAL } else { self.scope }),
        })
    }

    fn lambda(&mut self) -> Parsed<Lambda> {
        let first = self.advance().span;
        let mut default = None;
        if matches!(self.text(), "&" | "=") && matches!(self.text_at(1), "," | "]") {
            default = Some(if self.advance().text == "&" { Capturing::ByReference } else { Capturing::ByCopy });
            self.eat(",");
        }
        let mut captures = Vec::new();
        while self.has_item("]", captures.len())? {
            captures.push(self.capture()?);
        }
        let span = self.since(first);
        let outer = self.enter(Region::Block);
        for symbol in captures.iter().filter(|capture| capture.value.is_some()).filter_map(|capture| capture.symbol) {
            let name = self.scopes.symbols[symbol].name.clone();
            self.scopes.bind(self.scope, &name, symbol);
        }
        let mut attributes = Attributes::default();
        let ty = self.type_of_lambda(&mut attributes)?;
        let definition = self.definition(ty.signature().map_or(self.scope, |signature| signature.scope))?;
        let symbol = self.scopes.add_symbol(self.scope, "lambda", Sort::Function);
        self.scope = outer;
        let is_mutable = attributes.is_mutable;
        let function = Function { symbol, span, ty, attributes, body: Body::Written(now(definition)) };
        Ok(Lambda { default, captures, is_mutable, function })
    }

    fn capture(&mut self) -> Parsed<Capture> {
        if self.text() == "*" {
            return self.refuse("a capture of `*this`");
        }
        let how = if self.eat("&") { Capturing::ByReference } else { Capturing::ByCopy };
        let name = self.word("the name of a variable")?;
        let value = if matches!(self.text(), "=" | "(" | "{") { Some(self.initialiser()?) } else { None };
        let symbol = match value {
            Some(_) => Some(self.scopes.add_symbol(self.scope, name.text, Sort::Value)),
            None if name.text == "this" => None,
            None => Some(self.look_up(name.text).one().ok_or_else(|| {
                Diagnostic::new(ProblemCode::UnknownName, name.span, sentence!("{} is not declared", quoted(name.text)))
            })?),
        };
        Ok(Capture { symbol, how, value, span: name.span })
    }
}
