//! `prove`: an outline that reaches the goal, or why there is none.

use crate::calculus::{Derivation, Proof};
use crate::diagnostic::{Diagnostic, Span};
use crate::explain::{Ways, ways};
use crate::limits::{Limit, Meter, Watcher};
use crate::outline::with_outline;
use crate::search::{self, Finding};
use crate::syntax::{self, ast::Quantifier};

use super::load::{Loaded, load};
use super::types::{BadInput, FailureGroup, Options, Proving, Reachability, WhyNot};

/// What the prover came to.
pub enum Answer<'p> {
    Proved(Box<Proof<'p>>),
    /// With the reasons.
    Unreachable(Ways<'p>),
    /// Under the loop bound, with the reasons why the runs within it fail.
    Unknown(Limit, Option<Ways<'p>>),
}

impl<'p> Answer<'p> {
    pub fn ways(&self) -> Option<&Ways<'p>> {
        match self {
            Answer::Proved(_) => None,
            Answer::Unreachable(ways) => Some(ways),
            Answer::Unknown(_, ways) => ways.as_ref(),
        }
    }
}

pub fn prove(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Proving, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    let answer = loaded.answer(options, meter)?;
    loaded.rule_out_division_by_zero(meter)?;
    Ok(loaded.proving_report(options, &answer))
}

impl Loaded<'_> {
    pub fn answer(&self, options: &Options, meter: &mut Meter) -> Result<Answer<'_>, BadInput> {
        let (program, goal) = (&self.program, self.goal(options)?);
        let finding = search::prove(program, &goal, meter).map_err(|fault| self.fault(fault))?;
        let mut reasons = || {
            // The verdict stands even if there is no time left to explain it.
            ways(program, &Derivation::starts(program), &goal, &|_| true, meter).unwrap_or(Ways {
                groups: Vec::new(),
                truncated: true,
                hopeless: None,
            })
        };
        Ok(match finding {
            Finding::Proved(proof) => Answer::Proved(proof),
            Finding::Unreachable => Answer::Unreachable(reasons()),
            Finding::Unknown(Limit::Loop) => {
                Answer::Unknown(Limit::Loop, Some(reasons()).filter(|it| !it.groups.is_empty()))
            }
            Finding::Unknown(limit) => Answer::Unknown(limit, None),
            Finding::Rejected => {
                let error =
                    Diagnostic::new(Span::default(), "litflow's checker rejected an execution that its search found");
                return Err(self
                    .bad_input(vec![error.with_hint("this is a fault in litflow; please report it with this file")]));
            }
        })
    }

    /// The goal, as the subject of a sentence.
    pub fn goal_text(&self, options: &Options) -> String {
        let filtered = if self.program.filter.is_some() { " within the filter" } else { "" };
        let goal = match (&options.outcome, &self.program.claim) {
            (Some(line), _) => format!("the final state {}", line.trim().trim_end_matches(';').replace(';', ",")),
            (None, Some(claim)) => {
                let relation = if claim.quantifier == Quantifier::Forall { "that breaks" } else { "with" };
                format!("a final state {relation} {}", self.program.show_condition(&claim.condition))
            }
            (None, None) => "a final state".into(),
        };
        goal + filtered
    }

    pub fn proving_report(&self, options: &Options, answer: &Answer) -> Proving {
        let (program, goal) = (&self.program, self.goal_text(options));
        let quantifier = program.claim.as_ref().map(|claim| claim.quantifier).filter(|_| options.outcome.is_none());
        let consequence = |is_reachable: bool| match quantifier {
            None => "",
            Some(quantifier) if (quantifier == Quantifier::Exists) == is_reachable => " The claim holds.",
            Some(_) => " The claim does not hold.",
        };
        let (model, title) = (program.model, program.model.title());
        let (reachability, verdict, limit) = match *answer {
            Answer::Proved(_) => (
                Reachability::Reachable,
                format!("Reachable: under {title}, the program can reach {goal}.{}", consequence(true)),
                None,
            ),
            Answer::Unreachable(_) => {
                let verdict =
                    format!("Unreachable: under {title}, no outline exists for {goal}.{}", consequence(false));
                (Reachability::Unreachable, verdict, None)
            }
            Answer::Unknown(Limit::Loop, _) => {
                let bound = program.unroll;
                let verdict = format!(
                    "Undecided: no run within the loop bound of {bound} reaches {goal}, but the bound cut a path short, and a longer run might."
                );
                (Reachability::Unknown, verdict, Some(Limit::Loop))
            }
            Answer::Unknown(limit, _) => (
                Reachability::Unknown,
                format!("Undecided: {limit}, so the search stopped before it found {goal}."),
                Some(limit),
            ),
        };
        let proof = if let Answer::Proved(proof) = answer { Some(proof) } else { None };
        Proving {
            name: program.name.clone(),
            model,
            reachability,
            verdict,
            outline: proof.map(|proof| syntax::print(&with_outline(&self.file, program, proof))),
            state: proof.map(|proof| program.show_state(proof.values())),
            why_not: answer.ways().map(|ways| self.why_not(ways, limit.is_some())),
            limit,
            warnings: self.warnings(),
        }
    }

    fn why_not(&self, ways: &Ways, is_bounded: bool) -> WhyNot {
        const MOST_GROUPS: usize = 8;
        let narrator = self.narrator();
        let groups = ways.groups.iter().take(MOST_GROUPS).map(|group| FailureGroup {
            ways: group.ways as u32,
            sentences: narrator.sources(&group.attempt).into_iter().chain(narrator.failure(&group.attempt)).collect(),
        });
        let mut summary =
            format!("{}{}", if is_bounded { "Within the loop bound: " } else { "" }, narrator.summary(ways));
        if ways.groups.len() > MOST_GROUPS {
            summary +=
                &format!(" They fail for {} reasons, of which these are the first {MOST_GROUPS}.", ways.groups.len());
        }
        WhyNot { summary, groups: groups.collect() }
    }
}
