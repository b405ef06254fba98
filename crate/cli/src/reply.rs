//! What one input gives: its output, its complaints and its exit code.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success = 0,
    /// The goal is unreachable, or the outline is invalid.
    Negative = 1,
    BadInput = 2,
    CutShort = 3,
    /// A fault in litflow itself. It is the code of any Rust program that panics.
    Crashed = 101,
}

pub struct Reply {
    pub status: Status,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Reply {
    /// A reply for people to read, in which no name or comment can send commands to their terminal.
    pub fn text(status: Status, stdout: String, stderr: String) -> Self {
        Self { status, stdout: without_controls(stdout).into_bytes(), stderr: without_controls(stderr) }
    }

    pub fn warn(&mut self, warnings: String) {
        self.stderr.insert_str(0, &without_controls(warnings));
    }
}

/// Shows each control character but the line feed and the tab as its symbol: `␛` for an escape.
fn without_controls(text: String) -> String {
    let is_unsafe = |c: char| c.is_control() && c != '\n' && c != '\t';
    let may_be_unsafe = |byte: u8| (byte < b' ' && byte != b'\n' && byte != b'\t') || byte == 0x7f || byte == 0xc2;
    if !text.bytes().fold(false, |found, byte| found | may_be_unsafe(byte)) {
        return text;
    }
    let symbol = |c: char| char::from_u32('␀' as u32 + c as u32).filter(|_| c < ' ');
    let shown = |c| if is_unsafe(c) { symbol(c).unwrap_or(char::REPLACEMENT_CHARACTER) } else { c };
    text.chars().map(shown).collect()
}
