//! The retirement thickness of a pressure part, from its design data. It holds no corrosion allowance
//! and no mill tolerance.

use crate::document::{Bounds, Key, Kind, Section, StudyError};
use remlife_fit::calibrated::Tolerance;
use remlife_units::Dimension::{Length, Number, Stress};
use std::sync::Arc;

const FOOT: f64 = 304.8;
const PSI: f64 = 0.006_894_757_293_168_36;
const FACTOR: Bounds = Bounds::Within(0.1, 1.0);

pub const KEYS: &[Key] = &[
    Key::new("part", Kind::Choice(&["pipe", "shell", "sphere", "head", "tank-course"]), "which formula applies"),
    Key::fixed("pressure", Stress, Bounds::NotNegative, "design pressure"),
    Key::fixed("diameter", Length, Bounds::Positive, "outside, of a pipe or a tank"),
    Key::fixed("inside_radius", Length, Bounds::Positive, "of a vessel"),
    Key::fixed("allowable_stress", Stress, Bounds::Positive, "S"),
    Key::fixed("joint_efficiency", Number, FACTOR, "E; by default 1"),
    Key::fixed("weld_factor", Number, FACTOR, "W of B31.3; by default 1"),
    Key::fixed("coefficient_y", Number, Bounds::Within(0.0, 0.7), "Y of B31.3; by default 0.4"),
    Key::fixed("liquid_height", Length, Bounds::Positive, "above the foot of the course"),
    Key::fixed("specific_gravity", Number, Bounds::Positive, "of the liquid"),
    Key::fixed("structural_minimum", Length, Bounds::Positive, "governs if it is the greater"),
];

/// A minimum from the study, and how it was found.
#[derive(Debug, Clone)]
pub struct Minimum {
    value: Tolerance,
    pub working: Arc<str>,
}

impl Minimum {
    pub fn stated(value: Tolerance, how: &str) -> Self {
        let working = if let Tolerance::ShareOfWall(share) = value {
            format!("{} % of nominal, {how}", (100.0 * share) as f32)
        } else {
            how.into()
        };
        Self { value, working: working.into() }
    }

    pub fn for_wall(&self, nominal: Option<f64>) -> Option<f64> {
        match self.value {
            Tolerance::Millimetres(length) => Some(length),
            Tolerance::ShareOfWall(share) => nominal.map(|nominal| share * nominal),
        }
    }
}

pub fn from_design(s: &Section) -> Result<Minimum, StudyError> {
    let part = s.choice("part")?.ok_or_else(|| s.missing("part"))?;
    let (stress, efficiency) = (s.needed("allowable_stress")?, s.fixed("joint_efficiency")?.unwrap_or(1.0));
    let (strength, shown) = (stress * efficiency, format!("{stress:.1} MPa · {efficiency}"));
    let (thickness, formula) = match part {
        "tank-course" => {
            let (height, diameter, gravity) =
                (s.needed("liquid_height")? / FOOT, s.needed("diameter")? / FOOT, s.needed("specific_gravity")?);
            let inches = (2.6 * (height - 1.0) * diameter * gravity / (strength / PSI)).max(0.1);
            (
                25.4 * inches,
                format!(
                    "API 653: max(2.6(H − 1)·D·G/(SE), 0.1 in) with H = {height:.1} ft, D = {diameter:.1} ft, G = \
                     {gravity}, SE = {:.0} psi",
                    strength / PSI
                ),
            )
        }
        "pipe" => {
            let (pressure, diameter) = (s.needed("pressure")?, s.needed("diameter")?);
            let (weld, y) = (s.fixed("weld_factor")?.unwrap_or(1.0), s.fixed("coefficient_y")?.unwrap_or(0.4));
            let formula = format!(
                "ASME B31.3: PD/(2(SEW + PY)) = {pressure:.3} MPa · {diameter:.1} mm/(2({shown} · {weld} + \
                 {pressure:.3} MPa · {y}))"
            );
            (pressure * diameter / (2.0 * (strength * weld + pressure * y)), formula)
        }
        _ => {
            let (pressure, radius) = (s.needed("pressure")?, s.needed("inside_radius")?);
            let (name, radii, times, share) = match part {
                "shell" => ("PR/(SE − 0.6P)", 1.0, 1.0, 0.6),
                "sphere" => ("PR/(2SE − 0.2P)", 1.0, 2.0, 0.2),
                _ => ("P·2R/(2SE − 0.2P)", 2.0, 2.0, 0.2),
            };
            let formula = format!(
                "ASME VIII-1 {part}: {name} = {pressure:.3} MPa · {:.1} mm/({times} · {shown} − {share} · \
                 {pressure:.3} MPa)",
                radii * radius
            );
            (pressure * radii * radius / (times * strength - share * pressure), formula)
        }
    };
    if s.fixed("pressure")?.is_some_and(|pressure| pressure > 0.385 * strength) {
        return Err(s.refuse(
            "pressure",
            "the pressure is over 0.385·SE, where the formulas for thin walls end",
            "check the units, or state the minimum",
        ));
    }
    let structural = s.fixed("structural_minimum")?;
    let beside = structural.map(|least| format!("; the structural minimum is {least:.2} mm")).unwrap_or_default();
    Ok(Minimum {
        value: Tolerance::Millimetres(thickness.max(structural.unwrap_or(0.0))),
        working: format!("{formula} = {thickness:.2} mm{beside}").into(),
    })
}
