//! Seeded random programs, for the tests of the other crates.

pub mod c;
pub mod random;
pub mod random_cycles;
pub mod random_loops;

pub fn racy(seed: u64, model: &str) -> String {
    if model == "paper" { random::racy_program(seed) } else { random::machine_program(seed, model) }
}

/// How many programs a property test tries: `usual`, times the setting `LITFLOW_TRIES` for a longer run.
pub fn tries(usual: u64) -> u64 {
    usual * std::env::var("LITFLOW_TRIES").map_or(1, |factor| factor.parse().expect("LITFLOW_TRIES is a number"))
}

/// So many for each model.
pub fn programs(generate: fn(u64, &str) -> String, seeds: u64) -> Vec<String> {
    random_loops::MODELS.iter().flat_map(|model| (0..tries(seeds)).map(move |seed| generate(seed, model))).collect()
}
