//! `prove`: an outline that reaches the goal, or why there is none.

use kernel::{Aim, Proof};
use program::diagnostic::{Diagnostic, Span};
use program::limits::{Limit, Meter, Watcher};
use program::syntax::{self, ast::Quantifier};
use program::{Goal, RunFault};
use search::{Finding, Query, Space, Wants};

use crate::explain::{Ways, first_way};
use crate::outline::with_outline;

use super::certificate::Certificate;
use super::evidence::{Evidence, Examined};
use super::load::{Loaded, load};
use super::types::{BadInput, Options, Proving, Reachability, Standing, Verdict, WhyNot};
use super::verify::spoken;
use super::weakness::Weakness;

/// What the prover came to.
#[derive(Clone)]
pub enum Answer<'p> {
    Proved(Box<Proof<'p>>),
    /// With the reasons.
    Unreachable(Ways<'p>),
    /// Under the loop bound, with the reasons why the runs within it fail.
    Unknown(Limit, Option<Ways<'p>>),
    /// The search has met a run that faults, and nothing is known of what comes after that.
    Faulty(RunFault),
}

impl<'p> Answer<'p> {
    /// A goal is unreachable only if no run faults either. It is `None` if the stop at some defect left that open.
    pub(super) fn of(goal: &Examined<'p>, fault: Option<&Examined<'p>>) -> Option<Self> {
        let both = || [goal].into_iter().chain(fault);
        match Verdict::of(&Vec::from_iter(both().map(Examined::obligation))) {
            Verdict::Broken => Some(Answer::Proved(Box::new(goal.proof()?.clone()))),
            Verdict::Right | Verdict::NoClaim => {
                Some(Answer::Unreachable(Ways { refuted: goal.refuted().cloned(), ..Ways::default() }))
            }
            Verdict::Undecided => {
                let gap = both().find_map(Examined::gap)?;
                let ways = (gap.limit? == Limit::Loop).then(|| Ways { cut: gap.cut, ..Ways::default() });
                Some(Answer::Unknown(gap.limit?, ways))
            }
        }
    }

    pub(super) fn proof(&self) -> Option<&Proof<'p>> {
        if let Answer::Proved(proof) = self { Some(proof) } else { None }
    }

    pub fn ways(&self) -> Option<&Ways<'p>> {
        match self {
            Answer::Proved(_) | Answer::Faulty(_) => None,
            Answer::Unreachable(ways) => Some(ways),
            Answer::Unknown(_, ways) => ways.as_ref(),
        }
    }
}

pub fn prove(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Proving, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    let blank_certificate = loaded.blank_certificate(options)?;
    let answer = loaded.decide(options, meter)?;
    if let Answer::Faulty(fault) = answer {
        return Err(loaded.fault(fault));
    }
    loaded.rule_out_division_by_zero(meter)?;
    let weakness = loaded.weakness(answer.proof(), meter);
    let mut report = loaded.proving_report(options, &answer, &weakness);
    if let Answer::Unreachable(_) = answer {
        report.warnings.extend(loaded.vacuity(meter).unwrap_or_default());
    }
    if let Some((blank, proof)) = blank_certificate.zip(answer.proof()) {
        report.certificate = Some(loaded.certificate_text(&blank.filled_from(proof))?);
    }
    Ok(report)
}

impl Loaded<'_> {
    /// If one is asked for. What it cannot hold is refused here, before any search.
    fn blank_certificate(&self, options: &Options) -> Result<Option<Certificate<'_>>, BadInput> {
        if options.certificate != Some(true) {
            return Ok(None);
        }
        let blank = Certificate::blank(&self.program, self.goal(options)?);
        self.certificate_text(&blank)?;
        Ok(Some(blank))
    }

    fn certificate_text(&self, certificate: &Certificate) -> Result<String, BadInput> {
        certificate.text().map_err(|refusal| self.bad_input(vec![refusal]))
    }

    pub fn answer(&self, options: &Options, meter: &mut Meter) -> Result<Answer<'_>, BadInput> {
        let answer = self.decide(options, meter)?;
        self.with_attempt(answer, options, meter)
    }

    /// Without an attempt to draw.
    pub(super) fn decide(&self, options: &Options, meter: &mut Meter) -> Result<Answer<'_>, BadInput> {
        let goal = self.goal(options)?;
        let (finding, cut) = match search::prove_or_find_cut(&self.program, &goal, meter) {
            Ok(found) => found,
            Err(fault) => return Ok(Answer::Faulty(fault)),
        };
        let goal = self.confirmed(Aim::State(goal), finding, cut, meter)?;
        let is_ruled_out = matches!(goal.obligation().standing, Standing::Checked | Standing::Searched);
        let mut fault = None;
        if is_ruled_out && self.program.may_fault() {
            fault = Some(match self.argue_at_a_glance(&Aim::Fault, meter)? {
                Some(evidence) => self.examined(Aim::Fault, evidence)?,
                None => {
                    // No state meets this goal, and a search for all of them stops at no hang and no failure.
                    let never = Goal::never();
                    let space = Space::of(&self.program, Some(&never));
                    let found =
                        match search::run_query(Query { space, wants: Wants::AllStates, seeks_halts: true }, meter) {
                            Ok(found) => found,
                            Err(faulted) => return Ok(Answer::Faulty(faulted.into())),
                        };
                    match found.limit() {
                        Some(limit) => self.confirmed(Aim::Fault, Finding::Unknown(limit), found.halts.cut, meter)?,
                        None => self.examined(Aim::Fault, Evidence::Searched)?,
                    }
                }
            });
        }
        Answer::of(&goal, fault.as_ref()).ok_or_else(|| self.rejection())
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

    pub(super) fn rejection(&self) -> BadInput {
        let error = Diagnostic::new(Span::default(), "litflow's checker and its search disagree about this program");
        self.bad_input(vec![error.with_hint(
            "this is a bug in litflow, and says nothing about the program; please report it with this file",
        )])
    }

    /// The goal, as the subject of a sentence.
    pub fn goal_text(&self, options: &Options) -> String {
        let filtered = if self.program.filter.is_some() { " within the filter" } else { "" };
        let goal = match (&options.outcome, &self.program.claim) {
            (Some(line), _) => format!("the final state {}", spoken(line)),
            (None, Some(claim)) => {
                let relation = if claim.quantifier == Quantifier::Forall { "that breaks" } else { "with" };
                format!("a final state {relation} {}", self.program.show_condition(&claim.condition))
            }
            (None, None) => "a final state".into(),
        };
        goal + filtered
    }

    pub(super) fn proving_report(&self, options: &Options, answer: &Answer, weakness: &Weakness) -> Proving {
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
            Answer::Faulty(RunFault { span, .. }) => {
                let line = self.source.line(span);
                let verdict =
                    format!("Undecided: line {line} can fault, so the search stopped before it found {goal}.");
                (Reachability::Unknown, verdict, None)
            }
        };
        Proving {
            name: program.name.clone(),
            model,
            reachability,
            verdict: verdict + &self.note_on_guessed_threads(),
            outline: proof.map(|proof| syntax::print(&with_outline(&self.file, program, proof))),
            certificate: None,
            state: proof.map(|proof| program.show_state(proof.values())),
            why_not: self.why_unreachable(answer),
            limit,
            cut_loop: self.cut_loop(limit, cut),
            warnings: self.warnings(),
            compilation: self.compilation(),
        }
    }

    pub(super) fn why_unreachable(&self, answer: &Answer) -> Option<WhyNot> {
        let Answer::Unreachable(ways) = answer else { return None };
        Some(self.why_not(ways.refuted.as_ref()))
    }
}
