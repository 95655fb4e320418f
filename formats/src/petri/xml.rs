//! A cursor over the elements of an XML text. It expands no entity but the five of XML itself and character numbers.

use std::borrow::Cow;
use std::fmt::Display;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::name::{NamespaceResolver, Prefix, ResolveResult};
use quick_xml::{Reader, XmlVersion};

use crate::{Error, Label, LabelTable, Result, Source};

pub(super) struct Xml<'a> {
    pub source: &'a Source,
    reader: Reader<&'a [u8]>,
    /// The number of elements that are open.
    depth: usize,
    resolver: NamespaceResolver,
    /// The depth of the content of each open element that declares a namespace.
    declaring: Vec<usize>,
    namespaces: LabelTable,
    /// The namespace of the elements without a prefix, here.
    default_namespace: Namespace,
    /// The namespace of the document's own elements. Those without a namespace, or with that of the standard, are its own too.
    own_namespace: Namespace,
}

/// A number in [`Xml::namespaces`].
type Namespace = Option<Label>;

/// An element whose start tag has been read.
pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    /// Where it begins in the text.
    pub offset: usize,
    /// The depth of its content, or `None` if it has none.
    depth: Option<usize>,
    namespace: Namespace,
}

enum Item<'a> {
    Element(Element<'a>),
    Text(Cow<'a, str>),
    Reference(BytesRef<'a>),
    /// An end tag, a comment or the like.
    Other,
}

impl Element<'_> {
    /// Without its namespace.
    pub fn local_name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// With any prefix.
    pub fn full_name(&self) -> &str {
        self.tag.name().into_inner()
    }
}

impl<'a> Xml<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            reader: Reader::from_str(source.text()),
            depth: 0,
            resolver: NamespaceResolver::default(),
            declaring: Vec::new(),
            namespaces: LabelTable::default(),
            default_namespace: None,
            own_namespace: None,
        }
    }

    /// Makes the namespace of `element` that of the document.
    pub fn adopt_namespace_of(&mut self, element: &Element) {
        self.own_namespace = element.namespace;
    }

    pub fn has_namespace(&self) -> bool {
        self.own_namespace.is_some()
    }

    /// The name of `element`, or nothing if it belongs to another namespace.
    pub fn own_name<'e>(&self, element: &'e Element) -> &'e str {
        let is_standard = |namespace| self.namespaces.text(namespace).contains("pnml.org");
        let is_own = element.namespace == self.own_namespace || element.namespace.is_none_or(is_standard);
        if is_own { element.local_name() } else { "" }
    }

    pub fn error(&self, element: &Element, cause: impl Display) -> Error {
        self.source.error(element.offset, cause)
    }

    /// The next element at the top of the text.
    pub fn root(&mut self) -> Result<Option<Element<'a>>> {
        loop {
            let is_at_top = self.depth == 0;
            match self.next_item()? {
                Some(Item::Element(element)) if is_at_top => return Ok(Some(element)),
                Some(_) => {}
                None => return Ok(None),
            }
        }
    }

    /// The next child of `parent`. Whatever is left of the last one is skipped.
    #[inline]
    pub fn child_of(&mut self, parent: &Element) -> Result<Option<Element<'a>>> {
        let Some(depth) = parent.depth else { return Ok(None) };
        while self.depth >= depth {
            let is_in_parent = self.depth == depth;
            match self.next_item()? {
                Some(Item::Element(element)) if is_in_parent => return Ok(Some(element)),
                _ => {}
            }
        }
        Ok(None)
    }

    /// The text of `element` itself, or else of its child `<text>` or `<value>`, or else its attribute `value`.
    /// If there is none, a child that might hold it in another form is an error.
    pub fn value(&mut self, element: &Element) -> Result<String> {
        match self.value_and_stranger(element)? {
            (value, Some(child)) if value.is_empty() => {
                Err(self.error(&child, format_args!("expected <text> or <value>, found <{:.60}>", child.local_name())))
            }
            (value, _) => Ok(value),
        }
    }

    /// Likewise, for a text that may be missing.
    pub fn text(&mut self, element: &Element) -> Result<String> {
        Ok(self.value_and_stranger(element)?.0)
    }

    fn value_and_stranger(&mut self, element: &Element) -> Result<(String, Option<Element<'a>>)> {
        let mut text = String::new();
        // The depth of the element whose text counts.
        let mut holder = element.depth;
        let mut stranger = None;
        while element.depth.is_some_and(|depth| self.depth >= depth) {
            let (offset, counts) = (self.offset(), Some(self.depth) == holder);
            match self.next_item()? {
                Some(Item::Element(child)) if counts && matches!(child.local_name(), "text" | "value") => {
                    holder = child.depth
                }
                Some(Item::Element(child)) if counts && !matches!(child.local_name(), "graphics" | "toolspecific") => {
                    stranger.get_or_insert(child);
                }
                Some(Item::Text(part)) if counts => text.push_str(&part),
                Some(Item::Reference(reference)) if counts => text.push_str(&self.resolve(&reference, offset)?),
                _ => holder = holder.filter(|&depth| depth <= self.depth),
            }
        }
        let value = match text.trim() {
            "" => self.attribute(element, "value")?.unwrap_or_default().trim().to_owned(),
            trimmed => trimmed.to_owned(),
        };
        Ok((value, stranger))
    }

    /// Each element within `element` with its text, and each of their attributes with its value. `<property key="k">`
    /// counts as `<k>`, and a `<text>`, a `<value>` or an attribute `value` as the text of the element that has it.
    pub fn named_values(&mut self, element: &Element) -> Result<Vec<(String, String)>> {
        let mut found = self.other_attributes(element, &["tool", "version"]);
        // For each open element, the entry that takes its text.
        let mut holders: Vec<usize> = Vec::new();
        while let Some(depth) = element.depth.filter(|&depth| self.depth >= depth) {
            holders.truncate(self.depth - depth);
            match (self.next_item()?, holders.last().copied()) {
                (Some(Item::Element(child)), Some(holder)) if matches!(child.local_name(), "text" | "value") => {
                    holders.push(holder);
                }
                (Some(Item::Element(child)), _) => {
                    let [key, name, value] = self.attributes(&child, ["key", "name", "value"])?;
                    let is_generic = matches!(child.local_name(), "property" | "attribute" | "entry" | "param");
                    let name = key.or(name).filter(|_| is_generic).unwrap_or(child.local_name().into());
                    holders.push(found.len());
                    found.push((name.into_owned(), value.unwrap_or_default().into_owned()));
                    found.extend(self.other_attributes(&child, &["key", "name", "value"]));
                }
                (Some(Item::Text(text)), Some(holder)) => found[holder].1.push_str(text.trim()),
                _ => {}
            }
        }
        Ok(found)
    }

    /// The attributes of `element` that are well-formed and have none of these `names`.
    fn other_attributes(&self, element: &Element, names: &[&str]) -> Vec<(String, String)> {
        let mut all = element.tag.attributes();
        let others =
            all.with_checks(false).map_while(|one| one.ok()).filter(|one| !names.contains(&one.key.into_inner()));
        others.map(|one| (one.key.local_name().into_inner().to_owned(), one.value.trim().to_owned())).collect()
    }

    pub fn attribute<'e>(&self, element: &'e Element, name: &str) -> Result<Option<Cow<'e, str>>> {
        let [value] = self.attributes(element, [name])?;
        Ok(value)
    }

    /// The values of the attributes with these `names`.
    #[inline]
    pub fn attributes<'e, const COUNT: usize>(
        &self,
        element: &'e Element,
        names: [&str; COUNT],
    ) -> Result<[Option<Cow<'e, str>>; COUNT]> {
        let malformed = |cause: &dyn Display| self.error(element, format_args!("this is not well-formed XML: {cause}"));
        let mut values = [const { None }; COUNT];
        // The crate's own check for repeated names is quadratic.
        for attribute in element.tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|cause| malformed(&cause))?;
            if let Some(place) = names.iter().position(|&name| name == attribute.key.into_inner()) {
                let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|cause| malformed(&cause))?;
                if values[place].replace(value).is_some() {
                    return Err(malformed(&format_args!("the attribute {} is repeated", names[place])));
                }
            }
        }
        Ok(values)
    }

    fn resolve(&self, reference: &BytesRef, offset: usize) -> Result<Cow<'static, str>> {
        let character = reference.resolve_char_ref().ok().flatten().map(|character| character.to_string().into());
        let text = character.or_else(|| resolve_predefined_entity(reference).map(Cow::Borrowed));
        text.ok_or_else(|| self.unexpanded(reference, offset))
    }

    fn unexpanded(&self, reference: &str, offset: usize) -> Error {
        self.source.error(offset, format_args!("the entity &{reference:.60}; is not expanded; write its text instead"))
    }

    fn offset(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    /// Opens the element of `tag`, and gives its namespace.
    #[inline]
    fn enter(&mut self, tag: &BytesStart, offset: usize) -> Result<Namespace> {
        self.depth += 1;
        if tag.attributes_raw().contains("xmlns") {
            let malformed = |cause| self.source.error(offset, format_args!("this is not well-formed XML: {cause}"));
            self.resolver.push(tag).map_err(malformed)?;
            self.declaring.push(self.depth);
            self.default_namespace = self.namespace_of(None);
        }
        Ok(tag.name().prefix().map_or(self.default_namespace, |prefix| self.namespace_of(Some(prefix))))
    }

    #[inline]
    fn leave(&mut self) {
        if self.declaring.pop_if(|depth| *depth == self.depth).is_some() {
            self.resolver.pop();
            self.default_namespace = self.namespace_of(None);
        }
        self.depth -= 1;
    }

    fn namespace_of(&mut self, prefix: Option<Prefix>) -> Namespace {
        match self.resolver.resolve_prefix(prefix, true) {
            ResolveResult::Bound(namespace) => Some(self.namespaces.intern(namespace.into_inner())),
            ResolveResult::Unbound | ResolveResult::Unknown(_) => None,
        }
    }

    /// `None` at the end of the text, where no element is open.
    #[inline]
    fn next_item(&mut self) -> Result<Option<Item<'a>>> {
        let offset = self.offset();
        let event = self.reader.read_event().map_err(|cause| {
            let offset = self.reader.error_position() as usize;
            self.source.error(offset, format_args!("this is not well-formed XML: {cause}"))
        })?;
        Ok(Some(match event {
            Event::Start(tag) => {
                let namespace = self.enter(&tag, offset)?;
                Item::Element(Element { tag, offset, depth: Some(self.depth), namespace })
            }
            Event::Empty(tag) => {
                let namespace = self.enter(&tag, offset)?;
                self.leave();
                Item::Element(Element { tag, offset, depth: None, namespace })
            }
            Event::End(_) => {
                self.leave();
                Item::Other
            }
            Event::Text(text) => Item::Text(text.into_inner()),
            Event::CData(text) => Item::Text(text.into_inner()),
            // Even where no text counts, an entity could stand for elements that do.
            Event::GeneralRef(reference) => self.resolve(&reference, offset).map(|_| Item::Reference(reference))?,
            Event::Eof if self.depth > 0 => return Err(self.source.error(offset, "the file ends inside an element")),
            Event::Eof => return Ok(None),
            _ => Item::Other,
        }))
    }
}
