//! `=>` binds tightest in herd7 and loosest in mathematics. This finds the conditions in which that matters.

use crate::diagnostic::{Diagnostic, ProblemCode, Span, spliced};
use crate::prose::abridged;

#[derive(Clone, Copy, PartialEq)]
pub enum Connective {
    And,
    Or,
    Implies,
}

/// A connective between two operands.
#[derive(Clone, Copy)]
pub struct Joint {
    pub connective: Connective,
    pub span: Span,
    /// From the end of the operand before it to the start of the next.
    pub gap: Span,
}

/// `joints` are those of `whole` that no parentheses enclose. The complaint offers both readings.
pub fn ambiguity(text: &str, whole: Span, joints: &[Joint]) -> Option<Diagnostic> {
    use Connective::*;
    let arrow = joints.windows(2).find_map(|pair| match (pair[0].connective, pair[1].connective) {
        (And | Or, Implies) => Some(pair[1].span),
        (Implies, And) => Some(pair[0].span),
        _ => None,
    })?;
    let message = "`=>` binds tighter than `/\\` and `\\/` in herd7, and looser in mathematics";
    let mut complaint =
        Diagnostic::new(ProblemCode::LikelySlip, arrow, message).with_hint("say which you mean with parentheses");
    for (is_arrow_loosest, whose) in [(true, "mathematics"), (false, "herd7")] {
        let reading = grouped(text, whole, joints, |joint| (joint.connective == Implies) == is_arrow_loosest);
        complaint = complaint.with_fix(format!("As in {whose}: `{}`", abridged(&reading, 60)), whole, reading);
    }
    Some(complaint)
}

/// With parentheses round each run of operands that stands between loose joints.
fn grouped(text: &str, whole: Span, joints: &[Joint], is_loose: impl Fn(&Joint) -> bool) -> String {
    let mut parentheses = Vec::new();
    let (mut start, mut is_compound) = (whole.start, false);
    let gaps = joints.iter().map(|joint| (joint.gap, is_loose(joint)));
    for (gap, ends_run) in gaps.chain([(Span::at(whole.end), true)]) {
        if ends_run && is_compound {
            parentheses.extend([(Span::at(start), "("), (Span::at(gap.start), ")")]);
        }
        if ends_run {
            start = gap.end;
        }
        is_compound = !ends_run;
    }
    spliced(text, whole, parentheses)
}
