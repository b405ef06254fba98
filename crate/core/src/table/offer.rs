//! The writes that some thread can make, which with the initial values are all that a load is supposed to read.

use std::ops::ControlFlow;

use kernel::{Derivation, EventId, Label, ReadRule, ThreadId, Write};
use program::language::{Address, Expr, Loc, Value};
use program::limits::{Limit, Meter};
use program::{Node, Op, Program, Thread};

use crate::explain::{likely_writer, weakest_read};

use super::walk::walk;

const MOST_STEPS: usize = 400_000;
const MOST_GUESSED_NUMBERS: usize = 4;

#[derive(Clone, Copy)]
struct Offered {
    write: Write,
    /// The fewest computed stores that it takes, one after the other, to come to its value. No execution has a longer
    /// chain than the program has such stores, which is what keeps two counters from feeding each other for ever.
    depth: usize,
}

#[derive(Clone)]
pub struct Offer<'p> {
    program: &'p Program,
    writes: Vec<Offered>,
    most_depth: usize,
    room: usize,
    /// If present, there may be more writes.
    pub limit: Option<Limit>,
}

impl<'p> Offer<'p> {
    pub fn of(program: &'p Program, meter: &mut Meter) -> Result<Self, Limit> {
        let mut offer = Self { program, writes: Vec::new(), most_depth: 0, room: MOST_STEPS, limit: None };
        for thread in &program.threads {
            for (at, op) in stores(thread) {
                match constant_write(thread, op) {
                    Some(write) => _ = offer.add(Offered { write, depth: 0 }),
                    None if thread.is_in_loop(at) => offer.most_depth += program.unroll as usize,
                    None => offer.most_depth += 1,
                }
            }
        }
        loop {
            let mut has_grown = false;
            for offered in offer.computed_writes(meter)? {
                has_grown |= offer.add(offered);
            }
            if !has_grown {
                break;
            }
        }
        offer.add_thin_air(meter)?;
        Ok(offer)
    }

    /// Returns whether it is new, or less deep than before.
    fn add(&mut self, new: Offered) -> bool {
        match self.writes.iter_mut().find(|known| known.write == new.write) {
            Some(known) if known.depth <= new.depth => return false,
            Some(known) => known.depth = new.depth,
            None => self.writes.push(new),
        }
        true
    }

    fn depth(&self, write: Write) -> Option<usize> {
        self.writes.iter().find(|offered| offered.write == write).map(|offered| offered.depth)
    }

    /// What the computed stores can write when the loads read what is on offer so far.
    fn computed_writes(&mut self, meter: &mut Meter) -> Result<Vec<Offered>, Limit> {
        let mut found = Self { writes: Vec::new(), ..*self };
        for (id, thread) in ThreadId::enumerate(&self.program.threads) {
            if stores(thread).all(|(_, op)| constant_write(thread, op).is_some()) {
                continue;
            }
            let mut room = self.room;
            let reads = |derivation: &Derivation, location| self.reads_of_stores(derivation, location);
            let limit = walk(Derivation::new(self.program, id), &reads, &mut room, meter, &mut |derivation, _| {
                if let Some(offered) = self.last_write(derivation) {
                    found.add(offered);
                }
                ControlFlow::Continue(())
            })?;
            self.room = room;
            self.limit = self.limit.or(limit);
        }
        Ok(found.writes)
    }

    /// What the derivation's last step stores, unless that takes a longer chain than any execution has.
    fn last_write(&self, derivation: &Derivation) -> Option<Offered> {
        let (structure, thread) = (derivation.structure(), derivation.thread());
        let is_fulfill = |&event: &EventId| matches!(structure.label(event), Label::Fulfill(_));
        let last = derivation.steps().last()?.events.clone().rfind(is_fulfill)?;
        let mut depths = vec![0; structure.size()];
        for step in derivation.steps() {
            let is_computed = matches!(&thread.code[step.at], Node::Do(op) if constant_write(thread, op).is_none());
            for event in step.events.clone() {
                let of_causes = || structure.before(event).iter().map(|cause| depths[cause]).max().unwrap_or(0);
                depths[event] = match *structure.label(event) {
                    Label::Read(write) => self.depth(write)?,
                    Label::Fulfill(_) => of_causes() + usize::from(is_computed),
                    _ => 0,
                };
            }
        }
        let offered = Offered { write: structure.label(last).write()?, depth: depths[last] };
        let rests_on_read = structure.before(last).iter().any(|cause| matches!(structure.label(cause), Label::Read(_)));
        (offered.depth <= self.most_depth || !rests_on_read).then_some(offered)
    }

    /// Adds the claim's numbers that the threads would store if only they read them first. No execution does that, and
    /// the table shows the cycle that forbids it.
    fn add_thin_air(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        let mut guesses = self.guesses();
        while !guesses.is_empty() {
            let mut supposing = self.clone();
            supposing.writes.extend(guesses.iter().map(|&write| Offered { write, depth: 0 }));
            let stored = supposing.computed_writes(meter)?;
            self.room = supposing.room;
            let count = guesses.len();
            guesses.retain(|&guess| stored.iter().any(|offered| offered.write == guess));
            if guesses.len() == count {
                break;
            }
        }
        self.writes.extend(guesses.into_iter().map(|write| Offered { write, depth: self.most_depth }));
        Ok(())
    }

    fn guesses(&self) -> Vec<Write> {
        let mut numbers = Vec::new();
        self.program.goal().expr.walk(&mut |part| {
            if let Expr::Int(number) = *part
                && !numbers.contains(&number)
            {
                numbers.push(number);
            }
        });
        numbers.truncate(if self.program.has_claim() { MOST_GUESSED_NUMBERS } else { 0 });
        let mut guesses = Vec::new();
        for thread in &self.program.threads {
            for (_, op) in stores(thread).filter(|(_, op)| constant_write(thread, op).is_none()) {
                let Some(location) = direct_location(op) else { continue };
                for &number in &numbers {
                    let write = Write { thread: thread.number, location, value: Value::Int(number) };
                    if self.depth(write).is_none() && !guesses.contains(&write) {
                        guesses.push(write);
                    }
                }
            }
        }
        guesses
    }

    fn writes_to(&self, location: Loc) -> impl Iterator<Item = Write> {
        self.writes.iter().map(|offered| offered.write).filter(move |write| write.location == location)
    }

    /// A new read of each write of another thread, unless the derivation has used up all the stores that can make it.
    fn reads_of_stores(&self, derivation: &Derivation, location: Loc) -> Vec<ReadRule> {
        let structure = derivation.structure();
        let is_left = |write: &Write| {
            let reads = structure.events().filter(|&event| *structure.label(event) == Label::Read(*write)).count();
            reads == 0 || reads < self.most_stores(*write)
        };
        let foreign = self.writes_to(location).filter(|write| write.thread != derivation.thread().number);
        foreign.filter(is_left).map(|write| weakest_read(derivation, write)).collect()
    }

    fn most_stores(&self, write: Write) -> usize {
        let writer = self.program.threads.iter().find(|thread| thread.number == write.thread);
        let writer = writer.expect("only a thread of the program offers a write");
        let mut most: usize = 0;
        for (at, op) in stores(writer) {
            let may_make_it = match constant_write(writer, op) {
                Some(constant) => constant == write,
                None => direct_location(op).is_none_or(|location| location == write.location),
            };
            if may_make_it {
                most = most.saturating_add(if writer.is_in_loop(at) { usize::MAX } else { 1 });
            }
        }
        most
    }

    /// With these and PR-ReadEx, a load can find each value on offer. For a value that no store is left to give, there
    /// is one `rd` that will have no `ff`, so that the table says why.
    pub fn reads(&self, derivation: &Derivation, location: Loc) -> Vec<ReadRule> {
        let mut reads = self.reads_of_stores(derivation, location);
        let mut values = vec![derivation.value_from(derivation.last_on(location), location)];
        values.extend(reads.iter().filter_map(source).map(|write| write.value));

        let own = derivation.thread().number;
        let writer = likely_writer(self.program, own, location);
        let initial = Write { thread: writer, location, value: self.program.names.location(location).initial };
        let foreign = self.writes_to(location).filter(|write| write.thread != own);
        let own_writes = self.writes_to(location).filter(|write| write.thread == own);
        for write in foreign.chain([initial]).chain(own_writes.map(|write| Write { thread: writer, ..write })) {
            if !values.contains(&write.value) {
                values.push(write.value);
                reads.push(weakest_read(derivation, write));
            }
        }
        reads
    }
}

fn source(read: &ReadRule) -> Option<&Write> {
    match read {
        ReadRule::Existing => None,
        ReadRule::New(chain) => chain.last(),
        ReadRule::Any(write) => Some(write),
    }
}

/// The statements that may store, each after its node.
fn stores(thread: &Thread) -> impl Iterator<Item = (usize, &Op)> {
    thread.code.iter().enumerate().filter_map(|(at, node)| match node {
        Node::Do(op) if op.data().is_some() => Some((at, op)),
        _ => None,
    })
}

fn direct_location(op: &Op) -> Option<Loc> {
    match op.access()?.address {
        Address::Direct(location) => Some(location),
        Address::Computed(_) => None,
    }
}

/// What a store writes whatever its thread has read. Any other store is *computed*.
fn constant_write(thread: &Thread, op: &Op) -> Option<Write> {
    let Op::Store { access, value } = op else { return None };
    let mut has_register = false;
    value.for_each_register(|_| has_register = true);
    if has_register {
        return None;
    }
    let value = access.width.stored(value.evaluate(&|_| Value::ZERO).ok()?);
    Some(Write { thread: thread.number, location: direct_location(op)?, value })
}
