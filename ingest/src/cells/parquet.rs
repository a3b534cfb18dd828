//! Parquet, as a sheet with the column names in its first row.

use super::File;
use super::sheet::{Builder, Sheet};
use crate::{Error, limits};
use chrono::NaiveDate;
use polars::prelude::{DataType, ParquetReader, PolarsError, SerReader};
use std::io::Cursor;

pub fn read(file: File) -> Result<Sheet, Error> {
    // polars asserts its way through a file, so a damaged one can make it panic.
    std::panic::catch_unwind(|| cells(file))
        .unwrap_or_else(|_| Err(Error::damaged(file.name, "its pages do not fit together")))
}

fn cells(file: File) -> Result<Sheet, Error> {
    let damaged = |error: PolarsError| Error::damaged(file.name, error);
    let mut reader = ParquetReader::new(Cursor::new(file.bytes));
    if reader.num_rows().map_err(damaged)?.saturating_mul(reader.schema().map_err(damaged)?.len()) > limits::MAX_CELLS {
        return Err(limits::too_many_cells(file.name));
    }
    let table = reader.finish().map_err(damaged)?;
    let mut builder = Builder::new(file.name, None, "Parquet");
    for (series, column) in table.materialized_column_iter().zip(0..) {
        builder.text(0, column, series.name())?;
        let kind = series.dtype();
        if matches!(kind, DataType::Date | DataType::Datetime(..)) {
            let days = series.cast(&DataType::Date).and_then(|dates| dates.cast(&DataType::Int32)).map_err(damaged)?;
            for (day, row) in days.i32().map_err(damaged)?.iter().zip(1..) {
                day.and_then(NaiveDate::from_epoch_days).map_or(Ok(()), |date| builder.date(row, column, date))?;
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
    }
    Ok(builder.finish())
}
