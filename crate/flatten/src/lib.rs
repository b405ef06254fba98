//! From the abstract machine to threads of flat code for one processor. Nothing here knows a source language.
//!
//! 1. `evaluate` runs the module as far as its values are known, and leaves a `draft` of each thread.
//! 2. `tidy` takes the moves out, and `exposure` finds the addresses that are left. If either step has learned a new
//!    fact, such as that a cell needs memory, the drafts are made again.
//! 3. `assemble` makes `code` of them, by the table in `mapping`, and `file` gives that its names.

mod assemble;
mod code;
mod draft;
mod errors;
mod evaluate;
mod expand;
mod exposure;
mod expression;
mod facts;
mod file;
mod final_state;
mod layout;
mod liveness;
mod mapping;
mod objects;
mod registers;
mod retries;
mod schedule;
mod structure;
mod tidy;
mod wanted;
mod widths;

use machine::{Module, Storage};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::Model;
use program::syntax::ast;

pub use final_state::{FinalState, Origin, Owner, final_state};

use evaluate::{Attempt, Task};
use facts::{Facts, Site};
use wanted::Wanted;

/// The evaluator's work, over all attempts.
const MOST_WORK: usize = 20_000_000;

/// `frame` has the claim and no threads. `text` is the source that the module's spans point into.
pub fn flatten(module: &Module, frame: ast::File, model: Model, text: &str) -> Result<ast::File, Vec<Diagnostic>> {
    if model == Model::Paper {
        let span = module.entries.first().map(|entry| module.functions[entry.function].span).unwrap_or_default();
        let message = "the model `paper` has no meaning for C, which is compiled for a machine";
        let error = Diagnostic::new(ProblemCode::NotInModel, span, message);
        return Err(vec![error.with_hint("choose a model that has: sc, tso, armv8, riscv")]);
    }
    let wanted = Wanted::by(&frame);
    let task = Task { module, model, wanted: &wanted, text };
    let mut facts = Facts::default();
    // The locations of a herd7 test are what it is about, whoever uses them.
    for (id, global) in module.globals.iter_enumerated() {
        if module.addresses_fit_any_width && global.storage == Storage::Shared {
            facts.expose(Site::Global(id));
        }
    }
    let lean = settle(task, &mut facts)?;
    let (attempt, facts) = with_all_accesses(task, &lean, &facts).unwrap_or((lean, facts));
    let code = assemble::assemble(attempt, task, &facts).map_err(|error| vec![error])?;
    let milestones = code.milestones.iter().map(|&(object, it)| (code.objects[object].name.clone(), it)).collect();
    let frame = ast::File { milestones, model: Some(model), source: Some(text.into()), ..frame };
    file::complete(frame, &code, text).map_err(|error| vec![error])
}

/// Makes attempts until one learns nothing.
fn settle(task: Task, facts: &mut Facts) -> Result<Attempt, Vec<Diagnostic>> {
    let mut work = 0;
    while work <= MOST_WORK {
        let known = facts.count();
        let mut attempt = evaluate::evaluate(task, facts);
        let has_spawned = attempt.threads.iter().any(|thread| thread.flags.is_some());
        for (number, thread) in attempt.threads.iter_mut().enumerate() {
            thread.variables.retain(|variable| {
                variable.is_shown || task.wanted.has_variable(number, &attempt.objects[variable.object].name)
            });
            work += 8 * thread.steps.len();
            tidy::tidy(thread, thread.is_main && has_spawned);
        }
        exposure::learn(&mut attempt, task.module, facts);
        if facts.count() == known {
            attempt.errors.sort_by_key(|error| error.span.start);
            attempt.errors.dedup();
            return if attempt.errors.is_empty() { Ok(attempt) } else { Err(attempt.errors) };
        }
        work += attempt.work + task.module.globals.len() + task.module.shapes.len();
    }
    Err(vec![errors::too_many(Span::default(), "steps of compiling, as every call is inlined", MOST_WORK)])
}

/// In a small program, the accesses to private variables cost the search little, and executions are easier to follow
/// with them. `None` if there are none or many, or if a loop counts with one.
fn with_all_accesses(task: Task, lean: &Attempt, facts: &Facts) -> Option<(Attempt, Facts)> {
    if lean.few_saved_accesses.is_empty() {
        return None;
    }
    let mut more = facts.clone();
    for &(site, offset) in &lean.few_saved_accesses {
        more.keep_in_memory(site, offset);
    }
    let attempt = settle(task, &mut more).ok()?;
    (more.loop_count() == facts.loop_count()).then_some((attempt, more))
}
