//! The code that C was compiled to, with each line tied to the C that it comes from.

use program::Node;

use crate::report::load::{Loaded, load};
use crate::report::types::{CompiledLine, Options};

use super::keys::statement_key;

pub fn lines(loaded: &Loaded, code: &str) -> Vec<CompiledLine> {
    let bare = |code: &str| CompiledLine { code: code.into(), line: None, keys: Vec::new() };
    let mut lines: Vec<CompiledLine> = code.lines().map(bare).collect();
    // Read back, the code has the same statements in the same order, but with places of its own.
    let Ok(printed) = load(code, &Options::default()) else { return lines };
    let threads = loaded.program.threads.iter().zip(&printed.program.threads);
    for (thread, twin) in threads.filter(|(thread, twin)| thread.code.len() == twin.code.len()) {
        for (at, (node, &span)) in twin.code.iter().zip(&twin.spans).enumerate() {
            if matches!(node, Node::Do(_) | Node::Branch { .. })
                && let Some(line) = lines.get_mut(printed.source.line(span) - 1)
            {
                line.line.get_or_insert(loaded.source.line(thread.spans[at]) as u32);
                line.keys.push(statement_key(thread, at));
            }
        }
    }
    lines
}
