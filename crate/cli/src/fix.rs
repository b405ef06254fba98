//! `fix`: the user's own file with its changes on standard output, and what they are for on standard error.

use std::io::{self, IsTerminal};

use litflow_core::report;
use litflow_core::report::types::{FixChange, FixRequest, FixStatus, Fixing, InterleavedStep, Needless, Options};

use crate::arguments::Arguments;
use crate::commands::Job;
use crate::encoding::{decode, rewritten};
use crate::inputs::Input;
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
    let job = Job { arguments, name: input.name() };
    let read = input.bytes().and_then(|bytes| {
        let stored = decode(&bytes);
        let shared = input.program(stored.clone())?;
        // The bytes of a link are not those of its program.
        Ok((if shared.text == stored { bytes } else { shared.text.clone().into_bytes() }, shared))
    });
    let (bytes, shared) = match read {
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
    let mut reply = match fixing.status {
        FixStatus::Impossible => {
            let why = format!("{}: {}\n{}\n", fixing.name, fixing.verdict, interleaving(&fixing));
            Reply::text(status, why, format!("{}: no fix exists\n", job.name))
        }
        _ => {
            let shown = fixing.cost.map(|_| fixing.text.replace("\r\n", "\n"));
            Reply::text(status, shown.unwrap_or_default(), account(&job.name, &fixing))
        }
    };
    if fixing.cost.is_some() && !io::stdout().is_terminal() {
        reply.stdout = rewritten(&bytes, &shared.text, &fixing.edits);
    }
    reply.warn(job.source(&fixing.text).warnings(fixing.cut_loop.as_slice()));
    reply.warn(job.source(&shared.text).warnings(&fixing.warnings));
    reply
}

fn account(file: &str, fixing: &Fixing) -> String {
    let mut text = format!("{file}: {}\n{}", fixing.verdict, listing(&fixing.changes, &fixing.needless));
    for other in &fixing.others {
        text += &format!("Or, at the same price:\n{}", listing(&other.changes, &other.needless));
    }
    if fixing.interleaving.is_some() {
        text += &format!("Under SC:\n{}", interleaving(fixing));
    }
    text.extend(fixing.limit.map(|limit| text::cut_short(file, limit)));
    text
}

fn listing(changes: &[FixChange], needless: &[Needless]) -> String {
    let change = |FixChange { line, description, price, prevents, .. }: &FixChange| {
        let prevents = prevents.as_ref().map(|outcome| format!("    Without it, {}.\n", outcome.description));
        format!("  line {line}, price {price}: {description}\n{}", prevents.unwrap_or_default())
    };
    let needless = needless.iter().map(|Needless { line, description, .. }| format!("  line {line}: {description}\n"));
    needless.chain(changes.iter().map(change)).collect()
}

fn interleaving(fixing: &Fixing) -> String {
    let row = |InterleavedStep { thread, line, statement, effect }: &InterleavedStep| {
        vec![format!("  {thread}"), format!("line {line}"), statement.clone(), effect.clone()]
    };
    text::table(&fixing.interleaving.iter().flat_map(|it| &it.steps).map(row).collect::<Vec<_>>())
}
