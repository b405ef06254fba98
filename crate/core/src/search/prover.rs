//! The prover: it finds an execution that meets the goal, and retraces it by the rules.
//!
//! PR-ReadEx and PR-ReadAny can retrace any execution. PR-ReadNew orders more, so to keep to the paper's rules the
//! prover tries it load by load, moving a read into the chain of an earlier load where that helps.

use crate::calculus::flows::Flows;
use crate::calculus::{Derivation, Label, LocalEvent, Pairing, Proof, Read, Rule, RuleError, Structure};
use crate::language::Value;
use crate::limits::{Limit, Meter};
use crate::program::{Goal, Program, RunFault};

use super::executions::explore;
use super::linearisation::prove_parallel;
use super::task::{Space, Stop, Then, Visitor};
use super::witness::{Witness, WriteId};

/// The work that may go into avoiding PR-ReadAny: in the first proof load by load, and then by looking further.
const FIRST_POLISH: u64 = 2_000_000;
const FURTHER_POLISH: u64 = 60_000;

pub enum Finding<'p> {
    Proved(Box<Proof<'p>>),
    Unreachable,
    /// No proof was found before the limit cut the search short.
    Unknown(Limit),
    /// The search found an execution and the rules rejected it. That is a fault in litflow.
    Rejected,
}

pub fn prove<'p>(program: &'p Program, goal: &Goal, meter: &mut Meter) -> Result<Finding<'p>, RunFault> {
    let mut prover = Prover { program, goal, best: None, deadline: u64::MAX };
    let ending = explore(Space::of(program), &mut prover, meter);
    // An outline with fewer passes is easier to read, so a quick look for one is worth it.
    let uses_read_any =
        |proof: &Proof| proof.threads().iter().flat_map(|it| it.steps()).any(|step| step.rule == Rule::ReadAny);
    let may_be_shorter = prover.best.is_some() && program.threads.iter().any(|thread| thread.loops > 0);
    for unroll in 0..if may_be_shorter { program.unroll.min(4) } else { 0 } {
        let mut shorter = Prover { program, goal, best: None, deadline: meter.steps() + FURTHER_POLISH };
        // However this search ends, there is a proof already.
        let _ = explore(Space { unroll, ..Space::of(program) }, &mut shorter, meter);
        if let Some(proof) =
            shorter.best.filter(|it| !uses_read_any(it) || prover.best.as_ref().is_some_and(uses_read_any))
        {
            prover.best = Some(proof);
            break;
        }
    }
    Ok(match (prover.best, ending) {
        (_, Err(Stop::Fault(fault))) => return Err(fault),
        (Some(proof), _) => Finding::Proved(Box::new(proof)),
        (None, Ok(false)) => Finding::Unreachable,
        (None, Ok(true)) => Finding::Unknown(Limit::Loop),
        (None, Err(Stop::Limit(limit))) => Finding::Unknown(limit),
        (None, Err(Stop::Satisfied)) => Finding::Rejected,
    })
}

struct Prover<'p, 'g> {
    program: &'p Program,
    goal: &'g Goal,
    best: Option<Proof<'p>>,
    /// The count of steps at which polishing ends.
    deadline: u64,
}

impl Visitor for Prover<'_, '_> {
    fn may_want(&mut self, values: &[Option<Value>]) -> bool {
        self.goal.may_hold(values)
    }

    fn wants(&mut self, values: &[Value]) -> bool {
        self.goal.holds(values) != Ok(false)
    }

    fn has_enough(&self, steps: u64) -> bool {
        steps > self.deadline
    }

    fn found(
        &mut self,
        values: &[Value],
        witness: &mut dyn FnMut() -> Witness,
        meter: &mut Meter,
    ) -> Result<Then, Stop> {
        self.goal.holds(values)?;
        let witness = witness();
        let mut plan = Plan::new(self.program, self.goal, &witness);
        if self.best.is_none() {
            self.best = Some(plan.prove(meter)?.ok_or(Stop::Satisfied)?);
            if !Flows::allows_chains(self.program.model) || plan.new_reads.is_empty() {
                return Err(Stop::Satisfied);
            }
            let (mut is_the_papers, deadline) = (true, meter.steps() + FIRST_POLISH);
            for index in 0..plan.new_reads.len() {
                let improved = plan.try_each_rule(index, deadline, meter, &mut |_, proof, _| Ok(Some(proof)))?;
                is_the_papers &= improved.is_some();
                self.best = improved.or(self.best.take());
            }
            self.deadline = meter.steps() + FURTHER_POLISH;
            if is_the_papers {
                return Err(Stop::Satisfied);
            }
            plan = Plan::new(self.program, self.goal, &witness);
        }
        let last = plan.prove(meter)?.ok_or(Stop::Satisfied)?;
        match plan.without_read_any(0, last, self.deadline, meter)? {
            Some(proof) => self.best = Some(proof),
            None => return Ok(Then::NextExecution),
        }
        Err(Stop::Satisfied)
    }
}

/// How one load is justified.
#[derive(Clone)]
enum Justification {
    Existing,
    Chain(Vec<WriteId>),
    Any(WriteId),
}

struct Plan<'p, 'a> {
    program: &'p Program,
    goal: &'a Goal,
    witness: &'a Witness,
    /// For each thread, for each load.
    loads: Vec<Vec<Justification>>,
    /// The thread, the index and the source of each load that needs a new `rd`.
    new_reads: Vec<(usize, usize, WriteId)>,
}

type Continuation<'c, 'p, 'a> =
    &'c mut dyn FnMut(&mut Plan<'p, 'a>, Proof<'p>, &mut Meter) -> Result<Option<Proof<'p>>, Limit>;

impl<'p, 'a> Plan<'p, 'a> {
    fn new(program: &'p Program, goal: &'a Goal, witness: &'a Witness) -> Self {
        let mut plan = Self { program, goal, witness, loads: Vec::new(), new_reads: Vec::new() };
        for (thread, run) in witness.threads.iter().enumerate() {
            let sources = || run.loads.iter().map(|load| load.source.filter(|_| !load.repeats));
            plan.loads
                .push(sources().map(|source| source.map_or(Justification::Existing, Justification::Any)).collect());
            plan.new_reads.extend(sources().enumerate().filter_map(|(index, source)| Some((thread, index, source?))));
        }
        plan
    }

    fn prove(&self, meter: &mut Meter) -> Result<Option<Proof<'p>>, Limit> {
        let mut threads = Vec::new();
        for (index, (run, loads)) in self.witness.threads.iter().zip(&self.loads).enumerate() {
            let retraced = run.retrace(Derivation::new(self.program, index), &mut |load, _| match &loads[load] {
                Justification::Existing => Read::Existing,
                Justification::Chain(chain) => Read::New(chain.iter().map(|id| id.write).collect()),
                Justification::Any(id) => Read::Any(id.write),
            });
            match retraced {
                Ok(derivation) => threads.push(derivation),
                Err(RuleError::TooManyEvents) => return Err(Limit::Events),
                Err(_) => return Ok(None),
            }
        }
        prove_parallel(self.program, &threads, &self.pairing(&threads), self.goal, meter)
    }

    fn pairing(&self, threads: &[Derivation]) -> Pairing {
        let events = |structure: &Structure, wanted: fn(&Label) -> bool| -> Vec<usize> {
            structure.events().filter(|&event| wanted(structure.label(event))).collect()
        };
        let fulfills: Vec<_> =
            threads.iter().map(|it| events(it.structure(), |label| matches!(label, Label::Fulfill(_)))).collect();
        let mut pairing = Pairing::new();
        for (thread, (derivation, loads)) in threads.iter().zip(&self.loads).enumerate() {
            let sources = loads.iter().flat_map(|load| match load {
                Justification::Existing => &[],
                Justification::Chain(chain) => chain.as_slice(),
                Justification::Any(id) => std::slice::from_ref(id),
            });
            for (event, id) in
                events(derivation.structure(), |label| matches!(label, Label::Read(_))).into_iter().zip(sources)
            {
                let partner = fulfills[id.thread].get(id.nth).map(|&event| LocalEvent { thread: id.thread, event });
                pairing.extend(partner.map(|partner| (LocalEvent { thread, event }, partner)));
            }
        }
        pairing
    }

    /// Tries each way to justify this new read by PR-ReadNew, and keeps the first that `then` is content with.
    fn try_each_rule(
        &mut self,
        index: usize,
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
            if let Some(proof) = self.prove(meter)?
                && let Some(proof) = then(self, proof, meter)?
            {
                return Ok(Some(proof));
            }
            self.loads[thread].clone_from(&before);
        }
        Ok(None)
    }

    /// `proof` is that of the plan as it stands, where the new reads before `index` keep to the paper's rules.
    fn without_read_any(
        &mut self,
        index: usize,
        proof: Proof<'p>,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<Proof<'p>>, Limit> {
        if index == self.new_reads.len() {
            return Ok(Some(proof));
        }
        self.try_each_rule(index, deadline, meter, &mut |plan, proof, meter| {
            plan.without_read_any(index + 1, proof, deadline, meter)
        })
    }
}
