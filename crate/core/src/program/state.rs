//! Final states, and the lines of text that stand for them.

use std::fmt::Write;

use crate::language::{Loc, Value, Width};
use crate::limits;

use super::{Program, Reg};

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
            Value::Int(n) if self.observed[index].width == Width::U64 => write!(out, "{}", n as u64),
            Value::Int(n) => write!(out, "{n}"),
            Value::Address { location, offset: 0 } => out.write_str(&self.names.location(location).name),
            Value::Address { location, offset } => write!(out, "{}{offset:+}", self.names.location(location).name),
        };
    }

    /// `a=1; [x]=5;`
    pub fn show_state(&self, state: &[Value]) -> String {
        let mut line = String::with_capacity(12 * self.shown);
        for (index, &value) in state.iter().enumerate().take(self.shown) {
            line.push_str(if index == 0 { "" } else { " " });
            line.push_str(&self.observed[index].name);
            line.push('=');
            self.write_final_value(&mut line, index, value);
            line.push(';');
        }
        line
    }

    /// Reads back what [`Self::show_state`] wrote, and also `x=5, a=1` and `a=1 /\ x=5`.
    pub fn parse_state(&self, line: &str) -> Option<FinalState> {
        let (mut values, mut rest) = (vec![None; self.shown], line);
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || ";,/\\∧&".contains(c));
            if rest.is_empty() {
                return values.into_iter().collect();
            }
            let after = |name: &str| rest.strip_prefix(name)?.trim_start().strip_prefix('=');
            let (index, text) = self.observed[..self.shown].iter().enumerate().find_map(|(index, observed)| {
                let bare = || after(observed.name.strip_prefix('[')?.strip_suffix(']')?);
                Some((index, after(&observed.name).or_else(bare)?)).filter(|_| values[index].is_none())
            })?;
            let (value, after) = self.parse_value(text.trim_start())?;
            (values[index], rest) = (Some(value), after);
        }
    }

    /// The value at the start of `text`, and the rest.
    fn parse_value<'t>(&self, text: &'t str) -> Option<(Value, &'t str)> {
        let number = |text: &'t str| {
            let rest = text.strip_prefix(['+', '-']).unwrap_or(text).trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = &text[..text.len() - rest.len()];
            Some((digits.parse().or(digits.parse().map(|n: u64| n as i64)).ok()?, rest))
        };
        number(text).map(|(n, rest)| (Value::Int(n), rest)).or_else(|| {
            let (location, rest) = self.names.location_at_start(text)?;
            let (offset, rest) = number(rest).filter(|_| rest.starts_with(['+', '-'])).unwrap_or((0, rest));
            Some((Value::Address { location, offset }, rest))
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
