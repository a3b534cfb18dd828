//! One job: its inputs read and checked, ready to be assessed.

use crate::settings::parsed;
use crate::store::{self, Store, Stored};
use crate::{Error, Settings, places};
use remlife_fit::calibrated::Tolerance;
use remlife_forecast::plan::Plan;
use remlife_forecast::result::{Assessment, Backtest, Regressions, Warning};
use remlife_forecast::{Place, Progress, Study, StudyError};
use remlife_ingest::{DateOrder, File, Mapping, Options, Readings, Ruling};
use remlife_reports::format::{count, runs};
use remlife_units::{Dimension, Unit};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// What each of a job's files is for, by the names that they are stored under.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Roles {
    pub study: Option<String>,
    pub surveys: Vec<String>,
    pub mappings: Vec<String>,
}

pub struct Job {
    pub(crate) settings: Settings,
    pub(crate) roles: Roles,
    pub(crate) store: Store,
    text: String,
    study: Study,
    readings: Readings,
    places: Vec<Place>,
}

fn is_study(name: &str) -> bool {
    name.to_lowercase().ends_with(".toml")
}

impl Roles {
    fn take(&mut self, name: String) -> Result<(), Error> {
        match (is_study(&name), &self.study) {
            (true, Some(first)) => {
                return Err(Error::new(name, format!("{first} is a study too"), "give one study at a time"));
            }
            (true, None) => self.study = Some(name),
            (false, _) => self.surveys.push(name),
        }
        Ok(())
    }
}

impl Job {
    /// `inputs` are survey files, folders of them, or a study. `mappings` are TOML files of mappings.
    pub fn open(inputs: &[impl AsRef<Path>], mappings: &[&Path], settings: Settings) -> Result<Self, Error> {
        let (mut store, mut roles) = (Store::default(), Roles::default());
        for input in inputs.iter().map(AsRef::as_ref) {
            for path in if input.is_dir() { store.surveys_in(input)? } else { vec![input.into()] } {
                roles.take(store.add(&path)?)?;
                store.base =
                    store.base.or(is_study(&store::file_name(&path)).then(|| path.parent().unwrap_or(&path).into()));
            }
        }
        roles.mappings = mappings.iter().map(|path| store.add(path)).collect::<Result<_, _>>()?;
        Self::load(store, roles, settings)
    }

    /// From files in memory, each with its name. If one is a study, the others are those that it names.
    pub fn from_bytes(files: &[(&str, &[u8])], settings: Settings) -> Result<Self, Error> {
        let (store, mut roles) = (Store::default(), Roles::default());
        for &(name, bytes) in files {
            store.files().insert(name.into(), Stored { path: None, bytes: bytes.to_vec().into() });
            roles.take(name.into())?;
        }
        roles.surveys.retain(|_| roles.study.is_none());
        Self::load(store, roles, settings)
    }

    pub(crate) fn load(store: Store, roles: Roles, settings: Settings) -> Result<Self, Error> {
        let text = roles.study.as_ref().map(|name| store.text(name)).transpose()?.unwrap_or_default();
        let mut job = Self {
            settings,
            roles,
            store,
            text,
            study: Study::default(),
            readings: Readings::default(),
            places: Vec::new(),
        };
        if job.roles.study.is_some() {
            job.study = Study::parse(&job.text).map_err(|error| job.in_study(error))?;
        }
        job.settings.apply(&mut job.study)?;
        let mut names = job.surveys_of_study()?;
        names.extend(job.roles.surveys.iter().cloned());
        // A file given twice is read once.
        let mut seen = std::collections::HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        let contents: Vec<_> = names.iter().map(|name| job.store.get(name)).collect::<Result<_, _>>()?;
        let files: Vec<File> = names.iter().zip(&contents).map(|(name, bytes)| File { name, bytes }).collect();
        job.readings = remlife_ingest::read(&files, &job.options(&names)?)?;
        (job.places, job.roles.surveys) = (places::of(&job.readings), names);
        Ok(job)
    }

    fn in_study(&self, error: StudyError) -> Error {
        Error::Study {
            file: self.roles.study.clone().unwrap_or("the settings".into()),
            text: self.text.clone(),
            error: error.into(),
        }
    }

    fn place_in_study(&self, byte: usize) -> String {
        format!(
            "{} line {}",
            self.roles.study.as_deref().unwrap_or_default(),
            self.text[..byte].matches('\n').count() + 1
        )
    }

    /// With folders listed. In a report's copy of the inputs there are no folders, and the roles list their files.
    fn surveys_of_study(&self) -> Result<Vec<String>, Error> {
        let mut names = Vec::new();
        for (name, span) in &self.study.surveys {
            let inside = format!("{}/", name.trim_end_matches(['/', '\\']));
            match self.store.path_of(name) {
                Some(folder) if folder.is_dir() => names.extend(
                    self.store.surveys_in(&folder)?.iter().map(|path| format!("{inside}{}", store::file_name(path))),
                ),
                Some(path) if !path.exists() => {
                    return Err(Error::new(
                        self.place_in_study(span.start),
                        format!("there is no survey file {}", path.display()),
                        "give its path from the study's folder",
                    ));
                }
                None if !self.roles.surveys.is_empty() => {}
                _ => names.push(name.clone()),
            }
        }
        Ok(names)
    }

    fn options(&self, surveys: &[String]) -> Result<Options, Error> {
        let (mut options, settings) = (Options::default(), &self.settings);
        let order = |name: &&str| {
            [("dmy", DateOrder::Dmy), ("mdy", DateOrder::Mdy)]
                .into_iter()
                .find(|known| known.0 == *name)
                .map(|known| known.1)
        };
        options.date_order =
            parsed("date order", settings.date_order.as_deref().or(self.study.date_order), "dmy or mdy", order)?;
        let length = |symbol: &&str| Unit::find(symbol).filter(|unit| unit.dimension == Dimension::Length);
        options.unit = parsed("unit", settings.unit.as_deref().or(self.study.unit), "mm, cm, in or mils", length)?;
        for name in self.roles.study.iter().chain(&self.roles.mappings) {
            let found = Mapping::all_in(name, &self.store.text(name)?)?;
            if found.is_empty() && self.roles.mappings.contains(name) {
                return Err(Error::new(
                    name,
                    "the file has no [[mapping]]",
                    "`remlife ingest` prints one that is ready to edit",
                ));
            }
            options.mappings.extend(found);
        }
        let files: Vec<&str> = surveys.iter().map(String::as_str).collect();
        options.mappings.extend(Mapping::all_from_pairs(&settings.map, &files)?);
        if let Some(Tolerance::Millimetres(minimum)) = self.study.minimum {
            options.minimum = Some(minimum);
        }
        for entry in &self.study.rulings {
            let mut ruling = Ruling::default();
            [ruling.component, ruling.location, ruling.point, ruling.file, ruling.sheet, ruling.cell] =
                entry.names.clone();
            (ruling.confirm, ruling.reason, ruling.place) =
                (entry.confirm, entry.reason.clone(), self.place_in_study(entry.span.start));
            (ruling.date, ruling.age) = (entry.date, entry.age);
            options.rulings.push(ruling);
        }
        Ok(options)
    }

    pub fn readings(&self) -> &Readings {
        &self.readings
    }

    /// The study, with the settings applied.
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// Whether a path is one of the job's input files.
    pub fn reads(&self, path: &Path) -> bool {
        let real = path.canonicalize().ok();
        real.is_some()
            && self
                .store
                .files()
                .values()
                .any(|stored| stored.path.as_ref().and_then(|path| path.canonicalize().ok()) == real)
    }

    /// The files in its folders that were not read, since a report had set them aside as superseded.
    pub fn passed_over(&self) -> Vec<PathBuf> {
        self.store.passed_over().clone()
    }

    /// What was assumed, left out or doubted while reading.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings: Vec<Warning> = self
            .readings
            .notices
            .iter()
            .map(|notice| Warning::new(notice.code, &notice.source, &notice.message))
            .collect();
        for sheet in &self.readings.sheets {
            let cells = &sheet.not_measured;
            if !cells.is_empty() {
                let listed = format!(
                    "{}{}",
                    cells[..cells.len().min(12)].join(", "),
                    if cells.len() > 12 { ", … (`remlife ingest --json` lists them all)" } else { "" }
                );
                warnings.push(Warning::new(
                    "not-measured",
                    sheet.place(),
                    format!(
                        "{} with 0, a remark or an error value, taken as not measured: {listed}",
                        count(cells.len(), "cell")
                    ),
                ));
            }
            for skipped in sheet
                .skipped
                .iter()
                .filter(|skipped| ["not measured", "summary of the table"].contains(&skipped.reason))
            {
                warnings.push(Warning::new(
                    "rows-skipped",
                    sheet.place(),
                    format!(
                        "{} skipped ({}): {}",
                        count(skipped.rows.len(), "row"),
                        skipped.reason,
                        runs(&skipped.rows, 12)
                    ),
                ));
            }
        }
        warnings
    }

    pub fn assess(&self, progress: &dyn Progress) -> Result<Assessment, Error> {
        self.run(&self.study, progress)
    }

    /// The same assessment, with what a report's charts need besides.
    pub fn assess_for_report(&self, progress: &dyn Progress) -> Result<Assessment, Error> {
        let mut study = self.study.clone();
        study.for_report = true;
        let mut assessment = self.run(&study, progress)?;
        let warning = remlife_reports::undrawable_names(&assessment);
        assessment.overview.warnings.extend(warning);
        Ok(assessment)
    }

    fn run(&self, study: &Study, progress: &dyn Progress) -> Result<Assessment, Error> {
        let mut assessment = remlife_forecast::assess(study, &self.places, &self.store, progress)
            .map_err(|error| self.in_study(error))?;
        let of_tables = self.store.notices().into_iter().map(|one| Warning::new(one.code, one.source, one.message));
        assessment.overview.warnings.splice(..0, self.warnings().into_iter().chain(of_tables));
        if assessment.locations.is_empty() && assessment.members.is_empty() {
            return Err(Error::new(
                self.roles.surveys.join(", "),
                "no reading is left to assess",
                "see what `remlife ingest` says of them, and check the date of the assessment",
            ));
        }
        Ok(assessment)
    }

    /// The schedule of an assessment. Where the asset has no name, the first input's name and the date of the
    /// first survey help to tell its plan from another's.
    pub fn plan(&self, assessment: &Assessment) -> Plan {
        let mut plan = Plan::of(assessment, &self.study.shutdowns);
        if plan.asset.is_none() {
            let dates = self.places.iter().flat_map(|place| &place.readings).filter_map(|reading| reading.date);
            plan.identity.extend(self.roles.study.as_ref().or(self.roles.surveys.first()).cloned());
            plan.identity.extend(dates.min().map(|date| date.to_string()));
        }
        plan
    }

    /// Hides each location's latest surveys, and scores the forecasts of them.
    pub fn backtest(&self, hidden: usize) -> Result<(Backtest, Vec<Warning>), Error> {
        let (found, warnings) =
            remlife_forecast::backtest(&self.study, &self.places, hidden).map_err(|error| self.in_study(error))?;
        let mend = "a backtest needs three surveys, or two and a nominal thickness with its in-service date";
        let found = found.ok_or_else(|| {
            Error::new(self.roles.surveys.join(", "), "no location has enough surveys to hide one", mend)
        })?;
        Ok((found, [self.warnings(), warnings].concat()))
    }

    pub fn regressions(&self, degree: usize) -> Result<Vec<Regressions>, Error> {
        remlife_forecast::regressions(&self.study, &self.places, degree).map_err(|error| self.in_study(error))
    }
}
