//! What must hold for any input. The cases are seeded.

use crate::{assess, member, try_assess};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use remlife::Settings;
use remlife::forecast::Interval;
use remlife::forecast::result::Assessment;

/// Three locations with four surveys each. `noise` is in hundredths of a mm.
fn rows(rate: f64, noise: &[i32], unit: f64) -> Vec<String> {
    let wall = |at: usize| {
        12.0 - rate * (1.0 + (at / 4) as f64 / 4.0) * (4 * (at % 4 + 1)) as f64 + f64::from(noise[at]) / 100.0
    };
    (0..12)
        .map(|at| format!("P,{},{},{},{},{}", at / 4, 4 * (at % 4 + 1), wall(at) / unit, 12.0 / unit, 6.0 / unit))
        .collect()
}

fn surveyed(rows: &[String], unit: &str, confidence: f64) -> Assessment {
    let mut settings = Settings::default();
    settings.confidence = Some(confidence);
    try_assess(&[("s.csv", &format!("line,cml,age,thickness ({unit}),nominal,tmin\n{}", rows.join("\n")))], settings)
        .unwrap()
}

fn lives(assessment: &Assessment) -> Vec<[f64; 3]> {
    assessment.locations.iter().map(|one| years(one.residual_life_years)).collect()
}

fn years(life: Interval) -> [f64; 3] {
    life.bounds().map(|bound| bound.unwrap_or(f64::MAX))
}

fn tube(method: &str, force: f64, rate: f64) -> [f64; 3] {
    let keys = "model = 'tube-tension'\ndiameter = '140 mm'\nwall = '10 mm'\nunevenness = 0.5\nyield_strength = { \
                dist = 'lognormal', mean = '245 MPa', cov = 0.06 }";
    years(
        member(&format!(
            "{keys}\nmethod = '{method}'\nforce = '{force} kN'\nwear = {{ law = 'linear', rate = {{ dist = \
             'lognormal', mean = '{rate} mm/yr', cov = 0.3 }} }}"
        ))
        .residual_life_years,
    )
}

/// Debug output shows a NaN or an infinity that JSON would hide as `null`.
fn is_finite(assessment: &Assessment) -> bool {
    let members = assessment
        .members
        .iter()
        .map(|one| format!("{:?}{:?}{:?}{:?}", one.limit_states, one.against_age, one.due, one.residual_life_years));
    let locations = assessment.locations.iter().map(|one| {
        let parameters: Vec<_> = one.fits.iter().map(|fit| (&fit.parameters, fit.r_squared)).collect();
        format!(
            "{:?}",
            (
                parameters,
                one.residual_life_years,
                one.classical_life_years,
                one.thickness_ahead_mm,
                one.rate_mm_per_year,
                one.due,
                one.shape_probability
            )
        )
    });
    let told = assessment.locations.iter().all(|one| one.thickness_ahead_mm.lower.is_some());
    told && members.chain(locations).all(|text| !text.contains("NaN") && !text.contains("inf"))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(5),
        cases: 24,
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Default::default()
    })]

    #[test]
    fn more_wear_never_lengthens_a_locations_life(
        rate in 0.03..0.2f64,
        more in 1.1..1.5f64,
        noise in prop::collection::vec(-10..10, 12),
    ) {
        let [slow, fast] = [rate, rate * more].map(|rate| lives(&surveyed(&rows(rate, &noise, 1.0), "mm", 0.95)));
        prop_assert!(
            slow.iter().zip(&fast).all(|(slow, fast)| fast[0] <= slow[0] && fast[1] <= slow[1]),
            "{slow:?} {fast:?}"
        );
    }

    #[test]
    fn more_wear_or_load_never_lengthens_a_members_life(
        force in 400.0..800.0f64,
        rate in 0.02..0.2f64,
        more in 1.05..1.3f64,
        method in "auto|form|linearised|monte-carlo",
    ) {
        let base = tube(&method, force, rate);
        for worse in [tube(&method, force * more, rate), tube(&method, force, rate * more)] {
            prop_assert!(base.iter().zip(worse).all(|(&base, worse)| worse <= base), "{base:?} {worse:?}");
        }
    }

    #[test]
    fn higher_confidence_never_narrows_an_interval(
        rate in 0.0..0.2f64,
        level in 0.5..0.98f64,
        noise in prop::collection::vec(-60..60, 12),
    ) {
        let [narrow, wide] =
            [level, level + 0.015].map(|level| lives(&surveyed(&rows(rate, &noise, 1.0), "mm", level)));
        prop_assert!(
            narrow.iter().zip(&wide).all(|(narrow, wide)| wide[0] <= narrow[0] && narrow[2] <= wide[2]),
            "{narrow:?} {wide:?}"
        );
    }

    #[test]
    fn the_order_of_rows_and_their_unit_change_nothing(
        noise in prop::collection::vec(-20..20, 12),
        order in Just((0..12).collect::<Vec<usize>>()).prop_shuffle(),
    ) {
        let (metric, inches) = (rows(0.1, &noise, 1.0), rows(0.1, &noise, 25.4));
        let shuffled: Vec<String> = order.iter().map(|&at| metric[at].clone()).collect();
        let expected = lives(&surveyed(&metric, "mm", 0.95));
        prop_assert_eq!(&lives(&surveyed(&shuffled, "mm", 0.95)), &expected);
        prop_assert!(
            lives(&surveyed(&inches, "in", 0.95))
                .concat()
                .iter()
                .zip(expected.concat())
                .all(|(a, b)| (a - b).abs() <= 1e-6 * b)
        );
    }
}

const EXTREME: &str = "0|1e-9|1e-3|0\\.5|1|7|40|999|1e5|1e14|-1|1e300";

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(6),
        cases: 200,
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Default::default()
    })]

    #[test]
    fn no_finite_survey_gives_a_nan_or_a_panic(
        cells in prop::collection::vec((0..3u8, EXTREME, EXTREME, EXTREME, any::<bool>()), 1..12),
    ) {
        let rows: String = cells
            .iter()
            .map(|(place, age, wall, nominal, new)| {
                format!("{place},{age},{wall},{nominal},0.4,{}\n", if *new && *place == 0 { "replaced" } else { "" })
            })
            .collect();
        if let Ok(found) = try_assess(
            &[("s.csv", &format!("location,age_years,thickness_mm,nominal_mm,minimum_mm,event\n{rows}"))],
            Settings::default(),
        ) {
            prop_assert!(is_finite(&found), "{rows}{:?}", found.locations);
        }
    }

    /// One number of an example becomes an extreme one, and some text is typed over another place.
    #[test]
    fn no_study_gives_a_nan_or_a_panic(
        example in 0..remlife::examples::ALL.len(),
        which in 0..999usize,
        number in EXTREME,
        at in 0..9999usize,
        typed in "|||[-+*/^(){}\\[\\],.\"=é e0-9]{1,3}",
        method in "auto|form|linearised",
    ) {
        let files = remlife::examples::ALL[example].1;
        let lines = files[0].1.lines().filter(|line| !line.starts_with('#') && !line.starts_with("method"));
        let mut study = lines
            .map(|line| line.split(" #").next().unwrap())
            .collect::<Vec<_>>()
            .join("\n")
            .replace("\nmodel", &format!("\nmethod = '{method}'\nmodel"));
        let starts: Vec<usize> = (1..study.len())
            .filter(|&at| study.as_bytes()[at].is_ascii_digit() && b" \"".contains(&study.as_bytes()[at - 1]))
            .collect();
        let start = starts[which % starts.len()];
        study.replace_range(
            start..start + study[start..].find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(1),
            &number,
        );
        study.insert_str(study.floor_char_boundary(at % study.len()), &typed);
        match try_assess(&[&[(files[0].0, &study[..])], &files[1..]].concat(), Settings::default()) {
            Ok(found) => prop_assert!(is_finite(&found), "{study}"),
            Err(error) => prop_assert!(error.mend().is_some_and(|mend| !mend.is_empty())),
        }
    }

    #[test]
    fn any_formula_date_or_quantity_is_read_or_refused(
        formula in "(x|t|pi|min\\(|ln\\(|[-+*/^(),é ]|[0-9.e]){0,14}",
        text in "\\PC{0,3}[-0-9/.,: eE]{0,12}(|mm|Mar|%|°C)",
    ) {
        let study = format!(
            "horizon = '2 yr'\n[[member]]\nname = 'm'\nmodel = 'custom'\nmargin = '{formula}'\nvariables.x = 2"
        );
        prop_assert!(
            try_assess(&[("study.toml", &study)], Settings::default()).ok().is_none_or(|found| is_finite(&found))
        );
        prop_assert!(remlife_units::Quantity::parse(&text).ok().is_none_or(|quantity| quantity.number.is_finite()));
        prop_assert!(
            remlife::ingest::parse_date(&text).is_none_or(|date| ("1850".."2200").contains(&&date.to_string()[..]))
        );
    }
}

#[test]
fn the_order_of_members_changes_none_of_them() {
    let one = |name: &str| {
        format!(
            "[[member]]\nname = '{name}'\nmodel = 'custom'\nmargin = 'x - t/20'\nvariables.x = {{ dist = 'normal', \
             mean = 4, sd = 1 }}\n"
        )
    };
    let [first, second] =
        [one("a") + &one("b"), one("b") + &one("a")].map(|study| assess(&[("study.toml", &study)]).members);
    assert_eq!(first[0].residual_life_years, second[1].residual_life_years);
}
