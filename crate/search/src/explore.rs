//! The search for executions in one piece, for a visitor that wants to see them.

use program::limits::Meter;
use program::{Bounded, Cut, rising};

use super::executions::{Context, Search};
use super::symmetry::Symmetry;
use super::task::{Space, StopReason, Visitor};

/// Returns whether the loop bound cut a path.
pub fn explore(space: Space, visitor: &mut dyn Visitor, meter: &mut Meter) -> Result<bool, StopReason> {
    Explored::new(space, visitor, meter).ending.map(|cut| cut.is_some())
}

/// The same under a bound that rises. The visitor may see an execution more than once.
pub fn explore_rising(space: Space, visitor: &mut dyn Visitor, meter: &mut Meter) -> Result<bool, StopReason> {
    let search =
        &mut |unroll, meter: &mut Meter| Ok::<_, StopReason>(Explored::new(Space { unroll, ..space }, visitor, meter));
    rising(space.program, space.unroll, meter, search)?.ending.map(|cut| cut.is_some())
}

struct Explored {
    ending: Result<Option<Cut>, StopReason>,
    has_ended: bool,
}

impl Explored {
    fn new(space: Space, visitor: &mut dyn Visitor, meter: &mut Meter) -> Self {
        let is_symmetric = space.reductions.symmetry && space.prefixes.is_empty();
        let symmetry =
            if is_symmetric { Symmetry::of(space.program, space.wanted, false) } else { Symmetry::default() };
        let mut search = Search::new(space, &symmetry, false);
        let ending = search.run(&mut Context { visitor, meter }, u64::MAX);
        Self { ending: ending.map(|()| search.halts.cut), has_ended: search.has_ended }
    }
}

impl Bounded for Explored {
    fn open_cut(&self) -> Option<Cut> {
        self.ending.ok()?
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
