//! The architectures, and how each names its registers.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::{Model, Width};

use super::build::unsigned_width;
use super::code::Reg;
use super::cursor::Token;
use super::errors::{feature, quoted, unmodelled};
use super::registers::{aarch64, riscv, x86};
use super::words::look_up;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Architecture {
    AArch64,
    Riscv,
    X86,
    X86_64,
}

impl Architecture {
    pub fn named(name: &str) -> Option<Self> {
        use Architecture::*;
        look_up(&[("AArch64", AArch64), ("RISCV RISC-V", Riscv), ("X86", X86), ("X86_64", X86_64)], name)
    }

    pub fn model(self) -> Model {
        match self {
            Self::AArch64 => Model::Armv8,
            Self::Riscv => Model::Riscv,
            Self::X86 | Self::X86_64 => Model::Tso,
        }
    }

    pub fn is_x86(self) -> bool {
        matches!(self, Self::X86 | Self::X86_64)
    }

    /// The register that `name` means in a state or a condition, and its width if it names only the low part.
    pub fn register(self, name: &str) -> Option<(Reg, Option<Width>)> {
        let (register, bytes) = match self {
            Self::AArch64 => aarch64::register_named(name).map(|register| (register.reg, register.bytes))?,
            Self::Riscv => (riscv::register_named(name)?, 8),
            Self::X86 | Self::X86_64 => {
                let part = x86::register_named(self == Self::X86_64, name).filter(|part| part.lowest_bit == 0)?;
                (part.reg, part.bytes)
            }
        };
        Some((register, (bytes < self.word_bytes()).then(|| unsigned_width(bytes))))
    }

    pub fn word_bytes(self) -> u32 {
        if self == Self::X86 { 4 } else { 8 }
    }

    pub fn zero_register(self) -> Option<Reg> {
        (!self.is_x86()).then_some(Reg(0))
    }

    pub fn stack_pointer(self) -> Reg {
        match self {
            Self::AArch64 => aarch64::STACK_POINTER,
            Self::Riscv => riscv::STACK_POINTER,
            Self::X86 | Self::X86_64 => x86::STACK_POINTER,
        }
    }

    /// The name that herd7 prints.
    pub fn register_name(self, register: Reg) -> String {
        let numbered = |letter: char, number: u16| {
            let digit = |n: u16| char::from(b'0' + n as u8);
            let tens = (number >= 10).then(|| digit(number / 10));
            [Some(letter), tens, Some(digit(number % 10))].into_iter().flatten().collect()
        };
        match (self, register) {
            // No `.litmus` name holds a prime.
            (_, Reg::SCRATCH) => "old'".into(),
            (_, Reg::AUXILIARY) => "aux'".into(),
            (Self::AArch64, Reg::FLAGS) => "NZCV".into(),
            (_, Reg::FLAGS) => "FLAGS".into(),
            (Self::AArch64, aarch64::STACK_POINTER) => "SP".into(),
            (Self::AArch64, aarch64::ZERO) => "XZR".into(),
            (Self::AArch64, _) => numbered('X', register.0 - aarch64::FIRST),
            (Self::Riscv, _) => numbered('x', register.0),
            (Self::X86 | Self::X86_64, _) => x86::register_name(self == Self::X86_64, register),
        }
    }

    /// The registers that herd7 hands out for `%names`, in its order.
    pub fn allocatable(self) -> std::ops::Range<u16> {
        match self {
            Self::AArch64 => aarch64::FIRST..aarch64::FIRST + 30,
            Self::Riscv => 5..32,
            Self::X86 => 0..6,
            Self::X86_64 => 0..16,
        }
    }

    /// Why `token` is no register that litflow can use.
    pub fn no_register(self, token: Token) -> Diagnostic {
        let name = token.text;
        let letters = name.split(|c: char| c.is_ascii_digit()).next().unwrap_or_default();
        let numbered = letters.len() < name.len();
        let (families, singles, examples): (&[_], &[_], _) = match self {
            Self::AArch64 => (
                &[("B H S D Q V Z P ZA", feature::VECTORS), ("C", feature::CAPABILITIES)],
                &[("ZA* SM", feature::VECTORS), ("NZCV PC CTR_* ELR_* ESR_* SPSR_* TFSR* TPIDR*", feature::SYSTEM)],
                "`X0` to `X30`, `W0` to `W30`, `XZR`, `WZR` and `SP`",
            ),
            Self::Riscv => {
                (&[("f ft fs fa v", feature::VECTORS)], &[], "`x0` to `x31`, or ABI names like `a0` and `t1`")
            }
            Self::X86 => (
                &[("xmm mm st", feature::VECTORS), ("cr dr", feature::SYSTEM)],
                &[("EIP", feature::CODE_ADDRESSES), ("ZF SF CF", "flags as initial or final values")],
                "`EAX`, `EBX`, `ECX`, `EDX`, `ESI`, `EDI`, `EBP` and `ESP`",
            ),
            Self::X86_64 => (
                &[("xmm ymm zmm mm st", feature::VECTORS), ("cr dr", feature::SYSTEM)],
                &[("rip cs", feature::CODE_ADDRESSES)],
                "`rax`, `rbx`, `rcx`, `rdx`, `rsi`, `rdi`, `rbp`, `rsp` and `r8` to `r15`",
            ),
        };
        match look_up(families, letters).filter(|_| numbered).or_else(|| look_up(singles, name)) {
            Some(feature) => unmodelled(token.span, name, feature),
            None => {
                Diagnostic::new(ProblemCode::UnknownName, token.span, format!("`{}` is not a register", quoted(name)))
                    .with_hint(format!("the registers are {examples}"))
            }
        }
    }
}

/// The names that states give to the register `name`, one for each architecture that has it, as in `X0` for `w0`.
/// Each has its width if `name` is only the low part.
pub fn full_registers(name: &str) -> impl Iterator<Item = (String, Option<Width>)> {
    use Architecture::*;
    [AArch64, Riscv, X86, X86_64].into_iter().filter_map(move |architecture| {
        architecture.register(name).map(|(register, width)| (architecture.register_name(register), width))
    })
}
