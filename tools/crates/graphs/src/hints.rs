//! Remarks on labels that are probably not what the user meant.

use itertools::Itertools;
use pmc_formats::{HIDDEN, Lts, label};
use pmc_runtime as runtime;
use rustc_hash::FxHashMap;

/// Only this many characters of a text are compared or shown.
pub const REACH: usize = 120;
/// A generated file may draw the same warning thousands of times.
pub const MAX_WARNINGS: usize = 20;

/// The label at the least edit distance from `wanted`, among those whose gates are at the least distance. If
/// `is_open`, more may follow `wanted`.
pub fn nearest<'a>(wanted: &str, is_open: bool, labels: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let beginning = |text: &str, length| text.chars().take(length).collect::<String>().to_lowercase();
    let (probe, probe_gate) = (beginning(wanted, REACH), beginning(label::gate(wanted), REACH));
    let length = if is_open { probe.chars().count() } else { REACH };
    let distance = |probe, text| strsim::osa_distance(probe, &beginning(text, length));
    let mut gate_distances = FxHashMap::default();
    let candidates = labels.min_set_by_key(|&text| {
        *gate_distances.entry(label::gate(text)).or_insert_with_key(|gate| distance(&probe_gate, gate))
    });
    candidates.into_iter().min_by_key(|&text| (distance(&probe, text), text))
}

/// Warns, before work that depends on hidden steps, of a graph that seems to spell them as mCRL2 does.
pub fn hint_at_tau(lts: &Lts) {
    let Some(tau) = lts.labels().find("tau").filter(|_| !runtime::is_quiet()) else { return };
    let counts = lts.label_counts();
    if counts[tau as usize] > 0 && counts[HIDDEN as usize] == 0 {
        runtime::warn("the graph has the label \"tau\" and no \"i\"; if that is its hidden label, give --hidden tau");
    }
}
