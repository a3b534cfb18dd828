//! The standard normal law, without branches so that it runs in vector lanes.
//!
//! Both polynomials are Chebyshev fits to 50-digit values of the functions named beside them.

use crate::real::{Real, polynomial};

/// Φ(−x)·exp(x²/2)/t against 2t − 1, where t = 4/(4 + x), for x from 0 to 40.
#[rustfmt::skip]
const TAIL: [f64; 19] = [
    -1.0496171544169046e-08, 2.7128325969458048e-08, 5.656930209924286e-08, -2.399808355527945e-07,
    -1.5084991683345913e-07, 1.4690814078912964e-06, 1.769603535393699e-07, -8.781592411667916e-06,
    -4.766227505424744e-07, 5.77725959012179e-05, 3.333602034501328e-05, -0.00040770445271893113,
    -0.0008699230856337461, 0.0018850472298555959, 0.015099143722195972, 0.04663046449026697, 0.096784350185575,
    0.15197416049297077, 0.18882128260393774,
];

/// r + Φ⁻¹(p) against 2.7/√r − 1.5, where r = √(−2 ln p), for p up to ½.
#[rustfmt::skip]
const QUANTILE: [f64; 17] = [
    3.897295091481037e-06, -4.156449366917167e-06, -6.268995832949762e-06, -2.6322114121639677e-06,
    1.726588347124423e-05, 1.287635333312549e-05, -1.3679344216378261e-05, -0.00012458134897804944,
    0.00033091468721197816, -0.0004133472259890737, 0.0006512579523305619, -0.0032447688608194664,
    0.012722369787468995, -0.024915947828429947, -0.029998041461971846, 0.5463217047360232, 0.6813397687878419,
];

const PEAK: f64 = 0.398_942_280_401_432_7;

/// The density φ(x).
#[inline(always)]
pub fn density<R: Real>(x: R) -> R {
    (x * x * -0.5).exp() * PEAK
}

/// Φ(x), with a relative error under 1e-12 in the lower tail.
#[inline(always)]
pub fn cdf<R: Real>(x: R) -> R {
    cdf_and_density(x).0
}

/// Φ(x) and φ(x), for the price of one.
#[inline(never)]
pub fn cdf_and_density<R: Real>(x: R) -> (R, R) {
    R::vectorised(
        #[inline(always)]
        || {
            let distance = x.abs().at_most(40.0);
            let bell = (distance * distance * -0.5).exp();
            let t = R::from(4.0) / (distance + 4.0);
            let tail = bell * t * polynomial(t * 2.0 - 1.0, &TAIL);
            (R::choose(x.below(0.0), tail, tail.complement()), bell * PEAK)
        },
    )
}

/// Φ⁻¹(p), with an absolute error under 1e-9. It stays finite (within ±37.1) at 0 and 1.
#[inline(never)]
pub fn quantile<R: Real>(p: R) -> R {
    R::vectorised(
        #[inline(always)]
        || {
            let r = (p.at_most(p.complement()).at_least(1e-300).ln() * -2.0).sqrt();
            let distance = (r - polynomial(R::from(2.7) / r.sqrt() - 1.5, &QUANTILE)).at_least(0.0);
            R::choose(p.below(0.5), -distance, distance)
        },
    )
}
