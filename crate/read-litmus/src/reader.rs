//! The state that the readers of a test's parts share, and the operands that all architectures have.

use program::diagnostic::{Diagnostic, ProblemCode, Span, add_warning};
use program::limits;
use program::syntax::implication::Joint;
use rustc_hash::FxHashMap;

use super::architecture::Architecture;
use super::code::{Code, Label, Reg, Signal, Symbol};
use super::cursor::{Cursor, Kind, Token};
use super::errors::{Parsed, feature, quoted, suggesting, too_many, unmodelled};
use super::words::look_up;

const MOST_SYMBOLS: usize = 1_000;

pub struct Reader<'t> {
    pub cursor: Cursor<'t>,
    /// The text with its comments and its wrapping, which a fix must keep.
    pub original: &'t str,
    pub architecture: Architecture,
    /// The names of the `%registers`, each where it was first met.
    pub symbols: Vec<Token<'t>>,
    /// The locations in the initial state whose names hold a `-`.
    pub declared: Vec<&'t str>,
    /// The offset just inside the brace that opens the initial state.
    pub init_start: usize,
    /// The locations that may be slips for registers, each with the register.
    pub near_registers: Vec<(Token<'t>, String)>,
    /// For `Ending::addresses`.
    pub addresses: Vec<Token<'t>>,
    /// Those read so far within the open parentheses of a condition.
    pub joints: Vec<Joint>,
    /// The errors after which reading went on.
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Why no assembler would take the instruction being read.
    pub flaw: Option<&'static str>,
    /// Why a machine would not do what the instruction being read seems to say, and what to write instead.
    pub hazard: Option<(&'static str, &'static str)>,
    /// Kept for its memory.
    pub spare_code: Code<'t>,
    /// The instructions that wait for an event or send one, by where they start.
    pub signals: FxHashMap<usize, Signal>,
    /// The listing was compiled for RISC-V's Ztso.
    pub has_total_store_order: bool,
    /// Whether the threads have been read.
    pub is_in_ending: bool,
    /// Whether prose follows the claim.
    pub passed_over_text: bool,
    /// The test is in C, so any word after `0:` is among `symbols`.
    pub has_variables: bool,
}

impl<'t> Reader<'t> {
    pub fn new(cursor: Cursor<'t>, architecture: Architecture) -> Self {
        Self {
            cursor,
            original: cursor.source,
            architecture,
            symbols: Vec::new(),
            declared: Vec::new(),
            init_start: 0,
            near_registers: Vec::new(),
            addresses: Vec::new(),
            joints: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
            flaw: None,
            hazard: None,
            spare_code: Code::default(),
            signals: FxHashMap::default(),
            has_total_store_order: false,
            is_in_ending: false,
            passed_over_text: false,
            has_variables: false,
        }
    }

    /// Notes an error and lets reading go on, until there are too many.
    pub fn recover(&mut self, error: Diagnostic) -> Parsed<()> {
        if self.errors.len() + 1 >= limits::ERRORS {
            return Err(error);
        }
        self.errors.push(error);
        Ok(())
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        add_warning(&mut self.warnings, warning, limits::ERRORS);
    }

    /// Unless `holds`, the instruction has no encoding, because of `rule`.
    pub fn encodable_if(&mut self, holds: bool, rule: &'static str) {
        self.flaw = self.flaw.or(Some(rule).filter(|_| !holds));
    }

    pub fn signal(&mut self, mnemonic: Token, signal: Signal) {
        self.signals.insert(mnemonic.span.start, signal);
    }

    /// Whether the instructions are those of a compiler's listing, and not of a table.
    pub fn in_listing(&self) -> bool {
        self.cursor.is_statement
    }

    pub fn at_cell_end(&self) -> bool {
        matches!(self.cursor.token.text, "|" | ";" | "")
    }

    /// Passes the rest of the instruction, and returns it.
    pub fn skip_operands(&mut self) -> Span {
        let first = self.cursor.token.span;
        while !self.at_cell_end() {
            self.cursor.advance();
        }
        self.cursor.since(first)
    }

    pub fn comma(&mut self) -> Parsed<()> {
        self.cursor.expect(",")
    }

    pub fn label(&mut self) -> Parsed<Label<'t>> {
        let token = self.cursor.token;
        if token.kind == Kind::Number && token.text.ends_with(['b', 'f']) && !token.text.contains(['x', 'X']) {
            return Ok(as_label(self.cursor.advance()));
        } else if self.cursor.at(".") || self.cursor.at_number() {
            return Err(Diagnostic::new(ProblemCode::Unsupported, token.span, "a jump by an offset is not supported")
                .with_hint("jump to a label"));
        } else if !self.in_listing() || self.at_cell_end() {
            return self.cursor.word("a label").map(as_label);
        }
        // A function's name may be demangled, as in `P0(void*)`.
        let span = self.skip_operands();
        let text = &self.cursor.source[span.start..span.end];
        Ok(Label { text: text.split('@').next().unwrap_or(text).trim_matches('"'), copy: 0, span })
    }

    /// The name after a `%`.
    pub fn symbolic_register(&mut self) -> Parsed<Reg> {
        let name = self.cursor.word("the name of a symbolic register")?;
        if self.in_listing() {
            return Err(self.architecture.no_register(name));
        }
        let index = self.symbols.iter().position(|symbol| symbol.text == name.text).unwrap_or(self.symbols.len());
        if index == MOST_SYMBOLS {
            return Err(too_many(name.span, "symbolic registers", MOST_SYMBOLS));
        } else if index == self.symbols.len() {
            self.symbols.push(name);
        }
        Ok(Reg((Reg::COUNT + index) as u16))
    }

    /// A word may hold `-`, as in herd7. In an operand that is a minus, unless the initial state has the whole name.
    pub fn split_at_minus(&mut self) {
        let text = self.cursor.token.text;
        let Some((stem, rest)) = text.split_once('-').filter(|_| self.cursor.token.kind == Kind::Word) else { return };
        let is_sum = rest.starts_with(|c: char| c.is_ascii_digit()) || self.architecture.register(stem).is_some();
        if self.in_listing() || is_sum && !self.declared.contains(&text) {
            self.cursor.shorten(stem.len());
        }
    }

    /// `x`, `"x"` or `ns::x`
    pub fn symbol_name(&mut self) -> Parsed<&'t str> {
        let is_quoted = self.cursor.eat("\"");
        self.split_at_minus();
        let first = self.cursor.word("a location")?.span;
        while self.cursor.at(":") && self.cursor.following().text == ":" {
            self.cursor.advance();
            self.cursor.advance();
            self.split_at_minus();
            self.cursor.word("a name")?;
        }
        let span = self.cursor.since(first);
        if is_quoted {
            self.cursor.expect("\"")?;
        }
        Ok(&self.cursor.source[span.start..span.end])
    }

    /// `x`, `x+4` or `(x+4)`
    pub fn symbol(&mut self) -> Parsed<Symbol<'t>> {
        let is_bracketed = self.cursor.eat("(");
        let symbol = Symbol { name: self.symbol_name()?, offset: self.offset()? };
        if is_bracketed {
            self.cursor.expect(")")?;
        }
        Ok(symbol)
    }

    /// The sum of any terms such as `+4`.
    pub fn offset(&mut self) -> Parsed<i64> {
        let mut offset = 0_i64;
        while matches!(self.cursor.token.text, "+" | "-") && self.cursor.following().kind == Kind::Number {
            offset = offset.wrapping_add(self.cursor.number()?);
        }
        Ok(offset)
    }
}

pub fn as_label(Token { text, span, .. }: Token) -> Label {
    Label { text, copy: 0, span }
}

/// Refuses an instruction by the feature that it needs, or as unknown. `known` lists mnemonics to suggest.
pub fn no_instruction(mnemonic: Token, refused: &[(&str, &str)], known: &str) -> Diagnostic {
    if let Some(feature) = look_up(refused, mnemonic.text) {
        return unmodelled(mnemonic.span, mnemonic.text, feature);
    }
    let message = format!("the instruction `{}` is unknown or not supported", quoted(mnemonic.text));
    suggesting(Diagnostic::new(ProblemCode::Unsupported, mnemonic.span, message), mnemonic.text, &mut known.split(' '))
}

/// Refuses a way to name an address, such as `:tprel_lo12:` or `@GOTOFF`.
pub fn no_relocation(Token { text, span, .. }: Token) -> Diagnostic {
    match look_up(&[("tprel* tpoff ntpoff dtp* tls* tlv* gottp* gotntp* indntp*", ())], text) {
        Some(()) => unmodelled(span, text, feature::THREAD_LOCAL),
        None => unmodelled(span, text, "this way to form an address")
            .with_hint("compile with `-fno-pic` and the default code model"),
    }
}
