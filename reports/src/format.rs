//! Numbers rounded as an engineer would, and names made safe to show.

use chrono::NaiveDate;
use remlife_forecast::Interval;
use remlife_forecast::result::{CurvePoint, Stop};

pub(crate) const NONE: &str = "–";

/// Without control codes, and without the marks that turn the direction of writing.
pub fn printable(text: &str) -> String {
    let shown = |c: char| match c {
        _ if c.is_whitespace() => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    };
    text.chars().map(shown).collect()
}

/// A name that a spreadsheet will not take for a formula when it opens a CSV file.
pub fn not_a_formula(text: &str) -> String {
    let text = printable(text);
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if is_formula { format!("'{text}") } else { text }
}

/// Cut in the middle, since names that start alike differ at their ends.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let length = text.chars().count();
    if length <= most {
        return text.into();
    }
    let tail = (most - 1) / 2;
    text.chars().take(most - 1 - tail).chain(['…']).chain(text.chars().skip(length - tail)).collect()
}

/// To this many significant figures.
pub fn figures(value: f64, count: i32) -> String {
    let magnitude = if value == 0.0 { 0 } else { value.abs().log10().floor() as i32 };
    if (-4..7).contains(&magnitude) {
        format!("{value:.*}", (count - 1 - magnitude).max(0) as usize)
    } else {
        format!("{value:.*e}", count as usize - 1)
    }
}

pub(crate) fn or_none(value: Option<f64>, show: impl Fn(f64) -> String) -> String {
    value.map_or(NONE.into(), show)
}

fn rounded(value: f64, decimals: usize, round: fn(f64) -> f64) -> String {
    format!("{:.decimals$}", to_decimals(value, decimals, round))
}

fn to_decimals(value: f64, decimals: usize, round: fn(f64) -> f64) -> f64 {
    let scale = 10f64.powi(decimals as i32);
    // The nudge keeps 0.3 from being taken as 0.29999…, and adding 0 turns −0 into 0.
    round(value * scale + 1e-9) / scale + 0.0
}

/// For what must not be shown greater than it is: a lower bound, a time left, a capacity.
pub fn down(value: f64, decimals: usize) -> f64 {
    to_decimals(value, decimals, f64::floor)
}

/// For what must not be shown smaller than it is.
pub(crate) fn up(value: f64, decimals: usize) -> f64 {
    0.0 - down(-value, decimals)
}

/// A pressure that a pipe may be held to, MPa.
pub(crate) fn pressure(value: f64) -> String {
    rounded(value, 2, f64::floor)
}

/// One that is over 1 never shows as 1.
pub(crate) fn erf(value: f64) -> String {
    format!("{:.3}", up(value, 3))
}

/// Tenths under twenty years, and whole years beyond.
pub fn years(value: f64) -> String {
    rounded(value, usize::from(value.abs() < 19.95), f64::round)
}

/// For a lower bound, which is never rounded up.
pub fn years_down(value: f64) -> String {
    rounded(value, usize::from(value.abs() < 20.0), f64::floor)
}

pub(crate) fn mm(value: f64) -> String {
    rounded(value, 2, f64::round)
}

pub(crate) fn rate(value: f64) -> String {
    rounded(value, 3, f64::round)
}

pub(crate) fn percent(share: f64) -> String {
    format!("{:.0} %", 100.0 * share)
}

/// A confidence level, with all its digits.
pub(crate) fn level(share: f64) -> String {
    format!("{} %", (100.0 * share) as f32)
}

/// The three bounds of a life. One that is past the horizon is shown as more than `beyond` years.
pub(crate) fn life(interval: Interval, beyond: Option<f64>) -> [String; 3] {
    let past = || or_none(beyond, |left| format!("> {}", years_down(left.max(0.0))));
    [
        // Under a median that is known, a missing bound cannot be past the horizon.
        interval.lower.map_or_else(|| if interval.median.is_some() { NONE.into() } else { past() }, years_down),
        interval.median.map_or_else(past, years),
        interval.upper.map_or_else(past, years),
    ]
}

pub(crate) fn thickness(interval: Interval) -> String {
    match interval.bounds() {
        [Some(lower), Some(median), Some(upper)] => {
            format!("{} ({} to {})", mm(median), rounded(lower, 2, f64::floor), mm(upper))
        }
        _ => NONE.into(),
    }
}

pub(crate) fn chance(value: f64) -> String {
    if value > 0.0 && value < 1e-3 { format!("{value:.1e}") } else { figures(value, 2) }
}

pub(crate) fn probability(point: &CurvePoint) -> String {
    format!("{}{}", if point.stop == Stop::UpperBound { "< " } else { "" }, chance(point.failure_probability))
}

pub(crate) fn beta(point: &CurvePoint) -> String {
    or_none(point.beta, |beta| {
        format!("{}{}", if point.stop == Stop::UpperBound { "> " } else { "" }, rounded(beta, 2, f64::floor))
    })
}

/// A date, or years from now where there is none.
pub(crate) fn when(date: Option<NaiveDate>, in_years: f64) -> String {
    match date {
        Some(date) => date.to_string(),
        None if in_years <= 0.0 => "now".into(),
        None => format!("in {} yr", years_down(in_years)),
    }
}

pub fn count(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

/// Rising numbers as runs, such as `1-3, 7`; at most this many runs.
pub fn runs(numbers: &[u32], most: usize) -> String {
    let mut all = numbers
        .chunk_by(|a, b| a + 1 == *b)
        .map(|run| if let [one] = run { one.to_string() } else { format!("{}-{}", run[0], run[run.len() - 1]) });
    let shown: Vec<String> = all.by_ref().take(most).collect();
    format!("{}{}", shown.join(", "), if all.next().is_some() { ", …" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lower_bounds_are_rounded_down() {
        let shown = life([Some(4.99), Some(27.6), None].into(), Some(112.7));
        assert_eq!(shown, ["4.9", "28", "> 112"]);
        assert_eq!((years_down(20.99), years_down(0.3)), ("20".into(), "0.3".into()));
    }

    #[test]
    fn names_stay_text() {
        assert_eq!((not_a_formula("=1+1"), not_a_formula("-1.5")), ("'=1+1".into(), "-1.5".into()));
        assert_eq!(printable("a\u{1b}[31m\nb"), "a\u{fffd}[31m b");
    }
}
