//! Finds unknown names and ambiguous labels, which are bad input wherever the outline may go wrong before them.

use program::diagnostic::Diagnostic;
use program::limits::{self, Meter};
use program::syntax::ast::{Assertion, Part};
use program::{Node, Program, Thread};

use super::fill::Position;
use super::written::Written;

/// It stops early if the meter does, and leaves it to the next phase to say so.
pub fn check_names(program: &Program, meter: &mut Meter) -> Vec<Diagnostic> {
    let mut checker = Checker { program, meter, errors: Vec::new() };
    program.threads.iter().for_each(|thread| checker.thread(thread));
    if let Some(postcondition) = &program.postcondition {
        checker.resolve(postcondition, None, None);
    }
    checker.errors
}

pub fn check_names_of_thread(program: &Program, index: usize, meter: &mut Meter) -> Vec<Diagnostic> {
    let mut checker = Checker { program, meter, errors: Vec::new() };
    checker.thread(&program.threads[index]);
    checker.errors
}

struct Checker<'a, 'w> {
    program: &'a Program,
    meter: &'a mut Meter<'w>,
    errors: Vec<Diagnostic>,
}

impl Checker<'_, '_> {
    /// Follows `..` for as long as the order of the assertions is plain from the text.
    fn thread(&mut self, thread: &Thread) {
        let (mut position, mut at, mut previous) = (Position::start(thread), 0, Written::ini());
        while let [slot] = position.upcoming(thread, at)[..] {
            position.pass(slot);
            at =
                1 + thread.code.iter().position(|node| matches!(node, Node::Gap(gap) if *gap == slot.gap)).unwrap_or(0);
            let Some(written) = self.resolve(&thread.gaps[slot.gap][slot.turn], Some(&previous), Some(thread.number))
            else {
                break;
            };
            previous = written;
        }
        // Whatever the order, an assertion without `..` stands on its own.
        let stands_alone = |it: &&Assertion| !it.parts.iter().flatten().any(|part| matches!(part, Part::Previous(_)));
        for assertion in position.remaining(thread).filter(stands_alone) {
            self.resolve(assertion, None, Some(thread.number));
        }
    }

    fn resolve(&mut self, assertion: &Assertion, previous: Option<&Written>, thread: Option<u32>) -> Option<Written> {
        if self.errors.len() >= limits::ERRORS || self.meter.tick().is_err() {
            return None;
        }
        let written = Written::resolve(assertion, previous, thread, &self.program.names)
            .map_err(|error| self.errors.push(error))
            .ok()?;
        self.meter.spend(written.cost()).ok().map(|()| written)
    }
}
