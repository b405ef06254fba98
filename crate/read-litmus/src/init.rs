//! The initial state, and the names and constants that it shares with the final condition.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::Width;
use program::limits;

use super::architecture::Architecture;
use super::build::{cast_int, fits};
use super::code::{Reg, Symbol};
use super::cursor::{Kind, Token};
use super::errors::{Parsed, feature, quoted, suggesting, too_many, unmodelled};
use super::reader::Reader;
use super::test::{Cells, Constant, Entry, Mention, Place, Type};
use super::words::look_up;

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
        self.init_start = self.cursor.read_so_far();
        let mut entries = Vec::new();
        while !self.cursor.eat("}") {
            if self.cursor.eat(";") {
                continue;
            }
            if entries.len() >= limits::NAMES {
                return Err(too_many(self.cursor.token.span, "initial values", limits::NAMES));
            }
            if let Err(error) = self.entry(&mut entries) {
                if !self.skip_entry() {
                    return Err(error);
                }
                self.recover(error)?;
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

    fn entry(&mut self, entries: &mut Vec<Entry<'t>>) -> Parsed<()> {
        self.cursor.eat("_Atomic");
        let mut stated = self.entry_type()?;
        if self.cursor.eat("*") {
            while self.cursor.eat("*") {}
            stated = Type::Known(if self.architecture == Architecture::X86 { Width::U32 } else { Width::U64 });
        }
        let mention = self.mention()?;
        let has_value = self.cursor.eat("=");
        match mention.place {
            Place::Cell(name, length) if !has_value || self.cursor.at("{") => {
                let width = match stated {
                    Type::Unstated => Width::I32,
                    Type::Known(width) => width,
                    Type::Unknown(word) => return Err(unknown_type(word)),
                };
                let values = if has_value { self.values_in_braces()? } else { Vec::new() };
                if length == 0 || values.len() > length as usize {
                    let message = format!("`{}` needs at least {} cell(s)", quoted(name), values.len().max(1));
                    return Err(Diagnostic::new(ProblemCode::Invalid, self.cursor.since(mention.span), message));
                }
                let (mention, cells) = (Mention::location(name, mention.span), Cells { length, step: width.bytes() });
                let value = has_value.then_some(Constant::Int(0));
                entries.push(Entry { mention, stated: Type::Known(width), value, cells: Some(cells) });
                entries.extend(values.into_iter().zip(0..).map(|(value, index)| Entry {
                    mention: Mention::cell(name, index, mention.span),
                    stated: Type::Unstated,
                    value: Some(value),
                    cells: None,
                }));
            }
            Place::Cell(..) if !matches!(stated, Type::Unstated) => {
                return Err(self.cursor.expected("an array's values in braces, as in `{1,2}`"));
            }
            _ => {
                let wrapped = has_value && self.cursor.eat("ATOMIC_INIT") && self.cursor.eat("(");
                let first = self.cursor.token.span;
                let given = has_value.then(|| self.constant()).transpose()?;
                let value = given.map(|given| self.as_held(mention, given, self.cursor.since(first)));
                if wrapped {
                    self.cursor.expect(")")?;
                }
                entries.push(Entry { mention, stated, value, cells: None });
            }
        }
        if !self.cursor.at("}") && !self.cursor.eat(";") {
            return Err(self.cursor.expected("`;` or `}`"));
        }
        Ok(())
    }

    /// `{1,2}`
    pub(super) fn values_in_braces(&mut self) -> Parsed<Vec<Constant<'t>>> {
        let start = self.cursor;
        let mut read = || {
            self.cursor.expect("{")?;
            let mut values = vec![self.constant()?];
            while self.cursor.eat(",") && !self.cursor.at("}") {
                if values.len() >= limits::NAMES {
                    return Err(too_many(self.cursor.token.span, "values", limits::NAMES));
                }
                values.push(self.constant()?);
            }
            self.cursor.expect("}").map(|()| values)
        };
        // Whoever skips the bad entry must see its opening brace.
        read().inspect_err(|_| self.cursor = start)
    }

    /// What a name holds once it is given `value`.
    fn as_held(
        &mut self,
        Mention { place, narrow, span, .. }: Mention,
        value: Constant<'t>,
        written: Span,
    ) -> Constant<'t> {
        let is_zero =
            matches!(place, Place::Register(_, register) if Some(register) == self.architecture.zero_register());
        if is_zero && value != Constant::Int(0) {
            self.warn(Diagnostic::new(
                ProblemCode::LikelySlip,
                self.cursor.since(span),
                "this register is always 0, whatever it is given",
            ));
            return Constant::Int(0);
        }
        let width = narrow.or((self.architecture == Architecture::X86).then_some(Width::I32));
        let (Constant::Int(n), Some(width)) = (value, width) else { return value };
        if !fits(n, width.bytes()) {
            let held = cast_int(width, n).to_string();
            let message = format!("this name has {} bits, so it gets {held}", 8 * width.bytes());
            self.warn(
                Diagnostic::new(ProblemCode::LikelySlip, self.cursor.since(span), message)
                    .rewriting(written, &held)
                    .doubt(),
            );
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

    /// `0:x5`, `P0:x5`, `%r`, `x`, `[x]` or `x[1]`.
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
            let place = self.location_or_cell()?;
            self.cursor.expect("]")?;
            place
        } else {
            self.location_or_cell()?
        };
        Ok(Mention { place, narrow, among: None, span: self.cursor.since(first) })
    }

    fn location_or_cell(&mut self) -> Parsed<Place<'t>> {
        let name = self.location()?;
        if !self.cursor.eat("[") {
            return Ok(Place::Location(name));
        }
        let index = self.cursor.number_below(limits::NAMES as i64 + 1)?;
        self.cursor.expect("]").map(|()| Place::Cell(name, index as u32))
    }

    /// `x`, `x+8`, or herd7's `x[8]`.
    fn address(&mut self) -> Parsed<Symbol<'t>> {
        let first = self.cursor.token.span;
        let name = self.location()?;
        if !self.cursor.eat("[") {
            return Ok(Symbol { name, offset: self.offset()? });
        }
        let offset = self.cursor.number()?;
        self.cursor.expect("]")?;
        if offset != 0 {
            let message =
                format!("as in herd7, this is the address {offset} byte(s) into `{}`, and no cell", quoted(name));
            let hint = format!(
                "for a cell's value write `[{name}[{offset}]]`; for its address, `{name}+` and its offset in bytes"
            );
            let (span, address) = (self.cursor.since(first), format!("{name}{offset:+}"));
            let mut doubt = Diagnostic::new(ProblemCode::LikelySlip, span, message).with_hint(hint).doubt();
            if self.is_in_ending && offset > 0 {
                doubt = doubt.with_fix("Compare with the cell's value", span, format!("[{name}[{offset}]]"));
            }
            self.warn(doubt.with_fix(format!("Write `{}`", quoted(&address)), span, address.as_str()));
        }
        Ok(Symbol { name, offset })
    }

    fn register_in_state(&mut self) -> Parsed<(Reg, Option<Width>)> {
        let marked = self.cursor.eat("%");
        if let Some(register) = self.architecture.register(self.cursor.token.text).filter(|_| !self.has_variables) {
            self.cursor.advance();
            Ok(register)
        } else if marked || self.has_variables {
            Ok((self.symbolic_register()?, None))
        } else {
            Err(self.architecture.no_register(self.cursor.word("a register")?))
        }
    }

    fn location(&mut self) -> Parsed<&'t str> {
        let name = self.cursor.word("a location, or a register such as `0:x5`")?;
        let feature = match self.cursor.token.text {
            "(" => look_up(&FORMS, name.text),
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
            "{" => {
                let hint = "only an array takes values in braces, as in `int x[2]={1,2}`";
                return Err(self.cursor.expected("a number or a location").with_hint(hint));
            }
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
            _ if self.cursor.token.kind == Kind::Word => return self.address().map(Constant::Address),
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
    let error = Diagnostic::new(ProblemCode::UnknownName, span, format!("unknown type `{}`", quoted(text)));
    suggesting(error, text, &mut TYPES.iter().flat_map(|(names, _)| names.split(' ')))
}

pub fn is_type(word: &str) -> bool {
    look_up(&TYPES, word).is_some()
}
