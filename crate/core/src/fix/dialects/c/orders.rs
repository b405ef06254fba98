//! The changes of one group: each way to set its controls, at the price of all the calls that they reach.

use itertools::Itertools;
use program::diagnostic::Span;
use read_c::Order::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use read_c::{Operation, Order, Site as Call, failure_order};

use crate::fix::change::{Action, COrder, Change, Excess, Rewrite, Site, SiteId};
use crate::fix::edit::{Edit, holds, ordered};
use crate::fix::effect::{Effect, Setting};
use crate::fix::lines::{is_space, line_at, prefix};
use crate::fix::models::{c_access_price, c_fence_price};

use super::calls::{covers, is_kernel, slots};
use super::groups::{Control, Group};

/// What is on offer at one site.
pub struct Options {
    /// When trimming: how it is written if no change is made.
    pub bare: Option<Rewrite>,
    /// The strongest comes last.
    pub changes: Vec<Change>,
}

/// An order for each control of the group.
type Assignment = [Order];

pub fn options(text: &str, id: SiteId, group: &Group, trims: bool) -> Options {
    let offer = Offer { text, id, group };
    let written: Vec<Order> = group.controls.iter().map(|control| control.slots[0].written()).collect();
    let possible: Vec<Vec<Order>> = group.controls.iter().map(|control| offer.possible_orders(control)).collect();
    let weakest = possible.iter().zip(&written).map(|(orders, &own)| if orders[0] == Relaxed { Relaxed } else { own });
    let weakest: Vec<Order> = weakest.collect();
    let free = if trims && offer.is_allowed(&weakest) { &weakest } else { &written };

    let mut options = Options { bare: None, changes: Vec::new() };
    for assignment in possible.into_iter().multi_cartesian_product() {
        let is_written = assignment == written;
        if !all_cover(&assignment, free) || !(is_written || offer.is_allowed(&assignment)) {
            continue;
        }
        let new_order = offer.first_new_order(&assignment);
        let excess = new_order.filter(|_| all_cover(&written, &assignment)).map(Excess::OrderAbove);
        let rewrite = offer.rewrite(&assignment).taking_out(excess);
        if assignment == *free {
            options.bare = (!is_written).then_some(rewrite);
            continue;
        }
        let price = offer.price(&assignment) - offer.price(free);
        // Of two changes at one price, the one that touches fewer orders is the better. None may weigh nothing.
        let touched = assignment.iter().zip(&written).filter(|(new, old)| new != old).count() as u32;
        let strength = if price == 0 { touched.max(1) } else { touched.saturating_sub(1) };
        let action = new_order.map_or(Action::Keep, Action::SetOrder);
        options.changes.push(Change { rewrite, action, price, strength });
    }
    options.changes.sort_by_key(|change| change.price);
    options
}

fn all_cover(strong: &Assignment, weak: &Assignment) -> bool {
    strong.iter().zip(weak).all(|(&strong, &weak)| covers(strong, weak))
}

struct Offer<'a> {
    text: &'a str,
    id: SiteId,
    group: &'a Group<'a>,
}

impl Offer<'_> {
    /// The weakest first.
    fn possible_orders(&self, control: &Control) -> Vec<Order> {
        let suits_all = |&order: &Order| control.slots.iter().all(|slot| slot.with_order(self.text, order).is_some());
        [Relaxed, Acquire, Release, AcqRel, SeqCst].into_iter().filter(suits_all).collect()
    }

    /// The call's order, and the one for failure if it writes that out.
    fn orders_of(&self, call: &Call, assignment: &Assignment) -> (Order, Option<Order>) {
        let mut orders = slots(call).map(|slot| {
            let control = self.group.controls.iter().position(|control| Some(control.span) == slot.control());
            control.map_or(slot.written(), |control| assignment[control])
        });
        (orders.next().expect("a call has a slot"), orders.next())
    }

    /// C11 lets no compare-exchange order more when it fails than when it succeeds.
    fn is_allowed(&self, assignment: &Assignment) -> bool {
        let mut orders = self.group.calls.iter().map(|call| self.orders_of(call, assignment));
        orders.all(|(order, failure)| failure.is_none_or(|failure| covers(order, failure)))
    }

    fn price(&self, assignment: &Assignment) -> u32 {
        let mut price = 0;
        for call in &self.group.calls {
            let (order, failure) = self.orders_of(call, assignment);
            price += match call.operation {
                Operation::Fence => c_fence_price(Operation::Fence, order).unwrap_or(0),
                operation => c_access_price(operation, order.with(failure.unwrap_or(Relaxed))),
            };
        }
        price
    }

    /// That of the first call that changes.
    fn first_new_order(&self, assignment: &Assignment) -> Option<COrder> {
        self.group.calls.iter().find_map(|call| {
            let (order, failure) = self.orders_of(call, assignment);
            let mut written = slots(call).map(|slot| slot.written());
            let keeps_order = written.next() == Some(order);
            let on_failure = failure.filter(|_| failure != written.next());
            (!keeps_order || on_failure.is_some()).then_some(COrder { order, on_failure, is_kernel: is_kernel(call) })
        })
    }

    fn rewrite(&self, assignment: &Assignment) -> Rewrite {
        let mut edits: Vec<Edit> = Vec::new();
        let mut first_changed = None;
        for (control, &order) in self.group.controls.iter().zip(assignment) {
            for edit in control.slots.iter().filter_map(|slot| slot.with_order(self.text, order)).flatten() {
                first_changed.get_or_insert(control);
                if !edits.contains(&edit) {
                    edits.push(edit);
                }
            }
        }
        let span = self.shown_span(first_changed.unwrap_or(&self.group.controls[0]));
        let settings = self.group.calls.iter().map(|call| self.setting(call, assignment)).collect();
        Rewrite::new(Site { id: self.id, span, column: None }, ordered(edits)).having(Effect::Orders(settings))
    }

    fn setting(&self, call: &Call, assignment: &Assignment) -> Setting {
        let (order, failure) = self.orders_of(call, assignment);
        let failure = failure.unwrap_or(failure_order(call.spelling.family(), order));
        let Call { span, operation, loops, .. } = *call;
        Setting { span, callers: call.callers.clone(), operation, order, failure, loops }
    }

    /// The call or the use of a macro in which the control is written, or else its line.
    fn shown_span(&self, control: &Control) -> Span {
        let call = control.slots[0].call;
        let in_definition = call.written.map(|written| Span::new(written.name.start, written.close.end));
        let on_one_line = in_definition.filter(|span| holds(line_at(self.text, span.start), *span));
        let mut calls = [call.span].into_iter().chain(call.callers.iter().copied()).chain(on_one_line);
        calls.find(|&span| holds(span, control.span)).unwrap_or_else(|| {
            let line = line_at(self.text, control.span.start);
            let code = self.text[line.start..line.end].trim_end_matches(|c| is_space(c) || c == '\\');
            Span::new(line.start + prefix(code, is_space).len(), line.start + code.len())
        })
    }
}
