//! Tells the format of a file from its first bytes.

use std::io::{self, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::{Format, blts, is_named_exp, seq};

const HEAD_BYTES: u64 = 4 << 10;
/// So many leading blanks are looked past.
const LONGEST_HEAD: usize = 1 << 20;
/// Enough for the longest banner of a SEQ trace.
const OPENING_CHARACTERS: usize = 32;
const GZIP_MAGIC: &[u8] = b"\x1F\x8B";
const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// A stream, unpacked if need be, whose first bytes were read ahead.
pub(crate) struct Content<'a> {
    head: Vec<u8>,
    rest: Box<dyn Read + 'a>,
    pub is_packed: bool,
    /// It began with the byte-order mark of UTF-8, which has been dropped.
    pub is_marked_as_utf8: bool,
}

impl<'a> Content<'a> {
    pub fn open(input: impl Read + 'a) -> io::Result<Self> {
        let content = Self::read_ahead(Box::new(input), false)?;
        if content.head.starts_with(GZIP_MAGIC) {
            return Self::read_ahead(Box::new(Unpacker(MultiGzDecoder::new(content.into_reader()))), true);
        }
        Ok(content)
    }

    fn read_ahead(mut rest: Box<dyn Read + 'a>, is_packed: bool) -> io::Result<Self> {
        let mut head = Vec::with_capacity(HEAD_BYTES as usize);
        while rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head)? as u64 == HEAD_BYTES {
            if head.len() >= LONGEST_HEAD || head.trim_ascii_start().len() > HEAD_BYTES as usize / 2 {
                return Ok(Self::new(head, rest, is_packed));
            }
        }
        // A terminal would wait for more after the end of its input.
        Ok(Self::new(head, Box::new(io::empty()), is_packed))
    }

    fn new(mut head: Vec<u8>, rest: Box<dyn Read + 'a>, is_packed: bool) -> Self {
        let is_marked_as_utf8 = head.starts_with(UTF8_MARK);
        if is_marked_as_utf8 {
            head.drain(..UTF8_MARK.len());
        }
        Self { head, rest, is_packed, is_marked_as_utf8 }
    }

    pub fn into_reader(self) -> impl Read + 'a {
        Cursor::new(self.head).chain(self.rest)
    }

    pub fn is_blank(&self) -> bool {
        self.head.trim_ascii().is_empty()
    }

    /// Whether this is text in an encoding, or with line ends, that a reader of bytes cannot take as they come.
    pub fn needs_decoding(&self) -> bool {
        self.is_utf16() || self.head.contains(&b'\r') && !self.head.contains(&b'\n')
    }

    fn is_utf16(&self) -> bool {
        matches!(self.head[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [1..=255, 0, ..] | [0, 1..=255, ..])
    }

    /// The first few characters that are not blank, in whichever encoding.
    pub fn opening(&self) -> String {
        let visible = self.head.iter().filter(|&&byte| byte != 0 && byte.is_ascii() && !byte.is_ascii_whitespace());
        visible.take(OPENING_CHARACTERS).copied().map(char::from).collect()
    }

    /// The format that the content proves. A SEQ trace proves nothing, as a network may begin like one.
    pub fn proven_format(&self, path: &Path) -> Option<Format> {
        let opening = self.opening();
        match self.head[..] {
            _ if self.head.starts_with(blts::MAGIC) => Some(Format::Blts),
            _ if opening.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("des(")) => Some(Format::Aut),
            [1, 0..=2, ..] if Format::of_path(path) != Some(Format::Seq) => Some(Format::Bcg),
            _ if is_fc2(&opening) && !is_named_exp(path) => Some(Format::Fc2),
            _ => None,
        }
    }

    /// The format to read this as: what the content proves, or else what the name and the first line suggest.
    pub fn likely_format(&self, path: &Path) -> Option<Format> {
        self.proven_format(path).or_else(|| match Format::of_path(path) {
            named @ Some(Format::Seq | Format::Fc2) => named,
            _ if is_named_exp(path) => None,
            _ if seq::begins(&self.opening()) => Some(Format::Seq),
            _ => None,
        })
    }

    pub fn is_binary(&self) -> bool {
        self.head.contains(&0) && !self.is_utf16()
    }
}

fn is_fc2(opening: &str) -> bool {
    opening.starts_with("version\"")
        || opening.strip_prefix("nets").is_some_and(|count| count.starts_with(|first: char| first.is_ascii_digit()))
}

/// Names gzip as the cause of its errors.
struct Unpacker<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("this gzip file is cut short"),
            io::ErrorKind::InvalidInput => io::Error::other(format!("this gzip file is corrupt: {cause}")),
            _ => cause,
        })
    }
}
