//! Makes a failing program smaller.

use crate::generator::{Node, Sample};

/// A hole of these kinds may be emptied, or filled by a part of what fills it that has the same kind or the second one.
const REDUCIBLE: [[&str; 2]; 4] =
    [["statement", "simple"], ["value", "operand"], ["effect", "step"], ["constant", "number"]];
const MOST_ROUNDS: usize = 200;

/// `first_failing` is given the smallest candidates first.
pub fn reduced(mut sample: Sample, mut first_failing: impl FnMut(&[Sample]) -> Option<usize>) -> Sample {
    for _ in 0..MOST_ROUNDS {
        let mut candidates: Vec<_> = variants(&sample.root).into_iter().map(|root| Sample { root, ..sample }).collect();
        candidates.sort_by_cached_key(|candidate| candidate.root.all().len());
        match first_failing(&candidates) {
            Some(index) => sample = candidates.swap_remove(index),
            None => break,
        }
    }
    sample
}

/// The trees that differ from this one in one hole.
fn variants(node: &Node) -> Vec<Node> {
    let mut found = Vec::new();
    let holes = node.rule.map_or(&[][..], |rule| &rule.holes);
    for (index, (hole, child)) in holes.iter().zip(&node.children).enumerate() {
        let mut fillings = variants(child);
        if let Some(kinds) = REDUCIBLE.iter().find(|kinds| kinds[0] == hole)
            && child.rule.is_some()
        {
            fillings.push(Node { rule: None, number: child.number, children: Vec::new() });
            let fits = |part: &&Node| part.rule.is_some_and(|rule| kinds.contains(&rule.kind.as_str()));
            fillings.extend(child.all().into_iter().skip(1).filter(fits).cloned());
        }
        for filling in fillings {
            let mut variant = node.clone();
            variant.children[index] = filling;
            found.push(variant);
        }
    }
    found
}
