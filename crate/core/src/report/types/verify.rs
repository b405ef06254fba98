//! The answer of `verify`.

use program::limits::Limit;
use program::prose::Sentence;

use super::language::LanguageVerdict;
use super::problem::Problem;
use super::prove::WhyNot;
use super::run::Compilation;
use super::{AnyModel, Obligation, Verdict};

answers! {
    #[derive(Copy, Eq)]
    pub enum Defect {
        /// The program can reach the claim's goal.
        Claim,
        Assertion,
        Hang,
        /// A statement has no result, as with a null pointer, an access outside an array or a division by zero.
        Fault,
        /// Two accesses to the same memory, of which one writes and one is plain, and neither happens before the other.
        Race,
    }

    /// The final states that `sc` does not reach.
    pub struct WeakStates {
        /// The first few, each as a `StateRow::line`.
        pub states: Vec<String>,
        pub count: u32,
        /// If it is `false`, there may be more.
        pub complete: bool,
    }

    /// One statement or instruction of an execution.
    pub struct ExecutedStep {
        pub line: u32,
        /// As it was written.
        pub statement: String,
        /// In C, the calls that led to it, outermost first.
        pub calls: Vec<ExecutedCall>,
        /// `reads 0, the initial value`. It may be empty.
        pub effect: Sentence,
        /// It is in the pass that its thread repeats for ever.
        pub repeats: bool,
        /// It is one of a pair of accesses that took effect out of order.
        pub out_of_order: bool,
        /// Under a language's model: it is one of the two accesses that race, or the defect is there.
        pub at_fault: bool,
        pub keys: Vec<String>,
    }

    pub struct ExecutedCall {
        pub line: u32,
        /// As it was written.
        pub call: String,
    }

    pub struct ExecutedThread {
        pub thread: u32,
        /// Under a language's model: the function that it runs.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub function: Option<String>,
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
        /// It is empty under a language's model, which has no outlines.
        pub outline: String,
    }

    pub struct Verifying {
        pub name: String,
        pub model: AnyModel,
        pub status: Verdict,
        pub obligations: Vec<Obligation>,
        /// Every obligation holds. Absent if a limit or a doubt left that open.
        pub verified: Option<bool>,
        /// The claim as it is written, as in `Run`: an `exists` holds if its state is reached, which is a defect.
        /// Each of these three is absent if its obligation is open.
        pub claim_holds: Option<bool>,
        pub assertion_fails: Option<bool>,
        pub may_hang: Option<bool>,
        /// The one that the verdict is about.
        pub defect: Option<Defect>,
        /// In a plain sentence or two.
        pub verdict: Sentence,
        /// The one that shows the defect, unless the verdict is not `checked`.
        pub execution: Option<Execution>,
        /// Why the claim's goal is unreachable, if it is.
        pub why_not: Option<WhyNot>,
        /// Why no `assert` fails, in a program that has one and is right.
        pub why_no_failure: Option<WhyNot>,
        /// The verdict is the kernel's. If it is `false`, the verdict is open, or an argument would have been too long.
        pub checked: bool,
        /// If the status is `noClaim`.
        pub weak_states: Option<WeakStates>,
        pub limit: Option<Limit>,
        /// As in `Run`.
        pub cut_loop: Option<Problem>,
        pub warnings: Vec<Problem>,
        pub compilation: Option<Compilation>,
        /// If the model is a language's.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "typescript", ts(optional))]
        pub by_language: Option<LanguageVerdict>,
    }
}
