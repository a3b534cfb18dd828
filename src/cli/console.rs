//! Standard output and standard error: results, warnings, errors and progress.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource, Report};
use remlife::Error;
use remlife::forecast::Progress;
use remlife::forecast::result::Warning;
use remlife::reports::format::printable;
use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

/// Of one kind; the rest are counted.
const MOST_WARNINGS: usize = 10;
/// A run that is over sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(700);

/// A reader that has gone away, as `head` does, is no error.
pub fn stream(write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>) -> Result<(), Error> {
    let mut out = io::stdout();
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::writing(Path::new("standard output"))(cause))
        }
        _ => Ok(()),
    }
}

pub fn print(text: &str) -> Result<(), Error> {
    stream(|out| out.write_all(text.as_bytes()))
}

pub fn print_json(value: &impl serde::Serialize) -> Result<(), Error> {
    stream(|out| out.write_all(&[serde_json::to_vec_pretty(value)?, b"\n".into()].concat()))
}

/// One line on standard error. If that is closed, there is nobody to tell.
pub fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(text));
}

pub fn warn(warnings: &[Warning]) {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for warning in warnings {
        let count = counts.entry(warning.code).or_default();
        *count += 1;
        if *count <= MOST_WARNINGS {
            note(&format!(
                "warning: {}{}{}",
                warning.source,
                if warning.source.is_empty() { "" } else { ": " },
                warning.message
            ));
        }
    }
    for (code, count) in counts.into_iter().filter(|kind| kind.1 > MOST_WARNINGS) {
        note(&format!("warning: {} more of the kind {code}; --json and the report list them", count - MOST_WARNINGS));
    }
}

pub fn report(error: &Error) {
    note(&format!("error: {error}"));
    if let Error::Study { file, text, error } = error
        && text.get(error.span.clone()).is_some_and(|part| !part.is_empty() && part.len() < 400)
    {
        // Byte for byte, so that the span still fits.
        let harmless = |c: char| {
            if c != '\n' && printable(&c.to_string()) != c.to_string() { " ".repeat(c.len_utf8()) } else { c.into() }
        };
        let source = NamedSource::new(printable(file), text.chars().map(harmless).collect::<String>());
        let shown = Report::new(MietteDiagnostic::new("").with_label(LabeledSpan::underline(error.span.clone())))
            .with_source_code(source);
        let mut snippet = String::new();
        let _ = GraphicalReportHandler::new_themed(GraphicalTheme::unicode_nocolor())
            .with_context_lines(0)
            .render_report(&mut snippet, &*shown);
        snippet.lines().skip_while(|line| !line.contains('╭')).for_each(note);
    }
    let Some(mend) = error.mend() else { return };
    // Only a question's mend has lines of its own, one for each answer. Any other line break came from a file.
    let is_question = matches!(error, Error::Input(error) if error.question.is_some());
    let mut lines = mend.split(|character| is_question && character == '\n');
    note(&format!("  help: {}", lines.next().unwrap_or_default()));
    lines.for_each(|line| note(&format!("  {line}")));
}

/// A progress bar on a terminal, and nothing elsewhere.
pub struct Bar(Option<(ProgressBar, Instant)>);

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(io::stderr().is_terminal().then(|| (ProgressBar::hidden().with_style(style), Instant::now())))
    }
}

impl Progress for Bar {
    fn begin(&self, stage: &'static str, steps: usize) {
        if let Some((bar, _)) = &self.0 {
            bar.set_message(stage);
            bar.set_length(steps as u64);
            bar.set_position(0);
        }
    }

    fn step(&self) {
        if let Some((bar, start)) = &self.0 {
            if start.elapsed() > PATIENCE && bar.is_hidden() {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.inc(1);
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.iter().for_each(|(bar, _)| bar.finish_and_clear());
    }
}
