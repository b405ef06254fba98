//! The flows of the model `paper`: the ⊕ operations of the paper's Fig. 6.

use crate::bitset::BitSet;
use crate::language::Loc;
use crate::program::{Expr, Op, Reg, Thread};

use super::{Instance, Local, Recorder};

#[derive(Clone, Debug)]
pub struct PaperFlows {
    first_register: usize,
    /// For each register its last bar, to which its earlier ones flow.
    register_bars: Vec<BitSet>,
    bars: BitSet,
    /// The last fence, to which the earlier ones flow.
    fence: BitSet,
    /// All of them, for two tests with one label may be unordered.
    tests: BitSet,
    /// The thread's last `ff` on each location that it has written.
    fulfills: Vec<(Loc, usize)>,
}

impl PaperFlows {
    pub fn new(thread: &Thread) -> Self {
        Self {
            first_register: thread.registers.start,
            register_bars: vec![BitSet::new(); thread.registers.len()],
            bars: BitSet::new(),
            fence: BitSet::new(),
            tests: BitSet::new(),
            fulfills: Vec::new(),
        }
    }

    pub fn statement(&mut self, Instance { op, location, .. }: Instance, recorder: &mut dyn Recorder) {
        match op {
            Op::Store { value, .. } => {
                let fulfill = recorder.store(self.bars_of(value).with(&self.fence).with(&self.tests), None);
                self.fulfills.retain(|earlier| earlier.0 != location);
                self.fulfills.push((location, fulfill));
            }
            Op::Load { target, .. } => {
                let bar = BitSet::single(recorder.load(self.before_load(location)));
                self.bars.add_all(&bar);
                target.iter().for_each(|target| self.register_bars[target.index() - self.first_register] = bar.clone());
            }
            Op::Fence(fence) => {
                // Every `rd` flows to a bar, so this is every event but the tests.
                let fulfills: BitSet = self.fulfills.iter().map(|last| last.1).collect();
                self.fence = recorder.local(Local::Fence(*fence), fulfills.with(&self.bars).with(&self.fence));
            }
            Op::Assume(test) => self.test(test, recorder),
            Op::Assign { target, value } => self.assign(*target, self.bars_of(value), recorder),
            Op::Pick { target, condition, sides } => {
                let operands = sides.iter().fold(self.bars_of(condition), |bars, side| bars.with(&self.bars_of(side)));
                self.assign(*target, operands, recorder);
            }
            // A program with these is refused under this model.
            Op::StoreExclusive { .. } | Op::Update { .. } | Op::CompareAndSwap { .. } => {}
        }
    }

    pub fn test(&mut self, test: &Expr, recorder: &mut dyn Recorder) {
        let event = recorder.local(Local::Test, self.bars_of(test));
        self.tests.add_all(&event);
    }

    /// The thread's own `ff` on the location, fences and all bars.
    pub fn before_load(&self, location: Loc) -> BitSet {
        let own: BitSet = self.fulfills.iter().filter(|last| last.0 == location).map(|last| last.1).collect();
        own.with(&self.fence).with(&self.bars)
    }

    fn assign(&mut self, target: Reg, operands: BitSet, recorder: &mut dyn Recorder) {
        let own = &mut self.register_bars[target.index() - self.first_register];
        *own = recorder.local(Local::Result, operands.with(own));
        self.bars.add_all(own);
    }

    fn bars_of(&self, expr: &Expr) -> BitSet {
        let mut bars = BitSet::new();
        expr.for_each_register(|register| bars.add_all(&self.register_bars[register.index() - self.first_register]));
        bars
    }
}
