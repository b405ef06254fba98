//! Builds many programs with one call of GCC, and runs them.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use crate::generator::Sample;

/// The names at file scope that every program has.
const SHARED_NAMES: &str = "a b c d v p s Cell sum checksum note input source Log main";

/// The kernel's names, as far as one thread can tell.
const KERNEL: &str = include_str!("kernel.h");

/// The samples have one language, and one sign of `char`.
pub fn checksums(samples: &[Sample]) -> Vec<i64> {
    let Some(first) = samples.first() else { return Vec::new() };
    let mut text = format!("#include <stdio.h>\n{KERNEL}");
    let mut calls = String::new();
    for (index, sample) in samples.iter().enumerate() {
        let prefix = format!("p{index}_");
        let own = sample.text(&prefix);
        let (includes, code) = own.split_at(own.find("typedef").unwrap());
        text += includes;
        for name in SHARED_NAMES.split(' ') {
            writeln!(text, "#define {name} {prefix}{name}").unwrap();
        }
        writeln!(text, "#line {} \"seed {}\"\n{code}", includes.lines().count() + 1, sample.seed).unwrap();
        for name in SHARED_NAMES.split(' ') {
            writeln!(text, "#undef {name}").unwrap();
        }
        writeln!(calls, "{prefix}main(); printf(\"%lld\\n\", (long long){prefix}checksum);").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("samples");
    let binary = folder.path().join("built");
    fs::write(&source, format!("{text}int main(void) {{\n{calls}}}\n")).unwrap();

    let mut compiler = Command::new(if first.is_cpp { "g++" } else { "gcc" });
    compiler.args(if first.is_cpp { ["-xc++", "-std=gnu++20"] } else { ["-xc", "-std=gnu17"] });
    compiler.arg(if first.char_is_signed { "-fsigned-char" } else { "-funsigned-char" });
    if std::env::var_os("SANITIZE").is_some() {
        compiler.args(["-fsanitize=undefined,address", "-fno-sanitize-recover=all"]);
    }
    output_of(compiler.args(["-O0", "-w", "-pipe", "-pthread", "-fmax-errors=8", "-o"]).arg(&binary).arg(&source));
    output_of(&mut Command::new(binary)).lines().map(|line| line.parse().unwrap()).collect()
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
