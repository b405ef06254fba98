//! Objects made of bytes. A pointer is an address, with the object that it came from.

use index_vec::IndexVec;
use machine::FunctionId;
use program::language::Width;

use super::Fault;
use super::words::{Word, narrowed};

index_vec::define_index_type! { pub struct ObjectId = u32; }

#[derive(Clone, Copy)]
pub struct Byte {
    bits: u8,
    origin: Option<ObjectId>,
}

impl Byte {
    pub fn of(bits: u8) -> Self {
        Self { bits, origin: None }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Variable,
    Constant,
    Allocated,
    Function(FunctionId),
    Ended,
}

struct Object {
    address: i64,
    class: Class,
    /// `None` until it is written.
    bytes: Vec<Option<Byte>>,
}

#[derive(Default)]
pub struct Memory {
    objects: IndexVec<ObjectId, Object>,
    used: u64,
}

impl Memory {
    const MOST_BYTES: u64 = 1 << 24;
    const FIRST_ADDRESS: u64 = 1 << 40;

    /// Its address is aligned as asked, and no better, so that a wrong alignment shows.
    pub fn create(&mut self, size: u64, alignment: u32, class: Class) -> Result<Word, Fault> {
        let alignment = u64::from(alignment.max(1));
        let start = self.used.next_multiple_of(2 * alignment) + alignment;
        self.used = start.checked_add(size).filter(|&end| end < Self::MOST_BYTES).ok_or(Fault::Limit)?;
        let address = (Self::FIRST_ADDRESS + start).cast_signed();
        let object = self.objects.push(Object { address, class, bytes: vec![None; size as usize] });
        Ok(Word { bits: address, origin: Some(object) })
    }

    pub fn class_of(&self, pointer: Word) -> Result<Class, Fault> {
        let object = &self.objects[pointer.origin.ok_or(Fault::Null)?];
        if object.address == pointer.bits { Ok(object.class) } else { Err(Fault::OutOfBounds) }
    }

    pub fn set_class(&mut self, pointer: Word, class: Class) {
        self.objects[pointer.origin.expect("it has come from `create`")].class = class;
    }

    fn bytes(&mut self, pointer: Word, size: u64) -> Result<&mut [Option<Byte>], Fault> {
        let object = &mut self.objects[pointer.origin.ok_or(Fault::Null)?];
        if object.class == Class::Ended {
            return Err(Fault::Dangling);
        }
        let start = pointer.bits.wrapping_sub(object.address) as usize;
        object.bytes.get_mut(start..start.saturating_add(size as usize)).ok_or(Fault::OutOfBounds)
    }

    fn bytes_to_write(&mut self, pointer: Word, size: u64) -> Result<&mut [Option<Byte>], Fault> {
        if pointer.origin.is_some_and(|object| self.objects[object].class == Class::Constant) {
            return Err(Fault::WriteToConstant);
        }
        self.bytes(pointer, size)
    }

    pub fn load(&mut self, pointer: Word, width: Width) -> Result<Word, Fault> {
        let bytes: Option<Vec<Byte>> = self.bytes(pointer, width.bytes().into())?.iter().copied().collect();
        let bytes = bytes.ok_or(Fault::Unwritten)?;
        let bits = bytes.iter().rev().fold(0, |bits, byte| bits << 8 | i64::from(byte.bits));
        let origin = bytes[0].origin.filter(|_| bytes.iter().all(|byte| byte.origin == bytes[0].origin));
        Ok(narrowed(Word { bits, origin }, width))
    }

    pub fn store(&mut self, pointer: Word, width: Width, value: Word) -> Result<(), Fault> {
        let bytes = self.bytes_to_write(pointer, width.bytes().into())?;
        for (byte, bits) in bytes.iter_mut().zip(value.bits.to_le_bytes()) {
            *byte = Some(Byte { bits, origin: value.origin });
        }
        Ok(())
    }

    /// What is unwritten stays so, as padding does.
    pub fn copy(&mut self, to: Word, from: Word, size: u64) -> Result<(), Fault> {
        let bytes = self.bytes(from, size)?.to_vec();
        self.bytes_to_write(to, size)?.copy_from_slice(&bytes);
        Ok(())
    }

    pub fn fill(&mut self, to: Word, byte: Byte, size: u64) -> Result<(), Fault> {
        self.bytes_to_write(to, size)?.fill(Some(byte));
        Ok(())
    }
}
