//! The reader of C and C++, and all that follows from a text that it accepts.
#![no_main]

use litflow_core::reading::parse;
use litflow_core::report::{self, types::Options};
use program::diagnostic::ProblemCode;
use program::language::Model;
use program::syntax::ast::Language;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if !parse(text).is_ok_and(|file| file.language == Language::C) {
        return;
    }
    litflow_fuzz::exercise(text);
    litflow_fuzz::show(text);
    // The kernel accepts whatever the explorer finds.
    if let Err(bad) = report::verify(text, &Options::default(), &mut litflow_fuzz::Budget(20_000)) {
        assert!(bad.problems.iter().all(|problem| problem.code != ProblemCode::Internal), "{bad:?}");
    }
    // The code that an answer shows is a file with the same states, for each machine.
    for model in [Model::Sc, Model::Tso, Model::Armv8, Model::Riscv] {
        let options = Options { model: Some(model.into()), unroll: Some(2), ..Options::default() };
        let run = |text: &str| report::run(text, &options, &mut litflow_fuzz::Budget(5_000));
        let Some(own) = run(text).ok().filter(|run| run.limit.is_none()) else { continue };
        let code = own.compilation.map(|compilation| compilation.code).unwrap();
        if !litflow_fuzz::is_too_deep(&code) {
            let again = run(&code).unwrap();
            assert!(
                again.limit.is_some() || (again.positive, again.negative) == (own.positive, own.negative),
                "{code}"
            );
        }
    }
});
