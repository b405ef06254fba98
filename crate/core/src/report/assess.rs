//! `assess`: how far a student's text is from solving a lesson.

use program::limits::{Meter, Watcher};
use program::prose::Sentence;
use program::{Program, sentence};

use crate::lesson::{self, Grade, LessonGoal, NoGrade, Question, Version};

use super::load::{Loaded, load};
use super::questions::shown;
use super::types::{Assessment, BadInput, Exercise, Options};

/// The program and the goal are the exercise's, whatever the student's text says in its comments. Of the options, only
/// the model and the loop bound count. Bad input is always the student's.
pub fn assess(
    exercise: &Exercise,
    text: &str,
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<Assessment, BadInput> {
    let given = match load(&exercise.text, &Options::default()) {
        Ok(given) => given,
        Err(BadInput { problems }) => {
            let mut why = Sentence::from(BAD_LESSON);
            if let Some(problem) = problems.first() {
                why.push(sentence!(" Its line {} is wrong: {}.", problem.place.line, problem.message));
            }
            return Ok(Assessment { grade: Grade::BadLesson, why, model: None, questions: Vec::new() });
        }
    };
    let attempt = load(text, options)?;
    let meter = &mut Meter::new(watcher);
    if exercise.goal != LessonGoal::Unreachable {
        return assess_loaded(exercise.goal, &version(&given), &[], &attempt, meter);
    }
    let (questions, outlines): (Vec<Question>, Vec<_>) = match lesson::questions(&given.program, meter) {
        Ok(asked) => asked.into_iter().unzip(),
        Err(cause) => return Ok(assessment(Grade::Unaskable { cause }, exercise.goal, &given.program, &attempt)),
    };
    let assessment = assess_loaded(exercise.goal, &version(&given), &questions, &attempt, meter)?;
    let shown =
        questions.iter().zip(&outlines).map(|(question, outlines)| shown(&given, question, outlines, &attempt, meter));
    Ok(Assessment { questions: shown.collect(), ..assessment })
}

pub(super) fn assess_loaded(
    goal: LessonGoal,
    given: &Version,
    questions: &[Question],
    attempt: &Loaded,
    meter: &mut Meter,
) -> Result<Assessment, BadInput> {
    let grade = match lesson::assess(goal, given, questions, &version(attempt), meter) {
        Ok(grade) => grade,
        Err(NoGrade::Errors(errors)) => return Err(attempt.bad_input(errors)),
        Err(NoGrade::NoVerdict(cause)) => return Err(attempt.refusal(cause)),
    };
    Ok(assessment(grade, goal, given.program, attempt))
}

fn assessment(grade: Grade, goal: LessonGoal, given: &Program, attempt: &Loaded) -> Assessment {
    let why = in_words(grade, goal, lesson::is_question(&attempt.program));
    Assessment { grade, why, model: Some(given.model), questions: Vec::new() }
}

const BAD_LESSON: &str = "The lesson's own program cannot run.";

fn version<'a>(loaded: &'a Loaded) -> Version<'a> {
    Version { text: loaded.source.text, file: &loaded.file, program: &loaded.program, warnings: loaded.warnings() }
}

fn in_words(grade: Grade, goal: LessonGoal, is_question: bool) -> Sentence {
    let keep = match goal {
        LessonGoal::Outline | LessonGoal::Unreachable => "Keep the program and the claim as they were given.",
        LessonGoal::Weak => "Keep the program as it was given, and change only the claim.",
        LessonGoal::Right => "Keep the program and the claim as they were given, but for fences, `.acq` and `.rel`.",
    };
    match grade {
        Grade::Solved => "The lesson is solved.".into(),
        Grade::BadLesson => BAD_LESSON.into(),
        Grade::OtherModel => "The lesson is about another model.".into(),
        Grade::ChangedThread { thread } => sentence!("Thread {thread} is not the lesson's. {keep}"),
        Grade::ChangedInit => sentence!("The initial state is not the lesson's. {keep}"),
        Grade::ChangedFilter => sentence!("The filter is not the lesson's. {keep}"),
        Grade::ChangedClaim => sentence!("The claim is not the lesson's. {keep}"),
        Grade::InDoubt => "A warning about the text leaves the answer in doubt.".into(),
        Grade::Undecided { limit: Some(limit) } => sentence!("It is undecided, as {limit}."),
        Grade::Undecided { limit: None } => "It is undecided, as the search could not go through every run.".into(),
        Grade::InvalidOutline => "The outline does not check yet.".into(),
        Grade::Holes { count: 1 } => "1 hole to fill.".into(),
        Grade::Holes { count } => sentence!("{count} holes to fill."),
        Grade::MissingAssertions { count: 1 } => "1 assertion to write.".into(),
        Grade::MissingAssertions { count } => sentence!("{count} assertions to write."),
        Grade::NoClaim => "Write a claim.".into(),
        Grade::Unreachable if is_question => "No run ends that way.".into(),
        Grade::Unreachable => "No run breaks that claim.".into(),
        Grade::Sequential if is_question => "An interleaving ends that way too.".into(),
        Grade::Sequential => "Even an interleaving breaks that claim, so weak memory is not to blame.".into(),
        Grade::Broken => "A run still goes wrong.".into(),
        Grade::Unaskable { cause } => sentence!("It cannot be solved: {cause}."),
        Grade::Unexplained { count: 1 } => "1 combination to explain.".into(),
        Grade::Unexplained { count } => sentence!("{count} combinations to explain."),
    }
}
