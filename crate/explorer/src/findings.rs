//! Defects and final states, on their way into the answer.

use axioms::Violation;
use program::limits::{self, Limit};

use crate::explorer::Explorer;
use crate::objects::{ObjectId, Place};
use crate::state::State;
use crate::thread::{Interruptible, Interruption};
use crate::waiting::Standstill;
use crate::witness::{Finding, Witness};
use crate::{Defect, DefectKind, Execution, Observable, Question, Value};

impl Explorer<'_, '_> {
    pub fn report(&mut self, state: &State, finding: Finding) -> Interruptible {
        let is_known = |defect: &Defect| match defect.kind {
            DefectKind::Race(..) => finding.kind() == Finding::RACE,
            DefectKind::Fault { .. } => finding.kind() == Finding::FAULT,
            DefectKind::Assertion { .. } => finding.kind() == Finding::ASSERTION,
            _ => false,
        };
        if !self.answer.defects.iter().any(is_known) {
            self.add(Witness::new(self, state).of_finding(finding))?;
        }
        Ok(())
    }

    pub fn report_hang(&mut self, standstill: &Standstill) -> Interruptible {
        if self.answer.defects.iter().any(|defect| defect.kind == DefectKind::Hang) {
            return Ok(());
        }
        let execution = Witness::new(self, &standstill.state).whole(&standstill.waits);
        self.add(Defect { kind: DefectKind::Hang, execution })
    }

    pub fn report_end(&mut self, state: &State) -> Interruptible {
        let values = self.final_values(state);
        let is_wanted = match self.task.question {
            Question::FirstDefect { is_goal } if is_goal(&values) => {
                let execution = Witness::new(self, state).whole(&[]);
                return self.add(Defect { kind: DefectKind::Goal { state: values }, execution });
            }
            Question::FirstDefect { .. } => self.answer.states.is_empty(),
            Question::AllStates => !self.answer.states.contains(&values),
        };
        if is_wanted {
            if self.may_break_seq_cst(state) {
                self.hold_to_seq_cst(&Witness::new(self, state).whole(&[]))?;
            }
            if (self.answer.states.len() + 1) * (values.len() + 6) > limits::STATE_VALUES {
                return Err(Limit::States.into());
            }
            self.answer.states.insert(values);
        }
        Ok(())
    }

    fn may_break_seq_cst(&self, state: &State) -> bool {
        self.has_seq_cst && state.seq_cst.is_none()
    }

    /// Most programs are right with acquire and release in place of seq_cst, so the search starts without its order.
    fn hold_to_seq_cst(&mut self, execution: &Execution) -> Interruptible {
        self.meter.spend(execution.steps.len())?;
        if axioms::check(&execution.graph).err() == Some(Violation::SeqCst) {
            self.facts.keep_seq_cst();
            return Err(Interruption::Enough);
        }
        Ok(())
    }

    fn add(&mut self, defect: Defect) -> Interruptible {
        if self.has_seq_cst && !self.facts.keeps_seq_cst {
            self.hold_to_seq_cst(&defect.execution)?;
        }
        self.answer.defects.push(defect);
        match self.task.question {
            Question::FirstDefect { .. } => Err(Interruption::Enough),
            Question::AllStates => Ok(()),
        }
    }

    fn final_values(&mut self, state: &State) -> Vec<Value> {
        let code = self.automaton.code;
        let numbers = self.names.numbers(state);
        let mut values = Vec::with_capacity(self.task.observed.len());
        for (observable, register) in self.task.observed.iter().zip(&code.observers) {
            let (word, width) = match *observable {
                Observable::Global { global, offset, width } => {
                    let whole = self.automaton.objects.whole(ObjectId::new(global.index()));
                    let place = Place { address: whole.address + u64::from(offset), size: width.bytes(), ..whole };
                    self.revisit(&state.cells[state.cells_at(place)], false);
                    (state.last_value(place, 0, &self.automaton.objects), width)
                }
                Observable::Local { thread, width, .. } => {
                    let node = numbers.iter().position(|&number| number == thread).map(|it| state.threads[it].node);
                    let word = node.zip(*register).map(|(node, index)| self.automaton.thread_register(node, index));
                    (word.unwrap_or_default(), width)
                }
            };
            values.push(self.automaton.objects.value_of(word, width));
        }
        values
    }
}
