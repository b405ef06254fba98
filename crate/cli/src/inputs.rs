//! Reads one input: a file, standard input or a permalink.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use litflow_core::link::{self, Shared};
use program::diagnostic::Span;
use program::limits::FILE_BYTES;
use program::source::Source;
use program::syntax::encoding::refuse_bad_bytes;

use crate::encoding::decode;
use crate::walk::has_program_extension;

/// Enough for most tests in one read.
const USUAL_BYTES: usize = 4096;

/// One program, not yet read.
pub enum Input {
    File(PathBuf),
    Stdin,
    Link(String),
    /// A folder or an index that gave no programs, and why.
    Unlisted(PathBuf, String),
}

impl Input {
    /// A file, or standard input for `-`.
    pub fn at(path: &Path) -> Self {
        if path == Path::new("-") { Input::Stdin } else { Input::File(path.to_owned()) }
    }

    /// The argument, if it is a permalink.
    pub fn link(argument: &Path) -> Option<Self> {
        let text = argument.to_str()?;
        (is_link(text) && !has_program_extension(argument) && !argument.exists()).then(|| Input::Link(text.to_owned()))
    }

    pub fn name(&self) -> String {
        match self {
            Input::File(path) | Input::Unlisted(path, _) => path.to_string_lossy().into_owned(),
            Input::Stdin => "<stdin>".into(),
            Input::Link(_) => "<link>".into(),
        }
    }

    /// The text, with the settings that a link carries.
    pub fn read(&self) -> Result<Shared, String> {
        self.program(decode(&self.bytes()?))
    }

    /// The text of a file that is no program, of at most `limit` bytes.
    pub fn text(&self, limit: usize) -> Result<String, String> {
        Ok(decode(&self.bytes_up_to(limit)?))
    }

    pub fn bytes(&self) -> Result<Vec<u8>, String> {
        self.bytes_up_to(FILE_BYTES)
    }

    fn bytes_up_to(&self, limit: usize) -> Result<Vec<u8>, String> {
        match self {
            Input::File(path) => {
                let file = File::open(path).map_err(|error| format!("cannot open it: {error}"))?;
                read_bytes(file, limit)
            }
            Input::Stdin => read_bytes(io::stdin().lock(), limit),
            Input::Link(link) => Ok(link.clone().into_bytes()),
            Input::Unlisted(_, cause) => Err(cause.clone()),
        }
    }

    /// `text` is what its bytes say.
    pub fn program(&self, text: String) -> Result<Shared, String> {
        // A long link does not fit among a command's arguments, so a file may hold one.
        let holds_link = is_link(&text) && !text.trim().contains(char::is_whitespace);
        if holds_link || matches!(self, Input::Link(_)) {
            return link::decode(&text).map_err(|error| error.to_string());
        }
        Ok(Shared { text, ..Shared::default() })
    }
}

/// Reads all of `source`, but never much more than `limit` bytes.
fn read_bytes(source: impl Read, limit: usize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(USUAL_BYTES);
    source.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(|error| format!("cannot read it: {error}"))?;
    if bytes.len() > limit {
        return Err(format!("it is larger than the size limit of {} MiB", limit >> 20));
    }
    Ok(bytes)
}

/// For a file that is no program. The error has the place and the cause.
pub fn refuse_bad_bytes_in(text: &str, span: Span) -> Result<(), String> {
    let Err(error) = refuse_bad_bytes(text, span) else { return Ok(()) };
    let source = Source::new(text);
    let place = format!("line {}, column {}", source.line(error.span), source.column(error.span));
    let hint = error.hint.as_deref().unwrap_or_default();
    Err(format!("{place}: {}; {hint}", error.message.as_str()))
}

fn is_link(text: &str) -> bool {
    if ["http://", "https://", "file://"].iter().any(|scheme| text.starts_with(scheme)) {
        return true;
    }
    // A fragment starts with its version, as in `v1.`.
    let fragment = text.rsplit_once('#').map_or(text, |(_, fragment)| fragment);
    let version = fragment.strip_prefix('v').and_then(|rest| rest.split_once('.'));
    version.is_some_and(|(number, _)| number.parse::<u32>().is_ok())
}
