//! `.litmus` tests held against herd7's answers: the cases in `tests/litmus`, and a corpus if there is one.

use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use litflow_core::report::types::{Engine, Options};
use litflow_core::report::{check, prove, run};
use program::limits::Unwatched;

use crate::support::{files_in, repository, states};

/// The sorted states and the observation.
type Answer = (Vec<String>, String);

struct Case {
    path: PathBuf,
    expected: Answer,
}

fn read(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))).into_owned()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display())).map(|it| it.unwrap().path())
}

fn sorted(lines: impl Iterator<Item = impl Into<String>>) -> Vec<String> {
    let mut lines: Vec<String> = lines.map(Into::into).collect();
    lines.sort();
    lines
}

/// The same outline, with the claim that it can end in exactly this state.
fn claiming(outline: &str, state: &str) -> String {
    let start = ["\nexists", "\n~exists", "\nforall"].iter().find_map(|word| outline.rfind(word)).unwrap();
    let equation = |(name, value): (&str, &str)| match value.parse::<i128>() {
        Ok(number) => format!(" /\\ {name} = {}", number as i64),
        Err(_) => format!(" /\\ {name} = &{value}"),
    };
    let equations: String = state.split(';').filter_map(|pair| pair.split_once('=')).map(equation).collect();
    format!("{}\nexists true{equations}", &outline[..start])
}

/// Both engines give the expected answer, and each state has a proof that the checker accepts from its printed text.
fn examine(Case { path, expected }: &Case) -> Result<(), String> {
    let text = read(path);
    for engine in [Engine::Calculus, Engine::Operational] {
        let options = Options { engine: Some(engine), ..Options::default() };
        let found = run(&text, &options, &mut Unwatched).map_err(|bad| bad.problems[0].message.clone())?;
        let answer = (sorted(found.states.into_iter().map(|state| state.line)), found.observation);
        if answer != *expected {
            return Err(format!("{engine:?} gives {answer:?}, and herd7 {expected:?}"));
        }
    }
    for state in &expected.0 {
        let options = Options { outcome: Some(state.clone()), ..Options::default() };
        let proving = prove(&text, &options, &mut Unwatched).map_err(|bad| bad.problems[0].message.clone())?;
        let outline = proving.outline.ok_or_else(|| format!("no proof of {state}: {}", proving.verdict.as_str()))?;
        let checking = check(&claiming(&outline, state), &Options::default(), &mut Unwatched).map_err(|bad| {
            format!("the outline of {state} is bad input: {}\n{outline}", bad.problems[0].message.as_str())
        })?;
        if checking.valid != Some(true) || checking.assertions == 0 {
            return Err(format!("the outline of {state} is not accepted: {}\n{outline}", checking.verdict.as_str()));
        }
    }
    Ok(())
}

fn examine_all(cases: &[Case]) {
    let workers = thread::available_parallelism().map_or(1, usize::from);
    let share = |worker: usize| -> Vec<String> {
        let failure = |case: &Case| examine(case).err().map(|why| format!("{}: {why}", case.path.display()));
        cases.iter().skip(worker).step_by(workers).filter_map(failure).collect()
    };
    let failures: Vec<String> = thread::scope(|scope| {
        let running: Vec<_> = (0..workers).map(|worker| scope.spawn(move || share(worker))).collect();
        running.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    assert!(!cases.is_empty(), "no tests were found");
    let first = &failures[..failures.len().min(10)];
    assert!(failures.is_empty(), "{} of {} tests fail:\n{}", failures.len(), cases.len(), first.join("\n"));
    let states: usize = cases.iter().map(|case| case.expected.0.len()).sum();
    println!("{} tests agree with herd7, and their {states} states have checked proofs", cases.len());
}

/// `NAME.expected` has herd7's states and then its observation.
#[test]
fn the_cases_agree_with_herd7() {
    let files = ["aarch64", "riscv", "x86"].map(|folder| files_in(&format!("tests/litmus/{folder}"), "litmus"));
    let case = |(path, _): (PathBuf, String)| {
        let expected = read(&path.with_extension("expected"));
        let mut lines = expected.lines();
        let observation = lines.next_back().unwrap().to_owned();
        Case { expected: (sorted(lines), observation), path }
    };

    examine_all(&files.into_iter().flatten().map(case).collect::<Vec<_>>());
}

/// The folder that the LITFLOW_CORPUS setting names, or `../shared/corpus` if that exists.
fn corpus() -> Option<PathBuf> {
    let default = || Some(repository().join("../shared/corpus")).filter(|folder| folder.is_dir());
    let folder = env::var_os("LITFLOW_CORPUS").map(|named| repository().join(named)).or_else(default);
    if folder.is_none() {
        eprintln!("skipped: LITFLOW_CORPUS names no folder of tests");
    }
    folder
}

/// An `expected.log` is herd7's output, with a line `File PATH` before each test.
fn logged_cases(folder: &Path) -> Vec<Case> {
    let log = format!("\n{}", read(&folder.join("expected.log")));
    let case = |entry: &str| {
        let mut lines = entry.lines();
        let path = folder.join(lines.next()?);
        let count = lines.find_map(|line| line.strip_prefix("States "))?.parse().ok()?;
        let states = sorted(lines.by_ref().take(count));
        let observation = lines.find(|line| line.starts_with("Observation "))?.split(' ').nth(2)?;
        Some(Case { path, expected: (states, observation.to_owned()) })
    };
    log.split("\nFile ").skip(1).map(|entry| case(entry).unwrap_or_else(|| panic!("cannot read {entry}"))).collect()
}

#[test]
fn the_corpus_agrees_with_herd7() {
    let Some(corpus) = corpus() else { return };
    let logged = entries(&corpus).filter(|folder| folder.join("expected.log").exists());
    examine_all(&logged.flat_map(|folder| logged_cases(&folder)).collect::<Vec<_>>());
}

/// A test in which each location has one size runs, and both engines agree on it.
#[test]
fn the_corpus_has_its_mixed_size_tests_refused() {
    let Some(folder) = corpus().map(|corpus| corpus.join("unsupported")).filter(|it| it.is_dir()) else { return };
    let mut refused = 0;
    for path in entries(&folder) {
        match run(&read(&path), &Options::default(), &mut Unwatched) {
            Ok(_) => drop(states(&read(&path))),
            Err(bad) => {
                assert!(bad.problems[0].message.contains("mixed-size"), "{}: {bad:?}", path.display());
                refused += 1;
            }
        }
    }
    assert!(refused > 0);
}
