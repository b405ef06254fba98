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
            Value::Int(digit @ 0..=9) => out.write_char(char::from(b'0' + digit as u8)),
            Value::Int(n) if self.observed[index].width == Width::U64 => write!(out, "{}", n as u64),
            Value::Int(n) => write!(out, "{n}"),
            Value::Address { location, offset } => match self.names.cell(value) {
                Ok(cell) if !self.is_machine_code => out.write_str(self.names.pointee_name(cell)),
                _ if offset == 0 => out.write_str(self.names.address_name(location)),
                _ => write!(out, "{}{offset:+}", self.names.address_name(location)),
            },
        };
    }

    /// `a=1; [x]=5;`
    pub fn show_state(&self, state: &[Value]) -> String {
        self.state_line(state.len(), &|line, index| self.write_final_value(line, index, state[index]))
    }

    /// The line for the first `length` shown names, whose values `write` appends.
    pub fn state_line(&self, length: usize, write: &dyn Fn(&mut String, usize)) -> String {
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
