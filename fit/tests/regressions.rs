//! The regressions against closed forms, exhaustive search and linregress.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use remlife_fit::regression::{Fit, Law, NotOffered, Options};
use remlife_fit::{Confidence, classical};
use std::sync::LazyLock;

static CONFIDENCE: LazyLock<Confidence> = LazyLock::new(|| Confidence::new(0.95).unwrap());

fn fit(law: Law, x: &[f64], y: &[f64]) -> Result<Fit, NotOffered> {
    Fit::new(law, x, y, Options::default(), &CONFIDENCE)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn the_line_agrees_with_linregress(y in prop::collection::vec(5.0..12.0f64, 4..20)) {
        let x: Vec<f64> = (0..y.len()).map(|at| (at * at) as f64 / 3.0).collect();
        let data = linregress::RegressionDataBuilder::new().build_from([("x", x.clone()), ("y", y.clone())]).unwrap();
        let oracle = linregress::FormulaRegressionBuilder::new().data(&data).formula("y ~ x").fit().unwrap();
        let ours = fit(Law::Linear, &x, &y).unwrap();
        prop_assert!((ours.r_squared.unwrap() - oracle.rsquared()).abs() < 1e-9);
        for (at, parameter) in ours.parameters.iter().enumerate() {
            prop_assert!(
                (parameter.value - oracle.parameters()[at]).abs() < 1e-8
                    && (parameter.std_error.unwrap() - oracle.se()[at]).abs() < 1e-8
            );
        }
    }

    /// The optimum passes through two of the points. Coarse values make many ties.
    #[test]
    fn least_deviations_is_as_good_as_every_line_through_two_points(
        points in prop::collection::vec((0..8u8, 0..6u8), 4..14),
    ) {
        let (x, y): (Vec<f64>, Vec<f64>) = points.iter().map(|&(x, y)| (f64::from(x), f64::from(y) / 10.0)).unzip();
        prop_assume!(x.iter().any(|&other| other != x[0]));
        let total = |line: &dyn Fn(f64) -> f64| x.iter().zip(&y).map(|(&x, y)| (y - line(x)).abs()).sum::<f64>();
        let pairs = (0..x.len()).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| x[a] != x[b]);
        let best = pairs
            .map(|(a, b)| total(&|at| y[a] + (y[b] - y[a]) / (x[b] - x[a]) * (at - x[a])))
            .fold(f64::MAX, f64::min);
        let ours = fit(Law::LinearLad, &x, &y).unwrap();
        prop_assert!(total(&|at| ours.value(at)) < best + 1e-9);
    }

    #[test]
    fn the_curved_laws_recover_their_parameters_unaided(
        b in 5.0..100.0f64,
        k in -3.0..-0.01f64,
        n in 0.2..3.0f64,
        alpha in 0.01..0.4f64,
    ) {
        let x = [2.0, 5.0, 9.0, 16.0, 22.0, 38.0];
        for (law, bend, y) in [
            (Law::Power, n, x.map(|x: f64| b + k * x.powf(n))),
            (Law::Saturating, alpha, x.map(|x| b + k * (1.0 - (-alpha * x).exp()))),
        ] {
            for (found, expected) in fit(law, &x, &y).unwrap().parameters.iter().zip([b, k, bend]) {
                prop_assert!((found.value / expected - 1.0).abs() < 1e-6, "{law:?}: {found:?} for {expected}");
            }
        }
    }
}

#[test]
fn a_law_without_a_degree_of_freedom_is_not_offered() {
    assert_eq!(fit(Law::Power, &[0.0, 1.0, 2.0], &[9.0, 8.0, 7.5]).unwrap_err(), NotOffered::TooFewPoints(4));
}

#[test]
fn a_polynomial_that_turns_upward_is_not_chosen_however_well_it_fits() {
    let x = [0.0, 5.0, 10.0, 15.0, 20.0];
    let fits = Fit::all(&x, &x.map(|x| 10.0 - 0.2 * x + 0.003 * x * x), Options::default(), &CONFIDENCE);
    assert_eq!(classical::choose(&fits, None, 0.0, 25.0).unwrap().law, Law::Polynomial);
    assert_ne!(classical::choose(&fits, None, 0.0, 150.0).unwrap().law, Law::Polynomial);
}
