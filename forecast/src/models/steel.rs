//! Pipe steels by name, and fracture toughness from tests that are not fracture tests.

use crate::document::{Bounds, Key, Kind, Section, StudyError, nearest};
use crate::inputs::{Distribution, Input, Reader};
use remlife_units::Dimension::{EnergyPerArea, Length, Number, Stress, StressIntensity, Temperature};

pub const NAME: Key = Key::new("steel", Kind::Text, "a grade, which fills in strengths and Charpy energy");
pub const YIELD: Key = Key::positive("yield_strength", Stress, "of the steel");
pub const TENSILE: Key = Key::positive("tensile_strength", Stress, "of the steel");
pub const TOUGHNESS: Key =
    Key::positive("toughness", StressIntensity, "K_IC, or { charpy, test_temperature, temperature }");

const DEGREES: Kind = Kind::Fixed(Temperature, Bounds::Within(-200.0, 300.0));
const FROM_TEST: &[Key] = &[
    Key::fixed("charpy", EnergyPerArea, Bounds::Positive, "KCV"),
    Key::fixed("j", EnergyPerArea, Bounds::Positive, "the critical J-integral"),
    Key::fixed("crack_opening", Length, Bounds::Positive, "the critical opening of the crack's tip"),
    Key::new("test_temperature", DEGREES, "of that test"),
    Key::new("temperature", DEGREES, "in service"),
    Key::fixed("modulus", Stress, Bounds::Positive, "of elasticity"),
    Key::fixed("poisson", Number, Bounds::Within(0.0, 0.5), "Poisson's ratio"),
];

/// Names; tensile and yield strength in MPa; KCV in J/cm² and its temperature in °C.
type Grade = (&'static [&'static str], f64, f64, f64, f64);

/// As the Paton Electric Welding Institute lists them. Its X70 yields lower than API 5L requires.
const GRADES: &[Grade] = &[
    (&["10G2T", "10Г2Т", "10G2BT", "10Г2БТ"], 588.0, 461.0, 78.4, -15.0),
    (&["10G2FB", "10Г2ФБ"], 588.0, 441.0, 78.4, -15.0),
    (&["X70", "Х70"], 558.7, 441.0, 78.4, -15.0),
    (&["09G2FB", "09Г2ФБ", "08G2FYu", "08Г2ФЮ"], 549.2, 421.0, 78.4, -15.0),
    (&["17G1S-U", "17Г1С-У"], 510.0, 360.0, 29.4, -5.0),
    (&["17GS", "17ГС"], 510.0, 353.0, 29.4, 0.0),
    (&["13GS", "13ГС"], 510.0, 363.0, 29.4, 0.0),
    (&["13G2AF", "13Г2АФ"], 530.0, 363.0, 29.4, -60.0),
    (&["17G1S", "17Г1С"], 510.0, 362.0, 39.2, -15.0),
];

fn grade(section: &Section) -> Result<Option<&'static Grade>, StudyError> {
    let Some(name) = section.text("steel")? else { return Ok(None) };
    let plain = |name: &str| name.to_uppercase().replace([' ', '-'], "");
    let found = GRADES.iter().find(|grade| grade.0.iter().any(|known| plain(known) == plain(&name)));
    let mend = || format!("give its strengths, or {}", nearest("", GRADES.iter().flat_map(|grade| grade.0).copied()));
    found.map(Some).ok_or_else(|| section.refuse("steel", format!("the steel \"{name}\" is not in the table"), mend()))
}

/// A strength as given, or else the grade's, with the source's scatter.
pub fn strength(reader: &mut Reader, section: &Section, key: &str) -> Result<Input, StudyError> {
    let Some(grade) = grade(section)?.filter(|_| !section.has(key)) else { return reader.input(section, key) };
    let mean = if key == TENSILE.name { grade.1 } else { grade.2 };
    reader.assume(key, format!("{mean} MPa for {}, with sd 20 MPa cut at 2", grade.0[0]));
    if reader.around.age > 15.0 {
        reader.flag(
            "strength-not-measured",
            "strengths from the table should be measured again after 15 to 20 years in service",
        );
    }
    Ok(reader.random(key, Distribution::Normal { mean, sd: 20.0, cut: Some(2.0) }))
}

/// K_IC as given, or from a test through the master curve.
pub fn toughness(reader: &mut Reader, section: &Section, yield_strength: f64) -> Result<Input, StudyError> {
    let test = section.get("toughness").filter(|node| FROM_TEST.iter().any(|key| node.get(key.name).is_some()));
    let test = test.map(|node| Section::new(node, FROM_TEST)).transpose()?;
    let has_energy = |test: &Section| ["charpy", "j", "crack_opening"].iter().any(|key| test.has(key));
    let (intensity, tested_at) = match (test, grade(section)?) {
        (Some(test), grade) if has_energy(&test) || grade.is_none() => {
            (from_test(&test, yield_strength)?, test.fixed("test_temperature")?)
        }
        (_, Some(grade)) if test.is_some() || !section.has("toughness") => (from_charpy(grade.3), Some(grade.4)),
        _ => return reader.input(section, "toughness"),
    };
    let median = match (test.map(|test| test.fixed("temperature")).transpose()?.flatten(), tested_at) {
        (Some(temperature), Some(tested_at)) if intensity > 30.0 => {
            30.0 + (intensity - 30.0) * libm::exp(0.019 * (temperature - tested_at))
        }
        (Some(_), None) => return Err(test.unwrap_or(*section).missing("test_temperature")),
        _ => {
            reader.assume("toughness.temperature", "that of the test");
            intensity
        }
    };
    if median <= 20.0 {
        return Err(section.refuse(
            "toughness",
            format!("this gives a toughness of {median:.1} MPa·√m, under the master curve's floor of 20"),
            "check the value and its unit",
        ));
    }
    reader.gathered.derived.push(("toughness_median", median));
    let scale = (median - 20.0) / std::f64::consts::LN_2.sqrt().sqrt();
    Ok(reader.random("toughness", Distribution::Weibull { location: 20.0, scale, shape: 4.0 }))
}

/// MPa·√m from KCV in J/cm².
fn from_charpy(energy: f64) -> f64 {
    8.47 * libm::pow(energy, 0.63)
}

fn from_test(test: &Section, yield_strength: f64) -> Result<f64, StudyError> {
    let key = test.one_of(&["charpy", "j", "crack_opening"])?;
    let (value, modulus, poisson) =
        (test.needed(key)?, test.fixed("modulus")?.unwrap_or(206_000.0), test.fixed("poisson")?.unwrap_or(0.3));
    Ok(match key {
        "charpy" => from_charpy(value),
        // 1 J/cm² is 0.01 MPa·m.
        "j" => (modulus * value * 0.01 / (1.0 - poisson * poisson)).sqrt(),
        _ => (value * 1e-3 * yield_strength * modulus).sqrt(),
    })
}
