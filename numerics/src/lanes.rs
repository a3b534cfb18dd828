//! Many numbers at once, in a form that the compiler turns into vector instructions.

use crate::real::{Real, polynomial};
use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, Neg, Not, Sub, SubAssign};

/// `N` numbers that go through a formula side by side.
#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(align(32))]
pub struct Lanes<const N: usize>(pub [f64; N]);

/// All ones in each lane where a comparison holds.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
pub struct LaneMask<const N: usize>([u64; N]);

/// A plain loop over the lanes, which is the shape the vectoriser knows best.
macro_rules! each {
    ($zero:expr, |$index:ident| $value:expr) => {{
        let mut out = [$zero; N];
        let mut $index = 0;
        while $index < N {
            out[$index] = $value;
            $index += 1;
        }
        out
    }};
}

macro_rules! arithmetic {
    ($($name:ident $method:ident $op:tt),*) => {$(
        impl<const N: usize> $name for Lanes<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(each!(0.0, |i| self.0[i] $op other.0[i]))
            }
        }
        impl<const N: usize> $name<f64> for Lanes<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(each!(0.0, |i| self.0[i] $op other))
            }
        }
    )*};
}
arithmetic!(Add add +, Sub sub -, Mul mul *, Div div /);

impl<const N: usize> AddAssign for Lanes<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const N: usize> SubAssign for Lanes<N> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl<const N: usize> Neg for Lanes<N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(each!(0.0, |i| -self.0[i]))
    }
}

impl<const N: usize> From<f64> for Lanes<N> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value; N])
    }
}

impl<const N: usize> BitAnd for LaneMask<N> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(each!(0, |i| self.0[i] & other.0[i]))
    }
}

impl<const N: usize> BitOr for LaneMask<N> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(each!(0, |i| self.0[i] | other.0[i]))
    }
}

impl<const N: usize> Not for LaneMask<N> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(each!(0, |i| !self.0[i]))
    }
}

/// Adding this to a number under 2⁵¹ rounds it to an integer, which then stands in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// ln 2 in two parts; the first has enough trailing zeros to be multiplied by an exponent exactly.
const LN_2_HIGH: f64 = f64::from_bits(std::f64::consts::LN_2.to_bits() & !0xffff_ffff);
const LN_2_LOW: f64 = (std::f64::consts::LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

/// The series of eʳ as cosh r + sinh r, each in r², so that two short chains run side by side.
const COSH: [f64; 7] = [1.0 / 479_001_600.0, 1.0 / 3_628_800.0, 1.0 / 40_320.0, 1.0 / 720.0, 1.0 / 24.0, 0.5, 1.0];
const SINH: [f64; 6] = [1.0 / 39_916_800.0, 1.0 / 362_880.0, 1.0 / 5_040.0, 1.0 / 120.0, 1.0 / 6.0, 1.0];
/// The series of 2·artanh(s)/s in s².
const ARTANH: [f64; 9] =
    [2.0 / 17.0, 2.0 / 15.0, 2.0 / 13.0, 2.0 / 11.0, 2.0 / 9.0, 2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0];

#[inline(always)]
fn exp_of(x: f64) -> f64 {
    let bounded = x.at_least(-708.0).at_most(709.0);
    let shifted = bounded * std::f64::consts::LOG2_E + ROUNDER;
    let twos = shifted - ROUNDER;
    let r = bounded - twos * LN_2_HIGH - twos * LN_2_LOW;
    let scale = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    let value = (polynomial(r * r, &COSH) + r * polynomial(r * r, &SINH)) * scale;
    if x < -708.0 { 0.0 } else { value }
}

#[inline(always)]
fn ln_of(x: f64) -> f64 {
    // Split into 2ᵉ·m with m between √½ and √2.
    let biased = x.to_bits().wrapping_add(1f64.to_bits() - std::f64::consts::FRAC_1_SQRT_2.to_bits()) >> 52;
    let m = f64::from_bits(x.to_bits().wrapping_sub(biased << 52).wrapping_add(1f64.to_bits()));
    let twos = f64::from_bits(ROUNDER.to_bits() | biased) - (ROUNDER + 1023.0);
    let s = (m - 1.0) / (m + 1.0);
    let value = twos * std::f64::consts::LN_2 + s * polynomial(s * s, &ARTANH);
    let at_edge = if x == 0.0 { f64::NEG_INFINITY } else { f64::NAN };
    if x > 0.0 { value } else { at_edge }
}

impl<const N: usize> Lanes<N> {
    pub const ZERO: Self = Self([0.0; N]);

    /// The sum of the lanes, in an order that is the same on every processor.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let mut parts = [0.0; 4];
        for (index, value) in self.0.iter().enumerate() {
            parts[index % 4] += value;
        }
        (parts[0] + parts[1]) + (parts[2] + parts[3])
    }

    /// The index of the greatest lane; the first of equals.
    pub fn greatest(&self) -> usize {
        (0..N).fold(0, |best, index| if self.0[index] > self.0[best] { index } else { best })
    }
}

impl<const N: usize> Real for Lanes<N> {
    type Mask = LaneMask<N>;

    #[inline(always)]
    fn from_fn(mut lane: impl FnMut(usize) -> f64) -> Self {
        Self(each!(0.0, |i| lane(i)))
    }
    #[inline(always)]
    fn lane(&self, index: usize) -> f64 {
        self.0[index]
    }
    #[inline(always)]
    fn below(self, other: impl Into<Self>) -> LaneMask<N> {
        let other = other.into();
        LaneMask(each!(0, |i| if self.0[i] < other.0[i] { u64::MAX } else { 0 }))
    }
    #[inline(always)]
    fn choose(condition: LaneMask<N>, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        let (mask, then, otherwise) = (condition.0, then.into().0, otherwise.into().0);
        Self(each!(0.0, |i| f64::from_bits(then[i].to_bits() & mask[i] | otherwise[i].to_bits() & !mask[i])))
    }
    #[inline(always)]
    fn at_most(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self(each!(0.0, |i| self.0[i].at_most(other.0[i])))
    }
    #[inline(always)]
    fn at_least(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self(each!(0.0, |i| self.0[i].at_least(other.0[i])))
    }
    #[inline(always)]
    fn any(mask: LaneMask<N>) -> bool {
        mask.0.iter().fold(0, |any, lane| any | lane) != 0
    }
    #[inline(always)]
    fn vectorised<T>(work: impl FnOnce() -> T) -> T {
        pulp::Arch::new().dispatch(work)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(each!(0.0, |i| self.0[i].sqrt()))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(each!(0.0, |i| self.0[i].abs()))
    }
    /// Saturates near the greatest `f64` instead of overflowing.
    #[inline(never)]
    fn exp(self) -> Self {
        Self::vectorised(
            #[inline(always)]
            || Self(each!(0.0, |i| exp_of(self.0[i]))),
        )
    }
    #[inline(never)]
    fn ln(self) -> Self {
        Self::vectorised(
            #[inline(always)]
            || Self(each!(0.0, |i| ln_of(self.0[i]))),
        )
    }
}
