//! *Matches*, and Theorem 1 on random programs: the run that a proof describes is a run of the operational rules.

use kernel::{Derivation, EventId, Move, Proof, Restriction, ThreadId};
use litflow_core::meaning::{psi_of, run_of};
use litflow_core::report::load;
use litflow_core::report::types::Options;
use operational::{Memory, Message, Slot, Step, System, ThreadState, View};
use program::language::Value;
use program::limits::{Meter, Unwatched};
use program::{Next, Program, Reg};
use samples::random::{machine_program, racy_program};
use search::Finding;

use crate::matches::{Mismatch, find_psi, matches};
use crate::orderings::observed_program;
use crate::support::tries;

fn program(text: &str) -> Program {
    load(text, &Options::default()).unwrap().program
}

const FIGURE_5: &str = "thread 1 { store y 1; a := load y; b := load x; store z 3 } thread 2 { store w 1; store x 1 }";
/// `ini`, `ff_1(y,1)`, `bar(a,y)` and `bar(b,x)`.
const PSI: [u32; 4] = [0, 6, 0, 0];

/// The assertion, the state and the memory of Fig. 5, after its statement 3. Thread 2 fills the gaps in the memory.
fn figure_5(program: &Program) -> (Derivation<'_>, ThreadState, Memory) {
    let (mut assertion, mut ts, mut memory) =
        (Derivation::new(program, ThreadId(0)), ThreadState::initial(program, 0), Memory::default());
    for timestamp in 1..=9 {
        let (thread, name, value) = match timestamp {
            6 => (0, "y", 1),
            7 => (1, "x", 1),
            9 => (0, "z", 3),
            _ => (1, "w", 1),
        };
        memory.0.push(message(program, thread, name, value));
        ts.promises.extend((thread == 0).then_some(timestamp));
    }
    for (source, slot) in [(None, Some(Slot::Promised(6))), (Some(6), None), (Some(0), None)] {
        assertion.apply(Move::default()).unwrap();
        let next = program.threads[0].next(&mut ts.cursor, 0);
        ts.take(next, Step { source, slot, ..Step::default() }, &memory, program).unwrap();
    }
    (assertion, ts, memory)
}

fn message(program: &Program, thread: usize, location: &str, value: i64) -> Message {
    Message { location: program.names.location_named(location).unwrap(), value: Value::Int(value), thread }
}

#[test]
fn the_memory_of_figure_5_matches_its_assertion() {
    let program = program(FIGURE_5);
    let (assertion, ts, memory) = figure_5(&program);
    assert_eq!(find_psi(&assertion, &ts, &memory), Some(PSI.to_vec()));
    let coh = |name| ts.coherence[program.names.location_named(name).unwrap().index()];
    assert_eq!(ts.promises[..], [9]);
    assert_eq!([ts[Reg(0)].view, ts[Reg(1)].view, coh("x"), coh("y"), ts[View::WriteOld], ts[View::Read]], [6; 6]);
    assert_eq!([ts[View::Control], ts[View::WriteNew], coh("z")], [0; 3]);
}

#[test]
fn each_condition_on_the_memory_can_fail() {
    let program = program(FIGURE_5);
    let (assertion, ts, memory) = figure_5(&program);
    assert_eq!(matches(&assertion, &[1, 6, 0, 0], &ts, &memory), Err(Mismatch::Initial));
    assert_eq!(matches(&assertion, &[0, 5, 0, 0], &ts, &memory), Err(Mismatch::Content(EventId(1))));
    let with_third = |third| {
        let mut memory = memory.clone();
        memory.0[2] = third;
        assert_eq!(find_psi(&assertion, &ts, &memory), None);
        matches(&assertion, &PSI, &ts, &memory).unwrap_err()
    };
    assert_eq!(with_third(message(&program, 0, "y", 2)), Mismatch::NotConsecutive { event: EventId(1), skipped: 3 });
    let write_to_x = message(&program, 1, "x", 1);
    let restriction = Restriction { from: EventId(0), location: write_to_x.location, to: EventId(1) };
    assert_eq!(with_third(write_to_x), Mismatch::Restriction(restriction, 3));
    assert_eq!(with_third(message(&program, 0, "z", 3)), Mismatch::Promises(vec![3, 9]));
}

#[test]
fn a_memory_against_the_flows_does_not_match() {
    let program = program("thread 1 { store x 1; dmb; store y 1 }");
    let mut assertion = Derivation::new(&program, ThreadId(0));
    (0..3).for_each(|_| assertion.apply(Move::default()).unwrap());
    let memory = Memory(vec![message(&program, 0, "y", 1), message(&program, 0, "x", 1)]);
    let ts = ThreadState::initial(&program, 0);
    assert_eq!(matches(&assertion, &[0, 2, 0, 1], &ts, &memory), Err(Mismatch::Flow(EventId(1), EventId(3))));
}

#[test]
fn each_condition_on_the_thread_can_fail() {
    let program = program(FIGURE_5);
    let (assertion, ts, memory) = figure_5(&program);
    let changed = |change: &dyn Fn(&mut ThreadState)| {
        let mut ts = ts.clone();
        change(&mut ts);
        matches(&assertion, &PSI, &ts, &memory).unwrap_err()
    };
    assert_eq!(changed(&|ts| ts.promises.clear()), Mismatch::Promises(vec![9]));
    for (view, expected) in [(View::Control, 0), (View::WriteOld, 6), (View::WriteNew, 0), (View::Read, 6)] {
        assert_eq!(changed(&|ts| ts[view] = 4), Mismatch::View(view, expected));
    }
    // The printed formula gives 0 here.
    let x = program.names.location_named("x").unwrap();
    assert_eq!(changed(&|ts| ts.coherence[x.index()] = 0), Mismatch::Coherence(x, 6));
    assert_eq!(changed(&|ts| ts[Reg(1)].view = 0), Mismatch::RegisterView(Reg(1), 6));
    assert_eq!(changed(&|ts| ts[Reg(0)].value = Value::ZERO), Mismatch::Value(Reg(0)));
}

/// Runs a proof of each final state, and returns how many promises those runs made ahead of their stores.
fn run_every_proof(text: &str, is_paper: bool) -> usize {
    let (program, mut watcher) = (program(text), Unwatched);
    let meter = &mut Meter::new(&mut watcher);
    let states = search::outcomes(&program, meter).unwrap().states;
    let promises = states.iter().map(|state| match search::prove(&program, &program.goal_state(state), meter) {
        Ok(Finding::Proved(proof)) => run(&program, &proof, is_paper)
            .unwrap_or_else(|fault| panic!("{fault}, in the proof of {} for\n{text}", program.show_state(state))),
        _ => panic!("no proof of {} for\n{text}", program.show_state(state)),
    });
    promises.sum()
}

fn run(program: &Program, proof: &Proof, is_paper: bool) -> Result<usize, String> {
    let mut system = System::initial(program);
    let mut assertions: Vec<_> =
        (0..program.threads.len()).map(|thread| Derivation::new(program, ThreadId(thread))).collect();
    let run = run_of(proof);
    for moment in &run {
        system.perform(moment.action, &mut Meter::new(&mut Unwatched)).map_err(|why| format!("{moment:?}: {why:?}"))?;
        if let Some(step) = moment.derived {
            let thread = moment.action.thread();
            while assertions[thread].upcoming() == Next::Cut {
                assertions[thread].exceed_bound();
            }
            assertions[thread].apply(proof.threads()[thread].steps()[step].taken.clone()).unwrap();
        }
        for (assertion, ts) in assertions.iter().zip(&system.threads).filter(|_| is_paper) {
            matches(assertion, &psi_of(proof, ts.thread), ts, &system.memory)
                .map_err(|why| format!("{moment:?}: {why:?}"))?;
        }
    }
    assert!(assertions.iter_mut().all(|assertion| assertion.upcoming() == Next::End));
    match system.final_values() {
        Some(values) if values == proof.values() => Ok(run.iter().filter(|moment| moment.derived.is_none()).count()),
        other => Err(format!("the run ends in {other:?}")),
    }
}

#[test]
fn the_run_of_each_proof_is_accepted_and_matches_every_assertion() {
    let promises: usize = (0..tries(300)).map(|seed| run_every_proof(&racy_program(seed), true)).sum();
    assert!(promises > 20, "too few runs need a promise: {promises}");
}

#[test]
fn the_run_of_each_proof_is_accepted_on_the_machines() {
    for model in ["armv8", "riscv", "tso", "sc"] {
        let texts = (0..tries(100)).flat_map(|seed| [machine_program(seed, model), observed_program(seed, model)]);
        let promises: usize = texts.map(|text| run_every_proof(&text, false)).sum();
        assert!(promises > 0 || matches!(model, "tso" | "sc"), "no run on {model} needs a promise");
    }
}
