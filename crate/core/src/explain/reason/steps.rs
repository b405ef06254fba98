//! The answer to a question in words, and what is wrong with the other answers.

use crate::calculus::refutation::{Aim, Answer, Case, Conflict, Edge, INI, Question, Rest, Why};
use crate::program::{Node, Op, Variant};
use crate::prose::{capitalised, listed};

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
            (Question::Last(location), Answer::Ini) => format!("nothing is stored to {}", self.location(location)),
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

    /// The line of the test, if the step only says that a thread makes no pass which just waits.
    pub fn line_of_wait(&self, question: Question, others: &[(Answer, Case)]) -> Option<usize> {
        let Question::Way { thread, .. } = question else { return None };
        let is_wait = |(_, part): &(Answer, Case)| match part.conflict {
            Some(Conflict::Stop(thread)) => matches!(part.traces[thread].rest, Rest::Idle(_)),
            Some(Conflict::Test(test)) => test.is_of_pass,
            _ => false,
        };
        let trace = &self.case.traces[thread];
        let line = self.narrator.source.line(trace.thread.spans[trace.cursor.at]);
        (!others.is_empty() && others.iter().all(is_wait)).then_some(line)
    }

    /// A step that is forced, with what forces it.
    pub fn step(
        &self,
        question: Question,
        (answer, part): &(Answer, Case),
        others: &[(Answer, Case)],
    ) -> Option<String> {
        let (fact, gained) = (self.fact(question, *answer), self.values_gained(part));
        let others: Vec<_> = others.iter().filter(|other| !goes_without_saying(other)).collect();
        let is_for_goal = others.iter().all(|other| matches!(other.1.conflict, Some(Conflict::Goal)));
        Some(match self.case.premises.aim {
            // It only says again that the store is still to come.
            _ if others.is_empty() && matches!(answer, Answer::Later(_)) => return None,
            _ if others.is_empty() => format!("{}.", capitalised(&fact)),
            Aim::State(_) if is_for_goal && !gained.is_empty() => format!("For {}, {fact}.", listed(&gained)),
            _ => format!("{}: {}.", capitalised(&fact), self.dismissals(question, &others, "any other")),
        })
    }

    /// What the cases below differ in, and why there are no more.
    pub fn split(&self, question: Question, others: &[(Answer, Case)]) -> Option<String> {
        let others: Vec<_> = others.iter().filter(|other| !goes_without_saying(other)).collect();
        let topic = match question {
            _ if others.is_empty() => return None,
            Question::Source(read) => format!("what {} reads", self.event(self.case.event(read)?)),
            Question::Last(location) => format!("the last write to {}", self.location(location)),
            Question::Way { thread, .. } | Question::Idle { thread } => {
                format!("the way that {} goes", self.thread(thread))
            }
            Question::Before(..) => return None,
        };
        let dismissals = self.dismissals(question, &others, "anything but what the cases below suppose");
        Some(format!("As for {topic}, {dismissals}. That leaves these cases."))
    }

    /// `the initial value would give a=0`, and so on for each answer whose part is empty. `all` names them at once.
    fn dismissals(&self, question: Question, others: &[&(Answer, Case)], all: &str) -> String {
        let mut groups: Vec<(Vec<String>, String)> = Vec::new();
        for (answer, part) in others {
            let name = match (question, answer) {
                (Question::Source(_) | Question::Last(_), _) => self.write(*answer),
                (Question::Way { thread, .. }, &Answer::Way(way)) => self.other_way(thread, way),
                _ => "the other way".into(),
            };
            let consequence = match (part.conflict, self.values_gained(part)) {
                (Some(Conflict::Goal), gained) if !gained.is_empty() => format!("give {}", listed(&gained)),
                _ => Teller { case: part, ..*self }.consequence_for(question),
            };
            match groups.iter_mut().find(|group| group.1 == consequence) {
                Some(group) => group.0.push(name),
                None => groups.push((vec![name], consequence)),
            }
        }
        let clause = |(names, consequence): &(Vec<String>, String)| match (&names[..], groups.len()) {
            ([_, _, ..], 1) => format!("{all} would {consequence}"),
            ([first, second], _) if first != second => format!("{first} or {second} would {consequence}"),
            ([first, _, _, ..], _) => format!("{first}, like {} others, would {consequence}", names.len() - 1),
            _ => format!("{} would {consequence}", names[0]),
        };
        let verb = if matches!(question, Question::Source(_)) { "to read " } else { "" };
        let mut clauses: Vec<String> =
            groups.iter().take(MOST_DISMISSED).map(|it| verb.to_owned() + &clause(it)).collect();
        clauses.extend((groups.len() > MOST_DISMISSED).then(|| "and the others are ruled out likewise".into()));
        clauses.join("; ")
    }

    fn other_way(&self, thread: usize, way: usize) -> String {
        let trace = &self.case.traces[thread];
        let succeeds = match trace.thread.code[trace.cursor.at] {
            Node::Do(Op::CompareAndSwap { .. }) => trace.variants_here(&self.case.sketch)[way].succeeds(),
            Node::Do(Op::StoreExclusive { .. }) => way == 0,
            _ => return "the other way".into(),
        };
        if succeeds { "success" } else { "failure" }.into()
    }

    /// `a=1` for each name of the goal whose final value is known in the part, and was not before.
    fn values_gained(&self, part: &Case) -> Vec<String> {
        let known = self.goal_values();
        Teller { case: part, ..*self }.goal_values().into_iter().filter(|it| !known.contains(it)).collect()
    }
}

/// A location that is written does not keep its initial value, and a thread's last write to it is not an earlier one.
fn goes_without_saying((_, part): &(Answer, Case)) -> bool {
    let Some(Conflict::Cycle(Edge { from, to, why: Why::Last })) = part.conflict else { return false };
    to == INI || part.sketch.events[from].thread == part.sketch.events[to].thread
}
