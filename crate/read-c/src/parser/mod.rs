//! From tokens to the syntax tree, by recursive descent. It stops at the first error.

mod cursor;
mod declarations;
mod expressions;
mod literals;
mod records;
mod specifiers;
mod statements;

use super::errors::Parsed;
use super::tokens::Token;
use super::tree::Unit;
use cursor::Parser;

pub fn unit(tokens: Vec<Token>, has_header: bool) -> Parsed<Unit> {
    let mut parser = Parser::new(tokens);
    if has_header {
        parser.initial_state()?;
    }
    while !parser.at_end() {
        parser.external()?;
    }
    Ok(parser.unit)
}
