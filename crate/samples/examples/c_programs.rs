//! Writes random programs into a folder, for the scripts that compare litflow with herd7 and GenMC.

use std::{env, fs, io};

use litflow_samples::c::{Dialect, Repertoire, generate};

fn main() -> io::Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [folder, first, count] = &arguments[..] else { panic!("usage: c_programs FOLDER FIRST_SEED COUNT") };
    let [first, count] = [first, count].map(|number| number.parse::<u64>().expect("a seed and a count are numbers"));
    for seed in first..first + count {
        fs::write(format!("{folder}/{seed}.litmus"), generate(seed, Repertoire::Litmus).text(Dialect::Herd))?;
        let program = generate(seed, Repertoire::All);
        fs::write(format!("{folder}/{seed}.code.c"), program.text(Dialect::Code))?;
        fs::write(format!("{folder}/{seed}.posix.c"), program.text(Dialect::Posix))?;
    }
    Ok(())
}
