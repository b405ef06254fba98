//! The answer of `verify`.

use crate::language::Model;
use crate::limits::Limit;

use super::problem::Problem;
use super::prove::WhyNot;
use super::run::Compilation;

answers! {
    #[derive(Copy, Eq)]
    pub enum Defect {
        /// The claim does not hold.
        Claim,
        Assertion,
        Hang,
    }

    /// One statement or instruction of an execution.
    pub struct ExecutedStep {
        pub line: u32,
        /// As it was written.
        pub statement: String,
        /// `reads 0, the initial value`. It may be empty.
        pub effect: String,
        /// It is in the pass that its thread repeats for ever.
        pub repeats: bool,
        /// It is one of a pair of accesses that took effect out of order.
        pub out_of_order: bool,
        pub keys: Vec<String>,
    }

    pub struct ExecutedThread {
        pub thread: u32,
        pub steps: Vec<ExecutedStep>,
        /// How it stops, unless it ends.
        pub ending: Option<String>,
    }

    /// An execution that the kernel has checked.
    pub struct Execution {
        pub threads: Vec<ExecutedThread>,
        /// The final state, if every thread ends.
        pub state: Option<String>,
        /// The same execution as a `.litflow` file with an outline. If it has a final state, `check` accepts that.
        pub outline: String,
    }

    pub struct Verifying {
        pub name: String,
        pub model: Model,
        /// The claim holds, no `assert` fails and nothing hangs. Absent if a limit left that open.
        pub verified: Option<bool>,
        /// Each of these three is absent if a limit, or the stop at the first defect, left it open.
        pub claim_holds: Option<bool>,
        pub assertion_fails: Option<bool>,
        pub may_hang: Option<bool>,
        /// The one that the verdict is about.
        pub defect: Option<Defect>,
        /// In a plain sentence or two.
        pub verdict: String,
        /// The one that shows the defect. An `exists` that nothing meets has none.
        pub execution: Option<Execution>,
        /// Why the claim's goal is unreachable, if it is.
        pub why_not: Option<WhyNot>,
        /// Why no `assert` fails, in a program that has one and is right.
        pub why_no_failure: Option<WhyNot>,
        /// The verdict is the kernel's. If it is `false`, the verdict is open, or an argument would have been too long.
        pub checked: bool,
        pub limit: Option<Limit>,
        /// As in `Run`.
        pub cut_loop: Option<Problem>,
        pub warnings: Vec<Problem>,
        pub compilation: Option<Compilation>,
    }
}
