//! Reads thickness surveys from the spreadsheets that inspectors keep, into one checked table.
//!
//! Each file goes through five steps, each a module:
//!
//! 1. `cells`: any format becomes sheets of filled cells.
//! 2. `header`: the tables on a sheet are found, and their columns labelled from `vocabulary.toml`.
//! 3. `layout`: which columns are readings, of which place, on which date and in which unit. A role needs a header and
//!    values that agree. A column that is left over and could shorten a life becomes a [`Question`].
//! 4. `values`: the rows become readings, each with its cell.
//! 5. `checks`: names are unified, and duplicates and impossible readings are marked.
//!
//! Between the last two, `register` joins the nominals and minimums that other sheets and files give.

mod account;
mod asides;
mod calendar;
mod cells;
mod checks;
mod context;
mod dates;
mod design;
mod error;
mod header;
mod label;
mod layout;
pub mod limits;
mod lost;
mod mapping;
mod names;
mod numbers;
mod pending;
mod phrases;
mod pipeline;
mod plain;
mod plain_numbers;
mod question;
mod readings;
mod register;
mod scale;
mod side_sheets;
mod spelling;
mod tables;
mod titles;
mod values;
mod vocabulary;
mod words;

pub use account::{ColumnUse, SheetAccount, Skipped};
pub use cells::{File, decode};
pub use checks::Ruling;
pub use dates::{DateOrder, parse_plain as parse_date};
pub use error::{Error, Notice};
pub use mapping::{Columns, Mapping};
pub use pipeline::{Options, read};
pub use plain::{PlainRow, PlainTable, read_columns};
pub use question::{Choice, Question};
pub use readings::{NameId, Reading, Readings, Status, Values, to_parquet};
