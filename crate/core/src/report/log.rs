//! A run as herd7's log.

use std::fmt::Write;

use program::limits::Limit;
use program::syntax::ast::Quantifier;
use program::{Observed, Program};
use rustc_hash::FxHashMap;

use super::types::Run;

impl Run {
    /// herd7's log for this test, with the blank line that ends it. If a limit other than the loop bound cut the search
    /// short, it says so in place of the verdict and the observation.
    pub fn log(&self) -> String {
        let Run { name, positive, negative, observation, .. } = self;
        let kind = match self.quantifier {
            Some(Quantifier::Exists) => "Allowed",
            Some(Quantifier::NotExists) => "Forbidden",
            Some(Quantifier::Forall) | None => "Required",
        };
        let lines: usize = self.states.iter().map(|state| state.line.len() + 1).sum();
        let mut log = String::with_capacity(512 + lines + 3 * name.len() + self.claim.as_ref().map_or(0, String::len));
        let _ = writeln!(log, "Test {name} {kind}");
        let cut_short = self.limit.filter(|&limit| limit != Limit::Loop);
        let _ = writeln!(
            log,
            "{} {}",
            if cut_short.is_some() { "Partial list of states" } else { "States" },
            positive + negative
        );
        for state in &self.states {
            log.push_str(&state.line);
            log.push('\n');
        }
        let mut flags = String::new();
        if self.data_race == Some(true) {
            flags.push_str("Flag data-race\n");
        }
        if self.assertion_fails == Some(true) {
            flags.push_str("Flag assertion-fails\n");
        }
        if self.may_hang == Some(true) {
            flags.push_str("Flag may-hang\n");
        }
        if let Some(limit) = cut_short {
            // At `Fatal`, herd7's tools drop this test. Without it they would give it the next test's states.
            return log + &format!("{flags}Incomplete: {limit}\nFatal: {name} has no verdict\n\n");
        }
        let prefix = if self.limit.is_some() { "Loop " } else { "" };
        let verdict = if self.claim_holds == Some(true) { "Ok" } else { "No" };
        // For `~exists`, herd7 counts as positive what agrees with the claim.
        let (agreeing, opposing) =
            if self.quantifier == Some(Quantifier::NotExists) { (negative, positive) } else { (positive, negative) };
        let claim = self.claim.as_deref().unwrap_or("forall (true)");
        let _ = write!(
            log,
            "{prefix}{verdict}\nWitnesses\nPositive: {agreeing} Negative: {opposing}\n{flags}Condition {claim}\n\
             Observation {name} {observation} {positive} {negative}\n"
        );
        log.extend(self.hash.iter().map(|hash| format!("Hash={hash}\n")));
        log + "\n"
    }

    /// As in herd7, a negative number shows the bits of its type.
    pub(super) fn respell_in_hexadecimal(&mut self, program: &Program) {
        let observed = &program.observed;
        let respelled = |number: &str, name: Option<&Observed>| {
            let bits = name.map_or(64, |name| 8 * name.width.bytes());
            let hexadecimal = |n: i128| format!("{:#x}", if n < 0 { n & ((1 << bits) - 1) } else { n });
            number.parse().map_or_else(|_| number.to_owned(), hexadecimal)
        };
        for row in &mut self.states {
            row.values = row.values.iter().zip(observed).map(|(value, name)| respelled(value, Some(name))).collect();
            row.line = program.state_line(row.values.len(), &|line, index| line.push_str(&row.values[index]));
        }
        let Some(claim) = &mut self.claim else { return };
        let by_name: FxHashMap<&str, &Observed> = observed.iter().map(|it| (it.name.as_str(), it)).collect();
        let word = |word: &str| {
            let bare = word.trim_end_matches([')', ' ']);
            let Some((name, number)) = bare.rsplit_once('=') else { return word.to_owned() };
            let named = by_name.get(name.rsplit('(').next().unwrap_or(name).trim_matches(['~', '!'])).copied();
            format!("{name}={}{}", respelled(number, named), &word[bare.len()..])
        };
        *claim = claim.split_inclusive(' ').map(word).collect();
    }
}
