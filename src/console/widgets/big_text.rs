//! Letters four rows high, to be read from across a control room.

use ratatui::text::Line;

pub(crate) const ROWS: u16 = 4;

/// Six rows of dots. Only the letters that the screens use are here.
fn glyph(character: char) -> &'static str {
    match character {
        'A' | 'À' => ".##. #..# #..# #### #..# #..#",
        'C' => ".### #... #... #... #... .###",
        'D' => "###. #..# #..# #..# #..# ###.",
        'E' => "#### #... ###. #... #... ####",
        'É' => "..#. #### #... ###. #... ####",
        'È' => ".#.. #### #... ###. #... ####",
        'F' => "#### #... ###. #... #... #...",
        'G' => ".### #... #.## #..# #..# .###",
        'H' => "#..# #..# #### #..# #..# #..#",
        'I' => "### .#. .#. .#. .#. ###",
        'K' => "#..# #.#. ##.. #.#. #..# #..#",
        'L' => "#... #... #... #... #... ####",
        'N' => "#..# ##.# #.## #..# #..# #..#",
        'O' | '0' => ".##. #..# #..# #..# #..# .##.",
        'P' => "###. #..# #..# ###. #... #...",
        'R' => "###. #..# #..# ###. #.#. #..#",
        'S' => ".### #... .##. ...# ...# ###.",
        'T' => "##### ..#.. ..#.. ..#.. ..#.. ..#..",
        'U' => "#..# #..# #..# #..# #..# .##.",
        'V' => "#...# #...# #...# #...# .#.#. ..#..",
        'W' => "#...# #...# #...# #.#.# #.#.# .#.#.",
        '1' => "..#. .##. ..#. ..#. ..#. .###",
        '2' => "###. ...# ..#. .#.. #... ####",
        '3' => "###. ...# .##. ...# ...# ###.",
        '4' => "#..# #..# #..# #### ...# ...#",
        '5' => "#### #... ###. ...# ...# ###.",
        '6' => ".##. #... ###. #..# #..# .##.",
        '7' => "#### ...# ..#. .#.. .#.. .#..",
        '8' => ".##. #..# .##. #..# #..# .##.",
        '9' => ".##. #..# #..# .### ...# .##.",
        ':' => ". # . . # .",
        _ => ".. .. .. .. .. ..",
    }
}

pub(crate) fn width(text: &str) -> u16 {
    super::page::cells(lines(text)[0].width())
}

/// Each row of the terminal holds two of dots, with half a row clear above and below.
pub(crate) fn lines(text: &str) -> Vec<Line<'static>> {
    let row = |row: usize| {
        let mut line = String::new();
        for character in text.chars() {
            let dots: Vec<&[u8]> = glyph(character).split(' ').map(str::as_bytes).collect();
            let lit = |half: usize, column: usize| {
                (dots.get(half.wrapping_sub(1))).is_some_and(|dots| dots[column] == b'#')
            };
            for column in 0..dots[0].len() {
                line.push(super::plot::half_block(
                    lit(2 * row, column),
                    lit(2 * row + 1, column),
                ));
            }
            line.push(' ');
        }
        Line::from(line)
    };
    (0..ROWS.into()).map(row).collect()
}
