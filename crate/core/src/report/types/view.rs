//! What only the page asks for.

use program::prose::Sentence;
use program::syntax::ast::{Language, Quantifier};

use super::check::Checking;
use super::problem::Place;
use super::prove::Proving;
use super::render::Picture;
use super::verify::{ExecutedThread, Verifying};

answers! {
    /// One statement of an outline with the assertion after it. A thread's first step has no statement.
    pub struct OutlineStep {
        pub statement: Option<String>,
        /// The instruction or the C that the statement stands for.
        pub instruction: Option<String>,
        pub line: Option<u32>,
        /// The statement's key, then those of the events that it added.
        pub keys: Vec<String>,
        pub rule: Option<String>,
        /// The model is the paper's, and the rule is not.
        pub rule_is_addition: bool,
        /// Each flow and restriction that the step added, in the notation of assertions.
        pub added: Vec<String>,
        /// Why the rule gives that here.
        pub explanation: Sentence,
        /// Absent in a very long outline, where only some assertions are drawn.
        pub picture: Option<Picture>,
        /// What is wrong with the assertion written here. The picture is what the rule gives.
        pub problem: Option<Sentence>,
    }

    pub struct ThreadOutline {
        pub thread: u32,
        /// `Thread 1`, `P0` or `P0 (producer)`
        pub name: String,
        pub steps: Vec<OutlineStep>,
    }

    pub struct CompositeEvent {
        /// Its node in `CompositionView::full` has this as `data-id`.
        pub id: u32,
        /// `(e1, f4)`
        pub tuple: String,
        pub label: String,
        /// It is in the configuration shown.
        pub chosen: bool,
    }

    pub struct MemoryCell {
        pub timestamp: u32,
        /// `ini` or `ff_1(x,5)`
        pub label: String,
        /// `⟨x := 5⟩₁`
        pub message: String,
        pub keys: Vec<String>,
    }

    pub struct CompositionView {
        /// Absent past the size that `note` states.
        pub full: Option<Picture>,
        pub note: Option<String>,
        /// The events of `full`.
        pub events: Vec<CompositeEvent>,
        pub conflicts: u32,
        /// The configuration that Parallel picks, or the candidate that fails, with the failure marked.
        pub configuration: Picture,
        /// The linearisation. Empty if there is none.
        pub memory: Vec<MemoryCell>,
        /// Why Parallel fails, in sentences. Empty if it holds.
        pub failure: Vec<Sentence>,
    }

    #[derive(Copy, Eq)]
    pub enum Origin {
        /// The outline in the text, with its holes filled, as far as it is justified.
        Written,
        /// A proof that litflow found.
        Found,
        /// One way to try for an unreachable goal.
        Attempt,
        /// An execution that hangs, or in which an `assert` fails.
        Defect,
    }

    pub struct ExecutionView {
        /// Absent if it has no access, or too many to draw.
        pub graph: Option<Picture>,
        pub threads: Vec<ExecutedThread>,
    }

    pub struct ProofView {
        pub origin: Origin,
        /// The final state that it proves, if it is a proof.
        pub state: Option<String>,
        pub threads: Vec<ThreadOutline>,
        /// Those that the threads' outlines use, as in `Picture`.
        pub signs: Vec<&'static str>,
        /// Absent if a local rule failed.
        pub composition: Option<CompositionView>,
        /// Absent unless Parallel holds.
        pub execution: Option<ExecutionView>,
    }

    /// A stretch of the text and the keys that light up with it.
    pub struct Anchor {
        pub place: Place,
        pub keys: Vec<String>,
    }

    /// A line of `Compilation::code`.
    pub struct CompiledLine {
        pub code: String,
        /// The line of the C that it comes from.
        pub line: Option<u32>,
        pub keys: Vec<String>,
    }

    /// What the page shows for one text, without the list of states, which can take far longer than the rest.
    pub struct Overview {
        /// `Options::quick` has left out an argument by cases, which may check the verdict or settle an open one; or
        /// the pictures of a long outline's assertions.
        pub provisional: bool,
        /// It is empty unless the text is C.
        pub compiled: Vec<CompiledLine>,
        pub language: Language,
        /// The two parts of the claim.
        pub quantifier: Option<Quantifier>,
        pub condition: Option<String>,
        pub has_assert: bool,
        pub has_loop: bool,
        /// It has a fence, an acquire or a release.
        pub has_ordering: bool,
        pub verifying: Verifying,
        /// Absent under a language's model. `verifying` then has the execution, and `shown` is absent too.
        pub proving: Option<Proving>,
        pub checking: Option<Checking>,
        pub shown: Option<ProofView>,
        /// Under a language's model: an execution that ends with `Options::outcome`, if there is one.
        pub witness: Option<ExecutionView>,
        pub anchors: Vec<Anchor>,
    }

    pub struct ConditionResult {
        /// `cycle-free`, `conflict-free`, `left-closed`, `thread-covering`, `no unsynchronised reads`, `linearisable`
        pub name: String,
        pub holds: bool,
        pub detail: Sentence,
        /// The events at fault.
        pub events: Vec<u32>,
    }

    /// A set of events that the user picked from the composition, judged.
    pub struct Picking {
        /// The full composition, with the picked events and those at fault marked.
        pub picture: Picture,
        pub conditions: Vec<ConditionResult>,
        pub memory: Vec<MemoryCell>,
    }

    pub struct Completion {
        pub text: String,
        pub detail: String,
    }
}
