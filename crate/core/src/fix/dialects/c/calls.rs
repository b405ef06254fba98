//! How an atomic access is written with another order.

use program::diagnostic::Span;
use read_c::Order::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use read_c::{Operation, Order, Site as Call, Spelling};

use crate::fix::edit::Edit;

pub fn covers(strong: Order, weak: Order) -> bool {
    strong.with(weak) == strong
}

pub fn is_kernel(call: &Call) -> bool {
    matches!(call.spelling, Spelling::KernelVariable | Spelling::KernelPointer)
}

/// Those that the access can have. The strongest comes last.
pub fn orders(call: &Call) -> impl Iterator<Item = Order> {
    [Relaxed, Acquire, Release, AcqRel, SeqCst].into_iter().filter(|&order| match (call.operation, order) {
        _ if order == call.order => true,
        (Operation::Load, Release | AcqRel) | (Operation::Store, Acquire | AcqRel) => false,
        (Operation::Load | Operation::Store, SeqCst) | (_, AcqRel) => !is_kernel(call),
        _ => true,
    })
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

/// `None` if that cannot be written. The edits leave the operands alone, for those may hold calls that change too.
pub fn with_order(text: &str, call: &Call, order: Order) -> Option<Vec<Edit>> {
    match call.spelling {
        Spelling::Sync => None,
        _ if is_kernel(call) => kernel_call_with_order(text, call, order),
        _ if call.orders.is_empty() => with_order_added(text, call, order),
        _ => with_orders_replaced(text, call, order),
    }
}

/// A compare-exchange has a second order, for when it fails. That stays if the first covers it.
fn with_orders_replaced(text: &str, call: &Call, order: Order) -> Option<Vec<Edit>> {
    let mut edits = Vec::new();
    for (index, &(span, written)) in call.orders.iter().enumerate() {
        let new = match index {
            0 => order,
            _ if covers(order, written) => written,
            _ => Relaxed,
        };
        if new != written {
            edits.push(Edit::new(span, respelt(&text[span.start..span.end], new)?));
        }
    }
    Some(edits)
}

/// In the style of the written order. `None` if that is a name of the program's own, which other calls may share.
fn respelt(written: &str, order: Order) -> Option<String> {
    let name = order_name(order);
    if written.starts_with("__ATOMIC_") {
        return Some(format!("__ATOMIC_{}", name.to_ascii_uppercase()));
    }
    let stem_end = |stem: &str| Some(written.rfind(stem)? + stem.len());
    let name_start = stem_end("memory_order::").or_else(|| stem_end("memory_order_"))?;
    let is_one_name = written.chars().all(|c| c.is_ascii_alphanumeric() || "_:".contains(c));
    is_one_name.then(|| format!("{}{name}", &written[..name_start]))
}

/// For a call that leaves its order out.
fn with_order_added(text: &str, call: &Call, order: Order) -> Option<Vec<Edit>> {
    let name = call.name?;
    let before_parenthesis = text[call.span.start..call.span.end].strip_suffix(')')?;
    let arguments_end = call.span.start + before_parenthesis.len();
    let is_qualified = call.spelling == Spelling::Member || text[call.span.start..name.end].contains("std::");
    let namespace = if is_qualified { "std::" } else { "" };
    let constant = |order| format!("{namespace}memory_order_{}", order_name(order));
    match call.spelling {
        Spelling::Member => {
            let comma = if before_parenthesis.trim_end().ends_with('(') { "" } else { ", " };
            Some(vec![Edit::insertion(arguments_end, format!("{comma}{}", constant(order)))])
        }
        Spelling::Implicit => {
            let mut arguments = format!(", {}", constant(order));
            if call.operation == Operation::CompareExchange {
                let on_failure = if covers(order, Acquire) { Acquire } else { Relaxed };
                arguments += &format!(", {}", constant(on_failure));
            }
            Some(vec![Edit::insertion(name.end, "_explicit"), Edit::insertion(arguments_end, arguments)])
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
