//! The type that a declaration starts with.

use std::rc::Rc;

use program::language::Width;
use program::limits;

use crate::errors::{Parsed, is_among, quoted, too_many, unsupported};
use crate::tokens::Kind;
use crate::types::Type;

use super::cursor::{Meaning, Parser};

/// They change nothing here: every access that the text has is made.
const QUALIFIERS: &str = "volatile __volatile__ restrict __restrict __restrict__ inline __inline __inline__ \
    __always_inline noinline register extern mutable explicit constinit _Noreturn __rcu __maybe_unused __read_mostly";
const ATTRIBUTES: &str = "__attribute__ alignas _Alignas __declspec __aligned";
const INTEGER_WORDS: &str = "signed unsigned char short int long";
const OPENERS: &str = "const constexpr static typedef void auto __auto_type struct class enum _Atomic typeof __typeof__ \
    __typeof decltype";

const REFUSED: [(&str, &str); 8] = [
    ("float double", "floating point"),
    ("__int128 __int128_t __uint128_t", "a 128-bit number"),
    ("union", "a union"),
    ("template typename", "a template"),
    ("thread_local _Thread_local __thread", "a thread-local variable"),
    ("virtual friend operator", "a virtual, friend or operator function"),
    ("pthread_cond_t cnd_t", "a condition variable"),
    ("pthread_rwlock_t rwlock_t seqlock_t pthread_barrier_t sem_t", "this kind of lock or barrier"),
];

pub struct Specifiers {
    pub ty: Type,
    pub is_static: bool,
    pub is_constant: bool,
    pub is_typedef: bool,
}

impl Parser<'_> {
    /// Whether a type starts so many tokens on.
    pub fn at_type(&self, by: usize) -> bool {
        let word = self.ahead(by).text;
        match self.meaning(word) {
            _ if self.ahead(by).kind != Kind::Word => false,
            Some(meaning) => matches!(meaning, Meaning::Type(_)) && self.ahead(by + 1).text != "::",
            None if word == "std" => self.is_library_type(by + 2),
            None => {
                [QUALIFIERS, ATTRIBUTES, INTEGER_WORDS, OPENERS].iter().any(|words| is_among(word, words))
                    || REFUSED.iter().any(|(words, _)| is_among(word, words))
                    || self.is_library_type(by)
            }
        }
    }

    fn is_library_type(&self, by: usize) -> bool {
        const CLASSES: &str = "atomic atomic_ref thread jthread mutex lock_guard unique_lock scoped_lock vector array";
        let word = self.ahead(by).text;
        let is_class = self.unit.is_cpp && is_among(word, CLASSES);
        (is_class || Type::named(word).is_some()) && !matches!(self.ahead(by + 1).text, "::" | "=")
    }

    /// Whether it passed one.
    pub fn skip_qualifier(&mut self) -> Parsed<bool> {
        let is_attribute = is_among(self.text(), ATTRIBUTES);
        if is_attribute || is_among(self.text(), QUALIFIERS) {
            self.advance();
        } else if [self.text(), self.ahead(1).text] != ["[", "["] {
            return Ok(false);
        } else {
            self.skip_brackets()?;
        }
        if is_attribute {
            let has_effect = |word: &str| is_among(word.trim_matches('_'), "cleanup constructor destructor alias mode");
            if let Some(word) = self.skip_brackets()?.iter().find(|token| has_effect(token.text)) {
                return Err(unsupported(word.span, &format!("the attribute {}", quoted(word.text))));
            }
        }
        Ok(true)
    }

    pub fn specifiers(&mut self) -> Parsed<Specifiers> {
        let mut found = Specifiers { ty: Type::Inferred, is_static: false, is_constant: false, is_typedef: false };
        let (mut ty, mut is_atomic, mut integer) = (None, false, Vec::new());
        loop {
            if let Some((_, what)) = REFUSED.iter().find(|(words, _)| is_among(self.text(), words)) {
                return self.refuse(&format!("{what} ({})", quoted(self.text())));
            }
            match self.text() {
                "const" | "constexpr" => found.is_constant = true,
                "static" => found.is_static = true,
                "typedef" => found.is_typedef = true,
                "_Atomic" if self.ahead(1).text != "(" => is_atomic = true,
                word if ty.is_none() && is_among(word, INTEGER_WORDS) => integer.push(word),
                _ => {
                    if !self.skip_qualifier()? {
                        if ty.is_some() || !integer.is_empty() {
                            break;
                        }
                        ty = Some(self.nested(Self::named_type)?);
                    }
                    continue;
                }
            }
            self.advance();
        }
        let ty = ty.unwrap_or_else(|| integer_type(&integer));
        found.ty = if is_atomic { self.atomic(ty)? } else { ty };
        self.unit.starts_threads |= matches!(found.ty, Type::Thread { .. });
        Ok(found)
    }

    fn atomic(&self, ty: Type) -> Parsed<Type> {
        let span = self.tokens[self.at - 1].span;
        ty.width().map(|_| ty.atomic()).ok_or_else(|| unsupported(span, "an atomic that is no integer and no pointer"))
    }

    fn named_type(&mut self) -> Parsed<Type> {
        let first = self.span();
        let is_standard = self.eat("std") && self.eat("::");
        let word = self.word("a type")?.text;
        if let Some(Meaning::Type(ty)) = self.meaning(word).filter(|_| !is_standard) {
            return Ok(ty.clone());
        }
        match word {
            "void" => Ok(Type::Void),
            "auto" | "__auto_type" => Ok(Type::Inferred),
            "struct" | "class" => self.record(),
            "enum" => self.enumeration(),
            "_Atomic" => self.enclosed_type().and_then(|ty| self.atomic(ty)),
            "typeof" | "__typeof__" | "__typeof" | "decltype" => self.measured(),
            "thread" | "jthread" => Ok(Type::Thread { joins: word == "jthread" }),
            "mutex" => Ok(Type::Lock),
            "lock_guard" | "unique_lock" | "scoped_lock" => {
                if self.eat("<") {
                    self.type_name()?;
                    self.close_angle()?;
                }
                Ok(Type::Guard)
            }
            "atomic" | "vector" | "array" => self.template(word),
            _ => Type::named(word).ok_or_else(|| {
                let name = if is_standard { format!("std::{word}") } else { word.into() };
                unsupported(self.since(first), &format!("the type {}", quoted(&name)))
            }),
        }
    }

    fn template(&mut self, name: &str) -> Parsed<Type> {
        let first = self.tokens[self.at - 1].span;
        self.expect("<")?;
        let element = self.type_name()?;
        let ty = match name {
            "atomic" => self.atomic(element)?,
            "vector" if matches!(element, Type::Thread { .. }) => Type::Array(Rc::new(element), limits::THREADS as u32),
            "vector" => return Err(unsupported(first, "a `std::vector` of anything but threads")),
            _ => {
                self.expect(",")?;
                let length = self.sum()?;
                self.array_of(element, &length)?
            }
        };
        self.close_angle()?;
        Ok(ty)
    }

    pub fn close_angle(&mut self) -> Parsed<()> {
        if self.text() == ">>" {
            self.tokens[self.at].text = ">";
            return Ok(());
        }
        self.expect(">")
    }

    pub fn enclosed_type(&mut self) -> Parsed<Type> {
        self.expect("(")?;
        let ty = self.type_name()?;
        self.expect(")")?;
        Ok(ty)
    }

    /// The operand of `typeof` or `sizeof`.
    pub fn measured(&mut self) -> Parsed<Type> {
        if self.text() != "(" {
            let operand = self.unary()?;
            self.unit.measured.push(operand);
        } else if self.at_type(1) {
            return self.enclosed_type();
        } else {
            let operand = self.parenthesised()?;
            self.unit.measured.push(operand);
        }
        Ok(Type::Of(self.unit.measured.len() - 1))
    }

    /// A type with no name after it.
    pub fn type_name(&mut self) -> Parsed<Type> {
        let mut specifiers = self.specifiers()?;
        self.pointers(&mut specifiers)?;
        Ok(specifiers.ty)
    }

    /// Reads the `*` and `&` of a declarator into the specifiers.
    pub fn pointers(&mut self, declared: &mut Specifiers) -> Parsed<()> {
        loop {
            if declared.ty.depth() > limits::NESTING {
                return Err(too_many(self.span(), "levels of nesting in a type", limits::NESTING));
            }
            match self.text() {
                "*" => (declared.ty, declared.is_constant) = (declared.ty.clone().pointer(), false),
                "&" | "&&" => declared.ty = Type::Reference(Rc::new(declared.ty.clone())),
                "const" => declared.is_constant = true,
                "_Atomic" => declared.ty = self.atomic(declared.ty.clone())?,
                _ => match self.skip_qualifier()? {
                    true => continue,
                    false => return Ok(()),
                },
            }
            self.advance();
        }
    }
}

/// A plain `char` has a sign, as on x86.
fn integer_type(words: &[&str]) -> Type {
    let sizes = [("char", Width::I8), ("short", Width::I16), ("long", Width::I64)];
    let width = sizes.iter().find(|(word, _)| words.contains(word)).map_or(Width::I32, |size| size.1);
    Type::Int(if words.contains(&"unsigned") { width.unsigned() } else { width })
}
