//! Goes through the ways in which the loads could get a goal's values, and keeps one of those that fail alike.
//!
//! This only explains. That the goal is unreachable is the search's finding, which does not depend on any budget here.

use kernel::{Configuration, Derivation, EventId, Label, LocalEvent, Pairing, Structure};
use program::limits::{Limit, Meter};
use program::{Goal, Program};
use search::{Constraint, linearise, partners, register_values, structures, visit_constraints};

use super::failure::{Attempt, Failure, diagnose};
use super::pool::{guessed_writes, thread_runs};

const COMBINATIONS: usize = 30_000;
const WAYS: usize = 200;

#[derive(Default)]
pub struct Ways<'p> {
    /// Of the ways that fail alike, the first.
    pub attempts: Vec<Attempt<'p>>,
    /// The index of a thread that cannot play its part even on its own.
    pub hopeless: Option<usize>,
}

/// The ways to finish the derivations `starts` that `is_whole` accepts and that would meet the goal.
pub fn ways<'p>(
    program: &'p Program,
    starts: &[Derivation<'p>],
    goal: &Goal,
    is_whole: &dyn Fn(&Derivation) -> bool,
    meter: &mut Meter,
) -> Result<Ways<'p>, Limit> {
    some_ways(program, starts, goal, is_whole, WAYS, meter)
}

/// One attempt to show for a goal that is unreachable. It makes no access twice, so it has no idle pass.
pub fn first_attempt<'p>(program: &'p Program, goal: &Goal, meter: &mut Meter) -> Option<Attempt<'p>> {
    let found = some_ways(program, &Derivation::starts(program), goal, &|_| true, 1, meter);
    found.ok()?.attempts.into_iter().next()
}

fn some_ways<'p>(
    program: &'p Program,
    starts: &[Derivation<'p>],
    goal: &Goal,
    is_whole: &dyn Fn(&Derivation) -> bool,
    most: usize,
    meter: &mut Meter,
) -> Result<Ways<'p>, Limit> {
    let mut ways = Ways::default();
    // Reads that nothing writes are a poor reason, so they are tried only where there is no other.
    for needs_partners in [true, false] {
        let mut candidates = Vec::new();
        ways.hopeless = None;
        let guesses = guessed_writes(program, goal, needs_partners);
        for (index, mut runs) in thread_runs(starts, guesses, most > 1, meter)?.into_iter().enumerate() {
            runs.retain(is_whole);
            meter.spend(runs.len() * goal.cost)?;
            runs.retain(|run| goal.may_hold(&register_values(program, [run])));
            ways.hopeless = ways.hopeless.or(runs.is_empty().then_some(index));
            candidates.push(runs);
        }
        if ways.hopeless.is_none() {
            let mut combiner =
                Combiner { program, goal, needs_partners, most, ways: &mut ways, keys: Vec::new(), tried: 0, seen: 0 };
            combiner.combine(&candidates, &mut Vec::new(), meter)?;
        }
        if !ways.attempts.is_empty() {
            break;
        }
    }
    Ok(ways)
}

struct Combiner<'p, 'a> {
    program: &'p Program,
    goal: &'a Goal,
    needs_partners: bool,
    most: usize,
    ways: &'a mut Ways<'p>,
    /// What ways that fail alike have in common: the kind of failure, and where the statements at fault start.
    keys: Vec<(std::mem::Discriminant<Failure>, Vec<u64>)>,
    tried: usize,
    seen: usize,
}

impl<'p> Combiner<'p, '_> {
    fn is_spent(&self) -> bool {
        let most = if self.needs_partners { self.most } else { 1 };
        self.tried > COMBINATIONS || self.seen >= most
    }

    fn combine<'c>(
        &mut self,
        candidates: &'c [Vec<Derivation<'p>>],
        chosen: &mut Vec<&'c Derivation<'p>>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let Some(runs) = candidates.get(chosen.len()) else {
            let threads: Vec<Derivation> = chosen.iter().map(|&run| run.clone()).collect();
            return self.pair(&threads, meter);
        };
        for run in runs {
            if self.is_spent() {
                break;
            }
            self.tried += 1;
            meter.spend(1 + self.goal.cost)?;
            let agrees = |other: &&Derivation| reads_are_written(run, other) && reads_are_written(other, run);
            let has_partners = !self.needs_partners || chosen.iter().all(agrees);
            chosen.push(run);
            if has_partners && self.goal.may_hold(&register_values(self.program, chosen.iter().copied())) {
                self.combine(candidates, chosen, meter)?;
            }
            chosen.pop();
        }
        Ok(())
    }

    fn pair(&mut self, threads: &[Derivation<'p>], meter: &mut Meter) -> Result<(), Limit> {
        let mut reads = partners(&structures(threads)?);
        reads.retain(|(_, partners)| self.needs_partners || !partners.is_empty());
        // For each `rd` so far, its untried partners.
        let (mut choices, mut pairing) = (Vec::new(), Pairing::new());
        loop {
            match reads.get(choices.len()) {
                Some((read, partners)) => choices.push(self.free_partners(*read, partners, &pairing).into_iter()),
                None => self.judge(threads, &pairing, meter)?,
            }
            let partner = loop {
                let Some(untried) = choices.last_mut() else { return Ok(()) };
                match untried.next() {
                    Some(partner) => break partner,
                    None => drop(choices.pop()),
                }
            };
            if self.is_spent() {
                return Ok(());
            }
            let paired = choices.len() - 1;
            self.tried += 1 + (reads.len() - paired) / 4;
            pairing.truncate(paired);
            pairing.push((reads[paired].0, partner));
        }
    }

    /// Those that no other `rd` of its thread has taken.
    fn free_partners(&self, read: LocalEvent, partners: &[LocalEvent], pairing: &Pairing) -> Vec<LocalEvent> {
        let is_free =
            |partner: &&LocalEvent| !pairing.iter().any(|pair| pair.0.thread == read.thread && pair.1 == **partner);
        let mut free: Vec<LocalEvent> = partners.iter().filter(is_free).copied().collect();
        if free.is_empty() && !self.needs_partners {
            free.extend(partners.first());
        }
        free
    }

    fn judge(&mut self, threads: &[Derivation<'p>], pairing: &Pairing, meter: &mut Meter) -> Result<(), Limit> {
        let structures = structures(threads)?;
        self.tried += structures.iter().map(|structure| structure.size()).sum::<usize>();
        let (program, values) = (self.program, register_values(self.program, threads));
        let Ok(configuration) = Configuration::new(&structures, pairing) else {
            // It counts as a way only if its stores could give the locations their values.
            let mut stores = Structure::ini();
            for label in structures.iter().flat_map(|it| it.events().map(|event| it.label(event))) {
                if matches!(label, Label::Fulfill(_)) {
                    stores.add(label.clone(), &Default::default());
                }
            }
            let is_a_way = visit_constraints(program, &stores, values, self.goal, meter, &mut |_, _| Ok(true))?;
            return if is_a_way { self.record(threads, pairing, &[], meter) } else { Ok(()) };
        };
        visit_constraints(program, configuration.structure(), values, self.goal, meter, &mut |constraints, meter| {
            self.tried += 1 + configuration.structure().size() / 4;
            if linearise(program, &configuration, constraints, meter)?.is_none() {
                self.record(threads, pairing, constraints, meter)?;
            }
            Ok(self.tried > COMBINATIONS || self.seen > self.most)
        })?;
        Ok(())
    }

    fn record(
        &mut self,
        threads: &[Derivation<'p>],
        pairing: &Pairing,
        constraints: &[Constraint],
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let Some(attempt) = diagnose(self.program, threads, pairing, constraints, meter)? else { return Ok(()) };
        // A large way costs as much to explain as many small ones.
        self.seen += 1 + constraints.len() * constraints.len() / 64;
        let mut statements: Vec<u64> = attempt.spans().iter().map(|span| span.start as u64).collect();
        statements.sort_unstable();
        statements.dedup();
        let key = (std::mem::discriminant(&attempt.failure), statements);
        if !self.keys.contains(&key) {
            self.keys.push(key);
            self.ways.attempts.push(attempt);
        }
        Ok(())
    }
}

/// Whether `writer` has an `ff` for each `rd` of `reader` that names it.
pub fn reads_are_written(reader: &Derivation, writer: &Derivation) -> bool {
    unwritten_reads(reader, writer).next().is_none()
}

/// The `rd` events of `reader` that name `writer`, and for which it has no `ff`.
pub fn unwritten_reads(reader: &Derivation, writer: &Derivation) -> impl Iterator<Item = EventId> {
    let (reads, writes, number) = (reader.structure(), writer.structure(), writer.thread().number);
    reads.events().filter(move |&event| match *reads.label(event) {
        Label::Read(write) if write.thread == number => {
            !writes.events().any(|it| *writes.label(it) == Label::Fulfill(write))
        }
        _ => false,
    })
}
