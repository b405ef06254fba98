//! The sentence that an argument opens with: what in the program does the forbidding.

use std::collections::BTreeSet;

use kernel::flows::Cause;
use kernel::refutation::{Case, Why};
use kernel::{Aim, INI, ThreadId};
use program::language::Loc;
use program::prose::{Sentence, joined, listed, listed_clauses};
use program::sentence;

use crate::explain::sentences::Narrator;

use super::causes::{Blame, Kind, blames, span_of};
use super::chain::Chain;
use super::names::{Noun, Teller, cite};

/// Up to this many orderings are each given with the accesses that they keep in order.
const MOST_IN_FULL: usize = 2;
const MOST_NAMED: usize = 8;
const MOST_THREADS_NAMED: usize = 4;

/// What some edge of a cycle rests on.
struct Ordering {
    blames: Vec<Blame>,
    /// The statements that it first kept in order.
    kept: Option<[String; 2]>,
}

/// Statements that play one part and have one text, on each of these lines of each of these threads.
struct Group {
    noun: Noun,
    text: String,
    lines: BTreeSet<usize>,
    threads: BTreeSet<ThreadId>,
}

/// All that the cycles of an argument rest on.
#[derive(Default)]
pub struct Grounds {
    orderings: Vec<Ordering>,
    /// The locations whose coherence it uses.
    coherent: Vec<Loc>,
}

impl Grounds {
    pub fn note(&mut self, case: &Case, narrator: &Narrator) {
        let Some(chain) = Chain::of(case) else { return };
        for &edge in chain.edges() {
            let mut blames = blames(case, edge);
            blames.retain(|blame| !matches!(blame.kind, Kind::Flow(Cause::Location | Cause::Forwarding)));
            if blames.is_empty() {
                let access = if edge.from == INI { edge.to } else { edge.from };
                self.note_coherence(case.events()[access].location);
                continue;
            }
            let is_known =
                |known: &Ordering| known.blames == blames || (is_of_model(&known.blames) && is_of_model(&blames));
            if !self.orderings.iter().any(is_known) {
                let ends = [edge.from, edge.to];
                let kept = (edge.why == Why::Flow).then(|| ends.map(|event| narrator.written(span_of(case, event))));
                self.orderings.push(Ordering { blames, kept });
            }
        }
    }

    pub fn note_coherence(&mut self, location: Loc) {
        if !self.coherent.contains(&location) {
            self.coherent.push(location);
        }
    }

    pub fn has_ordering(&self) -> bool {
        !self.orderings.is_empty()
    }

    /// Coherence is named only where nothing else is, as nearly every cycle uses it.
    pub fn would_newly_name(&self, location: Loc) -> bool {
        !self.has_ordering() && !self.coherent.contains(&location)
    }

    /// The teller's case is the whole argument's.
    pub fn summary(mut self, teller: &Teller) -> Sentence {
        let narrator = teller.narrator;
        let subject = match teller.case.aim() {
            Aim::State(_) if teller.aims_to_break_claim() => "Any other outcome",
            Aim::State(_) => "This outcome",
            Aim::Failure => "A failing assertion",
            Aim::Hang => "A hang",
            Aim::Fault => "A fault",
        };
        self.orderings.sort_by_key(|it| (is_of_model(&it.blames), it.blames[0].thread, it.blames[0].at));
        let grounds = if self.has_ordering() {
            self.in_full(narrator).unwrap_or_else(|| self.in_brief(narrator))
        } else if !self.coherent.is_empty() {
            self.by_coherence(teller)
        } else {
            let has_filter = narrator.program.filter.is_some() && matches!(teller.case.aim(), Aim::State(_));
            let filter = if has_filter { " and the filter" } else { "" };
            sentence!("the values{filter} alone: no order of the accesses would help it")
        };
        sentence!("{subject} is ruled out by {grounds}.")
    }

    fn by_coherence(&self, teller: &Teller) -> Sentence {
        let names: Vec<String> = self.coherent.iter().map(|&location| teller.location(location)).collect();
        let locations = match names.len() {
            1 => listed(&names),
            2..=MOST_NAMED => sentence!("each of {}", listed(&names)),
            _ => "each location".into(),
        };
        sentence!(
            "coherence: all threads agree on one order of the accesses to {locations}, and it keeps each thread's own in program order"
        )
    }

    /// `None` if there are too many.
    fn in_full(&self, narrator: &Narrator) -> Option<Sentence> {
        // What is said before the threads, what after them, and the threads of which that is true.
        let mut clauses: Vec<(Sentence, Sentence, BTreeSet<ThreadId>)> = Vec::new();
        for Ordering { blames, kept } in &self.orderings {
            let (before, after) = match kept {
                Some([first, second]) if is_of_model(blames) => {
                    (sentence!("{}, as with `{first}` and `{second}`", narrator.named(blames[0])), Sentence::default())
                }
                None if is_of_model(blames) => (sentence!("{}, as", narrator.named(blames[0])), Sentence::default()),
                Some([first, second]) => {
                    let verb = if blames.len() == 1 { "keeps" } else { "keep" };
                    (named(blames, narrator), sentence!(", which {verb} `{first}` before `{second}`"))
                }
                None => (named(blames, narrator), Sentence::default()),
            };
            match clauses.iter_mut().find(|clause| clause.0 == before && clause.1 == after) {
                Some((_, _, threads)) => _ = threads.insert(blames[0].thread),
                None => clauses.push((before, after, BTreeSet::from([blames[0].thread]))),
            }
            if clauses.len() > MOST_IN_FULL {
                return None;
            }
        }
        let clause = |(before, after, threads): &(Sentence, Sentence, _)| {
            sentence!("{before} in {}{after}", thread_names(threads, narrator))
        };
        Some(joined(&Vec::from_iter(clauses.iter().map(clause)), ", and by "))
    }

    fn in_brief(&self, narrator: &Narrator) -> Sentence {
        let groups = self.groups(narrator);
        let told = if groups.len() > MOST_NAMED + 1 { MOST_NAMED } else { groups.len() };
        let has_rule = self.orderings.iter().any(|it| is_of_model(&it.blames));
        let share_threads = told > 1 && told == groups.len() && groups.iter().all(|it| it.threads == groups[0].threads);
        let mut items = Vec::new();
        for Group { noun, text, lines, threads } in &groups[..told] {
            let noun = if lines.len() == 1 { noun.one } else { noun.several };
            let place =
                if share_threads { Sentence::default() } else { sentence!(" in {}", thread_names(threads, narrator)) };
            items.push(sentence!("{noun} `{text}` ({}){place}", cite(lines)));
        }
        if share_threads {
            items = vec![sentence!("{}, each in {}", listed(&items), thread_names(&groups[0].threads, narrator))];
        }
        if has_rule {
            items.push(narrator.rule_of_model(Kind::Flow(Cause::Model)).into());
        }
        if told < groups.len() {
            items.push(sentence!("{} more", groups.len() - told));
        }
        listed_clauses(&items)
    }

    /// Equal statements are named once: first with all their threads, and then with all their lines.
    fn groups(&self, narrator: &Narrator) -> Vec<Group> {
        let mut by_line: Vec<Group> = Vec::new();
        let blames: Vec<Blame> = self.orderings.iter().flat_map(|it| it.blames.clone()).collect();
        for &blame in &blames {
            let as_both = Blame { kind: Kind::Flow(Cause::AcquireAndRelease), ..blame };
            if matches!(blame.kind, Kind::Flow(Cause::Acquire | Cause::Release)) && blames.contains(&as_both) {
                continue;
            }
            let Some(noun) = narrator.kind_of_blame(blame) else { continue };
            let span = narrator.span_of_blame(blame);
            let text = narrator.written(span);
            let lines = BTreeSet::from([narrator.source.line(span)]);
            match by_line.iter_mut().find(|it| it.noun == noun && it.text == text && it.lines == lines) {
                Some(group) => _ = group.threads.insert(blame.thread),
                None => by_line.push(Group { noun, text, lines, threads: BTreeSet::from([blame.thread]) }),
            }
        }
        let mut groups: Vec<Group> = Vec::new();
        for new in by_line {
            match groups.iter_mut().find(|it| it.noun == new.noun && it.text == new.text && it.threads == new.threads) {
                Some(group) => group.lines.extend(new.lines),
                None => groups.push(new),
            }
        }
        groups
    }
}

fn is_of_model(blames: &[Blame]) -> bool {
    blames.iter().all(|blame| blame.kind == Kind::Flow(Cause::Model))
}

fn named(blames: &[Blame], narrator: &Narrator) -> Sentence {
    listed(&blames.iter().map(|&blame| narrator.named(blame)).collect::<Vec<_>>())
}

fn thread_names(threads: &BTreeSet<ThreadId>, narrator: &Narrator) -> Sentence {
    let all = &narrator.program.threads;
    if threads.len() == all.len() && all.len() > MOST_THREADS_NAMED {
        return "every thread".into();
    }
    let mut names: Vec<String> = threads.iter().map(|&thread| narrator.thread_name(&all[thread])).collect();
    if names.len() > MOST_THREADS_NAMED + 1 {
        names.truncate(MOST_THREADS_NAMED);
        names.push(format!("{} other threads", threads.len() - MOST_THREADS_NAMED));
    }
    listed(&names)
}
