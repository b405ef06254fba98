//! The operations on memory and on threads. One on a private object is done at once. Any other becomes an action, and is
//! completed when its reply has come.

use std::rc::Rc;

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::Update;
use program::limits::Limit;

use super::interpreter::{Interpreter, Stop, starting};
use super::own::Private;
use super::{Access, Action, Interruption, Reply};
use crate::Fault;
use crate::code::{Op, Purpose, RESULT, Register, Size, Source};
use crate::objects::{ClassId, ClassKind, Objects, Place};
use crate::word::{Origin, Word};

/// A private object is part of each state of its thread, where a shared one costs only the parts that are used.
const MOST_PRIVATE_BYTES: u64 = 1 << 16;
const MOST_ALLOCATED: usize = 1 << 25;
const BYTES_OF_A_RECORD: usize = 8;

impl Interpreter<'_, '_> {
    pub fn request(&mut self, op: &Op) -> Result<(), Stop> {
        self.suspect = None;
        let action = match *op {
            Op::Allocate { target, is_lazy: true, .. } if self.get(target) != Word::ZERO => return Ok(()),
            Op::Allocate { target, class, size, .. } => return self.allocate(target, class, self.get(size).used()?),
            Op::EndVariable(register) => {
                self.free(self.get(register), ClassKind::Local)?;
                self.set(register, Word::ZERO);
                return Ok(());
            }
            Op::Free(pointer) => return self.free(self.get(pointer).used()?, ClassKind::Heap),
            Op::Load { target, address, size, order, operation } => {
                if let Some(word) = self.load_at_once(self.get(address).used()?, size, order.is_none())? {
                    self.set(target, self.loaded(word, size));
                    return Ok(());
                }
                Action::Load { access: self.access(address, self.bytes(size))?, order, operation }
            }
            Op::Store { address, size, order, value } => {
                let (pointer, size) = (self.get(address).used()?, self.bytes(size));
                if let (Some(index), None) = (pointer.origin.private(), order) {
                    let value = self.get(value).tainted(pointer.taint);
                    return Ok(self.thread.store(index, self.offset(pointer), size, value)?);
                }
                Action::Store { access: self.writable(address, size)?, order, value: self.stored(value, size)? }
            }
            Op::Update { address, width, order, update, operand, purpose, .. } => {
                let (access, operand) = (self.writable(address, width.bytes())?, self.stored(operand, width.bytes())?);
                if purpose == Purpose::Unlock && !self.thread.held.contains(&access.place.address) {
                    return Err(Fault::BadUnlock.into());
                } else if update != Update::Swap {
                    operand.used()?;
                }
                Action::Update { access, width, order, update, operand, purpose, is_result_used: true }
            }
            Op::CompareExchange { address, width, expected, new, exchange, .. } => {
                let (expected, new) = (self.stored(expected, width.bytes())?.used()?, self.stored(new, width.bytes())?);
                Action::CompareExchange { access: self.writable(address, width.bytes())?, expected, new, exchange }
            }
            Op::Fence(order) => Action::Fence(order),
            Op::Spawn { callee, ref arguments, .. } => {
                let (function, arguments) = self.callee(callee, arguments)?;
                for argument in &arguments {
                    argument.needs_no_address()?;
                }
                let mut child = starting(self.code, function, &arguments);
                child.control = self.thread.control;
                return Err(Stop::Spawn(child.into()));
            }
            Op::Join { target, handle } => {
                Action::Join { handle: self.get(handle).used()?.bits, wants_result: target.is_some() }
            }
            Op::Detach(handle) => Action::Detach(self.get(handle).used()?.bits),
            Op::Enqueue(address, queue) => Action::Enqueue(self.access(address, 1)?.place, queue),
            Op::Sleep => Action::Sleep,
            Op::Notify { address, queue, is_for_all } => {
                Action::Notify { place: self.access(address, 1)?.place, queue, is_for_all }
            }
            Op::End | Op::ExitProgram => {
                for index in 0..self.code.thread_registers {
                    self.get(Register::OfThread(index)).needs_no_address()?;
                }
                if let Op::End = op { Action::End(self.get(RESULT)) } else { Action::ExitProgram }
            }
            _ => unreachable!("`step` has every other operation"),
        };
        Err(Stop::At(action))
    }

    /// Does what is left of the operation that the thread has stopped at.
    pub fn complete(&mut self, action: &Action, Reply { word, succeeded }: Reply) -> Result<(), Fault> {
        let place = action.access().map(|access| access.place);
        self.suspect = place.map(|place| place.object);
        let word = word.tainted(action.access().map_or(0, |access| access.taint));
        match (&self.code.ops[self.frame().pc as usize], *action) {
            (&Op::Load { target, size, .. }, _) => self.set(target, self.loaded(word, size)),
            (&Op::Update { target, width, update, purpose, .. }, _) => {
                if purpose == Purpose::Unlock {
                    self.thread.held.retain(|&address| Some(address) != place.map(|place| place.address));
                } else if update != Update::Swap {
                    word.used()?;
                }
                self.set(target, word.extended(width));
            }
            (
                &Op::CompareExchange { found, succeeded: outcome, width, exchange, .. },
                Action::CompareExchange { access, expected, .. },
            ) => {
                // The functions that set up a mutex write nothing, so an unwritten one is free.
                let word =
                    if exchange.purpose == Purpose::Atomic { word.used()? } else { Word { unwritten: 0, ..word } };
                if succeeded && matches!(exchange.purpose, Purpose::Lock | Purpose::TryLock) {
                    self.thread.held.push(access.place.address);
                    self.thread.held.sort_unstable();
                }
                self.set(found, word.extended(width));
                self.set(outcome, Word::int(succeeded.into()).tainted(word.taint | expected.taint));
            }
            (&(Op::Allocate { target, .. } | Op::Spawn { target, .. } | Op::Join { target: Some(target), .. }), _) => {
                self.set(target, word)
            }
            (&Op::EndVariable(register), _) => self.set(register, Word::ZERO),
            _ => {}
        }
        self.frame().pc += 1;
        Ok(())
    }

    fn bytes(&self, size: Size) -> u32 {
        match size {
            Size::Of(width) => width.bytes(),
            Size::In(register) => self.get(register).bits as u32,
        }
    }

    fn offset(&self, private: Word) -> i64 {
        private.bits.wrapping_sub(self.objects.private_address())
    }

    fn loaded(&self, word: Word, size: Size) -> Word {
        if let Size::Of(width) = size { word.extended(width) } else { word }
    }

    fn stored(&self, value: Source, size: u32) -> Result<Word, Stop> {
        Ok(self.get(value).needs_no_address()?.part(0, size))
    }

    /// From a private or a constant object.
    fn load_at_once(&mut self, pointer: Word, size: Size, is_plain: bool) -> Result<Option<Word>, Stop> {
        let size = self.bytes(size);
        let word = match pointer.origin.private() {
            Some(index) if is_plain => {
                let pointer_size = if self.objects.module.addresses_fit_any_width { 4 } else { 8 };
                self.thread.load(index, self.offset(pointer), size, pointer_size)?
            }
            Some(_) => return Ok(None),
            None => match self.place(pointer, size)? {
                place if self.objects.class_of(place.object).kind == ClassKind::Constant => {
                    self.objects.initial_at(place)
                }
                _ => return Ok(None),
            },
        };
        Ok(Some(word.tainted(pointer.taint)))
    }

    fn place(&mut self, pointer: Word, size: u32) -> Result<Place, Fault> {
        self.suspect = pointer.origin.shared();
        self.objects.place(pointer, size)
    }

    fn access(&mut self, address: Source, size: u32) -> Result<Access, Stop> {
        let pointer = self.get(address).used()?.needs_no_address()?;
        Ok(Access { place: self.place(pointer, size)?, taint: pointer.taint })
    }

    fn writable(&mut self, address: Source, size: u32) -> Result<Access, Stop> {
        let access = self.access(address, size)?;
        if self.objects.class_of(access.place.object).kind == ClassKind::Constant {
            return Err(Fault::WriteToConstant.into());
        }
        Ok(access)
    }

    fn allocate(&mut self, target: Register, class: ClassId, size: Word) -> Result<(), Stop> {
        let size = size.bits.cast_unsigned();
        if size >= Objects::MOST_BYTES {
            let message =
                format!("an object of {size} bytes is larger than the limit of {} GiB", Objects::MOST_BYTES >> 30);
            let error = Diagnostic::new(ProblemCode::TooLarge, self.code.spans[self.frame().pc as usize], message);
            return Err(Stop::Interruption(Interruption::Refusal(error)));
        }
        if self.shared.contains(class.index()) || size > MOST_PRIVATE_BYTES {
            return Err(Stop::At(Action::Allocate { class, size: size as u32 }));
        }
        self.allocated += size as usize + BYTES_OF_A_RECORD;
        if self.allocated > MOST_ALLOCATED {
            return Err(Stop::Interruption(Limit::Events.into()));
        }
        let bytes = (0..size as u32).map(|offset| self.objects.initial(class, offset, 1).into()).collect();
        let origin = Origin::of_private(self.thread.objects.len());
        self.thread.objects.push(Rc::new(Private { class, has_ended: false, bytes }));
        self.set(target, Word { origin, ..Word::int(self.objects.private_address()) });
        Ok(())
    }

    fn free(&mut self, pointer: Word, kind: ClassKind) -> Result<(), Stop> {
        if pointer.bits == 0 {
            return Ok(());
        }
        let Some(index) = pointer.origin.private() else {
            let object = self.objects.pointee(pointer).map_err(|_| Fault::BadFree)?;
            self.suspect = Some(object);
            let is_whole = self.objects.pointer_to(object).bits == pointer.bits;
            let is_of_kind = self.objects.class_of(object).kind == kind;
            return Err(if is_whole && is_of_kind { Stop::At(Action::Free(object)) } else { Fault::BadFree.into() });
        };
        let object = &self.thread.objects[index];
        if self.offset(pointer) != 0 || self.objects.classes[object.class].kind != kind {
            return Err(Fault::BadFree.into());
        } else if object.has_ended {
            return Err(Fault::DoubleFree.into());
        }
        self.allocated = self.allocated.saturating_sub(object.bytes.len());
        self.thread.end(index);
        Ok(())
    }
}
