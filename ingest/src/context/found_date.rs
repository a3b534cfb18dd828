//! The date of a survey, where titles and names offer several.

use crate::dates::{self, DateOrder, Written};
use crate::vocabulary::VOCABULARY;
use crate::words::words;
use chrono::Datelike;

/// Where a date was found, the least trusted first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// After "Report date".
    Report,
    UnknownKey,
    FileName,
    FreeText,
    /// After "Last inspection", which is the earlier one if another date comes.
    LastSurvey,
    SheetName,
    DateKey,
    /// After "Inspection date".
    SurveyKey,
    Mapping,
}

#[derive(Debug, Clone, PartialEq)]
pub struct FoundDate {
    pub date: Written,
    pub source: Source,
    /// In words, or as a cell.
    pub place: String,
}

impl FoundDate {
    pub fn given(date: Written) -> Self {
        Self { date, source: Source::Mapping, place: "the mapping".into() }
    }

    pub fn is_from_a_name(&self) -> bool {
        matches!(self.source, Source::FileName | Source::SheetName)
    }

    /// A word such as "Date" stands before it.
    pub fn is_announced(&self) -> bool {
        matches!(self.source, Source::DateKey | Source::SurveyKey)
    }

    /// A whole date is trusted above a year or a month, wherever each was found.
    fn trust(&self) -> (bool, Source) {
        let is_whole = !matches!(self.date, Written::Period(_)) && self.source > Source::Report;
        (is_whole || self.source == Source::Mapping, self.source)
    }

    /// Whether both are whole dates of different years, and no word that is understood announces either.
    pub fn rivals(&self, other: &Self) -> bool {
        let is_unannounced =
            |found: &Self| found.trust().0 && matches!(found.source, Source::UnknownKey | Source::FreeText);
        is_unannounced(self) && is_unannounced(other) && self.year() != other.year()
    }

    fn year(&self) -> Option<i32> {
        self.date.under(Some(DateOrder::Dmy)).map(|date| date.year())
    }

    pub fn outweighs(&self, other: &Self) -> bool {
        // The year in a sheet's name outweighs a date that the whole file shares, if they disagree.
        let contradicts = |own: &Self, shared: &Self| {
            shared.source == Source::FileName && own.source >= Source::SheetName && own.year() != shared.year()
        };
        contradicts(self, other) || (!contradicts(other, self) && self.trust() > other.trust())
    }
}

/// The whole dates in a line that the words before them call those of surveys.
pub fn days_of_surveys(mut line: &str) -> Vec<Written> {
    let mut days = Vec::new();
    while let Some((date, range)) = dates::find(line) {
        let before = line[..range.start].trim_end_matches(['|', ' ', ':']);
        let key = before.rsplit(['|', ';']).next().unwrap_or(before);
        let said = words(key);
        // A key holds for the next date in a list.
        let is_next = !days.is_empty() && said.iter().all(|word| word == "and");
        let is_of_survey = is_next || said.iter().any(|word| VOCABULARY.fits("@survey", word));
        let is_aside = VOCABULARY.other_dates.any_of(&said) || said.iter().any(|word| word == "report");
        days.extend((is_of_survey && !is_aside && !matches!(date, Written::Period(_))).then_some(date));
        line = &line[range.end..];
    }
    days
}

/// A date in a name. Four digits glued to a tag, as in `P-2001`, are not a year.
pub fn date_in_name(name: &str) -> Option<(Written, std::ops::Range<usize>)> {
    let (date, range) = dates::find(name)?;
    let before = &name[..range.start];
    let is_tag = !before.ends_with(' ')
        && words(before).last().is_some_and(|word| word.chars().count() <= 3 && !VOCABULARY.generic.has(word));
    (!(is_tag && range.len() == 4 && !before.ends_with('_'))).then_some((date, range))
}
