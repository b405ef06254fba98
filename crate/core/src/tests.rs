//! The random programs of the public tests, for those that look inside.

#[path = "../tests/core/random.rs"]
mod random;
#[path = "../tests/core/random_loops.rs"]
#[expect(dead_code, reason = "some generators serve only the public tests")]
pub mod random_loops;

pub fn racy(seed: u64, model: &str) -> String {
    if model == "paper" { random::racy_program(seed) } else { random::machine_program(seed, model) }
}

/// So many for each model, times the setting `LITFLOW_TRIES`.
pub fn programs(generate: fn(u64, &str) -> String, seeds: u64) -> Vec<String> {
    let seeds = seeds * std::env::var("LITFLOW_TRIES").map_or(1, |factor| factor.parse().unwrap());
    random_loops::MODELS.iter().flat_map(|model| (0..seeds).map(move |seed| generate(seed, model))).collect()
}
