//! `judge`: the states that a machine was seen to reach, held against the model.

use std::collections::BTreeMap;

use program::limits::{Meter, Watcher};
use program::prose::Sentence;
use program::{FinalState, Program, sentence};
use read_litmus::{Identity, identify};

use crate::reading;
use crate::verdict::{Answer, NoVerdict};

use super::load::{Loaded, load};
use super::observations::{Log, Logged, Observation};
use super::reasons::why_not;
use super::run::outcomes;
use super::types::{BadInput, ForbiddenState, JudgedTest, Judging, Options};

/// A test that cannot run is part of the answer. Only a `log` that is none is bad input, or a text that has no name.
pub fn judge(log: &str, tests: &[&str], options: &Options, watcher: &mut dyn Watcher) -> Result<Judging, BadInput> {
    let (log, mut found) = (Log::read(log)?, Vec::new());
    for (text, index) in tests.iter().zip(0..) {
        found.extend(log.judge_test(index, text, options, watcher)?);
    }
    Ok(log.judging(found))
}

/// One test against one version in the log. Another test of that name may fit the version better.
pub struct Trial {
    version: usize,
    test: JudgedTest,
}

impl Trial {
    pub fn test(&self) -> &JudgedTest {
        &self.test
    }
}

impl Log<'_> {
    /// The part of [`judge`] that needs no other test, for a front end that has threads.
    pub fn judge_test(
        &self,
        index: u32,
        text: &str,
        options: &Options,
        watcher: &mut dyn Watcher,
    ) -> Result<Vec<Trial>, BadInput> {
        let Identity { name, hash } = match identify(text) {
            Some(identity) => identity,
            None => Identity { name: load(text, options)?.program.name, hash: None },
        };
        let meter = &mut Meter::new(watcher);
        let versions = self.versions(&name).iter().filter(|&&version| !self.tests[version].states.is_empty());
        let trial = |&version: &usize| {
            let logged = &self.tests[version];
            let mut test = JudgedTest {
                name: name.clone(),
                index,
                model: None,
                problems: Vec::new(),
                hash: hash.clone(),
                logged_hash: logged.hash.map(str::to_owned),
                other_version: hash.as_ref().zip(logged.hash).is_some_and(|(own, logged)| own != logged),
                observed: 0,
                allowed: 0,
                forbidden: Vec::new(),
                unseen: Vec::new(),
                undecided: Vec::new(),
                unread_lines: Vec::new(),
                limit: None,
            };
            if let Err(bad) = load(text, options).and_then(|it| hold_against(&it, logged, options, &mut test, meter)) {
                test.problems = bad.problems;
            }
            Trial { version, test }
        };
        Ok(versions.map(trial).collect())
    }

    /// For each version in the log it keeps the test that fits best, and the first of equals.
    pub fn judging(&self, mut trials: Vec<Trial>) -> Judging {
        trials.sort_by_key(|Trial { version, test }| {
            (
                *version,
                test.other_version,
                test.hash.is_none(),
                test.model.is_none(),
                test.unread_lines.len(),
                test.index,
            )
        });
        trials.dedup_by_key(|trial| trial.version);
        let (mut unmatched, mut without_states) = (Vec::new(), Vec::new());
        for (version, logged) in self.tests.iter().enumerate() {
            if logged.states.is_empty() {
                without_states.push(logged.name.to_owned());
            } else if trials.binary_search_by_key(&version, |trial| trial.version).is_err() {
                unmatched.push(logged.name.to_owned());
            }
        }
        let tests: Vec<JudgedTest> = trials.into_iter().map(|trial| trial.test).collect();
        let sum = |count: fn(&JudgedTest) -> usize| {
            tests.iter().filter(|test| test.model.is_some() && !test.other_version).map(count).sum::<usize>() as u32
        };
        let mut judging = Judging {
            verdict: Sentence::default(),
            judged: sum(|_| 1),
            observed: sum(|test| test.observed as usize),
            forbidden: sum(|test| test.forbidden.len()),
            allowed: sum(|test| test.allowed as usize),
            unseen: sum(|test| test.unseen.len()),
            tests,
            unmatched,
            without_states,
        };
        judging.verdict = verdict(&judging, self.tests.len());
        judging
    }
}

fn verdict(judging: &Judging, logged: usize) -> Sentence {
    let &Judging { judged, observed, forbidden, allowed, unseen, .. } = judging;
    if judged == 0 {
        return sentence!("Judged 0 of the log's {logged} test(s), so nothing is known about it.");
    }
    let judged_tests = || judging.tests.iter().filter(|test| !test.other_version);
    let open: usize = judged_tests().map(|test| test.undecided.len() + test.unread_lines.len()).sum();
    let open = if open > 0 { format!(", and {open} could not be judged") } else { String::new() };
    let at_least = if judged_tests().any(|test| test.limit.is_some()) { "at least " } else { "" };
    sentence!(
        "Judged {judged} of the log's {logged} test(s). Of {observed} observed state(s), the model forbids \
         {forbidden}{open}. Of {at_least}{allowed} allowed state(s), {unseen} were never seen."
    )
}

/// Fills in what `test` says of the log's states.
fn hold_against(
    loaded: &Loaded,
    logged: &Logged,
    options: &Options,
    test: &mut JudgedTest,
    meter: &mut Meter,
) -> Result<(), BadInput> {
    let program = &loaded.program;
    let mut seen = sightings(program, logged, &mut test.unread_lines);
    // Where a hash cannot tell, states with other names do.
    test.other_version |= seen.is_empty() && (test.hash.is_none() || logged.hash.is_none());
    let outcomes = outcomes(loaded, options, meter)?;
    let is_whole = outcomes.limit.is_none();
    test.observed = seen.len() as u32;
    test.allowed = outcomes.states.len() as u32;
    for state in &outcomes.states {
        if seen.remove(state).is_none() {
            test.unseen.push(program.show_state(state));
        }
    }
    // The log has these, and the list of the model's states does not.
    for (values, Sighting { count, line }) in seen {
        let answer = loaded.examiner().reachability(program.goal_state(&values), meter);
        let state = program.show_state(&values);
        let reason = match answer.map_err(|cause| loaded.refusal(cause))? {
            Answer::Unreachable(refuted) => why_not(loaded, refuted.as_ref()).summary,
            Answer::Proved(_) if is_whole => return Err(loaded.refusal(NoVerdict::Disagreement)),
            Answer::Proved(_) => {
                test.allowed += 1;
                continue;
            }
            _ if is_whole => "No execution ends in it. A limit stopped the search for why.".into(),
            _ => {
                test.undecided.push(state);
                continue;
            }
        };
        test.forbidden.push(ForbiddenState { state, count: count.map(|it| it.to_string()), line, reason });
    }
    test.model = Some(program.model);
    test.limit = outcomes.limit;
    Ok(())
}

/// How often a state was seen, if the log says, and its first line there.
struct Sighting {
    count: Option<u128>,
    line: u32,
}

fn sightings(program: &Program, logged: &Logged, unread_lines: &mut Vec<u32>) -> BTreeMap<FinalState, Sighting> {
    let mut seen = BTreeMap::new();
    for &Observation { text, count, line } in &logged.states {
        // Without its `;`, a line may have lost the end of a number.
        let is_whole = text.ends_with(';') || text.is_empty();
        match reading::parse_state(program, text) {
            Some(state) if is_whole => {
                let sighting = seen.entry(state).or_insert(Sighting { count: Some(0), line });
                sighting.count = sighting.count.zip(count).map(|(earlier, more)| earlier.saturating_add(more));
            }
            _ => unread_lines.push(line),
        }
    }
    seen
}
