//! Makes `if` and `while` of a draft's jumps where they nest, and clears up the jumps that are left.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::code::{self, Action, Expr, Step};
use super::draft::{self, Kind};
use super::expand::Expander;
use super::expression::opposite;

/// Deeper than this, jumps are easier to read.
const DEEPEST: usize = 24;

pub fn steps(thread: &draft::Thread, expander: &mut Expander) -> Vec<Step> {
    let mut nester =
        Nester { steps: &thread.steps, places: thread.label_places(), jumps: thread.jump_counts(), expander };
    let mut steps = nester.block(0..thread.steps.len(), 0);
    if let Some(stop) = expander.stop {
        steps.push(Step { action: Action::Label(stop), span: thread.span, calls: Default::default() });
    }
    tidy_jumps(&mut steps);
    steps
}

struct Nester<'n, 'e> {
    steps: &'n [draft::Step],
    /// By label.
    places: Vec<usize>,
    jumps: Vec<usize>,
    expander: &'n mut Expander<'e>,
}

/// A jump of the draft.
struct Jump<'j> {
    test: Option<&'j Expr>,
    /// The index of its label's step.
    to: usize,
    is_only: bool,
    leaves_loop: bool,
}

impl<'n> Nester<'n, '_> {
    fn jump(&self, at: usize) -> Option<Jump<'n>> {
        let step = self.steps.get(at)?;
        let Kind::Goto { label, leaves_loop } = step.kind else { return None };
        Some(Jump { test: step.operands.first(), to: self.places[label], is_only: self.jumps[label] == 1, leaves_loop })
    }

    fn block(&mut self, range: Range<usize>, depth: usize) -> Vec<Step> {
        let mut block = Vec::new();
        let mut at = range.start;
        while at < range.end {
            let nested = (depth < DEEPEST)
                .then(|| self.choice(at..range.end, depth).or_else(|| self.repetition(at..range.end, depth)));
            if let Some((step, next)) = nested.flatten() {
                block.push(step);
                at = next;
            } else {
                let goes_back = self.jump(at).is_some_and(|jump| jump.to < at);
                self.expander.expand(&self.steps[at], goes_back, &mut block);
                at += 1;
            }
        }
        block
    }

    fn step(&self, action: Action, at: usize) -> Step {
        Step { action, span: self.steps[at].span, calls: self.steps[at].calls.clone() }
    }

    /// The `if` with which the range starts, and the index that follows it.
    fn choice(&mut self, range: Range<usize>, depth: usize) -> Option<(Step, usize)> {
        let at = range.start;
        let over = self.jump(at).filter(|it| it.is_only && !it.leaves_loop && range.contains(&it.to))?;
        let test = opposite(over.test?.clone());
        let last = self.jump(over.to - 1).filter(|last| over.to - 1 > at && last.to > over.to);
        let (then, end) = match last {
            // This is `a || b`.
            Some(last) if last.test.is_some() => return None,
            Some(last) if last.to < range.end && over.to - 2 > at => (at + 1..over.to - 1, last.to),
            _ => (at + 1..over.to, over.to),
        };
        let then = self.block(then, depth + 1);
        let otherwise = self.block(over.to..end, depth + 1);
        Some((self.step(Action::If { test, then, otherwise }, at), end))
    }

    /// The same for a loop whose test needs no step.
    fn repetition(&mut self, range: Range<usize>, depth: usize) -> Option<(Step, usize)> {
        let head = range.start;
        let out = self.jump(head + 1).filter(|it| it.leaves_loop && range.contains(&it.to) && it.to > head + 2)?;
        let back = self.jump(out.to - 1)?;
        if back.to != head || back.test.is_some() || !back.is_only || self.expander.may_exit() {
            return None;
        }
        let test = opposite(out.test?.clone());
        let body = self.block(head + 2..out.to - 1, depth + 1);
        Some((self.step(Action::While { test, body }, head + 1), out.to))
    }
}

/// Drops jumps to the next step, and labels that nothing jumps to.
fn tidy_jumps(steps: &mut Vec<Step>) {
    for _ in 0..3 {
        let mut targets = FxHashSet::default();
        code::walk(steps, &mut |action| {
            if let Action::Goto(_, label) = action {
                targets.insert(*label);
            }
        });
        code::change_blocks(steps, &mut |block| {
            for step in std::mem::take(block) {
                if !matches!(step.action, Action::Label(label) if !targets.contains(&label)) {
                    append(block, step);
                }
            }
        });
    }
}

fn append(block: &mut Vec<Step>, mut step: Step) {
    match (&mut block[..], &mut step.action) {
        ([.., Step { action: Action::Goto(None, target), .. }], Action::Label(label)) if target == label => {
            block.pop();
        }
        (
            [.., Step { action: Action::Goto(Some(test), over), .. }, Step { action: Action::Goto(None, target), .. }],
            Action::Label(label),
        ) if over == label => {
            *test = opposite(test.clone());
            *over = *target;
            block.pop();
        }
        (_, Action::If { test, then, otherwise }) if otherwise.is_empty() => {
            if let [Step { action: Action::Goto(None, label), .. }] = then[..] {
                step.action = Action::Goto(Some(test.clone()), label);
            }
        }
        _ => {}
    }
    block.push(step);
}
