//! The architectures, and how each names its registers.

use super::code::Reg;
use super::cursor::Token;
use super::errors::{feature, quoted, unmodelled};
use super::registers::{aarch64, riscv, x86};
use super::words::look_up;
use crate::diagnostic::Diagnostic;
use crate::language::Model;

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

    /// The register that `name` means in a state or a condition.
    pub fn register(self, name: &str) -> Option<Reg> {
        match self {
            Self::AArch64 => aarch64::register_named(name).map(|register| register.reg),
            Self::Riscv => riscv::register_named(name),
            Self::X86 | Self::X86_64 => {
                x86::register_named(self == Self::X86_64, name).filter(|part| part.bytes >= 4).map(|p| p.reg)
            }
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
                &[("xmm mm", feature::VECTORS)],
                &[("EIP", feature::CODE_ADDRESSES), ("ZF SF CF", "flags as initial or final values")],
                "`EAX`, `EBX`, `ECX`, `EDX`, `ESI`, `EDI`, `EBP` and `ESP`",
            ),
            Self::X86_64 => (
                &[("xmm ymm zmm mm", feature::VECTORS)],
                &[("rip cs", feature::CODE_ADDRESSES)],
                "`rax`, `rbx`, `rcx`, `rdx`, `rsi`, `rdi`, `rbp`, `rsp` and `r8` to `r15`",
            ),
        };
        match look_up(families, letters).filter(|_| numbered).or_else(|| look_up(singles, name)) {
            Some(feature) => unmodelled(token.span, name, feature),
            None => Diagnostic::new(token.span, format!("`{}` is not a register", quoted(name)))
                .with_hint(format!("the registers are {examples}")),
        }
    }
}
