//! A column of a block, and what it holds.

use crate::import::heading::{TimeUnit, Words};
use crate::import::number::DecimalMark;
use crate::import::sheet::Cell;
use crate::text::{excerpt, fold};
use crate::units::Terminal;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    /// Its heading or its cells say that these are times.
    Times,
    /// Numbers that nothing explains.
    Numbers,
    ShotNumbers,
    OtherQuantity,
    /// The terminal of each row.
    Terminals,
    /// Words, ticks or codes, which may judge a shot.
    Marks,
    Nothing,
}

pub(super) struct Column {
    pub index: usize,
    /// As the sheet has it: "column B", or "row 2" where the shots run across.
    pub name: String,
    /// Its own headings, top first, without a group's.
    pub heading: String,
    pub words: Words,
    pub unit: Option<TimeUnit>,
    /// The terminal that its heading or its group names, and the one that the nearest title does.
    pub terminal: Option<Terminal>,
    pub titled: Option<(Terminal, String)>,
    pub holds: Holds,
    pub decimal: DecimalMark,
    pub numbers: Vec<f64>,
    /// The last row in which it has a number.
    pub last_row: usize,
    /// Most of its numbers have a unit typed after them.
    pub has_own_units: bool,
    /// Some are like 126,600, which has either decimals or thousands.
    pub has_doubtful_marks: bool,
    /// Most of the block's rows have a text in it.
    pub is_mostly_text: bool,
    /// What stands before a shot's number, as "tir" in "Tir 7", and how many cells are so.
    pub prefix: (String, usize),
    /// The column that numbers its shots.
    pub counter: Option<usize>,
}

impl Column {
    pub fn label(&self) -> String {
        match self.heading.as_str() {
            "" => self.name.clone(),
            heading => format!("{} \"{}\"", self.name, excerpt(heading)),
        }
    }

    pub fn has_unit(&self) -> bool {
        self.unit.is_some() || self.has_own_units
    }

    /// As in "T (×10 µs)". A wave such as "(250/2500 µs)" is no factor, and nor is 10⁻⁶ s.
    pub fn has_factor(&self) -> bool {
        let folded = fold(&self.heading);
        let inside = folded
            .rsplit_once(['(', '['])
            .map_or("", |(_, inside)| inside);
        let inside = inside
            .trim_end_matches([')', ']'])
            .trim_start_matches(['x', '×', '*', ' ']);
        let factor = Cell::from_text(inside);
        let is_power = |value: f64| value != 1.0 && value.log10().fract().abs() < 1e-9;
        factor.unit.is_some()
            && factor
                .number
                .is_some_and(|number| is_power(number.value(DecimalMark::Point)))
            && inside.parse::<TimeUnit>().is_err()
    }

    pub fn may_be_times(&self) -> bool {
        matches!(self.holds, Holds::Times | Holds::Numbers)
    }
}
