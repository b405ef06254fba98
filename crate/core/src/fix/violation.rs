//! What is bad about an execution.

use kernel::{Halt, Proof, ThreadId};
use program::RunFault;
use program::diagnostic::Span;

#[derive(Clone, Debug)]
pub enum Violation {
    /// It ends in the state that has this line.
    State(String),
    Assertion {
        thread: ThreadId,
        span: Span,
    },
    /// The span is that of the first load in the loop that the thread never leaves.
    Hang {
        thread: ThreadId,
        span: Span,
    },
    Fault(RunFault),
}

impl Violation {
    pub fn of(proof: &Proof) -> Self {
        let threads = proof.threads();
        match proof.halt() {
            None => Violation::State(threads[0].program().show_state(proof.values())),
            Some(&Halt::Failure(thread)) => Violation::Assertion { thread, span: threads[thread].next_span() },
            Some(&Halt::Fault(thread, fault)) => {
                Violation::Fault(RunFault { fault, span: threads[thread].next_span() })
            }
            Some(Halt::Hang(waiters)) => {
                let waiter = &waiters[0];
                let derivation = &threads[waiter.thread];
                let first_load = derivation.steps()[waiter.start.index()..].iter().find(|step| step.source.is_some());
                let span = first_load.map_or(derivation.next_span(), |load| derivation.thread().spans[load.at]);
                Violation::Hang { thread: waiter.thread, span }
            }
        }
    }

    /// The same, with its place in another text.
    pub fn moved(mut self, new_place: impl Fn(Span) -> Span) -> Self {
        match &mut self {
            Violation::State(_) => {}
            Violation::Assertion { span, .. } | Violation::Hang { span, .. } => *span = new_place(*span),
            Violation::Fault(fault) => fault.span = new_place(fault.span),
        }
        self
    }
}
