//! The files in `tests/cases`, whose answers come from a brute-force run of the paper's operational rules.

use litflow_core::report::types::Stage;

use crate::support::{check, complaints, files_in, prove_state, states};

fn programs() -> impl Iterator<Item = (std::path::PathBuf, String, Vec<String>)> {
    let files = ["paper", "errata", "programs"]
        .into_iter()
        .flat_map(|folder| files_in(&format!("tests/cases/{folder}"), "litflow"));
    files.map(|(path, text)| {
        let expected = std::fs::read_to_string(path.with_extension("states")).unwrap();
        (path, text, expected.lines().map(String::from).collect())
    })
}

#[test]
fn both_engines_give_the_recorded_states() {
    for (path, text, expected) in programs() {
        assert_eq!(states(&text), expected, "{path:?}");
    }
}

#[test]
fn every_recorded_state_has_an_outline_that_checks() {
    for (path, text, expected) in programs() {
        let unclaimed: String =
            text.lines().filter(|line| !line.starts_with("exists")).map(|line| format!("{line}\n")).collect();
        for state in expected {
            let outline =
                prove_state(&unclaimed, &state).outline.unwrap_or_else(|| panic!("{path:?}: no proof of {state}"));
            let claim = state.trim_end_matches(';').replace(';', " /\\");
            let checking = check(&format!("{outline}\nexists ({claim})"));
            assert_eq!(checking.state, Some(state), "{}\n{outline}", complaints(&checking));
        }
    }
}

#[test]
fn valid_outlines_pass() {
    for (path, text) in files_in("tests/cases/outlines/valid", "litflow") {
        let checking = check(&text);
        assert_eq!(checking.valid, Some(true), "{path:?}: {}", complaints(&checking));
    }
}

#[test]
fn outlines_that_fail_parallel_say_why() {
    for (path, text) in files_in("tests/cases/outlines/fails-parallel", "litflow") {
        let checking = check(&text);
        let said = complaints(&checking);
        assert_eq!(checking.failed_at, Some(Stage::Parallel), "{path:?}: {said}");
        assert!(["cycle", "restriction", "no partner"].iter().any(|reason| said.contains(reason)), "{path:?}: {said}");
    }
}

#[test]
fn a_missing_flow_is_named_and_its_fix_mends_the_assertion() {
    for (path, text) in files_in("tests/cases/outlines/missing-flow", "litflow") {
        let checking = check(&text);
        assert_eq!(checking.failed_at, Some(Stage::Local), "{path:?}");
        let [problem] = &checking.problems[..] else { panic!("{path:?}: {}", complaints(&checking)) };
        assert!(problem.message.contains("missing the flow"), "{path:?}: {}", problem.message.as_str());
        assert_eq!(problem.fixes.len(), 2);
        for fix in &problem.fixes {
            let mut mended = text.clone();
            mended.replace_range(fix.place.span.start..fix.place.span.end, &fix.replacement);
            assert_ne!(check(&mended).failed_at, Some(Stage::Local), "{mended}");
        }
    }
}
