//! `judge`: the states that a machine was seen to reach, held against the model.

use std::collections::BTreeMap;

use program::FinalState;
use program::limits::{Meter, Watcher};
use read_litmus::{Identity, identify};

use crate::reading;

use super::load::{Loaded, load};
use super::observations::{Log, Logged};
use super::prove::Answer;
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
            if let Err(bad) = load(text, options).and_then(|it| it.hold_against(logged, options, &mut test, meter)) {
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
            verdict: String::new(),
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

fn verdict(judging: &Judging, logged: usize) -> String {
    let &Judging { judged, observed, forbidden, allowed, unseen, .. } = judging;
    if judged == 0 {
        return format!("Judged 0 of the log's {logged} test(s), so nothing is known about it.");
    }
    let judged_tests = || judging.tests.iter().filter(|test| !test.other_version);
    let open: usize = judged_tests().map(|test| test.undecided.len() + test.unread_lines.len()).sum();
    let open = if open > 0 { format!(", and {open} could not be judged") } else { String::new() };
    let at_least = if judged_tests().any(|test| test.limit.is_some()) { "at least " } else { "" };
    format!(
        "Judged {judged} of the log's {logged} test(s). Of {observed} observed state(s), the model forbids \
         {forbidden}{open}. Of {at_least}{allowed} allowed state(s), {unseen} were never seen."
    )
}

impl Loaded<'_> {
    fn hold_against(
        &self,
        logged: &Logged,
        options: &Options,
        test: &mut JudgedTest,
        meter: &mut Meter,
    ) -> Result<(), BadInput> {
        let program = &self.program;
        let mut seen: BTreeMap<FinalState, (Option<u128>, u32)> = BTreeMap::new();
        for observation in &logged.states {
            // Without its `;`, a line may have lost the end of a number.
            let is_whole = observation.text.ends_with(';') || observation.text.is_empty();
            match reading::parse_state(program, observation.text).filter(|_| is_whole) {
                Some(state) => {
                    let (count, _) = seen.entry(state).or_insert((Some(0), observation.line));
                    *count = count.zip(observation.count).map(|(a, b)| a.saturating_add(b));
                }
                None => test.unread_lines.push(observation.line),
            }
        }
        // Where a hash cannot tell, states with other names do.
        test.other_version |= seen.is_empty() && (test.hash.is_none() || logged.hash.is_none());
        let outcomes = self.outcomes(options, meter)?;
        (test.observed, test.allowed) = (seen.len() as u32, outcomes.states.len() as u32);
        let unseen = outcomes.states.iter().filter(|&state| seen.remove(state).is_none());
        test.unseen = unseen.map(|state| program.show_state(state)).collect();
        for (state, (count, line)) in seen {
            let state = program.show_state(&state);
            let options = Options { outcome: Some(state.clone()), ..options.clone() };
            let answer = self.decide(&options, meter)?;
            let reason = match (self.why_unreachable(&answer), answer) {
                (Some(why_not), _) => why_not.summary,
                (_, Answer::Proved(_)) if outcomes.limit.is_none() => return Err(self.rejection()),
                (_, Answer::Proved(_)) => {
                    test.allowed += 1;
                    continue;
                }
                _ if outcomes.limit.is_none() => "No execution ends in it. A limit stopped the search for why.".into(),
                _ => {
                    test.undecided.push(state);
                    continue;
                }
            };
            test.forbidden.push(ForbiddenState { state, count: count.map(|it| it.to_string()), line, reason });
        }
        (test.model, test.limit) = (Some(program.model), outcomes.limit);
        Ok(())
    }
}
