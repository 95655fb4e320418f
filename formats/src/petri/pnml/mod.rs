//! PNML place/transition nets, as the standard has them and as editors write them.
//!
//! One pass collects the nodes and arcs of all pages. Ids are resolved afterwards, since they may be used before they
//! are defined. Whatever would change the firing rule is refused by name.

mod annotations;
mod links;

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::xml::{Element, Xml};
use super::{Name, Net, Place, Transition};
use crate::{Error, Result, Source, Warnings};
use annotations::{COLOURED, is_coloured_type, is_decoration, refusal_of};
use links::{Arc, Links, Node, UnitList};

struct Parser<'a> {
    xml: Xml<'a>,
    warnings: &'a mut Warnings,
    net: Net,
    links: Links,
    /// The names of the unknown elements that have drawn a warning.
    ignored: BTreeSet<String>,
    /// That of the first transition. It only matters where another differs.
    precedence: Option<Precedence>,
}

/// What decides which of two enabled transitions goes first. Editors differ on the priority of one that names none.
#[derive(Clone, Default, PartialEq, Eq)]
struct Precedence {
    priority: String,
    is_timed: bool,
}

pub(super) fn parse(source: &Source, warnings: &mut Warnings) -> Result<Net> {
    let mut parser = Parser {
        xml: Xml::new(source),
        warnings,
        net: Net::default(),
        links: Links::default(),
        ignored: BTreeSet::new(),
        precedence: None,
    };
    parser.document()?;
    parser.links.resolve(parser.net, source)
}

impl Parser<'_> {
    fn document(&mut self) -> Result<()> {
        let expected = "expected <pnml>, the beginning of a Petri net";
        let root = self.xml.root()?.ok_or_else(|| self.xml.source.error(0, expected))?;
        if root.name() != "pnml" {
            return Err(self.xml.error(&root, format_args!("{expected}, found <{:.60}>", root.name())));
        }
        let mut has_net = false;
        while let Some(child) = self.xml.child_of(&root)? {
            match child.name() {
                "net" if has_net => {
                    return Err(self.xml.error(&child, "this is a second net; save each in a file of its own"));
                }
                "net" => {
                    has_net = true;
                    self.net(child)?;
                }
                _ => self.skip(&child)?,
            }
        }
        if let Some(second) = self.xml.root()? {
            return Err(self.xml.error(&second, "the file goes on behind </pnml>"));
        }
        if has_net { Ok(()) } else { Err(self.xml.error(&root, "the file has no <net>")) }
    }

    /// Pages only group the nodes, and may nest to any depth.
    fn net(&mut self, net: Element) -> Result<()> {
        if let Some(kind) = self.xml.attribute(&net, "type")?.filter(|kind| is_coloured_type(kind)) {
            return Err(self.refuse(&net, &format!("{COLOURED} (type \"{kind:.120}\")")));
        }
        let mut pages = Vec::new();
        loop {
            let Some(child) = self.xml.child_of(pages.last().unwrap_or(&net))? else {
                if pages.pop().is_none() {
                    return Ok(());
                }
                continue;
            };
            match child.name() {
                "place" => self.place(&child)?,
                "transition" => self.transition(&child)?,
                "arc" | "inputArc" | "outputArc" => self.arc(&child)?,
                "referencePlace" | "referenceTransition" => self.reference(&child)?,
                "page" => pages.push(child),
                "net" => return Err(self.refuse(&child, "a subprocess, a net within a net")),
                "toolspecific" if self.xml.attribute(&child, "tool")?.as_deref() == Some("nupn") => {
                    self.units(&child)?
                }
                _ => self.skip(&child)?,
            }
        }
    }

    fn place(&mut self, place: &Element) -> Result<()> {
        let [id, marking, invariant] = self.xml.attributes(place, ["id", "initialMarking", "invariant"])?;
        if invariant.is_some_and(|invariant| !invariant.contains("inf")) {
            return Err(self.refuse(place, "a place with a limit on the age of its tokens"));
        }
        let mut tokens = marking.map_or(Ok(0), |marking| self.count(place, &marking))?;
        while let Some(child) = self.xml.child_of(place)? {
            match child.name() {
                "initialMarking" | "marking" => {
                    let marking = self.xml.value(&child)?;
                    tokens = if marking.is_empty() { 0 } else { self.count(&child, &marking)? };
                }
                "capacity" if matches!(self.xml.value(&child)?.as_str(), "" | "0") => {}
                "type" => self.require_ordinary(&child, "place")?,
                _ => self.skip(&child)?,
            }
        }
        let name = self.define(place, id, Node::Place(self.net.places.len() as u32))?;
        self.net.places.push(Place { name, tokens });
        Ok(())
    }

    fn transition(&mut self, transition: &Element) -> Result<()> {
        let [id, guard] = self.xml.attributes(transition, ["id", "guard"])?;
        if guard.is_some_and(|guard| !matches!(guard.trim(), "" | "true")) {
            return Err(self.refuse(transition, "a transition with a guard on data"));
        }
        let mut precedence = Precedence::default();
        while let Some(child) = self.xml.child_of(transition)? {
            match child.name() {
                "priority" => precedence.priority = self.xml.value(&child)?,
                "timed" => precedence.is_timed = !matches!(self.xml.value(&child)?.as_str(), "false" | "0"),
                "type" => self.require_ordinary(&child, "transition")?,
                _ => self.skip(&child)?,
            }
        }
        if *self.precedence.get_or_insert_with(|| precedence.clone()) != precedence {
            return Err(self.refuse(transition, "a net with priorities, or with both timed and immediate transitions"));
        }
        let id = self.define(transition, id, Node::Transition(self.net.transitions.len() as u32))?;
        self.net.transitions.push(Transition { name: Name::Id(id), arcs: Vec::new() });
        Ok(())
    }

    fn arc(&mut self, arc: &Element) -> Result<()> {
        let [source, target, kind, weight, inscription] =
            self.xml.attributes(arc, ["source", "target", "type", "weight", "inscription"])?;
        if let Some(kind) = kind.filter(|kind| kind != "timed" && !annotations::is_ordinary(kind)) {
            return Err(self.refuse(arc, &format!("an arc of type \"{kind:.60}\"")));
        }
        // TAPAAL has the ages of the tokens that the arc takes there, or else its weight.
        let (ages, number) = if inscription.as_ref().is_some_and(|text| text.starts_with(['[', '('])) {
            (inscription, None)
        } else {
            (None, inscription)
        };
        if ages.is_some_and(|ages| ages.replace(' ', "") != "[0,inf)") {
            return Err(self.refuse(arc, "an arc with an interval of time"));
        }
        let mut weight = weight.or(number).map_or(Ok(1), |weight| self.count(arc, &weight))?;
        while let Some(child) = self.xml.child_of(arc)? {
            match child.name() {
                "inscription" => {
                    let inscription = self.xml.value(&child)?;
                    weight = if inscription.is_empty() { 1 } else { self.count(&child, &inscription)? };
                }
                "type" | "arctype" | "arcType" => self.require_ordinary(&child, "arc")?,
                "toolspecific" => {
                    if let Some(kind) = annotations::special_arc_in(self.xml.verbatim(&child)?) {
                        return Err(self.refuse(&child, &format!("an arc of type \"{kind}\"")));
                    }
                }
                _ => self.skip(&child)?,
            }
        }
        if weight == 0 {
            return Err(self.xml.error(arc, "the weight of an arc must be at least 1"));
        }
        let source = self.links.number(&self.required(arc, "source", source)?);
        let target = self.links.number(&self.required(arc, "target", target)?);
        self.links.arcs.push(Arc { source, target, weight, offset: arc.offset });
        Ok(())
    }

    fn reference(&mut self, reference: &Element) -> Result<()> {
        let [id, original] = self.xml.attributes(reference, ["id", "ref"])?;
        let original = self.links.number(&self.required(reference, "ref", original)?);
        let node =
            Node::Reference { original, is_place: reference.name() == "referencePlace", offset: reference.offset };
        self.define(reference, id, node).map(drop)
    }

    /// Units that are not declared safe tell nothing for certain, and are left out.
    fn units(&mut self, tool: &Element) -> Result<()> {
        while let Some(structure) = self.xml.child_of(tool)? {
            if structure.name() != "structure" || self.xml.attribute(&structure, "safe")?.as_deref() != Some("true") {
                continue;
            }
            while let Some(unit) = self.xml.child_of(&structure)? {
                let name = self.required(&unit, "id", self.xml.attribute(&unit, "id")?)?.into_owned();
                let mut places = Vec::new();
                while let Some(list) = self.xml.child_of(&unit)? {
                    if list.name() == "places" {
                        places.extend(self.xml.value(&list)?.split_whitespace().map(|id| self.links.number(id)));
                    }
                }
                self.links.units.push(UnitList { name, places, offset: unit.offset });
            }
        }
        Ok(())
    }

    /// Gives the id.
    fn define(&mut self, element: &Element, id: Option<Cow<str>>, node: Node) -> Result<String> {
        let id = self.required(element, "id", id)?;
        match self.links.define(&id, node) {
            true => Ok(id.into_owned()),
            false => Err(self.xml.error(element, format_args!("another node has the id \"{id:.120}\" already"))),
        }
    }

    fn required<'v>(&self, element: &Element, name: &str, value: Option<Cow<'v, str>>) -> Result<Cow<'v, str>> {
        let missing = || self.xml.error(element, format_args!("this <{}> needs the attribute {name}", element.name()));
        value.filter(|value| !value.is_empty()).ok_or_else(missing)
    }

    /// A number of tokens. PIPE writes `Default,3`, and goes on in that way for further colours.
    fn count(&self, element: &Element, text: &str) -> Result<u32> {
        let fields: Vec<&str> = text.split(',').map(str::trim).collect();
        let number = match fields[..] {
            [number] => number,
            ["Default", number, ref others @ ..] if others.iter().skip(1).step_by(2).all(|&other| other == "0") => {
                number
            }
            [colour, ..] if colour.starts_with(char::is_alphabetic) => return Err(self.refuse(element, COLOURED)),
            _ => text,
        };
        let cause = || format!("expected a number of tokens below 2^32, found \"{text:.60}\"");
        number.parse().map_err(|_| self.xml.error(element, cause()))
    }

    fn require_ordinary(&mut self, kind: &Element, holder: &str) -> Result<()> {
        let value = self.xml.value(kind)?;
        if annotations::is_ordinary(&value) {
            return Ok(());
        }
        let what = match holder {
            "place" => format!("{COLOURED}, or a special place"),
            "arc" => format!("an arc of type \"{value:.60}\""),
            _ => format!("a {holder} of type \"{value:.60}\""),
        };
        Err(self.refuse(kind, &what))
    }

    /// For an element that is no part of a plain net.
    fn skip(&mut self, element: &Element) -> Result<()> {
        let name = element.name();
        if let Some(what) = refusal_of(name) {
            return Err(self.refuse(element, what));
        }
        if !is_decoration(name)
            && self.ignored.len() < annotations::MAX_WARNINGS
            && self.ignored.insert(name.to_owned())
        {
            let position = self.xml.source.position(element.offset);
            self.warnings
                .push(format_args!("{position}: <{name:.60}> is no part of a place/transition net, and is ignored"));
        }
        Ok(())
    }

    fn refuse(&self, element: &Element, what: &str) -> Error {
        self.xml.error(element, format_args!("this is {what}; only plain place/transition nets are read"))
    }
}
