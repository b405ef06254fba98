//! The loop bound: where it has cut a path, and how it rises by itself if nobody has set it.

use crate::limits::{self, Limit, Meter};

use super::{NotIdle, Outcomes, Program};

/// A path that the bound has cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    pub bound: u32,
    /// The thread's index, and the node that counts the pass.
    pub thread: usize,
    pub at: usize,
    pub why_not_idle: NotIdle,
    /// Nothing in the pass brings the loop nearer to its end, so a higher bound will most likely cut it too.
    pub looks_endless: bool,
}

/// The answer of a search under one bound.
pub trait Bounded: Sized {
    /// `None` if a higher bound is of no use.
    fn open_cut(&self) -> Option<Cut>;

    fn is_empty(&self) -> bool;

    /// Takes in the answer under a higher bound. Returns `false` if another limit cut that one short.
    fn deepen(&mut self, deeper: Self) -> bool;
}

/// A loop that looks endless gets no more passes than this, once there is something to show.
const ENDLESS_PASSES: u32 = 8;

/// The search under the program's own bound is never cut short for the work that it takes. Those after it are.
pub fn rising<T: Bounded, E>(
    program: &Program,
    mut bound: u32,
    meter: &mut Meter,
    search: &mut dyn FnMut(u32, &mut Meter) -> Result<T, E>,
) -> Result<T, E> {
    let start = meter.steps();
    let mut answer = search(bound, meter)?;
    let first = meter.steps() - start;
    while let Some(cut) = answer.open_cut().filter(|_| program.bound_rises && bound < limits::UNROLL) {
        let work = match cut.looks_endless {
            true if bound >= ENDLESS_PASSES && !answer.is_empty() => break,
            true => first + limits::RISING_STEPS / 30,
            false => 9 * first + limits::RISING_STEPS,
        };
        bound = if bound < 4 { bound + 1 } else { limits::UNROLL.min(bound + (1 << (bound.ilog2() - 1))) };
        if !answer.deepen(meter.until(start + work, |meter| search(bound, meter))?) {
            break;
        }
    }
    Ok(answer)
}

/// A bound under which a thread can go through these nodes.
pub fn most_visits(nodes: impl Iterator<Item = usize>) -> u32 {
    let mut nodes = Vec::from_iter(nodes);
    nodes.sort_unstable();
    nodes.chunk_by(|a, b| a == b).map(|visits| visits.len() as u32).max().unwrap_or(0)
}

impl Bounded for Outcomes {
    fn open_cut(&self) -> Option<Cut> {
        self.cut.filter(|_| self.limit == Some(Limit::Loop))
    }

    fn is_empty(&self) -> bool {
        self.states.is_empty()
    }

    fn deepen(&mut self, deeper: Self) -> bool {
        let goes_on = matches!(deeper.limit, None | Some(Limit::Loop));
        if goes_on {
            *self = deeper;
        }
        goes_on
    }
}
