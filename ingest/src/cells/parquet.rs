//! Parquet, as a sheet with the column names in its first row.

use super::File;
use super::builder::Builder;
use super::sheet::Sheet;
use crate::{Error, limits};
use chrono::{DateTime, FixedOffset, NaiveDate};
use polars::prelude::{ArrowDataType, DataType, ParquetReader, PolarsError, SerReader, Series, TimeUnit};
use std::io::Cursor;

pub fn read(file: File) -> Result<Sheet, Error> {
    // polars asserts its way through a file, so a damaged one can make it panic.
    std::panic::catch_unwind(|| cells(file))
        .unwrap_or_else(|_| Err(Error::damaged(file.name, "its pages do not fit together")))
}

fn cells(file: File) -> Result<Sheet, Error> {
    let damaged = |error: PolarsError| Error::damaged(file.name, error);
    let mut reader = ParquetReader::new(Cursor::new(file.bytes));
    let schema = reader.schema().map_err(damaged)?;
    if reader.num_rows().map_err(damaged)?.saturating_mul(schema.len()) > limits::MAX_CELLS {
        return Err(limits::too_many_cells(file.name));
    }
    let mut builder = Builder::new(file.name, None, "Parquet");
    let mut flat = Vec::new();
    for (column, field) in schema.iter_values().enumerate() {
        builder.text(0, column as u32, &field.name)?;
        if fits_a_cell(&field.dtype) {
            flat.push(column);
        } else {
            let message = format!(
                "the column \"{}\" holds lists or other values that no cell of a spreadsheet could, and is not read. \
                 If readings are in it, export them with one to a row",
                field.name
            );
            builder.sheet.notices.push(crate::Notice::new("column-unreadable", file.name, message));
        }
    }
    if !flat.is_empty() {
        let table = reader.with_projection(Some(flat.clone())).finish().map_err(damaged)?;
        for (series, column) in table.materialized_column_iter().zip(flat) {
            put(&mut builder, column as u32, series)?;
        }
    }
    Ok(builder.finish())
}

fn fits_a_cell(kind: &ArrowDataType) -> bool {
    use ArrowDataType::*;
    let is_text = matches!(kind, Utf8 | LargeUtf8 | Utf8View | Binary | LargeBinary | BinaryView | Dictionary(..));
    let is_time = matches!(kind, Date32 | Date64 | Timestamp(..));
    let is_whole = matches!(kind, Int8 | Int16 | Int32 | Int64 | UInt8 | UInt16 | UInt32 | UInt64);
    is_text || is_time || is_whole || matches!(kind, Float32 | Float64 | Decimal(..) | Boolean | Null)
}

fn put(builder: &mut Builder, column: u32, series: &Series) -> Result<(), Error> {
    let file = builder.sheet.file.clone();
    let damaged = |error: PolarsError| Error::damaged(&file, error);
    let kind = series.dtype();
    if matches!(kind, DataType::Date | DataType::Datetime(..)) {
        let ticks = series.to_physical_repr().cast(&DataType::Int64).map_err(damaged)?;
        for (ticks, row) in ticks.i64().map_err(damaged)?.iter().zip(1..) {
            ticks.and_then(|ticks| day(ticks, kind)).map_or(Ok(()), |date| builder.date(row, column, date))?;
        }
    } else if kind.is_primitive_numeric() && *kind != DataType::Float32 {
        let numbers = series.cast(&DataType::Float64).map_err(damaged)?;
        for (number, row) in numbers.f64().map_err(damaged)?.iter().zip(1..) {
            number.map_or(Ok(()), |number| builder.number(row, column, number))?;
        }
    } else if let Ok(texts) = series.cast(&DataType::String) {
        // Single precision goes this way too, so that 9.4 stays 9.4.
        for (text, row) in texts.str().map_err(damaged)?.iter().zip(1..) {
            builder.text(row, column, text.unwrap_or_default())?;
        }
    }
    Ok(())
}

/// The day of a date, or of an instant in the column's own time zone.
fn day(ticks: i64, kind: &DataType) -> Option<NaiveDate> {
    let DataType::Datetime(unit, zone) = kind else { return NaiveDate::from_epoch_days(ticks.try_into().ok()?) };
    let instant = match unit {
        TimeUnit::Nanoseconds => DateTime::from_timestamp_nanos(ticks),
        TimeUnit::Microseconds => DateTime::from_timestamp_micros(ticks)?,
        TimeUnit::Milliseconds => DateTime::from_timestamp_millis(ticks)?,
    };
    let Some(zone) = zone else { return Some(instant.date_naive()) };
    let in_named_zone = zone.parse::<chrono_tz::Tz>().ok().map(|zone| instant.with_timezone(&zone).date_naive());
    let at_offset = || zone.parse::<FixedOffset>().ok().map(|offset| instant.with_timezone(&offset).date_naive());
    in_named_zone.or_else(at_offset).or(Some(instant.date_naive()))
}
