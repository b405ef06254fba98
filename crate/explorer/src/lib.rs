//! Explores a module of the abstract machine under the model `c++`.

mod answer;
mod task;

pub use answer::{Count, Defect, DefectKind, Ending, ExecutedThread, Execution, Exploration, Fault, Handover};
pub use answer::{Operation, Step, Value};
pub use task::{Observable, Question, Reductions, Task};

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits::Meter;

/// The error names what the model cannot take.
pub fn explore(_task: Task, _meter: &mut Meter) -> Result<Exploration, Diagnostic> {
    Err(Diagnostic::new(ProblemCode::Unsupported, Span::default(), "the model `c++` has no search"))
}
