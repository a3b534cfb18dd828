//! Splits a text into the words that the vocabulary is written in.

use crate::vocabulary::VOCABULARY;
use unicode_normalization::char::decompose_canonical;

/// Longer texts are sentences, and their start says enough.
const LONGEST: usize = 300;

pub fn is_ideograph(character: char) -> bool {
    ('\u{3400}'..='\u{9fff}').contains(&character)
}

/// A Latin letter without its accent, which people type or leave out as their keyboard allows.
pub fn unaccented(letter: char) -> char {
    if letter.is_ascii() {
        return letter;
    }
    let mut base = None;
    decompose_canonical(letter, |part| base = base.or(Some(part)));
    match letter {
        'ё' => 'е',
        'ß' => 's',
        _ => base.filter(char::is_ascii).unwrap_or(letter),
    }
}

/// An accent that is written after its letter, or a mark that takes no room.
pub fn is_invisible(character: char) -> bool {
    matches!(character, '\u{300}'..='\u{36f}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Lower-case words without accents, split at punctuation, between letters and digits, and at the humps of camel case.
pub fn words(text: &str) -> Vec<String> {
    let is_kept = |c: &char| !matches!(c, '\'' | '’' | 'ʼ' | 'º' | 'ª') && !is_invisible(*c);
    let characters: Vec<char> = text.chars().filter(is_kept).take(LONGEST).collect();
    let mut words: Vec<String> = Vec::new();
    for (at, &character) in characters.iter().enumerate().filter(|(_, c)| c.is_alphanumeric()) {
        let before = at.checked_sub(1).map(|before| characters[before]).filter(|c| c.is_alphanumeric());
        let word_follows = characters[at + 1..].iter().take_while(|c| c.is_lowercase()).count() > 1;
        let continues = before.is_some_and(|before| {
            let hump = character.is_uppercase() && (before.is_lowercase() || word_follows);
            let same_script = is_ideograph(before) == is_ideograph(character);
            before.is_numeric() == character.is_numeric() && same_script && !hump
        });
        if !continues {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut() {
            word.extend(character.to_lowercase().map(unaccented));
        }
    }
    words
}

/// The words of a header, with those taken apart that were written as one.
pub fn header_words(text: &str) -> Vec<String> {
    words(text).into_iter().flat_map(|word| taken_apart(&word).unwrap_or_else(|| vec![word])).collect()
}

fn taken_apart(word: &str) -> Option<Vec<String>> {
    let pieces = if word.starts_with(is_ideograph) { Some(longest_pieces(word)) } else { fewest_pieces(word) };
    pieces.map(|pieces| pieces.into_iter().map(Into::into).collect())
}

/// The fewest known pieces that make up the whole word, if any do.
fn fewest_pieces(word: &str) -> Option<Vec<&str>> {
    if !word.is_ascii() || !(4..=60).contains(&word.len()) {
        return None;
    }
    // For each length of the word's start, its pieces.
    let mut starts: Vec<Option<Vec<&str>>> = vec![Some(Vec::new())];
    for end in 1..=word.len() {
        let extended = |(from, before): (usize, &Option<Vec<&str>>)| {
            let count = before.as_ref()?.len();
            VOCABULARY.is_piece(&word[from..end]).then_some((count, from))
        };
        let best = starts.iter().enumerate().filter_map(extended).min();
        let pieces = best.map(|(_, from)| starts[from].iter().flatten().copied().chain([&word[from..end]]).collect());
        starts.push(pieces);
    }
    starts.pop().flatten()
}

/// From the left, the longest known word each time. A character that starts none stands alone.
fn longest_pieces(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(first) = text.chars().next() {
        let ends = text.char_indices().take(8).map(|(at, character)| at + character.len_utf8());
        let end = ends.filter(|&end| VOCABULARY.is_piece(&text[..end])).max().unwrap_or(first.len_utf8());
        pieces.push(&text[..end]);
        text = &text[end..];
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::header_words;

    #[test]
    fn joined_words_come_apart_and_others_stay_whole() {
        for (header, expected) in [
            ("MINALLOWWALLTHICKNESS", "min allow wall thickness"),
            ("Mindestwanddicke", "mindest wand dicke"),
            ("最小允许壁厚", "最小 允许 壁厚"),
            ("Épaisseur mesurée", "epaisseur mesuree"),
            ("Terminal format", "terminal format"),
        ] {
            assert_eq!(header_words(header).join(" "), expected);
        }
    }
}
