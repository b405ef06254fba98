//! The `Hash=` of a log, by which herd7's tools tell the versions of a test apart.
//!
//! It is the MD5 of three MD5s: of the initial state, the code and the names that a state shows, each in the spelling
//! that herd7 prints. So it reads tokens alone, and gives an answer for a test that litflow cannot run, too.

mod spelling;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::Range;

use program::limits;

use super::architecture::Architecture;
use super::comments::Comments;
use super::condition::starts_ending;
use super::cursor::{Cursor, Kind, Token};
use super::init::thread_number;
use super::listing::Listing;
use super::reader::Reader;
use super::test::{Ending, Header, Mention};
use super::{header, wrapping};

pub struct Identity {
    pub name: String,
    /// Absent if the test is too malformed to have one.
    pub hash: Option<String>,
}

/// `None` unless `text` has the header of a `.litmus` test.
pub fn identify(text: &str) -> Option<Identity> {
    if text.len() > limits::FILE_BYTES || !wrapping::looks_like_litmus(text) {
        return None;
    }
    let unwrapped = wrapping::unwrap(text).ok()?;
    let (header, start) = header::read(&unwrapped.text).ok()?;
    let mut comments = Comments::new(&unwrapped.text);
    let rest = comments.find_in_init(start);
    let hash = Listing::at(&unwrapped.text, rest, header.architecture).ok().and_then(|listing| {
        comments.find_from(listing.as_ref().map_or(rest, |listing| listing.end));
        let plain = wrapping::blanked(&unwrapped.text, &comments.spans);
        hash(&header, Cursor::new(&plain, start), listing.as_ref(), None)
    });
    Some(Identity { name: header.name.to_owned(), hash: hash.or(header.hash.map(Into::into)) })
}

/// The cursor is at the initial state. The `ending` is read here, unless the caller has it already.
pub(super) fn hash(
    header: &Header,
    mut cursor: Cursor,
    listing: Option<&Listing>,
    ending: Option<&Ending>,
) -> Option<String> {
    if let Some(stated) = header.hash {
        return Some(stated.into());
    }
    let init = initial_state(&mut cursor)?;
    let code = match listing {
        Some(listing) => {
            let code = cursor.source.get(cursor.read_so_far()..listing.end)?;
            cursor = Cursor::new(cursor.source, listing.end);
            code.split_whitespace().collect::<Vec<_>>().join(" ")
        }
        None => table(&columns(&mut cursor), header.architecture),
    };
    let names = match ending {
        Some(ending) => shown_names(ending, cursor.source),
        None => shown_names(&Reader::new(cursor, header.architecture).ending().ok()?, cursor.source),
    };
    let parts = [init, code, names].map(|part| md5::compute(part).0);
    Some(format!("{:032x}", u128::from_be_bytes(md5::compute(parts.as_flattened()).0)))
}

/// In herd7's order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Name<'t> {
    Register(u32, &'t str),
    Symbolic(&'t str),
    Location(&'t str),
    Cell(&'t str, u64),
}

impl<'t> Name<'t> {
    /// The name that ends `tokens`, and what stands before it.
    fn ending<'a>(tokens: &'a [Token<'t>]) -> Option<(&'a [Token<'t>], Self)> {
        Some(match tokens {
            [rest @ .., name, Token { text: "[", .. }, index @ Token { kind: Kind::Number, .. }, _] => {
                (rest, Name::Cell(name.text, index.text.parse().ok()?))
            }
            [rest @ .., Token { text: "[", .. }, name, Token { text: "]", .. }] => (rest, Name::Location(name.text)),
            [rest @ .., thread, Token { text: ":", .. }, name]
            | [rest @ .., thread, Token { text: ":", .. }, Token { text: "%", .. }, name] => {
                (rest, Name::Register(thread_number(*thread)?, name.text))
            }
            [rest @ .., Token { text: "%", .. }, name] => (rest, Name::Symbolic(name.text)),
            [rest @ .., name] => (rest, Name::Location(name.text)),
            [] => return None,
        })
    }

    fn spell(&self, text: &mut String) {
        let _ = match self {
            Name::Register(thread, name) => write!(text, "{thread}:{name}"),
            Name::Symbolic(name) | Name::Location(name) => text.write_str(name),
            Name::Cell(name, index) => write!(text, "{name}[{index}]"),
        };
    }
}

fn initial_state(cursor: &mut Cursor) -> Option<String> {
    let (mut entries, mut tokens, mut depth) = (Vec::with_capacity(16), Vec::with_capacity(8), 1);
    cursor.advance();
    while depth > 0 {
        if cursor.at_end() || entries.len() > limits::NAMES {
            return None;
        }
        let token = cursor.advance();
        depth += i32::from(token.text == "{") - i32::from(token.text == "}");
        if depth > 0 && token.text != ";" {
            tokens.push(token);
        } else if !tokens.is_empty() {
            entries.push(entry(&tokens)?);
            tokens.clear();
        }
    }
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    entries.dedup_by(|a, b| a.0 == b.0);
    Some(entries.into_iter().map(|entry| entry.1).collect::<Vec<_>>().join("; "))
}

fn entry<'t>(tokens: &[Token<'t>]) -> Option<(Name<'t>, String)> {
    let mut sides = tokens.splitn(2, |token| token.text == "=");
    let (stated, name) = Name::ending(sides.next()?)?;
    let mut text = String::with_capacity(16);
    text.extend(stated.iter().flat_map(|it| [it.text, if it.text == "*" { "" } else { " " }]));
    name.spell(&mut text);
    if let Name::Cell(array, _) = name {
        return Some((Name::Location(array), text));
    }
    let value = sides.next().into_iter().flatten().map(|token| token.text);
    let value: String = value.filter(|text| !matches!(*text, "&" | "ATOMIC_INIT" | "(" | ")" | "]")).collect();
    let value = value.strip_suffix("[0").unwrap_or(&value).replace('[', "+");
    text.extend(["=", if value.is_empty() { "0" } else { &value }]);
    Some((name, text))
}

enum Line<'t> {
    Label(&'t str),
    /// Its place among all the tokens.
    Instruction(Range<usize>),
}

fn columns<'t>(cursor: &mut Cursor<'t>) -> (Vec<Vec<Line<'t>>>, Vec<Token<'t>>) {
    let (mut columns, mut all) = (vec![Vec::new()], Vec::with_capacity(256));
    cursor.eat(";");
    while !cursor.at_end() && !cursor.eat(";") {
        columns.extend((cursor.advance().text == "|" && columns.len() < limits::THREADS).then(Vec::new));
    }
    let (mut column, mut tokens) = (0, Vec::<Token>::new());
    loop {
        let is_operand = !tokens.is_empty() && (cursor.at("(") || cursor.at("!") || cursor.previous == ",");
        let ends = cursor.at_end() || !is_operand && starts_ending(*cursor);
        let after_prefix = matches!(tokens[..], [only] if only.text.eq_ignore_ascii_case("lock"));
        let line = match (cursor.token.text, &tokens[..]) {
            (":", [label]) => Some(Line::Label(label.text)),
            (";", _) if after_prefix => None,
            (text, [_, ..]) if ends || text == "|" || text == ";" => {
                Some(Line::Instruction(all.len()..all.len() + tokens.len()))
            }
            ("|" | ";", _) => None,
            _ => {
                tokens.push(cursor.token);
                None
            }
        };
        if let Some(line) = line {
            all.append(&mut tokens);
            columns.get_mut(column).into_iter().zip([line]).for_each(|(column, line)| column.push(line));
        }
        if ends {
            return (columns, all);
        }
        match cursor.advance().text {
            "|" => column += 1,
            ";" if !after_prefix => column = 0,
            _ => {}
        }
    }
}

/// With no empty cell above a full one, and with labels numbered in the order of their names.
fn table((columns, tokens): &(Vec<Vec<Line>>, Vec<Token>), architecture: Architecture) -> String {
    let labels =
        columns.iter().flatten().filter_map(|line| if let Line::Label(name) = line { Some(*name) } else { None });
    let labels: Vec<&str> = labels.collect::<BTreeSet<_>>().into_iter().collect();
    let label = |name: &str| labels.binary_search(&name).ok().map(|number| format!("L{number:02}"));
    let spelled = |line: &Line| match line {
        Line::Label(name) => label(name).unwrap_or_default() + ":",
        Line::Instruction(range) => spelling::instruction(architecture, &tokens[range.clone()], &label),
    };
    let columns: Vec<Vec<String>> = columns.iter().map(|column| column.iter().map(spelled).collect()).collect();
    // No instruction of herd7's is wider, and one long cell must not cost its length in every row.
    let width = |column: &Vec<String>| column.iter().map(String::len).max().unwrap_or(0).min(limits::NAME_BYTES);
    let widths: Vec<usize> = columns.iter().map(width).collect();
    let (mut text, blanks) = (String::with_capacity(512), " ".repeat(widths.iter().max().map_or(0, |most| most + 1)));
    for row in 0..columns.iter().map(Vec::len).max().unwrap_or(0).min(limits::STATEMENTS) {
        for (index, (column, width)) in columns.iter().zip(&widths).enumerate() {
            let cell = column.get(row).map_or("", String::as_str);
            text.extend([if index == 0 { " " } else { "| " }, cell]);
            text += &blanks[..=width.saturating_sub(cell.len())];
        }
        text += ";\n";
    }
    text
}

/// Those of `locations` and the claim, but not of the filter.
fn shown_names(ending: &Ending, source: &str) -> String {
    // A claim that lists whole states repeats a few names many times, and each spelling is read once.
    let mut spellings = BTreeSet::new();
    let mut note = |mention: &Mention| _ = spellings.insert(&source[mention.span.start..mention.span.end]);
    ending.locations.iter().flatten().for_each(&mut note);
    ending.claim.0.for_each_register(note);
    let name = |written| {
        let mut cursor = Cursor::new(written, 0);
        let tokens: Vec<Token> = std::iter::from_fn(|| (!cursor.at_end()).then(|| cursor.advance())).collect();
        Name::ending(&tokens).map(|(_, name)| name)
    };
    let names: BTreeSet<Name> = spellings.into_iter().filter_map(name).collect();
    let mut text = String::new();
    for name in names {
        text += if text.is_empty() { "" } else { "; " };
        name.spell(&mut text);
    }
    text
}
