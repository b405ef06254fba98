//! The exhaustive search for final states. All promises can come first, so it builds each memory promise by promise, and
//! then runs each thread alone in it.
//!
//! A thread is affected only by the messages that it *sees*: its own, and those on locations that it may load. So what it
//! can do is remembered for each such part of a memory, and neighbouring messages that no thread sees both of are tried
//! in one order only.

use std::rc::Rc;

use program::language::{self, Address, Value};
use program::limits::{self, Limit, Meter};
use program::{Expr, FinalState, Holder, Node, Op, Outcomes, Program, RunFault, Thread, rising};
use rustc_hash::{FxHashMap, FxHashSet};

use super::alone::{self, Aim, Prospects};
use super::memory::{Memory, Message};
use super::state::ThreadState;

/// The room for remembered prospects, in values and messages.
const REMEMBERED: usize = 2_000_000;
/// Stands for every other thread in the part of a memory that one thread sees.
const OTHER_THREAD: usize = usize::MAX;

pub fn outcomes(program: &Program, meter: &mut Meter) -> Result<Outcomes, RunFault> {
    rising(program, program.unroll, meter, &mut |bound, meter| {
        let mut search = Search::new(program, bound);
        match search.run(meter) {
            Ok(()) => {}
            Err(Stop::Limit(limit)) => search.found.limit = Some(limit),
            Err(Stop::Fault(fault)) => return Err(fault),
        }
        search.found.states.extend(search.states);
        search.found.states.sort_unstable();
        Ok(search.found)
    })
}

enum Stop {
    Limit(Limit),
    Fault(RunFault),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Stop::Limit(limit)
    }
}

/// A set of threads, by their indices.
type Threads = u64;

/// A memory in which every thread is certifiable.
struct Frame {
    threads: Vec<Rc<Prospects>>,
    untried: Vec<Message>,
}

struct Search<'p> {
    program: &'p Program,
    /// For each location, the threads that may load it.
    readers: Vec<Threads>,
    /// For each location, whether its final value matters.
    is_observed: Vec<bool>,
    /// For each thread, where its registers stand in `Program::observed`.
    columns: Vec<Vec<usize>>,
    memory: Memory,
    remembered: FxHashMap<(usize, Memory), Rc<Prospects>>,
    remembered_size: usize,
    states: FxHashSet<FinalState>,
    most_states: usize,
    bound: u32,
    /// All but the states.
    found: Outcomes,
}

impl<'p> Search<'p> {
    fn new(program: &'p Program, bound: u32) -> Self {
        let mut readers = vec![0; program.names.locations.len()];
        let mut is_observed = vec![false; readers.len()];
        let mut columns = vec![Vec::new(); program.threads.len()];
        for (index, thread) in program.threads.iter().enumerate() {
            for_each_loadable(thread, program, &mut |location| readers[location] |= 1 << index);
        }
        for (column, observed) in program.observed.iter().enumerate() {
            match observed.holder {
                Holder::Location(location) => is_observed[location.index()] = true,
                Holder::Register(register) => {
                    let owner = program.threads.iter().position(|it| it.registers.contains(&register.index()));
                    owner.into_iter().for_each(|owner| columns[owner].push(column));
                }
            }
        }
        Self {
            program,
            readers,
            is_observed,
            columns,
            memory: Memory::default(),
            remembered: FxHashMap::default(),
            remembered_size: 0,
            states: FxHashSet::default(),
            most_states: program.most_states(),
            bound,
            found: Outcomes::default(),
        }
    }

    fn run(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let mut frames = Vec::from_iter(self.visit(None, meter)?);
        while let Some(depth) = frames.len().checked_sub(1) {
            let Some(promise) = frames[depth].untried.pop() else {
                frames.pop();
                continue;
            };
            self.memory.0.truncate(depth);
            self.memory.0.push(promise);
            let frame = self.visit(Some((&frames[depth], promise)), meter)?;
            frames.extend(frame);
        }
        Ok(())
    }

    /// Collects the final states of the current memory, which is that of an earlier frame and one more promise.
    fn visit(&mut self, from: Option<(&Frame, Message)>, meter: &mut Meter) -> Result<Option<Frame>, Stop> {
        meter.tick()?;
        if self.memory.0.len() > limits::EVENTS {
            return Err(Limit::Events.into());
        }
        let mut threads = Vec::with_capacity(self.program.threads.len());
        for thread in 0..self.program.threads.len() {
            let prospects = match from {
                Some((frame, promise)) if self.seers(&promise) >> thread & 1 == 0 => frame.threads[thread].clone(),
                _ => self.prospects(thread, meter)?,
            };
            if prospects.too_long {
                self.found.limit = Some(Limit::Events);
            }
            if !prospects.certifiable {
                return Ok(None);
            }
            threads.push(prospects);
        }
        if threads.iter().all(|thread| thread.settles) {
            if let Some(fault) = threads.iter().find_map(|thread| thread.fault) {
                return Err(Stop::Fault(fault));
            }
            if let Some(cut) = threads.iter().find_map(|thread| thread.cut) {
                self.found.cut.get_or_insert(cut);
                self.found.limit.get_or_insert(Limit::Loop);
            }
            self.found.fails |= threads.iter().any(|thread| thread.fails);
            self.found.hangs |= threads.iter().any(|thread| thread.waits)
                && threads.iter().all(|thread| thread.waits || !thread.finals.is_empty());
            self.combine(&threads, meter)?;
        }
        let promisable = threads.iter().flat_map(|thread| &thread.promisable);
        let untried = promisable.filter(|promise| self.is_in_order(promise)).rev().copied().collect();
        Ok(Some(Frame { threads, untried }))
    }

    fn seers(&self, message: &Message) -> Threads {
        self.readers[message.location.index()] | 1 << message.thread
    }

    /// `false` if the promise could move before a later thread's message unnoticed: that order is tried instead.
    fn is_in_order(&self, promise: &Message) -> bool {
        let commutes = |message: &&Message| {
            self.seers(message) & self.seers(promise) == 0
                && !(message.location == promise.location && self.is_observed[promise.location.index()])
        };
        self.memory.0.iter().rev().take_while(commutes).all(|message| message.thread < promise.thread)
    }

    fn prospects(&mut self, thread: usize, meter: &mut Meter) -> Result<Rc<Prospects>, Limit> {
        let seen = self.memory.0.iter().filter(|message| self.seers(message) >> thread & 1 == 1);
        let anonymous = |&message: &Message| match message.thread == thread {
            true => message,
            false => Message { thread: OTHER_THREAD, ..message },
        };
        let key = (thread, Memory(seen.map(anonymous).collect()));
        if let Some(known) = self.remembered.get(&key) {
            return Ok(known.clone());
        }
        let mut start = ThreadState::initial(self.program, thread);
        start.promises.extend(key.1.timestamped().filter(|(_, message)| message.thread == thread).map(|it| it.0));
        let found = alone::prospects(start, &key.1, self.program, self.bound, Aim::WithoutIdlePasses, meter)?;
        if self.remembered_size > REMEMBERED {
            self.remembered.clear();
            self.remembered_size = 0;
        }
        let finals = found.finals.len() * (2 + self.columns[thread].len());
        self.remembered_size += 20 + key.1.0.len() + found.promisable.len() + found.premature.len() + finals;
        Ok(self.remembered.entry(key).or_insert(Rc::new(found)).clone())
    }

    /// Every way to take one end of each thread.
    fn combine(&mut self, threads: &[Rc<Prospects>], meter: &mut Meter) -> Result<(), Stop> {
        if threads.iter().any(|thread| thread.finals.is_empty()) {
            return Ok(());
        }
        let program = self.program;
        let mut values = program.observe(&|holder| match holder {
            Holder::Location(location) => self.memory.final_value(location, program),
            Holder::Register(_) => Value::ZERO,
        });
        let mut chosen = vec![0; threads.len()];
        loop {
            meter.spend(1 + values.len() / 64 + program.filter.as_ref().map_or(0, |filter| filter.cost))?;
            for ((thread, &end), columns) in threads.iter().zip(&chosen).zip(&self.columns) {
                columns.iter().zip(&thread.finals[end]).for_each(|(&column, &value)| values[column] = value);
            }
            let passes = program.filter.as_ref().map_or(Ok(true), |filter| filter.holds(&values));
            if passes.map_err(Stop::Fault)? && !self.states.contains(&values[..program.shown]) {
                if self.states.len() >= self.most_states {
                    return Err(Limit::States.into());
                }
                self.states.insert(values[..program.shown].to_vec());
            }
            let Some(digit) = (0..threads.len()).find(|&at| chosen[at] + 1 < threads[at].finals.len()) else {
                return Ok(());
            };
            chosen[..digit].fill(0);
            chosen[digit] += 1;
        }
    }
}

/// Visits at least the index of every location that the thread can load.
fn for_each_loadable(thread: &Thread, program: &Program, visit: &mut dyn FnMut(usize)) {
    let ops = || thread.code.iter().filter_map(|node| if let Node::Do(op) = node { Some(op) } else { None });
    let mut follows_pointers = false;
    for access in ops().filter(|op| op.loads()).filter_map(Op::access) {
        match access.address {
            Address::Direct(location) => visit(location.index()),
            Address::Computed(_) => follows_pointers = true,
        }
    }
    if !follows_pointers {
        return;
    }
    if program.memory_holds_addresses {
        return (0..program.names.locations.len()).for_each(visit);
    }
    for register in &program.names.registers[thread.registers.clone()] {
        if let Value::Address { location, .. } = register.initial {
            program.names.reach(location).for_each(&mut *visit);
        }
    }
    let mut visit_addresses = |expr: &Expr| {
        expr.walk(&mut |part| {
            if let Expr::AddressOf(location) = part {
                program.names.reach(*location).for_each(&mut *visit);
            }
        })
    };
    for op in ops() {
        match op {
            Op::Assign { value, .. } => visit_addresses(value),
            Op::Pick { sides, .. } => sides.iter().for_each(&mut visit_addresses),
            _ => match op.access() {
                Some(language::Access { address: Address::Computed(address), .. }) if op.loads() => {
                    visit_addresses(address)
                }
                _ => {}
            },
        }
    }
}
