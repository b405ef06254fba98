//! The changes on offer in C and C++: a stronger order for an atomic access, or a fence.

mod calls;
mod fences;
mod groups;
mod orders;

use itertools::Itertools;
use program::diagnostic::Span;
use program::limits::Limit;
use read_c::{Gap, Operation, Order, Site as Call};
use rustc_hash::FxHashSet;

use crate::fix::catalogue::Catalogue;
use crate::fix::change::{Action, Change, Excess, Position, Rewrite, Site, SiteId};
use crate::fix::correction::bisect;
use crate::fix::edit::{Edit, applied, ordered};
use crate::fix::effect::Effect;
use crate::fix::lines::line_at;
use crate::fix::models::c_fence_price;

use super::Pay;

pub use calls::order_name;
use fences::SpeltFence;
use orders::Options;

/// At one price, a stronger order on the access is what a programmer would write. So a fence counts as stronger.
const FENCE_STRENGTH_PER_PRICE: u32 = 2;

/// Adds the changes of each site to the catalogue.
pub fn list(catalogue: &mut Catalogue, defines: &[String], trims: bool, pay: Pay) -> Result<(), Limit> {
    let text = catalogue.text;
    let Ok(sites) = read_c::sites(text, defines) else { return Ok(()) };
    let listing = Listing { text, gaps: &sites.gaps, fences: &fences::available(text, &sites), trims };
    let (whole_fences, by_order) = listing.divided(&sites.calls);

    let mut listed = Vec::new();
    for group in groups::groups(&by_order) {
        pay()?;
        listed.push(orders::options(text, SiteId(listed.len()), &group, trims));
    }
    let unreadable = unreadable_sites(text, defines, &listed, pay)?;
    for fence in whole_fences {
        pay()?;
        listed.push(listing.written_fence(SiteId(listed.len()), fence));
    }
    for gap in &sites.gaps {
        pay()?;
        listed.push(listing.gap(SiteId(listed.len()), gap));
    }
    for (index, options) in listed.into_iter().enumerate() {
        if !unreadable.contains(&SiteId(index)) {
            catalogue.bare.extend(options.bare);
            catalogue.changes.extend(options.changes);
        }
    }
    Ok(())
}

/// A macro may put its argument to other uses as well, such as a name, and then the text does not bear a change of it.
fn unreadable_sites(text: &str, defines: &[String], listed: &[Options], pay: Pay) -> Result<Vec<SiteId>, Limit> {
    let samples = listed.iter().filter_map(|it| it.bare.as_ref().or(it.changes.last().map(|change| &change.rewrite)));
    let samples: Vec<&Rewrite> = samples.collect();
    let mut unreadable = Vec::new();
    bisect(&samples, &mut |rewrites| {
        pay()?;
        let edits = ordered(rewrites.iter().flat_map(|rewrite| rewrite.edits()).cloned().collect());
        match (read_c::sites(&applied(text, &edits), defines), rewrites) {
            (Ok(_), _) => {}
            (Err(_), [only]) => unreadable.push(only.site.id),
            (Err(_), _) => return Ok(false),
        }
        Ok(true)
    })?;
    Ok(unreadable)
}

fn is_fence(call: &Call) -> bool {
    use Operation::*;
    matches!(call.operation, Fence | ReadFence | WriteFence | FenceBesideUpdate)
}

fn word_of(fence: &Call) -> Option<Span> {
    Some(fence.orders.first()?.word?.span)
}

struct Listing<'a> {
    text: &'a str,
    /// In the order of the text.
    gaps: &'a [Gap],
    fences: &'a [SpeltFence],
    trims: bool,
}

impl Listing<'_> {
    /// The fences that are rewritten whole, and the calls of which only an order changes.
    fn divided<'s>(&self, calls: &'s [Call]) -> (Vec<&'s Call>, Vec<&'s Call>) {
        let (mut whole, mut by_order): (Vec<&Call>, Vec<&Call>) = calls.iter().partition(|it| self.is_whole_fence(it));
        let words: FxHashSet<Span> = by_order.iter().filter_map(|call| word_of(call)).collect();
        by_order.extend(whole.extract_if(.., |fence| word_of(fence).is_some_and(|word| words.contains(&word))));
        by_order.retain(|call| !is_fence(call) || word_of(call).is_some());
        // A macro may repeat its argument.
        (whole.into_iter().dedup_by(|first, second| first.span == second.span).collect(), by_order)
    }

    /// A macro's fence is changed in the macro, unless that has no order to change, or its uses can go one by one.
    fn is_whole_fence(&self, call: &Call) -> bool {
        if !is_fence(call) || !call.is_alone || !call.callers.is_empty() {
            return false;
        }
        call.name.is_some() || word_of(call).is_none() || (self.trims && self.removal(call).is_some())
    }

    fn written_fence(&self, id: SiteId, call: &Call) -> Options {
        let site = Site { id, span: call.span, column: None };
        let rewrite =
            |edit: Option<Edit>, order| Rewrite::new(site, edit).having(Effect::fence(call.span, call.loops, order));
        let written_price = c_fence_price(call.operation, call.order).unwrap_or(0);
        let mut options = Options { bare: None, changes: Vec::new() };
        let mut free_price = written_price;
        if self.trims
            && written_price > 0
            && let Some(removal) = self.removal(call)
        {
            free_price = 0;
            options.bare = Some(rewrite(Some(removal), Order::Relaxed).taking_out(Some(Excess::Fence)));
            options.changes.push(Change {
                rewrite: rewrite(None, call.order),
                action: Action::Keep,
                price: written_price,
                strength: FENCE_STRENGTH_PER_PRICE * written_price,
            });
        }
        for fence in self.fences.iter().filter(|fence| fence.price > free_price) {
            let excess = (fence.price < written_price).then_some(Excess::FenceStrength);
            options.changes.push(Change {
                rewrite: rewrite(Some(Edit::new(call.span, &fence.text)), fence.order).taking_out(excess),
                action: Action::ReplaceFence(fence.text.clone()),
                price: fence.price - free_price,
                strength: FENCE_STRENGTH_PER_PRICE * fence.price,
            });
        }
        options.changes.sort_by_key(|change| change.strength);
        options
    }

    /// `None` unless the fence is a statement by itself.
    fn removal(&self, fence: &Call) -> Option<Edit> {
        let gap = self.gaps.binary_search_by_key(&fence.span.start, |gap| gap.before.start).ok()?;
        fences::removal(self.text, fence.span, &self.gaps[gap])
    }

    fn gap(&self, id: SiteId, gap: &Gap) -> Options {
        let text = self.text;
        let start = gap.before.start;
        let first_line = Span::new(start, gap.before.end.min(line_at(text, start).end));
        let position = match text[start..first_line.end].trim_end().trim_end_matches([';', '{', ' ']) {
            "}" => Position::EndOfBlock,
            "" => Position::BeforeBlock,
            statement => Position::Before(Span::new(start, start + statement.len())),
        };
        let site = Site { id, span: first_line, column: None };
        let mut changes = Vec::new();
        for fence in self.fences {
            let effect = Effect::fence(gap.mark(), gap.loops, fence.order);
            changes.push(Change {
                rewrite: Rewrite::new(site, fences::insertion(text, gap, &fence.text)).having(effect),
                action: Action::AddFence(fence.text.clone(), position),
                price: fence.price,
                strength: FENCE_STRENGTH_PER_PRICE * fence.price,
            });
        }
        Options { bare: None, changes }
    }
}
