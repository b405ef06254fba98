//! Final states, and the lines of text that stand for them.

use std::fmt::Write;

use crate::language::{BinaryOp, Loc, Value, Width};
use crate::limits;
use crate::syntax::litmus::full_registers;

use super::{Location, Program, Reg};

/// The values of a program's shown names, in order.
pub type FinalState = Vec<Value>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    Register(Reg),
    Location(Loc),
}

/// A name whose final value matters.
#[derive(Clone, Debug)]
pub struct Observed {
    pub holder: Holder,
    /// The final value is cast to this.
    pub width: Width,
    /// `a`, `1:a` or `[x]`
    pub name: String,
}

impl Program {
    /// The values of all observed names, each cast to its type.
    pub fn observe(&self, value_of: &dyn Fn(Holder) -> Value) -> Vec<Value> {
        self.observed.iter().map(|observed| observed.width.cast(value_of(observed.holder))).collect()
    }

    /// Appends the value of the observed name at `index` as herd7 spells it.
    pub fn write_final_value(&self, out: &mut String, index: usize, value: Value) {
        let _ = match value {
            Value::Int(digit @ 0..=9) => out.write_char(char::from(b'0' + digit as u8)),
            Value::Int(n) if self.observed[index].width == Width::U64 => write!(out, "{}", n as u64),
            Value::Int(n) => write!(out, "{n}"),
            Value::Address { location, offset } => match self.names.cell(value) {
                Ok(cell) if !self.is_machine_code => out.write_str(&self.names.location(cell).name),
                _ if offset == 0 => out.write_str(self.address_name(location)),
                _ => write!(out, "{}{offset:+}", self.address_name(location)),
            },
        };
    }

    /// What an offset is added to: a location, or the array that it starts.
    pub(crate) fn address_name(&self, location: Loc) -> &str {
        let Location { name, array, .. } = self.names.location(location);
        name.strip_suffix("[0]").filter(|_| array.is_some()).unwrap_or(name)
    }

    /// `a=1; [x]=5;`
    pub fn show_state(&self, state: &[Value]) -> String {
        self.state_line(state.len(), &|line, index| self.write_final_value(line, index, state[index]))
    }

    /// The line for the first `length` shown names, whose values `write` appends.
    pub(crate) fn state_line(&self, length: usize, write: &dyn Fn(&mut String, usize)) -> String {
        let mut line = String::with_capacity(12 * self.shown);
        let mut column = |name: &str, values: &[usize], is_array: bool| {
            line.extend((!line.is_empty()).then_some(' '));
            line.push_str(name);
            line.push('=');
            for (place, &index) in values.iter().enumerate() {
                line.extend(is_array.then_some(if place == 0 { '{' } else { ',' }));
                write(&mut line, index);
            }
            line.extend(is_array.then_some('}'));
            line.push(';');
        };
        if self.columns.is_empty() || length < self.shown {
            (0..length.min(self.shown)).for_each(|index| column(&self.observed[index].name, &[index], false));
        } else {
            self.columns.iter().for_each(|it| column(&it.name, &it.values, it.is_array));
        }
        line
    }

    /// Reads back what [`Self::show_state`] wrote, and also `x=5, a=1` and `a=1 /\ x=5`. A number may be hexadecimal,
    /// and a machine's register may go by any of its names.
    pub fn parse_state(&self, line: &str) -> Option<FinalState> {
        let (mut values, mut rest) = (vec![None; self.shown], line);
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || ";,/\\∧&".contains(c));
            if rest.is_empty() {
                return values.into_iter().collect();
            }
            let after = |name: &str| rest.strip_prefix(name)?.trim_start().strip_prefix('=');
            let opens = |name: &str| after(name)?.trim_start().strip_prefix('{');
            if let Some((column, mut text)) = self.columns.iter().find_map(|it| Some((it, opens(&it.name)?))) {
                for &index in &column.values {
                    let (value, after) = self.parse_value(text.trim_start_matches([',', ' ']))?;
                    self.give(&mut values, index, respelled(value, self.observed[index].width))?;
                    text = after;
                }
                rest = text.trim_start().strip_prefix('}')?;
                continue;
            }
            let as_shown = self.observed[..self.shown].iter().enumerate().find_map(|(index, observed)| {
                let bare = || after(observed.name.strip_prefix('[')?.strip_suffix(']')?);
                Some((index, None, after(&observed.name).or_else(bare)?))
                    .filter(|_| values[index].is_none() || !self.columns.is_empty())
            });
            let (index, narrow, text) = as_shown.or_else(|| self.parse_register(rest))?;
            let (value, after) = self.parse_value(text.trim_start())?;
            let value = narrow.into_iter().chain([self.observed[index].width]).fold(value, respelled);
            self.give(&mut values, index, value)?;
            rest = after;
        }
    }

    /// `None` if the name has a value already. A cell may come twice, alone and in its array.
    fn give(&self, values: &mut [Option<Value>], index: usize, value: Value) -> Option<()> {
        values[index].replace(value).is_none_or(|earlier| earlier == value && !self.columns.is_empty()).then_some(())
    }

    /// The shown register that `0:a0=` or `P0:w1=` means, the width of a narrow name, and the text after the `=`.
    fn parse_register<'t>(&self, text: &'t str) -> Option<(usize, Option<Width>, &'t str)> {
        let (name, rest) = text.split_once('=')?;
        let (thread, name) = name.trim_end().trim_start_matches(['P', 'p']).split_once(':')?;
        full_registers(name.trim_start_matches('%')).find_map(|(full, narrow)| {
            let name = format!("{thread}:{full}");
            Some((self.observed[..self.shown].iter().position(|observed| observed.name == name)?, narrow, rest))
        })
    }

    /// The value at the start of `text`, and the rest.
    fn parse_value<'t>(&self, text: &'t str) -> Option<(Value, &'t str)> {
        parse_number(text).map(|(n, rest)| (Value::Int(n), rest)).or_else(|| {
            let (location, rest) = self.names.location_at_start(text)?;
            let (offset, rest) = parse_number(rest).filter(|_| rest.starts_with(['+', '-'])).unwrap_or((0, rest));
            Some((BinaryOp::Add.apply(self.names.address(location), Value::Int(offset)).ok()?, rest))
        })
    }

    /// What one state costs to hold and to print, in values. Even an empty one costs six, and a long name costs more.
    pub fn state_size(&self) -> usize {
        let address = self.names.locations.iter().map(|location| location.name.len()).max().unwrap_or(0) / 16;
        6 + self.observed[..self.shown].iter().map(|it| 1 + it.name.len() / 16 + 2 * address).sum::<usize>()
    }

    /// How many final states can be listed.
    pub fn most_states(&self) -> usize {
        limits::STATE_VALUES / self.state_size()
    }
}

/// The signed or unsigned 64-bit number at the start of `text`, and the rest.
fn parse_number(text: &str) -> Option<(i64, &str)> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let hexadecimal = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"));
    let (digits, radix) = hexadecimal.map_or((unsigned, 10), |digits| (digits, 16));
    let rest = digits.trim_start_matches(|c: char| c.is_digit(radix));
    let magnitude = u64::from_str_radix(&digits[..digits.len() - rest.len()], radix).ok()?;
    let n = if text.starts_with('-') { 0_i64.checked_sub_unsigned(magnitude)? } else { magnitude as i64 };
    Some((n, rest))
}

/// `0xffffffff` and -1 are the same 32 bits. A value that `width` cannot hold stays as it is, and so is never reached.
fn respelled(value: Value, width: Width) -> Value {
    if width.signed().cast(value) == value || width.unsigned().cast(value) == value { width.cast(value) } else { value }
}
