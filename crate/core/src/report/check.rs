//! `check`: the outline as written, judged.

use kernel::{Derivation, Proof, Step};
use program::diagnostic::Diagnostic;
use program::limits::{Meter, Watcher};
use program::syntax::show_assertion;

use crate::explain::{Group, statement_text};
use crate::outline::{self, Checked, Notation, Verdict, hole_fillings};

use super::load::{Loaded, load};
use super::types::{BadInput, Checking, Justification, Options, Problem, Stage};

pub fn check(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Checking, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    let checked = loaded.checked(meter)?;
    loaded.rule_out_division_by_zero(meter)?;
    Ok(loaded.checking_report(&checked))
}

impl Loaded<'_> {
    pub fn checked(&self, meter: &mut Meter) -> Result<Checked<'_>, BadInput> {
        outline::check(&self.program, meter).map_err(|errors| self.bad_input(errors))
    }

    pub fn checking_report(&self, checked: &Checked) -> Checking {
        let program = &self.program;
        let goal = self.goal_text(&Options::default());
        let state_of = |proof: &Proof| program.show_state(proof.values());
        let (failed_at, verdict, problems) = match &checked.verdict {
            Verdict::Valid(_) => {
                (None, format!("Valid: the outline proves that the program can reach {goal}."), Vec::new())
            }
            Verdict::Unknown(limit) => (None, format!("Undecided: {limit}, so the check stopped."), Vec::new()),
            Verdict::Local(failures) => {
                let problems = failures.iter().flat_map(|(_, failure)| failure.problems.clone()).collect();
                (
                    Some(Stage::Local),
                    "Invalid: a step of this outline does not follow by the local rules.".into(),
                    problems,
                )
            }
            Verdict::Parallel(groups) => {
                let verdict =
                    "Invalid: every thread's outline follows by the local rules, but Parallel fails for this outline.";
                (Some(Stage::Parallel), verdict.into(), self.parallel_problems(groups))
            }
            Verdict::Postcondition(_, problems) => (
                Some(Stage::Postcondition),
                "Invalid: the threads compose, but not to this postcondition.".into(),
                problems.clone(),
            ),
            Verdict::Goal(proof) => {
                let message = format!(
                    "the outline misses the goal, which is {goal}: it ends in {}",
                    state_of(proof).trim_end_matches(';')
                );
                let problem = Diagnostic::new(program.goal().span, message)
                    .with_hint("that does not rule the goal out; `prove` searches all outlines");
                (
                    Some(Stage::Goal),
                    "Invalid: every rule holds, but this outline does not reach the goal.".into(),
                    vec![problem],
                )
            }
        };
        let limit = if let Verdict::Unknown(limit) = checked.verdict { Some(limit) } else { None };
        let assertions =
            program.threads.iter().flat_map(|thread| thread.gaps.iter().flatten()).chain(&program.postcondition);
        Checking {
            name: program.name.clone(),
            model: program.model,
            valid: limit.is_none().then_some(failed_at.is_none()),
            failed_at,
            verdict,
            problems: problems.into_iter().map(|problem| self.problem(problem)).collect(),
            steps: checked
                .threads
                .iter()
                .enumerate()
                .flat_map(|(index, it)| self.justifications(it, checked, index))
                .collect(),
            assertions: assertions.filter(|assertion| assertion.parts.is_some()).count() as u32,
            holes: self.holes(checked),
            state: if let Verdict::Valid(proof) = &checked.verdict { Some(state_of(proof)) } else { None },
            limit,
            warnings: self.warnings(),
        }
    }

    fn parallel_problems(&self, groups: &[Group]) -> Vec<Diagnostic> {
        const MOST: usize = 4;
        let narrator = self.narrator();
        let problem = |Group { attempt, .. }: &Group| {
            let span = attempt.spans().first().copied().unwrap_or(self.program.threads[0].span);
            let sources = narrator.sources(attempt).filter(|_| groups.len() > 1);
            let sentences: Vec<String> = sources.into_iter().chain(narrator.failure(attempt)).collect();
            Diagnostic::new(span, format!("Parallel fails. {}", sentences.join(" ")))
                .with_hint("another outline might still work; `prove` searches them all")
        };
        groups.iter().take(MOST).map(problem).collect()
    }

    fn justifications(&self, derivation: &Derivation, checked: &Checked, index: usize) -> Vec<Justification> {
        let has_failed =
            matches!(&checked.verdict, Verdict::Local(failures) if failures.iter().any(|it| it.0 == index));
        let steps = derivation.steps();
        let justified = if has_failed { outline::steps_before_failure(derivation) } else { steps.len() };
        let justification = |step: &Step| Justification {
            thread: derivation.thread().number,
            line: self.source.line(derivation.thread().spans[step.at]) as u32,
            statement: statement_text(derivation, step),
            rule: step.rule.name().into(),
        };
        steps[..justified].iter().map(justification).collect()
    }

    fn holes(&self, checked: &Checked) -> Vec<Problem> {
        let program = &self.program;
        let mut fillings: Vec<_> = checked.threads.iter().flat_map(hole_fillings).collect();
        if let (Verdict::Valid(proof) | Verdict::Goal(proof), Some(postcondition)) =
            (&checked.verdict, &program.postcondition)
        {
            let configuration = Notation::new(proof.configuration().structure(), &program.names, true);
            fillings.extend(
                postcondition
                    .parts
                    .is_none()
                    .then(|| (postcondition.span, show_assertion(&configuration.assertion(), 0))),
            );
        }
        let assertions =
            program.threads.iter().flat_map(|thread| thread.gaps.iter().flatten()).chain(&program.postcondition);
        let hole = |span| {
            let filling = fillings.iter().filter(|filling| filling.0 == span);
            let hole = Diagnostic::new(span, "a hole: whatever a rule can yield here");
            self.problem(filling.fold(hole, |hole, (_, text)| hole.with_fix("Fill this hole", span, text)))
        };
        assertions.filter(|assertion| assertion.parts.is_none()).map(|assertion| hole(assertion.span)).collect()
    }
}
