//! `fix`: what it forbids, what that costs, and how it writes each kind of file.

use litflow_core::report;
use litflow_core::report::types::{Engine, FixRequest, FixStatus, Fixing, Options, TextEdit, ViolationKind};
use program::language::Model;
use program::limits::{Limit, Unwatched, Watcher};

use crate::support::{case, check, files_in, lines, prove, repository, run_with, verify};

pub fn applied<'e>(text: &str, edits: impl IntoIterator<Item = &'e TextEdit>) -> String {
    let (mut units, mut edits) = (Vec::from_iter(text.encode_utf16()), Vec::from_iter(edits));
    edits.sort_by_key(|edit| (edit.place.from, edit.place.to));
    for TextEdit { place, replacement } in edits.into_iter().rev() {
        units.splice(place.from as usize..place.to as usize, replacement.encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}

pub fn fix_with(text: &str, options: &Options, trim: bool) -> Fixing {
    let request = FixRequest { trim: Some(trim), others: None };
    let fixing =
        report::fix(text, options, &request, &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
    assert_eq!(applied(text, &fixing.edits), fixing.text);
    for other in &fixing.others {
        assert_eq!(applied(text, &other.edits), other.text);
        assert_eq!(Some(other.changes.iter().map(|change| change.price).sum()), fixing.cost);
    }
    fixing
}

pub fn fix(text: &str) -> Fixing {
    fix_with(text, &Options::default(), false)
}

pub fn trim(text: &str) -> Fixing {
    fix_with(text, &Options::default(), true)
}

/// The fix puts in just what stands in `«…»`.
#[track_caller]
pub fn assert_writes(marked: &str) {
    for line_break in ["\n", "\r\n"] {
        let marked = marked.replace('\n', line_break);
        let bare: String = marked.split(['«', '»']).step_by(2).collect();
        assert_eq!(fix(&bare).text, marked.replace(['«', '»'], ""));
    }
}

#[track_caller]
fn assert_becomes(before: &str, after: &str) {
    for line_break in ["\n", "\r\n"] {
        assert_eq!(fix(&before.replace('\n', line_break)).text, after.replace('\n', line_break));
    }
}

const READER: &str = "\nthread 2 { a := load y; b := load x }\nexists (a = 1 /\\ b = 0)";

#[test]
fn each_case_is_fixed_at_its_least_price() {
    let costs = std::fs::read_to_string(repository().join("tests/cases/fixes/costs.tsv")).unwrap();
    assert_eq!(costs.lines().count(), files_in("tests/cases/fixes", "litflow").len());
    for (name, cost) in costs.lines().map(|line| line.split_once('\t').unwrap()) {
        let text = case(&format!("fixes/{}", name.trim_end_matches(".litflow")));
        let fixing = fix(&text);
        assert_eq!((fixing.cost, fixing.limit), (cost.parse().ok(), None), "{name}");
        if fixing.cost.is_none() {
            continue;
        }
        let run = run_with(&fixing.text, Engine::Operational);
        if run.claim.is_some() {
            let is_exists = text.lines().any(|line| line.starts_with("exists"));
            assert_eq!((run.claim_holds, run.may_hang), (Some(!is_exists), Some(false)), "{name}");
        } else {
            let sc = Options { model: Some(Model::Sc.into()), ..Options::default() };
            assert_eq!(lines(&run), lines(&report::run(&text, &sc, &mut Unwatched).unwrap()), "{name}");
        }
    }
}

#[test]
fn each_algorithm_of_the_gallery_is_right_once_it_is_trimmed() {
    let folders = ["08-real-locks", "09-waiting-for-others", "10-lock-free-structures"];
    for (path, text) in folders.iter().flat_map(|folder| files_in(&format!("examples/{folder}"), "litflow")) {
        let fixing = trim(&text);
        let is_impossible = fixing.status == FixStatus::Impossible;
        assert!(fixing.cheapest || is_impossible, "{path:?}: {}", fixing.verdict.as_str());
        let run = run_with(&fixing.text, Engine::Calculus);
        let is_right = (run.claim_holds, run.may_hang, run.assertion_fails) == (Some(true), Some(false), Some(false));
        assert_eq!(is_right, fixing.interleaving.is_none(), "{path:?}");
        let again = if is_right { FixStatus::Unchanged } else { FixStatus::Impossible };
        assert_eq!(trim(&fixing.text).status, again, "{path:?}");
    }
}

#[test]
fn a_fence_is_written_in_the_style_of_its_neighbours() {
    for writer in [
        "thread 1 { store x 1«; dmb»; store y 1 }",
        "thread 1 {\n\tstore x 1; // é«\n\tdmb;»\n\t// The flag.\n\tstore y 1;\n}",
        "thread 1 { store x 1«\n           dmb»\n           store y 1 }",
        "thread 1 {\n  { store x 1 } + { store x 2 }\n«  dmb\n»  // The flag.\n  { store y 1 } + { store y 1 }\n}",
        "thread 1 { { store x 1 } + { store x 2 } «dmb; »if c { store y 1 } else if !c { store y 1 } }",
        "thread 1 { { store x 2; goto L } + { store x 1 }; L: «dmb; »store y 1 }",
    ] {
        assert_writes(&format!("{writer}{READER}"));
    }
    let passes = "thread 1 {\n  while i < 2 {\n    if i { store y 1 } // }\n    if !i { store x 1 } else { skip }\n    i := i + 1\n  }\n}";
    assert_eq!(fix(&format!("{passes}{READER}")).cost, Some(4));
}

#[test]
fn an_annotation_takes_its_place_among_the_suffixes() {
    assert_writes(
        "model armv8\nthread 1 { store.u8 x 1; _ := swap«.rel».i32 y 1 }\nthread 2 { `a.b` ≔ LOAD.ex«.acq».i32 y; b := load.u8 x }\n\
         exists (`a.b` = 1 /\\ b = 0)",
    );
    let weak = "model armv8\nthread 1 { store.rel x 1; a := load.acqpc y }\nthread 2 { store y 1; dmb; b := load x }\nexists (a = 0 /\\ b = 0)";
    assert_becomes(weak, &weak.replace("acqpc", "acq"));
}

#[test]
fn a_range_of_threads_has_one_text_and_pays_once() {
    let ring = "model tso\ninit { flag[3] }\nthread 0..2 { store flag[me] 1«; dmb»; a := load flag[(me + 1) % 3] }\n";
    assert_writes(ring);
    assert_eq!(fix(&ring.replace("«; dmb»", "")).cost, Some(4));
}

#[test]
fn of_one_price_it_takes_the_weaker_fence_and_the_place_outside_the_loop() {
    let text = "model riscv\nthread 1 { store x 1«; fence w,w»; store y 1 }\n\
                thread 2 { L: a := load y; if !a goto L«; fence r,r»; b := load x }\nexists (b = 0)";
    assert_writes(text);
    let others = fix(&text.split(['«', '»']).step_by(2).collect::<String>()).others;
    assert_eq!(others.len(), 1);
    assert!(others[0].text.contains("a := load y; fence r,r; if"));
}

#[test]
fn it_forbids_the_hangs_and_failures_that_sc_lacks_and_reports_the_others() {
    let kinds = |fixing: &Fixing| Vec::from_iter(fixing.changes.iter().map(|it| it.prevents.as_ref().unwrap().kind));
    let sleeper = fix(&case("algorithms/may-hang/sleeper-2-armv8-no-fence"));
    assert!(kinds(&sleeper).iter().all(|&kind| kind == ViolationKind::Hang) && sleeper.cost == Some(4));
    assert_eq!(verify(&sleeper.text).verified, Some(true));

    let both = fix(
        "thread 1 { store x 1; store y 1 }\nthread 2 { a := load y; b := load x\nassert a\nassert b }\nforall (true)",
    );
    assert_eq!((both.status, kinds(&both)), (FixStatus::Partial, vec![ViolationKind::Assertion]));
    assert_eq!(both.changes[0].prevents.as_ref().unwrap().description, "the assertion on line 4 can fail in thread 2");
    assert!(
        both.verdict
            .ends_with("But the assertion on line 3 can fail in thread 2 even under SC, and no fence can help that.")
    );

    let stuck = fix(&format!(
        "thread 3 {{ c := load y; if c {{ L: d := load z; if !d goto L }} }}\nthread 1 {{ store x 1; store y 1 }}{READER}"
    ));
    assert_eq!((stuck.cost, stuck.interleaving.unwrap().outcome.kind), (Some(4), ViolationKind::Hang));
}

#[test]
fn a_fault_that_sc_lacks_is_forbidden_and_any_other_has_no_fix() {
    let text = "model armv8\nthread 1 { store p &x; store y 1 }\nthread 2 { a := load y; if a { q := load p\n b := load [q] } }";
    let fixing = fix(text);
    assert_eq!((fixing.cost, verify(&fixing.text).verified), (Some(2), Some(true)));
    assert!(fixing.changes[0].prevents.as_ref().unwrap().description.starts_with("line 4 can fault"));
    let always = fix(&text.replace("if a", "if !a"));
    assert_eq!(
        (always.status, always.interleaving.unwrap().outcome.kind),
        (FixStatus::Impossible, ViolationKind::Fault)
    );
}

#[test]
fn where_sc_reaches_the_goal_it_shows_the_interleaving() {
    let fixing = fix(&case("fixes/lost-update"));
    assert_eq!((fixing.status, fixing.cost, fixing.cheapest), (FixStatus::Impossible, None, false));
    let effects = Vec::from_iter(fixing.interleaving.unwrap().steps.into_iter().map(|step| step.effect));
    assert_eq!(effects[..2], ["reads x = 0, the initial value"; 2]);
    assert_eq!(effects[2..], ["writes x = 1"; 2]);
}

#[test]
fn an_outline_goes_unless_it_still_fits() {
    let mp = format!("thread 1 {{\n  store x 1\n  store y 1\n}}{READER}");
    let outlined = prove(&mp).outline.unwrap();
    let fixed = fix(&outlined).text;
    assert!(outlined.contains('[') && !fixed.contains('[') && fixed.contains("dmb"), "{fixed}");
    assert_becomes(
        &format!("thread 1 {{ [?] store x 1 [?] [?] store y 1; [?] // é\n  [?]\n}}{READER}"),
        &format!("thread 1 {{ store x 1; dmb; store y 1; // é\n}}{READER}"),
    );
    let needs_none = mp.replace("store y", "dmb [?] store y");
    assert_eq!(fix(&needs_none).text, needs_none);
    let any_state =
        fix("thread 1 { store z 1 [ ini ->> ff_1(z,1) ] store x 1; store y 1 }\nthread 2 { a := load y; b := load x }\nlocations [a; b]").text;
    assert!(
        any_state.contains("dmb") && any_state.contains("ff_1") && check(&any_state).valid == Some(true),
        "{any_state}"
    );
}

#[test]
fn trimming_keeps_what_is_needed_and_names_the_rest() {
    let text = "model armv8\nthread 1 {\n  dmb;\n  store.rel x 1;\n  dmb.st; // Needed.\n  store y 1; isb\n}\n\
                thread 2 { a := swap.acq.rel y 2; dmb.st; b := load.acqpc x; dmb }\nexists (a = 1 /\\ b = 0)";
    let fixing = trim(text);
    let trimmed = "model armv8\nthread 1 {\n  store x 1;\n  // Needed.\n  store.rel y 1;\n}\n\
                   thread 2 { a := swap.acq y 2; b := load x; }\nexists (a = 1 /\\ b = 0)";
    assert_eq!((fixing.text.as_str(), fixing.cost), (trimmed, Some(2)));
    assert_eq!(Vec::from_iter(fixing.changes.iter().map(|change| change.kept)), [false, true]);
    assert_eq!(Vec::from_iter(fixing.needless.iter().map(|it| it.line)), [3, 4, 5, 6, 8, 8, 8, 8]);

    let strong = "model riscv\nthread 1 { store x 1; dmb; store y 1 }\nthread 2 { a := load y; fence r,rw; b := load x }\nexists (a = 1 /\\ b = 0)";
    assert_eq!(trim(strong).text, strong.replace("dmb", "fence w,w"));
}

const ARM: &str = "AArch64 MP\n{ 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; }\n";
const RISCV: &str = "RISCV MP\n{ 0:x5=1; 0:x6=x; 0:x7=y; 1:x6=y; 1:x8=x; }\n";

#[test]
fn a_table_keeps_its_columns_aligned() {
    let claim = "exists (1:X0=1 /\\ 1:X2=0)\n";
    assert_becomes(
        &format!(
            "{ARM} P0          | P1          ;\n MOV W0,#1   | LDR W0,[X1] ; // é\n STR W0,[X1] | LDR W2,[X3] ;\n STR W0,[X3] |             ;\n{claim}"
        ),
        &format!(
            "{ARM} P0           | P1           ;\n MOV W0,#1    | LDAR W0,[X1] ; // é\n STR W0,[X1]  | LDR W2,[X3]  ;\n STLR W0,[X3] |              ;\n{claim}"
        ),
    );
    // `LDAR` and `STLR` take no offset.
    assert_becomes(
        &format!(
            "{ARM}P0\t\t|P1\t\t;\nmov w0,#1\t|ldr w0,[x1,x9]\t;\nstr w0,[x1]\t|ldr w2,[x3]\t;\nstr w0,[x3,x9]\t|\t\t;\n{claim}"
        ),
        &format!(
            "{ARM}P0\t\t|P1\t\t;\nmov w0,#1\t|ldr w0,[x1,x9]\t;\n\t\t|dmb ld\t\t;\nstr w0,[x1]\t|ldr w2,[x3]\t;\ndmb st\t\t|\t\t;\n\
             str w0,[x3,x9]\t|\t\t;\n{claim}"
        ),
    );
    let claim = "exists (1:x5=1 /\\ 1:x7=0)\n";
    let quoted = |text: String| text.lines().map(|line| format!("> {line}\n")).collect::<String>();
    assert_becomes(
        &quoted(format!(
            "{RISCV} P0          | P1          ;\n sw x5,0(x6) | lw x5,0(x6) ;\n sw x5,0(x7) | lw x7,0(x8) ;\n{claim}"
        )),
        &quoted(format!(
            "{RISCV} P0          | P1          ;\n sw x5,0(x6) | lw x5,0(x6) ;\n fence w,w   | fence r,r   ;\n sw x5,0(x7) | lw x7,0(x8) ;\n{claim}"
        )),
    );
    assert_becomes(
        &format!("{RISCV}P0 | P1; (* a\nb *) sw x5,0(x6) | lw x5,0(x6); sw x5,0(x7) | lw x7,0(x8);\n{claim}"),
        &format!(
            "{RISCV}P0 | P1; (* a\nb *) sw x5,0(x6) | ; fence w,w | lw x5,0(x6) ; | fence r,r; sw x5,0(x7) | lw x7,0(x8);\n{claim}"
        ),
    );
}

#[test]
fn a_label_moves_up_to_the_row_of_the_fence_that_both_ways_need() {
    let test = |rows: &str| {
        format!(
            "RISCV T\n{{ 0:x5=1; 0:x6=x; 0:x7=y; 0:x8=z; 1:x6=y; 1:x8=x; 1:x9=z; 1:x10=1; }}\n{rows}exists (1:x5=1 /\\ 1:x7=0)\n"
        )
    };
    let start = " P0             | P1          ;\n lw x9,0(x8)    | sw x10,0(x9);\n beq x9,x0,E    | lw x5,0(x6) ;\n \
                 sw x5,0(x6)    | fence r,r   ;\n j L            | lw x7,0(x8) ;\n E: sw x5,0(x6) |             ;\n";
    assert_becomes(
        &test(&format!("{start} L: sw x5,0(x7) |             ;\n")),
        &test(&format!("{start} L: fence w,w   |             ;\n sw x5,0(x7)    |             ;\n")),
    );
    // A label that has a cell to itself stays there.
    assert_becomes(
        &test(&format!("{start} L: | ;\n sw x5,0(x7) | ;\n")),
        &test(&format!("{start} L: | ;\n fence w,w | ;\n sw x5,0(x7) | ;\n")),
    );
    assert_becomes(
        &test(&format!("{start} L: | ; sw x5,0(x7) | ;\n")),
        &test(&format!("{start} L: | ; fence w,w | ; sw x5,0(x7) | ;\n")),
    );
}

#[test]
fn a_test_with_no_condition_gets_the_states_of_sc_and_trimming_takes_a_row_out_again() {
    let bare = "X86 SB\n{}\n P0          | P1          ;\n MOV [x],$1  | MOV [y],$1  ;\n MOV EAX,[y] | MOV EAX,[x] ;\nlocations [0:EAX; 1:EAX]\n";
    let fixed = bare.replace(" MOV EAX,[y]", " MFENCE      | MFENCE      ;\n MOV EAX,[y]");
    assert_becomes(bare, &fixed);
    assert_eq!(fix_with(&fixed, &Options { model: Some(Model::Sc.into()), ..Options::default() }, true).text, bare);
}

#[test]
fn a_listing_gets_lines_in_its_compilers_style() {
    assert_writes(
        "AArch64 MP\n{ 0:X0=x; 0:X1=y; 1:X0=x; 1:X1=y; }\nP0:\n\tmov\tw9, #1\n\tstr\tw9, [x0] // é«\n\tdmb\tishst»\n\tstr\tw9, [x1, xzr]\n\tret\n\
         P1:\n        ldr     w8, [x1, xzr]«\n        dmb     ishld»\n        ldr     w9, [x0]\n        ret\nexists (1:X8=1 /\\ 1:X9=0)\n",
    );
}

#[test]
fn each_listing_and_pasted_test_is_as_right_as_sc_once_it_is_trimmed() {
    let mut changed = 0;
    for (path, text) in ["tests/listings", "tests/pasted"].iter().flat_map(|folder| files_in(folder, "litmus")) {
        let sc = Options { model: Some(Model::Sc.into()), ..Options::default() };
        let Ok(wanted) = report::run(&text, &sc, &mut Unwatched) else { continue };
        let fixing = trim(&text);
        let run = run_with(&fixing.text, Engine::Calculus);
        assert_eq!(run.warnings.len(), fixing.warnings.len(), "{path:?}");
        if fixing.cost.is_some() {
            assert_eq!((run.observation, fixing.limit), (wanted.observation, None), "{path:?}");
            changed += usize::from(fixing.status == FixStatus::Fixed);
        }
    }
    assert!(changed >= 15, "{changed}");
}

/// How many it allows, and how many it has seen.
struct Steps(u64, u64);

impl Watcher for Steps {
    fn keep_going(&mut self, steps: u64) -> bool {
        self.1 = steps;
        steps < self.0
    }
}

#[test]
fn an_answer_that_a_limit_cuts_short_says_so() {
    let text = case("fixes/ticket-2-riscv-bare");
    let within = |steps| report::fix(&text, &Options::default(), &FixRequest::default(), &mut Steps(steps, 0)).unwrap();
    assert_eq!((within(0).status, within(0).limit, within(0).cost), (FixStatus::Undecided, Some(Limit::Time), None));
    for fixing in (0..8_000).step_by(500).map(within) {
        assert_eq!(fixing.cheapest, fixing.limit.is_none());
        assert!(fixing.cost.is_none() || verify(&fixing.text).verified == Some(true));
        assert!(!fixing.cheapest || fixing.cost == Some(8));
    }
}

#[test]
fn laying_out_changes_on_a_very_long_line_counts_against_the_limit() {
    let status = |remark: usize| {
        let text = format!(
            "thread 1 {{ store x 1; store y 1 }} // {}\nthread 2 {{ a := load y; b := load x }} exists (a = 1 /\\ b = 0)",
            "-".repeat(remark)
        );
        report::fix(&text, &Options::default(), &FixRequest::default(), &mut Steps(50_000, 0)).unwrap().status
    };
    assert_eq!([status(10), status(500_000)], [FixStatus::Fixed, FixStatus::Undecided]);
}

#[test]
fn a_long_search_that_is_stopped_gives_a_fix_that_may_not_be_the_cheapest() {
    let mcs = std::fs::read_to_string(repository().join("examples/08-real-locks/05-mcs.litflow")).unwrap();
    let (start, end) = (mcs.find("thread 1..3").unwrap(), mcs.find("forall").unwrap());
    let threads = ["1..1", "2..2", "3..3"].map(|range| mcs[start..end].replace("1..3", range)).concat();
    let text = format!("{}{threads}{}", &mcs[..start], &mcs[end..]);
    let request = FixRequest { trim: Some(true), others: Some(0) };
    let within = |steps: &mut Steps| report::fix(&text, &Options::default(), &request, steps).unwrap();
    let mut all = Steps(u64::MAX, 0);
    let least = within(&mut all).cost.unwrap();
    let stopped = within(&mut Steps(all.1 - 1_000, 0));
    assert!(
        stopped.cost.unwrap() >= least && stopped.cheapest == (stopped.cost == Some(least)),
        "{}",
        stopped.verdict.as_str()
    );
    assert_eq!(stopped.limit.is_some(), stopped.verdict.contains("It may not be the cheapest"));
    assert_eq!(run_with(&stopped.text, Engine::Calculus).claim_holds, Some(true));
}

#[test]
fn trimming_takes_from_code_for_ztso_only_what_is_written() {
    let implied = std::fs::read_to_string(repository().join("tests/cases/verdicts/built-for-ztso.litmus")).unwrap();
    let fixing = trim(&implied);
    assert_eq!((fixing.status, fixing.needless.len(), fixing.cost), (FixStatus::Unchanged, 0, Some(0)));

    let swapping = |swap: &str| implied.replace(" sw a1,y,a0", &format!(" la a0,y\n {swap} zero,a1,(a0)"));
    let fixing = trim(&swapping("amoswap.w.rl"));
    assert_eq!(fixing.text, swapping("amoswap.w"));
    let needless = Vec::from_iter(fixing.needless.iter().map(|it| it.description.as_str()));
    assert_eq!(needless, ["`amoswap.w.rl zero,a1,(a0)` does not need the release"]);
}

#[test]
fn the_steps_grow_about_as_a_threads_length() {
    let steps = |model: &str, stores: usize, locations: usize, price: u32| {
        let between: String = (0..stores).map(|index| format!("store z{} 1\n", index % locations)).collect();
        let text = format!(
            "model {model}\nthread 1 {{\nstore x 1\n{between}a := load y\n}}\n\
             thread 2 {{ store y 1; b := load x }}\nexists (a = 0 /\\ b = 0)"
        );
        let mut steps = Steps(u64::MAX, 0);
        let fixing = report::fix(&text, &Options::default(), &FixRequest::default(), &mut steps).unwrap();
        assert_eq!((fixing.status, fixing.cost, fixing.cheapest), (FixStatus::Fixed, Some(price), true));
        steps.1
    };
    for (model, price) in [("paper", 8), ("armv8", 4), ("riscv", 8)] {
        for locations in [1, 400] {
            let (short, long) = (steps(model, 50, locations, price), steps(model, 400, locations, price));
            assert!(long < 2 * 8 * short, "{model}, {locations} locations: {short} and {long} steps");
        }
    }
}

/// In a long thread the solver presumes that a fence helps wherever it stands between two places where it does.
#[test]
fn of_a_long_threads_gaps_it_finds_the_one_that_orders_two_pairs() {
    let filler = "store z 1\n".repeat(40);
    for (first, second) in [("a := load y", "c := load v"), ("c := load v", "a := load y")] {
        assert_writes(&format!(
            "model tso\nthread 1 {{\nstore x 1\n{filler}store u 1«\ndmb»\n{first}\n{filler}{second}\n}}\n\
             thread 2 {{ store y 1; dmb; b := load x }}\nthread 3 {{ store v 1; dmb; d := load u }}\n\
             exists ((a = 0 /\\ b = 0) \\/ (c = 0 /\\ d = 0))"
        ));
    }
}
