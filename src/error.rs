//! Everything that can stop a job.

use remlife_forecast::StudyError;
use std::path::Path;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault at a place in a file or folder, with its mend.
    #[error(transparent)]
    Input(#[from] remlife_ingest::Error),
    /// A fault in a study, with the study's name and text.
    #[error("{file}{}: {error}", line_of(.text, .error))]
    Study { file: String, text: String, error: Box<StudyError> },
    #[error(transparent)]
    Report(#[from] remlife_reports::Error),
}

fn line_of(text: &str, error: &StudyError) -> String {
    let before = text.get(..error.span.start).filter(|_| !error.span.is_empty() || error.span.start > 0);
    before.map(|before| format!(" line {}", before.matches('\n').count() + 1)).unwrap_or_default()
}

impl Error {
    pub fn new(place: impl Into<String>, problem: impl Into<String>, mend: impl Into<String>) -> Self {
        remlife_ingest::Error::new(place, problem, mend).into()
    }

    /// For `map_err`, where reading a path failed.
    pub fn reading(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| match cause.kind() {
            std::io::ErrorKind::NotFound => {
                Self::new(path.display().to_string(), "there is no such file", "check its name and its folder")
            }
            _ => Self::new(
                path.display().to_string(),
                format!("it cannot be read: {cause}"),
                "check that it is a file that you may read",
            ),
        }
    }

    /// For `map_err`, where writing a path failed.
    pub fn writing(path: &Path) -> impl Fn(std::io::Error) -> Self {
        let mend = "check that there is room, that you may write there, and that no other program has it open";
        move |cause| Self::new(path.display().to_string(), format!("it cannot be written: {cause}"), mend)
    }

    /// How to put it right.
    pub fn mend(&self) -> Option<&str> {
        match self {
            Self::Input(error) => Some(&error.mend),
            Self::Study { error, .. } => Some(&error.mend),
            Self::Report(_) => None,
        }
    }
}
