//! How obligations become a verdict, and that `verify` and `fix` mean the same by it.

use litflow_core::report;
use litflow_core::report::types::{
    Defect, FixRequest, FixStatus, Fixing, Obligation, Options, Property, Standing, Verdict,
};
use program::limits::Unwatched;

use crate::support::{files_in, verify};

const MESSAGE_PASSING: &str =
    "model armv8\nthread 1 { store x 1; store y 1 }\nthread 2 { a := load y; b := load x }\nexists (a = 1 /\\ b = 0)";

const RELAXED_LOCK: &str = "model armv8
    thread 1..2 { wait: held := swap lock 1; if held goto wait; seen := load count; store count seen + 1; store lock 0 }
    locations [count]";

fn fix_with(text: &str, options: &Options, trim: bool) -> Fixing {
    let request = FixRequest { trim: Some(trim), others: None };
    report::fix(text, options, &request, &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

fn fix(text: &str) -> Fixing {
    fix_with(text, &Options::default(), false)
}

#[test]
fn the_worst_obligation_makes_the_verdict() {
    use {Property::*, Standing::*};
    let verdict = |list: &[(Property, Standing)]| {
        Verdict::of(&Vec::from_iter(list.iter().map(|&(property, standing)| Obligation { property, standing })))
    };
    assert_eq!(verdict(&[(Claim, Checked), (NoHang, Searched)]), Verdict::Right);
    assert_eq!(verdict(&[(Assertions, Checked)]), Verdict::Right);
    assert_eq!(verdict(&[(Claim, Checked), (NoFault, Open)]), Verdict::Undecided);
    assert_eq!(verdict(&[(Claim, Open), (NoFault, Broken)]), Verdict::Broken);
    assert_eq!(verdict(&[(NoHang, Checked), (NoFault, Checked)]), Verdict::NoClaim);
    assert_eq!(verdict(&[]), Verdict::NoClaim);
}

#[test]
fn a_program_has_the_obligations_that_it_could_break() {
    let verifying = verify(
        "model armv8 init { buf[2] }
        thread 1 { store n 1; store.rel go 1 }
        thread 2 { while g = 0 { g := load.acq go }; i := load n; assert i = 1; store buf[i] 1 }
        forall (g = 1)",
    );
    let properties = [Property::Claim, Property::Assertions, Property::NoHang, Property::NoFault];
    assert_eq!(verifying.obligations, properties.map(|property| Obligation { property, standing: Standing::Checked }));
    assert_eq!((verifying.status, verifying.checked), (Verdict::Right, true));
}

#[test]
fn an_exists_names_the_outcome_to_avoid() {
    let broken = verify(MESSAGE_PASSING);
    assert_eq!((broken.status, broken.defect, broken.claim_holds), (Verdict::Broken, Some(Defect::Claim), Some(true)));
    assert_eq!(broken.execution.unwrap().state.unwrap(), "a=1; b=0;");
    let fixed = verify(&fix(MESSAGE_PASSING).text);
    assert_eq!((fixed.status, fixed.checked, fixed.claim_holds), (Verdict::Right, true, Some(false)));
}

#[test]
fn a_program_with_no_claim_is_not_right_and_shows_its_weak_states() {
    let bare_table = "AArch64 MP\n{ 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; }\nP0 | P1 ;\nMOV W0,#1 | LDR W0,[X1] ;\n\
        STR W0,[X1] | LDR W2,[X3] ;\nSTR W0,[X3] | ;\n";
    let weak_message = "1:X0=1; 1:X2=0; [x]=1; [y]=1;";
    for (text, weak) in [
        (RELAXED_LOCK, "[count]=1;"),
        (bare_table, weak_message),
        (&format!("{bare_table}forall (true)"), weak_message),
    ] {
        let verifying = verify(text);
        assert_eq!((verifying.status, verifying.verified), (Verdict::NoClaim, Some(true)), "{text}");
        assert!(verifying.verdict.starts_with("No claim"), "{:?}", verifying.verdict);
        assert_eq!(verifying.weak_states.unwrap().states, [weak]);
        let fixing = fix(text);
        assert_eq!(fixing.status, FixStatus::Fixed, "{text}");
        let after = verify(&fixing.text).weak_states.unwrap();
        assert_eq!((after.count, after.complete), (0, true), "{text}");
    }
}

#[test]
fn a_claim_that_no_execution_gets_to_is_in_doubt() {
    for rest in ["} filter (a = 2) forall (a = 7)", "; asm a = 2 } forall (a = 7)", "; asm a = 2; assert 0 }"] {
        let text = format!("model armv8 thread 1 {{ store x 1 }} thread 2 {{ a := load x {rest}");
        let verifying = verify(&text);
        assert_eq!((verifying.status, verifying.limit), (Verdict::Undecided, None), "{text}");
        assert!(verifying.warnings.iter().any(|warning| warning.doubt), "{text}");
        assert_eq!(fix(&text).status, FixStatus::Undecided, "{text}");
        assert_ne!(verify(&text.replace("a = 2", "a = 1")).status, Verdict::Undecided, "{text}");
    }
    // The filter has only the weak state, so the fences that forbid it leave nothing.
    let filtered = MESSAGE_PASSING.replace("exists", "filter (a = 1 /\\ b = 0) exists");
    assert_eq!(fix(&filtered).status, FixStatus::Undecided);
}

#[test]
fn guessed_threads_are_named_and_one_alone_is_a_question() {
    let two = verify("atomic_int x; void put(void) { x = 1; } void get(void) { assert(x < 2); }");
    assert!(two.status == Verdict::Right && two.verdict.contains("`put` and `get`"), "{:?}", two.verdict);

    let text = "int n;\nvoid work(void) { n++; assert(n == 1); }\n";
    let one = verify(text);
    assert!(one.status == Verdict::OneThread && one.warnings[0].message.contains("how many threads"), "{one:?}");
    let answered = one.warnings[0].fixes.iter().map(|fix| {
        let mut text = text.to_owned();
        text.replace_range(fix.place.span.start..fix.place.span.end, &fix.replacement);
        verify(&text).status
    });
    assert_eq!(Vec::from_iter(answered), [Verdict::Right, Verdict::Broken, Verdict::Broken]);
    assert_eq!(verify("int n; int main(void) { n++; assert(n == 1); }").status, Verdict::Right);
}

#[test]
fn a_lone_function_that_synchronises_is_in_doubt() {
    let cases = [
        ("n = 1; assert(n == 1);", Verdict::OneThread),
        ("assert(n == 1);", Verdict::Broken),
        ("m.lock(); assert(n == 0); m.unlock();", Verdict::Undecided),
        ("count++; assert(count == 1);", Verdict::Undecided),
        ("assert(count.load(std::memory_order_relaxed) == 0);", Verdict::Undecided),
    ];
    for (body, expected) in cases {
        let text = format!("int n; std::mutex m; std::atomic<int> count; void work() {{ {body} }}");
        assert_eq!(verify(&text).status, expected, "{body}");
    }
}

#[test]
fn fix_calls_right_only_what_verify_passes() {
    let folders = ["fixes", "algorithms/may-hang", "waiting/may-hang", "waiting/never-wrong"];
    let mut passed = 0;
    for (path, text) in folders.iter().flat_map(|folder| files_in(&format!("tests/cases/{folder}"), "litflow")) {
        let fixing = fix(&text);
        let is_called_right = matches!(fixing.status, FixStatus::Fixed | FixStatus::Unchanged);
        let verified = verify(&fixing.text).verified;
        assert!(!is_called_right || verified == Some(true), "{path:?}");
        let is_called_broken = matches!(fixing.status, FixStatus::Partial | FixStatus::Impossible);
        assert!(!is_called_broken || verified == Some(false), "{path:?}");
        passed += u32::from(is_called_right);
    }
    assert!(passed > 40, "{passed}");
}

#[test]
fn a_chosen_outcome_does_not_take_the_place_of_the_claim() {
    let text = "model armv8
        thread 1 { store x 1; store y 1 } thread 2 { a := load y; b := load x }
        thread 3 { store u 1; store v 1 } thread 4 { c := load v; d := load u }
        locations [c; d] ~exists (a = 1 /\\ b = 0)";
    let fixing = fix_with(text, &Options { outcome: Some("a=0; b=0; c=1; d=0;".into()), ..Options::default() }, false);
    assert_eq!((fixing.status, fixing.cost), (FixStatus::Fixed, Some(4)));
    assert_eq!(verify(&fixing.text).status, Verdict::Right);
}

#[test]
fn a_hang_is_cured_though_an_interleaving_meets_the_exists() {
    let text = "model armv8
        thread 1 { store asleep 1; a := load work; if a = 0 { while b = 0 { b := load wake } } }
        thread 2 { store work 1; c := load asleep; if c { store wake 1 } }
        exists (a = 1)";
    assert_eq!(verify(text).defect, Some(Defect::Hang));
    let fixing = fix(text);
    assert_eq!((fixing.status, fixing.changes.is_empty()), (FixStatus::Partial, false));
    assert!(fixing.verdict.contains("a=1 even under SC"), "{}", fixing.verdict.as_str());
    assert_eq!(verify(&fixing.text).may_hang, Some(false));
}

#[test]
fn fix_looks_as_deep_as_verify_does() {
    // The states of `sc` are too many to list, so the bound for them stays at 2. The assertion needs ten passes.
    let text = "model armv8
        thread 1..2 { while i < 10 {
          wait: held := swap lock 1; if held goto wait;
          seen := load count; store count seen + 1; store lock 0; i := i + 1
        }; done := fetch_add.acq.rel ended 1; if done { total := load count; assert total = 20 } }";
    assert_eq!(verify(text).status, Verdict::Broken);
    let fixing = fix(text);
    assert!(!fixing.verdict.contains("nothing has gone wrong"), "{}", fixing.verdict.as_str());
    assert_eq!(fixing.cost, Some(2), "{}", fixing.verdict.as_str());
}

#[test]
fn fix_says_what_it_takes_out() {
    let table = "AArch64 MP\nCycle=Rfe\nHash=0123abcd\n{ 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; }\nP0 | P1 ;\n\
        MOV W0,#1 | LDR W0,[X1] ;\nSTR W0,[X1] | LDR W2,[X3] ;\nSTR W0,[X3] | ;\nexists (1:X0=1 /\\ 1:X2=0)";
    let fixing = fix(table);
    assert!(fixing.text.starts_with("AArch64 MP\nCycle=Rfe\n{") && fixing.verdict.contains("`Hash=`"), "{fixing:?}");
    let rehashed = fixing.text.replace("Cycle=Rfe", "Hash=4567");
    assert_eq!(fix(&rehashed).text, rehashed);

    let in_c = "C MP\nHash=0123abcd\n{}\nP0(int *x, int *y) { WRITE_ONCE(*x, 1); WRITE_ONCE(*y, 1); }\n\
        P1(int *x, int *y) { int a = READ_ONCE(*y); int b = READ_ONCE(*x); }\nexists (1:a=1 /\\ 1:b=0)";
    assert!(fix(in_c).text.starts_with("C MP\n{}"), "{}", fix(in_c).text);

    let outlined = fix(&crate::support::prove(MESSAGE_PASSING).outline.unwrap());
    assert!(outlined.verdict.contains("The outline no longer fits"), "{}", outlined.verdict.as_str());

    let overdone = MESSAGE_PASSING.replace("; store y", "; dmb; store.rel y").replace("load y", "load.acq y");
    let trimmed = fix_with(&overdone, &Options::default(), true);
    assert!(trimmed.verdict.contains("this test alone"), "{}", trimmed.verdict.as_str());
}
