//! When no filling gives a written assertion: the filling that comes closest, for saying what is wrong.

use kernel::{Derivation, Difference, EventId, Move, RuleError, Structure};
use program::limits::{Limit, Meter};

use crate::explain::{branch_out, moves};

use super::fill::{Position, Progress, Rest, Slot, without_repeats};
use super::guide::{Guide, Scope};
use super::renaming::{Likeness, Renaming, least_differences};

pub enum Closest<'p> {
    Differs {
        derivation: Derivation<'p>,
        differences: Vec<Difference>,
        renaming: Renaming,
    },
    /// No filling gets there. This one stops before a statement that it cannot execute.
    Blocked(Derivation<'p>, RuleError),
    /// No filling gets there: the execution goes another way.
    Elsewhere,
}

impl Closest<'_> {
    pub fn distance(&self) -> usize {
        match self {
            Closest::Differs { differences, .. } => {
                let weight = |it: &Difference| match it {
                    Difference::MissingFlow(..) => 4,
                    Difference::MissingEvent(_) | Difference::ExtraEvent(_) => 12,
                    _ => 5,
                };
                differences.iter().map(weight).sum()
            }
            Closest::Blocked(..) => usize::MAX - 1,
            Closest::Elsewhere => usize::MAX,
        }
    }
}

pub fn closest<'p>(
    from: &Progress<'p>,
    to: Slot,
    written: &Structure,
    meter: &mut Meter,
) -> Result<Closest<'p>, Limit> {
    let guide = Guide::new(written, Scope::Thread, from.derivation.program().model);
    let longest = 2 * (written.size() + from.derivation.structure().size() + from.derivation.thread().code.len());
    let width = (1_000 / written.size()).clamp(8, 100);
    let mut best = Closest::Elsewhere;
    let mut beam = vec![Candidate::new(from.derivation.clone(), from.position.clone(), Likeness::default(), written)];
    for _ in 0..longest {
        let mut successors: Vec<Candidate> = Vec::new();
        for Candidate { mut derivation, mut position, likeness } in beam {
            meter.spend(derivation.structure().size())?;
            let found = match position.advance(&mut derivation) {
                Rest::At(slot) if slot == to => {
                    let (differences, renaming) = least_differences(derivation.structure(), written);
                    Closest::Differs { derivation, differences, renaming }
                }
                Rest::At(_) | Rest::Nowhere => continue,
                Rest::Before(next) => {
                    let moves =
                        moves(&derivation, next, &mut |at| guide.reads(&derivation, at, &|it| likeness.is_taken(it)));
                    // A limit comes back as the error below, and counts only if nothing comes closer.
                    let siblings = without_repeats(branch_out(derivation.clone(), moves).unwrap_or_default());
                    let error = siblings.is_empty().then(|| derivation.apply(Move::default()).err()).flatten();
                    for sibling in siblings {
                        let candidate = Candidate::new(sibling, position.clone(), likeness.clone(), written);
                        let rank = successors.partition_point(|it| it.likeness.cost <= candidate.likeness.cost);
                        successors.insert(rank, candidate);
                        successors.truncate(width);
                    }
                    let Some(error) = error else { continue };
                    Closest::Blocked(derivation, error)
                }
            };
            if found.distance() < best.distance() {
                best = found;
            }
        }
        beam = successors;
    }
    Ok(best)
}

struct Candidate<'p> {
    derivation: Derivation<'p>,
    position: Position,
    likeness: Likeness,
}

impl<'p> Candidate<'p> {
    fn new(derivation: Derivation<'p>, position: Position, mut likeness: Likeness, written: &Structure) -> Self {
        let structure = derivation.structure();
        EventId(likeness.renaming.len())
            .until(structure.events().end)
            .for_each(|event| likeness.match_event(structure, written, event));
        Self { derivation, position, likeness }
    }
}
