//! Bytes to text, whatever saved them.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// A text file's content, with every line ending in LF alone.
pub(crate) fn decode_file(bytes: &[u8]) -> Result<String> {
    let text = match utf16_encoding(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0.into_owned(),
        None => decode_narrow(without_bom(bytes)),
    };
    if is_binary(text.as_bytes()) {
        let remedy = "check that it is the right file, and save it as UTF-8 text";
        return Err(Error::new("this is not a text file", remedy));
    }
    // DOS programs end a file with Ctrl-Z.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

pub(crate) fn without_bom(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)
}

/// By the byte-order mark, or else by the zero in every other byte of mostly ASCII text.
pub(crate) fn utf16_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = start[..start.len().min(256)].as_chunks::<2>();
    let mostly_zero = |side: usize| {
        let zeros = |pair: &&[u8; 2]| pair[side] == 0 && pair[1 - side] != 0;
        pairs.iter().filter(zeros).count() * 4 > pairs.len() * 3
    };
    match start {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if mostly_zero(1) => Some(UTF_16LE),
        _ if mostly_zero(0) => Some(UTF_16BE),
        _ => None,
    }
}

/// Judged on the start, where a stray control character or two may stand in real text.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(4096)];
    let is_control = |byte: &&u8| matches!(byte, 0..=8 | 14..=25 | 28..=31);
    start.iter().filter(is_control).count() > 2 + start.len() / 50
}

/// UTF-8, UTF-8 with stray Windows bytes in it, or a legacy code page.
pub(crate) fn decode_narrow(bytes: &[u8]) -> String {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if stray <= sound || looks_western(bytes) {
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
        return text;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// A statistical guess goes wrong on a table whose only letter beyond ASCII is µ.
fn looks_western(bytes: &[u8]) -> bool {
    const USUAL: &str = "µ°²±×«»‘’“”–—…€\u{a0}àâäçéèêëîïôöùûüßœÀÂÄÇÉÈÊÎÔÖÜ";
    let (usual, ..) = WINDOWS_1252.encode(USUAL);
    let is_usual = |byte: &u8| byte.is_ascii() || usual.contains(byte);
    let is_foreign_word = |run: &[u8]| run.iter().all(|byte| *byte >= 0xc0);
    bytes.iter().all(is_usual) && !bytes.windows(3).any(is_foreign_word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_encodings_give_the_same_text() {
        let text = "Temps d'amorçage (µs)\n1\n";
        let windows = text.replace('\n', "\r\n");
        let little: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [b"\xff\xfe", &little[..]].concat(),
            [b"\xfe\xff", &big[..]].concat(),
            little,
            WINDOWS_1252.encode(&windows).0.into_owned(),
            b"Temps d'amor\xe7age (\xc2\xb5s)\r1\r".to_vec(),
        ] {
            assert_eq!(decode_file(&bytes).unwrap(), text);
        }
    }

    #[test]
    fn another_script_is_recognised() {
        let text = "Испытательная лаборатория высокого напряжения";
        let bytes = encoding_rs::WINDOWS_1251.encode(text).0;
        assert_eq!(decode_file(&bytes).unwrap(), text);
    }

    #[test]
    fn a_picture_is_not_text() {
        assert!(decode_file(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0").is_err());
    }
}
