//! A prestressed concrete beam, rectangular or T-shaped, whose tendons corrode.

use super::{Built, Check, Description, Mechanics, Spec, at_most};
use crate::document::{Bounds, Key, Kind, Section, StudyError};
use crate::inputs::{Input, Moment, Reader};
use crate::wear::{Plates, Wear};
use remlife_numerics::Real;
use remlife_units::Dimension::{self, Length, Number, Stress};

pub const SPEC: Spec = Spec {
    name: "prestressed-beam",
    source: "Reliability function of a prestressed corroded reinforced concrete beam with nonlinear corrosion \
             propagation (in Russian)",
    keys: &[
        Key::positive("width", Length, "of the compressed face"),
        Key::positive("effective_depth", Length, "from that face to the tendons"),
        Key::positive("flange_depth", Length, "of a T-section"),
        Key::positive("web_width", Length, "of a T-section"),
        Key::positive("concrete_strength", Stress, "in compression"),
        Key::positive("steel_strength", Stress, "of the tendons"),
        Key::not_negative("moment", Dimension::Moment, "acting"),
        Key::positive("model_factor", Number, "multiplies the resistance"),
        Key::new("tendons", Kind::Tables(TENDON), "[{ count, diameter, wear }]"),
    ],
    read,
};

const TENDON: &[Key] = &[
    Key::fixed("count", Number, Bounds::Within(1.0, 1e5), "of equal tendons"),
    Key::positive("diameter", Length, "when new"),
    Key::new("wear", Kind::Wear, "loss of diameter"),
];

struct Beam {
    width: Input,
    depth: Input,
    /// Flange depth and web width.
    tee: Option<(Input, Input)>,
    concrete: Input,
    steel: Input,
    moment: Input,
    model_factor: Input,
    tendons: Vec<(f64, Input, Wear)>,
}

impl Beam {
    /// The tendons' area, the depth of the compressed block, and the moment of resistance.
    #[inline(always)]
    fn resistance<R: Real>(&self, at: &Moment<R>) -> (R, R, R) {
        let mut area = R::from(0.0);
        for (count, diameter, wear) in &self.tendons {
            area += wear.remaining(at, *diameter).squared() * (count * std::f64::consts::FRAC_PI_4);
        }
        let (width, depth, concrete) = (at.positive(self.width), at.positive(self.depth), at.positive(self.concrete));
        let (block_stress, tension) =
            ((concrete * -0.0015 + 0.85).at_least(0.67) * concrete, area * at.positive(self.steel));
        let block = tension / (block_stress * width);
        let rectangular = tension * (depth - block * 0.5);
        let Some((flange, web)) = self.tee else { return (area, block, rectangular) };
        let (flange, web) = (at.positive(flange), at.positive(web));
        let overhangs = block_stress * (width - web) * flange;
        let in_web = (tension - overhangs) / (block_stress * web);
        let tee = overhangs * (depth - flange * 0.5) + (tension - overhangs) * (depth - in_web * 0.5);
        (area, R::choose(block.above(flange), in_web, block), R::choose(block.above(flange), tee, rectangular))
    }
}

impl Mechanics for Beam {
    #[inline(always)]
    fn checks<R: Real>(&self, at: &Moment<R>, checks: &mut [Check<R>]) {
        let (area, _, resistance) = self.resistance(at);
        checks[0] = Check::of(at.get(self.moment), (resistance * at.positive(self.model_factor)).at_least(1e-3))
            .or_reached(area.below(1e-9));
    }
}

impl Description for Beam {
    fn limit_states(&self) -> &'static [&'static str] {
        &["flexure"]
    }

    fn against_age(&self, at: &Moment<f64>) -> Vec<(&'static str, f64)> {
        let (area, _, resistance) = self.resistance(at);
        vec![("tendon_area_mm2", area), ("resistance_knm", resistance / 1e6)]
    }

    fn out_of_range(&self, now: &Moment<f64>, _: &Moment<f64>) -> Vec<(&'static str, String)> {
        let share = self.resistance(now).1 / now.get(self.depth);
        let message = format!(
            "the compressed block is {:.0} % of the effective depth; past half, the tendons may not yield as the \
             formula assumes",
            100.0 * share
        );
        Vec::from_iter((share > 0.5).then_some(("over-reinforced", message)))
    }

    fn working(&self, _: usize, at: &Moment<f64>) -> String {
        let (area, block, resistance) = self.resistance(at);
        format!(
            "with Ap = {area:.0} mm² and x = {block:.1} mm, M/(factor·MR) = {:.1} kN·m/({:.2} · {:.1} kN·m)",
            at.get(self.moment) / 1e6,
            at.get(self.model_factor),
            resistance / 1e6
        )
    }
}

fn read(reader: &mut Reader, plates: &Plates, s: &Section) -> Built {
    let (width, depth) = (reader.input(s, "width")?, reader.input(s, "effective_depth")?);
    let is_tee = s.has("flange_depth") || s.has("web_width");
    let tee = if is_tee { Some((reader.input(s, "flange_depth")?, reader.input(s, "web_width")?)) } else { None };
    if let Some((flange, web)) = tee {
        at_most(s, ("flange_depth", flange), depth.mean, "effective_depth")?;
        at_most(s, ("web_width", web), width.mean, "width")?;
    }
    let (concrete, steel) = (reader.input(s, "concrete_strength")?, reader.input(s, "steel_strength")?);
    let (moment, model_factor) = (reader.input(s, "moment")?, reader.input_or(s, "model_factor", 1.0)?);
    let tendon = |(section, number): (&Section, u32)| {
        let before = reader.enter(&format!("tendons.{number}"));
        let diameter = reader.input(section, "diameter")?;
        let wear = Wear::of(diameter, reader, plates, section, "wear")?;
        reader.leave(before);
        Ok((section.needed("count")?, diameter, wear))
    };
    let tendons: Vec<_> = s.sections("tendons")?.iter().zip(1..).map(tendon).collect::<Result<_, StudyError>>()?;
    if tendons.is_empty() {
        return Err(s.missing("tendons"));
    }
    Ok(Box::new(Beam { width, depth, tee, concrete, steel, moment, model_factor, tendons }))
}
