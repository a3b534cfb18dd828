//! Excel and OpenDocument workbooks. calamine gives the values, and a module for each format what it leaves out.
//!
//! An empty stretch of a sheet costs no memory.

mod comments;
mod package;
mod records;
mod xls;
mod xlsb;
mod xlsx;

use super::builder::Builder;
use super::marks::Style;
use super::sheet::Sheet;
use super::{File, is_wanted, markup};
use crate::{Error, dates, limits};
use calamine::{DataRef, SheetType, SheetVisible};
use chrono::NaiveDate;
use std::io::{BufReader, Cursor, Read};

pub fn zipped(file: File, wanted: &[&str]) -> Result<Vec<Sheet>, Error> {
    let damaged = |error| Error::damaged(file.name, error);
    let mut archive = zip::ZipArchive::new(Cursor::new(file.bytes)).map_err(damaged)?;
    let mut unpacked = 0u64;
    let mut parts = Vec::new();
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        unpacked = unpacked.saturating_add(part.size());
        if unpacked > limits::MAX_UNPACKED_BYTES {
            return Err(limits::too_large(file.name, "unpacks to more than the limit of 8 GiB"));
        }
        if part.size() > (64 << 20).max(part.compressed_size().saturating_mul(limits::MAX_PACKING_RATIO)) {
            return Err(limits::too_large(file.name, "unpacks to more than the limit of 200 times its size"));
        }
        parts.push(String::from_utf8_lossy(part.name_raw()).to_lowercase());
    }
    let has = |ending: &str| parts.iter().any(|part| part.ends_with(ending));
    if has("workbook.bin") {
        guarded(file, || xlsb::read(file, &package::Package::new(archive, parts), wanted))
    } else if has("workbook.xml") {
        guarded(file, || xlsx::read(file, &package::Package::new(archive, parts), wanted))
    } else if has("content.xml") {
        let mut manifest = String::new();
        if let Ok(part) = archive.by_name("META-INF/manifest.xml") {
            part.take(1 << 20).read_to_string(&mut manifest).map_err(|error| Error::damaged(file.name, error))?;
        }
        if manifest.contains("encryption-data") {
            return Err(locked(file));
        }
        let content = archive.by_name("content.xml").map_err(damaged)?;
        markup::read_xml(file.name, BufReader::new(content.take(limits::MAX_UNPACKED_BYTES)), "ods", wanted)
    } else if has("encrypted-package") {
        Err(locked(file))
    } else {
        Err(Error::new(file.name, "this archive is not a workbook", "unpack it, and give the spreadsheets inside"))
    }
}

pub fn xls(file: File, wanted: &[&str]) -> Result<Vec<Sheet>, Error> {
    let marker: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
    if memchr::memmem::find(file.bytes, &marker).is_some() {
        return Err(locked(file));
    }
    guarded(file, || xls::read(file, wanted))
}

fn locked(file: File) -> Error {
    Error::new(file.name, "the workbook is protected by a password", "open it, remove the password, and save a copy")
}

fn refusal(file: File, error: impl std::fmt::Display) -> Error {
    let cause = error.to_string();
    if cause.to_lowercase().contains("password") { locked(file) } else { Error::damaged(file.name, cause) }
}

/// calamine indexes without checking in places, so a damaged file can make it panic.
fn guarded(file: File, read: impl FnOnce() -> Result<Vec<Sheet>, Error>) -> Result<Vec<Sheet>, Error> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(Error::damaged(file.name, "its records do not fit together")))
}

/// What calamine has found out about a whole workbook.
struct Book<'a> {
    file: File<'a>,
    format: &'static str,
    epoch_1904: bool,
    listed: Vec<calamine::Sheet>,
    /// The hidden sheets that are read all the same.
    wanted: &'a [&'a str],
}

impl Book<'_> {
    /// Reads each visible worksheet through `fill`, which gets its number and its name, and names the hidden ones.
    fn sheets(&self, fill: impl FnMut(usize, &str, &mut Builder) -> Result<(), Error>) -> Result<Vec<Sheet>, Error> {
        self.some_sheets(0..self.listed.len(), fill)
    }

    fn some_sheets(
        &self,
        numbers: std::ops::Range<usize>,
        mut fill: impl FnMut(usize, &str, &mut Builder) -> Result<(), Error>,
    ) -> Result<Vec<Sheet>, Error> {
        let read = |(number, sheet): (usize, &calamine::Sheet)| {
            let mut builder = Builder::new(self.file.name, Some(&sheet.name), self.format);
            builder.sheet.hidden = sheet.visible != SheetVisible::Visible && !is_wanted(&sheet.name, self.wanted);
            builder.sheet.epoch_1904 = self.epoch_1904;
            if !builder.sheet.hidden && sheet.typ == SheetType::WorkSheet {
                fill(number, &sheet.name, &mut builder)?;
            }
            Ok(builder.finish())
        };
        numbers.map(|number| (number, &self.listed[number])).map(read).collect()
    }
}

fn put(builder: &mut Builder, (row, column): (u32, u32), value: &DataRef, style: Style) -> Result<(), Error> {
    if style.struck && *value != DataRef::Empty {
        builder.sheet.marks.struck.insert((row, column));
    }
    match value {
        DataRef::Empty => Ok(()),
        DataRef::Int(number) => builder.styled_number(row, column, *number as f64, style),
        DataRef::Float(number) => builder.styled_number(row, column, *number, style),
        DataRef::SharedString(text) => builder.text(row, column, text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            builder.text(row, column, text)
        }
        DataRef::Bool(flag) => builder.text(row, column, &flag.to_string()),
        DataRef::Error(error) => builder.text(row, column, &error.to_string()),
        // A clock position typed as 3:00 is stored as a time of day.
        DataRef::DateTime(time) if time.as_f64() < 1.0 => {
            let minutes = (time.as_f64() * 1440.0).round() as i64;
            builder.text(row, column, &format!("{}:{:02}", minutes / 60, minutes % 60))
        }
        // A year or a thickness in a cell that is formatted as a date.
        DataRef::DateTime(date) if date.as_f64() < 200.0 || dates::from_year(date.as_f64()).is_some() => {
            builder.number(row, column, date.as_f64())
        }
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            match NaiveDate::from_ymd_opt(year.into(), month.into(), day.into()) {
                Some(date) => builder.date(row, column, date),
                None => builder.text(row, column, "#VALUE!"),
            }
        }
    }
}

/// The little-endian number of `size` bytes at `at` in a binary record; 0 where the record is too short.
fn field(record: &[u8], at: usize, size: usize) -> u32 {
    let bytes = record.get(at..at + size).unwrap_or_default();
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte))
}
