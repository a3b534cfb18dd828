//! Step 1, cells: any format becomes sheets of filled cells. The format is told by content.

mod delimited;
mod markup;
mod parquet;
mod sheet;
mod workbook;

pub use sheet::{Content, Row, Sheet, Value, address, column_index, column_letters, sheet_place};

use crate::{Error, limits};

/// A file as it was given.
#[derive(Debug, Clone, Copy)]
pub struct File<'a> {
    /// Shown in messages. A date or a component may be taken from it.
    pub name: &'a str,
    pub bytes: &'a [u8],
}

pub fn read(file: File) -> Result<Vec<Sheet>, Error> {
    limits::check_size(file.name, file.bytes.len() as u64)?;
    match file.bytes {
        [b'P', b'K', 3, 4, ..] => workbook::zipped(file),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => workbook::xls(file),
        [b'P', b'A', b'R', b'1', ..] => parquet::read(file).map(|sheet| vec![sheet]),
        _ => {
            let (text, encoding) = delimited::decode(file)?;
            if markup::is_markup(&text) {
                markup::read(file.name, text.as_bytes(), "XML or HTML table")
            } else {
                delimited::read(file.name, &text, encoding).map(|sheet| vec![sheet])
            }
        }
    }
}

/// A text file in any usual encoding, without its byte-order mark.
pub fn decode(file: File) -> Result<String, Error> {
    delimited::decode(file).map(|(text, _)| text.into_owned())
}
