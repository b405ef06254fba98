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
mod wakeups;
mod words;
mod wrapping;
mod x86;

pub use architecture::full_registers;
pub use cursor::comment_end;
pub use digest::{Identity, identify};
pub use frame::{Frame, start_of_init};
pub use headless::advice_without_header;
pub use wrapping::MARKS;
pub use wrapping::looks_like_litmus;

use program::diagnostic::{Diagnostic, Span};
use program::limits;
use program::syntax::ast;

use comments::Comments;
use cursor::Cursor;
use errors::Parsed;
use listing::{Listing, Variables};
use names::{Named, Names};
use reader::Reader;
use test::{Entry, Header, Place, Test};
use wrapping::Unwrapped;

pub fn parse(text: &str) -> Result<ast::File, Vec<Diagnostic>> {
    let unwrapped = wrapping::unwrap(text).map_err(|error| vec![error])?;
    let (header, start) = header::read(&unwrapped.text).map_err(|error| vec![error])?;
    let mut comments = Comments::new(&unwrapped.text);
    let mut rest = comments.find_in_init(start);
    let listing = Listing::at(&unwrapped.text, rest, header.architecture).map_err(|error| vec![error])?;
    listing.iter().for_each(|listing| rest = listing.end);
    comments.find_from(rest);

    let plain = wrapping::blanked(&unwrapped.text, &comments.spans);
    let mut reader = Reader { original: text, ..Reader::new(Cursor::new(&plain, start), header.architecture) };
    let init = reader.cursor;
    // A listing has comments of its own kinds, so its reader has looked at its statements.
    let code = listing.as_ref().map_or(Span::at(start), |listing| Span::new(listing.start, listing.end));
    init.refuse_bad_bytes_before(code.start).map_err(|error| vec![error])?;
    let unchecked = Cursor::new(&plain, code.end);
    match reader.file(header, listing, &unwrapped, &comments) {
        Ok(Some(file)) => {
            unchecked.refuse_bad_bytes_before(reader.cursor.read_so_far()).map_err(|error| vec![error])?;
            return Ok(file);
        }
        Ok(None) => {}
        Err(error) => reader.errors.push(error),
    }
    if let Some(last_error) = reader.errors.iter().max_by_key(|error| error.span.start) {
        unchecked.refuse_bad_bytes_near(last_error).map_err(|error| vec![error])?;
    }
    // A line that was left out is the likely cause of an error after it.
    let last_error = reader.errors.iter().map(|error| error.span.start).max().unwrap_or(0);
    unwrapped.check_marks(last_error).map_err(|error| vec![error])?;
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
        comments: &Comments,
    ) -> Parsed<Option<ast::File>> {
        let start = self.cursor;
        let init = self.init()?;
        let after_init = self.cursor.read_so_far();
        let threads = match &listing {
            Some(listing) => self.functions(listing)?,
            None => self.table()?,
        };
        if listing.is_none() {
            let table = Span::new(threads[0].span.start, self.cursor.token.span.start);
            comments.rows_hidden_in(table).try_for_each(|error| self.recover(error))?;
        }
        let ending = self.ending()?;
        if !self.errors.is_empty() {
            return Ok(None);
        }
        let end = self.cursor.read_so_far();
        unwrapped.check_rest(end, self.passed_over_text, ending.has_claim())?;
        self.check_wakeups(&threads);
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(unwrapped.doubt_about_patch(end));

        let hash = digest::hash(&header, start, listing.as_ref(), Some(&ending));
        let slot_names = passes::SlotNames::default();
        let mut test = Test { text: self.original, header, init_start: self.init_start, init, threads, ending };
        let variables = listing.as_ref().map(|listing| &listing.variables);
        passes::warn_of_locations(&test, &self.near_registers, &mut warnings);
        let names = passes::run(&mut test, &self.symbols, variables, &slot_names, &mut warnings)?;

        let (declared, init_start) = (declared(&test, after_init, variables, &names), Some(self.init_start));
        let extents = variables.map(|variables| extents(variables, &names)).unwrap_or_default();
        Ok(Some(ast::File { warnings, hash, init_start, declared, extents, ..tree::build(test, &names)? }))
    }
}

/// For `ast::File::declared`. The entries that a listing adds have their spans past `init_end`.
fn declared(test: &Test, init_end: usize, variables: Option<&Variables>, names: &Names) -> Vec<ast::Name> {
    let is_declared = |entry: &&Entry| match entry.mention.place {
        Place::Register(..) => entry.value.is_some(),
        _ if entry.mention.span.end <= init_end => true,
        place @ Place::Location(name) => {
            variables.is_some_and(|it| it.size(name).is_some()) && names.get(place).is_some_and(|it| it.in_program)
        }
        Place::Cell(..) => false,
    };
    test.init.iter().filter(is_declared).map(|entry| tree::name(entry.mention, test.header.architecture)).collect()
}

fn extents(variables: &Variables, names: &Names) -> Vec<(String, i64)> {
    let extent = |named: &Named| match named.mention.place {
        Place::Location(name) if named.cells.is_none() => Some((name.to_owned(), variables.extent(name)?)),
        _ => None,
    };
    names.iter().filter_map(extent).collect()
}
