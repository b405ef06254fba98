//! `check` fills in what an outline leaves out. Its verdict says so, lest litflow's proof pass for the writer's.

use program::prose::Sentence;
use program::sentence;

use crate::lesson::LessonFile;

use super::load::Loaded;
use super::wording;

/// For a valid outline. `whole` is the verdict on one that is written out.
pub fn verdict(loaded: &Loaded, whole: Sentence) -> Sentence {
    let program = &loaded.program;
    let holes = program.assertions().filter(|assertion| assertion.parts.is_none()).count();
    let left_open = match holes {
        0 if program.has_outline() => None,
        0 => Some(sentence!("no outline is written")),
        1 => Some(sentence!("1 hole is left")),
        _ => Some(sentence!("{holes} holes are left")),
    };
    let is_lesson = LessonFile::read(loaded.source.text).is_ok();
    let mut verdict = whole;
    if let Some(left_open) = left_open {
        let heading = Sentence::heading(if is_lesson { "Unfinished: " } else { "Valid so far: " });
        let goal = wording::goal(program, None);
        verdict = sentence!("{heading}{left_open}. If litflow fills in the rest, the outline reaches {goal}.");
    }
    if is_lesson {
        verdict.push(sentence!(" Only `litflow grade` says whether this solves the lesson."));
    }
    verdict
}
