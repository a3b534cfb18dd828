//! Results as people and other programs read them. Nothing here computes a result.
//!
//! `content` describes the report once, as blocks of text, tables and `chart`s. [`html`] and `pdf` each
//! lay that out. [`tables`] holds the typed rows behind the workbook, CSV and Parquet.

pub mod calendar;
mod chart;
mod content;
mod document;
pub mod format;
pub mod html;
mod items;
pub mod json;
mod lettering;
#[cfg(feature = "pdf")]
pub mod pdf;
pub mod tables;
pub mod terminal;
pub mod workbook;

pub use lettering::undrawable_names;

use chrono::NaiveDate;
use remlife_forecast::plan::Plan;
use remlife_forecast::result::Assessment;

/// All that a report is made from.
pub struct Report<'a> {
    pub assessment: &'a Assessment,
    pub plan: &'a Plan,
    pub sources: &'a dyn Sources,
    /// Each input's name and SHA-256.
    pub inputs: &'a [(String, String)],
    pub version: &'a str,
}

/// Where the readings came from.
pub trait Sources: Sync {
    /// Of one assessed place, in the order of its readings.
    fn readings(&self, place: usize) -> Vec<Traced>;
    fn sheets(&self) -> Vec<SheetSummary>;
}

/// A reading and its cell.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Traced {
    pub date: Option<NaiveDate>,
    pub age: Option<f64>,
    pub point: Option<String>,
    pub thickness: f64,
    pub source: String,
    pub left_out: bool,
    /// Why it was left out or confirmed.
    pub note: Option<String>,
}

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SheetSummary {
    pub place: String,
    pub layout: String,
    /// Present, read, flagged, skipped.
    pub rows: [usize; 4],
    /// Why rows were skipped, and which.
    pub skipped: Vec<(&'static str, Vec<u32>)>,
}

/// A document that could not be made.
#[derive(Debug, thiserror::Error)]
#[error("the {what} could not be made: {cause}")]
pub struct Error {
    what: &'static str,
    cause: String,
}

impl Error {
    fn making<E: std::fmt::Debug>(what: &'static str) -> impl Fn(E) -> Self {
        move |cause| Self { what, cause: format!("{cause:?}") }
    }
}
