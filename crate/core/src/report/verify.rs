//! `verify`: the verdict on a program's obligations, in words and with the execution that breaks one.

use program::limits::{Meter, Watcher};
use program::prose::{abridged, listed};
use program::syntax::ast::Quantifier;

use super::evidence::{Evidence, Examined};
use super::load::{Loaded, load};
use super::types::{BadInput, Defect, Options, Property, Standing, Verdict, Verifying, WeakStates};
use super::verification::Verification;
use super::weakness::Weakness;

/// A sentence names no more states than this.
const MOST_NAMED: usize = 3;

pub fn verify(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Verifying, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    let verification = loaded.verification(meter)?;
    let weakness = loaded.weakness(verification.execution(), meter);
    Ok(loaded.verifying_report(&verification, &weakness, meter))
}

impl Loaded<'_> {
    pub(super) fn verifying_report(
        &self,
        verification: &Verification,
        weakness: &Weakness,
        meter: &mut Meter,
    ) -> Verifying {
        let (obligations, status, gap) = (verification.obligations(), verification.verdict(), verification.gap());
        let is_broken = |property| match obligations.iter().find(|it| it.property == property).map(|it| it.standing) {
            Some(Standing::Open) => None,
            standing => Some(standing == Some(Standing::Broken)),
        };
        let is_exists = self.program.claim.as_ref().is_some_and(|claim| claim.quantifier == Quantifier::Exists);
        let weak_states = (status == Verdict::NoClaim).then(|| self.weak_states(meter));
        let claim = verification.of(Property::Claim);
        let no_failure = verification.of(Property::Assertions).and_then(Examined::refuted);
        Verifying {
            name: self.program.name.clone(),
            model: self.program.model,
            status,
            verified: status.passes(),
            claim_holds: is_broken(Property::Claim).map(|is_reached| is_reached == is_exists),
            assertion_fails: is_broken(Property::Assertions),
            may_hang: is_broken(Property::NoHang),
            defect: verification.defect().map(|it| defect(it.obligation().property)),
            verdict: self.verdict_text(verification, weakness, weak_states.as_ref()),
            execution: verification.execution().map(|proof| self.execution_report(proof, weakness)),
            why_not: claim.and_then(|claim| self.why_ruled_out(claim)),
            why_no_failure: no_failure.map(|refuted| self.why_not(Some(refuted))),
            checked: verification.is_checked(),
            limit: gap.limit,
            cut_loop: self.cut_loop(gap.limit, gap.cut),
            warnings: verification.warnings.clone(),
            compilation: self.compilation(),
            weak_states,
            obligations,
        }
    }

    fn verdict_text(&self, verification: &Verification, weakness: &Weakness, weak: Option<&WeakStates>) -> String {
        let (title, status) = (self.program.model.title(), verification.verdict());
        let mut text = match (verification.defect(), verification.gap().limit, verification.doubt()) {
            (Some(defect), ..) => format!("Broken: under {title}, {}", self.what_goes_wrong(defect, weakness)),
            (None, Some(limit), _) => format!("Undecided: under {title}, nothing has gone wrong so far, but {limit}."),
            (None, None, Some(doubt)) => {
                return format!("Undecided: line {} is in doubt: {}.", doubt.place.line, doubt.message);
            }
            _ if status == Verdict::Undecided => format!("Undecided: under {title}, no execution was seen to end."),
            _ => match weak {
                Some(weak) => self.no_claim(verification, weak),
                None => format!("Right: under {title}, {}.", self.what_holds(verification)),
            },
        };
        if status != Verdict::Undecided && !verification.is_checked() {
            text = format!("{text} {}", self.unchecked(status));
        }
        text + &self.note_on_guessed_threads()
    }

    /// To follow `under ARMv8, `.
    pub(super) fn what_goes_wrong(&self, defect: &Examined, weakness: &Weakness) -> String {
        let narrator = self.narrator();
        let proof = match defect.evidence() {
            Evidence::Proved(proof) => proof,
            &Evidence::Speculative(fault) => return narrator.speculative_fault(fault),
            _ => return String::new(),
        };
        let what = match proof.halt() {
            Some(halt) => narrator.halt(proof, halt),
            None => {
                let objection = match self.program.claim.as_ref().map(|claim| claim.quantifier) {
                    Some(Quantifier::Exists) => "which the `exists` names as the outcome to avoid",
                    _ => "and the claim forbids that",
                };
                match spoken(&self.program.show_state(proof.values())) {
                    state if state.is_empty() => format!("the program can end, {objection}."),
                    state => format!("the program can end with {state}, {objection}."),
                }
            }
        };
        what + &narrator.reorderings(proof, weakness)
    }

    fn what_holds(&self, verification: &Verification) -> String {
        let mut clauses = Vec::new();
        for obligation in verification.obligations() {
            clauses.push(match (obligation.property, &self.program.claim) {
                (Property::Claim, Some(claim)) => {
                    let condition = abridged(&self.program.show_condition(&claim.condition), 200);
                    let executions = if claim.quantifier == Quantifier::Forall { "every" } else { "no" };
                    format!("{executions} execution ends with {condition}")
                }
                (property, _) => assurance(property).into(),
            });
        }
        joined(clauses)
    }

    fn no_claim(&self, verification: &Verification, WeakStates { states, count, complete }: &WeakStates) -> String {
        let (title, holds) = (self.program.model.title(), self.what_holds(verification));
        let mut named: Vec<String> = states.iter().take(MOST_NAMED).map(|it| format!("`{}`", spoken(it))).collect();
        if *count as usize > named.len() {
            named.push(format!("{} more", *count as usize - named.len()));
        }
        let at_least = if *complete { "" } else { "at least " };
        let weak = match count {
            0 if *complete => format!("Under {title}, each of its final states is one that an interleaving has too."),
            0 => format!("A limit left it open whether under {title} it has a final state that no interleaving has."),
            1 => format!("Under {title} it has {at_least}one final state that no interleaving has: {}.", named[0]),
            _ => format!(
                "Under {title} it has {at_least}{count} final states that no interleaving has: {}.",
                listed(&named)
            ),
        };
        let besides = if holds.is_empty() { holds } else { format!(" Apart from that, {holds}.") };
        format!("No claim: the program does not say what must hold, by a claim or an assertion. {weak}{besides}")
    }

    /// It starts with a blank, unless it is empty.
    pub(super) fn note_on_guessed_threads(&self) -> String {
        let functions: Vec<String> = self.file.guessed_threads.iter().map(|name| format!("`{name}`")).collect();
        match &functions[..] {
            [] => String::new(),
            [only] => format!(" Its one thread is a guess: {only}, the function that nothing calls."),
            _ => format!(
                " Its threads are a guess: one each for {}, the functions that nothing calls.",
                listed(&functions)
            ),
        }
    }
}

fn defect(property: Property) -> Defect {
    match property {
        Property::Claim => Defect::Claim,
        Property::Assertions => Defect::Assertion,
        Property::NoHang => Defect::Hang,
        Property::NoFault => Defect::Fault,
    }
}

pub(super) fn assurance(property: Property) -> &'static str {
    match property {
        Property::Claim => "the claim holds",
        Property::Assertions => "no assertion fails",
        Property::NoHang => "no thread waits for ever",
        Property::NoFault => "no statement faults",
    }
}

/// `a, b, and c`. The clauses may have commas and `and`s of their own.
pub(super) fn joined(mut clauses: Vec<String>) -> String {
    match clauses.pop() {
        Some(last) if !clauses.is_empty() => format!("{}, and {last}", clauses.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// `a=1, b=0` for `a=1; b=0;`
pub(super) fn spoken(state: &str) -> String {
    state.trim().trim_end_matches(';').replace(';', ",")
}
