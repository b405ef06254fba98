//! Fills the holes between one written assertion and the next.

use std::rc::Rc;

use kernel::{Derivation, ReadRule};
use program::bitset::BitSet;
use program::limits::{Limit, Meter};
use program::syntax::ast;
use program::{Next, Node, Thread};

use crate::explain::{branch_out, moves};

use super::guide::{Embedding, Guide};
use super::written::Written;

/// The `turn`-th assertion in a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub gap: usize,
    pub turn: usize,
}

/// Where an execution is among the assertions of its thread.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    /// For each gap, how many of its assertions and holes have been passed.
    turns: Vec<u32>,
    /// The events and the turns that there were when the loop bound was last exceeded.
    at_last_excess: Option<(usize, u32)>,
}

#[derive(Clone)]
pub struct Progress<'p> {
    pub derivation: Derivation<'p>,
    pub position: Position,
    /// What `..` stands for.
    pub previous: Rc<Written>,
}

/// Where a derivation comes to rest on its way to an assertion.
pub enum Rest<'p> {
    Before(Next<'p>),
    /// At an assertion that is written out, which it has now passed.
    At(Slot),
    /// It has ended, or goes round a loop without getting anywhere.
    Nowhere,
}

impl Position {
    pub fn start(thread: &Thread) -> Self {
        Self { turns: vec![0; thread.gaps.len()], at_last_excess: None }
    }

    pub fn pass(&mut self, slot: Slot) {
        self.turns[slot.gap] = slot.turn as u32 + 1;
    }

    /// The assertions that are written out and not yet passed, in the order of the text.
    pub fn remaining<'p>(&self, thread: &'p Thread) -> impl Iterator<Item = &'p ast::Assertion> {
        let all = thread.gaps.iter().zip(&self.turns).flat_map(|(gap, &turns)| &gap[turns as usize..]);
        all.filter(|assertion| assertion.parts.is_some())
    }

    /// The written assertions that can come next from node `start`, going by the control flow alone.
    pub fn upcoming(&self, thread: &Thread, start: usize) -> Vec<Slot> {
        let (mut slots, mut seen, mut stack) = (Vec::new(), BitSet::new(), vec![start]);
        while let Some(at) = stack.pop() {
            if seen.contains(at) {
                continue;
            }
            seen.insert(at);
            if let Node::Gap(gap) = thread.code[at] {
                let passed = self.turns[gap] as usize;
                let turn = (passed..thread.gaps[gap].len()).find(|&turn| thread.gaps[gap][turn].parts.is_some());
                slots.extend(turn.map(|turn| Slot { gap, turn }));
                if turn == Some(passed) {
                    continue;
                }
            }
            stack.extend(thread.successors(at).into_iter().rev());
        }
        slots
    }

    /// Passes gaps and holes. What is written out bounds the loops here, so the search's bound does not apply.
    pub fn advance<'p>(&mut self, derivation: &mut Derivation<'p>) -> Rest<'p> {
        loop {
            match derivation.upcoming_or_gap() {
                Err(gap) => {
                    let turn = self.turns[gap] as usize;
                    let Some(assertion) = derivation.thread().gaps[gap].get(turn) else { continue };
                    self.turns[gap] += 1;
                    if assertion.parts.is_some() {
                        return Rest::At(Slot { gap, turn });
                    }
                }
                Ok(Next::Cut) => {
                    let now = Some((derivation.structure().size(), self.turns.iter().sum()));
                    if std::mem::replace(&mut self.at_last_excess, now) == now {
                        return Rest::Nowhere;
                    }
                    derivation.exceed_bound();
                }
                Ok(Next::End | Next::Failed) => return Rest::Nowhere,
                Ok(next) => return Rest::Before(next),
            }
        }
    }
}

pub struct Filling<'p> {
    pub derivation: Derivation<'p>,
    pub position: Position,
    pub embedding: Embedding,
}

/// The derivations that get from `from` to the slot, or with `None` to the thread's end, and that fit into the guide.
pub fn fill<'p>(
    from: &Progress<'p>,
    to: Option<Slot>,
    guide: &Guide,
    meter: &mut Meter,
) -> Result<Vec<Filling<'p>>, Limit> {
    const MOST_STEPS: usize = 200_000;
    const MOST_EVENTS_HELD: usize = 300_000;
    let (mut fillings, mut steps) = (Vec::new(), 0);
    let mut stack = fitting(guide, from.derivation.clone(), &from.position, Embedding::default(), meter)?;
    while let Some(Filling { mut derivation, mut position, embedding }) = stack.pop() {
        let next = match position.advance(&mut derivation) {
            Rest::Before(next) => next,
            rest => {
                let has_arrived = match rest {
                    Rest::At(slot) => to == Some(slot),
                    _ => to.is_none() && derivation.upcoming() == Next::End,
                };
                fillings.extend(has_arrived.then_some(Filling { derivation, position, embedding }));
                continue;
            }
        };
        let moves =
            moves(&derivation, next, &mut |location| guide.reads(&derivation, location, &|it| embedding.is_taken(it)));
        let cost = moves.len() * (1 + derivation.structure().size() / 32);
        meter.spend(cost)?;
        steps += cost;
        if steps > MOST_STEPS || (stack.len() + fillings.len()) * (guide.target.size() + 100) > MOST_EVENTS_HELD {
            return Err(Limit::Fillings);
        }
        let mut successors = Vec::new();
        for derivation in without_repeats(branch_out(derivation, moves)?) {
            let is_redundant = guide.prefers_read_new() && matches!(last_read(&derivation), Some(ReadRule::Any(_)));
            for filling in fitting(guide, derivation, &position, embedding.clone(), meter)? {
                let is_its_equal = |earlier: &Filling| {
                    matches!(last_read(&earlier.derivation), Some(ReadRule::New(_)))
                        && earlier.embedding.images == filling.embedding.images
                };
                if !is_redundant || !successors.iter().any(is_its_equal) {
                    successors.push(filling);
                }
            }
        }
        stack.extend(successors.into_iter().rev());
    }
    Ok(fillings)
}

/// The derivation with each embedding of it. There is mostly one, and then nothing is copied.
fn fitting<'p>(
    guide: &Guide,
    derivation: Derivation<'p>,
    position: &Position,
    embedding: Embedding,
    meter: &mut Meter,
) -> Result<Vec<Filling<'p>>, Limit> {
    let embeddings = guide.embed(derivation.structure(), embedding, meter)?;
    let copies = std::iter::repeat_n(derivation, embeddings.len()).zip(embeddings);
    Ok(copies.map(|(derivation, embedding)| Filling { derivation, position: position.clone(), embedding }).collect())
}

fn last_read<'d>(derivation: &'d Derivation) -> Option<&'d ReadRule> {
    derivation.steps().last().map(|step| &step.taken.read)
}

/// Drops each use of PR-ReadAny that gives just what PR-ReadNew gives.
pub fn without_repeats(siblings: Vec<Derivation>) -> Vec<Derivation> {
    let mut distinct: Vec<Derivation> = Vec::new();
    for sibling in siblings {
        let is_its_equal =
            |it: &Derivation| matches!(last_read(it), Some(ReadRule::New(_))) && it.structure() == sibling.structure();
        if !matches!(last_read(&sibling), Some(ReadRule::Any(_))) || !distinct.iter().any(is_its_equal) {
            distinct.push(sibling);
        }
    }
    distinct
}
