//! An argument by cases to its saved form and back. Threads go by their numbers there, and locations by their names.

use std::sync::Arc;

use kernel::ThreadId;
use kernel::refutation::{AccessId, Answer, Argument, End, Mirror, Question};
use program::prose::Sentence;
use program::{Program, limits, sentence};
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
        let mut node = RefutationNode::default();
        for &(question, answer) in &argument.steps {
            node.steps.push(RefutationStep { question: self.question(question), answer: self.answer(answer) });
        }
        match &argument.end {
            End::Closed => {}
            End::Split(question, cases) => node.split = Some(self.split(*question, cases)),
            End::Mirrored(mirror, original) => node.mirror = Some(self.mirror(mirror, original)),
        }
        let index = self.nodes.len() as u32;
        self.indices.insert(Arc::as_ptr(argument), index);
        self.nodes.push(node);
        index
    }

    fn split(&mut self, question: Question, cases: &[(Answer, Arc<Argument>)]) -> RefutationSplit {
        let mut split = RefutationSplit { question: self.question(question), cases: Vec::new() };
        for (answer, rest) in cases {
            split.cases.push(RefutationCase { answer: self.answer(*answer), node: self.node(rest) });
        }
        split
    }

    fn mirror(&mut self, mirror: &Mirror, original: &Arc<Argument>) -> RefutationMirror {
        let program = self.program;
        let name = |location| program.names.location(location).name.clone();
        RefutationMirror {
            node: self.node(original),
            threads: mirror.threads.map(|thread| program.threads[thread].number),
            locations: mirror.locations.iter().map(|pair| pair.map(name)).collect(),
        }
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
type Restored<T> = Result<T, Sentence>;

pub fn restore(program: &Program, saved: &Refutation) -> Restored<Arc<Argument>> {
    let mut restorer = Restorer { program, nodes: Vec::new() };
    for node in &saved.nodes {
        let restored = restorer.node(node)?;
        restorer.nodes.push(restored);
    }
    let whole = restorer.nodes.pop().ok_or("it has no node")?;
    Ok(whole.argument)
}

struct Restorer<'p> {
    program: &'p Program,
    nodes: Vec<RestoredNode>,
}

struct RestoredNode {
    argument: Arc<Argument>,
    /// How many levels of nodes lie below it.
    depth: usize,
}

impl Restorer<'_> {
    fn node(&self, saved: &RefutationNode) -> Restored<RestoredNode> {
        let mut depth = 0;
        let end = match (&saved.split, &saved.mirror) {
            (Some(split), _) => {
                let question = self.question(&split.question)?;
                let mut cases = Vec::new();
                for case in &split.cases {
                    cases.push((self.answer(&case.answer)?, self.below(case.node, &mut depth)?));
                }
                End::Split(question, cases)
            }
            (None, Some(mirror)) => End::Mirrored(self.mirror(mirror)?, self.below(mirror.node, &mut depth)?),
            (None, None) => End::Closed,
        };
        let mut steps = Vec::new();
        for step in &saved.steps {
            steps.push((self.question(&step.question)?, self.answer(&step.answer)?));
        }
        Ok(RestoredNode { argument: Arc::new(Argument { steps, end }), depth })
    }

    /// An earlier node, for one that refers to it. It raises that one's `depth`.
    fn below(&self, index: u32, depth: &mut usize) -> Restored<Arc<Argument>> {
        let Some(node) = self.nodes.get(index as usize) else {
            return Err(sentence!("node {index} does not come before one that refers to it"));
        };
        if node.depth >= limits::CASE_DEPTH {
            return Err(sentence!("its cases are nested more than {} deep", limits::CASE_DEPTH));
        }
        *depth = (*depth).max(node.depth + 1);
        Ok(node.argument.clone())
    }

    fn mirror(&self, saved: &RefutationMirror) -> Restored<Mirror> {
        let [Some(first), Some(second)] = saved.threads.map(|number| self.program.thread_index(number)) else {
            return Err("it swaps a thread that this program does not have".into());
        };
        let mut locations = Vec::new();
        for names in &saved.locations {
            if let [Some(one), Some(other)] = names.each_ref().map(|name| self.program.names.location_named(name)) {
                locations.push([one, other]);
            }
        }
        Ok(Mirror { threads: [ThreadId(first), ThreadId(second)], locations })
    }

    fn question(&self, text: &str) -> Restored<Question> {
        self.read_question(text).ok_or_else(|| sentence!("the question `{text}` has no meaning for this program"))
    }

    fn answer(&self, text: &str) -> Restored<Answer> {
        self.read_answer(text).ok_or_else(|| sentence!("the answer `{text}` has no meaning for this program"))
    }

    fn read_question(&self, text: &str) -> Option<Question> {
        let (kind, rest) = text.split_once(' ')?;
        Some(match kind {
            "way" => {
                let AccessId { thread, nth } = self.id(rest)?;
                Question::Way { thread, nth }
            }
            "idle" => Question::Idle { thread: self.thread(rest)? },
            "source" => Question::Source(self.id(rest)?),
            "last" => Question::Last(self.program.names.location_named(rest)?),
            "before" => {
                let (first, second) = rest.split_once(' ')?;
                Question::Before(self.id(first)?, self.id(second)?)
            }
            _ => return None,
        })
    }

    fn read_answer(&self, text: &str) -> Option<Answer> {
        if let Some(thread) = text.strip_prefix("later ") {
            return Some(Answer::Later(self.thread(thread)?));
        }
        Some(match text {
            "yes" => Answer::Truth(true),
            "no" => Answer::Truth(false),
            "ini" => Answer::Ini,
            _ if text.contains('.') => Answer::Write(self.id(text)?),
            _ => Answer::Way(text.parse().ok()?),
        })
    }

    /// `1.3`
    fn id(&self, text: &str) -> Option<AccessId> {
        let (thread, nth) = text.split_once('.')?;
        Some(AccessId { thread: self.thread(thread)?, nth: nth.parse().ok()? })
    }

    fn thread(&self, number: &str) -> Option<ThreadId> {
        self.program.thread_index(number.parse().ok()?).map(ThreadId)
    }
}
