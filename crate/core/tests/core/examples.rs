//! The gallery.

use std::collections::BTreeSet;

use litflow_core::link::{self, Shared};
use litflow_core::report;
use litflow_core::report::types::{Defect, Engine, Options, Reachability, Run};
use program::language::Model;
use program::limits::Unwatched;
use program::syntax::ast::Quantifier;

use crate::support::{check, complaints, prove, repository, run_with, states, verify};

/// Each small example, and whether its goal is reachable.
const SHAPES: [(&str, bool); 36] = [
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
    ("11-c-and-the-kernel/01-message-passing.litmus", true),
    ("11-c-and-the-kernel/02-store-buffering.litmus", true),
    ("11-c-and-the-kernel/03-double-checked.litmus", true),
    ("11-c-and-the-kernel/04-kernel-pointer.litmus", false),
];

/// Each algorithm's folder, its right version, the version with a mistake, and how the mistake shows.
const ALGORITHMS: [(&str, &str, &str, Defect); 12] = [
    ("08-real-locks", "01-ttas", "02-ttas-early-acquire", Defect::Claim),
    ("08-real-locks", "03-ticket", "04-ticket-no-release", Defect::Assertion),
    ("08-real-locks", "05-mcs", "06-mcs-early-link", Defect::Hang),
    ("08-real-locks", "07-clh", "08-clh-keeps-its-node", Defect::Hang),
    ("08-real-locks", "09-peterson", "10-peterson-weak-acquire", Defect::Claim),
    ("08-real-locks", "11-seqlock", "12-seqlock-no-fence", Defect::Claim),
    ("09-waiting-for-others", "01-barrier", "02-barrier-late-reset", Defect::Hang),
    ("09-waiting-for-others", "03-double-checked", "04-double-checked-no-acquire", Defect::Assertion),
    ("09-waiting-for-others", "05-wake-up", "06-wake-up-lost", Defect::Hang),
    ("10-lock-free-structures", "01-ring-buffer", "02-ring-buffer-early-free", Defect::Claim),
    ("10-lock-free-structures", "03-treiber", "04-treiber-no-release", Defect::Claim),
    ("10-lock-free-structures", "05-chase-lev", "06-chase-lev-no-fence", Defect::Claim),
];

/// How each of those mistakes shows in the algorithm's twin in C or C++, which has the same name.
const TWINS: [(&str, Defect); 12] = [
    ("cpp", Defect::Race),
    ("c", Defect::Race),
    ("cpp", Defect::Hang),
    ("cpp", Defect::Hang),
    ("cpp", Defect::Race),
    ("cpp", Defect::Assertion),
    ("c", Defect::Hang),
    ("cpp", Defect::Race),
    ("c", Defect::Hang),
    ("cpp", Defect::Race),
    ("cpp", Defect::Race),
    ("cpp", Defect::Assertion),
];

/// The annotations that a right version does not need as it stands. Its comments say why they stay.
const SPARE: [&str; 7] = [
    "05-mcs: .acq in behind := load.acq next[me];",
    "05-mcs: .acq in behind := load.acq next[me];",
    "07-clh: .acq in ahead := swap.acq.rel tail node;",
    "09-peterson: .rel in store.rel want[me] 1;",
    "09-peterson: .acq in whose := load.acq turn;",
    "01-ring-buffer: .acq in full: freed := load.acq tail;",
    "05-chase-lev: .rel in found := cas.rel top t, t + 1;",
];

/// The same for the orders of the twins, by line.
const SPARE_IN_TWINS: [&str; 1] = ["23-chase-lev.cpp:20"];

/// Long links break in mail and chat programs.
const LONGEST_LINK: usize = 2_000;

fn names_in(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(repository().join(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn example(name: &str) -> String {
    std::fs::read_to_string(repository().join("examples").join(name)).unwrap()
}

/// The name of each version of each algorithm, and its defect.
fn algorithms() -> impl Iterator<Item = (String, Option<Defect>)> {
    ALGORITHMS.into_iter().flat_map(|(folder, right, mistake, defect)| {
        [(right, None), (mistake, Some(defect))].map(|(stem, defect)| (format!("{folder}/{stem}.litflow"), defect))
    })
}

/// The name of each version of each twin, and its defect.
fn twins() -> impl Iterator<Item = (String, Option<Defect>)> {
    let versions = ALGORITHMS.into_iter().zip(TWINS).flat_map(|((_, right, mistake, _), (extension, defect))| {
        [(right, None), (mistake, Some(defect))].map(|(stem, defect)| (format!("{}.{extension}", &stem[3..]), defect))
    });
    versions.zip(1..).map(|((name, defect), number)| (format!("12-algorithms-in-c-and-c++/{number:02}-{name}"), defect))
}

fn gallery() -> impl Iterator<Item = String> {
    SHAPES.into_iter().map(|(name, _)| name.to_owned()).chain(algorithms().map(|(name, _)| name))
}

/// The ways in which the program goes wrong, from a complete answer.
fn defects(run: &Run) -> Vec<Defect> {
    assert_eq!(run.limit, None, "{}", run.name);
    let found = [
        (Defect::Claim, !run.claim_holds.unwrap()),
        (Defect::Assertion, run.assertion_fails.unwrap()),
        (Defect::Hang, run.may_hang.unwrap()),
    ];
    found.into_iter().filter_map(|(defect, is_found)| is_found.then_some(defect)).collect()
}

#[test]
fn every_example_is_listed() {
    let groups = names_in("examples").into_iter().filter(|name| name.starts_with(|it: char| it.is_ascii_digit()));
    let files = groups
        .flat_map(|group| names_in(&format!("examples/{group}")).into_iter().map(move |it| format!("{group}/{it}")));
    assert_eq!(files.collect::<BTreeSet<_>>(), gallery().chain(twins().map(|(name, _)| name)).collect());
}

#[test]
fn every_shape_has_its_verdict() {
    for (name, is_reachable) in SHAPES {
        let text = example(name);
        let expected = if is_reachable { Reachability::Reachable } else { Reachability::Unreachable };
        assert!(states(&text).len() > usize::from(is_reachable), "{name}");
        assert_eq!(prove(&text).reachability, expected, "{name}");
    }
}

#[test]
fn every_algorithm_is_verified_and_every_mistake_shows_in_just_one_way() {
    for (name, defect) in algorithms() {
        let text = example(&name);
        let (run, verifying) = (run_with(&text, Engine::Calculus), verify(&text));
        assert_eq!((verifying.verified, verifying.defect), (Some(defect.is_none()), defect), "{name}");
        assert_eq!(defects(&run), Vec::from_iter(defect), "{name}");
        assert!(!run.states.is_empty() && run.warnings.is_empty(), "{name}");
        assert_eq!(text.matches("// Mistake: ").count(), usize::from(defect.is_some()), "{name}");
    }
}

#[test]
fn every_twin_is_right_in_the_language_or_has_the_defect_that_its_sentence_names() {
    for (name, defect) in twins() {
        let text = example(&name);
        let verifying = verify(&text);
        assert_eq!((verifying.verified, verifying.defect), (Some(defect.is_none()), defect), "{name}");
        assert!(name.ends_with(&format!("-{}", verifying.name)), "{name} is called {}", verifying.name);
        assert_eq!(text.matches("// Mistake: ").count(), usize::from(defect.is_some()), "{name}");
        let heading = text.lines().next().unwrap();
        let words = [(Defect::Race, "has a race"), (Defect::Hang, "can hang"), (Defect::Assertion, "assertion fails")];
        assert_eq!(words.iter().find(|(_, words)| heading.contains(words)).map(|told| told.0), defect, "{name}");
    }
}

#[test]
fn every_order_of_a_right_twin_is_needed_or_known_to_be_spare() {
    let mut spare = Vec::new();
    for (name, _) in twins().filter(|(_, defect)| defect.is_none()) {
        let text = example(&name);
        for order in ["memory_order_acquire", "memory_order_release", "memory_order_acq_rel", "memory_order_seq_cst"] {
            for (at, _) in text.match_indices(order) {
                let weaker = format!("{}memory_order_relaxed{}", &text[..at], &text[at + order.len()..]);
                if verify(&weaker).verified != Some(false) {
                    spare.push(format!("{}:{}", name.split_once('/').unwrap().1, text[..at].lines().count()));
                }
            }
        }
    }
    assert_eq!(spare, SPARE_IN_TWINS);
}

#[test]
fn every_annotation_and_fence_is_needed_or_known_to_be_spare() {
    let mut spare = Vec::new();
    for (folder, right, ..) in ALGORITHMS {
        let text = example(&format!("{folder}/{right}.litflow"));
        let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.starts_with("//")).collect();
        for (index, line) in lines.iter().enumerate() {
            let is_in_line = |word: &&str| [" ", ";", ".rel"].iter().any(|end| line.contains(&format!("{word}{end}")));
            for word in [".acqpc", ".acq", ".rel", "dmb.ld", "dmb.st", "dmb"].into_iter().filter(is_in_line) {
                let weaker = line.replace(word, if word.starts_with('.') { "" } else { "skip" });
                let text = [&lines[..index], &[&weaker], &lines[index + 1..]].concat().join("\n");
                if defects(&run_with(&text, Engine::Calculus)).is_empty() {
                    spare.push(format!("{right}: {word} in {line}"));
                }
            }
        }
    }
    assert_eq!(spare, SPARE);
}

/// What the gallery says of an example: each model that it names, with whether the thing can happen there.
fn told(name: &str, text: &str) -> Vec<(Model, bool)> {
    const NAMES: [(&str, Model); 6] = [
        ("the paper's model", Model::Paper),
        (" SC", Model::Sc),
        ("x86", Model::Tso),
        ("ARMv8", Model::Armv8),
        ("AArch64", Model::Armv8),
        ("RISC-V", Model::Riscv),
    ];
    let heading = match name.ends_with(".litmus") {
        true => text.split('"').nth(1),
        false => text.lines().next().and_then(|line| line.strip_prefix("// ")),
    };
    let heading = heading.and_then(|it| it.strip_suffix('.')).unwrap_or_else(|| panic!("{name} has no sentence"));
    let mut told = Vec::new();
    for sentence in heading.split(". ") {
        let Some(verb) = sentence.split(' ').find(|word| ["can", "cannot"].contains(word)) else { continue };
        let named: Vec<_> = NAMES.into_iter().filter(|(word, _)| sentence.contains(word)).collect();
        assert!(!named.is_empty(), "{name} names no model in: {sentence}");
        told.extend(named.into_iter().map(|(_, model)| (model, verb == "can")));
    }
    told
}

#[test]
fn every_sentence_is_true_of_the_models_that_it_names_and_names_each_machine_that_disagrees() {
    for name in gallery() {
        let text = example(&name);
        let under = |model: Option<Model>| {
            report::run(&text, &Options { model: model.map(Into::into), ..Options::default() }, &mut Unwatched).unwrap()
        };
        let happens = |run: Run| match run.quantifier {
            Some(Quantifier::Exists) => run.claim_holds.unwrap(),
            _ => !defects(&run).is_empty(),
        };
        let (told, own) = (told(&name, &text), under(None));
        let (own_model, happens_there) = (own.model.of_calculus().unwrap(), happens(own));
        assert!(told.contains(&(own_model, happens_there)), "{name} under {own_model}");
        for &(model, can) in &told {
            assert_eq!(happens(under(Some(model))), can, "{name} under {model}");
        }
        // A .litmus file is code for one machine.
        if name.ends_with(".litflow") {
            for machine in [Model::Tso, Model::Armv8, Model::Riscv] {
                let can = happens(under(Some(machine)));
                assert!(can == happens_there || told.contains(&(machine, can)), "{name} under {machine}");
            }
        }
    }
}

#[test]
fn every_proof_checks_and_fits_in_a_link() {
    for name in gallery() {
        let text = example(&name);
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
