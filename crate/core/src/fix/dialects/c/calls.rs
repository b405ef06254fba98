//! How an atomic access is written with another order.

use machine::Family;
use program::diagnostic::Span;
use read_c::Order::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use read_c::{Operation, Order, OrderArgument, Site as Call, Spelling, WrittenCall, failure_order};

use crate::fix::edit::Edit;

pub fn covers(strong: Order, weak: Order) -> bool {
    strong.with(weak) == strong
}

pub fn is_kernel(call: &Call) -> bool {
    matches!(call.spelling, Spelling::KernelVariable | Spelling::KernelPointer)
}

/// An order that a call has. A compare-exchange may have a second, for when it fails.
#[derive(Clone, Copy)]
pub struct Slot<'s> {
    pub call: &'s Call,
    index: usize,
}

pub fn slots(call: &Call) -> impl Iterator<Item = Slot<'_>> {
    (0..call.orders.len().max(1)).map(move |index| Slot { call, index })
}

impl Slot<'_> {
    fn argument(self) -> Option<OrderArgument> {
        self.call.orders.get(self.index).copied()
    }

    pub fn written(self) -> Order {
        self.argument().map_or(self.call.order, |argument| argument.order)
    }

    /// The piece of text that decides it, and may decide other slots too. `None` if there is none to change.
    pub fn control(self) -> Option<Span> {
        match (self.argument(), self.call.spelling) {
            (Some(argument), _) => argument.word.map(|word| word.span),
            (None, Spelling::Member | Spelling::Implicit) => self.call.written.map(|written| written.close),
            (None, _) => self.call.name.filter(|_| is_kernel(self.call)),
        }
    }

    fn allows(self, order: Order) -> bool {
        let operation = if self.index == 0 { self.call.operation } else { Operation::Load };
        match (operation, order) {
            (Operation::Load, Release | AcqRel) | (Operation::Store, Acquire | AcqRel) => false,
            (Operation::Load | Operation::Store, SeqCst) | (_, AcqRel) => !is_kernel(self.call),
            _ => true,
        }
    }

    /// `None` if it cannot have that order. The edits leave the operands alone, for those may hold calls that change too.
    pub fn with_order(self, text: &str, order: Order) -> Option<Vec<Edit>> {
        match self.argument() {
            _ if order == self.written() => Some(Vec::new()),
            _ if !self.allows(order) => None,
            Some(argument) => argument.word.map(|word| vec![Edit::new(word.span, word.respelt(order_name(order)))]),
            None if is_kernel(self.call) => kernel_call_with_order(text, self.call, order),
            None => with_order_added(text, self.call, order),
        }
    }
}

/// As it follows `memory_order_`.
pub fn order_name(order: Order) -> &'static str {
    match order {
        Relaxed => "relaxed",
        Acquire => "acquire",
        Release => "release",
        AcqRel => "acq_rel",
        SeqCst => "seq_cst",
    }
}

/// For a call that leaves its order out.
fn with_order_added(text: &str, call: &Call, order: Order) -> Option<Vec<Edit>> {
    let WrittenCall { name, close } = call.written?;
    let is_qualified = call.spelling == Spelling::Member || text[..name.start].ends_with("std::");
    let namespace = if is_qualified { "std::" } else { "" };
    let constant = |order| format!("{namespace}memory_order_{}", order_name(order));
    match call.spelling {
        Spelling::Member => {
            let comma = if call.arguments.is_empty() { "" } else { ", " };
            Some(vec![Edit::insertion(close.start, format!("{comma}{}", constant(order)))])
        }
        Spelling::Implicit => {
            let mut arguments = format!(", {}", constant(order));
            if call.operation == Operation::CompareExchange {
                arguments += &format!(", {}", constant(failure_order(Family::Standard, order)));
            }
            Some(vec![Edit::insertion(name.end, "_explicit"), Edit::insertion(close.start, arguments)])
        }
        _ => None,
    }
}

/// In the Linux kernel, the order is part of the name.
fn kernel_call_with_order(text: &str, call: &Call, order: Order) -> Option<Vec<Edit>> {
    let name_span = call.name?;
    let subject = *call.arguments.first()?;
    let name = &text[name_span.start..name_span.end];
    let takes_variable = call.spelling == Spelling::KernelVariable;
    if !takes_variable && !matches!(name, "smp_load_acquire" | "smp_store_release") {
        return Some(vec![Edit::new(name_span, with_kernel_suffix(name, call, order)?)]);
    }
    let new_name = match (call.operation, order) {
        (Operation::Load, Relaxed) => "READ_ONCE",
        (Operation::Load, _) => "smp_load_acquire",
        (_, Relaxed) => "WRITE_ONCE",
        (_, _) => "smp_store_release",
    };
    let mut edits = vec![Edit::new(name_span, new_name)];
    if !takes_variable {
        edits.extend(dereferenced(text, subject));
    } else if order != Relaxed {
        edits.push(address_taken(text, subject));
    }
    Some(edits)
}

fn with_kernel_suffix(name: &str, call: &Call, order: Order) -> Option<String> {
    let stem = ["_relaxed", "_acquire", "_release"].iter().find_map(|it| name.strip_suffix(it)).unwrap_or(name);
    // What gives no value, such as `atomic_inc`, has only the one order.
    if stem == name && call.operation == Operation::Update && call.order == Relaxed {
        return None;
    }
    let needs_no_suffix = match call.operation {
        Operation::Load | Operation::Store => order == Relaxed && !stem.contains("cond_"),
        _ => order == SeqCst,
    };
    Some(if needs_no_suffix { stem.into() } else { format!("{stem}_{}", order_name(order)) })
}

fn without_first_character(span: Span) -> Edit {
    Edit::deletion(Span::new(span.start, span.start + 1))
}

fn address_taken(text: &str, variable: Span) -> Edit {
    if text[variable.start..].starts_with('*') {
        without_first_character(variable)
    } else {
        Edit::insertion(variable.start, "&")
    }
}

fn dereferenced(text: &str, address: Span) -> Vec<Edit> {
    let is_path = |code: &str| code.replace("->", ".").chars().all(|c| c.is_alphanumeric() || "_.[]".contains(c));
    let code = &text[address.start..address.end];
    if code.strip_prefix('&').is_some_and(is_path) {
        vec![without_first_character(address)]
    } else if is_path(code) {
        vec![Edit::insertion(address.start, "*")]
    } else {
        vec![Edit::insertion(address.start, "*("), Edit::insertion(address.end, ")")]
    }
}
