//! The changes on offer in C and C++: a stronger order for an atomic access, or a fence.

mod calls;
mod fences;

use program::diagnostic::Span;
use program::limits::Limit;
use read_c::{Gap, Operation, Order, Site as Call};

use crate::fix::catalogue::Catalogue;
use crate::fix::change::{Action, COrder, Change, Excess, Position, Rewrite, Site, SiteId};
use crate::fix::edit::{Edit, ordered};
use crate::fix::lines::line_at;
use crate::fix::models::{c_access_price, c_fence_price};

use super::Pay;

use calls::covers;
pub use calls::order_name;
use fences::SpeltFence;

/// Adds the changes of each site to the catalogue.
pub fn list(catalogue: &mut Catalogue, defines: &[String], trims: bool, pay: Pay) -> Result<(), Limit> {
    let Ok(sites) = read_c::sites(catalogue.text, defines) else { return Ok(()) };
    let fences = fences::available(catalogue.text, &sites);
    let mut listing = Listing { catalogue, gaps: &sites.gaps, fences: &fences, trims };
    for (index, call) in sites.calls.iter().enumerate() {
        pay()?;
        let site = Site { id: SiteId(index), span: call.span, column: None };
        match call.operation {
            Operation::Load
            | Operation::WaitingLoad
            | Operation::Store
            | Operation::Update
            | Operation::CompareExchange => {
                listing.access(site, call);
            }
            Operation::Fence | Operation::ReadFence | Operation::WriteFence | Operation::FenceBesideUpdate => {
                listing.written_fence(site, call);
            }
        }
    }
    for (index, gap) in sites.gaps.iter().enumerate() {
        pay()?;
        listing.gap(SiteId(sites.calls.len() + index), gap);
    }
    Ok(())
}

struct Listing<'a, 't> {
    catalogue: &'a mut Catalogue<'t>,
    /// In the order of the text.
    gaps: &'a [Gap],
    fences: &'a [SpeltFence],
    trims: bool,
}

impl Listing<'_, '_> {
    fn access(&mut self, site: Site, call: &Call) {
        let text = self.catalogue.text;
        let is_trimmed = self.trims && calls::with_order(text, call, Order::Relaxed).is_some();
        let free = if is_trimmed { Order::Relaxed } else { call.order };
        for order in calls::orders(call).filter(|&order| covers(order, free)) {
            let price = c_access_price(call.operation, order) - c_access_price(call.operation, free);
            if order == call.order {
                if order != free {
                    let rewrite = Rewrite::new(site, []);
                    self.catalogue.changes.push(Change { rewrite, action: Action::Keep, price, strength: 0 });
                }
                continue;
            }
            let Some(edits) = calls::with_order(text, call, order) else { continue };
            let new_order = COrder { order, is_kernel: calls::is_kernel(call) };
            let excess = covers(call.order, order).then_some(Excess::OrderAbove(new_order));
            let rewrite = Rewrite::new(site, ordered(edits)).taking_out(excess);
            if order == free {
                self.catalogue.bare.push(rewrite);
            } else {
                let action = Action::SetOrder(new_order);
                self.catalogue.changes.push(Change { rewrite, action, price, strength: 0 });
            }
        }
    }

    fn written_fence(&mut self, site: Site, call: &Call) {
        let Some(written_price) = c_fence_price(call.operation, call.order) else { return };
        let mut changes = Vec::new();
        let mut free_price = written_price;
        if self.trims
            && let Some(removal) = self.removal(call)
        {
            free_price = 0;
            self.catalogue.bare.push(Rewrite::new(site, [removal]).taking_out(Some(Excess::Fence)));
            let rewrite = Rewrite::new(site, []);
            changes.push(Change { rewrite, action: Action::Keep, price: written_price, strength: written_price });
        }
        // A fence that a macro wrote cannot become another.
        let others = if call.name.is_some() { self.fences } else { &[] };
        for fence in others.iter().filter(|fence| fence.price > free_price) {
            let excess = (fence.price < written_price).then_some(Excess::FenceStrength);
            changes.push(Change {
                rewrite: Rewrite::new(site, [Edit::new(call.span, &fence.text)]).taking_out(excess),
                action: Action::ReplaceFence(fence.text.clone()),
                price: fence.price - free_price,
                strength: fence.price,
            });
        }
        changes.sort_by_key(|change| change.strength);
        self.catalogue.changes.extend(changes);
    }

    /// `None` unless the fence is a statement by itself.
    fn removal(&self, fence: &Call) -> Option<Edit> {
        let gap = self.gaps.binary_search_by_key(&fence.span.start, |gap| gap.before.start).ok()?;
        fences::removal(self.catalogue.text, fence.span, &self.gaps[gap])
    }

    fn gap(&mut self, id: SiteId, gap: &Gap) {
        let text = self.catalogue.text;
        let start = gap.before.start;
        let first_line = Span::new(start, gap.before.end.min(line_at(text, start).end));
        let position = match text[start..first_line.end].trim_end().trim_end_matches([';', '{', ' ']) {
            "}" => Position::EndOfBlock,
            "" => Position::BeforeBlock,
            statement => Position::Before(Span::new(start, start + statement.len())),
        };
        let site = Site { id, span: first_line, column: None };
        for fence in self.fences {
            self.catalogue.changes.push(Change {
                rewrite: Rewrite::new(site, fences::insertion(text, gap, &fence.text)),
                action: Action::AddFence(fence.text.clone(), position),
                price: fence.price,
                // At one price, a stronger order on the access is what a programmer would write.
                strength: fence.price,
            });
        }
    }
}
