//! The assessment of one member: its model read, solved, and put into results.

mod timing;

use crate::Interval;
use crate::document::{Section, StudyError};
use crate::inputs::{Gathered, Reader, Surroundings};
use crate::inspection::{self, Prospect, Rule};
use crate::methods::{self, Curve, Method, Problem, Solution, Stop, Wanted, density, rating};
use crate::models::{Check, Model};
use crate::outside::Tables;
use crate::result::{CurvePoint, LimitState, Member, MemberDetail, Share, Warning};
use crate::study::{Draft, MEMBER_KEYS, Study};
use crate::wear::{Plates, Surveyed, plates_named};
use chrono::NaiveDate;
use remlife_numerics::normal;
use std::collections::BTreeMap;
use timing::Timing;

const USUAL_SAMPLES: f64 = 100_000.0;
/// A margin that moves by less than this share up to the horizon does not move.
const UNCHANGED: f64 = 1e-6;
/// A life that is at least this share of another agrees with it.
const METHODS_AGREE: f64 = 0.95;
/// A table with more rows than this is solved briskly.
pub const MANY_ROWS: usize = 100;

/// What every member of a study is assessed in.
pub struct Setting<'a> {
    pub study: &'a Study,
    /// For each thickness that some member takes from the surveys.
    pub plates: &'a BTreeMap<Surveyed, Plates>,
    pub tables: &'a dyn Tables,
    pub date: Option<NaiveDate>,
    /// The date that the assessment would have if none were set over the study's.
    pub own_date: Option<NaiveDate>,
    pub ages: &'a [f64],
    pub many_rows: bool,
}

/// What there is to say of one member.
pub struct Notes {
    /// The name of the entry whose table it is a row of.
    pub table: Option<String>,
    pub warnings: Vec<Warning>,
}

/// A member that has been read and checked.
pub struct Ready<'a> {
    draft: &'a Draft,
    model: Box<dyn Model>,
    gathered: Gathered,
    method: Method,
    age: f64,
    /// Years from its last survey to the assessment.
    since: f64,
    target: Option<f64>,
    rule: Option<Rule>,
}

/// `own_date` is the study's, and `date` that of the assessment.
pub fn stated_age(draft: &Draft, own_date: Option<NaiveDate>, date: Option<NaiveDate>) -> Option<f64> {
    timing::age_in(&Section::of_both(&draft.node, MEMBER_KEYS, draft.spec.keys).ok()?, own_date, date)
}

pub fn read<'a>(draft: &'a Draft, setting: &Setting) -> Result<Ready<'a>, StudyError> {
    let (s, horizon) = (&Section::of_both(&draft.node, MEMBER_KEYS, draft.spec.keys)?, setting.study.horizon);
    let all_plates = &setting.plates[&draft.spec.surveyed];
    let plates: Vec<_> = plates_named(&draft.node, &draft.family)
        .iter()
        .filter_map(|name| all_plates.get(name)?.as_deref().ok())
        .collect();
    let timing = Timing::read(s, &plates, setting)?;
    let age = timing.age;
    let method = match (s.choice("method")?, s.fixed("samples")?) {
        (Some("monte-carlo"), samples) => Method::MonteCarlo { samples: samples.unwrap_or(USUAL_SAMPLES) as usize },
        (_, Some(_)) => {
            return Err(s.refuse(
                "samples",
                "samples is only for monte-carlo",
                "remove it, or add method = \"monte-carlo\"",
            ));
        }
        (Some("form"), _) => Method::Form,
        (Some("linearised"), _) => Method::Linearised,
        _ => Method::Auto { brisk: draft.row.is_some() && setting.many_rows },
    };
    let target = match s.section("target")? {
        Some(target) if target.one_of(&["failure_probability", "beta"])? == "beta" => {
            Some(normal::cdf(-target.needed("beta")?))
        }
        target => target.map(|target| target.needed("failure_probability")).transpose()?,
    };
    let mut reader = Reader::new(Surroundings {
        member: &draft.family,
        age,
        inspected_age: timing.inspected_age,
        horizon,
        date: setting.date,
        tables: setting.tables,
    });
    timing.note_defaults(&mut reader);
    reader.wears.are_shared = s.choice("wear_draws")?.map(|draws| draws == "shared");
    let model = (draft.spec.read)(&mut reader, all_plates, s)?;
    if !reader.wears.has_repeated_key() {
        reader.unused(s, &["wear_draws"], "no key is random in two of the member's laws of wear");
    }
    if let Some(doubt) = reader.wears.doubt() {
        reader.flag("wears-drawn-apart", doubt);
    }
    timing.flag_doubts(&mut reader);
    if model.traits().rating.is_some() && target.is_none() {
        return Err(s.missing("target"));
    }
    let ready = Ready {
        draft,
        model,
        gathered: reader.gathered,
        method,
        age,
        since: timing.since,
        target,
        rule: s.choice("inspection")?.map(Rule::named).or(setting.study.rule),
    };
    let checks = Problem::new(&*ready.model, &ready.gathered, (age, horizon), 0).checks_at_means(age);
    if checks.iter().any(|check| (check.capacity - check.demand).is_nan()) {
        return Err(draft.node.error(
            "the limit state is undefined at the means of the inputs",
            "look for a root or logarithm of a negative number, or 0/0",
        ));
    }
    Ok(ready)
}

/// One stream of random numbers for each name, by the FNV-1a hash.
fn seed_of(seed: u64, name: &str) -> u64 {
    seed.to_le_bytes()
        .iter()
        .chain(name.as_bytes())
        .fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}

/// `state` is `None` for the first of any, whose utilisation is the greatest.
fn points(problem: &Problem, curve: &Curve, state: Option<usize>, ages: &[f64]) -> Vec<CurvePoint> {
    let point = |&age: &f64| {
        let (found, checks) = (curve.at(age), problem.checks_at_means(age));
        let own = &checks[state.map_or(0..problem.states(), |state| state..state + 1)];
        let utilisation = own
            .iter()
            .map(|check| check.demand / check.capacity)
            .reduce(f64::max)
            .filter(|ratio| ratio.is_finite() && !problem.traits.bare_margin);
        let (density_per_year, yearly_probability) = density::rates(curve, age, problem.horizon);
        let beta = Some(found.beta).filter(|beta| beta.is_finite());
        CurvePoint {
            age_years: age,
            utilisation,
            failure_probability: found.probability,
            beta,
            std_error: found.error,
            stop: found.stop,
            density_per_year,
            yearly_probability,
        }
    };
    ages.iter().map(point).collect()
}

fn against_age(problem: &Problem, ages: &[f64]) -> BTreeMap<&'static str, Vec<f64>> {
    let mut all: BTreeMap<&'static str, Vec<f64>> = BTreeMap::new();
    ages.iter()
        .flat_map(|&age| problem.model.against_age(&problem.at_means(age)))
        .for_each(|(name, value)| all.entry(name).or_default().push(value));
    all
}

/// A wear that is left out, has no rate or never starts makes any life endless.
fn without_wear(problem: &Problem) -> Option<(&'static str, String)> {
    let margin = |check: &Check<f64>| check.capacity - check.demand;
    let is_same = |(now, last): (&Check<f64>, &Check<f64>)| {
        (margin(now) - margin(last)).abs() <= UNCHANGED * (now.capacity.abs() + now.demand.abs())
    };
    let now = problem.checks_at_means(problem.age);
    let stays_as_it_is = now.iter().zip(&problem.checks_at_means(problem.horizon)).all(is_same);
    let message = "at the means of its inputs nothing wears or grows up to the horizon, so the life shows only today's \
                   margin; check the wear, its rate and its start";
    (stays_as_it_is && !problem.traits.ageless).then(|| ("no-growth", message.into()))
}

impl Ready<'_> {
    pub fn assess(self, setting: &Setting) -> (Member, Notes) {
        let (study, draft, age, names) = (setting.study, self.draft, self.age, self.model.limit_states());
        let stream = if draft.sweep.is_some() { &draft.family } else { &draft.name };
        let problem = Problem::new(&*self.model, &self.gathered, (age, study.horizon), seed_of(study.seed, stream));
        let levels = study.confidence.probabilities();
        let wanted: Vec<f64> = levels.into_iter().chain(self.target).collect();
        let solution = methods::solve(&problem, self.method, &Wanted { ages: setting.ages, probabilities: &wanted });
        // Where a level is under what the samples can tell, the limit may be anywhere before the first failures.
        let age_at = |curve: &Curve, level: f64| curve.age_at(level).filter(|_| curve.resolves(level));
        let interval = |curve: &Curve| Interval::from(levels.map(|level| age_at(curve, level)));
        let residual = |ages: Interval| ages.map(|limit| (limit - age).max(0.0));
        let state = |(index, curve): (usize, &Curve)| {
            let ages = interval(curve);
            let shares = methods::uncertainty_shares(&problem, index, ages.lower.unwrap_or(study.horizon).max(age));
            LimitState {
                name: names[index],
                age_at_limit_years: ages,
                residual_life_years: residual(ages),
                age_at_target_years: self.target.and_then(|target| age_at(curve, target)),
                now: points(&problem, curve, Some(index), &[age])[0],
                density_law: density::best_law(curve, study.horizon),
                uncertainty: shares.into_iter().map(|(name, share)| Share { name, share }).collect(),
                curve: points(&problem, curve, Some(index), setting.ages),
            }
        };
        let limit_states: Vec<LimitState> = solution.states.iter().enumerate().map(state).collect();
        // The soonest; failing that the likeliest; failing that the most used.
        let urgency = |&at: &usize| {
            let (check, lower) =
                (problem.checks_at_means(study.horizon)[at], limit_states[at].age_at_limit_years.lower);
            [
                lower.unwrap_or(f64::MAX),
                -solution.states[at].estimate(lower.unwrap_or(study.horizon).max(age)),
                -check.demand / check.capacity,
            ]
        };
        let governing = (0..names.len())
            .min_by(|a, b| urgency(a).partial_cmp(&urgency(b)).unwrap_or(std::cmp::Ordering::Equal))
            .unwrap_or(0);
        // The first of any is no later than any one of them, whatever the interpolation says.
        let earliest = |own: Option<f64>, of: &dyn Fn(&LimitState) -> Option<f64>| {
            limit_states.iter().filter_map(of).chain(own).reduce(f64::min)
        };
        let bounds = interval(&solution.any).bounds();
        let any =
            Interval::from([0, 1, 2].map(|at| earliest(bounds[at], &|state| state.age_at_limit_years.bounds()[at])));
        let at_target =
            self.target.and_then(|target| earliest(age_at(&solution.any, target), &|state| state.age_at_target_years));

        let now = problem.at_means(age);
        let mut derived: BTreeMap<&'static str, f64> = self.gathered.derived.iter().copied().collect();
        derived.extend(self.model.against_age(&now));
        derived.extend(self.model.today(&now));
        let code_repair = self.model.code_repair(&now, study.horizon);
        let mut notes = self.gathered.flags.clone();
        notes.extend(self.model.out_of_range(&now, &problem.at_means(any.median.unwrap_or(study.horizon).max(age))));
        if any.median.is_none_or(|limit| limit > age) && notes.iter().all(|(code, _)| *code != "no-growth") {
            notes.extend(without_wear(&problem));
        }
        notes.extend(self.doubts(&solution, &wanted));
        notes.extend(self.against_form(&problem, levels[0], any.lower));
        if let (Some((load, until)), Some(target)) = (problem.traits.rating, self.target) {
            let safe_pressure = rating::load_factor(&problem, until, target) * problem.at_means(until).get(load);
            derived.insert("safe_pressure_mpa", safe_pressure);
            if derived.get("rated_pressure_mpa").is_some_and(|&rated| safe_pressure > rated) {
                let message = "the safe pressure keeps the target, and is over the rated one, which the code does not \
                               allow; keep to the lower";
                notes.push(("safe-over-rated", message.into()));
            }
            if solution.states[1..].iter().any(|other| other.estimate(until) > target) {
                notes.push((
                    "leak-at-any-pressure",
                    "the safe pressure is against bursting only: a leak passes the target sooner, at any pressure"
                        .into(),
                ));
            }
        }
        derived.retain(|_, value| value.is_finite());
        notes.dedup();
        let mut flags: Vec<&'static str> = notes.iter().map(|note| note.0).collect();
        flags.extend(any.median.is_some_and(|limit| limit <= age).then_some("limit-reached"));
        flags.extend(any.upper.is_none().then_some("beyond-horizon"));
        flags.sort_unstable();
        flags.dedup();
        let inspected = 0.0 - self.since;
        let from_now = |limit: Option<f64>| limit.map(|limit| (limit - age).max(inspected));
        let code_life = Some(any.lower.map_or(f64::INFINITY, |limit| (limit - age + self.since).max(0.0)));
        let unresolved = self.target.filter(|&target| !solution.any.resolves(target)).map(|_| 0.0);
        // A lower bound that the samples cannot tell may lie anywhere before the first failures.
        let untold_bound = (!solution.any.resolves(levels[0])).then_some(0.0);
        let prospect = Prospect {
            perforation: None,
            has_fallen: false,
            life_of_last_run: None,
            inspected,
            lower_bound: untold_bound.or(from_now(any.lower)),
            target: from_now(at_target).or(unresolved),
            code_repair: code_repair.map(|repair| (repair.age - age, repair.rule)),
            horizon: study.horizon - age,
            code_life,
            unknown: false,
        };
        let member = Member {
            name: draft.name.clone(),
            model: draft.spec.name,
            method: self.method.name(),
            solver: solution.solver,
            samples: solution.samples,
            age_years: age,
            governing: names[governing],
            residual_life_years: residual(any),
            target_failure_probability: self.target,
            target_beta: self.target.map(|target| -normal::quantile(target)),
            age_at_target_years: at_target,
            age_at_code_repair_years: code_repair.map(|repair| repair.age),
            due: inspection::due(&prospect, self.rule, setting.date),
            derived,
            against_age: against_age(&problem, setting.ages),
            flags,
            not_checked: draft.spec.not_checked,
            assumed: self.gathered.defaults.clone(),
            source: draft.row.as_ref().map(|row| row.place.clone()),
            sweep: draft.sweep.clone(),
            curve: if names.len() > 1 { points(&problem, &solution.any, None, setting.ages) } else { Vec::new() },
            detail: study.for_report.then(|| Box::new(self.detail(&problem, &solution, any))),
            limit_states,
        };
        let source = member.source.clone().unwrap_or(member.name.clone());
        let warnings = notes.into_iter().map(|(code, message)| Warning::new(code, &source, message)).collect();
        (member, Notes { table: draft.row.as_ref().map(|_| draft.family.clone()), warnings })
    }

    /// The mean-value method misses the tails of the inputs and the bends of the model, so FORM is asked too.
    fn against_form(&self, problem: &Problem, level: f64, lower: Option<f64>) -> Option<(&'static str, String)> {
        if self.method != Method::Linearised {
            return None;
        }
        let by_form = methods::solve(problem, Method::Form, &Wanted { ages: &[], probabilities: &[level] });
        let life_by_form = (by_form.any.age_at(level)? - self.age).max(0.0);
        let life = lower.unwrap_or(problem.horizon) - self.age;
        let message = format!(
            "the linearised method misses the tails of this member's doubt, and FORM puts the lower bound of life at \
             {life_by_form:.1} years; use method = \"auto\""
        );
        (life_by_form < METHODS_AGREE * life).then_some(("tail-not-followed", message))
    }

    /// What the solver could not vouch for.
    fn doubts(&self, solution: &Solution, levels: &[f64]) -> Vec<(&'static str, String)> {
        // Past the last bound that is reported, nothing hangs on the curve.
        let points =
            || solution.states.iter().flat_map(|curve| curve.0.iter().take_while(|point| point.probability < 0.9999));
        let allowed = if self.method == (Method::Auto { brisk: true }) { 0.3 } else { 0.1 };
        let is_rough = |error: f64, probability: f64| probability >= 1e-7 && error > allowed * probability;
        let doubts = [
            (
                "not-converged",
                points().any(|point| point.stop.is_unreliable()),
                "the method found no design point at some ages, and its life may be too long; use method = \"auto\"",
            ),
            (
                "imprecise",
                points().any(|point| {
                    point.stop == Stop::SampleLimit && is_rough(point.error.unwrap_or(0.0), point.probability)
                }),
                "some probabilities are rough; see their std_error",
            ),
            (
                "too-few-samples",
                levels.iter().any(|&level| !solution.any.resolves(level)),
                "the samples are too few to tell the target or the lower bound; raise `samples`, or use method = \
                 \"auto\" and a target over 1e-9",
            ),
        ];
        doubts.into_iter().filter(|doubt| doubt.1).map(|doubt| (doubt.0, doubt.2.into())).collect()
    }

    fn detail(&self, problem: &Problem, solution: &Solution, any: Interval) -> MemberDetail {
        let last = any
            .upper
            .unwrap_or(problem.horizon)
            .min(self.age + 4.0 * (any.median.unwrap_or(problem.horizon) - self.age));
        let end = (self.age + (1.25 * (last - self.age)).max(0.25 * self.age).max(2.0)).min(problem.horizon);
        let ages: Vec<f64> = (0..=60).map(|step| end * f64::from(step) / 60.0).collect();
        MemberDetail {
            reference: self.draft.spec.source,
            inputs: self
                .draft
                .node
                .entries()
                .iter()
                .filter(|entry| entry.0 != "name")
                .map(|entry| (entry.0.clone(), entry.2.to_string()))
                .collect(),
            workings: (0..problem.states())
                .map(|state| self.model.working(state, &problem.at_means(self.age)))
                .collect(),
            curves: solution
                .states
                .iter()
                .enumerate()
                .map(|(state, curve)| points(problem, curve, Some(state), &ages))
                .collect(),
            against_age: against_age(problem, &ages),
            diagram: self.model.diagram(&problem.at_means(problem.horizon)),
        }
    }
}
