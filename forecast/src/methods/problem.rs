//! A model as a function of standard normal variables and age.

use crate::inputs::{Gathered, Moment, Variable};
use crate::models::{Batch, Check, MAX_LIMIT_STATES, Model, Traits};
use remlife_numerics::Real;

pub type PerState<T> = [T; MAX_LIMIT_STATES];

#[derive(Clone)]
pub struct Problem<'a> {
    pub model: &'a dyn Model,
    pub variables: Vec<Variable>,
    pub traits: Traits,
    /// The count of later periods of the variables that renew. Each is one more dimension.
    pub later: usize,
    pub age: f64,
    pub horizon: f64,
    pub seed: u64,
    /// A limit state may be reached and left again.
    pub may_recover: bool,
    /// The ages at which any variable is drawn afresh.
    pub renewals: Vec<f64>,
    /// The ages at which every draw is checked, before its age at the limit is refined.
    scan: Vec<f64>,
    means: Vec<f64>,
}

/// Sorted, and without repeats.
pub fn in_order(mut ages: Vec<f64>) -> Vec<f64> {
    ages.sort_by(f64::total_cmp);
    ages.dedup();
    ages
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a dyn Model, gathered: &Gathered, (age, horizon): (f64, f64), seed: u64) -> Self {
        let (traits, variables) = (model.traits(), gathered.variables.clone());
        let periods = variables.iter().filter_map(|variable| variable.renewal);
        let renewals =
            in_order(periods.flat_map(|r| (1..=r.count).map(move |k| (k as f64 * r.period).min(horizon))).collect());
        let may_recover = traits.scan_steps.is_some() || gathered.drifts;
        let steps = if traits.ageless || renewals.len() > 100 {
            usize::from(!traits.ageless)
        } else {
            traits.scan_steps.unwrap_or(if gathered.drifts { 12 } else { 1 })
        };
        let even = (1..=steps).map(|step| age + (horizon - age) * step as f64 / steps as f64);
        let past = (1..steps).map(|step| age * step as f64 / steps as f64).filter(|_| steps > 6);
        let period_ends = renewals.iter().filter(|_| !traits.ageless).map(|age| age * (1.0 - 1e-9));
        let present = (!traits.ageless).then_some(age);
        let scan = in_order(
            [0.0]
                .into_iter()
                .chain(present)
                .chain(past)
                .chain(even)
                .chain(period_ends)
                .chain(renewals.iter().copied())
                .collect(),
        );
        let means = variables.iter().map(|variable| variable.distribution.mean()).collect();
        Self {
            model,
            variables,
            traits,
            later: gathered.later_periods,
            age,
            horizon,
            seed,
            may_recover,
            renewals,
            scan,
            means,
        }
    }

    pub fn states(&self) -> usize {
        self.model.limit_states().len()
    }

    pub fn dimensions(&self) -> usize {
        self.variables.len() + self.later
    }

    /// Roughly what one draw costs, in evaluations of the model.
    pub fn cost(&self) -> usize {
        self.scan.len() + self.dimensions() / 2 + if self.traits.ageless { 0 } else { 7 * self.states() }
    }

    pub fn at_means(&self, age: f64) -> Moment<'_, f64> {
        Moment { values: &self.means, later: &[], age }
    }

    pub fn checks_at_means(&self, age: f64) -> PerState<Check<f64>> {
        let mut checks = [Check::of(0.0, 1.0); MAX_LIMIT_STATES];
        self.model.check_one(&self.at_means(age), &mut checks);
        checks
    }

    /// Turns normal scores into values, in place. The later periods may be left off.
    pub fn transform(&self, scores: &mut [Batch]) {
        Batch::vectorised(
            #[inline(always)]
            || {
                let (first, later) = scores.split_at_mut(self.variables.len());
                for (score, variable) in first.iter_mut().zip(&self.variables) {
                    let periods = variable
                        .renewal
                        .and_then(|renewal| later.get_mut(renewal.offset..renewal.offset + renewal.count));
                    for score in std::iter::once(score).chain(periods.unwrap_or_default()) {
                        *score = variable.distribution.at(*score);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn moment<'v>(&self, values: &'v [Batch], age: Batch) -> Moment<'v, Batch> {
        let (values, later) = values.split_at(self.variables.len());
        Moment { values, later, age }
    }

    pub fn checks(&self, values: &[Batch], age: f64) -> PerState<Check<Batch>> {
        let mut checks = [Check::of(Batch::ZERO, 1.0); MAX_LIMIT_STATES];
        self.model.check_batch(&self.moment(values, age.into()), &mut checks);
        checks
    }

    /// Below 0 where the limit is reached. It stays within ±1 however far a plate has worn, which keeps
    /// searches steady. An undefined margin counts as failure.
    #[inline(always)]
    pub fn margin(&self, check: &Check<Batch>) -> Batch {
        let bare = check.capacity - check.demand;
        let margin = if self.traits.bare_margin { bare } else { bare / (check.capacity.abs() + check.demand.abs()) };
        Batch::choose(margin.above(-1e150), margin.at_most(1e150), Batch::choose(margin.below(0.0), -1e150, -1.0))
    }

    /// Below 0 for the draws that fail at all. `None` where the horizon alone cannot tell that, or not cheaply.
    pub fn least_margins_at_horizon(&self, values: &[Batch]) -> Option<Batch> {
        if self.may_recover || !self.renewals.is_empty() || self.traits.has_history {
            return None;
        }
        let checks = self.checks(values, self.horizon);
        Batch::vectorised(
            #[inline(always)]
            || {
                Some(
                    checks[1..self.states()]
                        .iter()
                        .fold(self.margin(&checks[0]), |least, check| least.at_most(self.margin(check))),
                )
            },
        )
    }

    /// For each limit state, the age at which it is first reached, to within `tolerance` of the horizon;
    /// infinite if it is not.
    pub fn failure_ages(&self, values: &[Batch], tolerance: f64) -> PerState<Batch> {
        let mut ages = [Batch::from(f64::INFINITY); MAX_LIMIT_STATES];
        match self.model.ages_at_limit(&self.moment(values, self.horizon.into())) {
            Some(own) => ages[0] = own,
            None => Batch::vectorised(
                #[inline(always)]
                || self.scan(values, tolerance * self.horizon, &mut ages),
            ),
        }
        ages
    }

    #[inline(always)]
    fn scan(&self, values: &[Batch], tolerance: f64, ages: &mut PerState<Batch>) {
        let (states, mut checks) = (self.states(), [Check::of(Batch::ZERO, 1.0); MAX_LIMIT_STATES]);
        // For each state: the last safe age and the first failed one, each with its margin.
        let mut brackets = [[Batch::ZERO, 1.0.into(), f64::INFINITY.into(), (-1.0).into()]; MAX_LIMIT_STATES];
        for &age in &self.scan {
            self.model.check_batch(&self.moment(values, age.into()), &mut checks);
            let mut any_open = false;
            for ([safe, above, failed, below], check) in brackets[..states].iter_mut().zip(&checks) {
                let (margin, open) = (self.margin(check), failed.above(f64::MAX));
                let (fails, holds) = (open & margin.below(0.0), open & !margin.below(0.0));
                (*safe, *above) = (Batch::choose(holds, age, *safe), Batch::choose(holds, margin, *above));
                (*failed, *below) = (Batch::choose(fails, age, *failed), Batch::choose(fails, margin, *below));
                any_open |= Batch::any(holds);
            }
            if !any_open {
                break;
            }
        }
        for (state, &[mut safe, mut above, mut failed, mut below]) in brackets[..states].iter().enumerate() {
            let found = failed.below(f64::MAX);
            if self.traits.ageless || !Batch::any(found) {
                ages[state] = failed;
                continue;
            }
            // False position, with Anderson and Björck's scaling of the end that stays put. Only a narrow
            // bracket ends it: past a worn-through plate the margin is flat, and steps stall far from the root.
            failed = Batch::choose(found, failed, safe);
            let mut last_side = Batch::ZERO;
            for round in 0..120 {
                let width = failed - safe;
                if !Batch::any(width.above(2.0 * tolerance)) {
                    break;
                }
                let step = if round >= 7 && round % 2 == 1 { width * 0.5 } else { width * above / (above - below) };
                let guess = safe + step.at_most(width - tolerance).at_least((width * 0.5).at_most(tolerance));
                self.model.check_batch(&self.moment(values, guess), &mut checks);
                let margin = self.margin(&checks[state]);
                let fails = margin.below(0.0);
                let side = Batch::choose(fails, -1.0, 1.0);
                let ratio = (margin / Batch::choose(fails, below, above)).complement();
                let scale =
                    Batch::choose((side * last_side).above(0.0), Batch::choose(ratio.above(0.05), ratio, 0.3), 1.0);
                (safe, above) = (Batch::choose(fails, safe, guess), Batch::choose(fails, above * scale, margin));
                (failed, below) = (Batch::choose(fails, guess, failed), Batch::choose(fails, margin, below * scale));
                last_side = side;
            }
            ages[state] = Batch::choose(found, failed + (failed - safe) * below / (above - below), f64::INFINITY);
        }
    }
}
