//! Units and quantities. Every value is converted to mm, N, MPa and years as it enters.

mod table;

pub use table::{Dimension, Unit};

/// The length of the year in which ages and rates are counted.
pub const DAYS_PER_YEAR: f64 = 365.25;

/// A number and the unit it was written with.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quantity {
    pub number: f64,
    pub unit: Unit,
}

/// Why a text is not the quantity that was asked for. Each message ends with the mend.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum QuantityError {
    #[error("\"{0}\" does not start with a number; write a number and its unit, such as \"10 mm\"")]
    NoNumber(String),
    #[error("\"{0}\" can be read two ways; write it with a decimal point and no thousands separator")]
    AmbiguousComma(String),
    #[error("the unit \"{unit}\" is not known; {}", .wanted.map_or("see the manual's list of units".into(), Dimension::advice))]
    UnknownUnit { unit: String, wanted: Option<Dimension> },
    #[error("{number} has no unit; write \"{number} {}\" ({})", .wanted.usual_unit().symbol, .wanted.advice())]
    MissingUnit { number: f64, wanted: Dimension },
    #[error("\"{text}\" is {}, but {} is needed here; {}", .found.name(), .wanted.name(), .wanted.advice())]
    WrongDimension { text: String, found: Dimension, wanted: Dimension },
}

impl Quantity {
    /// Reads `"12.5 mm"`, `"700kN"` or `"0,06 /yr"`. A bare number has the unit [`Unit::NONE`].
    pub fn parse(text: &str) -> Result<Self, QuantityError> {
        let text = text.trim().replace('\u{2212}', "-");
        let (digits, symbol) = text.split_at(number_length(&text));
        if could_be_thousands(digits) {
            return Err(QuantityError::AmbiguousComma(text));
        }
        let number = digits.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
        let number = number.ok_or_else(|| QuantityError::NoNumber(text.clone()))?;
        let unknown = || QuantityError::UnknownUnit { unit: symbol.trim().into(), wanted: None };
        Ok(Self { number, unit: Unit::find(symbol).ok_or_else(unknown)? })
    }

    /// Reads a quantity that must have the given dimension, and returns its [`value`](Self::value).
    pub fn parse_as(text: &str, wanted: Dimension) -> Result<f64, QuantityError> {
        match Self::parse(text) {
            Ok(quantity) if quantity.unit.dimension == wanted => Ok(quantity.value()),
            Ok(Self { number, unit: Unit::NONE }) => Err(QuantityError::MissingUnit { number, wanted }),
            Ok(Self { unit, .. }) => {
                Err(QuantityError::WrongDimension { text: text.trim().into(), found: unit.dimension, wanted })
            }
            Err(QuantityError::UnknownUnit { unit, .. }) => {
                Err(QuantityError::UnknownUnit { unit, wanted: Some(wanted) })
            }
            Err(error) => Err(error),
        }
    }

    /// The value in the units used inside the code.
    pub fn value(self) -> f64 {
        self.number * self.unit.factor + self.unit.offset
    }
}

/// Bytes of `text` that belong to its leading number.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let belongs = |at: usize| match bytes[at] {
        b'0'..=b'9' | b'.' | b',' => true,
        b'+' | b'-' => at == 0 || matches!(bytes[at - 1], b'e' | b'E'),
        b'e' | b'E' => at > 0 && matches!(bytes.get(at + 1), Some(b'0'..=b'9' | b'+' | b'-')),
        _ => false,
    };
    (0..bytes.len()).find(|&at| !belongs(at)).unwrap_or(bytes.len())
}

/// "1,200" is 1200 to some readers and 1.2 to others.
fn could_be_thousands(digits: &str) -> bool {
    let digits = digits.trim_start_matches(['+', '-']);
    digits.split_once(',').is_some_and(|(whole, rest)| {
        let one_group = rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        one_group || rest.contains([',', '.']) || whole.contains('.')
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_convert_by_their_definitions() {
        for (text, dimension, expected) in [
            ("2 in", Dimension::Length, 50.8),
            ("0,5cm", Dimension::Length, 5.0),
            ("1 ksi", Dimension::Stress, 6.894_757_293),
            ("2.06e5 N/mm²", Dimension::Stress, 206_000.0),
            ("10 mpy", Dimension::Speed, 0.254),
            ("3 kN·m", Dimension::Moment, 3e6),
            ("104 degF", Dimension::Temperature, 40.0),
            ("-0.5 %/yr", Dimension::Frequency, -0.005),
            ("0.6 cm2/yr", Dimension::Diffusivity, 60.0),
            ("70 %", Dimension::Number, 0.7),
        ] {
            let value = Quantity::parse_as(text, dimension).unwrap();
            assert!((value / expected - 1.0).abs() < 1e-9, "{text} gave {value}");
        }
    }

    #[test]
    fn each_refusal_names_the_mend() {
        let message = |text| Quantity::parse_as(text, Dimension::Length).unwrap_err().to_string();
        assert!(message("140").contains("\"140 mm\""));
        assert!(message("140 kN").contains("a length is needed"));
        assert!(message("140 furlong").contains("mm, cm, m"));
        assert!(message("1,200 mm").contains("two ways"));
        assert!(message("thick").contains("does not start with a number"));
    }
}
