//! Reads each table of one sheet.

use crate::account::SheetAccount;
use crate::calendar::Calendar;
use crate::cells::{Row, Sheet};
use crate::context::{Context, FoundDate, states_design_data};
use crate::header::{self, Block, Panel, panel_titles};
use crate::label::Label;
use crate::layout::{self, Given, Layout, Refusal, Taken};
use crate::numbers::Measure;
use crate::pending::{Pending, TableRecord};
use crate::readings::Readings;
use crate::values::{Outcome, Walk};
use crate::vocabulary::Role;
use crate::{Error, Notice, asides, names, register};
use std::ops::Range;

/// Notes are sought in this many last rows of a sheet, and titles in this many rows above a table.
const NOTE_ROWS: usize = 8;
/// A table of fewer rows is a box of keys and values, and is skipped without a word.
const SMALLEST_TABLE: usize = 3;

pub struct SheetReader<'a> {
    pub sheet: &'a Sheet,
    /// What the page has said so far, in a file whose tables follow each other as on a page.
    pub page: &'a mut Context,
    pub given: Given<'a>,
    pub calendar: &'a mut Calendar,
    pub account: &'a mut SheetAccount,
    pub pending: &'a mut Pending,
    pub out: &'a mut Readings,
}

impl SheetReader<'_> {
    /// Returns why the tables that were passed over could not be read, the weightiest reason last.
    pub fn read(mut self) -> Result<Vec<Refusal>, Error> {
        let sheet = self.sheet;
        let blocks = self.blocks();
        self.given.is_only_table &= blocks.iter().filter(|block| !block.rows.is_empty()).count() <= 1;
        let mut context = Context::of_sheet(sheet, sheet.rows(0..sheet.len()).rev().take(NOTE_ROWS), blocks.len());
        if let Some(above) = &sheet.text_above {
            *self.page = above
                .rows(0..above.len())
                .fold(self.page.clone(), |page, row| page.updated(above, std::iter::once(row)));
            context = context.overlaid(self.page.clone());
        }
        let heads_readings = |heading: &header::Heading| {
            heading.label.role() == Some(Role::Thickness) || heading.label.position.is_some()
        };
        let first_reading = self.out.readings.len();
        let mut outside: Vec<Row> = Vec::new();
        let mut refusals = Vec::new();
        let mut done = 0;
        // Where nothing above the first table dates it, the tables may be dated where they are signed.
        let mut dates_follow = false;
        for (number, block) in blocks.iter().enumerate() {
            let has_title_row = block.header.len() > 1 && sheet.row(block.header.start).cells.len() <= 2;
            let titles = done.min(block.header.start)..block.header.start + usize::from(has_title_row);
            let mut panels = self.panels(block, &context, titles.clone());
            if done == 0 {
                dates_follow = panels.iter().all(|(_, own)| own.date.is_none());
            }
            for (_, own) in panels.iter_mut().filter(|_| dates_follow) {
                own.date = self.date_under(block, blocks.get(number + 1)).or(own.date.take());
            }
            match self.layouts(block, panels) {
                Ok(layouts) => {
                    sheet
                        .rows(done..block.rows.start)
                        .for_each(|row| self.account.skip(row.index(), "title or header"));
                    outside.extend(sheet.rows(done..block.header.start));
                    context = self.walk(block, layouts, titles)?;
                    done = block.rows.end;
                }
                Err(_) if block.rows.is_empty() && blocks.len() > 1 => {}
                // A box of keys and values may look like a table of a row or two.
                Err(Refusal { error, .. })
                    if block.rows.len() < SMALLEST_TABLE
                        && blocks.len() > 1
                        && !block.headings.iter().any(heads_readings) =>
                {
                    refusals.push((block, Refusal::new(error, layout::Standing::Aside)));
                }
                Err(refusal) => refusals.push((block, refusal)),
            }
        }
        sheet.rows(done..sheet.len()).for_each(|row| self.account.skip(row.index(), "title or note"));
        if done > 0 {
            outside.extend(sheet.rows(done..sheet.len()));
            self.tell(&asides::audit_stray_rows(sheet, &outside, self.out, first_reading));
            self.tell(&asides::audit_comments(sheet, &self.out.readings[first_reading..]));
        }
        let may_be_survey = refusals.iter().any(|(_, refusal)| refusal.standing > layout::Standing::Aside);
        if done == 0 && !may_be_survey && self.take_as_data_sheet() {
            return Ok(Vec::new());
        }
        if done == 0 && sheet.text_above.is_some() {
            *self.page = self.page.updated(sheet, sheet.rows(0..sheet.len()));
        }
        for (block, refusal) in refusals.iter().filter(|(block, _)| done > 0 && block.rows.len() >= SMALLEST_TABLE) {
            let message = format!("the table that starts here is skipped: {}", refusal.error.problem);
            self.out.notices.push(Notice::new(
                "table-skipped",
                sheet.place_of(sheet.row(block.header.start).index(), 0),
                message,
            ));
        }
        refusals.sort_by_key(|(block, refusal)| (refusal.standing, block.rows.len()));
        Ok(refusals.into_iter().map(|found| found.1).collect())
    }

    /// Says whether it was one. In HTML, such a box is a title of the tables under it.
    fn take_as_data_sheet(&mut self) -> bool {
        if self.sheet.text_above.is_some() || self.given.is_alone {
            return false;
        }
        let entries = register::across::entries(self.sheet, self.out);
        if !entries.is_empty() {
            self.account.layout = format!("design data of {} parts", entries.len());
        }
        let is_data_sheet = !entries.is_empty();
        self.pending.register.extend(entries);
        is_data_sheet
    }

    /// The date in the notes under the first table, or under a later one if the last is dated so too.
    fn date_under(&self, block: &Block, next: Option<&Block>) -> Option<FoundDate> {
        let sheet = self.sheet;
        let notes = |rows: Range<usize>| {
            let count = rows.clone().rev().take(NOTE_ROWS).take_while(|&at| header::is_title(sheet.row(at))).count();
            rows.end - count..rows.end
        };
        let first_date = |rows: Range<usize>| {
            let of_row = |row| Context::default().updated(sheet, std::iter::once(row)).date;
            sheet.rows(rows).filter_map(of_row).find(FoundDate::is_announced)
        };
        first_date(notes(block.rows.start..sheet.len()))?;
        first_date(notes(block.rows.start..next.map_or(sheet.len(), |next| next.header.start)))
    }

    fn blocks(&self) -> Vec<Block> {
        let mapping = self.given.mapping;
        let detected = header::blocks(self.sheet, None);
        let is_news =
            |at: &usize| mapping.header_row.is_some() || !detected.iter().any(|block| block.header.contains(at));
        match mapping.header_in(self.sheet).filter(is_news) {
            Some(at) => header::blocks(self.sheet, Some(at)),
            None if detected.is_empty() && mapping.thickness.is_some() => {
                header::unheaded(self.sheet).into_iter().collect()
            }
            None => detected,
        }
    }

    /// Each panel of a table, with what the titles add to `context` for it.
    fn panels(&self, block: &Block, context: &Context, titles: Range<usize>) -> Vec<(Panel, Context)> {
        // A mapping that names the readings has named them for one table.
        let is_one_table = self.given.mapping.thickness.as_ref().is_some_and(|columns| !columns.only_adds());
        let panels = if is_one_table { vec![Panel::whole(&block.headings)] } else { header::panels(&block.headings) };
        let rows: Vec<(Row, Option<Vec<Row>>)> =
            self.sheet.rows(titles).map(|row| (row, panel_titles::parts(row, &panels))).collect();
        let context_of = |at: usize| {
            let own_rows = rows.iter().map(|(row, parts)| parts.as_ref().map_or(*row, |parts| parts[at]));
            context.updated(self.sheet, own_rows)
        };
        let contexts: Vec<Context> = (0..panels.len()).map(context_of).collect();
        let date = |own: &Context| own.date.as_ref().map(|found| found.date);
        let are_components = contexts.windows(2).any(|pair| pair[0].component != pair[1].component);
        let is_of_one_time = |row| panel_titles::share_a_year(&panels, row);
        let are_surveys = contexts.windows(2).any(|pair| date(&pair[0]) != date(&pair[1]))
            || !self.sheet.rows(block.rows.clone()).take(1).all(is_of_one_time);
        let mut parted = rows.iter().filter_map(|(_, parts)| parts.as_deref());
        let names = parted.find_map(panel_titles::names).filter(|_| !are_surveys);
        let named = |(at, (mut panel, own)): (usize, (Panel, Context))| {
            let name = names.as_ref().map(|names| names[at].clone());
            panel.title = panel.title.or(name).filter(|_| !are_components);
            (panel, own)
        };
        panels.into_iter().zip(contexts).enumerate().map(named).collect()
    }

    /// The layout of each panel, with its context.
    fn layouts(&self, block: &Block, panels: Vec<(Panel, Context)>) -> Result<Vec<(Layout, Context)>, Refusal> {
        let is_only_table = self.given.is_only_table && panels.len() == 1;
        let mut layouts = Vec::new();
        let mut refusal = None;
        for (panel, mut own) in panels {
            let given = Given { order: self.calendar.order, is_only_table, ..self.given };
            match layout::detect(self.sheet, block, &panel, &mut own, given) {
                Ok(layout) => layouts.push((layout, own)),
                // A form's last panels may not have been filled in.
                Err(found) if found.standing == layout::Standing::Aside => refusal = Some(found),
                Err(found) => return Err(found),
            }
        }
        refusal.filter(|_| layouts.is_empty()).map_or(Ok(layouts), Err)
    }

    /// Takes a table's readings, and returns the context at its end.
    fn walk(&mut self, block: &Block, layouts: Vec<(Layout, Context)>, titles: Range<usize>) -> Result<Context, Error> {
        let sheet = self.sheet;
        self.describe(block, &layouts);
        self.pending.tables.push(TableRecord {
            sheet: self.out.sheets.len() as u32,
            first_row: sheet.row(block.header.start).index(),
            titles: self.titles(titles),
            standing: layouts[0].0.standing,
        });
        let mut outcomes: Vec<Outcome> = Vec::new();
        let mut last = Context::default();
        for (layout, mut context) in layouts {
            self.keep(&layout);

            let not_measured = &mut self.account.not_measured;
            let mut walk = Walk {
                sheet,
                block,
                layout: &layout,
                context: &mut context,
                calendar: self.calendar,
                not_measured,
                out: self.out,
                pending: self.pending,
            };
            let own = walk.run()?;
            let either = |(old, new): (&Outcome, Outcome)| old.or_else(|first| new.map_err(|second| first.max(second)));
            outcomes = if outcomes.is_empty() { own } else { outcomes.iter().zip(own).map(either).collect() };
            self.tell(&std::mem::take(&mut context.doubts));
            last = context;
        }
        for (row, outcome) in sheet.rows(block.rows.clone()).zip(outcomes) {
            match outcome {
                Ok(()) => self.account.rows_read += 1,
                Err(skip) => self.account.skip(row.index(), skip.reason()),
            }
        }
        Ok(last)
    }

    /// The first table gives the sheet's layout. Later ones add the columns that it lacks.
    fn describe(&mut self, block: &Block, layouts: &[(Layout, Context)]) {
        let (first, context) = &layouts[0];
        let has_survey =
            self.account.columns.iter().any(|column| matches!(column.taken_as, Some("thickness" | "loss")));
        if self.account.layout.is_empty() || (!has_survey && !first.is_register()) {
            self.account.layout = first.in_words(context);
            if layouts.len() > 1 {
                self.account.layout += &format!("; {} tables side by side", layouts.len());
            } else {
                self.account.mapping = Some(first.as_mapping(self.sheet, block, self.calendar.order));
            }
        }
        for stated in first.stated(context) {
            if !self.account.stated.contains(&stated) {
                self.account.stated.push(stated);
            }
        }
        for column in layouts.iter().flat_map(|(layout, _)| layout.uses()) {
            let is_known = |old: &crate::ColumnUse| {
                old.column == column.column
                    && (old.header == column.header || column.taken_as.is_some() && old.taken_as == column.taken_as)
            };
            if !self.account.columns.iter().any(is_known) {
                self.account.columns.push(column);
            }
        }
    }

    /// Each page of one table would say the same again.
    fn tell(&mut self, notices: &[Notice]) {
        let place = self.sheet.place();
        for notice in notices {
            let mut recent = self.out.notices.iter().rev().take(50);
            if !recent.any(|old| old.message == notice.message && old.source.starts_with(&place)) {
                self.out.notices.push(notice.clone());
            }
        }
    }

    fn keep(&mut self, layout: &Layout) {
        self.tell(&layout.notices);
        let sheet = self.out.sheets.len() as u32;
        self.pending
            .possible_minimums
            .extend(layout.possible_minimums.iter().map(|possible| (sheet, possible.clone())));
        for part in &layout.name_parts {
            if !self.pending.name_parts.contains(part) {
                self.pending.name_parts.push(part.clone());
            }
        }
        let is_by_values = |(column, header): &&(u32, String)| {
            let is_reading = layout.readings.iter().any(|own| own.column == *column && own.taken == Taken::Always);
            let is_unknown = |label: Label| label.has_words && label.role().is_none() && !label.is_survey();
            is_reading && !layout.has_locations_across && is_unknown(Label::of(header))
        };
        self.pending.reading_headers.extend(layout.headers.iter().filter(is_by_values).map(|own| own.1.clone()));
        let unused = layout.headers.iter().filter(|(column, _)| layout.use_of(*column).is_none());
        self.pending.unused_headers.extend(unused.map(|(_, header)| header.clone()));
    }

    /// The sheet's name and the texts above a table, without their dates.
    fn titles(&self, rows: Range<usize>) -> Vec<String> {
        let cells =
            self.sheet.rows(rows.start.max(rows.end.saturating_sub(NOTE_ROWS))..rows.end).flat_map(|row| row.iter());
        let on_page =
            self.sheet.text_above.iter().flat_map(|above| above.rows(0..above.len())).flat_map(|row| row.iter());
        let texts = on_page
            .chain(cells)
            .filter(|(_, value)| !value.measure.is_quantity())
            .map(|(_, value)| value.text().split_whitespace().collect::<Vec<_>>().join(" "))
            .filter(|text| !states_design_data(text));
        let value_of = |text: String| text.split_once(':').map_or(text.clone(), |(_, value)| value.into());
        self.sheet
            .name
            .clone()
            .into_iter()
            .chain(texts.map(value_of).filter(|value| !matches!(Measure::of(value.trim()), Measure::Length(_))))
            .map(|text| names::own_name(&text))
            .filter(|own| own.1)
            .map(|own| own.0)
            .collect()
    }
}
