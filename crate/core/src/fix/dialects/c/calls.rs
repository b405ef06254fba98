//! How an atomic access is written with another order.

use program::diagnostic::Span;
use read_c::Order::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use read_c::{Operation, Order, Site, Spelling};

use crate::fix::edit::Edit;

pub fn covers(strong: Order, weak: Order) -> bool {
    strong.with(weak) == strong
}

fn is_kernel(call: &Site) -> bool {
    matches!(call.spelling, Spelling::KernelVariable | Spelling::KernelPointer)
}

/// Those that the access can have. The strongest comes last.
pub fn orders(call: &Site) -> impl Iterator<Item = Order> {
    [Relaxed, Acquire, Release, AcqRel, SeqCst].into_iter().filter(|&order| match (call.operation, order) {
        _ if order == call.order => true,
        (Operation::Load, Release | AcqRel) | (Operation::Store, Acquire | AcqRel) => false,
        (Operation::Load | Operation::Store, SeqCst) | (_, AcqRel) => !is_kernel(call),
        _ => true,
    })
}

pub fn word(order: Order) -> &'static str {
    match order {
        Relaxed => "relaxed",
        Acquire => "acquire",
        Release => "release",
        AcqRel => "acq_rel",
        SeqCst => "seq_cst",
    }
}

/// As in "make it an acquire".
pub fn name(call: &Site, order: Order) -> &'static str {
    match order {
        Acquire => "an acquire",
        Release => "a release",
        SeqCst if is_kernel(call) => "fully ordered",
        _ => word(order),
    }
}

/// `None` if that cannot be written. The edits leave the operands alone, for those may hold calls that change too.
pub fn with_order(text: &str, call: &Site, order: Order) -> Option<Vec<Edit>> {
    match call.spelling {
        Spelling::Sync => None,
        _ if is_kernel(call) => kernel(text, call, order),
        _ if call.orders.is_empty() => with_first_order(text, call, order),
        _ => {
            let on_failure = |written| if covers(order, written) { written } else { Relaxed };
            let orders =
                call.orders.iter().enumerate().map(|(index, &(span, written))| {
                    (span, written, if index == 0 { order } else { on_failure(written) })
                });
            let changed = orders.filter(|(_, written, new)| written != new);
            changed.map(|(span, _, new)| Some(Edit::new(span, respelt(&text[span.start..span.end], new)?))).collect()
        }
    }
}

/// In the style of the written order. `None` if that is a name of the program's own, which other calls may share.
fn respelt(written: &str, order: Order) -> Option<String> {
    if written.starts_with("__ATOMIC_") {
        return Some(format!("__ATOMIC_{}", word(order).to_ascii_uppercase()));
    }
    let end = ["memory_order::", "memory_order_"].iter().find_map(|stem| Some(written.rfind(stem)? + stem.len()))?;
    let is_one_name = written.chars().all(|c| c.is_ascii_alphanumeric() || "_:".contains(c));
    is_one_name.then(|| format!("{}{}", &written[..end], word(order)))
}

/// For a call that leaves its order out.
fn with_first_order(text: &str, call: &Site, order: Order) -> Option<Vec<Edit>> {
    let (name, close) = (call.name?, call.span.start + text[call.span.start..call.span.end].strip_suffix(')')?.len());
    let is_qualified = call.spelling == Spelling::Member || text[call.span.start..name.end].contains("std::");
    let constant = |order| format!("{}memory_order_{}", if is_qualified { "std::" } else { "" }, word(order));
    match call.spelling {
        Spelling::Member => {
            let comma = if text[..close].trim_end().ends_with('(') { "" } else { ", " };
            Some(vec![Edit::insertion(close, format!("{comma}{}", constant(order)))])
        }
        Spelling::Implicit => {
            let on_failure = (call.operation == Operation::CompareExchange).then_some(if covers(order, Acquire) {
                Acquire
            } else {
                Relaxed
            });
            let arguments = [order].into_iter().chain(on_failure).map(|order| format!(", {}", constant(order)));
            Some(vec![Edit::insertion(name.end, "_explicit".into()), Edit::insertion(close, arguments.collect())])
        }
        _ => None,
    }
}

fn kernel(text: &str, call: &Site, order: Order) -> Option<Vec<Edit>> {
    let (span, &target) = (call.name?, call.arguments.first()?);
    let name = &text[span.start..span.end];
    let (is_load, takes_variable) = (call.operation == Operation::Load, call.spelling == Spelling::KernelVariable);
    if takes_variable || matches!(name, "smp_load_acquire" | "smp_store_release") {
        let new = match (is_load, order) {
            (true, Relaxed) => "READ_ONCE",
            (true, _) => "smp_load_acquire",
            (false, Relaxed) => "WRITE_ONCE",
            (false, _) => "smp_store_release",
        };
        let target = if order == Relaxed && takes_variable { Vec::new() } else { turned(text, target, takes_variable) };
        return Some([vec![Edit::new(span, new)], target].concat());
    }
    let stem = ["_relaxed", "_acquire", "_release"].iter().find_map(|it| name.strip_suffix(it)).unwrap_or(name);
    let is_bare = match call.operation {
        Operation::Load | Operation::Store => order == Relaxed && !stem.contains("cond_"),
        _ => order == SeqCst,
    };
    // What gives no value, such as `atomic_inc`, has only the one order.
    let has_no_suffixes = stem == name && call.operation == Operation::Update && call.order == Relaxed;
    let new = if is_bare { stem.into() } else { format!("{stem}_{}", word(order)) };
    (!has_no_suffixes).then(|| vec![Edit::new(span, new)])
}

/// Makes an address of a variable, or a variable of an address.
fn turned(text: &str, Span { start, end }: Span, is_variable: bool) -> Vec<Edit> {
    let is_path = |code: &str| code.replace("->", ".").chars().all(|c| c.is_alphanumeric() || "_.[]".contains(c));
    let (code, first) = (&text[start..end], || vec![Edit::new(Span::new(start, start + 1), "")]);
    match is_variable {
        true if code.starts_with('*') => first(),
        true => vec![Edit::insertion(start, "&".into())],
        false if code.strip_prefix('&').is_some_and(is_path) => first(),
        false if is_path(code) => vec![Edit::insertion(start, "*".into())],
        false => vec![Edit::insertion(start, "*(".into()), Edit::insertion(end, ")".into())],
    }
}
