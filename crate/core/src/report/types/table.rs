//! The answer of `compose`, and the page's table.

use program::language::Model;
use program::limits::Limit;
use program::prose::Sentence;

use super::check::Contract;
use super::problem::Problem;
use super::run::{Compilation, StateRow};
use super::view::ProofView;

requests! {
    /// Narrows a table to one reading of a thread.
    #[derive(Copy, Eq)]
    pub struct ReadingPick {
        /// The thread's number.
        pub thread: u32,
        /// An index into its `readings`.
        pub reading: u32,
    }
}

answers! {
    pub struct LoadedValue {
        pub line: u32,
        pub location: String,
        pub value: String,
    }

    /// A value for each of a thread's loads.
    pub struct Reading {
        /// `y=1, x=0`
        pub text: String,
        pub loads: Vec<LoadedValue>,
    }

    pub struct ReadingThread {
        pub thread: u32,
        /// As in `ThreadOutline`.
        pub name: String,
        /// Those with which it comes to its end.
        pub readings: Vec<Reading>,
    }

    #[derive(Copy, Eq)]
    pub enum Obstacle {
        /// A `rd` has no `ff` of its own.
        NoPartner,
        Cycle,
        Restriction,
        /// The outlines compose, and the filter drops each of their states.
        Filter,
        /// The outlines within the table's limit do not compose, and others may.
        Open,
    }

    pub struct NoState {
        pub kind: Obstacle,
        /// The kind in a word or two, and the events at fault. For a grid, those have line breaks.
        pub heading: String,
        pub detail: String,
        /// Why the outlines that get furthest fail.
        pub sentences: Vec<Sentence>,
        /// The kernel has accepted an argument by cases that no outlines with these readings compose.
        pub checked: bool,
    }

    /// A cell of the table: one reading of each thread.
    pub struct Combination {
        /// For each thread, an index into its `readings`.
        pub readings: Vec<u32>,
        /// The kernel has accepted a proof of each.
        pub states: Vec<StateRow>,
        /// The same in a few short lines, for a grid.
        pub brief: Vec<String>,
        /// Present if there is no state.
        pub why_not: Option<NoState>,
        /// One of its states meets the claim's goal or, if it has none, its registers would.
        pub meets_goal: bool,
    }

    pub struct Composing {
        pub name: String,
        pub model: Model,
        /// How many combinations there are, how many of them compose, and what a limit has left out.
        pub summary: Sentence,
        pub threads: Vec<ReadingThread>,
        /// Those with the picked readings, unless they are more than 4,096. The last thread's reading changes fastest.
        pub combinations: Vec<Combination>,
        /// If present, there may be more combinations and states than these.
        pub limit: Option<Limit>,
        /// As in `Run`.
        pub warnings: Vec<Problem>,
        pub compilation: Option<Compilation>,
    }

    /// An outline in the text, held against the code of the other threads.
    pub struct HeldOutline {
        pub thread: u32,
        /// Its index among the thread's readings.
        pub reading: Option<u32>,
        /// Whether some outlines of the partners fit it. Absent if that is not known.
        pub fits: Option<bool>,
        pub verdict: Sentence,
        /// Absent unless the outline follows by the local rules, and has all its loads.
        pub contract: Option<Contract>,
    }

    /// The part of a table that makes one grid.
    pub struct TableView {
        /// Its combinations are the grid's cells, row by row.
        pub table: Composing,
        /// The indices of the threads whose readings are the rows and the columns.
        pub rows: Option<u32>,
        pub columns: Option<u32>,
        /// Those of the other threads that have several readings, whether the user has made them or not.
        pub picks: Vec<ReadingPick>,
        pub held: Vec<HeldOutline>,
    }

    /// A cell, opened.
    pub struct CombinationView {
        pub combination: Combination,
        pub proof: ProofView,
        pub contracts: Vec<Contract>,
    }
}
