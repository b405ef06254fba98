//! Reads the log of litmus7, or of herd7: for each test, the final states that were seen.

use program::diagnostic::Span;
use rustc_hash::FxHashMap;

use super::types::{BadInput, Place, Problem};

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

impl<'t> Log<'t> {
    /// Whatever is no part of a test's record, such as its source or a machine's banner, is passed over.
    pub fn read(text: &'t str) -> Result<Self, BadInput> {
        let mut log = Log { tests: Vec::new(), by_name: FxHashMap::default() };
        let (mut current, mut in_states) = (None::<Logged>, false);
        let lines =
            text.trim_start_matches('\u{feff}').split('\n').flat_map(|it| it.trim_end_matches('\r').split('\r'));
        for (text, line) in lines.map(str::trim).zip(1..) {
            let mut words = text.split_whitespace();
            let first = words.next().unwrap_or_default();
            if let ("Test", Some(name)) = (first, words.next())
                && words.next().is_none_or(|kind| ["Allow", "Forbid", "Require"].iter().any(|it| kind.starts_with(it)))
            {
                let name = name.strip_suffix(".litmus").unwrap_or(name);
                log.add(current.replace(Logged { name, hash: None, states: Vec::new() }));
                in_states = false;
            } else if let Some(test) = &mut current {
                match (first, counted(text)) {
                    (_, Some((count, text))) => test.states.push(Observation { text, count: Some(count), line }),
                    ("Histogram" | "States", _) => in_states = true,
                    ("Ok" | "No" | "Loop" | "Undef" | "??" | "Succeeded" | "Failed", _) => in_states = false,
                    ("Witnesses" | "Condition" | "Observation" | "Time", _) => in_states = false,
                    _ if text.starts_with("Hash=") => (test.hash, in_states) = (Some(text[5..].trim()), false),
                    _ if in_states && !text.is_empty() => test.states.push(Observation { text, count: None, line }),
                    _ => {}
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
    let problem = Problem {
        place: Place { line: 1, column: 1, from: 0, to: 0, span: Span::default() },
        message: "this is no log of litmus7: it has no line such as `Test MP Allow`".into(),
        hint: Some("the log comes first, and then the tests".into()),
        fixes: Vec::new(),
        doubt: false,
    };
    BadInput { problems: vec![problem] }
}
