//! Tells whether the words before a number in a title announce design data.

use crate::label::Label;
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::header_words;

/// What may stand between a key and its value, or between one such pair and the next. A bar parts two cells.
pub const SEPARATORS: [char; 6] = ['|', ':', '=', ';', ',', '\n'];
/// A key has at most this many words.
const LONGEST_KEY: usize = 7;

/// What the words before a number make of it.
pub enum Key {
    /// `is_direct` says that no other word stands between the key and the number.
    Design {
        label: Label,
        is_direct: bool,
    },
    /// A word or two that say nothing known, such as the name of a part.
    Qualifier,
    Other,
}

/// A text that ends in `Course 2 =`, without that sign. The words before it name a part, and are no key.
pub fn before_part(text: &str) -> Option<&str> {
    let rest = text.trim_end().strip_suffix(['=', ':'])?;
    let last = rest.rsplit(SEPARATORS).next()?;
    let names_part = match Label::of(last).role() {
        Some(role) => role.names_a_place(),
        None => text.trim_end().ends_with('='),
    };
    (names_part && last.contains(char::is_alphabetic)).then_some(rest)
}

pub fn key_before(text: &str) -> Key {
    let has_words = |part: &&str| part.contains(char::is_alphabetic);
    // A unit may follow its key after a comma.
    let text = text.replace(", mm", " mm").replace(", мм", " мм").replace(", in", " in");
    let (earlier, attached) = text.rsplit_once(SEPARATORS).unwrap_or(("", &text));
    if let Some(with_part) = before_part(&text) {
        return key_before(with_part);
    }
    if let Some(label) = design_key(attached) {
        return Key::Design { label, is_direct: true };
    }
    let is_other_key =
        Label::of(attached).meaning.is_some_and(|meaning| meaning.whole && !meaning.role.names_a_place());
    if is_other_key && !attached.trim_start().to_lowercase().starts_with("sch") {
        return Key::Other;
    }
    match earlier.rsplit(SEPARATORS).find(has_words).map(design_key) {
        Some(Some(label)) => Key::Design { label, is_direct: !has_words(&attached) },
        None if has_words(&attached) && attached.split_whitespace().count() <= 2 => Key::Qualifier,
        _ => Key::Other,
    }
}

/// The label of a text that is, or ends in, a key of design data.
pub fn design_key(text: &str) -> Option<Label> {
    let is_design = |label: &Label| label.role().is_some_and(Role::is_design_data);
    let pieces: Vec<&str> = text.split_whitespace().collect();
    let all = Label::of(&pieces[pieces.len().saturating_sub(LONGEST_KEY)..].join(" "));
    let is_measured = header_words(text).iter().any(|word| VOCABULARY.fits("@measured", word));
    // Words that are not understood do no harm beside "minimum required", "t-min" or "nominal wall".
    let is_explicit = all.rank() == 3
        || all.role() == Some(Role::Allowance)
        || (all.role() == Some(Role::Minimum) && all.rank() == 1 && !is_measured)
        || (all.speaks_of_wall && all.role() == Some(Role::Nominal));
    if all.role().is_some_and(|role| role == Role::Derived || role == Role::Lowest) {
        return None;
    }
    if is_design(&all) && (all.is_whole() || is_explicit) {
        return Some(all);
    }
    if names_the_wall(&pieces) {
        return Some(Label::of(&format!("nominal {text}")));
    }
    let endings =
        (pieces.len().saturating_sub(LONGEST_KEY)..pieces.len()).map(|from| Label::of(&pieces[from..].join(" ")));
    let is_plain = |label: &Label| {
        label.is_whole() && (label.role() != Some(Role::Minimum) || label.rank() % 2 == 1 || label.speaks_of_wall)
    };
    endings.into_iter().find(|label| is_design(label) && is_plain(label))
}

/// The "floor" of `Floor plate nominal`: the one or two words that a key starts with, before those that make it one.
pub fn part_in_key(key: &str) -> Option<String> {
    const LONGEST_NAME: usize = 2;
    let is_of_key = |word: &&str| {
        let label = Label::of(word);
        let said = header_words(word);
        label.role().is_some_and(|role| !role.names_a_place())
            || label.speaks_of_wall
            || VOCABULARY.as_made.any_of(&said)
    };
    let pieces: Vec<&str> = key.split_whitespace().collect();
    let length = pieces.iter().position(is_of_key)?;
    let makes_key = design_key(&pieces[length..].join(" ")).is_some();
    (makes_key && (1..=LONGEST_NAME).contains(&length)).then(|| pieces[..length].join(" "))
}

/// Above a table, "Tube wall" and "Wall thickness" with nothing more are the wall as it was made.
fn names_the_wall(pieces: &[&str]) -> bool {
    let mut said = header_words(&pieces.join(" "));
    said.retain(|word| word != "mm" && word != "in");
    let is_of_wall = |word: &String| VOCABULARY.fits("@wall", word);
    let is_of_product = |word: &String| ["pipe", "tube", "plate"].contains(&word.as_str());
    said.len() >= 2 && said.iter().any(is_of_wall) && said.iter().all(|word| is_of_wall(word) || is_of_product(word))
}
