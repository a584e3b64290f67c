//! A photograph or a logo that is known to print.

use std::collections::HashMap;

use image::codecs::jpeg::JpegEncoder;
use typst::foundations::{Bytes, Dict, Smart};
use typst::visualize::{ExchangeFormat, ImageFormat, RasterFormat, RasterImage, VectorFormat};
use typst_layout::PagedDocument;
use typst_pdf::{PdfOptions, PdfStandard, PdfStandards};

use super::World;
use crate::error::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct Picture {
    pub bytes: Vec<u8>,
    /// From its content, whatever its file was called.
    pub extension: &'static str,
}

impl Picture {
    pub const MOST_BYTES: u64 = 32 << 20;

    /// Prints it on a trial page, so that a fault is found now and not in the report. A JPEG that
    /// PDF/A does not take as it is, such as one in CMYK, is converted to RGB.
    pub fn new(bytes: Vec<u8>) -> Result<Self> {
        let refused = |problem: &str| {
            Error::new(
                problem,
                "save it again as JPEG, PNG, WebP, GIF or SVG, in RGB",
            )
        };
        let extension = match ImageFormat::detect(&bytes) {
            Some(ImageFormat::Raster(RasterFormat::Exchange(format))) => match format {
                ExchangeFormat::Jpg => "jpg",
                ExchangeFormat::Png => "png",
                ExchangeFormat::Gif => "gif",
                ExchangeFormat::Webp => "webp",
            },
            Some(ImageFormat::Vector(VectorFormat::Svg)) => "svg",
            _ => return Err(refused("it is not a picture that a report can hold")),
        };
        let picture = Self { bytes, extension };
        if picture.prints() {
            return Ok(picture);
        }
        picture.in_rgb().filter(Self::prints).ok_or_else(|| {
            refused("a report cannot print the picture: it is damaged, too large, or not in RGB")
        })
    }

    fn prints(&self) -> bool {
        let name = format!("picture.{}", self.extension);
        let page = format!(
            "#set document(date: datetime(year: 2000, month: 1, day: 1))\n#image(\"{name}\", width: 5cm, height: 5cm, fit: \"contain\")"
        );
        let files = HashMap::from([
            ("trial.typ".to_owned(), Bytes::from_string(page)),
            (name, Bytes::new(self.bytes.clone())),
        ]);
        let printed = || {
            let world = World::new("trial.typ", files, Dict::new(), &[])?;
            let pages = typst::compile::<PagedDocument>(&world).output.ok()?;
            let options = PdfOptions {
                standards: PdfStandards::new(&[PdfStandard::A_3b]).ok()?,
                tagged: false,
                ..PdfOptions::default()
            };
            typst_pdf::pdf(&pages, &options).ok()
        };
        printed().is_some()
    }

    /// `None` for anything but a JPEG that can be decoded.
    fn in_rgb(self) -> Option<Self> {
        const QUALITY: u8 = 95;
        let decoded =
            RasterImage::new(Bytes::new(self.bytes), ExchangeFormat::Jpg, Smart::Auto).ok()?;
        let mut bytes = Vec::new();
        JpegEncoder::new_with_quality(&mut bytes, QUALITY)
            .encode_image(&decoded.dynamic().to_rgb8())
            .ok()?;
        Some(Self {
            bytes,
            extension: "jpg",
        })
    }
}
