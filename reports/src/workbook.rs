//! The results as an Excel workbook. Names are written as text, so none can become a formula.

use crate::format::{level, printable, shortened};
use crate::items::{verdict, worst_first};
use crate::tables::{self, DataTable, Datum};
use crate::{Error, Report, content};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

/// Rows under the header that a sheet can hold. A longer table goes on in further sheets.
const MOST_ROWS: usize = 1_048_575;
/// Excel's serial number of 1 January 1970.
const UNIX_EPOCH: f64 = 25_569.0;

pub fn render(report: &Report) -> Result<Vec<u8>, Error> {
    build(report).map_err(Error::making("workbook"))
}

fn build(report: &Report) -> Result<Vec<u8>, XlsxError> {
    let (mut book, overview) = (Workbook::new(), &report.assessment.overview);
    // A fixed date, so that two runs give the same bytes.
    book.set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
    let about: [(&str, Datum); 8] = [
        ("Title", content::title(report).into()),
        ("Asset", overview.asset.clone().into()),
        ("Result", verdict(&worst_first(report.assessment), report.assessment).into()),
        ("As of", overview.as_of.into()),
        ("Confidence", level(overview.confidence).into()),
        ("Horizon, years", overview.horizon_years.into()),
        ("Empty lives", "An empty bound is past the horizon or cannot be told; the flags say which.".into()),
        ("Program", format!("remlife {}", report.version).into()),
    ];
    let summary = DataTable {
        name: "Summary",
        headers: vec!["about", "value"],
        rows: Box::new(about.into_iter().map(|(name, value)| vec![name.into(), value])),
    };
    for table in [summary].into_iter().chain(tables::all(report)) {
        let mut rows = table.rows.peekable();
        for part in 1.. {
            if rows.peek().is_none() {
                break;
            }
            let sheet = book.add_worksheet().set_name(if part == 1 {
                table.name.into()
            } else {
                format!("{} {part}", table.name)
            })?;
            fill(sheet, &table.headers, rows.by_ref().take(MOST_ROWS))?;
        }
    }
    book.save_to_buffer()
}

fn fill(sheet: &mut Worksheet, headers: &[&str], rows: impl Iterator<Item = Vec<Datum>>) -> Result<(), XlsxError> {
    let (bold, date) =
        (Format::new().set_bold().set_background_color(0xEE_F2F6), Format::new().set_num_format("yyyy-mm-dd"));
    let number_format = |header: &&str| {
        let shown = [
            ("_years", "0.0"),
            ("_mm", "0.00"),
            ("_mpa", "0.00"),
            ("mm_per_year", "0.000"),
            ("probability", "0.00E+00"),
            ("std_error", "0.0E+00"),
            ("beta", "0.00"),
        ];
        Format::new()
            .set_num_format(shown.iter().find(|kind| header.ends_with(kind.0)).map_or("General", |kind| kind.1))
    };
    let formats: Vec<Format> = headers.iter().map(number_format).collect();
    let (mut widths, mut last): (Vec<usize>, u32) =
        (headers.iter().map(|header| (header.len() + 4).max(12)).collect(), 0);
    sheet.write_row_with_format(0, 0, headers.iter().copied(), &bold)?;
    for (cells, row) in rows.zip(1..) {
        for (datum, column) in cells.into_iter().zip(0u16..) {
            match datum {
                Datum::Empty => continue,
                Datum::Text(text) => {
                    widths[usize::from(column)] = widths[usize::from(column)].max(text.chars().count().min(90) + 2);
                    sheet.write_string(row, column, shortened(&printable(&text), 30_000))?
                }
                Datum::Number(number) => {
                    sheet.write_number_with_format(row, column, number, &formats[usize::from(column)])?
                }
                Datum::Date(day) => {
                    sheet.write_number_with_format(row, column, f64::from(day.to_epoch_days()) + UNIX_EPOCH, &date)?
                }
            };
        }
        last = row;
    }
    widths.iter().zip(0..).try_for_each(|(&width, column)| sheet.set_column_width(column, width as f64).map(drop))?;
    sheet
        .set_freeze_panes(1, if headers[0] == "component" { 2 } else { 1 })?
        .autofilter(0, 0, last, headers.len() as u16 - 1)
        .map(drop)
}
