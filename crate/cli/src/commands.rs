//! Each command, for one input: what it asks of the core, and which exit code the answer earns.

use std::num::NonZeroU32;

use litflow_core::link::{self, Shared};
use litflow_core::report;
use litflow_core::report::types::{
    BadInput, Compilation, Engine, Figure, Options, Problem, Reachability, ReadingPick, Refutation,
};
use serde::Serialize;

use crate::arguments::{Arguments, Command, Linking, Rendering};
use crate::compose;
use crate::inputs::Input;
use crate::job::{Job, Verdict};
use crate::reply::{Reply, Status};
use crate::text;
use crate::watch::Watch;

/// `refutation` is that of `check --refutation`.
pub fn answer(arguments: &Arguments, refutation: Option<&Refutation>, input: &Input, watch: &mut Watch) -> Reply {
    let job = Job::new(arguments, input);
    let shared = match input.read() {
        Ok(shared) => shared,
        Err(cause) => return job.unreadable(&cause),
    };
    let call = Call { job: &job, shared: &shared };
    let reply = match &arguments.command {
        Command::Run { engine, hexa, .. } => call.run(*engine, *hexa, watch),
        Command::Prove { outcome, certificate, .. } => call.prove(outcome, *certificate, watch),
        Command::Verify { .. } => call.verify(watch),
        Command::Check { thread: Some(thread), .. } => call.check_thread(*thread, watch),
        Command::Compose { readings, .. } => call.compose(readings, watch),
        Command::Check { outcome, .. } => call.check(refutation, outcome, watch),
        Command::Render(rendering) => call.render(rendering, watch),
        Command::Compare { .. } => call.compare(watch),
        Command::Link(linking) => call.link(linking, watch),
        Command::Grade { .. } | Command::Judge { .. } | Command::Fix { .. } => {
            unreachable!("these have modules of their own")
        }
    };
    reply.unwrap_or_else(|bad| job.bad_input(&shared.text, &bad))
}

#[derive(Serialize)]
struct Permalink {
    link: String,
}

/// A job whose input has been read.
struct Call<'a> {
    job: &'a Job<'a>,
    shared: &'a Shared,
}

impl Call<'_> {
    fn run(&self, engine: Engine, hexa: bool, watch: &mut Watch) -> Result<Reply, BadInput> {
        let options = Options { engine: Some(engine), hexa: Some(hexa), ..self.options() };
        let run = report::run(&self.shared.text, &options, watch)?;
        let mut reply = self.job.reply(&run, Verdict::unless_cut_short(run.limit), || run.log());
        self.note_compilation(&mut reply, run.compilation.as_ref());
        self.warn(&mut reply, &run.warnings, run.cut_loop.as_ref());
        Ok(reply)
    }

    fn prove(&self, outcome: &Option<String>, certificate: bool, watch: &mut Watch) -> Result<Reply, BadInput> {
        let options = Options { certificate: Some(certificate), ..self.options_for(outcome, None) };
        let proving = report::prove(&self.shared.text, &options, watch)?;
        let verdict = match proving.reachability {
            Reachability::Reachable => Verdict::Yes,
            Reachability::Unreachable => Verdict::No,
            Reachability::Unknown => Verdict::Open(proving.limit),
        };
        let mut reply = self.job.reply(&proving, verdict, || text::proving(&proving));
        self.note_compilation(&mut reply, proving.compilation.as_ref());
        self.warn(&mut reply, &proving.warnings, proving.cut_loop.as_ref());
        Ok(reply)
    }

    fn verify(&self, watch: &mut Watch) -> Result<Reply, BadInput> {
        let verifying = report::verify(&self.shared.text, &self.options(), watch)?;
        let verdict = Verdict::of(verifying.verified, verifying.limit);
        let mut reply = self.job.reply(&verifying, verdict, || text::verifying(&verifying));
        // With no limit to blame, it is a doubt about the text that leaves the verdict open.
        if let Verdict::Open(None) = verdict {
            reply.status = Status::BadInput;
        }
        self.note_compilation(&mut reply, verifying.compilation.as_ref());
        self.warn(&mut reply, &verifying.warnings, verifying.cut_loop.as_ref());
        Ok(reply)
    }

    fn check(
        &self,
        refutation: Option<&Refutation>,
        outcome: &Option<String>,
        watch: &mut Watch,
    ) -> Result<Reply, BadInput> {
        let text = &self.shared.text;
        let checking = match refutation {
            Some(refutation) => report::check_refutation(text, &self.options_for(outcome, None), refutation, watch)?,
            None => report::check(text, &self.options(), watch)?,
        };
        let verdict = Verdict::of(checking.valid, checking.limit);
        let mut reply = self.job.reply(&checking, verdict, || self.job.source(text).checking(&checking));
        self.note_compilation(&mut reply, checking.compilation.as_ref());
        self.warn(&mut reply, &checking.warnings, None);
        Ok(reply)
    }

    fn check_thread(&self, thread: u32, watch: &mut Watch) -> Result<Reply, BadInput> {
        let text = &self.shared.text;
        let checking = report::check_thread(text, &self.options(), thread, watch)?;
        let verdict = Verdict::of(checking.valid, checking.limit);
        Ok(self.job.reply(&checking, verdict, || self.job.source(text).thread_checking(&checking)))
    }

    fn compose(&self, readings: &[ReadingPick], watch: &mut Watch) -> Result<Reply, BadInput> {
        let table = report::compose(&self.shared.text, &self.options(), readings, watch)?;
        let mut reply = self.job.reply(&table, Verdict::unless_cut_short(table.limit), || compose::composing(&table));
        self.note_compilation(&mut reply, table.compilation.as_ref());
        self.warn(&mut reply, &table.warnings, None);
        Ok(reply)
    }

    fn render(&self, flags: &Rendering, watch: &mut Watch) -> Result<Reply, BadInput> {
        let figure = Figure {
            format: Some(flags.format),
            subject: flags.subject,
            thread: flags.thread,
            step: flags.step,
            compact: Some(flags.compact),
            picked: flags.picked.clone(),
            readings: flags.readings.clone(),
        };
        let options = Options { defect: flags.defect.then_some(true), ..self.options_for(&flags.outcome, flags.case) };
        let drawing = report::render(&self.shared.text, &options, &figure, watch)?;
        let mut reply = self.job.reply(&drawing, Verdict::unless_cut_short(drawing.limit), || drawing.content.clone());
        self.note_compilation(&mut reply, drawing.compilation.as_ref());
        Ok(reply)
    }

    fn compare(&self, watch: &mut Watch) -> Result<Reply, BadInput> {
        let comparison = report::compare(&self.shared.text, &self.options(), watch)?;
        let models = &comparison.models;
        let limit = models.iter().find_map(|column| column.limit);
        let mut reply = self.job.reply(&comparison, Verdict::unless_cut_short(limit), || text::comparison(&comparison));
        if let Some(note) = &comparison.note {
            let compilations: Vec<&Compilation> = models.iter().flat_map(|column| &column.compilation).collect();
            self.note(&mut reply, note, &compilations);
        }
        let cut_loop = models.iter().find_map(|column| column.cut_loop.as_ref());
        self.warn(&mut reply, &comparison.warnings, cut_loop);
        Ok(reply)
    }

    fn link(&self, flags: &Linking, watch: &mut Watch) -> Result<Reply, BadInput> {
        let options = self.options_for(&flags.outcome, flags.case);
        let Options { model, unroll, defines, outcome, way, .. } = options.clone();
        let shared = if flags.exam {
            let text = report::exam(self.shared.lesson_file(), &self.options(), watch)?;
            Shared { text, model, unroll, defines, ..Shared::default() }
        } else {
            report::inspect(&self.shared.text, &options, watch)?;
            let view = flags.view.clone().or_else(|| self.shared.view.clone());
            Shared { model, unroll, defines, outcome, way, view, ..self.shared.clone() }
        };
        let fragment = link::encode(&shared);
        let base = flags.base.as_deref().unwrap_or_default();
        let page = base.split_once('#').map_or(base, |(page, _)| page);
        let permalink = Permalink { link: format!("{page}#{fragment}") };
        Ok(self.job.reply(&permalink, Verdict::Yes, || format!("{}\n", permalink.link)))
    }

    fn options(&self) -> Options {
        self.job.options(self.shared)
    }

    /// With `--outcome` and `--case`. A link's case belongs to the link's outcome, so `--outcome` overrides both.
    fn options_for(&self, outcome: &Option<String>, case: Option<NonZeroU32>) -> Options {
        let mut options = self.options();
        if outcome.is_some() {
            options.outcome = outcome.clone();
        } else {
            options.outcome = self.shared.outcome.clone();
            options.way = self.shared.way;
        }
        if let Some(case) = case {
            options.way = Some(case.get() - 1);
        }
        options
    }

    fn warn(&self, reply: &mut Reply, warnings: &[Problem], cut_loop: Option<&Problem>) {
        if !self.job.arguments.json {
            let all: Vec<Problem> = warnings.iter().chain(cut_loop).cloned().collect();
            reply.warn(self.job.source(&self.shared.text).warnings(&all));
        }
    }

    fn note_compilation(&self, reply: &mut Reply, compilation: Option<&Compilation>) {
        if let Some(compilation) = compilation {
            self.note(reply, &compilation.note, &[compilation]);
        }
    }

    /// The note goes to standard error, so that a log or an outline can still be piped on.
    fn note(&self, reply: &mut Reply, note: &str, compilations: &[&Compilation]) {
        if self.job.arguments.json {
            return;
        }
        let mut text = String::new();
        if self.job.arguments.show_code {
            for compilation in compilations {
                text += &format!("{}\n", compilation.code);
            }
        }
        text += &format!("note: {}: {note}\n", self.job.name);
        reply.warn(text);
    }
}
