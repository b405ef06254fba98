//! The verdicts of `prove` and `verify` in words. All that they say has been decided before.

use program::diagnostic::Diagnostic;
use program::limits::Limit;
use program::prose::{Sentence, abridged, listed, listed_clauses};
use program::syntax::ast::Quantifier;
use program::{Program, sentence};

use crate::explain::Narrator;
use crate::verdict::{Answer, Effort, Evidence, Examined, Obligation, Property, Verdict, Verification};

use super::load::Loaded;
use super::types::{AnyModel, WeakStates};
use super::weakness::Weakness;

/// A sentence names no more states than this.
const MOST_NAMED: usize = 3;
const LONGEST_CONDITION: usize = 200;

/// `a=1, b=0` for `a=1; b=0;`
pub fn state(line: &str) -> Sentence {
    Sentence::term(line.trim().trim_end_matches(';').replace(';', ","))
}

/// What `outcome` asks for, or else the claim's goal, as the subject of a sentence.
pub fn goal(program: &Program, outcome: Option<&str>) -> Sentence {
    let mut goal = match (outcome, &program.claim) {
        (Some(line), _) => sentence!("the final state {}", state(line)),
        (None, Some(claim)) => {
            let relation = if claim.quantifier == Quantifier::Forall { "that breaks" } else { "with" };
            sentence!("a final state {relation} {}", Sentence::term(program.show_condition(&claim.condition)))
        }
        (None, None) => "a final state".into(),
    };
    if program.filter.is_some() {
        goal.push(" within the filter");
    }
    goal
}

pub fn answer(loaded: &Loaded, outcome: Option<&str>, answer: &Answer, weakness: &Weakness) -> Sentence {
    let program = &loaded.program;
    let goal = goal(program, outcome);
    let model = program.model.title();
    let quantifier = if outcome.is_none() { program.quantifier() } else { None };
    let undecided = Sentence::heading("Undecided: ");
    let mut verdict = match *answer {
        Answer::Proved(ref proof) => {
            let (heading, judgement) = (Sentence::heading("Reachable: "), judgement(quantifier, true));
            let reorderings = loaded.narrator().reorderings(proof, weakness).spoiler();
            sentence!("{heading}under {model}, the program can reach {goal}.{judgement}{reorderings}")
        }
        Answer::Unreachable(_) => {
            let (heading, judgement) = (Sentence::heading("Unreachable: "), judgement(quantifier, false));
            sentence!("{heading}under {model}, the program cannot reach {goal}.{judgement}")
        }
        Answer::Unknown(Limit::Loop, cut) => {
            let bound = cut.map_or(program.unroll, |cut| cut.bound);
            sentence!(
                "{undecided}no run within the loop bound of {bound} reaches {goal}, but the bound cut a path short, \
                 and a longer run might."
            )
        }
        Answer::Unknown(limit, _) => sentence!("{undecided}{limit}, so the search stopped before it found {goal}."),
        Answer::Faulty(fault) => {
            let line = loaded.narrator().line(fault.span);
            sentence!("{undecided}{line} can fault, so the search stopped before it found {goal}.")
        }
    };
    verdict.push(guessed_threads(loaded));
    verdict
}

fn judgement(quantifier: Option<Quantifier>, is_reachable: bool) -> Sentence {
    let Some(quantifier) = quantifier else { return Sentence::default() };
    let holds = (quantifier == Quantifier::Exists) == is_reachable;
    Sentence::judgement(if holds { " The claim holds." } else { " The claim does not hold." })
}

/// `weak_states` are there if the program has no claim.
pub fn verification(
    loaded: &Loaded,
    verification: &Verification,
    weakness: &Weakness,
    weak_states: Option<&WeakStates>,
) -> Sentence {
    let status = verification.verdict();
    let is_unchecked = status != Verdict::Undecided && !verification.is_checked();
    verdict(&Findings {
        narrator: loaded.narrator(),
        guessed_threads: &loaded.file.guessed_threads,
        model: loaded.program.model.into(),
        status,
        obligations: &verification.obligations(),
        goes_wrong: verification.defect().map(|defect| what_goes_wrong(loaded, defect, weakness)),
        limit: verification.gap().limit,
        doubt: verification.doubt(),
        weak_states,
        unchecked: is_unchecked.then(|| unchecked(status, loaded.effort)),
    })
}

/// What a verdict says, under any model.
pub struct Findings<'f> {
    pub narrator: Narrator<'f>,
    pub guessed_threads: &'f [String],
    pub model: AnyModel,
    pub status: Verdict,
    pub obligations: &'f [Obligation],
    /// To follow `under ARMv8, `.
    pub goes_wrong: Option<Sentence>,
    pub limit: Option<Limit>,
    pub doubt: Option<&'f Diagnostic>,
    pub weak_states: Option<&'f WeakStates>,
    /// What to add if the kernel does not stand behind it.
    pub unchecked: Option<&'f str>,
}

pub fn verdict(findings: &Findings) -> Sentence {
    let model = findings.model.title();
    let undecided = Sentence::heading("Undecided: ");
    let mut verdict = if let Some(goes_wrong) = &findings.goes_wrong {
        sentence!("{}under {model}, {goes_wrong}", Sentence::heading("Broken: "))
    } else if let Some(limit) = findings.limit {
        // The explorer's limits are of other kinds than the calculus's.
        let cause = match (limit, findings.model) {
            (Limit::Events, AnyModel::Language(_)) => "an execution has too many steps, threads or objects".into(),
            (Limit::States, AnyModel::Language(_)) => "there are too many states to visit".into(),
            _ => limit.to_string(),
        };
        sentence!("{undecided}under {model}, nothing has gone wrong so far, but {cause}.")
    } else if let Some(doubt) = findings.doubt {
        return sentence!("{undecided}{} is in doubt: {}.", findings.narrator.line(doubt.span), doubt.message);
    } else if findings.status == Verdict::Undecided {
        sentence!("{undecided}under {model}, no execution was seen to end.")
    } else if let Some(weak_states) = findings.weak_states {
        no_claim(findings, weak_states)
    } else if findings.status == Verdict::OneThread {
        let (heading, holds) = (Sentence::heading("One thread only: "), what_holds(findings));
        sentence!("{heading}under {model}, {holds}. That says nothing about two.")
    } else {
        sentence!("{}under {model}, {}.", Sentence::heading("Right: "), what_holds(findings))
    };
    if let Some(unchecked) = findings.unchecked {
        verdict.push(sentence!(" {unchecked}"));
    }
    verdict.push(guess(findings.guessed_threads));
    verdict
}

/// What a verdict adds if the kernel does not stand behind it.
pub fn unchecked(verdict: Verdict, effort: Effort) -> &'static str {
    match (verdict, effort) {
        (Verdict::Broken, _) => "This was searched and not checked: the run needs a store that comes after the fault.",
        (_, Effort::Quick) => "This was searched and not yet checked.",
        (_, Effort::Full) => "This was searched and not checked: an argument by cases would be too long.",
    }
}

/// To follow `under ARMv8, `.
pub fn what_goes_wrong(loaded: &Loaded, defect: &Examined, weakness: &Weakness) -> Sentence {
    let narrator = loaded.narrator();
    let proof = match defect.evidence() {
        Evidence::Proved(proof) => proof,
        &Evidence::Speculative(fault) => return narrator.speculative_fault(fault),
        Evidence::Refuted(_) | Evidence::Searched | Evidence::Open(_) => return Sentence::default(),
    };
    let what = match proof.halt() {
        Some(halt) => narrator.halt(proof, halt),
        None => bad_ending(&loaded.program, &loaded.program.show_state(proof.values())),
    };
    sentence!("{what}{}", narrator.reorderings(proof, weakness))
}

/// `line` is the final state.
pub fn bad_ending(program: &Program, line: &str) -> Sentence {
    let objection = match program.quantifier() {
        Some(Quantifier::Exists) => "which the `exists` names as the outcome to avoid",
        _ => "and the claim forbids that",
    };
    if program.shown == 0 {
        return sentence!("the program can end, {objection}.");
    }
    sentence!("the program can end with {}, {objection}.", state(line))
}

fn what_holds(findings: &Findings) -> Sentence {
    let program = findings.narrator.program;
    let mut clauses = Vec::new();
    for obligation in findings.obligations {
        clauses.push(match (obligation.property, &program.claim) {
            (Property::Claim, Some(claim)) => {
                let condition = abridged(&program.show_condition(&claim.condition), LONGEST_CONDITION);
                let executions = if claim.quantifier == Quantifier::Forall { "every" } else { "no" };
                sentence!("{executions} execution ends with {}", Sentence::term(condition))
            }
            (property, _) => assurance(property).into(),
        });
    }
    listed_clauses(&clauses)
}

pub fn assurance(property: Property) -> &'static str {
    match property {
        Property::Claim => "the claim holds",
        Property::Assertions => "no assertion fails",
        Property::NoHang => "no thread waits for ever",
        Property::NoFault => "no statement faults",
        Property::NoRace => "there is no data race",
    }
}

fn no_claim(findings: &Findings, weak: &WeakStates) -> Sentence {
    let model = findings.model.title();
    let count = weak.count as usize;
    let mut named = Vec::from_iter(weak.states.iter().take(MOST_NAMED).map(|line| sentence!("`{}`", state(line))));
    if count > named.len() {
        named.push(sentence!("{} more", count - named.len()));
    }
    let named = listed(&named);
    let at_least = if weak.complete { "" } else { "at least " };

    let mut verdict = Sentence::heading("No claim: ");
    verdict.push("the program does not say what must hold, by a claim or an assertion. ");
    verdict.push(match count {
        0 if weak.complete => sentence!("Under {model}, each of its final states is one that an interleaving has too."),
        0 => sentence!("A limit left it open whether under {model} it has a final state that no interleaving has."),
        1 => sentence!("Under {model} it has {at_least}one final state that no interleaving has: {named}."),
        _ => sentence!("Under {model} it has {at_least}{count} final states that no interleaving has: {named}."),
    });
    if !findings.obligations.is_empty() {
        verdict.push(sentence!(" Apart from that, {}.", what_holds(findings)));
    }
    verdict
}

/// It starts with a blank, unless it is empty.
pub fn guessed_threads(loaded: &Loaded) -> Sentence {
    guess(&loaded.file.guessed_threads)
}

pub fn guess(functions: &[String]) -> Sentence {
    let functions = Vec::from_iter(functions.iter().map(|name| sentence!("`{name}`")));
    match &functions[..] {
        [] => Sentence::default(),
        [only] => sentence!(" Its one thread is a guess: {only}, the function that nothing calls."),
        all => sentence!(" Its threads are a guess: one each for {}, the functions that nothing calls.", listed(all)),
    }
}

/// The heading of a check's verdict.
pub fn validity(is_valid: Option<bool>) -> Sentence {
    Sentence::heading(match is_valid {
        Some(true) => "Valid: ",
        Some(false) => "Invalid: ",
        None => "Undecided: ",
    })
}
