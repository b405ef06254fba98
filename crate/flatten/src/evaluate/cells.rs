//! The cells that need no memory: their objects, their registers, and who may use them.

use std::rc::Rc;

use machine::{GlobalId, Kind as CellKind, LocalId, Mode, Storage};
use program::language::Value;

use crate::code::{Expr, Reg, is_constant};
use crate::draft::{Kind, Register, Role};
use crate::expression::{constant, constant_of};
use crate::facts::Site;
use crate::objects::{Content, Object, Slot};

use super::{Evaluator, FEW_ACCESSES, Threads};

#[derive(Clone, Copy, Default)]
pub struct Users {
    pub readers: Threads,
    pub writers: Threads,
}

/// What has been done to a variable of a thread's own function.
#[derive(Clone, Copy, Default)]
pub struct Setting {
    pub may_be_shown: bool,
    pub is_initialised: bool,
    /// It has been given more than the constant that it starts with.
    pub is_set: bool,
}

impl Evaluator<'_, '_> {
    pub(super) fn new_object(&mut self, object: Object) -> usize {
        let id = self.objects.all.len();
        self.instances.entry(object.site).or_default().push(id);
        self.objects.all.push(object);
        self.spend(32);
        id
    }

    /// As on a stack, a thread that comes to a site again finds the same object there.
    fn own_object(&mut self, site: Site, make: impl FnOnce() -> Object) -> usize {
        if let Some(&object) = self.thread.own_objects.get(&site) {
            return object;
        }
        let object = self.new_object(make());
        self.thread.own_objects.insert(site, object);
        object
    }

    /// An object of so many words, which has no address.
    pub(super) fn words(&mut self, site: Site, name: &str, count: usize) -> usize {
        let span = self.span;
        self.spend(count / 16);
        self.own_object(site, || Object {
            start: Some(Rc::new(vec![Content::Known(Value::ZERO); count])),
            ..Object::new(site, name, span, None, 1)
        })
    }

    pub(super) fn global(&mut self, id: GlobalId) -> usize {
        let global = &self.task.module.globals[id];
        if global.storage != Storage::PerThread {
            return id.index();
        }
        let (site, variable) = (Site::Global(id), &global.variable);
        self.own_object(site, || {
            Object::new(site, &variable.name, variable.span, Some(variable.shape), variable.alignment)
        })
    }

    /// Of the frame with this index.
    pub(super) fn local(&mut self, frame: usize, id: LocalId) -> usize {
        let frame = &self.thread.frames[frame];
        let site = Site::Local(frame.call, id);
        let variable = &self.task.module.functions[frame.function].locals[id].variable;
        self.own_object(site, || {
            Object::new(site, &variable.name, variable.span, Some(variable.shape), variable.alignment)
        })
    }

    /// Says whether the object now has its cells.
    pub(super) fn lay_out(&mut self, object: usize) -> bool {
        match self.objects.lay_out(object, self.task.module, self.facts) {
            Ok(cells) => self.spend(cells),
            Err(error) => self.give_up(error),
        }
        self.objects[object].start.is_some()
    }

    /// For a scalar that nothing has used yet.
    pub(super) fn start_as(&mut self, object: usize, value: &Expr) {
        if self.lay_out(object) && self.objects.is_scalar(object) {
            let value = self.objects[object].parts[0].width.cast(constant_of(value).unwrap_or(Value::ZERO));
            self.objects[object].start = Some(Rc::new(vec![Content::Known(value)]));
        }
    }

    /// Nothing will read what it holds.
    pub(super) fn end_object(&mut self, object: usize) {
        if self.objects[object].is_kept {
            return;
        }
        self.thread.state.remove(&object);
        let cells = Slot { object, index: 0 }..Slot { object: object + 1, index: 0 };
        while let Some((&slot, _)) = self.thread.unwritten.range(cells.clone()).next() {
            self.thread.unwritten.remove(&slot);
        }
    }

    /// Makes what has been stored so far the initial state.
    pub(super) fn end_set_up(&mut self) {
        if std::mem::take(&mut self.is_setting_up) {
            for (object, contents) in self.thread.state.drain() {
                self.objects[object].start = Some(contents);
            }
            self.thread.unwritten.clear();
        }
    }

    pub(super) fn content(&self, slot: Slot) -> Content {
        self.contents_in(&self.thread.state, slot.object)[slot.index]
    }

    pub(super) fn set_content(&mut self, slot: Slot, content: Content) {
        let old = self.contents_in(&self.thread.state, slot.object);
        if old[slot.index] == content {
            return;
        }
        let is_own = self.thread.state.contains_key(&slot.object);
        if !is_own || Rc::strong_count(old) > 1 {
            let copy = Rc::new(Vec::clone(old));
            self.spend(copy.len() / 64);
            self.thread.state.insert(slot.object, copy);
        }
        if let Some(contents) = self.thread.state.get_mut(&slot.object) {
            Rc::make_mut(contents)[slot.index] = content;
        }
    }

    pub(super) fn register_of(&mut self, slot: Slot) -> Reg {
        if let Some(&register) = self.thread.registers.get(&slot) {
            return register;
        }
        let object = &self.objects[slot.object];
        let first = self.contents_in(&self.thread.inherited, slot.object);
        let initial = if let Content::Known(value) = first[slot.index] { constant(value) } else { Expr::Int(0) };
        let is_result = matches!(object.site, Site::Temporaries(_)) && slot.index + 1 == first.len();
        let (name, role) = match object.parts.get(slot.index) {
            Some(part) if !object.name.is_empty() => {
                let path = part.path.replace(['.', '['], "_").replace(']', "");
                (format!("{}{path}", object.name), Role::Variable(part.width))
            }
            _ if is_result && is_word(&object.name) => (format!("{}'", object.name), Role::Temporary),
            _ => ("value'".into(), Role::Temporary),
        };
        let register = self.thread.draft.new_register(Register { name, role, initial });
        self.thread.registers.insert(slot, register);
        register
    }

    pub(super) fn read(&mut self, slot: Slot) -> Expr {
        match self.content(slot) {
            Content::Known(value) => constant(value),
            _ => Expr::Register(self.register_of(slot)),
        }
    }

    pub(super) fn write(&mut self, slot: Slot, value: Expr) {
        if !self.thread.is_reached {
            return;
        }
        if let Some(value) = constant_of(&value) {
            self.set_content(slot, Content::Known(value));
            if !self.is_setting_up {
                self.thread.unwritten.insert(slot, (value, self.span));
            }
            return;
        }
        self.end_set_up();
        let register = self.register_of(slot);
        self.thread.unwritten.remove(&slot);
        self.set_content(slot, Content::InRegister);
        self.emit(Kind::Assign, vec![register], vec![value]);
    }

    /// Whether the program has had only this thread so far.
    fn is_alone(&self) -> bool {
        self.task.module.entries.len() == 1 && self.spawned.is_empty()
    }

    pub(super) fn keep_in_memory(&mut self, slot: Slot) {
        let object = &self.objects[slot.object];
        if !self.facts.is_in_memory(object.site, object.offset_of(slot.index)) {
            self.facts.keep_in_memory(object.site, object.offset_of(slot.index));
        }
    }

    /// Notes an access, and says whether it needs no memory. A thread is run where it is started, and so all that has
    /// been noted of its lineage comes before it. Any other thread may run at the same time.
    pub(super) fn is_private(&mut self, slot: Slot, mode: Mode, writes: bool) -> bool {
        if self.is_setting_up {
            return true;
        }
        let object = &mut self.objects[slot.object];
        object.was_used |= object.parts[slot.index].kind != CellKind::Handle;
        let object = &self.objects[slot.object];
        let part = &object.parts[slot.index];
        if self.facts.is_in_memory(object.site, part.offset) {
            return false;
        }
        let (itself, others) = (self.thread.itself, !self.thread.lineage);
        let users = self.users.get(&slot).copied().unwrap_or_default();
        let races = users.writers & others != 0 || writes && users.readers & others != 0;
        let hides_final_value = writes && object.is_kept && users.writers & !itself != 0;
        let orders = mode == Mode::Volatile || mode != Mode::Plain && !self.is_alone();
        if races || hides_final_value || orders || self.content(slot) == Content::Foreign {
            self.keep_in_memory(slot);
            return false;
        }
        let is_variable = self.is_own_variable(slot.object) && mode == Mode::Plain;
        let is_saved = object.is_kept && !is_variable && part.kind != CellKind::Handle;
        if is_saved && self.saved_accesses.len() <= FEW_ACCESSES {
            self.saved_accesses.push((object.site, part.offset));
        }
        if writes && object.is_kept && users.writers == 0 {
            self.thread.kept_cells.push(slot);
        }
        let users = self.users.entry(slot).or_default();
        *(if writes { &mut users.writers } else { &mut users.readers }) |= itself;
        true
    }

    /// For an access to memory: its cell, if that is a local of this thread which others only read. The thread then knows
    /// what it holds, and so a loop still counts though the threads that it starts can see its counter.
    pub(super) fn followed_cell(&mut self, address: &Expr, mode: Mode, writes: bool) -> Option<Slot> {
        let slot = self.objects.slot_at(address)?;
        let (site, offset) = (self.objects[slot.object].site, self.objects[slot.object].offset_of(slot.index));
        if !matches!(site, Site::Local(..)) || self.facts.is_set_by_others(site, offset) {
            return None;
        }
        let is_followed = mode == Mode::Plain && self.thread.own_objects.get(&site) == Some(&slot.object);
        if writes && !is_followed {
            self.facts.let_others_set(site, offset);
        }
        is_followed.then_some(slot)
    }

    /// Whether it is a single number or pointer of this thread's own function, which a final state may show.
    pub(super) fn is_own_variable(&self, object: usize) -> bool {
        self.objects.is_scalar(object) && self.thread.variables.as_ref().is_some_and(|all| all.contains_key(&object))
    }

    /// A variable that only gets the constant that it starts with is no result. Nor is a constant of the thread that
    /// starts the others.
    pub(super) fn note_setting(&mut self, object: usize, value: &Expr) {
        let is_fixed = is_constant(value) && self.is_certain();
        let has_computed = std::mem::take(&mut self.thread.has_computed);
        let is_starter = self.thread.is_starter;
        if let Some(setting) = self.thread.variables.as_mut().and_then(|all| all.get_mut(&object)) {
            let is_first = !std::mem::replace(&mut setting.is_initialised, true);
            setting.is_set |= !is_fixed || !is_starter && (has_computed || !is_first);
        }
    }
}

pub fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}
