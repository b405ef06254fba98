//! `fix`: the user's own file with its changes on standard output, and what they are for on standard error.

use std::io::{self, IsTerminal};

use litflow_core::link::Shared;
use litflow_core::report;
use litflow_core::report::types::{FixChange, FixRequest, FixStatus, Fixing, InterleavedStep, Needless, Options};

use crate::arguments::Arguments;
use crate::encoding::{decode, rewritten};
use crate::inputs::Input;
use crate::job::Job;
use crate::reply::{Reply, Status};
use crate::text;
use crate::watch::Watch;

pub fn answer(
    arguments: &Arguments,
    request: &FixRequest,
    outcome: &Option<String>,
    input: &Input,
    watch: &mut Watch,
) -> Reply {
    let job = Job::new(arguments, input);
    let (bytes, shared) = match read(input) {
        Ok(read) => read,
        Err(cause) => return job.unreadable(&cause),
    };
    // A link's outcome is only the one that its page showed.
    let options = Options { outcome: outcome.clone(), ..job.options(&shared) };
    let fixing = match report::fix(&shared.text, &options, request, watch) {
        Ok(fixing) => fixing,
        Err(bad) => return job.bad_input(&shared.text, &bad),
    };
    let status = match fixing.status {
        FixStatus::Impossible | FixStatus::Partial => Status::Negative,
        _ if fixing.limit.is_some() => Status::CutShort,
        FixStatus::Undecided => Status::BadInput,
        _ => Status::Success,
    };
    if arguments.json {
        return job.json(&fixing, status);
    }
    let has_fix = fixing.cost.is_some();
    let mut reply = if fixing.status == FixStatus::Impossible {
        let why = format!("{}: {}\n{}\n", fixing.name, fixing.verdict.as_str(), interleaving(&fixing));
        Reply::text(status, why, format!("{}: no fix exists\n", job.name))
    } else {
        let shown = if has_fix { fixing.text.replace("\r\n", "\n") } else { String::new() };
        Reply::text(status, shown, account(&job.name, &fixing))
    };
    if has_fix && !io::stdout().is_terminal() {
        reply.stdout = rewritten(&bytes, &shared.text, &fixing.edits);
    }
    reply.warn(job.source(&fixing.text).warnings(fixing.cut_loop.as_slice()));
    reply.warn(job.source(&shared.text).warnings(&fixing.warnings));
    reply
}

/// The program, and the bytes from which its text was decoded.
fn read(input: &Input) -> Result<(Vec<u8>, Shared), String> {
    let bytes = input.bytes()?;
    let stored = decode(&bytes);
    let shared = input.program(stored.clone())?;
    // The bytes of a link are not those of its program.
    let bytes = if shared.text == stored { bytes } else { shared.text.clone().into_bytes() };
    Ok((bytes, shared))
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
