//! An order of a function's blocks in which each loop is one stretch, and only a jump to a loop's head goes back.
//! This is Bourdoncle's weak topological order.

use index_vec::{IndexVec, index_vec};
use machine::{BlockId, Function, Terminator};
use program::limits;

pub struct Schedule {
    /// Those that can be reached. A block's rank is its index here.
    pub blocks: Vec<BlockId>,
    pub ranks: IndexVec<BlockId, usize>,
    /// For the rank of a loop's head, the first rank after the loop.
    pub loop_ends: Vec<Option<usize>>,
}

impl Schedule {
    /// `None` if loops are nested too deeply.
    pub fn of(function: &Function) -> Option<Self> {
        let count = function.blocks.len();
        let mut schedule = Self { blocks: Vec::new(), ranks: index_vec![0; count], loop_ends: Vec::new() };
        let mut finder = Finder { function, marks: index_vec![Mark::Unvisited; count] };
        for component in finder.components(&[BlockId::new(0)]) {
            schedule.add(&component, &mut finder, 0)?;
        }
        Some(schedule)
    }

    fn add(&mut self, component: &[BlockId], finder: &mut Finder, depth: usize) -> Option<()> {
        let (&head, rest) = component.split_first()?;
        let rank = self.blocks.len();
        self.ranks[head] = rank;
        self.blocks.push(head);
        self.loop_ends.push(None);
        let next = successors(finder.function, head);
        if rest.is_empty() && !next.contains(&head) {
            return Some(());
        }
        if depth >= limits::NESTING {
            return None;
        }
        for &block in rest {
            finder.marks[block] = Mark::Unvisited;
        }
        for inner in finder.components(&next) {
            self.add(&inner, finder, depth + 1)?;
        }
        self.loop_ends[rank] = Some(self.blocks.len());
        Some(())
    }
}

/// The later block comes first, so that the order follows the source where it can.
fn successors(function: &Function, block: BlockId) -> Vec<BlockId> {
    match function.blocks[block].terminator {
        Terminator::Jump(target) => vec![target],
        Terminator::Branch { if_true, if_false, .. } => vec![if_true.max(if_false), if_true.min(if_false)],
        _ => Vec::new(),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unvisited,
    /// Its place among the blocks that have no component yet.
    Open(usize),
    Done,
}

/// Finds strongly connected components by Gabow's algorithm, with no recursion.
struct Finder<'f> {
    function: &'f Function,
    marks: IndexVec<BlockId, Mark>,
}

impl Finder<'_> {
    /// Those among the unvisited blocks, in topological order. Each starts with the block by which it was entered.
    fn components(&mut self, roots: &[BlockId]) -> Vec<Vec<BlockId>> {
        enum Task {
            Enter(BlockId),
            Leave(usize),
        }
        let mut tasks: Vec<Task> = roots.iter().rev().map(|&root| Task::Enter(root)).collect();
        let mut open = Vec::new();
        let mut boundaries = Vec::new();
        let mut components = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(block) => match self.marks[block] {
                    Mark::Unvisited => {
                        self.marks[block] = Mark::Open(open.len());
                        boundaries.push(open.len());
                        tasks.push(Task::Leave(open.len()));
                        open.push(block);
                        tasks.extend(successors(self.function, block).into_iter().rev().map(Task::Enter));
                    }
                    Mark::Open(place) => boundaries.truncate(boundaries.partition_point(|&it| it <= place)),
                    Mark::Done => {}
                },
                Task::Leave(place) if boundaries.last() == Some(&place) => {
                    boundaries.pop();
                    let component = open.split_off(place);
                    for &block in &component {
                        self.marks[block] = Mark::Done;
                    }
                    components.push(component);
                }
                Task::Leave(_) => {}
            }
        }
        components.reverse();
        components
    }
}
