//! Step 4, values: walks a table's rows and takes the readings that its layout points at.

mod cell;
mod design_data;
mod identity;
mod notes;
mod readings;
mod remarks;
mod time;
mod unused_limits;

use crate::calendar::Calendar;
use crate::cells::{Row, Sheet, UNCALCULATED, Value};
use crate::context::Context;
use crate::dates::Written;
use crate::design::Design;
use crate::header::{Block, is_title};
use crate::layout::sections::Sections;
use crate::layout::{Layout, kinds};
use crate::numbers::Measure;
use crate::pending::{Entry, Pending};
use crate::readings::{NameId, Reading, Readings, Status};
use crate::register;
use crate::vocabulary::Role;
use crate::{Error, Notice};
use foldhash::HashMap;
use remarks::Remarks;

/// Why a row gave no reading. Of several panels' reasons, the greatest is told.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skip {
    Title,
    Summary,
    DesignData,
    OtherQuantity,
    NotMeasured,
    NoLocation,
    NoDate,
    Unreadable,
}

impl Skip {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Title => "title or note",
            Self::Summary => "summary of the table",
            Self::DesignData => "design data of the columns",
            Self::OtherQuantity => "not a thickness",
            Self::NotMeasured => "not measured",
            Self::NoLocation => "no location",
            Self::NoDate => "no readable date or age",
            Self::Unreadable => "unreadable thickness",
        }
    }
}

pub type Outcome = Result<(), Skip>;

/// The walk down one table.
pub struct Walk<'a> {
    pub sheet: &'a Sheet,
    pub block: &'a Block,
    pub layout: &'a Layout,
    pub context: &'a mut Context,
    pub calendar: &'a mut Calendar,
    /// The addresses of the cells among the readings that say "not measured".
    pub not_measured: &'a mut Vec<String>,
    pub out: &'a mut Readings,
    pub pending: &'a mut Pending,
}

/// What earlier rows have left standing, and what has been worked out once.
#[derive(Default)]
struct Above<'a> {
    /// By column, the id of the last value in it, for the cells that are blank because they repeat it.
    ids: Vec<Option<u32>>,
    sections: Sections<NameId>,
    /// The last row whose design data were read without fault, with its unit.
    design: Option<(Row<'a>, f64, Design)>,
    row: Option<Row<'a>>,
    /// By value id.
    names: Vec<Option<identity::Name>>,
    joined_names: HashMap<(NameId, NameId), NameId>,
    /// The present row has nothing before its readings, and so goes on with the row above.
    continues: bool,
    /// The place of the last row that had one.
    place: Option<(NameId, NameId)>,
    /// Columns that are given once for a block of rows.
    by_block: Vec<u32>,
    locations_come_in_blocks: bool,
    /// By column and value id.
    remarks: HashMap<(u32, u32), Remarks>,
    /// For each column of readings: its point, its location, and the design data that rows of their own give it.
    points: Vec<NameId>,
    locations: Vec<Option<NameId>>,
    designs: Vec<Design>,
    title: Option<NameId>,
    data_columns: Vec<u32>,
    hidden_rows: Vec<u32>,
    /// In a table whose headers have the dates: the last title with a date, until it is told of; and the date of the
    /// retests that such a title announces.
    dated_title: Option<(Row<'a>, Written)>,
    retested: Option<Written>,
}

/// What all the readings of one row share.
struct RowFacts<'a> {
    row: Row<'a>,
    /// With no thickness or time yet.
    template: Reading,
    design: Design,
    /// What the titles give.
    general: Design,
    remarks: Remarks,
    /// The size of the row's unit in mm.
    unit: f64,
}

impl<'a> Walk<'a> {
    /// What became of each row.
    pub fn run(&mut self) -> Result<Vec<Outcome>, Error> {
        let layout = self.layout;
        let mut name = |text: &Option<String>| text.as_deref().map(|text| self.out.names.id(text));
        let mut above = Above {
            ids: vec![None; layout.headers.last().map_or(0, |last| last.0 as usize + 1)],
            points: layout.readings.iter().map(|reading| name(&reading.point).unwrap_or_default()).collect(),
            locations: layout.readings.iter().map(|reading| name(&reading.location)).collect(),
            title: name(&layout.title),
            data_columns: layout.data_columns(),
            ..Above::default()
        };
        above.by_block = self.given_by_block(&above.data_columns);
        above.locations_come_in_blocks = self.locations_come_in_blocks();
        above.designs = self.designs_of_columns();
        self.part_unlike_walls(&mut above);
        self.warn_of_swapped_dates();
        self.warn_of_rival_date();
        let rows = self.sheet.rows(self.block.rows.clone());
        let first = self.out.readings.len();
        let outcomes: Vec<Outcome> = rows.clone().map(|row| self.row(row, &mut above)).collect::<Result<_, _>>()?;
        let is_note = |(row, outcome): &(Row, &Outcome)| match outcome {
            Err(Skip::NotMeasured) => row.cells.len() == 2,
            _ => matches!(outcome, Err(Skip::Title | Skip::NoLocation)),
        };
        let summaries = rows.clone().zip(&outcomes).filter(|(_, outcome)| **outcome == Err(Skip::Summary));
        self.audit_summaries(&summaries.map(|found| found.0).collect::<Vec<_>>(), first);
        let notes: Vec<Row> = rows.zip(&outcomes).filter(is_note).map(|found| found.0).collect();
        self.audit_notes(&notes, first);
        self.tell_of_hidden(&above.hidden_rows);
        Ok(outcomes)
    }

    fn notice(&mut self, code: &'static str, row: Row, column: u32, message: String) {
        self.out.notices.push(Notice::new(code, self.sheet.place_of(row.index(), column), message));
    }

    fn row(&mut self, row: Row<'a>, above: &mut Above<'a>) -> Result<Outcome, Error> {
        if let Some(skip) = self.as_no_data(row, above) {
            return Ok(Err(skip));
        }

        above.sections.pass_data();
        self.refuse_formulas(row)?;
        self.take_dated_title(above);
        let follows = above.row.is_some_and(|last| last.index() + 1 == row.index());
        let first_data = above.data_columns.iter().min();
        above.continues = follows
            && first_data.is_some_and(|&first| first > 0 && row.cells[0].column >= first)
            && self.has_no_date(row);
        let place = self.place(row, above);
        above.row = Some(row);
        let Some((component, location)) = place else {
            if above.data_columns.iter().filter_map(|&column| row.get(column)).any(cell::says_something) {
                let message = "this row has readings and no location, and is left out. Type the location in";
                self.notice("no-location", row, self.name_column(), message.into());
            }
            return Ok(Err(Skip::NoLocation));
        };
        if above.place.replace((component, location)) != Some((component, location))
            && !self.layout.traits.is_empty()
            && !self.layout.is_register()
        {
            self.pending
                .traits
                .push(((self.out.sheets.len() as u32, row.index()), register::traits_of_row(row, self.layout)));
        }
        let mut facts = self.facts(row, component, location, above)?;
        if self.sheet.marks.hides_row(row.index()) {
            above.hidden_rows.push(row.index());
        }
        match kinds::of_row(row, self.layout.kind) {
            _ if self.layout.is_register() => Ok(self.register(&facts)),
            Role::Thickness => self.readings(&facts, above),
            role if role.is_design_data() => {
                facts.design = self.design_in_values(row, role, facts.unit).or(facts.design);
                Ok(self.register(&facts))
            }
            _ => Ok(Err(Skip::OtherQuantity)),
        }
    }

    /// Takes in a row that is a title, a summary or the design data of the columns, and says which it was.
    fn as_no_data(&mut self, row: Row<'a>, above: &mut Above<'a>) -> Option<Skip> {
        let cells = || above.data_columns.iter().filter_map(|&column| row.get(column));
        let is_named = self.layout.name_columns().any(|column| row.id(column).is_some());
        let is_blank = cells().next().is_none() && (!is_named || row.cells.len() == 1);
        let starts_with_words = !self.sheet.value(row.cells[0].value).measure.is_quantity();
        let is_full = row.cells.len() >= self.layout.headers.len() && cells().all(|value| value.measure.is_quantity());
        if starts_with_words && self.as_design_row(row, &mut above.designs) {
            Some(Skip::DesignData)
        } else if is_blank
            || self.heads_a_survey(row)
            || (starts_with_words && !is_full && self.layout.kind.is_none() && is_title(row))
        {
            self.heading(row, above);
            Some(Skip::Title)
        } else if self.is_of_test_block(row, above) {
            Some(Skip::OtherQuantity)
        } else {
            self.sums_up(row, above).then_some(Skip::Summary)
        }
    }

    /// Words with a day in them, such as "Climb of 18/06/2019", and no number beside them.
    fn heads_a_survey(&self, row: Row) -> bool {
        let has_day = |text: &str| text.starts_with(char::is_alphabetic) && crate::dates::has_more_than_year(text);
        self.layout.date_columns().next().is_none()
            && row.iter().all(|(_, value)| !value.measure.is_quantity())
            && has_day(&self.sheet.value(row.cells[0].value).text())
    }

    fn facts(
        &mut self,
        row: Row<'a>,
        component: NameId,
        location: NameId,
        above: &mut Above<'a>,
    ) -> Result<RowFacts<'a>, Error> {
        let layout = self.layout;
        let own_unit = layout.unit_column.and_then(|column| row.get(column)?.label().length_unit());
        let unit = own_unit.or(layout.unit).map_or(1.0, |unit| unit.factor);
        let remarks = self.remarks(row, unit, above);
        let template = Reading {
            component,
            location,
            point: self.point(row, above),
            date: None,
            in_service: self.in_service(row, above)?,
            thickness: 0.0,
            age: self.age(row, above).unwrap_or(f64::NAN),
            nominal: f64::NAN,
            minimum: f64::NAN,
            minimum_from_allowance: false,
            substantial: false,
            replaced: remarks.replaced,
            nominal_conflict: false,
            status: Status::Used,
            sheet: self.out.sheets.len() as u32,
            row: row.index(),
            column: 0,
        };
        Ok(RowFacts {
            row,
            template,
            design: self.design(row, unit, above),
            general: self.context.design(unit),
            remarks,
            unit,
        })
    }

    fn register(&mut self, facts: &RowFacts) -> Outcome {
        let Reading { component, location, in_service, sheet, row, .. } = facts.template;
        let design = facts.design.or(facts.general);
        if facts.remarks.void.is_some() || (design == Design::default() && in_service.is_none()) {
            return Err(Skip::Title);
        }
        self.audit_limits_in_register(facts.row, facts.unit, design);
        let is_unnamed = self.layout.name_columns().next().is_none();
        let own = register::traits_of_row(facts.row, self.layout);
        let (traits, particulars) = if is_unnamed { (own, Vec::new()) } else { (Vec::new(), own) };
        self.pending.register.push(Entry { component, location, traits, particulars, design, in_service, sheet, row });
        Ok(())
    }

    /// A cell's value, or the one above it where they are merged or the column is given by block.
    fn carried(&self, row: Row<'a>, column: u32, above: &mut Above<'a>) -> Option<&'a Value> {
        let mut id = self.sheet.shown_id(row, column);
        let is_ditto = id.is_some_and(|id| self.sheet.value(id).is_ditto);
        let slot = above.ids.get_mut(column as usize)?;
        if is_ditto || (id.is_none() && (above.by_block.contains(&column) || above.continues)) {
            id = *slot;
        }
        *slot = id;
        id.map(|id| self.sheet.value(id))
    }

    /// A date that is blank in most rows heads a block of them; one that is blank now and then is missing.
    /// A nominal or minimum is carried down only where it is given just at the start of each component.
    fn given_by_block(&self, data_columns: &[u32]) -> Vec<u32> {
        let layout = self.layout;
        let has_data = |row: &Row| {
            data_columns.iter().filter_map(|&column| row.get(column)).any(|value| value.measure.is_quantity())
        };
        let rows: Vec<Row> = self.sheet.rows(self.block.rows.clone()).take(5000).filter(has_data).collect();
        let is_mostly_blank =
            |&column: &u32| 5 * rows.iter().filter(|row| row.id(column).is_none()).count() >= 2 * rows.len();
        let starts_component = |pair: &[Row]| {
            layout.component.iter().any(|&column| pair[1].id(column).is_some_and(|id| pair[0].id(column) != Some(id)))
        };
        let is_second_minimum =
            |column: u32| layout.minimum.len() > 1 && layout.minimum.iter().any(|wall| wall.column == column);
        let comes_with_component = |&column: &u32| {
            !is_second_minimum(column)
                && rows.windows(2).all(|pair| pair[1].id(column).is_none() || starts_component(pair))
        };
        let times =
            layout.date_columns().take(1).chain(layout.age.map(|age| age.0)).chain(layout.month.map(|month| month.0));
        let walls = layout.wall_columns().map(|wall| wall.column).chain(layout.in_service);
        times.filter(is_mostly_blank).chain(walls.filter(is_mostly_blank).filter(comes_with_component)).collect()
    }

    fn refuse_formulas(&self, row: Row) -> Result<(), Error> {
        let is_needed = |(column, value): &(u32, &Value)| {
            // A name may well start with an equals sign.
            let is_name = || self.layout.name_columns().any(|own| own == *column) && value.text() != UNCALCULATED;
            value.measure == Measure::Formula && self.layout.use_of(*column).is_some() && !is_name()
        };
        let Some((column, _)) = row.iter().find(is_needed) else { return Ok(()) };
        let problem = "this cell holds a formula that has never been calculated, so the file has no value for it";
        let mend = "open the file in Excel or LibreOffice, save it, and run the command again";
        Err(Error::new(self.sheet.place_of(row.index(), column), problem, mend))
    }

    /// A filter hides rows that are as good as any, so what is hidden is read.
    fn tell_of_hidden(&mut self, rows: &[u32]) {
        let mend = "If they are not meant to count, delete them, or strike them through";
        if let Some(&first) = rows.first() {
            let message = format!("{} hidden row(s) are read like the others, from this one on. {mend}", rows.len());
            self.out.notices.push(Notice::new("hidden-rows", self.sheet.place_of(first, 0), message));
        }
        let is_hidden = |(column, _): &&(u32, String)| {
            self.sheet.marks.hides_column(*column) && self.layout.use_of(*column).is_some()
        };
        for (column, header) in self.layout.headers.iter().filter(is_hidden) {
            let message = format!("the column \"{header}\" is hidden, and its cells are read like the others. {mend}");
            let place = self.sheet.place_of(self.block.header_row(self.sheet), *column);
            self.out.notices.push(Notice::new("hidden-column", place, message));
        }
    }
}
