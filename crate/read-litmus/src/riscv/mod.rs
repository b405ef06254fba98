//! RISC-V: branches, fences, hints and what is refused.

mod arithmetic;
mod memory;
mod operand;

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::{BinaryOp, Fence, Function, Kinds};

use super::build::call;
use super::code::{Code, Expr, Label, Op, Signal};
use super::cursor::Token;
use super::errors::{Parsed, feature};
use super::reader::{Reader, no_instruction};
use super::registers::riscv::{RETURN_ADDRESS, register_named};
use operand::value_of;

const REFUSED: [(&str, &str); 5] = [
    ("amocas.q*", feature::PAIRS),
    ("cbo.*", feature::CACHES),
    ("sfence* hfence*", feature::PAGE_TABLES),
    ("csr* ecall ebreak mret sret wfi", feature::SYSTEM),
    ("flw fld fsw fsd fmv* fadd* vle* vse* vmv*", feature::VECTORS),
];

const SUGGESTED: &str = "li la mv add addi addw addiw sub and andi or ori xor xori sll slli srl srli sra srai slt \
    slti sltu mul beq bne blt bge bltu bgeu j lw ld sw sd lw.aq ld.aq sw.rl sd.rl lr.w lr.d sc.w sc.d amoswap.w \
    amoswap.d amoadd.w amoadd.d amoand.w amoor.w amoxor.w amomax.w amomin.w fence fence.i fence.tso nop";

/// The test of a branch with the condition `name`.
fn comparison<'t>(name: &str, a: Expr<'t>, b: Expr<'t>) -> Option<Expr<'t>> {
    use BinaryOp::*;
    let op = match name {
        "eq" => Eq,
        "ne" => Ne,
        "lt" => Lt,
        "ge" => Ge,
        "gt" => Gt,
        "le" => Le,
        "ltu" => return Some(call(Function::LessUnsigned, a, b)),
        "gtu" => return comparison("ltu", b, a),
        "geu" => return comparison("ltu", a, b).map(Expr::negated),
        "leu" => return comparison("geu", b, a),
        _ => return None,
    };
    Some(Expr::binary(op, a, b))
}

impl<'t> Reader<'t> {
    pub(super) fn riscv_instruction(&mut self, mnemonic: Token<'t>, code: &mut Code<'t>) -> Parsed<()> {
        let name = mnemonic.text.to_ascii_lowercase();
        match name.as_str() {
            "nop" | "pause" | "ntl.p1" | "ntl.pall" | "ntl.s1" | "ntl.all" => {}
            "prefetch.r" | "prefetch.w" | "prefetch.i" => drop(self.skip_operands()),
            "wrs.nto" | "wrs.sto" => self.signal(mnemonic, Signal::WaitOnReservation),
            "j" => code.goto(None, self.label()?),
            "tail" if self.in_listing() => code.goto(None, self.label()?),
            "ret" => code.goto(None, Label::end(mnemonic.span)),
            "jr" if register_named(self.cursor.token.text) == Some(RETURN_ADDRESS) => {
                self.cursor.advance();
                code.goto(None, Label::end(mnemonic.span));
            }
            "jr" => return Err(self.indirect_jump(mnemonic)),
            "call" | "tail" | "jal" | "jalr" => return Err(self.call(mnemonic)),
            "fence" => self.riscv_fence(code)?,
            "fence.i" => code.op(Op::Fence(Fence::Fetch)),
            "fence.tso" => code.op(Op::Fence(Fence::Tso)),
            name => {
                if !(self.riscv_memory(name, code)?
                    || self.riscv_arithmetic(name, code)?
                    || self.riscv_branch(name, code)?)
                {
                    return Err(no_instruction(mnemonic, &REFUSED, SUGGESTED));
                }
            }
        }
        Ok(())
    }

    /// False if `name` is no branch.
    fn riscv_branch(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<bool> {
        let condition = name.strip_prefix('b').unwrap_or_default();
        let (condition, with_zero) = condition.strip_suffix('z').map_or((condition, false), |stem| (stem, true));
        if comparison(condition, Expr::Int(0), Expr::Int(0)).is_none() {
            return Ok(false);
        }
        let left = value_of(self.riscv_target()?);
        let right = if with_zero { Expr::Int(0) } else { value_of(self.riscv_target()?) };
        code.goto(comparison(condition, left, right), self.label()?);
        Ok(true)
    }

    fn riscv_fence(&mut self, code: &mut Code<'t>) -> Parsed<()> {
        if self.at_cell_end() {
            code.op(Op::Fence(Fence::FULL));
            return Ok(());
        }
        let before = self.riscv_fence_side()?;
        self.comma()?;
        if let (Some(before), Some(after)) = (before, self.riscv_fence_side()?) {
            code.op(Op::Fence(Fence::Order { before, after }));
        }
        Ok(())
    }

    /// `None` if the side names only device input and output.
    fn riscv_fence_side(&mut self) -> Parsed<Option<Kinds>> {
        let word = self.cursor.word("`r`, `w` or `rw`")?;
        let memory = word.text.trim_start_matches(['i', 'o', 'I', 'O']);
        match Kinds::named(memory) {
            None if !memory.is_empty() => {
                Err(Diagnostic::new(ProblemCode::Syntax, word.span, "a side of a fence is `r`, `w` or `rw`"))
            }
            kinds => Ok(kinds),
        }
    }
}
