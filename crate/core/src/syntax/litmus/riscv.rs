//! RISC-V: integer arithmetic, branches, words and double words, the A extension, and herd7's `.aq` and `.rl` on plain accesses.

use super::code::{Access, Code, Expr, Op, Reg, Shift, access, binary, call, cast, complement, shift};
use super::cursor::Token;
use super::errors::{Parsed, feature};
use super::reader::{Reader, no_instruction};
use super::registers::riscv::register_named;
use crate::diagnostic::Diagnostic;
use crate::language::{BinaryOp, Fence, Function, Kinds, Strength, Update, Width};

const REFUSED: [(&str, &str); 6] = [
    ("div* rem*", feature::DIVISION),
    ("lb lbu lh lhu sb sh lb.* lbu.* lh.* lhu.* sb.* sh.*", "RISC-V's byte and half-word (mixed-size) accesses"),
    ("jal jalr jr ret call tail auipc", feature::CODE_ADDRESSES),
    ("sfence* hfence*", feature::PAGE_TABLES),
    ("csr* ecall ebreak mret sret wfi", feature::SYSTEM),
    ("flw fld fsw fsd fmv* fadd* vle* vse*", feature::VECTORS),
];

const SUGGESTED: &str = "li la mv add addi addw addiw sub and andi or ori xor xori sll slli srl srli sra srai slt \
    slti sltu mul beq bne blt bge bltu bgeu j lw ld sw sd lw.aq ld.aq sw.rl sd.rl lr.w lr.d sc.w sc.d amoswap.w \
    amoswap.d amoadd.w amoadd.d amoand.w amoor.w amoxor.w amomax.w amomin.w fence fence.i fence.tso nop";

#[derive(Clone, Copy)]
enum Arithmetic {
    Plain(BinaryOp),
    Shift(Shift),
    LessUnsigned,
}

/// The operation of a mnemonic, whether its last operand is an immediate, and the bytes of its result.
fn arithmetic(name: &str) -> Option<(Arithmetic, bool, u32)> {
    use BinaryOp::*;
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
        _ => return None,
    };
    Some((operation, immediate, bytes))
}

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

#[derive(Clone, Copy)]
enum Memory {
    Load,
    Store,
    Reserve,
    Conditional,
    Update(Update),
}

/// What a memory instruction does, at what width, and whether it is an acquire and a release.
fn memory(name: &str) -> Option<(Memory, Width, bool, bool)> {
    let orderings = [(".aq.rl", true, true), (".aqrl", true, true), (".aq", true, false), (".rl", false, true)];
    let (stem, acquire, release) = (orderings.iter())
        .find_map(|&(suffix, acquire, release)| Some((name.strip_suffix(suffix)?, acquire, release)))
        .unwrap_or((name, false, false));
    let (kind, size) = match stem.split_once('.') {
        Some((operation, size @ ("w" | "d"))) => (atomic(operation)?, size),
        Some(_) => return None,
        None if stem.starts_with('l') && (acquire || !release) => (Memory::Load, &stem[1..]),
        None if stem.starts_with('s') && (release || !acquire) && stem.len() == 2 => (Memory::Store, &stem[1..]),
        None => return None,
    };
    let width = match size {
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
    pub(super) fn riscv_instruction(&mut self, mnemonic: Token<'t>, code: &mut Code<'t>) -> Parsed<()> {
        let name = mnemonic.text.to_ascii_lowercase();
        match name.as_str() {
            "nop" => {}
            "j" => code.goto(None, self.label()?),
            "fence" => self.riscv_fence(code)?,
            "fence.i" => code.op(Op::Fence(Fence::Fetch)),
            "fence.tso" => code.op(Op::Fence(Fence::Tso)),
            "li" | "lui" | "la" | "mv" | "not" | "neg" | "negw" | "sext.w" | "seqz" | "snez" => {
                let target = self.riscv_target()?;
                code.assign(target, self.riscv_unary(&name)?);
            }
            name => {
                if let Some(form) = memory(name) {
                    self.riscv_memory(form, code)?;
                } else if let Some(form) = arithmetic(name) {
                    self.riscv_arithmetic(form, code)?;
                } else if !self.riscv_branch(name, code)? {
                    return Err(no_instruction(mnemonic, &REFUSED, SUGGESTED));
                }
            }
        }
        Ok(())
    }

    /// `None` is `x0`.
    fn riscv_register(&mut self) -> Parsed<Option<Reg>> {
        if self.cursor.eat("%") {
            return self.symbolic_register().map(Some);
        }
        let name = self.cursor.word("a register")?;
        let register = register_named(name.text).ok_or_else(|| self.architecture.no_register(name))?;
        Ok(Some(register).filter(|&register| register != Reg(0)))
    }

    /// The first operand and its comma.
    fn riscv_target(&mut self) -> Parsed<Option<Reg>> {
        let target = self.riscv_register()?;
        self.comma().map(|()| target)
    }

    fn riscv_source(&mut self) -> Parsed<Expr<'t>> {
        self.riscv_register().map(value_of)
    }

    fn riscv_unary(&mut self, name: &str) -> Parsed<Expr<'t>> {
        let zero = Expr::Int(0);
        Ok(match name {
            "li" => Expr::Int(self.cursor.number()?),
            "lui" => cast(Width::I32, Expr::Int(self.cursor.number()? << 12)),
            "la" => Expr::AddressOf(self.cursor.word("a location")?.text),
            "not" => complement(self.riscv_source()?),
            "neg" => binary(BinaryOp::Sub, zero, self.riscv_source()?),
            "negw" => cast(Width::I32, binary(BinaryOp::Sub, zero, self.riscv_source()?)),
            "sext.w" => cast(Width::I32, self.riscv_source()?),
            "seqz" => binary(BinaryOp::Eq, self.riscv_source()?, zero),
            "snez" => binary(BinaryOp::Ne, self.riscv_source()?, zero),
            _ => self.riscv_source()?,
        })
    }

    fn riscv_arithmetic(&mut self, form: (Arithmetic, bool, u32), code: &mut Code<'t>) -> Parsed<()> {
        let (operation, immediate, bytes) = form;
        let target = self.riscv_target()?;
        let left = value_of(self.riscv_target()?);
        let right = match (immediate, operation) {
            (false, _) => self.riscv_source()?,
            (true, Arithmetic::Shift(_)) => Expr::Int(self.cursor.number_below((8 * bytes).into())?),
            (true, _) => Expr::Int(self.cursor.number()?),
        };
        let value = match operation {
            Arithmetic::Plain(op) => binary(op, left, right),
            Arithmetic::Shift(kind) => shift(kind, left, right, bytes),
            Arithmetic::LessUnsigned => call(Function::LessUnsigned, left, right),
        };
        code.assign(target, if bytes == 4 { cast(Width::I32, value) } else { value });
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

    fn riscv_memory(&mut self, form: (Memory, Width, bool, bool), code: &mut Code<'t>) -> Parsed<()> {
        let (kind, width, acquire, release) = form;
        let first = self.riscv_target()?;
        let has_operand = matches!(kind, Memory::Conditional | Memory::Update(_));
        let operand = value_of(if has_operand { self.riscv_target()? } else { first });
        let offset = if self.cursor.at_number() { self.cursor.number()? } else { 0 };
        if !self.cursor.eat("(") {
            return Err(self.cursor.expected("an address such as `0(x6)`"));
        }
        let address = binary(BinaryOp::Add, self.riscv_source()?, Expr::Int(offset));
        self.cursor.expect(")")?;

        let strength = if matches!(kind, Memory::Load | Memory::Store) { Strength::Weak } else { Strength::Strong };
        let access = Access {
            acquire: if acquire { strength } else { Strength::None },
            release: if release { strength } else { Strength::None },
            exclusive: matches!(kind, Memory::Reserve | Memory::Conditional),
            ..access(address, width)
        };
        code.op(match kind {
            Memory::Load | Memory::Reserve => Op::Load { target: first, access },
            Memory::Store => Op::Store { access, value: operand },
            Memory::Conditional => Op::StoreExclusive { status: first, access, value: operand },
            Memory::Update(update) => Op::Update { target: first, access, update, operand },
        });
        Ok(())
    }

    fn riscv_fence(&mut self, code: &mut Code<'t>) -> Parsed<()> {
        if matches!(self.cursor.token.text, "|" | ";") {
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
            None if !memory.is_empty() => Err(Diagnostic::new(word.span, "a side of a fence is `r`, `w` or `rw`")),
            kinds => Ok(kinds),
        }
    }
}

fn value_of(register: Option<Reg>) -> Expr<'static> {
    register.map_or(Expr::Int(0), Expr::Register)
}
