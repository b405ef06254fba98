//! Goes through an argument once more, and tells each of its cases.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::calculus::refutation::{Answer, Argument, Case, Conflict, End, Mirror, Premises, Question};
use crate::explain::graph::Graph;
use crate::explain::sentences::Narrator;
use crate::prose::{capitalised, listed};

use super::names::Teller;
use super::summary::Causes;

/// Past this many cases, the mirrored ones are not gone through for what forbids them.
const MOST_MIRRORED: usize = 40;

#[derive(Clone, Debug, Default)]
pub struct ToldCase {
    /// `2.1`, and empty for the whole argument.
    pub number: String,
    /// What sets it apart from the cases beside it.
    pub supposition: Option<String>,
    pub steps: Vec<String>,
    /// Why it is empty. There is nothing here if it splits into the cases that follow.
    pub conflict: Vec<String>,
    /// If it ends with a conflict of its own.
    pub graph: Option<Graph>,
}

#[derive(Clone, Debug)]
pub struct Reason {
    pub summary: String,
    /// Each comes before those that it splits into.
    pub cases: Vec<ToldCase>,
}

impl Reason {
    pub fn new(narrator: &Narrator, premises: &Premises, argument: &Arc<Argument>) -> Self {
        let mut walk =
            Walk { narrator, causes: Causes::default(), cases: Vec::new(), numbers: Vec::new(), mirrored: 0 };
        walk.tell(Case::new(premises), argument, &[], ToldCase::default());
        Self { summary: walk.causes.summary(premises.aim, narrator), cases: walk.cases }
    }
}

struct Walk<'a> {
    narrator: &'a Narrator<'a>,
    causes: Causes,
    cases: Vec<ToldCase>,
    numbers: Vec<(*const Argument, String)>,
    mirrored: usize,
}

type Parts<'p> = Vec<(Answer, Case<'p>)>;

impl Walk<'_> {
    /// The open parts, and the empty ones.
    fn divide<'p>(&mut self, case: &Case<'p>, question: Question) -> (Parts<'p>, Parts<'p>) {
        let (open, empty): (Parts, Parts) =
            case.divide(question).into_iter().flatten().partition(|it| it.1.conflict.is_none());
        empty.iter().for_each(|part| self.causes.note(&part.1, self.narrator));
        (open, empty)
    }

    /// In a mirror it only notes the causes.
    fn tell(&mut self, mut case: Case, argument: &Arc<Argument>, mirrors: &[&Mirror], mut told: ToldCase) {
        let (narrator, is_told) = (self.narrator, mirrors.is_empty());
        let reflect = |fact| mirrors.iter().rev().fold(fact, |fact, mirror| mirror.reflect(fact));
        self.numbers.extend(is_told.then(|| (Arc::as_ptr(argument), told.number.clone())));
        let (mut is_closed, mut waits) = (false, BTreeSet::new());
        for (question, answer) in argument.steps.iter().copied().map(reflect) {
            let (mut open, mut empty) = self.divide(&case, question);
            // Where every part is empty, the argument's own answer is only a hint at which to show.
            let hint =
                |(it, part): &(Answer, Case)| (*it != answer, !matches!(part.conflict, Some(Conflict::Cycle(_))));
            let shown = open.pop().or_else(|| Some(empty.remove((0..empty.len()).min_by_key(|&at| hint(&empty[at]))?)));
            let teller = Teller { narrator, case: &case };
            match shown {
                Some(shown) => {
                    match teller.line_of_wait(question, &empty) {
                        Some(line) => _ = waits.insert(line),
                        None => told.steps.extend(is_told.then(|| teller.step(question, &shown, &empty)).flatten()),
                    }
                    case = shown.1;
                }
                None => is_closed = case.divide(question).is_some(),
            }
            if is_closed || case.conflict.is_some() {
                break;
            }
        }
        if !waits.is_empty() {
            let lines: Vec<String> = waits.iter().map(usize::to_string).collect();
            let places = format!("{} {}", if lines.len() == 1 { "line" } else { "lines" }, listed(&lines));
            let sentence =
                format!("Going round a loop only to wait changes nothing, so take the pass that gets past {places}.");
            told.steps.insert(0, sentence);
        }
        let (teller, number) = (Teller { narrator, case: &case }, told.number.clone());
        match &argument.end {
            End::Split(question, cases) if !is_closed && case.conflict.is_none() => {
                let asked = reflect((*question, Answer::Ini)).0;
                let (open, empty) = self.divide(&case, asked);
                told.steps.extend(is_told.then(|| teller.split(asked, &empty)).flatten());
                self.cases.extend(is_told.then_some(told));
                for (index, (answer, part)) in open.into_iter().enumerate() {
                    let number = format!("{number}{}{}", if number.is_empty() { "" } else { "." }, index + 1);
                    let supposition = is_told.then(|| format!("{}.", capitalised(&teller.fact(asked, answer))));
                    if let Some((_, argument)) = cases.iter().find(|it| reflect((*question, it.0)).1 == answer) {
                        self.tell(part, argument, mirrors, ToldCase { number, supposition, ..ToldCase::default() });
                    }
                }
            }
            End::Mirrored(mirror, original) if !is_closed && case.conflict.is_none() => {
                let number = self.numbers.iter().find(|it| it.0 == Arc::as_ptr(original)).map_or("", |it| &it.1);
                let [a, b] = mirror.threads.map(|thread| teller.thread(thread));
                told.conflict = vec![format!("From here on it is case {number}, with {a} and {b} swapped.")];
                self.cases.extend(is_told.then_some(told));
                self.mirrored += 1;
                if self.mirrored <= MOST_MIRRORED {
                    self.tell(case, original, &[mirrors, &[mirror]].concat(), ToldCase::default());
                }
            }
            _ if is_told => {
                let conflict = if is_closed {
                    vec!["But the store that was supposed never comes.".into()]
                } else {
                    teller.conflict()
                };
                self.causes.note(&case, narrator);
                self.cases.push(ToldCase { conflict, graph: Some(teller.graph()), ..told });
            }
            _ => {}
        }
    }
}
