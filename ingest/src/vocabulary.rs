//! The words of the trade, read from `vocabulary.toml`.

use crate::words::is_ideograph;
use foldhash::{HashMap, HashSet};
use serde::Deserialize;
use std::sync::LazyLock;

/// What a header says that its column holds. The column's cells must bear it out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Component,
    Location,
    Point,
    Date,
    /// The month or the quarter, beside a column of years.
    Month,
    Day,
    Age,
    Thickness,
    Lowest,
    Average,
    Loss,
    Nominal,
    Minimum,
    /// The loss from nominal that is allowed.
    Allowance,
    /// Of a pit or a defect.
    Depth,
    InService,
    Event,
    Remark,
    Unit,
    /// Worked out from the readings, or a threshold for them: a margin, a forecast, an alarm.
    Derived,
    /// Who measured, with what, and under which number. It tells repeats apart, and never places.
    Record,
    /// Known, and not needed.
    Other,
}

impl Role {
    pub fn names_a_place(self) -> bool {
        matches!(self, Self::Component | Self::Location | Self::Point)
    }

    /// What a wall is judged against.
    pub fn is_design_data(self) -> bool {
        matches!(self, Self::Nominal | Self::Minimum | Self::Allowance)
    }

    pub fn is_needless(self) -> bool {
        matches!(self, Self::Derived | Self::Record | Self::Other)
    }
}

/// A list of words and stems.
#[derive(Debug, Default, Deserialize)]
#[serde(from = "Vec<String>")]
pub struct Words {
    whole: HashSet<String>,
    stems: Vec<String>,
}

impl From<Vec<String>> for Words {
    fn from(patterns: Vec<String>) -> Self {
        let stems = patterns.iter().filter_map(|pattern| pattern.strip_suffix('*')).map(Into::into).collect();
        Self { whole: patterns.into_iter().filter(|pattern| !pattern.ends_with('*')).collect(), stems }
    }
}

impl Words {
    pub fn has(&self, word: &str) -> bool {
        self.whole.contains(word) || self.stems.iter().any(|stem| word.starts_with(stem))
    }

    pub fn any_of(&self, words: &[String]) -> bool {
        words.iter().any(|word| self.has(word))
    }
}

/// Words that must all be in a header.
#[derive(Debug, Deserialize)]
#[serde(from = "String")]
struct Phrase {
    parts: Vec<String>,
    must_be_whole: bool,
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        let parts = text.trim_start_matches('=').split(' ').map(Into::into).collect();
        Self { parts, must_be_whole: text.starts_with('=') }
    }
}

#[derive(Debug, Deserialize)]
struct Rule {
    role: Role,
    #[serde(default)]
    rank: u8,
    phrases: Vec<Phrase>,
    /// Words that may stand beside a phrase and leave the header fully understood.
    #[serde(default)]
    beside: Vec<String>,
}

#[derive(Debug, Deserialize)]
pub struct Vocabulary {
    pub filler: Words,
    pub earlier: Words,
    pub first: Words,
    pub present: Words,
    pub last: Words,
    pub replaced: Words,
    pub holed: Words,
    pub including: Words,
    pub coating: Words,
    pub retest: Words,
    pub other_dates: Words,
    pub foretold: Words,
    pub void: Words,
    pub valid: Words,
    pub yes: Words,
    pub no: Words,
    pub not_yet: Words,
    pub summary: Words,
    pub location_prefixes: Words,
    pub generic: Words,
    pub registers: Words,
    pub side_sheets: Words,
    pub about_thickness: Words,
    pub positions: Words,
    pub clock: Words,
    pub own_places: Words,
    pub as_made: Words,
    pub of_a_limit: Words,
    pub alarms: Words,
    pub along_a_line: Words,
    pub of_a_tally: Words,
    pub months: Vec<Words>,
    pieces: Words,
    class: HashMap<String, Words>,
    rule: Vec<Rule>,
}

pub static VOCABULARY: LazyLock<Vocabulary> =
    LazyLock::new(|| toml::from_str(include_str!("vocabulary.toml")).expect("the built-in vocabulary is valid"));

/// Chinese is written without spaces, so every Chinese word of the vocabulary is a piece of some header.
static IDEOGRAPHIC: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    include_str!("vocabulary.toml").split(|c| !is_ideograph(c)).filter(|word| !word.is_empty()).collect()
});

/// A role, its rank, and whether every word of the header was understood.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Meaning {
    pub role: Role,
    pub rank: u8,
    pub whole: bool,
}

impl Vocabulary {
    /// A pattern is a word, a stem that ends in `*`, or a class that starts with `@`.
    pub fn fits(&self, pattern: &str, word: &str) -> bool {
        match (pattern.strip_prefix('@'), pattern.strip_suffix('*')) {
            (Some(class), _) => self.class[class].has(word),
            (_, Some(stem)) => word.starts_with(stem),
            _ => pattern == word,
        }
    }

    /// A word that changes no header's role.
    pub fn is_neutral(&self, word: &str) -> bool {
        [&self.filler, &self.earlier, &self.present, &self.last].iter().any(|list| list.has(word))
    }

    /// Whether headers are joined together from this word, as in `NOMINALTHICKNESS` and `Nennwanddicke`.
    pub fn is_piece(&self, text: &str) -> bool {
        self.pieces.has(text) || (text.starts_with(is_ideograph) && IDEOGRAPHIC.contains(text))
    }

    pub fn meaning(&self, words: &[String]) -> Option<Meaning> {
        if words.is_empty() {
            return None;
        }
        self.rule.iter().find_map(|rule| {
            rule.phrases.iter().find_map(|phrase| {
                if !phrase.parts.iter().all(|part| words.iter().any(|word| self.fits(part, word))) {
                    return None;
                }
                let is_understood = |word: &String| {
                    self.is_neutral(word) || phrase.parts.iter().chain(&rule.beside).any(|part| self.fits(part, word))
                };
                let whole = words.iter().all(is_understood);
                (whole || !phrase.must_be_whole).then_some(Meaning { role: rule.role, rank: rule.rank, whole })
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::VOCABULARY;
    use crate::words::words;

    #[test]
    fn every_pattern_can_match_a_word() {
        let of_rules =
            VOCABULARY.rule.iter().flat_map(|rule| rule.phrases.iter().flat_map(|p| &p.parts).chain(&rule.beside));
        let of_classes = VOCABULARY.class.values().flat_map(|class| class.whole.iter().chain(&class.stems));
        for pattern in of_rules.chain(of_classes) {
            match pattern.strip_prefix('@') {
                Some(class) => assert!(VOCABULARY.class.contains_key(class), "{pattern}"),
                None => assert_eq!(words(pattern), [pattern.trim_end_matches('*')]),
            }
        }
    }
}
