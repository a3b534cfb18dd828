//! A tube in tension that corrodes on the outside, more at the bottom than at the top or the reverse.

use super::{Built, Check, Description, Mechanics, Spec};
use crate::document::{Key, Kind, Section};
use crate::inputs::{Input, Moment, Reader};
use crate::wear::{Plates, Wear};
use remlife_numerics::Real;
use remlife_units::Dimension::{Force, Length, Number, Stress};
use std::f64::consts::PI;

pub const SPEC: Spec = Spec {
    name: "tube-tension",
    source: "Sebeshev and Lukin (2023), doi:10.33979/2073-7416-2023-109-5-53-62",
    keys: &[
        Key::positive("diameter", Length, "outside, when new"),
        Key::positive("wall", Length, "when new"),
        Key::not_negative("force", Force, "axial tension"),
        Key::positive("yield_strength", Stress, "of the steel"),
        Key::new("wear", Kind::Wear, "outside, at the bottom"),
        Key::not_negative("unevenness", Number, "loss at the top over loss at the bottom"),
        Key::new("wear_top", Kind::Wear, "at the top, in place of `unevenness`"),
    ],
    read,
};

struct Tube {
    diameter: Input,
    wall: Input,
    force: Input,
    strength: Input,
    wear: Wear,
    top: Top,
}

enum Top {
    Ratio(Input),
    Own(Wear),
}

/// The sound metal: a circle that has shrunk and shifted, around the unchanged bore. In mm.
struct Ring<R> {
    area: R,
    new_area: R,
    eccentricity: R,
    inertia: R,
    /// From the centroid to the thinner side's face.
    fibre: R,
    thinnest: R,
}

impl Tube {
    #[inline(always)]
    fn ring<R: Real>(&self, at: &Moment<R>) -> Ring<R> {
        let (diameter, wall) = (at.positive(self.diameter), at.positive(self.wall));
        let bottom = wall - self.wear.remaining(at, self.wall);
        let top = match &self.top {
            // A wall surveyed thicker than nominal is not thicker still at the top.
            Top::Ratio(ratio) => (bottom * at.get(*ratio).at_least(0.0)).at_least(bottom.at_most(0.0)).at_most(wall),
            Top::Own(wear) => wall - wear.remaining(at, self.wall),
        };
        let (outer, bore, shift) = (diameter - bottom - top, diameter - wall * 2.0, (bottom - top).abs() * 0.5);
        let (outer_area, bore_area) = (outer.squared() * (PI / 4.0), bore.squared() * (PI / 4.0));
        let area = (outer_area - bore_area).at_least(1e-6);
        let eccentricity = outer_area * shift / area;
        let inertia = (outer_area.squared() - bore_area.squared()) * (0.25 / PI)
            + outer_area * (eccentricity - shift).squared()
            + bore_area * eccentricity.squared();
        let new_area = diameter.squared() * (PI / 4.0) - bore_area;
        Ring {
            area,
            new_area,
            eccentricity,
            inertia: inertia.at_least(1e-6),
            fibre: outer * 0.5 + eccentricity - shift,
            thinnest: wall - bottom.at_least(top),
        }
    }
}

impl Mechanics for Tube {
    #[inline(always)]
    fn checks<R: Real>(&self, at: &Moment<R>, checks: &mut [Check<R>]) {
        let (ring, force) = (self.ring(at), at.get(self.force));
        let stress = force / ring.area + force * ring.eccentricity * ring.fibre / ring.inertia;
        checks[0] = Check::of(stress, at.positive(self.strength)).or_reached(ring.thinnest.below(1e-9));
    }
}

impl Description for Tube {
    fn limit_states(&self) -> &'static [&'static str] {
        &["strength"]
    }

    fn against_age(&self, at: &Moment<f64>) -> Vec<(&'static str, f64)> {
        let ring = self.ring(at);
        vec![("corrosion_coefficient", 1.0 - ring.area / ring.new_area)]
    }

    fn working(&self, _: usize, at: &Moment<f64>) -> String {
        let (Ring { area, eccentricity, inertia, fibre, .. }, force) = (self.ring(at), at.get(self.force));
        format!(
            "(N/A + N·e·y/I)/R = ({force:.0} N/{area:.0} mm² + {force:.0} N · {eccentricity:.2} mm · {fibre:.1} \
             mm/{inertia:.0} mm⁴)/{:.1} MPa",
            at.get(self.strength)
        )
    }
}

fn read(reader: &mut Reader, plates: &Plates, s: &Section) -> Built {
    let (diameter, wall) = super::ring(reader, s)?;
    let (force, strength) = (reader.input(s, "force")?, reader.input(s, "yield_strength")?);
    let wear = s.need("wear").and_then(|_| Wear::of(wall, reader, plates, s, "wear"))?;
    let top = if s.has("wear_top") {
        s.one_of(&["wear_top", "unevenness"])?;
        Top::Own(Wear::of(wall, reader, plates, s, "wear_top")?)
    } else {
        Top::Ratio(reader.input_or(s, "unevenness", 1.0)?)
    };
    Ok(Box::new(Tube { diameter, wall, force, strength, wear, top }))
}
