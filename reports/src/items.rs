//! Locations and members as one list, worst first.

use crate::format;
use remlife_forecast::Interval;
use remlife_forecast::result::{Assessment, CANNOT_TELL, Due, Location, Member};

#[derive(Clone, Copy)]
pub enum Item<'a> {
    Location(&'a Location),
    Member(&'a Member),
}

impl<'a> Item<'a> {
    pub fn name(self) -> String {
        match self {
            Self::Location(location) => location.name(),
            Self::Member(member) => member.name.clone(),
        }
    }

    fn parts(self) -> (Interval, &'a Due, &'a [&'static str], f64) {
        match self {
            Self::Location(one) => (one.residual_life_years, &one.due, &one.flags, one.age_years),
            Self::Member(one) => (one.residual_life_years, &one.due, &one.flags, one.age_years),
        }
    }

    pub fn life(self) -> Interval {
        self.parts().0
    }

    pub fn due(self) -> &'a Due {
        self.parts().1
    }

    /// Those that the life itself does not already show.
    pub fn flags(self) -> impl Iterator<Item = &'static str> + 'a {
        self.parts().2.iter().copied().filter(|&flag| flag != "beyond-horizon")
    }

    pub fn flag_list(self) -> String {
        self.flags().collect::<Vec<_>>().join(", ")
    }

    /// Why it has no life, in words.
    pub fn why_unknown(self) -> Option<&'static str> {
        let words = ["no minimum thickness", "too few surveys", "no law without regain", "too few samples"];
        CANNOT_TELL
            .iter()
            .zip(words)
            .find(|pair| self.life().lower.is_none() && self.parts().2.contains(pair.0))
            .map(|pair| pair.1)
    }

    /// The years left to the horizon; `None` if the life is unknown.
    pub fn beyond(self, horizon: f64) -> Option<f64> {
        self.why_unknown().is_none().then(|| horizon - self.parts().3)
    }

    pub fn life_shown(self, horizon: f64) -> [String; 3] {
        format::life(self.life(), self.beyond(horizon))
    }

    pub fn limit(self) -> String {
        match self {
            Self::Location(location) => {
                location.minimum_mm.map_or(format::NONE.into(), |minimum| format!("minimum {} mm", format::mm(minimum)))
            }
            Self::Member(member) => member.governing.into(),
        }
    }

    pub fn is_overdue(self) -> bool {
        self.due().next_inspection_years <= 0.0
    }

    pub fn next_inspection(self) -> String {
        format::when(self.due().next_inspection, self.due().next_inspection_years)
    }

    pub fn repair_by(self) -> String {
        format::or_none(self.due().repair_in_years, |years| format::when(self.due().repair_by, years))
    }

    /// Known lives, then unknown ones, then those past the horizon, the likeliest to fail first.
    fn badness(self) -> [f64; 3] {
        let (life, due) = (self.life(), self.due());
        let within = match self {
            Self::Location(one) => {
                one.thickness_ahead_mm.lower.unwrap_or(one.thickness_mm)
                    / one.minimum_mm.or(one.nominal_mm).unwrap_or(one.thickness_mm)
            }
            Self::Member(one) => -one.limit_states.iter().filter_map(|state| state.now.utilisation).fold(0.0, f64::max),
        };
        let unknown = self.why_unknown().map_or(f64::MAX, |_| due.repair_in_years.unwrap_or(1e9));
        [life.lower.unwrap_or(unknown), life.median.unwrap_or(f64::MAX), within]
    }
}

pub fn worst_first(assessment: &Assessment) -> Vec<Item<'_>> {
    let all = assessment.members.iter().map(Item::Member).chain(assessment.locations.iter().map(Item::Location));
    let mut ranked: Vec<([f64; 3], Item)> = all.map(|item| (item.badness(), item)).collect();
    ranked.sort_by(|a, b| {
        a.0.iter().zip(b.0).fold(std::cmp::Ordering::Equal, |order, (a, b)| order.then(a.total_cmp(&b)))
    });
    ranked.into_iter().map(|pair| pair.1).collect()
}

/// The one sentence that a reader must not miss.
pub fn verdict(items: &[Item], assessment: &Assessment) -> String {
    let overview = &assessment.overview;
    let Some(&worst) = items.first() else { return "Nothing could be assessed.".into() };
    let ([lower, median, upper], name, level) =
        (worst.life_shown(overview.horizon_years), worst.name(), format::level(overview.confidence));
    match (worst.why_unknown(), worst.life()) {
        (Some(why), _) => format!("The residual life of {name} cannot be told: {why}."),
        (_, Interval { lower: None, .. }) => {
            format!("Nothing reaches a limit by the age of {} years, at {level} confidence.", overview.horizon_years)
        }
        (_, Interval { median: Some(0.0), .. }) => format!("{name} has reached its limit ({}).", worst.limit()),
        _ if lower == upper => format!("{name} governs ({}), with a residual life of {lower} years.", worst.limit()),
        _ => format!(
            "{name} governs ({}), with a residual life of {lower} to {upper} years at {level} confidence; the median \
             is {median}.",
            worst.limit()
        )
        .replace("> ", "over "),
    }
}
