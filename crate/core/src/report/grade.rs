//! `grade`: a class's answers held against one lesson. `exam`: a lesson that keeps its solution to itself.

use itertools::Itertools;
use program::diagnostic::Diagnostic;
use program::limits::{Limit, Meter, Watcher};
use program::prose::{Sentence, listed};
use program::syntax::ast;
use program::{Program, sentence};
use search::Finding;

use crate::lesson::class::{Submission, Work, submissions};
use crate::lesson::{Credit, Grade, LessonFile, LessonGoal, Question, Tasks, Version, forbidden_change, questions};
use crate::link::{self, Shared};

use super::assess::assess_loaded;
use super::grade_table::grade_table;
use super::load::{Loaded, bad_request, inspect, load};
use super::types::{Assessment, BadInput, GradedAnswer, Grading, HandedIn, Options};

const MOST_LINES_NAMED: usize = 8;

pub fn grade(
    lesson: &str,
    answers: &[HandedIn],
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<Grading, BadInput> {
    let grader = Grader::new(lesson, options, watcher)?;
    let all = answers.iter().flat_map(|answer| submissions(&answer.name, &answer.text));
    let answers: Vec<GradedAnswer> = all.map(|submission| grader.grade(&submission, watcher)).collect();
    Ok(Grading { csv: grade_table(&answers), answers })
}

/// The lesson's file as an exam.
pub fn exam(lesson: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<String, BadInput> {
    let file = lesson_file(lesson)?;
    inspect(&file.program(), options, watcher)?;
    // An exam that cannot be graded must not go out.
    Grader::new(lesson, options, watcher)?;
    Ok(file.as_exam())
}

fn lesson_file(text: &str) -> Result<LessonFile<'_>, BadInput> {
    LessonFile::read(text).map_err(|cause| bad_request(cause.to_string()))
}

/// A lesson that has been read once, for any number of answers.
pub struct Grader {
    goal: LessonGoal,
    text: String,
    file: ast::File,
    program: Program,
    warnings: Vec<Diagnostic>,
    tasks: Tasks,
    questions: Vec<Question>,
    options: Options,
}

/// A row of the table, but for the answer's name.
struct Mark {
    solved: bool,
    score: f64,
    why: Sentence,
}

impl Mark {
    fn zero(why: impl Into<Sentence>) -> Self {
        Self { solved: false, score: 0.0, why: why.into() }
    }
}

impl Grader {
    /// The options hold for the lesson and for each answer, in place of what its link carries.
    pub fn new(lesson: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Self, BadInput> {
        let lesson = lesson_file(lesson)?;
        let text = lesson.program();
        let loaded = load(&text, options)?;
        let meter = &mut Meter::new(watcher);
        let mut asked = Vec::new();
        if lesson.goal == LessonGoal::Unreachable {
            let found = questions(&loaded.program, meter).map_err(|cause| bad_request(cause.to_string()))?;
            asked.extend(found.into_iter().map(|(question, _)| question));
        }
        let mut tasks = Tasks::default();
        if lesson.goal == LessonGoal::Outline {
            if let Ok(Finding::Unreachable) = search::prove(&loaded.program, &loaded.program.goal(), meter) {
                return Err(bad_request("the lesson's goal is unreachable, so no outline can solve it"));
            }
            let found = Tasks::of(&loaded.program, meter);
            tasks = found.map_err(|limit| bad_request(sentence!("{limit} before the lesson itself was checked")))?;
        }
        let warnings = loaded.warnings();
        let Loaded { file, program, .. } = loaded;
        Ok(Self { goal: lesson.goal, text, file, program, warnings, tasks, questions: asked, options: options.clone() })
    }

    pub fn grade(&self, submission: &Submission, watcher: &mut dyn Watcher) -> GradedAnswer {
        let meter = &mut Meter::new(watcher);
        let Mark { solved, score, why } = match &submission.work {
            Work::Missing(cause) => Mark::zero(cause.as_str()),
            Work::Text(text) => self.mark(&Shared { text: text.clone(), ..Shared::default() }, meter),
            Work::Link(link) => match link::decode(link) {
                Ok(shared) => self.mark(&shared, meter),
                Err(error) => Mark::zero(sentence!("{error}.").capitalised()),
            },
        };
        GradedAnswer { answer: submission.name.clone(), solved, score, why }
    }

    fn mark(&self, answer: &Shared, meter: &mut Meter) -> Mark {
        if answer.was_given_away() {
            return Mark::zero("This try began as the lesson's solution, or took litflow's fix.");
        }
        let text = LessonFile::read(&answer.text).map_or_else(|_| answer.text.clone(), |file| file.program());
        let options = Options {
            model: self.options.model.or(answer.model),
            unroll: self.options.unroll.or(answer.unroll),
            ..self.options.clone()
        };
        let attempt = match load(&text, &options) {
            Ok(attempt) => attempt,
            Err(bad) => return Mark::zero(first_error(&bad)),
        };
        let given =
            Version { text: &self.text, file: &self.file, program: &self.program, warnings: self.warnings.clone() };
        let why = match assess_loaded(self.goal, &given, &self.questions, &attempt, meter) {
            Ok(Assessment { grade: Grade::Solved, why, .. }) => return Mark { solved: true, score: 1.0, why },
            Ok(assessment) => assessment.why,
            Err(bad) => first_error(&bad),
        };
        if forbidden_change(self.goal, &self.program, &attempt.program).is_some() {
            return Mark::zero(why);
        }
        match self.credit(&attempt, meter) {
            Ok(credit) => {
                Mark { solved: false, score: share(&credit), why: sentence!("{why}{}", in_words(&credit, &attempt)) }
            }
            Err(limit) => Mark::zero(sentence!("It is undecided, as {limit}.")),
        }
    }

    fn credit(&self, attempt: &Loaded, meter: &mut Meter) -> Result<Credit, Limit> {
        match self.goal {
            LessonGoal::Outline => self.tasks.credit(&attempt.program, meter),
            LessonGoal::Unreachable => Credit::of_replies(&self.program, &self.questions, attempt.source.text, meter),
            LessonGoal::Weak | LessonGoal::Right => Ok(Credit::default()),
        }
    }
}

/// Of an answer that is not solved. Whatever else keeps it from that counts as one more fault, and it is rounded down.
fn share(&Credit { earned, out_of, .. }: &Credit) -> f64 {
    let thousandths = 1_000 * earned / out_of.max(earned + 1);
    thousandths as f64 / 1_000.0
}

fn in_words(credit: &Credit, attempt: &Loaded) -> Sentence {
    let mut words = Sentence::default();
    if credit.earned > 0 {
        words.push(sentence!(" {} of {} done.", credit.earned, credit.out_of));
    }
    let mut lines: Vec<String> =
        credit.wrong.iter().map(|&span| attempt.source.line(span).to_string()).dedup().collect();
    if lines.len() > MOST_LINES_NAMED {
        lines.truncate(MOST_LINES_NAMED);
        lines.push("more".into());
    }
    match &lines[..] {
        [] => {}
        [only] => words.push(sentence!(" Line {only} is wrong.")),
        _ => words.push(sentence!(" Lines {} are wrong.", listed(&lines))),
    }
    words
}

fn first_error(BadInput { problems }: &BadInput) -> Sentence {
    match problems.first() {
        Some(problem) => sentence!("Line {} has an error: {}.", problem.place.line, problem.message),
        None => "It has an error.".into(),
    }
}
