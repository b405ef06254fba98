//! What FILE can be: a file, a folder, a herd7 index, standard input or a permalink.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use litflow_core::link::{self, Shared};
use program::diagnostic::Span;
use program::limits::FILE_BYTES;
use program::source::Source;
use program::syntax::encoding::refuse_bad_bytes;

use crate::encoding::decode;

const EXTENSIONS: [&str; 5] = ["litflow", "litmus", "c", "cc", "cpp"];
/// Enough for most tests in one read.
const USUAL_BYTES: usize = 4096;
/// Room for about a million paths.
const INDEX_BYTES: usize = 64 << 20;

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
        if matches!(self, Input::Link(_)) || (is_link(&text) && !text.trim().contains(char::is_whitespace)) {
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
    let is_fragment = |text: &str| {
        let version = text.strip_prefix('v').and_then(|rest| rest.split_once('.'));
        version.is_some_and(|(version, _)| version.parse::<u32>().is_ok())
    };
    let is_url = ["http://", "https://", "file://"].iter().any(|scheme| text.starts_with(scheme));
    is_url || is_fragment(text.rsplit_once('#').map_or(text, |(_, fragment)| fragment))
}

fn has_program_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// The programs that the arguments name, in order. Folders and indexes are opened only as they are reached.
pub struct Inputs<'a> {
    arguments: std::slice::Iter<'a, PathBuf>,
    /// The folders and indexes being gone through, innermost last.
    open: Vec<Listing>,
    /// The argument being gone through, until it gives its first input.
    barren: Option<&'a Path>,
}

struct Listing {
    path: PathBuf,
    /// The canonical path, by which a cycle is known.
    identity: PathBuf,
    entries: Box<dyn Iterator<Item = PathBuf> + Send>,
}

impl<'a> Inputs<'a> {
    pub fn new(arguments: &'a [PathBuf]) -> Self {
        Self { arguments: arguments.iter(), open: Vec::new(), barren: None }
    }

    fn argument(&mut self, argument: &Path) -> Option<Input> {
        match argument.to_str() {
            Some("-") => Some(Input::Stdin),
            Some(text) if is_link(text) && !has_program_extension(argument) && !argument.exists() => {
                Some(Input::Link(text.to_owned()))
            }
            // herd7's indexes have the `@` in their names. Other tools put it before the path.
            Some(text) if text.starts_with('@') && !argument.exists() && Path::new(&text[1..]).is_file() => {
                self.enter(Path::new(&text[1..]), false)
            }
            _ => self.path(argument.to_owned()),
        }
    }

    /// An entry of the innermost listing. An index written on Windows parts its folders with `\`.
    fn entry(&mut self, path: PathBuf) -> Option<Input> {
        match path.symlink_metadata() {
            Ok(metadata) if metadata.is_file() && has_program_extension(&path) => return Some(Input::File(path)),
            Ok(_) => return self.path(path),
            Err(_) => {}
        }
        let unix = PathBuf::from(path.to_string_lossy().replace('\\', "/"));
        if unix.exists() {
            return self.path(unix);
        }
        let listing = &self.open.last()?.path;
        Some(Input::Unlisted(path, format!("cannot open it: {} lists it, but it is not there", listing.display())))
    }

    fn path(&mut self, path: PathBuf) -> Option<Input> {
        let is_index = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@"));
        let is_index = is_index && !has_program_extension(&path);
        let is_folder = path.is_dir();
        if is_folder || is_index { self.enter(&path, is_folder) } else { Some(Input::File(path)) }
    }

    /// Opens a folder or an index, or else returns the input that says why not.
    fn enter(&mut self, path: &Path, is_folder: bool) -> Option<Input> {
        let refusal = |cause: String| Some(Input::Unlisted(path.to_owned(), cause));
        let identity = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if self.open.iter().any(|listing| listing.identity == identity) {
            // A symbolic link back to an open folder adds no file.
            return if is_folder {
                None
            } else {
                refusal("this index lists itself, directly or through another".into())
            };
        }
        let entries = if is_folder {
            folder_entries(path).map_err(|error| format!("cannot list it: {error}"))
        } else {
            index_entries(path)
        };
        match entries {
            Ok(entries) => self.open.push(Listing { path: path.to_owned(), identity, entries }),
            Err(cause) => return refusal(cause),
        }
        None
    }
}

impl Iterator for Inputs<'_> {
    type Item = Input;

    fn next(&mut self) -> Option<Input> {
        loop {
            let input = match self.open.last_mut().map(|listing| listing.entries.next()) {
                Some(Some(path)) => self.entry(path),
                Some(None) => {
                    self.open.pop();
                    None
                }
                None => match self.barren {
                    Some(path) => {
                        Some(Input::Unlisted(path.to_owned(), "it holds no .litflow or .litmus file, and no C".into()))
                    }
                    None => {
                        let argument = self.arguments.next()?;
                        self.barren = Some(argument);
                        self.argument(argument)
                    }
                },
            };
            if input.is_some() {
                self.barren = None;
                return input;
            }
        }
    }
}

/// A folder's programs and folders, by name. Hidden ones, such as `.git` and editors' lock files, are left out.
fn folder_entries(folder: &Path) -> io::Result<Box<dyn Iterator<Item = PathBuf> + Send>> {
    let mut names: Vec<Box<OsStr>> = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name();
        if !name.as_encoded_bytes().starts_with(b".") && (has_program_extension(name.as_ref()) || entry.path().is_dir())
        {
            names.push(name.into_boxed_os_str());
        }
    }
    names.sort_unstable();
    let folder = folder.to_owned();
    Ok(Box::new(names.into_iter().map(move |name| folder.join(&*name))))
}

/// One path to a line, relative to the index. A line that starts with `#` is a comment.
fn index_entries(index: &Path) -> Result<Box<dyn Iterator<Item = PathBuf> + Send>, String> {
    let text = Input::File(index.to_owned()).text(INDEX_BYTES)?;
    let mut at = 0;
    while let Some(path) = next_path(&text, at) {
        refuse_bad_bytes_in(&text, path)?;
        at = path.end;
    }
    // The paths are made one at a time, as there may be a million.
    let folder = index.parent().unwrap_or(Path::new("")).to_owned();
    let mut at = 0;
    Ok(Box::new(std::iter::from_fn(move || {
        let path = next_path(&text, at)?;
        at = path.end;
        Some(folder.join(text[path.start..path.end].trim()))
    })))
}

/// The first line of an index from `start` on that is neither blank nor a comment.
fn next_path(index: &str, mut start: usize) -> Option<Span> {
    for line in index[start..].split_inclusive(['\n', '\r']) {
        let content = line.trim();
        if !content.is_empty() && !content.starts_with('#') {
            return Some(Span::new(start, start + line.len()));
        }
        start += line.len();
    }
    None
}
