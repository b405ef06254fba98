//! An argument by cases, told.

use kernel::Aim;
use kernel::refutation::Refuted;
use program::prose::Sentence;
use program::sentence;
use search::count_cases;

use crate::explain::{Reason, ToldCase};
use crate::verdict::Verdict;

use super::load::Loaded;
use super::saved::save;
use super::types::{Case, FailureGroup, WhyNot};
use super::wording;

/// For an aim that is ruled out. Without the kernel's word, it says only that.
pub fn why_not(loaded: &Loaded, refuted: Option<&Refuted>) -> WhyNot {
    let Some(refuted) = refuted else {
        return WhyNot {
            summary: wording::unchecked(Verdict::Right, loaded.effort).into(),
            checked: false,
            cases: 0,
            groups: Vec::new(),
            tree: Vec::new(),
            refutation: None,
        };
    };
    let Reason { summary, cases } = Reason::new(&loaded.narrator(), refuted);
    let mut groups = Vec::new();
    let mut tree = Vec::new();
    // What the case in hand and each case above it have said, from the top down.
    let mut said: Vec<Vec<Sentence>> = Vec::new();
    for ToldCase { number, depth, supposition, steps, conflict, graph } in cases {
        said.truncate(depth);
        let supposed = supposition.iter().map(|supposition| sentence!("Case {number}. {supposition}"));
        said.push(supposed.chain(steps.iter().cloned()).collect());
        let mut way = None;
        if graph.is_some() {
            way = Some(groups.len() as u32);
            groups.push(FailureGroup { ways: 1, sentences: said.iter().flatten().chain(&conflict).cloned().collect() });
        }
        tree.push(Case { number, supposition, steps, conflict, way });
    }
    let refutation = matches!(refuted.aim(), Aim::State(_)).then(|| save(&loaded.program, refuted.argument()));
    WhyNot { summary, checked: true, cases: count_cases(refuted.argument()) as u32, groups, tree, refutation }
}
