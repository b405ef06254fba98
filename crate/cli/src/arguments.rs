//! The commands and their flags. They are a public interface: add to them, but never rename or remove one.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use litflow_core::report::types::{AnyModel, Engine, Format, ReadingPick, Subject};

use crate::compose::reading_pick;

const EPILOGUE: &str = "\
FILE is a .litflow, .litmus, .c, .cc or .cpp file, a folder, a herd7 @index file, a permalink, or - for standard input. \
`litflow FILE` is `litflow run FILE`, and herd7's -model, -c11, -unroll, -timeout and -hexa work too.

Exit codes: 0 success; 1 unreachable, not verified, no fix, an invalid outline, or a forbidden state in a log; \
2 bad input or an unsupported construct; \
3 a limit cut the search short. With several files the highest wins.";

const ENGINES: &[(&str, Engine)] = &[("calculus", Engine::Calculus), ("operational", Engine::Operational)];
const FORMATS: &[(&str, Format)] = &[("svg", Format::Svg), ("tikz", Format::Tikz), ("dot", Format::Dot)];
const SUBJECTS: &[(&str, Subject)] = &[
    ("proof", Subject::Proof),
    ("outline", Subject::Outline),
    ("assertion", Subject::Assertion),
    ("composition", Subject::Composition),
    ("configuration", Subject::Configuration),
    ("execution", Subject::Execution),
    ("case", Subject::Case),
    ("table", Subject::Table),
];
const VIEWS: [&str; 9] =
    ["execution", "outline", "composition", "table", "outcomes", "stepper", "compare", "why", "code"];

#[derive(Parser)]
#[command(name = "litflow", version, about, after_help = EPILOGUE)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// The memory model, in place of the file's own
    #[arg(long, global = true, ignore_case = true, value_parser = one_of(&Vec::from_iter(AnyModel::all().map(|model| (model.name(), model)))))]
    pub model: Option<AnyModel>,
    /// Passes of a loop in a .litflow file, or backward jumps in a .litmus file [default: it rises by itself]
    #[arg(long, global = true, value_name = "N")]
    pub unroll: Option<u32>,
    /// Define a macro for C and C++
    #[arg(short = 'D', long = "define", global = true, value_name = "NAME[=VALUE]")]
    pub defines: Vec<String>,
    /// Give up on a file after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// How many cores to use, for several files or for one long search [default: all]
    #[arg(short, long, global = true, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Print one JSON object on one line for each file
    #[arg(long, global = true)]
    pub json: bool,
    /// For C and C++, also print the code that it is compiled to
    #[arg(long, global = true)]
    pub show_code: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// List all final states and judge the claim, as herd7 does
    Run {
        #[command(flatten)]
        files: Files,
        /// Search by the proof calculus, or by the operational rules
        #[arg(long, default_value = "calculus", value_parser = one_of(ENGINES))]
        engine: Engine,
        /// Spell numbers in hexadecimal
        #[arg(long)]
        hexa: bool,
    },
    /// Check that the goal is unreachable and nothing races, fails, hangs or faults, or show the execution that does
    Verify {
        #[command(flatten)]
        files: Files,
    },
    /// Print the file with the cheapest fences that forbid its goal, its hangs, its faults and its failing assertions
    Fix {
        #[command(flatten)]
        files: Files,
        /// First take out every fence and annotation, to show which ones are not needed
        #[arg(long)]
        trim: bool,
        /// Put the fix into the file, and do not print it
        #[arg(long)]
        write: bool,
        /// Forbid this final state, spelled as `run` lists it, whatever the claim says
        #[arg(long, value_name = "STATE")]
        outcome: Option<String>,
        /// List up to so many other fixes of the same price
        #[arg(long, value_name = "N", default_value_t = 0)]
        others: u32,
    },
    /// Print the file with an outline that reaches the goal, or say why there is none
    Prove {
        #[command(flatten)]
        files: Files,
        /// Prove this final state, spelled as `run` lists it, whatever the claim says
        #[arg(long, value_name = "STATE")]
        outcome: Option<String>,
        /// Print the proof as a certificate, for the checker that is extracted from Rocq
        #[arg(long)]
        certificate: bool,
    },
    /// Check the outlines as written, then Parallel, then the postcondition and the goal
    Check {
        #[command(flatten)]
        files: Files,
        /// In place of the outlines, replay this saved argument that the goal is unreachable
        #[arg(long, value_name = "JSON")]
        refutation: Option<PathBuf>,
        /// The final state that the refutation rules out, in place of the claim's goal
        #[arg(long, value_name = "STATE", requires = "refutation")]
        outcome: Option<String>,
        /// Check only this thread's outline, by the local rules alone, and say what it assumes and provides
        #[arg(long, value_name = "N", conflicts_with = "refutation")]
        thread: Option<u32>,
    },
    /// Print the table of which readings of the threads fit together, with their states or why they have none
    Compose {
        #[command(flatten)]
        files: Files,
        /// Keep to this reading of a thread, counted from 1
        #[arg(long = "reading", value_name = "THREAD:N", value_parser = reading_pick)]
        readings: Vec<ReadingPick>,
    },
    /// Draw the proof, or the failed composition
    Render(Rendering),
    /// Print a permalink
    Link(Linking),
    /// Report each state in a log of litmus7 that the model forbids
    Judge {
        /// What litmus7 printed; - is standard input
        log: PathBuf,
        #[command(flatten)]
        files: Files,
    },
    /// Judge a class's answers to a lesson, and print them as CSV: answer, solved, score, why
    Grade {
        /// The lesson's file or link
        lesson: PathBuf,
        /// Files, folders, links, or a form's .csv or .txt export with a link on each line
        #[arg(required = true, value_name = "ANSWER")]
        answers: Vec<PathBuf>,
    },
    /// Show which outcomes each model allows
    Compare {
        #[command(flatten)]
        files: Files,
    },
}

#[derive(Args)]
pub struct Rendering {
    /// The program to draw
    file: PathBuf,
    /// An image, a LaTeX document, or a graph for Graphviz
    #[arg(long, default_value = "svg", value_parser = one_of(FORMATS))]
    pub format: Format,
    /// What to draw [default: proof, or assertion with --thread or --step]
    #[arg(long, value_parser = one_of(SUBJECTS))]
    pub subject: Option<Subject>,
    /// The number of the assertion's thread [default: the first]
    #[arg(long, value_name = "N")]
    pub thread: Option<u32>,
    /// Draw the assertion after this many steps of the thread [default: all]
    #[arg(long, value_name = "N")]
    pub step: Option<u32>,
    /// In an outline, say what each statement adds in place of drawing its assertion
    #[arg(long)]
    pub compact: bool,
    /// Mark these events of the composition as picked, numbered as its SVG's `data-id`s are
    #[arg(long, value_name = "N,…", value_delimiter = ',')]
    pub picked: Option<Vec<u32>>,
    /// Keep the table to this reading of a thread, counted from 1. Any other subject is then that of one combination
    #[arg(long = "reading", value_name = "THREAD:N", value_parser = reading_pick)]
    pub readings: Option<Vec<ReadingPick>>,
    /// Draw the proof of this final state, spelled as `run` lists it
    #[arg(long, value_name = "STATE")]
    pub outcome: Option<String>,
    /// Draw the hang, the fault or the failing assertion that `verify` finds, even where the goal has a proof
    #[arg(long)]
    pub defect: bool,
    /// For an unreachable goal, the case of the argument to draw, counted from 1
    #[arg(long, value_name = "N")]
    pub case: Option<NonZeroU32>,
}

#[derive(Args)]
pub struct Linking {
    #[command(flatten)]
    files: Files,
    /// The playground's address. Without it, only the fragment is printed
    #[arg(long, value_name = "URL")]
    pub base: Option<String>,
    /// For a lesson: leave out its solution, and every button that shows one or fills a hole
    #[arg(long, conflicts_with_all = ["view", "outcome", "case"])]
    pub exam: bool,
    /// The view that the link opens
    #[arg(long, value_parser = VIEWS)]
    pub view: Option<String>,
    /// The final state that the link shows, spelled as `run` lists it
    #[arg(long, value_name = "STATE")]
    pub outcome: Option<String>,
    /// For an unreachable goal, the case of the argument that the link shows, counted from 1
    #[arg(long, value_name = "N")]
    pub case: Option<NonZeroU32>,
}

#[derive(Args)]
pub struct Files {
    /// Files, folders, @index files or permalinks; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Command {
    pub fn files(&self) -> &[PathBuf] {
        match self {
            Command::Render(Rendering { file, .. }) => std::slice::from_ref(file),
            Command::Grade { answers, .. } => answers,
            Command::Run { files, .. }
            | Command::Fix { files, .. }
            | Command::Prove { files, .. }
            | Command::Verify { files }
            | Command::Check { files, .. }
            | Command::Compose { files, .. }
            | Command::Judge { files, .. }
            | Command::Link(Linking { files, .. })
            | Command::Compare { files } => &files.files,
        }
    }
}

fn one_of<T: Copy + Send + Sync + 'static>(choices: &[(&'static str, T)]) -> impl TypedValueParser<Value = T> + use<T> {
    let choices = choices.to_vec();
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).try_map(move |given| {
        let choice = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given));
        choice.map(|&(_, value)| value).ok_or("not a possible value")
    })
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("give a number of seconds above 0, such as 10 or 0.5"),
    }
}
