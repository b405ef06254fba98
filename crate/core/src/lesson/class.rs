//! What a class hands in: programs, links, and a form's export with a link on each line.

use std::ops::Range;

use itertools::Itertools;

/// One student's answer, not yet read.
#[derive(Clone, Debug, PartialEq)]
pub struct Submission {
    pub name: String,
    pub work: Work,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Work {
    Text(String),
    Link(String),
    /// There is nothing to grade, for this reason.
    Missing(String),
}

const TABLE_EXTENSIONS: [&str; 2] = ["csv", "tsv"];
const DELIMITERS: [char; 3] = [',', ';', '\t'];
const SCHEMES: [&str; 3] = ["https://", "http://", "file://"];
/// What starts a link's fragment. Mail programs that wrap a link in their own escape the `#`.
const FRAGMENT_MARKS: [&str; 2] = ["#", "%23"];
/// A fragment with no `#` is longer than this, and a version such as `v1.2` is not.
const SHORTEST_BARE_FRAGMENT: usize = 20;

/// The answers in one text. There is at least one.
pub fn submissions(name: &str, text: &str) -> Vec<Submission> {
    let only = |work| vec![Submission { name: name.into(), work }];
    let extension = name.rsplit('.').next().unwrap_or_default();
    let is_table = TABLE_EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension));
    if text.contains('\0') && links_in(text).is_empty() {
        return only(Work::Missing("It is not a text file; a workbook must be saved as CSV.".into()));
    }
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    if text.trim().is_empty() {
        return only(Work::Missing("It is empty.".into()));
    }
    if !is_table && !text.lines().any(has_link_outside_comment) {
        return only(Work::Text(text));
    }
    let mut rows = Vec::new();
    read_rows(&text, delimiter(&text), 1, &mut rows);
    let is_alone = rows.len() == 1;
    let mut submissions = Vec::new();
    for row in rows {
        let fallback = if is_alone { name.into() } else { format!("{name}, line {}", row.line) };
        submissions.extend(row.submissions(fallback));
    }
    if submissions.is_empty() { only(Work::Missing("It is empty.".into())) } else { submissions }
}

fn has_link_outside_comment(line: &str) -> bool {
    links_in(line).first().is_some_and(|link| !line[..link.whole.start].replace("://", "").contains("//"))
}

struct Row {
    line: usize,
    /// What its cells say beside the links.
    words: Vec<String>,
    fragments: Vec<String>,
}

impl Row {
    fn of(cells: &csv::StringRecord, line: usize) -> Self {
        let mut row = Row { line, words: Vec::new(), fragments: Vec::new() };
        for cell in cells {
            let mut rest = String::new();
            let mut at = 0;
            for link in links_in(cell) {
                rest += &cell[at..link.whole.start];
                rest.push(' ');
                at = link.whole.end;
                row.fragments.push(cell[link.fragment].into());
            }
            rest += &cell[at..];
            let words = rest.replace("( )", " ").split_whitespace().join(" ");
            // What stood round a link, or led up to it, is no part of a name.
            let words = if at > 0 { words.trim_end_matches(|c: char| " :-–,;|.\"'<>".contains(c)) } else { &words };
            if !words.is_empty() {
                row.words.push(words.into());
            }
        }
        row
    }

    /// One for each link, so that none is passed over.
    fn submissions(self, fallback_name: String) -> Vec<Submission> {
        let name = if self.words.is_empty() { fallback_name } else { self.words.join(", ") };
        let fragments: Vec<String> = self.fragments.into_iter().unique().collect();
        let count = fragments.len();
        if count == 0 {
            return vec![Submission { name, work: Work::Missing("This line has no link.".into()) }];
        }
        let submission = |(index, fragment)| Submission {
            name: if count == 1 { name.clone() } else { format!("{name} (link {} of {count})", index + 1) },
            work: Work::Link(fragment),
        };
        fragments.into_iter().enumerate().map(submission).collect()
    }
}

/// Those that are not blank.
fn read_rows(text: &str, delimiter: char, first_line: usize, rows: &mut Vec<Row>) {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter as u8);
    let mut reader = builder.from_reader(text.as_bytes());
    let mut cells = csv::StringRecord::new();
    let (mut start, mut next_line) = (0, first_line);
    // Text in memory with rows of any length has no error to give.
    while let Ok(true) = reader.read_record(&mut cells) {
        let end = reader.position().byte() as usize;
        let with_blank_lines = &text[start..end];
        let written = with_blank_lines.trim_start_matches('\n');
        let line = next_line + with_blank_lines.len() - written.len();
        start = end;
        next_line = line + written.matches('\n').count();

        // A quote that is left open takes in the rows below it, which have links of their own.
        let is_unclosed = written.matches('"').count() % 2 == 1;
        let has_link = |text: &&str| !links_in(text).is_empty();
        let has_taken_in_a_link = cells.iter().filter(|cell| cell.contains('\n')).any(|cell| has_link(&cell))
            && written.lines().filter(has_link).count() > 1;
        if written.lines().nth(1).is_some() && (is_unclosed || has_taken_in_a_link) {
            for (offset, own_line) in written.lines().enumerate() {
                read_rows(own_line, delimiter, line + offset, rows);
            }
            continue;
        }
        let row = Row::of(&cells, line);
        if !row.words.is_empty() || !row.fragments.is_empty() {
            rows.push(row);
        }
    }
}

/// The one that stands beside the most links. A name or a remark may hold any of the others.
fn delimiter(text: &str) -> char {
    let links = links_in(text);
    let beside = |delimiter: char| {
        let is_beside = |link: &&Link| {
            text[..link.whole.start].trim_end_matches([' ', '"']).ends_with(delimiter)
                || text[link.whole.end..].trim_start_matches([' ', '"']).starts_with(delimiter)
        };
        links.iter().filter(is_beside).count()
    };
    DELIMITERS.into_iter().rev().max_by_key(|&delimiter| beside(delimiter)).unwrap_or(',')
}

struct Link {
    whole: Range<usize>,
    /// From its version on.
    fragment: Range<usize>,
}

fn links_in(text: &str) -> Vec<Link> {
    let is_in_body = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    let ends_link = |c: char| c.is_whitespace() || DELIMITERS.contains(&c) || "\"<>|".contains(c);
    let mut links: Vec<Link> = Vec::new();
    for (start, _) in text.match_indices('v') {
        let free_from = links.last().map_or(0, |previous| previous.whole.end);
        let after_version = text[start + 1..].trim_start_matches(|c: char| c.is_ascii_digit());
        let has_version = after_version.len() < text.len() - start - 1;
        let Some(body) = after_version.strip_prefix('.').filter(|_| has_version && start >= free_from) else {
            continue;
        };
        let end = text.len() - body.trim_start_matches(is_in_body).len();
        let before = &text[free_from..start];
        let is_marked = FRAGMENT_MARKS.iter().any(|mark| before.ends_with(mark));
        let is_bare = before.chars().next_back().is_none_or(ends_link) && end - start >= SHORTEST_BARE_FRAGMENT;
        if !is_marked && !is_bare {
            continue;
        }
        let address = before.rsplit(ends_link).next().unwrap_or_default();
        let scheme = SCHEMES.iter().filter_map(|scheme| address.find(scheme)).min();
        let whole_start = start - address.len() + scheme.unwrap_or(0);
        // The wrapping link's own parameters follow the fragment.
        let tail = if text[end..].starts_with('&') { text[end..].split(ends_link).next() } else { None };
        links.push(Link { whole: whole_start..end + tail.map_or(0, str::len), fragment: start..end });
    }
    links
}
