//! A run as herd7's log.

use std::fmt::Write;

use crate::limits::Limit;
use crate::syntax::ast::Quantifier;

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
        let mut log = format!("Test {name} {kind}\n");
        let cut_short = self.limit.filter(|&limit| limit != Limit::Loop);
        let _ = writeln!(
            log,
            "{} {}",
            if cut_short.is_some() { "Partial list of states" } else { "States" },
            positive + negative
        );
        self.states.iter().for_each(|state| log.extend([state.line.as_str(), "\n"]));
        let raised = [(self.assertion_fails, "Flag assertion-fails\n"), (self.may_hang, "Flag may-hang\n")];
        let flags: String = raised.into_iter().filter(|flag| flag.0 == Some(true)).map(|flag| flag.1).collect();
        if let Some(limit) = cut_short {
            return format!("{log}{flags}Incomplete: {limit}\n\n");
        }
        let prefix = if self.limit.is_some() { "Loop " } else { "" };
        let verdict = if self.claim_holds == Some(true) { "Ok" } else { "No" };
        // For `~exists`, herd7 counts as positive what agrees with the claim.
        let (agreeing, opposing) = if kind == "Forbidden" { (negative, positive) } else { (positive, negative) };
        let claim = self.claim.as_deref().unwrap_or("forall (true)");
        let _ = write!(
            log,
            "{prefix}{verdict}\nWitnesses\nPositive: {agreeing} Negative: {opposing}\n{flags}Condition {claim}\n\
             Observation {name} {observation} {positive} {negative}\n\n"
        );
        log
    }
}
