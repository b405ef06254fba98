//! A text that is saved under a model is read under that model.

use litflow_core::reading::with_model;
use litflow_core::report::{self, types::Options};
use program::language::Model;
use program::limits::Unwatched;

use crate::support::{files_in, first_problem};

const LITFLOW: &str = "thread 1 { store model sc; a := load y }\nthread 2 { store y 1; b := load model }\n";
const TEST: &str = "X86 SB\n{}\nP0 | P1 ;\nMOV [x],$1 | MOV [y],$1 ;\nMOV EAX,[y] | MOV EAX,[x] ;\n\
                    exists (0:EAX=0 /\\ 1:EAX=0)\n";
const CODE: &str = "atomic_int x;\nvoid one(void) { x = 1; }\nvoid two(void) { assert(x < 2); }\n";

/// The model, the states and the hash, or nothing for bad input.
fn reading(text: &str, model: Option<Model>) -> Option<String> {
    let run =
        report::run(text, &Options { model: model.map(Into::into), ..Options::default() }, &mut Unwatched).ok()?;
    let states: Vec<&str> = run.states.iter().map(|state| state.line.as_str()).collect();
    Some(format!("{} {states:?} {:?}", run.model, run.hash))
}

#[test]
fn a_text_with_its_model_reads_as_it_does_under_that_option() {
    let mut texts = vec![
        LITFLOW.to_owned(),
        format!("name N // a comment\n{LITFLOW}"),
        format!("{LITFLOW}MODEL Armv8"),
        TEST.to_owned(),
        TEST.replacen('\n', " ", 1),
        TEST.replacen('\n', "\n\"a { in words\"\nCom=Fr Fr\n", 1),
        TEST.lines().map(|line| format!("> {line}\n")).collect(),
        format!("Look:\n```\n{TEST}```\n"),
        CODE.to_owned(),
        format!("```c\n{CODE}```\n"),
    ];
    for folder in ["examples/07-litmus-files", "examples/11-c-and-the-kernel"] {
        texts.extend(files_in(folder, "litmus").into_iter().map(|(_, text)| text));
    }
    for text in texts {
        assert!(reading(&text, None).is_some(), "{text}");
        let mut saved_again = text.clone();
        for model in Model::ALL {
            let expected = reading(&text, Some(model));
            assert_eq!(reading(&with_model(&text, model.into()), None), expected, "{model}\n{text}");
            saved_again = with_model(&saved_again, model.into());
            assert_eq!(reading(&saved_again, None), expected, "{model}\n{saved_again}");
        }
        assert!(saved_again.lines().count() <= text.lines().count() + 1, "{saved_again}");
        assert_eq!(reading(&saved_again, Some(Model::Sc)), reading(&text, Some(Model::Sc)));
    }
}

#[test]
fn the_model_is_written_where_other_tools_pass_over_it() {
    assert_eq!(with_model(TEST, Model::Sc.into()), TEST.replace("{}", "(* litflow: model sc *)\n{}"));
    assert_eq!(with_model(CODE, Model::Riscv.into()), format!("/* litflow: model riscv */\n{CODE}"));
    assert_eq!(with_model(TEST, Model::Tso.into()), TEST);
}

#[test]
fn a_text_with_an_error_keeps_its_model_too() {
    assert_eq!(with_model("name N\nthread 1 { a := }", Model::Tso.into()), "name N\nmodel tso\nthread 1 { a := }");
    assert_eq!(with_model("model sc\nthread 1 { a := }", Model::Tso.into()), "model tso\nthread 1 { a := }");
    assert_eq!(with_model("X86 SB", Model::Sc.into()), "X86 SB\n(* litflow: model sc *)\n");
}

#[test]
fn a_misspelt_model_in_the_comment_is_an_error() {
    for text in [TEST, CODE] {
        let misspelt = with_model(text, Model::Sc.into()).replace("model sc", "model cs");
        assert!(first_problem(&misspelt).contains("this comment names no model"));
    }
}
