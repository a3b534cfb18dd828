//! What the cells around a table, and the names of its sheet and file, say about it.

use crate::cells::{Content, Row, Sheet, Value};
use crate::dates::{self, Written};
use crate::design::Design;
use crate::header::is_title;
use crate::label::{Era, Label};
use crate::layout::{Amount, Scale};
use crate::numbers::{Measure, lengths_in};
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::words;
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

    pub fn is_from_a_name(&self) -> bool {
        self.place == FILE_NAME || self.place == SHEET_NAME
    }
}

const FILE_NAME: &str = "the file's name";
const SHEET_NAME: &str = "the sheet's name";

/// A nominal, minimum or allowance that a title or a mapping gives, with the unit of its key.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stated {
    pub measure: Measure,
    pub unit: Option<Unit>,
}

impl Stated {
    fn of(key: &Label, value: &str) -> Option<Self> {
        let measure = match Measure::of(value) {
            Measure::Number(number) if key.percent => {
                Measure::Percent(if number <= 1.0 { 100.0 * number } else { number })
            }
            Measure::Garbled | Measure::Nothing => lengths_in(value).next()?,
            measure => measure,
        };
        let stated = Self { measure, unit: key.length_unit() };
        stated.amount(1.0)?.in_millimetres(Some(1.0)).filter(|&length| length > 0.0).map(|_| stated)
    }

    /// `unit` is the size of the table's unit in mm.
    pub fn amount(self, unit: f64) -> Option<Amount> {
        Scale::of(self.unit).amount(self.measure, unit)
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
    pub nominal: Option<Stated>,
    pub minimum: Option<Stated>,
    /// Under a bare "minimum", which may also announce the least of the readings.
    pub minimum_or_lowest: Option<Stated>,
    pub allowance: Option<Stated>,
    pub unit: Option<Unit>,
    pub about_thickness: bool,
    /// A title names the Common Structural Rules for ships.
    pub is_under_csr: bool,
    /// The name of the sheet or file says that it lists design data, or that it is no survey.
    pub is_register: bool,
    pub is_side_sheet: bool,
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

/// The parts of a title, each of which may be a key with its value.
fn clauses(text: &str) -> impl Iterator<Item = &str> {
    let has_several_keys = text.matches([':', '=']).count() != 1;
    let parts = text.split([';', '\n', '|']).flat_map(|part| part.split("  "));
    parts.flat_map(move |part| if has_several_keys { part.split(", ").collect() } else { vec![part] })
}

impl Context {
    /// What the names of a sheet and its file say, and the notes among its last rows.
    pub fn of_sheet<'a>(sheet: &Sheet, last_rows: impl Iterator<Item = Row<'a>>, tables: usize) -> Self {
        let notes = Self::default().updated(
            sheet,
            last_rows.take_while(|&row| is_title(row) || row.cells.len() < 3).filter(|&row| is_title(row)),
        );
        let mut context = Self { unit: notes.unit, ..Self::default() };
        // Under the last of several tables, a limit may be that table's alone.
        if tables == 1 {
            context.nominal = notes.nominal;
            context.minimum = notes.minimum;
            context.allowance = notes.allowance;
        }
        let names = [(Some(stem(&sheet.file)), 4, FILE_NAME), (sheet.name.as_deref(), 7, SHEET_NAME)];
        for (name, trust, what) in names.into_iter().filter_map(|(name, trust, what)| Some((name?, trust, what))) {
            let said = words(name);
            context.about_thickness |= VOCABULARY.about_thickness.any_of(&said);
            context.is_register = VOCABULARY.registers.any_of(&said);
            context.is_side_sheet = what == SHEET_NAME && VOCABULARY.side_sheets.any_of(&said);
            if let Some((date, _)) = date_in_name(name) {
                context.offer_date(date, trust, what.into());
            }
        }
        context
    }

    /// A date in the name of the file is that of its side sheets too.
    pub fn has_own_date(&self) -> bool {
        self.date.as_ref().is_some_and(|found| found.place != FILE_NAME)
    }

    pub fn states_a_limit(&self) -> bool {
        self.minimum.is_some() || self.allowance.is_some()
    }

    /// `unit` is the size of the table's unit in mm.
    pub fn design(&self, unit: f64) -> Design {
        let amount = |stated: Option<Stated>| stated?.amount(unit);
        let mut design = Design::default();
        design.nominal = amount(self.nominal).and_then(|amount| amount.in_millimetres(None));
        design.has_reserve = self.is_under_csr;
        amount(self.minimum).into_iter().for_each(|amount| design.add_minimum(amount));
        amount(self.allowance).into_iter().for_each(|amount| design.add_allowance(amount));
        design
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
        let named = self.date.as_ref().filter(|found| found.is_from_a_name() || found.trust == u8::MAX);
        let keeps_name = named.zip(new.date.as_ref()).is_some_and(|(named, found)| named.trust > found.trust);
        Self {
            date: new.date.filter(|_| !keeps_name).or(self.date.clone()),
            earlier_date: new.earlier_date.or(self.earlier_date.clone()),
            in_service: new.in_service.or(self.in_service.clone()),
            component: new.component.or(self.component.clone()),
            location: new.location.or(self.location.clone()),
            nominal: new.nominal.or(self.nominal),
            minimum: new
                .minimum
                .or(self.minimum.filter(|_| new.minimum_or_lowest.is_none() || self.minimum_or_lowest.is_none())),
            minimum_or_lowest: new.minimum_or_lowest.or(self.minimum_or_lowest),
            allowance: new.allowance.or(self.allowance),
            unit: new.unit.or(self.unit),
            about_thickness: new.about_thickness || self.about_thickness,
            is_under_csr: new.is_under_csr || self.is_under_csr,
            is_register: self.is_register,
            is_side_sheet: self.is_side_sheet,
        }
    }

    /// A row holds keys with their values, in one cell or in two, and free text.
    fn read(&mut self, sheet: &Sheet, row: Row) {
        let mut cells = row.iter().peekable();
        while let Some((column, value)) = cells.next() {
            let text = value.text();
            let said = words(&text);
            self.about_thickness |= VOCABULARY.about_thickness.any_of(&said);
            self.is_under_csr |= said.iter().any(|word| word == "csr") && !said.iter().any(|word| word == "non");
            let split = text.split_once([':', '=']).filter(|(key, _)| !key.ends_with(|c: char| c.is_ascii_digit()));
            if split.is_some_and(|(_, rest)| !rest.trim().is_empty()) {
                for (key, rest) in clauses(&text).filter_map(|part| part.split_once([':', '='])) {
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
            (Some(role), _) if role.is_design_data() => self.state(key, value),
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

    fn state(&mut self, key: &Label, value: &str) {
        let Some(stated) = Stated::of(key, value) else { return };
        let share = stated.amount(1.0).and_then(|own| match own {
            Amount::ShareOfNominal(share) => Some(share),
            Amount::Millimetres(length) => Some(length / self.nominal?.amount(1.0)?.in_millimetres(None)?),
        });
        let greater = |old: Option<Stated>| {
            let size = |stated: &Stated| stated.amount(1.0).and_then(|amount| amount.in_millimetres(None));
            old.filter(|old| old.unit == stated.unit && size(old) > size(&stated)).or(Some(stated))
        };
        match (key.role(), key.rank()) {
            (Some(Role::Nominal), _) if key.is_whole() || key.speaks_of_wall => self.nominal = Some(stated),
            (Some(Role::Allowance), _) => self.allowance = Some(stated),
            (Some(Role::Minimum), 0) if key.is_whole() => self.minimum_or_lowest = Some(stated),
            // A small "limit" is the more cautious as a loss.
            (Some(Role::Minimum), 2) if share.is_some_and(|share| share < 0.5) => self.allowance = Some(stated),
            (Some(Role::Minimum), 1..) => self.minimum = greater(self.minimum),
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
        // "Nominal wall 9.5 mm, minimum allowed 5 mm" has keys and values with nothing between them.
        for (key, value) in
            clauses(&text).filter_map(|clause| Some(clause.split_at(clause.find(|c: char| c.is_ascii_digit())?)))
        {
            let key = Label::of(key);
            if key.is_whole() && key.role().is_some_and(Role::is_design_data) {
                self.state(&key, value.trim_end_matches('.'));
            }
        }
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
