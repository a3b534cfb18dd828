//! What the cells around a table, and the names of its sheet and file, say about it.

mod found_date;
mod keys;
mod stated;
mod titles;

pub use found_date::{FoundDate, date_in_name};
pub use stated::{Stated, design_in_note};

use crate::Notice;
use crate::cells::{Row, Sheet};
use crate::dates::{DateOrder, Written};
use crate::design::Design;
use crate::header::is_title;
use crate::spelling;
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::words;
use chrono::Datelike;
use found_date::Source;
use remlife_units::Unit;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Context {
    pub date: Option<FoundDate>,
    /// Another date in the titles, which no known word tells from `date`.
    pub rival_date: Option<FoundDate>,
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
    /// What is stated for one part only, as in "shell 9.5 mm", by the key of that part's name.
    pub of_parts: Vec<(String, Role, Stated)>,
    /// The wall of a size such as `60x6`, which is the nominal if it suits the readings.
    pub wall_of_size: Option<Stated>,
    pub unit: Option<Unit>,
    pub about_thickness: bool,
    /// A title names the Common Structural Rules for ships.
    pub is_under_csr: bool,
    /// The name of the sheet or file says that it lists design data, or that it is no survey.
    pub is_register: bool,
    pub is_side_sheet: bool,
    /// The design data were stated together with the component's name, and so hold for no other component.
    pub design_is_of_component: bool,
    pub unexplained: Vec<Unexplained>,
    /// The whole dates in the titles that may be those of surveys.
    days: Vec<Written>,
    /// Until they are told.
    pub doubts: Vec<Notice>,
}

/// A length or a percentage in a title, which no known word announces.
#[derive(Debug, Clone, PartialEq)]
pub struct Unexplained {
    pub stated: Stated,
    /// Its row's first cell.
    pub place: String,
    /// Its row speaks of a limit.
    pub is_among_limits: bool,
    pub is_alarm: bool,
    /// It stands under the table, so no title takes its place.
    is_note: bool,
}

pub fn states_design_data(text: &str) -> bool {
    stated::in_line(text).iter().any(|statement| statement.key.is_some())
}

/// The name of a file without its folder and ending.
pub fn stem(file: &str) -> &str {
    let name = file.rsplit(['/', '\\']).next().unwrap_or(file);
    name.rsplit_once('.').filter(|(_, ending)| ending.starts_with(char::is_alphabetic)).map_or(name, |split| split.0)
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
            context.minimum_or_lowest = notes.minimum_or_lowest;
            context.allowance = notes.allowance;
            context.of_parts = notes.of_parts;
            context.unexplained = notes.unexplained;
            context.unexplained.iter_mut().for_each(|found| found.is_note = true);
            context.doubts = notes.doubts;
        }
        let of_file = (stem(&sheet.file), Source::FileName, "the file's name");
        let of_sheet = sheet.name.as_deref().map(|name| (name, Source::SheetName, "the sheet's name"));
        for (name, source, place) in [of_file].into_iter().chain(of_sheet) {
            let said = words(name);
            context.about_thickness |= VOCABULARY.about_thickness.any_of(&said);
            context.is_register = VOCABULARY.registers.any_of(&said);
            context.is_side_sheet = source == Source::SheetName && VOCABULARY.side_sheets.any_of(&said);
            context.offer_date(date_in_name(name).map(|(date, _)| FoundDate { date, source, place: place.into() }));
        }
        context
    }

    /// A date in the name of the file is that of its side sheets too.
    pub fn has_own_date(&self) -> bool {
        self.date.as_ref().is_some_and(|found| found.source != Source::FileName)
    }

    /// For a bare year in a header, the one day of that year that the titles give. Any other date is left as it is.
    pub fn day_of(&self, written: Written, order: Option<DateOrder>) -> Written {
        let Written::Period(start) = written else { return written };
        let is_of_year = |day: &&Written| day.under(order).is_some_and(|day| day.with_ordinal(1) == Some(start));
        let mut days = self.days.iter().filter(is_of_year);
        days.next().filter(|first| days.all(|other| other == *first)).copied().unwrap_or(written)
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

    /// What is stated for the parts that `is_named` picks, by their keys.
    pub fn design_of_parts(&self, is_named: impl Fn(&str) -> bool, unit: f64) -> Design {
        let own = self.of_parts.iter().filter(|(part, ..)| is_named(part));
        own.map(|&(_, role, stated)| Design::stating(role, stated.amount(unit))).fold(Design::default(), Design::with)
    }

    /// What is stated for a part that a column's header names.
    pub fn design_of_header(&self, header: &str, unit: f64) -> Design {
        self.design_of_parts(|part| spelling::is_of_kind(&spelling::key(header, false), part), unit)
    }

    fn offer_date(&mut self, found: Option<FoundDate>) {
        let is_better = |found: &FoundDate| self.date.as_ref().is_none_or(|old| found.outweighs(old));
        let is_rival = |found: &&FoundDate| self.date.as_ref().is_some_and(|old| found.rivals(old));
        self.rival_date = found.as_ref().filter(is_rival).cloned().or(self.rival_date.take());
        self.date = found.filter(is_better).or(self.date.take());
    }

    /// What these rows say, over what was known before them.
    pub fn updated<'a>(&self, sheet: &Sheet, rows: impl Iterator<Item = Row<'a>>) -> Self {
        let mut new = Self::default();
        let mut names = None;
        for row in rows {
            new.read(sheet, row, names);
            let has_numbers = row.iter().any(|(_, value)| value.measure.is_quantity());
            // Between the names and the numbers may stand a row such as "Material".
            let is_of_other_quantity = row.iter().take(1).any(|(_, key)| key.label().role() == Some(Role::Other));
            names = if has_numbers || (is_of_other_quantity && names.is_some()) { names } else { Some(row) };
        }
        new.design_is_of_component = new.component.is_some() && (new.nominal.is_some() || new.states_a_limit());
        self.clone().overlaid(new)
    }

    pub fn overlaid(mut self, new: Self) -> Self {
        let states_design = new.nominal.is_some() || new.states_a_limit();
        let is_other_component = new.component.is_some() && new.component != self.component;
        let leaves_component = is_other_component && self.component.is_some();
        if is_other_component && self.design_is_of_component {
            self.nominal = None;
            self.allowance = None;
            self.minimum = None;
            self.minimum_or_lowest = None;
        }
        if new.minimum_or_lowest.is_some() && self.minimum_or_lowest.is_some() {
            self.minimum = None;
        }
        self.unexplained.retain(|found| found.is_note || new.unexplained.is_empty());
        let named = self.date.as_ref().filter(|found| found.is_from_a_name() || found.source == Source::Mapping);
        let keeps_name = named.zip(new.date.as_ref()).is_some_and(|(named, found)| named.outweighs(found));
        Self {
            rival_date: if new.date.is_some() { new.rival_date } else { self.rival_date },
            date: new.date.filter(|_| !keeps_name).or(self.date),
            earlier_date: new.earlier_date.or(self.earlier_date),
            in_service: new.in_service.or(self.in_service),
            component: new.component.or(self.component),
            location: new.location.or(self.location),
            nominal: new.nominal.or(self.nominal),
            minimum: new.minimum.or(self.minimum),
            minimum_or_lowest: new.minimum_or_lowest.or(self.minimum_or_lowest),
            allowance: new.allowance.or(self.allowance),
            of_parts: if new.of_parts.is_empty() && !states_design && !leaves_component {
                self.of_parts
            } else {
                new.of_parts
            },
            wall_of_size: new.wall_of_size.or(self.wall_of_size.filter(|_| !is_other_component)),
            unit: new.unit.or(self.unit),
            about_thickness: new.about_thickness || self.about_thickness,
            is_under_csr: new.is_under_csr || self.is_under_csr,
            is_register: self.is_register,
            is_side_sheet: self.is_side_sheet,
            design_is_of_component: new.design_is_of_component || (self.design_is_of_component && !is_other_component),
            unexplained: [self.unexplained, new.unexplained].concat(),
            days: [self.days, new.days].concat(),
            doubts: [self.doubts, new.doubts].concat(),
        }
    }
}
