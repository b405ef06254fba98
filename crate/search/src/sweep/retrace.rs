//! From a state back to one execution that leads there, for the rules to check.

use std::collections::BTreeMap;

use kernel::INI;
use program::language::{Loc, Value};
use program::limits::Meter;

use crate::witness::{Accessed, Made, Witness};

use super::automaton::{Automaton, Finish};
use super::paths::{Ending, GiveUp, Path, Set, members};
use super::residue::Residue;
use super::rows::Rows;
use super::system::{Move, System};

/// How a thread stops.
#[derive(Clone, PartialEq)]
pub enum Last {
    Finish(Finish),
    Waits,
    /// Where an idle pass would begin.
    BeforePass,
}

/// `lasts` go with the stages of the row.
pub fn witness(
    system: &mut System,
    rows: &Rows,
    row: usize,
    lasts: Vec<Last>,
    meter: &mut Meter,
) -> Result<Witness, GiveUp> {
    let (moves, state) = moves_to(system, rows, row, meter)?;
    // The row has equal threads in sorted order, and the moves may have left them in another.
    let mut lasts: Vec<Option<Last>> = lasts.into_iter().map(Some).collect();
    let mut runs = Vec::new();
    for thread in 0..lasts.len() {
        let is_like = |&it: &usize| {
            lasts[it].is_some()
                && rows.row(row)[it] == state[thread]
                && std::ptr::eq(system.automaton(it), system.automaton(thread))
        };
        let last = (0..lasts.len()).find(is_like).and_then(|it| lasts[it].take()).ok_or(GiveUp)?;
        let own = moves.iter().filter(|it| it.thread == thread);
        runs.push(Run::find(system.automaton(thread), own, last, &|it| system.memory(&state, it))?);
    }
    Ok(assemble(system, &moves, &state, &runs))
}

/// With the state that they lead to.
fn moves_to(system: &mut System, rows: &Rows, row: usize, meter: &mut Meter) -> Result<(Vec<Move>, Vec<u32>), GiveUp> {
    let (mut state, mut taken) = (rows.row(0).to_vec(), Vec::new());
    for target in rows.lineage(row) {
        let mut moves = Vec::new();
        system.moves(&state, &mut moves, meter)?;
        let leads_there = |&next: &Move| {
            let mut successor = state.clone();
            system.apply(&mut successor, next);
            system.sort(&mut successor);
            successor == rows.row(target)
        };
        let next = moves.into_iter().find(leads_there).ok_or(GiveUp)?;
        system.apply(&mut state, next);
        taken.push(next);
    }
    Ok((taken, state))
}

struct Run<'a> {
    path: &'a Path,
    /// For each of the thread's moves, the events that take effect in it. The other reads are forwarded.
    moves: Vec<Set>,
    last: Last,
}

impl<'a> Run<'a> {
    fn find<'m>(
        automaton: &'a Automaton,
        moves: impl Iterator<Item = &'m Move>,
        last: Last,
        memory: &dyn Fn(Loc) -> Value,
    ) -> Result<Self, GiveUp> {
        let closed = |mut open: Vec<(Residue, Vec<Set>)>| {
            let mut all = BTreeMap::new();
            while let Some((residue, past)) = open.pop() {
                all.entry(residue).or_insert_with_key(|residue| {
                    open.extend(automaton.walker(residue).forwardings(residue).map(|step| (step.1, past.clone())));
                    past
                });
            }
            all
        };
        let mut residues = closed(automaton.starts().map(|start| (start, Vec::new())).collect());
        for &Move { location, found, effect, .. } in moves {
            let mut next = Vec::new();
            for (residue, past) in &residues {
                let steps = automaton.walker(residue).steps(residue, location, found)?;
                let matching = steps.into_iter().filter(|step| step.effect == effect);
                next.extend(matching.map(|step| (step.rest, [past, &[step.events][..]].concat())));
            }
            residues = closed(next);
        }
        let stops_so = |(residue, _): &(Residue, Vec<Set>)| {
            let walker = automaton.walker(residue);
            match &last {
                Last::Finish(finish) => automaton.finish(residue).is_ok_and(|it| it.as_ref() == Some(finish)),
                Last::Waits => walker.waits(residue, memory),
                Last::BeforePass => walker.is_complete(residue) && matches!(walker.path.ending, Ending::Idle { .. }),
            }
        };
        let (residue, moves) = residues.into_iter().find(stops_so).ok_or(GiveUp)?;
        Ok(Self { path: &automaton.paths[residue.path], moves, last })
    }

    /// The events of the pass that is repeated for ever.
    fn pass(&self) -> Set {
        let events = (1..self.path.events.len()).filter(|_| self.last == Last::Waits);
        events.map(|event| 1 << event).sum::<Set>() & !self.path.due
    }

    fn steps(&self) -> usize {
        match (&self.last, &self.path.ending) {
            (Last::BeforePass, &Ending::Idle { start, .. }) => start,
            _ => self.path.decisions.len(),
        }
    }
}

fn assemble(system: &System, moves: &[Move], state: &[u32], runs: &[Run]) -> Witness {
    let (mut accesses, mut firsts) = (Vec::new(), Vec::new());
    for (thread, run) in runs.iter().enumerate() {
        firsts.push(accesses.len());
        let events = members(run.path.due | run.pass()).map(|event| &run.path.events[event]);
        accesses.extend(events.map(|event| Accessed { thread, location: event.location, made: Made::Read(None) }));
    }
    let mut counts = vec![0; runs.len()];
    let in_moves = moves.iter().map(|taken| {
        counts[taken.thread] += 1;
        (taken.thread, runs[taken.thread].moves[counts[taken.thread] - 1], taken.effect.stored)
    });
    let in_passes = runs.iter().enumerate().map(|(thread, run)| (thread, run.pass(), None));
    let (mut latest, mut order) = (vec![None; system.program.names.locations.len()], Vec::new());
    for (thread, events, stored) in in_moves.chain(in_passes) {
        for event in members(events) {
            let (access, event) = (firsts[thread] + event - INI.next().index(), &runs[thread].path.events[event]);
            let latest = &mut latest[event.location.index()];
            accesses[access].made = Made::Read(*latest);
            if event.is_write {
                accesses[access].made = Made::Write(stored.unwrap_or(system.memory(state, event.location)));
                *latest = Some(access);
                order.push(access);
            }
        }
    }
    let mut witness = Witness::new(system.program, &accesses, order);
    for (thread, run) in witness.threads.iter_mut().zip(runs) {
        thread.decisions = run.path.decisions.iter().flatten().copied().collect();
        thread.steps = Some(run.steps()).filter(|_| !matches!(run.path.ending, Ending::Ended(_)));
    }
    witness
}
