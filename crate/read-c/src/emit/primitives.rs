//! The operations that are one instruction of the machine.

use machine::{Access, Instruction, Mode, Operand, ShapeId, Temporary, Terminator};

use super::Emitter;
use super::values::NOTHING;
use crate::typed::types::Type;
use crate::typed::{Expr, Primitive};

impl<'p> Emitter<'_, 'p> {
    pub fn primitive(&mut self, whole: &Expr, primitive: &Primitive, operands: &'p [Expr]) -> Operand {
        let span = whole.span;
        let words: Vec<Operand> = operands.iter().map(|operand| self.word(operand)).collect();
        let [first, second, third] = [0, 1, 2].map(|index| words.get(index).copied().unwrap_or(NOTHING));
        // An access has the width of the place that it is given.
        let width = operands.first().map(Expr::width).unwrap_or_default();
        let access = |mode| Access { address: first, width, mode };
        let target = Temporary::from_raw(self.code.temporaries);
        let result = (!whole.ty.is_void()).then(|| self.new_temporary());
        let instruction = match *primitive {
            Primitive::Load(mode) => Instruction::Load { target, access: access(mode) },
            Primitive::Store(mode) => Instruction::Store { access: access(mode), value: second },
            Primitive::Update(mode, update) => {
                Instruction::Update { target: result, access: access(mode), update, operand: second }
            }
            Primitive::CompareExchange { mode, failure, is_weak, writes_back, gives_found } => {
                let other = self.new_temporary();
                let (found, succeeded) = if gives_found { (target, other) } else { (other, target) };
                let write_back = writes_back.then_some(second);
                let mut expected = second;
                if let Some(address) = write_back {
                    let target = self.new_temporary();
                    let access = Access { address, width, mode: Mode::Plain };
                    self.add(Instruction::Load { target, access }, operands[1].span);
                    expected = Operand::Temporary(target);
                }
                let access = access(mode);
                Instruction::CompareExchange {
                    found,
                    succeeded,
                    access,
                    failure,
                    is_weak,
                    expected,
                    new: third,
                    write_back,
                }
            }
            Primitive::Fence(fence) => Instruction::Fence(fence),
            Primitive::Copy(ref element) => {
                Instruction::Copy { to: first, from: second, size: third, shape: self.shape_of(element) }
            }
            Primitive::Fill(ref element) => {
                Instruction::Fill { to: first, byte: second, size: third, shape: self.shape_of(element) }
            }
            Primitive::Allocate { ref element, is_zeroed } => {
                let record = element.as_ref().and_then(Type::record).map(|record| &self.program.records[record]);
                let name = record.map(|record| &*record.name).filter(|name| !name.is_empty()).unwrap_or("heap").into();
                Instruction::Allocate { target, size: first, shape: self.shape_of(element), is_zeroed, name }
            }
            Primitive::Free => Instruction::Free(first),
            Primitive::Spawn => Instruction::Spawn { target, callee: first, arguments: words[1..].to_vec() },
            Primitive::Join => Instruction::Join { target: result, handle: first },
            Primitive::Detach => Instruction::Detach(first),
            Primitive::Lock(kind) => Instruction::Lock(first, kind),
            Primitive::TryLock(kind) => Instruction::TryLock { target, lock: first, kind },
            Primitive::Unlock(kind) => Instruction::Unlock(first, kind),
            Primitive::WaitOnCondition => Instruction::WaitOnCondition { condition: first, mutex: second },
            Primitive::NotifyCondition { is_for_all } => Instruction::NotifyCondition { condition: first, is_for_all },
            Primitive::WaitForChange(mode) => Instruction::WaitForChange { access: access(mode), old: second },
            Primitive::NotifyChange { is_for_all } => Instruction::NotifyChange { address: first, is_for_all },
            Primitive::BeginOnce => Instruction::BeginOnce { target, flag: first },
            Primitive::EndOnce => Instruction::EndOnce { flag: first },
            Primitive::Assert => Instruction::Assert(first),
            Primitive::Assume => Instruction::Assume(first),
            Primitive::ExitProgram | Primitive::ExitThread | Primitive::Unreachable => {
                let terminator = match primitive {
                    Primitive::ExitProgram => Terminator::ExitProgram,
                    Primitive::ExitThread => Terminator::ExitThread(first),
                    _ => Terminator::Unreachable,
                };
                self.leave(terminator, span);
                return NOTHING;
            }
        };
        self.add(instruction, span);
        result.map_or(NOTHING, Operand::Temporary)
    }

    fn shape_of(&mut self, element: &Option<Type>) -> Option<ShapeId> {
        element.as_ref().map(|element| self.shapes.of(element))
    }
}
