//! Excel and OpenDocument workbooks. All but xls are streamed, so an empty stretch costs no memory.

use super::sheet::{Builder, Sheet};
use super::{File, markup};
use crate::{Error, dates, limits};
use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsb, Xlsx};
use chrono::NaiveDate;
use std::io::{BufReader, Cursor, Read};

pub fn zipped(file: File) -> Result<Vec<Sheet>, Error> {
    let damaged = |error| Error::damaged(file.name, error);
    let mut archive = zip::ZipArchive::new(Cursor::new(file.bytes)).map_err(damaged)?;
    let (mut unpacked, mut parts) = (0u64, Vec::new());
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
        xlsb(file)
    } else if has("workbook.xml") {
        xlsx(file)
    } else if has("content.xml") {
        let mut manifest = String::new();
        if let Ok(part) = archive.by_name("META-INF/manifest.xml") {
            part.take(1 << 20).read_to_string(&mut manifest).map_err(|error| Error::damaged(file.name, error))?;
        }
        if manifest.contains("encryption-data") {
            return Err(locked(file));
        }
        let content = archive.by_name("content.xml").map_err(damaged)?;
        markup::read(file.name, BufReader::new(content.take(limits::MAX_UNPACKED_BYTES)), "ods")
    } else if has("encrypted-package") {
        Err(locked(file))
    } else {
        Err(Error::new(file.name, "this archive is not a workbook", "unpack it, and give the spreadsheets inside"))
    }
}

fn locked(file: File) -> Error {
    Error::new(file.name, "the workbook is protected by a password", "open it, remove the password, and save a copy")
}

fn refusal(file: File, error: impl std::fmt::Display) -> Error {
    let cause = error.to_string();
    if cause.to_lowercase().contains("password") { locked(file) } else { Error::damaged(file.name, cause) }
}

/// calamine indexes without checking in places, so a damaged file can make it panic.
fn guarded(
    file: File,
    read: impl FnOnce() -> Result<Vec<Sheet>, Error> + std::panic::UnwindSafe,
) -> Result<Vec<Sheet>, Error> {
    std::panic::catch_unwind(read).unwrap_or_else(|_| Err(Error::damaged(file.name, "its records do not fit together")))
}

/// Reads each visible worksheet through `fill`, and names the hidden ones.
fn sheets(
    file: File,
    (format, epoch_1904): (&str, bool),
    listed: Vec<calamine::Sheet>,
    mut fill: impl FnMut(&str, &mut Builder) -> Result<(), Error>,
) -> Result<Vec<Sheet>, Error> {
    let read = |sheet: calamine::Sheet| {
        let mut builder = Builder::new(file.name, Some(&sheet.name), format);
        (builder.sheet.hidden, builder.sheet.epoch_1904) = (sheet.visible != SheetVisible::Visible, epoch_1904);
        if !builder.sheet.hidden && sheet.typ == SheetType::WorkSheet {
            fill(&sheet.name, &mut builder)?;
        }
        Ok(builder.finish())
    };
    listed.into_iter().map(read).collect()
}

/// The two streaming readers have the same methods and no trait in common.
macro_rules! streamed {
    ($format:ident, $reader:ident) => {
        fn $format(file: File) -> Result<Vec<Sheet>, Error> {
            guarded(file, || {
                let refuse = |error| refusal(file, error);
                let mut book = $reader::new(Cursor::new(file.bytes)).map_err(refuse)?;
                sheets(
                    file,
                    (stringify!($format), book.has_1904_epoch()),
                    book.sheets_metadata().to_vec(),
                    |name, builder| {
                        let mut cells = book.worksheet_cells_reader(name).map_err(refuse)?;
                        while let Some(cell) = cells.next_cell().map_err(refuse)? {
                            put(builder, cell.get_position(), cell.get_value())?;
                        }
                        Ok(())
                    },
                )
            })
        }
    };
}
streamed!(xlsx, Xlsx);
streamed!(xlsb, Xlsb);

pub fn xls(file: File) -> Result<Vec<Sheet>, Error> {
    let marker: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
    if file.bytes.windows(marker.len()).any(|window| window == marker) {
        return Err(locked(file));
    }
    guarded(file, || {
        let mut options = XlsOptions::default();
        options.max_cells = limits::MAX_XLS_CELLS;
        let mut book = Xls::new_with_options(Cursor::new(file.bytes), options).map_err(|error| refusal(file, error))?;
        sheets(file, ("xls", book.has_1904_epoch()), book.sheets_metadata().to_vec(), |name, builder| {
            let range = book.worksheet_range(name).map_err(|error| refusal(file, error))?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, data)| {
                let value = match data {
                    Data::Int(number) => DataRef::Int(*number),
                    Data::Float(number) => DataRef::Float(*number),
                    Data::DateTime(date) => DataRef::DateTime(*date),
                    other => DataRef::String(other.to_string()),
                };
                put(builder, (top + row as u32, left + column as u32), &value)
            })
        })
    })
}

fn put(builder: &mut Builder, (row, column): (u32, u32), value: &DataRef) -> Result<(), Error> {
    match value {
        DataRef::Empty => Ok(()),
        DataRef::Int(number) => builder.number(row, column, *number as f64),
        DataRef::Float(number) => builder.number(row, column, *number),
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
