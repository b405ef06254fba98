//! `compose` as text for a terminal.

use litflow_core::report::types::{Combination, Composing, ReadingPick};

use crate::text;

/// More than so many readings of one thread are not listed.
const MOST_LISTED: usize = 64;

/// `THREAD:N`, where readings count from 1.
pub fn reading_pick(text: &str) -> Result<ReadingPick, &'static str> {
    let numbers = text.split_once(':').and_then(|(thread, nth)| Some((thread.parse().ok()?, nth.parse::<u32>().ok()?)));
    match numbers {
        Some((thread, nth @ 1..)) => Ok(ReadingPick { thread, reading: nth - 1 }),
        _ => Err("give a thread's number and that of its reading, counted from 1, as in 2:1"),
    }
}

pub fn composing(composing: &Composing) -> String {
    let mut text = format!("{}: {}\n", composing.name, composing.summary.as_str());
    if composing.combinations.is_empty() {
        text += &readings(composing);
    } else {
        text += &combinations(composing);
    }
    text + "\n"
}

/// A column for each thread that loads.
fn combinations(composing: &Composing) -> String {
    let loaders = composing.threads.iter().enumerate();
    let loaders = Vec::from_iter(loaders.filter(|(_, thread)| thread.readings.iter().any(|it| !it.loads.is_empty())));
    let mut heading = vec![String::new()];
    heading.extend(loaders.iter().map(|(_, thread)| format!("{} reads", thread.name)));
    heading.push("Reaches".into());
    let mut rows = vec![heading];
    for combination in &composing.combinations {
        let mut row = vec![String::from(if combination.meets_goal { "*" } else { "" })];
        for &(index, thread) in &loaders {
            row.push(thread.readings[combination.readings[index] as usize].text.clone());
        }
        row.push(result(combination));
        rows.push(row);
    }
    let mut text = text::table(&rows);
    if composing.combinations.iter().any(|combination| combination.meets_goal) {
        text += "* would meet the goal\n";
    }
    text
}

fn result(combination: &Combination) -> String {
    let Some(why_not) = &combination.why_not else {
        return Vec::from_iter(combination.states.iter().map(|state| state.line.as_str())).join(" | ");
    };
    let mut text = format!("nothing: {}", why_not.heading);
    if !why_not.detail.is_empty() {
        text += &format!(", {}", why_not.detail);
    }
    if !why_not.checked {
        text += " (searched and not checked)";
    }
    text
}

/// What there is to pick from.
fn readings(composing: &Composing) -> String {
    let mut rows = Vec::new();
    for thread in composing.threads.iter().filter(|thread| thread.readings.len() > 1) {
        for (index, reading) in thread.readings.iter().enumerate().take(MOST_LISTED) {
            rows.push(vec![format!("  --reading {}:{}", thread.thread, index + 1), reading.text.clone()]);
        }
        if thread.readings.len() > MOST_LISTED {
            rows.push(vec![
                format!("  up to {}:{}", thread.thread, thread.readings.len()),
                "--json lists them all".into(),
            ]);
        }
    }
    text::table(&rows)
}
