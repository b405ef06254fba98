//! The names of fences, acquires and releases on each architecture, in lower case.

use program::language::{Fence, Model};

use crate::fix::prices::{LOAD_FENCE, STORE_FENCE};

use super::spelling::Mark;

/// The mnemonic and the operands. A table has herd7's habits, and a listing those of compilers.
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

/// `is_based` if the address is a register and nothing more, which is all that `LDAR` and `STLR` take.
pub fn aarch64(name: &str, is_based: bool, [acquire, release]: [Mark; 2]) -> Option<String> {
    const ATOMICS: [&str; 8] = ["add", "eor", "set", "clr", "smax", "smin", "umax", "umin"];
    // Each name, its plain form and its strong form.
    const FORMS: [[&str; 3]; 13] = [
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
    if let Some(&[own, plain, strong]) = FORMS.iter().find(|form| name.starts_with(form[0])) {
        let size = &name[own.len()..];
        return match if own.starts_with("ld") { acquire } else { release } {
            Mark::Clear => Some(format!("{plain}{size}")),
            Mark::Keep => Some(name.into()),
            Mark::Set => (is_based && matches!(size, "" | "b" | "h")).then(|| format!("{strong}{size}")),
        };
    }
    let operation = ATOMICS.iter().find(|operation| name.get(2..).is_some_and(|rest| rest.starts_with(**operation)));
    let stem = operation.map(|it| 2 + it.len()).or((name.starts_with("swp") || name.starts_with("cas")).then_some(3))?;
    let (stem, rest) = name.split_at(stem);
    let letter = |mark: Mark, letter: &'static str| if mark.holds(rest.contains(letter)) { letter } else { "" };
    Some([stem, letter(acquire, "a"), letter(release, "l"), rest.trim_start_matches(['a', 'l'])].concat())
}

pub fn riscv(name: &str, is_table: bool, [acquire, release]: [Mark; 2]) -> String {
    let (stem, written) = name.split_at(name.find(".aq").or(name.find(".rl")).unwrap_or(name.len()));
    let suffix = match (acquire.holds(written.contains("aq")), release.holds(written.contains("rl"))) {
        (true, true) if is_table => ".aq.rl",
        (true, true) => ".aqrl",
        (true, false) => ".aq",
        (false, true) => ".rl",
        (false, false) => "",
    };
    format!("{stem}{suffix}")
}
