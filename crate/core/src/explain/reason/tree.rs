//! Goes through an argument once more, and tells each of its cases.

use std::collections::BTreeSet;
use std::sync::Arc;

use kernel::refutation::{Answer, Argument, Case, End, Mirror, Question, Refuted};
use program::prose::Sentence;
use program::sentence;

use crate::explain::graph::Graph;
use crate::explain::sentences::Narrator;

use super::names::{Teller, cite};
use super::parts::{Division, Exhausted, Part, against_coherence, divide};
use super::summary::Grounds;

/// Past this many cases, the mirrored ones are not gone through for what forbids them.
const MOST_MIRRORED: usize = 40;

#[derive(Clone, Debug, Default)]
pub struct ToldCase {
    /// `2.1`, and empty for the whole argument.
    pub number: String,
    /// How many cases it lies within.
    pub depth: usize,
    /// What sets it apart from the cases beside it.
    pub supposition: Option<Sentence>,
    pub steps: Vec<Sentence>,
    /// Why it is empty. There is nothing here if it splits into the cases that follow.
    pub conflict: Vec<Sentence>,
    /// If it ends with a conflict of its own.
    pub graph: Option<Graph>,
}

#[derive(Clone, Debug)]
pub struct Reason {
    pub summary: Sentence,
    /// Each comes before those that it splits into.
    pub cases: Vec<ToldCase>,
}

impl Reason {
    pub fn new(narrator: &Narrator, refuted: &Refuted) -> Self {
        let premises = refuted.premises();
        let whole = Case::new(&premises);
        let mut walk = Walk {
            narrator,
            grounds: Grounds::default(),
            cases: Vec::new(),
            numbers: Vec::new(),
            waits: BTreeSet::new(),
            mirrored: 0,
        };
        walk.tell(whole.clone(), refuted.argument(), ToldCase::default());
        let summary = walk.grounds.summary(&Teller { narrator, case: &whole });
        Self { summary, cases: walk.cases }
    }
}

struct Walk<'a> {
    narrator: &'a Narrator<'a>,
    grounds: Grounds,
    cases: Vec<ToldCase>,
    /// The number under which each argument was told, for its mirror images to refer to.
    numbers: Vec<(*const Argument, String)>,
    /// The lines of the waiting loops that the cases above the one in hand have dealt with.
    waits: BTreeSet<usize>,
    mirrored: usize,
}

/// What a question with no more than one open answer comes to.
enum Step<'p> {
    /// The argument goes on in this part, or ends with its conflict. The others are empty.
    Into(Box<Part<'p>>, Vec<Part<'p>>),
    /// Every answer fails by its values, so that none stands out.
    Exhausted(Exhausted<'p>),
}

impl Walk<'_> {
    fn tell(&mut self, mut case: Case, argument: &Arc<Argument>, mut told: ToldCase) {
        let narrator = self.narrator;
        self.numbers.push((Arc::as_ptr(argument), told.number.clone()));
        let mut is_narrowed = told.supposition.is_some();
        let mut waits = BTreeSet::new();
        let mut exhaustion = None;
        for &(question, answer) in &argument.steps {
            if case.contradiction().is_some() {
                break;
            }
            let Some(division) = self.divide(&case, question) else { continue };
            let teller = Teller { narrator, case: &case };
            match self.step(&case, question, answer, division) {
                Step::Into(forced, others) => {
                    match teller.line_of_wait(question, &others) {
                        Some(_) if teller.is_about_milestone(question) => {}
                        Some(line) => _ = waits.insert(line),
                        None => told.steps.extend(teller.step(question, &forced, &others)),
                    }
                    case = forced.case;
                    is_narrowed = true;
                }
                Step::Exhausted(exhausted) if exhausted.parts.is_empty() => {
                    exhaustion = Some(vec!["But the store that was supposed never comes.".into()]);
                    break;
                }
                Step::Exhausted(exhausted) => {
                    exhaustion = Some(teller.exhaustion(question, &exhausted, is_narrowed));
                    break;
                }
            }
        }
        waits.retain(|line| !self.waits.contains(line));
        if !waits.is_empty() {
            told.steps.insert(0, on_waiting(&waits));
        }

        let teller = Teller { narrator, case: &case };
        let is_open = exhaustion.is_none() && case.contradiction().is_none();
        match &argument.end {
            End::Split(question, cases) if is_open => {
                self.waits.extend(&waits);
                self.tell_split(&teller, *question, cases, told);
                self.waits.retain(|line| !waits.contains(line));
            }
            End::Mirrored(mirror, original) if is_open => {
                told.conflict = vec![self.on_mirror(&teller, mirror, original)];
                self.cases.push(told);
                self.note_mirrored(case, original, &[mirror]);
            }
            _ => {
                self.grounds.note(&case, narrator);
                told.conflict = exhaustion.unwrap_or_else(|| teller.conflict());
                told.graph = Some(teller.graph());
                self.cases.push(told);
            }
        }
    }

    fn tell_split(
        &mut self,
        teller: &Teller,
        question: Question,
        cases: &[(Answer, Arc<Argument>)],
        mut told: ToldCase,
    ) {
        let Some(Division { open, empty }) = self.divide(teller.case, question) else { return };
        told.steps.extend(teller.split(question, &empty));
        let prefix = if told.number.is_empty() { String::new() } else { format!("{}.", told.number) };
        let depth = told.depth + 1;
        self.cases.push(told);
        for (index, part) in open.into_iter().enumerate() {
            let Some((_, argument)) = cases.iter().find(|(answer, _)| *answer == part.answer) else { continue };
            let number = format!("{prefix}{}", index + 1);
            let supposition = Some(sentence!("{}.", teller.fact(question, part.answer).capitalised()));
            self.tell(part.case, argument, ToldCase { number, depth, supposition, ..ToldCase::default() });
        }
    }

    fn on_mirror(&self, teller: &Teller, mirror: &Mirror, original: &Arc<Argument>) -> Sentence {
        let number = self.numbers.iter().find(|it| it.0 == Arc::as_ptr(original)).map_or("", |it| &it.1);
        let [first, second] = mirror.threads.map(|thread| teller.thread(thread));
        let locations = if mirror.locations.is_empty() { "" } else { ", and their locations too" };
        sentence!("From here on it is case {number}, with {first} and {second} swapped{locations}.")
    }

    fn note_mirrored(&mut self, case: Case, original: &Argument, mirrors: &[&Mirror]) {
        self.mirrored += 1;
        if self.mirrored <= MOST_MIRRORED {
            self.note(case, original, mirrors);
        }
    }

    /// A mirror image is not told, but what forbids it is noted. `mirrors` apply to the argument, the last one first.
    fn note(&mut self, mut case: Case, argument: &Argument, mirrors: &[&Mirror]) {
        let reflect = |question, answer| mirrors.iter().rev().fold((question, answer), |fact, it| it.reflect(fact));
        for &(question, answer) in &argument.steps {
            let (asked, _) = reflect(question, answer);
            let Some(mut division) = self.divide(&case, asked) else { continue };
            let Some(forced) = division.open.pop() else { return };
            case = forced.case;
        }
        match &argument.end {
            End::Closed => {}
            End::Mirrored(mirror, original) => self.note_mirrored(case, original, &[mirrors, &[mirror]].concat()),
            End::Split(question, cases) => {
                let (asked, _) = reflect(*question, Answer::Ini);
                for part in self.divide(&case, asked).map(|division| division.open).unwrap_or_default() {
                    if let Some((_, argument)) = cases.iter().find(|it| reflect(*question, it.0).1 == part.answer) {
                        self.note(part.case, argument, mirrors);
                    }
                }
            }
        }
    }

    /// Where every part is empty, one with a cycle is shown: the values ask for it, and the order forbids it.
    /// The argument's own answer is then only a `hint` at which.
    fn step<'p>(&self, case: &Case<'p>, question: Question, hint: Answer, division: Division<'p>) -> Step<'p> {
        let Division { mut open, mut empty } = division;
        if let Some(forced) = open.pop() {
            return Step::Into(Box::new(forced), empty);
        }
        let with_cycle = (0..empty.len()).filter(|&at| empty[at].has_cycle());
        if let Some(at) = with_cycle.min_by_key(|&at| (empty[at].goes_without_saying(), empty[at].answer != hint)) {
            return Step::Into(Box::new(empty.remove(at)), empty);
        }
        let mut needs_coherence = false;
        let mut unoffered = Vec::new();
        for part in against_coherence(case, question) {
            if !part.has_cycle() {
                unoffered.push(part);
            } else if part.gives_known_value() && !self.grounds.has_ordering() {
                // Coherence is the point of this argument.
                return Step::Into(Box::new(part), empty);
            } else {
                needs_coherence = true;
            }
        }
        if !needs_coherence {
            empty.extend(unoffered);
            if empty.len() == 1 {
                return Step::Into(Box::new(empty.remove(0)), empty);
            }
        }
        Step::Exhausted(Exhausted { parts: empty, needs_coherence })
    }

    /// Notes what forbids the empty parts, and those that the kernel passes over.
    fn divide<'p>(&mut self, case: &Case<'p>, question: Question) -> Option<Division<'p>> {
        let division = divide(case, question)?;
        for part in &division.empty {
            self.grounds.note(&part.case, self.narrator);
        }
        if let Question::Source(read) = question {
            let location = case.events()[case.event(read)?].location;
            if self.grounds.would_newly_name(location) && against_coherence(case, question).any(|part| part.has_cycle())
            {
                self.grounds.note_coherence(location);
            }
        }
        Some(division)
    }
}

fn on_waiting(lines: &BTreeSet<usize>) -> Sentence {
    sentence!("Going round a loop only to wait changes nothing, so take the pass that gets past {}.", cite(lines))
}
