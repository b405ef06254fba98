//! What the C and C++ libraries, the compilers and the kernel provide. `#include` reads no file, so it is all built in.

mod atomics;
mod classes;
mod functions;
mod memory;
mod operators;
mod threads;
mod types;

pub use atomics::failure_order;
pub use operators::{Action, Gives, Operator, Spelling};
pub use types::{is_floating, is_library_type};

use machine::Order;
use program::diagnostic::Span;
use program::sentence;

use crate::errors::{Parsed, invalid, is_among, quoted};
use crate::syntax::tree::Parentheses;
use crate::typed::types::{Kind, Type};
use crate::typed::{Expr, Slot};

/// By the numbers that GCC and Clang give them.
pub const ORDER_NAMES: [&str; 6] = ["relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"];
pub const ORDERS: [Order; 6] =
    [Order::Relaxed, Order::Acquire, Order::Acquire, Order::Release, Order::AcqRel, Order::SeqCst];
/// What a guard's constructor may take after its lock. Each is an opaque value, from 1 on.
const LOCK_TAGS: [&str; 3] = ["defer_lock", "adopt_lock", "try_to_lock"];
/// `EBUSY`
const BUSY: i64 = 16;

/// The names to suggest for a misspelt one.
pub const COMMON: &str = "READ_ONCE WRITE_ONCE smp_load_acquire smp_store_release smp_mb smp_rmb smp_wmb rcu_dereference \
    rcu_assign_pointer spin_lock spin_unlock atomic_load_explicit atomic_store_explicit atomic_exchange_explicit \
    atomic_fetch_add_explicit atomic_compare_exchange_strong_explicit atomic_compare_exchange_weak_explicit \
    atomic_thread_fence atomic_load atomic_store pthread_create pthread_join assert memory_order_relaxed \
    memory_order_consume memory_order_acquire memory_order_release memory_order_acq_rel memory_order_seq_cst";

/// A call whose arguments have their own types still.
pub struct Call<'c> {
    /// Without `std::`.
    pub name: &'c str,
    pub name_span: Span,
    pub arguments: Vec<Expr>,
    /// What `VAL` stands for, in the test of `smp_cond_load_acquire`.
    pub loaded: Option<Slot>,
    pub span: Span,
    /// A call that the text only implies has none.
    pub parentheses: Option<Parentheses>,
}

impl Call<'_> {
    fn takes(&self, least: usize, most: usize) -> Parsed<()> {
        if (least..=most).contains(&self.arguments.len()) {
            return Ok(());
        }
        let count = if least == most { least.to_string() } else { format!("{least} to {most}") };
        let plural = if most == 1 { "" } else { "s" };
        Err(invalid(self.span, sentence!("{} takes {count} argument{plural}", quoted(self.name))))
    }

    /// Takes the first of the arguments that are left. `takes` has counted them.
    fn next(&mut self) -> Expr {
        if self.arguments.is_empty() { Expr::nothing(self.span) } else { self.arguments.remove(0) }
    }
}

pub fn constant(name: &str, span: Span) -> Option<Expr> {
    const ZEROS: &str = "ATOMIC_FLAG_INIT PTHREAD_MUTEX_INITIALIZER PTHREAD_COND_INITIALIZER PTHREAD_ONCE_INIT \
        ONCE_FLAG_INIT PTHREAD_PROCESS_PRIVATE mtx_plain thrd_success EXIT_SUCCESS GFP_KERNEL GFP_ATOMIC";
    const STREAMS: &str = "cout cerr clog endl flush boolalpha hex dec stdout stderr";
    let name = name.strip_prefix("std::").unwrap_or(name);
    let order = ["memory_order_", "memory_order::", "__ATOMIC_"].iter().find_map(|prefix| name.strip_prefix(prefix));
    let (n, ty) = match name {
        "true" | "false" => ((name == "true").into(), Type::BOOL),
        "NULL" | "nullptr" => (0, Kind::Null.into()),
        "EXIT_FAILURE" | "thrd_busy" => (1, Type::INT),
        "hardware_destructive_interference_size" | "hardware_constructive_interference_size" => (64, Type::SIZE),
        _ if is_among(name, ZEROS) => (0, Type::INT),
        _ if is_among(name, STREAMS) => (0, Kind::Opaque.into()),
        _ => match order {
            Some(order) => (ORDER_NAMES.iter().position(|it| it.eq_ignore_ascii_case(order))? as i64, Type::INT),
            None => (1 + LOCK_TAGS.iter().position(|&tag| tag == name)? as i64, Kind::Opaque.into()),
        },
    };
    Some(Expr::int(n, ty, span))
}
