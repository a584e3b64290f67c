//! Notes above, among and under the shots, which may set some aside.

use super::column::Holds;
use super::labels::terminal_in;
use super::marks::is_summary;
use super::search::Search;
use super::slot::Slot;
use super::table::FULL_SERIES;
use crate::import::heading::Words;
use crate::import::vocabulary::Meaning;
use crate::text::excerpt;

const MOST_NOTES: usize = 200;

struct Note<'a> {
    slot: Slot<'a>,
    text: String,
    words: Words,
    /// It stands above a table's headings.
    is_title: bool,
}

impl<'a> Note<'a> {
    fn of(slot: Slot<'a>, is_title: bool) -> Option<Self> {
        let texts: Vec<&str> = slot
            .row
            .filled()
            .map(|(_, cell)| cell.text.as_str())
            .collect();
        let text = texts.join(" ");
        let words = Words::of(&text);
        let is_setting =
            slot.row.filled().any(|(_, cell)| !cell.is_text()) && !words.open_with(Meaning::Void);
        let is_name = slot
            .row
            .filled()
            .all(|(index, _)| slot.block.columns[index].holds == Holds::Terminals)
            && terminal_in(&words).is_some()
            && words.each().count() <= 3;
        let is_words =
            !is_name && texts.first()?.contains(char::is_alphabetic) && !is_summary(texts[0]);
        let is_note =
            is_words && !is_setting && !slot.has_summary_label() && !words.open_with(Meaning::Page);
        is_note.then_some(Self {
            slot,
            text,
            words,
            is_title,
        })
    }

    /// The whole numbers that stand alone in it.
    fn numbers(&self) -> Vec<u32> {
        let words = self.text.split([' ', ',', ';']);
        let bare = words.map(|word| word.trim_matches(['(', ')', '.', ':', '#', '°', 'n', 'N']));
        bare.filter_map(|word| word.parse().ok()).collect()
    }
}

fn order(slot: &Slot) -> (usize, usize) {
    (slot.block.view.index, slot.row.number)
}

impl<'a> Search<'a> {
    pub fn check_notes(&mut self) {
        let mut pieces: Vec<_> = self
            .slots
            .iter()
            .map(|slot| (slot.block, slot.column))
            .collect();
        pieces.dedup_by_key(|(block, _)| std::ptr::from_ref(*block));
        let titles = pieces.into_iter().flat_map(|(block, column)| {
            block
                .titles()
                .filter_map(move |row| Note::of(Slot { block, column, row }, true))
        });
        let others = self
            .passed_over
            .iter()
            .filter_map(|(slot, _)| Note::of(*slot, false));
        let mut notes: Vec<Note> = titles.chain(others).collect();
        notes.retain(|note| {
            terminal_in(&note.words).is_none_or(|named| named == self.request.terminal)
        });
        notes.sort_by_key(|note| order(&note.slot));
        let mut follows_preliminary = false;
        for note in notes.iter().take(MOST_NOTES) {
            if !self.ask_about_cited_shots(note) {
                self.ask_about_note_amid_shots(note, follows_preliminary);
            }
            follows_preliminary = note.words.mention(Meaning::Preliminary);
        }
    }

    fn usable_count(&self) -> usize {
        self.slots
            .iter()
            .filter(|slot| slot.seems_to_count())
            .count()
    }

    /// Gives whether it asked. In unknown words, a list of shots, or as many as are too many, is enough.
    fn ask_about_cited_shots(&mut self, note: &Note) -> bool {
        let numbers = note.numbers();
        let is_cited = |index: &usize| {
            let slot = self.slots[*index];
            slot.seems_to_count()
                && numbers.contains(&slot.shot_number().unwrap_or(*index as u32 + 1))
        };
        let cited: Vec<usize> = (0..self.slots.len()).filter(is_cited).collect();
        let marked = self.slots.len() - self.usable_count();
        // "3 shots rejected" only counts those that are marked.
        let is_tally = matches!(numbers[..], [count] if count as usize <= marked);
        let is_list = numbers.len() == cited.len() && numbers.is_sorted();
        let is_surplus =
            self.usable_count() == FULL_SERIES + cited.len() && (!note.is_title || cited.len() > 1);
        let names_shots = note.words.mention(Meaning::Shot) && !note.is_title || cited.len() > 2;
        let sets_aside = note.words.mention(Meaning::Void) && !is_tally
            || is_list && (is_surplus || names_shots && !numbers.contains(&(FULL_SERIES as u32)));
        if cited.is_empty() || !sets_aside {
            return false;
        }
        let problem = format!(
            "the note \"{}\" may set shots aside that bear no mark",
            excerpt(&note.text)
        );
        self.ask(problem, note.slot, "set aside by a note", |index| {
            cited.contains(&index)
        });
        true
    }

    fn ask_about_note_amid_shots(&mut self, note: &Note, follows_preliminary: bool) {
        let is_earlier = |slot: &&Slot| order(slot) < order(&note.slot);
        let earlier = self.slots.iter().take_while(is_earlier).count();
        if earlier == 0 || earlier == self.slots.len() {
            return;
        }
        let is_later = |slot: &&Slot| slot.seems_to_count() && order(slot) > order(&note.slot);
        let later = self.slots[earlier..].iter().filter(is_later).count();
        let text = excerpt(&note.text);
        let may_set_aside = note.words.mention(Meaning::Void)
            || note.words.mention(Meaning::Preliminary)
            || !note.is_title && self.usable_count() > FULL_SERIES;
        if follows_preliminary && earlier * 2 < FULL_SERIES || later >= FULL_SERIES {
            let problem =
                format!("the shots above \"{text}\" may be preliminary, or another series");
            self.ask(problem, note.slot, "before the series", |index| {
                index < earlier
            });
        } else if may_set_aside && (earlier <= FULL_SERIES || note.words.mention(Meaning::Void)) {
            let problem = format!("the note \"{text}\" may set shots aside that bear no mark");
            self.ask(problem, note.slot, "", |_| false);
        }
    }
}
