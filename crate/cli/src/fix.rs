//! `fix`: the user's own file with its changes on standard output, and what they are for on standard error.

use std::io::{self, IsTerminal};
use std::path::Path;

use litflow_core::link::Shared;
use litflow_core::report;
use litflow_core::report::types::{FixChange, FixRequest, FixStatus, Fixing, InterleavedStep, Needless, Options};
use serde::Serialize;

use crate::arguments::Arguments;
use crate::encoding::{decode, rewritten};
use crate::inputs::Input;
use crate::job::Job;
use crate::overwrite::overwrite;
use crate::reply::{Reply, Status};
use crate::text;
use crate::watch::Watch;

/// With `writes`, the changes go into the file instead.
pub fn answer(
    arguments: &Arguments,
    request: &FixRequest,
    outcome: &Option<String>,
    writes: bool,
    input: &Input,
    watch: &mut Watch,
) -> Reply {
    let job = Job::new(arguments, input);
    let (bytes, shared, destination) = match read(input, writes) {
        Ok(read) => read,
        Err(cause) => return job.unreadable(&cause),
    };
    // A link's outcome is only the one that its page showed.
    let options = Options { outcome: outcome.clone(), ..job.options(&shared) };
    let fixing = match report::fix(&shared.text, &options, request, watch) {
        Ok(fixing) => fixing,
        Err(bad) => return job.bad_input(&shared.text, &bad),
    };
    let fixed_bytes = rewritten(&bytes, &shared.text, &fixing.edits);
    let destination = destination.filter(|_| fixing.status == FixStatus::Fixed);
    if let Some(path) = destination
        && let Err(error) = overwrite(path, &bytes, &fixed_bytes)
    {
        return job.unreadable(&format!("cannot write the fix, so the file is left as it is: {error}"));
    }
    let status = match fixing.status {
        FixStatus::Impossible | FixStatus::Partial => Status::Negative,
        _ if fixing.limit.is_some() => Status::CutShort,
        FixStatus::Undecided => Status::BadInput,
        _ => Status::Success,
    };
    if arguments.json {
        return job.json(&Answer { fixing: &fixing, written: destination.is_some() }, status);
    }
    let prints = fixing.cost.is_some() && !writes;
    let mut reply = if fixing.status == FixStatus::Impossible {
        let why = format!("{}: {}\n{}\n", fixing.name, fixing.verdict.as_str(), interleaving(&fixing));
        Reply::text(status, why, format!("{}: no fix exists\n", job.name))
    } else {
        let shown = if prints { fixing.text.replace("\r\n", "\n") } else { String::new() };
        let mut account = account(&job.name, &fixing);
        if destination.is_some() {
            account += &format!("{}: the changes are written\n", job.name);
        } else if writes && !fixing.edits.is_empty() {
            account += &format!("{}: nothing is written, as this is no complete fix\n", job.name);
        }
        Reply::text(status, shown, account)
    };
    if prints && !io::stdout().is_terminal() {
        reply.stdout = fixed_bytes;
    }
    reply.warn(job.source(&fixing.text).warnings(fixing.cut_loop.as_slice()));
    reply.warn(job.source(&shared.text).warnings(&fixing.warnings));
    reply
}

#[derive(Serialize)]
struct Answer<'a> {
    #[serde(flatten)]
    fixing: &'a Fixing,
    written: bool,
}

/// The bytes from which the program's text was decoded, the program and, if it `writes`, the file to write to.
fn read(input: &Input, writes: bool) -> Result<(Vec<u8>, Shared, Option<&Path>), String> {
    let needs_file = |what| format!("`--write` needs a file that holds the program, and this is {what}");
    let destination = match input {
        _ if !writes => None,
        Input::File(path) | Input::Unlisted(path, _) => Some(path.as_path()),
        Input::Stdin => return Err(needs_file("standard input")),
        Input::Link(_) => return Err(needs_file("a link")),
    };
    let bytes = input.bytes()?;
    let stored = decode(&bytes);
    let shared = input.program(stored.clone())?;
    if shared.text == stored {
        return Ok((bytes, shared, destination));
    }
    if writes {
        return Err(needs_file("one that holds a link"));
    }
    // The bytes of a link are not those of its program.
    Ok((shared.text.clone().into_bytes(), shared, None))
}

fn account(file: &str, fixing: &Fixing) -> String {
    let mut text = format!("{file}: {}\n{}", fixing.verdict.as_str(), change_list(&fixing.changes, &fixing.needless));
    for other in &fixing.others {
        text += &format!("Or, at the same price:\n{}", change_list(&other.changes, &other.needless));
    }
    if fixing.interleaving.is_some() {
        text += &format!("Under SC:\n{}", interleaving(fixing));
    }
    if let Some(limit) = fixing.limit {
        text += &text::cut_short(file, limit);
    }
    text
}

fn change_list(changes: &[FixChange], needless: &[Needless]) -> String {
    let mut text = String::new();
    for Needless { line, description, .. } in needless {
        text += &format!("  line {line}: {}\n", description.as_str());
    }
    for FixChange { line, description, price, prevents, .. } in changes {
        text += &format!("  line {line}, price {price}: {}\n", description.as_str());
        if let Some(outcome) = prevents {
            text += &format!("    Without it, {}.\n", outcome.description.as_str());
        }
    }
    text
}

fn interleaving(fixing: &Fixing) -> String {
    let Some(interleaving) = &fixing.interleaving else { return String::new() };
    let mut rows = Vec::new();
    for InterleavedStep { thread, line, statement, effect } in &interleaving.steps {
        rows.push(vec![format!("  {thread}"), format!("line {line}"), statement.to_string(), effect.to_string()]);
    }
    text::table(&rows)
}
