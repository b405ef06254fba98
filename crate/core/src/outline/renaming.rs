//! Finds which written event stands for which derived one. The kernel then compares the two under that renaming.

use std::hash::BuildHasher;

use kernel::index::IdSet;
use kernel::{Difference, EventId, INI, Structure, differences};
use program::limits::{Limit, Meter};
use rustc_hash::FxBuildHasher;

pub type Renaming = Vec<Option<EventId>>;

/// The events, each after all that flow to it.
pub fn in_flow_order(structure: &Structure) -> Vec<EventId> {
    let mut ranked: Vec<u64> =
        structure.events().map(|event| (structure.before(event).len() as u64) << 32 | event.index() as u64).collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|rank| EventId(rank as u32 as usize)).collect()
}

/// A hash of each event's label, past and future. Events that a renaming can exchange have the same colour.
fn colours(structure: &Structure, order: &[EventId]) -> Vec<u64> {
    let mix = |a: u64, b: u64| (a ^ b.rotate_left(23)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    let mut past = vec![0u64; structure.size()];
    for &event in order {
        let causes = structure.before(event).iter().fold(0u64, |sum, cause| sum.wrapping_add(past[cause]));
        past[event] = mix(FxBuildHasher.hash_one(structure.label(event)), causes);
    }
    let mut future = vec![0u64; structure.size()];
    for &event in order.iter().rev() {
        let colour = mix(past[event], future[event]);
        structure.before(event).iter().for_each(|cause| future[cause] = future[cause].wrapping_add(colour));
        future[event] = colour;
    }
    future
}

/// Whether the two are the same assertion.
pub fn are_same(derived: &Structure, written: &Structure, meter: &mut Meter) -> Result<bool, Limit> {
    const MOST_RETRIES: usize = 100_000;
    meter.spend(derived.size() * derived.size() / 64)?;
    if derived.size() != written.size() {
        return Ok(false);
    }
    // Events are mostly written in the order in which they arise.
    if derived
        .events()
        .all(|event| derived.label(event) == written.label(event) && derived.before(event) == written.before(event))
    {
        return Ok(differences(derived, written, &derived.events().map(Some).collect::<Renaming>()).is_empty());
    }
    let order = in_flow_order(derived);
    let (ours, theirs) = (colours(derived, &order), colours(written, &in_flow_order(written)));
    let total = |colours: &[u64]| colours.iter().fold(0u64, |sum, &colour| sum.wrapping_add(colour));
    if total(&ours) != total(&theirs) {
        return Ok(false);
    }
    let (mut renaming, mut taken): (Renaming, _) = (vec![None; order.len()], IdSet::new());
    let (mut depth, mut retries) = (0, 0);
    while let Some(&event) = order.get(depth) {
        meter.tick()?;
        let first = renaming[event].take().map_or(INI, |tried| {
            taken.remove(tried);
            tried.next()
        });
        let past: IdSet<EventId> = derived.before(event).iter().filter_map(|cause| renaming[cause]).collect();
        let fits =
            |&image: &EventId| theirs[image] == ours[event] && !taken.contains(image) && *written.before(image) == past;
        renaming[event] = first.until(written.events().end).find(fits);
        match renaming[event] {
            Some(image) => {
                taken.insert(image);
                depth += 1;
            }
            None if depth == 0 => return Ok(false),
            None if retries > MOST_RETRIES => return Err(Limit::Fillings),
            None => (depth, retries) = (depth - 1, retries + 1),
        }
    }
    // Restrictions join memory events, which every renaming maps alike, so no other renaming could do better.
    Ok(differences(derived, written, &renaming).is_empty())
}

/// A renaming built greedily, for structures that differ.
#[derive(Clone, Default)]
pub struct Likeness {
    pub renaming: Renaming,
    taken: IdSet<EventId>,
    /// Grows with each event that has no partner, or one with another past.
    pub cost: usize,
}

impl Likeness {
    const UNMATCHED: usize = 4;

    pub fn is_taken(&self, image: EventId) -> bool {
        self.taken.contains(image)
    }

    pub fn match_event(&mut self, derived: &Structure, written: &Structure, event: EventId) {
        self.renaming.resize(derived.size(), None);
        let past: IdSet<EventId> = derived.before(event).iter().filter_map(|cause| self.renaming[cause]).collect();
        // Only direct flows count, so that one slip is paid for once and not again by every later event.
        let causes: IdSet<EventId> =
            derived.direct_causes(event).iter().filter_map(|cause| self.renaming[cause]).collect();
        let fits = |image| causes.is_subset(written.before(image)) && written.before(image).is_subset(&past);
        let candidates = written
            .events()
            .filter(|&image| !self.taken.contains(image) && written.label(image) == derived.label(event));
        // A missing flow can cut an event off from its past, so among near misses the order of writing decides.
        let image = candidates.clone().find(|&image| fits(image)).or(candidates.clone().next());
        self.cost += image.map_or(Self::UNMATCHED, |image| usize::from(!fits(image)));
        self.renaming[event] = image;
        image.into_iter().for_each(|image| self.taken.insert(image));
    }
}

/// The fewest differences that a few cheap renamings give, and the renaming.
pub fn least_differences(derived: &Structure, written: &Structure) -> (Vec<Difference>, Renaming) {
    const MOST_SWAPS: usize = 200;
    let mut likeness = Likeness::default();
    in_flow_order(derived).into_iter().for_each(|event| likeness.match_event(derived, written, event));
    let mut taken = IdSet::new();
    let mut as_written = |event| {
        let image =
            written.events().find(|&image| !taken.contains(image) && written.label(image) == derived.label(event));
        image.inspect(|&image| taken.insert(image))
    };
    let judged = |renaming: Renaming| (root_differences(derived, written, &renaming), renaming);
    let (by_past, by_order) = (judged(likeness.renaming), judged(derived.events().map(&mut as_written).collect()));
    let mut best = if by_order.0.len() < by_past.0.len() { by_order } else { by_past };

    let pairs = derived
        .events()
        .flat_map(|b| INI.until(b).filter(move |&a| derived.label(a) == derived.label(b)).map(move |a| (a, b)));
    for (a, b) in pairs.take(if best.0.len() > 1 && derived.size() < 64 { MOST_SWAPS } else { 0 }) {
        let mut swapped = best.1.clone();
        swapped.swap(a.index(), b.index());
        best = Some(judged(swapped)).filter(|swapped| swapped.0.len() < best.0.len()).unwrap_or(best);
    }
    best
}

/// Without the restrictions that differ only because a flow is missing.
fn root_differences(derived: &Structure, written: &Structure, renaming: &Renaming) -> Vec<Difference> {
    let mut all = differences(derived, written, renaming);
    let is_restriction =
        |it: &Difference| matches!(it, Difference::MissingRestriction(_) | Difference::ExtraRestriction(_));
    if all.iter().any(is_restriction) && all.iter().any(|it| matches!(it, Difference::MissingFlow(..))) {
        let mut mended = written.clone();
        for difference in &all {
            if let &Difference::MissingFlow(from, to) = difference {
                renaming[from].zip(renaming[to]).into_iter().for_each(|(from, to)| mended.add_flow(from, to));
            }
        }
        let remaining = differences(derived, &mended, renaming);
        all.retain(|it| !is_restriction(it) || remaining.contains(it));
    }
    all
}
