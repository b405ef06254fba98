//! The report on what an attempt has come to.

use program::language::Model;
use program::limits::Limit;
use program::prose::Sentence;

use crate::fix::{Edit, Violation};
use crate::report::load::Loaded;
use crate::report::types::{
    BadOutcome, FixChange, FixStatus, Fixing, Interleaving, Needless, OtherFix, TextEdit, Verdict, ViolationKind,
};

use super::attempt::{Attempted, Ending, Found};
use super::confirm::broken_obligation;
use super::patch::Patch;
use super::{Task, wording};

pub fn report(task: &Task, attempted: Attempted) -> Fixing {
    let given = task.given;
    let interleaving = attempted.under_sc.map(|execution| Interleaving {
        outcome: bad_outcome(given, Model::Sc, &execution.violation),
        steps: execution.steps,
    });
    let mut fixing = Fixing {
        name: given.program.name.clone(),
        models: task.models.clone(),
        status: FixStatus::Undecided,
        obligations: Vec::new(),
        verdict: Sentence::default(),
        text: given.source.text.into(),
        edits: Vec::new(),
        cost: None,
        cheapest: false,
        changes: Vec::new(),
        needless: Vec::new(),
        others: Vec::new(),
        interleaving,
        limit: None,
        cut_loop: None,
        warnings: given.problems(given.warnings()),
    };
    match attempted.ending {
        Ending::Undecided(limit) => {
            fixing.limit = Some(limit);
            fixing.verdict = wording::none_found(task, limit);
        }
        Ending::Impossible(model, violation) => {
            fixing.status = FixStatus::Impossible;
            fixing.obligations = vec![broken_obligation(&violation)];
            fixing.verdict = wording::impossible(given, model, &violation);
            if model != Model::Sc {
                fixing.interleaving = None;
            }
        }
        Ending::Found(found) => fill_in(&mut fixing, task, *found),
    }
    fixing.verdict.push(wording::caveats(given));
    fixing
}

fn fill_in(fixing: &mut Fixing, task: &Task, found: Found) {
    let Found { patches, confirmation } = &found;
    let patch = &patches.first;
    fixing.status = match confirmation.verdict() {
        Verdict::Right | Verdict::NoClaim | Verdict::OneThread if patch.is_empty() => FixStatus::Unchanged,
        Verdict::Right | Verdict::NoClaim | Verdict::OneThread => FixStatus::Fixed,
        Verdict::Broken if fixing.interleaving.is_some() => FixStatus::Partial,
        Verdict::Broken | Verdict::Undecided => FixStatus::Undecided,
    };
    fixing.cost = Some(patch.price());
    fixing.cheapest = patch.price() <= patches.least_price;
    let limit_on_price = if fixing.cheapest { None } else { patches.limit };
    let limit_on_depth = confirmation.deeper_defect.as_ref().map(|_| Limit::Loop);
    fixing.limit = limit_on_price.or(confirmation.limit).or(limit_on_depth);
    let beyond_fences = fixing.interleaving.as_ref().map(|interleaving| &interleaving.outcome);
    fixing.verdict = wording::found(task, &found, fixing.status, limit_on_price, beyond_fences);

    let Found { patches, confirmation } = found;
    // A doubt about the changed text alone has its place there, and so cannot be among these.
    if let Some(doubt) = confirmation.doubt
        && patches.first.is_empty()
        && !fixing.warnings.contains(&doubt)
    {
        fixing.warnings.push(doubt);
    }
    fixing.obligations = confirmation.obligations;
    fixing.cut_loop = confirmation.cut_loop;
    fixing.others = patches.others.into_iter().map(|other| described(task.given, other)).collect();
    let first = described(task.given, patches.first);
    fixing.text = first.text;
    fixing.edits = first.edits;
    fixing.changes = first.changes;
    fixing.needless = first.needless;
}

fn described(given: &Loaded, patch: Patch) -> OtherFix {
    let text = given.source.text;
    let mut changes = Vec::new();
    for made in patch.changes {
        let place = given.place(made.change.rewrite.site.span);
        changes.push(FixChange {
            line: place.line,
            place,
            description: wording::change(text, &made.change),
            price: made.change.price,
            kept: made.change.is_kept(),
            adds_fence: made.change.adds_fence(),
            edits: text_edits(given, made.edits),
            prevents: made.prevents.map(|(model, violation)| bad_outcome(given, model, &violation)),
        });
    }
    let mut needless = Vec::new();
    for (site, excess) in patch.excesses {
        let place = given.place(site.span);
        needless.push(Needless { line: place.line, place, description: wording::excess(text, site, excess) });
    }
    OtherFix { text: patch.text, edits: text_edits(given, patch.edits), changes, needless }
}

fn text_edits(given: &Loaded, edits: Vec<Edit>) -> Vec<TextEdit> {
    edits.into_iter().map(|edit| TextEdit { place: given.place(edit.span), replacement: edit.text }).collect()
}

fn bad_outcome(given: &Loaded, model: Model, violation: &Violation) -> BadOutcome {
    let (kind, state) = match violation {
        Violation::State(state) => (ViolationKind::State, Some(state.clone())),
        Violation::Assertion { .. } => (ViolationKind::Assertion, None),
        Violation::Hang { .. } => (ViolationKind::Hang, None),
        Violation::Fault(_) => (ViolationKind::Fault, None),
    };
    BadOutcome { kind, model, state, description: wording::violation(given, violation) }
}
