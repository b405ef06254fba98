//! The type that a declaration starts with, and the words and attributes round it.

use std::rc::Rc;

use program::language::Width;
use program::sentence;

use super::cursor::Parser;
use super::tree::{Attributes, Expr, ExprKind, Integer, Type, TypeKind, TypeOrExpr};
use crate::errors::{Parsed, is_among, quoted, unsupported};
use crate::names::Found;

/// They change nothing here.
const IDLE_WORDS: &str = "restrict __restrict __restrict__ __inline __inline__ __always_inline noinline register \
    constinit _Noreturn __rcu __maybe_unused __read_mostly";
const ATTRIBUTES: &str = "__attribute__ alignas _Alignas __declspec __aligned";
/// Those of GCC and of the standard that change nothing here.
const IDLE_ATTRIBUTES: &str = "unused used maybe_unused nodiscard warn_unused_result noinline always_inline noreturn \
    hot cold pure const nonnull returns_nonnull malloc nothrow leaf deprecated fallthrough likely unlikely visibility \
    section format flatten noipa noclone optimize no_sanitize no_sanitize_thread carries_dependency may_alias gnu weak";
const INTEGER_WORDS: &str = "signed __signed__ unsigned char short int long";
const TYPE_OF: &str = "typeof __typeof__ __typeof decltype";
const OTHER_WORDS: &str = "const volatile __volatile__ constexpr static inline extern mutable explicit typedef thread_local \
    _Thread_local __thread void auto __auto_type struct union enum _Atomic";
const REFUSED: [(&str, &str); 3] =
    [("template typename", "a template"), ("virtual", "a virtual function"), ("friend", "a friend")];

pub fn is_specifier(word: &str) -> bool {
    let lists = [IDLE_WORDS, ATTRIBUTES, INTEGER_WORDS, TYPE_OF, OTHER_WORDS];
    lists.into_iter().chain(REFUSED.map(|row| row.0)).any(|words| is_among(word, words))
}

/// Whether a bracket after it is part of the type.
pub fn takes_operand(word: &str) -> bool {
    is_among(word, TYPE_OF) || is_among(word, ATTRIBUTES) || is_among(word, "_Atomic struct class union enum")
}

fn integer_type(words: &[&str]) -> TypeKind {
    let sizes = [("char", Width::I8), ("short", Width::I16), ("long", Width::I64)];
    let width = sizes.iter().find(|(word, _)| words.contains(word)).map_or(Width::I32, |size| size.1);
    let integer = match words.iter().filter(|&&word| word == "long").count() {
        _ if words == ["char"] => Integer::PlainChar,
        2.. => Integer::LongLong,
        _ => Integer::Usual,
    };
    TypeKind::Integer(if words.contains(&"unsigned") { width.unsigned() } else { width }, integer)
}

pub type Qualifier = fn(Type) -> TypeKind;

impl Parser<'_> {
    /// Takes `const`, `volatile` or `_Atomic`, if one comes next.
    pub fn qualifier(&mut self) -> Option<Qualifier> {
        let qualifier = match self.text() {
            "const" => TypeKind::Const,
            "volatile" | "__volatile__" => TypeKind::Volatile,
            "_Atomic" if self.text_at(1) != "(" => TypeKind::Atomic,
            _ => return None,
        };
        self.advance();
        Some(qualifier)
    }

    /// Takes all the attributes and idle words that come next, and says whether there were any.
    pub fn attributes(&mut self, attributes: &mut Attributes) -> Parsed<bool> {
        let start = self.at;
        loop {
            match self.text() {
                "[" if self.text_at(1) == "[" => self.attribute_list(attributes)?,
                "alignas" | "_Alignas" | "__aligned" => self.alignment(attributes)?,
                "__attribute__" | "__declspec" => {
                    self.advance();
                    self.attribute_list(attributes)?;
                }
                word if is_among(word, IDLE_WORDS) => self.at += 1,
                _ => return Ok(self.at > start),
            }
        }
    }

    fn attribute_list(&mut self, attributes: &mut Attributes) -> Parsed<()> {
        let start = self.at;
        self.skip_brackets()?;
        let end = std::mem::replace(&mut self.at, start);
        while self.at < end {
            let word = self.text().trim_matches('_');
            if !self.is_word(0) {
                self.advance();
            } else if word == "aligned" {
                self.alignment(attributes)?;
            } else if is_among(word, IDLE_ATTRIBUTES) {
                self.advance();
                if self.text() == "(" {
                    self.skip_brackets()?;
                }
            } else {
                return self.refuse(sentence!("the attribute {}", quoted(self.text())));
            }
        }
        Ok(())
    }

    fn alignment(&mut self, attributes: &mut Attributes) -> Parsed<()> {
        const LARGEST_ALIGNMENT: i64 = 16;
        let span = self.advance().span;
        let kind = match self.text() {
            "(" if self.at_type(1) => ExprKind::AlignOf(self.enclosed_type()?),
            "(" => self.parenthesised()?.kind,
            _ => ExprKind::Int(LARGEST_ALIGNMENT, Width::I32, Integer::Usual),
        };
        attributes.alignments.push(Rc::new(Expr { kind, span: self.since(span) }));
        Ok(())
    }

    /// Takes a word such as `static`, if one comes next.
    pub fn storage_word(&mut self, attributes: &mut Attributes) -> Parsed<bool> {
        let flag = match self.text() {
            "typedef" => &mut attributes.is_typedef,
            "static" => &mut attributes.is_static,
            "inline" => &mut attributes.is_inline,
            "extern" => &mut attributes.is_extern,
            "thread_local" | "_Thread_local" | "__thread" => &mut attributes.is_thread_local,
            "constexpr" => &mut attributes.is_constexpr,
            "explicit" => &mut attributes.is_explicit,
            "mutable" => &mut attributes.is_mutable,
            _ => return self.attributes(attributes),
        };
        *flag = true;
        self.advance();
        Ok(true)
    }

    pub fn specifiers(&mut self, attributes: &mut Attributes) -> Parsed<Type> {
        let first = self.span();
        let mut named = None;
        let mut integer = Vec::new();
        let mut qualifiers = Vec::new();
        loop {
            let word = self.text();
            if let Some((_, what)) = REFUSED.iter().find(|(words, _)| is_among(word, words)) {
                return self.refuse(sentence!("{what} ({})", quoted(word)));
            } else if let Some(qualifier) = self.qualifier() {
                qualifiers.push(qualifier);
                if qualifiers.len() > 4 {
                    return Err(self.expected("a type"));
                }
            } else if named.is_none() && is_among(word, INTEGER_WORDS) {
                integer.push(self.advance().text);
            } else if !self.storage_word(attributes)? {
                if named.is_some() || !integer.is_empty() && !is_among(word, "double __int128") {
                    break;
                }
                named = Some(self.nested(Self::named_type)?);
            }
        }
        let mut ty = named.unwrap_or_else(|| Type::new(integer_type(&integer), first));
        for qualifier in qualifiers {
            let span = ty.span;
            ty = Type::new(qualifier(ty), span);
        }
        Ok(ty)
    }

    fn named_type(&mut self) -> Parsed<Type> {
        let first = self.span();
        let word = self.text();
        let is_keyword = takes_operand(word) || is_among(word, "void auto __auto_type");
        if is_keyword {
            self.advance();
        }
        let kind = match word {
            "void" => TypeKind::Void,
            "auto" | "__auto_type" => TypeKind::Auto,
            "struct" | "class" | "union" => self.record(word == "union")?,
            "enum" => self.enumeration()?,
            "_Atomic" => TypeKind::Atomic(self.enclosed_type()?),
            "decltype" => {
                self.expect("(")?;
                let operand = self.expression()?;
                self.expect(")")?;
                TypeKind::Decltype(operand)
            }
            _ if is_keyword => return self.operand_of_typeof(),
            _ => self.type_by_path()?,
        };
        Ok(Type::new(kind, self.since(first)))
    }

    fn type_by_path(&mut self) -> Parsed<TypeKind> {
        let path = self.path(0).ok_or_else(|| self.expected("a type"))?;
        let sort = self.sort_of(&path);
        if sort.is_some_and(|sort| !sort.is_type()) {
            return Err(self.expected("a type"));
        }
        let spelling = if path.found == Found::Nothing { self.spelling(0, &path) } else { String::new() };
        if let Some(symbol) = self.take_path(&path)? {
            return Ok(TypeKind::Named(symbol));
        }
        let mut arguments = Vec::new();
        if self.eat("<") {
            while arguments.is_empty() || self.eat(",") {
                let is_type = self.at_type(0) || self.path(0).is_some_and(|path| path.found == Found::Nothing);
                arguments.push(if is_type {
                    TypeOrExpr::Type(self.type_name()?)
                } else {
                    TypeOrExpr::Expr(self.sum()?)
                });
            }
            self.close_angle()?;
            if self.text() == "::" {
                return Err(unsupported(path.span, sentence!("a member of the template {}", quoted(&spelling))));
            }
        }
        Ok(TypeKind::Library(spelling.into(), arguments))
    }

    pub fn enclosed_type(&mut self) -> Parsed<Type> {
        self.expect("(")?;
        let ty = self.nested(Self::type_name)?;
        self.expect(")")?;
        Ok(ty)
    }

    /// The operand of `sizeof` or `alignof`.
    pub fn measured(&mut self) -> Parsed<Type> {
        if self.text() == "(" && self.at_type(1) && !self.at_construction(1) {
            return self.enclosed_type();
        }
        let operand = self.nested(Self::unary)?;
        let span = operand.span;
        Ok(Type::new(TypeKind::TypeOf(operand), span))
    }

    /// The operand of `typeof`, which ends at its bracket.
    pub fn operand_of_typeof(&mut self) -> Parsed<Type> {
        if self.at_type(1) && !self.at_construction(1) {
            return self.enclosed_type();
        }
        let operand = self.parenthesised()?;
        let span = operand.span;
        Ok(Type::new(TypeKind::TypeOf(operand), span))
    }
}
