//! Writes random programs into a folder, for the scripts that compare litflow with herd7 and GenMC.

use std::{env, fs, io};

use litflow_samples::c::{Dialect, Repertoire, generate};

fn main() -> io::Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [folder, first, count] = &arguments[..] else { panic!("usage: c_programs FOLDER FIRST_SEED COUNT") };
    let [first, count] = [first, count].map(|number| number.parse::<u64>().expect("a seed and a count are numbers"));
    for seed in first..first + count {
        let write = |ending: &str, text: String| fs::write(format!("{folder}/{seed}{ending}"), text);
        let test = generate(seed, Repertoire::Litmus);
        write(".litmus", test.text(Dialect::Herd))?;
        write("-tested.litmus", test.with_every_read_tested().text(Dialect::Herd))?;
        let code = generate(seed, Repertoire::Genmc);
        write(".c", code.text(Dialect::Code))?;
        write("-tested.c", code.with_every_read_tested().text(Dialect::Code))?;
        write("-printing.c", code.text(Dialect::Posix))?;
    }
    Ok(())
}
