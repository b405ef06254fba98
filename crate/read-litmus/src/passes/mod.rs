//! What is settled once a whole test is read: real registers, the addresses that compilers build, and sizes.

mod addresses;
mod bits;
mod counted;
mod demand;
mod flow;
mod held;
mod initial;
mod shapes;
mod sizes;
mod slots;
mod subwords;
mod symbolic;
mod unread_flags;
mod widths;

pub use flow::successors;
pub use slots::SlotNames;
pub use symbolic::warn_of_locations;

use program::diagnostic::Diagnostic;

use super::architecture::Architecture;
use super::cursor::Token;
use super::errors::Parsed;
use super::listing::Variables;
use super::names::Names;
use super::table::check_length;
use super::test::Test;

/// `variables` are those of a listing, and `symbols` the `%registers` of a table.
pub fn run<'t>(
    test: &mut Test<'t>,
    symbols: &[Token],
    variables: Option<&Variables<'t>>,
    slot_names: &'t SlotNames,
    warnings: &mut Vec<Diagnostic>,
) -> Parsed<Names<'t>> {
    let architecture = test.header.architecture;
    symbolic::warn_of_slips(test, symbols, warnings);
    symbolic::allocate(test, symbols)?;
    for (thread, number) in test.threads.iter_mut().zip(0..) {
        let steps = &mut thread.steps;
        let pruning = demand::Pruning::new(architecture, &test.ending, number);
        if let Some(start) = held::start(steps, architecture, &test.init, number, variables.is_some()) {
            pruning.simplify(steps, true)?;
            let mut slots = slots::Slots::new(slot_names, number);
            addresses::settle(steps, &start, variables, &mut slots)?;
            pruning.simplify(steps, true)?;
            slots.check(steps)?;
        } else {
            // A link to a run of the stepper counts statements, so a column of a table keeps those that it has.
            if architecture.is_x86() {
                unread_flags::leave_out(steps);
            }
            pruning.simplify(steps, false)?;
        }
    }
    if let Some(variables) = variables {
        let shapes = shapes::guess(test, variables);
        initial::declare(test, variables, &shapes)?;
        initial::warn_of_addresses(test, warnings);
    }
    let mut names = Names::of(test)?;
    for (thread, number) in test.threads.iter_mut().zip(0..) {
        if architecture == Architecture::AArch64 {
            counted::write_out(&mut thread.steps, number, &names);
        }
        sizes::make_direct(thread, number, &names)?;
    }
    sizes::note_sizes(&mut test.threads, &mut names);
    for (thread, number) in test.threads.iter_mut().zip(0..) {
        subwords::settle(&mut thread.steps, number, &names)?;
    }
    check_length(&test.threads, test.threads[0].span)?;
    if variables.is_some() {
        initial::type_by_accesses(&mut names);
    }
    widths::warn(test, &names, warnings);
    Ok(names)
}
