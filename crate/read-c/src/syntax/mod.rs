//! From tokens to the syntax tree, by recursive descent. The parser declares each name in `Scopes`, and asks them what
//! a name stands for. After an error it goes on at the next statement or declaration.

mod cursor;
mod declarations;
mod declarators;
mod expressions;
mod initial_state;
pub mod literals;
mod lookahead;
mod records;
mod specifiers;
mod statements;
pub mod tree;

use program::diagnostic::Diagnostic;
use rustc_hash::FxHashSet;

use crate::names::{Name, Scopes};
use crate::tokens::Token;
use cursor::Parser;

pub struct Parse {
    pub unit: tree::Unit,
    pub scopes: Scopes,
    pub errors: Vec<Diagnostic>,
    /// The words of what was passed over after an error, which may have declared them.
    pub skipped_words: FxHashSet<Name>,
}

pub fn parse(tokens: &[Token], has_header: bool, is_cpp: bool) -> Parse {
    let mut parser = Parser::new(tokens, has_header, is_cpp);
    let mut declarations = Vec::new();
    if has_header {
        parser.recovering(Parser::initial_state);
    }
    while !parser.at_end() {
        parser.recovering(|parser| parser.external(&mut declarations));
    }
    let unit = tree::Unit { initial_state: parser.initial_state, declarations, is_cpp };
    Parse { unit, scopes: parser.scopes, errors: parser.errors, skipped_words: parser.skipped_words }
}
