//! The sentence that an argument opens with: what in the program does the forbidding.

use crate::calculus::refutation::{Aim, Case, Why};
use crate::explain::sentences::Narrator;
use crate::prose::listed;
use crate::syntax::ast::Quantifier;

use super::causes::{Cause, Kind, span_of};
use super::chain::Chain;

/// Up to this many causes are each given with the accesses that they keep in order.
const MOST_IN_FULL: usize = 2;
const MOST_NAMED: usize = 8;

/// Each cause that some cycle has, with the statements that it first kept in order.
#[derive(Default)]
pub struct Causes(Vec<(Cause, Option<[String; 2]>)>);

impl Causes {
    pub fn note(&mut self, case: &Case, narrator: &Narrator) {
        for &edge in Chain::of(case).iter().flat_map(Chain::edges) {
            // An edge between two threads always rests on the order of one location.
            let cause = Cause::of(case, edge).unwrap_or(Cause { kind: Kind::Location, span: Default::default() });
            let kept = || [edge.from, edge.to].map(|event| narrator.written(span_of(case, event)));
            self.add(cause, &|| (edge.why == Why::Flow && cause.kind != Kind::Location).then(kept));
            // An acquire that stays after a release needs that release as well.
            if cause.kind == Kind::Acquire && cause.span != span_of(case, edge.from) {
                self.add(Cause { kind: Kind::Release, span: span_of(case, edge.from) }, &|| None);
            }
        }
    }

    fn add(&mut self, cause: Cause, kept: &dyn Fn() -> Option<[String; 2]>) {
        let is_general = matches!(cause.kind, Kind::Location | Kind::Model);
        if self.0.iter().all(|(known, _)| known.kind != cause.kind || (known.span != cause.span && !is_general)) {
            self.0.push((cause, kept()));
        }
    }

    pub fn summary(mut self, aim: Aim, narrator: &Narrator) -> String {
        let program = narrator.program;
        let is_forall = program.claim.as_ref().is_some_and(|claim| claim.quantifier == Quantifier::Forall);
        let subject = match aim {
            Aim::State(goal) if is_forall && goal.expr == program.goal().expr => "Any other outcome",
            Aim::State(_) => "This outcome",
            Aim::Failure => "A failing assertion",
            Aim::Hang => "A hang",
        };
        if self.0.is_empty() {
            let filter = if program.filter.is_some() { " and the filter" } else { "" };
            return format!(
                "{subject} is ruled out by the values{filter} alone: no order of the accesses would help it."
            );
        }
        if self.0.iter().any(|it| it.0.kind != Kind::Location) {
            self.0.retain(|it| it.0.kind != Kind::Location);
        }
        self.0.sort_by_key(|(cause, _)| (cause.kind == Kind::Model, cause.span.start));
        let in_full = |(cause, kept): &(Cause, Option<[String; 2]>)| match kept {
            Some([first, second]) if cause.kind == Kind::Model => {
                format!("{}, as with `{first}` and `{second}`", narrator.cause(*cause))
            }
            Some([first, second]) => format!("{}, which keeps `{first}` before `{second}`", narrator.cause(*cause)),
            None => narrator.cause(*cause),
        };
        match self.0.len() {
            ..=MOST_IN_FULL => format!(
                "{subject} is ruled out by {}.",
                self.0.iter().map(in_full).collect::<Vec<_>>().join(", and by ")
            ),
            _ => format!("{subject} is ruled out by {}.", listed(&self.grouped(narrator))),
        }
    }

    /// Equal statements are named once, with all their lines.
    fn grouped(&self, narrator: &Narrator) -> Vec<String> {
        let mut groups: Vec<(Cause, String, Vec<String>)> = Vec::new();
        for &(cause, _) in &self.0 {
            let (text, line) = (narrator.written(cause.span), narrator.source.line(cause.span).to_string());
            match groups.iter_mut().find(|group| group.0.kind == cause.kind && group.1 == text) {
                Some(group) => group.2.extend((!group.2.contains(&line)).then_some(line)),
                None => groups.push((cause, text, vec![line])),
            }
        }
        let name = |(cause, text, lines): &(Cause, String, Vec<String>)| match lines.len() {
            1 => narrator.cause(*cause),
            _ => {
                let kind = narrator.kind_of_cause(cause.kind);
                let plural = if matches!(cause.kind, Kind::Fence | Kind::Acquire | Kind::Release) { "s" } else { "" };
                format!("{kind}{plural} `{text}` (lines {})", listed(lines))
            }
        };
        let named = if groups.len() > MOST_NAMED + 1 { MOST_NAMED } else { groups.len() };
        let more = (groups.len() > named).then(|| format!("{} more that the cases name", groups.len() - named));
        groups.iter().take(named).map(name).chain(more).collect()
    }
}
