//! `prove`: an outline that reaches the goal, or why there is none.

use crate::calculus::{Derivation, Proof};
use crate::diagnostic::{Diagnostic, Span};
use crate::explain::{Ways, ways};
use crate::limits::{Limit, Meter, Watcher};
use crate::outline::with_outline;
use crate::program::{Cut, Goal};
use crate::search::{self, Finding};
use crate::syntax::{self, ast::Quantifier};

use super::load::{Loaded, load};
use super::types::{BadInput, FailureGroup, Options, Proving, Reachability, WhyNot};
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
    let answer = loaded.answer(options, meter)?;
    loaded.rule_out_division_by_zero(meter)?;
    let weakness = loaded.weakness(options, answer.proof(), meter);
    Ok(loaded.proving_report_with(options, &answer, &weakness))
}

impl Loaded<'_> {
    pub fn answer(&self, options: &Options, meter: &mut Meter) -> Result<Answer<'_>, BadInput> {
        let goal = self.goal(options)?;
        let (finding, cut) = search::prove_or_blame(&self.program, &goal, meter).map_err(|fault| self.fault(fault))?;
        self.explained(finding, cut, &goal, meter)
    }

    pub(super) fn explained<'p>(
        &'p self,
        finding: Finding<'p>,
        cut: Option<Cut>,
        goal: &Goal,
        meter: &mut Meter,
    ) -> Result<Answer<'p>, BadInput> {
        let mut reasons = || {
            // The verdict stands even if there is no time left to explain it.
            let ways = ways(&self.program, &Derivation::starts(&self.program), goal, &|_| true, meter);
            Ways { cut, ..ways.unwrap_or(Ways { truncated: true, ..Ways::default() }) }
        };
        Ok(match finding {
            Finding::Proved(proof) => Answer::Proved(proof),
            Finding::Unreachable => Answer::Unreachable(reasons()),
            Finding::Unknown(Limit::Loop) => Answer::Unknown(Limit::Loop, Some(reasons())),
            Finding::Unknown(limit) => Answer::Unknown(limit, None),
            Finding::Rejected => return Err(self.rejection()),
        })
    }

    pub(super) fn rejection(&self) -> BadInput {
        let error = Diagnostic::new(Span::default(), "litflow's checker rejected an execution that its search found");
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
                    format!("Unreachable: under {title}, no outline exists for {goal}.{}", consequence(false));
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
            why_not: self.why_not(answer),
            limit,
            cut_loop: self.cut_loop(limit, cut),
            warnings: self.warnings(),
        }
    }

    pub(super) fn why_not(&self, answer: &Answer) -> Option<WhyNot> {
        const MOST_GROUPS: usize = 8;
        let is_bounded = matches!(answer, Answer::Unknown(..));
        let ways = answer.ways().filter(|ways| !is_bounded || !ways.groups.is_empty())?;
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
        Some(WhyNot { summary, groups: groups.collect() })
    }
}
