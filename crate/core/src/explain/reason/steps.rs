//! The answer to a question in words, and what is wrong with the other answers.

use crate::calculus::refutation::{Answer, Case, Conflict, INI, Question, Rest};
use crate::program::{Node, Op, Variant};
use crate::prose::capitalised;

use super::names::Teller;

/// A sentence gives the reasons against no more answers than this.
const MOST_DISMISSED: usize = 3;

impl Teller<'_> {
    /// The case is the one in which the question is asked.
    pub fn fact(&self, question: Question, answer: Answer) -> String {
        let event = |id| self.event(self.case.event(id).unwrap_or(INI));
        match (question, answer) {
            (Question::Way { thread, .. }, Answer::Way(way)) => self.way(thread, way),
            (Question::Way { thread, .. } | Question::Idle { thread }, _) => {
                let not =
                    if answer == Answer::Truth(true) { "only waits, and changes nothing" } else { "changes something" };
                format!("the pass that {} has just made {not}", self.thread(thread))
            }
            (Question::Source(read), _) => format!("{} reads {}", event(read), self.write(answer)),
            (Question::Last(location), Answer::Ini) => format!("{} keeps its initial value", self.location(location)),
            (Question::Last(location), _) => {
                format!("the last write to {} is {}", self.location(location), self.write(answer))
            }
            (Question::Before(first, second), Answer::Truth(true)) | (Question::Before(second, first), _) => {
                format!("{} comes before {}", event(first), event(second))
            }
        }
    }

    fn way(&self, thread: usize, way: usize) -> String {
        let (trace, name) = (&self.case.traces[thread], self.thread(thread));
        let (at, span) = (trace.cursor.at, trace.thread.spans[trace.cursor.at]);
        let (line, pass) = (self.narrator.source.line(span), self.pass(thread, trace.steps.len(), at));
        let statement = format!("{name}'s `{}` (line {line}{pass})", self.narrator.written(span));
        match &trace.thread.code[at] {
            Node::Choice(alternatives) if alternatives[0] != at + 1 => {
                format!("{name} {} its loop on line {line}", if way == 0 { "leaves" } else { "goes round" })
            }
            Node::Choice(_) => format!("{name} takes alternative {} on line {line}", way + 1),
            Node::Do(Op::StoreExclusive { .. }) => {
                format!("{statement} {}", if way == 0 { "succeeds" } else { "fails" })
            }
            Node::Do(Op::CompareAndSwap { .. }) => match trace.variants_here(&self.case.sketch)[way] {
                Variant::Plain => format!("{statement} succeeds"),
                Variant::Fails => format!("{statement} fails"),
                Variant::FailsAndRewrites => format!("{statement} fails and writes the old value back"),
                Variant::SucceedsAsExpected => {
                    format!("{statement} succeeds, with a result that depends on what it expected")
                }
            },
            Node::Do(Op::Pick { .. }) => {
                format!("{statement} takes its {} side", if way == 0 { "first" } else { "second" })
            }
            Node::Branch { if_false, .. } if trace.thread.code[*if_false] == Node::Fail => {
                format!("{statement} {}", if way == 0 { "holds" } else { "fails" })
            }
            _ => format!("{statement} is {}", way == 0),
        }
    }

    /// A step that is forced, with what forces it.
    pub fn step(&self, question: Question, answer: Answer, others: &[(Answer, Case)]) -> String {
        let is_wait = |part: &Case| match part.conflict {
            Some(Conflict::Stop(thread)) => matches!(part.traces[thread].rest, Rest::Idle(_)),
            Some(Conflict::Test(test)) => test.is_of_pass,
            _ => false,
        };
        let fact = capitalised(&self.fact(question, answer));
        if !others.is_empty()
            && others.iter().all(|other| is_wait(&other.1))
            && matches!(question, Question::Way { .. })
        {
            return format!("{fact}: a pass that only waits changes nothing, so only the last one counts.");
        }
        match self.dismissals(question, others) {
            dismissals if dismissals.is_empty() => format!("{fact}."),
            dismissals => format!("{fact}: {dismissals}."),
        }
    }

    /// `the initial value would give a=0`, and so on for each answer whose part is empty.
    pub fn dismissals(&self, question: Question, others: &[(Answer, Case)]) -> String {
        let consequence = |case| Teller { case, ..*self }.consequence();
        let mut groups: Vec<(Vec<String>, String)> = Vec::new();
        for (answer, part) in others {
            let name = match question {
                Question::Source(_) | Question::Last(_) => self.write(*answer),
                _ => "the other way".into(),
            };
            let consequence = consequence(part);
            match groups.iter_mut().find(|group| group.1 == consequence) {
                Some(group) => group.0.push(name),
                None => groups.push((vec![name], consequence)),
            }
        }
        let clause = |(names, consequence): &(Vec<String>, String)| match (&names[..], groups.len()) {
            ([_, _, ..], 1) => format!("any other would {consequence}"),
            ([first, second], _) if first != second => format!("{first} or {second} would {consequence}"),
            ([first, _, _, ..], _) => format!("{first}, like {} others, would {consequence}", names.len() - 1),
            _ => format!("{} would {consequence}", names[0]),
        };
        let mut clauses: Vec<String> = groups.iter().take(MOST_DISMISSED).map(clause).collect();
        clauses.extend((groups.len() > MOST_DISMISSED).then(|| "and the others are ruled out likewise".into()));
        clauses.join("; ")
    }
}
