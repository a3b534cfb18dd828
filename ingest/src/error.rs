//! What stops a file from being read, and what is only worth saying.

use crate::Question;

/// Input that cannot be read. It names the place and the mend.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{place}: {problem}")]
#[non_exhaustive]
pub struct Error {
    /// A file, perhaps with a sheet and a cell.
    pub place: String,
    pub problem: String,
    pub mend: String,
    /// Where an answer from the user would settle it. The mend gives the same in words.
    pub question: Option<Box<Question>>,
}

impl Error {
    pub fn new(place: impl Into<String>, problem: impl Into<String>, mend: impl Into<String>) -> Self {
        Self { place: place.into(), problem: problem.into(), mend: mend.into(), question: None }
    }

    pub(crate) fn damaged(file: &str, cause: impl std::fmt::Display) -> Self {
        let problem = format!("the file is damaged or cut short ({cause})");
        Self::new(file, problem, "open it in the program that made it, and save it again")
    }

    /// The question about a column that a mapping leaves out, as a warning.
    pub(crate) fn unanswered(self) -> Notice {
        let choices = self.question.iter().flat_map(|question| &question.choices);
        let answers: Vec<String> = choices.map(|choice| format!("if {}, {}", choice.meaning, choice.flag)).collect();
        let message =
            format!("{}. The mapping leaves it out, so it is not used. Add: {}", self.problem, answers.join("; "));
        Notice::new("column-not-mapped", self.place, message)
    }
}

/// Something that was assumed, left out or doubted while reading.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Notice {
    pub code: &'static str,
    pub message: String,
    pub source: String,
}

impl Notice {
    pub(crate) fn new(code: &'static str, source: impl Into<String>, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), source: source.into() }
    }
}
