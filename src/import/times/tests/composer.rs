//! Tables composed at random from layouts, marks, languages and clutter, with their true series.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rust_xlsxwriter::{Format, Workbook};

use super::languages::{LANGUAGES, Language, UNKNOWN_VOID, UNKNOWN_WITHSTAND};

type Grid = Vec<Vec<String>>;

/// A cell that starts with one of these is written so in a workbook.
const HIDDEN: char = '\u{1}';
const STRUCK_OUT: char = '\u{2}';

#[derive(Debug, Clone, Copy, PartialEq)]
enum Layout {
    OneEach,
    Blocks,
    Pages,
    Across,
    SideBySide,
    MergedHeadings,
    Stacked,
    TerminalColumn,
    Sheets,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Marks {
    None,
    InPlace,
    Remark,
    YesOrNo,
    UnknownInPlace,
    UnknownRemark,
    UnheadedRemark,
    MissingTick,
    Code,
    Sentinel,
    AfterShotNumber,
    Hidden,
    StruckOut,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Clutter {
    Title,
    Settings,
    Voltage,
    Clock,
    Humidity,
    Summary,
    EmptyRow,
    NoShotNumbers,
    BareSummary,
    Subtotals,
    Preliminary,
    PastedTwice,
    Sorted,
    Swapped,
}

pub struct Composed {
    /// The SRAT's file and the ESEAT's, or one for both.
    pub files: Vec<Vec<u8>>,
    /// Each terminal's usable times in µs, as they were fired.
    pub truth: [Vec<f64>; 2],
    /// Nothing in it calls for a question.
    pub is_ordinary: bool,
    /// The recipe and the cells, for a failure's message.
    pub shown: String,
}

struct Composer {
    random: ChaCha8Rng,
    language: &'static Language,
    layout: Layout,
    marks: Marks,
    clutter: Vec<Clutter>,
    decimal_mark: &'static str,
    decimals: usize,
}

pub fn compose(seed: u64) -> Composed {
    let mut composer = Composer::new(seed);
    let (srat, srat_truth) = composer.series(125.0);
    let (eseat, eseat_truth) = composer.series(102.0);
    let mut books = composer.lay_out([srat, eseat]);
    if composer.has(Clutter::Swapped) {
        books.reverse();
    }
    let is_workbook = matches!(composer.marks, Marks::Hidden | Marks::StruckOut)
        || composer.layout == Layout::Sheets;
    let separator = match composer.decimal_mark {
        "." => composer.pick(&[",", ";", "\t"]),
        _ => composer.pick(&[";", "\t"]),
    };
    let write = |sheets: &Vec<(&str, Grid)>| match is_workbook {
        true => as_workbook(sheets),
        false => as_text(&sheets[0].1, separator).into_bytes(),
    };
    let recipe = format!(
        "seed {seed}: {:?} {:?} {:?}",
        composer.layout, composer.marks, composer.clutter
    );
    let texts = books
        .iter()
        .flatten()
        .map(|(_, grid)| as_text(grid, separator));
    Composed {
        files: books.iter().map(write).collect(),
        truth: [srat_truth, eseat_truth],
        is_ordinary: composer.is_ordinary(),
        shown: [recipe]
            .into_iter()
            .chain(texts)
            .collect::<Vec<_>>()
            .join("\n"),
    }
}

impl Composer {
    fn new(seed: u64) -> Self {
        use {Clutter::*, Layout::*};
        let mut composer = Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            language: &LANGUAGES[seed as usize % LANGUAGES.len()],
            layout: OneEach,
            marks: Marks::None,
            clutter: Vec::new(),
            decimal_mark: ".",
            decimals: 1,
        };
        composer.layout = composer.pick(&[
            OneEach,
            OneEach,
            Blocks,
            Pages,
            Across,
            SideBySide,
            MergedHeadings,
            Stacked,
            TerminalColumn,
            Sheets,
        ]);
        composer.marks = match composer.random.random_bool(0.5) {
            true => composer.pick(&[Marks::None, Marks::InPlace, Marks::Remark, Marks::YesOrNo]),
            false => composer.pick(&[
                Marks::UnknownInPlace,
                Marks::UnknownRemark,
                Marks::UnheadedRemark,
                Marks::MissingTick,
                Marks::Code,
                Marks::Sentinel,
                Marks::AfterShotNumber,
                Marks::Hidden,
                Marks::StruckOut,
            ]),
        };
        composer.decimal_mark = composer.pick(&[".", ","]);
        composer.decimals = composer.pick(&[0, 1, 1, 2]);
        let usual =
            [Title, Settings, Voltage, Clock, Humidity, Summary, EmptyRow].map(|kind| (kind, 0.3));
        let rare = [
            NoShotNumbers,
            BareSummary,
            Subtotals,
            Preliminary,
            PastedTwice,
            Sorted,
            Swapped,
        ]
        .map(|kind| (kind, 0.07));
        for (kind, chance) in usual.into_iter().chain(rare) {
            if composer.random.random_bool(chance) && composer.allows(kind) {
                composer.clutter.push(kind);
            }
        }
        composer
    }

    /// Leaves out what no reader, and no person, could tell from a sound table.
    fn allows(&self, kind: Clutter) -> bool {
        let is_one_each = matches!(
            self.layout,
            Layout::OneEach | Layout::Blocks | Layout::Pages | Layout::Across
        );
        match kind {
            Clutter::Swapped => is_one_each && self.has(Clutter::Title),
            Clutter::NoShotNumbers => self.marks != Marks::AfterShotNumber,
            Clutter::Sorted | Clutter::Preliminary | Clutter::BareSummary => {
                !self.has(Clutter::NoShotNumbers)
            }
            _ => true,
        }
    }

    fn is_ordinary(&self) -> bool {
        use Clutter::*;
        let is_usual = |kind: &Clutter| {
            matches!(
                kind,
                Title | Settings | Voltage | Clock | Humidity | Summary | EmptyRow
            )
        };
        self.language.is_known
            && matches!(
                self.marks,
                Marks::None | Marks::InPlace | Marks::Remark | Marks::YesOrNo
            )
            && self.clutter.iter().all(is_usual)
    }

    fn has(&self, kind: Clutter) -> bool {
        self.clutter.contains(&kind)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).unwrap()
    }

    fn written(&self, value: f64, decimals: usize) -> String {
        format!("{value:.decimals$}").replace('.', self.decimal_mark)
    }

    fn time(&mut self, mean_us: f64) -> f64 {
        let scatter: f64 = (0..4).map(|_| self.random.random_range(-0.1..0.1)).sum();
        format!("{:.*}", self.decimals, mean_us * (1.0 + scatter))
            .parse()
            .unwrap()
    }

    /// Of a number, a clock, a voltage, a time, a humidity and a mark, those that the table has.
    fn row(&self, cells: [&str; 6]) -> Vec<String> {
        let has_marks = matches!(
            self.marks,
            Marks::Remark
                | Marks::YesOrNo
                | Marks::UnknownRemark
                | Marks::UnheadedRemark
                | Marks::MissingTick
                | Marks::Code
        );
        let present = [
            !self.has(Clutter::NoShotNumbers),
            self.has(Clutter::Clock),
            self.has(Clutter::Voltage),
            true,
            self.has(Clutter::Humidity),
            has_marks,
        ];
        let cells = cells
            .into_iter()
            .zip(present)
            .filter(|(_, is_present)| *is_present);
        cells.map(|(text, _)| text.to_owned()).collect()
    }

    /// A shot's row. `fault` is absent for a shot that counts, and true for a withstand.
    fn shot(
        &mut self,
        number: usize,
        us: f64,
        fault: Option<bool>,
        unknown: [&str; 3],
    ) -> Vec<String> {
        let Language {
            valid,
            void,
            withstand,
            ..
        } = *self.language;
        let (mut label, mut time) = (number.to_string(), self.written(us, self.decimals));
        let mut mark = "";
        match (self.marks, fault) {
            (Marks::YesOrNo, None) => mark = valid[1],
            (Marks::MissingTick, None) => mark = unknown[2],
            (Marks::Code, None) => mark = "1",
            (_, None) | (Marks::None | Marks::MissingTick, _) => {}
            (Marks::InPlace, Some(true)) => time = withstand.into(),
            (Marks::InPlace, Some(false)) => time = void.into(),
            (Marks::UnknownInPlace, Some(is_withstand)) => {
                time = unknown[usize::from(is_withstand)].into()
            }
            (Marks::Remark, Some(true)) => {
                time.clear();
                mark = withstand;
            }
            (Marks::Remark, Some(false)) => mark = void,
            (Marks::YesOrNo, _) => mark = valid[2],
            (Marks::Code, _) => mark = "0",
            (Marks::UnknownRemark | Marks::UnheadedRemark, Some(is_withstand)) => {
                mark = unknown[usize::from(is_withstand)]
            }
            (Marks::Sentinel, _) => time = self.pick(&["999", "9999", "0", "-1", "500"]).into(),
            (Marks::AfterShotNumber, _) => label.push('*'),
            (Marks::Hidden, _) => time.insert(0, HIDDEN),
            (Marks::StruckOut, _) => time.insert(0, STRUCK_OUT),
        }
        let clock = format!("{}:{:02}", 9 + number / 30, number * 2 % 60);
        let voltage = self.random.random_range(845..856).to_string();
        let humidity = (45 + number / 20).to_string();
        self.row([&label, &clock, &voltage, &time, &humidity, mark])
    }

    fn summary(&self, label: &str, us: f64) -> Vec<String> {
        let value = self.written(us, 2);
        match self.has(Clutter::NoShotNumbers) {
            true => [self.row(["", "", "", &value, "", ""]), vec![label.into()]].concat(),
            false => self.row([label, "", "", &value, "", ""]),
        }
    }

    /// One terminal's headings and rows, and its usable times.
    fn series(&mut self, mean_us: f64) -> (Grid, Vec<f64>) {
        let words = self.language;
        let usable = self.pick(&[50, 50, 50, 52, 55, 48, 24]);
        let faults = if self.marks == Marks::None {
            0
        } else {
            self.random.random_range(1..5)
        };
        let faulty: Vec<usize> = (0..faults)
            .map(|_| self.random.random_range(1..=usable))
            .collect();
        let unknown = [
            self.pick(&UNKNOWN_VOID),
            self.pick(&UNKNOWN_WITHSTAND),
            self.pick(&["x", "✓", "v"]),
        ];
        let (mut rows, mut truth) = (Vec::<(f64, Vec<String>)>::new(), Vec::new());
        while truth.len() < usable {
            let (number, us) = (rows.len() + 1, self.time(mean_us));
            let fault = faulty
                .contains(&number)
                .then(|| self.random.random_bool(0.4));
            truth.extend(fault.is_none().then_some(us));
            rows.push((us, self.shot(number, us, fault, unknown)));
        }
        if self.has(Clutter::Sorted) {
            rows.sort_by(|one, other| one.0.total_cmp(&other.0));
        }
        let mean = |times: &[f64]| times.iter().sum::<f64>() / times.len() as f64;
        let mut grid = Grid::new();
        for ten in rows.chunks(10) {
            grid.extend(ten.iter().map(|(_, row)| row.clone()));
            if self.has(Clutter::Subtotals) {
                let times: Vec<f64> = ten.iter().map(|(us, _)| *us).collect();
                grid.push(self.summary(words.summary[0], mean(&times)));
            }
        }
        if self.has(Clutter::PastedTwice) {
            let (first, count) = (
                self.random.random_range(0..10),
                self.random.random_range(8..14),
            );
            let copy = grid[first..first + count].to_vec();
            let place = self.pick(&[first + count, grid.len()]);
            grid.splice(place..place, copy);
        }
        if self.has(Clutter::EmptyRow) {
            grid.insert(self.random.random_range(1..grid.len() - 5), Vec::new());
        }
        if self.has(Clutter::Preliminary) {
            let mut first = Grid::from_iter(
                self.random
                    .random_bool(0.5)
                    .then(|| vec![words.preliminary.into()]),
            );
            for number in 1..=self.random.random_range(2..7) {
                let us = self.time(mean_us * 1.2);
                first.push(self.shot(number, us, None, unknown));
            }
            grid.splice(..0, first);
        }
        if self.has(Clutter::Summary) || self.has(Clutter::BareSummary) {
            let squares: f64 = truth.iter().map(|us| (us - mean(&truth)).powi(2)).sum();
            let labels = if self.has(Clutter::BareSummary) {
                ["", ""]
            } else {
                words.summary
            };
            grid.push(self.summary(labels[0], mean(&truth)));
            grid.push(self.summary(labels[1], (squares / (usable - 1) as f64).sqrt()));
        }
        let mark = match self.marks {
            Marks::YesOrNo | Marks::MissingTick | Marks::Code => words.valid[0],
            Marks::UnheadedRemark => "",
            _ => words.remark,
        };
        grid.insert(
            0,
            self.row([
                words.shot,
                words.clock,
                words.voltage,
                words.time,
                words.humidity,
                mark,
            ]),
        );
        (grid, truth)
    }

    fn titles(&self, terminal: &str) -> Grid {
        let mut titles = Grid::new();
        if self.has(Clutter::Title) {
            titles.push(vec![format!("{} {terminal}", self.language.title)]);
        }
        if self.has(Clutter::Settings) {
            titles.push(vec!["p (hPa)".into(), "1013".into()]);
            titles.push(vec![self.language.humidity.into(), "46".into()]);
            titles.push(Vec::new());
        }
        titles
    }

    /// The files, each with its sheets' names and cells.
    fn lay_out(&mut self, series: [Grid; 2]) -> Vec<Vec<(&'static str, Grid)>> {
        let names = self.language.terminals;
        let gap = self.random.random_range(0..2);
        let named =
            |index: usize| [vec![vec![names[index].to_owned()]], series[index].clone()].concat();
        let shared = match self.layout {
            Layout::SideBySide => {
                let parts = [0, 1].map(|index| {
                    let mut grid = series[index].clone();
                    let time = grid[0]
                        .iter_mut()
                        .find(|heading| *heading == self.language.time)
                        .unwrap();
                    *time = format!("{} (µs)", names[index]);
                    grid
                });
                beside(&parts, gap)
            }
            Layout::MergedHeadings => beside(&[named(0), named(1)], gap),
            Layout::Stacked => [named(0), vec![Vec::new(); gap], named(1)].concat(),
            Layout::TerminalColumn => {
                let with = |name: &str, row: &Vec<String>| [&[name.to_owned()], &row[..]].concat();
                let rows = (0..2).flat_map(|index| {
                    series[index][1..]
                        .iter()
                        .map(move |row| with(names[index], row))
                });
                [with("Terminal", &series[0][0])]
                    .into_iter()
                    .chain(rows)
                    .collect()
            }
            Layout::Sheets => {
                let sheet = |index: usize| {
                    (
                        names[index],
                        [self.titles(""), series[index].clone()].concat(),
                    )
                };
                return vec![vec![sheet(0), sheet(1)]];
            }
            _ => {
                let file = |index: usize| {
                    [self.titles(names[index]), self.alone(&series[index], gap)].concat()
                };
                return vec![vec![("Sheet1", file(0))], vec![("Sheet1", file(1))]];
            }
        };
        vec![vec![("Sheet1", [self.titles(""), shared].concat())]]
    }

    fn alone(&self, series: &Grid, gap: usize) -> Grid {
        let (headings, rows) = series.split_at(1);
        let parts: Vec<Grid> = rows
            .chunks(20 + 5 * gap)
            .map(|part| [headings, part].concat())
            .collect();
        match self.layout {
            Layout::Blocks => beside(&parts, gap),
            Layout::Pages => parts.concat(),
            Layout::Across => {
                let cell =
                    |row: &Vec<String>, column: usize| row.get(column).cloned().unwrap_or_default();
                (0..width(series))
                    .map(|column| series.iter().map(|row| cell(row, column)).collect())
                    .collect()
            }
            _ => series.clone(),
        }
    }
}

fn width(grid: &Grid) -> usize {
    grid.iter().map(Vec::len).max().unwrap_or(0)
}

fn beside(parts: &[Grid], gap: usize) -> Grid {
    let mut joined = vec![Vec::new(); parts.iter().map(Vec::len).max().unwrap()];
    let mut left = 0;
    for part in parts {
        for (row, cells) in joined.iter_mut().zip(part) {
            row.resize(left, String::new());
            row.extend(cells.iter().cloned());
        }
        left += width(part) + gap;
    }
    joined
}

fn as_text(grid: &Grid, separator: &str) -> String {
    let quoted = |text: &String| {
        if text.contains(separator) {
            format!("\"{text}\"")
        } else {
            text.clone()
        }
    };
    let line =
        |row: &Vec<String>| row.iter().map(quoted).collect::<Vec<_>>().join(separator) + "\n";
    grid.iter().map(line).collect()
}

fn as_workbook(sheets: &[(&str, Grid)]) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, grid) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (cells, row) in grid.iter().zip(0..) {
            for (cell, column) in cells.iter().zip(0..) {
                let format = match cell.starts_with(STRUCK_OUT) {
                    true => Format::new().set_font_strikethrough(),
                    false => Format::new(),
                };
                if cell.starts_with(HIDDEN) {
                    sheet.set_row_hidden(row).unwrap();
                }
                let text = cell.trim_start_matches([HIDDEN, STRUCK_OUT]);
                match text.replace(',', ".").parse::<f64>() {
                    Ok(number) => sheet.write_with_format(row, column, number, &format),
                    Err(_) => sheet.write_with_format(row, column, text, &format),
                }
                .unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}
