//! The state that the readers of a test's parts share, and the operands that all architectures have.

use super::architecture::Architecture;
use super::code::{Label, Reg};
use super::cursor::{Cursor, Token};
use super::errors::{Parsed, quoted, suggesting, too_many, unmodelled};
use super::words::look_up;
use crate::diagnostic::Diagnostic;
use crate::limits;

const MOST_SYMBOLS: usize = 1_000;

pub struct Reader<'t> {
    pub cursor: Cursor<'t>,
    pub architecture: Architecture,
    /// The names of the `%registers`, in the order met.
    pub symbols: Vec<&'t str>,
    /// The errors after which reading went on.
    pub errors: Vec<Diagnostic>,
}

impl<'t> Reader<'t> {
    /// Notes an error and lets reading go on, until there are too many.
    pub fn recover(&mut self, error: Diagnostic) -> Parsed<()> {
        if self.errors.len() + 1 >= limits::ERRORS {
            return Err(error);
        }
        self.errors.push(error);
        Ok(())
    }

    pub fn comma(&mut self) -> Parsed<()> {
        self.cursor.expect(",")
    }

    pub fn label(&mut self) -> Parsed<Label<'t>> {
        if self.cursor.at(".") || self.cursor.at_number() {
            return Err(Diagnostic::new(self.cursor.token.span, "a jump by an offset is not supported")
                .with_hint("jump to a label"));
        }
        self.cursor.word("a label").map(as_label)
    }

    /// The name after a `%`.
    pub fn symbolic_register(&mut self) -> Parsed<Reg> {
        let name = self.cursor.word("the name of a symbolic register")?;
        let index = self.symbols.iter().position(|&symbol| symbol == name.text).unwrap_or(self.symbols.len());
        if index == MOST_SYMBOLS {
            return Err(too_many(name.span, "symbolic registers", MOST_SYMBOLS));
        } else if index == self.symbols.len() {
            self.symbols.push(name.text);
        }
        Ok(Reg((Reg::COUNT + index) as u16))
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
    suggesting(Diagnostic::new(mnemonic.span, message), mnemonic.text, &mut known.split(' '))
}
