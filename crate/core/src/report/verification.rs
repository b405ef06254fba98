//! Settles a program's obligations: it does not reach the claim's goal, and nothing fails, hangs or faults.

use kernel::{Aim, Proof};
use program::diagnostic::Diagnostic;
use program::limits::{self, Limit, Meter};
use program::syntax::ast::Quantifier;
use program::{Cut, Goal};
use search::{Finding, Query, QueryResult, Space, Wants};

use super::evidence::{Evidence, Examined, Gap, possible_halts};
use super::load::Loaded;
use super::types::{BadInput, Obligation, Problem, Property, Standing, Verdict};

/// Of several defects, the verdict is about the first of these.
const URGENCY: [Property; 4] = [Property::NoFault, Property::Assertions, Property::Claim, Property::NoHang];

pub struct Verification<'p> {
    examined: Vec<Examined<'p>>,
    pub warnings: Vec<Problem>,
    /// A limit has left it open whether any execution gets past the `asm`s and the filter.
    vacuity: Option<Gap>,
}

impl<'p> Verification<'p> {
    /// `None` if the program has no such obligation.
    pub fn of(&self, property: Property) -> Option<&Examined<'p>> {
        self.examined.iter().find(|it| it.obligation().property == property)
    }

    /// While the text is in doubt, so is what it claims.
    pub fn obligations(&self) -> Vec<Obligation> {
        let mut obligations: Vec<Obligation> = self.examined.iter().map(Examined::obligation).collect();
        let is_in_doubt = self.doubt().is_some() || self.vacuity.is_some();
        if is_in_doubt && self.defect().is_none() {
            obligations.retain(|it| it.property != Property::Claim);
            obligations.insert(0, Obligation { property: Property::Claim, standing: Standing::Open });
        }
        obligations
    }

    pub fn verdict(&self) -> Verdict {
        Verdict::of(&self.obligations())
    }

    pub fn doubt(&self) -> Option<&Problem> {
        self.warnings.iter().find(|warning| warning.doubt)
    }

    /// The broken obligation that the verdict is about.
    pub fn defect(&self) -> Option<&Examined<'p>> {
        let mut examined = URGENCY.into_iter().filter_map(|property| self.of(property));
        examined.find(|it| it.obligation().standing == Standing::Broken)
    }

    /// The one that shows the defect.
    pub fn execution(&self) -> Option<&Proof<'p>> {
        self.defect()?.proof()
    }

    /// The limit that leaves the verdict open, if one does. To raise the loop bound is of no use while there is another.
    pub fn gap(&self) -> Gap {
        let gaps = self.examined.iter().filter_map(Examined::gap).chain(self.vacuity);
        let limited = gaps.filter(|gap| gap.limit.is_some() && self.defect().is_none());
        limited.min_by_key(|gap| gap.limit == Some(Limit::Loop)).unwrap_or_default()
    }

    /// Whether the verdict is the kernel's.
    pub fn is_checked(&self) -> bool {
        match self.verdict() {
            Verdict::Broken => self.execution().is_some(),
            _ => self.obligations().iter().all(|it| it.standing == Standing::Checked),
        }
    }
}

impl Loaded<'_> {
    pub(super) fn verification(&self, meter: &mut Meter) -> Result<Verification<'_>, BadInput> {
        let examined = self.examine(self.program.unroll, meter)?;
        self.concluded(examined, meter)
    }

    /// For a caller whose own search has found nothing wrong, as far as the cut if there is one.
    pub(super) fn verification_after_search(
        &self,
        cut: Option<Cut>,
        meter: &mut Meter,
    ) -> Result<Verification<'_>, BadInput> {
        let mut examined = Vec::new();
        for aim in self.aims() {
            examined.push(match cut {
                Some(_) => self.confirmed(aim, Finding::Unknown(Limit::Loop), cut, meter)?,
                None => self.confirmed_unless_in_vain(aim, &examined, meter)?,
            });
        }
        self.concluded(examined, meter)
    }

    /// Searches again where an argument has come upon a defect past the loop bound, and adds the doubts.
    fn concluded<'p>(
        &'p self,
        mut examined: Vec<Examined<'p>>,
        meter: &mut Meter,
    ) -> Result<Verification<'p>, BadInput> {
        let has_defect = |examined: &[Examined]| examined.iter().any(|it| it.obligation().standing == Standing::Broken);
        let passes_needed = examined.iter().filter_map(|it| it.gap()?.passes).min();
        if let Some(passes) = passes_needed
            && self.program.bound_rises
            && !has_defect(&examined)
        {
            let deeper = meter.within(limits::RISING_STEPS, |meter| self.examine(passes, meter))?;
            if has_defect(&deeper) {
                examined = deeper;
            }
        }
        self.with_doubts(examined, meter)
    }

    /// What a right program does not do. An `exists` names a state to avoid, just as `~exists` does.
    fn aims(&self) -> impl Iterator<Item = Aim> {
        let claimed = self.program.has_claim().then(|| Aim::State(self.program.goal()));
        claimed.into_iter().chain(possible_halts(&self.program))
    }

    /// The searches start at this loop bound.
    fn examine(&self, unroll: u32, meter: &mut Meter) -> Result<Vec<Examined<'_>>, BadInput> {
        let (program, goal) = (&self.program, self.program.goal());
        // An `exists` is often a mere question, whose answer must not hide a hang. So it gets a search of its own.
        let is_question = program.claim.as_ref().is_some_and(|claim| claim.quantifier == Quantifier::Exists);
        let seeks_goal = program.has_claim() && !is_question;
        let space = Space { unroll, ..Space::of(program, Some(&goal)) };
        let query =
            Query { space, wants: if seeks_goal { Wants::OneState } else { Wants::NoState }, seeks_halts: true };
        let mut found = QueryResult::default();
        if seeks_goal || possible_halts(program).next().is_some() {
            found = match search::run_query(query, meter) {
                Ok(found) => found,
                Err(faulted) => return self.beside_open_aims(self.confirmed_fault(faulted)?),
            };
        }
        let mut examined = Vec::new();
        for aim in self.aims() {
            examined.push(match aim {
                Aim::State(_) if is_question && found.is_satisfied => {
                    self.examined(aim, Evidence::Open(Gap::default()))?
                }
                Aim::State(_) if is_question => {
                    match search::run_query(Query { space, wants: Wants::OneState, seeks_halts: false }, meter) {
                        Ok(found) => self.read_off(aim, &found, &examined, meter)?,
                        Err(faulted) => return self.beside_open_aims(self.confirmed_fault(faulted)?),
                    }
                }
                _ => self.read_off(aim, &found, &examined, meter)?,
            });
        }
        if program.condition_may_divide_by_zero() && !found.is_satisfied {
            self.rule_out_division_by_zero(meter)?;
        }
        Ok(examined)
    }

    /// What a search has found out about the aim, with the kernel's word on it.
    fn read_off(
        &self,
        aim: Aim,
        found: &QueryResult,
        earlier: &[Examined],
        meter: &mut Meter,
    ) -> Result<Examined<'_>, BadInput> {
        let witness = match aim {
            Aim::State(_) => found.reached.as_ref(),
            Aim::Failure => found.halts.failure.as_ref(),
            Aim::Hang => found.halts.hang.as_ref(),
            Aim::Fault => None,
        };
        let finding = match (witness, &aim, found.limit()) {
            (Some(witness), Aim::State(goal), _) => search::prove_reached(&self.program, goal, witness, meter),
            (Some(witness), ..) => search::prove_halt(&self.program, aim.clone(), witness),
            _ if found.is_exhaustive() => return self.confirmed_unless_in_vain(aim, earlier, meter),
            (None, _, Some(limit)) if !found.is_satisfied => Finding::Unknown(limit),
            (None, ..) => return self.examined(aim, Evidence::Open(Gap::default())),
        };
        self.confirmed(aim, finding, found.halts.cut, meter)
    }

    /// For an aim that a search has ruled out. Once one argument is too long, the verdict is not the kernel's anyway.
    fn confirmed_unless_in_vain(
        &self,
        aim: Aim,
        earlier: &[Examined],
        meter: &mut Meter,
    ) -> Result<Examined<'_>, BadInput> {
        let is_in_vain = earlier.iter().any(|it| it.obligation().standing != Standing::Checked);
        if is_in_vain {
            self.examined(aim, Evidence::Searched)
        } else {
            self.confirmed(aim, Finding::Unreachable, None, meter)
        }
    }

    /// A fault ends the search, and so leaves all else open.
    fn beside_open_aims<'p>(&'p self, fault: Examined<'p>) -> Result<Vec<Examined<'p>>, BadInput> {
        let others = self.aims().filter(|aim| *aim != Aim::Fault);
        let open = others.map(|aim| self.examined(aim, Evidence::Open(Gap::default())));
        open.chain([Ok(fault)]).collect()
    }

    fn with_doubts<'p>(&'p self, examined: Vec<Examined<'p>>, meter: &mut Meter) -> Result<Verification<'p>, BadInput> {
        let mut verification = Verification { examined, warnings: self.warnings(), vacuity: None };
        if verification.verdict().passes() == Some(true) {
            match self.vacuity(meter) {
                Ok(doubt) => verification.warnings.extend(doubt),
                Err(gap) => verification.vacuity = Some(gap),
            }
        }
        Ok(verification)
    }

    /// The doubt about an `asm` or a filter that leaves no execution, as then any claim holds.
    pub(super) fn vacuity(&self, meter: &mut Meter) -> Result<Option<Problem>, Gap> {
        let program = &self.program;
        let mut can_end = |wanted: Option<&Goal>| {
            let query = Query { space: Space::of(program, wanted), wants: Wants::OneState, seeks_halts: false };
            let Ok(found) = search::run_query(query, meter) else { return Err(Gap::default()) };
            match (&found.reached, found.limit()) {
                (None, Some(limit)) => Err(Gap::new(Some(limit), found.halts.cut)),
                (reached, _) => Ok(reached.is_some()),
            }
        };
        if let Some(span) = program.first_assumption()
            && !can_end(None)?
        {
            let doubt = Diagnostic::new(span, "no execution gets past every `asm`, so any claim would hold");
            let hint = "a false `asm` drops the execution; to wait, write a loop";
            return Ok(Some(self.problem(doubt.with_hint(hint).doubt())));
        }
        match &program.filter {
            Some(filter) if !can_end(Some(filter))? => Ok(self.empty_filter()),
            _ => Ok(None),
        }
    }
}
