//! What the cells around a table, and the names of its sheet and file, say about it.

use crate::cells::{Content, Row, Sheet, Value};
use crate::dates::{self, Written};
use crate::label::{Era, Label};
use crate::numbers::Measure;
use crate::vocabulary::{Role, VOCABULARY, words};
use remlife_units::Unit;

/// A date, how far it is to be trusted, and where it was found.
#[derive(Debug, Clone, PartialEq)]
pub struct FoundDate {
    pub date: Written,
    trust: u8,
    pub place: String,
}

impl FoundDate {
    pub fn given(date: Written) -> Self {
        Self { date, trust: u8::MAX, place: "the mapping".into() }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Context {
    pub date: Option<FoundDate>,
    pub earlier_date: Option<FoundDate>,
    pub in_service: Option<FoundDate>,
    /// A name, and the rank of the word that announced it.
    pub component: Option<(String, u8)>,
    pub location: Option<String>,
    pub nominal: Option<(Measure, Option<Unit>)>,
    pub minimum: Option<(Measure, Option<Unit>)>,
    pub unit: Option<Unit>,
    pub about_thickness: bool,
}

/// The name of a file without its folder and ending.
pub fn stem(file: &str) -> &str {
    let name = file.rsplit(['/', '\\']).next().unwrap_or(file);
    name.rsplit_once('.').filter(|(_, ending)| ending.starts_with(char::is_alphabetic)).map_or(name, |split| split.0)
}

/// A date in a name. Four digits glued to a tag, as in `P-2001`, are not a year.
pub fn date_in_name(name: &str) -> Option<(Written, std::ops::Range<usize>)> {
    let (date, range) = dates::find(name)?;
    let before = &name[..range.start];
    let is_tag = !before.ends_with(' ')
        && words(before).last().is_some_and(|word| word.chars().count() <= 3 && !VOCABULARY.generic.has(word));
    (!(is_tag && range.len() == 4 && !before.ends_with('_'))).then_some((date, range))
}

impl Context {
    pub fn of_names(sheet: &Sheet) -> Self {
        let mut context = Self::default();
        let names = [(Some(stem(&sheet.file)), 4, "the file's name"), (sheet.name.as_deref(), 7, "the sheet's name")];
        for (name, trust, what) in names.into_iter().filter_map(|(name, trust, what)| Some((name?, trust, what))) {
            context.about_thickness |= VOCABULARY.about_thickness.any_of(&words(name));
            if let Some((date, _)) = date_in_name(name) {
                context.offer_date(date, trust, what.into());
            }
        }
        context
    }

    /// A whole date is trusted above a year or a month, wherever each was found.
    fn offer_date(&mut self, date: Written, trust: u8, place: String) {
        let trust = if matches!(date, Written::Period(_)) || trust < 2 { trust } else { trust + 10 };
        // The year in a sheet's name outweighs a date that the whole file shares, if they disagree.
        let year = |date: Written| date.under(Some(dates::DateOrder::Dmy)).map(|date| chrono::Datelike::year(&date));
        let overrules =
            self.date.as_ref().is_some_and(|found| found.trust == 14 && trust >= 7 && year(found.date) != year(date));
        if overrules || self.date.as_ref().is_none_or(|found| trust > found.trust) {
            self.date = Some(FoundDate { date, trust, place });
        }
    }

    /// What these rows say, over what was known before them.
    pub fn updated<'a>(&self, sheet: &Sheet, rows: impl Iterator<Item = Row<'a>>) -> Self {
        let mut new = Self::default();
        rows.for_each(|row| new.read(sheet, row));
        let named = self.date.as_ref().filter(|found| found.place.ends_with("name") || found.trust == u8::MAX);
        let keeps_name = named.zip(new.date.as_ref()).is_some_and(|(named, found)| named.trust > found.trust);
        Self {
            date: new.date.filter(|_| !keeps_name).or(self.date.clone()),
            earlier_date: new.earlier_date.or(self.earlier_date.clone()),
            in_service: new.in_service.or(self.in_service.clone()),
            component: new.component.or(self.component.clone()),
            location: new.location.or(self.location.clone()),
            nominal: new.nominal.or(self.nominal),
            minimum: new.minimum.or(self.minimum),
            unit: new.unit.or(self.unit),
            about_thickness: new.about_thickness || self.about_thickness,
        }
    }

    /// A row holds keys with their values, in one cell or in two, and free text.
    fn read(&mut self, sheet: &Sheet, row: Row) {
        let mut cells = row.iter().peekable();
        while let Some((column, value)) = cells.next() {
            let text = value.text();
            self.about_thickness |= VOCABULARY.about_thickness.any_of(&words(&text));
            let split = text.split_once([':', '=']).filter(|(key, _)| !key.ends_with(|c: char| c.is_ascii_digit()));
            if split.is_some_and(|(_, rest)| !rest.trim().is_empty()) {
                for (key, rest) in text
                    .split([';', '\n'])
                    .flat_map(|part| part.split("  "))
                    .filter_map(|part| part.split_once([':', '=']))
                {
                    self.pair(
                        &Label::of(key),
                        rest.trim(),
                        dates::find(rest).map(|found| found.0),
                        sheet.place_of(row.index(), column),
                    );
                }
                continue;
            }
            let is_key = split.is_some() || (value.label().meaning.is_some() && value.label().date.is_none());
            let is_value = |next: &(u32, &Value)| {
                !next.1.text().ends_with(':') && !next.1.label().meaning.is_some_and(|m| m.whole)
            };
            match cells.next_if(|next| is_key && is_value(next)) {
                Some((at, next)) => {
                    let unit = cells.next_if(|unit| unit.1.label().bare && unit.1.label().length_unit().is_some());
                    let rest = format!("{} {}", next.text(), unit.map(|unit| unit.1.text()).unwrap_or_default());
                    self.pair(value.label(), rest.trim(), next.date(sheet.epoch_1904), sheet.place_of(row.index(), at));
                }
                None => self.free_text(value, sheet.place_of(row.index(), column)),
            }
        }
    }

    fn pair(&mut self, key: &Label, value: &str, date: Option<Written>, place: String) {
        let length = || {
            Some((Measure::of(value), key.length_unit())).filter(|found| found.0.length(1.0).is_some_and(|mm| mm > 0.0))
        };
        let found = date.map(|date| FoundDate { date, trust: 0, place: place.clone() });
        match (key.role(), date) {
            (Some(Role::Date), Some(_)) if matches!(key.era, Some(Era::Earlier | Era::First)) => {
                self.earlier_date = found
            }
            (Some(Role::Date), Some(_)) if key.era == Some(Era::Last) && self.date.is_some() => {
                self.earlier_date = found
            }
            (Some(Role::Date), Some(date)) => {
                let last = self.date.clone().filter(|found| found.trust % 10 == 6);
                self.earlier_date = last.or(self.earlier_date.take());
                let trust = if key.era == Some(Era::Last) { 6 } else { [1, 8, 8, 9][usize::from(key.rank().min(3))] };
                self.offer_date(date, trust, place);
            }
            (Some(Role::InService), Some(_)) => self.in_service = found,
            (Some(Role::Component), _) if key.rank() > self.component.as_ref().map_or(1, |found| found.1) => {
                self.component = Some((value.into(), key.rank()));
            }
            (Some(Role::Location), _) if key.rank() >= 2 => self.location = Some(value.into()),
            (Some(Role::Nominal), _) => self.nominal = length().or(self.nominal),
            (Some(Role::Minimum), _) if key.rank() > 0 => self.minimum = length().or(self.minimum),
            (Some(Role::Unit | Role::Thickness | Role::Remark | Role::Component), _) => {
                self.unit =
                    Label::of(value).length_unit().filter(|_| Measure::of(value) == Measure::Nothing).or(self.unit);
            }
            (None, Some(date)) if !matches!(date, Written::Period(_)) && key.era.is_none() => {
                self.offer_date(date, 2, place)
            }
            _ => {}
        }
    }

    fn free_text(&mut self, value: &Value, place: String) {
        let (label, text) = (value.label(), value.text());
        let is_aside = matches!(label.role(), Some(Role::Other | Role::InService)) || label.era == Some(Era::Earlier);
        let date = if let Content::Date(date) = value.content {
            Some(Written::Day(date))
        } else {
            date_in_name(&text).map(|found| found.0)
        };
        if let Some(date) = date.filter(|_| !is_aside) {
            self.offer_date(date, 5, place);
        }
        // "All readings in mm" gives a unit; "6 in" is a size.
        let all = words(&text);
        let sized = all
            .windows(2)
            .any(|pair| pair[0].parse::<u32>().is_ok_and(|n| n < 1800) && Unit::find(&pair[1]) == label.unit);
        self.unit = label
            .length_unit()
            .filter(|unit| !sized && label.role() != Some(Role::Other) && unit.factor < 100.0)
            .or(self.unit);
        // "Line P-101" is a key and its value with nothing between them.
        if let Some((key, name)) =
            text.split_once(' ').filter(|split| split.1.contains(|c: char| c.is_ascii_digit()) && date.is_none())
        {
            let key = Label::of(key);
            if key.role() == Some(Role::Component) && name.split(' ').count() <= 2 {
                self.pair(&key, name.trim_start_matches("No.").trim(), None, String::new());
            }
        }
    }
}
