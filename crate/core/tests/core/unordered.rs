//! What a program could do with every order taken away, coherence included: a load may read any write of the execution,
//! even a later one of its own thread, and any write may be a location's last.

use std::collections::HashSet;

use itertools::Itertools;
use kernel::{Derivation, Label, Move, ReadRule, Write};
use program::language::{Loc, Value};
use program::{Holder, Next, Program, Variant};

/// Past these it leaves executions out. All that it finds are still executions.
const MOST_STEPS: usize = 3_000;
const MOST_COMBINATIONS: usize = 20_000;
const ROUNDS: usize = 3;

type Content = (Loc, Value);

/// One thread's run to its end.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Run {
    /// Each with the node that made it.
    reads: Vec<(usize, Content)>,
    writes: Vec<Content>,
    registers: Vec<Value>,
}

#[derive(Default)]
pub struct Unordered {
    /// The final values of the observed names.
    pub states: HashSet<Vec<Value>>,
    /// The index of a thread, a node of it, and a value that it loads there.
    pub reads: HashSet<(usize, usize, Value)>,
}

/// The `guesses` are values that may come out of thin air.
pub fn unordered(program: &Program, guesses: &[Value]) -> Unordered {
    let locations = (0..program.names.locations.len()).map(|index| Loc(index as u32));
    let initial: Vec<Content> = locations.map(|it| (it, program.names.location(it).initial)).collect();
    let mut contents = initial.clone();
    let mut runs: Vec<Vec<Run>> = Vec::new();
    for round in 0..ROUNDS {
        if round == ROUNDS - 1 {
            contents.extend(initial.iter().flat_map(|&(location, _)| guesses.iter().map(move |&it| (location, it))));
        }
        let mut seen = HashSet::new();
        contents.retain(|&content| seen.insert(content));
        runs = Derivation::starts(program).into_iter().map(|start| runs_from(start, &contents)).collect();
        contents.extend(runs.iter().flatten().flat_map(|run| &run.writes));
    }

    let mut found = Unordered::default();
    for chosen in runs.iter().multi_cartesian_product().take(MOST_COMBINATIONS) {
        let written: Vec<Content> = chosen.iter().flat_map(|run| &run.writes).chain(&initial).copied().collect();
        if chosen.iter().flat_map(|run| &run.reads).all(|(_, content)| written.contains(content)) {
            found.add(program, &chosen, &written);
        }
    }
    found
}

impl Unordered {
    fn add(&mut self, program: &Program, runs: &[&Run], written: &[Content]) {
        for (thread, run) in runs.iter().enumerate() {
            self.reads.extend(run.reads.iter().map(|&(at, (_, value))| (thread, at, value)));
        }
        let mut options: Vec<Vec<Value>> = Vec::new();
        for observed in &program.observed {
            let values: Vec<Value> = match observed.holder {
                Holder::Location(location) => written.iter().filter(|it| it.0 == location).map(|it| it.1).collect(),
                Holder::Register(register) => {
                    let owner = program.threads.iter().position(|it| it.registers.contains(&register.index())).unwrap();
                    vec![runs[owner].registers[program.threads[owner].slot(register)]]
                }
            };
            options.push(values.into_iter().map(|value| observed.width.cast(value)).collect());
        }
        self.states.extend(options.into_iter().multi_cartesian_product().take(100));
    }
}

/// The local rules serve to run the thread. They check no order: only the rule Parallel does.
fn runs_from(start: Derivation, contents: &[Content]) -> Vec<Run> {
    let program = start.program();
    let mut runs = Vec::new();
    let mut open = vec![(start, Vec::new())];
    for _ in 0..MOST_STEPS {
        let Some((mut derivation, reads)) = open.pop() else { break };
        let mut moves: Vec<(Move, Option<Content>)> = Vec::new();
        match derivation.upcoming() {
            Next::End => runs.push(finished(&derivation, reads.clone())),
            Next::Cut | Next::Failed => {}
            Next::Branch { .. } => moves.push((Move::default(), None)),
            Next::Choice(alternatives) => {
                moves
                    .extend((0..alternatives.len()).map(|alternative| (Move { alternative, ..Move::default() }, None)));
            }
            Next::Do(op) => {
                let accessed = derivation.location_of(op).ok().flatten();
                for &variant in Variant::all_of(op, program.model) {
                    if !op.loads() {
                        moves.push((Move { variant, ..Move::default() }, None));
                        continue;
                    }
                    for &(location, value) in contents.iter().filter(|content| Some(content.0) == accessed) {
                        let read = ReadRule::Any(Write { thread: u32::MAX, location, value });
                        moves.push((Move { variant, read, ..Move::default() }, Some((location, value))));
                    }
                }
            }
        }
        for (taken, content) in moves {
            let mut next = derivation.clone();
            let mut reads = reads.clone();
            reads.extend(content.map(|content| (derivation.cursor().at, content)));
            if next.apply(taken).is_ok() {
                open.push((next, reads));
            }
        }
    }
    let mut seen = HashSet::new();
    runs.retain(|run| seen.insert(run.clone()));
    runs
}

fn finished(derivation: &Derivation, reads: Vec<(usize, Content)>) -> Run {
    let structure = derivation.structure();
    let mut writes = Vec::new();
    // A `cas` that fails and writes the old value back brings no value of its own.
    let steps = derivation.steps().iter().filter(|step| step.taken.variant != Variant::FailsAndRewrites);
    for event in steps.flat_map(|step| step.events.clone()) {
        if let Label::Fulfill(write) = structure.label(event) {
            writes.push((write.location, write.value));
        }
    }
    Run { reads, writes, registers: derivation.registers().to_vec() }
}
