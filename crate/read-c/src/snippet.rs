//! Advice for statements that come without a function, as books and papers print them.

use program::diagnostic::{Diagnostic, Span};
use program::syntax::characters::{is_blank, is_line_end};

use super::errors::is_among;

use super::tokens::{self, Kind, Token};
use super::typing::Operator;

/// Adds a fix that makes a function of what follows each comment such as `// Thread 1`, and declares its variables.
pub fn with_fix(error: Diagnostic, text: &str, code: Span) -> Diagnostic {
    let Ok(tokens) = tokens::read(&text[..code.end], code.start, false) else { return error };
    let code = Span::new(code.start, tokens[tokens.len() - 1].span.start);
    let mut parts = vec![String::new()];
    for line in text[code.start..code.end].split_inclusive(is_line_end) {
        parts.extend(names_thread(line).then(String::new));
        let (last, indent) = (parts.len() - 1, if parts.len() == 1 || line.trim().is_empty() { "" } else { "  " });
        parts[last] += &format!("{indent}{line}");
    }
    if parts.len() == 1 || error.span.start < code.start + parts[0].len() {
        return error;
    }
    let function = |(number, body): (usize, &String)| format!("void P{number}() {{\n{}\n}}\n\n", body.trim_end());
    let functions: String = parts[1..].iter().enumerate().map(function).collect();
    error.with_fix("Make a function of each thread", code, format!("{}{}{functions}", parts[0], declarations(&tokens)))
}

fn names_thread(line: &str) -> bool {
    let line = line.trim_start_matches(is_blank);
    let Some(comment) = line.strip_prefix("//").or(line.strip_prefix("/*")) else { return false };
    let comment = comment.trim_start_matches([' ', '-', '*']).to_ascii_lowercase();
    let starts = ["thread", "cpu", "core", "producer", "consumer", "writer", "reader"];
    starts.iter().any(|start| comment.starts_with(start))
}

/// For the variables that are set or accessed atomically, and that nothing declares.
fn declarations(tokens: &[Token]) -> String {
    const MOST: usize = 64;
    let (mut seen, mut declarations) = (Vec::new(), String::new());
    for (at, name) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Word) {
        let text = |by: isize| at.checked_add_signed(by).and_then(|at| tokens.get(at)).map_or("", |token| token.text);
        let follows_type = at > 0 && tokens[at - 1].kind == Kind::Word && !is_among(text(-1), "else return do");
        let callee = if text(-1) == "&" && text(-2) == "(" {
            text(-3)
        } else if text(-1) == "(" {
            text(-2)
        } else {
            ""
        };
        let ty = match text(1) {
            _ if seen.len() == MOST || seen.contains(&name.text) => continue,
            _ if follows_type
                || matches!(text(-1), ">" | "*" | ",") && matches!(text(1), "=" | ";" | "," | "{" | "(") =>
            {
                None
            }
            "." if Operator::member_of_atomic(text(2)).is_some() => Some("std::atomic<int>"),
            "," | ")" if callee.starts_with("atomic_") && text(-1) == "&" => Some("atomic_int"),
            "," | ")" if Operator::function(callee).is_some() && !callee.starts_with("atomic_") => Some("int"),
            "=" if !matches!(text(-1), "." | "->") => Some("int"),
            _ => continue,
        };
        seen.push(name.text);
        declarations.extend(ty.map(|ty| format!("{ty} {};\n", name.text)));
    }
    if declarations.is_empty() { declarations } else { declarations + "\n" }
}
