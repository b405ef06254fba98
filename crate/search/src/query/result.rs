//! What the searches have found for a query.

use kernel::Aim;
use program::limits::{Limit, Meter};
use program::{Bounded, Cut, FinalState, Program, RunFault};
use rustc_hash::FxHashSet;

use crate::symmetry::Symmetry;
use crate::witness::Witness;

#[derive(Default)]
pub struct QueryResult {
    /// For a query that wants all states.
    pub states: FxHashSet<FinalState>,
    /// For a query that wants one state: an execution that ends in it.
    pub reached: Option<Witness>,
    pub halts: Halts,
    /// The search stopped as it had found something that it sought, so what it has not found may exist all the same.
    pub is_satisfied: bool,
    /// What has cut the search short, other than the loop bound.
    pub(crate) interruption: Option<Limit>,
    /// In some execution every thread has ended.
    pub(crate) has_ended: bool,
    /// The search went through all executions within the bound.
    pub(crate) is_finished: bool,
    /// How many states there is room for, once that has been worked out.
    most_states: Option<usize>,
}

/// The executions that stop short of a final state: the first that was found of each kind.
#[derive(Clone, Default)]
pub struct Halts {
    pub cut: Option<Cut>,
    pub hang: Option<Witness>,
    pub failure: Option<Witness>,
    /// It ends the search.
    pub fault: Option<(RunFault, Witness)>,
}

/// Something that has no result, and so has ended a search.
#[derive(Debug)]
pub enum Faulted {
    /// A statement, with an execution that comes to it.
    Statement(RunFault, Witness),
    /// The claim or the filter, for which there is no execution to show.
    Unshown(RunFault),
}

impl From<Faulted> for RunFault {
    fn from(faulted: Faulted) -> Self {
        match faulted {
            Faulted::Statement(fault, _) | Faulted::Unshown(fault) => fault,
        }
    }
}

impl Halts {
    /// Takes those kinds from the other that it has none of.
    pub(crate) fn absorb(&mut self, other: &Halts) {
        keep_first(&mut self.cut, &other.cut);
        keep_first(&mut self.hang, &other.hang);
        keep_first(&mut self.failure, &other.failure);
        keep_first(&mut self.fault, &other.fault);
    }
}

fn keep_first<T: Clone>(first: &mut Option<T>, second: &Option<T>) {
    if first.is_none() && second.is_some() {
        first.clone_from(second);
    }
}

impl QueryResult {
    pub fn limit(&self) -> Option<Limit> {
        let loop_bound = self.halts.cut.map(|_| Limit::Loop);
        self.interruption.or(loop_bound)
    }

    /// An execution that meets the aim. One that faults ends the search with an error instead.
    pub fn witness_of(&self, aim: &Aim) -> Option<&Witness> {
        match aim {
            Aim::State(_) => self.reached.as_ref(),
            Aim::Failure => self.halts.failure.as_ref(),
            Aim::Hang => self.halts.hang.as_ref(),
            Aim::Fault => None,
        }
    }

    /// Whether what has not been found does not exist.
    pub fn is_exhaustive(&self) -> bool {
        self.is_finished && self.limit().is_none()
    }

    /// Takes in what one of the searches has found, other than final states.
    pub(crate) fn absorb(&mut self, halts: &Halts, reached: &Option<Witness>, has_ended: bool) {
        self.halts.absorb(halts);
        keep_first(&mut self.reached, reached);
        self.has_ended |= has_ended;
    }

    /// Adds the states, and all their mirror images.
    pub(crate) fn add_states(
        &mut self,
        states: impl IntoIterator<Item = FinalState>,
        symmetry: &Symmetry,
        program: &Program,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let mut images = Vec::new();
        for state in states {
            self.add_state(state, &mut images, symmetry, program, meter)?;
            while let Some(image) = images.pop() {
                self.add_state(image, &mut images, symmetry, program, meter)?;
            }
        }
        Ok(())
    }

    /// If the state is new, this pushes the new states that one swap makes of it to `images`.
    fn add_state(
        &mut self,
        state: FinalState,
        images: &mut Vec<FinalState>,
        symmetry: &Symmetry,
        program: &Program,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        if self.states.contains(&state) {
            return Ok(());
        }
        let most_states = *self.most_states.get_or_insert_with(|| program.most_states());
        if self.states.len() >= most_states {
            return Err(Limit::States);
        }
        let images_before = images.len();
        for image in symmetry.mirror_images(&state, program) {
            if image != state && !self.states.contains(&image) {
                images.push(image);
            }
        }
        self.states.insert(state);
        if images.len() > images_before {
            meter.spend(images.len() - images_before)?;
        }
        Ok(())
    }
}

impl Bounded for QueryResult {
    fn open_cut(&self) -> Option<Cut> {
        if self.interruption.is_some() || self.is_satisfied { None } else { self.halts.cut }
    }

    fn is_empty(&self) -> bool {
        !self.has_ended
    }

    fn deepen(&mut self, deeper: Self) -> bool {
        let goes_on = deeper.interruption.is_none();
        if goes_on || deeper.is_satisfied {
            *self = deeper;
        } else {
            self.halts.absorb(&deeper.halts);
        }
        goes_on
    }
}
