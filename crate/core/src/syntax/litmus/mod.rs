//! The `.litmus` files of herd7, read into the tree of the equivalent `.litflow` file.
//!
//! `header`, `init`, `table` and `condition` read the four parts of a file. Each architecture's module turns one
//! instruction into `code`, and `tree` puts the parts together.

mod aarch64;
mod architecture;
mod code;
mod condition;
mod counted;
mod cursor;
mod errors;
mod flags;
mod header;
mod init;
mod names;
mod reader;
mod registers;
mod riscv;
mod sizes;
mod symbolic;
mod table;
mod test;
mod tree;
mod words;
mod x86;

pub use header::looks_like_litmus;

use super::ast;
use crate::diagnostic::Diagnostic;
use crate::limits;
use errors::Parsed;
use reader::Reader;
use test::{Header, Test};

pub(super) fn parse(text: &str) -> Result<ast::File, Vec<Diagnostic>> {
    let (header, cursor) = header::read(text).map_err(|error| vec![error])?;
    let mut reader = Reader { cursor, architecture: header.architecture, symbols: Vec::new(), errors: Vec::new() };
    match reader.file(header) {
        Ok(Some(file)) if reader.errors.is_empty() => return Ok(file),
        Ok(_) => {}
        Err(error) => reader.errors.push(error),
    }
    reader.errors.truncate(limits::ERRORS);
    Err(reader.errors)
}

impl<'t> Reader<'t> {
    /// `None` if there were errors to recover from.
    fn file(&mut self, header: Header<'t>) -> Parsed<Option<ast::File>> {
        let mut test = Test { header, init: self.init()?, threads: self.table()?, ending: self.ending()? };
        if !self.errors.is_empty() {
            return Ok(None);
        }
        symbolic::allocate(&mut test, &self.symbols)?;
        tree::build(test).map(Some)
    }
}
