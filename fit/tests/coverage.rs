//! The calibrated forecast on invented fleets whose truth is known.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use remlife_fit::calibrated::{Calibration, Stated};
use remlife_fit::{Confidence, Series, Survey};
use remlife_numerics::normal;

/// The series, and each true wall ten years after its last survey.
fn fleet(shape: fn(f64) -> f64, locations: u32, gauge: f64, offset: f64) -> (Vec<Series>, Vec<f64>) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let mut draw = |sd: f64| sd * normal::quantile((f64::from(random.next_u32()) + 0.5) / 2f64.powi(32));
    let mut all = Vec::new();
    for component in 0..800 / locations {
        let (mill, rate) = (draw(0.15), draw(0.4));
        let visits = [6.0, 11.0, 16.0, 20.0].map(|age| (age + draw(0.5), draw(offset)));
        for _ in 0..locations {
            let (new, rate) = (10.0 + mill + draw(0.15), 0.06 * (rate + draw(0.3)).exp());
            let surveys = visits.map(|(age, offset)| Survey::new(age, new - rate * shape(age) + offset + draw(gauge)));
            all.push((
                Series::new(component, surveys.into(), Some(10.0), true).unwrap(),
                new - rate * shape(visits[3].0 + 10.0),
            ));
        }
    }
    all.into_iter().unzip()
}

#[test]
fn ninety_five_percent_intervals_cover_92_to_98_and_a_half() {
    let confidence = Confidence::new(0.95).unwrap();
    for (name, (series, truth)) in [
        ("steady", fleet(|age| age, 8, 0.1, 0.05)),
        ("saturating", fleet(|age| 28.0 * (1.0 - (-0.06 * age).exp()), 8, 0.1, 0.05)),
        ("late", fleet(|age| 1.5 * (age - 7.0).max(0.0), 8, 0.1, 0.05)),
        ("noisy", fleet(|age| age, 8, 0.6, 0.3)),
        ("lone", fleet(|age| age, 1, 0.1, 0.05)),
    ] {
        let held = Calibration::learn(&series, Stated::default()).forecast(|at, outlook| {
            let interval = outlook.thickness(10.0, &confidence);
            (interval.lower..=interval.upper).contains(&Some(truth[at]))
        });
        let coverage = held.iter().filter(|&&held| held).count() as f64 / held.len() as f64;
        assert!((0.92..=0.985).contains(&coverage), "{name}: {coverage}");
    }
}

#[test]
fn a_hot_spot_is_not_shrunk_into_safety() {
    let series = |rate: f64| {
        Series::new(0, [5.0, 10.0].map(|age| Survey::new(age, 10.0 - rate * age)).into(), Some(10.0), true).unwrap()
    };
    let fleet: Vec<Series> =
        (0..20).map(|at| series(if at == 0 { 0.3 } else { 0.04 + 0.001 * f64::from(at) })).collect();
    let life = Calibration::learn(&fleet, Stated::default())
        .forecast(|_, outlook| outlook.years_to(4.0, 100.0, &Confidence::new(0.95).unwrap()))[0];
    assert!(life.lower < Some(10.0) && life.median < Some(11.5), "the true life is 10 years: {life:?}");
}
