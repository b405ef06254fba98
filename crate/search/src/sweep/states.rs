//! Goes through the states breadth first, and looks at those in which every thread can stop.

use program::language::Value;
use program::limits::{Limit, Meter};
use program::{FinalState, Holder};

use crate::findings::{Query, QueryResult, Wants};
use crate::symmetry::Symmetry;

use super::automaton::{Finish, Stage};
use super::paths::GiveUp;
use super::retrace::{Last, witness};
use super::rows::Rows;
use super::system::System;

const MOST_BYTES: usize = 200 << 20;

pub struct Sweep<'p> {
    query: Query<'p>,
    system: System<'p>,
    rows: Rows,
    /// The rows before this one have been looked at.
    next: usize,
    /// Since the last report.
    states: Vec<FinalState>,
    found: QueryResult,
    has_given_up: bool,
}

impl<'p> Sweep<'p> {
    /// `None` for a program that it cannot handle, or would not speed up.
    pub fn new(query: Query<'p>, meter: &mut Meter) -> Option<Self> {
        Self::regardless(query, meter).filter(|sweep| sweep.system.may_pay())
    }

    pub(super) fn regardless(query: Query<'p>, meter: &mut Meter) -> Option<Self> {
        let mut system = System::new(query.space, query.seeks_halts && query.space.program.has_assert(), meter).ok()?;
        let start = system.start();
        let mut rows = Rows::new(start.len());
        rows.add(&start, 0);
        Some(Self {
            query,
            system,
            rows,
            next: 0,
            states: Vec::new(),
            found: QueryResult::default(),
            has_given_up: false,
        })
    }

    pub fn is_finished(&self) -> bool {
        self.next == self.rows.count() && !self.has_given_up
    }

    pub fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    /// Goes on until it is finished, or pauses once the meter has passed `steps`.
    pub fn run(&mut self, meter: &mut Meter, steps: u64) {
        self.has_given_up |= self.try_to_run(meter, steps).is_err();
    }

    fn try_to_run(&mut self, meter: &mut Meter, steps: u64) -> Result<(), GiveUp> {
        let (mut row, mut successor, mut moves) = (Vec::new(), Vec::new(), Vec::new());
        while self.next < self.rows.count() && meter.steps() <= steps {
            self.rows.row(self.next).clone_into(&mut row);
            self.look_at(&row, meter)?;
            self.system.moves(&row, &mut moves, meter)?;
            meter.spend((1 + moves.len()) * (1 + row.len() / 24))?;
            for taken in moves.drain(..) {
                successor.clone_from(&row);
                self.system.apply(&mut successor, taken);
                self.system.sort(&mut successor);
                self.rows.add(&successor, self.next);
            }
            self.next += 1;
        }
        if self.rows.bytes() + self.system.bytes() > MOST_BYTES { Err(GiveUp) } else { Ok(()) }
    }

    /// Hands over what it has found.
    pub fn report(&mut self, findings: &mut QueryResult, symmetry: &Symmetry, meter: &mut Meter) -> Result<(), Limit> {
        findings.halts.absorb(&self.found.halts);
        findings.has_ended |= self.found.has_ended;
        findings.reached = findings.reached.take().or_else(|| self.found.reached.clone());
        self.states.drain(..).try_for_each(|state| findings.add(state, symmetry, self.query.space.program, meter))
    }

    fn look_at(&mut self, row: &[u32], meter: &mut Meter) -> Result<(), GiveUp> {
        if !self.system.stages(row).all(|stage| stage.may_idle || !stage.finishes.is_empty()) {
            return Ok(());
        }
        if self.system.stages(row).all(Stage::has_ended) {
            self.found.has_ended = true;
            self.note_final_states(row, meter)?;
        }
        if self.query.seeks_halts && self.found.halts.hang.is_none() {
            let lasts = self.hang(row, meter)?;
            self.found.halts.hang =
                lasts.map(|it| witness(&mut self.system, &self.rows, self.next, it, meter)).transpose()?;
        }
        let has_failed = self.system.stages(row).any(|stage| stage.finishes.contains(&Finish::Failed));
        if self.query.seeks_halts && has_failed && self.found.halts.failure.is_none() {
            let last = |stage: &Stage| match stage.finishes.first() {
                _ if stage.finishes.contains(&Finish::Failed) => Last::Finish(Finish::Failed),
                first => first.cloned().map_or(Last::BeforePass, Last::Finish),
            };
            let lasts = self.system.stages(row).map(last).collect();
            self.found.halts.failure = Some(witness(&mut self.system, &self.rows, self.next, lasts, meter)?);
        }
        Ok(())
    }

    fn hang(&self, row: &[u32], meter: &mut Meter) -> Result<Option<Vec<Last>>, GiveUp> {
        let (system, mut lasts) = (&self.system, Vec::new());
        for (thread, stage) in system.stages(row).enumerate() {
            meter.spend(4 * usize::from(stage.may_idle))?;
            lasts.push(
                match stage.may_idle && system.automaton(thread).waits(row[thread], &|it| system.memory(row, it)) {
                    true => Last::Waits,
                    false if stage.has_ended() => Last::Finish(stage.finishes[0].clone()),
                    false => return Ok(None),
                },
            );
        }
        Ok(lasts.contains(&Last::Waits).then_some(lasts))
    }

    /// A stage may have several ends, as a choice need not show in any access.
    fn note_final_states(&mut self, row: &[u32], meter: &mut Meter) -> Result<(), GiveUp> {
        let Query { space, wants, .. } = self.query;
        if wants == Wants::NoState || self.found.reached.is_some() {
            return Ok(());
        }
        let ends = |stage: &Stage| -> Vec<Vec<Value>> {
            stage
                .finishes
                .iter()
                .filter_map(|it| if let Finish::Ended(values) = it { Some(values.clone()) } else { None })
                .collect()
        };
        let ends: Vec<_> = self.system.stages(row).map(ends).collect();
        let ways = ends.iter().try_fold(1, |ways: usize, own| ways.checked_mul(own.len()));
        for mut way in 0..ways.filter(|&ways| ways <= space.program.most_states()).ok_or(GiveUp)? {
            meter.spend(4 + space.program.observed.len() / 8 + space.wanted.map_or(0, |goal| goal.cost))?;
            let choose = |own: &Vec<Vec<Value>>| {
                let chosen = own[way % own.len()].clone();
                way /= own.len();
                chosen
            };
            let registers: Vec<Vec<Value>> = ends.iter().map(choose).collect();
            let mut values = self.observed(row, &registers).ok_or(GiveUp)?;
            if !space.wanted.map_or(Ok(true), |goal| goal.holds(&values)).map_err(|_| GiveUp)? {
                continue;
            }
            if wants == Wants::OneState {
                let lasts = registers.into_iter().map(|values| Last::Finish(Finish::Ended(values))).collect();
                self.found.reached = Some(witness(&mut self.system, &self.rows, self.next, lasts, meter)?);
                break;
            }
            values.truncate(space.program.shown);
            self.states.push(values);
        }
        Ok(())
    }

    fn observed(&self, row: &[u32], registers: &[Vec<Value>]) -> Option<Vec<Value>> {
        let (program, mut registers) = (self.system.program, Vec::from_iter(registers.iter().map(|own| own.iter())));
        let mut value = |holder| match holder {
            Holder::Location(location) => Some(self.system.memory(row, location)),
            Holder::Register(register) => {
                let owner = program.threads.iter().position(|thread| thread.registers.contains(&register.index()))?;
                registers[owner].next().copied()
            }
        };
        program.observed.iter().map(|observed| Some(observed.width.cast(value(observed.holder)?))).collect()
    }
}
