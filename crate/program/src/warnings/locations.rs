//! A misspelt location is a new one, which only one side of the exchange uses.

use crate::bitset::BitSet;
use crate::diagnostic::{Diagnostic, ProblemCode, Span, nearest};
use crate::language::{self, Address, Loc};
use crate::syntax::ast::{Language, Spelled};
use crate::{Holder, Node, Op, Reg, Thread};

use super::linter::Linter;

/// Each location that only one side uses is compared with all the others, which is costly.
const MOST_JUDGED: usize = 200;

/// The small Latin letter that a reader takes this one for.
fn look(letter: char) -> char {
    const CYRILLIC_AND_GREEK: &str = "асеіорхуАВСЕНКМОРТХУΑΒΕΚΜΝΟΡΤΧΥΖον";
    const LATIN: &[u8] = b"aceiopxyabcehkmoptxyabekmnoptxyzov";
    if letter.is_ascii() {
        return letter.to_ascii_lowercase();
    }
    CYRILLIC_AND_GREEK.chars().position(|it| it == letter).map_or(letter, |at| LATIN[at].into())
}

fn look_alike(name: &str, other: &str) -> bool {
    name.chars().map(look).eq(other.chars().map(look))
}

/// As `flag0` and `flag1`, or `lockA` and `lockB`.
fn are_of_a_series(name: &str, other: &str) -> bool {
    fn before_label(name: &str) -> Option<&str> {
        let stem = &name[..name.char_indices().last()?.0];
        (name.ends_with(char::is_uppercase) || stem.ends_with('_')).then_some(stem)
    }
    let is_digit = |c: char| c.is_ascii_digit() || c == '\'';
    name.replace(is_digit, "") == other.replace(is_digit, "")
        || before_label(name).is_some_and(|stem| before_label(other) == Some(stem))
}

/// The name among `others` that `name` is a slip for, judging by the spelling alone.
fn meant_by<'n>(name: &str, others: &[&'n str]) -> Option<&'n str> {
    const SHORTEST_TELLING: usize = 3;
    let twin = others.iter().copied().find(|other| look_alike(name, other));
    let telling = others.iter().copied().filter(|other| other.len().min(name.len()) >= SHORTEST_TELLING);
    twin.or_else(|| nearest(name, telling).filter(|other| !are_of_a_series(name, other)))
}

/// Sets of locations.
struct Traffic {
    stored: BitSet,
    /// Loaded, or in the claim, or within reach of a pointer.
    read: BitSet,
}

impl<'p> Linter<'p> {
    pub(super) fn misspelt_locations(&mut self) {
        let program = self.program;
        let is_stored = |&index: &usize| program.threads.iter().any(|thread| thread.may_store(0, Loc(index as u32)));
        let mut traffic = Traffic {
            stored: (0..program.names.locations.len()).filter(is_stored).collect(),
            read: self.pointees.clone(),
        };
        self.direct_accesses().filter(|it| it.1.loads()).for_each(|(_, _, it, _)| traffic.read.insert(it.index()));
        for observed in program.observed.iter().filter(|_| self.file.claim.is_some() || self.file.locations.is_some()) {
            if let Holder::Location(location) = observed.holder {
                traffic.read.insert(location.index());
            }
        }
        let (mut judged, declared) = (self.declared.clone(), self.declared.len());
        let mut is_new = |location: Loc| {
            let is_new = !judged.contains(location.index()) && judged.len() < declared + MOST_JUDGED;
            if is_new {
                judged.insert(location.index());
            }
            is_new
        };
        for (thread, op, location, span) in self.direct_accesses() {
            if !traffic.stored.contains(location.index()) && is_new(location) {
                let meant =
                    self.near(location, &traffic.stored).or_else(|| self.unread(thread, op, location, &traffic));
                self.misspelt(location, meant, "nothing stores to", span);
            }
        }
        let unstored = self.pointees.clone().without(&traffic.stored);
        for location in unstored.iter().map(|index| Loc(index as u32)).filter(|&location| is_new(location)) {
            let Some(meant) = self.near(location, &traffic.stored) else { continue };
            let span = self.occurrences(self.name(location.index()), self.body()).first().copied().unwrap_or_default();
            self.misspelt(location, Some(meant), "nothing stores to", span);
        }
        let exchanged: BitSet = traffic.read.iter().filter(|&index| traffic.stored.contains(index)).collect();
        for (_, _, location, span) in self.direct_accesses() {
            if !traffic.read.contains(location.index()) && is_new(location) {
                self.misspelt(location, self.near(location, &exchanged), "nothing reads", span);
            }
        }
    }

    fn direct_accesses(&self) -> impl Iterator<Item = (&'p Thread, &'p Op, Loc, Span)> + use<'p> {
        self.program.threads.iter().flat_map(|thread| {
            thread.code.iter().zip(&thread.spans).filter_map(move |(node, &span)| {
                let Node::Do(op) = node else { return None };
                let &Address::Direct(location) = &op.access()?.address else { return None };
                Some((thread, op, location, span))
            })
        })
    }

    fn name(&self, index: usize) -> &'p str {
        &self.program.names.locations[index].name
    }

    fn near(&self, location: Loc, among: &BitSet) -> Option<&'p str> {
        meant_by(self.name(location.index()), &among.iter().map(|index| self.name(index)).collect::<Vec<_>>())
    }

    /// A location that another thread stores to in vain, while this `load` can only give 0. Litmus tests have many such
    /// with names of one letter, so for those the claim must ask for another value.
    fn unread(&self, thread: &Thread, load: &Op, location: Loc, traffic: &Traffic) -> Option<&'p str> {
        let name = self.name(location.index());
        let is_in_vain = |&index: &usize| !traffic.read.contains(index) && !thread.may_store(0, Loc(index as u32));
        let unread: Vec<&str> = traffic.stored.iter().filter(is_in_vain).map(|index| self.name(index)).collect();
        let first = *unread.first()?;
        let is_telling = name.chars().count() > 1 || load.target().is_some_and(|&it| self.is_asked_in_vain(it));
        is_telling.then(|| nearest(name, unread.iter().copied()).unwrap_or(first))
    }

    /// Whether just one statement sets the register, and the claim compares it with a number other than 0.
    fn is_asked_in_vain(&self, register: Reg) -> bool {
        use language::Expr::{Binary, Int, Register};
        let mut is_asked = false;
        if let Some(claim) = &self.program.claim {
            claim.condition.expr.walk(&mut |part| {
                let Binary(_, left, right) = part else { return };
                let (&Register(index), &Int(n)) = (&**left, &**right) else { return };
                is_asked |= n != 0 && self.program.observed[index].holder == Holder::Register(register);
            });
        }
        let sets = |node: &Node| matches!(node, Node::Do(op) if op.target() == Some(&register));
        is_asked && self.program.nodes().filter(|(node, _)| sets(node)).count() == 1
    }

    /// The text in which locations are named.
    fn body(&self) -> Span {
        let first_thread = self.file.threads.first().map_or(0, |thread| thread.span.start);
        Span::new(self.file.init_start.unwrap_or(first_thread), self.text.len())
    }

    fn misspelt(&mut self, location: Loc, meant: Option<&str>, lack: &str, span: Span) {
        let Some(meant) = meant.filter(|_| !self.is_full()) else { return };
        let spell = |name: &str| match self.file.language {
            Language::Litflow => Spelled(name).to_string(),
            _ => name.to_owned(),
        };
        let (name, meant) = (spell(self.name(location.index())), spell(meant));
        let mut doubt = Diagnostic::new(
            ProblemCode::LikelySlip,
            span,
            format!("`{name}` and `{meant}` are two locations, and {lack} `{name}`"),
        );
        if look_alike(&name, &meant) && !name.eq_ignore_ascii_case(&meant) {
            doubt = doubt.with_hint("one has a Cyrillic or Greek letter that looks like a Latin one");
        }
        self.add_doubt_about(&name, self.renaming(doubt, &name, &meant, self.body()));
    }
}
