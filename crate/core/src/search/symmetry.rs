//! Threads that can stand in for one another.

use crate::program::{Holder, Node, Program, Reg, Thread};

/// For each thread, the earlier threads (as bits) that have the same code and initial values. A thread whose registers
/// are observed has no twin, since swapping it would change the final state.
pub fn earlier_twins(program: &Program) -> Vec<u64> {
    let is_observed = |thread: &Thread| {
        program
            .observed
            .iter()
            .any(|it| matches!(it.holder, Holder::Register(own) if thread.registers.contains(&own.index())))
    };
    let twins_of = |(index, thread): (usize, &Thread)| {
        let is_twin = |other: &Thread| {
            thread.code.len() == other.code.len()
                && !is_observed(thread)
                && !is_observed(other)
                && are_alike(program, thread, other)
        };
        (0..index).filter(|&other| is_twin(&program.threads[other])).fold(0, |bits, other| bits | 1 << other)
    };
    program.threads.iter().enumerate().map(twins_of).collect()
}

fn are_alike(program: &Program, a: &Thread, b: &Thread) -> bool {
    let initial = |thread: &Thread| program.names.registers[thread.registers.clone()].iter().map(|it| it.initial);
    let rename = &mut |&register: &Reg| Reg((b.registers.start + a.slot(register)) as u32);
    let mut renamed = |node: &Node| match node {
        Node::Do(op) => Node::Do(op.map(rename, &mut |&it| it)),
        &Node::Branch { ref test, if_true, if_false } => {
            Node::Branch { test: test.map(rename, &mut |&it| it), if_true, if_false }
        }
        other => other.clone(),
    };
    initial(a).eq(initial(b)) && a.code.iter().zip(&b.code).all(|(ours, theirs)| renamed(ours) == *theirs)
}
