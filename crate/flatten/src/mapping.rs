//! What each operation of C11 and of the kernel becomes on each machine.

use machine::{Family, Mode, Operation, Order};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{Fence, Kinds, Model, Strength, Width};

use super::errors::Flattened;

/// The values of a once-flag.
pub mod once {
    pub const UNDONE: i64 = 0;
    pub const RUNNING: i64 = 1;
    pub const DONE: i64 = 2;
}

/// A part of what an operation becomes.
#[derive(Clone, Copy)]
pub enum Piece {
    Fence(Fence),
    /// The operation's own access.
    Access {
        acquire: Strength,
        release: Strength,
    },
    /// The other pieces are for a compare-exchange that succeeds. One that fails is a plain load.
    OrLoad,
    /// The two ends of an exclusive loop. The pieces after it run only if the exchange is made.
    LoadExclusive {
        acquire: Strength,
        release: Strength,
    },
    StoreExclusive {
        release: Strength,
    },
}

/// Its name in the manual, and its code for `armv8`, `riscv` and `tso`.
type Row = (Family, Operation, Order, &'static str, [&'static str; 3]);

#[rustfmt::skip]
const TABLE: [Row; 38] = {
    use {Family::*, Operation::*, Order::*};
    [
        (Standard, Load, Relaxed, "plain or relaxed load", ["load", "load", "load"]),
        (Standard, Load, Acquire, "acquire or consume load", ["load.acqpc", "load; fence r,rw", "load"]),
        (Standard, Load, SeqCst, "seq_cst load", ["load.acq", "dmb; load; fence r,rw", "load"]),
        (Standard, Store, Relaxed, "plain or relaxed store", ["store", "store", "store"]),
        (Standard, Store, Release, "release store", ["store.rel", "fence rw,w; store", "store"]),
        (Standard, Store, SeqCst, "seq_cst store", ["store.rel", "fence rw,w; store; dmb", "store; dmb"]),
        (Standard, Update, Relaxed, "relaxed update", ["update", "update", "update"]),
        (Standard, Update, Acquire, "acquire update", ["update.acq", "update.acq", "update"]),
        (Standard, Update, Release, "release update", ["update.rel", "update.rel", "update"]),
        (Standard, Update, AcqRel, "acq_rel update", ["update.acq.rel", "update.acq.rel", "update"]),
        (Standard, Update, SeqCst, "seq_cst update", ["update.acq.rel", "update.acq.rel", "update"]),
        (Standard, CompareExchange, Relaxed, "relaxed compare-exchange", ["cas", "load.ex; store.ex", "cas"]),
        (Standard, CompareExchange, Acquire, "acquire compare-exchange", ["cas.acq", "load.ex.acq; store.ex", "cas"]),
        (Standard, CompareExchange, Release, "release compare-exchange", ["cas.rel", "load.ex; store.ex.rel", "cas"]),
        (Standard, CompareExchange, AcqRel, "acq_rel compare-exchange", ["cas.acq.rel", "load.ex.acq; store.ex.rel", "cas"]),
        (Standard, CompareExchange, SeqCst, "seq_cst compare-exchange", ["cas.acq.rel", "load.ex.acq.rel; store.ex.rel", "cas"]),
        (Standard, Fence, Acquire, "acquire fence", ["dmb.ld", "fence r,rw", ""]),
        (Standard, Fence, Release, "release fence", ["dmb", "fence rw,w", ""]),
        (Standard, Fence, AcqRel, "acq_rel fence", ["dmb", "fence.tso", ""]),
        (Standard, Fence, SeqCst, "seq_cst fence", ["dmb", "dmb", "dmb"]),
        (Kernel, Load, Relaxed, "`READ_ONCE`, `rcu_dereference`, `atomic_read`", ["load", "load", "load"]),
        (Kernel, Load, Acquire, "`smp_load_acquire`", ["load.acq", "load; fence r,rw", "load"]),
        (Kernel, WaitingLoad, Acquire, "`smp_cond_load_acquire`", ["load.acq", "load; fence r,r", "load"]),
        (Kernel, Store, Relaxed, "`WRITE_ONCE`, `atomic_set`", ["store", "store", "store"]),
        (Kernel, Store, Release, "`smp_store_release`, `rcu_assign_pointer`, `spin_unlock`", ["store.rel", "fence rw,w; store", "store"]),
        (Kernel, Store, SeqCst, "`smp_store_mb`", ["store; dmb", "store; dmb", "store; dmb"]),
        (Kernel, Update, Relaxed, "`xchg_relaxed`, `atomic_inc`", ["update", "update", "update"]),
        (Kernel, Update, Acquire, "`xchg_acquire`, `spin_lock`", ["update.acq", "update; fence r,rw", "update"]),
        (Kernel, Update, Release, "`xchg_release`", ["update.rel", "fence rw,w; update", "update"]),
        (Kernel, Update, SeqCst, "`xchg`, `atomic_inc_return`", ["update.acq.rel", "update.acq.rel", "update"]),
        (Kernel, CompareExchange, Relaxed, "`cmpxchg_relaxed`", ["cas", "load.ex; store.ex", "cas; or load"]),
        (Kernel, CompareExchange, Acquire, "`cmpxchg_acquire`, `spin_trylock`", ["cas.acq; or load", "load.ex; store.ex; fence r,rw", "cas; or load"]),
        (Kernel, CompareExchange, Release, "`cmpxchg_release`", ["cas.rel", "fence rw,w; load.ex; store.ex; or load", "cas; or load"]),
        (Kernel, CompareExchange, SeqCst, "`cmpxchg`", ["cas.acq.rel; or load", "load.ex; store.ex.rel; dmb", "cas; or load"]),
        (Kernel, ReadFence, SeqCst, "`smp_rmb`", ["dmb.ld", "fence r,r", ""]),
        (Kernel, WriteFence, SeqCst, "`smp_wmb`", ["dmb.st", "fence w,w", ""]),
        (Kernel, Fence, SeqCst, "`smp_mb`", ["dmb", "dmb", "dmb"]),
        (Kernel, FenceBesideUpdate, SeqCst, "`smp_mb__before_atomic`, `smp_mb__after_atomic`, `smp_mb__after_spinlock`", ["dmb", "dmb", ""]),
    ]
};

fn row(family: Family, operation: Operation, order: Order, model: Model) -> Option<Vec<Piece>> {
    let (.., columns) = TABLE.iter().find(|row| (row.0, row.1, row.2) == (family, operation, order))?;
    let column = [Model::Armv8, Model::Riscv].iter().position(|&it| it == model).unwrap_or(2);
    let mut pieces: Vec<Piece> = columns[column].split_terminator("; ").map(piece).collect();
    // `sc` runs the accesses of `tso`, and has no order to add or to spare.
    if model == Model::Sc {
        pieces.retain(|piece| !matches!(piece, Piece::Fence(_) | Piece::OrLoad));
    }
    Some(pieces)
}

fn row_of_access(operation: Operation, mode: Mode, model: Model) -> Option<Vec<Piece>> {
    match mode {
        Mode::Plain | Mode::Volatile => row(Family::Standard, operation, Order::Relaxed, model),
        Mode::KernelWaitingAcquire => row(Family::Kernel, Operation::WaitingLoad, Order::Acquire, model),
        Mode::Atomic(Family::Kernel, Order::AcqRel) => row(Family::Kernel, operation, Order::SeqCst, model),
        Mode::Atomic(family, order) => row(family, operation, order, model),
    }
}

/// Refuses a load or a store whose order has no meaning for it.
pub fn check_order(operation: Operation, mode: Mode, span: Span) -> Flattened<()> {
    if mode == Mode::Plain || row_of_access(operation, mode, Model::Sc).is_some() {
        return Ok(());
    }
    let (kind, own) = if operation == Operation::Load { ("load", "acquire") } else { ("store", "release") };
    let error = Diagnostic::new(ProblemCode::Invalid, span, format!("a {kind} cannot have this order"));
    Err(error.with_hint(format!("a {kind} is relaxed, {own} or seq_cst")))
}

/// For an access whose order has been checked.
pub fn pieces(operation: Operation, width: Width, mode: Mode, model: Model) -> Vec<Piece> {
    // RISC-V has no AMO of under four bytes.
    if operation == Operation::Update && model == Model::Riscv && width.bytes() < 4 {
        let mut pieces = pieces(Operation::CompareExchange, width, mode, model);
        pieces.retain(|piece| !matches!(piece, Piece::OrLoad));
        return pieces;
    }
    row_of_access(operation, mode, model).expect("the table has every order that an access can have")
}

pub fn fences(fence: machine::Fence, model: Model) -> Vec<Piece> {
    use machine::Fence::*;
    let kernel = |operation| row(Family::Kernel, operation, Order::SeqCst, model);
    let pieces = match fence {
        Standard(order) => row(Family::Standard, Operation::Fence, order, model),
        Full => kernel(Operation::Fence),
        Read => kernel(Operation::ReadFence),
        Write => kernel(Operation::WriteFence),
        BeforeAtomic | AfterAtomic | AfterSpinlock => kernel(Operation::FenceBesideUpdate),
        AfterUnlockLock | Compiler | RcuReadLock | RcuReadUnlock => None,
    };
    pieces.unwrap_or_default()
}

/// Whether a standard compare-exchange is an exclusive pair, so that a weak one may fail for no reason.
pub fn has_exclusive_exchange(model: Model) -> bool {
    let pieces = pieces(Operation::CompareExchange, Width::I64, Mode::Plain, model);
    pieces.iter().any(|piece| matches!(piece, Piece::StoreExclusive { .. }))
}

fn piece(text: &str) -> Piece {
    let strength = |suffix: &str| match text.split('.').find_map(|part| part.strip_prefix(suffix)) {
        None => Strength::None,
        Some("") => Strength::Strong,
        Some(_) => Strength::Weak,
    };
    let (acquire, release) = (strength("acq"), strength("rel"));
    let sides = text.strip_prefix("fence ").and_then(|sides| sides.split_once(','));
    match (text, sides.and_then(|(before, after)| Kinds::named(before).zip(Kinds::named(after)))) {
        (_, Some((before, after))) => Piece::Fence(Fence::Order { before, after }),
        ("or load", _) => Piece::OrLoad,
        ("dmb", _) => Piece::Fence(Fence::FULL),
        ("dmb.ld", _) => piece("fence r,rw"),
        ("dmb.st", _) => piece("fence w,w"),
        ("fence.tso", _) => Piece::Fence(Fence::Tso),
        _ if text.starts_with("load.ex") => Piece::LoadExclusive { acquire, release },
        _ if text.starts_with("store.ex") => Piece::StoreExclusive { release },
        _ => Piece::Access { acquire, release },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_shows_the_table() {
        let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/c.md")).unwrap();
        let section = manual.split("\n## ").find(|section| section.starts_with("The mappings")).unwrap();
        let is_row = |line: &&str| line.starts_with("| ") && !line.ends_with("| `tso` |");
        let cell = |code: &str| if code.is_empty() { "nothing".into() } else { format!("`{code}`") };
        let rows = TABLE.map(|(.., name, columns)| format!("| {name} | {} |", columns.map(cell).join(" | ")));
        assert_eq!(section.lines().filter(is_row).collect::<Vec<_>>(), rows);
    }
}
