//! `prove`: an outline that reaches the goal, or why there is none.

use program::limits::{Meter, Watcher};
use program::syntax;

use crate::outline::with_outline;
use crate::verdict::{Answer, rule_out_division_by_zero, vacuity};

use super::certificate::Certificate;
use super::compilation::compilation;
use super::load::{Loaded, load};
use super::reasons::why_not;
use super::types::{BadInput, Options, Proving, Reachability};
use super::weakness::{Weakness, weakness};
use super::wording;

pub fn prove(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Proving, BadInput> {
    let loaded = load(text, options)?;
    let program = &loaded.program;
    let meter = &mut Meter::new(watcher);
    let goal = loaded.goal(options)?;
    let spelled = |certificate: &Certificate| certificate.text().map_err(|error| loaded.bad_input(vec![error]));
    let blank_certificate = (options.certificate == Some(true)).then(|| Certificate::blank(program, goal.clone()));
    if let Some(blank) = &blank_certificate {
        program::edition::require_full_engine();
        // What a certificate cannot hold is refused before any search.
        spelled(blank)?;
    }

    let answer = loaded.examiner().reachability(goal, meter).map_err(|cause| loaded.refusal(cause))?;
    if let Answer::Faulty(fault) = answer {
        return Err(loaded.refusal(fault));
    }
    rule_out_division_by_zero(program, meter).map_err(|fault| loaded.refusal(fault))?;

    let weakness = weakness(&loaded, answer.proof(), meter);
    let mut report = proving(&loaded, options, &answer, &weakness);
    if let Answer::Unreachable(_) = answer
        && let Ok(doubt) = vacuity(program, meter)
    {
        report.warnings.extend(loaded.problems(doubt));
    }
    if let Some((blank, proof)) = blank_certificate.zip(answer.proof()) {
        report.certificate = Some(spelled(&blank.filled_from(proof))?);
    }
    Ok(report)
}

pub(super) fn proving(loaded: &Loaded, options: &Options, answer: &Answer, weakness: &Weakness) -> Proving {
    let program = &loaded.program;
    let (reachability, limit, cut) = match *answer {
        Answer::Proved(_) => (Reachability::Reachable, None, None),
        Answer::Unreachable(_) => (Reachability::Unreachable, None, None),
        Answer::Unknown(limit, cut) => (Reachability::Unknown, Some(limit), cut),
        Answer::Faulty(_) => (Reachability::Unknown, None, None),
    };
    Proving {
        name: program.name.clone(),
        model: program.model,
        reachability,
        verdict: wording::answer(loaded, options.outcome.as_deref(), answer, weakness),
        outline: answer.proof().map(|proof| syntax::print(&with_outline(&loaded.file, program, proof))),
        certificate: None,
        state: answer.proof().map(|proof| program.show_state(proof.values())),
        why_not: (reachability == Reachability::Unreachable).then(|| why_not(loaded, answer.refuted())),
        limit,
        cut_loop: loaded.cut_loop(limit, cut),
        warnings: loaded.problems(loaded.warnings()),
        compilation: compilation(&loaded.file, program.model),
    }
}
