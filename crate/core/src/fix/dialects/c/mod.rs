//! The changes on offer in C and C++: a stronger order for an atomic access, or a fence.

mod calls;
mod fences;

use program::diagnostic::Span;
use program::limits::Limit;
use read_c::{Gap, Operation, Order, Site, Sites, sites};

use crate::fix::change::{Alteration, Change};
use crate::fix::draft::{Draft, Pay};
use crate::fix::edit::{Edit, edited, line_at, ordered, quoted};
use crate::fix::prices;

use calls::covers;
use fences::Fences;

pub fn offer(draft: &mut Draft, trims: bool, pay: Pay) -> Result<(), Limit> {
    let Ok(sites) = sites(draft.text) else { return Ok(()) };
    let mut offers = Offers { fences: Fences::of(draft.text, &sites), draft, sites: &sites, trims };
    for (site, call) in sites.calls.iter().enumerate() {
        pay()?;
        match call.operation {
            Operation::Load | Operation::Store | Operation::Update | Operation::CompareExchange => {
                offers.access(site, call)
            }
            _ => offers.written_fence(site, call),
        }
    }
    for (index, gap) in sites.gaps.iter().enumerate() {
        pay()?;
        offers.gap(sites.calls.len() + index, gap);
    }
    Ok(())
}

struct Offers<'a, 't> {
    draft: &'a mut Draft<'t>,
    sites: &'a Sites,
    fences: Fences,
    trims: bool,
}

fn alterations(edits: Vec<Edit>) -> Vec<Alteration> {
    edits.into_iter().map(Alteration::Edit).collect()
}

impl Offers<'_, '_> {
    fn quoted(&self, span: Span) -> String {
        quoted(&self.draft.text[span.start..span.end])
    }

    fn access(&mut self, site: usize, call: &Site) {
        let (old, price) = (self.quoted(call.span), |order| prices::of_order(call.operation, order));
        let rewritten = |order| calls::with_order(self.draft.text, call, order).map(ordered);
        let trims = self.trims && (call.order == Order::Relaxed || rewritten(Order::Relaxed).is_some());
        let free = if trims { Order::Relaxed } else { call.order };
        for order in calls::orders(call).filter(|&order| covers(order, free)) {
            let cost = price(order) - price(free);
            if order == call.order {
                let kept =
                    Change { is_kept: true, ..Change::new(site, call.span, cost, vec![], format!("Keep {old}")) };
                self.draft.changes.extend((order != free).then_some(kept));
                continue;
            }
            let Some(edits) = rewritten(order) else { continue };
            let (new, name) = (quoted(&edited(self.draft.text, call.span, &edits)), calls::name(call, order));
            let change = Change {
                takes_out: covers(call.order, order).then(|| format!("{old} can be {name}")),
                ..Change::new(site, call.span, cost, alterations(edits), format!("Make {old} {name}: {new}"))
            };
            if order == free { &mut self.draft.bare } else { &mut self.draft.changes }.push(change);
        }
    }

    fn written_fence(&mut self, site: usize, call: &Site) {
        let Some(written) = prices::of_c_fence(call.operation, call.order) else { return };
        let old = self.quoted(call.span);
        let statement = self.sites.gaps.iter().find(|gap| gap.before.start == call.span.start);
        let removal = statement.filter(|_| self.trims).and_then(|gap| fences::removal(self.draft.text, call.span, gap));
        let paid = if removal.is_some() { 0 } else { written };
        let mut changes = Vec::new();
        if let Some(removal) = removal {
            let bare = Change::new(site, call.span, 0, alterations(vec![removal]), String::new());
            self.draft.bare.push(Change { takes_out: Some(format!("{old} is not needed")), ..bare });
            let kept = Change::new(site, call.span, written, Vec::new(), format!("Keep {old}"));
            changes.push(Change { is_kept: true, strength: written, ..kept });
        }
        for (price, fence) in self.fences.all().filter(|fence| call.name.is_some() && fence.0 > paid) {
            let words = format!("Write {} in place of {old}", quoted(&fence));
            let change =
                Change::new(site, call.span, price - paid, alterations(vec![Edit::new(call.span, fence)]), words);
            let takes_out = (price < written).then(|| format!("{old} orders more than is needed"));
            changes.push(Change { takes_out, strength: price, ..change });
        }
        changes.sort_by_key(|change| change.strength);
        self.draft.changes.extend(changes);
    }

    fn gap(&mut self, site: usize, gap: &Gap) {
        let text = self.draft.text;
        let first_line = Span::new(gap.before.start, gap.before.end.min(line_at(text, gap.before.start).end));
        let place = match text[first_line.start..first_line.end].trim_end().trim_end_matches([';', '{', ' ']) {
            "}" => "at the end of the block".into(),
            "" => "before the block".into(),
            statement => format!("before {}", quoted(statement)),
        };
        for (price, fence) in self.fences.all() {
            let words = format!("Add {} {place}", quoted(&fence));
            let change = Change::new(site, first_line, price, alterations(fences::insertion(text, gap, &fence)), words);
            // At one price, a stronger order on the access is what a programmer would write.
            self.draft.changes.push(Change { strength: price, ..change });
        }
    }
}
