//! Why a text that looks like C cannot be read as C: it is Rust, or it has line numbers or prose round it.

use program::diagnostic::{Diagnostic, ProblemCode, Span, spliced};
use program::syntax::characters::{is_blank, is_line_end};

use crate::detection::code_in;
use crate::errors::is_among;
use crate::tokens::{self, Kind, Token};

/// What to say in place of the first error of a text with no header, if the fault lies with the text as a whole.
pub fn cause_of(error: &Diagnostic, text: &str) -> Option<Diagnostic> {
    if matches!(error.code, ProblemCode::TooLarge | ProblemCode::BadRequest) {
        return None;
    }
    let code = code_in(text);
    let tokens = tokens::read(&text[..code.end], code.start, false).ok()?;
    rust(&tokens).or_else(|| line_numbers(text, code)).or_else(|| prose(text, &tokens, error))
}

fn rust(tokens: &[Token]) -> Option<Diagnostic> {
    let sign = tokens.windows(3).find(|next| match (next[0].text, next[1].text, next[2].text) {
        ("use", "std" | "core" | "loom", "::") | ("let", "mut", _) => true,
        ("fn", _, "(") => next[1].kind == Kind::Word && !tokens.iter().any(|token| token.kind == Kind::Directive),
        _ => false,
    })?;
    let span = sign[0].span.to(sign[1].span);
    Some(
        Diagnostic::new(ProblemCode::Unsupported, span, "this is Rust, which litflow does not read")
            .with_hint("write it in C or C++, whose memory orders are the same, or paste the compiler's listing"),
    )
}

/// As an editor, a forum or a compiler prints them: `12`, `12:`, `12.` or `12 |`, before a line or above it.
fn line_numbers(text: &str, code: Span) -> Option<Diagnostic> {
    let mut numbers: Vec<Span> = Vec::new();
    let mut last_value = None;
    let mut unnumbered = 0;
    let mut start = code.start;
    for line in text[code.start..code.end].split_inclusive(is_line_end) {
        let indented = line.trim_start_matches(is_blank);
        let after = indented.trim_start_matches(|c: char| c.is_ascii_digit());
        let value = indented[..indented.len() - after.len()].parse::<u32>().ok();
        if value.is_some() && last_value.is_none_or(|last: u32| value == last.checked_add(1)) {
            let rest = after.trim_start_matches(' ').strip_prefix([':', '.', '|']).unwrap_or(after);
            let rest = rest.strip_prefix([' ', '\t']).unwrap_or(rest);
            numbers.push(Span::new(start, start + line.len() - rest.len()));
            last_value = value;
        } else if !indented.is_empty() {
            unnumbered += 1;
        }
        start += line.len();
    }
    if numbers.len() < unnumbered.max(2) {
        return None;
    }
    let stripped = spliced(text, code, numbers.iter().map(|&number| (number, "")));
    Some(
        Diagnostic::new(ProblemCode::Syntax, numbers[0], "the code has line numbers in front of it")
            .with_hint("remove them")
            .with_fix("Remove the line numbers", code, stripped),
    )
}

fn prose(text: &str, tokens: &[Token], error: &Diagnostic) -> Option<Diagnostic> {
    let is_same_line = |a: &Token, b: &Token| !text[a.span.end..b.span.start].contains(is_line_end);
    let mut lines: Vec<Span> = Vec::new();
    let mut open = 0_usize;
    for line in tokens.chunk_by(is_same_line) {
        if open == 0 && is_prose(line) {
            lines.push(line[0].span.to(line[line.len() - 1].span));
            continue;
        }
        for token in line {
            match token.text {
                "{" => open += 1,
                "}" => open = open.saturating_sub(1),
                _ => {}
            }
        }
    }
    let first = *lines.first().filter(|first| first.start <= error.span.end)?;
    let whole = first.to(*lines.last()?);
    let commented = spliced(text, whole, lines.iter().map(|line| (Span::at(line.start), "// ")));
    Some(
        Diagnostic::new(ProblemCode::Syntax, first, "this line is prose, and not code")
            .with_hint("remove the words round the code, or make comments of them")
            .with_fix("Make comments of the prose", whole, commented),
    )
}

/// It has three plain words in a row, or is a word or two and a colon or a full stop.
fn is_prose(line: &[Token]) -> bool {
    const KEYWORDS: &str = "static extern inline const constexpr volatile unsigned signed char short int long void bool \
        struct class union enum typedef using namespace template typename auto noexcept final public private";
    let is_plain = |token: &Token| {
        let is_word = token.kind == Kind::Word && token.text.chars().skip(1).all(char::is_lowercase);
        is_word && !is_among(token.text, KEYWORDS)
    };
    let line = &line[..line.len() - line.iter().rev().take_while(|token| token.kind == Kind::End).count()];
    match line {
        [] | [Token { kind: Kind::Directive, .. }, ..] | [.., Token { text: ";" | "{" | "}", .. }] => false,
        _ if line.windows(3).any(|words| words.iter().all(is_plain)) => true,
        [words @ .., last] => is_among(last.text, ": . ! ?") && !words.is_empty() && words.iter().all(is_plain),
    }
}

#[cfg(test)]
mod tests {
    use program::diagnostic::{Diagnostic, ProblemCode, Span, spliced};

    /// The message, and the text after the fix, if the first error is at `at`.
    fn advice(text: &str, at: usize) -> Option<(String, String)> {
        let cause = super::cause_of(&Diagnostic::new(ProblemCode::Syntax, Span::at(at), ""), text)?;
        let fixes = cause.fixes.iter().map(|fix| (fix.span, &fix.replacement));
        Some((cause.message.as_str().into(), spliced(text, Span::new(0, text.len()), fixes)))
    }

    #[test]
    fn what_stands_round_code_is_named_and_removed() {
        let code = "#include <atomic>\nvoid f() {\n  x = 1;\n}\n";
        for separator in [" ", ": ", ".\t", " | "] {
            let numbered: String = code.lines().zip(8..).map(|(line, n)| format!("{n:3}{separator}{line}\n")).collect();
            assert_eq!(advice(&numbered, 0), Some(("the code has line numbers in front of it".into(), code.into())));
        }
        let asked = format!("Here's what I have so far:\n{code}Why can it fail?\nThanks!");
        let mended = format!("// Here's what I have so far:\n{code}// Why can it fail?\n// Thanks!");
        assert_eq!(advice(&asked, 0), Some(("this line is prose, and not code".into(), mended)));
        assert_eq!(advice(&format!("{code}Why can it fail?"), 3), None);
        assert_eq!(advice("static unsigned long\nf(void) {\n  it is wrong\n}\nint a[] = {\n1,\n2 };", 99), None);
        assert!(advice("static X: AtomicU32 = AtomicU32::new(0);\nfn main() {}", 0).unwrap().0.contains("Rust"));
    }
}
