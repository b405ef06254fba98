//! Runs a module as far as its values are known, and leaves the rest as drafts of threads.
//!
//! Calls are inlined. A cell that needs no memory has a register, and the evaluator follows the constants in it. Ways
//! through the code part at a test that is not known, and are merged again where they meet.

mod accesses;
mod calls;
mod cells;
mod control;
mod copies;
mod instructions;
mod paths;
mod synchronisation;
mod threads;

use std::collections::BTreeMap;
use std::rc::Rc;

use machine::{FunctionId, Module};
use program::diagnostic::{Diagnostic, Span};
use program::language::{Model, Value};
use program::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Expr, Label, Reg};
use crate::draft::{self, Kind, Register, Role, Step};
use crate::errors::too_many;
use crate::facts::{Facts, Site};
use crate::objects::{Objects, Slot};
use crate::schedule::Schedule;
use crate::wanted::Wanted;

use calls::Frame;
use cells::{Setting, Users};
use paths::{Junction, State};
use threads::{Spawned, Unsure};

/// Instructions that are run and cells that are copied, in one attempt.
const MOST_WORK: usize = 3_000_000;
/// In all drafts. Most of them only move a value, and tidying takes those out.
const MOST_STEPS: usize = 10 * limits::STATEMENTS;
/// A program that makes no more accesses to its private variables keeps them all.
const FEW_ACCESSES: usize = 16;

/// What is the same in every attempt.
#[derive(Clone, Copy)]
pub struct Task<'t> {
    pub module: &'t Module,
    pub model: Model,
    pub wanted: &'t Wanted,
    pub text: &'t str,
}

/// What an attempt leaves.
pub struct Attempt {
    /// In the order of their numbers.
    pub threads: Vec<draft::Thread>,
    pub objects: Objects,
    pub errors: Vec<Diagnostic>,
    pub work: usize,
    /// The accesses to variables of the text that have needed no memory. It is empty if there are more than a few.
    pub few_saved_accesses: Vec<(Site, u32)>,
}

pub fn evaluate(task: Task, facts: &mut Facts) -> Attempt {
    let mut evaluator = Evaluator {
        task,
        facts,
        objects: Objects::of(task.module),
        instances: task.module.globals.indices().map(|id| (Site::Global(id), vec![id.index()])).collect(),
        users: FxHashMap::default(),
        schedules: FxHashMap::default(),
        endless_recursions: FxHashSet::default(),
        thread: Builder::default(),
        spawned: Vec::new(),
        thread_count: 0,
        is_setting_up: true,
        saved_accesses: Vec::new(),
        errors: Vec::new(),
        is_exhausted: false,
        span: Span::default(),
        depth: 0,
        work: 0,
        steps: 0,
    };
    let entries = evaluator.run_entries();
    let Evaluator { objects, errors, work, spawned, mut saved_accesses, .. } = evaluator;
    if saved_accesses.len() > FEW_ACCESSES {
        saved_accesses.clear();
    }
    let threads = spawned.into_iter().map(|spawned| spawned.draft).chain(entries).collect();
    Attempt { threads, objects, errors, work, few_saved_accesses: saved_accesses }
}

struct Evaluator<'t, 'f> {
    task: Task<'t>,
    facts: &'f mut Facts,
    objects: Objects,
    instances: FxHashMap<Site, Vec<usize>>,
    users: FxHashMap<Slot, Users>,
    schedules: FxHashMap<FunctionId, Rc<Schedule>>,
    endless_recursions: FxHashSet<FunctionId>,
    /// The one that is being run. Those that have started it wait on the native stack.
    thread: Builder,
    spawned: Vec<Spawned>,
    thread_count: usize,
    /// No step has been needed yet, and so what is stored makes up the initial state.
    is_setting_up: bool,
    saved_accesses: Vec<(Site, u32)>,
    errors: Vec<Diagnostic>,
    /// A limit has been passed, and nothing more is run.
    is_exhausted: bool,
    /// The source of the instruction at hand.
    span: Span,
    /// Calls and loops inside one another.
    depth: usize,
    work: usize,
    steps: usize,
}

/// A set of threads, by the order in which they were met.
type Threads = u128;

/// A thread while it is being run.
#[derive(Default)]
struct Builder {
    draft: draft::Thread,
    itself: Threads,
    /// With those that have started it.
    lineage: Threads,
    /// It is an entry that may start others.
    is_starter: bool,
    frames: Vec<Frame>,
    /// Its locals, temporaries and thread-local variables.
    own_objects: FxHashMap<Site, usize>,
    /// The variables of its own function, once it has come to that.
    variables: Option<BTreeMap<usize, Setting>>,
    /// It has loaded or called since the latest declaration or store.
    has_computed: bool,
    registers: FxHashMap<Slot, Reg>,
    /// The private cells that it sets and that a final state may ask for.
    kept_cells: Vec<Slot>,

    /// Whether any run comes to the instruction at hand.
    is_reached: bool,
    state: State,
    /// What the thread that started it knew.
    inherited: State,
    /// The constants that their registers do not hold yet. They are put there only before a jump or a label.
    unwritten: BTreeMap<Slot, (Value, Span)>,
    /// The code ends in a jump to this label, which is not written as long as it may turn out to be needless.
    open_jump: Option<(Label, Span)>,
    /// How many junctions are still to be taken up.
    junctions: usize,
    /// Where its ways end.
    exit: Option<Junction>,
    /// How many of the loops that it is in stay loops.
    real_loops: usize,
    /// How many of its steps do more than to set a register.
    effects: usize,
    /// How many steps it has, apart from those that put a constant into a register.
    computations: usize,
    unsure_starts: Vec<Unsure>,
}

impl Evaluator<'_, '_> {
    /// Ends the way at hand with an error.
    fn refuse(&mut self, error: Diagnostic) {
        let is_new = !self.errors.iter().any(|other| other.span == error.span);
        if self.thread.is_reached && is_new && self.errors.len() < limits::ERRORS {
            self.errors.push(error);
        }
        self.thread.is_reached = false;
    }

    /// Ends the attempt with an error.
    fn give_up(&mut self, error: Diagnostic) {
        if !self.is_exhausted {
            self.errors.push(error);
        }
        self.is_exhausted = true;
        self.thread.is_reached = false;
    }

    fn spend(&mut self, work: usize) {
        self.work += work;
        if self.work > MOST_WORK {
            self.give_up(too_many(self.span, "steps of compiling, as every call is inlined", MOST_WORK));
        }
    }

    fn emit(&mut self, kind: Kind, targets: Vec<Reg>, operands: Vec<Expr>) {
        if self.thread.is_reached {
            self.end_set_up();
            self.thread.computations += 1;
            self.thread.effects += usize::from(!matches!(kind, Kind::Assign | Kind::Label(_)));
            self.push_step(kind, targets, operands, self.span);
        }
    }

    fn push_step(&mut self, kind: Kind, targets: Vec<Reg>, operands: Vec<Expr>, span: Span) {
        let calls = self.thread.frames.last().map(|frame| frame.calls.clone()).unwrap_or_default();
        self.thread.draft.steps.push(Step { kind, targets, operands, span, calls });
        self.steps += 1;
        if self.steps > MOST_STEPS {
            self.give_up(too_many(span, "statements, once calls are inlined", limits::STATEMENTS));
        }
    }

    /// A register for a value that has no name in the text: `x'` for one that comes from `x`.
    fn new_temporary(&mut self, stem: &str) -> Reg {
        let register = Register { name: format!("{stem}'"), role: Role::Temporary, initial: Expr::Int(0) };
        self.thread.draft.new_register(register)
    }
}
