//! A wall that pits until it leaks: from a rate of pitting, or from the deepest pits of sample areas.

use super::{Built, Check, Description, Mechanics, Spec, Traits};
use crate::document::{Bounds, Key, Kind, Section, StudyError};
use crate::inputs::{Distribution, Input, Moment, Reader};
use crate::outside::Table;
use crate::wear::{Plates, Wear};
use remlife_numerics::{Real, root_between};
use remlife_units::Dimension::{Area, Frequency, Length, Number};

pub const SPEC: Spec = Spec {
    name: "pitted-wall",
    source: "Semko and Gasenko (2006); Gumbel's extrapolation of the deepest pit",
    keys: &[
        Key::positive("wall", Length, "its thickness"),
        Key::not_negative("pit_rate", Frequency, "pits a year on the whole member"),
        Key::new("wear", Kind::Wear, "one pit's depth against its own age"),
        Key::new(
            "measured_pits",
            Kind::Table(MEASURED),
            "the deepest pits of sample areas, in place of `pit_rate` and `wear`",
        ),
    ],
    read,
};

const MEASURED: &[Key] = &[
    Key::new("depths", Kind::Special, "a list of lengths: the deepest pit of each sample area"),
    Key::new("file", Kind::Text, "a table that holds them"),
    Key::new("sheet", Kind::Text, "its sheet"),
    Key::new("column", Kind::Text, "its column, with the unit in the header"),
    Key::fixed("sample_area", Area, Bounds::Positive, "of each sample"),
    Key::fixed("whole_area", Area, Bounds::Positive, "of the surface"),
    Key::new("exponent", Kind::Input(Number, Bounds::Within(0.01, 3.0)), "pits deepen as age to this power"),
];

struct PittedWall {
    wall: Input,
    pits: Pits,
}

enum Pits {
    Arriving {
        rate: Input,
        wear: Wear,
    },
    /// The deepest pit of the whole surface at `age`, and the error of having estimated its law.
    Measured {
        deepest: Input,
        error: Input,
        age: f64,
        exponent: Input,
    },
}

impl PittedWall {
    #[inline(always)]
    fn depth<R: Real>(&self, at: &Moment<R>) -> R {
        match &self.pits {
            Pits::Arriving { wear, .. } if wear.is_fitted() => at.positive(self.wall) - wear.remaining(at, self.wall),
            Pits::Arriving { wear, .. } => wear.loss(at),
            Pits::Measured { deepest, error, age, exponent } => {
                (at.get(*deepest) + at.get(*error)).at_least(0.0) * (at.age / *age).power(at.positive(*exponent))
            }
        }
    }
}

impl Mechanics for PittedWall {
    #[inline(always)]
    fn checks<R: Real>(&self, at: &Moment<R>, checks: &mut [Check<R>]) {
        // A hair under the wall, so that a depth that has just reached it counts.
        checks[0] = Check::of(self.depth(at), at.positive(self.wall) * (1.0 - 1e-9));
    }
}

impl Description for PittedWall {
    fn limit_states(&self) -> &'static [&'static str] {
        &["perforation"]
    }

    fn traits(&self) -> Traits {
        Traits {
            swarm: if let Pits::Arriving { rate, .. } = self.pits { Some((rate, self.wall)) } else { None },
            ..Traits::default()
        }
    }

    fn working(&self, _: usize, at: &Moment<f64>) -> String {
        format!("pit depth/wall = {:.2} mm/{:.2} mm", self.depth(at), at.get(self.wall))
    }
}

/// Location and scale of a Gumbel law by maximum likelihood.
fn fit_gumbel(depths: &[f64]) -> Option<(f64, f64)> {
    let (count, least) = (depths.len() as f64, depths.iter().copied().reduce(f64::min)?);
    let excess = Some(depths.iter().map(|depth| depth - least).sum::<f64>() / count).filter(|&excess| excess > 0.0)?;
    let sum = |scale: f64, power| {
        depths.iter().map(|depth| (depth - least).powi(power) * libm::exp((least - depth) / scale)).sum::<f64>()
    };
    let scale = root_between(
        |scale| scale - excess + sum(scale, 1) / sum(scale, 0),
        excess * 1e-3,
        excess * 1.01,
        excess * 1e-10,
    )?;
    Some((least - scale * libm::log(sum(scale, 0) / count), scale))
}

fn measured(reader: &mut Reader, s: &Section) -> Result<Pits, StudyError> {
    let depths: Vec<f64> = if s.one_of(&["depths", "file"])? == "depths" {
        s.need("depths")?
            .items()
            .iter()
            .map(|node| Bounds::NotNegative.check(node.quantity("depths", Length)?, "a depth", node))
            .collect::<Result<_, _>>()?
    } else {
        let table = reader.around.tables.read(
            &s.need("file")?.to_string(),
            s.text("sheet")?.as_deref(),
            &[&s.need("column")?.to_string()],
        );
        let no_unit = "the column of depths has no unit; put one in its header, as in \"Depth [mm]\"";
        let in_mm = |table: Table| table.numbers(0, table.unit(0).map(|_| Length.usual_unit()).ok_or(no_unit)?);
        table.and_then(in_mm).map_err(|message| StudyError::from_message(s.node.span.clone(), &message))?
    };
    let too_few =
        || s.node.error("a Gumbel law cannot be fitted to these depths", "give at least 3 that are not all equal");
    let (location, scale) = fit_gumbel(&depths).filter(|_| depths.len() >= 3).ok_or_else(too_few)?;
    let (reach, age) = (libm::log(s.needed("whole_area")? / s.needed("sample_area")?), reader.around.age);
    if reach < 0.0 {
        return Err(s.refuse("whole_area", "whole_area is less than sample_area", "check both values and their units"));
    }
    if age <= 0.0 {
        return Err(s.node.error("measured pits need the age at which they were measured", "give the member an `age`"));
    }
    reader.gathered.derived.extend([
        ("gumbel_location_mm", location),
        ("gumbel_scale_mm", scale),
        ("deepest_pit_mm", location + scale * reach),
    ]);
    // The large-sample variance of a maximum-likelihood quantile.
    let sd = scale * ((1.109 + 0.514 * reach + 0.608 * reach * reach) / depths.len() as f64).sqrt();
    Ok(Pits::Measured {
        deepest: reader.random("deepest pit", Distribution::Gumbel { location: location + scale * reach, scale }),
        error: reader.random("fit of the Gumbel law", Distribution::Normal { mean: 0.0, sd, cut: None }),
        age,
        exponent: reader.input_or(s, "exponent", 1.0)?,
    })
}

fn read(reader: &mut Reader, plates: &Plates, s: &Section) -> Built {
    let wall = reader.input(s, "wall")?;
    s.one_of(&["pit_rate", "measured_pits"]).and(s.one_of(&["wear", "measured_pits"]))?;
    let pits = match s.section("measured_pits")? {
        Some(section) => measured(reader, &section)?,
        None => Pits::Arriving { rate: reader.input(s, "pit_rate")?, wear: Wear::of(wall, reader, plates, s, "wear")? },
    };
    Ok(Box::new(PittedWall { wall, pits }))
}
