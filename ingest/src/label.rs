//! What one header says: its role, unit, date and position.

use crate::dates::{self, DateOrder, Written};
use crate::vocabulary::{Meaning, Role, VOCABULARY};
use crate::words::{header_words, words};
use remlife_units::{Dimension, Unit};

/// Which of two or three surveys that stand side by side.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Era {
    First,
    Earlier,
    /// "Last" is the earlier survey beside a present one, and the present one beside a previous one.
    Last,
    Present,
}

/// How sure it is that a header without a role names a position.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// `3 o'clock`, `90°`, `top`.
    Certain,
    /// `1`, `A`, `R2`.
    Possible,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Label {
    pub meaning: Option<Meaning>,
    pub unit: Option<Unit>,
    pub date: Option<Written>,
    /// A header such as `16 yr`.
    pub age: Option<f64>,
    pub era: Option<Era>,
    /// The 2 of `Reading 2`.
    pub number: Option<u32>,
    pub position: Option<Position>,
    /// A hint such as `dd/mm/yyyy`.
    pub order: Option<DateOrder>,
    pub percent: bool,
    /// It has a word for thickness, or a unit that walls are measured in.
    pub speaks_of_wall: bool,
    /// It has words that are not filler, whether or not they were understood.
    pub has_words: bool,
    /// Holds nothing but a unit, a format or a dash.
    pub bare: bool,
}

/// A header, and the note of design data that ends it in brackets, as in `Deck (orig 14.0 / min 11.2)`.
pub fn split_note(text: &str) -> Option<(&str, &str)> {
    let (heading, note) = text.trim_end().strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    let key = Label::of(&note[..note.find(|c: char| c.is_ascii_digit())?]);
    let states_design = key.is_whole() && key.role().is_some_and(Role::is_design_data) && dates::find(note).is_none();
    (states_design && !heading.trim().is_empty()).then(|| (heading.trim_end(), note))
}

impl Label {
    pub fn of(text: &str) -> Self {
        if text.len() > 400 {
            return Self::default();
        }
        if let Some((heading, note)) = split_note(text) {
            let label = Self::of(heading);
            return Self { unit: label.unit.or(Self::of(note).wall_unit()), ..label };
        }
        let mut label = Self::default();
        let mut rest = label.take_order(&with_small_units(text));
        if let Some((date, range)) = dates::find(&rest) {
            label.date = Some(date);
            rest.replace_range(range, " ");
        }
        let serial = text.parse::<f64>().ok().filter(|number| (20_000.0..70_000.0).contains(number));
        label.date = serial.and_then(|serial| dates::from_number(serial, false)).or(label.date);
        let rest = label.take_unit(&rest);
        let all = header_words(&rest);
        label.has_words = all.iter().any(|word| word.parse::<u32>().is_err() && !VOCABULARY.is_neutral(word));
        label.speaks_of_wall = all.iter().any(|word| VOCABULARY.fits("@wall", word)) || label.wall_unit().is_some();
        label.percent = text.contains('%') || all.iter().any(|word| word == "pct" || word.starts_with("percent"));
        label.bare = all.is_empty() && label.date.is_none();
        let eras = [
            (&VOCABULARY.earlier, Era::Earlier),
            (&VOCABULARY.first, Era::First),
            (&VOCABULARY.present, Era::Present),
            (&VOCABULARY.last, Era::Last),
        ];
        label.era = eras.into_iter().find(|era| era.0.any_of(&all)).map(|era| era.1);
        label.number = all.iter().rev().find_map(|word| word.parse().ok());
        label.age = age(text);
        label.position = position(&rest, &all).filter(|_| label.date.is_none() && label.age.is_none());
        if label.position != Some(Position::Certain) && label.age.is_none() {
            label.meaning = meaning(&rest, &all);
        }
        // Beside a date, "S/D" is a shutdown, and no standard deviation.
        let is_initials = all.iter().all(|word| word.chars().count() == 1);
        label.meaning.take_if(|meaning| meaning.role == Role::Derived && is_initials && label.date.is_some());
        if label.date.is_some() && VOCABULARY.foretold.any_of(&all) {
            label.meaning = Some(Meaning { role: Role::Derived, rank: 0, whole: true });
        }
        if label.wall_unit().is_some() && matches!(&all[..], [word] if VOCABULARY.as_made.has(word)) {
            label.meaning = Some(Meaning { role: Role::Nominal, rank: 1, whole: true });
        }
        // A limit in percent of wear is an allowance, whatever it is called.
        let limits_a_loss = all.iter().any(|word| VOCABULARY.fits("@loss", word)) && label.percent;
        if let Some(meaning) = label.meaning.as_mut().filter(|own| own.role == Role::Minimum && limits_a_loss) {
            meaning.role = Role::Allowance;
        }
        label.weigh_unit(text);
        label
    }

    pub fn role(&self) -> Option<Role> {
        self.meaning.map(|meaning| meaning.role)
    }

    pub fn rank(&self) -> u8 {
        self.meaning.map_or(0, |meaning| meaning.rank)
    }

    pub fn length_unit(&self) -> Option<Unit> {
        self.unit.filter(|unit| unit.dimension == Dimension::Length)
    }

    /// A unit of length that is not one of distance.
    pub fn wall_unit(&self) -> Option<Unit> {
        self.length_unit().filter(|unit| ["mm", "cm", "dmm", "in", "mil"].contains(&unit.symbol))
    }

    pub fn is_whole(&self) -> bool {
        self.meaning.is_some_and(|meaning| meaning.whole)
    }

    /// It heads the readings of one date or age.
    pub fn is_survey(&self) -> bool {
        self.date.is_some() || self.age.is_some()
    }

    fn take_order(&mut self, text: &str) -> String {
        let hints = [("dd", "mm", DateOrder::Dmy), ("mm", "dd", DateOrder::Mdy), ("дд", "мм", DateOrder::Dmy)];
        let keep = |piece: &&str| {
            let parts = words(piece);
            let is_hint = parts.len() == 3 && parts.iter().any(|part| part.starts_with("yy") || part.starts_with("гг"));
            self.order =
                self.order.or(hints.iter().find(|h| is_hint && parts[0] == h.0 && parts[1] == h.1).map(|hint| hint.2));
            !is_hint
        };
        text.split_whitespace().filter(keep).collect::<Vec<_>>().join(" ")
    }

    /// A unit stands in brackets or last. Short ones such as `in` and `m` are also words, so count only there.
    fn take_unit(&mut self, text: &str) -> String {
        let pieces: Vec<&str> =
            text.split(['(', ')', '[', ']', ',', '_', ' ', ':']).filter(|piece| !piece.is_empty()).collect();
        let is_unit = |at: usize| {
            let piece = pieces[at].trim_start_matches('/').trim_end_matches('.');
            let bracketed = ["(", "["].iter().any(|open| text.contains(&format!("{open}{}", pieces[at])));
            let unit = Unit::find(piece).filter(|unit| *unit != Unit::NONE)?;
            // In "El. 18.5 m" and "150 mm" the unit is that of a position.
            let follows_number =
                at > 0 && !bracketed && pieces[at - 1].parse::<f64>().is_ok_and(|number| number < 1800.0);
            if follows_number && unit.dimension == Dimension::Length && (at == 1 || unit.factor > crate::numbers::INCH)
            {
                return None;
            }
            let plain_word = ["in", "m", "ft"].contains(&unit.symbol) && !piece.to_lowercase().starts_with("inch");
            match unit.dimension {
                Dimension::Length if !plain_word || at + 1 == pieces.len() => Some(unit),
                Dimension::Speed | Dimension::Number => Some(unit),
                // "Reading(s)" is not in seconds.
                _ if bracketed && piece != "s" => Some(unit),
                Dimension::Time if at > 0 && ["months", "days", "hours"].contains(&piece) => Some(unit),
                _ => None,
            }
            .filter(|unit| unit.symbol != "min" && (piece.len() > 1 || !piece.starts_with(char::is_uppercase)))
        };
        let Some((at, unit)) = (0..pieces.len()).rev().find_map(|at| Some((at, is_unit(at)?))) else {
            // Glued on, as in `ThicknessMm`.
            let last =
                words(text).pop().filter(|last| ["mm", "мм", "毫米", "inch", "inches", "mils"].contains(&&last[..]));
            self.unit = last.as_deref().and_then(Unit::find);
            let cut = last.map_or(0, |last| last.chars().count());
            let kept = text.trim_end_matches(|c: char| cut > 0 && !c.is_alphanumeric());
            return kept.chars().take(kept.chars().count().saturating_sub(cut)).collect();
        };
        self.unit = Some(unit);
        let is_lead_in = |index: usize| index + 1 == at && ["in", "в"].contains(&pieces[index]);
        (0..pieces.len())
            .filter(|&index| index != at && !is_lead_in(index))
            .map(|index| pieces[index])
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// A rate is no wall, whatever else its header says, and neither is a design pressure.
    fn weigh_unit(&mut self, text: &str) {
        let dimension = self.unit.map(|unit| unit.dimension);
        let is_foreign = dimension.is_some_and(|own| own != Dimension::Length && own != Dimension::Number);
        let is_of_a_wall = |role: Role| role.is_design_data() || matches!(role, Role::Lowest | Role::Loss);
        let is_other_quantity = is_foreign && self.age.is_none() && self.role().is_none_or(is_of_a_wall);
        if dimension == Some(Dimension::Speed) || (is_other_quantity && !self.bare) {
            self.meaning = Some(Meaning { role: Role::Other, rank: 0, whole: false });
        } else if text.trim().eq_ignore_ascii_case("minimum_mm") {
            self.meaning = Some(Meaning { role: Role::Minimum, rank: 1, whole: true });
        }
    }
}

/// With "thousandths of an inch" and "1/10 mm" put as the units that they are.
fn with_small_units(text: &str) -> String {
    const PHRASES: [(&str, &str); 11] = [
        ("thousandths of an inch", "mils"),
        ("thousandths of inch", "mils"),
        ("thousandths", "mils"),
        ("1/1000 inch", "mils"),
        ("1/1000 in", "mils"),
        ("0.001 inch", "mils"),
        ("0.001 in", "mils"),
        ("1/10 mm", "dmm"),
        ("1/10mm", "dmm"),
        ("tenths of a mm", "dmm"),
        ("tenths of mm", "dmm"),
    ];
    let lower = text.to_ascii_lowercase();
    let found = PHRASES.into_iter().find_map(|(phrase, unit)| Some((lower.find(phrase)?, phrase.len(), unit)));
    let is_accuracy =
        lower.contains(['±', '+']) || ["nearest", "accura", "resolution"].iter().any(|word| lower.contains(word));
    found
        .filter(|_| !is_accuracy)
        .map_or(text.into(), |(at, length, unit)| format!("{} {unit} {}", &text[..at], &text[at + length..]))
}

/// In a path such as `Asset.Location.Equipment`, the last step that means anything decides.
fn meaning(text: &str, all: &[String]) -> Option<Meaning> {
    let steps: Vec<&str> = text.split(['.', '\\', '>']).filter(|step| !step.is_empty()).collect();
    let has_decimals = text.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b'.', b'0'..=b'9']));
    let is_path =
        steps.len() > 1 && !has_decimals && !text.contains(". ") && (steps.len() > 2 || steps[0].chars().count() > 4);
    let is_percent = |word: &str| word == "pct" || word.starts_with("percent");
    let own = |words: &[String]| {
        let named: Vec<String> = words
            .iter()
            .filter(|word| !word.starts_with(|c: char| c.is_ascii_digit()) && !is_percent(word))
            .cloned()
            .collect();
        let glued =
            || VOCABULARY.meaning(&[named.concat()]).filter(|_| named.iter().all(|word| word.chars().count() == 1));
        let meaning = VOCABULARY.meaning(&named).or_else(glued)?;
        Some(Meaning { whole: meaning.whole && named.len() == words.len(), ..meaning })
    };
    if !is_path {
        return own(all);
    }
    let last = steps
        .iter()
        .rev()
        .map(|step| header_words(step))
        .find(|words| !words.iter().all(|word| VOCABULARY.filler.has(word)))?;
    // `Thickness.Value` is a thickness, and `Nominal.Thickness` a nominal one.
    let parent = own(&header_words(steps[steps.len() - 2]));
    let qualifies = parent.is_some_and(|parent| matches!(parent.role, Role::Nominal | Role::Minimum));
    own(&last).map(|found| if found.role == Role::Thickness && qualifies { parent.unwrap_or(found) } else { found })
}

fn age(text: &str) -> Option<f64> {
    let lower = text.to_lowercase();
    let number = match lower.strip_prefix("age ") {
        Some(rest) => rest.trim().parse().ok(),
        None => None,
    };
    let years = || {
        remlife_units::Quantity::parse(&lower).ok().filter(|found| found.unit.symbol == "yr").map(|found| found.number)
    };
    number.or_else(years).filter(|age| (0.0..300.0).contains(age))
}

fn position(text: &str, words: &[String]) -> Option<Position> {
    let is_number = |word: &String| word.parse::<u32>().is_ok_and(|number| number <= 1000);
    let named: Vec<&String> = words.iter().filter(|word| !is_number(word)).collect();
    let numbered = named.len() < words.len();
    let on_a_dial = numbered && named.iter().all(|word| VOCABULARY.clock.has(word));
    if on_a_dial && (!named.is_empty() || text.contains(['°', 'º', ':'])) {
        return Some(Position::Certain);
    }
    if !named.is_empty() && named.iter().all(|word| VOCABULARY.positions.has(word)) {
        return Some(Position::Certain);
    }
    let short = |word: &&String| {
        word.chars().count() == 1 || ["pt", "pos", "point", "col", "ii", "iii", "iv", "точка"].contains(&&word[..])
    };
    let simple = named.len() <= 1 && words.len() - named.len() <= 1 && named.iter().all(short) && !words.is_empty();
    let is_distance = remlife_units::Quantity::parse(text).is_ok_and(|found| found.unit.dimension == Dimension::Length);
    (is_distance || simple && (numbered || named[0].chars().count() <= 3)).then_some(Position::Possible)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_of_the_trade_get_their_roles() {
        use Role::*;
        for (text, role, unit) in [
            ("thickness_mm", Thickness, "mm"),
            ("Wall Thickness Reading 2", Thickness, ""),
            ("Reading (in)", Thickness, "in"),
            ("Thickness in mm", Thickness, "mm"),
            ("WallThicknessMils", Thickness, "mil"),
            ("Remaining wall [mm]", Thickness, "mm"),
            ("Товщина стінки, мм", Thickness, "mm"),
            ("Asset.Location.Equipment", Component, ""),
            ("Asset.Location.Name", Location, ""),
            ("Line No.", Component, ""),
            ("CML ID", Location, ""),
            ("Точка замера", Location, ""),
            ("Insp. Date (dd/mm/yyyy)", Date, ""),
            ("Next Inspection Date", Other, ""),
            ("in_service", InService, ""),
            ("age_years", Age, ""),
            ("NWT [mm]", Nominal, "mm"),
            ("Nominal Pipe Size", Other, ""),
            ("T-min (in)", Minimum, "in"),
            ("Min. allowable", Minimum, ""),
            ("Отбраковочная толщина, мм", Minimum, "mm"),
            ("Min. measured", Lowest, ""),
            ("Average WT (mm)", Average, "mm"),
            ("Wall loss %", Loss, "%"),
            ("Wastage limit (%)", Allowance, "%"),
            ("Max. Alwb. Dim. mm", Allowance, "mm"),
            ("Remaining to MAWT (mm)", Derived, "mm"),
            ("MINREMAININGWALLTHICKNESS", Lowest, ""),
            ("NOMINALDIAMETER", Other, ""),
            ("Espessura mínima admissível (mm)", Minimum, "mm"),
            ("Épaisseur mesurée (mm)", Thickness, "mm"),
            ("Nennwanddicke [mm]", Nominal, "mm"),
            ("Tanggal inspeksi", Date, ""),
            ("实测壁厚(mm)", Thickness, "mm"),
            ("Corrosion (mm/yr)", Other, "mm/yr"),
            ("Coating thickness", Other, ""),
        ] {
            let label = Label::of(text);
            assert_eq!((label.role(), label.unit.map_or("", |unit| unit.symbol)), (Some(role), unit), "{text}");
        }
    }
}
