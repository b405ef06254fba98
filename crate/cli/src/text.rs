//! Reports as text for a terminal.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use litflow_core::report::types::{
    Case, Checking, ComparedModel, ComparedState, Comparison, ExecutedCall, ExecutedStep, ExecutedThread,
    Justification, LanguageVerdict, Problem, Proving, Reachability, Showing, ThreadChecking, Verifying, WeakStates,
    WhyNot,
};
use program::language::Model;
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
        let mut shown = String::new();
        for Problem { place, message, hint, fixes, .. } in problems {
            // A problem with a flag, or with the file as a whole, has no place to underline.
            if place.span.end == 0 && !text.trim().is_empty() {
                shown += &format!("{word}: {}: {}\n", self.name, message.as_str());
                if let Some(hint) = hint {
                    shown += &format!("  = help: {}\n", hint.as_str());
                }
                continue;
            }
            let start = boundary_at_or_before(&text, place.span.start);
            let end = boundary_at_or_before(&text, place.span.end).max(start);
            let snippet = Snippet::source(&text).path(self.name).annotation(AnnotationKind::Primary.span(start..end));
            let mut report = level.clone().primary_title(message.as_str()).element(snippet);
            if let Some(advice) = hint.as_deref().or(fixes.first().map(|fix| fix.title.as_str())) {
                report = report.element(Level::HELP.message(advice));
            }
            shown += &Renderer::plain().render(&[report]);
            shown += "\n\n";
        }
        shown
    }

    pub fn checking(&self, checking: &Checking) -> String {
        let mut text = format!("{}: {}\n{}", self.name, checking.verdict.as_str(), justifications(&checking.steps));
        text += &proved_states(checking);
        if !checking.absent_threads.is_empty() {
            text += "`litflow check --thread N` checks one thread without its partners.\n";
        }
        text + "\n" + &self.problems(&checking.problems)
    }

    pub fn thread_checking(&self, checking: &ThreadChecking) -> String {
        let ThreadChecking { verdict, steps, problems, .. } = checking;
        format!("{}: {}\n{}\n{}", self.name, verdict.as_str(), justifications(steps), self.problems(problems))
    }
}

fn justifications(steps: &[Justification]) -> String {
    let mut rows = Vec::new();
    for step in steps {
        let place = format!("  thread {}, line {}", step.thread, step.line);
        rows.push(vec![place, step.rule.clone(), step.statement.clone()]);
    }
    table(&rows)
}

fn proved_states(Checking { states, incomplete, .. }: &Checking) -> String {
    const MOST_LISTED: usize = 32;
    if states.is_empty() {
        return String::new();
    }
    let mut text = format!("These outlines prove{}:\n", if incomplete.is_some() { " at least" } else { "" });
    for state in states.iter().take(MOST_LISTED) {
        text += &format!("  {}\n", state.line);
    }
    if states.len() > MOST_LISTED {
        text += &format!("  and {} more\n", states.len() - MOST_LISTED);
    }
    text
}

fn boundary_at_or_before(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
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
    if let Some(why_not) = &proving.why_not {
        text += &argument(why_not);
    }
    text
}

fn argument(why_not: &WhyNot) -> String {
    let mut text = format!("{}\n", why_not.summary.as_str());
    for Case { number, supposition, steps, conflict, .. } in &why_not.tree {
        if supposition.is_none() && steps.is_empty() && conflict.is_empty() {
            continue;
        }
        let depth = if number.is_empty() { 0 } else { number.split('.').count() };
        let indent = "  ".repeat(depth);
        text += "\n";
        if let Some(supposition) = supposition.as_deref() {
            text += &format!("{}Case {number}. {supposition}\n", "  ".repeat(depth - 1));
        }
        for step in steps {
            text += &format!("{indent}{}\n", step.as_str());
        }
        let mark = if conflict.len() > 1 { "- " } else { "" };
        for sentence in conflict {
            text += &format!("{indent}{mark}{}\n", sentence.as_str());
        }
    }
    text
}

pub fn verifying(verifying: &Verifying) -> String {
    let mut text = format!("{}: {}\n", verifying.name, verifying.verdict.as_str());
    for reason in verifying.why_not.iter().chain(&verifying.why_no_failure) {
        if reason.checked && verifying.execution.is_none() {
            text += &format!("{}\n", reason.summary.as_str());
        }
    }
    if let Some(weak) = &verifying.weak_states {
        text += &weak_states(weak);
    }
    if let Some(execution) = &verifying.execution {
        for thread in &execution.threads {
            text += &executed_thread(thread);
        }
        text += "\n";
    }
    if let Some(verdict) = &verifying.by_language {
        text += &by_language(verdict);
    }
    text
}

fn by_language(verdict: &LanguageVerdict) -> String {
    let mut text = String::new();
    if let Some(machines) = &verdict.on_machines {
        text += &format!("{}\n", machines.as_str());
    }
    let showing = verdict.machines.iter().filter(|trial| trial.showing == Showing::Shows);
    if let Some(trial) = showing.max_by_key(|trial| trial.model == Model::Armv8) {
        text += &format!("`litflow verify --model {}` shows how.\n", trial.model);
    }
    if !verdict.handovers.is_empty() {
        text += "Plain memory changes hands in these ways:\n";
    }
    for handover in &verdict.handovers {
        text += &format!("  {}\n", handover.sentence.as_str());
    }
    // The verdict has the first.
    for count in verdict.counts.iter().skip(1) {
        text += &format!("{}\n", count.advice.as_str());
    }
    text
}

fn weak_states(WeakStates { states, count, .. }: &WeakStates) -> String {
    if *count == 0 {
        return String::new();
    }
    let mut text = String::from("No interleaving ends with:\n");
    for state in states {
        text += &format!("  {state}\n");
    }
    if *count as usize > states.len() {
        text += &format!("  and {} more\n", *count as usize - states.len());
    }
    text + "`litflow fix` finds the cheapest change that forbids them.\n"
}

fn executed_thread(thread: &ExecutedThread) -> String {
    let mut rows = Vec::new();
    let mut calls: &[ExecutedCall] = &[];
    for step in &thread.steps {
        let mark = match step {
            ExecutedStep { at_fault: true, .. } => "  ! ",
            ExecutedStep { repeats: true, .. } => "  * ",
            _ => "    ",
        };
        // A call stands above its first step, and what happens within it is indented.
        let entered = calls.iter().zip(&step.calls).take_while(|(open, call)| open == call).count();
        for (depth, ExecutedCall { line, call }) in step.calls.iter().enumerate().skip(entered) {
            rows.push(vec![format!("    line {line}"), format!("{}{call}:", "  ".repeat(depth)), String::new()]);
        }
        calls = &step.calls;
        let order = if step.out_of_order { " (out of order)" } else { "" };
        rows.push(vec![
            format!("{mark}line {}", step.line),
            format!("{}{}", "  ".repeat(calls.len()), step.statement),
            format!("{}{order}", step.effect.as_str()),
        ]);
    }
    let function = thread.function.as_ref().map(|function| format!(" ({function})")).unwrap_or_default();
    let mut text = format!("\n  thread {}{function}\n{}", thread.thread, table(&rows));
    if let Some(ending) = &thread.ending {
        text += &format!("    and {ending}\n");
    }
    text
}

pub fn comparison(comparison: &Comparison) -> String {
    let models = &comparison.models;
    let is_marked = |state: &ComparedState| state.meets_condition && comparison.goal.is_some();
    let mut heading = vec![format!("Test {}", comparison.name)];
    heading.extend(models.iter().map(|column| column.model.to_string()));
    let mut rows = vec![heading];
    for state in &comparison.states {
        rows.push(state_row(state, if is_marked(state) { "* " } else { "  " }));
    }
    if let Some(goal) = &comparison.goal {
        rows.push(state_row(goal, "Goal "));
    }
    rows.extend(flag_row("Flag data-race", models, |column| column.data_race));
    rows.extend(flag_row("Flag assertion-fails", models, |column| column.assertion_fails));
    rows.extend(flag_row("Flag may-hang", models, |column| column.may_hang));

    let mut text = table(&rows);
    if comparison.states.iter().any(is_marked) {
        text += "* meets the claim's condition\n";
    }
    for column in models {
        if let Some(refusal) = column.refusal.as_deref() {
            text += &format!("- {} cannot run it: {refusal}\n", column.model);
        }
        if let Some(limit) = column.limit {
            text += &format!("? {} is incomplete: {limit}\n", column.model);
        }
    }
    text + "\n"
}

fn state_row(state: &ComparedState, mark: &str) -> Vec<String> {
    let mut row = vec![format!("{mark}{}", state.line)];
    for reachability in &state.cells {
        let cell = match reachability {
            Some(Reachability::Reachable) => "yes",
            Some(Reachability::Unreachable) => "no",
            Some(Reachability::Unknown) => "?",
            None => "-",
        };
        row.push(cell.into());
    }
    row
}

/// `None` unless some model raises the flag.
fn flag_row(name: &str, models: &[ComparedModel], flag: fn(&ComparedModel) -> Option<bool>) -> Option<Vec<String>> {
    if !models.iter().any(|column| flag(column) == Some(true)) {
        return None;
    }
    let mut row = vec![name.to_owned()];
    for column in models {
        let cell = match flag(column) {
            Some(true) => "yes",
            Some(false) => "no",
            None if column.refusal.is_some() || column.limit.is_none() => "-",
            None => "?",
        };
        row.push(cell.into());
    }
    Some(row)
}

pub fn cut_short(name: &str, limit: Limit) -> String {
    let advice = match limit {
        Limit::Time => "; raise --timeout",
        Limit::Loop => "; --unroll sets it",
        Limit::Combinations => "; --reading narrows it",
        _ => "",
    };
    format!("warning: {name}: the answer is incomplete: {limit}{advice}\n")
}

pub fn table(rows: &[Vec<String>]) -> String {
    const GAP: usize = 2;
    let columns = rows.first().map_or(0, Vec::len);
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns).map(width).collect();
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(&widths) {
            line += cell;
            line += &" ".repeat(width + GAP - cell.chars().count());
        }
        text += line.trim_end();
        text += "\n";
    }
    text
}
