//! Checks one thread's outline by the local rules, to the thread's end, with no regard to any other thread.

use kernel::{Derivation, Write};
use program::limits::{Limit, Meter};
use program::{Goal, Node, Op, Program};

use crate::explain::{guessed_writes, likely_writer, runs};

use super::tails::run_on;
use super::thread::{Diagnosis, Trouble, check_thread, dead_end};
use super::visits::unreached;

const MOST_STEPS: usize = 100_000;

/// A whole outline that has the written assertions. A load after the last of them assumes as little as it can.
pub fn check_alone<'p>(program: &'p Program, index: usize, meter: &mut Meter) -> Result<Derivation<'p>, Trouble<'p>> {
    let thread = &program.threads[index];
    let starts = check_thread(program, index, Diagnosis::Wanted, meter)?;
    let mut guesses = guessed_writes(program, &Goal::always(), false);
    guesses.retain(|write| write.thread == thread.number);
    let as_foreign = |write: Write| Write { thread: likely_writer(program, thread.number, write.location), ..write };
    let guesses = Vec::from_iter(guesses.into_iter().map(as_foreign));
    for pool in [&[][..], &guesses] {
        for start in &starts {
            let finished = runs(&start.derivation, pool, MOST_STEPS, true, meter)?.finished;
            if let Some(whole) = finished.into_iter().find(|whole| unreached(whole).is_none()) {
                return Ok(whole);
            }
        }
    }
    // A load or a loop may yet get through with values or passes that were not tried.
    let starts = Vec::from_iter(starts.into_iter().map(|start| run_on(start.derivation)));
    let is_open = |start: &Derivation| {
        let loads = |node: &Node| matches!(node, Node::Do(op) if op.loads());
        let is_stuck = matches!(thread.code[start.cursor().at], Node::Do(Op::Assume(_)) | Node::Fail | Node::End);
        !is_stuck && (thread.has_loop() || thread.ahead(start.cursor().at).iter().any(loads))
    };
    if starts.iter().any(is_open) {
        return Err(Limit::Fillings.into());
    }
    Err(Trouble::Wrong(Box::new(dead_end(starts[0].clone())?)))
}
