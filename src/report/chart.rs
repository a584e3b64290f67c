//! Charts that read in black and white. The marks are drawn here, as SVG; `reports/chart.typ`
//! sets every word and number around them, in the document's own type and language.

use std::collections::BTreeMap;

use plotters::coord::types::RangedCoordf64;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use serde::Serialize;

use super::axis::Axis;
use crate::error::{Error, Result};

/// plotters writes whole-number coordinates, so the canvas is fine.
const DOTS_PER_MM: f64 = 50.0;
const SWATCH_MM: [f64; 2] = [7.0, 2.4];

pub(super) const BLACK_INK: RGBColor = RGBColor(0x1a, 0x1a, 0x1a);
pub(super) const BLUE_INK: RGBColor = RGBColor(0x17, 0x45, 0x7a);
pub(super) const GREY_INK: RGBColor = RGBColor(0xa8, 0xa8, 0xa8);
const GRID_INK: RGBColor = RGBColor(0xe4, 0xe4, 0xe4);

type Point = (f64, f64);
type Area<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// How a series of points is drawn. Two series of a chart differ by more than their ink.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Line,
    ThinLine,
    WideLine,
    Dashes,
    /// Thin and finely broken, as for a construction line.
    FineDashes,
    Discs,
    Rings,
    Crosses,
    /// Each two points are opposite corners of a bar.
    Bars,
    /// The points are the corners of a filled polygon.
    Area,
}

struct Series {
    key: Option<&'static str>,
    mark: Mark,
    ink: RGBColor,
    points: Vec<Point>,
}

pub(super) struct Chart {
    size_mm: [f64; 2],
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

/// What the template's `chart` takes.
#[derive(Debug, Serialize)]
pub(super) struct Figure {
    svg: String,
    size_mm: [f64; 2],
    x: Axis,
    y: Axis,
    /// An SVG sample of each series that has a key.
    swatches: BTreeMap<&'static str, String>,
}

impl Chart {
    /// `size_mm` is that of the plotting area. The axes' words take 14 mm more of the width.
    pub fn new(size_mm: [f64; 2], x: Axis, y: Axis) -> Self {
        Self {
            size_mm,
            x,
            y,
            series: Vec::new(),
        }
    }

    /// The lower left and the upper right, in the axes' units.
    pub fn corners(&self) -> [Point; 2] {
        [(self.x.low, self.y.low), (self.x.high, self.y.high)]
    }

    /// Draws over what is there. The template's legend names the series by its `key`.
    pub fn add(
        &mut self,
        key: impl Into<Option<&'static str>>,
        mark: Mark,
        ink: RGBColor,
        points: impl IntoIterator<Item = Point>,
    ) -> &mut Self {
        let finite = |(x, y): &Point| x.is_finite() && y.is_finite();
        let within = |value: f64, axis: &Axis| value.clamp(axis.low, axis.high);
        let points = points.into_iter().filter(finite);
        let points = points.map(|(x, y)| (within(x, &self.x), within(y, &self.y)));
        let points: Vec<Point> = points.collect();
        if !points.is_empty() {
            self.series.push(Series {
                key: key.into(),
                mark,
                ink,
                points,
            });
        }
        self
    }

    pub fn draw(self) -> Result<Figure> {
        let (x, y) = (&self.x, &self.y);
        let svg = canvas(self.size_mm, [x.low, x.high], [y.low, y.high], |area| {
            let uprights = x.ticks.iter().map(|&at| [(at, y.low), (at, y.high)]);
            let levels = y.ticks.iter().map(|&at| [(x.low, at), (x.high, at)]);
            for rule in uprights.chain(levels) {
                area.draw(&PathElement::new(rule, pen(GRID_INK, 0.12)))?;
            }
            let mut all = self.series.iter();
            all.try_for_each(|series| draw(area, series.mark, series.ink, &series.points))
        })?;
        let keyed = self.series.iter();
        let keyed = keyed.filter_map(|series| Some((series.key?, series)));
        let swatches = keyed.map(|(key, series)| Ok((key, swatch(series)?)));
        Ok(Figure {
            svg,
            swatches: swatches.collect::<Result<_>>()?,
            size_mm: self.size_mm,
            x: self.x,
            y: self.y,
        })
    }
}

fn swatch(series: &Series) -> Result<String> {
    let points: &[Point] = match series.mark {
        Mark::Discs | Mark::Rings | Mark::Crosses => &[(0.5, 0.5)],
        Mark::Bars => &[(0.2, 0.1), (0.8, 0.9)],
        Mark::Area => &[(0.3, 0.0), (1.0, 0.0), (1.0, 1.0), (0.3, 1.0)],
        _ => &[(0.0, 0.5), (1.0, 0.5)],
    };
    canvas(SWATCH_MM, [0.0, 1.0], [0.0, 1.0], |area| {
        draw(area, series.mark, series.ink, points)
    })
}

fn canvas(
    [width_mm, height_mm]: [f64; 2],
    [left, right]: [f64; 2],
    [bottom, top]: [f64; 2],
    paint: impl FnOnce(&Area) -> Drawn,
) -> Result<String> {
    let mut svg = String::new();
    let drawn = {
        let size = (dots(width_mm), dots(height_mm));
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        ChartBuilder::on(&root)
            .build_cartesian_2d(left..right, bottom..top)
            .and_then(|chart| paint(chart.plotting_area()))
            .and_then(|()| root.present())
    };
    drawn.map_err(|cause| {
        let remedy = "report this as a fault of deltat";
        Error::new(format!("cannot draw a figure: {cause}"), remedy)
    })?;
    // Mitred corners would make a noisy trace look taller than it is.
    Ok(svg.replacen("<svg ", "<svg stroke-linejoin=\"round\" ", 1))
}

fn draw(area: &Area, mark: Mark, ink: RGBColor, points: &[Point]) -> Drawn {
    let line = |width_mm| area.draw(&PathElement::new(points, pen(ink, width_mm)));
    let dashes = |dash_mm, gap_mm, width_mm| {
        let (points, pen) = (points.iter().copied(), pen(ink, width_mm));
        area.draw(&DashedPathElement::new(
            points,
            dots(dash_mm),
            dots(gap_mm),
            pen,
        ))
    };
    let radius = dots(0.65);
    let mut each = points.iter().copied();
    match mark {
        Mark::Line => line(0.3),
        Mark::ThinLine => line(0.16),
        Mark::WideLine => line(0.6),
        Mark::Dashes => dashes(1.8, 0.9, 0.3),
        Mark::FineDashes => dashes(0.7, 0.6, 0.18),
        Mark::Discs => each.try_for_each(|at| area.draw(&Circle::new(at, radius, ink.filled()))),
        Mark::Rings => each.try_for_each(|at| {
            area.draw(&Circle::new(at, radius, WHITE.filled()))?;
            area.draw(&Circle::new(at, radius, pen(ink, 0.2)))
        }),
        Mark::Crosses => each.try_for_each(|at| area.draw(&Cross::new(at, radius, pen(ink, 0.2)))),
        Mark::Area => area.draw(&Polygon::new(points, ink.filled())),
        Mark::Bars => points.as_chunks::<2>().0.iter().try_for_each(|&corners| {
            area.draw(&Rectangle::new(corners, ink.filled()))?;
            area.draw(&Rectangle::new(corners, pen(WHITE, 0.2)))
        }),
    }
}

fn pen(ink: RGBColor, width_mm: f64) -> ShapeStyle {
    ink.stroke_width(dots(width_mm))
}

fn dots(mm: f64) -> u32 {
    (mm * DOTS_PER_MM).round() as u32
}

/// Enough points of a smooth function that it is drawn as a curve.
pub(super) fn sampled(
    [from, to]: [f64; 2],
    function: impl Fn(f64) -> f64,
) -> impl Iterator<Item = Point> {
    const STEPS: u16 = 300;
    let along =
        (0..=STEPS).map(move |step| from + (to - from) * f64::from(step) / f64::from(STEPS));
    along.map(move |x| (x, function(x)))
}
