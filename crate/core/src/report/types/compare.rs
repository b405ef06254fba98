//! The answer of `compare`.

use program::limits::Limit;
use program::prose::Sentence;

use super::AnyModel;
use super::problem::Problem;
use super::prove::Reachability;
use super::run::Compilation;

answers! {
    pub struct ComparedModel {
        pub model: AnyModel,
        /// Why the model cannot run the program.
        pub refusal: Option<Sentence>,
        /// As in `Run`. They are absent too where the model refuses the program.
        pub may_hang: Option<bool>,
        pub assertion_fails: Option<bool>,
        pub data_race: Option<bool>,
        pub limit: Option<Limit>,
        pub cut_loop: Option<Problem>,
        pub compilation: Option<Compilation>,
    }

    pub struct ComparedState {
        /// Pass it as `Options::outcome`, with a model, to get the cell's proof or reason.
        pub line: String,
        pub meets_condition: bool,
        /// One for each model; absent where the model refuses the program.
        pub cells: Vec<Option<Reachability>>,
    }

    pub struct Comparison {
        pub name: String,
        pub models: Vec<ComparedModel>,
        pub states: Vec<ComparedState>,
        /// The row for the claim's goal, which no model may reach. Its cells open with no `Options::outcome`.
        pub goal: Option<ComparedState>,
        /// As in `Run`.
        pub warnings: Vec<Problem>,
        /// For C, what `Compilation::note` says, of all the machines at once.
        pub note: Option<Sentence>,
    }
}
