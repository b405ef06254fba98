//! How a fence is written in C and C++.

use program::diagnostic::Span;
use read_c::{Dialect, Gap, Operation, Order, Sites, Spelling};

use crate::fix::dialects::statements;
use crate::fix::edit::{Edit, is_space};
use crate::fix::prices;

use super::calls::word;

#[derive(Clone, Copy)]
pub enum Fences {
    C11,
    Cpp,
    /// The compilers' built-in function, which needs no header.
    Gnu,
    Kernel,
}

impl Fences {
    /// Those that the text has the means for.
    pub fn of(text: &str, sites: &Sites) -> Self {
        let is_standard = |spelling| matches!(spelling, Spelling::Implicit | Spelling::Explicit | Spelling::Member);
        let has_library = sites.calls.iter().any(|call| is_standard(call.spelling))
            || ["stdatomic.h", "<atomic>", "std::atomic", "atomic_int"].iter().any(|mark| text.contains(mark));
        match sites.dialect {
            Dialect::Kernel => Self::Kernel,
            _ if !has_library && !sites.has_header => Self::Gnu,
            Dialect::Cpp => Self::Cpp,
            Dialect::C11 => Self::C11,
        }
    }

    /// Each with its price. The strongest comes last.
    pub fn all(self) -> impl Iterator<Item = (u32, String)> {
        let spelt = |order| match self {
            Self::Cpp => format!("std::atomic_thread_fence(std::memory_order_{})", word(order)),
            Self::Gnu => format!("__atomic_thread_fence(__ATOMIC_{})", word(order).to_ascii_uppercase()),
            _ => format!("atomic_thread_fence(memory_order_{})", word(order)),
        };
        let fences = match self {
            Self::Kernel => [(Operation::ReadFence, "r"), (Operation::WriteFence, "w"), (Operation::Fence, "")]
                .map(|(operation, letter)| (operation, Order::SeqCst, format!("smp_{letter}mb()")))
                .to_vec(),
            _ => [Order::Acquire, Order::Release, Order::AcqRel, Order::SeqCst]
                .map(|order| (Operation::Fence, order, spelt(order)))
                .to_vec(),
        };
        fences.into_iter().filter_map(|(operation, order, text)| Some((prices::of_c_fence(operation, order)?, text)))
    }
}

pub fn insertion(text: &str, gap: &Gap, fence: &str) -> Vec<Edit> {
    let Span { start, end } = gap.before;
    if gap.needs_braces {
        return vec![Edit::insertion(start, format!("{{ {fence}; ")), Edit::insertion(end, " }".into())];
    }
    // At the end of a block, it stands in line with the last statement.
    let last = text[..start].trim_end().len();
    let like = if text[start..].starts_with('}') { last } else { start };
    vec![statements::before(text, start, like, fence, ";")]
}

/// `None` unless the fence is all of the statement at the gap.
pub fn removal(text: &str, fence: Span, gap: &Gap) -> Option<Edit> {
    let is_statement = text[fence.end..].trim_start_matches(is_space).starts_with(';');
    let whole = Span::new(fence.start, gap.before.end);
    is_statement
        .then(|| if gap.needs_braces { Edit::new(whole, "{}") } else { statements::terminated_removal(text, whole) })
}
