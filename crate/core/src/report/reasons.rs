//! Arguments by cases: finding one, telling it, and replaying one that was saved.

use kernel::Aim;
use kernel::refutation::{Premises, Refuted, refute};
use program::diagnostic::{Diagnostic, Span};
use program::limits::{self, Limit, Meter, Watcher};
use search::count_cases;

use crate::explain::{Reason, ToldCase};

use super::evidence::{Evidence, Examined};
use super::load::{Loaded, load};
use super::saved::{VERSION, restore, save};
use super::types::{BadInput, Case, Checking, FailureGroup, Options, Refutation, Verdict, WhyNot};

/// Whether the saved argument shows that the goal is unreachable. It is judged by the program's code alone.
pub fn check_refutation(
    text: &str,
    options: &Options,
    saved: &Refutation,
    watcher: &mut dyn Watcher,
) -> Result<Checking, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    if saved.version != VERSION {
        let message = format!("the refutation has version {}, and this litflow reads version {VERSION}", saved.version);
        return Err(loaded.bad_input(vec![Diagnostic::new(Span::default(), message)]));
    }
    let (goal, title, goal_text) = (loaded.goal(options)?, loaded.program.model.title(), loaded.goal_text(options));
    let premises = Premises::new(&loaded.program, Aim::State(goal));
    let judged = restore(&loaded.program, saved)
        .map(|it| meter.within(4 * limits::REFUTING_STEPS, |meter| refute(&premises, it, meter)));
    let (valid, verdict) = match judged {
        Ok(Ok(Some(_))) => (
            Some(true),
            format!("Valid: the refutation shows that under {title} the program cannot reach {goal_text}."),
        ),
        Ok(Ok(None)) => {
            (Some(false), format!("Invalid: the refutation leaves a case open, so it does not rule out {goal_text}."))
        }
        Err(misfit) => (Some(false), format!("Invalid: the refutation does not fit: {misfit}.")),
        Ok(Err(_)) => {
            (None, "Undecided: the refutation takes more time or work to replay than the limit allows.".into())
        }
    };
    loaded.rule_out_division_by_zero(meter)?;
    let (name, model, limit) =
        (loaded.program.name.clone(), loaded.program.model, valid.is_none().then_some(Limit::Time));
    let (problems, steps, holes, warnings) = (Vec::new(), Vec::new(), Vec::new(), loaded.warnings());
    Ok(Checking {
        name,
        model,
        valid,
        failed_at: None,
        verdict,
        problems,
        steps,
        assertions: 0,
        holes,
        state: None,
        limit,
        warnings,
    })
}

impl Loaded<'_> {
    /// What a verdict adds if the kernel does not stand behind it.
    pub(super) fn unchecked(&self, verdict: Verdict) -> &'static str {
        match verdict {
            Verdict::Broken => "This was searched and not checked: the run needs a store that comes after the fault.",
            _ if self.is_quick => "This was searched and not yet checked.",
            _ => "This was searched and not checked: an argument by cases would be too long.",
        }
    }

    pub(super) fn reason(&self, refuted: &Refuted) -> Reason {
        Reason::new(&self.narrator(), &refuted.premises(), refuted.argument())
    }

    /// `None` unless the aim is ruled out.
    pub(super) fn why_ruled_out(&self, examined: &Examined) -> Option<WhyNot> {
        let is_ruled_out = matches!(examined.evidence(), Evidence::Refuted(_) | Evidence::Searched);
        is_ruled_out.then(|| self.why_not(examined.refuted()))
    }

    pub(super) fn why_not(&self, refuted: Option<&Refuted>) -> WhyNot {
        let Some(refuted) = refuted else {
            return WhyNot {
                summary: self.unchecked(Verdict::Right).into(),
                checked: false,
                cases: 0,
                groups: Vec::new(),
                tree: Vec::new(),
                refutation: None,
            };
        };
        let Reason { summary, cases } = self.reason(refuted);
        let (mut groups, mut tree) = (Vec::new(), Vec::new());
        // What the cases above the one in hand have said, each with its number.
        let mut above: Vec<(String, Vec<String>)> = Vec::new();
        for ToldCase { number, supposition, steps, conflict, graph } in cases {
            above.retain(|(outer, _)| outer.is_empty() || number.starts_with(&format!("{outer}.")));
            let supposed = supposition.iter().map(|it| format!("Case {number}. {it}"));
            above.push((number.clone(), supposed.chain(steps.iter().cloned()).collect()));
            let way = graph.map(|_| groups.len() as u32);
            let sentences = || above.iter().flat_map(|it| &it.1).chain(&conflict).cloned().collect();
            groups.extend(way.map(|_| FailureGroup { ways: 1, sentences: sentences() }));
            tree.push(Case { number, supposition, steps, conflict, way });
        }
        let refutation = matches!(refuted.aim(), Aim::State(_)).then(|| save(&self.program, refuted.argument()));
        WhyNot { summary, checked: true, cases: count_cases(refuted.argument()) as u32, groups, tree, refutation }
    }
}
