//! The smooth shapes that a component's wear may have.

use super::priors::PRIORS;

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

/// With τ the age less `start`, as a share of the age at the last survey, the loss goes as τ to the `exponent`; or
/// where there is a `decay`, as (1 − exp(−decay·τ))/decay. A negative one is wear that runs away.
#[derive(Debug, Clone, Copy)]
pub struct Curve {
    pub family: Shape,
    pub exponent: f64,
    pub decay: f64,
    pub start: f64,
    pub pause: Pause,
    /// The component is of fittings, with this one of the heavy walls.
    pub heavy: Option<usize>,
    pub is_irregular: bool,
    pub prior: f64,
}

/// From one τ on, only a share of the rate is kept.
#[derive(Debug, Clone, Copy)]
pub struct Pause {
    pub from: f64,
    pub kept: f64,
}

const NO_PAUSE: Pause = Pause { from: 0.0, kept: 1.0 };

impl Curve {
    pub fn is_straight(&self) -> bool {
        self.exponent == 1.0 && self.decay == 0.0 && self.start == 0.0
    }

    pub fn slows(&self) -> bool {
        self.exponent < 1.0 || matches!(self.family, Shape::Saturating | Shape::NotStarted)
    }
}

const STRAIGHT: Curve = Curve {
    family: Shape::Steady,
    exponent: 1.0,
    decay: 0.0,
    start: 0.0,
    pause: NO_PAUSE,
    heavy: None,
    is_irregular: false,
    prior: 0.0,
};

/// The share of the prior that is not given to heavy components.
const fn of_percent(percent: f64) -> f64 {
    percent / 100.0 * (1.0 - PRIORS.new_wall.heavy_component_chance)
}

const fn power(family: Shape, exponent: f64, percent: f64) -> Curve {
    Curve { family, exponent, prior: of_percent(percent), ..STRAIGHT }
}

const fn saturating(decay: f64, percent: f64) -> Curve {
    Curve { family: Shape::Saturating, decay, prior: of_percent(percent), ..STRAIGHT }
}

const fn running_away(growth: f64, percent: f64) -> Curve {
    Curve { family: Shape::Quickening, decay: -growth, prior: of_percent(percent), ..STRAIGHT }
}

const fn late(start: f64, percent: f64) -> Curve {
    Curve { family: Shape::LateStart, start, prior: of_percent(percent), ..STRAIGHT }
}

const fn heavy(which: usize) -> Curve {
    let prior = PRIORS.new_wall.heavy_component_chance * PRIORS.new_wall.heavy[which].1;
    Curve { heavy: Some(which), prior, ..STRAIGHT }
}

const fn irregular(curve: Curve) -> Curve {
    Curve { is_irregular: true, ..curve }
}

pub const fn paused(pause: Pause) -> Curve {
    Curve { pause, ..STRAIGHT }
}

pub const SHAPES: usize = 32;
/// The place of the straight line among them.
pub const STEADY: usize = 0;
/// That of wear which slowed at one time and stayed so. Each component's surveys say when and how much. So it fits
/// whatever a straight line does, and its weight is not learned.
pub const SLOWED_ONCE: usize = 13;

/// The prior of the shapes. The last number of each is its weight in percent. The irregular ones fill a block.
pub const CURVES: [Curve; SHAPES] = [
    power(Shape::Steady, 1.0, 27.0),
    power(Shape::Steady, 0.88, 8.0),
    power(Shape::Steady, 1.12, 7.0),
    power(Shape::Slowing, 0.76, 7.0),
    power(Shape::Slowing, 0.65, 6.5),
    power(Shape::Slowing, 0.54, 5.0),
    power(Shape::Slowing, 0.4, 2.5),
    power(Shape::Quickening, 1.25, 7.6),
    power(Shape::Quickening, 1.42, 4.5),
    power(Shape::Quickening, 1.7, 1.1),
    running_away(1.4, 0.15),
    running_away(2.4, 0.11),
    running_away(3.8, 0.04),
    Curve { family: Shape::Saturating, prior: of_percent(0.2), ..STRAIGHT },
    saturating(0.8, 4.0),
    saturating(1.8, 2.0),
    saturating(4.0, 1.0),
    late(0.15, 2.5),
    late(0.32, 2.0),
    late(0.5, 2.0),
    late(0.7, 1.5),
    Curve { family: Shape::NotStarted, prior: of_percent(2.3), ..STRAIGHT },
    heavy(0),
    heavy(1),
    irregular(power(Shape::Steady, 1.0, 3.0)),
    irregular(power(Shape::Slowing, 0.8, 1.0)),
    irregular(power(Shape::Slowing, 0.6, 0.5)),
    irregular(power(Shape::Slowing, 0.4, 0.2)),
    irregular(power(Shape::Quickening, 1.25, 0.6)),
    irregular(power(Shape::Quickening, 1.6, 0.2)),
    irregular(saturating(1.5, 0.2)),
    irregular(late(0.3, 0.3)),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prior_adds_up() {
        assert!((CURVES.iter().map(|curve| curve.prior).sum::<f64>() - 1.0).abs() < 1e-12);
        assert!(CURVES[SLOWED_ONCE].family == Shape::Saturating && CURVES[SLOWED_ONCE].is_straight());
    }
}
