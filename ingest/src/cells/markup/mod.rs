//! Tables in markup: OpenDocument, and the HTML and XML that databases export under the name `.xls`.
//!
//! calamine holds an ods sheet as a full rectangle, which one stray cell makes enormous.

mod styles;
mod tables;

use super::sheet::Sheet;
use crate::Error;
use html5gum::{DefaultEmitter, Token, Tokenizer};
use quick_xml::events::{BytesStart, Event};
use std::io::BufRead;
use tables::Tables;

const FORMAT: &str = "XML or HTML table";

/// A start tag. Its own name and those of its attributes are in lower case, without their namespaces.
pub struct Tag {
    name: String,
    attributes: Vec<(String, String)>,
}

impl Tag {
    fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1.as_str())
    }

    fn count(&self, name: &str) -> Option<u32> {
        self.get(name)?.trim().parse().ok()
    }
}

fn local_name(name: &[u8]) -> String {
    let local = name.rsplit(|&byte| byte == b':').next().unwrap_or(name);
    String::from_utf8_lossy(local).to_ascii_lowercase()
}

pub fn is_markup(text: &str) -> bool {
    let start = text[..text.floor_char_boundary(200)].trim_start().to_lowercase();
    ["<?xml", "<html", "<!doctype", "<!--", "<table", "<meta", "<head", "<body", "<div", "<style", "<workbook"]
        .iter()
        .any(|tag| start.starts_with(tag))
}

/// A text file that is HTML, or the XML of a spreadsheet.
pub fn read_text(file: &str, text: &str, wanted: &[&str]) -> Result<Vec<Sheet>, Error> {
    let start = text[..text.floor_char_boundary(4000)].to_lowercase();
    let is_xml = ["<?xml", "<workbook"].iter().any(|tag| start.trim_start().starts_with(tag));
    if is_xml && !start.contains("<html") {
        read_xml(file, text.as_bytes(), FORMAT, wanted)
    } else {
        read_html(file, text)
    }
}

pub fn read_xml(file: &str, source: impl BufRead, format: &str, wanted: &[&str]) -> Result<Vec<Sheet>, Error> {
    let mut reader = quick_xml::Reader::from_reader(source);
    let config = reader.config_mut();
    config.check_end_names = false;
    config.allow_unmatched_ends = true;
    config.allow_dangling_amp = true;
    config.expand_empty_elements = true;
    let mut tables = Tables::new(file, format, wanted);
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).map_err(|error| Error::damaged(file, error))? {
            Event::Start(tag) => tables.open(&xml_tag(&tag))?,
            Event::End(tag) => tables.close(&local_name(tag.name().as_ref()))?,
            Event::Text(text) => tables.write(&String::from_utf8_lossy(&text)),
            Event::CData(text) => tables.write(&String::from_utf8_lossy(&text)),
            Event::GeneralRef(name) => tables.write(&entity(&name)),
            Event::Eof => return tables.finish(),
            _ => {}
        }
        buffer.clear();
    }
}

/// The character that `&name;` stands for, or a space.
pub fn entity(name: &[u8]) -> String {
    let escaped = format!("&{};", String::from_utf8_lossy(name));
    quick_xml::escape::unescape(&escaped).map_or(" ".into(), Into::into)
}

fn xml_tag(tag: &BytesStart) -> Tag {
    let attribute = |attribute: quick_xml::events::attributes::Attribute| {
        let text = String::from_utf8_lossy(&attribute.value).into_owned();
        let value = quick_xml::escape::unescape(&text).map(Into::into).unwrap_or(text);
        (local_name(attribute.key.as_ref()), value)
    };
    Tag { name: local_name(tag.name().as_ref()), attributes: tag.html_attributes().flatten().map(attribute).collect() }
}

/// An XML parser would take the reading `<2.5` for a tag.
fn read_html(file: &str, text: &str) -> Result<Vec<Sheet>, Error> {
    // HTML has no CDATA sections, and would drop them as comments. Exports write them all the same.
    let text = text.replace("<![CDATA[", "").replace("]]>", "");
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut tables = Tables::of_html(file, FORMAT);
    for Ok(token) in Tokenizer::new_with_emitter(text.as_str(), emitter) {
        match token {
            Token::StartTag(tag) => {
                let attributes = tag.attributes.iter();
                let attributes =
                    attributes.map(|(name, text)| (local_name(name), String::from_utf8_lossy(text).into()));
                tables.open(&Tag { name: local_name(&tag.name), attributes: attributes.collect() })?;
            }
            Token::EndTag(tag) => tables.close(&local_name(&tag.name))?,
            Token::String(text) => tables.write(&String::from_utf8_lossy(&text)),
            Token::Comment(_) | Token::Doctype(_) | Token::Error(_) => {}
        }
    }
    tables.finish()
}
