//! Inlining.

use std::collections::BTreeMap;
use std::rc::Rc;

use machine::{BlockId, FunctionId, Mode, Operand};
use program::diagnostic::Span;
use program::language::{BinaryOp, Width};
use program::limits;

use crate::code::Expr;
use crate::errors::{quoted, too_many, unsupported};
use crate::expression::{binary, function_pointer, pointed_function};
use crate::facts::{CallId, Point, Site};
use crate::objects::{Slot, constant_operand};
use crate::schedule::Schedule;

use super::Evaluator;
use super::accesses::Access;
use super::cells::Setting;
use super::control::Loop;
use super::paths::Junction;

/// Calls and loops inside one another. Each takes some of the native stack.
const DEEPEST: usize = 150;

/// A call that is being inlined.
pub struct Frame {
    pub function: FunctionId,
    pub call: CallId,
    /// The object that holds them.
    pub temporaries: usize,
    /// The calls of the text that led to it.
    pub calls: Rc<[Span]>,
    pub schedule: Rc<Schedule>,
    /// By the ranks of their blocks.
    pub junctions: Vec<Option<Junction>>,
    pub loops: Vec<Loop>,
    /// The instruction at hand.
    pub position: (BlockId, usize),
    exit: Option<Junction>,
}

impl Evaluator<'_, '_> {
    pub(super) fn frame(&self) -> &Frame {
        self.thread.frames.last().expect("a function is being run")
    }

    pub(super) fn frame_mut(&mut self) -> &mut Frame {
        self.thread.frames.last_mut().expect("a function is being run")
    }

    pub(super) fn point(&self) -> Point {
        let &Frame { call, position: (block, statement), .. } = self.frame();
        Point { call, block, statement }
    }

    pub(super) fn deeper(&mut self, work: impl FnOnce(&mut Self)) {
        if self.depth >= DEEPEST {
            return self.refuse_depth();
        }
        self.depth += 1;
        work(self);
        self.depth -= 1;
    }

    #[inline(never)]
    fn refuse_depth(&mut self) {
        let mut counts: BTreeMap<FunctionId, usize> = BTreeMap::new();
        for frame in &self.thread.frames {
            *counts.entry(frame.function).or_default() += 1;
        }
        let Some((function, _)) = counts.into_iter().filter(|it| it.1 > 1).max_by_key(|it| it.1) else {
            return self.give_up(too_many(self.span, "levels of nesting, once calls are inlined", DEEPEST));
        };
        let name = quoted(&self.task.module.functions[function].name);
        let latest = self.thread.frames.iter().rfind(|frame| frame.function == function);
        let span = latest.and_then(|frame| frame.calls.last().copied()).unwrap_or(self.span);
        let hint = format!("constants have to end it within {DEEPEST} calls");
        self.errors.push(unsupported(span, &format!("recursion, here of {name},")).with_hint(hint));
        self.endless_recursions.insert(function);
        self.thread.is_reached = false;
    }

    /// Runs `call` for each function that the pointer may lead to.
    pub(super) fn for_each_callee(
        &mut self,
        pointer: Expr,
        arguments: usize,
        pointees: &machine::Pointees,
        call: &mut dyn FnMut(&mut Self, FunctionId),
    ) {
        let functions = &self.task.module.functions;
        if let Some(function) = pointed_function(&pointer, functions.len()) {
            return call(self, function);
        }
        let exposed = self.facts.exposed_functions().iter().copied();
        let fits =
            |function: &machine::Function| function.parameters as usize == arguments && function.pointees.fit(pointees);
        let candidates: Vec<_> = exposed.filter(|&it| fits(&functions[it])).collect();
        let mut done = None;
        for candidate in candidates {
            self.only_if(binary(BinaryOp::Eq, pointer.clone(), function_pointer(candidate)), |this| {
                call(this, candidate);
                this.go_to(&mut done, "called");
            });
        }
        // Any other number is no address, and so this load has no result.
        self.load(&Access { address: pointer, width: Width::I64, mode: Mode::Plain });
        self.thread.is_reached = false;
        self.resume(done);
    }

    /// Runs a call to its end, and puts its result into the cell.
    pub(super) fn inline(
        &mut self,
        from: Option<Point>,
        function: FunctionId,
        arguments: &[Expr],
        target: Option<Slot>,
    ) {
        let span = self.span;
        self.deeper(|this| {
            if this.enter(from, function, arguments) {
                this.run_ranks(0..this.frame().schedule.blocks.len());
                this.leave(span, target);
            }
        });
    }

    /// Says whether there is a new frame.
    #[inline(never)]
    fn enter(&mut self, from: Option<Point>, id: FunctionId, arguments: &[Expr]) -> bool {
        let module = self.task.module;
        let function = &module.functions[id];
        let is_endless = self.endless_recursions.contains(&id) && self.thread.frames.iter().any(|it| it.function == id);
        let Some(schedule) = self.schedule(id).filter(|_| !is_endless) else {
            self.thread.is_reached = false;
            return false;
        };
        self.spend(4 + (schedule.blocks.len() + function.locals.len()) / 4);
        let call = self.facts.call(from, id);
        let caller = self.thread.frames.last();
        let mut calls = caller.map(|caller| caller.calls.clone()).unwrap_or_default();
        if caller.is_some_and(|caller| !module.functions[caller.function].is_implied) {
            calls = calls.iter().copied().chain([self.span]).collect();
        }
        let temporaries = self.words(Site::Temporaries(call), &function.name, function.temporaries as usize + 1);
        for (index, argument) in arguments.iter().take(function.parameters as usize).enumerate() {
            self.write(Slot { object: temporaries, index }, argument.clone());
        }
        let mut junctions: Vec<_> = schedule.blocks.iter().map(|_| None).collect();
        let position = (BlockId::new(0), 0);
        let frame = Frame {
            function: id,
            call,
            temporaries,
            calls,
            schedule,
            junctions: Vec::new(),
            loops: Vec::new(),
            position,
            exit: None,
        };
        self.thread.frames.push(frame);
        if !function.is_implied && self.thread.variables.is_none() {
            self.enter_own_function();
        }
        self.go_to(&mut junctions[0], &function.blocks[position.0].label);
        self.frame_mut().junctions = junctions;
        true
    }

    fn schedule(&mut self, id: FunctionId) -> Option<Rc<Schedule>> {
        if !self.schedules.contains_key(&id) {
            let function = &self.task.module.functions[id];
            self.spend(function.blocks.len());
            match Schedule::of(function) {
                Some(schedule) => _ = self.schedules.insert(id, Rc::new(schedule)),
                None => self.give_up(too_many(function.span, "levels of nesting", limits::NESTING)),
            }
        }
        self.schedules.get(&id).cloned()
    }

    /// The variables of the first function of the text that a thread comes to are those that a final state may show.
    fn enter_own_function(&mut self) {
        let (module, wanted) = (self.task.module, self.task.wanted);
        let function = &module.functions[self.frame().function];
        self.thread.draft.span = function.span;
        self.thread.variables = Some(BTreeMap::new());
        self.thread.has_computed = false;
        for (id, local) in function.locals.iter_enumerated() {
            let variable = &local.variable;
            let is_shown = variable.is_observable && wanted.shows_all;
            let is_location = wanted.has_location(&variable.name) && self.thread.is_starter;
            let object = self.local(self.thread.frames.len() - 1, id);
            // A parameter of a herd7 test only names a location.
            let is_nameable = variable.is_observable || !module.addresses_fit_any_width;
            if is_shown || is_location || is_nameable && wanted.has_variable_of_any_thread(&variable.name) {
                self.objects[object].is_kept = true;
                self.objects[object].is_shown = is_shown && self.thread.is_starter;
                let setting = Setting { may_be_shown: is_shown, ..Setting::default() };
                self.thread.variables.get_or_insert_default().insert(object, setting);
            }
            if is_location {
                self.facts.expose(self.objects[object].site);
            }
            if let Some(value) = local.initial.and_then(constant_operand) {
                self.start_as(object, &value);
            }
        }
    }

    fn result_slot(&self) -> Slot {
        let frame = self.frame();
        Slot { object: frame.temporaries, index: self.task.module.functions[frame.function].temporaries as usize }
    }

    pub(super) fn return_with(&mut self, result: Option<Operand>) {
        let result = result.map_or(Expr::Int(0), |result| self.operand(result));
        self.write(self.result_slot(), result);
        let mut exit = self.frame_mut().exit.take();
        self.go_to(&mut exit, "done");
        self.frame_mut().exit = exit;
    }

    #[inline(never)]
    fn leave(&mut self, span: Span, target: Option<Slot>) {
        let exit = self.frame_mut().exit.take();
        self.span = span;
        let result = self.resume(exit).then(|| self.read(self.result_slot()));
        let Some(Frame { function, call, temporaries, .. }) = self.thread.frames.pop() else { return };
        let Some(result) = result else { return };
        if let Some(target) = target {
            self.write(target, result);
        }
        self.end_object(temporaries);
        for local in self.task.module.functions[function].locals.indices() {
            if let Some(&object) = self.thread.own_objects.get(&Site::Local(call, local)) {
                self.end_object(object);
            }
        }
    }
}
