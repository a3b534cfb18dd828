//! The parts of an xlsx or xlsb archive, and the links between them.

use crate::cells::sheet::column_index;
use crate::limits::MAX_UNPACKED_BYTES;
use quick_xml::events::{BytesStart, Event};
use std::io::{self, BufRead, BufReader, Cursor, Read};

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

pub struct Package<'a> {
    archive: Archive<'a>,
    /// The name of each part, in lower case.
    parts: Vec<String>,
}

impl<'a> Package<'a> {
    pub fn new(archive: Archive<'a>, parts: Vec<String>) -> Self {
        Self { archive, parts }
    }

    /// Hands `read` the part whose name has this ending. `None` if there is no such part.
    pub fn part<T>(&self, ending: &str, read: impl FnOnce(&mut dyn BufRead) -> io::Result<T>) -> io::Result<Option<T>> {
        let ending = ending.trim_start_matches(['.', '/']).to_lowercase();
        let has_ending = |part: &String| {
            let before = part.replace('\\', "/").strip_suffix(&ending).map(String::from);
            before.is_some_and(|before| before.is_empty() || before.ends_with('/'))
        };
        let Some(index) = self.parts.iter().position(has_ending) else { return Ok(None) };
        let mut archive = self.archive.clone();
        let part = archive.by_index(index)?.take(MAX_UNPACKED_BYTES);
        read(&mut BufReader::with_capacity(1 << 16, part)).map(Some)
    }

    /// The two attributes of each element of that name, in a part that is XML.
    pub fn pairs(&self, ending: &str, element: &str, [first, second]: [&str; 2]) -> io::Result<Vec<(String, String)>> {
        let mut pairs = Vec::new();
        self.part(ending, |source| {
            each_event(source, |event| match event {
                Event::Start(tag) if tag.local_name().as_ref() == element.as_bytes() => {
                    pairs.extend(attribute(&tag, first).zip(attribute(&tag, second)));
                }
                _ => {}
            })
        })?;
        Ok(pairs)
    }

    /// The part that each link of the workbook leads to, by the link's id.
    pub fn links(&self, workbook: &str) -> io::Result<foldhash::HashMap<String, String>> {
        Ok(self.pairs(&format!("{workbook}.rels"), "Relationship", ["Id", "Target"])?.into_iter().collect())
    }
}

/// Walks through XML. An empty element gives a start and an end.
pub fn each_event(source: &mut dyn BufRead, mut visit: impl FnMut(Event)) -> io::Result<()> {
    let mut reader = quick_xml::Reader::from_reader(source);
    reader.config_mut().check_end_names = false;
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).map_err(io::Error::other)? {
            Event::Eof => return Ok(()),
            event => visit(event),
        }
        buffer.clear();
    }
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let found = attributes.with_checks(false).flatten().find(|one| one.key.local_name().as_ref() == name.as_bytes())?;
    let text = String::from_utf8_lossy(&found.value).into_owned();
    Some(quick_xml::escape::unescape(&text).map(Into::into).unwrap_or(text))
}

/// The row and column of an address such as `D7`.
pub fn position(address: &str) -> Option<(u32, u32)> {
    let (letters, number) = address.split_at(address.find(|c: char| c.is_ascii_digit())?);
    Some((number.parse::<u32>().ok()?.checked_sub(1)?, column_index(letters)?))
}
