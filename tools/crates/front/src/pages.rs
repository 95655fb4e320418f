//! The manual pages of the languages, made from their pages in `docs`.

use std::io::{self, Write};

use clap_mangen::roff::{Inline, Roff, bold, italic, roman};
use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd};

pub const SECTION: &str = "5";
pub const SOURCE: &str = concat!("pmc ", env!("CARGO_PKG_VERSION"));
pub const MANUAL: &str = "Partial model checking";

pub struct Page {
    pub name: &'static str,
    summary: &'static str,
    markdown: &'static str,
}

pub const PAGES: [Page; 5] = [
    Page { name: "pmc-exp", summary: "the EXP language of networks", markdown: include_str!("../docs/networks.md") },
    Page { name: "pmc-nets", summary: "Petri nets as models", markdown: include_str!("../docs/nets.md") },
    Page { name: "pmc-fsp", summary: "models in FSP", markdown: include_str!("../docs/fsp.md") },
    Page {
        name: "pmc-mcl",
        summary: "the MCL language of properties",
        markdown: include_str!("../docs/properties.md"),
    },
    Page { name: "pmc-ltl", summary: "properties in LTL, with fairness", markdown: include_str!("../docs/ltl.md") },
];

impl Page {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = Writer::default();
        writer.roff.control("TH", [self.name, SECTION, "\"\"", SOURCE, MANUAL]).control("nh", []).control("na", []);
        writer.roff.control("SH", ["NAME"]).text([roman(format!("{} - {}", self.name, self.summary))]);
        Parser::new_ext(self.markdown, Options::ENABLE_TABLES).for_each(|event| writer.take(event));
        let others = PAGES.iter().filter(|other| other.name != self.name);
        let others = others.flat_map(|other| [roman(", "), bold(other.name), roman(format!("({SECTION})"))]);
        writer
            .roff
            .control("SH", ["SEE ALSO"])
            .text([bold("pmc"), roman("(1)")].into_iter().chain(others).collect::<Vec<_>>());
        writer.roff.to_writer(out)
    }
}

/// A table becomes a list of tagged paragraphs, since its cells are too long to stand side by side on a terminal.
#[derive(Default)]
struct Writer {
    roff: Roff,
    /// The text of the block in hand.
    line: Vec<Inline>,
    is_emphasised: bool,
    /// The headings of the table in hand, and the cells of its row in hand.
    headings: Vec<Vec<Inline>>,
    cells: Vec<Vec<Inline>>,
    /// In a numbered list, the number of the next item.
    item: Option<u64>,
}

impl Writer {
    fn take(&mut self, event: Event) {
        match event {
            Event::Text(text) if self.is_emphasised => self.line.push(italic(&*text)),
            Event::Text(text) | Event::InlineHtml(text) | Event::Html(text) => self.line.push(roman(&*text)),
            Event::Code(code) => self.line.push(bold(&*code)),
            Event::SoftBreak | Event::HardBreak => self.line.push(roman(" ")),
            Event::Start(tag) => self.start(&tag),
            Event::End(tag) => self.end(tag),
            _ => {}
        }
    }

    fn start(&mut self, tag: &Tag) {
        match *tag {
            Tag::Emphasis | Tag::Strong => self.is_emphasised = true,
            Tag::Paragraph => _ = self.roff.control("PP", []),
            Tag::CodeBlock(_) => _ = self.roff.control("PP", []).control("RS", ["4"]).control("nf", []),
            Tag::List(first) => self.item = first,
            Tag::Item => {
                let mark = self.item.map_or("\\(bu".to_owned(), |number| format!("{number}."));
                self.item = self.item.map(|number| number + 1);
                self.roff.control("IP", [mark.as_str(), "3"]);
            }
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) {
        let mut line = || std::mem::take(&mut self.line);
        match tag {
            TagEnd::Emphasis | TagEnd::Strong => self.is_emphasised = false,
            TagEnd::Heading(HeadingLevel::H1) => {
                self.line.clear();
                self.roff.control("SH", ["DESCRIPTION"]);
            }
            TagEnd::Heading(level) => {
                _ = self.roff.control(if level == HeadingLevel::H2 { "SH" } else { "SS" }, []).text(line())
            }
            TagEnd::Paragraph | TagEnd::Item => _ = self.roff.text(line()),
            TagEnd::CodeBlock => _ = self.roff.text(line()).control("fi", []).control("RE", []),
            TagEnd::TableCell => self.cells.push(line()),
            TagEnd::TableHead => self.headings = std::mem::take(&mut self.cells),
            TagEnd::TableRow => self.end_row(),
            _ => {}
        }
    }

    fn end_row(&mut self) {
        let mut cells = std::mem::take(&mut self.cells).into_iter().zip(&self.headings);
        self.roff.control("TP", []).text(cells.next().map(|(first, _)| first).unwrap_or_default());
        for (cell, heading) in cells.filter(|(cell, _)| !cell.is_empty()) {
            let heading = if self.headings.len() > 2 { [&heading[..], &[roman(": ")]].concat() } else { Vec::new() };
            self.roff.text([heading, cell].concat()).control("br", []);
        }
    }
}
