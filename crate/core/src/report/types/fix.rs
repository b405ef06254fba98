//! What `fix` takes and gives. Places are in the text that it was given, unless a field says otherwise.

use program::limits::Limit;
use program::prose::Sentence;

use super::problem::{Place, Problem};
use super::{AnyModel, Obligation};

requests! {
    #[cfg_attr(feature = "typescript", ts(optional_fields = nullable))]
    pub struct FixRequest {
        /// First takes out every fence and annotation.
        pub trim: Option<bool>,
        /// At most how many other fixes of the same price to look for. Each costs one more search. The default is 3.
        pub others: Option<u32>,
    }
}

answers! {
    #[derive(Copy, Eq)]
    pub enum FixStatus {
        /// `text` differs from the given text, and does nothing that is to be forbidden.
        Fixed,
        /// The given text does nothing that is to be forbidden, and if it was to be trimmed, it has nothing to spare.
        Unchanged,
        /// `text` differs from the given text, and is rid of all that a fence can forbid. `interleaving` stays.
        Partial,
        /// No fix exists.
        Impossible,
        /// A limit or a doubt left it open. If that is the loop bound, `text` is right as far as the bound goes.
        Undecided,
    }

    pub struct TextEdit {
        pub place: Place,
        pub replacement: String,
    }

    #[derive(Copy, Eq)]
    pub enum ViolationKind {
        State,
        Assertion,
        Hang,
        /// A statement with no result, such as a load through a null pointer.
        Fault,
        /// Only a language's model has it.
        Race,
    }

    /// Something bad that a program can do.
    pub struct BadOutcome {
        pub kind: ViolationKind,
        pub model: AnyModel,
        /// The final state, as a `StateRow::line`.
        pub state: Option<String>,
        /// `the program can end with a=1, b=0`
        pub description: Sentence,
    }

    pub struct FixChange {
        pub line: u32,
        /// The statement that it alters, or stands beside.
        pub place: Place,
        /// ``Add `dmb` after `store x 1` ``
        pub description: Sentence,
        pub price: u32,
        /// With `trim`: the given text has it already.
        pub kept: bool,
        /// It puts a fence where there was none.
        pub adds_fence: bool,
        /// They make this change alone. In a table the edits of two changes may overlap, so apply `Fixing::edits`.
        pub edits: Vec<TextEdit>,
        /// What comes back if this one change is left out.
        pub prevents: Option<BadOutcome>,
    }

    /// A fence or an annotation that `trim` took out or weakened.
    pub struct Needless {
        pub line: u32,
        pub place: Place,
        pub description: Sentence,
    }

    /// Another fix of the same price. Its fields are as in `Fixing`.
    pub struct OtherFix {
        pub text: String,
        pub edits: Vec<TextEdit>,
        pub changes: Vec<FixChange>,
        pub needless: Vec<Needless>,
    }

    pub struct InterleavedStep {
        /// `thread 1` or `P0`
        pub thread: String,
        pub line: u32,
        /// As it was written.
        pub statement: String,
        /// `reads x = 0, the initial value`
        pub effect: Sentence,
    }

    /// An execution under `sc`: its loads and stores, in the order in which they happen.
    pub struct Interleaving {
        pub steps: Vec<InterleavedStep>,
        pub outcome: BadOutcome,
    }

    pub struct Fixing {
        pub name: String,
        /// Those for which it is fixed.
        pub models: Vec<AnyModel>,
        pub status: FixStatus,
        /// Those of `text`, each as it stands under the model where it fares worst.
        pub obligations: Vec<Obligation>,
        /// In a plain sentence or two.
        pub verdict: Sentence,
        /// With the changes, and without an outline or a `Hash=` that no longer fits. If there is no fix, it is the given text.
        pub text: String,
        /// They make `text` of the given text. They are in order, and do not overlap.
        pub edits: Vec<TextEdit>,
        /// The sum of the changes' prices. Absent if there is no fix, or none was found.
        pub cost: Option<u32>,
        /// There is a fix, and none costs less.
        pub cheapest: bool,
        /// In the order of the text.
        pub changes: Vec<FixChange>,
        pub needless: Vec<Needless>,
        /// Each is at another set of places. There may be more than these.
        pub others: Vec<OtherFix>,
        /// What no fence can forbid, as `sc` has it too.
        pub interleaving: Option<Interleaving>,
        pub limit: Option<Limit>,
        /// As in `Run`, with its place in `text`.
        pub cut_loop: Option<Problem>,
        pub warnings: Vec<Problem>,
    }
}
