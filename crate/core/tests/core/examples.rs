//! The gallery and the lessons.

use litflow_core::link::{self, Shared};
use litflow_core::report::types::{Checking, Reachability};

use crate::support::{check, complaints, files_in, prove, repository, states};

/// Each example, and whether its sentence says that the outcome can happen.
const GALLERY: [(&str, bool); 32] = [
    ("01-paper/01-lb.litflow", true),
    ("01-paper/02-lb-dmbs.litflow", false),
    ("01-paper/03-mp.litflow", true),
    ("01-paper/04-mp-dmb.litflow", false),
    ("01-paper/05-sb.litflow", true),
    ("01-paper/06-rrc.litflow", false),
    ("01-paper/07-wrc.litflow", true),
    ("01-paper/08-iriw.litflow", false),
    ("02-errata/01-sb-dmbs-both-new.litflow", true),
    ("02-errata/02-older-source.litflow", true),
    ("02-errata/03-unordered-source.litflow", false),
    ("02-errata/04-restriction-is-no-flow.litflow", true),
    ("02-errata/05-equal-tests.litflow", false),
    ("03-classic-shapes/01-sb-dmbs.litflow", false),
    ("03-classic-shapes/02-two-plus-two-writes.litflow", true),
    ("03-classic-shapes/03-two-plus-two-writes-dmbs.litflow", false),
    ("03-classic-shapes/04-wrc-data.litflow", false),
    ("04-dependencies/01-lb-data-po.litflow", true),
    ("04-dependencies/02-thin-air.litflow", false),
    ("04-dependencies/03-lb-ctrls.litflow", false),
    ("05-loops-and-locks/01-spin-loop.litflow", true),
    ("05-loops-and-locks/02-peterson.litflow", true),
    ("05-loops-and-locks/03-peterson-dmbs.litflow", false),
    ("06-machines/01-mp-dmb-ctrl.litflow", true),
    ("06-machines/02-mp-dmb-addr.litflow", false),
    ("06-machines/03-ppoca.litflow", true),
    ("06-machines/04-release-acquire.litflow", false),
    ("06-machines/05-spinlock.litflow", false),
    ("07-litmus-files/01-aarch64.litmus", false),
    ("07-litmus-files/02-riscv.litmus", true),
    ("07-litmus-files/03-x86.litmus", true),
    ("07-litmus-files/04-x86-64.litmus", false),
];

/// Long links break in mail and chat programs.
const LONGEST_LINK: usize = 2_000;

fn names_in(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(repository().join(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn gallery() -> impl Iterator<Item = (&'static str, String, bool)> {
    let text = |name| std::fs::read_to_string(repository().join("examples").join(name)).unwrap();
    GALLERY.into_iter().map(move |(name, is_reachable)| (name, text(name), is_reachable))
}

#[test]
fn every_example_is_listed() {
    let groups = names_in("examples").into_iter().filter(|name| name.starts_with(|it: char| it.is_ascii_digit()));
    let files = groups
        .flat_map(|group| names_in(&format!("examples/{group}")).into_iter().map(move |it| format!("{group}/{it}")));
    assert_eq!(files.collect::<Vec<_>>(), GALLERY.map(|entry| entry.0));
}

#[test]
fn every_example_has_the_verdict_that_its_sentence_tells() {
    for (name, text, is_reachable) in gallery() {
        let sentence = match name.ends_with(".litmus") {
            true => text.split('"').nth(1),
            false => text.lines().next().and_then(|line| line.strip_prefix("// ")),
        };
        let sentence = sentence.filter(|it| it.ends_with('.')).unwrap_or_else(|| panic!("{name} has no sentence"));
        assert!(sentence.contains(if is_reachable { " can " } else { " cannot " }), "{name}: {sentence}");
        assert!(states(&text).len() > usize::from(is_reachable), "{name}");
        let expected = if is_reachable { Reachability::Reachable } else { Reachability::Unreachable };
        assert_eq!(prove(&text).reachability, expected, "{name}");
    }
}

#[test]
fn every_proof_checks_and_fits_in_a_link() {
    for (name, text, _) in gallery() {
        let outline = prove(&text).outline;
        if let Some(outline) = &outline {
            let checking = check(outline);
            assert_eq!(checking.valid, Some(true), "{name}: {}", complaints(&checking));
        }
        let fragment = link::encode(&Shared { text: outline.unwrap_or(text), ..Shared::default() });
        let link = format!("https://example.org/litflow/index.html#{fragment}");
        assert!(link.len() < LONGEST_LINK, "{name}: {}", link.len());
    }
}

fn solves(attempt: &Checking, solution: &Checking) -> bool {
    attempt.valid == Some(true) && attempt.holes.is_empty() && attempt.assertions >= solution.assertions
}

/// In the lessons, each assertion and each comment has a line to itself.
fn program_and_claim(text: &str) -> Vec<&str> {
    text.lines().map(str::trim).filter(|line| !line.starts_with(['[', '/'])).collect()
}

#[test]
fn every_lesson_starts_unsolved_and_its_solution_solves_it() {
    let files = files_in("examples/lessons", "litflow");
    assert_eq!(files.len(), 16);
    for pair in files.chunks(2) {
        let [(path, exercise), (solution_path, solution)] = pair else { unreachable!() };
        assert_eq!(*solution_path, path.with_extension("solution.litflow"));
        assert!(exercise.lines().take_while(|line| line.starts_with("// ")).count() > 1, "{path:?} has no task");
        assert_eq!(program_and_claim(exercise), program_and_claim(solution), "{path:?}");
        let solved = check(solution);
        assert!(solves(&solved, &solved), "{path:?}: {}", complaints(&solved));
        assert!(!solves(&check(exercise), &solved), "{path:?}");
        assert!(!solves(&check(&program_and_claim(exercise).join("\n")), &solved), "{path:?} needs no assertion");
    }
}
