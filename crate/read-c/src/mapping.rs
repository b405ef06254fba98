//! What each operation of C11 and of the kernel becomes on each machine.

use program::language::{Fence, Kinds, Model, Strength};

pub use crate::sites::Operation;
pub use machine::{Family, Order};

/// A part of what an operation becomes.
#[derive(Clone, Copy)]
pub enum Piece {
    Fence(Fence),
    /// The operation's own access.
    Access {
        acquire: Strength,
        release: Strength,
    },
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
const TABLE: [Row; 37] = {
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
        (Kernel, Store, Relaxed, "`WRITE_ONCE`, `atomic_set`", ["store", "store", "store"]),
        (Kernel, Store, Release, "`smp_store_release`, `rcu_assign_pointer`, `spin_unlock`", ["store.rel", "fence rw,w; store", "store"]),
        (Kernel, Store, SeqCst, "`smp_store_mb`", ["store; dmb", "store; dmb", "store; dmb"]),
        (Kernel, Update, Relaxed, "`xchg_relaxed`, `atomic_inc`", ["update", "update", "update"]),
        (Kernel, Update, Acquire, "`xchg_acquire`, `spin_lock`", ["update.acq", "update; fence r,rw", "update"]),
        (Kernel, Update, Release, "`xchg_release`", ["update.rel", "fence rw,w; update", "update"]),
        (Kernel, Update, SeqCst, "`xchg`, `atomic_inc_return`", ["update.acq.rel", "update.acq.rel", "update"]),
        (Kernel, CompareExchange, Relaxed, "`cmpxchg_relaxed`", ["cas", "load.ex; store.ex", "cas"]),
        (Kernel, CompareExchange, Acquire, "`cmpxchg_acquire`", ["cas.acq", "load.ex; store.ex; fence r,rw", "cas"]),
        (Kernel, CompareExchange, Release, "`cmpxchg_release`", ["cas.rel", "fence rw,w; load.ex; store.ex", "cas"]),
        (Kernel, CompareExchange, SeqCst, "`cmpxchg`", ["cas.acq.rel", "load.ex; store.ex.rel; dmb", "cas"]),
        (Kernel, ReadFence, SeqCst, "`smp_rmb`", ["dmb.ld", "fence r,r", ""]),
        (Kernel, WriteFence, SeqCst, "`smp_wmb`", ["dmb.st", "fence w,w", ""]),
        (Kernel, Fence, SeqCst, "`smp_mb`", ["dmb", "dmb", "dmb"]),
        (Kernel, FenceBesideUpdate, SeqCst, "`smp_mb__before_atomic`, `smp_mb__after_atomic`, `smp_mb__after_spinlock`", ["dmb", "dmb", ""]),
    ]
};

/// `None` if the operation cannot have that order. `sc` runs the accesses of `tso`, and needs no fence.
pub fn pieces(family: Family, operation: Operation, order: Order, model: Model) -> Option<impl Iterator<Item = Piece>> {
    let (.., columns) = TABLE.iter().find(|row| (row.0, row.1, row.2) == (family, operation, order))?;
    let column = [Model::Armv8, Model::Riscv].iter().position(|&it| it == model).unwrap_or(2);
    let all = columns[column].split_terminator("; ").map(piece);
    Some(all.filter(move |piece| model != Model::Sc || !matches!(piece, Piece::Fence(_))))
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
        ("dmb", _) => Piece::Fence(Fence::FULL),
        ("dmb.ld", _) => piece("fence r,rw"),
        ("dmb.st", _) => piece("fence w,w"),
        ("fence.tso", _) => Piece::Fence(Fence::Tso),
        _ if text.starts_with("load.ex") => Piece::LoadExclusive { acquire, release },
        _ if text.starts_with("store.ex") => Piece::StoreExclusive { release },
        _ => Piece::Access { acquire, release },
    }
}

/// By the numbers that GCC and Clang give them.
pub fn numbered(number: i64) -> Option<Order> {
    use Order::*;
    [Relaxed, Acquire, Acquire, Release, AcqRel, SeqCst].get(usize::try_from(number).ok()?).copied()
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
