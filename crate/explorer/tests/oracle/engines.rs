//! Asks the explorer and the machines about a program, and holds what they say against the brute force.

use std::collections::BTreeSet;

use axioms::check;
use litflow_explorer::{Defect, DefectKind, Exploration, Observable, Question, Reductions, Task, Value, explore};
use machine::Module;
use program::language::{self, Model, Width};
use program::limits::{Limit, Meter, Unwatched};
use samples::c::{Column, Dialect, LOCATIONS, Program};

use crate::brute_force::Answer;

const MOST_STEPS: u64 = 400_000;

/// `kind` stays the same while the program is shrunk.
pub struct Mismatch {
    pub kind: String,
    pub details: String,
}

pub enum Compared {
    Whole,
    OutOfSteps,
}

fn require(holds: bool, kind: &str, details: impl FnOnce() -> String) -> Result<(), Mismatch> {
    if holds { Ok(()) } else { Err(Mismatch { kind: kind.into(), details: details() }) }
}

fn refusal(error: &program::diagnostic::Diagnostic) -> Mismatch {
    Mismatch { kind: "it is refused".into(), details: error.message.as_str().into() }
}

fn compiled(text: &str) -> Result<read_c::Unit, Mismatch> {
    read_c::compile(text, &read_c::Settings::default()).map_err(|errors| refusal(&errors[0]))
}

/// With `is_exact`, the machine must also reach all that the axioms allow.
pub fn compare_machine(
    program: &Program,
    expected: &Answer,
    model: Model,
    is_exact: bool,
) -> Result<Compared, Mismatch> {
    let text = program.text(Dialect::Code);
    let unit = compiled(&text)?;
    let file = flatten::flatten(&unit.module, unit.frame, model, &text).map_err(|errors| refusal(&errors[0]))?;
    let code = program::Program::new(&file, Some(model), None).map_err(|errors| refusal(&errors[0]))?;
    let outcomes = Meter::new(&mut Unwatched).within(MOST_STEPS, |meter| search::outcomes(&code, meter));
    let outcomes = outcomes.map_err(|fault| refusal(&fault.into()))?;
    if outcomes.limit.is_some() {
        return Ok(Compared::OutOfSteps);
    }
    let position =
        |column: Column| code.observed.iter().position(|it| it.name.trim_matches(['[', ']']) == column.name());
    let positions: Vec<usize> = program.columns().into_iter().map(|column| position(column).unwrap()).collect();
    let number = |value: language::Value| match value {
        language::Value::Int(number) => number,
        other => panic!("{other:?} is no number"),
    };
    let states = outcomes.states.iter().map(|state| positions.iter().map(|&at| number(state[at])).collect()).collect();
    let found = Answer { states, races: false, fails: outcomes.fails, hangs: outcomes.hangs };
    let on_model = |mismatch: Mismatch| Mismatch { kind: format!("on {model:?}, {}", mismatch.kind), ..mismatch };
    require_within(program, &found, expected, "has").map_err(on_model)?;
    if is_exact {
        require_within(program, expected, &found, "lacks").map_err(on_model)?;
    }
    Ok(Compared::Whole)
}

fn require_within(program: &Program, some: &Answer, all: &Answer, verb: &str) -> Result<(), Mismatch> {
    let extra: Vec<_> = some.states.difference(&all.states).collect();
    require(extra.is_empty(), &format!("it {verb} a state"), || state_text(program, extra[0]))?;
    require(all.fails || !some.fails, &format!("it {verb} a failed assertion"), String::new)?;
    require(all.hangs || !some.hangs, &format!("it {verb} a hang"), String::new)
}

fn state_text(program: &Program, state: &[i64]) -> String {
    let equations =
        program.columns().into_iter().zip(state).map(|(column, value)| format!("{}={value}", column.name()));
    equations.collect::<Vec<_>>().join(" /\\ ")
}

fn ask(program: &Program, question: Question, reductions: Reductions) -> Result<Exploration, Mismatch> {
    let module = compiled(&program.text(Dialect::Code))?.module;
    let observed: Vec<_> = program.columns().into_iter().map(|column| observable(program, &module, column)).collect();
    let task = Task { module: &module, observed: &observed, question, unroll: None, reductions };
    let exploration = Meter::new(&mut Unwatched).within(MOST_STEPS, |meter| explore(task, meter));
    let exploration = exploration.map_err(|error| refusal(&error))?;
    let limit = exploration.limit;
    require(matches!(limit, None | Some(Limit::Time)), "it stops at a limit", || format!("{limit:?}"))?;
    exploration.defects.iter().try_for_each(check_defect)?;
    Ok(exploration)
}

/// What the explorer says, if it comes to an end.
pub fn searched_answer(program: &Program, reductions: Reductions) -> Option<Answer> {
    let exploration = ask(program, Question::AllStates, reductions).ok()?;
    exploration.limit.is_none().then(|| answer_of(&exploration))
}

pub fn compare_explorer(program: &Program, expected: &Answer, reductions: Reductions) -> Result<Compared, Mismatch> {
    let ask = |question: Question| ask(program, question, reductions);
    let all = ask(Question::AllStates)?;
    if all.limit.is_some() {
        return Ok(Compared::OutOfSteps);
    }
    let found = answer_of(&all);
    require(found.races == expected.races, if found.races { "it has a race" } else { "it lacks a race" }, String::new)?;
    // After a race the language says nothing.
    if !expected.races {
        require_within(program, &found, expected, "has")?;
        require_within(program, expected, &found, "lacks")?;
    }

    let is_forbidden = |state: &[Value]| !expected.states.contains(&numbers(state));
    let first = ask(Question::FirstDefect { is_goal: &is_forbidden })?;
    let is_real = |defect: &Defect| match defect.kind {
        DefectKind::Race(..) => expected.races,
        DefectKind::Assertion { .. } => expected.fails,
        DefectKind::Hang => expected.hangs,
        DefectKind::Goal { .. } | DefectKind::Fault { .. } => false,
    };
    let is_broken = expected.races || expected.fails || expected.hangs;
    require(first.defects.iter().all(is_real), "its first defect is none", || format!("{:?}", first.defects[0].kind))?;
    require(!is_broken || first.limit.is_some() || !first.defects.is_empty(), "it finds no first defect", String::new)?;

    // The last in order has the highest values, which tend to need the most.
    if let Some(goal) = expected.states.last().filter(|_| !is_broken) {
        let reached = ask(Question::FirstDefect { is_goal: &|state| numbers(state) == *goal })?;
        require(reached.limit.is_some() || !reached.defects.is_empty(), "it misses a goal", || {
            state_text(program, goal)
        })?;
    }
    Ok(Compared::Whole)
}

fn check_defect(defect: &Defect) -> Result<(), Mismatch> {
    let graph = &defect.execution.graph;
    let events =
        || graph.events.iter().enumerate().map(|(id, event)| format!("\n//   {id}: {event:?}")).collect::<String>();
    let consistent = check(graph).map_err(|violation| Mismatch {
        kind: "the kernel rejects an execution".into(),
        details: format!("{violation}{}", events()),
    })?;
    match defect.kind {
        DefectKind::Race(a, b) => {
            require(consistent.is_race(a, b), "the kernel sees no race", || format!("{a:?} {b:?}{}", events()))
        }
        DefectKind::Fault { fault, .. } => require(false, "it has a fault", || format!("{fault:?}")),
        _ => Ok(()),
    }
}

fn answer_of(exploration: &Exploration) -> Answer {
    let has = |is_kind: fn(&DefectKind) -> bool| exploration.defects.iter().any(|defect| is_kind(&defect.kind));
    Answer {
        states: exploration.states.iter().map(|state| numbers(state)).collect::<BTreeSet<_>>(),
        races: has(|kind| matches!(kind, DefectKind::Race(..))),
        fails: has(|kind| matches!(kind, DefectKind::Assertion { .. })),
        hangs: has(|kind| matches!(kind, DefectKind::Hang)),
    }
}

fn numbers(state: &[Value]) -> Vec<i64> {
    let number = |value: &Value| match value {
        Value::Int(number) => *number,
        other => panic!("{other:?} is no number"),
    };
    state.iter().map(number).collect()
}

fn observable(program: &Program, module: &Module, column: Column) -> Observable {
    match column {
        Column::Location(location) => {
            let global = module.globals.position(|global| global.variable.name == LOCATIONS[location]).unwrap();
            Observable::Global { global, offset: 0, width: Width::I32 }
        }
        Column::Register { thread, register } => {
            let name = program.function_name(thread, Dialect::Code);
            let function = module.functions.position(|function| function.name == name && !function.is_implied).unwrap();
            let local =
                module.functions[function].locals.position(|local| local.variable.name == format!("r{register}"));
            Observable::Local { thread: thread as u32, function, local: local.unwrap(), offset: 0, width: Width::I32 }
        }
    }
}
