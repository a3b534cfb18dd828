//! What a wall is judged against, and the minimum that follows from it.

use crate::readings::Reading;
use crate::scale::{Amount, tidied};
use crate::vocabulary::Role;

/// A loss over this share of the allowance is substantial corrosion. IACS UR Z10.
const SUBSTANTIAL_SHARE: f64 = 0.75;
/// Under the Common Structural Rules, a wall within this many mm of its renewal thickness has it.
const RENEWAL_RESERVE: f64 = 0.5;

/// A percentage under this share is far more often the loss that is allowed than the wall that must be left, whatever
/// it is called.
pub const LEAST_MINIMUM_SHARE: f64 = 0.31;

/// A limit that may be stated in mm, as a share of the nominal, or both.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Limit {
    millimetres: Option<f64>,
    share: Option<f64>,
}

impl Limit {
    fn add(&mut self, amount: Amount, stricter: fn(f64, f64) -> f64) {
        let (slot, value) = match amount {
            Amount::Millimetres(length) => (&mut self.millimetres, length),
            Amount::ShareOfNominal(share) => (&mut self.share, share),
        };
        // A zero is what forms show where nothing was filled in.
        if value > 0.0 {
            *slot = Some(slot.map_or(value, |old| stricter(old, value)));
        }
    }

    fn amounts(self) -> impl Iterator<Item = Amount> {
        self.millimetres.map(Amount::Millimetres).into_iter().chain(self.share.map(Amount::ShareOfNominal))
    }

    fn is_given(self) -> bool {
        self != Self::default()
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Design {
    pub nominal: Option<f64>,
    minimum: Limit,
    allowance: Limit,
    /// The minimum is a renewal thickness of the Common Structural Rules.
    pub has_reserve: bool,
}

impl Design {
    /// With only the nominal, the minimum or the allowance.
    pub fn stating(role: Role, amount: Option<Amount>) -> Self {
        let mut design = Self::default();
        match (role, amount) {
            (_, None) => {}
            (Role::Nominal, Some(amount)) => design.nominal = amount.in_millimetres(None),
            (Role::Minimum, Some(amount)) => design.add_minimum(amount),
            (_, Some(amount)) => design.add_allowance(amount),
        }
        design
    }

    /// Of several, the greatest counts.
    pub fn add_minimum(&mut self, amount: Amount) {
        self.minimum.add(amount, f64::max);
    }

    /// Of several, the least counts.
    pub fn add_allowance(&mut self, amount: Amount) {
        self.allowance.add(amount, f64::min);
    }

    /// With the limits of both, the stricter of each, and its own nominal if it has one.
    pub fn with(mut self, other: Self) -> Self {
        self.nominal = self.nominal.or(other.nominal);
        other.minimum.amounts().for_each(|amount| self.add_minimum(amount));
        other.allowance.amounts().for_each(|amount| self.add_allowance(amount));
        self.has_reserve |= other.has_reserve;
        self
    }

    /// With the minimum of the other in place of its own.
    pub fn with_minimum_of(self, other: Self) -> Self {
        Self { minimum: other.minimum, ..self }
    }

    /// With what it lacks taken from something more general.
    pub fn or(self, general: Self) -> Self {
        Self {
            nominal: self.nominal.or(general.nominal),
            minimum: if self.minimum.is_given() { self.minimum } else { general.minimum },
            allowance: if self.allowance.is_given() { self.allowance } else { general.allowance },
            has_reserve: self.has_reserve || general.has_reserve,
        }
    }

    pub fn stated_minimum(&self) -> Option<f64> {
        self.minimum.amounts().filter_map(|amount| amount.in_millimetres(self.nominal)).reduce(f64::max)
    }

    fn allowed_loss(&self) -> Option<f64> {
        let allowance =
            self.allowance.amounts().filter_map(|amount| amount.in_millimetres(self.nominal)).reduce(f64::min);
        allowance.filter(|&allowance| self.nominal.is_some_and(|nominal| allowance < nominal))
    }

    /// It has a limit that gives no minimum until a nominal is known.
    pub fn lacks_nominal(&self) -> bool {
        self.nominal.is_none() && (self.minimum.share.is_some() || self.allowance.is_given())
    }

    /// Writes it onto a reading whose thickness is known.
    pub fn apply(&self, reading: &mut Reading) {
        let stated = self.stated_minimum();
        let allowed = self.nominal.zip(self.allowed_loss());
        let by_allowance = allowed.map(|(nominal, loss)| tidied(nominal - loss));
        reading.nominal = self.nominal.unwrap_or(f64::NAN);
        reading.minimum = stated.or(by_allowance).unwrap_or(f64::NAN);
        reading.minimum_from_allowance = stated.is_none() && by_allowance.is_some();
        let into_allowance = allowed.map(|(nominal, loss)| nominal - SUBSTANTIAL_SHARE * loss);
        let into_reserve = stated.filter(|_| self.has_reserve).map(|renewal| renewal + RENEWAL_RESERVE);
        reading.substantial =
            into_allowance.or(into_reserve).is_some_and(|threshold| reading.thickness < tidied(threshold));
    }

    /// What a reading was given by its own table.
    pub fn of(reading: &Reading) -> Self {
        let mut design = Self { nominal: reading.nominal(), ..Self::default() };
        match (reading.minimum(), reading.nominal()) {
            (Some(minimum), Some(nominal)) if reading.minimum_from_allowance => {
                design.add_allowance(Amount::Millimetres(nominal - minimum));
            }
            (Some(minimum), _) => design.add_minimum(Amount::Millimetres(minimum)),
            (None, _) => {}
        }
        design
    }
}
