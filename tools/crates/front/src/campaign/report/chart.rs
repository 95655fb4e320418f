//! The size of the formula graph step by step, as a bar chart in SVG with a logarithmic axis.

use std::fmt::Write;

use itertools::Itertools;
use pmc_runtime as runtime;

use super::{grouped, markup};
use crate::campaign::job::{Run, StoredStep};

const WIDTH: f64 = 420.0;
const HEIGHT: f64 = 140.0;
/// The edges of the plot. Labels lie outside.
const LEFT: f64 = 36.0;
const TOP: f64 = 8.0;
const BOTTOM: f64 = 120.0;
/// Beyond this many steps, a bar stands for the largest of several.
const MAX_BARS: usize = 96;
const MAX_BAR_PITCH: f64 = 32.0;
const MAX_GRID_LINES: u32 = 5;

/// `None` if the run made no formula graph.
pub(super) fn render(run: &Run) -> Option<String> {
    let steps = run.steps.iter().filter(|step| step.states > 0 && step.kind().makes_formula_graph()).collect_vec();
    let largest = steps.iter().map(|step| step.transitions).max()?;
    let decades = largest.max(1).ilog10() + 1;
    let level = |exponent: f64| BOTTOM - (BOTTOM - TOP) * exponent / f64::from(decades);

    let noun = if steps.len() == 1 { "step" } else { "steps" };
    let summary = format!("{} {noun}, at most {} transitions", steps.len(), grouped(largest));
    let mut svg = format!(r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{summary}">"#);
    for exponent in (0..=decades).step_by(decades.div_ceil(MAX_GRID_LINES) as usize) {
        let (y, label) = (level(exponent.into()), power_of_ten(exponent));
        let _ = write!(svg, r#"<line x1="{LEFT}" x2="{WIDTH}" y1="{y:.1}" y2="{y:.1}"/>"#);
        let _ = write!(svg, r#"<text x="{LEFT}" y="{y:.1}" dx="-5" dy="3.5" text-anchor="end">{label}</text>"#);
    }
    let groups = steps.chunks(steps.len().div_ceil(MAX_BARS));
    let pitch = ((WIDTH - LEFT) / groups.len() as f64).min(MAX_BAR_PITCH);
    for (place, step) in groups.filter_map(|group| group.iter().max_by_key(|step| step.transitions)).enumerate() {
        // Even an empty graph gets a bar that can be seen.
        let top = level((step.transitions.max(1) as f64).log10()).min(BOTTOM - 1.5);
        svg.push_str(&bar(step, LEFT + pitch * place as f64, pitch, top));
    }
    let _ = write!(svg, r#"<text x="{LEFT}" y="{HEIGHT}" dy="-4">{summary}</text></svg>"#);
    Some(svg)
}

fn bar(step: &StoredStep, left: f64, pitch: f64, top: f64) -> String {
    let class = if matches!(step.kind(), runtime::Step::Quotient(_)) { "quotient" } else { "reduced" };
    let (x, width, height) = (left + pitch * 0.1, pitch * 0.8, BOTTOM - top);
    let (name, states, transitions) = (markup(&step.step), grouped(step.states), grouped(step.transitions));
    let place = format!(r#"x="{x:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}""#);
    format!(r#"<rect class="{class}" {place}><title>{name}: {states} states, {transitions} transitions</title></rect>"#)
}

/// Such as `100k`.
fn power_of_ten(exponent: u32) -> String {
    let prefix = ["", "k", "M", "G", "T", "P", "E"][exponent as usize / 3];
    format!("{}{prefix}", 10_u32.pow(exponent % 3))
}
