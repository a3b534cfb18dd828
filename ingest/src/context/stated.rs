//! The nominals, minimums and allowances that titles and notes state.

use super::keys::{Key, SEPARATORS, before_part, design_key, key_before, part_in_key};
use crate::design::Design;
use crate::label::Label;
use crate::numbers::Measure;
use crate::scale::{Amount, Scale};
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::header_words;
use remlife_units::Unit;

/// A length or a share, with the unit of its key.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stated {
    pub measure: Measure,
    pub unit: Option<Unit>,
}

impl Stated {
    /// `unit` is the size of the table's unit in mm.
    pub fn amount(self, unit: f64) -> Option<Amount> {
        Scale::of(self.unit).amount(self.measure, unit)
    }

    /// For comparing it with another of its kind: mm where the unit is known, or a share.
    pub fn size(self) -> f64 {
        self.amount(1.0).and_then(|amount| amount.in_millimetres(Some(1.0))).unwrap_or_default()
    }

    pub fn shown(self) -> String {
        match self.measure {
            Measure::Percent(percent) => format!("{percent} %"),
            Measure::Number(number) if self.unit.is_none() => number.to_string(),
            _ => format!("{} mm", crate::numbers::shown(self.size())),
        }
    }

    /// As a mapping takes it. `unit` is the size of the table's unit in mm.
    pub fn with_unit(self, unit: f64) -> String {
        match self.amount(unit) {
            Some(Amount::Millimetres(length)) => format!("{} mm", crate::numbers::shown(length)),
            _ => self.shown(),
        }
    }

    /// A share needs none.
    pub fn has_unit(self) -> bool {
        self.unit.is_some() || self.measure.unitless().is_none()
    }

    pub fn is_share(self) -> bool {
        self.measure.percent().is_some()
    }
}

/// One number in a title.
pub struct Statement {
    pub key: Option<Label>,
    /// The words between the key and the number, or after it, which may name the part that it is for.
    pub part: Option<String>,
    pub stated: Stated,
    /// How many of the line's cells stand before its own.
    pub cell: usize,
}

/// Each number in a line that a key announces as design data, with that key; and with none, each length or percentage
/// that nothing explains.
///
/// A key holds for the numbers after it until another comes, as in `Nominal | shell 14 mm | head 16 mm`.
pub fn in_line(line: &str) -> Vec<Statement> {
    let mut found: Vec<Statement> = Vec::new();
    let mut open_key: Option<Label> = None;
    let mut is_explained = false;
    let mut from = 0;
    for (range, stated) in quantities(line) {
        let Some(before) = line.get(from..range.start) else { continue };
        let number = Number { stated, before, digits: &line[range.clone()], after: &line[range.end..] };
        if number.is_factor_of_key() {
            from = range.end + number.rest_of_cell().len();
            open_key = None;
            is_explained = true;
            continue;
        }
        let Some((key, part)) = number.key_and_part(&open_key) else { continue };
        from = range.end;
        // With no words before it, a number goes with the last, as in "Cal block: 2.5 / 12.5 mm".
        if before.contains(char::is_alphabetic) {
            is_explained = announces_other_quantity(before);
        }
        let stated = match &key {
            Some(key) => {
                Some(Stated { measure: as_percent(key, stated.measure), unit: stated.unit.or(key.length_unit()) })
            }
            None => number.as_unexplained(is_explained),
        };
        if let Some(stated) = stated.filter(|stated| stated.size() > 0.0) {
            let cell = line[..range.start].matches('|').count();
            found.push(Statement { key: key.clone(), part, stated, cell });
        }
        open_key = key;
    }
    found
}

/// One number of a line, with the text back to the last number and that to the line's end.
struct Number<'l> {
    stated: Stated,
    before: &'l str,
    digits: &'l str,
    after: &'l str,
}

impl Number<'_> {
    fn has_unit(&self) -> bool {
        self.stated.measure.unitless().is_none()
    }

    fn is_bare_whole(&self) -> bool {
        !self.has_unit() && !self.digits.contains(['.', ','])
    }

    fn rest_of_cell(&self) -> &str {
        self.after.split('|').next().unwrap_or_default()
    }

    /// The 0.875 of "0.875 Tnom" is part of a key, and makes it another.
    fn is_factor_of_key(&self) -> bool {
        let opens_cell = self.before.is_empty() || self.before.trim_end().ends_with('|');
        let is_factor = !self.has_unit() || self.stated.is_share();
        is_factor && opens_cell && self.after.contains('|') && design_key(self.rest_of_cell()).is_some()
    }

    /// The key that announces it, if any does, and the part that it is for. `None` if it is itself among a key's words.
    fn key_and_part(&self, open_key: &Option<Label>) -> Option<(Option<Label>, Option<String>)> {
        let before = self.before;
        // The 1 of "Div 1:" ends a key.
        if self.is_bare_whole() && self.after.starts_with(':') {
            return None;
        }
        let found = key_before(before);
        let attached = before_part(before).unwrap_or(before).rsplit(SEPARATORS).next().unwrap_or_default().trim();
        let names_part = matches!(found, Key::Qualifier | Key::Design { is_direct: false, .. });
        let part = names_part.then(|| attached.into()).or_else(|| part_after(self.after));
        let part = part.or_else(|| part_in_key(attached).filter(|_| matches!(found, Key::Design { .. })));

        let goes_on = open_key.is_some() && is_next_in_list(before);
        let is_next_cell = open_key.is_some() && before.trim() == "|";
        let key = match found {
            _ if is_next_cell || (goes_on && self.stated.is_share()) => open_key.clone(),
            _ if is_allowed_loss(before, self.stated.measure) => Some(Label::of("allowance")),
            Key::Design { label, is_direct } if is_direct || !self.is_bare_whole() => Some(label),
            // "Sch 40" may stand between a key and its value.
            Key::Design { .. } => return None,
            Key::Qualifier if self.has_unit() || before_part(before).is_some() => open_key.clone(),
            Key::Qualifier if self.is_bare_whole() && open_key.is_some() => return None,
            Key::Other if self.has_unit() && goes_on => open_key.clone(),
            Key::Qualifier | Key::Other => None,
        };
        let limits_a_loss = |key: &Label| key.role() == Some(Role::Minimum) && names_a_loss(self.after);
        let of_loss = |key: Label| Label { meaning: Label::of("allowance").meaning, ..key };
        Some((key.map(|key| if limits_a_loss(&key) { of_loss(key) } else { key }), part))
    }

    /// If it may be a length or a share of a wall. An unknown key may give its unit.
    fn as_unexplained(&self, is_explained: bool) -> Option<Stated> {
        let key = Label::of(self.before.trim_end_matches([' ', '|', ':', '=']).rsplit(SEPARATORS).next()?);
        let follows_key = self.before.trim_end().ends_with(['|', ':', '=']) && key.has_words;
        let is_in_brackets = self.before.ends_with('(') && self.after.starts_with(')');
        let could_be_length = key.wall_unit().is_some() || (!self.is_bare_whole() && key.unit.is_none());
        let is_length = self.has_unit() || ((follows_key || is_in_brackets) && could_be_length);
        let precedes_wall =
            header_words(self.rest_of_cell()).first().is_some_and(|word| VOCABULARY.fits("@wall", word));
        let unit = self.stated.unit.or(key.wall_unit().filter(|_| follows_key));
        (precedes_wall || (is_length && !is_explained)).then_some(Stated { unit, ..self.stated })
    }
}

/// A diameter, a calibration block or the lowest reading. A schedule is followed by its wall.
fn announces_other_quantity(before: &str) -> bool {
    let is_other = matches!(Label::of(before).role(), Some(Role::Other | Role::Record | Role::Lowest));
    is_other && !before.to_lowercase().contains("sch ")
}

/// Whether a number goes on from the last, as the second does in `10 % for primary members, 20 % for others`.
fn is_next_in_list(before: &str) -> bool {
    before.trim_end().ends_with([',', ';']) || before.ends_with(" and ")
}

/// "Max. wastage 20 %" is a limit. The greatest loss that a survey has found is seldom so round.
fn is_allowed_loss(before: &str, measure: Measure) -> bool {
    /// Rules give their limits in steps of this many percent.
    const STEP: f64 = 2.5;
    let said = header_words(before);
    let says_most_loss =
        matches!(&said[..], [.., most, loss] if VOCABULARY.fits("@most", most) && VOCABULARY.fits("@loss", loss));
    says_most_loss && measure.percent().is_some_and(|percent| percent % STEP == 0.0)
}

/// The "legs" of `15 % for legs and 25 % for bracing`.
fn part_after(after: &str) -> Option<String> {
    let named = after.trim_start().strip_prefix("for ")?;
    let clause = named.split(|c: char| SEPARATORS.contains(&c) || ".(".contains(c)).next()?;
    Some(clause.split(" and ").next()?.trim().trim_start_matches("the ").to_string())
}

/// Whether the words after a number make it a loss, as in `Discard at 10 % wall loss`.
fn names_a_loss(after: &str) -> bool {
    let clause = after.split(|c: char| SEPARATORS.contains(&c) || c == '(' || c == '.').next().unwrap_or_default();
    let says_whose = |word: &String| {
        VOCABULARY.fits("@wall", word) || ["mm", "metal", "section", "of", "de"].contains(&word.as_str())
    };
    header_words(clause).into_iter().find(|word| !says_whose(word)).is_some_and(|word| VOCABULARY.fits("@loss", &word))
}

/// What a note such as `orig 12.0 / min 9.0` states. `unit` is the size in mm of a number that has none.
pub fn design_in_note(note: &str, unit: f64) -> Design {
    let stating = |found: Statement| Some(Design::stating(found.key?.role()?, found.stated.amount(unit)));
    in_line(note).into_iter().filter_map(stating).fold(Design::default(), Design::with)
}

fn as_percent(key: &Label, measure: Measure) -> Measure {
    match measure {
        Measure::Number(share @ ..=1.0) if key.percent => Measure::Percent(100.0 * share),
        Measure::Number(percent) if key.percent => Measure::Percent(percent),
        other => other,
    }
}

/// The numbers of a line with their units, but for those in tags such as `P-101`, years, and clauses of codes.
fn quantities(line: &str) -> Vec<(std::ops::Range<usize>, Stated)> {
    let is_numeral = |c: char| c.is_ascii_digit() || ".,/".contains(c);
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(first_digit) = line[at..].find(|c: char| c.is_ascii_digit()).map(|offset| at + offset) {
        let before = &line[..first_digit];
        let has_point = before.strip_suffix('.').is_some_and(|rest| !rest.ends_with(char::is_alphanumeric));
        let start = first_digit - usize::from(has_point);
        let digits =
            line[start..].split(|c| !is_numeral(c)).next().unwrap_or_default().trim_end_matches(['.', ',', '/']);
        at = start + digits.len();
        let is_in_tag = before.trim_end_matches('-').ends_with(|c: char| c.is_ascii_alphabetic());
        let rest = line[at..].trim_start_matches([' ', '|', '\u{a0}']);
        let word = rest.split(|c: char| c.is_whitespace() || "|,;:()".contains(c)).next().unwrap_or_default();
        let with_unit = Measure::of(&format!("{digits} {word}"));
        let measure = match Measure::of(digits) {
            _ if is_in_tag => continue,
            _ if matches!(with_unit, Measure::Length(_) | Measure::Percent(_))
                && !word.contains(|c: char| c.is_ascii_digit()) =>
            {
                at = line.len() - rest.len() + word.len();
                with_unit
            }
            measure @ (Measure::Number(..1800.0) | Measure::Fraction { .. }) => measure,
            _ => continue,
        };
        let unit = Unit::find(word.trim_end_matches('.')).filter(|_| matches!(measure, Measure::Length(_)));
        found.push((start..at, Stated { measure, unit }));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_found_with_or_without_colons_and_cells() {
        use Role::*;
        for (line, expected) in [
            ("Nominal wall: | 9.5 | mm | MWT: | 5", vec![(Nominal, 9.5), (Minimum, 5.0)]),
            ("Line 3-P-1101 Nom. 5.49 mm T-min 2.8 mm", vec![(Nominal, 5.49), (Minimum, 2.8)]),
            ("Minimum allowed | shell 10.5mm | head 12.5mm", vec![(Minimum, 10.5), (Minimum, 12.5)]),
            ("Note: the maximum allowable wastage is 20% of the original", vec![(Allowance, 0.2)]),
            ("Required thickness: Course 1 = 13.2 mm, Course 2 = 9.6 mm", vec![(Minimum, 13.2), (Minimum, 9.6)]),
            ("Required thickness per ASME VIII Div 1: shell 21.4 mm", vec![(Minimum, 21.4)]),
            ("Discard criterion: 10% loss of original thickness", vec![(Allowance, 0.1)]),
            (
                "Discard: 20% loss of original thickness for stairs, 10% for booms",
                vec![(Allowance, 0.2), (Allowance, 0.1)],
            ),
            ("T-min 5 mm for straight pipe and 6.4 mm for bends", vec![(Minimum, 5.0), (Minimum, 6.4)]),
            ("Discard at 1.5 mm wall loss", vec![(Allowance, 1.5)]),
            ("Tube wall (mm) | 2.77", vec![(Nominal, 2.77)]),
            ("Tnom (mm) | 9.3 | 0.875 Tnom | 8.1", vec![(Nominal, 9.3)]),
            ("BOTTOM SHELL (max. wastage 20%)", vec![(Allowance, 0.2)]),
            ("Max. wastage 13.4 %", vec![]),
            ("Block thickness: 12.5 mm", vec![]),
            ("Nominal: Sch 40 (7.11 mm)", vec![(Nominal, 7.11)]),
            ("T-min: | Diameter: | 150 mm", vec![]),
            ("Nominal size: 6 in; minimum measured: 4.2 mm", vec![]),
        ] {
            let found: Vec<(Role, f64)> = in_line(line)
                .iter()
                .filter_map(|found| Some((found.key.as_ref()?.role()?, found.stated.size())))
                .collect();
            assert_eq!(found, expected, "{line}");
        }
    }
}
