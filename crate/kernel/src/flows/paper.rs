//! The flows of the model `paper`: the ⊕ operations of the paper's Fig. 6. The recorder adds the flows from `last_{Act^x}`.

use program::language::{Fence, Loc};
use program::{Expr, Op, Reg, Thread};

use super::cause::{Cause, EventSet, Position};
use super::recorder::{Instance, Local, Recorder};

#[derive(Clone, Debug)]
pub struct PaperFlows<Set: EventSet> {
    /// The statement in hand.
    pub here: Position,
    first_register: usize,
    /// For each register its last bar, to which its earlier ones flow.
    register_bars: Vec<Set>,
    /// All of them: `last_{bar(·,·)}` and what flows to that.
    bars: Set,
    /// The last fence, to which the earlier ones flow.
    fence: Set,
    /// All of them, for two tests with one label may be unordered.
    tests: Set,
    /// The thread's last `ff` on each location that it has written.
    fulfills: Vec<(Loc, Set::Event)>,
}

impl<Set: EventSet> PaperFlows<Set> {
    pub fn new(thread: &Thread) -> Self {
        Self {
            here: 0,
            first_register: thread.registers.start,
            register_bars: vec![Set::default(); thread.registers.len()],
            bars: Set::default(),
            fence: Set::default(),
            tests: Set::default(),
            fulfills: Vec::new(),
        }
    }

    pub fn statement(&mut self, instance: Instance, recorder: &mut dyn Recorder<Set>) {
        match instance.op {
            Op::Store { value, .. } => self.store(instance.accessed(), value, recorder),
            Op::Load { target, .. } => self.load(*target, instance.accessed(), recorder),
            Op::Fence(fence) => self.fence(*fence, recorder),
            Op::Assume(test) => self.test(test, recorder),
            Op::Assign { target, value } => self.assign(*target, self.bars_of(value), recorder),
            Op::Pick { target, condition, sides } => {
                let mut operands = self.bars_of(condition);
                for side in sides {
                    operands.add_all(&self.bars_of(side));
                }
                self.assign(*target, operands, recorder);
            }
            // `Program::new` refuses these under this model.
            Op::StoreExclusive { .. } | Op::Update { .. } | Op::CompareAndSwap { .. } => {}
        }
    }

    /// `E ⊕ ff_t(x,v)` and `E ⊕ᵃ ff_t(x,v)`: an `ff` is after the bars of its value, the fences and the tests.
    fn store(&mut self, location: Loc, value: &Expr, recorder: &mut dyn Recorder<Set>) {
        let mut after = self.fence.clone();
        after.add_all(&self.tests);
        after.add_because(&self.bars_of(value), Cause::Data, self.here);
        let fulfill = recorder.store(after, None);
        self.fulfills.retain(|&(written, _)| written != location);
        self.fulfills.push((location, fulfill));
    }

    /// `E ⊕ bar(a,x)`
    fn load(&mut self, target: Option<Reg>, location: Loc, recorder: &mut dyn Recorder<Set>) {
        let bar = Set::single(recorder.load(self.before_load(location)));
        self.bars.add_all(&bar);
        if let Some(target) = target {
            let slot = self.slot(target);
            self.register_bars[slot] = bar;
        }
    }

    /// A load is after the fences, all bars, and the thread's own `ff` on the location. So is each `rd` in `E ⊕ E′`.
    pub fn before_load(&self, location: Loc) -> Set {
        let mut after = self.fence.clone();
        after.add_because(&self.bars, Cause::Model, self.here);
        for &(written, fulfill) in &self.fulfills {
            if written == location {
                after.add_because(&Set::single(fulfill), Cause::Location, self.here);
            }
        }
        after
    }

    /// `E ⊕ fnc_t`: a fence is after every event but the tests. Each `rd` flows to a bar, so it need not be named.
    fn fence(&mut self, fence: Fence, recorder: &mut dyn Recorder<Set>) {
        let mut after = self.fence.clone();
        after.add_because(&self.bars, Cause::Fence, self.here);
        for &(_, fulfill) in &self.fulfills {
            after.add_because(&Set::single(fulfill), Cause::Fence, self.here);
        }
        self.fence = recorder.local(Local::Fence(fence), after);
    }

    /// `E ⊕ tst_t(b)`: a test is after the bars of its registers.
    pub fn test(&mut self, test: &Expr, recorder: &mut dyn Recorder<Set>) {
        let event = recorder.local(Local::Test, self.bars_of(test));
        self.tests.add_because(&event, Cause::Control, self.here);
    }

    /// `E ⊕ bar(a,e)`: an assignment's bar is after the bars of its operands, and of the register that it sets.
    fn assign(&mut self, target: Reg, operands: Set, recorder: &mut dyn Recorder<Set>) {
        let slot = self.slot(target);
        let mut after = operands;
        after.add_because(&self.register_bars[slot], Cause::SameRegister, self.here);
        let bar = recorder.local(Local::Result, after);
        self.bars.add_all(&bar);
        self.register_bars[slot] = bar;
    }

    fn bars_of(&self, expr: &Expr) -> Set {
        let mut bars = Set::default();
        expr.for_each_register(|&register| bars.add_all(&self.register_bars[self.slot(register)]));
        bars
    }

    fn slot(&self, register: Reg) -> usize {
        register.index() - self.first_register
    }
}
