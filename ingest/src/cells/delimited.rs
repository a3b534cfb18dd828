//! Text whose cells are set apart by commas, semicolons, tabs or bars.

use super::builder::Builder;
use super::encoding::SAMPLE_BYTES;
use super::sheet::Sheet;
use super::spaced;
use crate::Error;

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
    let separator = counts.into_iter().find(|count| count.1 * 5 >= most * 3)?.0;
    let is_decimal = |(at, _): (usize, &str)| {
        sample[..at].ends_with(|c: char| c.is_ascii_digit())
            && sample[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    };
    let only_decimal_commas = separator == b',' && sample.match_indices(',').all(is_decimal);
    let is_aligned = |line: &&str| line.trim().contains("  ");
    let aligned = sample.lines().filter(is_aligned).count();
    // The commas of a letter stand in none of its table's lines.
    let is_only_in_prose = !sample.lines().filter(is_aligned).any(|line| line.contains(char::from(separator)));
    let is_only_in_titles = 3 * most < aligned || (is_only_in_prose && most < aligned);
    let is_spaced = is_only_in_titles || (only_decimal_commas && spaced::has_wide_gaps(sample));
    (!is_spaced).then_some(separator)
}

pub fn read(file: &str, text: &str, encoding: &str) -> Result<Sheet, Error> {
    let first_line = text.split(['\r', '\n']).next().unwrap_or_default().trim_matches('"');
    let declared =
        first_line.get(..4).filter(|start| start.eq_ignore_ascii_case("sep=")).and(first_line.as_bytes().get(4));
    let Some(separator) = declared.copied().or_else(|| guess_separator(text)) else {
        return spaced::read(file, text, encoding);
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
            if !spaced::is_ruling(field) {
                builder.text(row, column as u32, unquoted(field))?;
            }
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
