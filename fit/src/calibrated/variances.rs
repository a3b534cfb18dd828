//! What a whole fleet shares: the priors, until its surveys say otherwise.

use super::changes::{Changes, Tally};
use super::priors::{Lognormal, PRIORS, rate_scale};
use super::shapes::{CURVES, SHAPES};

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
    /// The expected count, up to the last survey, of the quickenings of one location by itself and of a whole
    /// component. Changes to come are expected in proportion.
    pub own_changes: f64,
    pub common_changes: f64,
    /// The share of the locations whose new wall was well over nominal.
    pub heavy_share: f64,
    /// The factor by which the thin side of every interval is widened, because the backtest found it too narrow.
    pub widening: f64,
}

/// The standard deviations that are learned by marginal likelihood.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sd {
    Gauge,
    Offset,
    /// Of the new wall about nominal: from place to place, and common to a component.
    MillOwn,
    MillShared,
    Roughness,
    OwnWander,
    RateWander,
    SharedWander,
    /// Not a deviation: the errors in mm grow with the wall's thickness to this power.
    WallExponent,
}

impl Sd {
    pub const ALL: [Self; 9] = [
        Self::Gauge,
        Self::Offset,
        Self::MillOwn,
        Self::MillShared,
        Self::Roughness,
        Self::OwnWander,
        Self::RateWander,
        Self::SharedWander,
        Self::WallExponent,
    ];

    pub fn greatest(self) -> f64 {
        match self {
            Self::Roughness => PRIORS.wander.greatest_roughness,
            Self::OwnWander => PRIORS.wander.greatest_own,
            Self::SharedWander => PRIORS.wander.greatest_shared,
            Self::RateWander => PRIORS.wander.greatest_rate,
            Self::WallExponent => PRIORS.reading.greatest_wall_exponent,
            _ => f64::INFINITY,
        }
    }

    /// Whether it is of something that all the places of a component have in common.
    pub fn is_shared(self) -> bool {
        matches!(self, Self::Offset | Self::MillShared | Self::SharedWander)
    }

    pub fn grows_with_loss(self) -> bool {
        matches!(self, Self::Roughness | Self::OwnWander | Self::RateWander | Self::SharedWander)
    }
}

/// What is believed of one deviation.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub prior: Lognormal,
    pub sd: f64,
}

#[derive(Debug, Clone)]
pub struct Variances {
    /// The fleet's typical wall, mm.
    pub wall: f64,
    /// In the order of [`Sd::ALL`].
    pub deviations: [Estimate; Sd::ALL.len()],
    /// Of a component's mean rate, on the reference wall.
    pub rate: Lognormal,
    pub rate_cov: f64,
    pub shape_weights: [f64; SHAPES],
    pub own_changes: Changes,
    pub common_changes: Changes,
    /// What the mean place has shown of its own changes. A component's passes start from it.
    pub own_changes_seen: Tally,
    pub heavy_chance: f64,
    pub unusual_chance: f64,
    /// The degrees of freedom behind the estimate of the gauge's noise.
    pub freedom: f64,
    pub widening: f64,
}

/// The variances of one component.
#[derive(Debug, Clone, Copy)]
pub struct Scatter {
    /// In mm².
    pub gauge: f64,
    pub offset: f64,
    pub mill_own: f64,
    pub mill_shared: f64,
    /// To be multiplied by the square of the loss.
    pub roughness: f64,
    pub wander: Wander,
}

/// What the random walks add to a variance in a year, to be multiplied by the square of the rate.
#[derive(Debug, Clone, Copy)]
pub struct Wander {
    /// To that of the loss.
    pub own: f64,
    pub shared: f64,
    /// To that of the rate.
    pub rate: f64,
}

/// A tolerance is this many deviations.
const DEVIATIONS_IN_TOLERANCE: f64 = 1.96;
/// In mm. A tolerance of 0 is taken as this.
const LEAST_DEVIATION: f64 = 1e-6;

impl Tolerance {
    fn as_prior(self, wall: f64) -> Lognormal {
        let bound = match self {
            Self::Millimetres(bound) => bound,
            Self::ShareOfWall(share) => share * wall,
        };
        let median = (bound / DEVIATIONS_IN_TOLERANCE).max(LEAST_DEVIATION);
        Lognormal { median, log_sd: PRIORS.reading.stated_log_sd }
    }
}

impl Variances {
    pub fn prior(wall: f64, stated: Stated) -> Self {
        let reading = &PRIORS.reading;
        let size = libm::pow(wall / PRIORS.reference_wall, reading.growth_with_wall);
        let gauge = stated.gauge_accuracy.map_or(reading.gauge.times(size), |accuracy| accuracy.as_prior(wall));
        // The component and the location each have half the variance of a stated tolerance.
        let half_of = |tolerance: Tolerance| tolerance.as_prior(wall).times(std::f64::consts::FRAC_1_SQRT_2);
        let mill = stated.mill_tolerance.map_or(PRIORS.new_wall.mill.times(wall), half_of);
        let prior_of = |which| match which {
            Sd::Gauge => gauge,
            Sd::Offset => reading.offset.times(size),
            Sd::MillOwn | Sd::MillShared => mill,
            Sd::Roughness => reading.roughness,
            Sd::OwnWander => PRIORS.wander.own,
            Sd::RateWander => PRIORS.wander.rate,
            Sd::SharedWander => PRIORS.wander.shared,
            Sd::WallExponent => reading.wall_exponent,
        };
        Self {
            wall,
            deviations: Sd::ALL.map(prior_of).map(|prior| Estimate { prior, sd: prior.median }),
            rate: PRIORS.rate.component,
            rate_cov: PRIORS.rate.cov,
            shape_weights: CURVES.map(|curve| curve.prior),
            own_changes: Changes::prior(PRIORS.change.own_count),
            common_changes: Changes::prior(PRIORS.change.common_count),
            own_changes_seen: Tally::default(),
            heavy_chance: PRIORS.new_wall.heavy_chance,
            unusual_chance: PRIORS.rate.unusual_chance,
            freedom: 0.0,
            widening: 1.0,
        }
    }

    pub fn sd(&self, which: Sd) -> f64 {
        self.deviations[which as usize].sd
    }

    /// For a component with this wall.
    pub fn scatter(&self, wall: f64) -> Scatter {
        let size = libm::pow(wall / self.wall, self.sd(Sd::WallExponent));
        let in_mm = |which| (self.sd(which) * size).powi(2);
        Scatter {
            gauge: in_mm(Sd::Gauge),
            offset: in_mm(Sd::Offset),
            mill_own: in_mm(Sd::MillOwn),
            mill_shared: in_mm(Sd::MillShared),
            roughness: self.sd(Sd::Roughness).powi(2),
            wander: Wander {
                own: self.sd(Sd::OwnWander).powi(2) * PRIORS.wander.period,
                shared: self.sd(Sd::SharedWander).powi(2) * PRIORS.wander.period,
                rate: self.sd(Sd::RateWander).powi(2) / PRIORS.wander.period,
            },
        }
    }

    /// Of the mean rate of a component with this wall.
    pub fn rate_for(&self, wall: f64) -> Lognormal {
        self.rate.times(rate_scale(wall))
    }

    pub fn learned(&self) -> Learned {
        Learned {
            wall_mm: self.wall,
            gauge_sd_mm: self.sd(Sd::Gauge),
            survey_offset_sd_mm: self.sd(Sd::Offset),
            mill_sd_mm: self.sd(Sd::MillOwn).hypot(self.sd(Sd::MillShared)),
            typical_rate_mm_per_year: self.rate_for(self.wall).median,
            rate_cov: self.rate_cov,
            roughness: self.sd(Sd::Roughness),
            own_wander: self.sd(Sd::OwnWander),
            shared_wander: self.sd(Sd::SharedWander),
            rate_wander: self.sd(Sd::RateWander),
            own_changes: self.own_changes.count,
            common_changes: self.common_changes.count,
            heavy_share: self.heavy_chance,
            widening: self.widening,
        }
    }
}
