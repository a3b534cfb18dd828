//! Delimited text in any usual encoding and separator.

use super::File;
use super::sheet::{Builder, Sheet};
use crate::Error;
use crate::label::Label;
use encoding_rs::{Encoding, IBM866, KOI8_U, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};
use std::borrow::Cow;

const SAMPLE_BYTES: usize = 1 << 16;

pub fn decode<'a>(file: File<'a>) -> Result<(Cow<'a, str>, &'static str), Error> {
    let sample = &file.bytes[..file.bytes.len().min(SAMPLE_BYTES)];
    let (encoding, mark) = Encoding::for_bom(file.bytes).unwrap_or_else(|| (guess_encoding(file.bytes, sample), 0));
    let text = encoding.decode_without_bom_handling(&file.bytes[mark..]).0;
    let controls = text.chars().take(4096).filter(|&c| c < '\t').count();
    if controls > 2 || text.starts_with("%PDF") {
        let mend = "give an xlsx, xlsm, xlsb, xls, ods or Parquet file, or delimited text such as CSV";
        return Err(Error::new(file.name, "this is neither a spreadsheet nor text", mend));
    }
    Ok((text, encoding.name()))
}

fn guess_encoding(bytes: &[u8], sample: &[u8]) -> &'static Encoding {
    // In UTF-16, every other byte of Latin or Cyrillic text is under 5.
    let high_bytes = |parity| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte < 5).count();
    if let Some((_, encoding)) =
        [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|one| high_bytes(one.0) * 3 > sample.len())
    {
        return encoding;
    }
    if std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    // Cyrillic letters come in runs; accented Latin ones stand alone.
    let runs = bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()).filter(|run| !run[0].is_ascii()).take(1000);
    let (long, all) = runs.fold((0, 0), |(long, all), run| (long + usize::from(run.len() > 2), all + 1));
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(sample, true);
    let detected = Some(detector.guess(None, false)).filter(|&found| found == WINDOWS_1251);
    let likeliest = detected.unwrap_or(if long * 3 >= all { WINDOWS_1251 } else { WINDOWS_1252 });
    let known_headers = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling(sample).0;
        text.split([',', ';', '\t', '|', '\n', '\r']).take(200).filter(|cell| Label::of(cell).meaning.is_some()).count()
    };
    // Of equals, the last wins.
    [IBM866, KOI8_U, WINDOWS_1252, WINDOWS_1251, likeliest].into_iter().max_by_key(known_headers).unwrap_or(likeliest)
}

fn reader(text: &str, separator: u8, quoting: bool) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).quoting(quoting).from_reader(text.as_bytes())
}

/// The separator that splits most lines. A comma may be a decimal one, so the others are tried first.
fn guess_separator(text: &str) -> Option<u8> {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let split_lines =
        |separator| reader(sample, separator, true).byte_records().flatten().filter(|r| r.len() > 1).count();
    let counts = [b'\t', b';', b'|', b','].map(|separator| (separator, split_lines(separator)));
    let most = counts.iter().map(|count| count.1).max().filter(|&most| most > 0)?;
    counts.into_iter().find(|count| count.1 * 5 >= most * 3).map(|count| count.0)
}

pub fn read(file: &str, text: &str, encoding: &str) -> Result<Sheet, Error> {
    let first_line = text.split(['\r', '\n']).next().unwrap_or_default().trim_matches('"');
    let declared =
        first_line.get(..4).filter(|start| start.eq_ignore_ascii_case("sep=")).and(first_line.as_bytes().get(4));
    let Some(separator) = declared.copied().or_else(|| guess_separator(text)) else {
        return spaced(file, text, encoding);
    };
    let shown = if separator == b'\t' { "tabs".into() } else { format!("\"{}\"", char::from(separator)) };
    let mut builder = Builder::new(file, None, &format!("{encoding} text separated by {shown}"));
    builder.sheet.comma_separated = separator == b',';
    let (mut records, mut record, mut row) = (reader(text, separator, true), csv::StringRecord::new(), 0);
    while records.read_record(&mut record).map_err(|error| Error::damaged(file, error))? {
        let start = record.position().map_or(0, |position| position.byte() as usize);
        row += blank_lines(text.as_bytes(), start);
        for (column, field) in record.iter().enumerate().filter(|_| row > 0 || declared.is_none()) {
            // Lines that hold cells of their own, inside one cell: a quote was opened and never closed.
            if field.len() > 20 && field.lines().skip(1).any(|line| line.matches(char::from(separator)).count() >= 3) {
                let place = builder.sheet.place_of(row, column as u32);
                return Err(Error::new(
                    place,
                    "a quotation mark is not closed, and swallows the next rows",
                    "close or remove it",
                ));
            }
            builder.text(row, column as u32, unquoted(field))?;
        }
        row += 1;
    }
    Ok(builder.finish())
}

/// The empty lines that the parser passes over before the record at `start`. They count as rows.
fn blank_lines(text: &[u8], start: usize) -> u32 {
    let breaks = text[start..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
    let ends_line = |at: &usize| text[*at] == b'\r' || *at == 0 || text[at - 1] != b'\r';
    (start..start + breaks).filter(ends_line).count() as u32
}

/// Removes quotes that followed a space, and the `="…"` with which exports keep leading zeros.
fn unquoted(field: &str) -> &str {
    if !field.ends_with('"') {
        return field;
    }
    field.trim_start_matches([' ', '=']).strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field)
}

/// Columns set apart by spaces: by runs of them where there are any, so that names may hold single ones.
fn spaced(file: &str, text: &str, encoding: &str) -> Result<Sheet, Error> {
    let mut builder = Builder::new(file, None, &format!("{encoding} text separated by spaces"));
    let gap = if text.lines().take(50).filter(|line| line.trim().contains("  ")).count() > 1 { "  " } else { " " };
    for (line, row) in text.lines().zip(0..) {
        for (field, column) in line.split(gap).filter(|field| !field.trim().is_empty()).zip(0..) {
            builder.text(row, column, field)?;
        }
    }
    Ok(builder.finish())
}
