//! The shapes of wear that the forecast averages over, one to a lane.

use remlife_numerics::{Lanes, Real};

pub const LANES: usize = 32;
/// One number for each shape.
pub type PerShape = Lanes<LANES>;

/// Two lanes have no prior weight. They hold a location's own doubts: that its wall stands at another
/// level than the trend says, or wears at another pace.
pub const OTHER_LEVEL: usize = LANES - 2;
pub const OTHER_PACE: usize = LANES - 1;

/// A family of shapes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shape {
    Steady,
    Slowing,
    Quickening,
    Saturating,
    LateStart,
    NotStarted,
}

impl Shape {
    pub const ALL: [Self; 6] =
        [Self::Steady, Self::Slowing, Self::Quickening, Self::Saturating, Self::LateStart, Self::NotStarted];

    pub fn name(self) -> &'static str {
        ["steady", "slowing", "quickening", "saturating", "late-start", "not-started"][self as usize]
    }
}

/// Loss is (1 − exp(−decay·τⁿ))/decay with τ = max(0, age/T − start), T being the age at the last survey.
/// The columns: family, n, decay, start, prior weight in percent.
#[rustfmt::skip]
const GRID: [(Shape, f64, f64, f64, f64); LANES] = {
    use Shape::*;
    [
        (Steady, 1.0, 0.0, 0.0, 24.0), (Steady, 0.9, 0.0, 0.0, 7.0), (Steady, 1.1, 0.0, 0.0, 7.0),
        (Slowing, 0.8, 0.0, 0.0, 6.0), (Slowing, 0.7, 0.0, 0.0, 5.0), (Slowing, 0.6, 0.0, 0.0, 4.5),
        (Slowing, 0.5, 0.0, 0.0, 3.5), (Slowing, 0.4, 0.0, 0.0, 1.5), (Slowing, 0.3, 0.0, 0.0, 0.5),
        (Quickening, 1.2, 0.0, 0.0, 5.0), (Quickening, 1.3, 0.0, 0.0, 4.0), (Quickening, 1.45, 0.0, 0.0, 3.0),
        (Quickening, 1.6, 0.0, 0.0, 1.2), (Quickening, 1.8, 0.0, 0.0, 0.6), (Quickening, 2.1, 0.0, 0.0, 0.2),
        (Saturating, 1.0, 0.4, 0.0, 3.0), (Saturating, 1.0, 0.8, 0.0, 2.5), (Saturating, 1.0, 1.3, 0.0, 2.0),
        (Saturating, 1.0, 2.0, 0.0, 1.5), (Saturating, 1.0, 3.0, 0.0, 1.0), (Saturating, 1.0, 5.0, 0.0, 0.5),
        (LateStart, 1.0, 0.0, 0.12, 4.0), (LateStart, 1.0, 0.0, 0.25, 3.0), (LateStart, 1.0, 0.0, 0.4, 2.5),
        (LateStart, 1.0, 0.0, 0.55, 2.0), (LateStart, 1.0, 0.0, 0.7, 1.5), (LateStart, 1.0, 0.0, 0.85, 1.0),
        (NotStarted, 1.0, 0.0, 1.0, 1.0), (NotStarted, 1.0, 0.0, 1.5, 0.7), (NotStarted, 1.0, 0.0, 5.0, 0.8),
        (Steady, 1.0, 0.0, 0.0, 0.0), (Steady, 1.0, 0.0, 0.0, 0.0),
    ]
};

const fn column(pick: usize) -> PerShape {
    let (mut lanes, mut lane) = ([0.0; LANES], 0);
    while lane < LANES {
        let (_, exponent, decay, start, percent) = GRID[lane];
        lanes[lane] = [exponent, decay, start, percent / 100.0, if start < 1.0 { 1.0 } else { 0.0 }][pick];
        lane += 1;
    }
    Lanes(lanes)
}

const EXPONENT: PerShape = column(0);
const DECAY: PerShape = column(1);
const START: PerShape = column(2);
pub const PRIOR: PerShape = column(3);
/// 1 for the shapes under which metal has been lost by the last survey, else 0.
pub const STARTED: PerShape = column(4);

/// The total weight of each family.
pub fn by_family(weights: &PerShape) -> [(Shape, f64); 6] {
    Shape::ALL.map(|family| (family, (0..OTHER_LEVEL).filter(|&at| GRID[at].0 == family).map(|at| weights.0[at]).sum()))
}

/// The shapes, scaled so that a rate times a shape is a loss, and the rate is the mean over the surveys.
#[derive(Debug, Clone, Copy)]
pub struct Shapes {
    last_age: f64,
    scale: PerShape,
}

impl Shapes {
    pub fn over(first_age: f64, last_age: f64) -> Self {
        let unscaled = Self { last_age, scale: 1.0.into() };
        let rise = (unscaled.at(last_age) - unscaled.at(first_age)).at_least(1e-9);
        Self {
            last_age,
            scale: PerShape::choose(STARTED.above(0.5), PerShape::from(last_age - first_age) / rise, last_age),
        }
    }

    pub fn last_age(&self) -> f64 {
        self.last_age
    }

    #[inline(always)]
    pub fn at(&self, age: f64) -> PerShape {
        let ratio = (age / self.last_age).max(1e-12);
        // Only shapes with an exponent of 1 start late or saturate, so one exponential serves all.
        let saturates = DECAY.above(0.0);
        let raised = PerShape::choose(saturates, DECAY * -ratio, EXPONENT * libm::log(ratio)).exp();
        PerShape::choose(saturates, raised.complement(), (raised - START).at_least(0.0)) * self.scale
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prior_adds_up_and_every_started_shape_has_a_mean_rate_of_one() {
        assert!((PRIOR.sum() - 1.0).abs() < 1e-12);
        let shapes = Shapes::over(4.0, 20.0);
        let rise = shapes.at(20.0) - shapes.at(4.0);
        assert!((0..LANES).all(|lane| (rise.0[lane] - 16.0 * STARTED.0[lane]).abs() < 1e-9));
    }
}
