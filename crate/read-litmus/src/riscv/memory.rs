//! RISC-V's loads, stores and atomics, with herd7's `.aq` and `.rl` on plain accesses.

use program::language::{Strength, Update, Width};

use crate::build::access;
use crate::code::{Access, Code, Expr, Note, Op};
use crate::cursor::Kind;
use crate::errors::Parsed;
use crate::reader::Reader;
use crate::registers::riscv::register_named;

use super::operand::{Offset, value_of};

#[derive(Clone, Copy)]
enum Memory {
    Load,
    Store,
    Reserve,
    Conditional,
    Update(Update),
    CompareAndSwap,
}

impl Memory {
    /// The acquire and the release that Ztso gives it.
    fn under_ztso(self) -> [Strength; 2] {
        match self {
            Memory::Load | Memory::Reserve => [Strength::Weak, Strength::None],
            Memory::Store | Memory::Conditional => [Strength::None, Strength::Weak],
            Memory::Update(_) | Memory::CompareAndSwap => [Strength::Strong; 2],
        }
    }
}

/// What a memory instruction does, at what width, and whether it is an acquire and a release.
fn memory(name: &str) -> Option<(Memory, Width, bool, bool)> {
    let orderings = [(".aq.rl", true, true), (".aqrl", true, true), (".aq", true, false), (".rl", false, true)];
    let (stem, acquire, release) = (orderings.iter())
        .find_map(|&(suffix, acquire, release)| Some((name.strip_suffix(suffix)?, acquire, release)))
        .unwrap_or((name, false, false));
    let (kind, size) = match stem.split_once('.') {
        Some((operation, size @ ("b" | "h" | "w" | "d"))) => (atomic(operation)?, size),
        Some(_) => return None,
        None if stem.starts_with('l') && (acquire || !release) => (Memory::Load, &stem[1..]),
        None if stem.starts_with('s') && (release || !acquire) && stem.len() == 2 => (Memory::Store, &stem[1..]),
        None => return None,
    };
    let width = match size {
        "b" | "h" if matches!(kind, Memory::Reserve | Memory::Conditional) => return None,
        "b" => Width::I8,
        "bu" => Width::U8,
        "h" => Width::I16,
        "hu" => Width::U16,
        "w" => Width::I32,
        "wu" => Width::U32,
        "d" => Width::I64,
        _ => return None,
    };
    // The architecture promises nothing for `lr.rl` and `sc.aq`, and herd7 reads them as relaxed.
    Some(match kind {
        Memory::Reserve => (kind, width, acquire, acquire && release),
        Memory::Conditional => (kind, width, acquire && release, release),
        _ => (kind, width, acquire, release),
    })
}

fn atomic(name: &str) -> Option<Memory> {
    Some(Memory::Update(match name {
        "lr" => return Some(Memory::Reserve),
        "sc" => return Some(Memory::Conditional),
        "amocas" => return Some(Memory::CompareAndSwap),
        "amoswap" => Update::Swap,
        "amoadd" => Update::Add,
        "amoand" => Update::And,
        "amoor" => Update::Or,
        "amoxor" => Update::Xor,
        "amomin" => Update::Min,
        "amomax" => Update::Max,
        "amominu" => Update::MinUnsigned,
        "amomaxu" => Update::MaxUnsigned,
        _ => return None,
    }))
}

impl<'t> Reader<'t> {
    /// False if `name` is no memory instruction.
    pub(super) fn riscv_memory(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<bool> {
        let Some((kind, width, acquire, release)) = memory(name) else { return Ok(false) };
        let first = self.riscv_target()?;
        let has_operand = matches!(kind, Memory::Conditional | Memory::Update(_) | Memory::CompareAndSwap);
        let operand = value_of(if has_operand { self.riscv_target()? } else { first });
        let (address, note) = self.riscv_address(kind, code)?;

        // herd7's plain accesses have weak annotations. A compiler's are those of Zalasr, which are strong.
        let is_weak = matches!(kind, Memory::Load | Memory::Store) && !self.in_listing();
        let strength = if is_weak { Strength::Weak } else { Strength::Strong };
        let implied = if self.has_total_store_order { kind.under_ztso() } else { [Strength::None; 2] };
        let access = Access {
            acquire: if acquire { strength } else { implied[0] },
            release: if release { strength } else { implied[1] },
            exclusive: matches!(kind, Memory::Reserve | Memory::Conditional),
            ..access(address, width)
        };
        code.op(match kind {
            Memory::Load | Memory::Reserve => Op::Load { target: first, access },
            Memory::Store => Op::Store { access, value: operand },
            Memory::Conditional => Op::StoreExclusive { status: first, access, value: operand },
            Memory::Update(update) => Op::Update { target: first, access, update, operand },
            Memory::CompareAndSwap => {
                Op::CompareAndSwap { target: first, access, expected: value_of(first), new: operand }
            }
        });
        code.note(note);
        Ok(true)
    }

    /// `4(x6)` or `%lo(x)(x6)`. For a plain access also the assembler's `x`, where a store names a register to spoil.
    fn riscv_address(&mut self, kind: Memory, code: &mut Code<'t>) -> Parsed<(Expr<'t>, Option<Note<'t>>)> {
        let (is_plain, token) = (matches!(kind, Memory::Load | Memory::Store), self.cursor.token);
        if is_plain && token.kind == Kind::Word && (self.in_listing() || register_named(token.text).is_none()) {
            let address = self.symbol()?.address();
            if matches!(kind, Memory::Store) {
                self.comma()?;
                code.assign(self.riscv_register()?, address.clone());
                code.note(Some(Note::High { through_got: false }));
            }
            return Ok((address, None));
        }
        let offset =
            if self.cursor.at_number() || self.at_relocation() { self.riscv_offset()? } else { Offset::Number(0) };
        self.encodable_if(is_plain || matches!(offset, Offset::Number(0)), "it takes no offset");
        if !self.cursor.eat("(") {
            return Err(self.cursor.expected("an address such as `0(x6)`"));
        }
        let base = self.riscv_register()?;
        self.cursor.expect(")").map(|()| offset.added_to(base))
    }
}
