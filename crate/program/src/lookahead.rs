//! What the search wants to know of a thread's code. The kernel uses none of it.

use super::{Node, Op, Reg, Taint, Thread};

const MOST_NODES_AHEAD: usize = 64;

impl Thread {
    /// Each of these may be reached only by an idle pass.
    pub fn holes_in_loops(&self) -> usize {
        if !self.has_loop() {
            return 0;
        }
        let mut holes = 0;
        for (at, node) in self.code.iter().enumerate() {
            if let Node::Gap(gap) = *node
                && self.is_in_loop(at)
            {
                holes += self.gaps[gap].iter().filter(|assertion| assertion.parts.is_none()).count();
            }
        }
        holes
    }

    /// Whether a test that depends on the register comes before any store, on every path from this node.
    pub fn is_tested_next(&self, mut at: usize, register: Reg) -> bool {
        let mut taint = Taint::of(self, register);
        for _ in 0..MOST_NODES_AHEAD {
            match &self.code[at] {
                Node::Branch { test, .. } | Node::Do(Op::Assume(test)) if taint.reaches(test) => return true,
                Node::End | Node::Fail => return true,
                Node::Branch { .. } | Node::Choice(_) => return false,
                Node::Do(op) if op.data().is_some() => return false,
                Node::Do(op) => taint.follow(op),
                _ => {}
            }
            at = self.successors(at)[0];
        }
        false
    }
}
