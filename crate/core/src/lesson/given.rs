//! What a lesson gives, and the student must leave as it is. It is compared once its names are resolved and its threads
//! are flat code, so that layout, comments, labels, braces and the order of declarations play no part.

use std::collections::BTreeMap;

use program::language::{Expr, Op, Strength, Value, Width};
use program::{Layout, Names, Node, Program, Thread};

use super::formula::Formula;
use super::{Grade, LessonGoal, is_question};

/// The first change that the goal does not allow.
pub fn forbidden_change(goal: LessonGoal, given: &Program, attempt: &Program) -> Option<Grade> {
    if attempt.model != given.model {
        return Some(Grade::OtherModel);
    }
    let given_threads = threads(given, goal);
    let attempt_threads = threads(attempt, goal);
    for number in given_threads.keys().chain(attempt_threads.keys()) {
        if given_threads.get(number) != attempt_threads.get(number) {
            return Some(Grade::ChangedThread { thread: *number });
        }
    }
    if declarations(attempt, goal) != declarations(given, goal) {
        return Some(Grade::ChangedInit);
    }
    if filter(attempt) != filter(given) {
        return Some(Grade::ChangedFilter);
    }
    if goal != LessonGoal::Weak && claim(attempt) != claim(given) {
        return Some(Grade::ChangedClaim);
    }
    None
}

/// A [`Node`] with names for its indices. A target counts instructions from the start of the thread.
#[derive(PartialEq)]
enum Instruction<'p> {
    Do(Op<&'p str, &'p str>),
    Branch { test: Expr<&'p str, &'p str>, if_true: usize, if_false: usize },
    Choice(Vec<usize>),
    Jump(usize),
    End,
    Fail,
}

/// By their numbers.
fn threads(program: &Program, goal: LessonGoal) -> BTreeMap<u32, Vec<Instruction<'_>>> {
    program.threads.iter().map(|thread| (thread.number, instructions(thread, &program.names, goal))).collect()
}

fn is_given(node: &Node, goal: LessonGoal) -> bool {
    match node {
        Node::Gap(_) | Node::EnterLoop(_) | Node::Pass(_) => false,
        Node::Do(Op::Fence(_)) => goal != LessonGoal::Right,
        _ => true,
    }
}

/// For each node, how many of the given ones come before it. Two versions of a thread agree on that.
pub fn positions(thread: &Thread, goal: LessonGoal) -> Vec<usize> {
    let mut positions = Vec::new();
    let mut before = 0;
    for node in &thread.code {
        positions.push(before);
        if is_given(node, goal) {
            before += 1;
        }
    }
    positions
}

fn instructions<'p>(thread: &'p Thread, names: &'p Names, goal: LessonGoal) -> Vec<Instruction<'p>> {
    let positions = positions(thread, goal);
    let register = &mut |&register: &_| names.register(register).name.as_str();
    let location = &mut |&location: &_| names.location(location).name.as_str();
    let mut instructions = Vec::new();
    for node in thread.code.iter().filter(|node| is_given(node, goal)) {
        instructions.push(match node {
            Node::Do(op) => {
                let mut op = op.map(register, location);
                if goal == LessonGoal::Right
                    && let Some(access) = op.access_mut()
                {
                    access.acquire = Strength::None;
                    access.release = Strength::None;
                }
                Instruction::Do(op)
            }
            Node::Branch { test, if_true, if_false } => Instruction::Branch {
                test: test.map(register, location),
                if_true: positions[*if_true],
                if_false: positions[*if_false],
            },
            Node::Choice(targets) => Instruction::Choice(targets.iter().map(|&target| positions[target]).collect()),
            Node::Jump(target) => Instruction::Jump(positions[*target]),
            Node::End => Instruction::End,
            Node::Fail => Instruction::Fail,
            Node::Gap(_) | Node::EnterLoop(_) | Node::Pass(_) => continue,
        });
    }
    instructions
}

/// What `init` says of one register or location.
#[derive(Default, PartialEq)]
struct Declaration {
    /// Absent for 0.
    initial: Option<String>,
    width: Width,
    /// The length and the step of its array.
    array: Option<(u32, Layout)>,
}

/// By thread and name, without those that only spell out the default.
fn declarations(program: &Program, goal: LessonGoal) -> BTreeMap<(Option<u32>, &str), Declaration> {
    let names = &program.names;
    // A test's reader declares the type of each name that the claim has.
    let follows_claim = program.is_machine_code && goal == LessonGoal::Weak;
    let declaration = |initial: Value, width: Option<Width>| Declaration {
        initial: (initial != Value::ZERO).then(|| names.show_value(initial)),
        width: if follows_claim { Width::default() } else { width.unwrap_or_default() },
        array: None,
    };
    let mut declarations = BTreeMap::new();
    for register in &names.registers {
        let key = (Some(register.thread), register.name.as_str());
        declarations.insert(key, declaration(register.initial, register.width));
    }
    for location in &names.locations {
        let array = location.array.as_ref().map(|cells| (cells.length, cells.layout.clone()));
        let key = (None, location.name.as_str());
        declarations.insert(key, Declaration { array, ..declaration(location.initial, location.width) });
    }
    declarations.retain(|_, declaration| *declaration != Declaration::default());
    declarations
}

fn filter(program: &Program) -> Option<Formula> {
    program.filter.as_ref().map(|filter| Formula::of(filter, program))
}

/// By its goal, as `forall c` says the same as `~exists ~c`.
fn claim(program: &Program) -> (bool, Formula) {
    (is_question(program), Formula::of(&program.goal(), program))
}
