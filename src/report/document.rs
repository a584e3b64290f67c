//! A template and its data, typeset as PDF/A-3b. The same input gives the same bytes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use jiff::tz::Offset;
use serde_json::Value;
use typst::diag::SourceDiagnostic;
use typst::foundations::{Bytes, Datetime, Dict, IntoValue, Smart};
use typst::layout::{Frame, FrameItem};
use typst::text::Font;
use typst_layout::PagedDocument;
use typst_pdf::{PdfOptions, PdfStandard, PdfStandards};

use super::{Language, output};
use crate::error::{Error, Result};
use crate::files::read_bytes;
use crate::text::{excerpt, printable};
use crate::typesetting::World;

const LARGEST_FONT_BYTES: u64 = 128 << 20;

/// Files of `reports/`, by their path there.
pub(super) type Templates = &'static [(&'static str, &'static str)];

/// Compiles files of `reports/` in, as [`Templates`].
macro_rules! templates {
    ($($path:literal),+ $(,)?) => {
        &[$(($path, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/reports/", $path)))),+]
    };
}
pub(super) use templates;

const SHARED: Templates = templates![
    "style.typ",
    "format.typ",
    "chart.typ",
    "wording/common.en.toml",
    "wording/common.fr.toml",
];

pub(super) struct Document<'a> {
    /// The first is the one that is typeset. The shared style need not be listed.
    pub templates: Templates,
    pub language: Language,
    /// The template's `data`. It travels as JSON, so that no text in it is ever read as markup.
    pub data: Value,
    /// Pictures and attachments, by the path under which the template reads them.
    pub files: Vec<(String, Vec<u8>)>,
    /// Font files for the scripts that the built-in fonts lack.
    pub fonts: &'a [PathBuf],
    /// Tells this document from every other, as a hash of its source does.
    pub identity: String,
    /// The date in the PDF's metadata. Take it from the source, not from the clock.
    pub created: Timestamp,
}

impl Document<'_> {
    /// Writes the whole PDF or nothing. Only an earlier document of this program is replaced.
    pub fn write(self, out: &Path) -> Result<()> {
        output::check_replaceable(out)?;
        output::write_whole(out, &self.render()?)
    }

    pub fn render(mut self) -> Result<Vec<u8>> {
        clean_texts(&mut self.data);
        let fonts = read_fonts(self.fonts)?;
        let mut inputs = Dict::new();
        inputs.insert("lang".into(), self.language.code().into_value());
        inputs.insert("data".into(), self.data.to_string().into_value());

        let templates = SHARED.iter().chain(self.templates);
        let mut files: HashMap<String, Bytes> = templates
            .map(|&(path, text)| (path.to_owned(), Bytes::from_string(text)))
            .collect();
        let given = self.files.into_iter();
        files.extend(given.map(|(path, bytes)| (path, Bytes::new(bytes))));

        let main = self.templates.first().map_or("", |(path, _)| path);
        let world = World::new(main, files, inputs, &fonts);
        let world = world.ok_or_else(|| cannot_typeset("the template has no name"))?;
        let explain = |faults: &[SourceDiagnostic]| explain(&world, faults);
        let pages = typst::compile::<PagedDocument>(&world).output;
        let pages = pages.map_err(|faults| explain(&faults))?;
        for (index, page) in pages.pages().iter().enumerate() {
            check_glyphs(&page.frame).map_err(|error| error.at(format!("page {}", index + 1)))?;
        }

        let standards = PdfStandards::new(&[PdfStandard::A_3b]);
        let options = PdfOptions {
            ident: Smart::Custom(format!("{} {}", self.identity, self.language.code())),
            creator: Smart::Custom(Some(output::creator())),
            timestamp: pdf_timestamp(self.created),
            standards: standards.map_err(|cause| cannot_typeset(cause.message()))?,
            tagged: false,
            ..PdfOptions::default()
        };
        typst_pdf::pdf(&pages, &options).map_err(|faults| explain(&faults))
    }
}

/// Line breaks stay. Control characters, which no font draws and PDF/A forbids, do not.
fn clean_texts(value: &mut Value) {
    match value {
        Value::String(text) => {
            let lines: Vec<String> = text.lines().map(printable).collect();
            *text = lines.join("\n").replace(['\u{feff}', '\u{fffe}'], "");
        }
        Value::Array(items) => items.iter_mut().for_each(clean_texts),
        Value::Object(entries) => entries.values_mut().for_each(clean_texts),
        _ => {}
    }
}

fn read_fonts(paths: &[PathBuf]) -> Result<Vec<Font>> {
    let mut fonts = Vec::new();
    for path in paths {
        let before = fonts.len();
        fonts.extend(Font::iter(Bytes::new(read_bytes(
            path,
            LARGEST_FONT_BYTES,
        )?)));
        if fonts.len() == before {
            let remedy = "give a TrueType or OpenType file (.ttf, .otf or .ttc)";
            return Err(Error::new("this is not a font", remedy).in_file(path));
        }
    }
    Ok(fonts)
}

fn check_glyphs(frame: &Frame) -> Result<()> {
    const NO_GLYPH: u16 = 0;
    for (_, item) in frame.items() {
        match item {
            FrameItem::Group(group) => check_glyphs(&group.frame)?,
            FrameItem::Text(run) => {
                if let Some(glyph) = run.glyphs.iter().find(|glyph| glyph.id == NO_GLYPH) {
                    let cluster = run.text.get(glyph.range()).unwrap_or_default();
                    return Err(missing_glyph(cluster, &run.text));
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn missing_glyph(cluster: &str, within: &str) -> Error {
    let code = |character| format!("U+{:04X}", u32::from(character));
    let codes: Vec<String> = cluster.chars().map(code).collect();
    let (codes, within) = (codes.join(" "), excerpt(within));
    Error::new(
        format!("no font has the character \"{cluster}\" ({codes}) of \"{within}\""),
        "give a font that has it with --font FILE (.ttf, .otf or .ttc)",
    )
}

fn explain(world: &World, faults: &[SourceDiagnostic]) -> Error {
    use typst::{World as _, WorldExt as _};

    let Some(fault) = faults.first() else {
        return cannot_typeset("no cause is given");
    };
    let place = || {
        let id = fault.span.id()?;
        let start = world.range(fault.span)?.start;
        let line = world.source(id).ok()?.lines().byte_to_line(start)? + 1;
        let path = id.vpath().get_without_slash();
        Some(format!(" (reports/{path}, line {line})"))
    };
    cannot_typeset(&format!("{}{}", fault.message, place().unwrap_or_default()))
}

fn cannot_typeset(cause: &str) -> Error {
    Error::new(
        format!("cannot typeset the document: {cause}"),
        "if a font or a picture is named, give another; otherwise report this as a fault of deltat",
    )
}

fn pdf_timestamp(time: Timestamp) -> Option<typst_pdf::Timestamp> {
    let time = Offset::UTC.to_datetime(time);
    let [month, day, hour, minute, second] = [
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
        time.second(),
    ]
    .map(i8::unsigned_abs);
    Datetime::from_ymd_hms(time.year().into(), month, day, hour, minute, second)
        .map(typst_pdf::Timestamp::new_utc)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn render(language: Language, templates: Templates, data: Value) -> Result<Vec<u8>> {
        let document = Document {
            templates,
            language,
            data,
            files: Vec::new(),
            fonts: &[],
            identity: "test".to_owned(),
            created: Timestamp::UNIX_EPOCH,
        };
        document.render()
    }

    fn with_name(name: &str) -> Result<Vec<u8>> {
        const MAIN: &str = "#import \"/style.typ\": *\n\
            #show: report.with(title: \"Test\")\n#plain(data.name)";
        render(Language::En, &[("a.typ", MAIN)], json!({ "name": name }))
    }

    #[test]
    fn the_same_input_gives_the_same_bytes() {
        let name = "Ελληνικά Кириллица Łódź Việt \u{1b}\u{0}\u{feff} #panic() $";
        assert_eq!(with_name(name).unwrap(), with_name(name).unwrap());
        assert_ne!(with_name(name).unwrap(), with_name("other").unwrap());
    }

    #[test]
    fn a_missing_glyph_is_named_with_the_remedy() {
        let error = with_name("Example 避雷").unwrap_err();
        assert!(error.problem().contains("\"避\" (U+907F)"), "{error}");
        assert!(error.remedy().contains("--font"), "{error}");
    }

    #[test]
    fn numbers_follow_the_language() {
        const MAIN: &str = "#import \"/style.typ\": *\n#show: report.with(title: \"Test\")\n\
            #for (x, digits, text) in data.plain { assert.eq(num(x, digits), text) }\n\
            #assert.eq(num-beside(9.996, 10, 1), data.near)";
        let english = json!({
            "plain": [[-0.04, 1, "0.0"], [-1.26, 1, "−1.3"], [2500, 0, "2500"],
                      [12345.0, 2, "12\u{202f}345.00"], [0.999, 2, "1.00"], [null, 1, "–"]],
            "near": "9.996",
        });
        let french = json!({ "plain": [[2500.5, 1, "2\u{202f}500,5"]], "near": "9,996" });
        render(Language::En, &[("a.typ", MAIN)], english.clone()).unwrap();
        render(Language::Fr, &[("a.typ", MAIN)], french).unwrap();
        let error = render(Language::Fr, &[("a.typ", MAIN)], english).unwrap_err();
        assert!(error.problem().contains("a.typ, line 3"), "{error}");
    }
}
