//! Numbers as people type them into cells.

use remlife_units::{Dimension, Unit};

pub const INCH: f64 = 25.4;

/// A length in mm as messages give it.
pub fn shown(length: f64) -> f64 {
    (length * 1e3).round() / 1e3
}

/// What a cell holds as a measurement.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Measure {
    Number(f64),
    /// A number with its own unit of length, already in mm.
    Length(f64),
    Percent(f64),
    /// A number taken from a text that says more, such as `<2.5` or `7.2 (pit)`.
    Annotated(f64),
    /// Such as `3/8`: a fraction of an inch, or in a column of millimetres two readings.
    Fraction {
        above: u8,
        below: u8,
    },
    /// A formula with no stored result.
    Formula,
    /// Starts like a number and is none.
    Garbled,
    /// A remark, a dash, an error value.
    Nothing,
}

impl Measure {
    pub fn of(text: &str) -> Self {
        if let Some(number) = plain(text) {
            return Self::Number(number);
        }
        if text.strip_prefix('=').is_some_and(|rest| rest.contains(['…', '*', '(', '/', '+', '!'])) {
            return Self::Formula;
        }
        let text = spelt_out(text.trim_start_matches('\''));
        if let Some(fraction) = inch_fraction(&text) {
            return fraction;
        }
        let body = text.trim_start_matches(['<', '≤', '~', '≈', '*', '=', ' ']);
        let end = body.find(|c: char| !(c.is_ascii_digit() || ".,-+".contains(c))).unwrap_or(body.len());
        let (digits, rest) = (&body[..end], body[end..].trim());
        if !digits.bytes().any(|byte| byte.is_ascii_digit()) {
            return Self::Nothing;
        }
        if let Some(least) = least_of_several(body) {
            return Self::Annotated(least);
        }
        let unit =
            Unit::find(rest.trim_end_matches('.')).or_else(|| Unit::find(&rest.replace("''", "\"").replace('”', "\"")));
        match (plain(digits), unit) {
            (Some(number), Some(Unit::NONE)) if body.len() == text.len() => Self::Number(number),
            (Some(number), Some(Unit::NONE)) => Self::Annotated(number),
            (Some(number), Some(unit)) if unit.dimension == Dimension::Length => Self::Length(number * unit.factor),
            (Some(number), Some(unit)) if unit.symbol == "%" => Self::Percent(number),
            (Some(number), None) if rest.starts_with(['*', '(', '!']) => Self::Annotated(number),
            _ => Self::Garbled,
        }
    }

    /// The number as written, where the cell is nothing more than a number.
    pub fn plain(self) -> Option<f64> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    /// In mm, given the size in mm of the column's unit.
    pub fn length(self, unit: f64) -> Option<f64> {
        match self {
            Self::Number(number) | Self::Annotated(number) => Some(number * unit),
            Self::Length(length) => Some(length),
            Self::Fraction { above, below } => Some(f64::from(above) / f64::from(below) * INCH),
            _ => None,
        }
    }

    /// As a reading in a column of this unit. Where that is not inches, `7/8` is the readings 7 and 8.
    pub fn in_readings(self, unit: f64) -> Self {
        match self {
            Self::Fraction { above, .. } if unit != INCH => Self::Annotated(above.into()),
            other => other,
        }
    }

    /// The number of a cell that states no unit.
    pub fn unitless(self) -> Option<f64> {
        if let Self::Number(number) | Self::Annotated(number) = self { Some(number) } else { None }
    }

    pub fn percent(self) -> Option<f64> {
        if let Self::Percent(percent) = self { Some(percent) } else { None }
    }

    /// Whether it is a length, a percentage or a plain number, or will be once it is calculated.
    pub fn is_quantity(self) -> bool {
        !matches!(self, Self::Garbled | Self::Nothing)
    }
}

/// A number with a decimal point or comma, and perhaps with its thousands set apart.
fn plain(text: &str) -> Option<f64> {
    if !text.starts_with(|c: char| c.is_ascii_digit() || "+-.,".contains(c)) {
        return None;
    }
    let finite = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
    finite(text).or_else(|| finite(&text.replace(',', "."))).or_else(|| {
        let is_gap = |c: char| c.is_whitespace() || ".,'".contains(c);
        let first_gap = text.chars().find(|&c| is_gap(c))?;
        let decimal = text.rfind(['.', ',']).filter(|&at| !text[at..].starts_with(first_gap));
        let (whole, fraction) = decimal.map_or((text, "0"), |at| (&text[..at], &text[at + 1..]));
        let in_threes = whole.split(first_gap).skip(1).all(|group| group.len() == 3);
        finite(&format!("{}.{fraction}", whole.replace(first_gap, ""))).filter(|_| in_threes)
    })
}

/// With the signs that word processors put in replaced by those of a keyboard.
fn spelt_out(text: &str) -> String {
    let signs = [("\u{2212}", "-"), ("⁄", "/"), ("¼", " 1/4"), ("½", " 1/2"), ("¾", " 3/4")];
    let eighths = [("⅛", " 1/8"), ("⅜", " 3/8"), ("⅝", " 5/8"), ("⅞", " 7/8")];
    if text.is_ascii() {
        return text.into();
    }
    signs.iter().chain(&eighths).fold(text.to_string(), |text, (sign, plain)| text.replace(sign, plain)).trim().into()
}

/// The least of `7.2/7.4/7.1`, `7,2-7,4` or `356;358`. Decimals or semicolons tell them from fractions and dates.
fn least_of_several(text: &str) -> Option<f64> {
    let comma_separates = |c: char| c == ',' && text.contains('.');
    let is_gap = |c: char| c.is_whitespace() || "/;|&-–~".contains(c) || comma_separates(c);
    let parts: Vec<&str> =
        text.split(is_gap).map(|part| part.trim_end_matches(',')).filter(|part| !part.is_empty()).collect();
    let has_decimals = |part: &&str| part.contains(['.', ',']);
    let is_list = parts.iter().all(has_decimals) || text.contains([';', '\n']);
    let numbers: Vec<f64> = parts.iter().map(|part| plain(part)).collect::<Option<_>>()?;
    // Mils are whole numbers, and too large for days or months.
    let is_list = is_list || (text.contains('/') && numbers.iter().all(|number| (32.0..1800.0).contains(number)));
    numbers.into_iter().reduce(f64::min).filter(|_| is_list && parts.len() > 1)
}

/// `3/8`, `3/8"` or `1-1/4 in`.
fn inch_fraction(text: &str) -> Option<Measure> {
    let marked = ["\"", "″", "”", "''", "in", "in.", "inch"].into_iter().find_map(|mark| text.strip_suffix(mark));
    let (rest, below) = marked.unwrap_or(text).trim().split_once('/')?;
    let (whole, above) = rest.split_once([' ', '-']).unwrap_or(("0", rest));
    let whole: u8 = whole.parse().ok()?;
    let above: u8 = above.trim().parse().ok()?;
    let below: u8 = below.parse().ok()?;
    if above >= below || (marked.is_none() && !(below.is_power_of_two() && above % 2 == 1)) {
        return None;
    }
    if whole == 0 && marked.is_none() {
        return Some(Measure::Fraction { above, below });
    }
    Some(Measure::Length((f64::from(whole) + f64::from(above) / f64::from(below)) * INCH))
}

/// The numbers in a sentence that may be lengths: those with a unit of length, or with decimals and no other unit.
pub fn lengths_in(text: &str) -> impl Iterator<Item = Measure> {
    let is_numeral = |c: char| c.is_ascii_digit() || c == '.' || c == ',';
    let starts =
        text.match_indices(is_numeral).map(|found| found.0).filter(move |&at| !text[..at].ends_with(is_numeral));
    starts.filter_map(move |start| {
        let end = text[start..].find(|c| !is_numeral(c)).map_or(text.len(), |length| start + length);
        let digits = text[start..end].trim_end_matches(['.', ',']);
        let number = plain(digits).filter(|_| !text[..start].ends_with(char::is_alphabetic))?;
        let word = text[end..].trim_start().split(|c: char| c.is_whitespace() || ",;()".contains(c)).next()?;
        match Unit::find(word.trim_end_matches('.')).filter(|unit| *unit != Unit::NONE) {
            Some(unit) if unit.dimension == Dimension::Length => Some(Measure::Length(number * unit.factor)),
            Some(_) => None,
            None => digits.contains(['.', ',']).then_some(Measure::Annotated(number)),
        }
    })
}

/// The percentages in a sentence.
pub fn percents_in(text: &str) -> impl Iterator<Item = Measure> {
    text.match_indices('%').filter_map(|(at, _)| {
        let before = text[..at].trim_end();
        let rest = before.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
        plain(before[rest.len()..].trim_start_matches(',')).map(Measure::Percent)
    })
}

/// The wall of a size, such as `159x6`, `Ø114,3 × 6,02`, `168.3 x 8.0 CHS` or `RHS 100x50x5`.
pub fn wall_of_size(text: &str) -> Option<Measure> {
    const TIMES: [char; 6] = ['x', 'X', 'х', 'Х', '×', '*'];
    let (sides, wall) = text.rsplit_once(TIMES)?;
    let last_side = sides.rsplit(TIMES).next()?;
    let diameter = Measure::of(last_side.trim_start_matches(|c: char| !c.is_ascii_digit()).trim()).length(1.0)?;
    let before_words = || Measure::of(wall.split_whitespace().next().unwrap_or_default());
    let wall = Some(Measure::of(wall.trim())).filter(|whole| whole.is_quantity()).unwrap_or_else(before_words);
    Some(wall).filter(|wall| wall.length(1.0).is_some_and(|wall| 2.0 * wall < diameter))
}

#[cfg(test)]
mod tests {
    use super::Measure::{self, *};

    #[test]
    fn cells_are_read_as_an_inspector_means_them() {
        for (text, expected) in [
            ("9,4", Number(9.4)),
            (".375", Number(0.375)),
            ("1 250,5", Number(1250.5)),
            ("1,250.5", Number(1250.5)),
            ("9.4 мм", Length(9.4)),
            ("0.5\"", Length(12.7)),
            ("1/2\"", Length(12.7)),
            ("1-1/2", Length(1.5 * 25.4)),
            ("1½", Length(1.5 * 25.4)),
            ("7/8", Fraction { above: 7, below: 8 }),
            ("356;352", Annotated(352.0)),
            ("251/248/255", Annotated(248.0)),
            ("0.356, 0.352", Annotated(0.352)),
            ("7,4\n7,2", Annotated(7.2)),
            ("=0.3*25.4", Formula),
            ("70 %", Percent(70.0)),
            ("<2.5", Annotated(2.5)),
            ("7.2 (pit)", Annotated(7.2)),
            ("7.4/7.2", Annotated(7.2)),
            ("9..4", Garbled),
            ("8.l", Garbled),
            ("9 kg", Garbled),
            ("NR", Nothing),
            ("-", Nothing),
            ("nan", Nothing),
            ("#DIV/0!", Nothing),
            ("see note 3", Nothing),
        ] {
            assert_eq!(Measure::of(text), expected, "{text}");
        }
    }
}
