//! A photograph or a logo that is known to print.

use typst::foundations::Bytes;
use typst::visualize::{
    ExchangeFormat, ImageFormat, RasterFormat, RasterImage, SvgImage, VectorFormat,
};

use crate::error::{Error, Result};

pub(crate) struct Picture {
    pub bytes: Vec<u8>,
    /// From its content, whatever its file was called.
    pub extension: &'static str,
}

impl Picture {
    /// Decodes it in full, so that a damaged file is found now and not in the middle of a report.
    pub fn new(bytes: Vec<u8>) -> Result<Self> {
        let refused =
            |problem: &str| Error::new(problem, "save it again as JPEG, PNG, WebP, GIF or SVG");
        let data = Bytes::new(bytes.clone());
        let (extension, is_whole) = match ImageFormat::detect(&bytes) {
            Some(ImageFormat::Raster(RasterFormat::Exchange(format))) => {
                let extension = match format {
                    ExchangeFormat::Jpg => "jpg",
                    ExchangeFormat::Png => "png",
                    ExchangeFormat::Gif => "gif",
                    ExchangeFormat::Webp => "webp",
                };
                (extension, RasterImage::plain(data, format).is_ok())
            }
            Some(ImageFormat::Vector(VectorFormat::Svg)) => ("svg", SvgImage::new(data).is_ok()),
            _ => return Err(refused("it is not a picture that a report can hold")),
        };
        if !is_whole {
            return Err(refused("the picture is damaged, or too large to decode"));
        }
        Ok(Self { bytes, extension })
    }
}
