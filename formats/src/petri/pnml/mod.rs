//! PNML place/transition nets, as the standard has them and as editors write them.
//!
//! One pass collects the nodes and arcs of all pages. Ids are resolved afterwards, since they may be used before they
//! are defined. Whatever would change the firing rule, and is no kind of arc that we know, is refused by name.

mod annotations;
mod links;

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::xml::{Element, Xml};
use super::{Name, Net, Place, Transition};
use crate::{Error, Result, Source, Warnings};
use annotations::{ArcKind, COLOURED, PRIORITIES, Setting, is_coloured_type, is_decoration, refusal_of};
use links::{Arc, Links, Node, UnitList};

struct Parser<'a> {
    xml: Xml<'a>,
    warnings: &'a mut Warnings,
    net: Net,
    links: Links,
    /// The names of the unknown elements that have drawn a warning.
    ignored: BTreeSet<String>,
    /// The precedence of the first transition. It only matters where another differs.
    precedence: Option<Precedence>,
}

/// What decides which of two enabled transitions goes first. Editors differ on the priority of one that names none.
#[derive(Clone, Default, PartialEq, Eq)]
struct Precedence {
    priority: String,
    is_timed: bool,
}

impl Precedence {
    fn note(&mut self, setting: &Setting) {
        self.is_timed = setting.is_timed().unwrap_or(self.is_timed);
        if setting.name == "priority" {
            self.priority.clone_from(&setting.value);
        }
    }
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
        self.xml.adopt_namespace_of(&root);
        if root.local_name() != "pnml" {
            return Err(self.xml.error(&root, format_args!("{expected}, found <{:.60}>", root.local_name())));
        }
        let mut has_net = false;
        while let Some(child) = self.xml.child_of(&root)? {
            match self.xml.own_name(&child) {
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
            // Some tools have a namespace for their pages, and none for the file.
            if child.local_name() == "page" && !self.xml.has_namespace() {
                self.xml.adopt_namespace_of(&child);
            }
            match self.xml.own_name(&child) {
                "place" => self.place(&child)?,
                "transition" => self.transition(&child)?,
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "resetArc" | "readArc" | "testArc" => {
                    self.arc(&child)?
                }
                "referencePlace" | "referenceTransition" => self.reference(&child)?,
                "page" => pages.push(child),
                "net" => return Err(self.refuse(&child, "a subprocess, a net within a net")),
                "toolspecific" if self.xml.attribute(&child, "tool")?.as_deref() == Some("nupn") => {
                    self.units(&child)?
                }
                "toolspecific" => {
                    let is_on_priorities = |setting: &Setting| refusal_of(&setting.name) == Some(PRIORITIES);
                    if self.settings(&child)?.iter().any(is_on_priorities) {
                        return Err(self.refuse(&child, PRIORITIES));
                    }
                }
                _ => self.skip(&child)?,
            }
        }
    }

    fn place(&mut self, place: &Element) -> Result<()> {
        let [id, caption, marking, invariant, capacity] =
            self.xml.attributes(place, ["id", "name", "initialMarking", "invariant", "capacity"])?;
        if invariant.is_some_and(|invariant| !invariant.contains("inf")) {
            return Err(self.refuse(place, "a place with a limit on the age of its tokens"));
        }
        self.require_plain(place, "capacity", capacity)?;
        let (mut caption, mut tokens) = (caption, marking.map_or(Ok(0), |marking| self.count(place, &marking))?);
        while let Some(child) = self.xml.child_of(place)? {
            match self.xml.own_name(&child) {
                "name" => caption = Some(self.xml.text(&child)?.into()),
                "initialMarking" | "marking" => {
                    let marking = self.xml.value(&child)?;
                    tokens = if marking.is_empty() { 0 } else { self.count(&child, &marking)? };
                }
                "capacity" => {
                    let capacity = self.xml.value(&child)?;
                    self.require_plain(&child, "capacity", Some(capacity.into()))?;
                }
                "type" => self.require_ordinary(&child, "place")?,
                "toolspecific" => _ = self.plain_settings(&child)?,
                _ => self.skip(&child)?,
            }
        }
        let name = self.define(place, id, Node::Place(self.net.places.len() as u32))?;
        self.net.places.push(Place { caption: caption_beside(&name, caption), name, tokens });
        Ok(())
    }

    fn transition(&mut self, transition: &Element) -> Result<()> {
        let [id, mut caption, guard, priority] =
            self.xml.attributes(transition, ["id", "name", "guard", "priority"])?;
        self.require_plain(transition, "guard", guard)?;
        // TAPAAL writes a priority of 0 for some transitions, and none for others.
        let priority = priority.filter(|priority| priority != "0").unwrap_or_default().into_owned();
        let mut precedence = Precedence { priority, is_timed: false };
        while let Some(child) = self.xml.child_of(transition)? {
            match self.xml.own_name(&child) {
                "name" => caption = Some(self.xml.text(&child)?.into()),
                name @ ("priority" | "timed") => {
                    precedence.note(&Setting { name: name.to_owned(), value: self.xml.value(&child)? });
                }
                "type" => self.require_ordinary(&child, "transition")?,
                "toolspecific" => self.plain_settings(&child)?.iter().for_each(|setting| precedence.note(setting)),
                _ => self.skip(&child)?,
            }
        }
        if *self.precedence.get_or_insert_with(|| precedence.clone()) != precedence {
            return Err(self.refuse(transition, PRIORITIES));
        }
        let id = self.define(transition, id, Node::Transition(self.net.transitions.len() as u32))?;
        let caption = caption_beside(&id, caption);
        self.net.transitions.push(Transition { name: Name::Visible(id), caption, arcs: Vec::new() });
        Ok(())
    }

    fn arc(&mut self, arc: &Element) -> Result<()> {
        let [source, target, arc_type, weight, inscription] =
            self.xml.attributes(arc, ["source", "target", "type", "weight", "inscription"])?;
        let mut kind = ArcKind::Ordinary;
        for name in [Some(arc.local_name()), arc_type.as_deref()].into_iter().flatten().filter(|&name| name != "arc") {
            kind = self.arc_kind(arc, kind, ArcKind::named(name).ok_or(name))?;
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
            match self.xml.own_name(&child) {
                "inscription" => {
                    let inscription = self.xml.value(&child)?;
                    weight = if inscription.is_empty() { 1 } else { self.count(&child, &inscription)? };
                }
                "type" | "arctype" | "arcType" => {
                    let name = self.xml.value(&child)?;
                    kind = self.arc_kind(&child, kind, ArcKind::named(&name).ok_or(&name))?;
                }
                "toolspecific" => {
                    for setting in self.settings(&child)? {
                        let said = setting.special_arc().map(|special| special.unwrap_or(ArcKind::Ordinary));
                        kind = self.arc_kind(&child, kind, said)?;
                    }
                }
                _ => self.skip(&child)?,
            }
        }
        if weight == 0 && kind != ArcKind::Reset {
            return Err(self.xml.error(arc, "the weight of an arc must be at least 1"));
        }
        let source = self.links.number(&self.required(arc, "source", source)?);
        let target = self.links.number(&self.required(arc, "target", target)?);
        self.links.arcs.push(Arc { source, target, kind, weight, offset: arc.offset });
        Ok(())
    }

    /// The kind of an arc, which was `so_far` before `element` has `said` one, or a type that we do not know.
    fn arc_kind(
        &self,
        element: &Element,
        so_far: ArcKind,
        said: std::result::Result<ArcKind, &str>,
    ) -> Result<ArcKind> {
        match (so_far, said) {
            (_, Err(name)) => Err(self.refuse(element, &format!("an arc of type \"{name:.60}\""))),
            (kind, Ok(ArcKind::Ordinary)) | (ArcKind::Ordinary, Ok(kind)) => Ok(kind),
            (_, Ok(kind)) if kind == so_far => Ok(kind),
            _ => Err(self.xml.error(element, "this gives an arc a second type")),
        }
    }

    /// All that a `<toolspecific>` says.
    fn settings(&mut self, tool: &Element) -> Result<Vec<Setting>> {
        let setting = |(name, value): (String, String)| Setting { name: name.to_ascii_lowercase(), value };
        Ok(self.xml.named_values(tool)?.into_iter().map(setting).collect())
    }

    /// Likewise, unless it changes the firing rule.
    fn plain_settings(&mut self, tool: &Element) -> Result<Vec<Setting>> {
        let settings = self.settings(tool)?;
        settings.iter().find_map(Setting::refusal).map_or(Ok(settings), |what| Err(self.refuse(tool, what)))
    }

    /// Refuses a `value` for `name` that changes the firing rule.
    fn require_plain(&self, element: &Element, name: &str, value: Option<Cow<str>>) -> Result<()> {
        let refusal =
            value.and_then(|value| Setting { name: name.to_owned(), value: value.trim().to_owned() }.refusal());
        refusal.map_or(Ok(()), |what| Err(self.refuse(element, what)))
    }

    fn reference(&mut self, reference: &Element) -> Result<()> {
        let [id, original] = self.xml.attributes(reference, ["id", "ref"])?;
        let original = self.links.number(&self.required(reference, "ref", original)?);
        let node = Node::Reference {
            original,
            is_place: reference.local_name() == "referencePlace",
            offset: reference.offset,
        };
        self.define(reference, id, node).map(drop)
    }

    /// Units that are not declared safe tell nothing for certain, and are left out.
    fn units(&mut self, tool: &Element) -> Result<()> {
        while let Some(structure) = self.xml.child_of(tool)? {
            if structure.local_name() != "structure"
                || self.xml.attribute(&structure, "safe")?.as_deref() != Some("true")
            {
                continue;
            }
            while let Some(unit) = self.xml.child_of(&structure)? {
                let name = self.required(&unit, "id", self.xml.attribute(&unit, "id")?)?.into_owned();
                let mut places = Vec::new();
                while let Some(list) = self.xml.child_of(&unit)? {
                    if list.local_name() == "places" {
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
        let missing =
            || self.xml.error(element, format_args!("this <{}> needs the attribute {name}", element.local_name()));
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
            _ => format!("a {holder} of type \"{value:.60}\""),
        };
        Err(self.refuse(kind, &what))
    }

    /// For an element that is no part of a plain net.
    fn skip(&mut self, element: &Element) -> Result<()> {
        // Whatever its namespace, an element of such a name is more likely meant than not.
        let name = element.local_name();
        if let Some(what) = refusal_of(name) {
            return Err(self.refuse(element, what));
        }
        let name = if self.xml.own_name(element) == name { name } else { element.full_name() };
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

/// A caption on one line, unless it is empty or says no more than the `id`.
fn caption_beside(id: &str, caption: Option<Cow<str>>) -> Option<String> {
    let caption = caption.filter(|caption| caption != id)?;
    let words: Vec<&str> =
        caption.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty()).collect();
    Some(words.join(" ")).filter(|caption| !caption.is_empty() && caption != id)
}
