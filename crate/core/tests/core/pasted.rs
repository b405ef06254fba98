//! Tests as people paste them and compilers print them: the cases with an `expected.tsv`, and each kind of wrapping.

use litflow_core::reading::parse;
use litflow_core::report::run;
use litflow_core::report::types::{Engine, Options, Run};
use program::limits::Unwatched;
use program::syntax::ast::{Item, Language};
use program::syntax::print;
use read_litmus::looks_like_litmus;

use crate::support::{check, files_in, first_problem, lines, prove_state, repository, run_with, said, states};

/// The span of each instruction holds just its text.
fn assert_spans(text: &str) {
    let file = parse(text).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"));
    assert!(file.language == Language::Litmus && looks_like_litmus(text), "{text}");
    for item in file.threads.iter().flat_map(|thread| &thread.body) {
        let Item::Statement(statement) = item else { panic!("{item:?}") };
        let written = text[statement.span.start..statement.span.end].split_whitespace().collect::<Vec<_>>().join(" ");
        let is_its_text = statement.comment.as_ref().is_none_or(|it| *it == written) || written.contains("/*");
        assert!(!written.is_empty() && is_its_text, "{written}\n{text}");
    }
}

/// `expected.tsv` has the word of the `Observation` line, `refused` or `warned`.
#[test]
fn the_cases_give_what_is_expected_and_their_proofs_read_back() {
    for folder in ["tests/pasted", "tests/listings"] {
        let table = std::fs::read_to_string(repository().join(folder).join("expected.tsv")).unwrap();
        for (path, text) in files_in(folder, "litmus") {
            let name = path.file_name().unwrap().to_str().unwrap();
            let expected = table.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('\t')).unwrap();
            let Ok(found) = run(&text, &Options::default(), &mut Unwatched) else {
                assert!(expected.contains("refused"), "{name}: {}", first_problem(&text));
                continue;
            };
            let is_warned = expected == "warned" && !found.warnings.is_empty();
            assert!(is_warned || expected.starts_with(&found.observation), "{name}: {}", found.observation);
            assert!(folder == "tests/pasted" || found.warnings.is_empty(), "{name}: {:?}", found.warnings);
            assert_eq!(states(&text), lines(&found));
            assert_spans(&text);

            let outline = prove_state(&text, &found.states[0].line).outline.unwrap();
            let claimless = &outline[..["\nexists", "\nforall"].iter().find_map(|it| outline.rfind(it)).unwrap()];
            assert_eq!(check(claimless).valid, Some(true), "{name}");
            let printed = run_with(&print(&parse(&text).unwrap()), Engine::Calculus);
            let values = |run: &Run| run.states.iter().map(|state| state.values.clone()).collect::<Vec<_>>();
            assert_eq!(values(&printed), values(&found), "{name}");
        }
    }
}

const TEST: &str = "AArch64 SB
{ 0:X1=x; 0:X2=y; 1:X1=y; 1:X2=x; }
 P0          | P1          ;
 MOV W0,#1   | MOV W0,#1   ;
 STR W0,[X1] | STR W0,[X1] ;

 DMB SY      | DMB SY      ;
 LDR W3,[X2] | LDR W3,[X2] ;
exists (0:X3=0
     /\\ 1:X3=0)
";

fn marked(mark: &str, text: &str) -> String {
    text.lines().map(|line| format!("{}\n", format!("{mark}{line}").trim_end())).collect()
}

fn warnings(text: &str) -> Vec<String> {
    run_with(text, Engine::Calculus).warnings.iter().map(said).collect()
}

fn new_file() -> String {
    let head =
        "Add a test\n---\ndiff --git a/SB.litmus b/SB.litmus\n--- /dev/null\n+++ b/SB.litmus\n@@ -0,0 +1,10 @@\n";
    format!("{head}{}-- \n2.39.5\n", marked("+", TEST))
}

#[test]
fn a_wrapped_or_commented_test_reads_like_the_plain_one() {
    let edited = |from: &str, to: &str| {
        assert!(TEST.contains(from));
        TEST.replacen(from, to, 1)
    };
    let texts = [
        format!("On Monday, you wrote:\n{}>\n> Thoughts?\n\nIt is forbidden.\n", marked("> ", TEST)),
        marked(">> ", TEST).replace('\n', "\r\n"),
        marked("> > ", TEST),
        new_file(),
        marked("> ", &new_file()),
        format!("# Größe\n\nSee:\n\n```litmus\n{TEST}```\nherd7 says x=1 is fine.\n"),
        marked("> ", &format!("~~~\n{TEST}~~~\n")),
        marked("    ", TEST),
        format!("/*\n{} */\n", marked(" * ", TEST)),
        marked("// ", TEST),
        marked("# ", TEST),
        format!("X86 version\n\n{TEST}"),
        format!("RISC-V allows this; does Arm?\n{TEST}\nThanks,\n  me\n"),
        format!("Model of store buffering\nvoid f() {{ x = 1; }}\n\n{TEST}"),
        format!("C version below\n{TEST}"),
        format!("// SB\n{TEST}-- \nme\n"),
        edited("SB\n", "SB\n(* after\nX86 SB\n*)\nX86 forbids this\n"),
        edited("0:X2=y;", "0:X2=y; // the } data; of P0\n# and P1's\n"),
        edited("MOV W0,#1   |", "MOV W0,# 1 // one; really |"),
        edited("| MOV W0,#1   ;", "| MOV W0,#1 # one; really ; // a | b ;"),
        edited("DMB SY      |", "DMB /* a | b ; */ SY /* (* */ |"),
        edited("\n\n", "\n// now; the fence (é)\n#and so on\n"),
        edited("0:X3=0\n", "0:X3=0 // a || b\n"),
    ];
    let plain = states(TEST);
    for text in texts {
        assert_spans(&text);
        assert_eq!((states(&text), warnings(&text)), (plain.clone(), vec![]), "{text}");
    }
}

#[test]
fn what_is_left_out_of_a_test_is_never_left_out_in_silence() {
    let changed =
        marked(" ", TEST).replace("  DMB SY      | DMB SY      ;", "- DMB SY | DMB SY ;\n+ DMB ST | DMB ST ;");
    let changed = format!("@@ -1,10 +1,10 @@\n{changed}");
    assert_eq!(run_with(&changed, Engine::Calculus).observation, "Sometimes");
    assert!(warnings(&changed)[0].starts_with("1:1: this patch may show only part"));
    let refused = [
        (marked("> ", TEST).replace(">\n", "Why not ISB here?\n"), "6:1: this stands inside the test"),
        (format!("```\n{}", TEST.replace("exists", "```\nexists")), "11:1: this looks like part of the claim"),
        (TEST.replace(" DMB SY      |", " // DMB SY   |"), "7:2: this comment would hide the whole row"),
        (changed.replace("\n\n", "\n@@ -9,3 +9,3 @@\n"), "the patch leaves out"),
        (format!("{TEST}\n{TEST}"), "12:1: a second test"),
        (format!("```\n{TEST}```\nor\n```\n{TEST}```"), "a second test"),
        (format!("{TEST}\nand x=1"), "the end of the test"),
        (marked("> ", &TEST.replace("AArch64", "PPC")), "1:3: the architecture `PPC`"),
        (marked("> ", &TEST.replace("DMB SY      |", "DMB SI      |")), "7:8: expected a barrier option"),
    ];
    for (text, error) in refused {
        assert!(first_problem(&text).contains(error), "{}\n{text}", first_problem(&text));
    }
}

#[test]
fn a_litflow_file_that_quotes_a_test_is_still_one() {
    let quoting = format!("{}thread 1 {{ store x 1 }}\n", marked("// ", TEST));
    assert_eq!(states(&quoting), ["[x]=1;"]);
    assert!(first_problem(&quoting.replace("x 1", "x, 1")).contains("write `store x 1`"));
    assert_eq!(states("model\nriscv thread 1 { P0: store x 1 }"), ["[x]=1;"]);
}
