//! The number types of `remlife`.
//!
//! A formula written over [`Real`] runs on one number or on a set of vector [`Lanes`]. The lanes use no
//! fused operations and no system maths library, so they give the same bits on every processor.

mod lanes;
pub mod normal;
mod real;
mod root;

pub use lanes::{LaneMask, Lanes};
pub use real::{Real, polynomial};
pub use root::root_between;
