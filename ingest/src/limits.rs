//! How much is read before a file is refused. A plain table of 20 million readings is within all of them.

use crate::Error;

pub const MAX_FILE_BYTES: u64 = 4 << 30;
/// Filled cells in one sheet.
pub const MAX_CELLS: usize = 250_000_000;
/// What a workbook's archive may unpack to.
pub const MAX_UNPACKED_BYTES: u64 = 8 << 30;
/// No real sheet packs this well. It applies to parts that unpack to over 64 MiB.
pub const MAX_PACKING_RATIO: u64 = 200;
/// In an xls workbook: the rows in use times the columns in use, over all its sheets.
pub const MAX_XLS_CELLS: usize = 65_536 * 256;

/// Refuses a file by its size, so that it need not be read.
pub fn check_size(file: &str, bytes: u64) -> Result<(), Error> {
    if bytes > MAX_FILE_BYTES { Err(too_large(file, "is larger than the limit of 4 GiB")) } else { Ok(()) }
}

pub(crate) fn too_large(file: &str, how: &str) -> Error {
    Error::new(file, format!("the file {how}"), "split it into smaller files, and give them together")
}

pub(crate) fn too_many_cells(file: &str) -> Error {
    too_large(file, "has more than the limit of 250 million cells in a sheet")
}
