//! Reports as text for a terminal.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use litflow_core::report::types::{
    Case, Checking, ComparedModel, ComparedState, Comparison, ExecutedStep, Problem, Proving, Reachability, Verifying,
    WeakStates, WhyNot,
};
use program::limits::Limit;

pub struct Source<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl Source<'_> {
    pub fn problems(&self, problems: &[Problem]) -> String {
        self.underlined(Level::ERROR, "error", problems)
    }

    pub fn warnings(&self, warnings: &[Problem]) -> String {
        self.underlined(Level::WARNING, "warning", warnings)
    }

    /// Each problem with its line.
    fn underlined(&self, level: Level, word: &str, problems: &[Problem]) -> String {
        if problems.is_empty() {
            return String::new();
        }
        let text = with_line_feeds(self.text);
        let boundary = |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let render = |Problem { place, message, hint, fixes, .. }: &Problem| {
            // A problem with a flag, or with the file as a whole, has no place to underline.
            if place.span.end == 0 && !text.trim().is_empty() {
                let hint = hint.as_deref().map_or(String::new(), |hint| format!("  = help: {hint}\n"));
                return format!("{word}: {}: {}\n{hint}", self.name, message.as_str());
            }
            let span = boundary(place.span.start)..boundary(place.span.end.max(place.span.start));
            let snippet = Snippet::source(&text).path(self.name).annotation(AnnotationKind::Primary.span(span));
            let advice = hint.as_deref().or(fixes.first().map(|fix| fix.title.as_str()));
            let report = level.clone().primary_title(message.as_str()).element(snippet);
            Renderer::plain().render(&[report.elements(advice.map(|advice| Level::HELP.message(advice)))]) + "\n\n"
        };
        problems.iter().map(render).collect()
    }

    pub fn checking(&self, checking: &Checking) -> String {
        let steps = checking.steps.iter().map(|step| {
            let place = format!("  thread {}, line {}", step.thread, step.line);
            vec![place, step.rule.clone(), step.statement.clone()]
        });
        let (steps, problems) = (table(&steps.collect::<Vec<_>>()), self.problems(&checking.problems));
        format!("{}: {}\n{steps}\n{problems}", self.name, checking.verdict.as_str())
    }
}

/// A carriage return alone ends a line too. Every byte keeps its offset.
fn with_line_feeds(text: &str) -> String {
    text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}

pub fn proving(proving: &Proving) -> String {
    if let Some(proof) = proving.certificate.as_ref().or(proving.outline.as_ref()) {
        return format!("{}\n", proof.trim_end());
    }
    let mut text = format!("{}: {}\n", proving.name, proving.verdict.as_str());
    text.extend(proving.why_not.iter().map(argument));
    text
}

fn argument(why_not: &WhyNot) -> String {
    let mut text = format!("{}\n", why_not.summary.as_str());
    for Case { number, supposition, steps, conflict, .. } in
        why_not.tree.iter().filter(|it| it.supposition.is_some() || !it.steps.is_empty() || !it.conflict.is_empty())
    {
        let depth = if number.is_empty() { 0 } else { number.split('.').count() };
        text += "\n";
        text.extend(supposition.iter().map(|it| format!("{}Case {number}. {}\n", "  ".repeat(depth - 1), it.as_str())));
        text.extend(steps.iter().map(|it| format!("{}{}\n", "  ".repeat(depth), it.as_str())));
        let mark = if conflict.len() > 1 { "- " } else { "" };
        text.extend(conflict.iter().map(|it| format!("{}{mark}{}\n", "  ".repeat(depth), it.as_str())));
    }
    text
}

pub fn verifying(verifying: &Verifying) -> String {
    let mut text = format!("{}: {}\n", verifying.name, verifying.verdict.as_str());
    let reasons = verifying
        .why_not
        .iter()
        .chain(&verifying.why_no_failure)
        .filter(|it| it.checked && verifying.execution.is_none());
    text.extend(reasons.map(|it| format!("{}\n", it.summary.as_str())));
    if let Some(WeakStates { states, count, .. }) = verifying.weak_states.as_ref().filter(|weak| weak.count > 0) {
        text += "No interleaving ends with:\n";
        text.extend(states.iter().map(|state| format!("  {state}\n")));
        if *count as usize > states.len() {
            text += &format!("  and {} more\n", *count as usize - states.len());
        }
        text += "`litflow fix` finds the cheapest change that forbids them.\n";
    }
    for thread in verifying.execution.iter().flat_map(|execution| &execution.threads) {
        let row = |step: &ExecutedStep| {
            let mark = if step.repeats { "  * " } else { "    " };
            let order = if step.out_of_order { " (out of order)" } else { "" };
            vec![
                format!("{mark}line {}", step.line),
                step.statement.clone(),
                format!("{}{order}", step.effect.as_str()),
            ]
        };
        text += &format!("\n  thread {}\n{}", thread.thread, table(&thread.steps.iter().map(row).collect::<Vec<_>>()));
        text.extend(thread.ending.iter().map(|ending| format!("    and {ending}\n")));
    }
    if verifying.execution.is_some() { text + "\n" } else { text }
}

pub fn comparison(comparison: &Comparison) -> String {
    let row = |state: &ComparedState, mark: &str| {
        let cells = state.cells.iter().map(|cell| match cell {
            Some(Reachability::Reachable) => "yes",
            Some(Reachability::Unreachable) => "no",
            Some(Reachability::Unknown) => "?",
            None => "-",
        });
        std::iter::once(format!("{mark}{}", state.line)).chain(cells.map(str::to_owned)).collect()
    };
    let models = comparison.models.iter().map(|column| column.model.to_string());
    let mut rows: Vec<Vec<String>> = vec![std::iter::once(format!("Test {}", comparison.name)).chain(models).collect()];
    let is_marked = |state: &ComparedState| state.meets_condition && comparison.goal.is_some();
    rows.extend(comparison.states.iter().map(|state| row(state, if is_marked(state) { "* " } else { "  " })));
    rows.extend(comparison.goal.iter().map(|goal| row(goal, "Goal ")));
    let mut flag = |name: &str, flag: fn(&ComparedModel) -> Option<bool>| {
        let cells = comparison.models.iter().map(|column| match flag(column) {
            Some(is_raised) => {
                if is_raised {
                    "yes"
                } else {
                    "no"
                }
            }
            None => {
                if column.refusal.is_some() {
                    "-"
                } else {
                    "?"
                }
            }
        });
        if comparison.models.iter().any(|column| flag(column) == Some(true)) {
            rows.push(std::iter::once(name).chain(cells).map(str::to_owned).collect());
        }
    };
    flag("Flag assertion-fails", |column| column.assertion_fails);
    flag("Flag may-hang", |column| column.may_hang);
    let mut text = table(&rows);
    if comparison.states.iter().any(is_marked) {
        text += "* meets the claim's condition\n";
    }
    for column in &comparison.models {
        text.extend(column.refusal.as_deref().map(|refusal| format!("- {} cannot run it: {refusal}\n", column.model)));
        text.extend(column.limit.iter().map(|limit| format!("? {} is incomplete: {limit}\n", column.model)));
    }
    text + "\n"
}

pub fn cut_short(name: &str, limit: Limit) -> String {
    let advice = match limit {
        Limit::Time => "; raise --timeout",
        Limit::Loop => "; --unroll sets it",
        _ => "",
    };
    format!("warning: {name}: the answer is incomplete: {limit}{advice}\n")
}

pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let padded = |(cell, width): (&String, &usize)| cell.clone() + &" ".repeat(width + 2 - cell.chars().count());
        format!("{}\n", row.iter().zip(&widths).map(padded).collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}
