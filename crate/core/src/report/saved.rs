//! An argument by cases to its saved form and back. Threads go by their numbers there, and locations by their names.

use std::sync::Arc;

use kernel::ThreadId;
use kernel::refutation::{AccessId, Answer, Argument, End, Mirror, Question};
use program::Program;
use program::limits;
use rustc_hash::FxHashMap;

use super::types::{Refutation, RefutationCase, RefutationMirror, RefutationNode, RefutationSplit, RefutationStep};

pub const VERSION: u32 = 1;

pub fn save(program: &Program, argument: &Arc<Argument>) -> Refutation {
    let mut saver = Saver { program, nodes: Vec::new(), indices: FxHashMap::default() };
    saver.node(argument);
    Refutation { version: VERSION, nodes: saver.nodes }
}

struct Saver<'p> {
    program: &'p Program,
    nodes: Vec<RefutationNode>,
    indices: FxHashMap<*const Argument, u32>,
}

impl Saver<'_> {
    fn node(&mut self, argument: &Arc<Argument>) -> u32 {
        if let Some(&index) = self.indices.get(&Arc::as_ptr(argument)) {
            return index;
        }
        let step =
            |&(question, answer): &_| RefutationStep { question: self.question(question), answer: self.answer(answer) };
        let mut node = RefutationNode { steps: argument.steps.iter().map(step).collect(), split: None, mirror: None };
        match &argument.end {
            End::Closed => {}
            End::Split(question, cases) => {
                let cases = cases
                    .iter()
                    .map(|(answer, rest)| RefutationCase { answer: self.answer(*answer), node: self.node(rest) })
                    .collect();
                node.split = Some(RefutationSplit { question: self.question(*question), cases });
            }
            End::Mirrored(Mirror { threads, locations }, original) => {
                let locations =
                    locations.iter().map(|pair| pair.map(|it| self.program.names.location(it).name.clone())).collect();
                let threads = threads.map(|thread| self.program.threads[thread].number);
                node.mirror = Some(RefutationMirror { node: self.node(original), threads, locations });
            }
        }
        self.indices.insert(Arc::as_ptr(argument), self.nodes.len() as u32);
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    fn id(&self, AccessId { thread, nth }: AccessId) -> String {
        format!("{}.{nth}", self.program.threads[thread].number)
    }

    fn question(&self, question: Question) -> String {
        match question {
            Question::Way { thread, nth } => format!("way {}", self.id(AccessId { thread, nth })),
            Question::Idle { thread } => format!("idle {}", self.program.threads[thread].number),
            Question::Source(read) => format!("source {}", self.id(read)),
            Question::Last(location) => format!("last {}", self.program.names.location(location).name),
            Question::Before(first, second) => format!("before {} {}", self.id(first), self.id(second)),
        }
    }

    fn answer(&self, answer: Answer) -> String {
        match answer {
            Answer::Way(way) => way.to_string(),
            Answer::Truth(truth) => if truth { "yes" } else { "no" }.into(),
            Answer::Ini => "ini".into(),
            Answer::Write(write) => self.id(write),
            Answer::Later(thread) => format!("later {}", self.program.threads[thread].number),
        }
    }
}

/// The error says what does not fit the program.
pub fn restore(program: &Program, saved: &Refutation) -> Result<Arc<Argument>, String> {
    let thread = |text: &str| program.thread_index(text.parse().ok()?).map(ThreadId);
    let id = |text: &str| {
        text.split_once('.')
            .and_then(|(number, nth)| Some(AccessId { thread: thread(number)?, nth: nth.parse().ok()? }))
    };
    let question = |text: &str| {
        let read = text.split_once(' ').and_then(|(kind, rest)| match kind {
            "way" => id(rest).map(|AccessId { thread, nth }| Question::Way { thread, nth }),
            "idle" => thread(rest).map(|thread| Question::Idle { thread }),
            "source" => id(rest).map(Question::Source),
            "last" => program.names.location_named(rest).map(Question::Last),
            "before" => {
                rest.split_once(' ').and_then(|(first, second)| Some(Question::Before(id(first)?, id(second)?)))
            }
            _ => None,
        });
        read.ok_or_else(|| format!("the question `{text}` has no meaning for this program"))
    };
    let answer = |text: &str| {
        let read = match text {
            "yes" | "no" => Some(Answer::Truth(text == "yes")),
            "ini" => Some(Answer::Ini),
            _ => (text.strip_prefix("later ").and_then(thread).map(Answer::Later))
                .or_else(|| id(text).map(Answer::Write))
                .or_else(|| text.parse().ok().map(Answer::Way)),
        };
        read.ok_or_else(|| format!("the answer `{text}` has no meaning for this program"))
    };
    let mut nodes: Vec<(Arc<Argument>, usize)> = Vec::new();
    for node in &saved.nodes {
        let mut depth = 0;
        let mut earlier = |index: u32| {
            let (argument, below) =
                nodes.get(index as usize).ok_or(format!("node {index} does not come before one that refers to it"))?;
            depth = depth.max(below + 1);
            if depth > limits::CASE_DEPTH {
                Err(format!("its cases are nested more than {} deep", limits::CASE_DEPTH))
            } else {
                Ok(argument.clone())
            }
        };
        let end = match (&node.split, &node.mirror) {
            (Some(split), _) => {
                let cases = split.cases.iter().map(|case| Ok((answer(&case.answer)?, earlier(case.node)?)));
                End::Split(question(&split.question)?, cases.collect::<Result<_, String>>()?)
            }
            (None, Some(mirror)) => {
                let [Some(a), Some(b)] = mirror.threads.map(|number| program.thread_index(number)) else {
                    return Err("it swaps a thread that this program does not have".into());
                };
                let pair =
                    |[a, b]: &[String; 2]| Some([program.names.location_named(a)?, program.names.location_named(b)?]);
                End::Mirrored(
                    Mirror {
                        threads: [a, b].map(ThreadId),
                        locations: mirror.locations.iter().filter_map(pair).collect(),
                    },
                    earlier(mirror.node)?,
                )
            }
            (None, None) => End::Closed,
        };
        let steps = node.steps.iter().map(|step| Ok((question(&step.question)?, answer(&step.answer)?)));
        nodes.push((Arc::new(Argument { steps: steps.collect::<Result<_, String>>()?, end }), depth));
    }
    nodes.pop().map(|root| root.0).ok_or_else(|| "it has no node".into())
}
