//! `merc-minimize strong|branching IN.aut OUT.aut`: merc's signature refinement, as a whole process.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::process::ExitCode;

use merc_lts::{read_aut, write_aut};
use merc_reduction::{Equivalence, reduce_lts};
use merc_utilities::{MercError, Timing};

fn minimise(equivalence: Equivalence, input: &str, output: &str) -> Result<(), MercError> {
    let lts = read_aut(File::open(input)?)?;
    let minimal = reduce_lts(lts, equivalence, true, &Timing::new());
    let mut out = BufWriter::new(File::create(output)?);
    write_aut(&mut out, &minimal)?;
    Ok(out.flush()?)
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["strong", input, output] => minimise(Equivalence::StrongBisim, input, output),
        ["branching", input, output] => minimise(Equivalence::BranchingBisim, input, output),
        _ => {
            eprintln!("usage: merc-minimize strong|branching IN.aut OUT.aut");
            return ExitCode::from(2);
        }
    };
    if let Err(error) = outcome {
        eprintln!("merc-minimize: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
