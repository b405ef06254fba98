//! What each model has no meaning for.

use crate::diagnostic::{Diagnostic, ProblemCode};
use crate::language::{Address, Model, Strength};
use crate::limits;

use super::{Expr, Node, Op, Program};

pub fn check(program: &Program, errors: &mut Vec<Diagnostic>) {
    for (node, &span) in program.threads.iter().flat_map(|thread| thread.code.iter().zip(&thread.spans)) {
        let Node::Do(op) = node else { continue };
        let Some(feature) = lacking(program.model, op) else { continue };
        if errors.len() >= limits::ERRORS {
            return;
        }
        let others = Model::ALL.into_iter().filter(|&model| lacking(model, op).is_none());
        let others: Vec<_> = others.map(Model::name).collect();
        let message = format!("the model `{}` has no meaning for {feature}", program.model);
        let mut hint = format!("choose a model that has: {}", others.join(", "));
        if let Some(Address::Computed(Expr::Register(_))) = op.access().map(|access| &access.address) {
            hint += "; or, if the name in brackets is the location itself, leave them out";
        }
        errors.push(Diagnostic::new(ProblemCode::NotInModel, span, message).with_hint(hint));
    }
}

fn lacking(model: Model, op: &Op) -> Option<String> {
    match op {
        Op::Fence(fence) if !model.has_fence(*fence) => Some(format!("`{fence}`")),
        _ if !model.follows_paper() => None,
        Op::CompareAndSwap { .. } => Some("compare-and-swap (`cas`)".into()),
        Op::Update { update, .. } => Some(format!("the atomic update `{}`", update.name())),
        _ => {
            let access = op.access()?;
            let features = [
                (access.exclusive, "an exclusive access"),
                (access.acquire != Strength::None, "an acquire"),
                (access.release != Strength::None, "a release"),
                (matches!(access.address, Address::Computed(_)), "a computed address (an address dependency)"),
            ];
            features.into_iter().find(|feature| feature.0).map(|feature| feature.1.into())
        }
    }
}
