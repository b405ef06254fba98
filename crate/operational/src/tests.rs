//! Each rule of Fig. 3 by its effect on the state, and each machine rule by an outcome that it alone decides.

use program::language::{Fault, Loc, Model, Value};
use program::limits::{Limit, Meter, Unwatched, Watcher};
use program::{Outcomes, Program, Reg, RunFault};

use super::*;

fn program(model: Model, text: &str) -> Program {
    let file = read_litflow::parse(text).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
    Program::new(&file, Some(model), None).unwrap_or_else(|errors| panic!("{text}: {errors:?}"))
}

fn run(model: Model, text: &str) -> Result<Outcomes, RunFault> {
    outcomes(&program(model, text), &mut Meter::new(&mut Unwatched))
}

fn reaches(model: Model, threads: &[&str], condition: &str) -> bool {
    let threads: String =
        threads.iter().zip(1..).map(|(body, number)| format!("thread {number} {{ {body} }}\n")).collect();
    let text = format!("{threads} exists ({condition})");
    let (goal, found) = (program(model, &text).goal(), run(model, &text).unwrap());
    assert!(found.limit.is_none() && !found.states.is_empty(), "{text}");
    found.states.iter().any(|state| goal.holds(state).unwrap())
}

/// Whether a reader, which loads y into a and x into b, can see the flag and miss the data.
fn reorders_loads(model: Model, reader: &str) -> bool {
    reaches(model, &["store x 1; dmb; store y 1", reader], "a = 1 /\\ b = 0")
}

/// Whether a thread's load of y into a can read what follows from its own store of 1 to x.
fn buffers_load(model: Model, thread: &str) -> bool {
    reaches(model, &[thread, "b := load x; dmb; store y 1"], "a = 1 /\\ b = 1")
}

/// Whether a thread's store of 1 to x can pass its load of y into a.
fn buffers_store(model: Model, thread: &str) -> bool {
    reaches(model, &[thread, "store y 1; dmb; b := load x"], "a = 0 /\\ b = 0")
}

/// Whether a thread's store of 1 to y can pass its store of 1 to x.
fn reorders_stores(model: Model, writer: &str) -> bool {
    reaches(model, &[writer, "a := load y; dmb; b := load x"], "a = 1 /\\ b = 0")
}

fn perform(system: &mut System, action: Action) -> Result<(), Blocked> {
    system.perform(action, &mut Meter::new(&mut Unwatched))
}

fn promise(thread: usize, location: u32, value: i64) -> Action {
    Action::Promise(Message { location: Loc(location), value: Value::Int(value), thread })
}

fn read(thread: usize, source: Timestamp) -> Action {
    Action::Step(thread, Step { source: Some(source), ..Step::default() })
}

fn write(thread: usize, slot: Slot) -> Action {
    Action::Step(thread, Step { slot: Some(slot), ..Step::default() })
}

fn local(thread: usize) -> Action {
    Action::Step(thread, Step::default())
}

#[test]
fn promise_fulfill_and_fence_move_the_views_of_figure_3() {
    let program = program(Model::Paper, "thread 1 { store x 1; store y 2; dmb }");
    let system = &mut System::initial(&program);
    perform(system, promise(0, 1, 2)).unwrap();
    perform(system, promise(0, 0, 1)).unwrap();
    assert_eq!(system.threads[0].promises[..], [1, 2]);
    let other = Message { location: Loc(0), value: Value::Int(1), thread: 0 };
    assert_eq!(perform(system, write(0, Slot::Promised(1))), Err(Blocked::Refused(Refusal::WritesOther(other))));
    perform(system, write(0, Slot::Promised(2))).unwrap();
    perform(system, write(0, Slot::Promised(1))).unwrap();
    let ts = &system.threads[0];
    assert_eq!((&ts.coherence[..], ts[View::WriteOld], ts[View::WriteNew], ts[View::Read]), (&[2, 1][..], 2, 0, 0));
    perform(system, local(0)).unwrap();
    assert_eq!((system.threads[0][View::WriteNew], system.threads[0][View::Read]), (2, 2));
    assert_eq!(system.final_values(), Some(vec![Value::Int(1), Value::Int(2)]));
}

#[test]
fn read_register_and_assume_move_the_views_of_figure_3() {
    let text = "thread 1 { store x 1; store y 1 } thread 2 { a := load y; b := load x; a := 7; asm a = 7; asm b = 0 }";
    let program = program(Model::Paper, text);
    let system = &mut System::initial(&program);
    for action in [write(0, Slot::New), write(0, Slot::New), read(1, 2)] {
        perform(system, action).unwrap();
    }
    let bound = Bound { cause: Cause::View(View::Read), at: 2 };
    assert_eq!(perform(system, read(1, 0)), Err(Blocked::Refused(Refusal::Overwritten { by: 1, bound })));
    for action in [read(1, 1), local(1), local(1)] {
        perform(system, action).unwrap();
    }
    let ts = &system.threads[1];
    assert_eq!(ts[Reg(0)], Viewed { value: Value::Int(7), view: 2, pick: 0 });
    assert_eq!((ts[Reg(1)].view, &ts.coherence[..], ts[View::Control]), (2, &[2, 2][..], 2));
    assert_eq!(perform(system, local(1)), Err(Blocked::Refused(Refusal::FalseTest)));
}

#[test]
fn certification_refuses_a_promise_out_of_thin_air_and_a_read_that_strands_one() {
    let program = program(Model::Paper, "thread 1 { a := load x; store y a; dmb; store z 1 } thread 2 { store x 0 }");
    let system = &mut System::initial(&program);
    assert!(matches!(perform(system, promise(0, 1, 1)), Err(Blocked::Uncertifiable { .. })));
    perform(system, promise(0, 1, 0)).unwrap();
    perform(system, write(1, Slot::New)).unwrap();
    let Err(Blocked::Uncertifiable { obstacle, .. }) = perform(system, read(0, 2)) else { panic!("enabled") };
    assert_eq!(obstacle, Obstacle { promise: 1, bound: Some(Bound { cause: Cause::Data, at: 2 }) });
}

#[test]
fn certification_needs_no_termination() {
    let threads = ["a := load y; store x 1; asm a = 1", "b := load x; store y b"];
    assert!(reaches(Model::Paper, &threads, "a = 1 /\\ b = 1"));
}

#[test]
fn the_loop_bound_is_reported_only_where_it_cuts_a_run() {
    let spin = "thread 1 { store x 1 } thread 2 { while a = 0 { a := load x } }";
    assert_eq!(run(Model::Paper, spin).unwrap().limit, None);
    assert_eq!(
        run(Model::Paper, &spin.replace("a := load x", "a := load x; n := n + 1")).unwrap().limit,
        Some(Limit::Loop)
    );
    let counted = "thread 1 { while a < 2 { a := a + 1; store x a } }";
    assert_eq!(
        run(Model::Paper, counted),
        Ok(Outcomes { states: vec![vec![Value::Int(2); 2]], limit: None, ..Outcomes::default() })
    );
}

#[test]
fn a_stopped_search_says_so() {
    struct Impatient;
    impl Watcher for Impatient {
        fn keep_going(&mut self, _steps: u64) -> bool {
            false
        }
    }
    let text: String = (1..=4).map(|n| format!("thread {n} {{ store x {n}; a := load x; b := load x }}")).collect();
    let found = outcomes(&program(Model::Paper, &text), &mut Meter::new(&mut Impatient)).unwrap();
    assert_eq!(found.limit, Some(Limit::Time));
}

#[test]
fn a_fault_counts_only_in_a_run_that_can_happen() {
    let fault = |text| run(Model::Armv8, text).err().map(|it| it.fault);
    assert_eq!(fault("thread 1 { a := load x; b := 1 / a } thread 2 { store x 1 }"), Some(Fault::DivisionByZero));
    assert_eq!(fault("thread 1 { a := load x; b := load [a] }"), Some(Fault::NotAnAddress));
    assert_eq!(fault("thread 1 { a := load x; if a { b := 1 / 0 } } thread 2 { c := load y; store x c }"), None);
    // The fault needs both exclusive stores to succeed from `ini`, though each alone can.
    let claim = |flag| format!("a := load.ex x; s := store.ex x 1; if a = 0 && s = 0 {{ store {flag} 1 }}");
    let reader = "a := load y; b := load z; c := 1 / (2 - a - b)";
    assert_eq!(
        fault(&format!("thread 1 {{ {} }} thread 2 {{ {} }} thread 3 {{ {reader} }}", claim("y"), claim("z"))),
        None
    );
}

#[test]
fn the_filter_drops_states_and_accesses_keep_their_width() {
    let text =
        "thread 1 { store.u8 x 511 } thread 2 { a := load.u8 x; b := load.i8 x } locations [a; b] filter (a != 0)";
    assert_eq!(run(Model::Riscv, text).unwrap().states, [[Value::Int(255), Value::Int(-1)]]);
    assert!(reaches(Model::Armv8, &["store.u8 x 255; a := cas.u8 x -1, 3; b := load.u8 x"], "a = 255 /\\ b = 3"));
}

#[test]
fn machines_order_loads_only_by_fences_acquires_and_addresses() {
    for model in [Model::Armv8, Model::Riscv] {
        assert!(reorders_loads(model, "a := load y; b := load x"));
        assert!(reorders_loads(model, "a := load y; if a = 1 { b := load x }"));
        assert!(reorders_loads(model, "a := load y; fence w,rw; b := load x"));
        assert!(!reorders_loads(model, "a := load y; fence r,r; b := load x"));
        assert!(!reorders_loads(model, "a := load y; fence.tso; b := load x"));
        assert!(!reorders_loads(model, "a := load.acqpc y; b := load x"));
        assert!(!reorders_loads(model, "a := load y; b := load [&x + (a ^ a)]"));
    }
    assert!(reorders_loads(Model::Armv8, "a := load y; isb; b := load x"));
    assert!(!reorders_loads(Model::Armv8, "a := load y; asm a >= 0; isb; b := load x"));
    assert!(reorders_loads(Model::Riscv, "a := load y; asm a >= 0; fence.i; b := load x"));
    assert!(!reorders_loads(Model::Riscv, "a := load y; b := load.ex.acq.rel x"));
}

#[test]
fn stores_wait_for_data_tests_and_earlier_addresses() {
    for model in [Model::Armv8, Model::Riscv] {
        assert!(buffers_load(model, "a := load y; c := a; c := 1; store x c"));
        assert!(!buffers_load(model, "a := load y; store x a - a + 1"));
        assert!(!buffers_load(model, "a := load y; asm a >= 0; store x 1"));
        assert!(!buffers_load(model, "a := load y; c := load [&z + (a ^ a)]; store x 1"));
        assert!(!buffers_load(model, "a := load y; store.rel x 1"));
        assert!(buffers_load(model, "a := load y; s := store.ex [&z + (a ^ a)] 1; store x 1"));
    }
    assert!(!buffers_load(Model::Paper, "a := load y; c := a; c := 1; store x c"));
}

#[test]
fn only_a_strong_acquire_waits_for_a_strong_release() {
    assert!(!buffers_store(Model::Armv8, "store.rel x 1; a := load.acq y"));
    assert!(buffers_store(Model::Armv8, "store.rel x 1; a := load.acqpc y"));
    assert!(buffers_store(Model::Riscv, "store.relpc x 1; a := load.acq y"));
    assert!(!buffers_store(Model::Armv8, "c := swap.acq.rel x 1; a := load y"));
    assert!(buffers_store(Model::Armv8, "c := swap.acq x 1; a := load y"));
    assert!(!buffers_store(Model::Riscv, "c := swap.acq x 1; a := load y"));
}

#[test]
fn tso_buffers_stores_and_nothing_else() {
    assert!(buffers_store(Model::Tso, "store x 1; c := load x; a := load y"));
    assert!(!buffers_store(Model::Tso, "store x 1; c := swap z 1; a := load y"));
    assert!(!buffers_store(Model::Tso, "store x 1; c := cas z 5, 6; a := load y"));
    assert!(!buffers_store(Model::Tso, "store.rel x 1; a := load.acq y"));
    assert!(!buffers_store(Model::Sc, "store x 1; a := load y"));
    for model in [Model::Tso, Model::Sc] {
        assert!(!reorders_loads(model, "a := load y; b := load x"));
        assert!(!reorders_stores(model, "store x 1; store y 1"));
        assert!(!buffers_load(model, "a := load y; store x 1"));
    }
}

#[test]
fn a_forwarded_load_waits_for_the_data_of_the_store_and_not_for_the_store() {
    let tail = "c := load z; b := load [&x + (c ^ c)]";
    for model in [Model::Armv8, Model::Riscv] {
        assert!(reorders_loads(model, &format!("a := load y; asm a >= 0; store z 1; {tail}")));
        assert!(!reorders_loads(model, &format!("a := load y; store z a; {tail}")));
    }
    let from_atomic = format!("a := load y; asm a >= 0; d := swap z 1; {tail}");
    assert!(reorders_loads(Model::Armv8, &from_atomic));
    assert!(!reorders_loads(Model::Riscv, &from_atomic));
}

#[test]
fn armv8_forwards_the_load_of_an_atomic_to_acquires_and_through_arithmetic() {
    let model = Model::Armv8;
    assert!(reorders_loads(model, "a := swap y 2; c := load y; b := load [&x + (c ^ c)]"));
    assert!(!reorders_loads(model, "a := fetch_add y 2; c := load y; b := load [&x + (c ^ c)]"));
    assert!(!reorders_loads(model, "a := swap y 2; c := load.acqpc y; b := load x"));
    assert!(buffers_store(model, "d := swap x 1; c := load.acqpc x; a := load y"));
}

#[test]
fn an_armv8_atomic_that_returns_nothing_is_no_load_for_acquires_and_load_fences() {
    let misses = |reader| reaches(Model::Armv8, &["store x 1; dmb; store y 1", reader], "y = 3 /\\ b = 0");
    assert!(misses("_ := fetch_add.acq y 2; b := load x"));
    assert!(misses("_ := fetch_add y 2; dmb.ld; b := load x"));
    assert!(!misses("a := fetch_add y 2; dmb.ld; b := load x"));
    assert!(!misses("_ := fetch_add y 2; dmb; b := load x"));
    let buffers = |thread| reaches(Model::Armv8, &[thread, "b := load x; dmb; store y 1"], "y = 3 /\\ b = 1");
    assert!(buffers("_ := fetch_add y 2; dmb.ld; store x 1"));
    assert!(!buffers("_ := fetch_add y 2; c := load y; dmb.ld; store x 1"));
}

#[test]
fn atomics_admit_no_other_write_between_their_halves() {
    let exclusive = "a := load.ex x; s := store.ex x a + 1; asm s = 0";
    for model in [Model::Sc, Model::Tso, Model::Armv8, Model::Riscv] {
        assert!(!reaches(model, &["a := fetch_add x 1", exclusive], "x != 2"));
        assert!(!reaches(model, &["a := load.ex y; s := store.ex x 1"], "s = 0"));
        assert!(!reaches(model, &["a := load.ex x; s := store.ex x 1; t := store.ex x 2"], "t = 0"));
    }
    let interrupted = ["a := load.ex x; store x 1; s := store.ex x 2", "store x 3"];
    assert!(reaches(Model::Armv8, &interrupted, "a = 0 /\\ s = 0 /\\ x = 2"));
    assert!(!reaches(Model::Riscv, &interrupted, "a = 0 /\\ s = 0 /\\ x = 2"));
}

#[test]
fn only_on_riscv_does_a_status_wait_for_its_store() {
    let writer = "c := load.ex x; s := store.ex x 1; asm s = 0; store y 1";
    assert!(reorders_stores(Model::Armv8, writer));
    assert!(!reorders_stores(Model::Riscv, writer));
}

#[test]
fn a_pick_orders_stores_and_not_loads() {
    let reader = "a := load y; c := pick(a, 0, 0); b := load [&x + c]";
    assert!(reorders_loads(Model::Armv8, reader));
    assert!(!reorders_loads(Model::Riscv, reader));
    assert!(!reorders_loads(Model::Armv8, "a := load y; c := pick(a, 0, 0); asm c = 0; isb; b := load x"));
    assert!(!buffers_load(Model::Armv8, "a := load y; c := pick(a, 1, 1); store x c"));
    assert!(buffers_load(Model::Armv8, "a := load y; c := pick(1, 1, a); store x c"));
    assert!(!buffers_load(Model::Armv8, "a := load y; c := pick(a, 1, 1); store z c; d := load z; store x d"));
    assert!(!buffers_load(Model::Armv8, "a := load y; c := pick(a, 1, 1); store z c; d := load.acqpc z; store x 1"));
}

#[test]
fn an_armv8_cas_picks_on_its_comparison() {
    assert!(!buffers_load(Model::Armv8, "a := load y; c := cas x a - a, 1"));
    assert!(reorders_loads(Model::Armv8, "a := cas y 1, 2; b := load [&x + (a ^ a)]"));
    assert!(!reorders_loads(Model::Armv8, "a := cas y 5, 2; b := load [&x + (a ^ a)]"));
    assert!(!buffers_load(Model::Armv8, "a := cas y 1, 2; store x a - a + 1"));
}

#[test]
fn an_armv8_cas_that_will_fail_holds_no_store_back() {
    assert!(buffers_load(Model::Armv8, "a := cas y 0, 2; dmb.st; store x 1"));
    assert!(buffers_load(Model::Armv8, "a := load y; c := cas x a, 2; store x 1"));
    assert!(!reaches(Model::Armv8, &["a := cas x 0, 2"], "x = 0"));
}

#[test]
fn only_an_operand_that_is_evaluated_can_fault() {
    let faults = |model, body: &str| {
        let text = format!("thread 1 {{ {body} }}");
        let found = run(model, &text).is_err();
        let by_calculus = search::outcomes(&program(model, &text), &mut Meter::new(&mut Unwatched));
        assert_eq!(found, by_calculus.is_err(), "the engines disagree on {text} under {model}");
        found
    };
    for model in [Model::Sc, Model::Tso, Model::Armv8] {
        assert!(!faults(model, "a := cas x 1, 1 / 0"));
        assert!(faults(model, "a := cas x 0, 1 / 0"));
    }
    for model in Model::ALL {
        assert_eq!(faults(model, "a := pick(1, 2, 1 / 0)"), model != Model::Armv8);
        assert!(faults(model, "a := pick(0, 2, 1 / 0)"));
    }
}
