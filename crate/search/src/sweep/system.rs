//! All the threads together with memory. A state is a row: each thread's stage, and then each location's value.

use kernel::refutation::{Event, Term};
use program::Program;
use program::bitset::ones;
use program::language::{Loc, Value};
use program::limits::Meter;
use rustc_hash::FxHashMap;

use crate::symmetry::Symmetry;
use crate::task::Space;

use super::automaton::{Automaton, Stage};
use super::paths::{GiveUp, Path, paths};
use super::residue::{Effect, Locations};

#[derive(Clone, Copy)]
pub struct Move {
    pub thread: usize,
    pub location: Loc,
    pub found: Value,
    pub effect: Effect,
    stage: u32,
}

pub struct System<'p> {
    pub program: &'p Program,
    /// Equal threads share one.
    automata: Vec<Automaton<'p>>,
    /// For each thread, the index of its automaton. For each of those, its threads.
    kinds: Vec<usize>,
    twins: Vec<Vec<usize>>,
    values: Vec<Value>,
    numbers: FxHashMap<Value, u32>,
    /// A thread that is stuck matters only where another may fail.
    keeps_stuck: bool,
}

impl<'p> System<'p> {
    pub fn new(space: Space<'p>, keeps_stuck: bool, meter: &mut Meter) -> Result<Self, GiveUp> {
        let Space { program, wanted, unroll, reductions, .. } = space;
        if program.names.locations.len() > Locations::BITS as usize {
            return Err(GiveUp);
        }
        let symmetry = if reductions.symmetry { Symmetry::of(program, wanted, false) } else { Symmetry::default() };
        let (automata, kinds, twins, values, numbers) = Default::default();
        let mut system = Self { program, automata, kinds, twins, values, numbers, keeps_stuck };
        for thread in 0..program.threads.len() {
            let leader = symmetry.twins.get(thread).map_or(thread, |twins| twins.trailing_zeros() as usize);
            if leader == thread {
                system.automata.push(Automaton::new(&program.names, paths(program, thread, unroll, meter)?, meter)?);
                system.twins.push(Vec::new());
            }
            let kind = system.kinds.get(leader).copied().unwrap_or(system.twins.len() - 1);
            system.kinds.push(kind);
            system.twins[kind].push(thread);
        }
        Ok(system)
    }

    /// Where every store is of a constant and nothing is atomic, the search by sources has little to repeat.
    pub fn may_pay(&self) -> bool {
        let repeats = |path: &Path| {
            let is_computed = |write: &Event| !matches!(path.terms[write.value], Term::Value(_));
            path.events.iter().any(|event| event.is_write && (event.follows.is_some() || is_computed(event)))
        };
        self.program.has_loop() || self.automata.iter().flat_map(|automaton| &automaton.paths).any(repeats)
    }

    pub fn bytes(&self) -> usize {
        self.automata.iter().map(|automaton| automaton.bytes).sum::<usize>() + 64 * self.values.len()
    }

    pub fn start(&mut self) -> Vec<u32> {
        let (program, stages) = (self.program, vec![0; self.kinds.len()]);
        stages.into_iter().chain(program.names.locations.iter().map(|it| self.number(it.initial))).collect()
    }

    fn number(&mut self, value: Value) -> u32 {
        *self.numbers.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }

    pub fn automaton(&self, thread: usize) -> &Automaton<'p> {
        &self.automata[self.kinds[thread]]
    }

    pub fn stages<'a>(&'a self, row: &'a [u32]) -> impl Iterator<Item = &'a Stage> + Clone {
        self.kinds.iter().zip(row).map(|(&kind, &stage)| &*self.automata[kind].stages[stage as usize])
    }

    pub fn memory(&self, row: &[u32], location: Loc) -> Value {
        self.values[row[self.kinds.len() + location.index()] as usize]
    }

    /// Adds all that can happen next.
    pub fn moves(&mut self, row: &[u32], moves: &mut Vec<Move>, meter: &mut Meter) -> Result<(), GiveUp> {
        let (mut held, mut held_twice, mut held_for_writing) = (0, 0, 0);
        for Stage { holds, .. } in self.stages(row) {
            (held, held_twice) = (held | holds.all, held_twice | held & holds.all);
            held_for_writing |= holds.for_writing;
        }
        for (thread, &kind) in self.kinds.iter().enumerate() {
            if thread > 0 && (self.kinds[thread - 1], row[thread - 1]) == (kind, row[thread]) {
                continue;
            }
            let Stage { holds, touches, .. } = *self.automata[kind].stages[row[thread] as usize];
            let (barred, taken) = (held_twice | held & !holds.all, held_for_writing & !holds.for_writing);
            for location in ones(touches, 0).map(|index| Loc(index as u32)) {
                let (found, automaton) = (self.memory(row, location), &mut self.automata[kind]);
                for index in automaton.moves_on(row[thread], location, found, meter)? {
                    let (effect, stage) = automaton.moves[index];
                    let is_of_use = match effect.stored {
                        _ if effect.holds.for_writing & taken != 0 => false,
                        Some(_) => barred >> location.0 & 1 == 0,
                        None => self.keeps_stuck || !automaton.stages[stage as usize].is_stuck(),
                    };
                    moves.extend(is_of_use.then_some(Move { thread, location, found, effect, stage }));
                }
            }
        }
        Ok(())
    }

    pub fn apply(&mut self, row: &mut [u32], Move { thread, location, effect, stage, .. }: Move) {
        row[thread] = stage;
        if let Some(value) = effect.stored {
            row[self.kinds.len() + location.index()] = self.number(value);
        }
    }

    /// Among equal threads it does not matter which is at which stage.
    pub fn sort(&self, row: &mut [u32]) {
        for twins in &self.twins {
            for end in 1..twins.len() {
                for pair in twins[..=end].windows(2).rev() {
                    if row[pair[0]] <= row[pair[1]] {
                        break;
                    }
                    row.swap(pair[0], pair[1]);
                }
            }
        }
    }
}
