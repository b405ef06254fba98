//! One input under the command's flags, and the forms that a reply to it takes.

use litflow_core::link::Shared;
use litflow_core::report::types::{BadInput, Options, Problem};
use program::limits::Limit;
use serde::Serialize;

use crate::arguments::Arguments;
use crate::inputs::Input;
use crate::reply::{Reply, Status};
use crate::text::{self, Source};

pub struct Job<'a> {
    pub arguments: &'a Arguments,
    /// The input's, as messages give it.
    pub name: String,
}

/// How the question that a command asks has come out.
#[derive(Clone, Copy)]
pub enum Verdict {
    Yes,
    No,
    /// With the limit to blame, if there is one.
    Open(Option<Limit>),
}

impl Verdict {
    pub fn of(answer: Option<bool>, limit: Option<Limit>) -> Self {
        match answer {
            Some(true) => Verdict::Yes,
            Some(false) => Verdict::No,
            None => Verdict::Open(limit),
        }
    }

    /// For a command that only lists or draws.
    pub fn unless_cut_short(limit: Option<Limit>) -> Self {
        if limit.is_some() { Verdict::Open(limit) } else { Verdict::Yes }
    }
}

#[derive(Serialize)]
struct JsonLine<'a, T> {
    file: &'a str,
    #[serde(flatten)]
    answer: &'a T,
}

#[derive(Serialize)]
struct Refusal<'a> {
    error: &'a str,
    problems: &'a [Problem],
}

impl<'a> Job<'a> {
    pub fn new(arguments: &'a Arguments, input: &Input) -> Self {
        Self { arguments, name: input.name() }
    }

    /// A flag overrides what a link carries.
    pub fn options(&self, shared: &Shared) -> Options {
        let Arguments { model, unroll, .. } = self.arguments;
        let defines: Vec<_> = shared.defines.iter().flatten().chain(&self.arguments.defines).cloned().collect();
        Options {
            model: model.or(shared.model),
            unroll: unroll.or(shared.unroll),
            defines: Some(defines),
            ..Options::default()
        }
    }

    /// The answer as JSON, or else as `text` gives it.
    pub fn reply(&self, answer: &impl Serialize, verdict: Verdict, text: impl Fn() -> String) -> Reply {
        let status = match verdict {
            Verdict::Yes => Status::Success,
            Verdict::No => Status::Negative,
            Verdict::Open(_) => Status::CutShort,
        };
        if self.arguments.json {
            return self.json(answer, status);
        }
        let stderr = match verdict {
            Verdict::Open(Some(limit)) => text::cut_short(&self.name, limit),
            _ => String::new(),
        };
        Reply::text(status, text(), stderr)
    }

    pub fn bad_input(&self, text: &str, BadInput { problems }: &BadInput) -> Reply {
        let error = problems.first().map_or("bad input", |problem| &problem.message);
        self.refuse(&Refusal { error, problems }, || self.source(text).problems(problems))
    }

    pub fn unreadable(&self, cause: &str) -> Reply {
        self.refuse(&Refusal { error: cause, problems: &[] }, || format!("error: {}: {cause}\n", self.name))
    }

    fn refuse(&self, refusal: &Refusal, text: impl Fn() -> String) -> Reply {
        if self.arguments.json {
            return self.json(refusal, Status::BadInput);
        }
        Reply::complaint(Status::BadInput, text())
    }

    pub fn json(&self, answer: &impl Serialize, status: Status) -> Reply {
        let line = serde_json::to_string(&JsonLine { file: &self.name, answer }).expect("reports are plain data");
        Reply { status, stdout: (line + "\n").into_bytes(), stderr: String::new() }
    }

    pub fn source<'s>(&'s self, text: &'s str) -> Source<'s> {
        Source { name: &self.name, text }
    }
}
