//! The objects that several threads may reach: their addresses, their first contents and their names.

use index_vec::IndexVec;
use machine::{FunctionId, GlobalId, Module, Operand, ShapeId, Storage, Variable};
use program::language::Width;
use rustc_hash::FxHashMap;

use crate::word::{Origin, Word};
use crate::{Fault, Value};

index_vec::define_index_type! { pub struct ObjectId = u32; }
index_vec::define_index_type! { pub struct ClassId = u32; }

/// The objects that one declaration or one allocation in the text makes.
#[derive(Clone)]
pub struct Class {
    pub name: String,
    /// That of the object, or on the heap of each element.
    pub shape: Option<ShapeId>,
    pub alignment: u32,
    pub kind: ClassKind,
    pub contents: Contents,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ClassKind {
    Function(FunctionId),
    Constant,
    Global,
    /// Or thread-local.
    Local,
    Heap,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Contents {
    Unwritten,
    Zero,
    Of(GlobalId),
}

impl Class {
    pub fn of_variable(variable: &Variable, kind: ClassKind, contents: Contents) -> Self {
        let name = if variable.name.is_empty() { "temporary" } else { &variable.name };
        Self { name: name.into(), shape: Some(variable.shape), alignment: variable.alignment, kind, contents }
    }
}

#[derive(Clone, Copy)]
pub struct Object {
    pub class: ClassId,
    pub address: u64,
    pub size: u32,
}

/// Bytes of a shared object, which lie within it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Place {
    pub object: ObjectId,
    pub address: u64,
    pub size: u32,
}

impl Place {
    pub fn end(self) -> u64 {
        self.address + u64::from(self.size)
    }
}

/// The globals come first and the functions next, and each has a class with its own number.
#[derive(Clone)]
pub struct Objects<'m> {
    pub module: &'m Module,
    pub classes: IndexVec<ClassId, Class>,
    pub all: IndexVec<ObjectId, Object>,
    /// By the name of the thread, the count of its earlier allocations, the class and the size.
    allocated: FxHashMap<(u32, u32, ClassId, u32), ObjectId>,
    /// The bytes of each global that do not start as 0, by offset.
    images: IndexVec<GlobalId, FxHashMap<u32, Word>>,
}

impl<'m> Objects<'m> {
    pub const MOST_BYTES: u64 = 1 << 30;

    pub fn of(module: &'m Module) -> Self {
        let mut objects = Self {
            module,
            classes: IndexVec::new(),
            all: IndexVec::new(),
            allocated: FxHashMap::default(),
            images: IndexVec::new(),
        };
        for (id, global) in module.globals.iter_enumerated() {
            let kind = match global.storage {
                Storage::Shared => ClassKind::Global,
                Storage::PerThread => ClassKind::Local,
                Storage::Constant => ClassKind::Constant,
            };
            let class = objects.classes.push(Class::of_variable(&global.variable, kind, Contents::Of(id)));
            objects.add(class, module.size_of(global.variable.shape).min(Self::MOST_BYTES) as u32);
        }
        for (id, function) in module.functions.iter_enumerated() {
            let (name, kind) = (function.name.clone(), ClassKind::Function(id));
            let class = objects.classes.push(Class { name, shape: None, alignment: 1, kind, contents: Contents::Zero });
            objects.add(class, 0);
        }
        for global in &module.globals {
            let mut image = FxHashMap::default();
            for &(offset, operand) in &global.initial {
                let size = module.width_at(global.variable.shape, offset.into()).map_or(0, Width::bytes);
                let word = objects.constant(operand).unwrap_or_default();
                image.extend((0..size).map(|byte| (offset + byte, word.part(byte, 1))));
            }
            objects.images.push(image);
        }
        objects
    }

    /// In herd7's tests an address has to fit an `int`.
    pub fn private_address(&self) -> i64 {
        if self.module.addresses_fit_any_width { 0x7000_0000 } else { 0x7ffd_0000_0000 }
    }

    fn add(&mut self, class: ClassId, size: u32) -> ObjectId {
        const GAP: u64 = 64;
        let first = if self.module.addresses_fit_any_width { 0x1000_0000 } else { 0x5500_0000_0000 };
        let free = self.all.last().map_or(first, |last| last.address + u64::from(last.size) + GAP);
        let address = free.next_multiple_of(GAP.max(self.classes[class].alignment.into()));
        self.all.push(Object { class, address, size })
    }

    /// The same allocation gives the same object in every execution.
    pub fn allocation(&mut self, thread: u32, count: u32, class: ClassId, size: u32) -> ObjectId {
        let key = (thread, count, class, size);
        if let Some(&object) = self.allocated.get(&key) {
            return object;
        }
        let object = self.add(class, size);
        self.allocated.insert(key, object);
        object
    }

    pub fn class_of(&self, object: ObjectId) -> &Class {
        &self.classes[self.all[object].class]
    }

    /// Whether its life starts and ends while the program runs.
    pub fn is_dynamic(&self, object: ObjectId) -> bool {
        matches!(self.class_of(object).kind, ClassKind::Local | ClassKind::Heap)
    }

    pub fn pointer_to(&self, object: ObjectId) -> Word {
        Word { origin: Origin::of_shared(object), ..Word::int(self.all[object].address.cast_signed()) }
    }

    pub fn whole(&self, object: ObjectId) -> Place {
        Place { object, address: self.all[object].address, size: self.all[object].size }
    }

    pub fn constant(&self, operand: Operand) -> Option<Word> {
        match operand {
            Operand::Int(bits) => Some(Word::int(bits)),
            Operand::Global(global, offset) => Some(self.pointer_to(ObjectId::new(global.index())).moved(offset)),
            Operand::Function(id) => Some(self.pointer_to(ObjectId::new(self.module.globals.len() + id.index()))),
            Operand::Temporary(_) | Operand::Local(_) => None,
        }
    }

    pub fn pointee(&self, pointer: Word) -> Result<ObjectId, Fault> {
        const FIRST_PAGE: u64 = 4096;
        if let Some(object) = pointer.origin.shared() {
            return Ok(object);
        }
        let address = pointer.bits.cast_unsigned();
        let before = self.all.raw.partition_point(|object| object.address <= address);
        match before.checked_sub(1).map(ObjectId::new) {
            Some(object) if address <= self.whole(object).end() => Ok(object),
            _ if pointer.bits.unsigned_abs() < FIRST_PAGE => Err(Fault::NullPointer),
            _ => Err(Fault::WildPointer),
        }
    }

    pub fn place(&self, pointer: Word, size: u32) -> Result<Place, Fault> {
        let object = self.pointee(pointer)?;
        let (whole, address) = (self.whole(object), pointer.bits.cast_unsigned());
        if address < whole.address || address.saturating_add(size.into()) > whole.end() {
            return Err(Fault::OutOfBounds);
        }
        Ok(Place { object, address, size })
    }

    pub fn offset_of(&self, place: Place) -> u32 {
        (place.address - self.all[place.object].address) as u32
    }

    /// What at most 8 bytes of an object of the class start as.
    pub fn initial(&self, class: ClassId, offset: u32, size: u32) -> Word {
        match self.classes[class].contents {
            Contents::Unwritten => Word::UNWRITTEN.part(0, size),
            Contents::Of(global) if !self.images[global].is_empty() => (0..size).fold(Word::ZERO, |word, byte| {
                word.followed_by(byte, self.images[global].get(&(offset + byte)).copied().unwrap_or_default())
            }),
            Contents::Zero | Contents::Of(_) => Word::ZERO,
        }
    }

    pub fn initial_at(&self, place: Place) -> Word {
        self.initial(self.all[place.object].class, self.offset_of(place), place.size)
    }

    /// `nodes[1].next`. With a size of 0, it is the largest part that starts there.
    pub fn name_of(&self, place: Place) -> String {
        let Object { size, .. } = self.all[place.object];
        let class = self.class_of(place.object);
        let mut name = class.name.clone();
        if self.is_dynamic(place.object) {
            let earlier = self.all.raw[..place.object.index()].iter().skip(self.module.globals.len());
            let count = earlier.filter(|other| self.classes[other.class].name == class.name).count();
            if count > 0 || class.kind == ClassKind::Heap {
                name += &format!("#{}", count + 1);
            }
        }
        let mut offset = u64::from(self.offset_of(place));
        if place.size == size || (place.size == 0 && offset == 0) {
            let is_one_part = class.shape.is_some_and(|shape| self.module.size_of(shape) == u64::from(size));
            if !is_one_part || place.size == 0 || size > 8 {
                return name;
            }
        }
        let Some(shape) = class.shape else { return format!("{name}+{offset}") };
        let stride = self.module.size_of(shape).max(1);
        if u64::from(size) >= 2 * stride {
            name += &format!("[{}]", offset / stride);
            offset %= stride;
        }
        name + &self.module.path_to(shape, offset, place.size.into())
    }

    pub fn value_of(&self, word: Word, width: Width) -> Value {
        if word.unwritten != 0 {
            return Value::Unwritten;
        }
        let may_point = width.bytes() == 8 || (self.module.addresses_fit_any_width && word.origin != Origin::NONE);
        match self.place(word, 0) {
            Ok(place) if may_point => Value::Address(self.name_of(place)),
            _ => Value::Int(word.extended(width).bits),
        }
    }
}
