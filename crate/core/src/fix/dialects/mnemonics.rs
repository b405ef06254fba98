//! The names of fences, acquires and releases on each architecture, in lower case. A table has herd7's habits, and a
//! listing those of compilers.

use program::language::{Fence, Model};

use crate::fix::change::Annotations;
use crate::fix::models::{LOAD_FENCE, STORE_FENCE};

use super::spelling::Form;

/// herd7 reads RISC-V in lower case only.
pub fn has_upper_case(architecture: Model) -> bool {
    architecture != Model::Riscv
}

/// The mnemonic and the operands.
pub fn fence(architecture: Model, fence: Fence, is_table: bool) -> Option<(&'static str, String)> {
    let dmb = |in_table: &str, in_listing: &str| ("dmb", if is_table { in_table } else { in_listing }.to_owned());
    Some(match (architecture, fence) {
        (Model::Armv8, Fence::FULL) => dmb("sy", "ish"),
        (Model::Armv8, LOAD_FENCE) => dmb("ld", "ishld"),
        (Model::Armv8, STORE_FENCE) => dmb("st", "ishst"),
        (Model::Riscv, Fence::Order { before, after }) => ("fence", format!("{},{}", before.name(), after.name())),
        (Model::Riscv, Fence::Tso) => ("fence.tso", String::new()),
        (Model::Tso, Fence::FULL) => ("mfence", String::new()),
        _ => return None,
    })
}

/// The mnemonic of an access with these annotations. `None` if it has none.
pub fn annotated(
    architecture: Model,
    name: &str,
    operands: &str,
    forms: Annotations<Form>,
    is_table: bool,
) -> Option<String> {
    match architecture {
        Model::Armv8 => aarch64(name, operands, forms),
        Model::Riscv => Some(riscv(name, forms, is_table)),
        _ => None,
    }
}

/// Each load and store, its plain form and its strong form.
const AARCH64_ACCESSES: [[&str; 3]; 13] = [
    ["ldr", "ldr", "ldar"],
    ["ldur", "ldur", "ldar"],
    ["ldar", "ldr", "ldar"],
    ["ldapr", "ldr", "ldar"],
    ["ldapur", "ldur", "ldar"],
    ["ldxr", "ldxr", "ldaxr"],
    ["ldaxr", "ldxr", "ldaxr"],
    ["str", "str", "stlr"],
    ["stur", "stur", "stlr"],
    ["stlr", "str", "stlr"],
    ["stlur", "stur", "stlr"],
    ["stxr", "stxr", "stlxr"],
    ["stlxr", "stxr", "stlxr"],
];

/// They follow `ld` or `st` in the name of an atomic.
const AARCH64_UPDATES: [&str; 8] = ["add", "eor", "set", "clr", "smax", "smin", "umax", "umin"];

fn aarch64(name: &str, operands: &str, forms: Annotations<Form>) -> Option<String> {
    let Some(&[stem, plain, strong]) = AARCH64_ACCESSES.iter().find(|[stem, ..]| name.starts_with(stem)) else {
        return aarch64_atomic(name, forms);
    };
    let size = &name[stem.len()..];
    let form = if stem.starts_with("ld") { forms.acquire } else { forms.release };
    match form {
        Form::Absent => Some(format!("{plain}{size}")),
        Form::AsWritten => Some(name.into()),
        Form::Strong => {
            // `LDAR` and `STLR` take a base register and nothing more, and extend no sign.
            let address = operands.split_once('[').and_then(|(_, rest)| rest.strip_suffix(']'));
            let is_base_only = address.is_some_and(|address| !address.contains(','));
            (is_base_only && matches!(size, "" | "b" | "h")).then(|| format!("{strong}{size}"))
        }
    }
}

/// Its name is a stem, `a` for an acquire, `l` for a release, and a size.
fn aarch64_atomic(name: &str, forms: Annotations<Form>) -> Option<String> {
    let stem_length = if name.starts_with("swp") || name.starts_with("cas") {
        3
    } else {
        let after_direction = name.get(2..)?;
        2 + AARCH64_UPDATES.iter().find(|&update| after_direction.starts_with(update))?.len()
    };
    let (stem, rest) = name.split_at(stem_length);
    let acquire = if forms.acquire.is_present(rest.contains('a')) { "a" } else { "" };
    let release = if forms.release.is_present(rest.contains('l')) { "l" } else { "" };
    let size = rest.trim_start_matches(['a', 'l']);
    Some(format!("{stem}{acquire}{release}{size}"))
}

fn riscv(name: &str, forms: Annotations<Form>, is_table: bool) -> String {
    let stem_length = name.find(".aq").or(name.find(".rl")).unwrap_or(name.len());
    let (stem, written) = name.split_at(stem_length);
    let acquires = forms.acquire.is_present(written.contains("aq"));
    let releases = forms.release.is_present(written.contains("rl"));
    let suffix = match (acquires, releases) {
        (true, true) if is_table => ".aq.rl",
        (true, true) => ".aqrl",
        (true, false) => ".aq",
        (false, true) => ".rl",
        (false, false) => "",
    };
    format!("{stem}{suffix}")
}
