//! `prove`: an outline that reaches the goal, or why there is none.

use crate::calculus::Proof;
use crate::calculus::refutation::Aim;
use crate::diagnostic::{Diagnostic, Span};
use crate::explain::{Ways, first_way};
use crate::limits::{Limit, Meter, Watcher};
use crate::outline::with_outline;
use crate::program::{Cut, Goal};
use crate::search::{self, Finding};
use crate::syntax::{self, ast::Quantifier};

use super::load::{Loaded, load};
use super::types::{BadInput, Options, Proving, Reachability, WhyNot};
use super::weakness::Weakness;

/// What the prover came to.
#[derive(Clone)]
pub enum Answer<'p> {
    Proved(Box<Proof<'p>>),
    /// With the reasons.
    Unreachable(Ways<'p>),
    /// Under the loop bound, with the reasons why the runs within it fail.
    Unknown(Limit, Option<Ways<'p>>),
}

impl<'p> Answer<'p> {
    pub(super) fn proof(&self) -> Option<&Proof<'p>> {
        if let Answer::Proved(proof) = self { Some(proof) } else { None }
    }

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
    let answer = loaded.decide(options, meter)?;
    loaded.rule_out_division_by_zero(meter)?;
    let weakness = loaded.weakness(options, answer.proof(), meter);
    let mut report = loaded.proving_report_with(options, &answer, &weakness);
    report.warnings.extend(loaded.check_filter(meter));
    Ok(report)
}

impl Loaded<'_> {
    pub fn answer(&self, options: &Options, meter: &mut Meter) -> Result<Answer<'_>, BadInput> {
        let answer = self.decide(options, meter)?;
        self.with_attempt(answer, options, meter)
    }

    /// Without an attempt to draw.
    pub(super) fn decide(&self, options: &Options, meter: &mut Meter) -> Result<Answer<'_>, BadInput> {
        let goal = self.goal(options)?;
        let (finding, cut) = search::prove_or_blame(&self.program, &goal, meter).map_err(|fault| self.fault(fault))?;
        self.confirmed(finding, cut, &goal, meter)
    }

    pub(super) fn with_attempt<'p>(
        &'p self,
        mut answer: Answer<'p>,
        options: &Options,
        meter: &mut Meter,
    ) -> Result<Answer<'p>, BadInput> {
        if let Answer::Unreachable(ways) | Answer::Unknown(_, Some(ways)) = &mut answer {
            ways.groups = first_way(&self.program, &self.goal(options)?, meter);
        }
        Ok(answer)
    }

    /// The search's finding, with the kernel's word on it. An argument needs no loop bound, so it may settle more.
    pub(super) fn confirmed<'p>(
        &self,
        finding: Finding<'p>,
        cut: Option<Cut>,
        goal: &Goal,
        meter: &mut Meter,
    ) -> Result<Answer<'p>, BadInput> {
        Ok(match finding {
            Finding::Proved(proof) => Answer::Proved(proof),
            Finding::Unreachable => {
                Answer::Unreachable(Ways { refuted: self.refuted(Aim::State(goal), true, meter)?, ..Ways::default() })
            }
            Finding::Unknown(Limit::Loop) => match self.refuted(Aim::State(goal), false, meter)? {
                None => Answer::Unknown(Limit::Loop, Some(Ways { cut, ..Ways::default() })),
                refuted => Answer::Unreachable(Ways { refuted, ..Ways::default() }),
            },
            Finding::Unknown(limit) => Answer::Unknown(limit, None),
            Finding::Rejected => return Err(self.rejection()),
        })
    }

    pub(super) fn rejection(&self) -> BadInput {
        let error = Diagnostic::new(Span::default(), "litflow's checker and its search disagree about this program");
        self.bad_input(vec![error.with_hint("this is a fault in litflow; please report it with this file")])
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
        self.proving_report_with(options, answer, &Vec::new())
    }

    pub(super) fn proving_report_with(&self, options: &Options, answer: &Answer, weakness: &Weakness) -> Proving {
        let (cut, proof) = (answer.ways().and_then(|ways| ways.cut), answer.proof());
        let reordered = proof.map(|proof| self.narrator().reorderings(proof, weakness)).unwrap_or_default();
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
                format!("Reachable: under {title}, the program can reach {goal}.{}{reordered}", consequence(true)),
                None,
            ),
            Answer::Unreachable(_) => {
                let verdict =
                    format!("Unreachable: under {title}, the program cannot reach {goal}.{}", consequence(false));
                (Reachability::Unreachable, verdict, None)
            }
            Answer::Unknown(Limit::Loop, _) => {
                let bound = cut.map_or(program.unroll, |cut| cut.bound);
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
        Proving {
            name: program.name.clone(),
            model,
            reachability,
            verdict,
            outline: proof.map(|proof| syntax::print(&with_outline(&self.file, program, proof))),
            state: proof.map(|proof| program.show_state(proof.values())),
            why_not: self.why_unreachable(options, answer),
            limit,
            cut_loop: self.cut_loop(limit, cut),
            warnings: self.warnings(),
            compilation: self.compilation(),
        }
    }

    pub(super) fn why_unreachable(&self, options: &Options, answer: &Answer) -> Option<WhyNot> {
        let Answer::Unreachable(ways) = answer else { return None };
        Some(self.why_not(Aim::State(&self.goal(options).ok()?), ways.refuted.as_ref()))
    }
}
