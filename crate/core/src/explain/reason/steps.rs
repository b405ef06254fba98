//! The answer to a question in words, and what is wrong with the other answers.

use kernel::refutation::{Answer, Contradiction, Question, TraceStatus};
use kernel::{INI, ThreadId};
use program::prose::{Sentence, alternatives, joined};
use program::syntax::ast::Language;
use program::{Node, Op, Variant, sentence};

use super::names::Teller;
use super::parts::{Exhausted, Part};
use super::values::Equation;

/// A sentence gives no more reasons against other answers than this, and a list of sentences no more than that.
const MOST_DISMISSED: usize = 3;
const MOST_LISTED: usize = 6;

/// Answers that fail alike, by name, and what they would do.
struct Dismissal {
    answers: Vec<Sentence>,
    consequence: Sentence,
}

impl Teller<'_> {
    /// The case is the one in which the question is asked.
    pub fn fact(&self, question: Question, answer: Answer) -> Sentence {
        let event = |id| self.event(self.case.event(id).unwrap_or(INI));
        match (question, answer) {
            (Question::Way { thread, .. }, Answer::Way(way)) => self.way(thread, way),
            (Question::Way { thread, .. } | Question::Idle { thread }, _) => {
                let is_idle = answer == Answer::Truth(true);
                let effect = if is_idle { "only waits, and changes nothing" } else { "changes something" };
                sentence!("the pass that has just brought {} to {} {effect}", self.thread(thread), self.place(thread))
            }
            (Question::Source(read), _) => sentence!("{} reads {}", event(read), self.write(answer)),
            (Question::Last(location), Answer::Ini) => {
                sentence!("location {} keeps its initial value", self.location(location))
            }
            (Question::Last(location), _) => {
                sentence!("the last write to {} is {}", self.location(location), self.write(answer))
            }
            (Question::Before(first, second), Answer::Truth(true)) | (Question::Before(second, first), _) => {
                sentence!("{} comes before {}", event(first), event(second))
            }
        }
    }

    /// `line 4` or `line 4, pass 2`: where the thread is.
    fn place(&self, thread: ThreadId) -> Sentence {
        let trace = &self.case.traces()[thread];
        sentence!("{}{}", self.narrator.line(trace.thread.spans[trace.cursor.at]), self.pass_remark(thread))
    }

    /// `, pass 2`, if the thread has been before at a statement that reads like its next one.
    fn pass_remark(&self, thread: ThreadId) -> String {
        let trace = &self.case.traces()[thread];
        let spans = &trace.thread.spans;
        let at = trace.cursor.at;
        let is_alike = |other: usize| {
            let is_same_kind =
                std::mem::discriminant(&trace.thread.code[other]) == std::mem::discriminant(&trace.thread.code[at]);
            let is_access = |at: usize| matches!(&trace.thread.code[at], Node::Do(op) if op.access().is_some());
            is_same_kind && is_access(other) == is_access(at) && self.narrator.reads_alike(spans[at], spans[other])
        };
        match trace.steps.iter().filter(|step| is_alike(step.at)).count() {
            0 => String::new(),
            earlier => format!(", pass {}", earlier + 1),
        }
    }

    fn way(&self, thread: ThreadId, way: usize) -> Sentence {
        let trace = &self.case.traces()[thread];
        let at = trace.cursor.at;
        let name = self.thread(thread);
        let place = self.place(thread);
        let span = trace.thread.spans[at];
        let line = self.narrator.line_in_brackets(span, &self.pass_remark(thread));
        let statement = sentence!("{name}'s `{}` {line}", self.narrator.written(span));
        if let Some(milestone) = self.narrator.program.awaited_at(trace.thread, at) {
            let (other, verb) = self.narrator.passing(milestone);
            return sentence!("{other} has {}{verb}ed at {statement}", if way == 0 { "not yet " } else { "" });
        }
        match &trace.thread.code[at] {
            Node::Choice(alternatives) if alternatives[0] != at + 1 => {
                sentence!("{name} {} its loop on {place}", if way == 0 { "leaves" } else { "goes round" })
            }
            // The only choice in compiled code is that of a compare-exchange.
            Node::Choice(_) if self.narrator.language == Language::C => {
                sentence!("{statement} {}", if way == 0 { "succeeds" } else { "fails" })
            }
            Node::Choice(_) => sentence!("{name} takes alternative {} on {place}", way + 1),
            Node::Do(Op::StoreExclusive { .. }) => {
                sentence!("{statement} {}", if way == 0 { "succeeds" } else { "fails" })
            }
            Node::Do(Op::CompareAndSwap { .. }) => match self.case.variants_at_fork(thread)[way] {
                Variant::Plain => sentence!("{statement} succeeds"),
                Variant::Fails => sentence!("{statement} fails"),
                Variant::FailsAndRewrites => sentence!("{statement} fails and writes the old value back"),
                Variant::SucceedsAsExpected => {
                    sentence!("{statement} succeeds, with a result that depends on what it expected")
                }
            },
            Node::Do(Op::Pick { .. }) => {
                sentence!("{statement} takes its {} side", if way == 0 { "first" } else { "second" })
            }
            Node::Branch { if_false, .. } if trace.thread.code[*if_false] == Node::Fail => {
                sentence!("{statement} {}", if way == 0 { "holds" } else { "fails" })
            }
            _ => match self.compiled_condition(thread, at, way == 0) {
                Some(condition) => sentence!("{statement} finds {condition}"),
                None => sentence!("{statement} is {}", way == 0),
            },
        }
    }

    /// The line of the test, if the step only says that a thread makes no pass which just waits.
    pub fn line_of_wait(&self, question: Question, others: &[Part]) -> Option<usize> {
        let Question::Way { thread, .. } = question else { return None };
        let is_wait = |part: &Part| match part.case.contradiction() {
            Some(Contradiction::Stop(thread)) => matches!(part.case.traces()[thread].status, TraceStatus::Idle(_)),
            Some(Contradiction::Assumption(test)) => test.is_of_pass,
            _ => false,
        };
        let trace = &self.case.traces()[thread];
        let line = self.narrator.source.line(trace.thread.spans[trace.cursor.at]);
        (!others.is_empty() && others.iter().all(is_wait)).then_some(line)
    }

    /// Whether the question is about a thread's wait for its own start or for another's end, which is no loop of the text.
    pub fn is_about_milestone(&self, question: Question) -> bool {
        let Question::Way { thread, .. } = question else { return false };
        let trace = &self.case.traces()[thread];
        self.narrator.program.awaited_at(trace.thread, trace.cursor.at).is_some()
    }

    /// A step that is forced, with what forces it.
    pub fn step(&self, question: Question, forced: &Part, others: &[Part]) -> Option<Sentence> {
        if let (Question::Last(location), Answer::Ini, []) = (question, forced.answer, others) {
            return Some(sentence!("Nothing is stored to {}.", self.location(location)));
        }
        let fact = self.fact(question, forced.answer);
        let others = worth_telling(others);
        if others.is_empty() {
            // To say that a store is still to come says nothing new.
            let is_news = !matches!(forced.answer, Answer::Later(_));
            return is_news.then(|| sentence!("{}.", fact.capitalised()));
        }
        let gained = self.values_gained(forced);
        let gives_others = |other: &&Part| {
            let theirs = self.about(&other.case).goal_values();
            let differs = |&(name, value): &Equation| theirs.iter().any(|it| it.0 == name && it.1 != value);
            other.misses_goal() && gained.iter().any(differs)
        };
        if others.iter().all(gives_others) {
            return Some(sentence!("For {}, {fact}.", self.equations(&gained)));
        }
        Some(sentence!("{}: {}.", fact.capitalised(), self.dismissals(question, &others, "any other")))
    }

    /// What the cases below differ in, and why there are no more.
    pub fn split(&self, question: Question, others: &[Part]) -> Option<Sentence> {
        let others = worth_telling(others);
        let topic = match question {
            _ if others.is_empty() => return None,
            Question::Source(read) => sentence!("what {} reads", self.event(self.case.event(read)?)),
            Question::Last(location) => sentence!("the last write to {}", self.location(location)),
            Question::Way { thread, .. } | Question::Idle { thread } => {
                sentence!("the way that {} goes on {}", self.thread(thread), self.place(thread))
            }
            Question::Before(..) => return None,
        };
        let dismissals = self.dismissals(question, &others, "anything but what the cases below suppose");
        Some(sentence!("As for {topic}, {dismissals}. That leaves these cases."))
    }

    /// For a question each of whose answers fails by its values. The values listed are all that the program has,
    /// unless the case `is_narrowed` by what was said before.
    pub fn exhaustion(&self, question: Question, exhausted: &Exhausted, is_narrowed: bool) -> Vec<Sentence> {
        let parts = &exhausted.parts;
        let subject = match question {
            Question::Source(read) => self.event(self.case.event(read).unwrap_or(INI)),
            Question::Last(location) => self.location(location).into(),
            _ => Sentence::default(),
        };
        let mut sentences = Vec::new();
        if exhausted.needs_coherence {
            sentences.push(sentence!(
                "By coherence, {subject} reads nothing that its own thread has overwritten or has yet to store."
            ));
        }
        if let Some(values) = self.possible_values(question, parts) {
            let values = alternatives(&values);
            sentences.push(match (question, is_narrowed || exhausted.needs_coherence) {
                (Question::Last(_), false) => sentence!("In the end {subject} can only be {values}."),
                (Question::Last(_), true) => sentence!("Then {subject} can only be {values} in the end."),
                (_, false) => sentence!("{subject} can only read {values}.").capitalised(),
                (_, true) => sentence!("Then {subject} can only read {values}."),
            });
        }
        for part in parts.iter().take(MOST_LISTED) {
            let consequence = self.about(&part.case).consequence_for(question);
            sentences.push(sentence!("If {}, this would {consequence}.", self.fact(question, part.answer)));
        }
        if parts.len() > MOST_LISTED {
            sentences.push("The other ways fail by their values too.".into());
        }
        sentences
    }

    /// `the initial value would give a=0`, and so on for each answer whose part is empty. `all` names them at once.
    fn dismissals(&self, question: Question, others: &[&Part], all: &str) -> Sentence {
        let groups = self.grouped(question, others);
        let verb = if matches!(question, Question::Source(_)) { "to read " } else { "" };
        let mut clauses = Vec::new();
        for Dismissal { answers, consequence } in groups.iter().take(MOST_DISMISSED) {
            let subject = match &answers[..] {
                [_, _, ..] if groups.len() == 1 => all.into(),
                [first, second] if first != second => sentence!("{first} or {second}"),
                [first, _, _, ..] => sentence!("{first}, like {} others,", answers.len() - 1),
                _ => answers[0].clone(),
            };
            clauses.push(sentence!("{verb}{subject} would {consequence}"));
        }
        if groups.len() > MOST_DISMISSED {
            clauses.push("and the others are ruled out too".into());
        }
        joined(&clauses, "; ")
    }

    fn grouped(&self, question: Question, others: &[&Part]) -> Vec<Dismissal> {
        let mut groups: Vec<Dismissal> = Vec::new();
        for part in others {
            let name = match (question, part.answer) {
                (Question::Source(_) | Question::Last(_), answer) => self.write(answer),
                (Question::Way { thread, .. }, Answer::Way(way)) => self.other_way(thread, way),
                _ => "the other way".into(),
            };
            let teller = self.about(&part.case);
            let wrong = if part.misses_goal() { teller.wrong_values() } else { Vec::new() };
            let consequence = if wrong.is_empty() {
                teller.consequence_for(question)
            } else {
                sentence!("give {}", self.equations(&wrong))
            };
            match groups.iter_mut().find(|group| group.consequence == consequence) {
                Some(group) => group.answers.push(name),
                None => groups.push(Dismissal { answers: vec![name], consequence }),
            }
        }
        groups
    }

    fn other_way(&self, thread: ThreadId, way: usize) -> Sentence {
        let trace = &self.case.traces()[thread];
        let succeeds = match trace.thread.code[trace.cursor.at] {
            Node::Do(Op::CompareAndSwap { .. }) => self.case.variants_at_fork(thread)[way].succeeds(),
            Node::Do(Op::StoreExclusive { .. }) => way == 0,
            _ => return "the other way".into(),
        };
        if succeeds { "success" } else { "failure" }.into()
    }

    /// The final values that are known in the part, and were not before.
    fn values_gained(&self, part: &Part) -> Vec<Equation> {
        let known = self.goal_values();
        let mut gained = self.about(&part.case).goal_values();
        gained.retain(|equation| !known.contains(equation));
        gained
    }
}

fn worth_telling<'a, 'p>(parts: &'a [Part<'p>]) -> Vec<&'a Part<'p>> {
    parts.iter().filter(|part| !part.goes_without_saying()).collect()
}
