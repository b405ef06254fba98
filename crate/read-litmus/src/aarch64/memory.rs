//! AArch64's loads, stores, exclusives and atomics.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{BinaryOp, Strength, Update, Width};
use program::syntax::ast::MONITOR;

use crate::build::{access, binary, unsigned_width};
use crate::code::{Access, Code, Expr, Note, Op};
use crate::errors::Parsed;
use crate::reader::Reader;
use crate::registers::aarch64::Register;

use super::addressing::Addressing;
use super::encoding::{self, Flaw, Offsets};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Load,
    SignedLoad,
    LoadExclusive,
    Store,
    StoreExclusive,
    Update(Update),
    /// `STADD` and the like.
    UpdateWithoutResult(Update),
    CompareAndSwap,
}

#[derive(Clone, Copy)]
struct Form {
    kind: Kind,
    acquire: Strength,
    release: bool,
    /// `None` if the register gives the size.
    bytes: Option<u32>,
}

fn form(name: &str) -> Option<Form> {
    let sized = |suffix, bytes| Some(Form { bytes: Some(bytes), ..unsized_form(name.strip_suffix(suffix)?)? });
    let signed_word = || sized('w', 4).filter(|form| form.kind == Kind::SignedLoad);
    let whole = unsized_form(name).filter(|form| form.kind != Kind::SignedLoad);
    whole.or_else(|| sized('b', 1)).or_else(|| sized('h', 2)).or_else(signed_word)
}

fn unsized_form(name: &str) -> Option<Form> {
    use Strength::{None, Strong, Weak};
    let (kind, acquire, release) = match name {
        "ldr" | "ldur" => (Kind::Load, None, false),
        "ldrs" | "ldurs" => (Kind::SignedLoad, None, false),
        "ldar" => (Kind::Load, Strong, false),
        "ldapurs" => (Kind::SignedLoad, Weak, false),
        "ldapr" | "ldapur" => (Kind::Load, Weak, false),
        "ldxr" => (Kind::LoadExclusive, None, false),
        "ldaxr" => (Kind::LoadExclusive, Strong, false),
        "str" | "stur" => (Kind::Store, None, false),
        "stlr" | "stlur" => (Kind::Store, None, true),
        "stxr" => (Kind::StoreExclusive, None, false),
        "stlxr" => (Kind::StoreExclusive, None, true),
        _ => {
            let (name, release) = name.strip_suffix('l').map_or((name, false), |stem| (stem, true));
            let (name, acquire) = name.strip_suffix('a').map_or((name, None), |stem| (stem, Strong));
            (atomic(name, acquire)?, acquire, release)
        }
    };
    Some(Form { kind, acquire, release, bytes: Option::None })
}

fn atomic(name: &str, acquire: Strength) -> Option<Kind> {
    let update = match name.get(2..)? {
        _ if name == "swp" => return Some(Kind::Update(Update::Swap)),
        _ if name == "cas" => return Some(Kind::CompareAndSwap),
        "add" => Update::Add,
        "eor" => Update::Xor,
        "set" => Update::Or,
        "clr" => Update::Clear,
        "smax" => Update::Max,
        "smin" => Update::Min,
        "umax" => Update::MaxUnsigned,
        "umin" => Update::MinUnsigned,
        _ => return None,
    };
    match &name[..2] {
        "ld" => Some(Kind::Update(update)),
        "st" if acquire == Strength::None => Some(Kind::UpdateWithoutResult(update)),
        _ => None,
    }
}

fn offsets(name: &str) -> Offsets {
    match name {
        _ if name.starts_with("ldr") || name.starts_with("str") => Offsets::Any,
        _ if name.contains("ur") => Offsets::Unscaled,
        _ => Offsets::None,
    }
}

/// What the registers of an access must be, given as they are written.
fn register_flaw(Form { kind, bytes, .. }: Form, registers: [Register; 2]) -> Flaw {
    let [_, data] = registers;
    let size = match bytes {
        Some(4) => 8,
        Some(_) if kind != Kind::SignedLoad => 4,
        _ => data.bytes,
    };
    encoding::plain_registers(&registers, &[if kind == Kind::StoreExclusive { 4 } else { size }, size])
}

impl<'t> Reader<'t> {
    /// False if `name` is no memory instruction.
    pub(super) fn memory_instruction(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<bool> {
        if matches!(name, "ldp" | "ldpsw" | "stp") {
            return self.pair(name, code).map(|()| true);
        }
        let Some(form @ Form { kind, mut acquire, release, bytes }) = form(name) else { return Ok(false) };
        let start = self.cursor.token.span;
        let first = self.operand_register()?;
        let has_two = matches!(kind, Kind::StoreExclusive | Kind::Update(_) | Kind::CompareAndSwap);
        let last = if has_two { self.operand_register()? } else { first };
        let width = bytes.map_or(last.width(), unsigned_width);
        let Addressing { address, base, write_back, note, is_constant } =
            self.addressing(name, offsets(name), width.bytes())?;
        self.flaw = self.flaw.or(register_flaw(form, [first, last]));
        if kind == Kind::StoreExclusive && [last.reg, base.reg].contains(&first.reg) {
            let hazard = "it is unpredictable if its status register is also its data or its base";
            self.hazard = Some((hazard, "give the status a register of its own"));
        }
        check_write_back(&write_back, base, [first, last], self.cursor.since(start))?;
        if is_constant {
            first.set(address, code);
            code.note(note);
            return Ok(true);
        }

        let target = match kind {
            Kind::UpdateWithoutResult(_) => None,
            Kind::Update(_) => last.target(),
            _ => first.target(),
        };
        // An atomic whose result goes to the zero register is no acquire.
        if target.is_none() && matches!(kind, Kind::Update(_) | Kind::CompareAndSwap) {
            acquire = Strength::None;
        }
        let access = Access {
            acquire,
            release: if release { Strength::Strong } else { Strength::None },
            exclusive: matches!(kind, Kind::LoadExclusive | Kind::StoreExclusive),
            ..access(address, if kind == Kind::SignedLoad { width.signed() } else { width })
        };
        code.op(match kind {
            Kind::Load | Kind::SignedLoad | Kind::LoadExclusive => Op::Load { target, access },
            Kind::Store => Op::Store { access, value: first.whole() },
            Kind::StoreExclusive => Op::StoreExclusive { status: target, access, value: last.whole() },
            Kind::Update(update) | Kind::UpdateWithoutResult(update) => {
                Op::Update { target, access, update, operand: first.whole() }
            }
            Kind::CompareAndSwap => Op::CompareAndSwap { target, access, expected: first.whole(), new: last.whole() },
        });
        code.note(note);
        if kind == Kind::SignedLoad && first.width() == Width::U32 {
            first.set(first.whole(), code);
        }
        write_back.into_iter().for_each(|value| base.set(value, code));
        Ok(true)
    }

    /// Two accesses that nothing orders. Each must be to a whole cell, variable or slot of the stack.
    fn pair(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<()> {
        let start = self.cursor.token.span;
        let registers = [self.operand_register()?, self.operand_register()?];
        let width = if name == "ldpsw" { Width::I32 } else { registers[0].width() };
        let Addressing { address, base, write_back, note, .. } = self.addressing(name, Offsets::Any, width.bytes())?;
        self.flaw = encoding::plain_registers(&registers, &[registers[0].bytes; 2]);
        if name != "stp" && registers[0].reg == registers[1].reg {
            self.hazard = Some(("it is unpredictable if it loads one register twice", "load two registers"));
        }
        check_write_back(&write_back, base, registers, self.cursor.since(start))?;
        if note.is_some() {
            return Err(Diagnostic::new(
                ProblemCode::Invalid,
                self.cursor.since(start),
                "a pair takes no part of an address as its offset",
            ));
        }
        // The base must keep its value until both addresses are taken.
        for half in if registers[0].reg == base.reg { [1, 0] } else { [0, 1] } {
            let (start, offset) = match &address {
                Expr::Binary(BinaryOp::Add, start, offset) => ((**start).clone(), (**offset).clone()),
                _ => (address.clone(), Expr::Int(0)),
            };
            let offset = binary(BinaryOp::Add, offset, Expr::Int(half as i64 * i64::from(width.bytes())));
            let access = access(binary(BinaryOp::Add, start, offset), width);
            code.op(match name {
                "stp" => Op::Store { access, value: registers[half].whole() },
                _ => Op::Load { target: registers[half].target(), access },
            });
        }
        write_back.into_iter().for_each(|value| base.set(value, code));
        Ok(())
    }

    /// A store-exclusive that must fail, for no load reserves its location. That too gives the reservation up.
    pub(super) fn clear_exclusive(&mut self, code: &mut Code<'t>) -> Parsed<()> {
        if self.cursor.at_number() {
            self.cursor.number_below(16)?;
        }
        let access = Access { exclusive: true, ..access(Expr::AddressOf(MONITOR), Width::I64) };
        code.op(Op::StoreExclusive { status: None, access, value: Expr::Int(0) });
        code.note(Some(Note::ClearsReservation));
        Ok(())
    }
}

fn check_write_back(write_back: &Option<Expr>, base: Register, transferred: [Register; 2], span: Span) -> Parsed<()> {
    if write_back.is_some() && transferred.iter().any(|register| register.reg == base.reg) {
        let message = "the result is unpredictable when the base register is both written back and transferred";
        return Err(Diagnostic::new(ProblemCode::Invalid, span, message));
    }
    Ok(())
}
