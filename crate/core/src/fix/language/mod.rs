//! Judges a choice of candidates by the model `c++`.
//!
//! The text is compiled with the chosen orders, and with a relaxed fence in each gap. So a bad execution has an event for
//! each place that any change could strengthen, and the axioms alone say which changes remove it.

mod marks;
mod replay;
mod unwanted;

use std::cell::RefCell;

use explorer::{Count, Defect, Ending};
use machine::{Fence, Instruction, Module};
use program::diagnostic::{Diagnostic, Span};
use program::limits::{Limit, Meter};
use rustc_hash::FxHashMap;

use crate::language::Checked;
use crate::reading;

use super::candidates::{CandidateId, Candidates};
use super::change::Rewrite;
use super::correction::correction_set;
use super::edit::{Edit, applied, origin};
use super::effect::Effect;
use super::hitting_set::CandidateSet;
use super::no_fix::NoFix;
use super::solver::{Judge, Trial};

pub use replay::{Counterexample, Obstacle};
use replay::{Places, Replaying};
pub use unwanted::Unwanted;

pub struct Language<'a> {
    candidates: &'a Candidates<'a>,
    places: Places,
    unwanted: &'a Unwanted,
    defines: &'a [String],
    unroll: Option<u32>,
    counts: RefCell<Vec<Count>>,
}

impl<'a> Language<'a> {
    pub fn new(candidates: &'a Candidates, unwanted: &'a Unwanted, defines: &'a [String], unroll: Option<u32>) -> Self {
        let places = Places::of(candidates.catalogue);
        Self { candidates, places, unwanted, defines, unroll, counts: RefCell::default() }
    }

    /// What made the last search large, if a limit has cut it short.
    pub fn counts(&self) -> Vec<Count> {
        self.counts.take()
    }

    /// For a counterexample that no choice removes.
    pub fn obstacle(&self, counterexample: &Counterexample) -> Result<Obstacle, Diagnostic> {
        Replaying { counterexample, candidates: self.candidates }.obstacle()
    }

    /// Its fences are set in the code and not in the text, so that one which is taken out still leaves an event.
    fn module(&self, rewrites: &[&Rewrite], edits: &[Edit], meter: &mut Meter) -> Result<Module, NoFix> {
        let text = applied(self.candidates.catalogue.text, edits);
        meter.spend(text.len() / 8)?;
        let unit = reading::compile_source_with_gaps(&text, self.defines);
        let mut module = unit.map_err(|errors| NoFix::Unreadable(errors[0].message.clone()))?.module;
        for function in &mut module.functions {
            marks::unmark_quiet_loops(function);
        }
        let blocks = module.functions.iter_mut().flat_map(|function| &mut function.blocks);
        let mut fences = FxHashMap::default();
        for rewrite in rewrites {
            if let Effect::Fence(setting) = &rewrite.effect {
                fences.insert(setting.span, setting.order);
            }
        }
        for statement in blocks.flat_map(|block| &mut block.statements) {
            let Instruction::Fence(Fence::Standard(order)) = &mut statement.instruction else { continue };
            for place in self.places.at(origin(edits, statement.span), read_c::Operation::Fence) {
                *order = fences.get(&place).copied().unwrap_or(*order);
            }
        }
        Ok(module)
    }
}

impl Judge for Language<'_> {
    type Counterexample = Counterexample;
    type Cut = ();

    fn trial(&self, choice: &[CandidateId], meter: &mut Meter) -> Result<Trial<Self>, NoFix> {
        let rewrites = self.candidates.rewrites(choice);
        let of_orders = rewrites.iter().copied().filter(|rewrite| matches!(rewrite.effect, Effect::Orders(_)));
        let edits = self.candidates.catalogue.edits(&Vec::from_iter(of_orders));
        let module = self.module(&rewrites, &edits, meter)?;
        let in_given_text = |span| origin(&edits, span);
        let search = |module: &Module, meter: &mut Meter| {
            self.unwanted.search(module, self.unroll, meter).map_err(|mut error| {
                error.0.span = in_given_text(error.span);
                NoFix::Refused(error)
            })
        };
        // The marks can make a whole search a hundred times longer, so only a text that goes wrong gets them.
        let mut found = search(&marks::without_relaxed_fences(&module), meter)?;
        if let Some(defect) = found.defects.pop() {
            let marked = if has_sleeper(&defect) { None } else { search(&module, meter)?.defects.pop() };
            let can_be_replayed = marked.as_ref().is_some_and(|marked| !has_sleeper(marked));
            let mut defect = marked.unwrap_or(defect);
            move_defect(&mut defect, &in_given_text);
            let checked = Checked::new(defect).map_err(NoFix::Refused)?;
            return Ok(Trial::Failed(vec![Counterexample::new(checked, can_be_replayed, &self.places)]));
        }
        for count in &mut found.counts {
            if let Count::Unbounded { span } | Count::Passes { span, .. } = count {
                *span = in_given_text(*span);
            }
        }
        self.counts.replace(found.counts);
        match found.limit {
            None => Ok(Trial::Passed(Vec::new())),
            Some(Limit::Loop) => Ok(Trial::Passed(vec![()])),
            Some(limit) => Err(limit.into()),
        }
    }

    fn correction_set(
        &self,
        counterexample: &Counterexample,
        chosen: &[CandidateId],
        meter: &mut Meter,
    ) -> Result<Option<CandidateSet>, Limit> {
        if !counterexample.can_be_replayed {
            return Ok(None);
        }
        correction_set(&Replaying { counterexample, candidates: self.candidates }, self.candidates, chosen, meter)
    }
}

/// Whom a notify wakes depends on happens-before too, and of that the axioms say nothing.
fn has_sleeper(defect: &Defect) -> bool {
    defect.execution.threads.iter().any(|thread| matches!(thread.ending, Ending::Sleeps { .. }))
}

fn move_defect(defect: &mut Defect, new_place: &dyn Fn(Span) -> Span) {
    for step in &mut defect.execution.steps {
        for span in step.calls.iter_mut().chain([&mut step.span]) {
            *span = new_place(*span);
        }
    }
    for thread in &mut defect.execution.threads {
        if let Ending::Locks { span, .. }
        | Ending::Sleeps { span, .. }
        | Ending::Joins { span, .. }
        | Ending::Loops { span } = &mut thread.ending
        {
            *span = new_place(*span);
        }
    }
}
