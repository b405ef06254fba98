//! Messages are data: a front end needs no word of them to tell what they are.

use litflow_core::report::{self, types::Options};
use program::diagnostic::ProblemCode;
use program::limits::Unwatched;
use program::prose::{Part, Sentence, with_parts};
use serde_json::Value;

use crate::support::{check, files_in, problems, prove, repository, verify};

/// The text of each part of plain words, anywhere in the JSON.
fn plain_words<'j>(json: &'j Value, found: &mut Vec<&'j str>) {
    match json {
        Value::Object(part) if part.get("kind").is_some_and(|kind| kind == "words") => {
            found.extend(part["text"].as_str())
        }
        Value::Object(fields) => fields.values().for_each(|field| plain_words(field, found)),
        Value::Array(items) => items.iter().for_each(|item| plain_words(item, found)),
        _ => {}
    }
}

#[test]
fn no_code_event_or_line_passes_for_plain_words() {
    let mut texts = files_in("tests/paper", "litflow");
    texts.extend(files_in("tests/cases/outlines/fails-parallel", "litflow"));
    texts.extend(files_in("tests/cases/outlines/missing-flow", "litflow"));
    for folder in std::fs::read_dir(repository().join("examples")).unwrap() {
        for file in std::fs::read_dir(folder.unwrap().path()).into_iter().flatten() {
            let path = file.unwrap().path();
            texts.push((path.clone(), std::fs::read_to_string(path).unwrap()));
        }
    }
    let mut count = 0;
    for (path, text) in texts {
        let options = Options { quick: Some(true), ..Options::default() };
        let Ok(overview) = report::overview(&text, &options, &mut Unwatched) else { continue };
        let json = with_parts(|| serde_json::to_value(&overview).unwrap());
        let mut found = Vec::new();
        plain_words(&json, &mut found);
        count += found.len();
        for words in found {
            let cites = words.split("line ").skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
            let has_notation = ["`", "->>", "-{", "ff_", "rd_", "bar(", "/\\"].iter().any(|sign| words.contains(sign));
            assert!(!cites && !has_notation, "{path:?}: {words}");
        }
    }
    assert!(count > 1000);
}

#[test]
fn the_json_has_strings_unless_parts_are_asked_for() {
    let verifying = verify("thread 1 { a := load x } forall (a = 0)");
    let expected = "Right: under the paper's model, every execution ends with a=0.";
    assert_eq!(serde_json::to_value(&verifying).unwrap()["verdict"], expected);
    let parts = with_parts(|| serde_json::to_value(&verifying).unwrap())["verdict"].clone();
    assert_eq!(parts[0], serde_json::json!({ "kind": "heading", "text": "Right: " }));
    assert_eq!(parts[2], serde_json::json!({ "kind": "term", "text": "a=0" }));
    assert_eq!(serde_json::to_value(&verifying).unwrap()["verdict"], expected);
}

#[test]
fn a_problem_has_the_code_of_its_kind() {
    let rows = [
        ("thread 1 { a := }", ProblemCode::Syntax),
        ("thread 1 { a := 1 } exists (b = 1)", ProblemCode::UnknownName),
        ("thread 1 { skip } thread 1 { skip }", ProblemCode::Duplicate),
        ("thread 1 { a := load.acq x }", ProblemCode::NotInModel),
        ("AArch64 T\n{}\nP0;\nLDR Q0,[X1];\n", ProblemCode::VectorRegister),
        ("AArch64 T\n{}\nP0;\nSVC #0;\n", ProblemCode::Unsupported),
    ];
    for (text, code) in rows {
        assert_eq!(problems(text)[0].code, code, "{text}");
    }
    assert_eq!(check("thread 1 { [ ini ] store x 1 [ ini ] }").problems[0].code, ProblemCode::MissingPart);
}

/// As a lesson shows it.
fn without_spoilers(sentence: &Sentence) -> String {
    fn text(parts: &[Part]) -> String {
        let of_part = |part: &Part| match part {
            Part::Spoiler { instead, .. } => text(instead),
            Part::Words { text } | Part::Code { text } | Part::Term { text } | Part::Place { text, .. } => {
                text.to_string()
            }
            Part::Heading { .. } | Part::Judgement { .. } => String::new(),
        };
        parts.iter().map(of_part).collect()
    }
    text(&sentence.parts())
}

#[test]
fn what_gives_a_lesson_away_is_marked() {
    let lacking = |assertion| check(&format!("thread 1 {{ [ ini ] store x 1 [ ? ] dmb [ {assertion} ] }}")).problems;
    let event = &lacking("ini ->> ff_1(x,1)")[0];
    assert_eq!(without_spoilers(&event.message), "this assertion lacks an event");
    assert_eq!(without_spoilers(event.hint.as_ref().unwrap()), "");
    let flow = &lacking("ini ->> ff_1(x,1), ini ->> fnc_1")[0];
    assert_eq!(without_spoilers(&flow.message), "something more must come before fnc_1");

    let buffering = "thread 1 { store x 1; a := load y } thread 2 { store y 1; b := load x } exists (a=0 /\\ b=0)";
    let verdict = prove(buffering).verdict;
    assert!(verdict.contains("takes effect before"));
    assert!(without_spoilers(&verdict).ends_with("with a=0 /\\ b=0."));
}
