//! What the solver found, as data and in words.

use program::language::Model;
use program::limits::Limit;
use program::prose::{abridged, listed, listed_clauses};
use program::syntax::ast::Language;

use crate::fix::{Cuts, Draft, Edit, Solution};
use crate::report::load::Loaded;
use crate::report::types::{
    BadOutcome, FixChange, FixRequest, FixStatus, Fixing, Interleaving, Needless, Obligation, Options, OtherFix,
    Property, Standing, TextEdit, Verdict,
};
use crate::report::wording::{self, assurance};

use super::confirm::Confirmation;

pub enum Ending {
    /// The first of `fixes` is the answer. With a limit, it may not be the cheapest.
    Found {
        fixes: Vec<Made>,
        least_price: u32,
        limit: Option<Limit>,
    },
    Unfixable(BadOutcome),
    Undecided(Limit),
}

#[derive(Default)]
pub struct Made {
    pub text: String,
    pub edits: Vec<TextEdit>,
    pub changes: Vec<FixChange>,
    pub needless: Vec<Needless>,
    pub drops_outline: bool,
    pub drops_hash: bool,
    /// Where the loop bound cut the search for a bad execution of `text`.
    pub cuts: Cuts,
    pub confirmation: Confirmation,
}

impl Ending {
    /// The loop bound at which its fix turns out not to be enough.
    pub fn passes_needed(&self) -> Option<u32> {
        let Ending::Found { fixes, .. } = self else { return None };
        fixes[0].confirmation.deeper_defect.as_ref().map(|&(_, passes)| passes)
    }
}

impl Made {
    fn price(&self) -> u32 {
        self.changes.iter().map(|change| change.price).sum()
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Loaded<'_> {
    fn text_edits(&self, edits: &[Edit]) -> Vec<TextEdit> {
        edits.iter().map(|edit| TextEdit { place: self.place(edit.span), replacement: edit.text.clone() }).collect()
    }

    pub(super) fn made(&self, draft: &Draft, solution: &Solution, text: String, edits: &[Edit]) -> Made {
        let (mut chosen, mut changes) = (Vec::new(), Vec::new());
        for (index, harm) in &solution.changes {
            let (change, place) = (&draft.changes[*index], self.place(draft.changes[*index].span));
            chosen.push(*index);
            changes.push(FixChange {
                line: place.line,
                place,
                description: change.words.clone(),
                price: change.price,
                kept: change.is_kept,
                edits: self.text_edits(&draft.edits(&[change], true)),
                prevents: harm.as_ref().map(|(model, harm)| self.bad_outcome(*model, harm)),
            });
        }
        let needless = draft.completed(&chosen).into_iter().filter_map(|change| {
            let place = self.place(change.span);
            Some(Needless { line: place.line, place, description: change.takes_out.clone()? })
        });
        let mut needless: Vec<Needless> = needless.collect();
        changes.sort_by_key(|change| change.place.from);
        needless.sort_by_key(|needless| needless.place.from);
        Made { text, edits: self.text_edits(edits), changes, needless, ..Made::default() }
    }

    pub(super) fn fixing_report(
        &self,
        options: &Options,
        request: &FixRequest,
        models: Vec<Model>,
        ending: Ending,
        interleaving: Option<Interleaving>,
    ) -> Fixing {
        let under =
            format!("under {}", listed(&Vec::from_iter(models.iter().map(|model| model.title().to_owned()))).as_str());
        let mut fixing = Fixing {
            name: self.program.name.clone(),
            models,
            status: FixStatus::Undecided,
            obligations: Vec::new(),
            verdict: String::new(),
            text: self.source.text.into(),
            edits: Vec::new(),
            cost: None,
            cheapest: false,
            changes: Vec::new(),
            needless: Vec::new(),
            others: Vec::new(),
            interleaving,
            limit: None,
            cut_loop: None,
            warnings: self.problems(self.warnings()),
        };
        match ending {
            Ending::Undecided(limit) => {
                fixing.verdict = format!("Undecided: {under}, no fix has been found so far, and {limit}.");
                fixing.limit = Some(limit);
            }
            Ending::Unfixable(BadOutcome { kind, model, description, .. }) => {
                fixing.obligations = vec![Obligation { property: kind.breaks(), standing: Standing::Broken }];
                fixing.status = FixStatus::Impossible;
                fixing.verdict = match model {
                    Model::Sc => format!("No fix exists: {description} even under SC, so no fence can help."),
                    _ => {
                        format!("No fix exists: under {}, {description} despite every change on offer.", model.title())
                    }
                };
                fixing.interleaving.take_if(|_| model != Model::Sc);
            }
            Ending::Found { mut fixes, least_price, limit } => {
                let first = fixes.remove(0);
                let price = first.price();
                fixing.status = match first.confirmation.verdict() {
                    Verdict::Right | Verdict::NoClaim if first.edits.is_empty() => FixStatus::Unchanged,
                    Verdict::Right | Verdict::NoClaim => FixStatus::Fixed,
                    Verdict::Broken if fixing.interleaving.is_some() => FixStatus::Partial,
                    Verdict::Broken | Verdict::Undecided => FixStatus::Undecided,
                };
                (fixing.cost, fixing.cheapest) = (Some(price), price <= least_price);
                let limit = limit.filter(|_| !fixing.cheapest);
                let is_too_shallow = first.confirmation.deeper_defect.is_some();
                fixing.limit = limit.or(first.confirmation.limit).or(is_too_shallow.then_some(Limit::Loop));
                fixing.verdict = self.account(&first, &fixing, options, request.trim == Some(true), &under);
                fixing.verdict += &match limit {
                    Some(limit) => {
                        format!(" It may not be the cheapest, for {limit}. None costs less than {least_price}.")
                    }
                    None if price > 0 => " No fix costs less.".into(),
                    None => String::new(),
                };
                fixing.verdict += &remarks(&first, &fixing);
                let other = |Made { text, edits, changes, needless, .. }| OtherFix { text, edits, changes, needless };
                fixing.others = fixes.into_iter().map(other).collect();
                // A doubt about the changed text alone has its place there, and so cannot be among these.
                let doubt = first.confirmation.doubt.filter(|_| first.edits.is_empty());
                fixing.warnings.extend(doubt.filter(|doubt| !fixing.warnings.contains(doubt)));
                (fixing.obligations, fixing.cut_loop) = (first.confirmation.obligations, first.confirmation.cut_loop);
                Made {
                    text: fixing.text,
                    edits: fixing.edits,
                    changes: fixing.changes,
                    needless: fixing.needless,
                    ..
                } = first;
            }
        }
        fixing.verdict += &wording::guessed_threads(self);
        if self.file.language == Language::C {
            fixing.verdict += " This is for the standard compilation; the language and a compiler may ask for more.";
        }
        fixing
    }

    /// The verdict's first sentence.
    fn account(&self, made: &Made, fixing: &Fixing, options: &Options, trims: bool, under: &str) -> String {
        let (price, confirmation) = (made.price(), &made.confirmation);
        let how = match (trims, made.edits.is_empty()) {
            (false, true) => String::new(),
            (false, false) => format!(" with {} at a price of {price},", counted(made.changes.len(), "change")),
            (true, _) if price == 0 => " with no fence and no annotation,".into(),
            (true, true) => format!(" with what it has, at a price of {price},"),
            (true, false) => format!(" with {} at a price of {price},", counted(made.changes.len(), "ordering")),
        };
        let heading = match fixing.status {
            FixStatus::Unchanged if trims => "Nothing to trim",
            FixStatus::Unchanged => "Nothing to fix",
            FixStatus::Fixed if trims && (price == 0 || !made.needless.is_empty()) => "Trimmed",
            FixStatus::Fixed => "Fixed",
            FixStatus::Partial => "Partly fixed",
            FixStatus::Impossible | FixStatus::Undecided => "Undecided",
        };
        let so_far = match made.edits.is_empty() || trims {
            true => "nothing has gone wrong so far",
            false => "each bad execution that was found is gone",
        };
        let result = match (&confirmation.deeper_defect, confirmation.limit, &confirmation.doubt) {
            (Some((defect, passes)), ..) => {
                return format!(
                    "{heading}: {under},{how} it is still broken: {defect} That takes {passes} passes of a loop, and \
                     the search for a fix did not get so far."
                );
            }
            (None, Some(limit), _) if fixing.status == FixStatus::Partial => {
                format!("each bad execution that a fence can forbid and that was found is gone, but {limit}")
            }
            (None, Some(limit), _) => format!("{so_far}, but {limit}"),
            (None, None, Some(doubt)) => format!("{so_far}, but the text is in doubt: {}", doubt.message.as_str()),
            _ if fixing.status == FixStatus::Partial => "each bad execution that a fence can forbid is gone".into(),
            _ => self.safety(options, &confirmation.obligations),
        };
        format!("{heading}: {under},{how} {result}.")
    }

    /// What holds of a program that needs no more fixing.
    fn safety(&self, options: &Options, obligations: &[Obligation]) -> String {
        let mut goals = Vec::new();
        goals.extend(options.outcome.is_some().then(|| wording::goal(&self.program, options.outcome.as_deref())));
        goals.extend(self.program.has_claim().then(|| wording::goal(&self.program, None)));
        let goals: Vec<String> = goals.iter().map(|goal| abridged(goal, 200).to_string()).collect();
        let mut clauses = vec![match goals.is_empty() {
            true => "the program has only the final states of SC".into(),
            false => format!("the program cannot reach {}", goals.join(", nor ")),
        }];
        let halts = obligations.iter().filter(|it| it.property != Property::Claim);
        clauses.extend(halts.map(|it| assurance(it.property).to_owned()));
        listed_clauses(&clauses).into()
    }
}

/// The sentences after the price, each with a blank before it.
fn remarks(made: &Made, fixing: &Fixing) -> String {
    let mut text = String::new();
    if let Some(Interleaving { outcome, .. }) = &fixing.interleaving {
        text += &format!(" But {} even under SC, and no fence can help that.", outcome.description);
    }
    let is_searched = made.confirmation.obligations.iter().any(|it| it.standing == Standing::Searched);
    if is_searched && matches!(fixing.status, FixStatus::Fixed | FixStatus::Unchanged) {
        text += " This was searched and not checked.";
    }
    if !made.needless.is_empty() {
        text +=
            " That covers this test alone: with other threads, calls or claims, the code may need what is taken out.";
    }
    if made.drops_outline {
        text += " The outline no longer fits, so it is taken out.";
    }
    if made.drops_hash {
        text += " The `Hash=` line names the old code, so it is taken out.";
    }
    text
}
