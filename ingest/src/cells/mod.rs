//! Step 1, cells: any format becomes sheets of filled cells. The format is told by content.

mod builder;
mod delimited;
mod encoding;
mod marks;
mod markup;
mod parquet;
mod pivot;
mod sheet;
mod spaced;
mod workbook;

pub use builder::UNCALCULATED;
pub use marks::Comment;
pub use sheet::{Cell, Content, Row, Sheet, Value, address, column_index, column_letters, sheet_place};

use crate::{Error, limits};

/// A file as it was given.
#[derive(Debug, Clone, Copy)]
pub struct File<'a> {
    /// Shown in messages. A date or a component may be taken from it.
    pub name: &'a str,
    pub bytes: &'a [u8],
}

/// The sheets of a file. Hidden ones are left empty, unless `wanted` names them.
pub fn read(file: File, wanted: &[&str]) -> Result<Vec<Sheet>, Error> {
    limits::check_size(file.name, file.bytes.len() as u64)?;
    let mut sheets = match file.bytes {
        [b'P', b'K', 3, 4, ..] => workbook::zipped(file, wanted),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => workbook::xls(file, wanted),
        [b'P', b'A', b'R', b'1', ..] => parquet::read(file).map(|sheet| vec![sheet]),
        _ => read_text(file, wanted),
    }?;
    sheets.iter_mut().for_each(pivot::drop_subtotals);
    Ok(sheets)
}

fn read_text(file: File, wanted: &[&str]) -> Result<Vec<Sheet>, Error> {
    let decoded = encoding::decode(file)?;
    let mut sheets = if markup::is_markup(&decoded.text) {
        markup::read_text(file.name, &decoded.text, wanted)?
    } else {
        vec![delimited::read(file.name, &decoded.text, decoded.encoding)?]
    };
    if let Some(first) = sheets.first_mut() {
        first.notices.extend(decoded.notice);
    }
    Ok(sheets)
}

fn is_wanted(name: &str, wanted: &[&str]) -> bool {
    wanted.iter().any(|wanted| wanted.to_lowercase() == name.to_lowercase())
}

/// A text file in any usual encoding, without its byte-order mark.
pub fn decode(file: File) -> Result<String, Error> {
    encoding::decode(file).map(|decoded| decoded.text.into_owned())
}
