//! AArch64: branches, barriers and what is refused.

mod arithmetic;
mod memory;
mod operand;

use super::code::{Code, Expr, Op, binary};
use super::cursor::{Kind, Token};
use super::errors::{Parsed, feature, suggesting};
use super::reader::{Reader, no_instruction};
use super::words::look_up;
use crate::language::{BinaryOp, Fence, Kinds};
use operand::condition;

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
