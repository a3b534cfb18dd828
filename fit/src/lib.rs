//! From plain series of ages and thicknesses to wear laws, forecasts and their scores.
//!
//! - [`regression`]: the five least-squares and least-deviation laws.
//! - [`classical`]: the life read off the best law's confidence band.
//! - [`calibrated`]: the forecast that shares evidence between locations and averages over shapes.
//! - [`backtest`]: both of them, and the code rate, scored on hidden surveys.

pub mod backtest;
pub mod calibrated;
pub mod classical;
mod confidence;
mod rates;
pub mod regression;
pub mod screen;
mod series;

pub use confidence::{Confidence, Interval};
pub use rates::CodeRates;
pub use series::{Series, Survey};
