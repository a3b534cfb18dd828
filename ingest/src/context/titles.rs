//! Reads one row of titles: keys with their values, in one cell or in two, and free text.

use super::found_date::{FoundDate, Source, date_in_name, days_of_surveys};
use super::stated::{self, Statement};
use super::{Context, Stated, Unexplained};
use crate::Notice;
use crate::cells::{Content, Row, Sheet, Value};
use crate::dates::{self, Written};
use crate::design::LEAST_MINIMUM_SHARE;
use crate::label::{Era, Label};
use crate::numbers::{Measure, wall_of_size};
use crate::phrases::says_limit;
use crate::spelling;
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::words;
use remlife_units::Unit;

/// A bare "limit" under this share of the nominal is taken for a loss, which is the more cautious.
const GREATEST_ALLOWANCE: f64 = 0.5;

/// So many lengths with no key are kept.
const MOST_UNEXPLAINED: usize = 20;

/// The parts of a title, each of which may be a key with its value.
fn clauses(text: &str) -> impl Iterator<Item = &str> {
    let has_several_keys = text.matches([':', '=']).count() != 1;
    let parts = text.split([';', '\n', '|']).flat_map(|part| part.split("  "));
    parts.flat_map(move |part| if has_several_keys { part.split(", ").collect() } else { vec![part] })
}

fn sentences(text: &str) -> impl Iterator<Item = &str> {
    clauses(text).flat_map(|clause| clause.split(". "))
}

/// Gauges line their keys and values up with spaces, which part no clauses.
fn without_padding(text: &str) -> String {
    let parts: Vec<&str> = text.split(": ").map(str::trim).collect();
    parts.join(": ")
}

impl Context {
    /// `above` is the row over it, which may name the part that each of its numbers is for.
    pub(super) fn read(&mut self, sheet: &Sheet, row: Row, above: Option<Row>) {
        let line: Vec<_> = row.iter().map(|(_, value)| value.text()).collect();
        let line = line.join(" | ");
        let said = words(&line);
        self.about_thickness |= VOCABULARY.about_thickness.any_of(&said);
        self.is_under_csr |= said.iter().any(|word| word == "csr") && !said.iter().any(|word| word == "non");
        let place = sheet.place_of(row.index(), row.cells[0].column);
        let part_above = |cell: usize| {
            let name = above?.get(row.cells.get(cell)?.column)?;
            let is_name = !name.measure.is_quantity() && name.label().role().is_none_or(Role::names_a_place);
            (is_name && row.cells.len() > 2).then(|| name.text().into_owned())
        };
        for Statement { key, part, stated, cell } in stated::in_line(&line) {
            let part = part.or_else(|| part_above(cell));
            match key {
                Some(key) => self.state(&key, part, stated, &place),
                None if self.unexplained.len() < MOST_UNEXPLAINED => {
                    let is_among_limits = says_limit(&line);
                    let is_alarm = VOCABULARY.alarms.any_of(&said);
                    let place = place.clone();
                    self.unexplained.push(Unexplained { stated, place, is_among_limits, is_alarm, is_note: false });
                }
                None => {}
            }
        }
        let with_sizes_joined =
            [" OD x ", " dia x ", " dia. x ", " x ", " × "].iter().fold(line.clone(), |line, by| line.replace(by, "x"));
        let in_size = with_sizes_joined
            .split(|c: char| c.is_whitespace() || c == '|')
            .find_map(|word| wall_of_size(word.trim_end_matches([',', ';', '.'])));
        self.wall_of_size = self.wall_of_size.or(in_size.map(|measure| Stated { measure, unit: None }));
        self.days.extend(days_of_surveys(&line));
        let date_before = self.date.clone();
        self.read_cells(sheet, row);
        if self.date != date_before && dates::has_unknown_month(&line) {
            let message = "the month of this date is not understood, so the first day of its year is taken. Write it \
                           like 2019-05-31";
            self.doubts.push(Notice::new("unreadable-date", place, message));
        }
    }

    fn read_cells(&mut self, sheet: &Sheet, row: Row) {
        let mut cells = row.iter().filter(|(_, value)| value.text() != ":").peekable();
        while let Some((column, value)) = cells.next() {
            let text = value.text();
            let place = sheet.place_of(row.index(), column);
            let split = text.split_once([':', '=']).filter(|(key, _)| !key.ends_with(|c: char| c.is_ascii_digit()));
            if split.is_some_and(|(_, rest)| !rest.trim().is_empty()) {
                // A sentence may stand before the first key.
                let before_key = split.and_then(|(key, _)| key.rsplit_once(". "));
                self.read_unit(before_key.map_or("", |found| found.0));
                for (key, rest) in clauses(&without_padding(&text)).filter_map(|part| part.split_once([':', '='])) {
                    self.pair(key, rest.trim(), dates::find(rest).map(|found| found.0), &place);
                }
                continue;
            }
            let has_colon = split.is_some() || cells.peek().is_some_and(|next| next.1.text().starts_with(':'));
            let is_key = has_colon
                || ((value.label().meaning.is_some() || value.label().era.is_some()) && value.label().date.is_none());
            let is_value = |next: &(u32, &Value)| !next.1.text().ends_with(':') && !next.1.label().is_whole();
            match cells.next_if(|next| is_key && is_value(next)) {
                Some((at, next)) => {
                    let place = sheet.place_of(row.index(), at);
                    self.pair(
                        &text,
                        next.text().trim_start_matches([':', ' ']),
                        next.date(sheet.epoch_1904).or_else(|| dates::find(&next.text()).map(|found| found.0)),
                        &place,
                    );
                }
                None => self.free_text(value, &place),
            }
        }
    }

    fn pair(&mut self, key: &str, value: &str, date: Option<Written>, place: &str) {
        let says_created = words(key) == ["created"];
        let key = Label::of(key);
        let found = |source| date.map(|date| FoundDate { date, source, place: place.into() });
        let is_earlier =
            matches!(key.era, Some(Era::Earlier | Era::First)) || (key.era == Some(Era::Last) && self.date.is_some());
        match (key.role(), date) {
            (Some(Role::Date) | Some(Role::Thickness) | None, Some(_)) if is_earlier => {
                self.earlier_date = found(Source::DateKey)
            }
            (Some(Role::Date), Some(_)) => {
                let last = self.date.clone().filter(|found| found.source == Source::LastSurvey);
                self.earlier_date = last.or(self.earlier_date.take());
                self.offer_date(found(match key.rank() {
                    _ if key.era == Some(Era::Last) => Source::LastSurvey,
                    0 => Source::Report,
                    1 | 2 => Source::DateKey,
                    _ => Source::SurveyKey,
                }));
            }
            // "Gauged: 16-21 Sep 2024".
            (Some(Role::Thickness), Some(date)) if !matches!(date, Written::Period(_)) => {
                self.offer_date(found(Source::FreeText))
            }
            // A gauge creates its record as it measures.
            (Some(Role::Record), Some(_)) if says_created => self.offer_date(found(Source::Report)),
            (Some(Role::InService), Some(_)) => self.in_service = found(Source::DateKey),
            (Some(Role::Component), _) if key.rank() > self.component.as_ref().map_or(1, |found| found.1) => {
                // Further keys may follow the name in the same cell.
                let name = if value.contains(':') { value.split_whitespace().next().unwrap_or(value) } else { value };
                self.component = Some((name.into(), key.rank()));
            }
            (Some(Role::Location), _) if key.rank() >= 2 => self.location = Some(value.into()),
            (Some(Role::Unit | Role::Thickness | Role::Remark | Role::Component), _) => {
                let is_words = Measure::of(value) == Measure::Nothing && !value.contains(|c: char| c.is_ascii_digit());
                self.unit = Label::of(value).wall_unit().filter(|_| is_words).or(self.unit);
            }
            // A serial number may look like a spreadsheet's serial day.
            (None, Some(_)) if Measure::of(value).plain().is_some() => {}
            (None, Some(date))
                if !matches!(date, Written::Period(_)) && key.era.is_none_or(|era| era == Era::Present) =>
            {
                self.offer_date(found(Source::UnknownKey));
            }
            _ => {}
        }
    }

    /// Where one thing is stated twice, for two parts perhaps, the more cautious value holds for both.
    fn state(&mut self, key: &Label, part: Option<String>, stated: Stated, place: &str) {
        let share = if stated.is_share() {
            Some(stated.size())
        } else {
            self.nominal.map(|nominal| stated.size() / nominal.size())
        };
        let (slot, role) = match (key.role(), key.rank()) {
            (Some(Role::Nominal), _) if stated.is_share() => return,
            (Some(Role::Nominal), _) => (&mut self.nominal, Role::Nominal),
            (Some(Role::Minimum), _) if stated.is_share() && stated.size() < LEAST_MINIMUM_SHARE => {
                let message = format!(
                    "{} is too little for a minimum, and is taken as the share of the nominal that may be lost",
                    stated.shown()
                );
                self.doubts.push(Notice::new("minimum-judged", place, message));
                (&mut self.allowance, Role::Allowance)
            }
            (Some(Role::Minimum), 0) => (&mut self.minimum_or_lowest, Role::Minimum),
            (Some(Role::Minimum), 2) if share.is_some_and(|share| share < GREATEST_ALLOWANCE) => {
                (&mut self.allowance, Role::Allowance)
            }
            (Some(Role::Minimum), _) => (&mut self.minimum, Role::Minimum),
            _ => (&mut self.allowance, Role::Allowance),
        };
        self.of_parts.extend(part.map(|part| (spelling::key(&part, false), role, stated)));
        let Some(old) = slot.replace(stated) else { return };
        let is_stricter = if role == Role::Allowance { old.size() < stated.size() } else { old.size() > stated.size() };
        let are_alike = old.is_share() == stated.is_share();
        if is_stricter || !are_alike {
            *slot = Some(old);
        }
        if !are_alike || (old.size() / stated.size() - 1.0).abs() > 0.02 {
            let name = match role {
                Role::Nominal => "nominal",
                Role::Minimum => "minimum",
                _ => "allowance",
            };
            let message = format!(
                "more than one {name} is stated for this table, {} and {}. A row that names its part, spelt as here, \
                 has that part's. Every other row has one of them, the more cautious if they can be compared. To give \
                 each row its own, type them into a column",
                old.shown(),
                stated.shown()
            );
            self.doubts.push(Notice::new("several-limits", place, message));
        }
    }

    /// "All readings in mm" gives a unit; "6 in" is a size.
    fn read_unit(&mut self, text: &str) {
        for sentence in sentences(text) {
            let label = Label::of(sentence);
            let is_size =
                |pair: &[String]| pair[0].parse::<u32>().is_ok_and(|n| n < 1800) && Unit::find(&pair[1]) == label.unit;
            let is_bracketed = label.unit.is_some_and(|unit| sentence.contains(&format!("({})", unit.symbol)));
            let has_size = !is_bracketed && words(sentence).windows(2).any(is_size);
            let is_of_readings = !has_size && label.role() != Some(Role::Other);
            self.unit = label.wall_unit().filter(|_| is_of_readings).or(self.unit);
        }
    }

    fn free_text(&mut self, value: &Value, place: &str) {
        let (label, text) = (value.label(), value.text());
        let is_aside = VOCABULARY.other_dates.any_of(&words(&text))
            || label.role() == Some(Role::InService)
            || label.era == Some(Era::Earlier);
        let date = if let Content::Date(date) = value.content {
            Some(Written::Day(date))
        } else {
            date_in_name(&text).map(|found| found.0)
        };
        self.offer_date(date.filter(|_| !is_aside).map(|date| FoundDate {
            date,
            source: Source::FreeText,
            place: place.into(),
        }));
        let starts_service = |label: &Label| label.role() == Some(Role::InService) && label.is_whole();
        let built = sentences(&text).map(Label::of).find(starts_service).and_then(|label| label.date);
        let built = built.map(|date| FoundDate { date, source: Source::FreeText, place: place.into() });
        self.in_service = self.in_service.take().or(built);
        let is_earlier = |label: &Label| label.era == Some(Era::Earlier) && label.role() != Some(Role::Record);
        let earlier = sentences(&text).map(Label::of).filter(is_earlier).find_map(|label| label.date);
        let earlier = earlier.map(|date| FoundDate { date, source: Source::FreeText, place: place.into() });
        self.earlier_date = self.earlier_date.take().or(earlier);
        self.read_unit(&text);
        // "Line P-101" is a key and its value with nothing between them.
        let first_clause = clauses(&text).next().unwrap_or_default();
        let has_tag = |(key, name): &(&str, &str)| {
            let is_tag = name.contains(|c: char| c.is_ascii_digit()) && name.split(' ').count() <= 2;
            is_tag && Label::of(key).role() == Some(Role::Component)
        };
        if let Some((key, name)) = first_clause.split_once(' ').filter(has_tag).filter(|_| date.is_none()) {
            self.pair(key, name.trim_start_matches("No.").trim(), None, place);
        }
    }
}
