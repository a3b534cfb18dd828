//! One account of how a place has worn, with all that is needed to carry it on.

use super::shapes::Shape;
use super::state::State;

/// A hypothesis with less weight than this changes no figure.
pub const NEGLIGIBLE: f64 = 1e-14;
/// The present slope of a path is taken over this share of the age.
pub const SLOPE_SPAN: f64 = 0.05;

/// The loss as a function of time, for a rate of 1.
#[derive(Debug, Clone, Copy, Default)]
pub struct Path<R> {
    /// Years from its beginning to the last visit. It is negative if that is still to come.
    pub since: R,
    /// With τ the years from the beginning, the loss is `scale`·τ to the `exponent`; or where there is a `decay`,
    /// `scale`·(1 − exp(−decay·τ)).
    pub scale: R,
    pub exponent: R,
    pub decay: R,
}

impl Path<f64> {
    pub fn straight(since: f64) -> Self {
        Self { since, scale: 1.0, exponent: 1.0, decay: 0.0 }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Smooth(Shape),
    /// At the beginning of its path the wear quickened, slowed, or took one step down.
    Quickened,
    Slowed,
    Stepped,
    /// An earlier survey found a pit that the later ones have missed.
    MissedPit,
}

#[derive(Debug, Clone, Copy)]
pub struct Hypothesis {
    pub weight: f64,
    pub kind: Kind,
    /// At the last visit. Its rate multiplies the path.
    pub state: State<f64>,
    /// The third central moment of that rate.
    pub rate_third: f64,
    pub path: Path<f64>,
    /// Before the path began: the rate in mm a year, and the depth of a step that ended it.
    pub rate_before: f64,
    pub step: f64,
    /// Its mean rate before any change, to which it may return. It is 0 where `rate_before` says that.
    pub past_rate: f64,
    /// The probability that its wear is irregular.
    pub irregular: f64,
}

impl Hypothesis {
    /// Steady wear that began `since` years before the last visit, with none before it.
    pub fn straight(weight: f64, kind: Kind, state: State<f64>, since: f64) -> Self {
        let path = Path::straight(since);
        Self { weight, kind, state, rate_third: 0.0, path, rate_before: 0.0, step: 0.0, past_rate: 0.0, irregular: 0.0 }
    }

    /// In mm a year, at the last visit.
    pub fn present_rate(&self) -> f64 {
        let Path { since, scale, exponent, decay } = self.path;
        match (since > 0.0, decay != 0.0, exponent == 1.0) {
            (false, ..) => self.rate_before,
            (true, true, _) => self.state.rate * scale * decay * libm::exp(-decay * since),
            (true, false, true) => self.state.rate * scale,
            (true, false, false) => self.state.rate * scale * exponent * libm::pow(since, exponent - 1.0),
        }
    }
}
