//! The order of day and month, settled by a whole file.

use crate::cells::{Content, Sheet};
use crate::dates::{self, DateOrder, Written};
use crate::question::Asking;
use crate::{Error, Notice};
use chrono::NaiveDate;

pub struct Calendar {
    pub order: Option<DateOrder>,
    /// The file has dates in both orders, so neither may be assumed.
    mixed: bool,
    /// Dotted dates were read day first for want of other evidence.
    assumed: bool,
}

impl Calendar {
    /// What the file shows outweighs `given`, which may have been meant for another file.
    pub fn of(sheets: &[Sheet], given: Option<DateOrder>, notices: &mut Vec<Notice>) -> Self {
        let (mut shown, mut hinted) = (Vec::new(), None);
        for sheet in sheets {
            let texts = sheet
                .values
                .iter()
                .filter_map(|value| if let Content::Text(text) = &value.content { Some(&text[..]) } else { None });
            for text in texts.chain(sheet.name.as_deref()).filter(|text| text.len() >= 6) {
                let marks = text.bytes().filter(|byte| b"/.-".contains(byte)).count();
                if text.contains("yy") || text.contains("YY") || text.contains("гг") {
                    hinted = hinted.or(crate::label::Label::of(text).order);
                }
                // A tag such as 13-2-10-A is no evidence: a date in a longer text has a year of four digits.
                if let Some((Written::Ordered(_, order), range)) = (marks >= 2).then(|| dates::find(text)).flatten()
                    && (range.len() >= 9 || dates::parse(text).is_some() && range.start == 0)
                    && !shown.contains(&order)
                {
                    shown.push(order);
                }
            }
        }
        let evident = if let [order] = shown[..] { Some(order) } else { None };
        if let (Some(sheet), true) = (sheets.first(), evident.is_some() && given.is_some() && evident != given) {
            let message =
                "the date order that was given is not used here: dates in this file can only be read the other way";
            notices.push(Notice::new("date-order", &sheet.file, message));
        }
        Self {
            order: evident.or(given).or(hinted.filter(|_| shown.is_empty())),
            mixed: shown.len() > 1,
            assumed: false,
        }
    }

    pub fn date(
        &mut self,
        written: Written,
        sheet: &Sheet,
        place: impl Fn() -> String,
        notices: &mut Vec<Notice>,
    ) -> Result<NaiveDate, Error> {
        match (written.under(self.order), written) {
            (Some(date), _) => Ok(date),
            // No country writes the month first with dots.
            (None, Written::Either { dmy, dotted: true, .. }) if !self.mixed => {
                if !std::mem::replace(&mut self.assumed, true) {
                    let message = format!(
                        "dates with dots are read day first, so this is {}; --date-order mdy reads them otherwise",
                        dmy.format("%-d %B %Y")
                    );
                    notices.push(Notice::new("date-order", place(), message));
                }
                Ok(dmy)
            }
            _ => {
                let [dmy, mdy] = [DateOrder::Dmy, DateOrder::Mdy]
                    .map(|order| written.under(Some(order)).unwrap_or_default().format("%-d %B %Y"));
                let why = if self.mixed {
                    "the file has dates in both orders"
                } else {
                    "no date in the file settles the order"
                };
                let asking = Asking::about_sheet(sheet, true).at(place());
                let asking = asking.with_flag(&format!("it is {dmy}"), "date_order", "dmy");
                let asking = asking.with_flag(&format!("it is {mdy}"), "date_order", "mdy");
                Err(asking.ask_plainly(format!("this date may be {dmy} or {mdy}, and {why}")))
            }
        }
    }
}
