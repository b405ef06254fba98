//! Settles a program's obligations: it does not reach the claim's goal, and nothing fails, hangs or faults.

use kernel::Aim;
use program::diagnostic::Diagnostic;
use program::limits::{self, Limit, Meter};
use program::syntax::ast::{File, Quantifier};
use program::{Cut, Program};
use search::{Faulted, Finding, Query, QueryResult, Space, Wants};

use super::evidence::{Evidence, Examined, Gap};
use super::examiner::{Decided, Examiner};
use super::joins::is_right_without_joins;
use super::obligation::Standing;
use super::states::rule_out_division_by_zero;
use super::vacuity::vacuity;
use super::verification::Verification;

/// What a right program does not do. An `exists` names a state to avoid, just as `~exists` does.
fn aims(program: &Program) -> Vec<Aim> {
    let mut aims = Vec::new();
    if program.has_claim() {
        aims.push(Aim::State(program.goal()));
    }
    if program.has_assert() {
        aims.push(Aim::Failure);
    }
    if program.has_loop() {
        aims.push(Aim::Hang);
    }
    if program.may_fault() {
        aims.push(Aim::Fault);
    }
    aims
}

impl<'p> Examiner<'p> {
    /// `warnings` are those about the program's text. A doubt among them keeps it from being right.
    pub fn verify(&self, warnings: Vec<Diagnostic>, meter: &mut Meter) -> Decided<Verification<'p>> {
        let examined = self.search_for_defects(self.program.unroll, meter)?;
        self.conclude(examined, warnings, meter)
    }

    /// The same, for a caller that has the program's tree. That may allow a shorter search.
    pub fn verify_file(&self, file: &File, warnings: Vec<Diagnostic>, meter: &mut Meter) -> Decided<Verification<'p>> {
        if is_right_without_joins(file, self.program, meter) {
            return self.verify_after_search(None, warnings, meter);
        }
        self.verify(warnings, meter)
    }

    /// For a caller whose own search has found nothing wrong, as far as the cut if there is one.
    pub fn verify_after_search(
        &self,
        cut: Option<Cut>,
        warnings: Vec<Diagnostic>,
        meter: &mut Meter,
    ) -> Decided<Verification<'p>> {
        let mut examined = Vec::new();
        for aim in aims(self.program) {
            examined.push(match cut {
                Some(_) => self.confirm(aim, Finding::Unknown(Limit::Loop), cut, meter)?,
                None => self.confirm_absence(aim, &examined, meter)?,
            });
        }
        self.conclude(examined, warnings, meter)
    }

    fn conclude(
        &self,
        examined: Vec<Examined<'p>>,
        warnings: Vec<Diagnostic>,
        meter: &mut Meter,
    ) -> Decided<Verification<'p>> {
        let examined = self.search_past_bound(&examined, meter)?.unwrap_or(examined);
        let mut verification = Verification { examined, warnings, vacuity: None };
        if verification.verdict().passes() == Some(true) {
            match vacuity(self.program, meter) {
                Ok(doubt) => verification.warnings.extend(doubt),
                Err(gap) => verification.vacuity = Some(gap),
            }
        }
        Ok(verification)
    }

    /// Searches again where an argument has come upon a defect past the loop bound. `None` unless that finds one.
    fn search_past_bound(&self, examined: &[Examined], meter: &mut Meter) -> Decided<Option<Vec<Examined<'p>>>> {
        let Some(passes) = examined.iter().filter_map(|it| it.gap()?.passes).min() else { return Ok(None) };
        if !self.program.bound_rises || examined.iter().any(Examined::is_broken) {
            return Ok(None);
        }
        let deeper = meter.within(limits::RISING_STEPS, |meter| self.search_for_defects(passes, meter))?;
        Ok(deeper.iter().any(Examined::is_broken).then_some(deeper))
    }

    /// The searches start at this loop bound.
    fn search_for_defects(&self, unroll: u32, meter: &mut Meter) -> Decided<Vec<Examined<'p>>> {
        let program = self.program;
        let goal = program.goal();
        let space = Space { unroll, ..Space::of(program, Some(&goal)) };
        let aims = aims(program);
        // An `exists` is often a mere question, whose answer must not hide a hang. So it gets a search of its own.
        let is_question = program.quantifier() == Some(Quantifier::Exists);
        let is_sought_alone = |aim: &Aim| is_question && matches!(aim, Aim::State(_));

        let mut found = QueryResult::default();
        if !aims.iter().all(is_sought_alone) {
            let wants = if program.has_claim() && !is_question { Wants::OneState } else { Wants::NoState };
            match search::run_query(Query { space, wants, seeks_halts: true }, meter) {
                Ok(result) => found = result,
                Err(faulted) => return self.stop_at_fault(faulted),
            }
        }

        let mut examined = Vec::new();
        for aim in aims {
            examined.push(if !is_sought_alone(&aim) {
                self.confirm_result(aim, &found, &examined, meter)?
            } else if found.is_satisfied {
                self.left_open(aim)?
            } else {
                match search::run_query(Query { space, wants: Wants::OneState, seeks_halts: false }, meter) {
                    Ok(result) => self.confirm_result(aim, &result, &examined, meter)?,
                    Err(faulted) => return self.stop_at_fault(faulted),
                }
            });
        }
        if program.condition_may_fault_on_numbers() && !found.is_satisfied {
            rule_out_division_by_zero(program, meter)?;
        }
        Ok(examined)
    }

    /// What a search has found out about the aim, with the kernel's word on it.
    fn confirm_result(
        &self,
        aim: Aim,
        found: &QueryResult,
        earlier: &[Examined],
        meter: &mut Meter,
    ) -> Decided<Examined<'p>> {
        let cut = found.halts.cut;
        if let Some(witness) = found.witness_of(&aim) {
            let finding = match &aim {
                Aim::State(goal) => search::prove_reached(self.program, goal, witness, meter),
                halt => search::prove_halt(self.program, halt.clone(), witness),
            };
            return self.confirm(aim, finding, cut, meter);
        }
        if found.is_exhaustive() {
            return self.confirm_absence(aim, earlier, meter);
        }
        match found.limit() {
            Some(limit) if !found.is_satisfied => self.confirm(aim, Finding::Unknown(limit), cut, meter),
            _ => self.left_open(aim),
        }
    }

    /// For an aim that a search has ruled out. Once one argument is too long, the verdict is not the kernel's anyway.
    fn confirm_absence(&self, aim: Aim, earlier: &[Examined], meter: &mut Meter) -> Decided<Examined<'p>> {
        if earlier.iter().all(|it| it.obligation().standing == Standing::Checked) {
            self.confirm(aim, Finding::Unreachable, None, meter)
        } else {
            self.examined(aim, Evidence::Searched)
        }
    }

    /// A fault ends the search, and so leaves all else open.
    fn stop_at_fault(&self, faulted: Faulted) -> Decided<Vec<Examined<'p>>> {
        let mut examined = Vec::new();
        for aim in aims(self.program) {
            if aim != Aim::Fault {
                examined.push(self.left_open(aim)?);
            }
        }
        examined.push(self.confirm_fault(faulted)?);
        Ok(examined)
    }

    /// For an aim that the stop at another defect has kept the search from.
    fn left_open(&self, aim: Aim) -> Decided<Examined<'p>> {
        self.examined(aim, Evidence::Open(Gap::default()))
    }
}
