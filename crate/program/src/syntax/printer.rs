//! From a syntax tree to `.litflow` text that reads back as the same tree.

use std::fmt::{Display, Write};

use crate::language::{BinaryOp, Expr, Fence, UnaryOp, Width};

use super::ast::{
    Array, Assertion, Block, Declaration, File, Item, Label, Link, Member, Mention, Part, Quantifier, Record,
    Statement, StatementKind, split_cell_name,
};

const LINE_WIDTH: usize = 100;

/// Writing to a `String` cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{ let _ = write!($out, $($format)*); }};
}

pub fn print(file: &File) -> String {
    let mut out = String::new();
    comments(&mut out, &file.heading);
    // A `.litmus` name may hold what starts a comment here. The second pass is for runs of three or more.
    file.name.iter().for_each(|name| put!(out, "name {}\n", name.replace("//", "/ /").replace("//", "/ /")));
    file.model.iter().for_each(|model| put!(out, "model {model}\n"));
    let mut declarations: Vec<String> = file.arrays.iter().map(show_array).collect();
    declarations.extend(file.records.iter().flat_map(show_record));
    declarations.extend(file.init.iter().map(show_declaration));
    if !declarations.is_empty() {
        put!(out, "\ninit {{ {} }}\n", wrapped(declarations.into_iter(), "", 7));
    }
    for thread in &file.threads {
        out.push_str(if out.is_empty() { "" } else { "\n" });
        comments(&mut out, &thread.heading);
        put!(out, "thread {} ", thread.number);
        block(&mut out, &thread.body, 0);
        out.push('\n');
    }
    file.postcondition.iter().for_each(|postcondition| put!(out, "\n{}\n", show_assertion(postcondition, 0)));
    let mut ending = String::new();
    comments(&mut ending, &file.footing);
    if let Some(locations) = &file.locations {
        put!(ending, "locations [{}]\n", wrapped(locations.iter().map(ToString::to_string), ";", 11));
    }
    file.filter.iter().for_each(|(filter, _)| put!(ending, "filter ({})\n", show_condition(filter, false)));
    if let Some(claim) = &file.claim {
        put!(ending, "{} ({})\n", claim.quantifier.keyword(), show_condition(&claim.condition, false));
    }
    if ending.is_empty() { out } else { format!("{out}\n{ending}") }
}

fn show_width(width: Option<Width>) -> String {
    width.map(|width| format!("{} ", width.name())).unwrap_or_default()
}

fn show_array(Array { name, length, step, width }: &Array) -> String {
    let step = if *step == 1 { String::new() } else { format!(" step {step}") };
    format!("{}{name}[{length}]{step};", show_width(*width))
}

/// In pieces, between which a line may break.
fn show_record(Record { name, members }: &Record) -> Vec<String> {
    let mut pieces = vec![format!("{name} {{")];
    for (index, Member { offset, width, name }) in members.iter().enumerate() {
        let end = if index + 1 == members.len() { " };" } else { "," };
        pieces.push(format!("{offset}: {} {name}{end}", width.name()));
    }
    pieces
}

fn show_declaration(Declaration { name, width, value }: &Declaration) -> String {
    let width = show_width(*width);
    match value {
        Some(value) => format!("{width}{name} = {value};"),
        // Bare, it would declare an array.
        None if split_cell_name(&name.text).is_some() => {
            format!("{width}{}`{}`;", name.thread.map(|it| format!("{it}:")).unwrap_or_default(), name.text)
        }
        None => format!("{width}{name};"),
    }
}

impl Quantifier {
    pub fn keyword(self) -> &'static str {
        match self {
            Quantifier::Exists => "exists",
            Quantifier::NotExists => "~exists",
            Quantifier::Forall => "forall",
        }
    }
}

fn comments(out: &mut String, comments: &[String]) {
    comments.iter().for_each(|text| put!(out, "{}\n", comment(text)));
}

/// A line end in the text would turn the rest into code.
fn comment(text: &str) -> String {
    let text = text.replace(|c: char| (c.is_control() && c != '\t') || matches!(c, '\u{2028}' | '\u{2029}'), " ");
    let text = text.trim_end();
    let space = if text.is_empty() || text.starts_with([' ', '/', '\t']) { "" } else { " " };
    format!("//{space}{text}")
}

/// Joins the pieces, and starts a new line at `indent` where one would run past the margin.
fn wrapped(pieces: impl Iterator<Item = String>, separator: &str, indent: usize) -> String {
    let (mut out, mut column) = (String::new(), indent);
    for piece in pieces {
        if !out.is_empty() {
            let fits = column + piece.len() + 2 <= LINE_WIDTH;
            put!(out, "{separator}{}", if fits { " ".into() } else { format!("\n{:indent$}", "") });
            column = if fits { column + separator.len() + 1 } else { indent };
        }
        column += piece.len();
        out.push_str(&piece);
    }
    out
}

fn block(out: &mut String, items: &Block, indent: usize) {
    out.push_str("{\n");
    let inner = indent + 2;
    let line_break = format!("\n{:inner$}", "");
    for item in items {
        put!(out, "{:inner$}", "");
        match item {
            Item::Comments(lines) => {
                for (index, text) in lines.iter().enumerate() {
                    put!(out, "{}{}", if index == 0 { "" } else { &line_break }, comment(text));
                }
            }
            Item::Assertion(assertion) => out.push_str(&show_assertion(assertion, inner)),
            Item::Statement(it) => statement(out, it, inner),
        }
        out.push('\n');
    }
    put!(out, "{:indent$}}}", "");
}

fn statement(out: &mut String, it: &Statement, indent: usize) {
    match &it.kind {
        StatementKind::Skip => out.push_str("skip;"),
        StatementKind::Op(op) => put!(out, "{op};"),
        StatementKind::Assert(test) => put!(out, "assert {test};"),
        StatementKind::Label(name) => put!(out, "{name}:"),
        StatementKind::Goto { test: None, label } => put!(out, "goto {label};"),
        StatementKind::Goto { test: Some(test), label } => put!(out, "if {test} goto {label};"),
        StatementKind::While { test, body, closing_test: Some(_) } => {
            out.push_str("do ");
            block(out, body, indent);
            put!(out, " while {test};");
        }
        StatementKind::While { test, body, closing_test: None } => {
            put!(out, "while {test} ");
            block(out, body, indent);
        }
        StatementKind::If { test, then, otherwise } => {
            put!(out, "if {test} ");
            block(out, then, indent);
            out.push_str(if otherwise.is_some() { " else " } else { "" });
            match otherwise.as_ref().map(|otherwise| (otherwise, otherwise.as_slice())) {
                Some((
                    _,
                    [Item::Statement(next @ Statement { kind: StatementKind::If { .. }, comment: None, .. })],
                )) => {
                    statement(out, next, indent);
                }
                Some((otherwise, _)) => block(out, otherwise, indent),
                None => {}
            }
        }
        StatementKind::Choice(alternatives) => {
            for (index, alternative) in alternatives.iter().enumerate() {
                out.push_str(if index == 0 { "" } else { " + " });
                block(out, &alternative.body, indent);
                out.push_str(if alternative.repeated { "*" } else { "" });
            }
        }
    }
    it.comment.iter().for_each(|text| put!(out, "  {}", comment(text)));
}

/// With its brackets. `indent` is the column of the `[`.
pub fn show_assertion(assertion: &Assertion, indent: usize) -> String {
    match &assertion.parts {
        None => "[?]".into(),
        Some(parts) => format!("[ {} ]", wrapped(parts.iter().map(show_part), ",", indent + 2)),
    }
}

pub fn show_part(part: &Part) -> String {
    let Part::Chain { first, links } = part else { return "..".into() };
    let mut out = show_mention(first);
    for (Link { flows, restricted }, mention) in links {
        let locations: Vec<String> = restricted.iter().map(ToString::to_string).collect();
        let set = if locations.is_empty() { String::new() } else { format!("-{{{}}}", locations.join(",")) };
        put!(out, " {set}{} {}", if *flows { "->>" } else { "-" }, show_mention(mention));
    }
    out
}

fn show_mention(Mention { name, label, .. }: &Mention) -> String {
    let pieces: Vec<String> = name.iter().map(ToString::to_string).chain(label.iter().map(show_label)).collect();
    pieces.join(": ")
}

pub fn show_label(label: &Label) -> String {
    match label {
        Label::Ini => "ini".into(),
        Label::Read { writer, location, value } => format!("rd_{writer}({location},{value})"),
        Label::Fulfill { thread, location, value } => format!("ff_{thread}({location},{value})"),
        Label::Bar { register, of } => format!("bar({register},{of})"),
        Label::Test { thread, test } => format!("tst_{thread}({test})"),
        Label::Fence { thread, fence } => match *fence {
            Fence::FULL => format!("fnc_{thread}"),
            Fence::Order { before, after } => format!("fnc_{thread}({},{})", before.name(), after.name()),
            Fence::Tso => format!("fnc_{thread}(tso)"),
            Fence::Fetch => format!("fnc_{thread}(i)"),
            Fence::Isb => format!("fnc_{thread}(isb)"),
        },
    }
}

/// `a = 1 /\ b = 0`; for herd7's log, `a=1 /\ b=0`.
pub fn show_condition<R: Display, L: Display>(condition: &Expr<R, L>, for_log: bool) -> String {
    let mut out = String::new();
    write_condition(&mut out, condition, 0, for_log);
    out
}

fn write_condition<R: Display, L: Display>(out: &mut String, condition: &Expr<R, L>, context: u8, for_log: bool) {
    match condition {
        Expr::Int(truth @ (0 | 1)) if context <= BinaryOp::And.precedence() => put!(out, "{}", *truth == 1),
        Expr::Unary(UnaryOp::Not, operand) => {
            let inside_arithmetic = context > BinaryOp::And.precedence();
            put!(out, "{}{}(", if inside_arithmetic { "(" } else { "" }, if for_log { "not " } else { "~" });
            write_condition(out, operand, 0, for_log);
            out.push_str(if inside_arithmetic { "))" } else { ")" });
        }
        Expr::Binary(op, ..) if op.precedence() < context => {
            out.push('(');
            write_condition(out, condition, 0, for_log);
            out.push(')');
        }
        Expr::Binary(op, left, right) => {
            let [left_context, right_context] = op.operand_precedences();
            write_condition(out, left, left_context, for_log);
            match op {
                BinaryOp::And => out.push_str(" /\\ "),
                BinaryOp::Or => out.push_str(" \\/ "),
                _ if for_log => out.push_str(op.symbol()),
                _ => put!(out, " {} ", op.symbol()),
            }
            let associative = matches!(op, BinaryOp::And | BinaryOp::Or);
            write_condition(out, right, if associative { left_context } else { right_context }, for_log);
        }
        Expr::AddressOf(location) if for_log => put!(out, "{location}"),
        other => put!(out, "{other}"),
    }
}
