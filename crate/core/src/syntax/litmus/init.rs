//! The initial state, and the names and constants that it shares with the final condition.

use super::architecture::Architecture;
use super::build::{cast_int, fits};
use super::code::Reg;
use super::cursor::{Kind, Token};
use super::errors::{Parsed, feature, quoted, suggesting, too_many, unmodelled};
use super::reader::Reader;
use super::test::{Constant, Entry, Mention, Place, Type};
use super::words::look_up;
use crate::diagnostic::{Diagnostic, Span};
use crate::language::Width;
use crate::limits;

/// With herd7's sizes, where `long` has 32 bits.
const TYPES: [(&str, Width); 8] = [
    ("int int32_t long atomic_t", Width::I32),
    ("uint64_t uintptr_t", Width::U64),
    ("int64_t intptr_t", Width::I64),
    ("uint32_t", Width::U32),
    ("int16_t short", Width::I16),
    ("uint16_t", Width::U16),
    ("int8_t char", Width::I8),
    ("uint8_t", Width::U8),
];

const OTHER_TYPES: [(&str, &str); 4] = [
    ("pteval_t parel1_t", feature::PAGE_TABLES),
    ("ins_t", feature::FETCH),
    ("__int128* __uint128* int128_t uint128_t", "128-bit values"),
    ("float* double", feature::VECTORS),
];

/// The words that a `(` follows.
const FORMS: [(&str, &str); 3] =
    [("PTE TTD PA", feature::PAGE_TABLES), ("tag", feature::TAGS), ("fault", feature::FAULTS)];

impl<'t> Reader<'t> {
    pub(super) fn init(&mut self) -> Parsed<Vec<Entry<'t>>> {
        self.cursor.expect("{")?;
        let mut entries = Vec::new();
        while !self.cursor.eat("}") {
            if self.cursor.eat(";") {
                continue;
            }
            if entries.len() >= limits::NAMES {
                return Err(too_many(self.cursor.token.span, "initial values", limits::NAMES));
            }
            match self.entry() {
                Ok(entry) => entries.push(entry),
                Err(error) => {
                    if !self.skip_entry() {
                        return Err(error);
                    }
                    self.recover(error)?;
                }
            }
        }
        Ok(entries)
    }

    /// Moves to the end of a bad entry. False if the initial state seems to have no end.
    fn skip_entry(&mut self) -> bool {
        let mut depth = 0_usize;
        while !self.cursor.at_end() {
            match self.cursor.token.text {
                ";" | "}" if depth == 0 => return true,
                "|" => return false,
                "{" => depth += 1,
                "}" => depth -= 1,
                _ => {}
            }
            self.cursor.advance();
        }
        false
    }

    fn entry(&mut self) -> Parsed<Entry<'t>> {
        self.cursor.eat("_Atomic");
        let mut stated = self.entry_type()?;
        if self.cursor.eat("*") {
            while self.cursor.eat("*") {}
            stated = Type::Known(if self.architecture == Architecture::X86 { Width::U32 } else { Width::U64 });
        }
        let mention = self.mention()?;
        let mut value = None;
        if self.cursor.eat("=") {
            let wrapped = self.cursor.eat("ATOMIC_INIT") && self.cursor.eat("(");
            let given = self.constant()?;
            value = Some(self.as_held(mention, given));
            if wrapped {
                self.cursor.expect(")")?;
            }
        }
        if !self.cursor.at("}") && !self.cursor.eat(";") {
            return Err(self.cursor.expected("`;` or `}`"));
        }
        Ok(Entry { mention, stated, value })
    }

    /// What a name holds once it is given `value`.
    fn as_held(&mut self, Mention { place, narrow, span }: Mention, value: Constant<'t>) -> Constant<'t> {
        let is_zero =
            matches!(place, Place::Register(_, register) if Some(register) == self.architecture.zero_register());
        if is_zero && value != Constant::Int(0) {
            self.warn(Diagnostic::new(self.cursor.since(span), "this register is always 0, whatever it is given"));
            return Constant::Int(0);
        }
        let width = narrow.or((self.architecture == Architecture::X86).then_some(Width::I32));
        let (Constant::Int(n), Some(width)) = (value, width) else { return value };
        if !fits(n, width.bytes()) {
            let message = format!("this name has {} bits, so it gets {}", 8 * width.bytes(), cast_int(width, n));
            self.warn(Diagnostic::new(self.cursor.since(span), message));
        }
        Constant::Int(cast_int(width, n))
    }

    fn entry_type(&mut self) -> Parsed<Type<'t>> {
        let word = self.cursor.token;
        if word.kind != Kind::Word {
            return Ok(Type::Unstated);
        }
        let next = self.cursor.following();
        if next.kind == Kind::Symbol && !matches!(next.text, "*" | "%" | "[") || next.kind == Kind::End {
            return Ok(Type::Unstated);
        }
        let stated = match (look_up(&TYPES, word.text), look_up(&OTHER_TYPES, word.text)) {
            (Some(width), _) => Type::Known(width),
            (_, Some(feature)) => return Err(unmodelled(word.span, word.text, feature)),
            _ if next.text == "[" => return Ok(Type::Unstated),
            _ => Type::Unknown(word),
        };
        self.cursor.advance();
        Ok(stated)
    }

    /// Whether a thread's number and a colon come next.
    pub(super) fn at_thread(&self) -> bool {
        thread_number(self.cursor.token).is_some() && self.cursor.following().text == ":"
    }

    /// `0:x5`, `P0:x5`, `%r`, `x` or `[x]`.
    pub(super) fn mention(&mut self) -> Parsed<Mention<'t>> {
        let first = self.cursor.token.span;
        let mut narrow = None;
        let place = if self.at_thread() {
            let thread = thread_number(self.cursor.advance());
            self.cursor.advance();
            let register;
            (register, narrow) = self.register_in_state()?;
            Place::Register(thread, register)
        } else if self.cursor.eat("%") {
            Place::Register(None, self.symbolic_register()?)
        } else if self.cursor.eat("[") {
            let location = self.location()?;
            self.cursor.expect("]")?;
            Place::Location(location)
        } else {
            Place::Location(self.location()?)
        };
        Ok(Mention { place, narrow, span: self.cursor.since(first) })
    }

    fn register_in_state(&mut self) -> Parsed<(Reg, Option<Width>)> {
        let marked = self.cursor.eat("%");
        if let Some(register) = self.architecture.register(self.cursor.token.text) {
            self.cursor.advance();
            Ok(register)
        } else if marked {
            Ok((self.symbolic_register()?, None))
        } else {
            Err(self.architecture.no_register(self.cursor.word("a register")?))
        }
    }

    fn location(&mut self) -> Parsed<&'t str> {
        let name = self.cursor.word("a location, or a register such as `0:x5`")?;
        let feature = match self.cursor.token.text {
            "(" => look_up(&FORMS, name.text),
            "[" | "+" => Some(feature::ARRAYS),
            ":" if name.text == "instr" => Some(feature::FETCH),
            ":" if name.text == "label" => Some(feature::CODE_ADDRESSES),
            ":" if self.cursor.following().kind == Kind::Number => Some(feature::CAPABILITIES),
            ":" => Some(feature::TAGS),
            // herd7's older spelling of `PTE(x)` and `PA(x)`.
            _ if self.architecture == Architecture::AArch64 => {
                look_up(&[("pte_* phy_*", feature::PAGE_TABLES)], name.text)
            }
            _ => None,
        };
        self.declared.extend(name.text.contains('-').then_some(name.text));
        feature.map_or(Ok(name.text), |feature| Err(self.refuse_rest(name.span, feature)))
    }

    pub(super) fn constant(&mut self) -> Parsed<Constant<'t>> {
        self.cursor.eat("&");
        let Token { text, span, .. } = self.cursor.token;
        let feature = match text {
            "(" => feature::PAGE_TABLES,
            "{" => feature::ARRAYS,
            ":" => feature::TAGS,
            "NOP" | "nop" => feature::FETCH,
            "true" | "false" | "NULL" => return Err(self.cursor.expected("a number or a location")),
            _ if self.at_thread() => feature::CODE_ADDRESSES,
            _ if self.cursor.at_number() => {
                let n = self.cursor.number()?;
                if !self.cursor.at(":") {
                    return Ok(Constant::Int(n));
                }
                feature::CAPABILITIES
            }
            _ if self.cursor.token.kind == Kind::Word => return self.location().map(Constant::Address),
            _ => return Err(self.cursor.expected("a number or a location")),
        };
        Err(self.refuse_rest(span, feature))
    }

    /// Refuses the term that starts at `first`, quoting its first few tokens.
    fn refuse_rest(&self, first: Span, feature: &str) -> Diagnostic {
        const MOST_TOKENS: usize = 12;
        let mut ahead = self.cursor;
        for _ in 0..MOST_TOKENS {
            if ahead.at_end() || matches!(ahead.token.text, ";" | "=" | "/\\" | "\\/") {
                break;
            }
            if matches!(ahead.advance().text, ")" | "]" | "}") {
                break;
            }
        }
        let span = ahead.since(first);
        unmodelled(span, &ahead.one_line(span), feature)
    }
}

/// The number of `0` or `P0`.
pub fn thread_number(token: Token) -> Option<u32> {
    match token.kind {
        Kind::Number => token.text.parse().ok(),
        Kind::Word => token.text.strip_prefix(['P', 'p'])?.parse().ok(),
        _ => None,
    }
}

pub fn unknown_type(Token { text, span, .. }: Token) -> Diagnostic {
    let error = Diagnostic::new(span, format!("unknown type `{}`", quoted(text)));
    suggesting(error, text, &mut TYPES.iter().flat_map(|(names, _)| names.split(' ')))
}

pub fn is_type(word: &str) -> bool {
    look_up(&TYPES, word).is_some()
}
