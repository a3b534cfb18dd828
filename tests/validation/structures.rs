//! The girder, tube, column, pitted wall and beam.

use super::phi;
use crate::{assert_near, assess, member, probability};

#[test]
fn a_symmetric_girder_matches_the_formulas_for_a_hollow_rectangle() {
    let plate = |wall| format!("{{ thickness = '{wall} mm' }}");
    let keys = "model = 'box-girder'\nspan = '20 m'\nflange_width = '500 mm'\nweb_height = '1000 \
                mm'\nstiffener_spacing = '2 m'\npoint_load = '200 kN'\ndistributed_load = '10 kN/m'\nyield_strength = \
                '240 MPa'\ndeflection_ratio = 400";
    let found = member(&format!("{keys}\ntop_flange = {0}\nbottom_flange = {0}\nwebs = {1}", plate(10), plate(8)));
    let (inertia, moment) = ((500.0 * 1020f64.powi(3) - 484.0 * 1e9) / 12.0, 1.5e9);
    // δ = 0.8 · 250/1000 · 1.25³ is under 0.8, so c = 30.
    let (bending, shear) = (moment * 500.0 / inertia / (30.0 * 206e3 * 64e-6), 10.3 * 1.19 * 0.58 * 206e3 * 64e-6);
    let deflection = (2e5 * 8e12 / 48.0 + 50.0 * 16e16 / 384.0) / (206e3 * inertia);
    let expected = [
        moment * 510.0 / inertia / 240.0,
        bending,
        3e5 / 16e3 / shear,
        bending.hypot(1e5 / 16e3 / shear),
        deflection / 50.0,
    ];
    found
        .limit_states
        .iter()
        .zip(expected)
        .for_each(|(state, expected)| assert_near(state.now.utilisation.unwrap(), expected, 1e-9));
}

#[test]
fn sebeshev_and_lukins_tubes_reach_their_target_at_17_and_14_years() {
    let tubes = assess(&[(
        "study.toml",
        &include_str!("../../fixtures/tube-tension.toml").replace("method = \"auto\"", "method = \"linearised\""),
    )])
    .members;
    assert_eq!([0, 1].map(|at| tubes[at].age_at_target_years.unwrap().round()), [17.0, 14.0]);
}

#[test]
fn four_current_laws_each_lose_2_mm_by_35_years_and_their_order_reverses_there() {
    let beam = |(a, b): (f64, f64)| {
        let keys = "model = 'prestressed-beam'\nmethod = 'form'\nwidth = '600 mm'\neffective_depth = '900 \
                    mm'\nconcrete_strength = '40 MPa'\nsteel_strength = '1400 MPa'\nmoment = { dist = 'gumbel', mean \
                    = '1000 kN*m', cov = 0.1 }";
        member(&format!(
            "{keys}\ntendons = [{{ count = 10, diameter = '15 mm', wear = {{ law = 'current', a = '{a} uA/cm2', b = \
             {b}, start = '17 yr' }} }}]"
        ))
    };
    let beams = [(4.77, 0.0), (2.89, 0.25), (1.69, 0.5), (0.95, 0.75)].map(beam);
    beams.iter().for_each(|beam| {
        assert_near(15.0 - (beam.against_age["tendon_area_mm2"][35] * 0.4 / std::f64::consts::PI).sqrt(), 2.0, 0.01)
    });
    let betas = |age: usize| beams.each_ref().map(|beam| beam.limit_states[0].curve[age].beta.unwrap());
    assert!(betas(33).is_sorted() && betas(37).is_sorted_by(|a, b| a > b), "{:?} {:?}", betas(33), betas(37));
}

/// Their equation 7: the yield strength and the initial rate are normal, and the area goes as the wall squared.
#[test]
fn semko_and_gasenkos_column_by_quadrature() {
    let keys = "model = 'column'\narea_law = 'scaled'\ndepth = '200 mm'\nwidth = '200 mm'\nwall = '8 mm'\nlength = '4 \
                m'\nforce = '950 kN'\nyield_strength = { dist = 'normal', mean = '275 MPa', cov = 0.07 }";
    let found = member(&format!(
        "{keys}\nwear = {{ law = 'saturating', initial_rate = {{ dist = 'normal', mean = '0.06 mm/yr', cov = 0.2 }}, \
         decay = '0.02 /yr' }}"
    ));
    for age in [6, 10, 20, 50] {
        let given = |z: f64| {
            phi((950e3 / (6144.0 * (1.0 - (3.0 + 0.6 * z) * (1.0 - (-0.02 * age as f64).exp()) / 8.0).powi(2)) - 275.0)
                / 19.25)
        };
        let integral: f64 =
            (-700..700).map(|step| f64::from(step) / 100.0).map(|z| given(z) * (phi(z + 0.005) - phi(z - 0.005))).sum();
        assert_near(probability(&found, age), integral, 0.1);
    }
}

#[test]
fn pits_of_one_speed_perforate_as_a_poisson_process() {
    let found = member(
        "model = 'pitted-wall'\nwall = '6 mm'\npit_rate = '0.3 /yr'\nwear = { law = 'linear', rate = '0.5 mm/yr' }",
    );
    assert_near(probability(&found, 17), 1.0 - (-0.3 * 5f64).exp(), 1e-3);
}

#[test]
fn the_gumbel_fit_recovers_the_law_that_its_depths_were_drawn_from() {
    let depths: Vec<String> =
        (0..400).map(|at| format!("'{} mm'", 2.0 - 0.4 * (-((f64::from(at) + 0.5) / 400.0).ln()).ln())).collect();
    let found = member(&format!(
        "model = 'pitted-wall'\nage = '10 yr'\nwall = '9 mm'\nmeasured_pits = {{ depths = [{}], sample_area = '1 m2', \
         whole_area = '100 m2' }}",
        depths.join(",")
    ));
    assert_near(found.derived["deepest_pit_mm"], 2.0 + 0.4 * 100f64.ln(), 0.005);
}

#[test]
fn the_atmospheric_law_follows_its_tangent_after_20_years() {
    let loss = 0.08 * 20f64.powf(0.523) * (1.0 + 0.523 * 30.0 / 20.0);
    let found = member(&format!(
        "model = 'custom'\nmargin = '{loss} - wear'\nwear = {{ law = 'atmospheric', category = 'C4' }}"
    ));
    assert_near(found.residual_life_years.median.unwrap(), 50.0, 1e-6);
}
