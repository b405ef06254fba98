//! The report on what has been found.

use program::limits::Limit;
use program::prose::Sentence;
use program::source::Source;

use crate::fix::Edit;
use crate::report::load::place;
use crate::report::types::{FixChange, FixStatus, Fixing, Needless, Obligation, OtherFix, Standing, TextEdit, Verdict};

use super::findings::{Ending, Findings, Found, Subject};
use super::patch::Patch;
use super::wording;

pub fn report(subject: Subject, findings: Findings) -> Fixing {
    let mut fixing = Fixing {
        name: subject.name.clone(),
        models: subject.models.clone(),
        status: FixStatus::Undecided,
        obligations: Vec::new(),
        verdict: Sentence::default(),
        text: subject.source.text.into(),
        edits: Vec::new(),
        cost: None,
        cheapest: false,
        changes: Vec::new(),
        needless: Vec::new(),
        others: Vec::new(),
        interleaving: findings.interleaving,
        limit: None,
        cut_loop: None,
        warnings: subject.warnings.clone(),
    };
    match findings.ending {
        Ending::Undecided(limit) => {
            fixing.limit = Some(limit);
            fixing.verdict = wording::none_found(&subject, limit);
        }
        Ending::Impossible(property, why) => {
            fixing.status = FixStatus::Impossible;
            fixing.obligations = vec![Obligation { property, standing: Standing::Broken }];
            fixing.verdict = wording::impossible(&why);
        }
        Ending::Found(found) => fill_in(&mut fixing, &subject, *found),
    }
    fixing.verdict.push(subject.caveats);
    fixing
}

fn fill_in(fixing: &mut Fixing, subject: &Subject, found: Found) {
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
    fixing.verdict = wording::found(subject, &found, fixing.status, limit_on_price, beyond_fences);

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
    fixing.others = patches.others.into_iter().map(|other| described(subject.source, other)).collect();
    let first = described(subject.source, patches.first);
    fixing.text = first.text;
    fixing.edits = first.edits;
    fixing.changes = first.changes;
    fixing.needless = first.needless;
}

fn described(source: &Source, patch: Patch) -> OtherFix {
    let text = source.text;
    let mut changes = Vec::new();
    for made in patch.changes {
        let place = place(source, made.change.rewrite.site.span);
        changes.push(FixChange {
            line: place.line,
            place,
            description: wording::change(text, &made.change),
            price: made.change.price,
            kept: made.change.is_kept(),
            adds_fence: made.change.adds_fence(),
            edits: text_edits(source, made.edits),
            prevents: made.prevents,
        });
    }
    let mut needless = Vec::new();
    for (site, excess) in patch.excesses {
        let place = place(source, site.span);
        needless.push(Needless { line: place.line, place, description: wording::excess(text, site, excess) });
    }
    OtherFix { text: patch.text, edits: text_edits(source, patch.edits), changes, needless }
}

fn text_edits(source: &Source, edits: Vec<Edit>) -> Vec<TextEdit> {
    edits.into_iter().map(|edit| TextEdit { place: place(source, edit.span), replacement: edit.text }).collect()
}
