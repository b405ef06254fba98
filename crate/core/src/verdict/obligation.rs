//! A verdict, and the obligations that it is made of.

use program::diagnostic::{Diagnostic, ProblemCode};

/// What a right program does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Property {
    /// It does not reach the claim's goal.
    Claim,
    /// No `assert` fails.
    Assertions,
    NoHang,
    /// Every statement has a result.
    NoFault,
    /// Only a language's model asks it.
    NoRace,
}

impl Property {
    /// Of several defects, the verdict is about the one with the lowest.
    pub fn urgency(self) -> u8 {
        match self {
            Property::NoRace => 0,
            Property::NoFault => 1,
            Property::Assertions => 2,
            Property::Claim => 3,
            Property::NoHang => 4,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Standing {
    /// It holds, by an argument that the kernel has accepted.
    Checked,
    /// It holds, by the word of a search that left nothing out.
    Searched,
    Broken,
    /// A limit, a doubt about the text, or the stop at another defect has left it open.
    Open,
}

/// A program has only those obligations that it could break: with no loop, there is none about hangs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Obligation {
    pub property: Property,
    pub standing: Standing,
}

/// While the text is in doubt, so is what it claims.
pub fn open_while_in_doubt(obligations: &mut Vec<Obligation>) {
    obligations.retain(|it| it.property != Property::Claim);
    obligations.insert(0, Obligation { property: Property::Claim, standing: Standing::Open });
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Verdict {
    Right,
    /// Nothing goes wrong, but the program has no claim and no `assert` to be right about.
    NoClaim,
    /// Nothing goes wrong in one thread, but the text does not say that only one runs its function.
    OneThread,
    Broken,
    Undecided,
}

impl Verdict {
    /// The one place where a verdict is made.
    pub fn of(obligations: &[Obligation]) -> Self {
        let any_is = |standing| obligations.iter().any(|it| it.standing == standing);
        let is_asked = obligations.iter().any(|it| matches!(it.property, Property::Claim | Property::Assertions));
        if any_is(Standing::Broken) {
            Verdict::Broken
        } else if any_is(Standing::Open) {
            Verdict::Undecided
        } else if is_asked {
            Verdict::Right
        } else {
            Verdict::NoClaim
        }
    }

    /// A program whose number of threads is a guess is not called right.
    pub fn given(self, warnings: &[Diagnostic]) -> Self {
        let is_count_guessed = warnings.iter().any(|warning| warning.code == ProblemCode::UnknownThreadCount);
        if self == Verdict::Right && is_count_guessed { Verdict::OneThread } else { self }
    }

    /// Whether nothing goes wrong, if that is known.
    pub fn passes(self) -> Option<bool> {
        match self {
            Verdict::Right | Verdict::NoClaim | Verdict::OneThread => Some(true),
            Verdict::Broken => Some(false),
            Verdict::Undecided => None,
        }
    }
}
