//! What `verify` adds when a language's model has judged source code.

use program::language::Model;
use program::prose::Sentence;

use super::problem::Place;
use super::render::Picture;
use super::verify::Defect;

answers! {
    /// A place that the verdict is about.
    pub struct Mark {
        pub place: Place,
        /// What happens there: `writes count`.
        pub label: Sentence,
        /// It is where the order is missing, and not where the defect shows.
        pub is_cause: bool,
    }

    /// How a plain object gets from one thread to another.
    pub struct Handover {
        /// As the source names it. Parts that are handed over alike share one.
        pub objects: Vec<String>,
        /// "`count`: line 5 releases, line 4 acquires"
        pub sentence: Sentence,
        /// Those that the sentence names, in its order.
        pub places: Vec<Place>,
    }

    #[derive(Copy, Eq)]
    pub enum Showing {
        /// Something goes wrong there. `verify` under that model gives the execution, and `Options::defect` its proof.
        Shows,
        /// Nothing goes wrong in the standard compilation for it.
        Hides,
        /// The try was cut short.
        Unknown,
        /// It cannot run the program.
        Refuses,
    }

    /// The same program, tried on one machine.
    pub struct MachineTrial {
        pub model: Model,
        pub showing: Showing,
        /// What goes wrong there. A race shows as one of the other defects, if at all.
        pub defect: Option<Defect>,
        /// Why it cannot run the program.
        pub refusal: Option<Sentence>,
    }

    /// Something that makes the search large.
    pub struct Count {
        pub place: Option<Place>,
        /// What to lower.
        pub advice: Sentence,
    }

    pub struct LanguageVerdict {
        /// Those of the defect come first: for a race, its two accesses.
        pub marks: Vec<Mark>,
        /// The execution, with its happens-before. Only `overview` draws it, and not if it is very long.
        pub graph: Option<Picture>,
        /// For a defect: `sc`, `tso`, `armv8` and `riscv`. `Options::quick` leaves it empty.
        pub machines: Vec<MachineTrial>,
        /// The same in a sentence or two.
        pub on_machines: Option<Sentence>,
        /// If nothing goes wrong.
        pub handovers: Vec<Handover>,
        /// If a limit cut the search short, the worst first.
        pub counts: Vec<Count>,
    }
}
