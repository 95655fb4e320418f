//! `.blts`, the binary graph: the arrays of an [`Lts`] as they lie in memory. `docs/formats.md` gives the layout.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;
use byteorder::{ByteOrder, LittleEndian, ReadBytesExt, WriteBytesExt};
use flate2::{Crc, CrcWriter};
use memmap2::Mmap;
use rayon::prelude::*;

use super::{MOST_STATES, failed_read};
use crate::storage::{Storage, release};
use crate::{Edge, Error, LabelTable, Lts, Result};

#[cfg(target_endian = "big")]
compile_error!("the arrays of a .blts file are used in place, which needs a little-endian machine");

pub(super) const MAGIC: &[u8; 8] = b"\x89BLTS\r\n\x1a";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = 40;
const CHECKSUM_BYTES: usize = 4;
/// The size of an offset and of an edge, and the alignment of their arrays.
const WORD: usize = 8;
/// Arrays are checked and read in pieces that fit in the cache.
const PIECE_WORDS: usize = 32 << 10;
/// How much of a mapped file one thread checks before it gives the pages back.
const STRETCH_WORDS: usize = 16 * PIECE_WORDS;

/// A smaller file is cheaper to read than to map.
const MAP_FROM_BYTES: u64 = 256 << 10;

struct Header {
    labels: usize,
    states: usize,
    transitions: usize,
    /// The size of the label table, padding included.
    label_bytes: usize,
}

fn corrupt(cause: &str) -> Error {
    Error::input(format_args!("this .blts file is corrupt: {cause}"))
}

fn cut_short() -> Error {
    Error::input("this .blts file is cut short")
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self> {
        let version = LittleEndian::read_u32(&bytes[8..]);
        if version != VERSION {
            return Err(Error::input(format_args!(
                "this .blts file has version {version}, and this program reads version {VERSION}"
            )));
        }
        // The bound keeps every sum of sizes from overflowing.
        let size = |at| usize::try_from(LittleEndian::read_u64(&bytes[at..])).ok().filter(|&n| n < usize::MAX / 32);
        let labels = LittleEndian::read_u32(&bytes[12..]) as usize;
        match (size(16), size(24), size(32)) {
            (Some(states @ 1..=MOST_STATES), Some(transitions), Some(label_bytes))
                if labels > 0 && label_bytes % WORD == 0 =>
            {
                Ok(Self { labels, states, transitions, label_bytes })
            }
            _ => Err(corrupt("its header holds impossible sizes")),
        }
    }

    fn parse_labels(&self, mut bytes: &[u8]) -> Result<LabelTable> {
        let mut labels = LabelTable::default();
        for number in 0..self.labels {
            let length = bytes.read_u32::<LittleEndian>().ok();
            let text = length.and_then(|length| str::from_utf8(bytes.split_off(..length as usize)?).ok());
            if text.is_none_or(|text| labels.intern(text) as usize != number) {
                return Err(corrupt("its label table is malformed"));
            }
        }
        Ok(labels)
    }

    fn edges_fit(&self, edges: &[Edge]) -> bool {
        let (labels, states) = (self.labels as u32, self.states as u32);
        edges.iter().fold(true, |fit, edge| fit & (edge.label < labels) & (edge.target < states))
    }

    /// Checks what is left once the pieces were seen. The checksum comes first, as the likeliest cause.
    fn conclude(&self, offsets: &[u64], pieces_fit: bool, checksums_agree: bool) -> Result<()> {
        if !checksums_agree {
            return Err(corrupt("its checksum is wrong"));
        }
        if !pieces_fit || offsets[0] != 0 || offsets[self.states] != self.transitions as u64 {
            return Err(corrupt("an offset, a label or a state is out of range"));
        }
        Ok(())
    }
}

fn ascend(offsets: &[u64]) -> bool {
    offsets.iter().zip(&offsets[1..]).fold(true, |ascend, (first, second)| ascend & (first <= second))
}

/// Reads a graph from a stream. Memory is taken as the data arrives, whatever the header claims.
pub(super) fn read(input: &mut dyn Read) -> Result<Lts> {
    let mut crc = Crc::new();
    let header = Header::parse(&read_array(input, HEADER_BYTES, &mut crc)?)?;
    let label_bytes = read_array::<u8>(input, header.label_bytes, &mut crc)?;
    let offsets = read_array::<u64>(input, header.states + 1, &mut crc)?;
    let edges = read_array::<Edge>(input, header.transitions, &mut crc)?;
    let checksum = LittleEndian::read_u32(&read_array(input, CHECKSUM_BYTES, &mut Crc::new())?);
    if input.read(&mut [0]).map_err(failed_read)? > 0 {
        return Err(corrupt("it goes on past its end"));
    }
    header.conclude(&offsets, ascend(&offsets) && header.edges_fit(&edges), checksum == crc.sum())?;
    Ok(Lts::from_parts(header.parse_labels(&label_bytes)?, offsets, edges))
}

fn read_array<T: Pod>(input: &mut dyn Read, count: usize, crc: &mut Crc) -> Result<Vec<T>> {
    let mut items = Vec::new();
    while items.len() < count {
        let start = items.len();
        items.resize(count.min(start + PIECE_WORDS), T::zeroed());
        let bytes = bytemuck::cast_slice_mut(&mut items[start..]);
        input.read_exact(bytes).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => cut_short(),
            _ => failed_read(cause),
        })?;
        crc.update(bytes);
    }
    Ok(items)
}

/// Maps `file`, if it is large enough and its file system allows that.
#[allow(unsafe_code)]
pub(super) fn map(file: &File) -> Option<Mmap> {
    file.metadata().ok().filter(|file| file.is_file() && file.len() >= MAP_FROM_BYTES)?;
    // SAFETY: the mapping is sound while nobody writes into the file. Our own commands never do: they replace a
    // file by renaming another over it. The manual asks the same of other programs.
    unsafe { Mmap::map(file) }.ok()
}

/// Validates a mapped file and uses its arrays in place. Few of its pages stay resident.
pub(super) fn open(map: Mmap) -> Result<Lts> {
    let header = Header::parse(map.get(..HEADER_BYTES).ok_or_else(cut_short)?)?;
    let offsets_start = HEADER_BYTES + header.label_bytes;
    let edges_start = offsets_start + (header.states + 1) * WORD;
    let end = edges_start + header.transitions * WORD;
    match map.len().checked_sub(end + CHECKSUM_BYTES) {
        None => return Err(cut_short()),
        Some(1..) => return Err(corrupt("it goes on past its end")),
        Some(0) => {}
    }
    let map = Arc::new(map);
    let offsets = Storage::<u64>::mapped(Arc::clone(&map), offsets_start..edges_start);
    let edges = Storage::<Edge>::mapped(Arc::clone(&map), edges_start..end);
    let mut crc = Crc::new();
    crc.update(&map[..offsets_start]);
    let offsets_fit = check_words(&map, offsets_start, offsets.len(), &mut crc, |piece| {
        ascend(&offsets[piece.start.saturating_sub(1)..piece.end])
    });
    let edges_fit = check_words(&map, edges_start, edges.len(), &mut crc, |piece| header.edges_fit(&edges[piece]));
    header.conclude(&offsets, offsets_fit && edges_fit, LittleEndian::read_u32(&map[end..]) == crc.sum())?;
    let labels = header.parse_labels(&map[HEADER_BYTES..offsets_start])?;
    Ok(Lts { labels, offsets, edges })
}

/// Adds the `count` words at byte `start` to `crc`, and tells whether every piece of them `fits`.
fn check_words(
    map: &Mmap,
    start: usize,
    count: usize,
    crc: &mut Crc,
    fits: impl Fn(Range<usize>) -> bool + Sync,
) -> bool {
    let bytes_of = |words: &Range<usize>| start + words.start * WORD..start + words.end * WORD;
    let check_stretch = |first: usize| {
        let stretch = first..count.min(first + STRETCH_WORDS);
        let (mut crc, mut fit) = (Crc::new(), true);
        for piece in stretch.clone().step_by(PIECE_WORDS).map(|first| first..stretch.end.min(first + PIECE_WORDS)) {
            crc.update(&map[bytes_of(&piece)]);
            fit &= fits(piece);
        }
        if count > STRETCH_WORDS {
            release(map, bytes_of(&stretch));
        }
        (crc, fit)
    };
    let stretches: Vec<_> = (0..count).into_par_iter().step_by(STRETCH_WORDS).map(check_stretch).collect();
    stretches.iter().for_each(|(part, _)| crc.combine(part));
    stretches.iter().all(|&(_, fit)| fit)
}

pub(super) fn write(lts: &Lts, out: &mut dyn Write) -> io::Result<()> {
    let mut table = Vec::new();
    for text in lts.labels().texts() {
        table.write_u32::<LittleEndian>(text.len() as u32)?;
        table.extend_from_slice(text.as_bytes());
    }
    table.resize(table.len().next_multiple_of(WORD), 0);
    let mut out = CrcWriter::new(out);
    out.write_all(MAGIC)?;
    out.write_u32::<LittleEndian>(VERSION)?;
    out.write_u32::<LittleEndian>(lts.labels().texts().len() as u32)?;
    for size in [lts.state_count(), lts.transition_count(), table.len()] {
        out.write_u64::<LittleEndian>(size as u64)?;
    }
    for array in [&table[..], bytemuck::cast_slice(lts.offsets()), bytemuck::cast_slice(lts.edges())] {
        for stretch in array.chunks(STRETCH_WORDS * WORD) {
            stretch.chunks(PIECE_WORDS * WORD).try_for_each(|piece| out.write_all(piece))?;
            lts.release_pages();
        }
    }
    let checksum = out.crc().sum();
    out.into_inner().write_u32::<LittleEndian>(checksum)
}
