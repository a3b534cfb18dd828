//! Numbers as people type them into cells.

use remlife_units::{Dimension, Unit};

/// What a cell holds as a measurement.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Measure {
    Number(f64),
    /// A number with its own unit of length, already in mm.
    Length(f64),
    Percent(f64),
    /// A number taken from a text that says more, such as `<2.5` or `7.2 (pit)`.
    Annotated(f64),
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
        let text = text.trim_start_matches('\'').replace('\u{2212}', "-");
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
            _ => inch_fraction(body).map_or(Self::Garbled, Self::Length),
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
            _ => None,
        }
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

/// The least of `7.2/7.4/7.1` or `7,2-7,4`. Each has decimals, which tells them from fractions and dates.
fn least_of_several(text: &str) -> Option<f64> {
    let parts = text.split(['/', ';', '-', '–', ' ']).filter(|part| !part.is_empty());
    let numbers: Vec<f64> =
        parts.map(|part| plain(part).filter(|_| part.contains(['.', ',']))).collect::<Option<_>>()?;
    numbers.iter().copied().reduce(f64::min).filter(|_| numbers.len() > 1)
}

/// `3/8"` or `1 1/4 in`, in mm.
fn inch_fraction(text: &str) -> Option<f64> {
    let fraction = ["\"", "″", "in"].into_iter().find_map(|mark| text.strip_suffix(mark))?.trim();
    let (whole, fraction) = fraction.split_once([' ', '-']).unwrap_or(("0", fraction));
    let (above, below) = fraction.split_once('/')?;
    Some((plain(whole)? + plain(above)? / plain(below)?) * 25.4).filter(|length| length.is_finite())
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
