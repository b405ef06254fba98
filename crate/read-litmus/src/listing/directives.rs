//! The directives that bear on a test: sections, data and aliases. The others are passed over.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::syntax::characters::{is_blank, is_line_end};
use program::syntax::encoding::refuse_bad_bytes;
use rustc_hash::FxHashMap;

use crate::architecture::Architecture;
use crate::code::{Label, Symbol};
use crate::condition::starts_ending;
use crate::cursor::Cursor;
use crate::errors::{Parsed, unmodelled};
use crate::words::look_up;

use super::items::{Item, Listing};
use super::mangling::{is_in_symbol, is_name, thread_number};
use super::statements::{Statement, Statements};
use super::strings;
use super::variables::{Datum, Definition, Spot, Variables};

const NUMBERS: [(&str, i64); 4] = [
    (".byte", 1),
    (".short .hword .half .value .2byte", 2),
    (".long .int .word .4byte", 4),
    (".quad .xword .dword .8byte", 8),
];

/// Data of which only its presence matters.
const OTHER_DATA: &str = ".string* .float .single .double .octa .incbin .uleb128 .sleb128 .inst .insn .dc.* .org";

const MACROS: &str = ".macro .rept .irp* .if* .include .req";

/// These name the source and the compiler, in whichever encoding.
const FREE_TEXT: [&str; 2] = [".file", ".ident"];

/// A section's name and subsection.
type SectionName<'t> = (&'t str, &'t str);

#[derive(Default)]
struct Section<'t> {
    items: Vec<Item<'t>>,
    /// Where the next data goes. An instruction, whose size is not known, ends a run.
    next: Option<Spot>,
}

struct Sorter<'t> {
    listing: Listing<'t>,
    architecture: Architecture,
    sections: Vec<Section<'t>>,
    indices: FxHashMap<SectionName<'t>, usize>,
    current: SectionName<'t>,
    previous: SectionName<'t>,
    pushed: Vec<SectionName<'t>>,
    runs: usize,
}

impl<'t> Listing<'t> {
    /// The listing that starts at `start`. `None` if a table does, or something that is neither.
    pub fn at(text: &'t str, start: usize, architecture: Architecture) -> Parsed<Option<Self>> {
        let mut cursor = Cursor::new(text, start);
        cursor.eat(";");
        let names_thread = cursor.eat("P0");
        cursor.eat(":");
        if names_thread && matches!(cursor.token.text, "|" | ";") {
            return Ok(None);
        }
        let is_apple = text[start..]
            .split(is_line_end)
            .map(str::trim_start)
            .any(|line| line.starts_with("_P0:") || line.starts_with("__Z2P0"));
        let is_arm = architecture == Architecture::AArch64;
        let statements =
            || Statements { text, at: start, hash_is_comment: !is_arm, semicolon_is_comment: is_arm && is_apple };
        let is_telling = |statement| match statement {
            Statement::Label(span) => thread_number(label(text, span).text, is_apple).is_some(),
            Statement::Other(span) => {
                look_up(&[(".text .globl* .section*", ())], &text[span.start..span.end]).is_some()
            }
            Statement::OpenComment(_) => false,
        };
        if !statements().any(is_telling) {
            return Ok(None);
        }
        program::edition::require_full_engine();
        let mut sorter = Sorter::new(text, start, architecture);
        sorter.listing.variables.is_apple = is_apple;
        for statement in statements() {
            match statement {
                Statement::Label(span) => {
                    refuse_bad_bytes(text, span)?;
                    sorter.label(label(text, span));
                }
                Statement::Other(span) if starts_ending(Cursor::new(text, span.start)) => {
                    sorter.listing.end = span.start;
                    break;
                }
                Statement::Other(span) => sorter.statement(span)?,
                Statement::OpenComment(span) => {
                    return Err(Diagnostic::new(ProblemCode::Syntax, span, "this comment is never closed"));
                }
            }
        }
        Ok(Some(sorter.finish()))
    }
}

fn label(text: &str, span: Span) -> Label<'_> {
    Label { text: text[span.start..span.end].trim_matches('"'), copy: 0, span }
}

fn number(text: &str) -> Option<i64> {
    let mut cursor = Cursor::statement(text, Span::new(0, text.len()));
    cursor.number().ok().filter(|_| cursor.at_end())
}

/// `x`, `x+4` or `. + 0`
fn address(text: &str) -> Option<Symbol<'_>> {
    let (name, offset) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let name = name.trim_end().trim_matches('"');
    Some(Symbol { name, offset: if offset.is_empty() { 0 } else { number(offset)? } }).filter(|_| is_name(name))
}

impl<'t> Sorter<'t> {
    fn new(text: &'t str, start: usize, architecture: Architecture) -> Self {
        let listing = Listing {
            text,
            start,
            end: text.len(),
            items: Vec::new(),
            labels: FxHashMap::default(),
            numbered: Default::default(),
            threads: Vec::new(),
            variables: Variables::default(),
            has_total_store_order: false,
        };
        let (sections, indices, current) = (Vec::new(), FxHashMap::default(), (".text", "0"));
        Self { listing, architecture, sections, indices, current, previous: current, pushed: Vec::new(), runs: 0 }
    }

    fn finish(mut self) -> Listing<'t> {
        for item in self.sections.into_iter().flat_map(|section| section.items.into_iter().chain([Item::End])) {
            if let Item::Label(label) = item {
                self.listing.labels.entry(label).or_insert(self.listing.items.len());
            }
            self.listing.items.push(item);
        }
        self.listing.variables.index();
        self.listing
    }

    fn section(&mut self) -> &mut Section<'t> {
        let index = *self.indices.entry(self.current).or_insert(self.sections.len());
        self.sections.resize_with(self.indices.len(), Section::default);
        &mut self.sections[index]
    }

    fn switch(&mut self, section: SectionName<'t>) {
        self.previous = std::mem::replace(&mut self.current, section);
    }

    fn new_run(&mut self) -> Spot {
        self.runs += 1;
        (self.runs, 0)
    }

    fn here(&mut self) -> Spot {
        let spot = self.section().next.unwrap_or_else(|| self.new_run());
        *self.section().next.insert(spot)
    }

    fn define(&mut self, label: Label<'t>, definition: Definition<'t>) {
        self.listing.variables.define(label.text, definition);
        let number = thread_number(label.text, self.listing.variables.is_apple);
        self.listing.threads.extend(number.map(|number| (number, label)));
    }

    fn label(&mut self, mut label: Label<'t>) {
        self.listing.numbered.define(&mut label);
        self.section().items.push(Item::Label(label));
        let here = self.here();
        self.define(label, Definition::At(here));
    }

    fn alias(&mut self, name: &'t str, value: &'t str, span: Span) {
        let definition = match address(value) {
            Some(Symbol { name: ".", offset }) => {
                let (run, start) = self.here();
                Definition::At((run, start.wrapping_add(offset)))
            }
            other => other.map_or(Definition::Other, Definition::Alias),
        };
        self.define(Label { text: name, copy: 0, span }, definition);
    }

    /// `bytes` is `None` if the size is not known.
    fn data(&mut self, bytes: Option<i64>, datum: Datum<'t>, span: Span) {
        let (run, start) = self.here();
        self.listing.variables.data.insert((run, start), (bytes.unwrap_or(1), datum));
        self.section().next = bytes.and_then(|bytes| Some((run, start.checked_add(bytes).filter(|_| bytes >= 0)?)));
        if !matches!(self.section().items.last(), Some(Item::Bytes(_))) {
            self.section().items.push(Item::Bytes(span));
        }
    }

    /// `count` numbers of so many `bytes`. Assemblers take only four of those from the value.
    fn fill(&mut self, count: Option<i64>, bytes: Option<i64>, value: &str, span: Span) {
        let value = if value.is_empty() { Some(0) } else { number(value) };
        let datum = match (value, bytes) {
            (Some(0), _) => Datum::Number(0),
            (Some(value), Some(bytes @ 1..=8)) => Datum::Repeated { value: value & 0xffff_ffff, bytes },
            _ => Datum::Other,
        };
        self.data(count.zip(bytes).and_then(|(count, bytes)| count.checked_mul(bytes)), datum, span);
    }

    fn bytes(&mut self, bytes: Option<Vec<u8>>, span: Span) {
        let Some(bytes) = bytes else { return self.data(None, Datum::Other, span) };
        for byte in bytes {
            self.data(Some(1), Datum::Number(byte.into()), span);
        }
    }

    fn common(&mut self, name: &'t str, size: &str) {
        let (spot, size) = (self.new_run(), number(size).unwrap_or(1));
        self.listing.variables.define(name, Definition::At(spot));
        self.listing.variables.data.insert(spot, (size, Datum::Number(0)));
    }

    fn statement(&mut self, span: Span) -> Parsed<()> {
        let text = &self.listing.text[span.start..span.end];
        let (name, rest) = text.split_at(text.find(|c| !is_in_symbol(c)).unwrap_or(text.len()));
        let rest = rest.trim_start_matches(is_blank);
        if !FREE_TEXT.contains(&name) {
            refuse_bad_bytes(self.listing.text, span)?;
        }
        if let Some(value) = rest.strip_prefix('=') {
            self.alias(name, value.trim_start(), span);
        } else if name.starts_with('.') {
            self.directive(&name.to_ascii_lowercase(), rest, span)?;
        } else {
            self.section().items.push(Item::Instruction(span));
            self.section().next = None;
        }
        Ok(())
    }

    fn directive(&mut self, name: &str, rest: &'t str, span: Span) -> Parsed<()> {
        let operands = || rest.split(',').map(|operand| operand.trim_matches(|c| is_blank(c) || c == '"'));
        let operand = |index| operands().nth(index).unwrap_or_default();
        let is_x86 = self.architecture.is_x86();
        match name {
            ".text" => self.switch((".text", if rest.is_empty() { "0" } else { rest })),
            ".data" => self.switch((".data", "0")),
            ".bss" => self.switch((".bss", "0")),
            ".section" | ".pushsection" => {
                self.pushed.extend((name == ".pushsection").then_some(self.current));
                self.switch((operand(usize::from(self.listing.variables.is_apple)), "0"));
            }
            ".subsection" => self.switch((self.current.0, rest)),
            ".previous" => self.switch(self.previous),
            ".popsection" => self.current = self.pushed.pop().unwrap_or(self.current),
            ".set" | ".equ" | ".equiv" => self.alias(operand(0), operand(1), span),
            ".size" => self.listing.variables.sizes.extend(number(operand(1)).map(|size| (operand(0), size))),
            ".comm" | ".lcomm" => self.common(operand(0), operand(1)),
            ".zerofill" => self.common(operand(2), operand(3)),
            ".zero" | ".space" | ".skip" => self.fill(number(operand(0)), Some(1), operand(1), span),
            ".fill" => {
                let bytes = if operand(1).is_empty() { Some(1) } else { number(operand(1)) };
                self.fill(number(operand(0)), bytes, operand(2), span);
            }
            ".ascii" | ".asciz" | ".string" | ".string8" => self.bytes(strings::bytes(rest, name != ".ascii"), span),
            ".base64" => self.bytes(strings::base64(operands()), span),
            ".align" | ".p2align" | ".balign" => {
                let is_power = name == ".p2align" || name == ".align" && !is_x86;
                let unit = number(operand(0)).map(|n| if is_power { 1 << n.clamp(0, 32) } else { n.max(1) });
                let aligned = |(run, at): Spot| Some((run, at.checked_add(unit? - 1)? / unit? * unit?));
                self.section().next = self.section().next.and_then(aligned);
            }
            ".attribute" if operand(1).starts_with("rv32") => {
                return Err(unmodelled(span, operand(1), "32-bit RISC-V"));
            }
            ".attribute" | ".option" if operands().any(|it| it.contains("ztso") && !it.starts_with('-')) => {
                self.listing.has_total_store_order = true;
            }
            _ if look_up(&[(MACROS, ())], name).is_some() => {
                return Err(unmodelled(span, name, "an assembler's macros"));
            }
            _ if look_up(&[(OTHER_DATA, ())], name).is_some() => self.data(None, Datum::Other, span),
            _ => {
                let Some(bytes) = look_up(&NUMBERS, name) else { return Ok(()) };
                for operand in operands() {
                    let datum = number(operand).map(Datum::Number).or_else(|| address(operand).map(Datum::Address));
                    self.data(
                        Some(if is_x86 && name == ".word" { 2 } else { bytes }),
                        datum.unwrap_or(Datum::Other),
                        span,
                    );
                }
            }
        }
        Ok(())
    }
}
