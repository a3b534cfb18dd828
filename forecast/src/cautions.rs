//! The warnings that are drawn from the results of many items, each said once.

use crate::members::Notes;
use crate::result::{Location, Member, Warning};
use crate::retirement::Minimum;
use std::collections::{BTreeMap, BTreeSet};

/// Names the first of some items, and counts the others.
fn first_and_more(mut names: impl Iterator<Item = String>) -> Option<String> {
    let first = names.next()?;
    let more = names.count();
    Some(if more > 0 { format!("{first} and {more} more") } else { first })
}

/// One warning for each flag that leaves a life missing, or that may have lengthened one. `of_members` are the places
/// that members are made of, which need no minimum of their own.
pub fn of_locations(locations: &[Location], of_members: &BTreeSet<usize>) -> Vec<Warning> {
    let said = [
        (
            "no-minimum",
            "no minimum thickness, so no life; add a column headed \"Minimum allowed (mm)\", or give --minimum \"5 \
             mm\", or \"70 %\" where there is a nominal",
        ),
        ("doubtful-minimum", "a minimum under 5 % of the wall; check its unit"),
        ("too-few-surveys", "too few surveys for a classical interval, which needs three points"),
        ("no-admissible-law", "no law that does not regain metal, so no classical life"),
        (
            "likely-replacement",
            "a jump back to about nominal. Where a later survey bears it out it is taken as new metal; mark it \
             `replaced` if it is",
        ),
        (
            "repeats-disagree",
            "readings of one point on one day differ by more than a gauge does, so the least of them counts. If they \
             are of different places, give each its own name",
        ),
        (
            "faster-point",
            "a point that is not the thinnest wears much faster, and sets the life. The thickness, the rates and the \
             chart are those of the thinnest point; give the faster one a location of its own to see its figures",
        ),
        ("substantial-corrosion", "substantial corrosion: most of the loss that is allowed has been used up"),
        ("in-service-after-survey", "an in-service date later than the first survey, which is not used"),
    ];
    let warn = |(code, what): (&'static str, &str)| {
        let is_excused = |location: &Location| code == "no-minimum" && of_members.contains(&location.place);
        let flagged = locations.iter().filter(|location| location.flags.contains(&code) && !is_excused(location));
        Some(Warning::new(code, first_and_more(flagged.map(Location::name))?, what))
    };
    let quickened = of_shortest("rate-change", locations, Location::rate_change_in_words);
    let shorter_by_code = of_shortest("code-life-shorter", locations, why_code_life_is_shorter);
    said.into_iter().filter_map(warn).chain(quickened).chain(shorter_by_code).collect()
}

/// Tells of the flagged location with the shortest life, and counts the others.
fn of_shortest(flag: &'static str, locations: &[Location], said: fn(&Location) -> Option<String>) -> Option<Warning> {
    let life = |location: &Location| location.residual_life_years.lower.unwrap_or(f64::INFINITY);
    let flagged = || locations.iter().filter(|location| location.flags.contains(&flag));
    let shortest = flagged().min_by(|a, b| life(a).total_cmp(&life(b)))?;
    let more = match flagged().count() - 1 {
        0 => String::new(),
        others => format!(". {others} more are flagged {flag}"),
    };
    Some(Warning::new(flag, shortest.name(), said(shortest)? + &more))
}

fn why_code_life_is_shorter(location: &Location) -> Option<String> {
    let (life, why) = location.code_life_years.zip(location.code_life_differs)?;
    Some(format!("the code life of {life:.1} years is under the lower bound or the next inspection: {why}"))
}

/// The general minimum only fills gaps, which matters where it would have been the stricter.
pub fn minimum_set_aside(locations: &[Location], general: &Minimum) -> Option<Warning> {
    let is_under = |location: &&Location| {
        let both = location.minimum_mm.zip(general.for_wall(location.nominal_mm));
        both.is_some_and(|(own, general)| own < general)
    };
    let message = "the general `minimum` is not used here, where the surveys or the component give a smaller one; to \
                   hold a component to it, give it as that component's minimum or structural_minimum";
    Some(Warning::new(
        "minimum-not-used",
        first_and_more(locations.iter().filter(is_under).map(Location::name))?,
        message,
    ))
}

/// The members' warnings. One that every row of a table has, word for word, is said once of them all.
pub fn of_members(members: Vec<Notes>) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for rows in members.chunk_by(|a, b| a.table.is_some() && a.table == b.table) {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        let all = || rows.iter().flat_map(|row| &row.warnings);
        all().for_each(|warning| *counts.entry(&warning.message).or_default() += 1);
        let is_of_all = |warning: &&Warning| rows.len() > 1 && counts[&warning.message[..]] == rows.len();
        let source = format!("every row of {}", rows[0].table.as_deref().unwrap_or_default());
        let once = rows[0].warnings.iter().filter(is_of_all);
        warnings.extend(once.map(|warning| Warning::new(warning.code, &source, &warning.message)));
        warnings.extend(all().filter(|warning| !is_of_all(warning)).cloned());
    }
    warnings
}

/// A first-order method cannot tell its own error, so nothing else says when it is too hopeful.
pub fn first_order(members: &[Member]) -> Option<Warning> {
    let names =
        members.iter().filter(|member| ["form", "linearised"].contains(&member.solver)).map(|one| one.name.clone());
    let message = "form and linearised are approximations, whose lives can be a fifth too long or more; check them \
                   with method = \"auto\"";
    Some(Warning::new("first-order-method", first_and_more(names)?, message))
}
