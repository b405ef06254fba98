//! Which machines can show what the language's model has found.

use explorer::{DefectKind, Ending, Fault};
use itertools::Itertools;
use program::language::Model;
use program::limits::Meter;
use program::prose::{Sentence, alternatives, joined, listed};
use program::sentence;

use crate::language::Checked;
use crate::report::load::load;
use crate::report::types::{BadInput, Defect, MachineTrial, Options, Showing};
use crate::report::verify::defect;

const MACHINES: [Model; 4] = [Model::Sc, Model::Tso, Model::Armv8, Model::Riscv];
/// The work that may go into each.
const MOST_STEPS: u64 = 400_000;

pub fn trials(text: &str, options: &Options, meter: &mut Meter) -> Vec<MachineTrial> {
    let trial = |model| {
        let blank = MachineTrial { model, showing: Showing::Unknown, defect: None, refusal: None };
        if meter.spend(text.len()).is_err() {
            return blank;
        }
        let options = Options { model: Some(model.into()), quick: Some(true), ..options.clone() };
        match meter.within(MOST_STEPS, |meter| try_on_machine(text, &options, meter)) {
            Ok((showing, defect)) => MachineTrial { showing, defect, ..blank },
            Err(BadInput { problems }) => {
                let refusal = problems.into_iter().next().map(|problem| problem.message);
                MachineTrial { showing: Showing::Refuses, refusal, ..blank }
            }
        }
    };
    MACHINES.map(trial).to_vec()
}

fn try_on_machine(text: &str, options: &Options, meter: &mut Meter) -> Result<(Showing, Option<Defect>), BadInput> {
    let loaded = load(text, options)?;
    let found =
        loaded.examiner().verify_file(&loaded.file, Vec::new(), meter).map_err(|cause| loaded.refusal(cause))?;
    Ok(match found.defect() {
        Some(broken) => (Showing::Shows, Some(defect(broken.obligation().property))),
        None if found.gap().limit.is_some() => (Showing::Unknown, None),
        None => (Showing::Hides, None),
    })
}

/// What the machines' models leave out, if the defect is about that.
fn unmodelled(checked: &Checked) -> Option<&'static str> {
    let frees = checked.at_fault().into_iter().any(|event| matches!(checked.kind_of(event), axioms::Kind::Free(_)));
    let sleeps = checked.execution().threads.iter().any(|thread| matches!(thread.ending, Ending::Sleeps { .. }));
    match checked.kind() {
        _ if frees => Some("never free memory"),
        DefectKind::Fault { fault: Fault::Dangling | Fault::DoubleFree | Fault::BadFree, .. } => {
            Some("never free memory")
        }
        DefectKind::Fault { fault: Fault::Unwritten, .. } => Some("start all memory as 0"),
        DefectKind::Fault { fault: Fault::BadUnlock, .. } => Some("let any thread unlock a mutex"),
        DefectKind::Hang if sleeps => Some("wake a thread with no notify"),
        _ => None,
    }
}

pub fn in_words(checked: &Checked, trials: &[MachineTrial]) -> Sentence {
    let titles = |is_meant: &dyn Fn(&MachineTrial) -> bool| {
        Vec::from_iter(trials.iter().filter(|trial| is_meant(trial)).map(|trial| trial.model.title()))
    };
    let with = |showing| titles(&|trial| trial.showing == showing);
    let mut sentences = Vec::new();
    for shown in trials.iter().filter_map(|trial| trial.defect).dedup() {
        let machines = listed(&titles(&|trial| trial.defect == Some(shown)));
        sentences.push(sentence!("On {machines}, {}.", symptom(shown)));
    }
    sentences.dedup();
    let hiding = with(Showing::Hides);
    match unmodelled(checked) {
        _ if hiding.is_empty() => {}
        Some(gap) => sentences.push(sentence!(
            "The models of {} cannot show it, as they {gap}, but a real processor may.",
            listed(&hiding)
        )),
        None => {
            sentences.push(sentence!("Nothing goes wrong in the standard compilation for {}.", alternatives(&hiding)))
        }
    }
    let unknown = with(Showing::Unknown);
    if !unknown.is_empty() {
        sentences.push(sentence!("A short try has left it open for {}.", listed(&unknown)));
    }
    if let Some(refusal) = trials.iter().find_map(|trial| trial.refusal.as_ref()) {
        sentences.push(sentence!(
            "It cannot be tried on {}. {}.",
            alternatives(&with(Showing::Refuses)),
            refusal.clone().capitalised()
        ));
    }
    if matches!(checked.kind(), DefectKind::Race(..)) && !hiding.is_empty() && unmodelled(checked).is_none() {
        sentences.push("A race is a bug there too, as a compiler may assume that there is none.".into());
    }
    joined(&sentences, " ")
}

fn symptom(defect: Defect) -> &'static str {
    match defect {
        Defect::Claim => "the program can reach the claim's goal",
        Defect::Assertion => "an assertion can fail",
        Defect::Hang => "a thread can wait for ever",
        Defect::Fault => "a statement can fault",
        Defect::Race => "two accesses can race",
    }
}
