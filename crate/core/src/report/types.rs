//! The requests and answers that cross into JSON and JavaScript. Program values cross as text, so 64 bits stay whole.
//!
//! A *key* names something that lights up in every view at once: `s1.4` is a statement of thread 1, and `e1.3` is one
//! of its events. Picture nodes carry theirs in `data-keys`.

use serde::{Deserialize, Serialize};

use crate::diagnostic::Span;
use crate::language::Model;
use crate::limits::Limit;
use crate::syntax::ast::{Language, Quantifier};

macro_rules! answers {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, PartialEq, Serialize)]
        #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
        #[serde(rename_all = "camelCase")]
        $item
    )*};
}

macro_rules! requests {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
        #[serde(rename_all = "camelCase")]
        $item
    )*};
}

requests! {
    #[cfg_attr(feature = "typescript", ts(optional_fields = nullable))]
    pub struct Options {
        /// Overrides the file's own model.
        pub model: Option<Model>,
        pub unroll: Option<u32>,
        /// For `run`.
        pub engine: Option<Engine>,
        /// Shows the proof of this final state (a `StateRow::line`), or why it has none, whatever the claim says.
        pub outcome: Option<String>,
        /// For an unreachable goal, the index of the group in `WhyNot::groups` to show.
        pub way: Option<u32>,
    }

    #[derive(Copy, Eq)]
    pub enum Engine {
        #[default]
        Calculus,
        Operational,
    }

    #[derive(Copy, Eq)]
    pub enum Format {
        #[default]
        Svg,
        Tikz,
        Dot,
    }

    #[derive(Copy, Eq)]
    pub enum Subject {
        /// The outline with the configuration below it.
        #[default]
        Proof,
        Outline,
        /// One assertion, chosen by `Figure::thread` and `Figure::step`.
        Assertion,
        /// The full composition, with its tuples and conflicts.
        Composition,
        Configuration,
    }

    #[cfg_attr(feature = "typescript", ts(optional_fields = nullable))]
    pub struct Figure {
        pub format: Option<Format>,
        pub subject: Option<Subject>,
        /// A thread's number. By default the first thread.
        pub thread: Option<u32>,
        /// An index into that thread's `steps`; 0 is `[ ini ]`. By default the last.
        pub step: Option<u32>,
    }
}

answers! {
    pub struct Place {
        /// Counted from 1.
        pub line: u32,
        /// In characters, counted from 1.
        pub column: u32,
        /// Offsets in UTF-16 code units, as JavaScript counts.
        pub from: u32,
        pub to: u32,
        #[serde(skip)]
        pub span: Span,
    }

    pub struct Fix {
        pub title: String,
        pub place: Place,
        pub replacement: String,
    }

    pub struct Problem {
        pub place: Place,
        pub message: String,
        pub hint: Option<String>,
        pub fixes: Vec<Fix>,
    }

    /// The file is malformed, or uses something that its model cannot run. Every call can end this way.
    pub struct BadInput {
        pub problems: Vec<Problem>,
    }

    pub struct StateRow {
        /// As the log spells it: `a=1; [x]=5;`.
        pub line: String,
        /// In the order of `Run::names`.
        pub values: Vec<String>,
        pub meets_condition: bool,
        /// Whether a sequentially consistent run gives it. Only `analyse` works this out.
        pub sequential: Option<bool>,
    }

    /// All final states, and the claim judged.
    pub struct Run {
        pub name: String,
        pub model: Model,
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
        /// If present, there may be more states than these.
        pub limit: Option<Limit>,
        /// What is well formed but most likely a slip, such as a register that is read and never set.
        pub warnings: Vec<Problem>,
    }

    #[derive(Copy, Eq)]
    pub enum Reachability {
        Reachable,
        Unreachable,
        /// A limit cut the search short before it found a proof.
        Unknown,
    }

    /// Ways for the loads to get the goal's values, which all fail alike.
    pub struct FailureGroup {
        pub ways: u32,
        pub sentences: Vec<String>,
    }

    pub struct WhyNot {
        pub summary: String,
        pub groups: Vec<FailureGroup>,
    }

    pub struct Proving {
        pub name: String,
        pub model: Model,
        pub reachability: Reachability,
        /// The verdict in a plain sentence or two.
        pub verdict: String,
        /// A `.litflow` file with the full outline and the postcondition.
        pub outline: Option<String>,
        /// The final state that the outline proves.
        pub state: Option<String>,
        pub why_not: Option<WhyNot>,
        pub limit: Option<Limit>,
        /// As in `Run`.
        pub warnings: Vec<Problem>,
    }

    /// The stages of a check, in order.
    #[derive(Copy, Eq, PartialOrd, Ord)]
    pub enum Stage {
        Local,
        Parallel,
        Postcondition,
        Goal,
    }

    pub struct Justification {
        pub thread: u32,
        pub line: u32,
        pub statement: String,
        pub rule: String,
    }

    pub struct Checking {
        pub name: String,
        pub model: Model,
        /// Absent if a limit cut the check short.
        pub valid: Option<bool>,
        /// The furthest stage that any filling of the holes reached, if it failed there.
        pub failed_at: Option<Stage>,
        pub verdict: String,
        pub problems: Vec<Problem>,
        /// The rule behind each step that was justified.
        pub steps: Vec<Justification>,
        /// How many assertions are written out.
        pub assertions: u32,
        /// Each `[?]`, with a fix that fills it.
        pub holes: Vec<Problem>,
        pub state: Option<String>,
        pub limit: Option<Limit>,
        /// As in `Run`.
        pub warnings: Vec<Problem>,
    }

    pub struct Picture {
        /// An `<svg>` element that takes its colours from CSS variables. All text in it is escaped.
        pub svg: String,
        /// The same content in words.
        pub alt: String,
        pub width: f32,
        pub height: f32,
    }

    /// A figure, as a whole file in the format asked for.
    pub struct Drawing {
        pub content: String,
        /// If present, the figure says that it is undecided.
        pub limit: Option<Limit>,
    }

    /// One statement of an outline with the assertion after it. A thread's first step has no statement.
    pub struct OutlineStep {
        pub statement: Option<String>,
        /// The `.litmus` instruction that the statement stands for.
        pub instruction: Option<String>,
        pub line: Option<u32>,
        /// The statement's key, then those of the events that it added.
        pub keys: Vec<String>,
        pub rule: Option<String>,
        /// The rule is litflow's, not the paper's.
        pub rule_is_addition: bool,
        /// What the step added, in the notation of assertions.
        pub added: String,
        /// Why the rule gives that here.
        pub explanation: String,
        /// Absent in a very long outline, where only some assertions are drawn.
        pub picture: Option<Picture>,
        /// What is wrong with the assertion written here. The picture is what the rule gives.
        pub problem: Option<String>,
    }

    pub struct ThreadOutline {
        pub thread: u32,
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
        pub failure: Vec<String>,
    }

    #[derive(Copy, Eq)]
    pub enum Origin {
        /// The outline in the text, with its holes filled, as far as it is justified.
        Written,
        /// A proof that litflow found.
        Found,
        /// One way to try for an unreachable goal.
        Attempt,
    }

    pub struct ProofView {
        pub origin: Origin,
        /// The final state that it proves, if it is a proof.
        pub state: Option<String>,
        pub threads: Vec<ThreadOutline>,
        /// Absent if a local rule failed.
        pub composition: Option<CompositionView>,
    }

    /// A stretch of the text and the keys that light up with it.
    pub struct Anchor {
        pub place: Place,
        pub keys: Vec<String>,
    }

    /// Everything that the page shows for one text.
    pub struct Analysis {
        pub language: Language,
        /// Its `states` hold at most the first few hundred; `positive + negative` is their full number.
        pub run: Run,
        /// Whether any outline reaches the goal.
        pub proving: Proving,
        /// Whether the outline in the text does. Absent if the text has no assertion and no hole.
        pub checking: Option<Checking>,
        /// By preference: what `Options::outcome` or `Options::way` asks for, the written outline, a proof, an attempt.
        pub shown: Option<ProofView>,
        pub anchors: Vec<Anchor>,
    }

    pub struct ConditionResult {
        /// `cycle-free`, `conflict-free`, `left-closed`, `thread-covering`, `no unsynchronised reads`, `linearisable`
        pub name: String,
        pub holds: bool,
        pub detail: String,
        /// The events at fault.
        pub events: Vec<u32>,
    }

    /// A set of events that the user picked from the composition, judged.
    pub struct Picking {
        pub conditions: Vec<ConditionResult>,
        pub memory: Vec<MemoryCell>,
    }

    pub struct Completion {
        pub text: String,
        pub detail: String,
    }

    pub struct ComparedModel {
        pub model: Model,
        /// Why the model cannot run the program.
        pub refusal: Option<String>,
        pub limit: Option<Limit>,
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
    }

    pub struct Message {
        pub timestamp: u32,
        /// `ini` or `⟨x := 5⟩₁`
        pub text: String,
        pub thread: Option<u32>,
        /// Promised, and not yet fulfilled.
        pub open: bool,
    }

    pub struct NamedView {
        /// `v_read`, `coh(x)`, `v_a`
        pub name: String,
        pub timestamp: u32,
        pub meaning: String,
    }

    pub struct RegisterValue {
        pub name: String,
        pub value: String,
        pub view: u32,
    }

    pub struct StepOption {
        /// Append it to the run to take the step. It is stable, as permalinks hold it.
        pub token: String,
        /// The rule of Fig. 3: `Promise`, `Read`, `Fulfill`, `Fence`, `Register`, `Assume`, and so on.
        pub rule: String,
        pub text: String,
        /// Why the step is not enabled.
        pub blocked: Option<String>,
    }

    pub struct ThreadPanel {
        pub thread: u32,
        /// The next statement. Absent once the thread has ended.
        pub next: Option<String>,
        pub keys: Vec<String>,
        pub promises: Vec<u32>,
        pub views: Vec<NamedView>,
        pub registers: Vec<RegisterValue>,
        pub steps: Vec<StepOption>,
    }

    /// The state after a run of the operational rules.
    pub struct Stepping {
        pub memory: Vec<Message>,
        pub threads: Vec<ThreadPanel>,
        /// The steps taken, in words. It is shorter than the run if a token did not apply.
        pub history: Vec<String>,
        /// Why the rest of the run was not taken.
        pub stopped: Option<String>,
        /// The final state, once every thread has ended with no open promise.
        pub final_state: Option<String>,
    }

    /// ψ of one event.
    pub struct Timestamped {
        pub thread: u32,
        pub label: String,
        pub timestamp: u32,
        /// The number of steps of the run after which the thread's assertion has this event.
        pub after_steps: u32,
        pub keys: Vec<String>,
    }

    /// The proof that `analyse` shows, as a run of the operational rules.
    pub struct Replay {
        pub run: Vec<String>,
        pub psi: Vec<Timestamped>,
    }
}
