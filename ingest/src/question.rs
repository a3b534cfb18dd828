//! What the reader asks where a guess could lengthen a life.

use crate::cells::{Sheet, address, column_letters};
use crate::{Error, Mapping};

/// Stands in a choice for the date that the user must fill in.
const SOME_DATE: &str = "YYYY-MM-DD";

/// A doubt about one column, or about a whole sheet, with the ways to settle it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Question {
    pub file: String,
    pub sheet: Option<String>,
    /// The column's letter.
    pub column: Option<String>,
    pub header: Option<String>,
    /// Some of the column's values, as they are shown.
    pub values: Vec<String>,
    pub choices: Vec<Choice>,
}

/// One answer to a [`Question`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// Completes "If …".
    pub meaning: String,
    /// What to add to the command.
    pub flag: String,
    /// The same, to add to [`crate::Options::mappings`].
    pub mapping: Mapping,
    /// The flag and the mapping hold `YYYY-MM-DD` in place of a date: see [`Choice::dated`].
    pub needs_date: bool,
}

impl Choice {
    /// The answer with its date filled in.
    pub fn dated(&self, date: chrono::NaiveDate) -> Self {
        let date = date.to_string();
        let mut choice = self.clone();
        choice.flag = self.flag.replace(SOME_DATE, &date);
        choice.needs_date = false;
        for entries in [&mut choice.mapping.date, &mut choice.mapping.thickness].into_iter().flatten() {
            entries.0.iter_mut().for_each(|entry| *entry = entry.replace(SOME_DATE, &date));
        }
        choice
    }
}

/// A question while it is put together.
pub(crate) struct Asking {
    question: Question,
    place: String,
    /// What goes before a key of `--map` to keep it to this sheet.
    scope: String,
    /// How answers name the column.
    name: String,
    /// They name it by its header, and so hold for every sheet that has that header.
    by_header: bool,
}

impl Asking {
    /// `is_alone` says that the job has no other sheet.
    pub fn about_sheet(sheet: &Sheet, is_alone: bool) -> Self {
        Self::about_named_sheet(&sheet.file, sheet.name.as_deref(), is_alone)
    }

    pub fn about_named_sheet(file: &str, sheet: Option<&str>, is_alone: bool) -> Self {
        let scope = match sheet {
            _ if is_alone => String::new(),
            Some(sheet) => format!("{file}[{sheet}]:"),
            None => format!("{file}:"),
        };
        let question = Question {
            file: file.into(),
            sheet: sheet.map(Into::into),
            column: None,
            header: None,
            values: Vec::new(),
            choices: Vec::new(),
        };
        Self { question, place: crate::cells::sheet_place(file, sheet), scope, name: String::new(), by_header: false }
    }

    /// `by_header` says that the answers are to name it by its header, for every table that has that.
    pub fn about_column(mut self, (row, column): (u32, u32), header: &str, by_header: bool) -> Self {
        self.by_header = by_header;
        self.name = if self.by_header { header.into() } else { column_letters(column) };
        self.place = format!("{} {}", self.place, address(row, column));
        self.question.column = Some(column_letters(column));
        self.question.header = Some(header.into());
        self
    }

    pub fn at(mut self, place: String) -> Self {
        self.place = place;
        self
    }

    pub fn showing(mut self, values: Vec<String>) -> Self {
        self.question.values = values;
        self
    }

    /// The answer that the column is the table's only one of this key.
    pub fn or_only(self, meaning: &str, key: &str) -> Self {
        // A sheet that lacks the header must keep what is detected on it.
        let value = if self.by_header { format!("+{}", self.name) } else { self.name.clone() };
        self.of_column(meaning, key, &value)
    }

    /// The answer that the column is one more of this key, beside those that are detected.
    pub fn or_another(self, meaning: &str, key: &str) -> Self {
        let value = format!("+{}", self.name);
        self.of_column(meaning, key, &value)
    }

    /// The answer that the column is a survey, dated by the column with this letter or by a date to be filled in.
    pub fn or_survey(self, meaning: &str, dates: Option<u32>) -> Self {
        let value = format!("+{} @ {}", self.name, dates.map_or(SOME_DATE.into(), column_letters));
        self.of_column(meaning, "thickness", &value)
    }

    /// The answer that the column holds the only readings. It would undo the detection of every other table.
    pub fn or_only_readings(self) -> Self {
        if self.by_header {
            self
        } else {
            self.or_only("they are the true readings, and the other columns are not", "thickness")
        }
    }

    pub fn or_ignored(self) -> Self {
        let name = self.name.clone();
        self.of_column("it is something else, and is not needed", "ignore", &name)
    }

    fn of_column(self, meaning: &str, key: &str, value: &str) -> Self {
        let scope = if self.by_header { String::new() } else { self.scope.clone() };
        self.choice(meaning, &scope, key, value)
    }

    /// An answer about the whole sheet.
    pub fn with(self, meaning: &str, key: &str, value: &str) -> Self {
        let scope = self.scope.clone();
        self.choice(meaning, &scope, key, value)
    }

    pub fn with_date(self, meaning: &str) -> Self {
        self.with(meaning, "date", SOME_DATE)
    }

    /// An answer that has a flag of its own.
    pub fn with_flag(self, meaning: &str, key: &str, value: &str) -> Self {
        let mut asking = self.with(meaning, key, value);
        if let Some(choice) = asking.question.choices.last_mut() {
            choice.flag = format!("--{} {value}", key.replace('_', "-"));
        }
        asking
    }

    fn choice(mut self, meaning: &str, scope: &str, key: &str, value: &str) -> Self {
        let mut mapping = Mapping::from_pairs(&[format!("{key}={value}")]).unwrap_or_default();
        if !self.by_header {
            mapping.file = Some(self.question.file.clone());
            mapping.sheet = self.question.sheet.clone();
        }
        let flag = format!("--map {}", for_a_shell(&format!("{scope}{key}={value}")));
        let needs_date = value.contains(SOME_DATE);
        self.question.choices.push(Choice { meaning: meaning.into(), flag, mapping, needs_date });
        self
    }

    /// The column as a sentence starts with it: its letter, its header and some values.
    pub fn subject(&self) -> String {
        let letter = self.question.column.as_deref().unwrap_or_default();
        let values = self.question.values.join("; ");
        match self.question.header.as_deref() {
            Some("") | None => format!("column {letter} has no header, and holds {values}"),
            Some(header) => format!("column {letter} is headed \"{header}\", and holds {values}"),
        }
    }

    /// Asks about the column. `doubt` follows its letter, header and values.
    pub fn ask(self, doubt: &str) -> Error {
        let problem = format!("{}. {doubt}", self.subject());
        self.ask_plainly(problem)
    }

    pub fn ask_plainly(self, problem: String) -> Error {
        let line = |choice: &Choice| {
            let hint =
                if choice.needs_date { format!(" (type the date in place of {SOME_DATE})") } else { String::new() };
            format!("\n  if {}: {}{hint}", choice.meaning, choice.flag)
        };
        let choices: String = self.question.choices.iter().map(line).collect();
        let mut error = Error::new(self.place, problem, format!("run the same command again, and add to it{choices}"));
        error.question = Some(Box::new(self.question));
        error
    }
}

/// In double quotes where it needs any, since those work on Windows too.
fn for_a_shell(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "=+-_.:".contains(c);
    if text.chars().all(is_plain) { text.into() } else { format!("\"{text}\"") }
}
