//! A lesson's file: the comment that sets the task, the program, and the solution. docs/teaching.md has the format.

use program::syntax::is_blank;

use super::LessonGoal;

const TITLE: &str = "// Lesson:";
const GOAL: &str = "// Goal:";
const SOLUTION: &str = "// Solution:";
/// After the goal.
const EXAM: &str = "(exam)";

pub struct LessonFile<'t> {
    pub goal: LessonGoal,
    /// Up to the solution, each with its end.
    lines: Vec<&'t str>,
    /// The index of the first line after the opening comment.
    program_start: usize,
    goal_line: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoLesson {
    #[error("this is no lesson: it does not open with a comment `// Lesson: TITLE`")]
    NoTitle,
    #[error("the lesson's opening comment needs a line `// Goal:` with `outline`, `weak`, `right` or `unreachable`")]
    NoGoal,
}

impl<'t> LessonFile<'t> {
    pub fn read(text: &'t str) -> Result<Self, NoLesson> {
        if !text.trim_start_matches(is_blank).starts_with(TITLE) {
            return Err(NoLesson::NoTitle);
        }
        let line_end = if text.contains('\n') { '\n' } else { '\r' };
        let mut lines: Vec<&str> = text.split_inclusive(line_end).collect();
        let title_line = lines.iter().take_while(|line| !line.contains(TITLE)).count();
        let below_title = lines[title_line + 1..].iter().take_while(|line| line.starts_with("//")).count();
        let program_start = title_line + 1 + below_title;
        let goal_line =
            lines[..program_start].iter().position(|line| line.starts_with(GOAL)).ok_or(NoLesson::NoGoal)?;
        let goal_name = lines[goal_line][GOAL.len()..].trim().trim_end_matches(EXAM).trim_end();
        let goal = LessonGoal::ALL.into_iter().find(|goal| goal.name() == goal_name).ok_or(NoLesson::NoGoal)?;
        let program_lines = lines[program_start..].iter().take_while(|line| line.trim_end() != SOLUTION).count();
        lines.truncate(program_start + program_lines);
        Ok(Self { goal, lines, program_start, goal_line })
    }

    /// What the student starts from. Blanks stand for the opening comment, so that an error keeps its place in the file.
    pub fn program(&self) -> String {
        let (comment, program) = self.lines.split_at(self.program_start);
        let blank = |byte: u8| if matches!(byte, b'\n' | b'\r') { char::from(byte) } else { ' ' };
        String::from_iter(comment.concat().bytes().map(blank)) + &program.concat()
    }

    /// The file of an exam: it has no solution, and none of the words for when it is solved, which tell how.
    pub fn as_exam(&self) -> String {
        let mut exam = String::new();
        let mut is_secret = false;
        for (index, line) in self.lines.iter().enumerate() {
            is_secret = match comment_heading(line) {
                Some("solution" | "solutions" | "solved") => true,
                Some("hint" | "goal") => false,
                _ => is_secret && line.trim_start().starts_with("//"),
            };
            if index == self.goal_line {
                exam += &format!("{GOAL} {} {EXAM}\n", self.goal.name());
            } else if !is_secret {
                exam += &format!("{}\n", line.trim_end());
            }
        }
        format!("{}\n", exam.trim_matches(is_blank))
    }
}

/// `hint` for `// Hint: …`. Case and blanks are free, so that a slip in a heading gives no solution away.
fn comment_heading(line: &str) -> Option<&'static str> {
    let comment = line.trim_start().strip_prefix("//")?;
    let heading = comment.split(':').next()?.trim();
    ["solution", "solutions", "solved", "hint", "goal"].into_iter().find(|known| known.eq_ignore_ascii_case(heading))
}
