//! For each axiom, graphs that break it, beside their nearest neighbours that do not.

use litflow_axioms::{Bytes, Event, EventId, Graph, Kind, Synchronisation, ThreadId, Violation, check};
use machine::Order;

/// Threads are split by `|`, and events are numbered as written. `W x 1 rel` writes 1, which is also its rank, and
/// `R x 1` reads from that write. `U x 0 1` is both. An access with no order is plain. `<3` depends on event 3.
fn graph(text: &str) -> Graph {
    let mut graph = Graph::default();
    for (thread, events) in text.split('|').enumerate() {
        for event in events.split(';').filter(|event| !event.trim().is_empty()) {
            for kind in kinds(event) {
                graph.events.push(Event { thread: ThreadId::new(thread), kind });
            }
        }
    }
    let written = graph.clone();
    for event in &mut graph.events {
        if let Kind::Read { bytes, value, source, .. } = &mut event.kind {
            let read = (*bytes, *value);
            *source = written
                .events
                .position(|it| matches!(it.kind, Kind::Write { bytes, value, .. } if (bytes, value) == read));
        }
    }
    graph
}

fn kinds(event: &str) -> Vec<Kind> {
    let words: Vec<&str> = event.split_whitespace().collect();
    let orders = [
        ("rlx", Order::Relaxed),
        ("acq", Order::Acquire),
        ("rel", Order::Release),
        ("ar", Order::AcqRel),
        ("sc", Order::SeqCst),
    ];
    let order = orders.iter().find(|(name, _)| words.contains(name)).map(|&(_, order)| order);
    let number = |index: usize| words[index].parse::<u32>().unwrap();
    let bytes = || Bytes { address: u64::from(words[1].as_bytes()[0]) * 8, size: 4 };
    let read = || Kind::Read { bytes: bytes(), order, value: number(2).into(), source: None };
    let write = |rank: u32, is_update| {
        let depends_on = words.iter().filter_map(|word| Some(id(word.strip_prefix('<')?.parse().unwrap()))).collect();
        Kind::Write { bytes: bytes(), order, value: rank.into(), rank, is_update, depends_on }
    };
    match words[0] {
        "R" => vec![read()],
        "W" => vec![write(number(2), false)],
        "U" => vec![read(), write(number(3), true)],
        "F" => vec![Kind::Fence(order.unwrap())],
        "spawn" => vec![Kind::Spawn(ThreadId::from_raw(number(1)))],
        "join" => vec![Kind::Join(ThreadId::from_raw(number(1)))],
        "free" => vec![Kind::Free(bytes())],
        _ => vec![Kind::Other],
    }
}

fn id(index: usize) -> EventId {
    EventId::new(index)
}

#[track_caller]
fn assert_allowed(text: &str) {
    assert_eq!(check(&graph(text)).err(), None, "{text}");
}

#[track_caller]
fn assert_breaks(text: &str, violation: Violation) {
    assert_eq!(check(&graph(text)).err(), Some(violation), "{text}");
}

fn with(text: &str, event: usize, change: impl FnOnce(&mut Kind)) -> Option<Violation> {
    let mut graph = graph(text);
    change(&mut graph.events[event].kind);
    check(&graph).err()
}

#[test]
fn a_graph_must_be_well_formed() {
    assert_allowed("");
    assert_breaks("W x 1 | W x 1", Violation::Form(id(1)));
    assert_breaks("spawn 1; spawn 1", Violation::Form(id(1)));
    assert_breaks("W x 1 <7", Violation::Form(id(0)));
    assert_breaks("U x 0 1", Violation::Form(id(1)));
    assert_eq!(with("U x 0 1 rlx", 0, |kind| *kind = Kind::Other), Some(Violation::Form(id(1))));
    for wrong in [0, 1, 2, 9] {
        let read_from = |kind: &mut Kind| {
            let Kind::Read { source, .. } = kind else { unreachable!() };
            *source = Some(id(wrong));
        };
        assert_eq!(with("W y 1; F sc | R x 1", 2, read_from), Some(Violation::Form(id(2))));
    }
    let beyond_memory = Kind::Free(Bytes { address: u64::MAX, size: 1 });
    assert_eq!(with("other", 0, |kind| *kind = beyond_memory), Some(Violation::Form(id(0))));
}

#[test]
fn a_read_has_the_bytes_of_its_source() {
    let second_byte = |value| {
        let bytes = Bytes { address: u64::from(b'x') * 8 + 1, size: 1 };
        with("W x 770; other", 1, |kind| *kind = Kind::Read { bytes, order: None, value, source: Some(id(0)) })
    };
    assert_eq!(second_byte(3), None);
    assert_eq!(second_byte(2), Some(Violation::Value(id(1))));
    assert_allowed("R x 5 | R x 5");
    assert_breaks("R x 5 | R x 6", Violation::Value(id(1)));
}

#[test]
fn coherence_holds_along_happens_before() {
    assert_breaks("W x 2 rlx; W x 1 rlx", Violation::Coherence(id(0), id(1)));
    assert_breaks("W x 1 rlx; R x 0 rlx", Violation::Coherence(id(0), id(1)));
    assert_breaks("R x 1 rlx; W x 1 rlx", Violation::Coherence(id(0), id(1)));
    assert_breaks("R x 1 rlx; R x 0 rlx | W x 1 rlx", Violation::Coherence(id(0), id(1)));
    assert_breaks("W x 1; W y 1 rel | R y 1 acq; R x 0", Violation::Coherence(id(0), id(3)));
    assert_allowed("W x 1; W y 1 rel | R y 1 rlx; R x 0");
    assert_breaks("W x 1; spawn 1 | R x 0", Violation::Coherence(id(0), id(2)));
    assert_breaks("W x 1; spawn 1 | | join 1; R x 0", Violation::Coherence(id(0), id(3)));
    assert_breaks("R x 1 acq; W y 1 rel | R y 1 acq; W x 1 rel", Violation::HappensBefore);
}

#[test]
fn a_narrow_write_hides_its_part_of_a_wide_one() {
    let narrow = |kind: &mut Kind| {
        let Kind::Write { bytes, .. } = kind else { unreachable!() };
        *bytes = Bytes { address: bytes.address + 3, size: 1 };
    };
    assert_eq!(with("W x 1; W x 2; R x 1", 1, narrow), Some(Violation::Coherence(id(1), id(2))));
}

#[test]
fn an_update_directly_follows_what_it_reads() {
    assert_allowed("U x 0 1 rlx | U x 1 2 rlx");
    assert_breaks("U x 0 1 rlx | U x 0 2 rlx", Violation::Atomicity(id(3)));
    assert_breaks("U x 2 1 rlx | U x 1 2 rlx", Violation::Atomicity(id(1)));
}

#[test]
fn a_race_is_what_no_release_and_acquire_order() {
    let races = |text: &str| {
        let graph = graph(text);
        check(&graph).unwrap().is_race(id(0), graph.events.last_idx())
    };
    assert!(!races("W x 1; W y 1 rel | R y 1 acq; R x 1"));
    assert!(races("W x 1; W y 1 acq | R y 1 acq; R x 1"));
    assert!(!races("W x 1; F rel; W y 1 rlx | R y 1 rlx; F acq; R x 1"));
    assert!(races("W x 1; F rel; W y 1 | R y 1 rlx; F acq; R x 1"));
    assert!(races("W x 1; F rel; W y 1 rlx | R y 1; F acq; R x 1"));
    assert!(races("W x 1; W y 1 rlx; F rel | R y 1 acq; R x 1"));
    assert!(!races("W x 1; W y 1 rel | U y 1 2 rlx | R y 2 acq; R x 1"));
    assert!(races("W x 1; W y 1 rel; W y 2 rlx | R y 2 acq; R x 1"));
    assert!(!races("R x 0 | R x 0"));
    assert!(!races("W x 1 rlx | W x 2 rlx"));
    assert!(races("R x 0 sc | free x"));
}

#[test]
fn synchronisation_is_between_the_nearest_fences() {
    let consistent = check(&graph("F rel; F rel; W y 1 rlx | R y 1 rlx; F acq; F acq")).unwrap();
    assert_eq!(consistent.synchronises_with(), [Synchronisation { release: id(1), acquire: id(4), read: id(3) }]);
    assert!(consistent.happens_before(id(0), id(5)));
    assert!(!consistent.happens_before(id(2), id(5)));
    assert!(!consistent.happens_before(id(0), id(0)));
}

#[test]
fn seq_cst_events_have_one_order() {
    assert_breaks("W x 1 sc; R y 0 sc | W y 1 sc; R x 0 sc", Violation::SeqCst);
    assert_allowed("W x 1 sc; R y 0 acq | W y 1 sc; R x 0 sc");
    assert_breaks("W x 2 sc; W y 1 sc | W y 2 sc; W x 1 sc", Violation::SeqCst);
    assert_breaks("W x 1 rlx; F sc; R y 0 rlx | W y 1 sc; R x 0 sc", Violation::SeqCst);
    assert_breaks("W x 1 rlx | R x 1 rlx; F sc; R y 0 rlx | W y 1 rlx; F sc; R x 0 rlx", Violation::SeqCst);
    assert_allowed("W x 1 sc | R x 1 acq; R y 0 sc | W y 1 sc | R y 1 acq; R x 0 sc");
    assert_breaks("W x 1 sc; W z 1 rel | R z 1 acq; R y 0 sc | W y 1 sc; R x 0 sc", Violation::SeqCst);
    assert_breaks("W x 1 sc; spawn 1 | R y 0 sc | W y 1 sc; R x 0 sc", Violation::SeqCst);
    assert_breaks("W x 1 sc | join 0; R y 0 sc | W y 1 sc; R x 0 sc", Violation::SeqCst);
    // RC11's Z6.U.
    assert_allowed("W x 1 sc; W y 1 rel | U y 1 2 sc; R y 3 rlx | W y 3 sc; R x 0 sc");
    assert_allowed("W x 1 sc; W y 1 rel | other; F rlx; U y 1 2 sc | W y 3 sc; R x 0 sc");
}

#[test]
fn only_dependencies_forbid_load_buffering() {
    assert_allowed("R x 1 rlx; W y 1 rlx <0 | R y 1 rlx; W x 1 rlx");
    assert_breaks("R x 1 rlx; W y 1 rlx <0 | R y 1 rlx; W x 1 rlx <2", Violation::ThinAir);
    assert_breaks("R x 1 rlx; W y 1 rlx <3 | R y 1 rlx; W x 1 rlx <1", Violation::ThinAir);
    assert_breaks("R x 2 rlx; W y 1 rlx <0 | R y 1 rlx; W x 1 rlx <2 | U x 1 2 rlx", Violation::ThinAir);
}

#[test]
fn a_thread_may_read_back_its_exchange_early() {
    assert_allowed("U x 1 2 rlx; R x 2 rlx; W y 1 rlx <2 | R y 1 rlx; W x 1 rlx <4");
    assert_allowed("U x 1 2 rlx; R x 2 rlx; W y 1 rlx <1 | R y 1 rlx; W x 1 rlx <4");
    assert_breaks("U x 1 2 rlx <0; R x 2 rlx; W y 1 rlx <2 | R y 1 rlx; W x 1 rlx <4", Violation::ThinAir);
}

#[test]
fn a_long_execution_is_checked_to_its_end() {
    let writes: String = (1..=20_000).map(|value| format!("W x {value};")).collect();
    let text = format!("{writes} F sc; W y 1 sc | R y 1 sc; R x 19999");
    assert_breaks(&text, Violation::Coherence(id(19_999), id(20_003)));
}
