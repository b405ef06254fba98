//! Source code, compiled once for its language's model.

use std::cell::OnceCell;

use explorer::{Exploration, Question, Reductions, Task};
use machine::{FunctionId, Module};
use program::Program;
use program::diagnostic::{Diagnostic, Span};
use program::language::Model;
use program::limits::{self, Meter};
use program::syntax::ast;
use read_c::{Sites, Unit};

use super::observation::Observation;
use super::survey::Survey;

pub struct SourceProgram {
    pub module: Module,
    /// The header, the claim and the reader's warnings. It has no threads.
    pub frame: ast::File,
    pub sites: Sites,
    /// Those that the text writes.
    pub assertions: Vec<Span>,
    pub survey: Survey,
    /// What the claim and the filter ask about. It is empty if there is neither.
    pub claimed: Observation,
    flattened: OnceCell<Option<ast::File>>,
}

impl SourceProgram {
    pub fn new(unit: Unit, meter: &mut Meter) -> Result<Self, Vec<Diagnostic>> {
        let Unit { module, frame, sites, assertions } = unit;
        let survey = Survey::of(&module);
        let claimed = Observation::of_nothing(&module, &frame)?;
        let mut program = Self { module, frame, sites, assertions, survey, claimed, flattened: OnceCell::new() };
        if program.has_condition() {
            program.claimed = program.shown(meter)?;
        }
        Ok(program)
    }

    fn has_condition(&self) -> bool {
        self.frame.claim.is_some() || self.frame.filter.is_some()
    }

    /// What a final state shows. Without a claim, a verdict needs none of it.
    pub fn shown(&self, meter: &mut Meter) -> Result<Observation, Vec<Diagnostic>> {
        Observation::new(&self.module, self.frame.clone(), &self.threads(meter), self.flattened())
    }

    /// The same, but with something to tell states apart by, where a test's claim names nothing.
    pub fn results(&self, meter: &mut Meter) -> Result<Observation, Vec<Diagnostic>> {
        if self.frame.claim.is_none() || self.claimed.program.shown > 0 {
            return self.shown(meter);
        }
        Observation::new(&self.module, ast::File { claim: None, ..self.frame.clone() }, &self.threads(meter), None)
    }

    /// The code for a machine, if one takes the program. It lends its names and its warnings, so that these are the same
    /// under every model.
    fn flattened(&self) -> Option<&ast::File> {
        let text = self.frame.source.as_deref().unwrap_or_default();
        self.flattened.get_or_init(|| flatten::flatten(&self.module, self.frame.clone(), Model::Sc, text).ok()).as_ref()
    }

    /// The own function of each thread, by number.
    fn threads(&self, meter: &mut Meter) -> Vec<FunctionId> {
        let entries = Vec::from_iter(self.module.entries.iter().map(|entry| entry.function));
        if !self.survey.starts_threads {
            return entries;
        }
        let mut threads = match self.flattened() {
            Some(file) => file.threads.iter().map_while(|thread| self.function_named_at(thread.span)).collect(),
            None => self.threads_of_a_run(meter),
        };
        // A `main` with nothing left to do may have no number on a machine.
        if let [main] = entries[..]
            && threads.last() != Some(&main)
        {
            threads.push(main);
        }
        threads
    }

    fn function_named_at(&self, span: Span) -> Option<FunctionId> {
        let functions = &self.module.functions;
        functions.position(|it| it.span == span && !it.is_implied).or_else(|| functions.position(|it| it.span == span))
    }

    fn threads_of_a_run(&self, meter: &mut Meter) -> Vec<FunctionId> {
        let question = Question::FirstDefect { is_goal: &|_| true };
        let task = Task { module: &self.module, observed: &[], question, unroll: None, reductions: Reductions::ALL };
        let found = meter.within(limits::RISING_STEPS, |meter| explorer::explore(task, meter)).unwrap_or_default();
        let mut threads = Vec::from_iter(found.defects.iter().take(1).flat_map(|it| &it.execution.threads));
        threads.sort_by_key(|thread| thread.number);
        threads.iter().filter_map(|thread| thread.function).collect()
    }

    /// In the order of the text. Only a test or a claim can name what the code does not declare.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let text = self.frame.source.as_deref().unwrap_or_default();
        if (self.sites.has_header || self.has_condition())
            && let Some(file) = self.flattened()
            && let Ok(program) = Program::new(file, None, None)
        {
            return program::warnings(text, file, &program);
        }
        program::warnings(text, &self.claimed.file, &self.claimed.program)
    }

    /// Searches `module`, which is this program's or a copy with other orders, up to its first defect. The claim's goal is
    /// one. The axioms have not seen what it finds.
    pub fn explore_for_defect(
        &self,
        module: &Module,
        unroll: Option<u32>,
        meter: &mut Meter,
    ) -> Result<Exploration, Diagnostic> {
        let claim = &self.claimed.program;
        let goal = if claim.has_claim() { claim.goal() } else { program::Goal::never() };
        self.claimed.search(module, &goal, unroll, meter)
    }
}
