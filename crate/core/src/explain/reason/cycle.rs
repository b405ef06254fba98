//! A case's cycle in words, link by link.

use kernel::flows::Cause;
use kernel::refutation::{Edge, Why};
use kernel::{EventId, INI};
use program::prose::{Sentence, listed};
use program::sentence;

use super::causes::{Blame, Kind, atomic_store_of, blames, node_of, steps_before_source};
use super::chain::Chain;
use super::names::Teller;

impl Teller<'_> {
    /// A sentence for each link of the cycle, after those that the links rest on.
    pub fn cycle(&self, chain: &Chain) -> Vec<Sentence> {
        if let [edge @ Edge { to: INI, .. }] = chain.cycle[..] {
            return vec![self.back_to_initial_value(edge)];
        }
        let mut said = Vec::new();
        if chain.is_cut {
            said.push("Some of these links rest on further orders, which were checked and are not told here.".into());
        }
        for path in &chain.supports {
            said.extend(path.iter().map(|&edge| self.link(edge).capitalised()));
            if let [first, .., last] = path[..] {
                said.push(sentence!("So {} comes before {}.", self.access(first.from), self.access(last.to)));
            }
        }
        said.extend(chain.cycle.iter().map(|&edge| self.link(edge).capitalised()));
        said.push(sentence!("So {} would come before itself.", self.access(chain.cycle[0].from)));

        let mut sentences = Vec::new();
        for sentence in said {
            if !sentences.contains(&sentence) {
                sentences.push(sentence);
            }
        }
        sentences
    }

    /// The edge puts a write before the initial value.
    fn back_to_initial_value(&self, edge: Edge) -> Sentence {
        let write = self.event(edge.from);
        let Why::Coherence(read) = edge.why else { return sentence!("But {write} overwrites the initial value.") };
        let reader = self.event(read);
        match self.earlier_reader(read, edge.from) {
            Some(earlier) => {
                let earlier = self.statement(earlier);
                sentence!("But {reader} cannot go back to the initial value once {earlier} has read {write}.")
            }
            None => {
                let own = self.statement(edge.from);
                sentence!(
                    "But {reader} cannot go back to the initial value once its thread's own {own} has overwritten it."
                )
            }
        }
    }

    fn link(&self, edge: Edge) -> Sentence {
        let Edge { from, to, why } = edge;
        let events = self.case.events();
        let first = self.access(from);
        let second = self.access(to);
        match why {
            Why::Flow if events[from].step == events[to].step => {
                sentence!("{} loads before it stores.", self.event(from))
            }
            Why::Flow => {
                sentence!("{first} comes before {}{}{}.", self.half(to), self.statement(to), self.because(edge))
            }
            Why::ReadsFrom => sentence!("{first} comes before {second}, which reads it."),
            Why::ReadsFromLater => {
                let stores = self.stores_to_come(edge);
                sentence!(
                    "{first} comes before {stores}{}, and so before {second}, which reads one of them.",
                    self.because(edge)
                )
            }
            Why::Coherence(read) => {
                let seen = match self.earlier_reader(read, from) {
                    Some(earlier) => sentence!("after {} has read the first", self.statement(earlier)),
                    None => "after its thread has stored the first".into(),
                };
                sentence!("{first} comes before {second}: {} reads the second, {seen}.", self.event(read))
            }
            Why::Overwrites { start } if events[from].is_write => {
                sentence!(
                    "{} and directly follows {}, so it comes before {second}.",
                    self.atomic(from),
                    self.event(start)
                )
            }
            Why::Overwrites { start } => {
                sentence!("{first} reads {}, so it comes before {second}, which overwrites that.", self.event(start))
            }
            Why::Precedes { end } if events[end].is_write => {
                sentence!("{first} comes before {second} too, as {} and directly follows that.", self.atomic(end))
            }
            Why::Precedes { end } => {
                sentence!("{first} comes before {second} too, or {} would not read that.", self.event(end))
            }
            Why::LastWrite => sentence!("{first} comes before {second}, which is the last write."),
            Why::Supposed => sentence!("{first} comes before {second}, as supposed."),
        }
    }

    /// Why no other write comes just before this one.
    fn atomic(&self, write: EventId) -> Sentence {
        match atomic_store_of(self.case, write) {
            store if store == write => sentence!("{} is atomic", self.event(write)),
            store => sentence!("{} lies within the exclusive pair of {}", self.event(write), self.statement(store)),
        }
    }

    /// What keeps two accesses of one thread in order, as a clause with its comma.
    fn because(&self, edge: Edge) -> Sentence {
        use Cause::*;
        let blames = blames(self.case, edge);
        let is_at = |blame: &Blame, event| edge.why == Why::Flow && blame.at == node_of(self.case, event);
        let causes: Vec<Kind> = blames.iter().map(|blame| blame.kind).collect();
        let clause: &str = match causes[..] {
            [] => return Sentence::default(),
            [Kind::Flow(Location)] if edge.why == Why::Flow => "as both access one location",
            [Kind::Flow(Location)] => "as they access one location",
            [Kind::Flow(Model), ..] => {
                &format!("as {} keeps such accesses in order", self.narrator.program.model.title())
            }
            [Kind::Flow(Acquire)] if is_at(&blames[0], edge.from) => "as the first is an acquire",
            [Kind::Flow(Release)] if is_at(&blames[0], edge.to) => "as the second is a release",
            [Kind::Flow(Release), Kind::Flow(Acquire)] => "as an acquire stays after a release",
            [Kind::Flow(AcquireAndRelease)] => "as the first is both an acquire and a release",
            [Kind::Flow(AcquireAfterAtomic)] => {
                "as the second is an acquire that follows an atomic store to its location"
            }
            [Kind::Flow(NoForwarding), Kind::Flow(Forwarding)] => "as RISC-V forwards nothing from an atomic store",
            [Kind::Flow(Address)] if is_at(&blames[0], edge.to) => "whose address depends on it",
            [Kind::Flow(Data)] if is_at(&blames[0], edge.to) => "whose value depends on it",
            _ => {
                let named: Vec<Sentence> = blames.iter().map(|&blame| self.narrator.named(blame)).collect();
                return sentence!(", by {}", listed(&named));
            }
        };
        sentence!(", {clause}")
    }

    /// The case had followed the thread so far, and the stores on the way are not among these.
    fn stores_to_come(&self, edge: Edge) -> Sentence {
        let events = self.case.events();
        let first = &events[edge.from];
        let steps = first.step.next().until(steps_before_source(self.case, edge));
        let location = self.location(events[edge.to].location);
        match events.ids().rfind(|&it| events[it].thread == first.thread && steps.contains(&events[it].step)) {
            Some(last) => sentence!("its thread's stores to {location} after {}", self.statement(last)),
            None => sentence!("its thread's later stores to {location}"),
        }
    }
}
