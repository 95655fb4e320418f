//! Observations in an EXP file. Each is a comment with its label and its threshold, and then for each term the number of
//! the component, from 1, and the weights of its states.
//!
//! ```text
//! -- observation: "OBSERVATION_1" "2" "1: 0 0 1" "3: 0 0 1"
//! ```

use std::io::{self, Write};
use std::sync::Arc;

use itertools::Itertools;
use pmc_formats::exp::{Quoted, Texts};
use pmc_formats::{Error, Result};

use super::{Inequality, MAX_WEIGHT, Observation, Term};
use crate::network::Network;

const COMMENT: &str = "-- observation:";

pub fn write_comments(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    for Observation { label, inequality } in &network.observations {
        write!(out, "{COMMENT} {} \"{}\"", Quoted(network.labels.text(*label)), inequality.at_least)?;
        for Term { component, weights } in &inequality.terms {
            write!(out, " \"{}: {}\"", component + 1, weights.iter().format(" "))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Gives `network` the observations of the file that it was read from. Those of included files speak of other numbers.
pub fn in_comments(texts: &Texts, network: &mut Network) -> Result<()> {
    for strings in texts.strings_in_main_file_behind(COMMENT) {
        let inequality = match &strings[..] {
            [label, threshold, terms @ ..] if network.labels.find(label).is_none() => parse(threshold, terms, network),
            _ => None,
        };
        let unfit = || Error::input(format_args!("the observation \"{:.40}\" does not fit this network", strings[0]));
        let inequality = Arc::new(inequality.ok_or_else(unfit)?);
        network.observations.push(Observation { label: network.labels.intern(&strings[0]), inequality });
    }
    Ok(())
}

fn parse(threshold: &str, terms: &[impl AsRef<str>], network: &Network) -> Option<Inequality> {
    let term = |text: &str| {
        let (number, weights) = text.split_once(": ")?;
        let component = number.parse::<u32>().ok()?.checked_sub(1)?;
        let weight = |text: &str| text.parse().ok().filter(|weight| (-MAX_WEIGHT..=MAX_WEIGHT).contains(weight));
        let weights: Arc<[i64]> = weights.split(' ').map(weight).collect::<Option<_>>()?;
        let state_count = network.components.get(component as usize)?.lts.state_count();
        (weights.len() == state_count).then_some(Term { component, weights })
    };
    let terms: Vec<Term> = terms.iter().map(|text| term(text.as_ref())).collect::<Option<_>>()?;
    let inequality = Inequality { terms, at_least: threshold.parse().ok()? };
    let is_sorted = inequality.terms.is_sorted_by(|one, next| one.component < next.component);
    (is_sorted && inequality.constant_value().is_none()).then_some(inequality)
}
