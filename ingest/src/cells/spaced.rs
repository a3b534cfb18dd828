//! Text whose columns are set apart by spaces, as gauges and printouts write it.

use super::builder::Builder;
use super::sheet::Sheet;
use crate::Error;
use std::ops::Range;

/// A piece of a line, and the characters that it takes up.
struct Field<'a> {
    text: &'a str,
    span: Range<usize>,
}

/// Whether runs of spaces stand between the columns, so that names may hold single ones.
pub fn has_wide_gaps(text: &str) -> bool {
    text.lines().take(50).filter(|line| line.trim().contains("  ")).count() > 1
}

pub fn read(file: &str, text: &str, encoding: &str) -> Result<Sheet, Error> {
    let mut builder = Builder::new(file, None, &format!("{encoding} text separated by spaces"));
    let is_aligned = has_wide_gaps(text);
    let gap = if is_aligned { "  " } else { " " };
    // The last line that had every column. A line with a blank cell is laid against it.
    let mut ruler: Vec<Field> = Vec::new();
    for (line, row) in text.lines().zip(0..) {
        let fields = fields(line, gap);
        // A line of words alone is the header of another table.
        let has_number = line.contains(|c: char| c.is_ascii_digit());
        let aligned = (is_aligned && (has_number || fields.len() < 3) && fields.len() < ruler.len())
            .then(|| columns_under(&ruler, &fields))
            .flatten();
        for (at, field) in fields.iter().enumerate().filter(|(_, field)| !is_ruling(field.text)) {
            let column = aligned.as_ref().map_or(at, |columns| columns[at]);
            builder.text(row, column as u32, field.text)?;
        }
        if aligned.is_none() && fields.len() > 1 {
            ruler = fields;
        }
    }
    Ok(builder.finish())
}

fn fields<'a>(line: &'a str, gap: &str) -> Vec<Field<'a>> {
    let mut fields = Vec::new();
    let mut start = 0;
    for piece in line.split(gap) {
        let text = piece.trim();
        let indent = piece.chars().take_while(|c| c.is_whitespace()).count();
        if !text.is_empty() {
            fields.push(Field { text, span: start + indent..start + indent + text.chars().count() });
        }
        start += piece.chars().count() + gap.len();
    }
    fields
}

/// The column that each field stands under, if each stands under one of its own.
fn columns_under(ruler: &[Field], fields: &[Field]) -> Option<Vec<usize>> {
    let distance = |a: &Field, b: &Field| a.span.start.abs_diff(b.span.start).min(a.span.end.abs_diff(b.span.end));
    let nearest = |field: &Field| (0..ruler.len()).min_by_key(|&at| distance(&ruler[at], field));
    let columns: Vec<usize> = fields.iter().map(nearest).collect::<Option<_>>()?;
    columns.is_sorted_by(|a, b| a < b).then_some(columns)
}

/// A line that a printed list draws between its rows.
pub fn is_ruling(text: &str) -> bool {
    text.len() > 5
        && !text.as_bytes()[1].is_ascii_alphanumeric()
        && text.trim().bytes().all(|byte| b"-=_+".contains(&byte))
}
