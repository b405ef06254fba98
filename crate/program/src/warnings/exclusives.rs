//! litflow lets an exclusive store to another address than its load always fail. A machine may let it succeed.

use rustc_hash::FxHashSet;

use crate::analysis::pointers::Pointers;
use crate::diagnostic::{Diagnostic, ProblemCode};
use crate::language::Address;
use crate::syntax::ast::{Language, MONITOR};
use crate::{Access, Node, Op, Thread};

use super::linter::Linter;

fn exclusive(node: &Node) -> Option<(&Op, &Access)> {
    let Node::Do(op) = node else { return None };
    op.access().filter(|access| access.exclusive).map(|access| (op, access))
}

/// The exclusive stores that can come next after the load at `start`, each with whether a register of the load's address
/// may have changed on the way.
fn partners(thread: &Thread, start: usize, load: &Access) -> Vec<(usize, bool)> {
    let mut registers = Vec::new();
    if let Address::Computed(address) = &load.address {
        address.for_each_register(|&register| registers.push(register));
    }
    let moves =
        |at: usize| matches!(&thread.code[at], Node::Do(op) if op.target().is_some_and(|it| registers.contains(it)));
    let (mut found, mut reached) = (Vec::new(), FxHashSet::default());
    let mut waiting = vec![(start + 1, moves(start))];
    while let Some(state @ (at, has_moved)) = waiting.pop() {
        match exclusive(&thread.code[at]) {
            _ if !reached.insert(state) => {}
            Some((op, _)) => found.extend((!op.loads()).then_some(state)),
            None => waiting.extend(thread.successors(at).into_iter().map(|next| (next, has_moved || moves(at)))),
        }
    }
    found
}

impl Linter<'_> {
    pub(super) fn stray_exclusives(&mut self) {
        let program = self.program;
        if !program.nodes().any(|(node, _)| matches!(node, Node::Do(Op::StoreExclusive { .. }))) {
            return;
        }
        let Some(pointers) = Pointers::of(program) else { return };
        let monitor = program.names.location_named(MONITOR).map(Address::Direct);
        for (thread, pointers) in program.threads.iter().zip(&pointers.threads) {
            for (start, node) in thread.code.iter().enumerate() {
                let Some((_, load)) = exclusive(node).filter(|it| it.0.loads() && !self.is_full()) else { continue };
                for (at, has_moved) in partners(thread, start, load) {
                    let Some((_, store)) = exclusive(&thread.code[at]) else { continue };
                    let (reserved, stored) = (&pointers.touched[start], &pointers.touched[at]);
                    let is_same =
                        load.address == store.address && !has_moved || reserved.clone().with(stored).len() < 2;
                    if !is_same && Some(&store.address) != monitor.as_ref() {
                        self.stray_exclusive(thread, at, [load, store]);
                    }
                }
            }
        }
    }

    fn stray_exclusive(&mut self, thread: &Thread, at: usize, [load, store]: [&Access; 2]) {
        let message = "this exclusive store may be to another address than its load: litflow lets it always fail, and a machine need not";
        let mut doubt = Diagnostic::new(ProblemCode::Approximation, thread.spans[at], message)
            .with_hint("give the load and the store one address");
        if let (&Address::Direct(reserved), &Address::Direct(stored), Language::Litflow) =
            (&load.address, &store.address, self.file.language)
        {
            let [reserved, stored] = [reserved, stored].map(|it| self.program.names.show_location(it).to_string());
            doubt = self.renaming(doubt, &stored, &reserved, thread.spans[at]);
        }
        self.add(doubt.doubt());
    }
}
