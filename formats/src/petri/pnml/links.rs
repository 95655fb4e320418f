//! All that names a node by its id: arcs, reference nodes and units.

use super::annotations::ArcKind;
use crate::petri::{Arcs, Net, Unit, merged};
use crate::{Label, LabelTable, Result, Source};

/// The number of an id, whether or not a node has it.
pub(super) type Id = Label;

#[derive(Clone, Copy)]
pub(super) enum Node {
    Place(u32),
    Transition(u32),
    Reference { original: Id, is_place: bool, offset: usize },
}

pub(super) struct Arc {
    pub source: Id,
    pub target: Id,
    pub kind: ArcKind,
    pub weight: u32,
    pub offset: usize,
}

pub(super) struct UnitList {
    pub name: String,
    pub places: Vec<Id>,
    pub offset: usize,
}

#[derive(Default)]
pub(super) struct Links {
    ids: LabelTable,
    nodes: Vec<Option<Node>>,
    pub arcs: Vec<Arc>,
    pub units: Vec<UnitList>,
}

impl Links {
    pub fn number(&mut self, id: &str) -> Id {
        let number = self.ids.intern(id);
        self.nodes.resize(self.ids.texts().len(), None);
        number
    }

    /// Tells whether the `id` was free.
    pub fn define(&mut self, id: &str, node: Node) -> bool {
        let number = self.number(id);
        self.nodes[number as usize].replace(node).is_none()
    }

    /// Gives `net`, which has the nodes, its arcs and its units.
    pub fn resolve(mut self, mut net: Net, source: &Source) -> Result<Net> {
        for id in 0..self.nodes.len() as Id {
            self.follow_references(id, source)?;
        }
        for &Arc { source: from, target: to, kind, weight, offset } in &self.arcs {
            let (place, transition, is_input) = match (self.node(from, offset, source)?, self.node(to, offset, source)?)
            {
                (Node::Place(place), Node::Transition(number)) => (place, number, true),
                (Node::Transition(number), Node::Place(place)) => (place, number, false),
                _ => return Err(source.error(offset, "an arc must join a place and a transition")),
            };
            // Editors draw the special arcs in either direction.
            let arcs = match kind {
                ArcKind::Ordinary if is_input => Arcs::taking(place, weight),
                ArcKind::Ordinary => Arcs::putting(place, weight),
                ArcKind::Test => Arcs { place, needed: weight, ..Arcs::default() },
                ArcKind::Inhibitor => Arcs { place, inhibited_from: Some(weight), ..Arcs::default() },
                ArcKind::Reset => Arcs { place, resets: true, ..Arcs::default() },
            };
            net.transitions[transition as usize].arcs.push(arcs);
        }
        for transition in &mut net.transitions {
            let cause = || format!("the arcs of \"{}\" add up to a weight of 2^32 or more", transition.name.text());
            transition.arcs = merged(std::mem::take(&mut transition.arcs)).ok_or_else(|| source.error(0, cause()))?;
        }
        net.safe_units = self.safe_units(&net, source)?;
        Ok(net)
    }

    fn node(&self, id: Id, offset: usize, source: &Source) -> Result<Node> {
        let unknown = || source.error(offset, format_args!("no node has the id \"{:.120}\"", self.ids.text(id)));
        self.nodes[id as usize].ok_or_else(unknown)
    }

    /// Puts the place or transition that `id` stands for in the stead of each reference on the way to it.
    fn follow_references(&mut self, id: Id, source: &Source) -> Result<()> {
        let (mut passed, mut last) = (Vec::new(), id);
        while let Some(Node::Reference { original, is_place, offset }) = self.nodes[last as usize] {
            if passed.len() == self.nodes.len() {
                return Err(source.error(offset, "this reference leads back to itself"));
            }
            self.node(original, offset, source)?;
            passed.push((last, is_place, offset));
            last = original;
        }
        let original = self.nodes[last as usize];
        for (reference, is_place, offset) in passed {
            if is_place != matches!(original, Some(Node::Place(_))) {
                return Err(source.error(offset, "this reference leads to a node of the other kind"));
            }
            self.nodes[reference as usize] = original;
        }
        Ok(())
    }

    fn safe_units(&self, net: &Net, source: &Source) -> Result<Vec<Unit>> {
        let (mut units, mut is_in_unit) = (Vec::new(), vec![false; net.places.len()]);
        for UnitList { name, places: ids, offset } in &self.units {
            let mut places = Vec::with_capacity(ids.len());
            for &id in ids {
                let fault = |cause| source.error(*offset, format_args!("\"{:.120}\" {cause}", self.ids.text(id)));
                let Node::Place(place) = self.node(id, *offset, source)? else { return Err(fault("is no place")) };
                if std::mem::replace(&mut is_in_unit[place as usize], true) {
                    return Err(fault("is in a unit already"));
                }
                places.push(place);
            }
            units.push(Unit { name: name.clone(), places });
        }
        match (self.units.first(), is_in_unit.iter().position(|&is_in_unit| !is_in_unit)) {
            (Some(first), Some(place)) => {
                Err(source
                    .error(first.offset, format_args!("the place \"{:.120}\" is in no unit", net.places[place].name)))
            }
            _ => Ok(units),
        }
    }
}
