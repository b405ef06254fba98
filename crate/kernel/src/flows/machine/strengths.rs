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
    pub fn of_load(mut self, model: Model, is_atomic: bool) -> Self {
        if model.least_strength() != Strength::None {
            self = self.acquiring(model.least_strength(), Cause::Model);
        }
        if is_atomic && model.has_locked_atomics() {
            self = self.releasing(Strength::Weak, Cause::Locked);
        }
        self
    }

    /// With what the model adds to a store.
    pub fn of_store(mut self, model: Model, is_atomic: bool) -> Self {
        if model.least_strength() != Strength::None {
            self = self.releasing(model.least_strength(), Cause::Model);
        }
        if is_atomic && model.has_locked_atomics() {
            self = self.acquiring(Strength::Weak, Cause::Locked);
        }
        self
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

/// What makes an acquire or a release strong: the model, or else the annotation.
pub fn cause_of_strength(model: Model, annotation: Cause) -> Cause {
    if model.least_strength() == Strength::Strong { Cause::Model } else { annotation }
}
