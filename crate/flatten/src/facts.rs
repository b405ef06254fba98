//! What one attempt learns for the next. An attempt starts by hoping that every loop counts and every cell is private.
//! Its code is kept only if it has learned nothing, and so has relied on nothing false.

use std::collections::BTreeSet;

use machine::{BlockId, FunctionId, GlobalId, LocalId};
use program::language::Width;
use rustc_hash::{FxHashMap, FxHashSet};

index_vec::define_index_type! {
    /// A function, with the chain of calls that leads to it. Threads that start from one place have the same.
    pub struct CallId = u32;
}

/// An instruction, once calls are inlined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub call: CallId,
    pub block: BlockId,
    pub statement: usize,
}

/// Where an object comes from. It is the same in every attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Global(GlobalId),
    Local(CallId, LocalId),
    /// Those of a call, and then its result.
    Temporaries(CallId),
    Allocation(Point),
    /// How a thread has ended.
    Outcome,
    /// What flattening adds so that threads can wait for each other. It is always in memory.
    Flag,
}

/// A loop, by its head.
pub type LoopId = (CallId, BlockId);

#[derive(Clone, Default)]
pub struct Facts {
    calls: FxHashMap<(Option<Point>, FunctionId), CallId>,
    /// An address that is not known while flattening may lead into these, so all their cells are in memory.
    exposed: FxHashSet<Site>,
    /// The other cells that are in memory, by their offsets.
    cells_in_memory: FxHashSet<(Site, u32)>,
    /// Those of them that get more than plain stores of the thread whose local they are.
    cells_set_by_others: FxHashSet<(Site, u32)>,
    /// Accesses that did not fit the cells of an object that can be divided in several ways.
    wanted_cells: FxHashMap<Site, Vec<(u32, Width)>>,
    /// The loops that stay loops, each with the cells that a pass may change.
    loops: FxHashMap<LoopId, FxHashSet<(Site, u32)>>,
    /// The functions that a pointer may lead to, if it is not known while flattening.
    exposed_functions: BTreeSet<FunctionId>,
    /// A join needs a result that is not known while flattening.
    passes_results: bool,
    learned: usize,
}

impl Facts {
    /// It grows with each new fact.
    pub fn count(&self) -> usize {
        self.learned
    }

    pub fn call(&mut self, from: Option<Point>, function: FunctionId) -> CallId {
        let next = CallId::new(self.calls.len());
        *self.calls.entry((from, function)).or_insert(next)
    }

    pub fn is_exposed(&self, site: Site) -> bool {
        site == Site::Flag || self.exposed.contains(&site)
    }

    pub fn expose(&mut self, site: Site) {
        self.learned += usize::from(self.exposed.insert(site));
    }

    pub fn is_in_memory(&self, site: Site, offset: u32) -> bool {
        self.is_exposed(site) || self.cells_in_memory.contains(&(site, offset))
    }

    pub fn keep_in_memory(&mut self, site: Site, offset: u32) {
        self.learned += usize::from(self.cells_in_memory.insert((site, offset)));
    }

    pub fn is_set_by_others(&self, site: Site, offset: u32) -> bool {
        self.is_exposed(site) || self.cells_set_by_others.contains(&(site, offset))
    }

    pub fn let_others_set(&mut self, site: Site, offset: u32) {
        self.learned += usize::from(self.cells_set_by_others.insert((site, offset)));
    }

    pub fn wanted_cells(&self, site: Site) -> &[(u32, Width)] {
        self.wanted_cells.get(&site).map_or(&[], Vec::as_slice)
    }

    pub fn want_cell(&mut self, site: Site, offset: u32, width: Width) {
        let wanted = self.wanted_cells.entry(site).or_default();
        if !wanted.contains(&(offset, width)) {
            wanted.push((offset, width));
            self.learned += 1;
        }
    }

    pub fn loop_count(&self) -> usize {
        self.loops.len()
    }

    /// `None` unless the loop stays a loop.
    pub fn varying_cells(&self, id: LoopId) -> Option<&FxHashSet<(Site, u32)>> {
        self.loops.get(&id)
    }

    pub fn keep_loop(&mut self, id: LoopId) {
        self.loops.entry(id).or_default();
        self.learned += 1;
    }

    pub fn let_vary(&mut self, id: LoopId, site: Site, offset: u32) {
        self.learned += usize::from(self.loops.entry(id).or_default().insert((site, offset)));
    }

    pub fn exposed_functions(&self) -> &BTreeSet<FunctionId> {
        &self.exposed_functions
    }

    pub fn expose_function(&mut self, function: FunctionId) {
        self.learned += usize::from(self.exposed_functions.insert(function));
    }

    pub fn passes_results(&self) -> bool {
        self.passes_results
    }

    pub fn pass_results(&mut self) {
        self.learned += usize::from(!self.passes_results);
        self.passes_results = true;
    }
}
