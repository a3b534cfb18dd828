//! The records of the binary parts of an xlsb workbook.

use super::field;
use std::io::{self, BufRead, Read};

/// A record's type and length are written seven bits to a byte, lowest first.
fn seven_bit_number(source: &mut dyn BufRead) -> io::Result<u32> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let mut byte = [0];
        source.read_exact(&mut byte)?;
        number |= u32::from(byte[0] & 0x7f) << shift;
        if byte[0] < 0x80 {
            break;
        }
    }
    Ok(number)
}

pub fn each_record(source: &mut dyn BufRead, mut visit: impl FnMut(u32, &[u8])) -> io::Result<()> {
    let mut record = Vec::new();
    while !source.fill_buf()?.is_empty() {
        let kind = seven_bit_number(source)?;
        let length = seven_bit_number(source)?;
        record.clear();
        source.take(length.into()).read_to_end(&mut record)?;
        visit(kind, &record);
    }
    Ok(())
}

/// A count of UTF-16 units and the units, and where they end.
pub fn wide_text(record: &[u8], at: usize) -> (String, usize) {
    let end = at.saturating_add(4).saturating_add(2 * field(record, at, 4) as usize).min(record.len());
    let bytes = record.get(at + 4..end).unwrap_or_default();
    (encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into_owned(), end)
}
