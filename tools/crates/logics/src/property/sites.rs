//! The triggers of a property in MCL, with their sites in a graph that has a state for each.

use std::collections::BTreeMap;

use itertools::Itertools;
use pmc_formats::mcl::Text;
use rustc_hash::FxHashMap;

use super::emit::Occurrence;
use super::instances::Instances;
use super::program::{Point, Program};
use super::value::Value;
use crate::triggers::{Case, Trigger};

/// `instances` must have been made with sites, and `occurrences` are those of their graph. A trigger that the user has
/// not written in one piece, such as one inside a library, is left out.
pub fn triggers(program: &Program, text: &Text, instances: &Instances, occurrences: &[Occurrence]) -> Vec<Trigger> {
    let states: FxHashMap<Occurrence, usize> = occurrences.iter().copied().zip(0..).collect();
    let mut sites = vec![FxHashMap::<Vec<Value>, Vec<usize>>::default(); program.triggers.len()];
    for (claim, number, values) in instances.sites() {
        sites[number].entry(values).or_default().extend(states.get(&(claim, true)));
    }
    let mut names = vec![Vec::new(); program.triggers.len()];
    for point in &program.points {
        if let Point::Trigger { number, reads, .. } = point {
            names[*number] = reads.iter().map(|&slot| program.slot_names[slot][0].clone()).collect();
        }
    }
    // For each trigger of the program, the nearest one at or before it that is kept.
    let (mut triggers, mut nearest) = (Vec::new(), Vec::<Option<usize>>::new());
    for (number, source) in program.triggers.iter().enumerate() {
        let parent = source.parent.and_then(|parent| nearest[parent]);
        let Some(quotation) = source.extents.iter().find_map(|&extent| text.quote(extent)) else {
            nearest.push(parent);
            continue;
        };
        let case = |values: &[Value]| {
            let variables: BTreeMap<_, _> =
                names[number].iter().cloned().zip(values.iter().map(Value::to_string)).collect();
            Case { variables, sites: sites[number].get(values).into_iter().flatten().copied().sorted().collect() }
        };
        let cases = match names[number][..] {
            [] => vec![case(&[])],
            _ => instances.armed(number).iter().unique().map(|values| case(values)).collect(),
        };
        nearest.push(Some(triggers.len()));
        triggers.push(Trigger { formula: quotation.text, position: quotation.position, parent, cases });
    }
    triggers
}
