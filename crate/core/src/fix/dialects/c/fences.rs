//! How a fence is written in C and C++.

use program::diagnostic::Span;
use read_c::{Dialect, Gap, Operation, Order, Sites, Spelling};

use crate::fix::dialects::statements;
use crate::fix::edit::Edit;
use crate::fix::lines::is_space;
use crate::fix::models::c_fence_price;

use super::calls::order_name;

const KERNEL_FENCES: [(Operation, &str); 3] =
    [(Operation::ReadFence, "smp_rmb()"), (Operation::WriteFence, "smp_wmb()"), (Operation::Fence, "smp_mb()")];

const SIGNS_OF_LIBRARY: [&str; 4] = ["stdatomic.h", "<atomic>", "std::atomic", "atomic_int"];

pub struct SpeltFence {
    pub text: String,
    pub order: Order,
    pub price: u32,
}

impl SpeltFence {
    fn new(operation: Operation, order: Order, text: String) -> Self {
        Self { text, order, price: c_fence_price(operation, order).expect("no relaxed fence is on offer") }
    }
}

/// Those that the text has the means for. The strongest comes last.
pub fn available(text: &str, sites: &Sites) -> Vec<SpeltFence> {
    if sites.dialect == Dialect::Kernel {
        return KERNEL_FENCES.map(|(operation, call)| SpeltFence::new(operation, Order::SeqCst, call.into())).into();
    }
    let is_standard = |spelling| matches!(spelling, Spelling::Implicit | Spelling::Explicit | Spelling::Member);
    let has_library = sites.has_header
        || sites.calls.iter().any(|call| is_standard(call.spelling))
        || SIGNS_OF_LIBRARY.iter().any(|sign| text.contains(sign));
    let mut fences = Vec::new();
    for order in [Order::Acquire, Order::Release, Order::AcqRel, Order::SeqCst] {
        let name = order_name(order);
        let call = match sites.dialect {
            // The compilers' built-in function needs no header.
            _ if !has_library => format!("__atomic_thread_fence(__ATOMIC_{})", name.to_ascii_uppercase()),
            Dialect::Cpp => format!("std::atomic_thread_fence(std::memory_order_{name})"),
            _ => format!("atomic_thread_fence(memory_order_{name})"),
        };
        fences.push(SpeltFence::new(Operation::Fence, order, call));
    }
    fences
}

pub fn insertion(text: &str, gap: &Gap, fence: &str) -> Vec<Edit> {
    let Span { start, end } = gap.before;
    if gap.needs_braces {
        return vec![Edit::insertion(start, format!("{{ {fence}; ")), Edit::insertion(end, " }")];
    }
    // At the end of a block, it stands in line with the last statement.
    let like = if text[start..].starts_with('}') { text[..start].trim_end().len() } else { start };
    vec![statements::insertion(text, start, like, fence, ";")]
}

/// `None` unless the fence is all of the statement at the gap.
pub fn removal(text: &str, fence: Span, gap: &Gap) -> Option<Edit> {
    if !text[fence.end..].trim_start_matches(is_space).starts_with(';') {
        return None;
    }
    let statement = Span::new(fence.start, gap.before.end);
    Some(if gap.needs_braces { Edit::new(statement, "{}") } else { statements::terminated_removal(text, statement) })
}
