//! Everything before the `{`: the architecture, the test's name, its description and its `Key=value` lines.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::syntax::characters::{is_blank, is_line_end, line_length};
use program::syntax::encoding::{has_bad_byte, is_bad_byte, refuse_bad_bytes};

use super::architecture::Architecture;
use super::cursor::{Cursor, Kind, Token, comment_end};
use super::errors::{Parsed, feature, quoted, suggesting, unmodelled};
use super::test::Header;
use super::words::look_up;

const SUPPORTED: [&str; 4] = ["AArch64", "RISCV", "X86", "X86_64"];

/// The other first words that herd7 knows, and what each stands for.
const OTHERS: [(&str, &str); 8] = [
    ("ARM AArch32", "32-bit Arm"),
    ("PPC", "Power"),
    ("MIPS", "MIPS"),
    ("BPF", "BPF"),
    ("C CPP OpenCL", "OpenCL"),
    ("LISA Bell GPU_PTX", "LISA or GPUs"),
    ("Java", "Java"),
    ("ASL", "Arm's specification language"),
];

/// Variants that only bear on mixed-size accesses and on faults, which are refused where they occur.
const HARMLESS_VARIANTS: [(&str, ()); 1] =
    [("mixed dontcheckmixed precise imprecise fatal handled skip faulttonext", ())];

const VARIANTS: [(&str, &str); 6] = [
    ("vmsa kvm ets* pte*", feature::PAGE_TABLES),
    ("memtag mte sync async asym*", feature::TAGS),
    ("self ifetch dic idc", feature::FETCH),
    ("nv2", feature::SYSTEM),
    ("neon sve* sme*", feature::VECTORS),
    ("morello", feature::CAPABILITIES),
];

pub fn is_other_architecture(word: &str) -> bool {
    look_up(&OTHERS, word).is_some()
}

/// Where `text` goes on after the blanks and the `//` comments that it starts with.
pub fn past_line_comments(text: &str) -> usize {
    let mut rest = text.trim_start_matches(is_blank);
    while rest.starts_with("//") {
        rest = rest.trim_start_matches(|c| !is_line_end(c)).trim_start_matches(is_blank);
    }
    text.len() - rest.len()
}

/// Whether `text` starts as a test does, for whatever architecture. Comments of either kind do not decide it.
pub fn starts(text: &str) -> bool {
    let text = &text[past_line_comments(text)..];
    let cursor = Cursor::new(text, 0);
    let word = cursor.token.text;
    if word == "/" || look_up(&[("name model init thread", ())], word).is_some() {
        return false;
    }
    if text.starts_with("(*") || cursor.token.kind != Kind::Word {
        return text.starts_with("(*");
    }
    let known = Architecture::named(word).is_some() || is_other_architecture(word);
    // A misspelt architecture still has a table that starts with `P0`, and `c := 1` is no C test.
    let has_table = || text.split('}').skip(1).any(|rest| Cursor::new(rest, 0).at("P0"));
    known && !matches!(cursor.following().text, ":" | "=" | "≔") || has_table()
}

/// The header, and where the `{` that follows it stands.
pub fn read(text: &str) -> Parsed<(Header<'_>, usize)> {
    let first = Cursor::new(text, 0).word("an architecture, such as `AArch64` or `RISCV`")?;
    let architecture = Architecture::named(first.text).ok_or_else(|| other_architecture(first.text, first.span))?;
    after_first_word(text, first, architecture)
}

pub fn after_first_word<'t>(text: &'t str, first: Token, architecture: Architecture) -> Parsed<(Header<'t>, usize)> {
    let rest = text[first.span.end..].trim_start_matches(|c| is_blank(c) && !is_line_end(c));
    let name = rest.split(|c| is_blank(c) || "(\"{;".contains(c)).next().unwrap_or_default();
    if name.is_empty() {
        return Err(Diagnostic::new(ProblemCode::Syntax, first.span, "the test has no name")
            .with_hint(format!("write it after the architecture, as in `{} MP`", first.text)));
    }
    let name_start = text.len() - rest.len();
    refuse_bad_bytes(text, Span::new(name_start, name_start + name.len()))?;
    let stem = name.strip_suffix(".litmus").filter(|stem| !stem.is_empty());
    let mut header = Header { architecture, name: stem.unwrap_or(name), description: "", hash: None };
    let mut at = name_start + name.len();
    let mut comments_close = true;
    loop {
        let rest = text[at..].trim_start_matches(is_blank);
        at = text.len() - rest.len();
        if rest.starts_with('{') {
            return Ok((header, at));
        } else if rest.is_empty() {
            return Err(Diagnostic::new(ProblemCode::Syntax, first.span, "the test has no initial state")
                .with_hint("write one between `{` and `}` before the threads, even if it is empty"));
        } else if comments_close && rest.starts_with("(*") {
            // herd7 skips any text here, so a `(*` that nothing closes is no error.
            let end = comment_end(text, at);
            comments_close = end.is_some();
            at = end.unwrap_or(at);
        } else if let Some((description, _)) = first_description(rest, &header) {
            header.description = description;
            at += description.len() + 2;
        } else {
            refuse_bad_setting(text, at)?;
            let hash = rest.strip_prefix("Hash=").and_then(|it| it.split(is_blank).next());
            header.hash = hash.filter(|hash| !hash.is_empty()).or(header.hash);
            at += skip_line(rest, at)?;
        }
    }
}

fn first_description<'t>(rest: &'t str, header: &Header) -> Option<(&'t str, &'t str)> {
    rest.strip_prefix('"').filter(|_| header.description.is_empty())?.split_once('"')
}

/// The lines `Variant=` and `Hash=` bear on the answer, so they are no free text like the other lines of a header.
fn refuse_bad_setting(text: &str, start: usize) -> Parsed<()> {
    let line = &text[start..start + line_length(&text[start..])];
    if !has_bad_byte(line) {
        return Ok(());
    }
    let Some((key, _)) = line.split_once('=') else { return Ok(()) };
    let key = key.replace(is_bad_byte, "");
    if look_up(&[("variant hash", ())], key.trim()).is_none() {
        return Ok(());
    }
    refuse_bad_bytes(text, Span::new(start, start + line.len()))
}

/// Passes a `Key=value` line, or other text up to a `{`, and gives its length.
fn skip_line(rest: &str, start: usize) -> Parsed<usize> {
    let line = &rest[..line_length(rest)];
    let before_brace = line.split_once('{').map_or(line, |parts| parts.0);
    let is_key =
        |key: &str| key.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'/' | b'.' | b'-'));
    let Some((key, value)) = before_brace.split_once('=').filter(|(key, _)| is_key(key.trim_end())) else {
        return Ok(before_brace.len());
    };
    if key.trim_end().eq_ignore_ascii_case("variant") {
        let mut variants = value.split(|c| c == ',' || is_blank(c)).filter(|variant| !variant.is_empty());
        if let Some(variant) = variants.find(|variant| look_up(&HARMLESS_VARIANTS, variant).is_none()) {
            let feature = look_up(&VARIANTS, variant).unwrap_or("this variant of herd7's model");
            let span = Span::new(start, start + before_brace.len());
            return Err(unmodelled(span, &format!("Variant={variant}"), feature));
        }
    }
    Ok(line.len())
}

fn other_architecture(word: &str, span: Span) -> Diagnostic {
    let hint = "litflow reads AArch64, RISCV, X86, X86_64 and C tests";
    match look_up(&OTHERS, word) {
        Some(meaning) => Diagnostic::new(
            ProblemCode::Unsupported,
            span,
            format!("the architecture `{word}` is not supported: litflow has no model of {meaning}"),
        )
        .with_hint(hint),
        None => {
            let error =
                Diagnostic::new(ProblemCode::UnknownName, span, format!("unknown architecture `{}`", quoted(word)))
                    .with_hint(hint);
            suggesting(error, word, &mut SUPPORTED.into_iter())
        }
    }
}
