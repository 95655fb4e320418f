//! The file that tells how subsystems were made: a line for each merge, with its name, its two members, and a mark
//! if it is constrained by its neighbours. The fields are separated by tabs, which no name holds.

use std::path::Path;

use pmc_formats::output::write_atomically;
use pmc_formats::{Result, Source};

use super::Merge;

const CONSTRAINED: &str = "constrained";

pub fn write(merges: &[Merge], path: &Path) -> Result<()> {
    write_atomically(Some(path), |out| {
        merges.iter().try_for_each(|Merge { name, members: [first, second], is_constrained }| {
            writeln!(out, "{name}\t{first}\t{second}\t{}", if *is_constrained { CONSTRAINED } else { "whole" })
        })
    })
}

pub fn read(path: &Path) -> Result<Vec<Merge>> {
    let source = Source::read(path)?;
    let parse = |line: &str| match line.split('\t').collect::<Vec<_>>()[..] {
        [name, first, second, kind] => Ok(Merge {
            name: name.to_owned(),
            members: [first, second].map(str::to_owned),
            is_constrained: kind == CONSTRAINED,
        }),
        _ => Err(source.error(line.as_ptr().addr() - source.text().as_ptr().addr(), "expected four fields")),
    };
    source.text().lines().map(parse).collect()
}
