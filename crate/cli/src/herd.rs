//! herd7's command line, turned into litflow's: `litflow -model riscv.cat FILE` is `litflow run --model riscv FILE`.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::CommandFactory;

use crate::arguments::Arguments;

/// herd7's files for the models that litflow has.
const MODELS: [(&str, &str); 7] = [
    ("aarch64.cat", "armv8"),
    ("riscv.cat", "riscv"),
    ("x86tso.cat", "tso"),
    ("x86tso-mixed.cat", "tso"),
    ("tso.cat", "tso"),
    ("sc.cat", "sc"),
    ("rc11.cat", "c++"),
];

pub struct Translation {
    pub arguments: Vec<OsString>,
    pub warning: Option<String>,
}

/// `given` starts with the program's name. The error is a message.
pub fn translate(mut given: impl Iterator<Item = OsString>) -> Result<Translation, String> {
    let root = Arguments::command();
    let flags = || root.get_arguments().chain(root.get_subcommands().flat_map(|it| it.get_arguments()));
    let takes_value = |name: &str| flags().any(|it| it.get_long() == Some(name) && it.get_action().takes_values());
    let mut out = Translation { arguments: given.next().into_iter().collect(), warning: None };
    let mut first_word = None;
    let mut defines = Vec::new();
    while let Some(argument) = given.next() {
        let text = argument.to_string_lossy().into_owned();
        let mut value = || given.next().ok_or_else(|| format!("`{text}` needs a value"));
        match text.as_str() {
            "-model" => {
                let model = out.model(value()?)?;
                out.arguments.extend(["--model".into(), model]);
            }
            "-c11" => out.arguments.extend(["--model".into(), "c++".into()]),
            "-unroll" | "-timeout" => out.arguments.extend([format!("-{text}").into(), value()?]),
            "-hexa" => match value().unwrap_or_default().to_str() {
                Some("true") => out.arguments.push("--hexa".into()),
                Some("false") => {}
                _ => return Err("`-hexa` takes `true` or `false`".into()),
            },
            "--" => {
                let rest: Vec<OsString> = given.by_ref().collect();
                first_word = first_word.or(rest.first().cloned());
                out.arguments.push(argument);
                out.arguments.extend(rest);
            }
            "-D" | "--define" => defines.extend([argument, value()?]),
            _ if text.starts_with("-D") || text.starts_with("--define=") => defines.push(argument),
            _ if text == "-j" || text.strip_prefix("--").is_some_and(takes_value) => {
                out.arguments.push(argument);
                out.arguments.extend(given.next());
            }
            _ if text == "-" || !text.starts_with('-') => {
                first_word.get_or_insert(argument.clone());
                out.arguments.push(argument);
            }
            _ if text.starts_with("--") || is_short_flag(&text, flags().filter_map(|it| it.get_short())) => {
                out.arguments.push(argument);
            }
            _ if flags().any(|it| it.get_long() == Some(&text[1..])) || text == "-help" || text == "-version" => {
                return Err(format!("litflow has no flag `{text}`; did you mean `-{text}`?"));
            }
            _ => {
                let known = "of herd7's flags, it takes -model, -c11, -unroll, -timeout and -hexa";
                return Err(format!("litflow has no flag `{text}`; {known}"));
            }
        }
    }
    // Of a flag that is on both sides of the command, clap would keep only the later values.
    out.arguments.splice(1..1, defines);
    let is_command = |word: &OsStr| word == "help" || root.find_subcommand(word).is_some();
    // Any other word is left to be refused as a misspelt command.
    if first_word.is_some_and(|word| !is_command(&word) && looks_like_file(&word)) {
        out.arguments.insert(1, "run".into());
    }
    Ok(out)
}

fn looks_like_file(word: &OsStr) -> bool {
    word == "-" || word.to_string_lossy().contains(['.', '/', '\\', '@']) || Path::new(word).exists()
}

/// `-h` or `-j4`, but not `-hexa` or `-json`.
fn is_short_flag(text: &str, known: impl Iterator<Item = char>) -> bool {
    let mut rests = known.chain(['h', 'V']).filter_map(|letter| text[1..].strip_prefix(letter));
    rests.any(|rest| !rest.starts_with(char::is_alphabetic))
}

impl Translation {
    /// litflow's name for the value of `-model`.
    fn model(&mut self, given: OsString) -> Result<OsString, String> {
        let path = Path::new(&given);
        // herd7 lets `.cat` be left out.
        let is_file = path.extension().is_some() || given == "aarch64" || given == "x86tso";
        if !is_file {
            return Ok(given);
        }
        let file = path.with_extension(path.extension().unwrap_or("cat".as_ref()));
        let Some((_, model)) = MODELS.iter().find(|(name, _)| file.file_name().is_some_and(|it| it == *name)) else {
            let known = MODELS.map(|(name, _)| name).join(", ");
            return Err(format!("litflow does not read `{}`; it has models built in for {known}", path.display()));
        };
        if path.components().count() > 1 || path.exists() {
            self.warning = Some(format!("`{}` is not read: litflow uses its own model `{model}`", path.display()));
        }
        Ok(model.into())
    }
}
