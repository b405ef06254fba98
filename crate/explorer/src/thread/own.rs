//! What a thread has to itself: its calls, their registers, and the objects that no other thread can reach.

use std::rc::Rc;

use crate::Fault;
use crate::code::{Code, Liveness, Pc};
use crate::objects::ClassId;
use crate::word::{Obstacle, Origin, Taint, Word};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame {
    /// In a call that has made another, that of the `Call`.
    pub pc: Pc,
    /// Where its registers start.
    pub base: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Private {
    pub class: ClassId,
    pub has_ended: bool,
    pub bytes: Vec<Byte>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Byte {
    bits: u8,
    unwritten: u8,
    taint: Taint,
    origin: Origin,
}

impl std::hash::Hash for Byte {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(u64::from(self.bits) | u64::from(self.unwritten) << 8 | u64::from(self.origin.raw()) << 32);
    }
}

impl From<Word> for Byte {
    fn from(word: Word) -> Self {
        Self { bits: word.bits as u8, unwritten: word.unwritten & 1, taint: word.taint, origin: word.origin }
    }
}

/// The form in which a thread runs.
#[derive(Clone, PartialEq)]
pub struct Running {
    pub frames: Vec<Frame>,
    /// The thread's own come first.
    pub registers: Vec<Word>,
    pub objects: Vec<Rc<Private>>,
    /// The addresses of the mutexes that it holds, in order.
    pub held: Vec<u64>,
    /// That of all its tests so far.
    pub control: Taint,
}

/// The form in which it is kept. It has nothing that cannot matter any more, so that equal threads are equal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Resting {
    pub frames: Box<[Frame]>,
    /// Those that are not 0, with their indices.
    registers: Box<[(u32, Word)]>,
    objects: Box<[Rc<Private>]>,
    held: Box<[u64]>,
    pub control: Taint,
}

impl Running {
    fn range(&self, index: usize, offset: i64, size: u32) -> Result<std::ops::Range<usize>, Fault> {
        let object = &self.objects[index];
        if object.has_ended {
            return Err(Fault::Dangling);
        }
        let start = usize::try_from(offset).map_err(|_| Fault::OutOfBounds)?;
        let end = start.checked_add(size as usize).filter(|&end| end <= object.bytes.len());
        Ok(start..end.ok_or(Fault::OutOfBounds)?)
    }

    /// A private address is good only as a whole, and that takes `pointer_size` bytes.
    pub fn load(&self, index: usize, offset: i64, size: u32, pointer_size: u32) -> Result<Word, Obstacle> {
        let bytes = &self.objects[index].bytes[self.range(index, offset, size)?];
        let mut word = Word::ZERO;
        for (at, &Byte { bits, unwritten, taint, origin }) in (0..).zip(bytes) {
            word = word.followed_by(at, Word { bits: bits.into(), origin, unwritten, taint });
        }
        if (size < pointer_size || word.origin == Origin::NONE)
            && let Some(pointee) = bytes.iter().find_map(|byte| byte.origin.private())
        {
            return Err(Obstacle::NeedsAddress(pointee));
        }
        Ok(word)
    }

    pub fn store(&mut self, index: usize, offset: i64, size: u32, value: Word) -> Result<(), Fault> {
        let range = self.range(index, offset, size)?;
        for (at, byte) in (0..).zip(&mut Rc::make_mut(&mut self.objects[index]).bytes[range]) {
            *byte = value.part(at, 1).into();
        }
        Ok(())
    }

    pub fn end(&mut self, index: usize) {
        self.objects[index] = Rc::new(Private { class: self.objects[index].class, has_ended: true, bytes: Vec::new() });
    }

    pub fn rest(mut self, code: &Code, liveness: &mut Liveness) -> Resting {
        let mut registers = Vec::new();
        let mut keep = |index: u32, has_value: bool| {
            let word = self.registers[index as usize];
            let word = if has_value { word } else { Word { bits: 0, origin: Origin::NONE, ..word } };
            registers.extend((word != Word::ZERO).then_some((index, word)));
        };
        for index in 0..code.thread_registers {
            keep(index, true);
        }
        for (depth, frame) in self.frames.iter().enumerate() {
            let is_calling = depth + 1 < self.frames.len();
            let with_values = liveness.of_values.at(code, frame.pc, is_calling);
            for index in liveness.of_uses.at(code, frame.pc, is_calling).iter() {
                keep(frame.base + index as u32, with_values.contains(index));
            }
        }
        self.drop_unreachable(&mut registers);
        let Self { frames, objects, held, control, .. } = self;
        Resting {
            frames: frames.into(),
            registers: registers.into(),
            objects: objects.into(),
            held: held.into(),
            control,
        }
    }

    /// The objects that stay are numbered afresh, in their old order.
    fn drop_unreachable(&mut self, registers: &mut [(u32, Word)]) {
        let mut is_reached = vec![false; self.objects.len()];
        let mut waiting: Vec<usize> = registers.iter().filter_map(|(_, word)| word.origin.private()).collect();
        while let Some(index) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[index], true) {
                waiting.extend(self.objects[index].bytes.iter().filter_map(|byte| byte.origin.private()));
            }
        }
        let mut new_origins = Vec::with_capacity(is_reached.len());
        let mut kept = Vec::new();
        for (object, is_reached) in self.objects.drain(..).zip(is_reached) {
            new_origins.push(Origin::of_private(kept.len()));
            kept.extend(is_reached.then_some(object));
        }
        let renumbered = |origin: Origin| origin.private().map_or(origin, |index| new_origins[index]);
        for (_, word) in registers {
            word.origin = renumbered(word.origin);
        }
        for object in &mut kept {
            if object.bytes.iter().any(|byte| renumbered(byte.origin) != byte.origin) {
                Rc::make_mut(object).bytes.iter_mut().for_each(|byte| byte.origin = renumbered(byte.origin));
            }
        }
        self.objects = kept;
    }
}

impl Resting {
    pub fn resume(&self, code: &Code) -> Running {
        let top = self.frames[self.frames.len() - 1];
        let mut registers = vec![Word::ZERO; (top.base + code.routines[code.routine_at(top.pc)].registers) as usize];
        for &(index, word) in &self.registers {
            registers[index as usize] = word;
        }
        let (frames, objects, held) = (self.frames.to_vec(), self.objects.to_vec(), self.held.to_vec());
        Running { frames, registers, objects, held, control: self.control }
    }

    pub fn register(&self, index: u32) -> Word {
        self.registers.iter().find(|it| it.0 == index).map_or(Word::ZERO, |it| it.1)
    }

    pub fn has_taint(&self) -> bool {
        let mut bytes = self.objects.iter().flat_map(|object| &object.bytes);
        self.control != 0 || self.registers.iter().any(|it| it.1.taint != 0) || bytes.any(|byte| byte.taint != 0)
    }

    pub fn retainted(&self, change: impl Fn(Taint) -> Taint) -> Self {
        let mut new = self.clone();
        new.control = change(new.control);
        for (_, word) in &mut new.registers {
            word.taint = change(word.taint);
        }
        new.registers = new.registers.into_iter().filter(|it| it.1 != Word::ZERO).collect();
        for object in new.objects.iter_mut().filter(|object| object.bytes.iter().any(|byte| byte.taint != 0)) {
            Rc::make_mut(object).bytes.iter_mut().for_each(|byte| byte.taint = change(byte.taint));
        }
        new
    }

    /// About how many bytes it takes, apart from what it shares with others.
    pub fn weight(&self) -> usize {
        let own = self.objects.iter().filter(|object| Rc::strong_count(object) == 1);
        let bytes: usize = own.map(|object| object.bytes.len()).sum();
        256 + 8 * (self.frames.len() + self.objects.len() + bytes) + 24 * self.registers.len()
    }
}
