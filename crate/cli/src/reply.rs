//! What one input gives: its output, its complaints and its exit code.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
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

    /// With nothing on standard output.
    pub fn complaint(status: Status, stderr: String) -> Self {
        Self::text(status, String::new(), stderr)
    }

    /// They come before what it has on standard error already.
    pub fn warn(&mut self, warnings: String) {
        self.stderr.insert_str(0, &without_controls(warnings));
    }
}

/// Shows each control character but the line feed and the tab as its symbol: `␛` for an escape.
fn without_controls(text: String) -> String {
    // 0xc2 starts the controls beyond ASCII. With no early exit, the compiler can test many bytes at once.
    let may_be_control = |byte: u8| (byte < b' ' && byte != b'\n' && byte != b'\t') || byte == 0x7f || byte == 0xc2;
    let may_have_controls = text.bytes().fold(false, |found, byte| found | may_be_control(byte));
    if may_have_controls { text.chars().map(visible).collect() } else { text }
}

fn visible(c: char) -> char {
    match c {
        '\n' | '\t' => c,
        '\0'..' ' => char::from_u32('␀' as u32 + c as u32).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}
