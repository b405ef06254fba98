//! The price of a fix, held against trying every cheaper set of changes. The changes are written out here, line by line,
//! and the operational engine runs them, so neither the sites nor the search are those of `fix`.

use fastrand::Rng;
use litflow_core::report::types::{Engine, FixStatus, Options, Run, ViolationKind};
use litflow_core::report::{self};
use program::language::Model;
use program::limits::Unwatched;

use crate::fixes::{applied, fix, trim};
use crate::support::{lines, tries};

/// Each line, and the other ways to write it with their prices.
pub type Sketch = Vec<(String, Vec<(u32, String)>)>;

fn fences(model: Model) -> Vec<(u32, &'static str)> {
    let light: &[&str] = match model {
        Model::Armv8 => &["dmb.ld", "dmb.st"],
        Model::Riscv => &["fence r,r", "fence r,w", "fence r,rw", "fence w,w", "fence rw,w", "fence.tso"],
        _ => &[],
    };
    light.iter().map(|&fence| (2, fence)).chain([(4, "dmb")]).collect()
}

/// Each thread goes from one location to the next, so that most programs have a cycle that `sc` forbids.
fn sketch(rng: &mut Rng, model: Model) -> Sketch {
    let threads = if rng.u8(..4) == 0 { 3 } else { 2 };
    let (mut sketch, mut value, mut has_loop) = (vec![(format!("model {model}"), Vec::new())], 0, false);
    for thread in 0..threads {
        sketch.push((format!("thread {} {{", thread + 1), Vec::new()));
        let (count, mut register) = (if threads == 2 { rng.usize(2..=3) } else { 2 }, None::<String>);
        for index in 0..count {
            let location = match index {
                0 => thread,
                _ if index + 1 == count => (thread + 1) % threads,
                _ => rng.usize(..3),
            };
            let (location, own) = (["x", "y", "z"][location], format!("r{thread}{index}"));
            value += 1;
            let atomics = if model == Model::Paper { 0 } else { 2 };
            // `#` stands for the annotations.
            let (access, loads, stores) = match (rng.u8(..8 + atomics), &register) {
                (0..4, _) => (format!("{own} := load# {location}"), true, false),
                (4, Some(register)) => (format!("store# {location} {register} + {value}"), false, true),
                (4..8, _) => (format!("store# {location} {value}"), false, true),
                (8, _) => (format!("{own} := swap# {location} {value}"), true, true),
                _ => (format!("{own} := cas# {location} 0, {value}"), true, true),
            };
            let may_mark = model == Model::Armv8 || (model == Model::Riscv && loads && stores);
            let marks = [(loads, 1, ".acq"), (stores, 1, ".rel"), (loads && stores, 2, ".acq.rel")];
            let marks = marks.into_iter().filter(|mark| may_mark && mark.0);
            let marked = (access.replace('#', ""), marks.map(|mark| (mark.1, access.replace('#', mark.2))).collect());
            let gap =
                || (String::new(), fences(model).into_iter().map(|(price, fence)| (price, fence.into())).collect());
            let plain = |line: String| (line, Vec::new());
            sketch.extend((index > 0).then(gap));
            match (rng.u8(..8), &register) {
                (0, Some(register)) => {
                    sketch.extend([plain(format!("if {register} {{")), gap(), marked, gap(), plain("}".into())])
                }
                (1 | 2, _) if !stores && !std::mem::replace(&mut has_loop, true) => {
                    sketch.extend([plain("wait:".into()), gap(), marked, gap(), plain(format!("if !{own} goto wait"))]);
                }
                _ => sketch.push(marked),
            }
            register = loads.then_some(own).or(register);
        }
        sketch.push(("}".into(), Vec::new()));
    }
    sketch
}

fn run(text: &str, model: Model) -> Run {
    let options = Options { model: Some(model.into()), engine: Some(Engine::Operational), ..Options::default() };
    report::run(text, &options, &mut Unwatched).unwrap()
}

/// Whether some way to write the remaining lines within the budget is good.
pub fn is_fixable(
    sketch: &[(String, Vec<(u32, String)>)],
    start: &str,
    budget: u32,
    is_good: &dyn Fn(&str) -> bool,
) -> bool {
    let Some(((line, others), rest)) = sketch.split_first() else { return is_good(start) };
    let mut ways = [(0, line)].into_iter().chain(others.iter().map(|(price, line)| (*price, line)));
    ways.any(|(price, line)| price <= budget && is_fixable(rest, &format!("{start}{line}\n"), budget - price, is_good))
}

#[test]
fn no_cheaper_set_of_changes_fixes_a_random_program() {
    const DEAREST: u32 = 8;
    let (mut fixed, mut prices) = (0, 0);
    for seed in 0..tries(200) {
        let rng = &mut Rng::with_seed(seed);
        let model = [Model::Armv8, Model::Riscv, Model::Armv8, Model::Paper, Model::Tso][seed as usize % 5];
        let mut sketch = sketch(rng, model);
        let text_of = |sketch: &Sketch| sketch.iter().map(|line| format!("{}\n", line.0)).collect::<String>();
        let (weak, sc) = (run(&text_of(&sketch), model), run(&text_of(&sketch), Model::Sc));
        let mut forbidden: Vec<String> = lines(&weak).into_iter().filter(|state| !lines(&sc).contains(state)).collect();
        if let Some(state) = rng.choice(forbidden.clone()).filter(|_| rng.bool()) {
            sketch.push((format!("~exists ({})", state.trim_end_matches(';').replace(';', " /\\")), Vec::new()));
            forbidden = vec![state];
        }
        let is_good = |text: &str| {
            let run = run(text, model);
            run.limit.is_none() && !lines(&run).iter().any(|it| forbidden.contains(it)) && run.may_hang <= sc.may_hang
        };
        let text = text_of(&sketch);
        let fixing = fix(&text);
        let hangs_anyway = sc.may_hang == Some(true);
        if fixing.status == FixStatus::Impossible {
            assert!(hangs_anyway && is_good(&text), "{}\n{text}", fixing.verdict.as_str());
            continue;
        }
        let cost = fixing.cost.unwrap_or_else(|| panic!("{}\n{text}", fixing.verdict.as_str()));
        assert!(fixing.cheapest && is_good(&fixing.text), "{}", fixing.text);
        assert!(fixing.others.iter().all(|other| is_good(&other.text)), "{text}");
        assert!(
            cost == 0 || !is_fixable(&sketch, "", (cost - 1).min(DEAREST), &is_good),
            "{cost} is too much for\n{text}"
        );
        for (index, change) in fixing.changes.iter().enumerate() {
            let others = fixing.changes.iter().enumerate().filter(|other| other.0 != index);
            let without = run(&applied(&text, others.flat_map(|other| &other.1.edits)), model);
            let outcome = change.prevents.as_ref().unwrap();
            match &outcome.state {
                Some(state) => assert!(forbidden.contains(state) && lines(&without).contains(state), "{text}"),
                None => assert_eq!((outcome.kind, without.may_hang), (ViolationKind::Hang, Some(true)), "{text}"),
            }
        }
        let trimmed = trim(&fixing.text);
        let expected = if hangs_anyway { (FixStatus::Impossible, None) } else { (FixStatus::Unchanged, Some(cost)) };
        assert_eq!((trimmed.status, trimmed.cost), expected, "{}", fixing.text);
        (fixed, prices) = (fixed + u64::from(cost > 0), prices + u64::from(cost));
    }
    assert!(fixed >= tries(80) && prices >= 3 * fixed, "{fixed} programs needed a fix, at {prices} in all");
}
