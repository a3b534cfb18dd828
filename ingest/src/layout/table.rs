//! A table while its layout is worked out: its columns with their profiles, and a sample of its rows.

use super::profile::Profile;
use super::sections::{self, Sections};
use super::{Given, Scale, When, kinds};
use crate::cells::{Row, Sheet, Value, column_index, column_letters};
use crate::header::{Block, Heading, Panel, is_title};
use crate::mapping::same_header;
use crate::phrases::{is_summary, names_a_section};
use crate::question::Asking;
use crate::vocabulary::{Meaning, Role, VOCABULARY};
use crate::words::header_words;
use crate::{Error, Notice};
use foldhash::HashMap;
use remlife_units::Dimension;
use std::cmp::Reverse;

/// Profiles and comparisons look at about this many rows. The search for thinner numbers looks at all.
const SAMPLED_ROWS: usize = 2_000;
/// Where no header names the places, a sample cannot be made of whole ones, and must be larger.
const UNNAMED_ROWS: usize = 100_000;
/// So many of each column's first cells are sampled besides, so that a nearly empty column is seen.
const FIRST_CELLS: usize = 20;
/// A question shows this many values.
const SHOWN_VALUES: usize = 4;

#[derive(Debug, Clone)]
pub struct Column {
    pub heading: Heading,
    pub profile: Profile,
    /// A mapping gave it its role, which its cells need not bear out.
    pub is_mapped: bool,
}

impl std::ops::Deref for Column {
    type Target = Heading;

    fn deref(&self) -> &Heading {
        &self.heading
    }
}

impl Column {
    pub fn role(&self) -> Option<Role> {
        self.label.role()
    }

    /// By its header or by its cells.
    pub fn holds_shares(&self) -> bool {
        self.label.percent || self.profile.holds_percents()
    }

    /// Its header in quotes, or its letter.
    pub fn title(&self) -> String {
        if self.text.is_empty() {
            format!("column {}", column_letters(self.index))
        } else {
            format!("\"{}\"", self.text)
        }
    }
}

pub struct Table<'a> {
    pub sheet: &'a Sheet,
    pub block: &'a Block,
    pub given: Given<'a>,
    pub columns: Vec<Column>,
    /// The filled rows that are sampled, in order.
    sample: Vec<usize>,
    /// The column that says what each row's value is. Only the rows of readings are sampled.
    pub kind: Option<u32>,
    /// The size in mm of the unit of the columns that state none. Until that is settled, a guess.
    pub unit: f64,
    /// Dates that a mapping gives to columns.
    pub mapped_dates: Vec<(u32, When)>,
    /// The roles for which a mapping names every column.
    pub mapped: Vec<Role>,
}

impl<'a> Table<'a> {
    pub fn new(sheet: &'a Sheet, block: &'a Block, panel: &Panel, given: Given<'a>) -> Self {
        let kind = kinds::find(sheet, block);
        let mut sample = sample(sheet, block, &panel.headings);
        sample.retain(|&at| kinds::of_row(sheet.row(at), kind) == Role::Thickness);
        let mut cells: HashMap<u32, Vec<u32>> =
            panel.headings.iter().map(|heading| (heading.index, Vec::new())).collect();
        for cell in sample.iter().flat_map(|&at| sheet.row(at).cells) {
            let ids = cells.entry(cell.column).or_default();
            let repeated = ids.last().copied().filter(|_| sheet.value(cell.value).is_ditto);
            ids.push(repeated.unwrap_or(cell.value));
        }
        cells.retain(|index, _| !panel.foreign.iter().any(|columns| columns.contains(index)));
        let headings: HashMap<u32, &Heading> = panel.headings.iter().map(|heading| (heading.index, heading)).collect();
        let column = |(index, ids): (u32, Vec<u32>)| {
            let mut heading = headings.get(&index).map_or(Heading { index, ..Heading::default() }, |&own| own.clone());
            let profile = Profile::of(ids.into_iter().map(|id| (id, sheet.value(id))), sample.len(), sheet.epoch_1904);
            heading.label.meaning.take_if(|meaning| profile.contradicts(meaning.role, meaning.whole));
            let counts = profile.with_decimals == 0 && says_number(&heading.text);
            heading.label.meaning.take_if(|meaning| meaning.role == Role::Thickness && counts);
            // "Section" over `CHS 168.3x10` is a size, and no place.
            let is_vague_place = |meaning: &&mut Meaning| meaning.role == Role::Location && meaning.rank == 1;
            if let Some(meaning) =
                heading.label.meaning.as_mut().filter(is_vague_place).filter(|_| profile.holds_sizes())
            {
                meaning.role = Role::Other;
            }
            Column { heading, profile, is_mapped: false }
        };
        let mut columns: Vec<Column> = cells.into_iter().map(column).collect();
        columns.sort_by_key(|column| column.index);
        // Above the dates of a table with a row for each survey stand the headers of its top rows, such as "Material".
        if let Some(first) = columns.first_mut().filter(|first| first.profile.holds_dates() && first.parts.len() > 1) {
            first.heading.label.meaning.take_if(|meaning| meaning.role == Role::Other);
        }
        mark_allowed_losses(&mut columns);
        let stated = |role| columns.iter().filter(|c| c.role() == Some(role)).find_map(|c| c.label.wall_unit());
        let unit = [Role::Thickness, Role::Nominal, Role::Minimum]
            .into_iter()
            .find_map(stated)
            .map_or(1.0, |unit| unit.factor);
        Self { sheet, block, given, columns, sample, kind, unit, mapped_dates: Vec::new(), mapped: Vec::new() }
    }

    pub fn sample(&self) -> impl ExactSizeIterator<Item = Row<'a>> + Clone {
        self.sample.iter().map(|&at| self.sheet.row(at))
    }

    /// Every row of data, sampled or not.
    pub fn all_rows(&self) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        let sheet = self.sheet;
        let rows = self.block.rows.clone();
        let width = self.sample().next().map_or(0, |row| row.cells.len());
        let kind = self.kind;
        let data = rows.clone().filter(move |&at| is_data(sheet, at, &rows, width)).map(move |at| sheet.row(at));
        data.filter(move |&row| kinds::of_row(row, kind) == Role::Thickness)
    }

    pub fn column(&self, index: u32) -> &Column {
        &self.columns[self.columns.partition_point(|column| column.index < index)]
    }

    /// `None` for what stands for a level of titles.
    pub fn real_column(&self, index: u32) -> Option<&Column> {
        sections::level_of(index).is_none().then(|| self.column(index))
    }

    /// The columns of a role, the best ranked first.
    pub fn with_role(&self, role: Role) -> Vec<&Column> {
        let mut found: Vec<&Column> = self.columns.iter().filter(|column| column.role() == Some(role)).collect();
        found.sort_by_key(|column| Reverse(column.label.rank()));
        found
    }

    pub fn cells(&self, column: u32) -> impl Iterator<Item = &'a Value> + Clone {
        self.sample().filter_map(move |row| row.get(column))
    }

    /// What a column's bare numbers are in.
    pub fn scale(&self, column: &Column) -> Scale {
        if !column.holds_shares() {
            return Scale::of(column.label.length_unit());
        }
        let greatest = self.cells(column.index).filter_map(|value| value.measure.unitless()).reduce(f64::max);
        // Small losses may well be under 1 %. An allowance or a wall is not.
        let are_fractions = column.role() != Some(Role::Loss) && greatest.is_some_and(|greatest| greatest <= 1.0);
        Scale::Share(if are_fractions { 1.0 } else { 100.0 })
    }

    /// A cell's length in mm.
    pub fn length(&self, row: Row, column: &Column) -> Option<f64> {
        row.get(column.index)?.measure.length(column.label.length_unit().map_or(self.unit, |unit| unit.factor))
    }

    /// For each sampled row.
    pub fn lengths(&self, column: &Column) -> Vec<Option<f64>> {
        self.sample().map(|row| self.length(row, column)).collect()
    }

    /// The median of a column's lengths over 0, in mm.
    pub fn typical(&self, column: &Column) -> Option<f64> {
        median(self.lengths(column).into_iter().flatten().filter(|&length| length > 0.0).collect())
    }

    /// For each sampled row the id of a column's value, a blank standing for the value above it.
    pub fn names(&self, column: u32) -> Vec<Option<u32>> {
        if let Some(level) = sections::level_of(column) {
            return self.section_titles(level);
        }
        let own = |at: usize| self.sheet.row(at).id(column).filter(|&id| !self.sheet.value(id).is_ditto);
        let mut from = self.block.rows.start;
        let mut standing = None;
        let name = |&at: &usize| {
            standing = (from..=at).rev().find_map(own).or(standing);
            from = at + 1;
            standing
        };
        self.sample.iter().map(name).collect()
    }

    /// For each sampled row the id of the title of one level that it stands under.
    fn section_titles(&self, level: usize) -> Vec<Option<u32>> {
        let mut from = self.block.rows.start;
        let mut sections = Sections::default();
        let title_over = |&at: &usize| {
            for row in self.sheet.rows(from..at + 1) {
                match section_title(row) {
                    Some(title) => sections.pass_title(title),
                    None => sections.pass_data(),
                }
            }
            from = at + 1;
            sections.title(level)
        };
        self.sample.iter().map(title_over).collect()
    }

    /// For each sampled row, the last title with a date that stands alone between the rows above it.
    pub fn dated_titles(&self) -> Vec<Option<&'a Value>> {
        let dated_title = |row: Row<'a>| {
            let (_, value) = row.iter().next().filter(|_| row.cells.len() == 1)?;
            (!value.measure.is_quantity() && crate::dates::has_more_than_year(&value.text())).then_some(value)
        };
        let mut from = self.block.rows.start;
        let mut standing = None;
        let title_over = |&at: &usize| {
            standing = self.sheet.rows(from..at).rev().find_map(dated_title).or(standing);
            from = at;
            standing
        };
        self.sample.iter().map(title_over).collect()
    }

    pub fn place(&self, column: &Column) -> String {
        self.sheet.place_of(self.block.header_row(self.sheet), column.index)
    }

    pub fn notice(&self, code: &'static str, column: &Column, message: String) -> Notice {
        Notice::new(code, self.place(column), message)
    }

    /// A mapping that names the places and the readings says how the table is read, and may have been stored for years.
    /// A column that it leaves out is warned of, and stops nothing.
    pub fn is_mapped_whole(&self) -> bool {
        let has = |role| self.mapped.contains(&role);
        has(Role::Location) && (has(Role::Thickness) || has(Role::Loss))
    }

    /// Asks the question about a column that is not used, or gives the warning that takes its place.
    pub fn ask_or_warn(&self, question: Error) -> Result<Notice, Error> {
        if self.is_mapped_whole() { Ok(question.unanswered()) } else { Err(question) }
    }

    pub fn asking(&self, column: &Column) -> Asking {
        self.asking_with(column, self.cells(column.index))
    }

    /// Starts a question about a column, which shows the first of these cells that differ.
    pub fn asking_with(&self, column: &Column, cells: impl Iterator<Item = &'a Value>) -> Asking {
        let mut values: Vec<String> = Vec::new();
        for text in cells.map(|value| value.text().into_owned()) {
            if values.len() < SHOWN_VALUES && !values.contains(&text) {
                values.push(text);
            }
        }
        let has_twin =
            self.columns.iter().any(|other| other.index != column.index && same_header(&other.text, &column.text));
        let can_be_typed = column.text.len() > 1
            && column_index(&column.text).is_none()
            && !column.text.contains(['"', '@', '$', '`', '\\', '!', '%', '[']);
        let asking = Asking::about_sheet(self.sheet, self.given.is_alone);
        let at = (self.block.header_row(self.sheet), column.index);
        asking.about_column(at, &column.text, can_be_typed && !has_twin && !self.given.is_only_table).showing(values)
    }

    pub fn headers(&self) -> String {
        let named = |column: &Column| format!("{} \"{}\"", column_letters(column.index), column.text);
        self.columns.iter().take(60).map(named).collect::<Vec<_>>().join(", ")
    }

    pub fn missing(&self, what: &str, usual: &str, key: &str) -> Error {
        let problem = format!("no column of {what} was found. The columns are {}", self.headers());
        let mend = format!(
            "if one of them is that column, type \"{usual}\" above it and save the file; or add --map {key}=D to the \
             command, with its letter in place of D"
        );
        Error::new(self.sheet.place(), problem, mend)
    }
}

/// In a table that measures nothing and names no location, "Max. loss (%)" is the loss that is allowed.
fn mark_allowed_losses(columns: &mut [Column]) {
    let is_of_survey = |column: &Column| {
        let is_measured = matches!(column.role(), Some(Role::Thickness | Role::Date | Role::Age | Role::Location));
        is_measured || column.label.is_survey() || column.profile.holds_dates()
    };
    if columns.iter().any(is_of_survey) {
        return;
    }
    for column in columns {
        let says_most = header_words(&column.text).iter().any(|word| VOCABULARY.fits("@most", word));
        let is_round_share = column.holds_shares() && column.profile.with_decimals == 0;
        if says_most && is_round_share && column.role() == Some(Role::Loss) {
            column.heading.label.meaning = Some(Meaning { role: Role::Allowance, rank: 0, whole: true });
        }
    }
}

/// Such as "Mess-Nr." or "Reading #".
pub fn says_number(header: &str) -> bool {
    let is_last_word = |word: &String| ["no", "nr", "id", "code"].contains(&&word[..]);
    header.ends_with('#') || header_words(header).last().is_some_and(is_last_word)
}

pub fn median(mut numbers: Vec<f64>) -> Option<f64> {
    let middle = numbers.len().checked_sub(1)?.div_ceil(2);
    Some(*numbers.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The id of a text that stands alone in its row.
fn section_title(row: Row) -> Option<u32> {
    let (_, value) = row.iter().next().filter(|_| row.cells.len() == 1)?;
    names_a_section(value).then_some(row.cells[0].value)
}

/// Not a title, a summary or a row of design data. Those are shorter than the rest, or stand first or last.
fn is_data(sheet: &Sheet, at: usize, rows: &std::ops::Range<usize>, width: usize) -> bool {
    const EDGE: usize = 8;
    let row = sheet.row(at);
    if 3 * row.cells.len() > 2 * width && at >= rows.start + EDGE && at + EDGE < rows.end {
        return true;
    }
    let first = sheet.value(row.cells[0].value);
    let is_other_quantity = || match first.label().role() {
        // Such as "Pile dia (mm)", over the walls of the piles.
        Some(Role::Other) if first.label().unit.is_some() => true,
        Some(role) if role.is_design_data() || role == Role::Other || role == Role::Loss => {
            first.label().is_whole() || first.label().unit.is_some_and(|unit| unit.dimension == Dimension::Speed)
        }
        _ => false,
    };
    let is_about_others = || is_summary(&first.text()) || is_other_quantity();
    !is_title(row) && (first.measure.is_quantity() || !is_about_others())
}

/// All rows of a small table. Of a large one, all the rows of some places.
fn sample(sheet: &Sheet, block: &Block, headings: &[Heading]) -> Vec<usize> {
    let rows = block.rows.clone();
    let names = |heading: &&Heading| matches!(heading.label.role(), Some(Role::Component | Role::Location));
    let best = |role| {
        let of_role = headings.iter().filter(names).filter(|heading| heading.label.role() == Some(role));
        of_role.min_by_key(|heading| Reverse(heading.label.rank())).map(|heading| heading.index)
    };
    let keys = [best(Role::Component), best(Role::Location)];
    let wanted = if keys[1].is_some() { SAMPLED_ROWS } else { UNNAMED_ROWS };
    let stride = rows.len().div_ceil(wanted).max(1) as u64;
    let width = sheet.rows(rows.clone()).take(20).map(|row| row.cells.len()).max().unwrap_or(0);
    let mut standing = [0u64; 2];
    let mut first_class = None;
    let mut seen: Vec<usize> = Vec::new();
    let is_sampled = |&at: &usize| {
        let row = sheet.row(at);
        for (name, key) in standing.iter_mut().zip(keys) {
            *name = key.and_then(|column| row.id(column)).map_or(*name, u64::from);
        }
        let class = scrambled(standing[0] << 32 | standing[1]) % stride;
        let is_of_sampled_place =
            if keys[1].is_some() { class == *first_class.get_or_insert(class) } else { at < rows.start + wanted };
        let mut is_early = false;
        for cell in row.cells {
            seen.resize(seen.len().max(cell.column.min(WIDEST) as usize + 1), 0);
            let count = &mut seen[cell.column.min(WIDEST) as usize];
            is_early |= *count < FIRST_CELLS;
            *count += 1;
        }
        (is_of_sampled_place || is_early) && is_data(sheet, at, &rows, width)
    };
    rows.clone().filter(is_sampled).take(UNNAMED_ROWS).collect()
}

/// No spreadsheet has more columns.
const WIDEST: u32 = 1 << 14;

/// Spreads numbers that follow each other, by Knuth's multiplicative hash.
fn scrambled(number: u64) -> u64 {
    (number ^ number >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32
}
