//! Reads the log of litmus7, or of herd7: for each test, the final states that were seen.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::source::Source;
use program::syntax::encoding::{has_bad_byte, refuse_bad_bytes, without_bad_bytes};
use rustc_hash::FxHashMap;

use super::load::bad_input;
use super::types::BadInput;

pub struct Log<'t> {
    /// In the order of the log. Runs of one version of a test are joined.
    pub(super) tests: Vec<Logged<'t>>,
    by_name: FxHashMap<&'t str, Vec<usize>>,
}

pub(super) struct Logged<'t> {
    pub name: &'t str,
    pub hash: Option<&'t str>,
    pub states: Vec<Observation<'t>>,
}

pub(super) struct Observation<'t> {
    pub text: &'t str,
    pub count: Option<u128>,
    pub line: u32,
}

/// What a line of a log says.
enum Line<'t> {
    /// It starts the record of the test with this name.
    Test(&'t str),
    StartOfStates,
    /// With how often it was seen.
    State(&'t str, Option<u128>),
    EndOfStates,
    Hash(&'t str),
    Other,
}

/// Where in a log a line stands.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    BeforeFirstTest,
    States,
    RestOfRecord,
}

impl<'t> Line<'t> {
    fn read(text: &'t str, section: Section) -> Self {
        let text = text.trim();
        let mut words = text.split_whitespace();
        let first = words.next().unwrap_or_default();
        let is_kind = |word: &str| ["Allow", "Forbid", "Require"].iter().any(|kind| word.starts_with(kind));
        if first == "Test"
            && let Some(name) = words.next()
            && words.next().is_none_or(is_kind)
        {
            return Line::Test(name.strip_suffix(".litmus").unwrap_or(name));
        }
        if section == Section::BeforeFirstTest {
            return Line::Other;
        }
        if let Some((count, state)) = counted(text) {
            return Line::State(state, Some(count));
        }
        if let Some(hash) = text.strip_prefix("Hash=") {
            return Line::Hash(hash.trim());
        }
        match first {
            "Histogram" | "States" => Line::StartOfStates,
            "Ok" | "No" | "Loop" | "Undef" | "??" | "Succeeded" | "Failed" => Line::EndOfStates,
            "Witnesses" | "Condition" | "Observation" | "Time" => Line::EndOfStates,
            _ if section == Section::States && !text.is_empty() => Line::State(text, None),
            _ => Line::Other,
        }
    }

    /// Whether a line with bad bytes is one that the judging needs, or would be one without them.
    fn is_spoilt(text: &str, section: Section) -> bool {
        let is_needed = |text: &str| !matches!(Line::read(text, section), Line::Other | Line::EndOfStates);
        is_needed(text) || without_bad_bytes(text).iter().any(|text| is_needed(text))
    }
}

/// Each line without its end, and the offset at which it starts. A carriage return alone ends a line too.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let without_mark = text.trim_start_matches('\u{feff}');
    let lines = without_mark.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    lines.map(|line| (line.as_ptr().addr() - text.as_ptr().addr(), line))
}

impl<'t> Log<'t> {
    /// Whatever is no part of a test's record, such as its source or a machine's banner, is passed over.
    pub fn read(text: &'t str) -> Result<Self, BadInput> {
        let mut log = Log { tests: Vec::new(), by_name: FxHashMap::default() };
        let mut current: Option<Logged> = None;
        let mut section = Section::BeforeFirstTest;
        let has_bad_bytes = has_bad_byte(text);
        for ((start, written), line) in lines(text).zip(1..) {
            if has_bad_bytes && has_bad_byte(written) && Line::is_spoilt(written, section) {
                let span = Span::new(start, start + written.len());
                refuse_bad_bytes(text, span).map_err(|error| bad_input(&Source::new(text), vec![error]))?;
            }
            match (Line::read(written, section), &mut current) {
                (Line::Test(name), _) => {
                    let finished = current.replace(Logged { name, hash: None, states: Vec::new() });
                    log.add(finished);
                    section = Section::RestOfRecord;
                }
                (Line::Other, _) | (_, None) => {}
                (Line::StartOfStates, _) => section = Section::States,
                (Line::State(text, count), Some(test)) => test.states.push(Observation { text, count, line }),
                (Line::EndOfStates, _) => section = Section::RestOfRecord,
                (Line::Hash(hash), Some(test)) => {
                    test.hash = Some(hash);
                    section = Section::RestOfRecord;
                }
            }
        }
        log.add(current);
        if log.tests.is_empty() {
            return Err(refusal());
        }
        Ok(log)
    }

    fn add(&mut self, test: Option<Logged<'t>>) {
        let Some(test) = test else { return };
        let versions = self.by_name.entry(test.name).or_default();
        // Only the latest are searched, so that a log of nothing but versions takes no quadratic time.
        match versions.iter().rev().take(16).find(|&&at| self.tests[at].hash == test.hash) {
            Some(&at) => self.tests[at].states.extend(test.states),
            None => {
                versions.push(self.tests.len());
                self.tests.push(test);
            }
        }
    }

    /// Indices into `tests`.
    pub(super) fn versions(&self, name: &str) -> &[usize] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }
}

/// `17  :> a=1;`, or with `*>` for a state that meets the condition.
fn counted(line: &str) -> Option<(u128, &str)> {
    let (count, state) = line.split_once('>')?;
    Some((count.strip_suffix([':', '*'])?.trim_end().parse().ok()?, state.trim_start()))
}

fn refusal() -> BadInput {
    let message = "this is no log of litmus7: it has no line such as `Test MP Allow`";
    let error = Diagnostic::new(ProblemCode::Syntax, Span::default(), message);
    bad_input(&Source::new(""), vec![error.with_hint("the log comes first, and then the tests")])
}
