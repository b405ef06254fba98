//! The kernel on its own. It must refuse whatever a faulty search might hand it.

use kernel::index::IdSet;
use kernel::{
    Aim, Configuration, Derivation, Difference, EventId, INI, Label, LocalEvent, Move, Proof, ReadRule, Restriction,
    Rule, RuleError, Structure, ThreadId, Violation, Write, differences,
};
use litflow_core::composition::Composition;
use litflow_core::explain::statement_text;
use litflow_core::report::load;
use litflow_core::report::types::Options;
use program::language::{Fault, Fence, Loc, Value};
use program::limits;
use program::{Next, Program, Variant};

const X: Loc = Loc(0);
const Y: Loc = Loc(1);

fn program(text: &str) -> Program {
    load(text, &Options::default()).unwrap().program
}

fn write(thread: u32, location: Loc, value: i64) -> Write {
    Write { thread, location, value: Value::Int(value) }
}

fn reading(read: ReadRule) -> Move {
    Move { read, ..Move::default() }
}

fn events(indices: &[usize]) -> Vec<EventId> {
    indices.iter().copied().map(EventId).collect()
}

fn at(thread: usize, event: usize) -> LocalEvent {
    LocalEvent { thread: ThreadId(thread), event: EventId(event) }
}

/// Takes the given moves, and then the default one to the thread's end.
fn derive<'p>(program: &'p Program, thread: usize, moves: &[Move]) -> Derivation<'p> {
    let mut derivation = Derivation::new(program, ThreadId(thread));
    moves.iter().for_each(|taken| derivation.apply(taken.clone()).unwrap());
    while derivation.upcoming() != Next::End {
        derivation.apply(Move::default()).unwrap();
    }
    derivation
}

const MESSAGE_PASSING: &str = "thread 1 { store x 5; store y 1 } thread 2 { a := load y; b := load x }";

/// Its configuration has `ff_1(x,5)` as event 1 and `ff_1(y,1)` as event 2.
fn stale_message(program: &Program) -> Vec<Derivation<'_>> {
    vec![derive(program, 0, &[]), derive(program, 1, &[reading(ReadRule::Any(write(1, Y, 1)))])]
}

#[test]
fn parallel_accepts_only_an_order_that_respects_flows_and_restrictions() {
    let program = program(MESSAGE_PASSING);
    let parallel = |order: &[usize]| {
        Proof::parallel(
            &program,
            Aim::State(program.goal()),
            stale_message(&program),
            &vec![(at(1, 1), at(0, 2))],
            events(order),
        )
    };
    let proof = parallel(&[0, 2, 1]).unwrap();
    assert_eq!(program.show_state(proof.values()), "a=1; b=0; [x]=5; [y]=1;");
    assert_eq!(proof.order(), events(&[0, 2, 1]));
    assert_eq!(
        [at(1, 0), at(1, 1), at(0, 1), at(1, 2)].map(|it| proof.timestamp(it)),
        [Some(0), Some(1), Some(2), None]
    );
    assert_eq!(
        parallel(&[0, 1, 2]).unwrap_err(),
        Violation::Interferes(EventId(1), Restriction { from: EventId(0), location: X, to: EventId(2) })
    );
    assert_eq!(parallel(&[2, 0, 1]).unwrap_err(), Violation::AgainstFlow(EventId(0), EventId(2)));
    for order in [&[0, 2][..], &[0, 2, 2], &[0, 2, 1, 1], &[0, 2, 1, 3], &[0, 2, 99], &[]] {
        assert_eq!(parallel(order).unwrap_err(), Violation::NotAnOrder, "{order:?}");
    }
}

#[test]
fn parallel_needs_a_partner_with_the_complementary_label() {
    let program = program(MESSAGE_PASSING);
    for partner in [None, Some(at(0, 1)), Some(at(0, 0)), Some(at(0, 3)), Some(at(1, 1)), Some(at(7, 1))] {
        let pairing = partner.map(|partner| (at(1, 1), partner)).into_iter().collect();
        let error = Proof::parallel(
            &program,
            Aim::State(program.goal()),
            stale_message(&program),
            &pairing,
            events(&[0, 2, 1]),
        )
        .unwrap_err();
        assert_eq!(error, Violation::Unsynchronised(at(1, 1)), "{partner:?}");
    }
}

#[test]
fn parallel_needs_every_thread_of_this_program_to_its_end() {
    let (program, other) = (program(MESSAGE_PASSING), program(MESSAGE_PASSING));
    let whole = |index| derive(&program, index, &[]);
    assert!(
        Proof::parallel(
            &program,
            Aim::State(program.goal()),
            vec![whole(0), whole(1)],
            &Vec::new(),
            events(&[0, 1, 2])
        )
        .is_ok()
    );
    let wrong = [
        vec![whole(0)],
        vec![whole(1), whole(0)],
        vec![whole(0), Derivation::new(&program, ThreadId(1))],
        vec![whole(0), derive(&other, 1, &[])],
    ];
    for threads in wrong {
        assert_eq!(
            Proof::parallel(&program, Aim::State(program.goal()), threads, &Vec::new(), events(&[0, 1, 2]))
                .unwrap_err(),
            Violation::Unfinished
        );
    }
}

#[test]
fn a_proof_counts_only_for_its_program_and_its_aim() {
    let text = format!("{MESSAGE_PASSING} exists (a = 1)");
    let (program, other) = (program(&text), program(&text));
    let (pairing, order) = (vec![(at(1, 1), at(0, 2))], events(&[0, 2, 1]));
    let parallel = |aim| Proof::parallel(&program, aim, stale_message(&program), &pairing, order.clone());
    let (aim, missed) = (Aim::State(program.goal()), Aim::State(program.goal_state(&[Value::ZERO])));
    let proof = parallel(aim.clone()).unwrap();
    assert!(proof.shows(&program, &aim));
    assert!(!proof.shows(&other, &aim) && !proof.shows(&program, &missed) && !proof.shows(&program, &Aim::Hang));
    for aim in [missed, Aim::Failure, Aim::Hang, Aim::Fault] {
        assert_eq!(parallel(aim).unwrap_err(), Violation::MissesAim);
    }
}

#[test]
fn a_move_that_no_rule_has_is_refused_and_changes_nothing() {
    let variant = |variant| Move { variant, ..Move::default() };
    let load = "thread 1 { a := load x; store y 1 }";
    let refused = [
        (load, reading(ReadRule::Any(write(1, X, 1))), RuleError::NoSuchRule),
        (load, reading(ReadRule::Any(write(2, Y, 1))), RuleError::NoSuchRule),
        (load, reading(ReadRule::New(Vec::new())), RuleError::NoSuchRule),
        (load, reading(ReadRule::New(vec![write(2, X, 1), write(2, Y, 1)])), RuleError::NoSuchRule),
        (load, reading(ReadRule::New(vec![write(1, Y, 1), write(2, X, 1)])), RuleError::NoSuchRule),
        (load, variant(Variant::Fails), RuleError::NoSuchRule),
        ("model armv8 thread 1 { a := load x }", reading(ReadRule::New(vec![write(2, X, 1)])), RuleError::NoSuchRule),
        ("model armv8 thread 1 { a := store.ex x 1 }", Move::default(), RuleError::NoSuchRule),
        ("model armv8 thread 1 { a := cas x 1, 2 }", Move::default(), RuleError::NoSuchRule),
        ("model armv8 thread 1 { a := cas x 0, 2 }", variant(Variant::Fails), RuleError::NoSuchRule),
        ("model armv8 thread 1 { a := load [a] }", Move::default(), RuleError::Fault(Fault::NotAnAddress)),
        ("thread 1 { { skip } + { dmb } }", Move { alternative: 2, ..Move::default() }, RuleError::NoSuchRule),
        ("thread 1 { asm 0 }", Move::default(), RuleError::TestIsFalse),
        ("thread 1 { a := 1 / a }", Move::default(), RuleError::Fault(Fault::DivisionByZero)),
        ("thread 1 { skip }", Move::default(), RuleError::NoSuchRule),
    ];
    for (text, taken, error) in refused {
        let program = program(text);
        let mut derivation = Derivation::new(&program, ThreadId(0));
        assert_eq!(derivation.apply(taken), Err(error), "{text}");
        assert_eq!((derivation.structure(), derivation.steps()), (&Structure::ini(), &[][..]), "{text}");
    }
}

#[test]
fn a_derivation_stops_at_the_limit_on_events_and_on_steps() {
    for (body, steps) in [("dmb", limits::EVENTS), ("{ skip } + { skip }", 4 * limits::EVENTS + 1)] {
        let program = program(&format!("thread 1 {{ again: {body}; goto again }}"));
        let mut derivation = Derivation::new(&program, ThreadId(0));
        let error = (0..100_000).find_map(|_| {
            derivation.upcoming();
            derivation.exceed_bound();
            derivation.apply(Move::default()).err()
        });
        assert_eq!((error, derivation.steps().len()), (Some(RuleError::TooManyEvents), steps));
    }
}

#[test]
fn a_derivation_stops_past_the_limit_on_restrictions() {
    // Each load restricts each of the stores.
    let stores = (0..100).map(|n| format!("store x{n} 1;"));
    let loads = (0..300).map(|n| format!("a := load y{n};"));
    let program = program(&format!("thread 1 {{ {} dmb; {} }}", String::from_iter(stores), String::from_iter(loads)));
    let mut derivation = Derivation::new(&program, ThreadId(0));
    let error = (0..401).find_map(|_| derivation.apply(Move::default()).err());
    assert_eq!(
        (error, derivation.structure().restrictions().len()),
        (Some(RuleError::TooManyEvents), limits::LINKS + 100)
    );
}

#[test]
fn a_long_expression_counts_as_more_events() {
    let sum = vec!["1"; 3 * limits::WORDS_PER_EVENT].join(" + ");
    let program = program(&format!("thread 1 {{ a := {sum}; b := 1; c := {sum} }}"));
    assert_eq!(derive(&program, 0, &[]).bulk(), 6);
}

#[test]
fn steps_say_what_they_are_about() {
    let program =
        program("model armv8 thread 1 { { skip } + { a := swap x 1 }; { skip }*; if a { skip }; b := store.ex x 1 }");
    let choose = |alternative| Move { alternative, ..Move::default() };
    let moves =
        [choose(1), choose(0), choose(1), choose(0), choose(0), Move { variant: Variant::Fails, ..Move::default() }];
    let derivation = derive(&program, 0, &moves);
    let told = derivation
        .steps()
        .iter()
        .map(|step| (step.rule.name(), step.rule.is_addition(), statement_text(&derivation, step)));
    let expected = [
        ("PR-Choice", false, "alternative 2"),
        ("PR-Update", true, "a := swap x 1"),
        ("PR-IterateNonZero", false, "one more pass"),
        ("PR-IterateZero", false, "leave the loop"),
        ("PR-Assume", false, "asm !a"),
        ("PR-WriteX", true, "b := store.ex x 1"),
    ];
    assert_eq!(
        told.collect::<Vec<_>>(),
        expected.map(|(rule, is_addition, text)| (rule, is_addition, text.to_owned()))
    );
    assert_eq!(derivation.registers(), [Value::Int(0), Value::Int(1)]);
    assert!(Rule::ReadAny.is_addition());
}

#[test]
fn example_1_composes_as_the_paper_draws_it() {
    let program = program("thread 1 { store x 5; dmb; store y 1 } thread 2 { a := load y; b := load x }");
    let threads = stale_message(&program);
    let structures = [threads[0].structure(), threads[1].structure()];
    assert!(Composition::new(&structures, 7).is_none());
    let composition = Composition::new(&structures, 8).unwrap();
    let tuples = [(0, 0), (1, 9), (2, 9), (3, 9), (3, 1), (9, 1), (9, 2), (9, 3)];
    assert_eq!(composition.tuples(), tuples.map(|(e, f)| [e, f].map(|it| (it != 9).then_some(EventId(it))).to_vec()));
    let pairs = || (0..8).flat_map(|from| (0..8).map(move |to| (from, to)));
    let flows: Vec<_> = pairs().filter(|&(from, to)| composition.flows(from, to)).collect();
    assert_eq!(flows, [(0, 1), (0, 4), (0, 5), (1, 2), (2, 3), (2, 4), (4, 6), (5, 6), (6, 7)]);
    let restricted =
        pairs().map(|(from, to)| (from, to, composition.restricted(from, to))).filter(|it| !it.2.is_empty());
    assert_eq!(restricted.collect::<Vec<_>>(), [(0, 4, vec![X]), (0, 5, vec![X])]);
    assert_eq!(composition.conflicts().collect::<Vec<_>>(), [(3, 4), (4, 5)]);
    assert_eq!((composition.label(4), composition.principal(4)), (&Label::Fulfill(write(1, Y, 1)), at(0, 3)));

    assert_eq!(composition.pairing(&[0, 1, 2, 4, 6, 7]), [(at(1, 1), at(0, 3))]);
    assert_eq!(composition.missing_cause(&[0, 1, 2, 4, 6, 7]), None);
    assert_eq!(composition.missing_cause(&[0, 1, 4]), Some((2, 4)));
    assert_eq!(composition.missing_cause(&[0, 1, 2, 3, 6]), Some((4, 6)));
    assert_eq!((composition.chosen_conflict(&[3, 5]), composition.chosen_conflict(&[4, 5])), (None, Some((4, 5))));
    assert_eq!(composition.uncovered(&[0, 1, 2, 4, 6]), Some(at(1, 3)));
    assert_eq!(composition.unsynchronised_read(&[0, 5]), Some(5));

    let configuration = Configuration::new(&structures, &vec![(at(1, 1), at(0, 3))]).unwrap();
    assert_eq!(configuration.components(EventId(3)).collect::<Vec<_>>(), [at(0, 3), at(1, 1)]);
}

#[test]
fn a_write_with_two_readers_is_in_four_tuples() {
    let program = program("thread 1 { store x 1 } thread 2 { a := load x } thread 3 { b := load x }");
    let threads = [0, 1, 2].map(|thread| derive(&program, thread, &[reading(ReadRule::Any(write(1, X, 1)))]));
    let composition = Composition::new(&threads.each_ref().map(Derivation::structure), 9).unwrap();
    assert_eq!((0..9).filter(|&event| matches!(composition.label(event), Label::Fulfill(_))).count(), 4);
}

#[test]
fn no_renaming_makes_different_structures_the_same() {
    let structure = |threads: [u32; 2]| {
        let mut structure = Structure::ini();
        for thread in threads {
            structure.add(Label::Fence(thread, Fence::FULL), &IdSet::new());
        }
        structure
    };
    let lacks_last = [Difference::MissingEvent(EventId(2)), Difference::ExtraEvent(EventId(2))];
    for renaming in [
        &[Some(EventId(0)), Some(EventId(1)), Some(EventId(1))][..],
        &[Some(EventId(0)), Some(EventId(1)), Some(EventId(2))],
        &[Some(EventId(0)), Some(EventId(1)), Some(EventId(9))],
        &[Some(EventId(0)), Some(EventId(1))],
    ] {
        assert_eq!(differences(&structure([1, 1]), &structure([1, 2]), renaming), lacks_last, "{renaming:?}");
    }
    assert_eq!(
        differences(&structure([2, 1]), &structure([1, 2]), &[Some(EventId(0)), Some(EventId(2)), Some(EventId(1))]),
        []
    );
}

#[test]
fn a_flow_through_a_missing_event_is_missing_itself() {
    let (mut derived, mut written) = (Structure::ini(), Structure::ini());
    for (thread, after) in [(1, 0), (2, 1), (3, 2), (4, 1), (5, 4)] {
        derived.add(Label::Fence(thread, Fence::FULL), &IdSet::single(EventId(after)));
    }
    for thread in [1, 3, 4, 5] {
        written.add(Label::Fence(thread, Fence::FULL), &IdSet::new());
    }
    let flows = [(1, 3), (1, 4), (4, 5)].map(|(from, to)| Difference::MissingFlow(EventId(from), EventId(to)));
    let found = differences(
        &derived,
        &written,
        &[Some(EventId(0)), Some(EventId(1)), None, Some(EventId(2)), Some(EventId(3)), Some(EventId(4))],
    );
    assert_eq!((&found[0], &found[1..]), (&Difference::MissingEvent(EventId(2)), &flows[..]));
}

#[test]
fn only_the_widest_restriction_from_an_event_is_essential() {
    let mut structure = Structure::ini();
    let first = structure.add(Label::Read(write(2, Y, 1)), &IdSet::new());
    let second = structure.add(Label::Read(write(2, Y, 2)), &IdSet::single(first));
    let restriction = |from, location, to| Restriction { from, location, to };
    let all = [
        (INI, X, first),
        (INI, X, second),
        (INI, X, second),
        (INI, Y, first),
        (second, X, first),
        (first, X, first),
        (first, X, second),
    ];
    all.into_iter().for_each(|(from, location, to)| structure.restrict(restriction(from, location, to)));
    assert_eq!(
        structure.essential_restrictions(),
        [restriction(INI, X, second), restriction(INI, Y, first), restriction(first, X, second)]
    );
    assert!(structure.implies(restriction(second, Y, first)) && !structure.implies(restriction(INI, Y, second)));
}
