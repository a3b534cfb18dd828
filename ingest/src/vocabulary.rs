//! The words of the trade, read from `vocabulary.toml`.

use serde::Deserialize;
use std::sync::LazyLock;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Component,
    Location,
    Point,
    Date,
    Age,
    Thickness,
    Lowest,
    Average,
    Loss,
    Nominal,
    Minimum,
    InService,
    Event,
    Remark,
    Unit,
    /// Known, and not needed.
    Other,
}

impl Role {
    pub fn names_a_place(self) -> bool {
        matches!(self, Self::Component | Self::Location | Self::Point)
    }
}

/// A list of words and stems.
#[derive(Debug, Deserialize)]
pub struct Words(Vec<String>);

#[derive(Debug, Deserialize)]
struct Rule {
    role: Role,
    #[serde(default)]
    rank: u8,
    phrases: Vec<String>,
}

#[derive(Debug, Deserialize)]
pub struct Vocabulary {
    pub filler: Words,
    pub earlier: Words,
    pub first: Words,
    pub present: Words,
    pub last: Words,
    pub replaced: Words,
    pub yes: Words,
    pub not_yet: Words,
    pub summary: Words,
    pub location_prefixes: Words,
    pub generic: Words,
    pub about_thickness: Words,
    pub positions: Words,
    pub clock: Words,
    pub months: Vec<Words>,
    rule: Vec<Rule>,
}

pub static VOCABULARY: LazyLock<Vocabulary> =
    LazyLock::new(|| toml::from_str(include_str!("vocabulary.toml")).expect("the built-in vocabulary is valid"));

/// A role, its rank, and whether the phrase was the whole header.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Meaning {
    pub role: Role,
    pub rank: u8,
    pub whole: bool,
}

fn fits(pattern: &str, word: &str) -> bool {
    pattern.strip_suffix('*').map_or(pattern == word, |stem| word.starts_with(stem))
}

impl Words {
    pub fn has(&self, word: &str) -> bool {
        self.0.iter().any(|pattern| fits(pattern, word))
    }

    pub fn any_of(&self, words: &[String]) -> bool {
        words.iter().any(|word| self.has(word))
    }
}

impl Vocabulary {
    pub fn meaning(&self, words: &[String]) -> Option<Meaning> {
        let qualifies =
            |word: &str| [&self.filler, &self.earlier, &self.present, &self.last].iter().any(|list| list.has(word));
        let is_whole =
            |phrase: &str| words.iter().all(|word| qualifies(word) || phrase.split(' ').any(|part| fits(part, word)));
        self.rule.iter().find_map(|rule| {
            rule.phrases.iter().find_map(|phrase| {
                let (must_be_whole, phrase) =
                    phrase.strip_prefix('=').map_or((false, &phrase[..]), |rest| (true, rest));
                let found = phrase.split(' ').all(|part| words.iter().any(|word| fits(part, word)));
                let whole = found && is_whole(phrase);
                (found && (whole || !must_be_whole)).then_some(Meaning { role: rule.role, rank: rule.rank, whole })
            })
        })
    }
}

/// Lower-case words, split at punctuation, between letters and digits, and at the humps of camel case.
pub fn words(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.chars().filter(|c| !matches!(c, '\'' | '’' | 'ʼ')).take(300).collect();
    let mut words: Vec<String> = Vec::new();
    for (at, &character) in characters.iter().enumerate().filter(|(_, c)| c.is_alphanumeric()) {
        let before = at.checked_sub(1).map(|before| characters[before]).filter(|c| c.is_alphanumeric());
        let word_follows = characters[at + 1..].iter().take_while(|c| c.is_lowercase()).count() > 1;
        let continues = before.is_some_and(|before| {
            let hump = character.is_uppercase() && (before.is_lowercase() || word_follows);
            before.is_numeric() == character.is_numeric() && !hump
        });
        if !continues {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut() {
            word.extend(character.to_lowercase().map(|c| if c == 'ё' { 'е' } else { c }));
        }
    }
    words
}
