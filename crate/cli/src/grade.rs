//! `grade`: the answers are judged on all cores, and their table comes last.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;

use litflow_core::lesson::class::{Submission, Work, submissions};
use litflow_core::link::Shared;
use litflow_core::report::{Grader, grade_table};

use crate::arguments::Arguments;
use crate::batch::{self, Named, lock};
use crate::inputs::Input;
use crate::job::Job;
use crate::printer::print_one;
use crate::reply::{Reply, Status};
use crate::walk::Inputs;
use crate::watch::Resources;

/// A form's export holds the links of a whole class.
const LIST_BYTES: usize = 256 << 20;

impl Named for &Submission {
    fn name(&self) -> String {
        self.name.clone()
    }
}

pub fn grade(arguments: &Arguments, lesson: &Path, answers: &[PathBuf]) -> Status {
    let grader = match read_lesson(arguments, lesson) {
        Ok(grader) => grader,
        Err(refusal) => return print_one(refusal),
    };
    let handed_in = read_answers(answers);
    let graded = Mutex::new(BTreeMap::new());
    let status = batch::answer_all(&|| handed_in.iter(), arguments, &|index, submission, watch| {
        let row = grader.grade(submission, watch);
        lock(&graded).insert(index, row);
        Reply::text(Status::Success, String::new(), String::new())
    });
    let rows: Vec<_> = std::mem::take(&mut *lock(&graded)).into_values().collect();
    let table = if arguments.json {
        rows.iter().map(|row| serde_json::to_string(row).expect("reports are plain data") + "\n").collect()
    } else {
        grade_table(&rows)
    };
    print_one(Reply { status, stdout: table.into_bytes(), stderr: String::new() })
}

fn read_lesson(arguments: &Arguments, path: &Path) -> Result<Grader, Reply> {
    let input = Input::link(path).unwrap_or_else(|| Input::at(path));
    let job = Job::new(arguments, &input);
    let shared = input.read().map_err(|cause| job.unreadable(&cause))?;
    let resources = Resources { timeout: arguments.timeout, spare_cores: AtomicUsize::new(0), shows_progress: false };
    // As in the page, a link's model is that of a try, and not the lesson's.
    let options = job.options(&Shared { model: None, ..shared.clone() });
    let text = shared.lesson_file();
    Grader::new(text, &options, &mut resources.watch()).map_err(|bad| job.bad_input(text, &bad))
}

fn read_answers(answers: &[PathBuf]) -> Vec<Submission> {
    let mut all = Vec::new();
    let mut links = 0;
    for input in Inputs::of_every_kind(answers) {
        if let Input::Link(link) = input {
            links += 1;
            all.push(Submission { name: format!("link {links}"), work: Work::Link(link) });
            continue;
        }
        match input.text(LIST_BYTES) {
            Ok(text) => all.extend(submissions(&input.name(), &text)),
            Err(cause) => {
                all.push(Submission { name: input.name(), work: Work::Missing(format!("No answer: {cause}.")) })
            }
        }
    }
    all
}
