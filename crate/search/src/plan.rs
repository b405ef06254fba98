//! Which read rule justifies each load of an execution.
//!
//! PR-ReadEx and PR-ReadAny can retrace any execution. PR-ReadNew orders more, so to keep to the paper's rules a plan
//! tries it load by load, moving a read into the chain of an earlier load where that helps.

use kernel::{
    Aim, Configuration, Derivation, EventId, INI, Label, LocalEvent, Pairing, Proof, ReadRule, Structure, ThreadId,
};
use program::limits::{Limit, Meter};
use program::{Goal, Program};

use super::linearisation::{prove_parallel, structures};
use super::witness::{Load, Witness, WriteId};

/// How one load is justified.
#[derive(Clone)]
enum Justification {
    Existing,
    Chain(Vec<WriteId>),
    Any(WriteId),
}

pub struct Plan<'p, 'a> {
    program: &'p Program,
    witness: &'a Witness,
    /// For each thread, for each load.
    loads: Vec<Vec<Justification>>,
    /// The thread, the index and the source of each load that needs a new `rd`.
    pub new_reads: Vec<(usize, usize, WriteId)>,
}

type Continuation<'c, 'p, 'a> =
    &'c mut dyn FnMut(&mut Plan<'p, 'a>, Proof<'p>, &mut Meter) -> Result<Option<Proof<'p>>, Limit>;

impl<'p, 'a> Plan<'p, 'a> {
    pub fn new(program: &'p Program, witness: &'a Witness) -> Self {
        let mut plan = Self { program, witness, loads: Vec::new(), new_reads: Vec::new() };
        for (thread, run) in witness.threads.iter().enumerate() {
            let sources = || run.loads.iter().map(Load::new_source);
            plan.loads
                .push(sources().map(|source| source.map_or(Justification::Existing, Justification::Any)).collect());
            plan.new_reads.extend(sources().enumerate().filter_map(|(index, source)| Some((thread, index, source?))));
        }
        plan
    }

    pub fn prove(&self, goal: &Goal, meter: &mut Meter) -> Result<Option<Proof<'p>>, Limit> {
        let Some(threads) = self.retrace()? else { return Ok(None) };
        prove_parallel(self.program, &threads, &self.pairing(&threads), goal, meter)
    }

    /// For an execution that stops short of a final state.
    pub fn prove_halt(&self, aim: Aim) -> Result<Option<Proof<'p>>, Limit> {
        let Some(threads) = self.retrace()? else { return Ok(None) };
        let (pairing, fulfills) = (self.pairing(&threads), fulfills(&threads));
        let Ok(configuration) = Configuration::new(&structures(&threads)?, &pairing) else { return Ok(None) };
        let merged = |id: &WriteId| {
            Some(
                configuration
                    .merged(LocalEvent { thread: ThreadId(id.thread), event: *fulfills[id.thread].get(id.nth)? }),
            )
        };
        let order = std::iter::once(INI).chain(self.witness.order.iter().filter_map(merged)).collect();
        Ok(Proof::parallel(self.program, aim, threads, &pairing, order).ok())
    }

    fn retrace(&self) -> Result<Option<Vec<Derivation<'p>>>, Limit> {
        let mut read = |thread: usize, load: usize, _: &Derivation| match &self.loads[thread][load] {
            Justification::Existing => ReadRule::Existing,
            Justification::Chain(chain) => ReadRule::New(chain.iter().map(|id| id.write).collect()),
            Justification::Any(id) => ReadRule::Any(id.write),
        };
        self.witness.retrace(Derivation::starts(self.program), &mut read)
    }

    fn pairing(&self, threads: &[Derivation]) -> Pairing {
        let fulfills = fulfills(threads);
        let mut pairing = Pairing::new();
        for (thread, (derivation, loads)) in ThreadId::enumerate(threads.iter().zip(&self.loads)) {
            let sources = loads.iter().flat_map(|load| match load {
                Justification::Existing => &[],
                Justification::Chain(chain) => chain.as_slice(),
                Justification::Any(id) => std::slice::from_ref(id),
            });
            for (event, id) in
                events(derivation.structure(), |label| matches!(label, Label::Read(_))).into_iter().zip(sources)
            {
                let partner =
                    fulfills[id.thread].get(id.nth).map(|&event| LocalEvent { thread: ThreadId(id.thread), event });
                pairing.extend(partner.map(|partner| (LocalEvent { thread, event }, partner)));
            }
        }
        pairing
    }

    /// Tries each way to justify this new read by PR-ReadNew, and keeps the first that `then` is content with.
    pub fn try_each_rule(
        &mut self,
        index: usize,
        goal: &Goal,
        deadline: u64,
        meter: &mut Meter,
        then: Continuation<'_, 'p, 'a>,
    ) -> Result<Option<Proof<'p>>, Limit> {
        let (thread, load, source) = self.new_reads[index];
        let before = self.loads[thread].clone();
        // The read can join a chain only after the thread's last access to its location.
        let hosts = (self.witness.threads[thread].loads[load].previous_access..load).rev();
        let places = hosts.flat_map(|host| match &before[host] {
            Justification::Chain(chain) => (0..chain.len()).rev().map(|place| Some((host, place))).collect(),
            _ => Vec::new(),
        });
        for place in [None].into_iter().chain(places) {
            if meter.steps() > deadline {
                break;
            }
            let loads = &mut self.loads[thread];
            loads[load] = if place.is_some() { Justification::Existing } else { Justification::Chain(vec![source]) };
            if let Some((Justification::Chain(chain), place)) = place.map(|(host, place)| (&mut loads[host], place)) {
                chain.insert(place, source);
            }
            if let Some(proof) = self.prove(goal, meter)?
                && let Some(proof) = then(self, proof, meter)?
            {
                return Ok(Some(proof));
            }
            self.loads[thread].clone_from(&before);
        }
        Ok(None)
    }

    /// `proof` is that of the plan as it stands, where the new reads before `index` keep to the paper's rules.
    pub fn without_read_any(
        &mut self,
        index: usize,
        proof: Proof<'p>,
        goal: &Goal,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<Proof<'p>>, Limit> {
        if index == self.new_reads.len() {
            return Ok(Some(proof));
        }
        self.try_each_rule(index, goal, deadline, meter, &mut |plan, proof, meter| {
            plan.without_read_any(index + 1, proof, goal, deadline, meter)
        })
    }
}

fn events(structure: &Structure, wanted: fn(&Label) -> bool) -> Vec<EventId> {
    structure.events().filter(|&event| wanted(structure.label(event))).collect()
}

/// Each thread's `ff` events.
fn fulfills(threads: &[Derivation]) -> Vec<Vec<EventId>> {
    threads.iter().map(|it| events(it.structure(), |label| matches!(label, Label::Fulfill(_)))).collect()
}
