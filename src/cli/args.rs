//! The commands and their flags.

use chrono::NaiveDate;
use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand};
use remlife::Settings;
use remlife::forecast::study::{MAX_HORIZON, length_or_share};
use remlife::forecast::{Confidence, Law};
use remlife_units::{Dimension, Quantity};
use std::path::PathBuf;

/// Residual life of corroding structures, from repeated thickness surveys.
#[derive(Parser)]
#[command(
    name = "remlife",
    version,
    after_help = "Exit status: 0 done, 1 bad input, 2 bad usage, 3 a life under --fail-under."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print the full result as JSON, and nothing else
    #[arg(long, global = true)]
    pub json: bool,
    /// How many threads to use; the result is the same [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Assess surveys or a study, and print a summary, worst first
    Assess {
        #[command(flatten)]
        job: JobArgs,
        /// Write the report folder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Also write locations.parquet there
        #[arg(long, requires = "out")]
        parquet: bool,
        /// Exit with status 3 if some lower bound of life is under this
        #[arg(long, value_name = "YEARS", value_parser = years)]
        fail_under: Option<f64>,
    },
    /// Show how each file was understood
    Ingest {
        #[command(flatten)]
        job: JobArgs,
        /// Write the clean table: as Parquet if the name ends in .parquet, else as CSV
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// The five regressions, of each location or of any two columns
    Fit(FitArgs),
    /// Hide the latest surveys, forecast them, and score the forecasts
    Backtest {
        #[command(flatten)]
        job: JobArgs,
        /// How many surveys of each location to hide
        #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
        hide: u16,
    },
    /// The schedule of inspections and repairs
    Plan {
        #[command(flatten)]
        job: JobArgs,
        /// Write it as FILE.csv or FILE.ics; may be given twice
        #[arg(long, value_name = "FILE")]
        out: Vec<PathBuf>,
        /// Exit with status 3 if some lower bound of life is under this
        #[arg(long, value_name = "YEARS", value_parser = years)]
        fail_under: Option<f64>,
    },
    /// Check a report folder's hashes, and compute it again
    Verify { dir: PathBuf },
    /// Show what changed between two report folders or JSON results
    Diff { old: PathBuf, new: PathBuf },
    /// Write a commented study that runs as it is
    Init {
        #[arg(value_parser = PossibleValuesParser::new(remlife::examples::ALL.iter().map(|example| example.0)))]
        model: String,
        /// The folder to write it to, or the study's own name if it ends in .toml
        #[arg(long, value_name = "PATH", default_value = ".")]
        out: PathBuf,
    },
    /// A crack's growth rate and threshold, from an acoustic-emission record
    Emission(EmissionArgs),
    /// Print the JSON Schema of the result or of the study
    Schema {
        #[arg(value_parser = ["result", "study"])]
        of: String,
    },
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub struct JobArgs {
    /// Survey files, a folder of them, or one study (.toml)
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Of every interval [default: 0.95]
    #[arg(long, value_name = "LEVEL", value_parser = confidence, help_heading = "Assessing")]
    confidence: Option<f64>,
    /// How far past each location's last survey to forecast its wall [default: 10]
    #[arg(long, value_name = "YEARS", value_parser = years, help_heading = "Assessing")]
    ahead: Option<f64>,
    /// The date that lives are counted from [default: the latest survey's]
    #[arg(long, value_name = "DATE", value_parser = date, help_heading = "Assessing")]
    as_of: Option<NaiveDate>,
    /// The greatest age examined [default: 150]
    #[arg(long, value_name = "YEARS", value_parser = horizon, help_heading = "Assessing")]
    horizon: Option<f64>,
    /// "5 mm", or "70 %" of nominal, where the file gives none
    #[arg(long, value_name = "THICKNESS", value_parser = |text: &str| length_or_share(text).map(|_| text.to_string()), help_heading = "Assessing")]
    minimum: Option<String>,
    /// [default: calibrated]
    #[arg(long, value_parser = ["calibrated", "classical"], help_heading = "Assessing")]
    procedure: Option<String>,
    /// The law to take, in place of the one with the highest R²
    #[arg(long, value_parser = Law::ALL.map(Law::name), help_heading = "Assessing")]
    law: Option<String>,
    /// Of the random draws [default: 0]
    #[arg(long, value_name = "N", help_heading = "Assessing")]
    seed: Option<u64>,
    /// A date on which work can be done; may be repeated
    #[arg(long, value_name = "DATE", value_parser = date, value_delimiter = ',', help_heading = "Assessing")]
    shutdown: Vec<NaiveDate>,
    /// For files whose dates do not settle it
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy"], help_heading = "Reading")]
    date_order: Option<String>,
    /// For tables that state none
    #[arg(long, value_parser = ["mm", "cm", "in", "mils"], help_heading = "Reading")]
    unit: Option<String>,
    /// Read only this sheet of the workbooks that have it; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    pub sheet: Vec<String>,
    /// Name columns, as in thickness=D, thickness=B:G or "date=Taken on"; may be repeated
    #[arg(long, value_name = "KEY=VALUE", help_heading = "Reading")]
    map: Vec<String>,
    /// A TOML file of mappings, as `remlife ingest` prints them
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub mapping: Vec<PathBuf>,
    /// Of the report
    #[arg(long, value_name = "TEXT", help_heading = "Signing")]
    title: Option<String>,
    /// What was assessed
    #[arg(long, value_name = "TEXT", help_heading = "Signing")]
    asset: Option<String>,
    /// Who signs
    #[arg(long, value_name = "TEXT", help_heading = "Signing")]
    author: Option<String>,
}

#[derive(Args)]
pub struct FitArgs {
    #[command(flatten)]
    pub job: JobArgs,
    /// The column of x, by header or letter; values are taken as they stand
    #[arg(long, value_name = "COLUMN", requires = "y")]
    pub x: Option<String>,
    /// The column of y
    #[arg(long, value_name = "COLUMN", requires = "x")]
    pub y: Option<String>,
    /// Of the polynomial
    #[arg(long, value_name = "M", default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=12))]
    pub degree: u8,
    /// Fix b
    #[arg(long, value_name = "B", requires = "x", allow_negative_numbers = true, value_parser = measured(Dimension::Number))]
    pub intercept: Option<f64>,
}

#[derive(Args)]
pub struct EmissionArgs {
    /// A table with the times between the crack's jumps
    pub file: PathBuf,
    /// Its column, with the unit in the header, such as "interval [s]"
    #[arg(long, default_value = "A")]
    pub column: String,
    /// B of the bend specimen, such as "10 mm"
    #[arg(long, value_parser = measured(Dimension::Length))]
    pub thickness: f64,
    /// W of the specimen
    #[arg(long, value_parser = measured(Dimension::Length))]
    pub depth: f64,
    /// Such as "40 N*m"
    #[arg(long, value_parser = measured(Dimension::Moment))]
    pub moment: f64,
    /// Of the crack
    #[arg(long, value_parser = measured(Dimension::Length))]
    pub first_length: f64,
    /// Of the crack
    #[arg(long, value_parser = measured(Dimension::Length))]
    pub last_length: f64,
}

fn measured(dimension: Dimension) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| Quantity::parse_as(text, dimension).map_err(|error| error.to_string())
}

fn years(text: &str) -> Result<f64, String> {
    let years = measured(Dimension::Number)(text).or_else(|_| measured(Dimension::Time)(text))?;
    (0.0..=MAX_HORIZON)
        .contains(&years)
        .then_some(years)
        .ok_or(format!("give from 0 to the limit of {MAX_HORIZON} years"))
}

fn horizon(text: &str) -> Result<f64, String> {
    Some(years(text)?).filter(|&years| years >= 0.01).ok_or("give more than 0 years".into())
}

fn confidence(text: &str) -> Result<f64, String> {
    Some(measured(Dimension::Number)(text)?)
        .filter(|level| Confidence::RANGE.contains(level))
        .ok_or("give a level from 0.5 to 0.9999, such as 0.95".into())
}

fn date(text: &str) -> Result<NaiveDate, String> {
    remlife::ingest::parse_date(text).ok_or("write it as 2024-05-31".into())
}

impl JobArgs {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        macro_rules! copy {
            ($($flag:ident),*) => { $(settings.$flag = self.$flag.clone();)* };
        }
        copy!(
            confidence, ahead, as_of, horizon, minimum, procedure, law, seed, date_order, unit, map, title, asset,
            author
        );
        settings.map.extend(self.sheet.iter().map(|sheet| format!("[{sheet}]:only=true")));
        settings.shutdowns = self.shutdown.clone();
        settings
    }
}
