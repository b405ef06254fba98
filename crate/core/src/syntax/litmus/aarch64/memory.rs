//! AArch64's loads, stores, exclusives and atomics, with their addressing modes.

use crate::diagnostic::Diagnostic;
use crate::language::{BinaryOp, Strength, Update, Width};
use crate::syntax::litmus::code::{Access, Code, Expr, Op, access, binary, unsigned_width};
use crate::syntax::litmus::errors::Parsed;
use crate::syntax::litmus::reader::Reader;
use crate::syntax::litmus::registers::aarch64::Register;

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

/// An address, and the new value of its base register in the pre- and post-indexed modes.
struct Addressing<'t> {
    address: Expr<'t>,
    base: Register,
    write_back: Option<Expr<'t>>,
}

impl<'t> Reader<'t> {
    /// False if `name` is no memory instruction.
    pub(super) fn memory_instruction(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<bool> {
        let Some(Form { kind, mut acquire, release, bytes }) = form(name) else { return Ok(false) };
        let start = self.cursor.token.span;
        let first = self.operand_register()?;
        let has_two = matches!(kind, Kind::StoreExclusive | Kind::Update(_) | Kind::CompareAndSwap);
        let last = if has_two { self.operand_register()? } else { first };
        let Addressing { address, base, write_back } = self.addressing()?;
        if write_back.is_some() && (base.reg == first.reg || base.reg == last.reg) {
            let message = "the result is unpredictable when the base register is both written back and transferred";
            return Err(Diagnostic::new(self.cursor.since(start), message));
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
        let width = bytes.map_or(last.width(), unsigned_width);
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
        if kind == Kind::SignedLoad && first.width() == Width::U32 {
            first.set(first.whole(), code);
        }
        if let Some(value) = write_back {
            base.set(value, code);
        }
        Ok(true)
    }

    /// `[Xn]`, `[Xn,#k]`, `[Xn,#k]!`, `[Xn],#k`, or `[Xn,Rm]` with a shift or an extension.
    fn addressing(&mut self) -> Parsed<Addressing<'t>> {
        if !self.cursor.eat("[") {
            return Err(self.cursor.expected("an address such as `[X1]`"));
        }
        let base = self.last_register()?;
        let offset = if self.cursor.eat(",") { self.flexible_operand(8)? } else { Expr::Int(0) };
        self.cursor.expect("]")?;
        let address = binary(BinaryOp::Add, base.whole(), offset);
        let write_back = if self.cursor.eat("!") {
            Some(address.clone())
        } else if self.cursor.eat(",") {
            Some(binary(BinaryOp::Add, address.clone(), Expr::Int(self.cursor.number()?)))
        } else {
            None
        };
        Ok(Addressing { write_back: write_back.filter(|value| *value != base.whole()), address, base })
    }
}
