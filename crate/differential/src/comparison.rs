//! Runs each program in every way, and describes the first of each kind of mismatch.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::panic;

use program::Program;
use program::diagnostic::{Diagnostic, Span};
use program::language::{Model, Value};
use program::limits::{Limit, Meter, Unwatched};
use rayon::prelude::*;

use crate::generator::Sample;
use crate::grammar::RULES;
use crate::{gcc, interpreter, reduction};

/// How many programs go into one call of the compiler.
const BATCH: usize = 250;
/// Above the passes of any loop in the grammar.
const LOOP_BOUND: u32 = 8;
const MOST_SEARCH_STEPS: u64 = 300_000;
const MOST_REDUCED: usize = 12;

#[derive(Default)]
pub struct Report {
    pub programs: usize,
    /// How many of them were also flattened, each for two machines.
    pub flattened: usize,
    /// How many of those had a search that ran out of steps, with no wrong value found by then.
    pub undecided: usize,
    pub mismatches: usize,
    /// A reduced program for each kind of mismatch.
    pub examples: Vec<String>,
    /// The places of the rules that no program has used.
    pub unused_rules: BTreeSet<&'static str>,
}

struct Mismatch {
    /// It stays the same while the program is reduced.
    kind: String,
    details: String,
}

const UNDECIDED: &str = "flattened, the search runs out of steps";
const DIFFERS_FROM_GCC: &str = "the abstract machine differs from GCC";

pub fn compare(seeds: Range<u64>) -> Report {
    let unused_rules = RULES.values().flatten().map(|rule| rule.place.as_str()).collect();
    let mut report = Report { unused_rules, ..Report::default() };
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for sample in seeds.map(Sample::new) {
        for rule in sample.root.all().iter().filter_map(|node| node.rule) {
            report.unused_rules.remove(rule.place.as_str());
        }
        groups.entry((sample.is_cpp, sample.char_is_signed)).or_default().push(sample);
    }
    let mut failing: BTreeMap<String, Vec<&Sample>> = BTreeMap::new();
    let batches: Vec<_> = groups.values().flat_map(|group| group.chunks(BATCH)).collect();
    let checks: Vec<_> = batches.par_iter().flat_map_iter(|batch| check_batch(batch)).collect();
    for (sample, check) in batches.into_iter().flatten().zip(checks) {
        report.programs += 1;
        report.flattened += usize::from(sample.is_for_processors);
        match check {
            Ok(()) => {}
            Err(mismatch) if mismatch.kind == UNDECIDED => report.undecided += 1,
            Err(mismatch) => {
                report.mismatches += 1;
                failing.entry(mismatch.kind).or_default().push(sample);
            }
        }
    }
    for (index, (kind, samples)) in failing.iter().enumerate() {
        let smallest = samples.iter().min_by_key(|sample| sample.root.all().len()).unwrap();
        let example = if index < MOST_REDUCED { reduced_example(smallest, kind) } else { String::new() };
        report.examples.push(format!("== {} times, as with SEED={}: {kind}\n{example}", samples.len(), smallest.seed));
    }
    report
}

fn check_batch(batch: &[Sample]) -> Vec<Result<(), Mismatch>> {
    let expected = gcc::checksums(batch);
    batch.iter().zip(expected).map(|(sample, it)| check(sample, Some(it), sample.is_for_processors)).collect()
}

fn reduced_example(sample: &Sample, kind: &str) -> String {
    const CANDIDATES_A_BUILD: usize = 60;
    let needs_gcc = kind == DIFFERS_FROM_GCC;
    let flattens = kind.starts_with("flattened");
    let expected_of = |samples: &[Sample]| match needs_gcc {
        true => gcc::checksums(samples).into_iter().map(Some).collect(),
        false => vec![None; samples.len()],
    };
    let small = reduction::reduced(sample.clone(), |candidates| {
        let expected = candidates.chunks(CANDIDATES_A_BUILD).flat_map(expected_of);
        let mut checks = candidates.iter().zip(expected).map(|(it, expected)| check(it, expected, flattens));
        checks.position(|check| check.is_err_and(|mismatch| mismatch.kind == kind))
    });
    let expected = expected_of(std::slice::from_ref(&small))[0];
    let details = check(&small, expected, flattens).err().map(|mismatch| mismatch.details).unwrap_or_default();
    let sign = if sample.char_is_signed { "signed" } else { "unsigned" };
    format!("// `char` is {sign}. {details}\n{}", text_for_litflow(&small))
}

fn text_for_litflow(sample: &Sample) -> String {
    sample.text("") + "exists (checksum=0)\n"
}

/// With nothing `expected`, it only holds the flattened code against the interpreter.
fn check(sample: &Sample, expected: Option<i64>, flattens: bool) -> Result<(), Mismatch> {
    let text = text_for_litflow(sample);
    let settings = read_c::Settings { defines: Vec::new(), char_is_signed: sample.char_is_signed };
    let unit =
        without_panic("read", || read_c::compile(&text, &settings).map_err(|it| refusal("read", &it[0], &text)))?;
    let value = interpreter::final_value(&unit.module, "checksum").map_err(|(fault, span)| Mismatch {
        kind: format!("the abstract machine has the fault {fault:?}"),
        details: place(span, &text),
    })?;
    if let Some(expected) = expected.filter(|&expected| expected != value) {
        return Err(Mismatch {
            kind: DIFFERS_FROM_GCC.into(),
            details: format!("It has {value}, and GCC {expected}."),
        });
    }
    if !flattens {
        return Ok(());
    }
    for model in if sample.char_is_signed { [Model::Sc, Model::Tso] } else { [Model::Armv8, Model::Riscv] } {
        let checked = without_panic("flattened", || check_flattened(&unit, model, &text, value));
        checked.map_err(|it| Mismatch { details: format!("On {model:?}: {}", it.details), ..it })?;
    }
    Ok(())
}

fn check_flattened(unit: &read_c::Unit, model: Model, text: &str, expected: i64) -> Result<(), Mismatch> {
    let refused = |errors: Vec<Diagnostic>| refusal("flattened", &errors[0], text);
    let file = flatten::flatten(&unit.module, unit.frame.clone(), model, text).map_err(refused)?;
    let program = Program::new(&file, Some(model), Some(LOOP_BOUND)).map_err(refused)?;
    let outcomes = Meter::new(&mut Unwatched).within(MOST_SEARCH_STEPS, |meter| search::outcomes(&program, meter));
    let outcomes = outcomes.map_err(|fault| refused(vec![fault.into()]))?;
    let kind = match outcomes.limit {
        _ if outcomes.fails || outcomes.hangs => "flattened, it fails or hangs".into(),
        _ if outcomes.states.iter().any(|state| *state != [Value::Int(expected)]) => {
            "flattened, it differs from the interpreter".into()
        }
        Some(Limit::Time) => UNDECIDED.into(),
        Some(limit) => format!("flattened, {limit}"),
        None if outcomes.states.is_empty() => "flattened, it has no final state".into(),
        None => return Ok(()),
    };
    Err(Mismatch { kind, details: format!("It has {:?}, and the interpreter {expected}.", outcomes.states) })
}

fn without_panic<T>(stage: &str, run: impl FnOnce() -> Result<T, Mismatch>) -> Result<T, Mismatch> {
    let panicked = |_| Err(Mismatch { kind: format!("{stage}, it panics"), details: String::new() });
    panic::catch_unwind(panic::AssertUnwindSafe(run)).unwrap_or_else(panicked)
}

fn refusal(stage: &str, error: &Diagnostic, text: &str) -> Mismatch {
    let message = error.message.as_str().replace(|c: char| c.is_ascii_digit(), "");
    Mismatch { kind: format!("{stage}, it is refused: {message}"), details: place(error.span, text) }
}

fn place(span: Span, text: &str) -> String {
    format!("At {:?}.", program::prose::abridged(&text[span.start..span.end], 100))
}
