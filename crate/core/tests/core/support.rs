//! Short ways to call the library, and to find the repository's files.

use std::path::{Path, PathBuf};

use litflow_core::report::types::{Checking, Engine, Options, Problem, Proving, Run, Verifying};
use litflow_core::report::{self};
use program::limits::Unwatched;

pub use samples::tries;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The files with this extension in a folder of the repository, with their text. There is at least one.
pub fn files_in(folder: &str, extension: &str) -> Vec<(PathBuf, String)> {
    let entries = std::fs::read_dir(repository().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = entries.filter(|path| path.extension().is_some_and(|it| it == extension)).collect();
    assert!(!paths.is_empty(), "no .{extension} file in {folder}");
    paths.sort();
    paths.into_iter().map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// The text of `tests/cases/NAME.litflow`.
pub fn case(name: &str) -> String {
    std::fs::read_to_string(repository().join(format!("tests/cases/{name}.litflow"))).unwrap()
}

pub fn run_with(text: &str, engine: Engine) -> Run {
    let options = Options { engine: Some(engine), ..Options::default() };
    report::run(text, &options, &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

pub fn lines(run: &Run) -> Vec<String> {
    run.states.iter().map(|state| state.line.clone()).collect()
}

/// The final states within two passes of each loop, on which both engines must agree.
pub fn states(text: &str) -> Vec<String> {
    let run = |engine, unroll| {
        let options = Options { engine: Some(engine), unroll, ..Options::default() };
        report::run(text, &options, &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
    };
    // How far the bound rises depends on the work that it takes each engine.
    let by_calculus = lines(&run(Engine::Calculus, Some(2)));
    assert_eq!(by_calculus, lines(&run(Engine::Operational, Some(2))), "the engines disagree on\n{text}");
    by_calculus
}

pub fn prove(text: &str) -> Proving {
    report::prove(text, &Options::default(), &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

pub fn prove_state(text: &str, state: &str) -> Proving {
    let options = Options { outcome: Some(state.into()), ..Options::default() };
    report::prove(text, &options, &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

pub fn verify(text: &str) -> Verifying {
    report::verify(text, &Options::default(), &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

pub fn check(text: &str) -> Checking {
    report::check(text, &Options::default(), &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

/// All that a check says is wrong, a line each.
pub fn complaints(checking: &Checking) -> String {
    checking.problems.iter().map(|problem| problem.message.as_str()).collect::<Vec<_>>().join("\n")
}

/// The reasons why a goal is unreachable, a line each.
pub fn reasons(proving: &Proving) -> String {
    let why_not = proving.why_not.as_ref().expect("the goal should be unreachable");
    let sentences = why_not.groups.iter().flat_map(|group| &group.sentences);
    [&why_not.summary].into_iter().chain(sentences).map(|it| it.as_str()).collect::<Vec<_>>().join("\n")
}

/// Runs the work with the stack that the command line and the wasm build give the core.
pub fn on_large_stack<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    std::thread::Builder::new().stack_size(8 << 20).spawn(work).unwrap().join().unwrap()
}

pub fn problems(text: &str) -> Vec<Problem> {
    let refusal = report::inspect(text, &Options::default(), &mut Unwatched).err();
    let refusal = refusal.or_else(|| report::run(text, &Options::default(), &mut Unwatched).err());
    refusal.unwrap_or_else(|| panic!("it should be bad input:\n{text}")).problems
}

/// `line:column: message (hint)`
pub fn said(Problem { place, message, hint, .. }: &Problem) -> String {
    format!("{}:{}: {} ({})", place.line, place.column, message.as_str(), hint.as_deref().unwrap_or_default())
}

pub fn first_problem(text: &str) -> String {
    said(&problems(text)[0])
}
