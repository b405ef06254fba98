//! The kernel against the checker that is extracted from Rocq. `npm test -- rocq` builds that checker, names it in the
//! setting `LITFLOW_CHECKER`, and runs these tests.

mod judging;
mod making;
#[expect(dead_code)]
#[path = "../core/support.rs"]
mod support;

use std::collections::BTreeMap;
use std::process::Command;

use fastrand::Rng;
use litflow_core::report::types::{Options, Reachability};
use litflow_core::report::{self, Certificate};
use program::language::Model;
use program::limits::{Meter, Unwatched};
use samples::random;
use search::Finding;

use judging::Answer;
use support::{files_in, repository, tries};

/// What the examples and the random programs lack: initial values, a load that is thrown away, an `assert`, a filter,
/// and threads whose numbers are far from their indices.
const ODDITIES: &str = "name oddities
init { x = 3; y = -4; 7:a = 2 }
thread 7 {
  _ := load y
  store x a * 5
  dmb
  b := load y
  assert b != 1
}
thread 9 {
  c := load x
  store y 1
  store y 20 / c
}
filter (b != 6)
exists (c = 10 /\\ y = 2)
";

/// Only the flow between the two bars of `a` rules out that both threads read 1.
const OVERWRITTEN: &str = "name overwritten
thread 1 { a := load x; seen := a; a := 1; store y a }
thread 2 { b := load y; dmb; store x 1 }
exists (seen = 1 /\\ b = 1)
";

/// Certificates, each with the kernel's answer.
#[derive(Default)]
struct Comparison(Vec<(String, Answer)>);

impl Comparison {
    fn add(&mut self, certificate: &Certificate) {
        self.0.push((certificate.text().unwrap(), judging::answer(certificate)));
    }

    /// The prover's certificates for some of the program's states, as many that are guessed, and a mutant of each.
    fn add_program(&mut self, text: &str, states: usize, rng: &mut Rng) {
        let loaded = report::load(text, &Options { unroll: Some(2), ..Options::default() }).unwrap();
        let program = &loaded.program;
        let reachable = search::outcomes(program, &mut Meter::new(&mut Unwatched)).unwrap().states;
        let mut writes = Vec::new();
        for _ in 0..states {
            let mut certificates = vec![making::guessed(program, &mut writes, rng)];
            if let Some(state) = rng.choice(&reachable) {
                let goal = program.goal_state(state);
                let found = search::prove(program, &goal, &mut Meter::new(&mut Unwatched));
                let Ok(Finding::Proved(proof)) = found else { panic!("no proof of {state:?} in\n{text}") };
                let proved = Certificate::blank(program, goal).filled_from(&proof);
                assert_eq!(judging::answer(&proved), Answer::Valid, "{text}");
                certificates.push(proved);
            }
            for certificate in certificates {
                self.add(&certificate);
                self.add(&making::mutated(certificate, &writes, rng));
            }
        }
    }

    /// Requires the same answers of the extracted checker. Gives the number of different certificates with each answer.
    fn finish(mut self, subject: &str) -> BTreeMap<Answer, usize> {
        self.0.sort();
        self.0.dedup();
        let input = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&input, self.0.iter().map(|(text, _)| text.as_str()).collect::<String>()).unwrap();
        let checker = std::env::var_os("LITFLOW_CHECKER").expect("LITFLOW_CHECKER should name the extracted checker");
        let output = Command::new(checker).stdin(input.reopen().unwrap()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let printed = String::from_utf8(output.stdout).unwrap();
        assert_eq!(printed.lines().count(), self.0.len());

        let mut counts = BTreeMap::new();
        for ((text, answer), theirs) in self.0.iter().zip(printed.lines()) {
            let ours = if *answer == Answer::Valid { "valid" } else { "invalid" };
            assert_eq!(theirs, ours, "the kernel says {answer:?} of\n{text}");
            *counts.entry(*answer).or_default() += 1;
        }
        println!("The checkers agree on {} certificates of {subject}: {counts:?}", self.0.len());
        counts
    }
}

fn paper_examples() -> Vec<String> {
    let mut paths = Vec::new();
    for folder in std::fs::read_dir(repository().join("examples")).unwrap() {
        paths.extend(std::fs::read_dir(folder.unwrap().path()).unwrap().map(|entry| entry.unwrap().path()));
    }
    paths.retain(|path| path.extension().is_some_and(|it| it == "litflow"));
    paths.sort();
    let mut texts: Vec<String> = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    texts.extend(files_in("tests/paper", "litflow").into_iter().map(|(_, text)| text));
    texts.retain(|text| report::load(text, &Options::default()).unwrap().program.model == Model::Paper);
    texts
}

#[test]
#[ignore = "it needs the extracted checker"]
fn the_checkers_agree_on_the_examples() {
    let (mut comparison, mut rng) = (Comparison::default(), Rng::with_seed(1));
    let examples = paper_examples();
    assert!(examples.len() >= 30);
    for text in examples.iter().map(String::as_str).chain([ODDITIES, OVERWRITTEN]) {
        let options = Options { certificate: Some(true), ..Options::default() };
        let proving = report::prove(text, &options, &mut Unwatched).unwrap();
        assert_eq!(proving.certificate.is_some(), proving.reachability == Reachability::Reachable, "{text}");
        comparison.0.extend(proving.certificate.map(|printed| (printed, Answer::Valid)));
        comparison.add_program(text, 30, &mut rng);
    }
    let counts = comparison.finish(&format!("{} examples", examples.len()));
    assert!(counts[&Answer::Valid] >= 2 * examples.len());
}

#[test]
#[ignore = "it needs the extracted checker"]
fn the_checkers_agree_on_random_programs() {
    let (mut comparison, mut rng) = (Comparison::default(), Rng::with_seed(2));
    let programs = tries(1_000);
    for seed in 0..programs {
        comparison.add_program(&random::racy_program(seed), 10, &mut rng);
    }
    let counts = comparison.finish(&format!("{programs} random programs"));
    let valid = counts[&Answer::Valid];
    let invalid = counts.values().sum::<usize>() - valid;
    assert!(valid >= 5_000 && invalid >= 5_000, "{valid} are valid and {invalid} invalid");
    for answer in Answer::ALL {
        assert!(counts.get(&answer).is_some_and(|&count| count >= 20), "too few are {answer:?}");
    }
}

#[test]
#[ignore = "it needs the extracted checker"]
fn the_checkers_agree_on_arithmetic() {
    let (mut comparison, mut rng) = (Comparison::default(), Rng::with_seed(3));
    let loaded = report::load("thread 1 { skip }", &Options::default()).unwrap();
    for _ in 0..tries(2_000) {
        comparison.add(&Certificate::blank(&loaded.program, making::equation(&mut rng)));
    }
    let counts = comparison.finish("arithmetic");
    assert!(counts[&Answer::Valid] >= 1_000 && counts[&Answer::MissesGoal] >= 50);
}
