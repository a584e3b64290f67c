//! Makes `docs/console.svg` from the real screen of `deltat demo`.

use std::collections::BTreeMap;
use std::fmt::Write;

use vt100::{Color, Screen};

use super::terminal::Terminal;
use crate::support::{Folder, project_file};

const CELLS: [u16; 2] = [120, 44];
/// A cell's size and the margin, in pixels.
const WIDE: u16 = 8;
const HIGH: u16 = 16;
const MARGIN: u16 = 12;
const PAPER: &str = "#14171c";
const INK: &str = "#dde1e6";

#[test]
#[ignore = "rewrites docs/console.svg, and takes a minute"]
fn picture() {
    let folder = Folder::new();
    let mut terminal = Terminal::open_with(&folder, &["demo"], CELLS, &[("TZ", "UTC")]);
    for milestone in ["✓ Full wave", "▸ Change terminal", "▸ ESEAT series"] {
        terminal.wait_for(milestone);
    }
    terminal.wait_until(|screen| {
        let is_late = (40..50).any(|rank| screen.contains(&format!("ESEAT {rank}: T")));
        is_late && screen.contains("HIGH VOLTAGE: CHARGING") && screen.contains("━━━━━")
    });
    std::fs::write(project_file("docs/console.svg"), svg(terminal.screen())).unwrap();
}

fn colour(colour: Color, default: &str) -> String {
    const NAMED: [&str; 8] = [
        PAPER, "#f2707a", "#7fd08a", "#ecc76a", "#6aa9f2", "#d98ff0", "#5fd0dd", INK,
    ];
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [red, green, blue] = match colour {
        Color::Default => return default.to_owned(),
        Color::Idx(index @ ..16) => return NAMED[usize::from(index % 8)].to_owned(),
        Color::Idx(index @ 232..) => [8 + 10 * (index - 232); 3],
        Color::Idx(index) => [36, 6, 1].map(|place| level((index - 16) / place % 6)),
        Color::Rgb(red, green, blue) => [red, green, blue],
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The rectangles (x, y, width, height) of a character that a terminal draws itself, and that
/// a browser's font would not join up.
fn shape(character: char) -> Option<Vec<[u16; 4]>> {
    let (across, down) = ([0, 8, 8, 1], [4, 0, 1, 16]);
    Some(match character {
        '█' => vec![[0, 0, 8, 16]],
        '▀' => vec![[0, 0, 8, 8]],
        '▄' => vec![[0, 8, 8, 8]],
        '─' => vec![across],
        '│' => vec![down],
        '━' => vec![[0, 7, 8, 3]],
        '╌' => vec![[0, 8, 2, 1], [4, 8, 2, 1]],
        '┊' => (0..4).map(|dash| [4, 4 * dash, 1, 2]).collect(),
        '┤' => vec![down, [0, 8, 4, 1]],
        '┬' => vec![across, [4, 8, 1, 8]],
        '└' => vec![[4, 0, 1, 8], [4, 8, 4, 1]],
        '\u{2800}'..='\u{28ff}' => {
            let dots = [
                (0, 0),
                (0, 1),
                (0, 2),
                (1, 0),
                (1, 1),
                (1, 2),
                (0, 3),
                (1, 3),
            ];
            let lit = (0..)
                .zip(dots)
                .filter(|(bit, _)| u32::from(character) >> bit & 1 == 1);
            lit.map(|(_, (x, y))| [1 + 4 * x, 1 + 4 * y, 2, 2])
                .collect()
        }
        _ => return None,
    })
}

fn svg(screen: &Screen) -> String {
    // By layer and colour: the fills, then the shapes over them.
    let mut paths: BTreeMap<(u8, String), String> = BTreeMap::new();
    let mut letters = String::new();
    for (row, column) in
        (0..CELLS[1]).flat_map(|row| (0..CELLS[0]).map(move |column| (row, column)))
    {
        let cell = screen.cell(row, column).unwrap();
        let (left, top) = (MARGIN + column * WIDE, MARGIN + row * HIGH);
        let mut fill = |layer, colour: String, [x, y, width, height]: [u16; 4]| {
            let path = paths.entry((layer, colour)).or_default();
            write!(path, "M{} {}h{width}v{height}h-{width}z", left + x, top + y).unwrap();
        };
        if cell.bgcolor() != Color::Default {
            fill(0, colour(cell.bgcolor(), PAPER), [0, 0, WIDE, HIGH]);
        }
        let ink = colour(cell.fgcolor(), INK);
        let character = cell.contents().chars().next().unwrap_or(' ');
        if let Some(rectangles) = shape(character) {
            rectangles
                .into_iter()
                .for_each(|rectangle| fill(1, ink.clone(), rectangle));
        } else if character != ' ' {
            let weight = if cell.bold() {
                " font-weight=\"bold\""
            } else {
                ""
            };
            let text = cell.contents().replace('&', "&amp;").replace('<', "&lt;");
            write!(
                letters,
                "<text x=\"{left}\" y=\"{}\" fill=\"{ink}\"{weight}>{text}</text>",
                top + 13
            )
            .unwrap();
        }
    }
    let paths: String = (paths.iter())
        .map(|((_, colour), path)| format!("<path fill=\"{colour}\" d=\"{path}\"/>\n"))
        .collect();
    let (width, height) = (CELLS[0] * WIDE + 2 * MARGIN, CELLS[1] * HIGH + 2 * MARGIN);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13.2\">\n\
         <title>The console during a simulated test</title>\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"8\" fill=\"{PAPER}\"/>\n{paths}{letters}\n</svg>\n"
    )
}
