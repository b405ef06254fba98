//! Text that people read.

mod parts;
mod sentence;
#[cfg(test)]
mod tests;

pub use macros::template;
pub use parts::{Part, with_parts};
pub use sentence::{Phrase, Sentence};

/// As `format!`, for a [`Sentence`]. What stands in backquotes is code, and a value that is a sentence keeps its parts.
#[macro_export]
macro_rules! sentence {
    ($($template:tt)*) => {
        $crate::prose::Sentence::filled($crate::prose::template!($($template)*))
    };
}

/// `text`, ending in `…` if it has more than `longest` characters.
pub fn abridged(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

pub fn joined(items: &[impl Phrase], separator: impl Phrase) -> Sentence {
    joined_with_last(items, &separator, &separator)
}

/// `a`, `a and b`, `a, b and c`
pub fn listed(items: &[impl Phrase]) -> Sentence {
    joined_with_last(items, &", ", &" and ")
}

/// `a, b, and c`, for items that may have commas and `and`s of their own.
pub fn listed_clauses(items: &[impl Phrase]) -> Sentence {
    joined_with_last(items, &", ", &", and ")
}

/// `a`, `a or b`, `a, b or c`
pub fn alternatives(items: &[impl Phrase]) -> Sentence {
    joined_with_last(items, &", ", &" or ")
}

fn joined_with_last(items: &[impl Phrase], separator: &dyn Phrase, last_separator: &dyn Phrase) -> Sentence {
    let mut list = Sentence::default();
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            let before = if index + 1 == items.len() { last_separator } else { separator };
            before.add_to(&mut list);
        }
        item.add_to(&mut list);
    }
    list
}
