//! One thread as the others see it. A stage stands for all the residues that the same visible steps can leave, so the
//! thread never has to guess which path it is on, or which of its reads were forwarded.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use program::Names;
use program::language::{Loc, Value};
use program::limits::Meter;
use rustc_hash::FxHashMap;

use super::paths::{Ending, GiveUp, Path};
use super::residue::{Effect, Holds, Locations, Residue, Walker};

const MOST_RESIDUES: usize = 2_000;

/// How a thread can stop at a stage, without the path that led there.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Finish {
    /// With the values of its observed registers.
    Ended(Vec<Value>),
    Failed,
    Stuck,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Stage {
    residues: Vec<Residue>,
    pub finishes: Vec<Finish>,
    /// One of the residues has only an idle pass left.
    pub may_idle: bool,
    pub holds: Holds,
    pub touches: Locations,
}

impl Stage {
    pub fn has_ended(&self) -> bool {
        matches!(self.finishes.first(), Some(Finish::Ended(_)))
    }

    pub fn is_stuck(&self) -> bool {
        self.residues.is_empty() && self.finishes.iter().all(|finish| *finish == Finish::Stuck)
    }
}

/// It grows as the sweep asks for moves.
pub struct Automaton<'p> {
    names: &'p Names,
    pub paths: Vec<Path>,
    pub stages: Vec<Arc<Stage>>,
    numbers: FxHashMap<Arc<Stage>, u32>,
    /// Each with the number of the stage that it leads to.
    pub moves: Vec<(Effect, u32)>,
    known_moves: FxHashMap<(u32, Loc, Value), Range<usize>>,
    /// Roughly.
    pub bytes: usize,
}

impl<'p> Automaton<'p> {
    /// Stage 0 is the start.
    pub fn new(names: &'p Names, paths: Vec<Path>, meter: &mut Meter) -> Result<Self, GiveUp> {
        let (stages, numbers, moves, known_moves) = Default::default();
        let mut automaton = Self { names, paths, stages, numbers, moves, known_moves, bytes: 0 };
        automaton.stage(automaton.starts().collect(), Holds::default(), meter)?;
        Ok(automaton)
    }

    pub fn starts(&self) -> impl Iterator<Item = Residue> {
        (0..self.paths.len()).filter_map(|index| Walker { path: &self.paths[index], names: self.names }.start(index))
    }

    pub fn walker(&self, residue: &Residue) -> Walker<'_> {
        Walker { path: &self.paths[residue.path], names: self.names }
    }

    pub fn finish(&self, residue: &Residue) -> Result<Option<Finish>, GiveUp> {
        let walker = self.walker(residue);
        Ok(match &walker.path.ending {
            _ if !walker.is_complete(residue) => None,
            Ending::Ended(terms) => {
                let values = walker.values(residue);
                Some(Finish::Ended(terms.iter().map(|&term| values[term]).collect::<Option<_>>().ok_or(GiveUp)?))
            }
            Ending::Failed => Some(Finish::Failed),
            Ending::Stuck => Some(Finish::Stuck),
            Ending::Idle { .. } => None,
            Ending::Trouble => return Err(GiveUp),
        })
    }

    pub fn waits(&self, stage: u32, memory: &dyn Fn(Loc) -> Value) -> bool {
        self.stages[stage as usize].residues.iter().any(|residue| self.walker(residue).waits(residue, memory))
    }

    /// Indices into [`Self::moves`], for a location at which memory has this value.
    pub fn moves_on(
        &mut self,
        stage: u32,
        location: Loc,
        found: Value,
        meter: &mut Meter,
    ) -> Result<Range<usize>, GiveUp> {
        if let Some(known) = self.known_moves.get(&(stage, location, found)) {
            return Ok(known.clone());
        }
        let mut by_effect: BTreeMap<Effect, Vec<Residue>> = BTreeMap::new();
        for residue in &self.stages[stage as usize].residues {
            meter.spend(self.cost(residue))?;
            for step in self.walker(residue).steps(residue, location, found)? {
                by_effect.entry(step.effect).or_default().push(step.rest);
            }
        }
        let first = self.moves.len();
        for (effect, residues) in by_effect {
            let next = self.stage(residues, effect.holds, meter)?;
            self.moves.push((effect, next));
        }
        self.known_moves.insert((stage, location, found), first..self.moves.len());
        self.bytes += 128;
        Ok(first..self.moves.len())
    }

    fn cost(&self, residue: &Residue) -> usize {
        2 + self.paths[residue.path].terms.len() / 8
    }

    fn stage(&mut self, mut open: Vec<Residue>, holds: Holds, meter: &mut Meter) -> Result<u32, GiveUp> {
        let (mut residues, mut finishes) = (BTreeSet::new(), BTreeSet::new());
        while let Some(residue) = open.pop() {
            if let Some(finish) = self.finish(&residue)? {
                finishes.insert(finish);
            } else if residues.len() > MOST_RESIDUES {
                return Err(GiveUp);
            } else if !residues.contains(&residue) {
                meter.spend(self.cost(&residue))?;
                open.extend(self.walker(&residue).forwardings(&residue).map(|step| step.1));
                residues.insert(residue);
            }
        }
        let may_idle = residues.iter().any(|residue| self.walker(residue).is_complete(residue));
        let touches = residues.iter().fold(0, |all, residue| all | self.walker(residue).touches(residue));
        let (residues, finishes) = (Vec::from_iter(residues), Vec::from_iter(finishes));
        let stage = Arc::new(Stage { residues, finishes, may_idle, holds, touches });
        Ok(*self.numbers.entry(stage.clone()).or_insert_with(|| {
            self.bytes += 200 * (1 + stage.residues.len());
            self.stages.push(stage);
            self.stages.len() as u32 - 1
        }))
    }
}
