//! The values that a case gives to the names of the goal, and those that a question can lead to.

use kernel::Aim;
use kernel::refutation::{Answer, Question};
use program::language::Value;
use program::prose::{Sentence, listed};
use program::syntax::ast::Quantifier;
use program::{Holder, Node};

use super::causes::node_of;
use super::names::Teller;
use super::parts::Part;

/// A sentence gives no more final values than this.
const MOST_VALUES: usize = 6;

/// An index into the program's observed names, and the final value of that name.
pub type Equation = (usize, Value);

impl Teller<'_> {
    /// For each name of the goal whose final value is known.
    pub fn goal_values(&self) -> Vec<Equation> {
        let Aim::State(goal) = self.case.aim() else { return Vec::new() };
        let values = self.case.observed_values();
        let mut known = Vec::new();
        goal.expr.for_each_register(|&index| {
            if let Some(value) = values[index]
                && !known.contains(&(index, value))
            {
                known.push((index, value));
            }
        });
        known
    }

    /// Those of [`Self::goal_values`] that the case misses its goal by. None of them could be left out.
    pub fn wrong_values(&self) -> Vec<Equation> {
        let Aim::State(goal) = self.case.aim() else { return Vec::new() };
        let mut wrong = self.goal_values();
        // To try each of very many would take long, and only a few are told.
        if wrong.len() > MOST_VALUES * MOST_VALUES {
            return wrong;
        }
        let mut values = self.case.observed_values();
        wrong.retain(|&(index, value)| {
            values[index] = None;
            let is_needed = goal.may_hold(&values);
            if is_needed {
                values[index] = Some(value);
            }
            is_needed
        });
        wrong
    }

    /// Why the case is of no use with its values. It follows `which`.
    pub fn verdict_on_values(&self) -> &'static str {
        let filter = self.narrator.program.filter.as_ref();
        if filter.is_some_and(|filter| !filter.may_hold(&self.case.observed_values())) {
            "the filter drops"
        } else if self.aims_to_break_claim() {
            "meets the claim"
        } else {
            "misses the goal"
        }
    }

    /// Whether the argument is about the states that a `forall` excludes.
    pub fn aims_to_break_claim(&self) -> bool {
        let program = self.narrator.program;
        let is_forall = program.claim.as_ref().is_some_and(|claim| claim.quantifier == Quantifier::Forall);
        is_forall && matches!(self.case.aim(), Aim::State(goal) if goal.expr == program.goal().expr)
    }

    /// `a=1 and b=0`
    pub fn equations(&self, equations: &[Equation]) -> Sentence {
        let program = self.narrator.program;
        let equation = |&(index, value): &Equation| {
            let mut text = format!("{}=", program.observed[index].name);
            program.write_final_value(&mut text, index, value);
            Sentence::term(text)
        };
        let mut told: Vec<Sentence> = equations.iter().take(MOST_VALUES).map(equation).collect();
        if equations.len() > MOST_VALUES {
            told.push("so on".into());
        }
        listed(&told)
    }

    /// What a load finds or a location ends with in each of the parts, sorted. `None` unless each has a known value.
    pub fn possible_values(&self, question: Question, parts: &[Part]) -> Option<Vec<String>> {
        let mut values = Vec::new();
        for part in parts {
            values.push(self.value_given(question, part)?);
        }
        values.sort_by_key(|(value, _)| value.int().ok());
        let mut spelled = Vec::new();
        for (_, text) in values {
            if !spelled.contains(&text) {
                spelled.push(text);
            }
        }
        Some(spelled)
    }

    /// The value, and how it is spelled.
    fn value_given(&self, question: Question, part: &Part) -> Option<(Value, String)> {
        let program = self.narrator.program;
        match (question, part.answer) {
            (_, Answer::Later(_)) => None,
            (Question::Source(id), _) => {
                let read = part.case.event(id)?;
                let code = &part.case.traces()[id.thread].thread.code;
                let Node::Do(op) = &code[node_of(&part.case, read)] else { return None };
                let found = part.case.value_from(part.case.source(read), part.case.events()[read].location)?;
                let value = op.access()?.width.cast(found);
                Some((value, program.names.show_value(value)))
            }
            (Question::Last(location), _) => {
                let index = program.observed.iter().position(|it| it.holder == Holder::Location(location))?;
                let value = part.case.observed_values()[index]?;
                let mut text = String::new();
                program.write_final_value(&mut text, index, value);
                Some((value, text))
            }
            _ => None,
        }
    }
}
