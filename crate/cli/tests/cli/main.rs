//! The command line, run as a user runs it.

mod certificate;
mod commands;
mod compose;
mod cpp;
mod defines;
mod docs;
mod encodings;
mod files;
mod fix;
mod fix_write;
mod grade;
mod herd;
mod judge;
mod verdicts;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const MP: &str = "name MP
thread 1 {
  store x 5
  store y 1
}
thread 2 {
  a := load y
  b := load x
}
exists (a = 1 /\\ b = 0)
";

const MP_LOG: &str = "Test MP Allowed
States 4
a=0; b=0;
a=0; b=5;
a=1; b=0;
a=1; b=5;
Ok
Witnesses
Positive: 1 Negative: 3
Condition exists (a=1 /\\ b=0)
Observation MP Sometimes 1 3

";

fn mp_with_fence() -> String {
    MP.replace("store y", "dmb\n  store y")
}

struct Ran {
    code: i32,
    out: String,
    err: String,
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_litflow"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn litflow_in(folder: &Path, arguments: &[&str], input: &[u8]) -> Ran {
    let mut child = command(arguments).current_dir(folder).spawn().unwrap();
    // A refusal may come before all the input is read.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!err.contains("panicked"), "{err}");
    Ran { code: output.status.code().unwrap(), out, err }
}

fn litflow(arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    litflow_in(Path::new("."), arguments, input.as_ref())
}

fn json_lines(text: &str) -> Vec<serde_json::Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
