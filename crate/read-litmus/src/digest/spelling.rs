//! One instruction in the spelling that herd7 hashes. Its stray blanks and commas are part of the format.

use crate::architecture::Architecture;
use crate::cursor::{Cursor, Kind, Token};

/// `label` gives a label's new name.
pub fn instruction(architecture: Architecture, tokens: &[Token], label: &dyn Fn(&str) -> Option<String>) -> String {
    let [first, rest @ ..] = tokens else { return String::new() };
    let is_upper = matches!(architecture, Architecture::AArch64 | Architecture::X86);
    let mut mnemonic = String::with_capacity(32) + first.text;
    if is_upper {
        mnemonic.make_ascii_uppercase()
    } else {
        mnemonic.make_ascii_lowercase()
    }
    if mnemonic.eq_ignore_ascii_case("lock") && rest.first().is_some_and(|it| !it.text.eq_ignore_ascii_case("lock")) {
        return format!("{mnemonic}; {}", instruction(architecture, rest, label));
    }
    let mut operands = operands(architecture, rest);
    let jumps = mnemonic.starts_with(['B', 'b', 'J', 'j']) || mnemonic.ends_with('Z');
    if let (true, Some(target), Some(last)) = (jumps, rest.last().and_then(|it| label(it.text)), operands.last_mut()) {
        *last = target;
    }
    match architecture {
        Architecture::AArch64 => aarch64(&mut mnemonic, &mut operands),
        Architecture::Riscv => riscv(&mut mnemonic, &mut operands),
        Architecture::X86 => x86(&mut mnemonic),
        Architecture::X86_64 if mnemonic.starts_with("nop") || mnemonic == "endbr64" => return "NOP".into(),
        Architecture::X86_64 => {
            let index = operands.iter().position(|it| it.contains('(') && !it.contains(')'));
            index.and_then(|base| operands.get_mut(base + 1)).into_iter().for_each(|index| index.insert(0, ' '));
        }
    }
    for (index, operand) in operands.iter().enumerate() {
        mnemonic.extend([if index == 0 { " " } else { "," }, operand]);
    }
    mnemonic
}

/// What stands between the commas, also between those inside brackets.
fn operands(architecture: Architecture, tokens: &[Token]) -> Vec<String> {
    let spelled = |tokens: &[Token]| {
        let mut text = String::with_capacity(16);
        for (at, token) in tokens.iter().enumerate() {
            let (before, after) = (at.checked_sub(1).map_or("", |at| tokens[at].text), tokens.get(at + 1));
            let starts_number = token.text == "-" || token.kind == Kind::Number && before != "-";
            if starts_number && architecture == Architecture::AArch64 {
                text += if text.is_empty() { "#" } else { " #" };
            } else if starts_number && architecture.is_x86() && tokens.last().is_some_and(|it| it.kind == Kind::Number)
            {
                text += if text.is_empty() { "$" } else { "" };
            }
            match token.kind {
                Kind::Number if token.text.len() == 1 && architecture != Architecture::X86_64 => text += token.text,
                Kind::Number => match Cursor::new(token.text, 0).number() {
                    Ok(0) if architecture == Architecture::X86_64 && after.is_some() => {}
                    Ok(n) => text += &n.to_string(),
                    Err(_) => text += token.text,
                },
                Kind::Word => push_word(&mut text, architecture, token.text, before == "%"),
                _ => text += symbol(architecture, token.text, &text, after),
            }
        }
        text
    };
    if tokens.is_empty() { Vec::new() } else { tokens.split(|token| token.text == ",").map(spelled).collect() }
}

fn push_word(text: &mut String, architecture: Architecture, word: &str, is_marked: bool) {
    let (start, register) = (text.len(), || architecture.register(word).map(|(register, _)| register));
    text.push_str(word);
    match architecture {
        Architecture::AArch64 if !is_marked => text[start..].make_ascii_uppercase(),
        Architecture::Riscv if !is_marked && !word.starts_with('x') => {
            register().into_iter().for_each(|it| text.replace_range(start.., &architecture.register_name(it)));
        }
        Architecture::X86 if register().is_some() => text[start..].make_ascii_uppercase(),
        Architecture::X86_64 if register().is_some() => text[start..].make_ascii_lowercase(),
        _ => {}
    }
}

fn symbol<'t>(architecture: Architecture, symbol: &'t str, so_far: &str, after: Option<&Token>) -> &'t str {
    match (architecture, symbol) {
        (_, "#" | "$" | "+") => "",
        (Architecture::AArch64, "%") if !so_far.ends_with(['W', 'X']) => "X%",
        (Architecture::X86, "%") if after.is_some_and(|it| architecture.register(it.text).is_some()) => "",
        (Architecture::X86, "(") => "[",
        (Architecture::X86, ")") => "]",
        (Architecture::X86_64, "[") => "(",
        (Architecture::X86_64, "]") => ")",
        _ => symbol,
    }
}

fn aarch64(mnemonic: &mut String, operands: &mut Vec<String>) {
    let zero = if operands.first().is_some_and(|it| it.starts_with('W')) { "WZR" } else { "XZR" };
    let is_zero = |operands: &[String], at: usize| operands.get(at).is_some_and(|it| it == zero);
    // An alias, where it leaves out a zero register.
    let short = match mnemonic.as_str() {
        "SUBS" => Some(("CMP", 0)).filter(|_| operands.last().is_some_and(|it| !it.contains("XT"))),
        "ANDS" => Some(("TST", 0)),
        "ORN" => Some(("MVN", 1)),
        "MADD" => Some(("MUL", 3)),
        "MSUB" => Some(("MNEG", 3)),
        _ => None,
    };
    if let Some((alias, at)) = short.filter(|&(_, at)| is_zero(operands, at)) {
        *mnemonic = alias.into();
        operands.remove(at);
    }
    match (mnemonic.as_str(), &mut operands[..]) {
        ("NEG" | "NEGS", [_, ..]) => {
            *mnemonic = mnemonic.replace("NEG", "SUB");
            operands.insert(1, zero.into());
        }
        ("CMP", [.., last]) if last.contains("XT") => {
            *mnemonic = "SUBS".into();
            operands.insert(0, zero.into());
        }
        ("MOVZ" | "MOVN" | "MOVK", [_, _, shift]) => shift.insert(0, ','),
        ("CSINC" | "CSINV", [_, first, second, condition]) if first == second => {
            let alias = match (mnemonic.as_str(), first == zero) {
                ("CSINC", true) => "CSET",
                ("CSINC", false) => "CINC",
                (_, true) => "CSETM",
                _ => return,
            };
            const CONDITIONS: [&str; 14] =
                ["EQ", "NE", "CS", "CC", "MI", "PL", "VS", "VC", "HI", "LS", "GE", "LT", "GT", "LE"];
            if let Some(at) = CONDITIONS.iter().position(|it| it == condition) {
                *condition = if condition == "GE" { "GT" } else { CONDITIONS[at ^ 1] }.into();
            }
            operands.drain(if alias == "CINC" { 2..3 } else { 1..3 });
            *mnemonic = alias.into();
        }
        // herd7 inverts the condition twice, and takes `GT` for the inverse of `GE`.
        ("CSET" | "CSETM" | "CINC", [.., condition]) if condition == "LT" => *condition = "GT".into(),
        ("CSET" | "CSETM" | "CINC", [.., condition]) if condition == "GE" => *condition = "LE".into(),
        ("REV64" | "ASRV" | "LSLV" | "LSRV" | "RORV", _) => mnemonic.truncate(3),
        ("UBFM" | "SBFM", all) => all.iter_mut().for_each(|operand| *operand = operand.replace('W', "X")),
        ("LDUR", [_, base, ..]) => base.insert(0, ' '),
        _ => {}
    }
    let [.., before, last] = &mut operands[..] else { return };
    match last.as_str() {
        "LSL #0" | "LSR #0" | "ASR #0" | "ROR #0" => {}
        "#0]" | "LSL #0]" => before.push(']'),
        "SXTW #0]" | "UXTW #0]" | "SXTX #0]" => return last.replace_range(4..7, ""),
        _ if before.ends_with(']') => {
            before.push_str(last);
            before.insert_str(0, if matches!(mnemonic.as_str(), "LDP" | "STP" | "LDPSW") { " " } else { "" });
        }
        _ => return,
    }
    operands.pop();
}

fn riscv(mnemonic: &mut String, operands: &mut Vec<String>) {
    if let Some(stem) = mnemonic.strip_suffix(".aq.rl") {
        *mnemonic = format!("{stem}.aqrl");
    }
    match (mnemonic.as_str(), &mut operands[..]) {
        ("li", [_, _]) => {
            *mnemonic = "ori".into();
            operands.insert(1, "x0".into());
        }
        ("addi", [_, _, amount]) if amount == "0" => {
            *mnemonic = "mv".into();
            operands.pop();
        }
        ("xori", _) => mnemonic.insert(0, ' '),
        ("fence", []) => operands.push("rw,rw".into()),
        (name, [.., address]) if name.starts_with("amo") => *address = address.trim_start_matches('0').into(),
        (_, [.., address]) if address.starts_with('(') => address.insert(0, '0'),
        _ => {}
    }
}

fn x86(mnemonic: &mut String) {
    match mnemonic.as_str() {
        "MOVB" | "MOVW" | "MOVL" | "MOVQ" => mnemonic.truncate(3),
        "DEC" | "INC" | "CMP" => mnemonic.push(' '),
        _ => {}
    }
}
