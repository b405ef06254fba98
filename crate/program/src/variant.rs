//! The ways in which one statement may go.

use crate::language::{FailingCas, Model};

use super::Op;

/// One of the ways in which a statement may go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Variant {
    /// The only way of most statements, and success for `store.ex` and `cas`.
    #[default]
    Plain,
    /// `store.ex` or `cas` stores nothing.
    Fails,
    /// `cas` finds another value than it expects, and writes that back.
    FailsAndRewrites,
    /// On ARMv8, `cas` succeeds and its result depends on the expected value instead of the load.
    SucceedsAsExpected,
}

impl Variant {
    pub fn all_of(op: &Op, model: Model) -> &'static [Variant] {
        use Variant::*;
        match op {
            Op::StoreExclusive { .. } => &[Plain, Fails],
            Op::CompareAndSwap { .. } => match model.failing_cas() {
                FailingCas::OnlyLoads => &[Plain, Fails],
                FailingCas::WritesBack => &[Plain, FailsAndRewrites],
                FailingCas::MayWriteBack if model.has_pick_dependencies() => {
                    &[Plain, Fails, FailsAndRewrites, SucceedsAsExpected]
                }
                FailingCas::MayWriteBack => &[Plain, Fails, FailsAndRewrites],
            },
            _ => &[Plain],
        }
    }

    pub fn index_among_several(self, op: &Op, model: Model) -> Option<usize> {
        let all = Self::all_of(op, model);
        all.iter().position(|&variant| variant == self).filter(|_| all.len() > 1)
    }

    pub fn succeeds(self) -> bool {
        matches!(self, Variant::Plain | Variant::SucceedsAsExpected)
    }
}
