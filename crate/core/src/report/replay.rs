//! `replay`: the proof that the page shows, as a run for the stepper, with ψ.

use kernel::{EventId, INI, Proof};
use program::Program;
use program::limits::{Meter, Watcher};

use crate::meaning::{Moment, psi_of, run_of};

use super::stepper::token;
use super::study::shown;
use super::types::{BadInput, Options, Replay, Timestamped};
use super::view::keys::event_keys;
use super::view::{Shown, load_as_written};

/// It is empty if what `overview` shows is no proof.
pub fn replay(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Replay, BadInput> {
    let (loaded, options) = &load_as_written(text, options)?;
    let shown = shown(loaded, options, &mut Meter::new(watcher))?;
    let proof = shown.as_ref().and_then(Shown::proof);
    Ok(proof.map_or(Replay { run: Vec::new(), psi: Vec::new() }, |proof| replay_of(proof, &loaded.program)))
}

fn replay_of(proof: &Proof, program: &Program) -> Replay {
    let run = run_of(proof);
    let mut psi = Vec::new();
    for (thread, derivation) in proof.threads().iter().enumerate() {
        let (structure, timestamps) = (derivation.structure(), psi_of(proof, thread));
        let mut add = |event: EventId, after_steps| {
            psi.push(Timestamped {
                thread: derivation.thread().number,
                label: structure.label(event).show(&program.names),
                timestamp: timestamps[event],
                after_steps,
                keys: event_keys(derivation, event),
            })
        };
        add(INI, 0);
        for (&Moment { action, derived }, steps) in run.iter().zip(1..) {
            let Some(step) = derived else { continue };
            if action.thread() != thread {
                continue;
            }
            for event in derivation.steps()[step].events.clone() {
                if structure.label(event).is_memory() {
                    add(event, steps);
                }
            }
        }
    }
    Replay { run: run.iter().map(|moment| token::spell(moment.action, program)).collect(), psi }
}
