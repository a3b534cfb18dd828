//! What a whole fleet shares, and the priors that stand until its surveys say otherwise.

use super::shapes::{PRIOR, PerShape};

/// A plus-or-minus that holds 95 % of the time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tolerance {
    Millimetres(f64),
    ShareOfWall(f64),
}

/// What the engineer states instead of leaving it to be estimated.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Stated {
    pub gauge_accuracy: Option<Tolerance>,
    pub mill_tolerance: Option<Tolerance>,
}

/// The fleet's variances as they were estimated, as standard deviations on a wall of `wall_mm`.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Learned {
    pub wall_mm: f64,
    pub gauge_sd_mm: f64,
    pub survey_offset_sd_mm: f64,
    pub mill_sd_mm: f64,
    pub typical_rate_mm_per_year: f64,
    /// Of the rates of locations within a component.
    pub rate_cov: f64,
    /// As shares of the loss: a rough surface's scatter, and a decade's wander of a location and of a component.
    pub roughness: f64,
    pub own_wander: f64,
    pub shared_wander: f64,
    /// A decade's change in a location's rate, as a share of it.
    pub rate_wander: f64,
}

/// The standard deviations that are learned by marginal likelihood.
#[derive(Clone, Copy)]
pub enum Sd {
    /// Of one reading, mm.
    Gauge,
    /// Common to one survey of a component, mm.
    Offset,
    /// Of the new wall about nominal, from place to place, mm.
    MillOwn,
    /// The same, common to a component.
    MillShared,
    /// Of a reading on a roughened surface, as a share of the loss.
    Roughness,
    /// Of one location's loss about its trend after [`DECADE`], as a share of the loss in that time.
    LevelWander,
    /// Of one location's rate after [`DECADE`], as a share of that rate.
    RateWander,
    /// As `LevelWander`, common to a component.
    SharedWander,
    /// Not a deviation: the errors in mm grow with the wall's thickness to this power.
    WallExponent,
}

pub const COUNT: usize = Sd::WallExponent as usize + 1;
pub const DECADE: f64 = 10.0;

/// Of a component's mean rate on a 10 mm wall: the median in mm a year and the deviation of its logarithm.
pub const RATE_PRIOR: (f64, f64) = (0.08, 1.1);
/// Of the rates within a component, as a coefficient of variation.
pub const RATE_COV_PRIOR: f64 = 0.4;

#[derive(Debug, Clone)]
pub struct Variances {
    /// The fleet's typical wall, mm.
    pub wall: f64,
    pub logarithms: [f64; COUNT],
    /// The mean and deviation of each logarithm before the data.
    pub priors: [(f64, f64); COUNT],
    /// Variance of each logarithm after the data.
    pub doubts: [f64; COUNT],
    pub log_rate_mean: f64,
    pub log_rate_sd: f64,
    pub rate_cov: f64,
    pub shape_weights: PerShape,
    /// The degrees of freedom behind the estimate of the gauge's noise.
    pub freedom: f64,
}

impl Variances {
    pub fn prior(wall: f64, stated: Stated) -> Self {
        let size = libm::pow(wall / 10.0, 0.6);
        let known = |tolerance: Option<Tolerance>, share: f64, otherwise| match tolerance {
            Some(Tolerance::Millimetres(bound)) => (share * bound / 1.96, 0.15),
            Some(Tolerance::ShareOfWall(bound)) => (share * bound * wall / 1.96, 0.15),
            None => otherwise,
        };
        let mill = known(stated.mill_tolerance, std::f64::consts::FRAC_1_SQRT_2, (0.02 * wall, 0.7));
        let gauge = known(stated.gauge_accuracy, 1.0, (0.11 * size, 0.7));
        let wander = [(0.01, 0.9), (0.04, 0.9), (0.08, 0.8), (0.04, 0.9)];
        let priors = [gauge, (0.06 * size, 0.8), mill, mill, wander[0], wander[1], wander[2], wander[3], (0.5, 0.7)];
        let priors = priors.map(|(median, sd): (f64, f64)| (libm::log(median.max(1e-6)), sd));
        Self {
            wall,
            logarithms: priors.map(|prior| prior.0),
            priors,
            doubts: priors.map(|prior| prior.1 * prior.1),
            log_rate_mean: libm::log(RATE_PRIOR.0),
            log_rate_sd: RATE_PRIOR.1,
            rate_cov: RATE_COV_PRIOR,
            shape_weights: PRIOR,
            freedom: 0.0,
        }
    }

    pub fn sd(&self, which: Sd) -> f64 {
        libm::exp(self.logarithms[which as usize])
    }

    /// The variance to forecast with: raised for the doubt that is left about it.
    pub fn ahead(&self, which: Sd) -> f64 {
        self.sd(which).powi(2) * libm::exp(self.doubts[which as usize])
    }

    /// The relative variance of the loss at `age` about its trend.
    pub fn irregularity(&self, age: f64) -> f64 {
        let square = |which| self.sd(which).powi(2);
        (square(Sd::LevelWander) + square(Sd::SharedWander)) * DECADE / age + square(Sd::Roughness)
    }

    /// Each variance, for a component with this wall.
    pub fn for_wall(&self, wall: f64) -> [f64; COUNT] {
        let size = libm::pow(wall / self.wall, self.sd(Sd::WallExponent).min(1.2));
        let in_mm = |at: usize| if at <= Sd::MillShared as usize { size } else { 1.0 };
        std::array::from_fn(|at| (libm::exp(self.logarithms[at]) * in_mm(at)).powi(2))
    }

    /// Thick walls are chosen for harsher service, so rates are compared after dividing by this.
    pub fn rate_scale(wall: f64) -> f64 {
        (wall / 10.0).sqrt()
    }

    pub fn learned(&self) -> Learned {
        Learned {
            wall_mm: self.wall,
            gauge_sd_mm: self.sd(Sd::Gauge),
            survey_offset_sd_mm: self.sd(Sd::Offset),
            mill_sd_mm: self.sd(Sd::MillOwn).hypot(self.sd(Sd::MillShared)),
            typical_rate_mm_per_year: libm::exp(self.log_rate_mean) * Self::rate_scale(self.wall),
            rate_cov: self.rate_cov,
            roughness: self.sd(Sd::Roughness),
            own_wander: self.sd(Sd::LevelWander),
            shared_wander: self.sd(Sd::SharedWander),
            rate_wander: self.sd(Sd::RateWander),
        }
    }
}
