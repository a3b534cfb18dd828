//! Tables that stand side by side under one header, as the three sections of a hull's TM2 and TM3 forms do.

use super::Heading;
use crate::vocabulary::Role;
use crate::words::words;
use std::ops::Range;

/// Some columns of a table that are read as a table of their own.
#[derive(Debug, Clone)]
pub struct Panel {
    /// Its own, and those that all panels share.
    pub headings: Vec<Heading>,
    /// The columns of the other panels.
    pub foreign: Vec<Range<u32>>,
    /// Its own columns, if it is one of several that are alike.
    pub span: Option<Range<u32>>,
    /// What its headers call it.
    pub title: Option<String>,
}

impl Panel {
    pub fn whole(headings: &[Heading]) -> Self {
        Self { headings: headings.to_vec(), foreign: Vec::new(), span: None, title: None }
    }
}

/// One panel, unless the names, the nominal or the minimum come again with readings of their own.
pub fn panels(headings: &[Heading]) -> Vec<Panel> {
    let apart = set_apart(headings);
    if apart.len() > 1 {
        return apart;
    }
    let found = [Role::Location, Role::Point, Role::Nominal, Role::Minimum].into_iter().find_map(|role| {
        let anchors = anchors(headings, role)?;
        let spans = spans(headings, &anchors);
        spans.iter().all(|span| headings[span.clone()].iter().any(heads_readings)).then_some((anchors, spans))
    });
    let Some((anchors, spans)) = found else {
        return vec![Panel::whole(headings)];
    };
    let panel = |(own, &anchor): (&Range<usize>, &usize)| {
        let others = spans.iter().filter(|span| *span != own);
        let columns = |span: &Range<usize>| headings[span.start].index..headings[span.end - 1].index + 1;
        let foreign: Vec<Range<u32>> = others.map(columns).collect();
        let is_own = |heading: &&Heading| !foreign.iter().any(|columns| columns.contains(&heading.index));
        let title = title(&headings[anchor], anchors.iter().map(|&other| &headings[other]));
        Panel { headings: headings.iter().filter(is_own).cloned().collect(), foreign, span: Some(columns(own)), title }
    };
    let mut panels: Vec<Panel> = spans.iter().zip(&anchors).map(panel).collect();
    // Words over only some of them are a title of the whole table that happens to stand there.
    if panels.iter().any(|panel| panel.title.is_none()) {
        panels.iter_mut().for_each(|panel| panel.title = None);
    }
    panels
}

/// A table of design data that stands right of the survey, after a blank column or under the same header for its names.
/// Its rows have nothing to do with those of the survey.
fn set_apart(headings: &[Heading]) -> Vec<Panel> {
    let starts_register = |&at: &usize| {
        let (survey, rest) = headings.split_at(at);
        let first = &rest[0];
        let is_after_gap = first.index > survey[at - 1].index + 1;
        let is_again = survey.iter().any(|heading| heading.own_text() == first.own_text());
        let is_key =
            first.label.role().is_none_or(|role| role.names_a_place() || role == Role::Other) && !heads_readings(first);
        let has_design_data = rest.iter().any(|heading| heading.label.role().is_some_and(Role::is_design_data));
        let has_readings = |headings: &[Heading]| {
            headings.iter().any(|heading| {
                heads_readings(heading)
                    && (heading.label.role().is_some() || heading.label.is_survey() || heading.label.position.is_some())
            })
        };
        (is_after_gap || is_again) && is_key && has_design_data && has_readings(survey) && !has_readings(rest)
    };
    let Some(at) = (1..headings.len()).find(starts_register) else { return Vec::new() };
    let border = headings[at].index;
    let mut panels = panels(&headings[..at]);
    panels.iter_mut().for_each(|panel| panel.foreign.push(border..u32::MAX));
    panels.push(Panel {
        headings: headings[at..].to_vec(),
        foreign: std::iter::once(0..border).collect(),
        span: None,
        title: None,
    });
    panels
}

fn heads_readings(heading: &Heading) -> bool {
    match heading.label.role() {
        Some(role) => matches!(role, Role::Thickness | Role::Lowest),
        None => heading.label.is_survey() || heading.label.position.is_some() || heading.label.speaks_of_wall,
    }
}

/// Where the best header of a role stands, if it stands more than once.
fn anchors(headings: &[Heading], role: Role) -> Option<Vec<usize>> {
    let of_role = || (0..headings.len()).filter(|&at| headings[at].label.role() == Some(role));
    let alike = |model: usize| {
        let is_alike = move |&at: &usize| {
            let [own, model] = [&headings[at], &headings[model]];
            if role.names_a_place() {
                own.own_text() == model.own_text()
            } else {
                own.label.rank() == model.label.rank()
            }
        };
        of_role().filter(is_alike).collect::<Vec<usize>>()
    };
    // A bare "Min" after each survey is its lowest reading, and a position under each survey is a reading too.
    let can_anchor =
        |&at: &usize| (role != Role::Minimum || headings[at].label.rank() > 0) && headings[at].label.position.is_none();
    of_role().filter(can_anchor).map(alike).find(|anchors| anchors.len() > 1)
}

/// Each panel starts where the columns before its anchor stop mirroring those before the first.
fn spans(headings: &[Heading], anchors: &[usize]) -> Vec<Range<usize>> {
    let [first, second] = [anchors[0], anchors[1]];
    let mirrors = |&back: &usize| {
        let [left, right] = [&headings[first - back], &headings[second - back]];
        left.label.role() == right.label.role() && (left.label.role().is_some() || left.own_text() == right.own_text())
    };
    let gaps = anchors.windows(2).map(|pair| pair[1] - pair[0] - 1);
    let lead = (1..=gaps.fold(first, usize::min)).take_while(mirrors).count();
    let mirrored = || anchors.iter().map(|anchor| anchor - lead).collect();
    let starts: Vec<usize> = starts_after_gaps(headings, anchors, lead).unwrap_or_else(mirrored);
    let last = starts[starts.len() - 1];
    let is_shared = |heading: &Heading| !heads_readings(heading);
    let like_first = (last + second - first).min(headings.len());
    let end = like_first + headings[like_first..].iter().take_while(|heading| !is_shared(heading)).count();
    let ends = starts.iter().skip(1).copied().chain([end]);
    starts.iter().zip(ends).map(|(&start, end)| start..end).collect()
}

/// Panels that blank columns part, and that each open with names of their own under some other header, share no column.
fn starts_after_gaps(headings: &[Heading], anchors: &[usize], lead: usize) -> Option<Vec<usize>> {
    let follows_gap = |&at: &usize| headings[at].index > headings[at - 1].index + 1;
    let may_name =
        |&at: &usize| headings[at].label.role().is_none_or(Role::names_a_place) && !heads_readings(&headings[at]);
    let start = |pair: &[usize]| (pair[0] + 1..pair[1] - lead).rfind(follows_gap).filter(may_name);
    std::iter::once(Some(0)).chain(anchors.windows(2).map(start)).collect()
}

/// The part of an anchor's header that the other anchors lack, unless that is a date, an era or a unit.
fn title<'a>(anchor: &Heading, all: impl Iterator<Item = &'a Heading> + Clone) -> Option<String> {
    let eras_differ = all.clone().any(|other| other.label.era != anchor.label.era);
    let is_numbered = anchor.parts.len() > 1 && anchor.label.era == Some(crate::label::Era::First);
    let has_earlier = all.clone().any(|other| other.label.era.is_some_and(|era| era != crate::label::Era::First));
    if anchor.label.is_survey() || (eras_differ && has_earlier && !is_numbered) {
        return None;
    }
    let above = &anchor.parts[..anchor.parts.len().saturating_sub(1)];
    if let Some(own) = above.iter().find(|part| !all.clone().all(|other| other.parts.contains(part))) {
        return Some(own.clone());
    }
    let is_own = |word: &String| {
        !all.clone().all(|other| words(&other.text).contains(word)) && remlife_units::Unit::find(word).is_none()
    };
    let own: Vec<String> = words(&anchor.text).into_iter().filter(is_own).collect();
    (!own.is_empty()).then(|| own.join(" "))
}
