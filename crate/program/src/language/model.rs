//! The memory models, and the traits in which they differ. The kernel, the analyses and the searches ask for a trait and
//! name no model. `docs/models.md` says what each trait does to the flows.

use serde::{Deserialize, Serialize};

use super::op::{Fence, Strength};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Model {
    #[default]
    Paper,
    Sc,
    Tso,
    Armv8,
    Riscv,
}

/// What a `cas` does to memory when it finds another value than it expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailingCas {
    OnlyLoads,
    /// It stores the value that it found.
    WritesBack,
    /// It may do either.
    MayWriteBack,
}

/// When a thread's later stores are after what the comparison of a `cas` depends on, whichever way the `cas` goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CasOrder {
    Always,
    /// If the `cas` is an acquire or its result is tested next, and what it expects is tested next too.
    IfAcquiredOrTested,
    Never,
}

impl Model {
    pub const ALL: [Model; 5] = [Model::Paper, Model::Sc, Model::Tso, Model::Armv8, Model::Riscv];

    pub fn name(self) -> &'static str {
        match self {
            Model::Paper => "paper",
            Model::Sc => "sc",
            Model::Tso => "tso",
            Model::Armv8 => "armv8",
            Model::Riscv => "riscv",
        }
    }

    /// As it stands in a sentence.
    pub fn title(self) -> &'static str {
        ["the paper's model", "SC", "x86-TSO", "ARMv8", "RISC-V"][self as usize]
    }

    pub fn named(name: &str) -> Option<Model> {
        Self::ALL.into_iter().find(|model| model.name().eq_ignore_ascii_case(name))
    }
}

/// The traits.
impl Model {
    /// It has only the paper's statements, with the flows of Fig. 6. The others share the machines' table.
    pub fn follows_paper(self) -> bool {
        self == Model::Paper
    }

    /// A load may bring in a chain of reads, by PR-ReadNew.
    pub fn has_read_chains(self) -> bool {
        self.follows_paper()
    }

    /// It is the model of a processor, for which code is written.
    pub fn is_architecture(self) -> bool {
        matches!(self, Model::Tso | Model::Armv8 | Model::Riscv)
    }

    pub fn has_fence(self, fence: Fence) -> bool {
        match self {
            Model::Paper => fence == Fence::FULL,
            Model::Sc | Model::Tso => true,
            Model::Armv8 => fence != Fence::Fetch,
            Model::Riscv => fence != Fence::Isb,
        }
    }

    /// Every load is an acquire, and every store a release, of at least this strength.
    pub fn least_strength(self) -> Strength {
        match self {
            Model::Sc => Strength::Strong,
            Model::Tso => Strength::Weak,
            Model::Paper | Model::Armv8 | Model::Riscv => Strength::None,
        }
    }

    /// Both halves of an atomic are an acquire and a release, which makes it a full fence.
    pub fn has_locked_atomics(self) -> bool {
        self == Model::Tso
    }

    /// A `pick` takes its value from one side. Its condition, like the comparison of a `cas`, holds up only stores.
    pub fn has_pick_dependencies(self) -> bool {
        self == Model::Armv8
    }

    /// An atomic whose result is thrown away is no acquire, and a fence for loads does not order it.
    pub fn has_silent_atomics(self) -> bool {
        self == Model::Armv8
    }

    /// An update or a `cas` is one access that counts as a load and as a store, and not one of each.
    pub fn amo_is_one_access(self) -> bool {
        self == Model::Riscv
    }

    /// An exclusive pair need not be atomic once its own thread has stored to the location in between.
    pub fn own_store_ends_atomicity(self) -> bool {
        self == Model::Armv8
    }

    /// The status of a `store.ex` that succeeds depends on its store.
    pub fn status_depends_on_store(self) -> bool {
        self == Model::Riscv
    }

    /// Nothing is forwarded from an atomic's store: a later load of the location is after it.
    pub fn forbids_forwarding_from_atomics(self) -> bool {
        self == Model::Riscv
    }

    /// A load that is forwarded from an atomic's store may take effect before the atomic's own load. That takes a model
    /// which neither forbids the forwarding nor keeps all loads in order.
    pub fn forwarding_overtakes_atomics(self) -> bool {
        self == Model::Armv8
    }

    pub fn failing_cas(self) -> FailingCas {
        match self {
            Model::Tso => FailingCas::WritesBack,
            Model::Armv8 => FailingCas::MayWriteBack,
            // RISC-V may write back too, but that orders more and so gives no other state.
            Model::Paper | Model::Sc | Model::Riscv => FailingCas::OnlyLoads,
        }
    }

    pub fn cas_order(self) -> CasOrder {
        match self {
            Model::Paper | Model::Sc | Model::Tso => CasOrder::Always,
            Model::Armv8 => CasOrder::IfAcquiredOrTested,
            Model::Riscv => CasOrder::Never,
        }
    }
}

impl std::fmt::Display for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
