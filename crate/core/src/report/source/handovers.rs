//! How each shared plain object gets from one thread to another.

use explorer::Operation;
use itertools::Itertools;
use program::diagnostic::Span;
use program::prose::listed;
use program::sentence;

use crate::report::types::Handover;

use super::load::LoadedSource;

/// A sentence names no more objects than this.
const MOST_NAMED: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Means {
    Atomic,
    Mutex,
    Once,
    Start,
    Join,
}

/// The places of one means, in the order of the text.
#[derive(PartialEq)]
struct Way {
    means: Means,
    releases: Vec<Span>,
    acquires: Vec<Span>,
}

pub fn handovers(loaded: &LoadedSource, found: &[explorer::Handover]) -> Vec<Handover> {
    let by_object = found.iter().into_group_map_by(|it| (means(it), family(&it.object)));
    let mut ways: Vec<(Way, Vec<String>)> = Vec::new();
    for ((means, object), handovers) in by_object.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)) {
        let in_order = |spans: Vec<Span>| spans.into_iter().sorted_by_key(|it| (it.start, it.end)).dedup().collect();
        let releases = in_order(handovers.iter().map(|it| it.release.1).collect());
        let acquires = in_order(handovers.iter().map(|it| it.acquire.1).collect());
        let way = Way { means, releases, acquires };
        match ways.iter_mut().find(|(known, _)| *known == way) {
            Some((_, objects)) => objects.push(object),
            None => ways.push((way, vec![object])),
        }
    }
    // A test's threads start and end with no statement of the text.
    ways.retain(|(way, _)| way.acquires.iter().chain(&way.releases).any(|span| span.end > 0));
    ways.into_iter().map(|(way, objects)| handover(loaded, &way, objects)).collect()
}

fn means(handover: &explorer::Handover) -> Means {
    match (handover.release.0, handover.acquire.0) {
        (_, Operation::Join) => Means::Join,
        (Operation::Spawn, _) => Means::Start,
        (Operation::Unlock, _) => Means::Mutex,
        (Operation::Once, _) => Means::Once,
        _ => Means::Atomic,
    }
}

/// One name for all cells of an array, and for all objects of one allocation: `Node.slots[…]` for `Node#2.slots[3]`.
fn family(object: &str) -> String {
    let mut family = String::new();
    let mut characters = object.chars().peekable();
    while let Some(character) = characters.next() {
        if character != '#' {
            family.push(character);
        }
        if matches!(character, '#' | '[') {
            while characters.next_if(char::is_ascii_digit).is_some() {}
        }
        if character == '[' {
            family.push('…');
        }
    }
    family
}

fn handover(loaded: &LoadedSource, way: &Way, objects: Vec<String>) -> Handover {
    let act = |spans: &[Span], verb| loaded.lines_that(spans.iter().copied(), verb);
    let both = |release, acquire| sentence!("{}, {}", act(&way.releases, release), act(&way.acquires, acquire));
    let how = match way.means {
        Means::Atomic => both(["releases", "release"], ["acquires", "acquire"]),
        Means::Mutex => both(["unlocks", "unlock"], ["locks", "lock"]),
        Means::Once => both(["runs once", "run once"], ["waits for that", "wait for that"]),
        Means::Start => act(&way.releases, ["starts the thread", "start the threads"]),
        Means::Join => act(&way.acquires, ["joins the thread", "join the threads"]),
    };
    let mut named = Vec::from_iter(objects.iter().take(MOST_NAMED).map(|object| sentence!("`{object}`")));
    if objects.len() > named.len() {
        named.push(sentence!("{} more", objects.len() - named.len()));
    }
    let spans = match way.means {
        Means::Start => way.releases.clone(),
        Means::Join => way.acquires.clone(),
        _ => [way.releases.as_slice(), &way.acquires].concat(),
    };
    let places = spans.into_iter().map(|span| loaded.place(span)).collect();
    Handover { sentence: sentence!("{}: {how}", listed(&named)), objects, places }
}
