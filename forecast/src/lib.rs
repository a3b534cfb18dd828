//! From wear to lives: the study, the limit-state models, and the methods of reliability.
//!
//! A *wear* (`wear`) goes into a *model* (`models`), and a *method* (`methods`) turns the uncertainty of
//! both into a curve of failure probability. [`assess`] runs a whole [`Study`]. Nothing here touches a file.

mod assess;
mod backtest;
mod cautions;
mod code_life;
mod document;
pub mod emission;
mod faster_points;
mod history;
mod inputs;
mod inspection;
mod locations;
mod members;
mod methods;
mod models;
mod outside;
pub mod plan;
pub mod result;
mod retirement;
pub mod study;
mod wear;

pub use assess::{Progress, assess, backtest, regressions};
pub use document::StudyError;
pub use history::{Measurement, Place};
pub use outside::{NoTables, Table, TableRow, Tables};
pub use remlife_fit::backtest::Score;
pub use remlife_fit::calibrated::{Evidence, Learned, RateChange, Shape};
pub use remlife_fit::regression::{Fit, Law};
pub use remlife_fit::{Confidence, Interval};
pub use study::Study;

/// The names of the models, as written in a study.
pub fn model_names() -> impl Iterator<Item = &'static str> {
    models::ALL.iter().map(|model| model.name)
}
