//! Nearly every x86 instruction sets the flags, and few are followed by a reader.

use crate::code::{Action, Reg, Step};

use super::demand;

/// Leaves out the idle assignments. It takes any jump to lead to a reader.
pub fn leave_out(steps: &mut Vec<Step>) {
    let reads_flags = |step: &Step| {
        let mut found = false;
        step.action.for_each_source(&mut |register| found |= register == Reg::FLAGS);
        found
    };
    let sets_flags = |step: &Step| step.action.target() == Some(Reg::FLAGS);
    let ever_read = steps.iter().any(|step| reads_flags(step) && !sets_flags(step));
    let mut live = false;
    let mut kept: Vec<Step> = Vec::with_capacity(steps.len());
    for step in steps.drain(..).rev() {
        if sets_flags(&step) && !live {
            demand::leave_out(step, &mut kept);
            continue;
        }
        live = reads_flags(&step)
            || if let Action::Goto(..) = step.action { ever_read } else { live && !sets_flags(&step) };
        kept.push(step);
    }
    steps.extend(kept.into_iter().rev());
}
