//! AArch64: branches, barriers and what is refused.

mod addressing;
mod arithmetic;
mod dyadic;
mod encoding;
mod memory;
mod operand;
mod symbols;

use program::language::{BinaryOp, Fence, Kinds};

use super::build::binary;
use super::code::{Code, Expr, Label, Op, Signal};
use super::condition::starts_ending;
use super::cursor::{Kind, Token};
use super::errors::{Parsed, feature, suggesting, unmodelled};
use super::reader::{Reader, no_instruction};
use super::words::look_up;
use operand::condition;

const REFUSED: [(&str, &str); 9] = [
    ("BLRA* BRA*", feature::CODE_ADDRESSES),
    ("LDNP LDIAPP STNP STILP LDXP LDAXP STXP STLXP CASP*", feature::PAIRS),
    ("TLBI AT", feature::PAGE_TABLES),
    ("STG STZG ST2G STZ2G LDG IRG ADDG SUBG", feature::TAGS),
    ("IC DC", feature::CACHES),
    ("SVC ERET UDF HLT BRK HVC SMC", feature::FAULTS),
    ("MRS MSR SYS WFI", feature::SYSTEM),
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
            "nop" | "yield" | "csdb" | "paciasp" | "pacibsp" | "autiasp" | "autibsp" => {}
            "prfm" | "prfum" | "bti" => drop(self.skip_operands()),
            "wfe" => self.signal(mnemonic, Signal::Wait),
            "sev" => self.signal(mnemonic, Signal::Send),
            "sevl" => self.signal(mnemonic, Signal::SendLocally),
            "hint" => self.hint(mnemonic)?,
            "clrex" => self.clear_exclusive(code)?,
            "adr" | "adrp" => self.address_instruction(name == "adrp", code)?,
            "bl" | "blr" => return Err(self.call(mnemonic)),
            "br" => return Err(self.indirect_jump(mnemonic)),
            "ret" | "retaa" | "retab" => {
                if !(self.at_cell_end()
                    || self.cursor.eat("X30")
                    || self.cursor.eat("LR")
                    || starts_ending(self.cursor))
                {
                    return Err(self.indirect_jump(mnemonic));
                }
                code.goto(None, Label::end(mnemonic.span));
            }
            "mrs"
                if self.in_listing()
                    && self.cursor.source[mnemonic.span.end..].to_ascii_lowercase().contains("tpidr") =>
            {
                return Err(unmodelled(mnemonic.span, mnemonic.text, feature::THREAD_LOCAL));
            }
            "b" => code.goto(None, self.label()?),
            "cbz" | "cbnz" | "tbz" | "tbnz" => {
                let register = self.operand_register()?;
                self.flaw = encoding::plain_registers(&[register], &[]);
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
                } else if !(self.dyadic_instruction(name, code)?
                    || self.memory_instruction(name, code)?
                    || self.arithmetic_instruction(name, code)?)
                {
                    return Err(no_instruction(mnemonic, &REFUSED, SUGGESTED));
                }
            }
        }
        Ok(())
    }

    /// Assemblers that predate a hint print it by its number.
    fn hint(&mut self, mnemonic: Token) -> Parsed<()> {
        match self.cursor.number()? {
            2 => self.signal(mnemonic, Signal::Wait),
            4 => self.signal(mnemonic, Signal::Send),
            5 => self.signal(mnemonic, Signal::SendLocally),
            // `NOP`, `YIELD`, `CSDB`, the signing of the return address, and `BTI`.
            0 | 1 | 20 | 24..=32 | 34 | 36 | 38 => {}
            _ => return Err(unmodelled(mnemonic.span, mnemonic.text, feature::SYSTEM)),
        }
        Ok(())
    }

    /// Since Arm's AARCH-24234, the shareability domain of a barrier has no bearing on accesses.
    fn barrier(&mut self, synchronising: bool, code: &mut Code<'t>) -> Parsed<()> {
        const OPTIONS: [(&str, Kinds); 3] = [
            ("SY ISH OSH NSH", Kinds::Both),
            ("LD ISHLD OSHLD NSHLD", Kinds::Loads),
            ("ST ISHST OSHST NSHST", Kinds::Stores),
        ];
        let option = self.cursor.token;
        let Some(before) = look_up(&OPTIONS, option.text) else {
            let error = self.cursor.expected("a barrier option such as `SY`, `LD` or `ST`");
            let mut options = OPTIONS.iter().flat_map(|(names, _)| names.split(' '));
            return Err(if option.kind == Kind::Word { suggesting(error, option.text, &mut options) } else { error });
        };
        self.cursor.advance();
        let after = if before == Kinds::Stores && !synchronising { Kinds::Stores } else { Kinds::Both };
        code.op(Op::Fence(Fence::Order { before, after }));
        Ok(())
    }
}
