//! The names of a final state, tied to the module's variables.

use std::cell::Cell;
use std::hash::BuildHasher;

use explorer::{Exploration, Observable, Question, Reductions, Task};
use flatten::{FinalState, Origin, Owner};
use machine::{FunctionId, Module};
use program::diagnostic::{Diagnostic, Span};
use program::language::{Loc, Value};
use program::limits::Meter;
use program::syntax::ast::{self, Declaration, Name};
use program::{Goal, Holder, Program};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// What a state shows for memory that was never written.
const UNWRITTEN: &str = "unwritten";

#[derive(Clone)]
pub struct Observation {
    pub file: ast::File,
    /// It has no code. It has the claim and the filter, and spells states as a machine's program does.
    pub program: Program,
    observables: Vec<Observable>,
    /// For each of `Program::observed`, its index among those. `None` for a name that no code has, which stays 0.
    sources: Vec<Option<usize>>,
    /// For each variable and each part of one, the location that it starts with.
    starts: FxHashMap<String, Loc>,
}

impl Observation {
    pub(super) fn new(
        module: &Module,
        frame: ast::File,
        threads: &[FunctionId],
        flattened: Option<&ast::File>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let FinalState { file, origins } =
            flatten::final_state(module, frame, threads, flattened).map_err(|error| vec![error])?;
        let program = Program::new(&file, None, None)?;
        let mut observables = Vec::new();
        let mut sources = Vec::new();
        for observed in &program.observed {
            let key = match observed.holder {
                Holder::Location(location) => (None, program.names.location(location).name.clone()),
                Holder::Register(register) => {
                    let register = program.names.register(register);
                    (Some(register.thread), register.name.clone())
                }
            };
            let origin = origins.get(&key);
            sources.push(origin.map(|_| observables.len()));
            observables.extend(origin.map(|&origin| observable(origin)));
        }
        let starts = starts(&program);
        Ok(Self { file, program, observables, sources, starts })
    }

    pub(super) fn of_nothing(module: &Module, frame: &ast::File) -> Result<Self, Vec<Diagnostic>> {
        let frame = ast::File { claim: None, filter: None, ..frame.clone() };
        let shows_nothing = ast::File { locations: Some(Vec::new()), ..ast::File::default() };
        Self::new(module, frame, &[], Some(&shows_nothing))
    }

    pub fn explore(
        &self,
        module: &Module,
        question: Question,
        unroll: Option<u32>,
        meter: &mut Meter,
    ) -> Result<Exploration, Diagnostic> {
        let task = Task { module, observed: &self.observables, question, unroll, reductions: Reductions::ALL };
        explorer::explore(task, meter)
    }

    /// Stops at the first defect. A final state that meets the goal is one.
    pub fn search(
        &self,
        module: &Module,
        goal: &Goal,
        unroll: Option<u32>,
        meter: &mut Meter,
    ) -> Result<Exploration, Diagnostic> {
        let fault = Cell::new(None);
        let is_goal = |state: &[explorer::Value]| {
            goal.holds(&self.values(state)).unwrap_or_else(|found| {
                fault.set(Some(found));
                true
            })
        };
        let exploration = self.explore(module, Question::FirstDefect { is_goal: &is_goal }, unroll, meter)?;
        fault.get().map_or(Ok(exploration), |fault| Err(fault.into()))
    }

    /// One for each of `Program::observed`. To spell them, take `knowing` first.
    pub fn values(&self, state: &[explorer::Value]) -> Vec<Value> {
        let mut values = Vec::with_capacity(self.sources.len());
        for (source, observed) in self.sources.iter().zip(&self.program.observed) {
            values.push(match source.map(|index| &state[index]) {
                None => Value::ZERO,
                Some(&explorer::Value::Int(n)) => observed.width.cast(Value::Int(n)),
                Some(explorer::Value::Address(name)) => self.address(name),
                Some(explorer::Value::Unwritten) => self.address(UNWRITTEN),
            });
        }
        values
    }

    fn address(&self, name: &str) -> Value {
        let names = &self.program.names;
        match self.starts.get(name).copied().or_else(|| names.location_named(&self.spelled(name))) {
            Some(location) => names.address(location),
            // No claim can name it, but it is equal to itself.
            None => Value::Address { location: Loc(u32::MAX), offset: FxBuildHasher.hash_one(name) as i64 },
        }
    }

    /// As on a machine, which has `Node` for `Node#1` and `Node'2` for `Node#2`.
    fn spelled(&self, name: &str) -> String {
        let Some((stem, rest)) = name.split_once('#') else { return name.into() };
        let path = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let spelled =
            if rest.strip_suffix(path) == Some("1") { format!("{stem}{path}") } else { format!("{stem}'{rest}") };
        if self.starts.contains_key(&spelled) { name.into() } else { spelled }
    }

    /// The same, with a name for all that these states point to.
    pub fn knowing<'s>(&self, states: impl Iterator<Item = &'s Vec<explorer::Value>>) -> Result<Self, Diagnostic> {
        let mut file = self.file.clone();
        let mut added = FxHashSet::default();
        for value in states.flatten() {
            let name = match value {
                explorer::Value::Int(_) => continue,
                explorer::Value::Address(name) => name,
                explorer::Value::Unwritten => UNWRITTEN,
            };
            if self.starts.contains_key(name) || !added.insert(name) {
                continue;
            }
            let name = self.spelled(name);
            if self.program.names.location_named(&name).is_none() {
                file.init.push(Declaration { name: Name::new(name, Span::default()), width: None, value: None });
            }
        }
        let program = Program::new(&file, None, None).map_err(|mut errors| errors.swap_remove(0))?;
        Ok(Self { file, program, ..self.clone() })
    }

    /// `a=1; [x]=5;`
    pub fn line(&self, state: &Vec<explorer::Value>) -> Result<String, Diagnostic> {
        let knowing = self.knowing([state].into_iter())?;
        Ok(knowing.program.show_state(&knowing.values(state)[..self.program.shown]))
    }
}

fn starts(program: &Program) -> FxHashMap<String, Loc> {
    let mut starts = FxHashMap::default();
    for (location, description) in program.names.all_locations() {
        let name = &description.name;
        starts.insert(name.clone(), location);
        // The cells of an array or a record are in the order in which they lie.
        for (end, _) in name.match_indices(['.', '[']).filter(|_| description.array.is_some()) {
            starts.entry(name[..end].to_owned()).or_insert(location);
        }
    }
    starts
}

fn observable(Origin { owner, offset, width }: Origin) -> Observable {
    match owner {
        Owner::Global(global) => Observable::Global { global, offset, width },
        Owner::Local { thread, function, local } => Observable::Local { thread, function, local, offset, width },
    }
}
