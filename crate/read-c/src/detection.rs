//! Whether a text with no header is C or C++, and which part of it.

use program::diagnostic::Span;
use program::syntax::characters::{is_blank, is_line_end};

use super::errors::is_among;
use super::tokens::{self, Kind, Token};

/// What stands in the first Markdown fence, or else the whole text.
pub fn code_in(text: &str) -> Span {
    let lines = text
        .split_inclusive(is_line_end)
        .scan(0, |next, line| Some((line, Span::new(std::mem::replace(next, *next + line.len()), *next))));
    let mut fences = lines.filter(|(line, _)| line.trim_start_matches(is_blank).starts_with("```")).map(|line| line.1);
    let start = fences.next().map_or(0, |fence| fence.end);
    Span::new(start, fences.next().map_or(text.len(), |fence| fence.start))
}

/// The `lock.c` of a text that starts with `// lock.c:`.
pub fn file_name_in(text: &str) -> Option<&str> {
    let (name, _) = text.strip_prefix("// ")?.split_once(':')?;
    let stem = name.strip_suffix(".c").or(name.strip_suffix(".cpp"))?;
    let is_word = !stem.is_empty() && stem.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    is_word.then_some(name)
}

/// For a text that is no `.litflow` file: whether it includes a header, defines a function, or has a word that only C has.
pub fn looks_like_code(text: &str) -> bool {
    let code = code_in(text);
    let Ok(tokens) = tokens::read(&text[..code.end], code.start, false) else {
        return text.contains("#include");
    };
    let has_thread = |window: &[Token]| window[0].text == "thread" && window[1].kind == Kind::Number;
    let is_c = |at: usize| match &tokens[at..] {
        [Token { text: "#", .. }, Token { text: "include", .. }, Token { text: "<", .. }, ..] => true,
        [hash, word, ..] if hash.kind == Kind::Directive => is_among(word.text, "include define"),
        [word, ..] if word.text.starts_with("memory_order") || is_among(word.text, "READ_ONCE WRITE_ONCE") => true,
        [Token { text: ".", .. }, Token { text: "load" | "store", .. }, Token { text: "(", .. }, ..] => true,
        [Token { text: "fn", .. }, Token { kind: Kind::Word, .. }, Token { text: "(", .. }, ..] => true,
        [Token { text: "std", .. }, Token { text: "::", .. }, ..] => true,
        [name, Token { text: "(", .. }, rest @ ..]
            if name.kind == Kind::Word && !is_among(name.text, "if while thread") =>
        {
            let parameters = rest.iter().take(200).take_while(|token| !matches!(token.text, "(" | ")")).count();
            matches!(&rest[parameters..], [Token { text: ")", .. }, Token { text: "{", .. }, ..])
        }
        _ => false,
    };
    !tokens.windows(2).any(has_thread) && (0..tokens.len()).any(is_c)
}
