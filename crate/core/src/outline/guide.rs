//! Lets a written assertion, or the postcondition, steer the filling of the holes before it: it says which reads are
//! worth trying, and rules out a derivation as soon as it cannot grow into what is written.

use std::cell::Cell;

use kernel::index::IdSet;
use kernel::{Derivation, EventId, Label, ReadRule, Structure, Write};
use program::language::{Loc, Model};
use program::limits::{Limit, Meter};

use super::renaming::in_flow_order;

const MOST_CHAINS: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// An assertion of the thread itself.
    Thread,
    /// The postcondition, where each `rd` is an `ff` that has other threads' flows too. Chains have at most this many reads.
    Configuration { chain: usize },
}

pub struct Guide<'t> {
    pub target: &'t Structure,
    scope: Scope,
    has_chains: bool,
    order: Vec<EventId>,
    /// For each event, the memory events that flow to it.
    memory_before: Vec<IdSet<EventId>>,
    /// It has left out some of too many chains or embeddings.
    was_capped: Cell<bool>,
}

/// The written event that each derived one may become.
#[derive(Clone, Default)]
pub struct Embedding {
    pub images: Vec<EventId>,
    taken: IdSet<EventId>,
}

impl<'t> Guide<'t> {
    pub fn new(target: &'t Structure, scope: Scope, model: Model) -> Self {
        let others: IdSet<EventId> = target.events().filter(|&event| !target.label(event).is_memory()).collect();
        let memory_before = target.events().map(|event| target.before(event).clone().without(&others)).collect();
        Self {
            target,
            scope,
            has_chains: model.has_read_chains(),
            order: in_flow_order(target),
            memory_before,
            was_capped: Cell::new(false),
        }
    }

    pub fn was_capped(&self) -> bool {
        self.was_capped.get()
    }

    /// In the postcondition, PR-ReadAny can do nothing that PR-ReadNew cannot, once the flows of the latter fit.
    pub fn prefers_read_new(&self) -> bool {
        self.scope != Scope::Thread
    }

    /// Every way to extend the embedding over the derived events that it does not cover yet.
    pub fn embed(&self, derived: &Structure, embedding: Embedding, meter: &mut Meter) -> Result<Vec<Embedding>, Limit> {
        const MOST: usize = 256;
        let (mut whole, mut partial) = (Vec::new(), vec![embedding]);
        while let Some(mut embedding) = partial.pop().filter(|_| whole.len() < MOST) {
            let event = EventId(embedding.images.len());
            if event == derived.events().end {
                whole.push(embedding);
                continue;
            }
            meter.spend(1 + self.target.size() / 64)?;
            let mut images = self.images(derived, event, &embedding);
            let Some(first) = images.pop() else { continue };
            for image in images {
                partial.push(embedding.clone().extended(image));
            }
            embedding = embedding.extended(first);
            partial.push(embedding);
        }
        self.was_capped.set(self.was_capped() || whole.len() >= MOST);
        Ok(whole)
    }

    /// The likeliest last.
    fn images(&self, derived: &Structure, event: EventId, embedding: &Embedding) -> Vec<EventId> {
        let (mut past, label) = (IdSet::new(), derived.label(event));
        for cause in derived.before(event).iter().filter(|&cause| derived.label(cause).is_memory()) {
            past.add_all(&self.memory_before[embedding.images[cause]]);
            past.insert(embedding.images[cause]);
        }
        let is_merged = self.scope != Scope::Thread && label.is_memory();
        let merged = label.write().filter(|_| is_merged).map(Label::Fulfill);
        // The bars and fences that PR-ReadNew puts before a read are ordered by label, so their images are certain.
        let has_causes = |image| {
            let mut causes =
                derived.before(event).iter().filter(|&cause| !matches!(derived.label(cause), Label::Test(..)));
            causes.all(|cause| self.target.flows(embedding.images[cause], image))
        };
        let may_be_chained = is_merged && self.has_chains && matches!(label, Label::Read(_));
        let fits = |&image: &EventId| {
            !embedding.taken.contains(image)
                && self.target.label(image) == merged.as_ref().unwrap_or(label)
                && (!may_be_chained || has_causes(image))
                && if is_merged {
                    past.is_subset(&self.memory_before[image])
                } else {
                    past == self.memory_before[image]
                }
        };
        // Only a merged read has a real choice: any other event's rivals are as good as the first.
        let most = if is_merged && matches!(label, Label::Read(_)) { usize::MAX } else { 1 };
        let mut images: Vec<EventId> = self.order.iter().copied().filter(fits).take(most).collect();
        images.reverse();
        images
    }

    /// The reads that a load of the location might add, those of the paper's rule first.
    pub fn reads(&self, derivation: &Derivation, location: Loc, is_taken: &dyn Fn(EventId) -> bool) -> Vec<ReadRule> {
        let own = derivation.thread().number;
        let foreign =
            |event: EventId| self.target.label(event).write().filter(|write| write.thread != own && !is_taken(event));
        let open: Vec<(EventId, Write)> =
            self.order.iter().filter_map(|&event| Some((event, foreign(event)?))).collect();
        let mut reads = Vec::new();
        // A thread's reads of one location are ordered, so its own assertion leaves little doubt about which is next.
        let most = if self.scope == Scope::Thread { 8 } else { usize::MAX };
        for (nth, &(event, source)) in open.iter().filter(|open| open.1.location == location).enumerate() {
            let earlier: Vec<Write> = open.iter().filter(|it| self.target.flows(it.0, event)).map(|it| it.1).collect();
            let is_all_reads =
                || self.target.before(event).iter().all(|cause| is_taken(cause) || foreign(cause).is_some());
            if nth >= most && !is_all_reads() {
                break;
            }
            let mut chains = vec![vec![source]];
            match self.scope {
                Scope::Thread => chains.push(earlier.into_iter().chain([source]).collect()),
                Scope::Configuration { chain } => {
                    extend_chains(&mut chains, &earlier, chain);
                    self.was_capped.set(self.was_capped() || chains.len() >= MOST_CHAINS);
                }
            }
            let chains = chains.into_iter().filter(|_| self.has_chains);
            for read in chains.map(ReadRule::New).chain([ReadRule::Any(source)]) {
                if !reads.contains(&read) {
                    reads.push(read);
                }
            }
        }
        reads
    }
}

/// Adds each chain that has some of `earlier`, in their order, in front of the one there is.
fn extend_chains(chains: &mut Vec<Vec<Write>>, earlier: &[Write], longest: usize) {
    for &write in earlier.iter().rev() {
        for index in 0..chains.len() {
            if chains[index].len() < longest && chains.len() < MOST_CHAINS {
                chains.push([write].into_iter().chain(chains[index].iter().copied()).collect());
            }
        }
    }
}

impl Embedding {
    pub fn is_taken(&self, image: EventId) -> bool {
        self.taken.contains(image)
    }

    fn extended(mut self, image: EventId) -> Self {
        self.images.push(image);
        self.taken.insert(image);
        self
    }
}
