//! Blocks, jumps and loops. A loop is run pass by pass for as long as constants decide that it goes on.

use std::ops::Range;

use machine::{BlockId, Terminator};
use program::language::Function;

use crate::code::{Expr, Label};
use crate::draft::Kind;
use crate::expression::{opposite, truth_of};
use crate::facts::{LoopId, Site};
use crate::objects::{Content, Slot};

use super::Evaluator;
use super::paths::State;

/// What the passes of one loop may come to, before it stays a loop after all.
const MOST_EFFECTS: usize = 600;
const MOST_COMPUTATIONS: usize = 8_000;
const MOST_WORK: usize = 1_000_000;

/// A loop that the evaluator is in.
pub struct Loop {
    ranks: Range<usize>,
    /// In this pass, a constant has decided against a way out.
    is_counted: bool,
    /// If it stays a loop: its label, and what every pass may rely on.
    head: Option<(Label, State)>,
}

impl Evaluator<'_, '_> {
    /// Runs those of these blocks that some way leads to.
    pub(super) fn run_ranks(&mut self, ranks: Range<usize>) {
        let schedule = self.frame().schedule.clone();
        let mut rank = ranks.start;
        while rank < ranks.end && !self.is_exhausted {
            let loop_end = schedule.loop_ends[rank];
            match loop_end {
                Some(end) => self.run_loop(rank..end),
                None => self.run_block_if_reached(rank),
            }
            rank = loop_end.unwrap_or(rank + 1);
        }
        self.spend(ranks.len() / 16);
    }

    fn run_block_if_reached(&mut self, rank: usize) {
        let junction = self.frame_mut().junctions[rank].take();
        if self.resume(junction) {
            self.run_block(rank);
        }
    }

    fn run_loop(&mut self, ranks: Range<usize>) {
        let frame = self.frame_mut();
        if frame.junctions[ranks.clone()].iter().all(Option::is_none) {
            return;
        }
        let id = (frame.call, frame.schedule.blocks[ranks.start]);
        frame.loops.push(Loop { ranks: ranks.clone(), is_counted: false, head: None });
        self.deeper(|this| {
            let stays = this.facts.varying_cells(id).is_some();
            if !stays && !this.count_through(ranks.clone()) {
                this.facts.keep_loop(id);
            }
            // A loop that is entered in the middle has no state for its head until one pass has come there.
            if stays && this.frame().junctions[ranks.start].is_none() {
                this.run_ranks(ranks.start + 1..ranks.end);
            }
            this.keep_as_loop(id, ranks);
        });
        self.frame_mut().loops.pop();
    }

    fn innermost_loop(&mut self) -> &mut Loop {
        self.frame_mut().loops.last_mut().expect("a loop is being run")
    }

    /// Says whether the loop has come to its end.
    fn count_through(&mut self, ranks: Range<usize>) -> bool {
        let (effects, computations, work) = (self.thread.effects, self.thread.computations, self.work);
        let mut passes: usize = 0;
        loop {
            passes += 1;
            // To keep a state makes the pass copy all that it changes.
            let head = self.frame().junctions[ranks.start].as_ref().filter(|_| passes.is_power_of_two());
            let before = head.map(|junction| junction.state.clone());
            let effects_before = self.thread.effects;
            self.innermost_loop().is_counted = false;
            self.run_block_if_reached(ranks.start);
            self.run_ranks(ranks.start + 1..ranks.end);
            let Some(next) = self.frame().junctions[ranks.start].as_ref().filter(|_| !self.is_exhausted) else {
                return true;
            };
            let is_stuck = before.is_some_and(|before| before == next.state);
            let is_decided = self.innermost_loop().is_counted || self.thread.effects == effects_before;
            let is_too_long = self.thread.effects - effects > MOST_EFFECTS
                || self.thread.computations - computations > MOST_COMPUTATIONS
                || self.work - work > MOST_WORK;
            if is_stuck || !is_decided || is_too_long {
                return false;
            }
        }
    }

    fn keep_as_loop(&mut self, id: LoopId, ranks: Range<usize>) {
        let junction = self.frame_mut().junctions[ranks.start].take();
        if !self.resume(junction) {
            return;
        }
        self.write_constants();
        let varying: Vec<_> = self.facts.varying_cells(id).into_iter().flatten().copied().collect();
        self.spend(varying.len());
        for (site, offset) in varying {
            self.forget(site, offset);
        }
        let word = &self.task.module.functions[self.frame().function].blocks[id.1].label;
        let label = self.thread.draft.new_label(word.as_str().into());
        self.emit(Kind::Label(label), Vec::new(), Vec::new());
        self.innermost_loop().head = Some((label, self.thread.state.clone()));
        self.thread.real_loops += 1;
        self.run_block(ranks.start);
        self.run_ranks(ranks.start + 1..ranks.end);
        self.thread.real_loops -= 1;
    }

    /// From here on, only its register knows what the cell holds.
    fn forget(&mut self, site: Site, offset: u32) {
        // What the loop is the first to use has to exist before it.
        match site {
            Site::Global(global) => _ = self.global(global),
            Site::Local(call, local) => {
                if let Some(frame) = self.thread.frames.iter().position(|frame| frame.call == call) {
                    self.local(frame, local);
                }
            }
            _ => {}
        }
        for object in self.instances.get(&site).cloned().unwrap_or_default() {
            if self.lay_out(object)
                && let Some(index) = self.objects[object].index_at(offset)
                && let Content::Known(_) = self.content(Slot { object, index })
            {
                self.set_content(Slot { object, index }, Content::InRegister);
            }
        }
    }

    fn run_block(&mut self, rank: usize) {
        let id = self.frame().schedule.blocks[rank];
        let block = &self.task.module.functions[self.frame().function].blocks[id];
        for (index, statement) in block.statements.iter().enumerate() {
            if !self.thread.is_reached {
                return;
            }
            self.span = statement.span;
            self.frame_mut().position = (id, index);
            self.run_instruction(&statement.instruction);
        }
        self.span = block.span;
        self.spend(1 + block.statements.len());
        if self.thread.is_reached {
            self.run_terminator(&block.terminator, rank);
        }
    }

    #[inline(never)]
    fn run_terminator(&mut self, terminator: &Terminator, rank: usize) {
        match *terminator {
            Terminator::Jump(target) => self.jump_if(Expr::Int(1), target),
            Terminator::Branch { test: machine::Operand::Int(n), if_true, if_false } => {
                self.jump_if(Expr::Int(1), if n != 0 { if_true } else { if_false })
            }
            Terminator::Branch { test, if_true, if_false } => {
                let test = self.operand(test);
                self.branch(test, if_true, if_false, rank);
            }
            Terminator::Return(result) => self.return_with(result),
            Terminator::ExitThread(result) => {
                let result = self.operand(result);
                self.exit_thread(result);
            }
            Terminator::ExitProgram => self.exit_program(),
            Terminator::Unreachable => self.fault(Expr::Call(Function::Unreachable, vec![Expr::Int(1)])),
        }
    }

    /// Ends the way at hand with an expression that has no value.
    pub(super) fn fault(&mut self, expr: Expr) {
        let register = self.new_temporary("fault");
        self.emit(Kind::Assign, vec![register], vec![expr]);
        self.thread.is_reached = false;
    }

    fn branch(&mut self, test: Expr, if_true: BlockId, if_false: BlockId, rank: usize) {
        let frame = self.frame_mut();
        let (true_rank, false_rank) = (frame.schedule.ranks[if_true], frame.schedule.ranks[if_false]);
        if let Some(holds) = truth_of(&test) {
            let untaken = if holds { false_rank } else { true_rank };
            for enclosing in &mut frame.loops {
                enclosing.is_counted |= !enclosing.ranks.contains(&untaken);
            }
            return self.jump_if(Expr::Int(1), if holds { if_true } else { if_false });
        }
        // The way that goes back, or else further, takes the jump.
        let distance = |target: usize| (target <= rank, target);
        if distance(true_rank) > distance(false_rank) {
            self.jump_if(test, if_true);
            self.jump_if(Expr::Int(1), if_false);
        } else {
            self.jump_if(opposite(test), if_false);
            self.jump_if(Expr::Int(1), if_true);
        }
    }

    fn jump_if(&mut self, test: Expr, target: BlockId) {
        let module = self.task.module;
        let frame = self.frame_mut();
        let rank = frame.schedule.ranks[target];
        let kept_loop = frame.loops.iter().find(|it| it.ranks.start == rank).and_then(|it| it.head.clone());
        if let Some((label, state)) = kept_loop {
            let id = (frame.call, target);
            return self.jump_back(test, id, label, &state);
        }
        let leaves_loop = frame.loops.last().is_some_and(|it| it.head.is_some() && !it.ranks.contains(&rank));
        let word = &module.functions[frame.function].blocks[target].label;
        let mut junction = frame.junctions[rank].take();
        self.go_to_if(test, &mut junction, word, leaves_loop);
        self.frame_mut().junctions[rank] = junction;
    }

    /// Checks that the pass has kept what the loop's head relies on.
    fn jump_back(&mut self, test: Expr, id: LoopId, label: Label, head: &State) {
        if !self.thread.is_reached {
            return;
        }
        for (slot, _) in self.differences(head) {
            if let Content::Known(_) = self.contents_in(head, slot.object)[slot.index] {
                let object = &self.objects[slot.object];
                self.facts.let_vary(id, object.site, object.offset_of(slot.index));
            }
        }
        self.write_constants();
        let is_always = truth_of(&test).is_some();
        self.emit(
            Kind::Goto { label, leaves_loop: false },
            Vec::new(),
            if is_always { Vec::new() } else { vec![test] },
        );
        self.thread.is_reached &= !is_always;
    }
}
