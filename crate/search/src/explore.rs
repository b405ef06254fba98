//! The stateless search in one piece, for a visitor that wants to see the executions themselves.

use program::limits::Meter;
use program::{Bounded, Cut, rising};

use crate::space::Space;
use crate::stateless::{Context, StatelessSearch};
use crate::symmetry::{Swaps, Symmetry};
use crate::visitor::{StopReason, Visitor};

/// Returns whether the loop bound cut a path.
pub fn explore(space: Space, visitor: &mut dyn Visitor, meter: &mut Meter) -> Result<bool, StopReason> {
    Explored::new(space, visitor, meter).is_cut()
}

/// The same under a bound that rises. The visitor may see an execution more than once.
pub fn explore_rising(space: Space, visitor: &mut dyn Visitor, meter: &mut Meter) -> Result<bool, StopReason> {
    let mut within_bound = |unroll, meter: &mut Meter| -> Result<Explored, StopReason> {
        Ok(Explored::new(Space { unroll, ..space }, visitor, meter))
    };
    rising(space.program, space.unroll, meter, &mut within_bound)?.is_cut()
}

/// How the search under one bound has gone.
struct Explored {
    ending: Result<(), StopReason>,
    cut: Option<Cut>,
    /// In some execution every thread has ended.
    has_ended: bool,
}

impl Explored {
    fn new(space: Space, visitor: &mut dyn Visitor, meter: &mut Meter) -> Self {
        let symmetry = Symmetry::of(space, Swaps::Invisible);
        let seeks_halts = false;
        let mut search = StatelessSearch::new(space, &symmetry, seeks_halts);
        let ending = search.run(&mut Context { visitor, meter }, u64::MAX);
        Self { ending, cut: search.halts.cut, has_ended: search.has_ended }
    }

    fn is_cut(&self) -> Result<bool, StopReason> {
        self.ending?;
        Ok(self.cut.is_some())
    }
}

impl Bounded for Explored {
    fn open_cut(&self) -> Option<Cut> {
        if self.ending.is_ok() { self.cut } else { None }
    }

    fn is_empty(&self) -> bool {
        !self.has_ended
    }

    fn deepen(&mut self, deeper: Self) -> bool {
        let goes_on = !matches!(deeper.ending, Err(StopReason::Limit(_)));
        if goes_on {
            *self = deeper;
        }
        goes_on
    }
}
