//! What the solver found, as data and in words.

use crate::fix::{Draft, Edit, Solution};
use crate::language::Model;
use crate::limits::Limit;
use crate::prose::{abridged, listed};
use crate::report::load::Loaded;
use crate::report::types::{
    BadOutcome, FixChange, FixRequest, FixStatus, Fixing, Interleaving, Needless, Options, OtherFix, Problem, TextEdit,
};
use crate::syntax::ast::Language;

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
    pub cut_loop: Option<Problem>,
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
    /// The reader gives a `.litmus` test with no condition one that has no text.
    pub(super) fn has_written_claim(&self) -> bool {
        self.file.claim.as_ref().is_some_and(|claim| claim.span.start < claim.span.end)
    }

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
        Made { text, edits: self.text_edits(edits), changes, needless, cut_loop: None }
    }

    pub(super) fn fixing_report(
        &self,
        options: &Options,
        request: &FixRequest,
        models: Vec<Model>,
        ending: Ending,
        interleaving: Option<Interleaving>,
    ) -> Fixing {
        let under = format!("under {}", listed(&Vec::from_iter(models.iter().map(|model| model.title().to_owned()))));
        let mut fixing = Fixing {
            name: self.program.name.clone(),
            models,
            status: FixStatus::Undecided,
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
            warnings: self.warnings(),
        };
        match ending {
            Ending::Undecided(limit) => {
                fixing.verdict = format!("Undecided: {under}, no fix has been found so far, and {limit}.");
                fixing.limit = Some(limit);
            }
            Ending::Unfixable(BadOutcome { model, description, .. }) => {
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
                let (price, is_open) = (first.price(), first.cut_loop.is_some());
                fixing.status = match (is_open, first.edits.is_empty()) {
                    (true, _) => FixStatus::Undecided,
                    (false, true) => FixStatus::Unchanged,
                    (false, false) => FixStatus::Fixed,
                };
                (fixing.cost, fixing.cheapest) = (Some(price), price <= least_price);
                let limit = limit.filter(|_| !fixing.cheapest);
                fixing.limit = limit.or(is_open.then_some(Limit::Loop));
                let safety = self.safety(options, fixing.interleaving.is_some());
                let (trims, is_broken) = (request.trim == Some(true), fixing.interleaving.is_some());
                fixing.verdict = verdict(&first, trims, is_broken, &under, &safety);
                fixing.verdict += &match limit {
                    Some(limit) => {
                        format!(" It may not be the cheapest, for {limit}. None costs less than {least_price}.")
                    }
                    None if price > 0 => " No fix costs less.".into(),
                    None => String::new(),
                };
                if let Some(Interleaving { outcome, .. }) = &fixing.interleaving {
                    fixing.verdict +=
                        &format!(" But {} even under SC, and no fence can help that.", outcome.description);
                }
                let others = fixes.into_iter().filter(|other| is_open || other.cut_loop.is_none());
                let other = |Made { text, edits, changes, needless, .. }| OtherFix { text, edits, changes, needless };
                fixing.others = others.map(other).collect();
                Made {
                    text: fixing.text,
                    edits: fixing.edits,
                    changes: fixing.changes,
                    needless: fixing.needless,
                    cut_loop: fixing.cut_loop,
                } = first;
            }
        }
        if self.file.language == Language::C {
            fixing.verdict += " This is for the standard compilation; the language and a compiler may ask for more.";
        }
        fixing
    }

    /// What holds of a program that needs no more fixing.
    fn safety(&self, options: &Options, spares_a_stop: bool) -> String {
        let states = match options.outcome.is_some() || self.has_written_claim() {
            true => format!("the program cannot reach {}", abridged(&self.goal_text(options), 200)),
            false => "the program has only the final states of SC".into(),
        };
        let stops =
            [(self.program.has_assert(), "no assertion fails"), (self.program.has_loop(), "no thread waits for ever")];
        let stops = stops.into_iter().filter(|stop| stop.0 && !spares_a_stop).map(|stop| stop.1.to_owned());
        match &Vec::from_iter([states].into_iter().chain(stops))[..] {
            [states, stop] => format!("{states}, and {stop}"),
            all => listed(all),
        }
    }
}

fn verdict(made: &Made, trims: bool, is_broken: bool, under: &str, safety: &str) -> String {
    let (price, is_open) = (made.price(), made.cut_loop.is_some());
    let (heading, how) = match (trims, made.edits.is_empty()) {
        (false, true) if is_broken => ("Nothing that a fence can fix", String::new()),
        (false, true) => ("Nothing to fix", String::new()),
        (false, false) => ("Fixed", format!(" with {} at a price of {price},", counted(made.changes.len(), "change"))),
        (true, true) if price == 0 => ("Nothing to trim", " with no fence and no annotation,".into()),
        (true, true) => ("Nothing to trim", format!(" with what it has, at a price of {price},")),
        (true, false) if price == 0 => ("Trimmed", " with no fence and no annotation,".into()),
        (true, false) => {
            let heading = if made.needless.is_empty() { "Fixed" } else { "Trimmed" };
            (heading, format!(" with {} at a price of {price},", counted(made.changes.len(), "ordering")))
        }
    };
    match is_open {
        true => format!("Undecided: {under},{how} nothing has gone wrong so far, but {}.", Limit::Loop),
        false => format!("{heading}: {under},{how} {safety}."),
    }
}
