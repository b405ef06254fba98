//! x86 and x86-64: prefixes, sizes, jumps, fences and what is refused.

mod arithmetic;
mod emitter;
mod encoding;
mod exchange;
mod mnemonic;
mod operand;
mod operation;
mod order;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{Fence, Kinds, Width};
use smallvec::SmallVec;

use super::build::{Shift, shift};
use super::code::{Code, Expr, Label, Op};
use super::cursor::Token;
use super::errors::{Parsed, feature, unmodelled};
use super::reader::{Reader, no_instruction};
use super::registers::x86::{ACCUMULATOR, DATA, FRAME_POINTER, Part, STACK_POINTER};
use super::words::look_up;
use emitter::Emitter;
use mnemonic::{Operation, condition, sized_operation};
use operand::{Operand, Spelling};
use order::Written;

const REFUSED: [(&str, &str); 6] = [
    ("div* idiv*", feature::DIVISION),
    ("movnt*", "non-temporal accesses"),
    ("clflush* clwb", "cache flushes or persistent memory"),
    (
        "movd movsd movss movdq* movap* movup* movhp* movlp* xorp* pxor punpck* pinsr* pextr* pshuf* padd* v*",
        feature::VECTORS,
    ),
    ("ud2 int3 hlt syscall", feature::FAULTS),
    ("cmpxchg8b cmpxchg16b", feature::PAIRS),
];

const SUGGESTED: &str =
    "mov movl movq add sub and or xor inc dec cmp test jmp je jne xchg xadd cmpxchg lock mfence lfence sfence nop";

impl<'t> Reader<'t> {
    pub(super) fn x86_instruction(&mut self, first: Token<'t>, code: &mut Code<'t>) -> Parsed<()> {
        let locked = first.text.eq_ignore_ascii_case("lock");
        let repeats = look_up(&[("rep repz repe", ())], first.text).is_some();
        let mut mnemonic = first;
        if locked || repeats || first.text.eq_ignore_ascii_case("notrack") {
            self.cursor.eat(";");
            mnemonic = self.cursor.word("an instruction after the prefix")?;
        }
        let name = mnemonic.text.to_ascii_lowercase();
        // `rep nop` is `pause`, and `rep ret` is `ret`.
        if repeats && !matches!(name.as_str(), "nop" | "ret" | "retq") || name.starts_with("movs") && self.at_cell_end()
        {
            return Err(unmodelled(self.cursor.since(first.span), mnemonic.text, "string instructions"));
        }
        let Some((mut operation, suffix)) = sized_operation(&name) else {
            self.x86_control(mnemonic, &name, code)?;
            return if locked { Err(self.cannot_lock(first)) } else { Ok(()) };
        };
        let mut spelling = Spelling::default();
        let operands = self.x86_operands(&operation, &mut spelling, suffix.is_some(), mnemonic)?;
        if locked && !(operation.may_lock() && matches!(operands[0], Operand::Memory(_))) {
            return Err(self.cannot_lock(first));
        }
        let size_of = |operand: &Operand| if let Operand::Register(part) = operand { Some(part.bytes) } else { None };
        let (stated, word_bytes) = (suffix.or(spelling.bytes), self.architecture.word_bytes());
        let bytes = match (&mut operation, &operands[0]) {
            (Operation::Extend { from, .. }, destination) => {
                *from = from.or(spelling.bytes).or(size_of(&operands[1]));
                suffix.or(size_of(destination))
            }
            // herd7 gives an X86 test's `SETcc` a whole word.
            (Operation::SetIf(_), Operand::Memory(_)) if word_bytes == 8 || self.in_listing() => Some(1),
            (Operation::Shift(_) | Operation::Rotate { .. }, Operand::Memory(_)) => stated,
            (Operation::Push | Operation::Pop, operand) => stated.or(size_of(operand)).or(Some(word_bytes)),
            _ => stated.or(operands.iter().find_map(size_of)).or((word_bytes == 4).then_some(4)),
        };
        if !spelling.has_symbolic {
            self.flaw = self.flaw.or(encoding::flaw(&operation, &operands, bytes.unwrap_or(4), word_bytes == 8));
        }
        let mut emitter = Emitter { word_bytes, code, bytes: bytes.unwrap_or(4).min(word_bytes), locked };
        if self.in_listing() && emitter.emit_constant(&operation, &operands) {
            return Ok(());
        }
        let emitted = emitter.emit(operation, &operands, bytes.is_some());
        emitted.map_err(|message| Diagnostic::new(ProblemCode::Invalid, self.cursor.since(first.span), message))
    }

    fn cannot_lock(&self, lock: Token) -> Diagnostic {
        Diagnostic::new(ProblemCode::Invalid, self.cursor.since(lock.span), "`LOCK` cannot prefix this instruction")
            .with_hint("it applies to an instruction that changes memory, such as `ADD`, `BTS`, `XADD` or `CMPXCHG`")
    }

    /// The instructions that have no operands to compute with.
    fn x86_control(&mut self, mnemonic: Token<'t>, name: &str, code: &mut Code<'t>) -> Parsed<()> {
        let fence = |before, after| Op::Fence(Fence::Order { before, after });
        let word_bytes = self.architecture.word_bytes();
        let mut emitter = Emitter { word_bytes, code, bytes: word_bytes, locked: false };
        match name {
            "pause" | "endbr64" | "endbr32" => {}
            "nop" if !self.in_listing() => {}
            _ if matches!(name, "nop" | "nopl" | "nopw") || name.starts_with("prefetch") => drop(self.skip_operands()),
            "mfence" => code.op(Op::Fence(Fence::FULL)),
            "lfence" => code.op(fence(Kinds::Loads, Kinds::Both)),
            "sfence" => code.op(fence(Kinds::Stores, Kinds::Stores)),
            "cbtw" | "cbw" | "cwtl" | "cwde" | "cltq" | "cdqe" => {
                let (from, to) = match &name[..2] {
                    "cb" => (Width::I8, 2),
                    "cw" => (Width::I16, 4),
                    _ => (Width::I32, word_bytes),
                };
                emitter.extend(Part::low(ACCUMULATOR, to), &Operand::Register(Part::low(ACCUMULATOR, to)), from);
            }
            "cltd" | "cdq" | "cqto" | "cqo" => {
                let part = Part::low(DATA, if name.starts_with("cq") { word_bytes } else { 4 });
                let sign = shift(Shift::Arithmetic, Expr::Register(ACCUMULATOR), Expr::Int(-1), part.bytes);
                emitter.code.assign(Some(DATA), emitter.merged(part, sign));
            }
            "leave" | "leaveq" | "leavel" => {
                emitter.code.assign(Some(STACK_POINTER), Expr::Register(FRAME_POINTER));
                emitter.pop(FRAME_POINTER);
            }
            "ret" | "retq" | "retl" => code.goto(None, Label::end(mnemonic.span)),
            "call" | "callq" | "calll" => return Err(self.call(mnemonic)),
            "jmp" | "jmpq" | "jmpl" => code.goto(None, self.x86_target(mnemonic)?),
            _ => {
                let test = name.strip_prefix('j').and_then(condition);
                let test = test.ok_or_else(|| no_instruction(mnemonic, &REFUSED, SUGGESTED))?;
                code.goto(Some(test), self.x86_target(mnemonic)?);
            }
        }
        Ok(())
    }

    fn x86_target(&mut self, mnemonic: Token) -> Parsed<Label<'t>> {
        let is_register = self.in_listing() && self.architecture.register(self.cursor.token.text).is_some();
        if is_register
            || self.cursor.at("*")
            || self.cursor.at("[")
            || self.cursor.following().text.eq_ignore_ascii_case("ptr")
        {
            return Err(self.indirect_jump(mnemonic));
        }
        self.label()
    }

    /// With the destination first.
    fn x86_operands(
        &mut self,
        operation: &Operation,
        spelling: &mut Spelling,
        has_suffix: bool,
        mnemonic: Token,
    ) -> Parsed<Vec<Operand<'t>>> {
        let (fewest, most) = operation.operands();
        let (mut operands, mut spans) = (Vec::new(), SmallVec::<[Span; 3]>::new());
        while operands.len() < fewest.max(1) || operands.len() < most && self.cursor.at(",") {
            if !operands.is_empty() {
                self.comma()?;
            }
            let first = self.cursor.token.span;
            operands.push(self.x86_operand(spelling)?);
            spans.push(self.cursor.since(first));
        }
        let span = self.cursor.since(mnemonic.span);
        let written = Written { span, mnemonic: mnemonic.text, has_suffix, operands: &spans };
        // herd7 writes some of these the other way round. Their memory operand has only one possible role.
        let memory = operands.iter().position(|operand| matches!(operand, Operand::Memory(_)));
        match (operation, memory) {
            (Operation::Exchange | Operation::CompareExchange, Some(at)) => operands.swap(0, at),
            (Operation::MoveIf(_), Some(at)) => operands.swap(1, at),
            _ => self.x86_order(operation, &mut operands, spelling, &written)?,
        }
        Ok(operands)
    }
}
