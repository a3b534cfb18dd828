//! One reading under its minimum is planted in an invented table, which is laid out at random with random headers
//! unknown. It must be found, or asked about; and once each question has its true answer, it must be found.

use chrono::NaiveDate;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use remlife_ingest::{Choice, File, Options, Readings, read};

const DATES: [&str; 3] = ["2014-05-20", "2019-06-17", "2024-04-23"];
const POINTS: [&str; 4] = ["North", "East", "South", "West"];
const NONSENSE: [&str; 6] = ["Zorvak", "Quilbe", "Fenmar", "Drosk", "Ulvane", "Pexit"];

/// What a column truly holds.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Truth {
    Name,
    Date,
    /// With the survey that it is of, unless its rows give that.
    Reading(Option<usize>),
    Nominal,
    Minimum,
    Harmless,
}

#[derive(Debug, Clone)]
struct Column {
    header: String,
    truth: Truth,
    cells: Vec<String>,
}

#[derive(Debug, Clone)]
struct Plan {
    layout: usize,
    lines: usize,
    locations: usize,
    /// Picks the thin spot.
    spot: [usize; 3],
    in_inches: bool,
    has_nominal: bool,
    /// The second line has a thicker wall, and is measured a week after the first.
    lines_differ: bool,
    by_date: bool,
    harmless: Vec<usize>,
    unknown: Vec<usize>,
    /// In hundredths of a mm.
    scatter: Vec<i32>,
}

/// A line, a location, a point and a survey.
type Spot = [usize; 4];

impl Plan {
    fn points(&self) -> usize {
        if matches!(self.layout, 1 | 2 | 5) { POINTS.len() } else { 1 }
    }

    fn thin_spot(&self) -> Spot {
        [self.spot[0] % self.lines, self.spot[1] % self.locations, self.spot[2] % self.points(), DATES.len() - 1]
    }

    fn nominal(&self, line: usize) -> f64 {
        if self.lines_differ && line == 1 { 12.7 } else { 9.5 }
    }

    fn minimum(&self, line: usize) -> f64 {
        self.nominal(line) - 3.5
    }

    fn wall(&self, spot @ [line, location, point, survey]: Spot) -> f64 {
        if spot == self.thin_spot() {
            return self.minimum(line) - 0.4;
        }
        let scatter = self.scatter[(((line * 7 + location) * 4 + point) * 3 + survey) % self.scatter.len()];
        self.nominal(line) - 0.2 - 0.45 * survey as f64 + f64::from(scatter) / 100.0
    }

    fn length(&self, mm: f64) -> String {
        if self.in_inches { format!("{:.3}", mm / 25.4) } else { format!("{mm:.1}") }
    }

    fn date(&self, line: usize, survey: usize) -> String {
        let delay = chrono::Days::new(if self.lines_differ { 7 * line as u64 } else { 0 });
        (DATES[survey].parse::<NaiveDate>().unwrap() + delay).to_string()
    }

    /// The spot of each row. What stands in columns is 0.
    fn rows(&self) -> Vec<Spot> {
        let points = if self.layout == 1 { self.points() } else { 1 };
        let surveys = if self.layout <= 2 { DATES.len() } else { 1 };
        let places = (0..self.lines).flat_map(|line| (0..self.locations).map(move |location| (line, location)));
        let spots = places.flat_map(|(line, location)| {
            (0..points * surveys).map(move |at| [line, location, at / surveys, at % surveys])
        });
        let mut rows: Vec<Spot> = spots.collect();
        rows.sort_by_key(|spot| if self.by_date { spot[3] } else { 0 });
        rows
    }

    fn columns(&self) -> Vec<Column> {
        let rows = self.rows();
        let unit = if self.in_inches { "(in)" } else { "(mm)" };
        let mut columns = Vec::new();
        let mut add = |header: String, truth, cell: &dyn Fn(Spot) -> String| {
            columns.push(Column { header, truth, cells: rows.iter().map(|&spot| cell(spot)).collect() });
        };
        add("Line".into(), Truth::Name, &|spot| format!("P-{}", 101 + spot[0]));
        add("CML".into(), Truth::Name, &|spot| (spot[1] + 1).to_string());
        if self.layout == 1 {
            add("Point".into(), Truth::Name, &|spot| POINTS[spot[2]].into());
        }
        if self.has_nominal {
            add(format!("Nominal {unit}"), Truth::Nominal, &|spot| self.length(self.nominal(spot[0])));
        }
        add(format!("T-min {unit}"), Truth::Minimum, &|spot| self.length(self.minimum(spot[0])));
        // Each survey that has columns of its own, with the word that tells it from the others.
        let surveys = match self.layout {
            0..=2 => vec![(None, "")],
            3 => (0..DATES.len()).map(|survey| (Some(survey), DATES[survey])).collect(),
            _ => vec![(Some(0), "Previous"), (Some(2), "")],
        };
        for (survey, word) in surveys {
            if self.layout != 3 {
                add(format!("{word} Date"), Truth::Date, &|spot| self.date(spot[0], survey.unwrap_or(spot[3])));
            }
            let points = if matches!(self.layout, 2 | 5) { POINTS.map(Some).to_vec() } else { vec![None] };
            for (at, point) in points.into_iter().enumerate() {
                let wall = |[line, location, own, time]: Spot| {
                    self.length(self.wall([line, location, own + at, survey.unwrap_or(time)]))
                };
                let name = if self.layout == 3 { "" } else { point.unwrap_or("Thickness") };
                add(format!("{word} {name} {unit}"), Truth::Reading(survey), &wall);
            }
        }
        for (&kind, name) in self.harmless.iter().zip(["Gorm", "Hazik"]) {
            let cells = (0..rows.len()).map(|at| harmless_cell(kind, at)).collect();
            columns.push(Column { header: name.into(), truth: Truth::Harmless, cells });
        }
        for (&at, word) in self.unknown.iter().zip(NONSENSE) {
            let at = at % columns.len();
            columns[at].header = word.into();
        }
        columns
    }
}

/// A remark, a record number, a temperature, or a crew.
fn harmless_cell(kind: usize, row: usize) -> String {
    match kind {
        0 => ["paint removed", "", "rough", "", ""][row % 5].into(),
        1 => (70_100 + row).to_string(),
        2 => (41 + row * 7 % 30).to_string(),
        _ => "day crew".into(),
    }
}

fn csv(columns: &[Column]) -> String {
    let line = |cell: &dyn Fn(&Column) -> &str| columns.iter().map(cell).collect::<Vec<_>>().join(",") + "\n";
    let rows = (0..columns[0].cells.len()).map(|row| line(&|column| &column.cells[row]));
    line(&|column| column.header.trim()) + &rows.collect::<String>()
}

/// The choice that someone who knows the table would make.
fn true_answer(columns: &[Column], at: usize, choices: &[Choice]) -> Option<Choice> {
    let own_dates = columns[..at].iter().rposition(|column| column.truth == Truth::Date);
    let says = |choice: &&Choice| {
        let mapping = &choice.mapping;
        match columns[at].truth {
            Truth::Name => mapping.location.is_some(),
            Truth::Date => mapping.date.is_some(),
            Truth::Nominal => mapping.nominal.is_some(),
            Truth::Minimum => mapping.minimum.is_some(),
            Truth::Harmless => mapping.ignore.is_some(),
            Truth::Reading(_) => mapping.thickness.is_some(),
        }
    };
    let is_dated_rightly = |choice: &&Choice| match (choice.flag.split_once(" @ "), own_dates) {
        (Some((_, dates)), Some(own)) => dates.starts_with(char::from(b'A' + own as u8)),
        (Some(_), None) => choice.needs_date,
        (None, _) => false,
    };
    let fitting = || choices.iter().filter(says);
    let choice = fitting()
        .find(is_dated_rightly)
        .or(fitting().find(|choice| !choice.flag.contains(" @ ")))
        .or(fitting().next())?;
    let survey = if let Truth::Reading(Some(survey)) = columns[at].truth { survey } else { 0 };
    Some(choice.dated(DATES[survey].parse().unwrap()))
}

/// Whether the thin reading is used, in the last survey of its place, with a minimum over it.
fn is_found(all: &Readings, plan: &Plan) -> bool {
    let thin = plan.wall(plan.thin_spot());
    all.locations().any(|readings| {
        let used = || readings.iter().filter(|reading| reading.status.is_used());
        let last = used().filter_map(|reading| reading.date).max();
        let minimum = used().filter_map(|reading| reading.minimum()).fold(0.0, f64::max);
        minimum > thin && used().any(|reading| reading.date == last && (reading.thickness - thin).abs() < 0.06)
    })
}

fn plans() -> impl Strategy<Value = Plan> {
    let sizes = (0..6usize, 1..4usize, 2..7usize, prop::array::uniform3(0..60usize));
    let extras = (prop::collection::vec(0..4usize, 0..3), prop::collection::vec(0..60usize, 0..5));
    (sizes, prop::array::uniform4(any::<bool>()), extras, prop::collection::vec(-15..15, 41)).prop_map(
        |(
            (layout, lines, locations, spot),
            [in_inches, has_nominal, lines_differ, by_date],
            (harmless, unknown),
            scatter,
        )| Plan {
            layout,
            lines,
            locations,
            spot,
            in_inches,
            has_nominal,
            lines_differ,
            by_date,
            harmless,
            unknown,
            scatter,
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(12),
        cases: 1000,
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_planted_thin_reading_is_found_or_asked_about(plan in plans()) {
        let columns = plan.columns();
        let text = csv(&columns);
        let mut options = Options::default();
        for _ in 0..=columns.len() {
            let error = match read(&[File { name: "survey.csv", bytes: text.as_bytes() }], &options) {
                Ok(all) => {
                    prop_assert!(is_found(&all, &plan), "hidden in\n{text}{}\n{:?}", all.sheets[0].in_a_line(), options.mappings);
                    return Ok(());
                }
                Err(error) => error,
            };
            let fault = |what: &str| TestCaseError::fail(format!("{what}: {error}; {}\n{text}", error.mend));
            let question = error.question.as_ref().ok_or_else(|| fault("refused"))?;
            let answer = match &question.column {
                Some(letter) => {
                    let at = usize::from(letter.as_bytes()[0] - b'A');
                    prop_assert!(columns[at].truth != Truth::Harmless, "{}", fault("a harmless column is asked about"));
                    true_answer(&columns, at, &question.choices)
                }
                None => {
                    let unit = if plan.in_inches { "in" } else { "mm" };
                    question.choices.iter().find(|choice| choice.mapping.unit.as_deref() == Some(unit)).cloned()
                }
            };
            options.mappings.push(answer.ok_or_else(|| fault("no choice is true"))?.mapping);
        }
        prop_assert!(false, "the questions do not end in\n{text}{:?}", options.mappings);
    }
}
