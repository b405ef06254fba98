//! The rounds of the search. One is repeated until it has learned nothing, cut no loop and found no new load buffering.

use program::bitset::BitSet;
use program::diagnostic::Diagnostic;
use program::limits::{Limit, Meter};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::buffering::{Notes, Plan};
use crate::code::{Pc, lower};
use crate::facts::Facts;
use crate::log::{Event, Log};
use crate::names::Names;
use crate::objects::Objects;
use crate::search::Round;
use crate::state::acquires;
use crate::thread::{Automaton, Interruptible, Interruption, SiteId};
use crate::{Count, DefectKind, Exploration, Question, Task};

pub struct Explorer<'a, 'w> {
    pub task: Task<'a>,
    pub meter: &'a mut Meter<'w>,
    pub automaton: Automaton<'a>,
    pub has_acquire_fence: bool,
    pub has_seq_cst: bool,
    pub names: Names,
    pub facts: Facts,
    pub notes: Notes,
    pub plan: Plan,
    pub log: Log,
    /// The most `Entry::tedium` that a thread may have, and where it has had more in this round.
    pub bound: u32,
    pub cut: Option<SiteId>,
    /// It has cut a loop short, if only one that a weak compare-exchange has kept going.
    pub has_met_bound: bool,
    /// The pairs of operations that `answer` has a handover for.
    pub handed_over: FxHashSet<(Pc, Pc)>,
    pub answer: Exploration,
}

/// The error names what the model cannot take.
pub fn explore(task: Task, meter: &mut Meter) -> Result<Exploration, Diagnostic> {
    let mut objects = Objects::of(task.module);
    let code = lower(&mut objects, task.observed)?;
    // Every local and allocated object is taken to be private until one of its class is handed to another thread.
    let mut shared = BitSet::new();
    loop {
        let mut explorer = Explorer {
            task,
            meter,
            automaton: Automaton::new(&code, objects.clone(), shared.clone()),
            has_acquire_fence: code.has_fence(acquires),
            has_seq_cst: code.has_seq_cst(),
            names: Names::default(),
            facts: Facts::new(task.reductions),
            notes: Notes::default(),
            plan: Plan::default(),
            log: Log::default(),
            bound: 0,
            cut: None,
            has_met_bound: false,
            handed_over: FxHashSet::default(),
            answer: Exploration::default(),
        };
        match explorer.search() {
            Ok(()) | Err(Interruption::Enough) => {}
            Err(Interruption::Escape(class)) => {
                shared.insert(class.index());
                continue;
            }
            Err(Interruption::Limit(limit)) => explorer.stop_at(limit),
            Err(Interruption::Refusal(error)) => return Err(error),
        }
        return Ok(explorer.answer);
    }
}

impl Explorer<'_, '_> {
    /// A pass that only reads counts as so many that change something.
    pub const TEDIUM_OF_A_SPIN: u32 = 16;
    const RISE: u32 = 8;
    const HIGHEST_BOUND: u32 = 1024 * Self::TEDIUM_OF_A_SPIN;

    fn search(&mut self) -> Interruptible {
        let passes = self.task.unroll.unwrap_or(program::limits::DEFAULT_UNROLL).clamp(1, program::limits::UNROLL);
        let first_bound = passes * Self::TEDIUM_OF_A_SPIN;
        let mut may_rise = self.task.unroll.is_none();
        self.bound = first_bound;
        loop {
            let version = self.facts.version;
            (self.cut, self.has_met_bound) = (None, false);
            match Round::run(self, may_rise && self.bound > first_bound) {
                Ok(()) | Err(Interruption::Enough) => {}
                Err(Interruption::Limit(Limit::Events)) if self.bound > first_bound => {
                    (may_rise, self.bound) = (false, first_bound);
                    continue;
                }
                Err(interruption) => return Err(interruption),
            }
            if matches!(self.task.question, Question::FirstDefect { .. }) && !self.answer.defects.is_empty() {
                return Ok(());
            } else if self.facts.version != version {
                continue;
            } else if self.has_met_bound && may_rise {
                may_rise = self.bound < Self::HIGHEST_BOUND;
                self.bound = if may_rise { self.bound * Self::RISE } else { first_bound };
                continue;
            }
            let plan = Plan::of(&mut self.notes, &mut self.automaton, !self.task.reductions.few_promises, self.meter)?;
            // After a race the language says nothing, and the states are only a sample of what may happen.
            let has_race = self.answer.defects.iter().any(|defect| matches!(defect.kind, DefectKind::Race(..)));
            if has_race || !plan.adds_to(&self.plan) {
                return if self.cut.is_some() { Err(Limit::Loop.into()) } else { Ok(()) };
            }
            self.plan = plan;
        }
    }

    /// Says which counts have made the execution at hand large.
    fn stop_at(&mut self, limit: Limit) {
        const FEW: u32 = 2;
        self.answer.limit = Some(limit);
        let counts = &mut self.answer.counts;
        counts.extend(self.cut.map(|site| Count::Unbounded { span: self.automaton.span_of(site) }));
        if limit == Limit::Loop {
            return;
        }
        let mut passes: FxHashMap<(u32, SiteId), u32> = FxHashMap::default();
        let mut threads = 0;
        for entry in &self.log.entries {
            threads += u32::from(matches!(entry.event, Event::Spawn(_)));
            if let Event::Write { order: Some(_), .. } | Event::Read { order: Some(_), .. } = entry.event
                && !matches!(entry.event, Event::Write { is_update: true, .. })
            {
                *passes.entry((entry.thread, entry.site)).or_default() += 1;
            }
        }
        counts.extend((threads > FEW).then_some(Count::Threads { count: threads }));
        let most = passes.into_iter().max_by_key(|&((_, site), count)| (count, std::cmp::Reverse(site)));
        if let Some(((_, site), count)) = most.filter(|it| it.1 > 1) {
            counts.push(Count::Passes { span: self.automaton.span_of(site), count });
        }
    }
}
