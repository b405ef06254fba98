//! Reads a line that stands for a final state.

use program::language::{BinaryOp, Value, Width};
use program::{FinalState, Program};
use read_litmus::full_registers;

/// Reads back what [`Program::show_state`] wrote, and also `x=5, a=1` and `a=1 /\ x=5`. A number may be hexadecimal,
/// and a machine's register may go by any of its names.
pub fn parse_state(program: &Program, line: &str) -> Option<FinalState> {
    let (mut values, mut rest) = (vec![None; program.shown], line);
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || ";,/\\∧&".contains(c));
        if rest.is_empty() {
            return values.into_iter().collect();
        }
        let after = |name: &str| rest.strip_prefix(name)?.trim_start().strip_prefix('=');
        let opens = |name: &str| after(name)?.trim_start().strip_prefix('{');
        if let Some((column, mut text)) = program.columns.iter().find_map(|it| Some((it, opens(&it.name)?))) {
            for &index in &column.values {
                let (value, after) = parse_value(program, text.trim_start_matches([',', ' ']))?;
                give(program, &mut values, index, respelled(value, program.observed[index].width))?;
                text = after;
            }
            rest = text.trim_start().strip_prefix('}')?;
            continue;
        }
        let as_shown = program.observed[..program.shown].iter().enumerate().find_map(|(index, observed)| {
            let bare = || after(observed.name.strip_prefix('[')?.strip_suffix(']')?);
            Some((index, None, after(&observed.name).or_else(bare)?))
                .filter(|_| values[index].is_none() || !program.columns.is_empty())
        });
        let (index, narrow, text) = as_shown.or_else(|| parse_register(program, rest))?;
        let (value, after) = parse_value(program, text.trim_start())?;
        let value = narrow.into_iter().chain([program.observed[index].width]).fold(value, respelled);
        give(program, &mut values, index, value)?;
        rest = after;
    }
}

/// `None` if the name has a value already. A cell may come twice, alone and in its array.
fn give(program: &Program, values: &mut [Option<Value>], index: usize, value: Value) -> Option<()> {
    values[index].replace(value).is_none_or(|earlier| earlier == value && !program.columns.is_empty()).then_some(())
}

/// The shown register that `0:a0=` or `P0:w1=` means, the width of a narrow name, and the text after the `=`.
fn parse_register<'t>(program: &Program, text: &'t str) -> Option<(usize, Option<Width>, &'t str)> {
    let (name, rest) = text.split_once('=')?;
    let (thread, name) = name.trim_end().trim_start_matches(['P', 'p']).split_once(':')?;
    full_registers(name.trim_start_matches('%')).find_map(|(full, narrow)| {
        let name = format!("{thread}:{full}");
        Some((program.observed[..program.shown].iter().position(|observed| observed.name == name)?, narrow, rest))
    })
}

/// The value at the start of `text`, and the rest.
fn parse_value<'t>(program: &Program, text: &'t str) -> Option<(Value, &'t str)> {
    parse_number(text).map(|(n, rest)| (Value::Int(n), rest)).or_else(|| {
        let (location, rest) = program.names.location_at_start(text)?;
        let (offset, rest) = parse_number(rest).filter(|_| rest.starts_with(['+', '-'])).unwrap_or((0, rest));
        Some((BinaryOp::Add.apply(program.names.address(location), Value::Int(offset)).ok()?, rest))
    })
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
