//! Members: fitted wear in every model, tables, flags and refusals.

use crate::{assert_near, assess, member, try_assess};
use remlife::Settings;

fn example(name: &str) -> &'static [(&'static str, &'static str)] {
    remlife::examples::ALL.iter().find(|example| example.0 == name).unwrap().1
}

/// Exact surveys of a linear wear must give about the life that the law itself gives.
#[test]
fn every_model_takes_its_wear_from_surveys() {
    let surveys: String =
        (1..=6).map(|at| format!("m,wall,{},{:.3},10\n", 3 * at, 10.0 - 0.45 * f64::from(at))).collect();
    let surveys = format!("component,location,age_years,thickness_mm,nominal_mm\n{surveys}");
    for keys in [
        "model = 'tube-tension'\ndiameter = '140 mm'\nwall = '10 mm'\nforce = '600 kN'\nyield_strength = '245 \
         MPa'\nwear = WEAR",
        "model = 'column'\ndepth = '200 mm'\nwidth = '200 mm'\nwall = '10 mm'\nlength = '4 m'\nforce = '1050 \
         kN'\nyield_strength = '275 MPa'\nwear = WEAR",
        "model = 'pitted-wall'\nwall = '10 mm'\npit_rate = '3 /yr'\nwear = WEAR",
        "model = 'prestressed-beam'\nwidth = '600 mm'\neffective_depth = '900 mm'\nconcrete_strength = '40 \
         MPa'\nsteel_strength = '1400 MPa'\nmoment = '350 kN*m'\ntendons = [{ count = 10, diameter = '10 mm', wear = \
         WEAR }]",
        "model = 'pipe-defect'\ndiameter = '600 mm'\nwall = '10 mm'\npressure = '5 MPa'\nsteel = '17Г1С'\ndepth = '6 \
         mm'\nlength = '50 mm'\nwear = WEAR",
        "model = 'custom'\nmargin = '4 - wear'\nwear = WEAR",
    ] {
        let by_law =
            member(&format!("age = '18 yr'\n{}", keys.replace("WEAR", "{ law = 'linear', rate = '0.15 mm/yr' }")))
                .residual_life_years
                .median
                .unwrap();
        let study =
            format!("surveys = ['s.csv']\n[[member]]\nname = 'm'\n{}", keys.replace("WEAR", "{ location = 'wall' }"));
        let fitted = assess(&[("study.toml", &study), ("s.csv", &surveys)]).members.remove(0);
        let life = fitted.residual_life_years;
        // Each of some hundred pits is a draw of the forecast, so the deepest is one whose wear has quickened.
        let least_share = if keys.contains("pitted-wall") { 0.5 } else { 0.7 };
        assert!(
            fitted.age_years == 18.0
                && life.lower.unwrap() < by_law
                && life.median.unwrap() < 1.1 * by_law
                && life.median.unwrap() > least_share * by_law,
            "{life:?} for {by_law}: {keys}"
        );
    }
}

#[test]
fn the_plates_of_one_member_stay_correlated() {
    let girder = assess(example("box-girder")).members.remove(0);
    let shares = &girder.limit_states.iter().find(|state| state.name == "deflection").unwrap().uncertainty;
    assert!(shares.iter().any(|one| one.name == "wear common to G1" && one.share > 0.2), "{shares:?}");
}

#[test]
fn a_bad_row_of_a_tally_is_named_and_the_others_go_on() {
    let files = example("tally");
    let found = assess(&[files[0], (files[1].0, &files[1].1.replace(",42,", ",142,").replace(",27,6.5", ",27,"))]);
    let bad: Vec<&str> = found
        .overview
        .warnings
        .iter()
        .filter(|warning| warning.code == "bad-row")
        .map(|warning| &warning.source[..])
        .collect();
    assert_eq!((bad, found.members.len()), (vec!["tally.csv F7", "tally.csv E4"], 3));
    // The wall is carried down from the weld before it: 55 % of 0.5 in.
    assert_near(
        found.members.iter().find(|one| one.name == "feature 8").unwrap().derived["depth_mm"],
        0.55 * 12.7,
        1e-9,
    );
}

#[test]
fn use_out_of_range_is_flagged() {
    for (name, from, to, flag) in [
        ("pipe-defect", "mean = \"2.5 mm\"", "mean = \"10.5 mm\"", "depth-out-of-range"),
        ("pipe-defect", "40 degC", "70 degC", "soil-temperature-out-of-range"),
        ("pipe-crack", "\"40 mm\"", "\"500 mm\"", "lambda-out-of-range"),
    ] {
        let found = assess(&[("study.toml", &example(name)[0].1.replace(from, to))]);
        assert!(
            found.members[0].flags.contains(&flag)
                && found.overview.warnings.iter().any(|warning| warning.code == flag),
            "{flag}"
        );
    }
}

#[test]
fn impossible_inputs_and_excess_are_refused_by_name() {
    for (name, from, to, expected) in [
        ("tube-tension", "mean = \"10 mm\"", "mean = \"80 mm\"", "wall cannot be more than the radius"),
        ("tube-tension", "method = \"auto\"", "method = \"monte-carlo\"\nsamples = 1e12", "samples cannot be"),
        ("tube-tension", "100 yr", "1e6 yr", "horizon cannot be"),
        ("custom", "renews = \"1 yr\"", "renews = \"1 day\"", "limit of 2000"),
        ("pipe-crack", "39.2 J/cm2", "27 J", "charpy is an energy per area"),
        ("custom", "- load", "- laod", "character 41: \"laod\" is not among the variables"),
    ] {
        let error = try_assess(&[("study.toml", &example(name)[0].1.replace(from, to))], Settings::default())
            .unwrap_err()
            .to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn inputs_that_make_a_life_too_long_are_flagged() {
    let soil = "{ law = \"soil\", temperature = \"40 degC\", defect = \"general\" }";
    let currents = "wear.law = \"current\"";
    for (name, changes, flag) in [
        ("pipe-defect", &[(soil, "{ law = 'linear', rate = '0 mm/yr' }")][..], "no-growth"),
        ("pipe-defect", &[("\"5.4 MPa\"", "'5.8 MPa'")], "erf-at-mean-strength"),
        ("pipe-defect", &[("burst = \"modified-b31g\"", "burst = 'dnv'")], "dnv-factor-not-applied"),
        ("pipe-crack", &[("39.2 J/cm2", "10 J/cm2"), ("-15 degC", "-60 degC")], "master-curve-out-of-range"),
        ("column", &[("faces = 2", "faces = 0"), ("pits =", "# pits =")], "no-growth"),
        ("column", &[("width = \"200 mm", "width = \"300 mm")], "pits-on-short-side"),
        ("column", &[("age = \"5 yr\"", ""), ("title =", "as_of = 2024-01-01\ntitle =")], "age-unknown"),
        (
            "pipe-defect",
            &[("\"5.4 MPa\"", "{ dist = 'uniform', lower = '4 MPa', upper = '6 MPa' }")],
            "erf-at-mean-pressure",
        ),
        ("pipe-defect", &[("\"5.4 MPa\"", "'6 MPa'")], "over-design-pressure"),
        ("custom", &[("age = \"12 yr\"", ""), ("title =", "as_of = 2024-01-01\ntitle =")], "age-unknown"),
        ("pipe-defect", &[("defect = \"general\"", "start = '30 yr'")], "growth-delayed"),
        ("prestressed-beam", &[("1400 MPa", "1860 MPa")], "strength-may-be-tensile"),
        ("pitted-wall", &[("wear = {", "wear = { law = 'soil', temperature = '12 degC' } #")], "pit-at-general-rate"),
        ("box-girder", &[("service_factor = 0.9", "service_factor = 1.1")], "factor-raises-resistance"),
        ("box-girder", &[("deflection_ratio = ", "deflection_ratio = 0.0025 #")], "doubtful-deflection-ratio"),
        (
            "prestressed-beam",
            &[("steel_strength =", "model_factor = 1.15\nsteel_strength =")],
            "factor-raises-resistance",
        ),
        ("pitted-wall", &[("3 /yr", "0 /yr")], "no-growth"),
        ("prestressed-beam", &[("surface = 0.6", "surface = '0.6 %'")], "no-growth"),
        (
            "prestressed-beam",
            &[(currents, "wear.law = 'atmospheric'\nwear.category = 'C5'"), ("wear.measured", "# ")],
            "tendon-on-one-face",
        ),
        ("custom", &[("\"120 mm\"", "'120 MPa*m^0.5'")], "unit-not-converted"),
    ] {
        let files = example(name);
        let is_flagged =
            |study: &str| assess(&[&[(files[0].0, study)], &files[1..]].concat()).members[0].flags.contains(&flag);
        let changed = changes.iter().fold(files[0].1.to_string(), |study, (from, to)| study.replace(from, to));
        assert!(is_flagged(&changed) && !is_flagged(files[0].1), "{name}: {flag}");
    }
}

#[test]
fn samples_of_pits_that_cover_more_than_the_whole_are_flagged() {
    let flags = |whole: &str| {
        let depths = "depths = ['1.1 mm', '1.6 mm', '1.3 mm', '1.9 mm', '1.2 mm', '1.45 mm']";
        let pits = format!("measured_pits = {{ {depths}, sample_area = '0.25 m2', whole_area = '{whole}' }}");
        crate::member(&format!("model = 'pitted-wall'\nage = '10 yr'\nwall = '8 mm'\n{pits}")).flags
    };
    assert!(flags("1 m2").contains(&"more-sampled-than-whole"));
    assert!(!flags("1.5 m2").contains(&"more-sampled-than-whole"));
}

#[test]
fn an_average_under_a_column_of_pits_is_flagged() {
    let study = "[[member]]\nname = 'm'\nmodel = 'pitted-wall'\nage = '10 yr'\nwall = '8 mm'
        measured_pits = { file = 'p.csv', column = 'Depth', sample_area = '1 m2', whole_area = '100 m2' }";
    for (foot, is_flagged) in [("", false), ("F,2.2", false), ("Average,2.46", true), ("Max,3.4\nAverage,2.46", true)] {
        let pits = format!("Area,Depth [mm]\nA,2.1\nB,3.4\nC,1.8\nD,2.7\nE,2.3\n{foot}");
        let found = assess(&[("study.toml", study), ("p.csv", &pits)]);
        assert_eq!(found.members[0].flags.contains(&"summary-as-sample"), is_flagged, "{foot}");
    }
}
