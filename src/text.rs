//! Text from outside: made fit to show, to compare, or to read as a number.

/// One line with nothing in it that a terminal would obey: line breaks and tabs become spaces,
/// other control characters and direction overrides become `�`.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|character| match character {
            '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
            _ if character.is_control() => char::REPLACEMENT_CHARACTER,
            _ => character,
        })
        .collect()
}

/// The start of a text of any length, for quoting in a message.
pub(crate) fn excerpt(text: &str) -> String {
    const MOST_CHARACTERS: usize = 60;
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// Lower case without accents, with µ as u, also where a wrong encoding has mangled it.
pub(crate) fn fold(text: &str) -> String {
    let mut text = text.trim().to_lowercase();
    if text.is_ascii() && !text.contains(['?', '\t', '\n', '\r']) {
        return text;
    }
    for mangled in ["âµs", "î¼s", "\u{fffd}s", "?s"] {
        text = text.replace(mangled, "us");
    }
    text.chars()
        .filter(|character| !matches!(character, '\u{300}'..='\u{36f}' | '\u{feff}'))
        .map(|character| match plain_character(character) {
            'à' | 'â' | 'ä' | 'á' | 'ã' | 'ă' => 'a',
            'ñ' => 'n',
            '⁻' => '-',
            '³' => '3',
            '⁶' => '6',
            '⁹' => '9',
            'ç' => 'c',
            'é' | 'è' | 'ê' | 'ë' => 'e',
            'î' | 'ï' | 'í' => 'i',
            'ô' | 'ö' | 'ó' | 'õ' => 'o',
            'ù' | 'ú' | 'û' | 'ü' | 'µ' | 'μ' => 'u',
            other => other,
        })
        .collect()
}

/// The ASCII character that a full-width or typographic one stands for.
pub(crate) fn plain_character(character: char) -> char {
    match character {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(character) - 0xfee0) as u8),
        '\u{2212}' | '\u{2010}'..='\u{2014}' => '-',
        '\u{2018}' | '\u{2019}' => '\'',
        _ if character.is_whitespace() => ' ',
        _ => character,
    }
}

/// A finite number as a person types it at a prompt or in a flag, with a decimal point or comma.
pub(crate) fn typed_number(text: &str) -> Option<f64> {
    let plain: String = text.trim().chars().map(plain_character).collect();
    let number: f64 = plain.replace(',', ".").parse().ok()?;
    number.is_finite().then_some(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_lose_their_effect() {
        assert_eq!(printable("a\u{1b}[2J\u{9b}b\nΔ\u{202e}"), "a�[2J�b Δ�");
    }

    #[test]
    fn a_typed_number_has_either_decimal_mark_and_is_finite() {
        for text in ["-2.5", " -2,5 ", "−2,5", "-25e-1"] {
            assert_eq!(typed_number(text), Some(-2.5), "{text}");
        }
        for text in ["", "1,000.5", "NaN", "inf", "2 5"] {
            assert_eq!(typed_number(text), None, "{text}");
        }
    }

    #[test]
    fn a_long_text_is_cut_between_characters() {
        assert_eq!(excerpt(&"é".repeat(100)), "é".repeat(60) + "…");
    }
}
