//! Reads the rules in `grammar/`, from which programs are made.
//!
//! A rule is `KIND TAGS: TEXT`, and its text goes on in the indented lines below. `KIND TAGS = ONE | ANOTHER` is short for
//! several rules. In a text:
//!
//! - `$kind` is a hole for a rule of that kind. With a digit, as in `$type1`, each use in the rule gets the same text.
//! - `@name` is a name of this use of the rule alone.
//! - A line that starts with `^` goes to file scope, before the function that the rest is in.
//!
//! No rule needs to know what is in scope. Wherever a hole is, `a`, `b`, `c` and `d` are integer variables that have
//! been written, `v` is an array of four integers or a pointer to one, `p` points to an integer, and `s` is a structure
//! with members `a`, `b` and `v`. They are globals, which any rule may hide. GCC says which one a name means.
//!
//! | tag | meaning |
//! |---|---|
//! | `c`, `c++` | it is for that language only |
//! | `loop` | its holes are in a loop, or in a function that is called in many ways |
//! | `once` | it is never in a loop, as it allocates or starts a thread |
//! | `abstract` | a processor's model may refuse it, so it is only for the interpreter |
//! | `often` | it is chosen four times as often |

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

pub struct Rule {
    pub kind: String,
    /// Its file and line.
    pub place: String,
    tags: Vec<String>,
    /// The kind of each hole.
    pub holes: Vec<String>,
    pub at_file_scope: Vec<Piece>,
    pub in_place: Vec<Piece>,
}

pub enum Piece {
    Text(String),
    Hole(usize),
    OwnName(String),
}

/// The rules of each kind.
pub static RULES: LazyLock<BTreeMap<String, Vec<Rule>>> = LazyLock::new(|| {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("grammar")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let mut rules: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for file in files {
        for rule in rules_in(&fs::read_to_string(&file).unwrap(), &file.file_name().unwrap().to_string_lossy()) {
            rules.entry(rule.kind.clone()).or_default().push(rule);
        }
    }
    rules
});

fn rules_in(text: &str, file: &str) -> Vec<Rule> {
    let lines: Vec<_> = text.lines().zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with('#')).collect();
    let mut rules = Vec::new();
    for group in lines.chunk_by(|_, (next, _)| next.starts_with(' ')) {
        let (first, number) = group[0];
        let place = format!("{file}:{number}");
        let (head, rest) = first.split_at(first.find([':', '=']).unwrap_or_else(|| panic!("{place} is no rule")));
        let mut lines = vec![rest[1..].trim()];
        lines.extend(group[1..].iter().map(|(line, _)| line.trim()));
        if rest.starts_with('=') {
            rules.extend(lines.join(" ").split(" | ").map(|text| Rule::new(head, &[text], &place)));
        } else {
            rules.push(Rule::new(head, &lines, &place));
        }
    }
    rules
}

impl Rule {
    fn new(head: &str, lines: &[&str], place: &str) -> Self {
        let mut tags: Vec<String> = head.split_whitespace().map(String::from).collect();
        let kind = tags.remove(0);
        let (outer, inner): (Vec<&str>, Vec<&str>) = lines.iter().partition(|line| line.starts_with("^ "));
        let outer: String = outer.iter().map(|line| format!("{}\n", &line[2..])).collect();
        let mut holes = Vec::new();
        let at_file_scope = pieces(&outer, &mut holes);
        let in_place = pieces(inner.join("\n").trim(), &mut holes);
        let holes = holes.iter().map(|hole| hole.trim_end_matches(|c: char| c.is_ascii_digit()).into()).collect();
        Self { kind, place: place.into(), tags, holes, at_file_scope, in_place }
    }

    pub fn has(&self, tag: &str) -> bool {
        self.tags.iter().any(|own| own == tag)
    }
}

fn pieces(mut text: &str, holes: &mut Vec<String>) -> Vec<Piece> {
    let mut pieces = Vec::new();
    while let Some(at) = text.find(['$', '@']) {
        pieces.push(Piece::Text(text[..at].into()));
        let after = &text[at + 1..];
        let (word, rest) = after.split_at(after.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(after.len()));
        let is_shared = word.ends_with(|c: char| c.is_ascii_digit());
        if text[at..].starts_with('@') {
            pieces.push(Piece::OwnName(word.into()));
        } else if let Some(earlier) = holes.iter().position(|hole| is_shared && hole == word) {
            pieces.push(Piece::Hole(earlier));
        } else {
            pieces.push(Piece::Hole(holes.len()));
            holes.push(word.into());
        }
        text = rest;
    }
    pieces.push(Piece::Text(text.into()));
    pieces
}
