//! x86's operands, in AT&T's syntax and in Intel's.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{BinaryOp, Width};

use crate::architecture::Architecture;
use crate::build::{binary, cast, fits};
use crate::code::{Expr, Symbol};
use crate::cursor::{Cursor, Kind, Token};
use crate::errors::{Parsed, feature, unmodelled};
use crate::reader::{Reader, no_relocation};
use crate::registers::x86::{Part, STACK_POINTER, nearest_register, register_named};
use crate::words::look_up;

#[derive(Clone, PartialEq)]
pub enum Operand<'t> {
    /// A number or an address.
    Immediate(Expr<'t>),
    Register(Part),
    /// With its address.
    Memory(Expr<'t>),
    /// An entry of the global offset table, with the address that it holds.
    Entry(Expr<'t>),
}

/// What the operands of one instruction show, beyond their values.
#[derive(Default)]
pub struct Spelling {
    pub has_att: bool,
    pub has_intel: bool,
    pub has_symbolic: bool,
    /// A `%` on a real register.
    pub has_marked_register: bool,
    /// A number with no `$`.
    pub has_bare_number: bool,
    /// As `dword ptr` gives it.
    pub bytes: Option<u32>,
}

/// The terms of an address.
#[derive(Default)]
struct Sum<'t> {
    symbol: Option<&'t str>,
    registers: Vec<(Part, i64)>,
    displacement: i64,
    is_entry: bool,
    is_relative: bool,
}

const SIZES: [(&str, u32); 5] = [("byte", 1), ("word", 2), ("dword", 4), ("qword", 8), ("xmmword ymmword zmmword", 16)];

impl<'t> Reader<'t> {
    pub(super) fn x86_operand(&mut self, spelling: &mut Spelling) -> Parsed<Operand<'t>> {
        let first = self.cursor.token;
        let size =
            look_up(&SIZES, first.text).filter(|_| look_up(&[("ptr [", ())], self.cursor.following().text).is_some());
        if size == Some(16) {
            return Err(unmodelled(first.span, first.text, feature::VECTORS));
        } else if size.is_some() {
            self.cursor.advance();
            self.cursor.eat("ptr");
            (spelling.bytes, spelling.has_intel) = (size, true);
        }
        self.refuse_segment()?;
        let is_offset = self.cursor.at("offset") && !matches!(self.cursor.following().text, "," | "(" | "[" | "");
        if is_offset || self.cursor.token.text.starts_with('$') {
            spelling.has_intel |= is_offset;
            return self.x86_immediate(is_offset).map(Operand::Immediate);
        }
        let is_symbol = matches!(self.cursor.following().text, "(" | "[" | "@" | "+");
        if self.cursor.at("%") || !is_symbol && size.is_none() && self.x86_part(self.cursor.token.text).is_some() {
            return self.x86_register(spelling).map(Operand::Register);
        }
        let mut sum = Sum::default();
        if !matches!(self.cursor.token.text, "(" | "[") {
            self.x86_terms(&mut sum, None, spelling)?;
        }
        let is_bracketed = matches!(self.cursor.token.text, "(" | "[");
        if is_bracketed {
            let closing = if self.cursor.advance().text == "(" { ")" } else { "]" };
            *(if closing == ")" { &mut spelling.has_att } else { &mut spelling.has_intel }) = true;
            self.x86_terms(&mut sum, Some(closing), spelling)?;
            self.cursor.expect(closing)?;
        }
        match sum.symbol {
            None if !is_bracketed && size.is_none() => {
                spelling.has_bare_number = true;
                return Ok(Operand::Immediate(Expr::Int(sum.displacement)));
            }
            // In a table, a bare word is more likely a slip in a register's name than a location.
            Some(name) if !is_bracketed && size.is_none() && !self.in_listing() && nearest_register(name).is_some() => {
                return Err(self.architecture.no_register(first));
            }
            Some(_) if !is_bracketed && size.is_none() => spelling.has_att = true,
            _ => {}
        }
        self.x86_address(sum, first)
    }

    /// How AT&T's syntax spells the register or the address that was read from `span`.
    pub(super) fn in_att(&self, operand: &Operand, span: Span) -> String {
        let mut cursor = Cursor::statement(self.cursor.source, span);
        let (mut registers, mut displacement, mut scale) = (Vec::new(), String::new(), None);
        while !cursor.at_end() {
            let (before, Token { kind, text, .. }) = (cursor.previous, cursor.advance());
            let (word, less) = text.split_at(text.find('-').unwrap_or(text.len()));
            let is_register = before == "%" || self.x86_part(word).is_some() || word.eq_ignore_ascii_case("rip");
            match kind {
                Kind::Word if is_register => {
                    let is_index = before == "*" || cursor.at("*") || before == ",";
                    registers.push((is_index, format!("%{word}")));
                    displacement += less;
                }
                Kind::Word if look_up(&SIZES, text).is_some() && (cursor.at("ptr") || cursor.at("[")) => {
                    cursor.eat("ptr");
                }
                Kind::Number if matches!(before, "*" | ",") || cursor.at("*") => scale = Some(text),
                Kind::Word | Kind::Number => {
                    let sign = if before == "-" {
                        "-"
                    } else if displacement.is_empty() {
                        ""
                    } else {
                        "+"
                    };
                    displacement += &format!("{sign}{text}");
                }
                _ => {}
            }
        }
        registers.sort_by_key(|register| register.0);
        let no_base = registers.first().filter(|first| first.0).map(|_| "");
        let terms: Vec<&str> = no_base.into_iter().chain(registers.iter().map(|it| &*it.1)).chain(scale).collect();
        match operand {
            Operand::Register(_) => terms.concat(),
            _ if terms.is_empty() => format!("({displacement})"),
            _ => format!("{displacement}({})", terms.join(",")),
        }
    }

    fn refuse_segment(&mut self) -> Parsed<()> {
        let mut ahead = self.cursor;
        ahead.eat("%");
        let segment = ahead.advance();
        if !ahead.eat(":") || look_up(&[("fs gs", ())], segment.text).is_none() {
            return Ok(());
        }
        let is_canary = matches!(ahead.number(), Ok(20 | 40));
        Err(unmodelled(segment.span, segment.text, feature::THREAD_LOCAL)
            .with_hint_if_any(is_canary.then_some("compile with `-fno-stack-protector`")))
    }

    /// `$1`, `$x` or `OFFSET FLAT:x`
    fn x86_immediate(&mut self, is_offset: bool) -> Parsed<Expr<'t>> {
        if !is_offset {
            self.cursor.shorten(1);
        }
        self.cursor.advance();
        if is_offset && self.cursor.at("flat") && self.cursor.following().text == ":" {
            self.cursor.advance();
            self.cursor.advance();
        }
        if self.cursor.at_number() {
            return self.cursor.number().map(Expr::Int);
        }
        self.symbol().map(Symbol::address)
    }

    /// The terms in brackets, or those before any.
    fn x86_terms(&mut self, sum: &mut Sum<'t>, closing: Option<&str>, spelling: &mut Spelling) -> Parsed<()> {
        let mut is_index = closing.is_some() && self.cursor.eat(",");
        loop {
            self.split_at_minus();
            let token = self.cursor.token;
            // In an X86 test, `[al]` and `[si]` are locations, as they are for herd7.
            let is_register = self.x86_part(token.text).is_some_and(|part| part.bytes >= 4 || self.is_wide());
            if self.cursor.at_number() {
                let n = self.cursor.number()?;
                if closing.is_some() && self.cursor.eat("*") {
                    sum.registers.push((self.x86_register(spelling)?, n));
                } else {
                    sum.displacement = sum.displacement.wrapping_add(n);
                }
            } else if closing.is_some() && self.eat_instruction_pointer(spelling) {
                sum.is_relative = true;
            } else if closing.is_some() && (self.cursor.at("%") || is_register && !sum.is_relative) {
                let part = self.x86_register(spelling)?;
                let is_scaled = self.cursor.eat("*") || is_index && self.cursor.eat(",");
                sum.registers.push((part, if is_scaled { self.cursor.number()? } else { 1 }));
            } else if sum.symbol.is_none() && (token.kind == Kind::Word || token.text == "\"") {
                self.x86_symbol(sum, closing)?;
            } else {
                return Err(self.cursor.expected("a register, a number or an address"));
            }
            is_index = closing.is_some() && self.cursor.eat(",");
            let is_minus = self.cursor.at("-") && self.cursor.following().kind == Kind::Number;
            if !is_index && !is_minus && !self.cursor.eat("+") {
                return Ok(());
            }
        }
    }

    fn eat_instruction_pointer(&mut self, spelling: &mut Spelling) -> bool {
        let mut ahead = self.cursor;
        let is_marked = ahead.eat("%");
        let is_found = ahead.eat("rip");
        if is_found {
            self.cursor = ahead;
            spelling.has_marked_register |= is_marked;
        }
        is_found
    }

    fn x86_symbol(&mut self, sum: &mut Sum<'t>, closing: Option<&str>) -> Parsed<()> {
        let token = self.cursor.token;
        let name = sum.symbol.insert(self.symbol_name()?);
        let is_slip = name.len() == 3 && name.starts_with(['e', 'r', 'E', 'R']) && name.contains(['x', 'X']);
        if let Some(meant) = nearest_register(name).filter(|_| is_slip && !self.in_listing())
            && let Some(closing) = closing
        {
            self.near_registers.push((token, if closing == ")" { format!("%{meant}") } else { meant.into() }));
        }
        if self.cursor.eat("@") {
            let relocation = self.cursor.word("a relocation such as `GOTPCREL`")?;
            sum.is_entry = look_up(&[("GOTPCREL*", true)], relocation.text).ok_or_else(|| no_relocation(relocation))?;
        }
        Ok(())
    }

    fn x86_address(&mut self, sum: Sum<'t>, first: Token) -> Parsed<Operand<'t>> {
        let span = self.cursor.since(first.span);
        let refusal = |feature| Err(unmodelled(span, &self.cursor.one_line(span), feature));
        if sum.is_relative && (sum.symbol.is_none() || !sum.registers.is_empty()) {
            return refusal(feature::CODE_ADDRESSES);
        } else if sum.symbol.is_none() && sum.registers.is_empty() {
            return refusal("numeric addresses");
        } else if sum.registers.iter().any(|(part, _)| part.bytes < 4) {
            return refusal("16-bit addresses");
        } else if sum.registers.len() > 2 || sum.is_entry && (sum.displacement != 0 || !sum.registers.is_empty()) {
            return Err(Diagnostic::new(ProblemCode::Syntax, span, "this address has too many terms"));
        }
        let is_scale =
            |&(part, scale): &(Part, i64)| scale == 1 || matches!(scale, 2 | 4 | 8) && part.reg != STACK_POINTER;
        self.encodable_if(sum.registers.iter().all(is_scale), "an index is scaled by 1, 2, 4 or 8");
        self.encodable_if(
            sum.registers.windows(2).all(|pair| pair[0].0.bytes == pair[1].0.bytes),
            "its address mixes sizes",
        );
        self.encodable_if(fits(sum.displacement, 4), "a displacement has 32 bits");

        let term = |&(part, scale): &(Part, i64)| match scale {
            1 => Expr::Register(part.reg),
            _ => binary(BinaryOp::Mul, Expr::Register(part.reg), Expr::Int(scale)),
        };
        let terms = (sum.symbol.map(Expr::AddressOf).into_iter()).chain(sum.registers.iter().map(term));
        let address = terms.chain([Expr::Int(sum.displacement)]).fold(Expr::Int(0), |a, b| binary(BinaryOp::Add, a, b));
        let is_narrow = self.is_wide() && sum.registers.iter().any(|(part, _)| part.bytes == 4);
        let address = if is_narrow { cast(Width::U32, address) } else { address };
        Ok(if sum.is_entry { Operand::Entry(address) } else { Operand::Memory(address) })
    }

    fn is_wide(&self) -> bool {
        self.architecture == Architecture::X86_64
    }

    fn x86_part(&self, name: &str) -> Option<Part> {
        register_named(self.is_wide(), name)
    }

    fn x86_register(&mut self, spelling: &mut Spelling) -> Parsed<Part> {
        let is_marked = self.cursor.eat("%");
        self.split_at_minus();
        let name = self.cursor.token;
        if let Some(part) = self.x86_part(name.text) {
            self.cursor.advance();
            spelling.has_marked_register |= is_marked;
            spelling.has_intel |= !is_marked;
            return Ok(part);
        }
        let is_numbered = name.text.ends_with(|c: char| c.is_ascii_digit());
        let is_foreign = look_up(&[("rip eip cs ds es fs gs ss st rax rbx rcx rdx rsi rdi rbp rsp", ())], name.text)
            .is_some()
            || is_numbered && look_up(&[("xmm* ymm* zmm* mm* cr* dr*", ())], name.text).is_some();
        if !is_marked || is_foreign {
            return Err(self.architecture.no_register(self.cursor.word("a register")?));
        }
        spelling.has_symbolic = true;
        Ok(Part::low(self.symbolic_register()?, self.architecture.word_bytes()))
    }
}
