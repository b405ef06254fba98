//! `judge`: the tests run on all cores, and one report on the log comes last.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use litflow_core::report::types::{JudgedTest, Judging};
use litflow_core::report::{Log, Trial};

use crate::arguments::Arguments;
use crate::batch::{self, lock};
use crate::inputs::Input;
use crate::job::Job;
use crate::printer::print_one;
use crate::reply::{Reply, Status};
use crate::walk::Inputs;

const LOG_BYTES: usize = 512 << 20;

/// A test that the log names.
struct Matched {
    file: String,
    /// Its problems, with their lines.
    errors: String,
}

/// What the workers have come to so far.
#[derive(Default)]
struct Found {
    trials: Vec<Trial>,
    /// By the input's place among them all.
    matched: HashMap<u32, Matched>,
}

pub fn judge(arguments: &Arguments, path: &Path) -> Status {
    let log_input = Input::at(path);
    let job = Job::new(arguments, &log_input);
    let text = match log_input.text(LOG_BYTES) {
        Ok(text) => text,
        Err(cause) => return print_one(job.unreadable(&cause)),
    };
    let log = match Log::read(&text) {
        Ok(log) => log,
        Err(bad) => return print_one(job.bad_input(&text, &bad)),
    };
    let found = Mutex::new(Found::default());
    let inputs = || Inputs::new(arguments.command.files());
    let reading_status = batch::answer_all(&inputs, arguments, &|index, input, watch| {
        let job = Job::new(arguments, input);
        let shared = match input.read() {
            Ok(shared) => shared,
            Err(cause) => return job.unreadable(&cause),
        };
        let trials = match log.judge_test(index as u32, &shared.text, &job.options(&shared), watch) {
            Ok(trials) => trials,
            Err(bad) => return job.bad_input(&shared.text, &bad),
        };
        if let Some(trial) = trials.first() {
            let errors = job.source(&shared.text).problems(&trial.test().problems);
            let mut found = lock(&found);
            found.trials.extend(trials);
            found.matched.insert(index as u32, Matched { file: job.name, errors });
        }
        Reply::text(Status::Success, String::new(), String::new())
    });
    let Found { trials, matched } = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    let judging = log.judging(trials);
    let status = if judging.forbidden > 0 {
        Status::Negative
    } else if judging.judged == 0 {
        Status::BadInput.max(reading_status)
    } else {
        judging.tests.iter().map(status).fold(reading_status, Status::max)
    };
    let reply = if arguments.json {
        let files: Vec<&str> = judging.tests.iter().map(|test| matched[&test.index].file.as_str()).collect();
        job.json(&WithFiles { judging: &judging, files }, status)
    } else {
        let errors = judging.tests.iter().map(|test| matched[&test.index].errors.as_str()).collect();
        Reply::text(status, report(&judging, &job.name, &matched), errors)
    };
    print_one(reply)
}

#[derive(serde::Serialize)]
struct WithFiles<'a> {
    #[serde(flatten)]
    judging: &'a Judging,
    /// One for each of `tests`.
    files: Vec<&'a str>,
}

/// If no state is forbidden.
fn status(test: &JudgedTest) -> Status {
    if test.other_version && test.model.is_some() {
        Status::Success
    } else if test.model.is_none() || !test.unread_lines.is_empty() {
        Status::BadInput
    } else if test.limit.is_some() {
        Status::CutShort
    } else {
        Status::Success
    }
}

fn report(judging: &Judging, log: &str, matched: &HashMap<u32, Matched>) -> String {
    let mut text = String::new();
    for name in &judging.unmatched {
        text += &format!("Unmatched: {name}: no file has this test\n");
    }
    for name in &judging.without_states {
        text += &format!("No states: {name}: the log has none for it\n");
    }
    // A forbidden state matters most, so it stands last, next to the verdict.
    let mut tests: Vec<&JudgedTest> = judging.tests.iter().collect();
    tests.sort_by_key(|test| !test.other_version && !test.forbidden.is_empty());
    for test in tests {
        text += &findings(test, log, &matched[&test.index].file);
    }
    format!("{text}{}\n", judging.verdict.as_str())
}

fn findings(test: &JudgedTest, log: &str, file: &str) -> String {
    let heading = |kind: &str| format!("{kind}: {} ({file})", test.name);
    let Some(model) = test.model else {
        let cause = test.problems.first().map_or("bad input", |problem| &problem.message);
        return format!("{}: {cause}\n", heading("Cannot run"));
    };
    if test.other_version {
        let sign = match (&test.logged_hash, &test.hash) {
            (Some(logged), Some(own)) => format!("its hash is {logged}, and the file's is {own}"),
            _ => "its states have other names".into(),
        };
        let misfits = test.forbidden.len() + test.unread_lines.len();
        let misfits =
            if misfits > 0 { format!("; {misfits} of its states do not fit this version") } else { String::new() };
        return format!("{}: the log is of another version of the test: {sign}{misfits}\n", heading("Not judged"));
    }
    let mut text = String::new();
    for line in &test.unread_lines {
        text += &format!("{}: {log}:{line} is no state of it\n", heading("Unread"));
    }
    if let Some(limit) = test.limit {
        text += &format!("{}: {limit}\n", heading("Incomplete"));
    }
    for state in &test.undecided {
        text += &format!("{}: {state}\n", heading("Undecided"));
    }
    for forbidden in &test.forbidden {
        let count = forbidden.count.as_ref().map_or(String::new(), |count| format!(" {count} time(s)"));
        text += &format!("{} under {}: {}\n", heading("Forbidden"), model.title(), forbidden.state);
        text += &format!("  Seen{count} at {log}:{}. {}\n", forbidden.line, forbidden.reason.as_str());
    }
    text
}
