//! Each command, for one input: what it asks of the core, and which exit code the answer earns.

use std::num::NonZeroU32;

use litflow_core::link::{self, Shared};
use litflow_core::report;
use litflow_core::report::types::{BadInput, Compilation, Figure, Options, Problem, Reachability, Refutation};
use program::limits::Limit;
use serde::Serialize;

use crate::arguments::{Arguments, Command};
use crate::inputs::Input;
use crate::reply::{Reply, Status};
use crate::text::{self, Source};
use crate::watch::Watch;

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

#[derive(Serialize)]
struct Permalink {
    link: String,
}

/// `refutation` is that of `check --refutation`.
pub fn answer(arguments: &Arguments, refutation: Option<&Refutation>, input: &Input, watch: &mut Watch) -> Reply {
    let job = Job { arguments, name: input.name() };
    match input.read() {
        Ok(shared) => job.carry_out(&shared, refutation, watch).unwrap_or_else(|bad| job.bad_input(&shared.text, &bad)),
        Err(cause) => job.unreadable(&cause),
    }
}

/// Yes, no, or the limit that left it open.
type Verdict = Result<bool, Option<Limit>>;

fn unless_cut_short(limit: Option<Limit>) -> Verdict {
    if limit.is_some() { Err(limit) } else { Ok(true) }
}

pub struct Job<'a> {
    pub arguments: &'a Arguments,
    pub name: String,
}

impl Job<'_> {
    pub fn options(&self, shared: &Shared) -> Options {
        let Arguments { model, unroll, .. } = self.arguments;
        Options { model: model.or(shared.model), unroll: unroll.or(shared.unroll), ..Options::default() }
    }

    fn carry_out(
        &self,
        shared: &Shared,
        refutation: Option<&Refutation>,
        watcher: &mut Watch,
    ) -> Result<Reply, BadInput> {
        let options = self.options(shared);
        let aimed_at = |outcome: &Option<String>| match outcome {
            Some(_) => Options { outcome: outcome.clone(), ..options.clone() },
            None => Options { outcome: shared.outcome.clone(), way: shared.way, ..options.clone() },
        };
        let in_case = |case: Option<NonZeroU32>, options: Options| Options {
            way: case.map(|case| case.get() - 1).or(options.way),
            ..options
        };
        let text = shared.text.as_str();
        let warned = |mut reply: Reply, warnings: &[Problem], cut_loop: Option<&Problem>| {
            if !self.arguments.json {
                reply.warn(self.source(text).warnings(&warnings.iter().chain(cut_loop).cloned().collect::<Vec<_>>()));
            }
            reply
        };
        let noted = |reply, compilation: &Option<Compilation>| {
            self.noted(reply, compilation.as_ref().map(|it| it.note.as_str()), compilation)
        };
        Ok(match &self.arguments.command {
            Command::Run { engine, hexa, .. } => {
                let run = report::run(text, &Options { engine: Some(*engine), hexa: Some(*hexa), ..options }, watcher)?;
                warned(
                    noted(self.reply(&run, unless_cut_short(run.limit), || run.log()), &run.compilation),
                    &run.warnings,
                    run.cut_loop.as_ref(),
                )
            }
            Command::Prove { outcome, certificate, .. } => {
                let options = Options { certificate: Some(*certificate), ..aimed_at(outcome) };
                let proving = report::prove(text, &options, watcher)?;
                let verdict = match proving.reachability {
                    Reachability::Reachable => Ok(true),
                    Reachability::Unreachable => Ok(false),
                    Reachability::Unknown => Err(proving.limit),
                };
                warned(
                    noted(self.reply(&proving, verdict, || text::proving(&proving)), &proving.compilation),
                    &proving.warnings,
                    proving.cut_loop.as_ref(),
                )
            }
            Command::Verify { .. } => {
                let verifying = report::verify(text, &options, watcher)?;
                let mut reply =
                    self.reply(&verifying, verifying.verified.ok_or(verifying.limit), || text::verifying(&verifying));
                // With no limit to blame, it is a doubt about the text that leaves the verdict open.
                if verifying.verified.is_none() && verifying.limit.is_none() {
                    reply.status = Status::BadInput;
                }
                warned(noted(reply, &verifying.compilation), &verifying.warnings, verifying.cut_loop.as_ref())
            }
            Command::Check { outcome, .. } => {
                let checking = match refutation {
                    Some(refutation) => report::check_refutation(text, &aimed_at(outcome), refutation, watcher)?,
                    None => report::check(text, &options, watcher)?,
                };
                let verdict = checking.valid.ok_or(checking.limit);
                warned(
                    self.reply(&checking, verdict, || self.source(text).checking(&checking)),
                    &checking.warnings,
                    None,
                )
            }
            &Command::Render {
                format, subject, thread, step, compact, ref picked, ref outcome, defect, case, ..
            } => {
                let figure = Figure {
                    format: Some(format),
                    subject,
                    thread,
                    step,
                    compact: Some(compact),
                    picked: picked.clone(),
                };
                let options = Options { defect: defect.then_some(true), ..in_case(case, aimed_at(outcome)) };
                let drawing = report::render(text, &options, &figure, watcher)?;
                self.reply(&drawing, unless_cut_short(drawing.limit), || drawing.content.clone())
            }
            Command::Compare { .. } => {
                let comparison = report::compare(text, &options, watcher)?;
                let limit = comparison.models.iter().find_map(|column| column.limit);
                let reply = self.reply(&comparison, unless_cut_short(limit), || text::comparison(&comparison));
                warned(
                    self.noted(
                        reply,
                        comparison.note.as_deref(),
                        comparison.models.iter().flat_map(|it| &it.compilation),
                    ),
                    &comparison.warnings,
                    comparison.models.iter().find_map(|column| column.cut_loop.as_ref()),
                )
            }
            Command::Link { base, view, outcome, case, .. } => {
                let options = in_case(*case, aimed_at(outcome));
                report::inspect(text, &options, watcher)?;
                let Options { model, unroll, outcome, way, .. } = options;
                let view = view.clone().or_else(|| shared.view.clone());
                let fragment = link::encode(&Shared { model, unroll, outcome, way, view, ..shared.clone() });
                let page = base.as_deref().and_then(|base| base.split('#').next()).unwrap_or("");
                let permalink = Permalink { link: format!("{page}#{fragment}") };
                self.reply(&permalink, Ok(true), || format!("{}\n", permalink.link))
            }
            Command::Judge { .. } | Command::Fix { .. } => unreachable!("these have modules of their own"),
        })
    }

    /// The note goes to standard error, so that a log or an outline can still be piped on.
    fn noted<'c>(
        &self,
        mut reply: Reply,
        note: Option<&str>,
        compilations: impl IntoIterator<Item = &'c Compilation>,
    ) -> Reply {
        if let Some(note) = note.filter(|_| !self.arguments.json) {
            let shown = compilations.into_iter().filter(|_| self.arguments.show_code);
            let code: String = shown.map(|it| format!("{}\n", it.code)).collect();
            reply.warn(format!("{code}note: {}: {note}\n", self.name));
        }
        reply
    }

    fn reply(&self, answer: &impl Serialize, verdict: Verdict, text: impl Fn() -> String) -> Reply {
        let status = match verdict {
            Ok(true) => Status::Success,
            Ok(false) => Status::Negative,
            Err(_) => Status::CutShort,
        };
        if self.arguments.json {
            return self.json(answer, status);
        }
        let stderr = verdict.err().flatten().map(|limit| text::cut_short(&self.name, limit)).unwrap_or_default();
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
        Reply::text(Status::BadInput, String::new(), text())
    }

    pub fn json(&self, answer: &impl Serialize, status: Status) -> Reply {
        let line = serde_json::to_string(&JsonLine { file: &self.name, answer }).expect("reports are plain data");
        Reply { status, stdout: (line + "\n").into_bytes(), stderr: String::new() }
    }

    pub fn source<'s>(&'s self, text: &'s str) -> Source<'s> {
        Source { name: &self.name, text }
    }
}
