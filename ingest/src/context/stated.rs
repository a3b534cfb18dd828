//! The nominals, minimums and allowances that titles and notes state.

use crate::design::Design;
use crate::label::Label;
use crate::numbers::Measure;
use crate::scale::{Amount, Scale};
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::header_words;
use remlife_units::Unit;

/// What may stand between a key and its value, or between one such pair and the next. A bar parts two cells.
const SEPARATORS: [char; 6] = ['|', ':', '=', ';', ',', '\n'];
/// A key has at most this many words.
const LONGEST_KEY: usize = 7;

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
    for (range, Stated { measure, unit }) in quantities(line) {
        let has_unit = measure.unitless().is_none();
        let is_bare_whole = !has_unit && !line[range.clone()].contains(['.', ',']);
        // The 1 of "Div 1:" ends a key.
        if is_bare_whole && line[range.end..].starts_with(':') {
            continue;
        }
        // The 0.875 of "0.875 Tnom" is part of a key, and makes it another.
        let rest_of_cell = line[range.end..].split('|').next().unwrap_or_default();
        let opens_cell = line[..range.start].trim_end().ends_with('|') || range.start == 0;
        if (!has_unit || measure.percent().is_some())
            && opens_cell
            && design_key(rest_of_cell).is_some()
            && line[range.end..].contains('|')
        {
            from = range.end + rest_of_cell.len();
            open_key = None;
            is_explained = true;
            continue;
        }
        let Some(before) = line.get(from..range.start) else { continue };
        let found_key = key_before(before);
        let attached = before_part(before).unwrap_or(before).rsplit(SEPARATORS).next().unwrap_or_default().trim();
        let part = matches!(found_key, Key::Qualifier | Key::Design { is_direct: false, .. }).then(|| attached.into());
        let part = part.or_else(|| part_after(&line[range.end..]));
        let goes_on = open_key.is_some() && is_next_in_list(before);
        let found_key = if is_allowed_loss(before, measure) {
            Key::Design { label: Label::of("allowance"), is_direct: true }
        } else {
            found_key
        };
        let cell = line[..range.start].matches('|').count();
        let is_next_cell = open_key.is_some() && before.trim() == "|";
        let key = match found_key {
            _ if is_next_cell => open_key,
            _ if goes_on && measure.percent().is_some() => open_key,
            Key::Design { label, is_direct } if is_direct || !is_bare_whole => Some(label),
            // "Sch 40" may stand between a key and its value.
            Key::Design { .. } => continue,
            Key::Qualifier if has_unit || before_part(before).is_some() => open_key,
            Key::Qualifier if is_bare_whole && open_key.is_some() => continue,
            Key::Other if has_unit && goes_on => open_key,
            Key::Qualifier | Key::Other => None,
        };
        from = range.end;
        let is_minimum = |key: &Label| key.role() == Some(Role::Minimum);
        let of_loss = |key: Label| Label { meaning: Label::of("allowance").meaning, ..key };
        let key = key.map(|key| if is_minimum(&key) && names_a_loss(&line[from..]) { of_loss(key) } else { key });
        let stated =
            key.as_ref().map(|key| Stated { measure: as_percent(key, measure), unit: unit.or(key.length_unit()) });
        // With no words before it, a number goes with the last, as in "Cal block: 2.5 / 12.5 mm".
        if before.contains(char::is_alphabetic) {
            // A schedule is followed by its wall.
            is_explained = !before.to_lowercase().contains("sch ")
                && Label::of(before)
                    .role()
                    .is_some_and(|role| matches!(role, Role::Other | Role::Record | Role::Lowest));
        }
        // A key may give the unit, and decimals right after a key may well be a length.
        let own_key = Label::of(before.trim_end_matches([' ', '|', ':', '=']).rsplit(SEPARATORS).next().unwrap_or(""));
        let follows_key = before.trim_end().ends_with(['|', ':', '=']) && own_key.has_words;
        let could_be_length = own_key.wall_unit().is_some() || (!is_bare_whole && own_key.unit.is_none());
        let unit = unit.or(own_key.wall_unit().filter(|_| follows_key));
        let is_in_brackets = before.ends_with('(') && line[range.end..].starts_with(')');
        let is_length = has_unit || ((follows_key || is_in_brackets) && could_be_length);
        let is_wall = has_unit && header_words(rest_of_cell).first().is_some_and(|word| VOCABULARY.fits("@wall", word));
        let stated = stated.or((is_wall || (is_length && !is_explained)).then_some(Stated { measure, unit }));
        found.extend(stated.filter(|stated| stated.size() > 0.0).map(|stated| Statement {
            key: key.clone(),
            part,
            stated,
            cell,
        }));
        open_key = key;
    }
    found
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

/// What the words before a number make of it.
enum Key {
    /// `is_direct` says that no other word stands between the key and the number.
    Design {
        label: Label,
        is_direct: bool,
    },
    /// A word or two that say nothing known, such as the name of a part.
    Qualifier,
    Other,
}

/// A text that ends in `Course 2 =`, without that sign. The words before it name a part, and are no key.
fn before_part(text: &str) -> Option<&str> {
    let rest = text.trim_end().strip_suffix(['=', ':'])?;
    let last = rest.rsplit(SEPARATORS).next()?;
    let names_part = match Label::of(last).role() {
        Some(role) => role.names_a_place(),
        None => text.trim_end().ends_with('='),
    };
    (names_part && last.contains(char::is_alphabetic)).then_some(rest)
}

fn key_before(text: &str) -> Key {
    let has_words = |part: &&str| part.contains(char::is_alphabetic);
    // A unit may follow its key after a comma.
    let text = text.replace(", mm", " mm").replace(", мм", " мм").replace(", in", " in");
    let (earlier, attached) = text.rsplit_once(SEPARATORS).unwrap_or(("", &text));
    if let Some(with_part) = before_part(&text) {
        return key_before(with_part);
    }
    if let Some(label) = design_key(attached) {
        return Key::Design { label, is_direct: true };
    }
    let is_other_key =
        Label::of(attached).meaning.is_some_and(|meaning| meaning.whole && !meaning.role.names_a_place());
    if is_other_key && !attached.trim_start().to_lowercase().starts_with("sch") {
        return Key::Other;
    }
    match earlier.rsplit(SEPARATORS).find(has_words).map(design_key) {
        Some(Some(label)) => Key::Design { label, is_direct: !has_words(&attached) },
        None if has_words(&attached) && attached.split_whitespace().count() <= 2 => Key::Qualifier,
        _ => Key::Other,
    }
}

/// The label of a text that is, or ends in, a key of design data.
fn design_key(text: &str) -> Option<Label> {
    let is_design = |label: &Label| label.role().is_some_and(Role::is_design_data);
    let pieces: Vec<&str> = text.split_whitespace().collect();
    let all = Label::of(&pieces[pieces.len().saturating_sub(LONGEST_KEY)..].join(" "));
    let is_measured = header_words(text).iter().any(|word| VOCABULARY.fits("@measured", word));
    // Words that are not understood do no harm beside "minimum required", "t-min" or "nominal wall".
    let is_explicit = all.rank() == 3
        || all.role() == Some(Role::Allowance)
        || (all.role() == Some(Role::Minimum) && all.rank() == 1 && !is_measured)
        || (all.speaks_of_wall && all.role() == Some(Role::Nominal));
    if all.role().is_some_and(|role| role == Role::Derived || role == Role::Lowest) {
        return None;
    }
    if is_design(&all) && (all.is_whole() || is_explicit) {
        return Some(all);
    }
    if names_the_wall(&pieces) {
        return Some(Label::of(&format!("nominal {text}")));
    }
    let endings =
        (pieces.len().saturating_sub(LONGEST_KEY)..pieces.len()).map(|from| Label::of(&pieces[from..].join(" ")));
    let is_plain = |label: &Label| {
        label.is_whole() && (label.role() != Some(Role::Minimum) || label.rank() % 2 == 1 || label.speaks_of_wall)
    };
    endings.into_iter().find(|label| is_design(label) && is_plain(label))
}

/// Above a table, "Tube wall" and "Wall thickness" with nothing more are the wall as it was made.
fn names_the_wall(pieces: &[&str]) -> bool {
    let mut said = header_words(&pieces.join(" "));
    said.retain(|word| word != "mm" && word != "in");
    let is_of_wall = |word: &String| VOCABULARY.fits("@wall", word);
    let is_of_product = |word: &String| ["pipe", "tube", "plate"].contains(&word.as_str());
    said.len() >= 2 && said.iter().any(is_of_wall) && said.iter().all(|word| is_of_wall(word) || is_of_product(word))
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
