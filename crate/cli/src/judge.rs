//! `judge`: the tests run on all cores, and one report on the log comes last.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use litflow_core::report::types::{JudgedTest, Judging};
use litflow_core::report::{Log, Trial};

use crate::arguments::Arguments;
use crate::batch;
use crate::commands::Job;
use crate::inputs::{Input, Inputs};
use crate::reply::{Reply, Status};

const LOG_BYTES: usize = 512 << 20;

/// A test that the log names.
struct Matched {
    file: String,
    /// Its problems, with their lines.
    errors: String,
}

pub fn judge(arguments: &Arguments, path: &Path) -> Status {
    let job = Job { arguments, name: Input::at(path).name() };
    let text = match Input::at(path).text(LOG_BYTES) {
        Ok(text) => text,
        Err(cause) => return batch::print_one(job.unreadable(&cause)),
    };
    let log = match Log::read(&text) {
        Ok(log) => log,
        Err(bad) => return batch::print_one(job.bad_input(&text, &bad)),
    };
    let found = Mutex::<(Vec<Trial>, HashMap<u32, Matched>)>::default();
    let inputs = || Inputs::new(arguments.command.files());
    let reading = batch::answer_all(&inputs, arguments, &|index, input, watch| {
        let job = Job { arguments, name: input.name() };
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
            let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
            found.0.extend(trials);
            found.1.insert(index as u32, Matched { file: job.name, errors });
        }
        Reply::text(Status::Success, String::new(), String::new())
    });
    let (trials, matched) = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    let judging = log.judging(trials);
    let status = match judging.forbidden {
        0 if judging.judged == 0 => Status::BadInput.max(reading),
        0 => judging.tests.iter().map(status).fold(reading, Status::max),
        _ => Status::Negative,
    };
    let reply = if arguments.json {
        let files: Vec<&str> = judging.tests.iter().map(|test| matched[&test.index].file.as_str()).collect();
        job.json(&WithFiles { judging: &judging, files }, status)
    } else {
        let errors = judging.tests.iter().map(|test| matched[&test.index].errors.as_str()).collect();
        Reply::text(status, report(&judging, &job.name, &matched), errors)
    };
    batch::print_one(reply)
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
    let mut text: String =
        judging.unmatched.iter().map(|name| format!("Unmatched: {name}: no file has this test\n")).collect();
    text.extend(judging.without_states.iter().map(|name| format!("No states: {name}: the log has none for it\n")));
    for test in judging.tests.iter().filter(|test| test.other_version || test.forbidden.is_empty()) {
        text += &findings(test, log, &matched[&test.index].file);
    }
    // What matters most stands next to the verdict.
    for test in judging.tests.iter().filter(|test| !test.other_version && !test.forbidden.is_empty()) {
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
    text.extend(
        test.unread_lines.iter().map(|line| format!("{}: {log}:{line} is no state of it\n", heading("Unread"))),
    );
    text.extend(test.limit.iter().map(|limit| format!("{}: {limit}\n", heading("Incomplete"))));
    text.extend(test.undecided.iter().map(|state| format!("{}: {state}\n", heading("Undecided"))));
    for forbidden in &test.forbidden {
        let count = forbidden.count.as_ref().map_or(String::new(), |count| format!(" {count} time(s)"));
        text += &format!("{} under {}: {}\n", heading("Forbidden"), model.title(), forbidden.state);
        text += &format!("  Seen{count} at {log}:{}. {}\n", forbidden.line, forbidden.reason.as_str());
    }
    text
}
