//! The encoding that an XML file declares.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use quick_xml::Reader;
use quick_xml::events::Event;

use crate::{Error, Result, Source};

/// A declaration is no longer.
const MAX_DECLARATION_BYTES: usize = 256;

/// Without a declaration that says otherwise, the text is decoded as any other.
pub(super) fn decode(path: &Path, bytes: Vec<u8>) -> Result<Source> {
    let Some(name) = declared_in(&bytes) else { return Source::from_bytes(path, bytes) };
    let refusal = |cause: &str| Error::input(format_args!("{cause}; save the file as UTF-8")).at(path.display());
    let text = match Encoding::for_label_no_replacement(name.as_bytes()) {
        // The declaration could be read as ASCII, so it is wrong if it says UTF-16.
        Some(encoding) if encoding.output_encoding() == UTF_8 => return Source::from_bytes(path, bytes),
        // Editors declare Latin-1 by habit, and Latin-1 text is as good as never UTF-8 too.
        Some(encoding) if encoding == WINDOWS_1252 && std::str::from_utf8(&bytes).is_ok() => {
            return Source::from_bytes(path, bytes);
        }
        Some(encoding) => encoding.decode_without_bom_handling_and_without_replacement(&bytes),
        None if bytes.is_ascii() || name.eq_ignore_ascii_case("utf8") => return Source::from_bytes(path, bytes),
        None => return Err(refusal(&format!("the encoding \"{name}\" is not supported"))),
    };
    let text = text.ok_or_else(|| refusal(&format!("the text is not in the encoding \"{name}\" that it declares")))?;
    Ok(Source::new(path, text))
}

fn declared_in(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_DECLARATION_BYTES)]);
    let Event::Decl(declaration) = Reader::from_str(head.trim_start()).read_event().ok()? else { return None };
    Some(declaration.encoding()?.ok()?.into_owned())
}
