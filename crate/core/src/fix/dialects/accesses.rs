//! The ways to annotate one access of `.litflow` or of a machine.

use itertools::iproduct;
use program::language::Strength;
use program::syntax::ast::Op;

use crate::fix::catalogue::Catalogue;
use crate::fix::change::{Action, Annotations, Change, Excess, Rewrite, Site};
use crate::fix::models::{ANNOTATION_PRICE, Offer};

use super::spelling::{Form, Spelling};

/// Adds them to the catalogue, with the strongest last.
pub fn list(catalogue: &mut Catalogue, site: Site, op: &Op, spelling: &dyn Spelling, offer: &Offer, trims: bool) {
    let Some(access) = op.access() else { return };
    let strengths = Annotations { acquire: access.acquire, release: access.release };
    let written = written_annotations(site, op, strengths, spelling);
    let free = if trims { Form::Absent } else { Form::AsWritten };
    let choices = strengths.zip_with(written, |strength, is_written| {
        let mut forms = vec![free];
        if trims && is_written {
            forms.push(Form::AsWritten);
        }
        if strength != Strength::Strong {
            forms.push(Form::Strong);
        }
        forms
    });
    for (acquire, release) in iproduct!(choices.acquire, choices.release) {
        let forms = Annotations { acquire, release };
        let paid = forms.map(|form| form != free);
        let present = forms.zip_with(written, Form::is_present);
        let added = forms.map(|form| form == Form::Strong);
        let dropped = written.zip_with(present, |is_written, is_present| is_written && !is_present);
        if paid.any() && !offer.allows(op, paid) && !offer.allows(op, present) {
            continue;
        }
        let Some(edit) = spelling.annotated(site.span, op, forms) else { continue };
        let is_altered = added.any() || dropped.any();
        let excess = dropped.any().then_some(Excess::Annotations(dropped));
        let rewrite = Rewrite::new(site, is_altered.then_some(edit)).taking_out(excess);
        if paid.any() {
            let action = if added.any() { Action::Annotate(added) } else { Action::KeepAnnotations(paid) };
            catalogue.changes.push(Change { rewrite, action, price: ANNOTATION_PRICE * paid.count(), strength: 0 });
        } else if dropped.any() {
            catalogue.bare.push(rewrite);
        }
    }
}

/// Those that can be taken out of the text. An access may have more, as each has in a listing for RISC-V's Ztso.
fn written_annotations(
    site: Site,
    op: &Op,
    strengths: Annotations<Strength>,
    spelling: &dyn Spelling,
) -> Annotations<bool> {
    let spelt = |acquire, release| spelling.annotated(site.span, op, Annotations { acquire, release });
    let differs = |acquire, release| spelt(acquire, release) != spelt(Form::AsWritten, Form::AsWritten);
    Annotations {
        acquire: strengths.acquire != Strength::None && differs(Form::Absent, Form::AsWritten),
        release: strengths.release != Strength::None && differs(Form::AsWritten, Form::Absent),
    }
}
