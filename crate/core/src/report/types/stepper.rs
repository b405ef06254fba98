//! The answers of `step` and `replay`.

use program::prose::Sentence;

answers! {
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
        pub text: Sentence,
        /// Why the step is not enabled.
        pub blocked: Option<Sentence>,
    }

    pub struct ThreadPanel {
        pub thread: u32,
        /// As in `ThreadOutline`.
        pub name: String,
        /// The next statement. Absent once the thread has ended.
        pub next: Option<String>,
        /// The line of that statement, and the instruction or the C that it stands for.
        pub line: Option<u32>,
        pub instruction: Option<String>,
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
        pub history: Vec<Sentence>,
        /// Why the rest of the run was not taken.
        pub stopped: Option<Sentence>,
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

    /// The proof that `overview` shows, as a run of the operational rules.
    pub struct Replay {
        pub run: Vec<String>,
        pub psi: Vec<Timestamped>,
    }
}
