//! The requests and answers that cross into JSON and JavaScript. Program values cross as text, so 64 bits stay whole.
//!
//! A *key* names something that lights up in every view at once: `s1.4` is a statement of thread 1, and `e1.3` is one
//! of its events. Picture nodes carry theirs in `data-keys`.

macro_rules! answers {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, PartialEq, serde::Serialize)]
        #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
        #[serde(rename_all = "camelCase")]
        $item
    )*};
}

macro_rules! requests {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
        #[serde(rename_all = "camelCase", deny_unknown_fields)]
        $item
    )*};
}

mod check;
mod compare;
mod fix;
mod judge;
mod language;
mod lesson;
mod options;
mod problem;
mod prove;
mod refutation;
mod render;
mod run;
mod stepper;
mod table;
mod verify;
mod view;

pub use check::*;
pub use compare::*;
pub use fix::*;
pub use judge::*;
pub use language::*;
pub use lesson::*;
pub use options::*;
pub use problem::*;
pub use prove::*;
pub use refutation::*;
pub use render::*;
pub use run::*;
pub use stepper::*;
pub use table::*;
pub use verify::*;
pub use view::*;

pub use crate::lesson::{Grade, LessonGoal};
pub use crate::reading::{AnyModel, LanguageModel};
pub use crate::verdict::{Obligation, Property, Standing, Verdict};
