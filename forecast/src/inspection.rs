//! When an item must next be inspected, and by when it must be repaired.

use crate::result::Due;
use chrono::{NaiveDate, TimeDelta};
use remlife_units::DAYS_PER_YEAR;

pub const RULES: &[&str] = &["api-570-class-1", "api-570-class-2", "api-570-class-3", "api-510", "api-653"];

/// One of [`RULES`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rule(&'static str);

/// What is known of an item's life. All times are in years from the assessment.
pub struct Prospect {
    /// When it was last inspected: 0 or less.
    pub inspected: f64,
    /// The lower bound of life, and the time to the target reliability; `None` past the horizon.
    pub lower_bound: Option<f64>,
    pub target: Option<f64>,
    /// How far ahead anything was examined.
    pub horizon: f64,
    /// When a code calls for a repair whatever the life, and its words for that.
    pub code_repair: Option<(f64, &'static str)>,
    /// The life that a code's rule halves, counted from the last inspection; `None` if the rate is unknown.
    pub code_life: Option<f64>,
    /// No life could be told.
    pub unknown: bool,
    /// Of a wall with no minimum: the years from its last survey until it is gone, at the code rate.
    pub perforation: Option<f64>,
    /// `code_life` rests on a fall beyond the scatter of the readings.
    pub has_fallen: bool,
    /// The life at the rate of a sensor's last readings, where those have fallen beyond their scatter.
    pub life_of_last_run: Option<f64>,
}

impl Rule {
    pub fn named(name: &'static str) -> Self {
        Self(name)
    }

    /// The longest interval, and the words for what limits it.
    fn interval(self, life: Option<f64>) -> (f64, &'static str) {
        let known = life.unwrap_or(f64::INFINITY);
        let halved = |cap: f64, half, capped| if known / 2.0 < cap { (known / 2.0, half) } else { (cap, capped) };
        match self.0 {
            "api-570-class-1" => halved(5.0, "API 570: half the code life", "API 570 class 1: 5 years"),
            "api-510" if known < 4.0 => (known.min(2.0), "API 510: under 4 years of life"),
            "api-510" => halved(10.0, "API 510: half the code life", "API 510: 10 years"),
            "api-653" if life.is_none() => (5.0, "API 653: 5 years, the rate being unknown"),
            "api-653" => halved(15.0, "API 653: half the code life", "API 653: 15 years"),
            _ => halved(10.0, "API 570: half the code life", "API 570 class 2 or 3: 10 years"),
        }
    }
}

/// The day `years` after `date`, rounded down.
pub fn after(date: NaiveDate, years: f64) -> Option<NaiveDate> {
    date.checked_add_signed(TimeDelta::try_days((years * DAYS_PER_YEAR + 1e-6).floor() as i64)?)
}

/// The earliest of what the code allows, half the lower bound of life, the target reliability, and a repair that
/// a code calls for.
pub fn due(prospect: &Prospect, rule: Option<Rule>, date: Option<NaiveDate>) -> Due {
    let Prospect { inspected, lower_bound, target, code_repair, .. } = *prospect;
    let earlier =
        |first: (f64, &'static str), other: (f64, &'static str)| if other.0 < first.0 { other } else { first };
    let usual = (10.0, if prospect.unknown { "10 years; no life could be told" } else { "10 years" });
    let (longest, longest_rule) = rule.map_or(usual, |rule| rule.interval(prospect.code_life));
    let half_life = match lower_bound {
        Some(life) => Some(((inspected + life) / 2.0, "half the lower bound of life")),
        None if prospect.unknown => None,
        // All that is known of the life is that it outlasts the horizon.
        None => Some(((inspected + prospect.horizon) / 2.0, "half the years to the horizon")),
    };
    let whole_life = lower_bound.map(|life| (life, "the lower bound of life"));
    let before_perforation =
        prospect.perforation.map(|years| (inspected + years / 2.0, "half the time until no wall is left"));
    let after_fall = prospect.code_life.filter(|_| prospect.has_fallen);
    let after_fall =
        after_fall.map(|life| (inspected + life / 2.0, "half the code life, after a fall beyond the scatter"));
    let after_run = prospect
        .life_of_last_run
        .map(|life| (inspected + life / 2.0, "half the life at the rate of the last readings"));
    let at_target = target.map(|years| (years, "the target reliability"));
    let (years, inspection_rule) = [half_life, after_fall, after_run, before_perforation, at_target, code_repair]
        .into_iter()
        .flatten()
        .fold((inspected + longest, longest_rule), earlier);
    let repair = [whole_life, at_target, code_repair].into_iter().flatten().reduce(earlier);
    let repair_in_years = repair.map(|(years, _)| years);
    let on = |years| date.and_then(|date| after(date, years));
    Due {
        next_inspection: on(years),
        next_inspection_years: years,
        inspection_rule,
        repair_by: repair_in_years.and_then(on),
        repair_in_years,
        repair_rule: repair.map(|(_, rule)| rule),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_code_gives_its_interval() {
        for (name, life, years) in [
            ("api-570-class-1", Some(30.0), 5.0),
            ("api-570-class-3", Some(12.0), 6.0),
            ("api-510", Some(3.0), 2.0),
            ("api-510", Some(1.5), 1.5),
            ("api-510", Some(50.0), 10.0),
            ("api-653", Some(50.0), 15.0),
            ("api-653", None, 5.0),
        ] {
            assert_eq!(Rule::named(name).interval(life).0, years, "{name}");
        }
    }

    #[test]
    fn the_interval_runs_from_the_last_inspection() {
        let prospect = Prospect {
            inspected: -3.0,
            lower_bound: Some(5.0),
            target: None,
            horizon: 100.0,
            code_repair: None,
            code_life: None,
            unknown: false,
            perforation: None,
            has_fallen: false,
            life_of_last_run: None,
        };
        let found = due(&prospect, None, NaiveDate::from_ymd_opt(2020, 1, 1));
        assert_eq!((found.next_inspection_years, found.next_inspection), (1.0, NaiveDate::from_ymd_opt(2020, 12, 31)));
    }
}
