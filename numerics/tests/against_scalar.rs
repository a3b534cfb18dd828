//! The vector kernels against `libm`, lane by lane.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use remlife_numerics::{Lanes, Real, normal};

fn exact_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * std::f64::consts::FRAC_1_SQRT_2)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        cases: 2000,
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn exp_and_ln_agree_with_libm(x in prop::array::uniform16(-700.0..700.0f64), shrink in 0..12i32) {
        let x = Lanes(x) / 4f64.powi(shrink);
        let (exp, positive) = (x.exp(), x.map(libm::exp));
        for lane in 0..16 {
            prop_assert!((exp.0[lane] / positive.0[lane] - 1.0).abs() < 1e-15);
            let ln = libm::log(positive.0[lane]);
            prop_assert!((positive.ln().0[lane] - ln).abs() <= 2e-15 * ln.abs());
        }
    }

    #[test]
    fn the_normal_law_agrees_with_erfc(x in prop::array::uniform16(-30.0..5.0f64)) {
        let (cdf, back) = (normal::cdf(Lanes(x)), normal::quantile(Lanes(x.map(exact_cdf))));
        for (lane, x) in x.into_iter().enumerate() {
            prop_assert!((cdf.0[lane] / exact_cdf(x) - 1.0).abs() < 1e-12);
            prop_assert!((back.0[lane] - x).abs() < 1e-9);
        }
    }
}

#[test]
fn edges_behave_as_the_scalar_functions_do() {
    let ln = Lanes([0.0, -1.0, f64::NAN, 1.0]).ln().0;
    assert!(ln[0] == f64::NEG_INFINITY && ln[1].is_nan() && ln[2].is_nan() && ln[3] == 0.0);
    let exp = Lanes([f64::NEG_INFINITY, -800.0, f64::NAN, 0.0]).exp().0;
    assert!(exp[0] == 0.0 && exp[1] == 0.0 && exp[2].is_nan() && exp[3] == 1.0);
}
