//! Metal loss in a pipe under pressure: burst by B31G, modified B31G or DNV-RP-F101, and leak.

use super::{Built, Check, Description, Mechanics, Spec, Traits, at_most, steel};
use crate::document::{Bounds, Key, Kind, Section, StudyError, Value};
use crate::inputs::{Input, Moment, Reader};
use crate::wear::{Plates, Wear};
use remlife_numerics::Real;
use remlife_units::DAYS_PER_YEAR;
use remlife_units::Dimension::{Length, Number, Speed, Stress, Time};

pub const SPEC: Spec = Spec {
    name: "pipe-defect",
    source: "ASME B31G and DNV-RP-F101, from public summaries; growth in soil after the Paton Electric Welding \
             Institute",
    keys: &[
        Key::positive("diameter", Length, "outside"),
        Key::positive("wall", Length, "sound"),
        Key::not_negative("pressure", Stress, "operating"),
        steel::NAME,
        steel::YIELD,
        steel::TENSILE,
        Key::positive("flow_stress", Stress, "for modified B31G, in place of yield + 10 ksi"),
        Key::not_negative("depth", Length, "at the present age, or in % of the wall"),
        Key::not_negative("length", Length, "along the pipe"),
        Key::new("wear", Kind::Wear, "growth of the depth from the present age on"),
        Key::new("earlier", Kind::Table(EARLIER), "an earlier measurement, to take the growth from"),
        Key::not_negative("length_rate", Speed, "growth of the length"),
        Key::new("burst", Kind::Choice(&["modified-b31g", "b31g", "dnv"]), "the formula"),
        Key::new(
            "depth_limit",
            Kind::Input(Number, Bounds::Within(0.01, 1.0)),
            "share of the wall that counts as a leak",
        ),
        Key::new("operate_until", Kind::Special, "a date or an age, up to which the highest safe pressure is wanted"),
    ],
    read,
};

const EARLIER: &[Key] =
    &[Key::not_negative("depth", Length, "then"), Key::positive("before", Time, "how long before the present")];
const TEN_KSI: f64 = 68.947_572_931_683_6;
/// In the burst formulas the depth stops just short of the wall, so a short defect may leak and never burst.
const DEEPEST: f64 = 0.999;

struct Defect {
    diameter: Input,
    wall: Input,
    pressure: Input,
    formula: Formula,
    /// Without it, the surveys give the depth.
    depth: Option<Input>,
    length: Input,
    wear: Wear,
    earlier: Option<(Input, Input)>,
    length_rate: Input,
    depth_limit: Input,
    age: f64,
    operate_until: Option<f64>,
}

enum Formula {
    B31g { yield_strength: Input },
    ModifiedB31g { stress: Input, added: f64 },
    Dnv { tensile_strength: Input },
}

/// Failure pressure by the original B31G. `hoop_ratio` is 2w/D, x is depth over wall, and z = L²/(D·w).
#[inline(always)]
fn b31g<R: Real>(hoop_ratio: R, yield_strength: R, x: R, z: R) -> R {
    let (bulging, area) = ((z * 0.8 + 1.0).sqrt(), x * (2.0 / 3.0));
    hoop_ratio
        * yield_strength
        * 1.1
        * R::choose(z.above(20.0), x.complement(), area.complement() / (area / bulging).complement())
}

#[inline(always)]
fn modified_b31g<R: Real>(hoop_ratio: R, flow_stress: R, x: R, z: R) -> R {
    let short = z.at_most(50.0);
    let bulging = R::choose(z.above(50.0), z * 0.032 + 3.3, (short * 0.6275 - short.squared() * 0.003375 + 1.0).sqrt());
    hoop_ratio * flow_stress * (x * 0.85).complement() / (x * 0.85 / bulging).complement()
}

#[inline(always)]
fn dnv<R: Real>(wall: R, diameter: R, tensile_strength: R, x: R, z: R) -> R {
    wall * 2.0 * tensile_strength / (diameter - wall) * x.complement() / (x / (z * 0.31 + 1.0).sqrt()).complement()
}

impl Defect {
    /// Where both a wear and an earlier measurement are given, the faster growth counts.
    #[inline(always)]
    fn depth<R: Real>(&self, at: &Moment<R>, years: R) -> R {
        let Some(depth) = self.depth else {
            return (at.positive(self.wall) - self.wear.remaining(at, self.wall)).at_least(0.0);
        };
        let depth = at.get(depth).at_least(0.0);
        let mut growth = if self.wear.is_fitted() {
            let (now, then) =
                (self.wear.remaining(&at.aged(self.age.into()), self.wall), self.wear.remaining(at, self.wall));
            // Where the surveyed wall is gone, so is the wall under the defect.
            R::choose(then.above(0.0), (now - then).at_least(0.0), at.positive(self.wall))
        } else {
            self.wear.loss(&at.aged(years))
        };
        if let Some((then, before)) = self.earlier {
            growth = growth.at_least((depth - at.get(then)) / at.positive(before) * years);
        }
        depth + growth
    }

    /// Depth over wall, z, and the failure pressure.
    #[inline(always)]
    fn state<R: Real>(&self, at: &Moment<R>) -> (R, R, R) {
        let (diameter, wall, years) =
            (at.positive(self.diameter), at.positive(self.wall), (at.age - self.age).at_least(0.0));
        let length = at.get(self.length).at_least(0.0) + at.get(self.length_rate).at_least(0.0) * years;
        let (share, z) = (self.depth(at, years) / wall, length.squared() / (diameter * wall));
        let (x, hoop_ratio) = (share.at_most(DEEPEST), wall * 2.0 / diameter);
        let pressure = match self.formula {
            Formula::B31g { yield_strength } => b31g(hoop_ratio, at.positive(yield_strength), x, z),
            Formula::ModifiedB31g { stress, added } => modified_b31g(hoop_ratio, at.positive(stress) + added, x, z),
            Formula::Dnv { tensile_strength } => dnv(wall, diameter, at.positive(tensile_strength), x, z),
        };
        (share, z, pressure)
    }
}

impl Mechanics for Defect {
    #[inline(always)]
    fn checks<R: Real>(&self, at: &Moment<R>, checks: &mut [Check<R>]) {
        let (share, _, failure_pressure) = self.state(at);
        checks[0] = Check::of(at.get(self.pressure), failure_pressure);
        checks[1] = Check::of(share, at.positive(self.depth_limit) * (1.0 - 1e-12));
    }
}

impl Description for Defect {
    fn limit_states(&self) -> &'static [&'static str] {
        &["burst", "leak"]
    }

    fn traits(&self) -> Traits {
        Traits { rating: self.operate_until.map(|age| (self.pressure, age)), ..Traits::default() }
    }

    fn against_age(&self, at: &Moment<f64>) -> Vec<(&'static str, f64)> {
        let (share, _, pressure) = self.state(at);
        vec![("burst_pressure_mpa", pressure), ("depth_mm", share.min(1.0) * at.get(self.wall))]
    }

    fn out_of_range(&self, now: &Moment<f64>, _: &Moment<f64>) -> Vec<(&'static str, String)> {
        let share = self.state(now).0;
        let message =
            format!("the defect is {:.0} % of the wall deep, and the burst formulas hold to 80 %", 100.0 * share);
        Vec::from_iter((share > 0.8 + 1e-9).then_some(("depth-out-of-range", message)))
    }

    fn working(&self, state: usize, at: &Moment<f64>) -> String {
        let (share, z, pressure) = self.state(at);
        let name = match self.formula {
            Formula::B31g { .. } => "B31G",
            Formula::ModifiedB31g { .. } => "modified B31G",
            Formula::Dnv { .. } => "DNV-RP-F101",
        };
        match state {
            0 => format!(
                "by {name} with depth/wall = {share:.3} and z = {z:.2}, pressure/failure pressure = {:.2} \
                 MPa/{pressure:.2} MPa",
                at.get(self.pressure)
            ),
            _ => format!("(depth/wall)/limit = {share:.3}/{:.2}", at.get(self.depth_limit)),
        }
    }
}

fn formula(reader: &mut Reader, s: &Section) -> Result<Formula, StudyError> {
    let name = reader.choice_or(s, "burst", "modified-b31g")?;
    if name != "modified-b31g" && s.has("flow_stress") {
        return Err(s.refuse(
            "flow_stress",
            format!("{name} has no use for flow_stress"),
            "remove it, or choose modified-b31g",
        ));
    }
    // The strength that the formula does not use is still checked, and adds no variable.
    let mut aside = Reader::new(reader.around);
    aside.optional(s, "yield_strength").and(aside.optional(s, "tensile_strength"))?;
    Ok(match name {
        "b31g" => Formula::B31g { yield_strength: steel::strength(reader, s, "yield_strength")? },
        "dnv" => Formula::Dnv { tensile_strength: steel::strength(reader, s, "tensile_strength")? },
        _ if s.has("flow_stress") => Formula::ModifiedB31g { stress: reader.input(s, "flow_stress")?, added: 0.0 },
        _ => Formula::ModifiedB31g { stress: steel::strength(reader, s, "yield_strength")?, added: TEN_KSI },
    })
}

fn operate_until(reader: &Reader, s: &Section) -> Result<Option<f64>, StudyError> {
    let (Some(node), around) = (s.get("operate_until"), reader.around) else { return Ok(None) };
    let age = match (&node.value, around.date) {
        (Value::Date(until), Some(now)) => around.age + (*until - now).num_days() as f64 / DAYS_PER_YEAR,
        (Value::Date(_), None) => {
            return Err(node.error(
                "a date needs the date of the assessment",
                "give as_of at the top of the study, or an age here",
            ));
        }
        _ => node.quantity("operate_until", Time)?,
    };
    Bounds::Within(around.age, around.horizon).check(age, "the age at operate_until", node).map(Some)
}

fn read(reader: &mut Reader, plates: &Plates, s: &Section) -> Built {
    let (diameter, wall) = super::ring(reader, s)?;
    let (pressure, formula) = (reader.input(s, "pressure")?, formula(reader, s)?);
    let (depth, length) = (reader.share_of(s, "depth", Some(wall.mean))?, reader.input(s, "length")?);
    let wear = Wear::of(wall, reader, plates, s, "wear")?;
    match depth {
        None if !wear.is_fitted() => return Err(s.missing("depth")),
        Some(depth) => at_most(s, ("depth", depth), wall.mean, "the wall")?,
        None => {}
    }
    let mut earlier = None;
    if let Some(section) = s.section("earlier")? {
        let before = reader.enter("earlier");
        earlier = Some((
            reader.share_of(&section, "depth", Some(wall.mean))?.ok_or_else(|| section.missing("depth"))?,
            reader.input(&section, "before")?,
        ));
        reader.leave(before);
    }
    if !s.has("wear") && earlier.is_none_or(|(then, _)| depth.is_some_and(|now| now.mean <= then.mean)) {
        reader.flag("no-growth", "no wear is given and no growth was measured, so the life shows only today's margin");
    }
    let (length_rate, depth_limit) = (reader.input_or(s, "length_rate", 0.0)?, reader.input_or(s, "depth_limit", 0.8)?);
    let (age, operate_until) = (reader.around.age, operate_until(reader, s)?);
    Ok(Box::new(Defect {
        diameter,
        wall,
        pressure,
        formula,
        depth,
        length,
        wear,
        earlier,
        length_rate,
        depth_limit,
        age,
        operate_until,
    }))
}
