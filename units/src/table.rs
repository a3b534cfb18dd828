//! The table of units.

/// What kind of thing a quantity measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dimension {
    Number,
    Length,
    Area,
    Force,
    LineLoad,
    Moment,
    Stress,
    Time,
    Frequency,
    Speed,
    Temperature,
    StressIntensity,
    EnergyPerArea,
    CurrentDensity,
    Diffusivity,
}

/// A unit: `number * factor + offset` is the value inside the code.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    pub symbol: &'static str,
    pub dimension: Dimension,
    pub factor: f64,
    pub offset: f64,
}

const INCH: f64 = 25.4;
const FOOT: f64 = 12.0 * INCH;
const POUND: f64 = 4.448_221_615_260_5;
const PSI: f64 = POUND / (INCH * INCH);
const KILOGRAM: f64 = 9.806_65;
const DAY: f64 = 1.0 / crate::DAYS_PER_YEAR;
const SECOND: f64 = DAY / 86_400.0;

/// Spellings (the first is printed) and the factor. A dimension's first row is its usual unit.
type Row = (&'static [&'static str], f64);

#[rustfmt::skip]
const TABLE: &[(Dimension, &str, &[Row])] = &[
    (Dimension::Number, "a plain number", &[(&[""], 1.0), (&["%", "percent"], 0.01)]),
    (Dimension::Length, "a length", &[
        (&["mm", "MMT", "мм", "毫米", "millimetre", "millimetres", "millimeter", "millimeters"], 1.0), (&["cm", "см"], 10.0),
        (&["m", "м"], 1e3), (&["dmm"], 0.1),
        (&[
            "in", "INH", "inch", "inches", "in.", "\"", "″", "pulg", "pulgadas", "pol", "polegadas", "pouces", "Zoll", "inci", "英寸",
            "дюйм", "дюймы",
        ], INCH),
        (&["ft", "feet"], FOOT),
        (&["mil", "mils", "milésimas", "milesimas", "thou"], INCH / 1e3), (&["um", "мкм"], 1e-3), (&["km"], 1e6),
    ]),
    (Dimension::Area, "an area", &[
        (&["mm2"], 1.0), (&["cm2"], 100.0), (&["m2"], 1e6), (&["in2"], INCH * INCH), (&["ft2"], FOOT * FOOT),
    ]),
    (Dimension::Force, "a force", &[
        (&["kN", "кН"], 1e3), (&["N", "Н"], 1.0), (&["MN"], 1e6), (&["kip", "kips"], 1e3 * POUND), (&["lbf"], POUND),
        (&["tf", "тс"], 1e3 * KILOGRAM), (&["kgf", "кгс"], KILOGRAM),
    ]),
    (Dimension::LineLoad, "a load per length", &[
        (&["kN/m", "кН/м"], 1.0), (&["N/mm"], 1.0), (&["N/m"], 1e-3), (&["kip/ft"], 1e3 * POUND / FOOT),
        (&["lbf/ft"], POUND / FOOT), (&["tf/m"], KILOGRAM),
    ]),
    (Dimension::Moment, "a moment", &[
        (&["kN*m", "kNm", "кН*м"], 1e6), (&["N*m", "Nm"], 1e3), (&["N*mm", "Nmm"], 1.0), (&["MN*m", "MNm"], 1e9),
        (&["kip*ft"], 1e3 * POUND * FOOT), (&["kip*in"], 1e3 * POUND * INCH), (&["tf*m"], 1e6 * KILOGRAM),
    ]),
    (Dimension::Stress, "a stress or pressure", &[
        (&["MPa", "N/mm2", "МПа"], 1.0), (&["GPa", "ГПа"], 1e3), (&["kPa", "кПа"], 1e-3), (&["bar", "barg", "бар"], 0.1),
        (&["psi", "psig"], PSI), (&["ksi"], 1e3 * PSI), (&["Pa"], 1e-6), (&["kgf/cm2", "кгс/см2"], KILOGRAM / 100.0),
    ]),
    (Dimension::Time, "a time", &[
        (&["yr", "y", "yrs", "year", "years", "год", "года", "лет", "років"], 1.0),
        (&["month", "months", "mo"], 1.0 / 12.0), (&["day", "days", "d"], DAY), (&["h", "hr", "hours"], DAY / 24.0),
        (&["min", "minutes"], 60.0 * SECOND), (&["s", "sec", "seconds"], SECOND),
    ]),
    (Dimension::Frequency, "a rate per year", &[
        (&["/yr", "1/yr", "/year", "1/year", "/y"], 1.0), (&["%/yr", "%/year"], 0.01), (&["/month"], 12.0),
    ]),
    (Dimension::Speed, "a length per year", &[
        (&["mm/yr", "mm/y", "mm/year", "mm/a", "mm/an", "mm/año", "mm/ano", "mm/Jahr", "мм/год", "мм/рік"], 1.0), (&["mpy", "mil/yr", "mils/yr"], INCH / 1e3),
        (&["in/yr", "ipy"], INCH), (&["um/yr"], 1e-3), (&["cm/yr"], 10.0), (&["m/yr"], 1e3), (&["mm/s"], 1.0 / SECOND),
        (&["m/s"], 1e3 / SECOND),
    ]),
    (Dimension::Temperature, "a temperature", &[(&["degC", "°C", "°С", "C"], 1.0), (&["degF", "°F"], 5.0 / 9.0), (&["K"], 1.0)]),
    (Dimension::StressIntensity, "a stress intensity", &[
        (&["MPa*m^0.5", "MPa√m", "MPa*√m", "MPa*sqrt(m)", "MPa*m^(1/2)"], 1.0),
        (&["ksi*in^0.5", "ksi√in"], 1.098_843_494_1), (&["MPa*mm^0.5", "N/mm^1.5"], 0.031_622_776_601_683_79),
    ]),
    (Dimension::EnergyPerArea, "an energy per area", &[
        (&["J/cm2", "Дж/см2"], 1.0), (&["kJ/m2"], 0.1), (&["MJ/m2", "J/mm2"], 100.0),
    ]),
    (Dimension::CurrentDensity, "a current density", &[
        (&["uA/cm2", "мкА/см2"], 1.0), (&["mA/m2"], 0.1), (&["A/m2"], 100.0), (&["mA/cm2"], 1e3),
    ]),
    (Dimension::Diffusivity, "a diffusion coefficient", &[
        (&["cm2/yr", "cm2/year"], 100.0), (&["mm2/yr"], 1.0), (&["m2/s"], 1e6 / SECOND), (&["cm2/s"], 100.0 / SECOND),
        (&["m2/yr"], 1e6), (&["in2/yr"], INCH * INCH),
    ]),
];

impl Unit {
    /// The unit of a bare number.
    pub const NONE: Self = Self { symbol: "", dimension: Dimension::Number, factor: 1.0, offset: 0.0 };

    /// Looks a unit up by any of its spellings. Case matters only where it tells two units apart.
    pub fn find(symbol: &str) -> Option<Self> {
        let plain: String = symbol.replace("^2", "2").chars().filter_map(plain_character).collect();
        let lower = plain.to_lowercase();
        let by = |matches: &dyn Fn(&str) -> bool| {
            TABLE.iter().find_map(|&(dimension, _, rows)| {
                rows.iter().find(|row| row.0.iter().any(|name| matches(name))).map(|row| Self::of(dimension, row))
            })
        };
        by(&|name| name == plain).or_else(|| by(&|name| name.len() > 1 && name.to_lowercase() == lower))
    }

    fn of(dimension: Dimension, &(spellings, factor): &Row) -> Self {
        let offset = match spellings[0] {
            "degF" => -32.0 * factor,
            "K" => -273.15,
            _ => 0.0,
        };
        Self { symbol: spellings[0], dimension, factor, offset }
    }
}

fn plain_character(character: char) -> Option<char> {
    match character {
        '²' => Some('2'),
        '·' | '⋅' | '×' => Some('*'),
        'µ' | 'μ' => Some('u'),
        space if space.is_whitespace() => None,
        other => Some(other),
    }
}

impl Dimension {
    fn entry(self) -> (&'static str, &'static [Row]) {
        let &(_, name, rows) = TABLE.iter().find(|entry| entry.0 == self).expect("every dimension is in the table");
        (name, rows)
    }

    /// Such as "a length".
    pub fn name(self) -> &'static str {
        self.entry().0
    }

    /// The unit in which results of this dimension are shown.
    pub fn usual_unit(self) -> Unit {
        Unit::of(self, &self.entry().1[0])
    }

    /// The units to choose from, as the end of an error message.
    pub fn advice(self) -> String {
        match self {
            Self::Number => "write it without a unit, or in %".into(),
            _ => format!("use {}", self.entry().1.iter().map(|row| row.0[0]).collect::<Vec<_>>().join(", ")),
        }
    }
}
