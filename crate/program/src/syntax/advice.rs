//! What to write in place of a habit from another language.

/// Spellings, parted by spaces, and the advice for a text that starts with one.
const HABITS: [(&str, &str); 14] = [
    ("# % --", COMMENTS),
    ("and AND \\land \\wedge", "write `/\\`"),
    ("or OR \\lor \\vee", "write `\\/`"),
    ("\\neg \\lnot", "write `!`"),
    ("→ ⟶ \\twoheadrightarrow", "a flow is written `->>` or `↠`"),
    ("← :=", "an assignment is written `a := 1`, and a store `store x 1`"),
    ("\\", "LaTeX is not read: write the symbol itself"),
    ("elif elsif elseif", "write `else if`"),
    ("for repeat until", "the loops are `while b { … }`, `do { … } while b` and `{ … }*`"),
    ("int long let var", "names need no declaration: write `a := 0`"),
    ("write st", "write `store x 1`"),
    ("read ld", "write `a := load x`"),
    (
        "LDR STR MOV ldr str mov movl movq lw sw li",
        "instructions go in a `.litmus` test, which starts with a line such as `AArch64 MP`",
    ),
    ("|| ∥ ‖", "it stands between whole threads, as in `thread 1 { … } || thread 2 { … }`"),
];

pub const COMMENTS: &str = "a comment starts with `//`";
pub const JUNCTIONS: &str = "the parts of a condition are joined by `/\\` and `\\/`";

/// The advice for the text that starts at an error.
pub fn for_habit(text: &str) -> Option<&'static str> {
    let is_word = |text: &str| text.starts_with(|c: char| c.is_ascii_alphanumeric());
    let starts = |spelling: &str| text.strip_prefix(spelling).is_some_and(|rest| !is_word(spelling) || !is_word(rest));
    HABITS.iter().find(|habit| habit.0.split(' ').any(starts)).map(|habit| habit.1)
}
