//! A cursor over the elements of an XML text. It expands no entity but the five of XML itself and character numbers.

use std::borrow::Cow;
use std::fmt::Display;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::{Error, Result, Source};

pub(super) struct Xml<'a> {
    pub source: &'a Source,
    reader: Reader<&'a [u8]>,
    /// The number of elements that are open.
    depth: usize,
}

/// An element whose start tag has been read.
pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    /// Where it begins in the text.
    pub offset: usize,
    /// That of its content, or `None` if it has none.
    depth: Option<usize>,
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
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }
}

impl<'a> Xml<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, reader: Reader::from_str(source.text()), depth: 0 }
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
        let mut text = String::new();
        // The depth of the element whose text counts.
        let mut holder = element.depth;
        let mut stranger = None;
        while element.depth.is_some_and(|depth| self.depth >= depth) {
            let (offset, counts) = (self.offset(), Some(self.depth) == holder);
            match self.next_item()? {
                Some(Item::Element(child)) if counts && matches!(child.name(), "text" | "value") => {
                    holder = child.depth
                }
                Some(Item::Element(child)) if counts && !matches!(child.name(), "graphics" | "toolspecific") => {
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
        match stranger.filter(|_| value.is_empty()) {
            Some(child) => {
                Err(self.error(&child, format_args!("expected <text> or <value>, found <{:.60}>", child.name())))
            }
            None => Ok(value),
        }
    }

    /// `element` as it is written, with all that it holds.
    pub fn verbatim(&mut self, element: &Element) -> Result<&'a str> {
        while self.child_of(element)?.is_some() {}
        Ok(&self.source.text()[element.offset..self.offset()])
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
                self.depth += 1;
                Item::Element(Element { tag, offset, depth: Some(self.depth) })
            }
            Event::Empty(tag) => Item::Element(Element { tag, offset, depth: None }),
            Event::End(_) => {
                self.depth -= 1;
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
