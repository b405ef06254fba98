//! A program's behaviour as the table of which of its threads' outlines fit together.
//!
//! | module | job |
//! |---|---|
//! | `walk` | goes through one thread's outlines, with no partner |
//! | `offer` | finds the values that a load may be supposed to read |
//! | `readings` | sorts a thread's outlines by what their loads find |
//! | `cell` | composes one reading of each thread, and has the kernel confirm the result |
//! | `held` | holds a written outline against the other threads' code |

mod cell;
mod held;
mod offer;
mod readings;
mod walk;

use itertools::Itertools;
use kernel::ThreadId;
use program::Program;
use program::limits::{self, Limit, Meter};

pub use cell::{Cell, Misfit};
pub use held::Held;
pub use readings::{ThreadReading, ThreadReadings, loads};

use offer::Offer;

/// For each thread, an index into its readings.
pub type Combination = Vec<usize>;

pub struct Table<'p> {
    pub program: &'p Program,
    pub threads: Vec<ThreadReadings<'p>>,
    /// If present, a thread may have more readings than these, or a reading more outlines.
    pub limit: Option<Limit>,
}

impl<'p> Table<'p> {
    /// It takes no notice of the assertions in the text. If the meter stops, no thread has a reading.
    pub fn new(program: &'p Program, meter: &mut Meter) -> Self {
        Self::with_readings(program, meter).unwrap_or_else(|limit| {
            let threads = program.threads.iter().map(|_| ThreadReadings { readings: Vec::new(), limit: Some(limit) });
            Self { program, threads: threads.collect(), limit: Some(limit) }
        })
    }

    fn with_readings(program: &'p Program, meter: &mut Meter) -> Result<Self, Limit> {
        let offer = Offer::of(program, meter)?;
        let mut threads = Vec::new();
        for thread in ThreadId::first(program.threads.len()) {
            threads.push(ThreadReadings::of(program, thread, &offer, meter)?);
        }
        let limit = threads.iter().find_map(|thread| thread.limit).or(offer.limit);
        Ok(Self { program, threads, limit })
    }

    /// The combinations in which each thread has its pick, if it has one. The last thread changes fastest.
    pub fn combinations(&self, picks: &[Option<usize>]) -> impl Iterator<Item = Combination> + use<> {
        self.choices(picks).into_iter().multi_cartesian_product()
    }

    /// How many those are, up to the largest number.
    pub fn count(&self, picks: &[Option<usize>]) -> usize {
        self.choices(picks).iter().fold(1, |count, choices| count.saturating_mul(choices.len()))
    }

    /// Whether they are more than a table may have, if only because a thread has too many readings to list.
    pub fn is_too_large(&self, picks: &[Option<usize>]) -> bool {
        let is_cut_off = |(index, thread): (usize, &ThreadReadings)| {
            thread.limit == Some(Limit::Combinations) && !matches!(picks.get(index), Some(Some(_)))
        };
        self.count(picks) > limits::COMBINATIONS || self.threads.iter().enumerate().any(is_cut_off)
    }

    fn choices(&self, picks: &[Option<usize>]) -> Vec<std::ops::Range<usize>> {
        let of_thread = |(index, thread): (usize, &ThreadReadings)| match picks.get(index) {
            Some(&Some(pick)) => pick..pick + 1,
            _ => 0..thread.readings.len(),
        };
        self.threads.iter().enumerate().map(of_thread).collect()
    }

    pub fn readings(&self, combination: &[usize]) -> Vec<&ThreadReading<'p>> {
        self.threads.iter().zip(combination).map(|(thread, &index)| &thread.readings[index]).collect()
    }
}
