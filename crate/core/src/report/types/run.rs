//! The answer of `run`.

use program::limits::Limit;
use program::prose::Sentence;
use program::syntax::ast::Quantifier;

use super::AnyModel;
use super::problem::Problem;

answers! {
    pub struct StateRow {
        /// As the log spells it: `a=1; [x]=5;`.
        pub line: String,
        /// In the order of `Run::names`.
        pub values: Vec<String>,
        pub meets_condition: bool,
        /// Whether a sequentially consistent run gives it. Only the page's `states` works this out.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub sequential: Option<bool>,
    }

    /// For a text in C or C++, which is answered as it is compiled for a machine.
    pub struct Compilation {
        /// One line that says whose verdict the answer is.
        pub note: Sentence,
        /// The code that ran, as a `.litflow` file with the C in its comments.
        pub code: String,
    }

    /// All final states, and the claim judged.
    pub struct Run {
        pub name: String,
        pub model: AnyModel,
        pub quantifier: Option<Quantifier>,
        /// `exists (a=1 /\ b=0)`
        pub claim: Option<String>,
        pub names: Vec<String>,
        pub states: Vec<StateRow>,
        /// herd7's `Ok` or `No`. It is absent if a limit other than the loop bound left the question open.
        pub claim_holds: Option<bool>,
        /// `Always`, `Sometimes` or `Never`, over the states listed.
        pub observation: String,
        pub positive: u32,
        pub negative: u32,
        /// What herd7's tools tell the versions of a `.litmus` test apart by. Only `run` works this out.
        pub hash: Option<String>,
        /// Whether a thread can wait for ever, and whether an `assert` can fail. Absent if a limit left that open.
        pub may_hang: Option<bool>,
        pub assertion_fails: Option<bool>,
        /// Whether two accesses can race. Only a language's model has races.
        pub data_race: Option<bool>,
        /// If present, there may be more states than these.
        pub limit: Option<Limit>,
        /// If the limit is the loop bound: the loop that it cut, and what keeps its passes from being idle.
        pub cut_loop: Option<Problem>,
        /// What is well formed but most likely a slip, such as a register that is read and never set.
        pub warnings: Vec<Problem>,
        pub compilation: Option<Compilation>,
    }
}
