//! Acquires and releases. `tso` and `sc` are the same machine as the others, with stronger accesses.

use program::language::{Model, Strength};

use crate::flows::cause::Cause;

/// How one load or store is ordered with its thread's other accesses.
#[derive(Clone, Copy)]
pub struct Strengths {
    pub acquire: Strength,
    pub release: Strength,
    /// What makes it an acquire, and what makes it a release.
    pub acquire_cause: Cause,
    pub release_cause: Cause,
}

impl Strengths {
    pub fn annotated(acquire: Strength, release: Strength) -> Self {
        Self { acquire, release, acquire_cause: Cause::Acquire, release_cause: Cause::Release }
    }

    /// With what the model adds to a load.
    pub fn of_load(self, model: Model, is_atomic: bool) -> Self {
        match model {
            Model::Sc => self.acquiring(Strength::Strong, Cause::Model),
            Model::Tso if is_atomic => self.of_load(model, false).releasing(Strength::Weak, Cause::Locked),
            Model::Tso => self.acquiring(Strength::Weak, Cause::Model),
            _ => self,
        }
    }

    /// With what the model adds to a store.
    pub fn of_store(self, model: Model, is_atomic: bool) -> Self {
        match model {
            Model::Sc => self.releasing(Strength::Strong, Cause::Model),
            Model::Tso if is_atomic => self.of_store(model, false).acquiring(Strength::Weak, Cause::Locked),
            Model::Tso => self.releasing(Strength::Weak, Cause::Model),
            _ => self,
        }
    }

    pub fn acquiring(self, at_least: Strength, cause: Cause) -> Self {
        Self { acquire: self.acquire.max(at_least), acquire_cause: cause, ..self }
    }

    fn releasing(self, at_least: Strength, cause: Cause) -> Self {
        Self { release: self.release.max(at_least), release_cause: cause, ..self }
    }

    pub fn is_acquire(self) -> bool {
        self.acquire != Strength::None
    }

    pub fn is_release(self) -> bool {
        self.release != Strength::None
    }
}

/// What makes an acquire or a release strong. No model but `sc` does so unasked.
pub fn cause_of_strength(model: Model, annotation: Cause) -> Cause {
    if model == Model::Sc { Cause::Model } else { annotation }
}
