//! RISC-V's integer instructions, and those that put an address in a register.

use program::language::{BinaryOp, Function, Width};

use crate::build::{Shift, binary, call, cast, complement, leading_zeros, multiply_high, quotient, shift};
use crate::code::{Code, Expr};
use crate::errors::{Parsed, feature, unmodelled};
use crate::reader::Reader;

use super::operand::value_of;

#[derive(Clone, Copy)]
enum Arithmetic {
    Plain(BinaryOp),
    Shift(Shift),
    LessUnsigned,
    /// On the complement of the second operand.
    Inverted(BinaryOp),
    /// `sgtu`
    GreaterUnsigned,
    /// `sh2add`
    ShiftAndAdd(i64),
    /// `czero.nez` keeps its first operand if the second compares so with 0.
    KeepIf(BinaryOp),
    /// `sh2add.uw`, which takes the low word of its first operand.
    ShiftWordAndAdd(i64),
    /// `slli.uw`
    ShiftWord,
    RotateLeft,
    /// `bset` and `binv`, on the bit that the second operand numbers.
    WithBit(BinaryOp),
    ClearBit,
    ExtractBit,
    /// With whether each factor has a sign.
    MultiplyHigh([bool; 2]),
    Quotient {
        is_signed: bool,
    },
    Remainder {
        is_signed: bool,
    },
    Extremum {
        takes_less: bool,
        is_signed: bool,
    },
}

/// The operation of a mnemonic, whether its last operand is an immediate, and the bytes of its result.
fn arithmetic(name: &str) -> Option<(Arithmetic, bool, u32)> {
    use BinaryOp::*;
    match name {
        "add.uw" => return Some((Arithmetic::ShiftWordAndAdd(0), false, 8)),
        "sh1add.uw" => return Some((Arithmetic::ShiftWordAndAdd(1), false, 8)),
        "sh2add.uw" => return Some((Arithmetic::ShiftWordAndAdd(2), false, 8)),
        "sh3add.uw" => return Some((Arithmetic::ShiftWordAndAdd(3), false, 8)),
        "slli.uw" => return Some((Arithmetic::ShiftWord, true, 8)),
        _ => {}
    }
    let (name, bytes) = name.strip_suffix('w').map_or((name, 8), |stem| (stem, 4));
    let (name, immediate) = match name {
        "sltiu" => ("sltu", true),
        _ => name.strip_suffix('i').map_or((name, false), |stem| (stem, true)),
    };
    let operation = match (name, immediate, bytes) {
        ("add", ..) => Arithmetic::Plain(Add),
        ("sub", false, _) => Arithmetic::Plain(Sub),
        ("mul", false, _) => Arithmetic::Plain(Mul),
        ("and", _, 8) => Arithmetic::Plain(BitAnd),
        ("or", _, 8) => Arithmetic::Plain(BitOr),
        ("xor", _, 8) => Arithmetic::Plain(BitXor),
        ("slt", _, 8) => Arithmetic::Plain(Lt),
        ("sltu", _, 8) => Arithmetic::LessUnsigned,
        ("sll", ..) => Arithmetic::Shift(Shift::Left),
        ("srl", ..) => Arithmetic::Shift(Shift::Right),
        ("sra", ..) => Arithmetic::Shift(Shift::Arithmetic),
        ("ror", ..) => Arithmetic::Shift(Shift::Rotate),
        ("rol", false, _) => Arithmetic::RotateLeft,
        ("bset", _, 8) => Arithmetic::WithBit(BitOr),
        ("binv", _, 8) => Arithmetic::WithBit(BitXor),
        ("bclr", _, 8) => Arithmetic::ClearBit,
        ("bext", _, 8) => Arithmetic::ExtractBit,
        ("mulh", false, 8) => Arithmetic::MultiplyHigh([true, true]),
        ("mulhsu", false, 8) => Arithmetic::MultiplyHigh([true, false]),
        ("mulhu", false, 8) => Arithmetic::MultiplyHigh([false, false]),
        ("div" | "divu", false, _) => Arithmetic::Quotient { is_signed: name == "div" },
        ("rem" | "remu", false, _) => Arithmetic::Remainder { is_signed: name == "rem" },
        ("sgt", false, 8) => Arithmetic::Plain(Gt),
        ("sgtu", false, 8) => Arithmetic::GreaterUnsigned,
        ("andn", false, 8) => Arithmetic::Inverted(BitAnd),
        ("orn", false, 8) => Arithmetic::Inverted(BitOr),
        ("xnor", false, 8) => Arithmetic::Inverted(BitXor),
        ("sh1add" | "sh2add" | "sh3add", false, 8) => Arithmetic::ShiftAndAdd((name.as_bytes()[2] - b'0').into()),
        ("czero.eqz", false, 8) => Arithmetic::KeepIf(Ne),
        ("czero.nez", false, 8) => Arithmetic::KeepIf(Eq),
        ("min" | "minu" | "max" | "maxu", false, 8) => {
            Arithmetic::Extremum { takes_less: name.starts_with("min"), is_signed: !name.ends_with('u') }
        }
        _ => return None,
    };
    Some((operation, immediate, bytes))
}

impl Arithmetic {
    /// Whether its second operand is the number of a bit.
    fn counts_bits(self) -> bool {
        use Arithmetic::*;
        matches!(self, Shift(_) | ShiftWord | RotateLeft | WithBit(_) | ClearBit | ExtractBit)
    }

    fn apply<'t>(self, left: Expr<'t>, right: Expr<'t>, bytes: u32) -> Expr<'t> {
        let select = |test, if_true, if_false| Expr::Call(Function::Select, vec![test, if_true, if_false]);
        let bit = |number| binary(BinaryOp::Shl, Expr::Int(1), number);
        match self {
            Arithmetic::Plain(op) => binary(op, left, right),
            Arithmetic::Shift(kind) => shift(kind, left, right, bytes),
            Arithmetic::LessUnsigned => call(Function::LessUnsigned, left, right),
            Arithmetic::GreaterUnsigned => call(Function::LessUnsigned, right, left),
            Arithmetic::Inverted(op) => binary(op, left, complement(right)),
            Arithmetic::ShiftAndAdd(n) => binary(BinaryOp::Add, binary(BinaryOp::Shl, left, Expr::Int(n)), right),
            Arithmetic::ShiftWordAndAdd(n) => Arithmetic::ShiftAndAdd(n).apply(cast(Width::U32, left), right, bytes),
            Arithmetic::ShiftWord => binary(BinaryOp::Shl, cast(Width::U32, left), right),
            Arithmetic::RotateLeft => shift(Shift::Rotate, left, binary(BinaryOp::Sub, Expr::Int(0), right), bytes),
            Arithmetic::WithBit(op) => binary(op, left, bit(right)),
            Arithmetic::ClearBit => binary(BinaryOp::BitAnd, left, complement(bit(right))),
            Arithmetic::ExtractBit => binary(BinaryOp::BitAnd, binary(BinaryOp::Shr, left, right), Expr::Int(1)),
            Arithmetic::MultiplyHigh(are_signed) => multiply_high(left, right, are_signed),
            Arithmetic::Quotient { is_signed } => quotient([left, right], is_signed, bytes, -1),
            Arithmetic::Remainder { is_signed } => {
                let times = quotient([left.clone(), right.clone()], is_signed, bytes, -1);
                binary(BinaryOp::Sub, left, binary(BinaryOp::Mul, times, right))
            }
            Arithmetic::KeepIf(op) => select(binary(op, right, Expr::Int(0)), left, Expr::Int(0)),
            Arithmetic::Extremum { takes_less, is_signed } => {
                let less = if is_signed { Arithmetic::Plain(BinaryOp::Lt) } else { Arithmetic::LessUnsigned };
                let test = less.apply(left.clone(), right.clone(), bytes);
                if takes_less { select(test, left, right) } else { select(test, right, left) }
            }
        }
    }
}

/// The meaning of an instruction with one source register.
fn unary(name: &str) -> Option<for<'t> fn(Expr<'t>) -> Expr<'t>> {
    use BinaryOp::*;
    const ZERO: Expr = Expr::Int(0);
    Some(match name {
        "mv" => |value| value,
        "not" => |value| complement(value),
        "neg" => |value| binary(Sub, ZERO, value),
        "negw" => |value| cast(Width::I32, binary(Sub, ZERO, value)),
        "sext.b" => |value| cast(Width::I8, value),
        "sext.h" => |value| cast(Width::I16, value),
        "sext.w" => |value| cast(Width::I32, value),
        "zext.b" => |value| cast(Width::U8, value),
        "zext.h" => |value| cast(Width::U16, value),
        "zext.w" => |value| cast(Width::U32, value),
        "seqz" => |value| binary(Eq, value, ZERO),
        "snez" => |value| binary(Ne, value, ZERO),
        "sltz" => |value| binary(Lt, value, ZERO),
        "sgtz" => |value| binary(Gt, value, ZERO),
        "clz" => |value| leading_zeros(value, 8),
        "clzw" => |value| leading_zeros(value, 4),
        "ctz" => |value| leading_zeros(Expr::Call(Function::ReverseBits, vec![value]), 8),
        "ctzw" => {
            |value| leading_zeros(Expr::Call(Function::ReverseBits, vec![binary(BitOr, value, Expr::Int(1 << 32))]), 8)
        }
        "cpop" => |value| Expr::Call(Function::CountOnes, vec![value]),
        "cpopw" => |value| Expr::Call(Function::CountOnes, vec![cast(Width::U32, value)]),
        "rev8" => |value| Expr::Call(Function::ReverseBytes, vec![value]),
        "orc.b" => filled_bytes,
        _ => return None,
    })
}

/// All ones in each byte that is not 0.
fn filled_bytes(value: Expr<'_>) -> Expr<'_> {
    use BinaryOp::*;
    const LOW_BITS: i64 = 0x7f7f_7f7f_7f7f_7f7f;
    let carried = binary(Add, binary(BitAnd, value.clone(), Expr::Int(LOW_BITS)), Expr::Int(LOW_BITS));
    let top_bits = binary(BitAnd, binary(BitOr, carried, value), Expr::Int(!LOW_BITS));
    binary(Mul, shift(Shift::Right, top_bits, Expr::Int(7), 8), Expr::Int(0xff))
}

impl<'t> Reader<'t> {
    /// False if `name` is none of these instructions.
    pub(super) fn riscv_arithmetic(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<bool> {
        if matches!(name, "li" | "lui" | "auipc" | "la" | "lla" | "lga") {
            self.riscv_constant(name, code)?;
        } else if let Some(meaning) = unary(name) {
            let target = self.riscv_target()?;
            code.assign(target, meaning(self.riscv_source()?));
        } else if let Some(form) = arithmetic(name) {
            self.riscv_binary(form, code)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn riscv_constant(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<()> {
        let target = self.riscv_target()?;
        let (value, note) = match name {
            "li" => (Expr::Int(self.cursor.number()?), None),
            "lui" | "auipc" if self.at_relocation() => {
                self.riscv_high_part(name == "auipc").map(|(symbol, note)| (symbol.address(), Some(note)))?
            }
            "auipc" => return Err(unmodelled(self.cursor.token.span, name, feature::CODE_ADDRESSES)),
            "lui" => {
                let n = self.cursor.number()?;
                self.encodable_if((0..1 << 20).contains(&n), "its immediate is from 0 to 0xfffff");
                (cast(Width::I32, Expr::Int(n << 12)), None)
            }
            _ => (self.symbol()?.address(), None),
        };
        code.assign(target, value);
        code.note(note);
        Ok(())
    }

    fn riscv_binary(
        &mut self,
        (operation, immediate, bytes): (Arithmetic, bool, u32),
        code: &mut Code<'t>,
    ) -> Parsed<()> {
        let (target, left) = (self.riscv_target()?, self.riscv_target()?);
        if matches!(operation, Arithmetic::Plain(BinaryOp::Add)) && bytes == 8 && self.at_relocation() {
            let (address, note) = self.riscv_offset()?.added_to(left);
            code.assign(target, address);
            code.note(note);
            return Ok(());
        }
        // GNU's assembler takes `add` for `addi` and so on, and GCC writes them so.
        let right = match (immediate || self.cursor.at_number(), operation) {
            (true, _) if operation.counts_bits() => Expr::Int(self.cursor.number_below((8 * bytes).into())?),
            (true, Arithmetic::Plain(BinaryOp::Sub | BinaryOp::Mul) | Arithmetic::MultiplyHigh(_))
            | (true, Arithmetic::Quotient { .. } | Arithmetic::Remainder { .. })
            | (false, _) => self.riscv_source()?,
            (true, _) => Expr::Int(self.riscv_immediate()?),
        };
        let value = operation.apply(value_of(left), right, bytes);
        code.assign(target, if bytes == 4 { cast(Width::I32, value) } else { value });
        Ok(())
    }
}
