//! Why the work ends without a fix.

use program::diagnostic::Diagnostic;
use program::language::Model;
use program::limits::Limit;
use program::prose::Sentence;
use search::Faulted;

use super::violation::Violation;

pub enum NoFix {
    /// No set of changes removes this.
    Impossible(Model, Violation),
    Limit(Limit),
    /// A fault that has no execution to show for it, or that is no defect of the program.
    Fault(Faulted),
    /// The rules do not accept what the search found.
    Rejected,
    /// A changed text is bad input, as it is once it outgrows a limit. This is its first error.
    Unreadable(Sentence),
    /// The language's model cannot take the program. Its place is in the given text.
    Refused(Diagnostic),
}

impl From<Limit> for NoFix {
    fn from(limit: Limit) -> Self {
        NoFix::Limit(limit)
    }
}
