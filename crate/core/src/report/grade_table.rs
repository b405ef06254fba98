//! The graded answers as CSV, in which a student's words stay words when a spreadsheet opens it.

use super::types::GradedAnswer;

/// With their full-width forms, which spreadsheets in East Asian locales take too.
const FORMULA_SIGNS: &str = "=+-@＝＋－＠";

pub fn grade_table(answers: &[GradedAnswer]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |cells: [&str; 4]| writer.write_record(cells).expect("rows of one length go into memory");
    write(["answer", "solved", "score", "why"]);
    for GradedAnswer { answer, solved, score, why } in answers {
        write([&as_text(answer), &solved.to_string(), &score.to_string(), &as_text(why)]);
    }
    let bytes = writer.into_inner().expect("memory takes every byte");
    String::from_utf8(bytes).expect("the cells are text")
}

/// On one line, with a `'` before what would start a formula. Where lists are written with `;`, a cell starts there too.
fn as_text(words: &str) -> String {
    let mut text = String::new();
    let mut starts_cell = true;
    for c in words.chars().map(|c| if c.is_control() { ' ' } else { c }) {
        if starts_cell && FORMULA_SIGNS.contains(c) {
            text.push('\'');
        }
        starts_cell = c == ';' || starts_cell && (c.is_whitespace() || c == '"');
        text.push(c);
    }
    text
}
