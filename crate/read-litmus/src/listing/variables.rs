//! The variables that a listing defines: where each lies, its size, and its initial value.

use std::collections::BTreeMap;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use rustc_hash::FxHashMap;

use crate::build::{cast_int, unsigned_width};
use crate::code::Symbol;
use crate::errors::{Parsed, feature, quoted, unmodelled};
use crate::test::Constant;

use super::mangling::{is_anchor, is_name, variable_name};

/// A run of data, and an offset in it.
pub type Spot = (usize, i64);

#[derive(Clone, Copy)]
pub enum Definition<'t> {
    At(Spot),
    Alias(Symbol<'t>),
    /// An assembler's constant.
    Other,
}

#[derive(Clone, Copy)]
pub enum Datum<'t> {
    Number(i64),
    Address(Symbol<'t>),
    /// A number of so many bytes, again and again.
    Repeated {
        value: i64,
        bytes: i64,
    },
    Other,
}

#[derive(Default)]
pub struct Variables<'t> {
    pub is_apple: bool,
    definitions: FxHashMap<&'t str, Definition<'t>>,
    /// The symbols in the order of the text.
    symbols: Vec<&'t str>,
    /// As `.size` gives them.
    pub sizes: FxHashMap<&'t str, i64>,
    /// Each with its size.
    pub data: BTreeMap<Spot, (i64, Datum<'t>)>,
    by_spot: BTreeMap<Spot, &'t str>,
    by_name: FxHashMap<&'t str, &'t str>,
}

impl<'t> Variables<'t> {
    pub fn define(&mut self, symbol: &'t str, definition: Definition<'t>) {
        self.definitions.insert(symbol, definition);
        self.symbols.push(symbol);
    }

    /// To be called once all is defined.
    pub fn index(&mut self) {
        for &symbol in &self.symbols {
            let is_variable = !is_anchor(symbol) && !symbol.starts_with(".L") && is_name(symbol);
            self.by_name.insert(variable_name(symbol, self.is_apple), symbol);
            if let Some(spot) = self.spot(symbol).filter(|_| is_variable) {
                self.by_spot.entry(spot).or_insert(symbol);
            }
        }
    }

    /// What `symbol` is another name for, or else itself.
    pub fn unaliased(&self, symbol: &'t str) -> Symbol<'t> {
        const LONGEST_CHAIN: usize = 8;
        (0..LONGEST_CHAIN).fold(Symbol { name: symbol, offset: 0 }, |it, _| match self.definitions.get(it.name) {
            Some(Definition::Alias(other)) => other.plus(it.offset),
            _ => it,
        })
    }

    fn spot(&self, symbol: &'t str) -> Option<Spot> {
        let Symbol { name, offset } = self.unaliased(symbol);
        let &Definition::At((run, start)) = self.definitions.get(name)? else { return None };
        Some((run, start.wrapping_add(offset)))
    }

    /// The variable that an address lies in, by its name in the source, and the offset in that.
    pub fn locate(&self, address: Symbol<'t>) -> Symbol<'t> {
        let within = |(run, start): Spot| {
            if !is_anchor(address.name) {
                return Some(Symbol { name: self.by_spot.get(&(run, start))?, ..address });
            }
            let at = start.wrapping_add(address.offset);
            let (&(_, start), name) = self.by_spot.range((run, i64::MIN)..=(run, at)).next_back()?;
            Some(Symbol { name, offset: at.wrapping_sub(start) })
        };
        let is_other_name = address.name.starts_with(".L") || self.unaliased(address.name).name != address.name;
        let found = self.spot(address.name).filter(|_| is_other_name || is_anchor(address.name)).and_then(within);
        let Symbol { name, offset } = found.unwrap_or(address);
        Symbol { name: if is_anchor(name) { name } else { variable_name(name, self.is_apple) }, offset }
    }

    /// The same address as the end of a variable, if it comes from an anchor and `locate` gives the start of the next.
    pub fn as_end(&self, address: Symbol<'t>) -> Option<Symbol<'t>> {
        let (start, end) = (self.locate(address), self.locate(address.plus(-1)).plus(1));
        let ends = is_anchor(address.name) && start.name != end.name && self.extent(end.name) == Some(end.offset);
        ends.then_some(end)
    }

    /// Whether an anchor is defined and no size is, as when a filter has taken directives out.
    pub fn has_filtered_anchors(&self) -> bool {
        self.sizes.is_empty() && self.symbols.iter().any(|symbol| symbol.starts_with(".LANCHOR"))
    }

    /// The symbol of a variable that is one datum, and its size.
    pub fn first_of_sure_size(&self) -> Option<(&'t str, i64)> {
        self.by_spot.values().find_map(|&symbol| {
            let name = variable_name(symbol, self.is_apple);
            self.size(name).filter(|&size| self.extent(name) == Some(size)).map(|size| (symbol, size))
        })
    }

    /// Which byte of its word an address is.
    pub fn position_in_word(&self, address: Symbol<'t>) -> i64 {
        self.spot(address.name).map_or(0, |(_, start)| start).wrapping_add(address.offset) & 3
    }

    /// In bytes. `None` for a variable that is only declared.
    pub fn size(&self, name: &str) -> Option<i64> {
        let symbol = self.by_name.get(name)?;
        self.sizes.get(symbol).copied().or_else(|| {
            let spot @ (_, start) = self.spot(symbol)?;
            let room = self.next_variable(spot).map_or(i64::MAX, |(_, next)| next.saturating_sub(start));
            self.data.get(&spot).map(|datum| datum.0.min(room)).or(self.next_variable(spot).map(|_| room))
        })
    }

    fn next_variable(&self, (run, start): Spot) -> Option<Spot> {
        self.by_spot.range((run, start.checked_add(1)?)..=(run, i64::MAX)).next().map(|next| *next.0)
    }

    /// The same, but without a `.size` it is all the data up to the next variable.
    pub fn extent(&self, name: &str) -> Option<i64> {
        let symbol = self.by_name.get(name)?;
        self.sizes.get(symbol).copied().or_else(|| {
            let (run, start) = self.spot(symbol)?;
            let next = self.next_variable((run, start)).unwrap_or((run, i64::MAX));
            let (&(_, last), &(bytes, _)) = self.data.range((run, start)..next).next_back()?;
            Some(last.saturating_add(bytes).min(next.1).saturating_sub(start))
        })
    }

    /// The size of the value other than 0 that starts at this offset.
    pub fn datum_size(&self, name: &str, offset: i64) -> Option<i64> {
        let (run, start) = self.spot(self.by_name.get(name)?)?;
        let &(bytes, datum) = self.data.get(&(run, start.checked_add(offset)?))?;
        (!matches!(datum, Datum::Number(0) | Datum::Repeated { .. } | Datum::Other)).then_some(bytes)
    }

    /// The variables whose addresses are among the data.
    pub fn pointees(&self) -> impl Iterator<Item = &'t str> {
        self.data
            .values()
            .filter_map(|it| if let Datum::Address(address) = it.1 { Some(self.locate(address).name) } else { None })
    }

    /// The value of so many bytes at an offset, or else of the first eight. It is an error if `name` is no variable.
    pub fn initial_value(&self, name: &'t str, offset: i64, bytes: Option<i64>, span: Span) -> Parsed<Constant<'t>> {
        if is_anchor(name) || name == "_GLOBAL_OFFSET_TABLE_" {
            return Err(Diagnostic::new(
                ProblemCode::Unsupported,
                span,
                format!("cannot tell which variable this part of `{}` is", quoted(name)),
            )
            .with_hint("compile with `-fno-section-anchors` (GCC) or `-mno-global-merge` (Clang)"));
        }
        let Some(&symbol) = self.by_name.get(name) else {
            let lacks_data = || {
                Diagnostic::new(ProblemCode::Invalid, span, format!("the listing lacks the data at `{}`", quoted(name)))
            };
            return if name.starts_with(".L") { Err(lacks_data()) } else { Ok(Constant::Int(0)) };
        };
        let (run, start) = self.spot(symbol).ok_or_else(|| unmodelled(span, name, "an assembler's constants"))?;
        if offset > 0 && self.extent(name).is_some_and(|extent| offset >= extent) {
            return Err(Diagnostic::new(
                ProblemCode::Invalid,
                span,
                format!("`{}` is smaller in the listing than it is declared", quoted(name)),
            ));
        }
        let start = start.saturating_add(offset);
        let first = self.data.range((run, i64::MIN)..=(run, start)).next_back();
        let Some((&from, _)) = first.filter(|((_, at), (bytes, _))| start < at.saturating_add(*bytes)) else {
            return Err(unmodelled(span, name, feature::CODE_ADDRESSES)
                .with_hint("if it is a variable, keep the directive after its label that gives its value"));
        };
        let size = bytes.or(self.size(name)).unwrap_or(8).clamp(1, 8);
        let mut value = 0_i64;
        for (&(_, at), &(bytes, datum)) in self.data.range(from..(run, start.saturating_add(size))) {
            match datum {
                Datum::Number(0) => {}
                Datum::Number(n) => {
                    let n = cast_int(unsigned_width(bytes as u32), n);
                    value |=
                        if at >= start { n << (8 * (at - start)) } else { (n as u64 >> (8 * (start - at))) as i64 };
                }
                Datum::Repeated { value: n, bytes: unit } => {
                    for byte in at.max(start)..at.saturating_add(bytes).min(start.saturating_add(size)) {
                        value |= (n >> (8 * (byte.wrapping_sub(at).rem_euclid(unit))) & 0xff) << (8 * (byte - start));
                    }
                }
                Datum::Address(address) if at == start && size >= bytes => {
                    return Ok(Constant::Address(self.locate(address)));
                }
                _ => {
                    return Err(Diagnostic::new(
                        ProblemCode::Unsupported,
                        span,
                        format!("cannot read the initial value of `{}`", quoted(name)),
                    )
                    .with_hint("give it a number or a location in the initial state"));
                }
            }
        }
        Ok(Constant::Int(cast_int(unsigned_width((size as u32).next_power_of_two()).signed(), value)))
    }
}
