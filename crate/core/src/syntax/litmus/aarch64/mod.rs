//! AArch64: registers, branches and barriers. An `X` register holds its `W` half extended with zeros.

mod arithmetic;
mod memory;

use super::architecture::register_number;
use super::code::{Code, Expr, Op, Reg, binary, cast, unsigned_width};
use super::cursor::{Kind, Token};
use super::table::no_instruction;
use super::{Parsed, Reader, feature, flags, look_up, suggesting};
use crate::language::{BinaryOp, Fence, Kinds, Width};

pub const ZERO: Reg = Reg(0);
pub const STACK_POINTER: Reg = Reg(1);
/// The number of `X0`. herd7 prints the two above first.
pub const FIRST: u16 = 2;

const REFUSED: [(&str, &str); 10] = [
    ("UDIV SDIV", feature::DIVISION),
    ("BL BLR BR RET ADR ADRP", feature::CODE_ADDRESSES),
    ("LDP LDPSW LDNP LDIAPP STP STNP STILP LDXP LDAXP STXP STLXP CASP*", feature::PAIRS),
    ("TLBI AT", feature::PAGE_TABLES),
    ("STG STZG ST2G STZ2G LDG IRG ADDG SUBG", feature::TAGS),
    ("IC DC", feature::CACHES),
    ("SVC ERET UDF HLT BRK HVC SMC", feature::FAULTS),
    ("MRS MSR SYS WFE WFI SEV SEVL HINT", feature::SYSTEM),
    (
        "LD1* LD2* LD3* LD4* ST1* ST2* ST3* ST4* LDAP1 STL1 ADDV* UADDV ADDHA DUP MOVI MOVA MOVPRFX FMOV WHILE* \
         INDEX RDVL CNT* INCB INCH INCW INCD PTRUE SMSTART SMSTOP",
        feature::VECTORS,
    ),
    (
        "ALIGND ALIGNU BUILD CHK* CLRTAG CPY* CSEAL CTHI GC* LDCT STCT SCFLGS SCTAG SCVALUE SEAL UNSEAL",
        feature::CAPABILITIES,
    ),
];

const SUGGESTED: &str = "MOV ADD ADDS SUB SUBS AND ANDS ORR EOR CMP TST CSEL CSET CBZ CBNZ TBZ TBNZ B B.EQ B.NE LDR STR \
    LDAR LDAPR STLR LDXR LDAXR STXR STLXR SWP SWPA SWPL SWPAL CAS CASA CASL CASAL LDADD LDADDA LDADDL LDADDAL STADD \
    DMB DSB ISB NOP";

#[derive(Clone, Copy)]
pub struct Register {
    pub reg: Reg,
    bytes: u32,
}

impl Register {
    fn target(self) -> Option<Reg> {
        Some(self.reg).filter(|&reg| reg != ZERO)
    }

    /// All 64 bits, for a use that drops those above a `W` register's anyway.
    fn whole(self) -> Expr<'static> {
        self.target().map_or(Expr::Int(0), Expr::Register)
    }

    fn value(self) -> Expr<'static> {
        cast(self.width(), self.whole())
    }

    fn width(self) -> Width {
        unsigned_width(self.bytes)
    }

    fn bits(self) -> i64 {
        (8 * self.bytes).into()
    }

    fn set<'t>(self, value: Expr<'t>, code: &mut Code<'t>) {
        code.assign(self.target(), cast(self.width(), value));
    }
}

pub fn register_named(name: &str) -> Option<Register> {
    let bytes = if name.starts_with(['W', 'w']) { 4 } else { 8 };
    let numbered = name.strip_prefix(['W', 'w', 'X', 'x']).and_then(|digits| register_number(digits, 31));
    let numbered = numbered.or_else(|| look_up(&[("FP", 29), ("LR", 30)], name)).map(|number| Reg(FIRST + number));
    let special = || look_up(&[("XZR WZR", ZERO), ("SP WSP", STACK_POINTER)], name);
    numbered.or_else(special).map(|reg| Register { reg, bytes })
}

/// The test of the condition code `name`, which is in lower case.
fn condition(name: &str) -> Option<Expr<'static>> {
    let opposite = |name| condition(name).map(Expr::negated);
    Some(match name {
        "eq" => flags::any(flags::ZERO),
        "cs" | "hs" => flags::any(flags::CARRY),
        "mi" => flags::any(flags::NEGATIVE),
        "vs" => flags::any(flags::OVERFLOW),
        "hi" => binary(BinaryOp::Eq, flags::masked(flags::ZERO | flags::CARRY), Expr::Int(flags::CARRY)),
        "lt" => flags::less(),
        "le" => flags::less_or_equal(),
        // Always true, and still dependent on the flags, as in herd7.
        "al" => binary(BinaryOp::Eq, flags::masked(0), Expr::Int(0)),
        "ne" => opposite("eq")?,
        "cc" | "lo" => opposite("cs")?,
        "pl" => opposite("mi")?,
        "vc" => opposite("vs")?,
        "ls" => opposite("hi")?,
        "ge" => opposite("lt")?,
        "gt" => opposite("le")?,
        _ => return None,
    })
}

impl<'t> Reader<'t> {
    pub(super) fn aarch64_instruction(&mut self, mnemonic: Token<'t>, code: &mut Code<'t>) -> Parsed<()> {
        let name = mnemonic.text.to_ascii_lowercase();
        match name.as_str() {
            "nop" | "yield" => {}
            "b" => code.goto(None, self.label()?),
            "cbz" | "cbnz" | "tbz" | "tbnz" => {
                let register = self.operand_register()?;
                let mut tested = register.value();
                if name.starts_with('t') {
                    let bit = self.cursor.number_below(register.bits())?;
                    self.comma()?;
                    tested = binary(BinaryOp::BitAnd, register.whole(), Expr::Int(1 << bit));
                }
                let op = if name.ends_with("nz") { BinaryOp::Ne } else { BinaryOp::Eq };
                code.goto(Some(Expr::binary(op, tested, Expr::Int(0))), self.label()?);
            }
            "dmb" | "dsb" => self.barrier(name == "dsb", code)?,
            "isb" => {
                self.cursor.eat("SY");
                code.op(Op::Fence(Fence::Isb));
            }
            name => {
                if let Some(test) = name.strip_prefix("b.").or(name.strip_prefix('b')).and_then(condition) {
                    code.goto(Some(test), self.label()?);
                } else if !self.memory_instruction(name, code)? && !self.arithmetic_instruction(name, code)? {
                    return Err(no_instruction(mnemonic, &REFUSED, SUGGESTED));
                }
            }
        }
        Ok(())
    }

    /// The last operand, or one that needs no comma.
    fn last_register(&mut self) -> Parsed<Register> {
        let prefixed = (self.cursor.at("W") || self.cursor.at("X")) && self.cursor.following().text == "%";
        let narrow = prefixed && self.cursor.advance().text.eq_ignore_ascii_case("W");
        if self.cursor.eat("%") {
            return Ok(Register { reg: self.symbolic_register()?, bytes: if narrow { 4 } else { 8 } });
        }
        let name = self.cursor.word("a register")?;
        register_named(name.text).ok_or_else(|| self.architecture.no_register(name))
    }

    /// A register and the comma after it.
    fn operand_register(&mut self) -> Parsed<Register> {
        let register = self.last_register()?;
        self.comma().map(|()| register)
    }

    fn condition_code(&mut self) -> Parsed<Expr<'t>> {
        let test = condition(&self.cursor.token.text.to_ascii_lowercase());
        let test = test.ok_or_else(|| self.cursor.expected("a condition such as `EQ` or `LT`"))?;
        self.cursor.advance();
        Ok(test)
    }

    /// As in herd7, all threads share one inner shareability domain, so only `NSH` orders nothing.
    fn barrier(&mut self, synchronising: bool, code: &mut Code<'t>) -> Parsed<()> {
        const OPTIONS: [(&str, Option<Kinds>); 4] = [
            ("SY ISH OSH", Some(Kinds::Both)),
            ("LD ISHLD OSHLD", Some(Kinds::Loads)),
            ("ST ISHST OSHST", Some(Kinds::Stores)),
            ("NSH NSHLD NSHST", None),
        ];
        let option = self.cursor.token;
        let Some(before) = look_up(&OPTIONS, option.text) else {
            let error = self.cursor.expected("a barrier option such as `SY`, `LD` or `ST`");
            let mut options = OPTIONS.iter().flat_map(|(names, _)| names.split(' '));
            return Err(if option.kind == Kind::Word { suggesting(error, option.text, &mut options) } else { error });
        };
        self.cursor.advance();
        if let Some(before) = before {
            let after = if before == Kinds::Stores && !synchronising { Kinds::Stores } else { Kinds::Both };
            code.op(Op::Fence(Fence::Order { before, after }));
        }
        Ok(())
    }
}
