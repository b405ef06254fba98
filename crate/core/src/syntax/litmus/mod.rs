//! The `.litmus` files of herd7, read into the tree of the equivalent `.litflow` file.
//!
//! 1. `wrapping` and `comments` blank out what is not the test. They move no byte, so a span is one of the user's text.
//! 2. `header`, `init`, `table` or `listing`, and `condition` read its four parts into a `Test`. Each architecture's
//!    module turns one instruction into `code`, which keeps the instruction as it was written.
//! 3. `passes` settle registers, addresses and sizes, and `tree` puts the parts together.

mod aarch64;
mod architecture;
mod build;
mod calls;
mod code;
mod comments;
mod condition;
mod cursor;
mod digest;
mod errors;
mod flags;
mod frame;
mod header;
mod headless;
mod init;
mod instruction;
mod labels;
mod listing;
mod names;
mod passes;
mod reader;
mod registers;
mod riscv;
mod table;
mod test;
mod tree;
mod words;
mod wrapping;
mod x86;

pub(crate) use architecture::full_registers;
pub(super) use cursor::comment_end;
pub(crate) use digest::{Identity, identify};
pub(super) use frame::{Frame, start_of_init};
pub(super) use headless::advice_without_header;
pub(super) use wrapping::MARKS;
pub use wrapping::looks_like_litmus;

use super::ast;
use crate::diagnostic::Diagnostic;
use crate::limits;
use cursor::Cursor;
use errors::Parsed;
use listing::Listing;
use reader::Reader;
use test::{Header, Test};
use wrapping::Unwrapped;

pub(super) fn parse(text: &str) -> Result<ast::File, Vec<Diagnostic>> {
    let unwrapped = wrapping::unwrap(text).map_err(|error| vec![error])?;
    let (header, start) = header::read(&unwrapped.text).map_err(|error| vec![error])?;
    let mut comments = comments::Comments::new(&unwrapped.text);
    let mut rest = comments.find_in_init(start);
    let listing = Listing::at(&unwrapped.text, rest, header.architecture).map_err(|error| vec![error])?;
    listing.iter().for_each(|listing| rest = listing.end);
    comments.find_from(rest);

    let plain = wrapping::blanked(&unwrapped.text, &comments.spans);
    let mut reader = Reader::new(Cursor::new(&plain, start), header.architecture);
    reader.warnings = comments.warnings;
    match reader.file(header, listing, &unwrapped) {
        Ok(Some(file)) => return Ok(file),
        Ok(None) => {}
        Err(error) => reader.errors.push(error),
    }
    reader.errors.truncate(limits::ERRORS);
    Err(reader.errors)
}

impl<'t> Reader<'t> {
    /// `None` if there were errors to recover from.
    fn file(
        &mut self,
        header: Header<'t>,
        listing: Option<Listing<'t>>,
        unwrapped: &Unwrapped,
    ) -> Parsed<Option<ast::File>> {
        let start = self.cursor;
        let init = self.init()?;
        let threads = match &listing {
            Some(listing) => self.functions(listing)?,
            None => self.table()?,
        };
        let ending = self.ending()?;
        if !self.errors.is_empty() {
            return Ok(None);
        }
        let mut warnings = std::mem::take(&mut self.warnings);
        unwrapped.check_rest(self.cursor.read_so_far(), self.passed_over_text, &mut warnings)?;

        let hash = digest::hash(&header, start, listing.as_ref(), Some(&ending));
        let slot_names = passes::SlotNames::default();
        let mut test = Test { header, init, threads, ending };
        let variables = listing.as_ref().map(|listing| &listing.variables);
        let names = passes::run(&mut test, &self.symbols, variables, &slot_names, &mut warnings)?;
        Ok(Some(ast::File { warnings, hash, ..tree::build(test, &names)? }))
    }
}
