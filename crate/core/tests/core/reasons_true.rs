//! Holds the words of a reason to the facts, which are found without the argument that the words tell.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use fastrand::Rng;
use litflow_core::report::types::{Options, WhyNot};
use litflow_core::report::{self, Loaded};
use program::language::{Address, Model, Strength, Value};
use program::limits::{Meter, Unwatched};
use program::{Expr, Goal, Node, Op, Program, Reg, Thread};
use samples::random::machine_program;
use samples::random_cycles::cycle_program;
use search::Finding;

use crate::support::{repository, tries};
use crate::unordered::unordered;

/// How often each kind of statement was held to the facts.
type Counts = BTreeMap<&'static str, usize>;

/// `` `text` (line 4, pass 2) `` or `` `text` (lines 4 and 7) ``, in a sentence.
struct Quote<'s> {
    before: &'s str,
    text: &'s str,
    lines: Vec<usize>,
    /// The rest of the sentence.
    after: &'s str,
}

fn quotes(sentence: &str) -> Vec<Quote<'_>> {
    let mut quotes = Vec::new();
    let mut rest = sentence;
    while let Some((before, quoted)) = rest.split_once('`') {
        let (text, after) = quoted.split_once('`').unwrap();
        rest = after;
        let Some((place, after)) = after.strip_prefix(" (line").and_then(|it| it.split_once(')')) else { continue };
        let place = if place.starts_with('s') { place } else { place.split(',').next().unwrap() };
        let lines = place.split([' ', ',']).filter_map(|word| word.parse().ok()).collect();
        quotes.push(Quote { before, text, lines, after });
        rest = after;
    }
    quotes
}

fn names_thread(words: &str, thread: &Thread) -> bool {
    let words: Vec<&str> = words.split(|c: char| !c.is_alphanumeric()).collect();
    let number = thread.number.to_string();
    let by_number = words.windows(2).any(|pair| pair[0].eq_ignore_ascii_case("thread") && pair[1] == number);
    by_number || words.contains(&format!("P{number}").as_str())
}

/// One reason, with the program that it is about.
struct Audit<'a> {
    loaded: &'a Loaded<'a>,
    program: &'a Program,
    goal: Goal,
    reason: &'a WhyNot,
    counts: &'a mut Counts,
}

impl<'a> Audit<'a> {
    fn require(&mut self, kind: &'static str, holds: bool, sentence: &str) -> Result<(), String> {
        *self.counts.entry(kind).or_default() += 1;
        if holds { Ok(()) } else { Err(format!("{kind}: {sentence}")) }
    }

    fn is_quoted(&self, quote: &Quote, thread: &Thread, at: usize) -> bool {
        let (source, span) = (&self.loaded.source, thread.spans[at]);
        let text = source.excerpt(span);
        let has_text = quote.text.strip_suffix('…').map_or(text == quote.text, |start| text.starts_with(start));
        has_text && quote.lines.contains(&source.line(span))
    }

    fn ops(&self, quote: &Quote, thread: &'a Thread) -> Vec<(usize, &'a Op)> {
        let nodes = thread.code.iter().enumerate().filter(|&(at, _)| self.is_quoted(quote, thread, at));
        nodes.filter_map(|(at, node)| if let Node::Do(op) = node { Some((at, op)) } else { None }).collect()
    }

    fn all(&mut self) -> Result<(), String> {
        self.nothing_is_said_twice()?;
        self.threads_are_named()?;
        self.what_is_named_is_enough()?;
        self.values_are_true()?;
        let sentences: HashSet<&str> =
            self.reason.tree.iter().flat_map(|case| &case.conflict).map(|it| it.as_str()).collect();
        sentences.into_iter().try_for_each(|sentence| self.link_has_its_cause(sentence))
    }

    fn nothing_is_said_twice(&mut self) -> Result<(), String> {
        let summary = &self.reason.summary;
        let grounds = summary.split_once(" ruled out by ").unwrap().1.trim_end_matches('.');
        let clauses: Vec<&str> = grounds.split(", and by ").collect();
        self.require("no clause twice", clauses.iter().collect::<HashSet<_>>().len() == clauses.len(), summary)?;
        for group in &self.reason.groups {
            let mut said = HashSet::new();
            let again = group.sentences.iter().find(|&sentence| !said.insert(sentence.as_str()));
            self.require("no sentence twice", again.is_none(), again.map_or("", |it| it))?;
        }
        Ok(())
    }

    fn threads_are_named(&mut self) -> Result<(), String> {
        let sentences = self.reason.groups.iter().flat_map(|group| &group.sentences).chain([&self.reason.summary]);
        for sentence in
            sentences.filter(|sentence| sentence.contains('`')).map(|it| it.as_str()).collect::<HashSet<_>>()
        {
            let names_one = self.program.threads.iter().any(|thread| names_thread(sentence, thread));
            self.require("a thread is named", names_one || sentence.contains("every thread"), sentence)?;
        }
        Ok(())
    }

    /// Whether the summary calls the node by this word, in this thread.
    fn is_blamed(&self, word: &str, thread: &Thread, at: usize) -> bool {
        quotes(&self.reason.summary).iter().any(|quote| {
            let noun = quote.before.rsplit("the ").next().unwrap();
            let threads = quote.after.strip_prefix(" in ").or_else(|| Some(quote.after.split_once(") in ")?.1));
            let threads = self.reason.summary.split_once(", each in ").map(|shared| shared.1).or(threads);
            let threads = threads.unwrap_or_default().split('`').next().unwrap();
            let has_thread =
                names_thread(threads, thread) || threads.contains("every thread") || threads.contains("other threads");
            noun.contains(word) && has_thread && self.is_quoted(quote, thread, at)
        })
    }

    /// With no fence, acquire or release but those that the summary names, the goal is still out of reach.
    fn what_is_named_is_enough(&mut self) -> Result<(), String> {
        if self.reason.summary.ends_with(" more.") {
            return Ok(());
        }
        let mut bare = self.program.clone();
        for (bare, thread) in bare.threads.iter_mut().zip(&self.program.threads) {
            for (at, node) in bare.code.iter_mut().enumerate() {
                let Node::Do(op) = node else { continue };
                if matches!(op, Op::Fence(_)) && !self.is_blamed("fence", thread, at) {
                    *op = Op::Assume(Expr::Int(1));
                }
                let Some(access) = op.access_mut() else { continue };
                if access.acquire != Strength::None && !self.is_blamed("acquire", thread, at) {
                    access.acquire = Strength::None;
                }
                if access.release != Strength::None && !self.is_blamed("release", thread, at) {
                    access.release = Strength::None;
                }
            }
        }
        if bare.threads.iter().zip(&self.program.threads).all(|(bare, thread)| bare.code == thread.code) {
            return Ok(());
        }
        let finding = search::prove(&bare, &self.goal, &mut Meter::new(&mut Unwatched));
        self.require("the rest can go", !matches!(finding, Ok(Finding::Proved(_))), &self.reason.summary)
    }

    /// A reason that blames no order holds with none, and so does a list of the values that there can be.
    fn values_are_true(&mut self) -> Result<(), String> {
        let summary = &self.reason.summary;
        let blames_no_order = summary.contains("no order of the accesses");
        let whole = &self.reason.tree[0];
        let list = whole.conflict.iter().find(|it| it.contains(" can only ") && !it.starts_with("Then"));
        if !blames_no_order && list.is_none() {
            return Ok(());
        }
        let mut guesses = Vec::new();
        self.goal.expr.walk(&mut |part| {
            if let &program::language::Expr::Int(number) = part {
                guesses.push(Value::Int(number));
            }
        });
        let facts = unordered(self.program, &guesses);
        if facts.states.is_empty() {
            return self.require("no execution to hold it to", true, summary);
        }
        if blames_no_order {
            let is_reached = facts.states.iter().any(|state| self.goal.holds(state) == Ok(true));
            self.require("no order is to blame", !is_reached, summary)?;
        }

        let Some(list) = list else { return Ok(()) };
        let (subject, listed) = list.split_once(" can only ").unwrap();
        let listed: Vec<&str> = listed.trim_end_matches('.').split([' ', ',']).collect();
        let mut found = Vec::new();
        if let [quote] = &quotes(subject)[..] {
            for &(index, at, value) in &facts.reads {
                let thread = &self.program.threads[index];
                // In a loop, the sentence is about the first pass alone.
                if names_thread(quote.before, thread) && self.is_quoted(quote, thread, at) && thread.loops == 0 {
                    let Node::Do(op) = &thread.code[at] else { unreachable!() };
                    found.push(self.program.names.show_value(op.access().unwrap().width.cast(value)));
                }
            }
        } else {
            let name = format!("[{}]", subject.strip_prefix("In the end ").unwrap());
            let index = self.program.observed.iter().position(|observed| observed.name == name);
            let index = index.ok_or_else(|| format!("no such location: {list:?}"))?;
            for state in &facts.states {
                let mut text = String::new();
                self.program.write_final_value(&mut text, index, state[index]);
                found.push(text);
            }
        }
        self.require("a list of values", found.iter().all(|value| listed.contains(&value.as_str())), list)
    }

    /// ``P0's `A` (line 1) comes before `B` (line 3), by the fence `F` (line 2).``
    fn link_has_its_cause(&mut self, sentence: &str) -> Result<(), String> {
        let quotes = quotes(sentence);
        let [first, second, causes @ ..] = &quotes[..] else { return Ok(()) };
        let between = second.before.trim_end_matches("the load of ").trim_end_matches("the store of ");
        if between != " comes before " {
            return Ok(());
        }
        let thread = self.program.threads.iter().find(|thread| names_thread(first.before, thread)).unwrap();
        let mut holds = false;
        for from in self.ops(first, thread) {
            for to in self.ops(second, thread) {
                let link = Link { model: self.program.model, thread, from, to };
                let is_cause = |cause: &Quote| {
                    let noun = cause.before.rsplit("the ").next().unwrap();
                    (0..thread.code.len()).any(|at| self.is_quoted(cause, thread, at) && link.may_rest_on(noun, at))
                };
                holds |= if causes.is_empty() { link.may_hold(second.after) } else { causes.iter().all(is_cause) };
            }
        }
        self.require("a link's cause", holds, sentence)
    }
}

/// Two accesses of one thread, with their nodes.
struct Link<'a> {
    model: Model,
    thread: &'a Thread,
    from: (usize, &'a Op),
    to: (usize, &'a Op),
}

fn is_acquire(op: &Op) -> bool {
    op.access().is_some_and(|access| access.acquire != Strength::None)
}

fn is_release(op: &Op) -> bool {
    op.access().is_some_and(|access| access.release != Strength::None)
}

fn is_atomic(op: &Op) -> bool {
    (op.loads() && op.data().is_some()) || op.access().is_some_and(|access| access.exclusive)
}

fn address(op: &Op) -> Option<&Expr> {
    if let Address::Computed(address) = &op.access()?.address { Some(address) } else { None }
}

impl Link<'_> {
    fn may_hold(&self, clause: &str) -> bool {
        let (first, second) = (self.from.1, self.to.1);
        match clause.trim_start_matches(", ").trim_end_matches('.') {
            "as the first is an acquire" => is_acquire(first),
            "as the second is a release" => is_release(second),
            "as an acquire stays after a release" => is_release(first) && is_acquire(second),
            "as the first is both an acquire and a release" => is_acquire(first) && is_release(first),
            "as the second is an acquire that follows an atomic store to its location" => {
                is_atomic(first) && is_acquire(second)
            }
            "as RISC-V forwards nothing from an atomic store" => self.model == Model::Riscv && is_atomic(first),
            "whose address depends on it" => self.may_rest_on("address", self.to.0),
            "whose value depends on it" => self.may_rest_on("data", self.to.0),
            "as both access one location" => {
                let is_computed = address(first).or(address(second)).is_some();
                is_computed || first.access().map(|it| &it.address) == second.access().map(|it| &it.address)
            }
            clause if clause.ends_with("keeps such accesses in order") => match self.model {
                Model::Sc => true,
                Model::Tso => first.loads() || second.data().is_some(),
                Model::Paper => first.loads() && second.loads(),
                _ => false,
            },
            _ => false,
        }
    }

    fn may_rest_on(&self, noun: &str, at: usize) -> bool {
        let is_between = self.thread.loops > 0 || (self.from.0..=self.to.0).contains(&at);
        let op = match &self.thread.code[at] {
            Node::Branch { test, .. } | Node::Do(Op::Assume(test)) => {
                return is_between && noun.starts_with("control") && self.depends(test);
            }
            Node::Do(op) if is_between => op,
            _ => return false,
        };
        let mut has_dependent_operand = false;
        op.for_each_expr(&mut |expr| has_dependent_operand |= self.depends(expr));
        match noun.split(' ').next().unwrap() {
            "fence" => matches!(op, Op::Fence(_)),
            "acquire" => is_acquire(op),
            "release" => is_release(op),
            "locked" => self.model == Model::Tso && is_atomic(op),
            "address" => address(op).is_some_and(|address| self.depends(address)),
            "data" => op.data().is_some() && (has_dependent_operand || matches!(op, Op::CompareAndSwap { .. })),
            "pick" => self.model == Model::Armv8 && matches!(op, Op::Pick { .. } | Op::CompareAndSwap { .. }),
            "forwarding" => op.loads(),
            "lack" => self.model == Model::Riscv && is_atomic(op),
            "reuse" => self.model == Model::Paper && matches!(op, Op::Assign { .. } | Op::Pick { .. }),
            _ => false,
        }
    }

    /// Whether the first access's result can get to the expression: through registers, or a store and a later load.
    fn depends(&self, expr: &Expr) -> bool {
        let mut reached: HashSet<Reg> = self.from.1.target().copied().into_iter().collect();
        let mut is_stored = is_atomic(self.from.1);
        let uses = |reached: &HashSet<Reg>, expr: &Expr| {
            let mut uses = false;
            expr.for_each_register(|register| uses |= reached.contains(register));
            uses
        };
        let passes = if self.thread.loops > 0 { 3 } else { 0 };
        let nodes =
            (self.from.0 + 1..self.thread.code.len()).chain((0..passes).flat_map(|_| 0..self.thread.code.len()));
        for at in nodes {
            let Node::Do(op) = &self.thread.code[at] else { continue };
            let mut is_reached = is_stored && op.loads();
            op.for_each_expr(&mut |expr| is_reached |= uses(&reached, expr));
            is_stored |= is_reached && op.data().is_some();
            reached.extend(op.target().filter(|_| is_reached));
        }
        uses(&reached, expr)
    }
}

/// States made of the values that the real ones have, and now and then of one that no test stores.
fn outcomes(text: &str, options: &Options, rng: &mut Rng, count: usize) -> Vec<String> {
    let Ok(run) = report::run(text, options, &mut Unwatched) else { return Vec::new() };
    let mut outcomes = Vec::new();
    for _ in 0..if run.states.is_empty() { 0 } else { count } {
        let mut outcome = String::new();
        for (index, name) in run.names.iter().enumerate() {
            let real = &run.states[rng.usize(..run.states.len())].values[index];
            let value = match rng.usize(..3 * run.names.len()) {
                0 => "77",
                1 => ["0", "1", "2"][rng.usize(..3)],
                _ => real,
            };
            outcome += &format!("{name}={value}; ");
        }
        outcomes.push(outcome);
    }
    outcomes
}

#[derive(Default)]
struct Auditor {
    counts: Counts,
    falsehoods: Vec<String>,
}

impl Auditor {
    /// The reason for the text's own claim, and those for some other outcomes.
    fn audit(&mut self, name: &str, text: &str, other_outcomes: usize) {
        let options = Options { unroll: Some(2), ..Options::default() };
        let Ok(loaded) = report::load(text, &options) else { return };
        *self.counts.entry("programs").or_default() += 1;
        let mut asked = vec![None];
        if other_outcomes > 0 {
            let rng = &mut Rng::with_seed(text.len() as u64);
            asked.extend(outcomes(text, &options, rng, other_outcomes).into_iter().map(Some));
        }
        for outcome in asked {
            let options = Options { outcome, ..options.clone() };
            let Ok(proving) = report::prove(text, &options, &mut Unwatched) else { continue };
            let Some(reason) = proving.why_not.filter(|reason| reason.checked) else { continue };
            *self.counts.entry("reasons").or_default() += 1;
            let goal = loaded.goal(&options).unwrap();
            let mut audit =
                Audit { loaded: &loaded, program: &loaded.program, goal, reason: &reason, counts: &mut self.counts };
            if let Err(falsehood) = audit.all() {
                self.falsehoods.push(format!("{name}, {:?}: {falsehood}", options.outcome));
            }
        }
    }

    fn audit_folder(&mut self, folder: &Path, other_outcomes: usize) {
        let mut paths: Vec<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        for path in paths {
            if path.is_dir() {
                self.audit_folder(&path, other_outcomes);
            } else if path.extension().is_some_and(|it| it == "litflow" || it == "litmus") {
                let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
                self.audit(&path.display().to_string(), &text, other_outcomes);
            }
        }
    }

    /// Nothing was false, and each of these kinds was put to the test.
    fn conclude(self, kinds: &[&str]) {
        println!("{:#?}", self.counts);
        let first = &self.falsehoods[..self.falsehoods.len().min(12)];
        assert!(first.is_empty(), "{} reasons are false:\n{}", self.falsehoods.len(), first.join("\n"));
        for kind in kinds {
            assert!(self.counts.get(kind).is_some_and(|&count| count >= 10), "{kind}: {:?}", self.counts);
        }
    }
}

const EVERY_KIND: [&str; 6] = [
    "no order is to blame",
    "a list of values",
    "the rest can go",
    "a link's cause",
    "no sentence twice",
    "a thread is named",
];

#[test]
fn the_reasons_for_the_recorded_tests_are_true() {
    let mut auditor = Auditor::default();
    for folder in ["litmus", "cases/paper", "cases/errata", "cases/programs", "cases/c"] {
        auditor.audit_folder(&repository().join("tests").join(folder), 4);
    }
    auditor.conclude(&EVERY_KIND);
}

#[test]
fn the_reasons_for_the_gallery_are_true() {
    let mut auditor = Auditor::default();
    auditor.audit_folder(&repository().join("examples"), 0);
    auditor.audit_folder(&repository().join("tests/listings"), 0);
    auditor.conclude(&["a link's cause", "no sentence twice"]);
}

#[test]
fn the_reasons_for_random_programs_are_true() {
    let mut auditor = Auditor::default();
    for model in ["paper", "sc", "tso", "armv8", "riscv"] {
        for seed in 0..tries(60) {
            let text = machine_program(seed, model);
            auditor.audit(&text, &text, 6);
        }
    }
    auditor.conclude(&EVERY_KIND);
}

#[test]
fn the_causes_on_random_cycles_are_true() {
    let mut auditor = Auditor::default();
    let rng = &mut Rng::with_seed(1);
    for model in ["paper", "tso", "armv8", "armv8", "riscv", "riscv"] {
        for _ in 0..tries(250) {
            let text = cycle_program(rng, model);
            auditor.audit(&text, &text, 0);
        }
    }
    auditor.conclude(&["the rest can go", "a link's cause"]);
}

#[test]
#[ignore = "needs a folder of tests, which the setting LITFLOW_CORPUS names"]
fn the_reasons_for_a_corpus_are_true() {
    let mut auditor = Auditor::default();
    auditor.audit_folder(&repository().join(std::env::var("LITFLOW_CORPUS").unwrap()), 4);
    auditor.conclude(&EVERY_KIND);
}
