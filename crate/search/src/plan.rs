//! Which read rule justifies each load of an execution.
//!
//! PR-ReadEx and PR-ReadAny can retrace any execution. PR-ReadNew orders more, so to keep to the paper's rules a plan
//! tries it load by load, moving a read into the chain of an earlier load where that helps.

use kernel::{
    Aim, Configuration, Derivation, EventId, INI, Label, LocalEvent, Pairing, Proof, ReadRule, Structure, ThreadId,
};
use program::limits::{Limit, Meter};
use program::{Goal, Program};

use crate::parallel::prove_parallel;
use crate::sizes::structures;
use crate::threads::thread_ids;
use crate::witness::{Load, Witness, WriteId};

pub struct Plan<'p, 'w> {
    program: &'p Program,
    witness: &'w Witness,
    /// For each thread, for each load.
    justifications: Vec<Vec<Justification>>,
}

#[derive(Clone)]
enum Justification {
    /// PR-ReadEx.
    Existing,
    /// PR-ReadNew, with the reads that it brings in. The load's own is the last.
    Chain(Vec<WriteId>),
    /// PR-ReadAny.
    Any(WriteId),
}

/// A load that needs a new `rd`.
#[derive(Clone, Copy)]
pub struct NewRead {
    thread: ThreadId,
    /// Its index among the thread's loads.
    load: usize,
    source: WriteId,
}

/// Where PR-ReadNew can bring in a new read.
#[derive(Clone, Copy)]
enum Placement {
    /// At the load itself.
    OwnChain,
    /// In the chain of this earlier load, before the read at this position.
    EarlierChain { load: usize, position: usize },
}

impl Justification {
    fn plain(load: &Load) -> Self {
        load.new_source().map_or(Justification::Existing, Justification::Any)
    }

    fn rule(&self) -> ReadRule {
        match self {
            Justification::Existing => ReadRule::Existing,
            Justification::Chain(chain) => ReadRule::New(chain.iter().map(|source| source.write).collect()),
            Justification::Any(source) => ReadRule::Any(source.write),
        }
    }

    /// The source of each `rd` that it adds.
    fn sources(&self) -> &[WriteId] {
        match self {
            Justification::Existing => &[],
            Justification::Chain(chain) => chain,
            Justification::Any(source) => std::slice::from_ref(source),
        }
    }
}

impl<'p, 'w> Plan<'p, 'w> {
    /// It justifies each new read by PR-ReadAny.
    pub fn new(program: &'p Program, witness: &'w Witness) -> Self {
        let runs = witness.threads.iter();
        let justifications = runs.map(|run| run.loads.iter().map(Justification::plain).collect()).collect();
        Self { program, witness, justifications }
    }

    pub fn new_reads(&self) -> Vec<NewRead> {
        let mut reads = Vec::new();
        for thread in thread_ids(self.program) {
            for (index, load) in self.witness.threads[thread].loads.iter().enumerate() {
                if let Some(source) = load.new_source() {
                    reads.push(NewRead { thread, load: index, source });
                }
            }
        }
        reads
    }

    pub fn prove(&self, goal: &Goal, meter: &mut Meter) -> Result<Option<Proof<'p>>, Limit> {
        let Some(threads) = self.retrace()? else { return Ok(None) };
        let pairing = self.pairing(&threads, &Fulfills::of(&threads));
        prove_parallel(self.program, &threads, &pairing, goal, meter)
    }

    /// For an execution that stops short of a final state. Its linearisation is the witness's own.
    pub fn prove_halt(&self, aim: Aim) -> Result<Option<Proof<'p>>, Limit> {
        let Some(threads) = self.retrace()? else { return Ok(None) };
        let fulfills = Fulfills::of(&threads);
        let pairing = self.pairing(&threads, &fulfills);
        let Ok(configuration) = Configuration::new(&structures(&threads)?, &pairing) else { return Ok(None) };
        let mut order = vec![INI];
        for &write in &self.witness.order {
            if let Some(fulfill) = fulfills.event(write) {
                order.push(configuration.merged(fulfill));
            }
        }
        Ok(Proof::parallel(self.program, aim, threads, &pairing, order).ok())
    }

    fn retrace(&self) -> Result<Option<Vec<Derivation<'p>>>, Limit> {
        let starts = Derivation::starts(self.program);
        self.witness.retrace(starts, &mut |thread, load, _| self.justifications[thread][load].rule())
    }

    fn pairing(&self, threads: &[Derivation], fulfills: &Fulfills) -> Pairing {
        let mut pairing = Pairing::new();
        for thread in thread_ids(self.program) {
            let reads = events_where(threads[thread].structure(), |label| matches!(label, Label::Read(_)));
            let sources = self.justifications[thread].iter().flat_map(Justification::sources);
            for (event, &source) in reads.zip(sources) {
                if let Some(fulfill) = fulfills.event(source) {
                    pairing.push((LocalEvent { thread, event }, fulfill));
                }
            }
        }
        pairing
    }

    /// Looks for a proof in which PR-ReadNew brings in all these reads, until the meter has passed `deadline`. The plan
    /// changes only if there is one. There has to be at least one read.
    pub fn avoid_read_any(
        &mut self,
        reads: &[NewRead],
        goal: &Goal,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<Proof<'p>>, Limit> {
        let (&read, later_reads) = reads.split_first().expect("there is a read to place");
        let before = self.justifications[read.thread].clone();
        for placement in self.placements(read) {
            if meter.steps() > deadline {
                break;
            }
            self.place(read, placement);
            let mut proof = self.prove(goal, meter)?;
            if proof.is_some() && !later_reads.is_empty() {
                proof = self.avoid_read_any(later_reads, goal, deadline, meter)?;
            }
            if proof.is_some() {
                return Ok(proof);
            }
            self.justifications[read.thread].clone_from(&before);
        }
        Ok(None)
    }

    /// The latest first.
    fn placements(&self, read: NewRead) -> Vec<Placement> {
        let mut placements = vec![Placement::OwnChain];
        // The read can join a chain only after the thread's last access to its location.
        let earliest = self.witness.threads[read.thread].loads[read.load].previous_access;
        for load in (earliest..read.load).rev() {
            if let Justification::Chain(chain) = &self.justifications[read.thread][load] {
                placements.extend((0..chain.len()).rev().map(|position| Placement::EarlierChain { load, position }));
            }
        }
        placements
    }

    fn place(&mut self, read: NewRead, placement: Placement) {
        let justifications = &mut self.justifications[read.thread];
        match placement {
            Placement::OwnChain => justifications[read.load] = Justification::Chain(vec![read.source]),
            Placement::EarlierChain { load, position } => {
                let Justification::Chain(chain) = &mut justifications[load] else { unreachable!("it has a chain") };
                chain.insert(position, read.source);
                justifications[read.load] = Justification::Existing;
            }
        }
    }
}

/// Each thread's `ff` events.
struct Fulfills(Vec<Vec<EventId>>);

impl Fulfills {
    fn of(threads: &[Derivation]) -> Self {
        let is_fulfill = |label: &Label| matches!(label, Label::Fulfill(_));
        Self(threads.iter().map(|thread| events_where(thread.structure(), is_fulfill).collect()).collect())
    }

    /// `None` for a write that its thread does not get to, as it faults before.
    fn event(&self, write: WriteId) -> Option<LocalEvent> {
        let event = *self.0[write.thread].get(write.nth)?;
        Some(LocalEvent { thread: write.thread, event })
    }
}

fn events_where(structure: &Structure, is_wanted: impl Fn(&Label) -> bool) -> impl Iterator<Item = EventId> {
    structure.events().filter(move |&event| is_wanted(structure.label(event)))
}
