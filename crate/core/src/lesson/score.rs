//! Partial credit. For an outline: which of its assertions are right, one by one, and which of the lesson's holes and
//! faults those mend. An assertion is right if the outline is valid with it and with the right ones before it.

use std::collections::{BTreeMap, BTreeSet};

use kernel::Proof;
use program::Program;
use program::diagnostic::Span;
use program::limits::{Limit, Meter};
use program::syntax::ast::{Assertion, Part};

use crate::outline::{self, Notation, Verdict, visits};

use super::assertions::gap_positions;
use super::{Judgement, Question};

/// Each takes a check of the whole outline.
const MOST_JUDGED: usize = 1_000;

/// Where an assertion stands, in terms that two versions of a program share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    InThread { number: u32, position: usize, turn: usize },
    Postcondition,
}

/// Where an assertion stands in one program.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    InThread { index: usize, gap: usize, turn: usize },
    Postcondition,
}

/// What a lesson asks of its student.
#[derive(Default)]
pub struct Tasks {
    /// Its holes and its wrong assertions.
    open: BTreeSet<Place>,
    /// Its right assertions, which an answer must not spoil.
    given: BTreeSet<Place>,
}

/// How much of a lesson an answer has done.
#[derive(Default)]
pub struct Credit {
    pub earned: usize,
    pub out_of: usize,
    /// The parts of the answer that are wrong.
    pub wrong: Vec<Span>,
}

impl Credit {
    /// For the goal `unreachable`, where each question counts once.
    pub fn of_replies(lesson: &Program, questions: &[Question], text: &str, meter: &mut Meter) -> Result<Self, Limit> {
        program::edition::require_full_engine();
        let mut credit = Credit { out_of: questions.len(), ..Credit::default() };
        for question in questions {
            let reply = question.reply_in(text);
            match question.judge(lesson, &reply, meter)? {
                Judgement::Right => credit.earned += 1,
                Judgement::Unanswered => {}
                _ => credit.wrong.extend(reply.span),
            }
        }
        credit.wrong.sort_unstable_by_key(|span| span.start);
        Ok(credit)
    }
}

impl Tasks {
    pub fn of(lesson: &Program, meter: &mut Meter) -> Result<Self, Limit> {
        let right = right_assertions(lesson, meter)?;
        let mut tasks = Self::default();
        for (slot, place, _) in assertions(lesson) {
            let places = if right.contains(&slot) { &mut tasks.given } else { &mut tasks.open };
            places.insert(place);
        }
        // A lesson that marks no place asks for the last assertion of each thread.
        if !lesson.has_outline() {
            for thread in &lesson.threads {
                let position = gap_positions(thread).into_values().max().unwrap_or(0);
                tasks.open.insert(Place::InThread { number: thread.number, position, turn: 0 });
            }
        }
        Ok(tasks)
    }

    /// For an answer that has the lesson's program. An assertion that it has spoilt is one more fault.
    pub fn credit(&self, answer: &Program, meter: &mut Meter) -> Result<Credit, Limit> {
        let right = right_assertions(answer, meter)?;
        let mut done = BTreeSet::new();
        let mut wrong = Vec::new();
        for (slot, place, assertion) in assertions(answer) {
            if right.contains(&slot) {
                done.insert(place);
            } else if assertion.parts.is_some() {
                wrong.push(assertion.span);
            }
        }
        let earned = self.open.intersection(&done).count();
        Ok(Credit { earned, out_of: self.open.len() + self.given.difference(&done).count(), wrong })
    }
}

/// With the holes, in the order of the text.
fn assertions(program: &Program) -> Vec<(Slot, Place, &Assertion)> {
    let mut all = Vec::new();
    for (index, thread) in program.threads.iter().enumerate() {
        for (gap, position) in gap_positions(thread) {
            for (turn, assertion) in thread.gaps[gap].iter().enumerate() {
                let place = Place::InThread { number: thread.number, position, turn };
                all.push((Slot::InThread { index, gap, turn }, place, assertion));
            }
        }
    }
    all.extend(program.postcondition.iter().map(|it| (Slot::Postcondition, Place::Postcondition, it)));
    all
}

fn right_assertions(program: &Program, meter: &mut Meter) -> Result<BTreeSet<Slot>, Limit> {
    let not_holes = assertions(program).into_iter().filter(|(.., assertion)| assertion.parts.is_some());
    let written: BTreeMap<Slot, &Assertion> =
        not_holes.take(MOST_JUDGED).map(|(slot, _, assertion)| (slot, assertion)).collect();
    let mut trial = Trial { program: program.clone(), kept: BTreeMap::new(), meter };
    let mut right = BTreeSet::new();
    loop {
        let before = right.len();
        for (&slot, &assertion) in &written {
            if !right.contains(&slot) && trial.admits(slot, assertion, &written)? {
                right.insert(slot);
            }
        }
        // In a loop, an assertion can build on one that comes later in the text.
        if right.len() == before || !program.has_loop() {
            return Ok(right);
        }
    }
}

/// A valid outline that grows.
struct Trial<'m, 'w> {
    program: Program,
    kept: BTreeMap<Slot, Assertion>,
    meter: &'m mut Meter<'w>,
}

impl Trial<'_, '_> {
    /// A mistake costs once: after a wrong assertion, `..` stands for the one that is right there.
    fn admits(
        &mut self,
        slot: Slot,
        assertion: &Assertion,
        written: &BTreeMap<Slot, &Assertion>,
    ) -> Result<bool, Limit> {
        let mut added = vec![(slot, assertion.clone())];
        if self.prove_with(&added, |_| Some(()))?.is_none() {
            if !assertion.parts.iter().flatten().any(|part| matches!(part, Part::Previous(_))) {
                return Ok(false);
            }
            let previous = self.prove_with(&[(slot, hole())], |proof| filling_before(proof, slot, written))?;
            let Some(previous) = previous.filter(|(slot, _)| !self.kept.contains_key(slot)) else { return Ok(false) };
            added.push(previous);
            if self.prove_with(&added, |_| Some(()))?.is_none() {
                return Ok(false);
            }
        }
        self.kept.extend(added);
        Ok(true)
    }

    /// What `read` makes of the proof, if the outline is valid with these too.
    fn prove_with<T>(
        &mut self,
        added: &[(Slot, Assertion)],
        read: impl FnOnce(&Proof) -> Option<T>,
    ) -> Result<Option<T>, Limit> {
        self.program.postcondition = None;
        for gap in self.program.threads.iter_mut().flat_map(|thread| &mut thread.gaps) {
            gap.clear();
        }
        for (slot, assertion) in self.kept.iter().chain(added.iter().map(|(slot, assertion)| (slot, assertion))) {
            let Slot::InThread { index, gap, turn } = *slot else {
                self.program.postcondition = Some(assertion.clone());
                continue;
            };
            let gap = &mut self.program.threads[index].gaps[gap];
            gap.resize(gap.len().max(turn + 1), hole());
            gap[turn] = assertion.clone();
        }
        let checked = outline::check(&self.program, self.meter);
        self.meter.tick()?;
        Ok(match checked.map(|checked| checked.verdict) {
            Ok(Verdict::Valid(proof)) => read(&proof),
            _ => None,
        })
    }
}

fn hole() -> Assertion {
    Assertion { span: Span::default(), parts: None }
}

/// The last of the written assertions that the proof passes before this slot, as the proof has it.
fn filling_before(proof: &Proof, slot: Slot, written: &BTreeMap<Slot, &Assertion>) -> Option<(Slot, Assertion)> {
    let Slot::InThread { index, .. } = slot else { return None };
    let derivation = &proof.threads()[index];
    let slot_of = |visit: &outline::Visit| Slot::InThread { index, gap: visit.gap, turn: visit.turn };
    let earlier = visits(derivation).into_iter().take_while(|visit| slot_of(visit) != slot);
    let visit = earlier.filter(|visit| written.contains_key(&slot_of(visit))).last()?;
    let structure = derivation.structure().prefix(visit.events, visit.restrictions);
    Some((slot_of(&visit), Notation::new(&structure, &derivation.program().names, false).assertion()))
}
