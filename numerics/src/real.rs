//! The number type that formulas are written over.

use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, Neg, Not, Sub, SubAssign};

/// A plain `f64`, or many of them at once. Branches are written with [`Real::choose`].
pub trait Real:
    Copy
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + AddAssign
    + SubAssign
    + From<f64>
{
    /// The outcome of a comparison.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask> + Not<Output = Self::Mask>;

    /// Builds a value lane by lane, for what has no vector form (table look-ups, mostly).
    fn from_fn(lane: impl FnMut(usize) -> f64) -> Self;
    fn lane(&self, index: usize) -> f64;
    fn below(self, other: impl Into<Self>) -> Self::Mask;
    fn choose(condition: Self::Mask, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self;
    fn any(mask: Self::Mask) -> bool;
    /// Runs `work` with the widest vector instructions of this processor. Only code that is inlined
    /// into `work` gains, so mark the closure and what it calls `#[inline(always)]`.
    fn vectorised<T>(work: impl FnOnce() -> T) -> T;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn exp(self) -> Self;
    fn ln(self) -> Self;

    #[inline(always)]
    fn above(self, other: impl Into<Self>) -> Self::Mask {
        other.into().below(self)
    }

    /// The smaller of the two; `self` if either is NaN.
    #[inline(always)]
    fn at_most(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::choose(other.below(self), other, self)
    }

    /// The greater of the two; `self` if either is NaN.
    #[inline(always)]
    fn at_least(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::choose(self.below(other), other, self)
    }

    #[inline(always)]
    fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    fn cubed(self) -> Self {
        self * self * self
    }

    #[inline(always)]
    fn recip(self) -> Self {
        Self::from(1.0) / self
    }

    /// `1 − self`.
    #[inline(always)]
    fn complement(self) -> Self {
        Self::from(1.0) - self
    }

    /// `self` to a positive power; 0 where `self` is not positive.
    #[inline(always)]
    fn power(self, exponent: impl Into<Self>) -> Self {
        Self::choose(self.above(0.0), (self.at_least(1e-300).ln() * exponent.into()).exp(), 0.0)
    }

    #[inline(always)]
    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(|index| function(self.lane(index)))
    }
}

/// Horner's rule, highest power first.
#[inline(always)]
pub fn polynomial<R: Real>(x: R, coefficients: &[f64]) -> R {
    let mut sum = R::from(coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum * x + coefficient;
    }
    sum
}

impl Real for f64 {
    type Mask = bool;

    #[inline(always)]
    fn from_fn(mut lane: impl FnMut(usize) -> f64) -> Self {
        lane(0)
    }
    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }
    #[inline(always)]
    fn below(self, other: impl Into<Self>) -> bool {
        self < other.into()
    }
    #[inline(always)]
    fn choose(condition: bool, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        if condition { then.into() } else { otherwise.into() }
    }
    #[inline(always)]
    fn any(mask: bool) -> bool {
        mask
    }
    #[inline(always)]
    fn vectorised<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn exp(self) -> Self {
        libm::exp(self)
    }
    #[inline(always)]
    fn ln(self) -> Self {
        libm::log(self)
    }
}
