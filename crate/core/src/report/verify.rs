//! `verify`: the claim holds, no `assert` fails and nothing hangs; or else the execution that shows otherwise.

use crate::calculus::refutation::{Aim, Refuted};
use crate::calculus::{Halt, Proof};
use crate::limits::{Limit, Meter, Watcher};
use crate::program::Cut;
use crate::prose::abridged;
use crate::search::{self, Finding, Quest, Space, Wants};
use crate::syntax::ast::Quantifier;

use super::load::{Loaded, load};
use super::prove::Answer;
use super::types::{BadInput, Defect, Options, Verifying};
use super::weakness::Weakness;

pub fn verify(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Verifying, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    let verification = loaded.verification(meter)?;
    let weakness = loaded.weakness(&Options::default(), verification.execution(), meter);
    let mut report = loaded.verifying_report(&verification, &weakness);
    report.warnings.extend(loaded.check_filter(meter));
    Ok(report)
}

pub struct Verification<'p> {
    /// For the claim's goal. It is absent if there is no claim, or if another defect came first.
    pub answer: Option<Answer<'p>>,
    /// An execution that hangs, or in which an `assert` fails.
    pub halt: Option<Box<Proof<'p>>>,
    claim_holds: Option<bool>,
    assertion_fails: Option<bool>,
    may_hang: Option<bool>,
    /// The kernel's word that no `assert` fails, and that nothing hangs.
    pub no_failure: Option<Refuted>,
    no_hang: Option<Refuted>,
    /// No execution ends, so any claim about all of them holds.
    is_vacuous: bool,
    limit: Option<Limit>,
    cut: Option<Cut>,
}

impl<'p> Verification<'p> {
    fn defect(&self) -> Option<Defect> {
        match self.halt.as_ref().and_then(|proof| proof.halt()) {
            Some(Halt::Failure(_)) => Some(Defect::Assertion),
            _ if self.claim_holds == Some(false) && self.counterexample().is_some() => Some(Defect::Claim),
            Some(Halt::Hang(_)) => Some(Defect::Hang),
            None => (self.claim_holds == Some(false)).then_some(Defect::Claim),
        }
    }

    fn counterexample(&self) -> Option<&Proof<'p>> {
        self.answer.as_ref()?.proof()
    }

    /// The one that shows the defect.
    pub fn execution(&self) -> Option<&Proof<'p>> {
        if self.defect()? == Defect::Claim { self.counterexample() } else { self.halt.as_deref() }
    }
}

impl Loaded<'_> {
    pub(super) fn verification(&self, meter: &mut Meter) -> Result<Verification<'_>, BadInput> {
        let (program, goal) = (&self.program, self.program.goal());
        let quantifier = program.claim.as_ref().map(|claim| claim.quantifier);
        // Where to reach the goal is a defect too, one search looks for all three.
        let shuns_goal = matches!(quantifier, Some(Quantifier::Forall | Quantifier::NotExists));
        let wants = if shuns_goal { Wants::OneState } else { Wants::NoState };
        let quest = Quest { space: Space::of(program, Some(&goal)), wants, seeks_stops: true };
        let found = search::survey(quest, meter).map_err(|fault| self.fault(fault))?;
        let (is_exhaustive, mut limit, mut cut) = (found.is_exhaustive(), found.limit(), found.stops.cut);

        let mut halt = None;
        if let Some(witness) = found.stops.failure.as_ref().or(found.stops.hang.as_ref()) {
            match search::prove_halt(program, witness) {
                Finding::Proved(proof) => halt = Some(proof),
                Finding::Unknown(too_long) => limit = Some(too_long),
                _ => return Err(self.rejection()),
            }
        }
        let finding = match (&found.reached, limit) {
            _ if quantifier.is_none() => None,
            (Some(witness), _) => Some(search::prove_reached(program, &goal, witness, meter)),
            _ if shuns_goal && is_exhaustive => Some(Finding::Unreachable),
            _ if halt.is_some() => None,
            (_, Some(limit)) if shuns_goal => Some(Finding::Unknown(limit)),
            _ => {
                let (finding, blamed) = search::prove_or_blame(program, &goal, meter).map_err(|it| self.fault(it))?;
                cut = cut.or(blamed);
                Some(finding)
            }
        };
        let answer = finding.map(|finding| self.confirmed(finding, cut, &goal, meter)).transpose()?;
        let claim_holds = match &answer {
            None => quantifier.is_none().then_some(true),
            Some(Answer::Proved(_)) => Some(!shuns_goal),
            Some(Answer::Unreachable(_)) => Some(shuns_goal),
            &Some(Answer::Unknown(open, _)) => {
                limit = limit.or(Some(open));
                None
            }
        };
        let (mut no_failure, mut no_hang) = (None, None);
        if halt.is_none() && claim_holds == Some(true) && matches!(limit, None | Some(Limit::Loop)) {
            // Once one argument is too long, the verdict is not the kernel's anyway.
            let mut is_checked = !matches!(&answer, Some(Answer::Unreachable(ways)) if ways.refuted.is_none());
            for (is_needed, aim, refuted) in
                [(program.has_assert(), Aim::Failure, &mut no_failure), (program.has_loop(), Aim::Hang, &mut no_hang)]
            {
                if is_needed && is_checked {
                    *refuted = self.refuted(aim, is_exhaustive, meter)?;
                    is_checked = refuted.is_some();
                }
            }
            self.rule_out_division_by_zero(meter)?;
        }
        Ok(Verification {
            answer,
            halt,
            claim_holds,
            assertion_fails: self.assertion_fails(found.stops.failure.is_some(), is_exhaustive || no_failure.is_some()),
            may_hang: self.may_hang(found.stops.hang.is_some(), is_exhaustive || no_hang.is_some()),
            no_failure,
            no_hang,
            is_vacuous: is_exhaustive && !found.has_ended,
            limit,
            cut,
        })
    }

    pub(super) fn verifying_report(&self, verification: &Verification, weakness: &Weakness) -> Verifying {
        let &Verification { claim_holds, assertion_fails, may_hang, cut, .. } = verification;
        let (defect, execution) = (verification.defect(), verification.execution());
        let is_right = (claim_holds, assertion_fails, may_hang) == (Some(true), Some(false), Some(false));
        let verified = (is_right || defect.is_some()).then_some(is_right);
        let limit = verification.limit.filter(|_| verified.is_none());
        let (title, goal) = (self.program.model.title(), self.goal_text(&Options::default()));
        let why_not = verification.answer.as_ref().and_then(|answer| self.why_unreachable(&Options::default(), answer));
        let checked = execution.is_some()
            || (verified.is_some()
                && why_not.as_ref().is_none_or(|it| it.checked)
                && (defect.is_some() || !self.program.has_assert() || verification.no_failure.is_some())
                && (defect.is_some() || !self.program.has_loop() || verification.no_hang.is_some()));
        let verdict = match (execution, limit) {
            (Some(proof), _) => {
                let what = match proof.halt() {
                    Some(halt) => self.narrator().halt(proof, halt),
                    None => {
                        let state = self.program.show_state(proof.values());
                        format!(
                            "the program can end with {}, and the claim forbids that.",
                            state.trim_end_matches(';').replace(';', ",")
                        )
                    }
                };
                format!("Broken: under {title}, {what}{}", self.narrator().reorderings(proof, weakness))
            }
            _ if defect.is_some() => {
                format!("Broken: under {title}, the program cannot reach {goal}, as it claims to.")
            }
            (_, Some(limit)) => format!("Undecided: under {title}, nothing has gone wrong so far, but {limit}."),
            _ => self.right(verification.is_vacuous),
        };
        Verifying {
            name: self.program.name.clone(),
            model: self.program.model,
            verified,
            claim_holds,
            assertion_fails,
            may_hang,
            defect,
            verdict: if checked || verified.is_none() { verdict } else { format!("{verdict} {}", self.unchecked()) },
            execution: execution.map(|proof| self.execution_report(proof, weakness)),
            why_not,
            why_no_failure: verification.no_failure.as_ref().map(|refuted| self.why_not(Aim::Failure, Some(refuted))),
            checked,
            limit,
            cut_loop: self.cut_loop(limit, cut),
            warnings: self.warnings(),
            compilation: self.compilation(),
        }
    }

    fn right(&self, is_vacuous: bool) -> String {
        let (program, title) = (&self.program, self.program.model.title());
        let claim = program.claim.as_ref().map(|claim| {
            let condition = abridged(&program.show_condition(&claim.condition), 200);
            match claim.quantifier {
                Quantifier::Forall => format!("every execution ends with {condition}"),
                Quantifier::NotExists => format!("no execution ends with {condition}"),
                Quantifier::Exists => format!("some execution ends with {condition}"),
            }
        });
        let others = [(program.has_assert(), "no assertion fails"), (program.has_loop(), "no thread waits for ever")];
        let parts: Vec<String> =
            claim.into_iter().chain(others.iter().filter(|it| it.0).map(|it| it.1.into())).collect();
        let caveat = if is_vacuous { " But no execution gets past every `asm`, so that says little." } else { "" };
        match parts.split_last() {
            None => {
                "Right, but there was nothing to verify: the program has no claim, no assertion and no loop.".into()
            }
            Some((only, [])) => format!("Right: under {title}, {only}.{caveat}"),
            Some((last, rest)) => format!("Right: under {title}, {}, and {last}.{caveat}", rest.join(", ")),
        }
    }
}
