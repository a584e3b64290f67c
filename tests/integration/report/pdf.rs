//! Reading a PDF back.

use std::collections::HashMap;
use std::path::Path;

use hayro_interpret::hayro_cmap::{BfString, CMap};
use hayro_interpret::hayro_syntax::Pdf;
use hayro_interpret::hayro_syntax::object::{Name, Object, Stream};
use hayro_interpret::hayro_syntax::page::Page;

/// Whether `text` holds these words, whatever its spaces, line breaks, hyphens and apostrophes.
pub fn says(text: &str, words: &str) -> bool {
    squeezed(text).contains(&squeezed(words))
}

fn squeezed(text: &str) -> String {
    let ignored = |c: char| c.is_whitespace() || "-\u{ad}\u{200b}\u{2060}'’".contains(c);
    text.replace(ignored, "")
}

/// Each page's text. Lines and cells run together, so look for words with [`says`].
pub fn pdf_text(path: impl AsRef<Path>) -> Vec<String> {
    let pdf = Pdf::new(std::fs::read(path).unwrap()).unwrap();
    pdf.pages().iter().map(page_text).collect()
}

fn page_text(page: &Page) -> String {
    let mut text = String::new();
    let mut fonts: HashMap<String, CMap> = HashMap::new();
    let mut font = String::new();
    let mut operations = page.operations();
    while let Some(operation) = operations.next() {
        let operator: &[u8] = operation.operator;
        match (operator, operation.operands().next()) {
            (b"Tf", Some(Object::Name(name))) => {
                font = name.as_str().to_owned();
                let characters = fonts.entry(font.clone());
                characters.or_insert_with(|| characters_of(page, name));
            }
            (b"Tj", Some(shown)) => push_glyphs(&mut text, &fonts[&font], shown),
            (b"TJ", Some(Object::Array(runs))) => {
                for shown in runs.iter::<Object>() {
                    push_glyphs(&mut text, &fonts[&font], &shown);
                }
            }
            _ => {}
        }
    }
    text
}

fn characters_of(page: &Page, font: &Name) -> CMap {
    let font = page.resources().get_font(font).unwrap();
    let table = font.get::<Stream>("ToUnicode").unwrap().decoded().unwrap();
    CMap::parse(&table, |_| None).unwrap()
}

fn push_glyphs(text: &mut String, characters: &CMap, shown: &Object) {
    let Object::String(glyphs) = shown else {
        return;
    };
    for &code in glyphs.as_bytes().as_chunks::<2>().0 {
        match characters.lookup_bf_string(u16::from_be_bytes(code).into()) {
            Some(BfString::Char(character)) => text.push(character),
            Some(BfString::String(ligature)) => text.push_str(&ligature),
            None => {}
        }
    }
}

/// The one JSON file that is attached to a PDF.
pub fn attached_json(path: impl AsRef<Path>) -> serde_json::Value {
    let pdf = Pdf::new(std::fs::read(path).unwrap()).unwrap();
    let attached = pdf.objects().into_iter().find_map(|object| match object {
        Object::Stream(stream) if stream.dict().get::<Name>("Type")?.as_str() == "EmbeddedFile" => {
            Some(stream.decoded().unwrap().into_owned())
        }
        _ => None,
    });
    serde_json::from_slice(&attached.unwrap()).unwrap()
}
