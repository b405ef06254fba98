//! The memory models, by name.

use serde::{Deserialize, Serialize};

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

    pub fn cas_order(self) -> CasOrder {
        match self {
            Model::Paper | Model::Sc | Model::Tso => CasOrder::Always,
            Model::Armv8 => CasOrder::IfAcquiredOrTested,
            Model::Riscv => CasOrder::Never,
        }
    }

    pub fn named(name: &str) -> Option<Model> {
        Self::ALL.into_iter().find(|model| model.name().eq_ignore_ascii_case(name))
    }
}

impl std::fmt::Display for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
