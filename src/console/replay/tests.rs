use jiff::tz::TimeZone;

use super::review::Review;
use super::seal::SealState;
use super::source::Source;
use super::*;
use crate::console::fixture::{Fixture, check_french_screens, check_screen, french_screen, text};
use crate::console::widgets::Key;
use crate::console::wording::set_language;
use crate::dataset::JOURNAL;
use crate::evaluation::{Depth, verify_to_depth};
use crate::report::Language;

/// The fixture's times are the true ones, so measuring again would differ from its seal.
fn review_of(fixture: &Fixture) -> Review {
    let mut source = Source::of(fixture.dataset().clone(), fixture.measurements.clone()).unwrap();
    let mut verification = verify_to_depth(fixture.folder.path(), Depth::Quick).unwrap();
    if let Some(seal) = &mut verification.seal {
        seal.fingerprint = "0123456789abcdef".repeat(4);
        source.seal = SealState::Checked(Box::new(Ok(verification)));
    }
    Review::of(source, TimeZone::UTC)
}

/// A line feed is Enter.
fn type_in(review: &mut Review, typed: &str) {
    for character in typed.chars() {
        review.press(if character == '\n' {
            Key::Enter
        } else {
            Key::Char(character)
        });
    }
    while review.work() {}
}

fn screen(review: &Review) -> String {
    text(80, 24, |buffer| layout::draw(buffer, review))
}

#[test]
fn each_page_in_french() {
    set_language(Language::Fr);
    let fixture = Fixture::new().finished();
    let mut review = review_of(&fixture);
    let mut screens = Vec::new();
    for keys in [
        "1", "g10\n2", "fsr", "3", "4", "5", "6", "7", "8jjj", "6www", "w?", " g99\n",
    ] {
        type_in(&mut review, keys);
        let screen = french_screen(|buffer| layout::draw(buffer, &review));
        assert!(
            screen.contains("8 Journal") && screen.contains("q quitter"),
            "{screen}"
        );
        screens.push(screen);
    }
    check_french_screens("french_replay", &screens);

    let mut review = review_of(&Fixture::new());
    for page in 1..=8 {
        type_in(&mut review, &page.to_string());
        french_screen(|buffer| layout::draw(buffer, &review));
    }
}

#[test]
fn each_page() {
    let fixture = Fixture::new().finished();
    let mut review = review_of(&fixture);
    for (keys, name) in [
        ("1", "result"),
        ("g10\n2", "shots"),
        ("3", "wave"),
        ("4", "series"),
        ("5", "overlay"),
        ("6", "correction"),
        ("7", "checks"),
        ("8jjj", "journal"),
        ("?", "keys"),
        (" g99\n", "no_such_shot"),
    ] {
        type_in(&mut review, keys);
        check_screen(&format!("replay_{name}"), |buffer| {
            layout::draw(buffer, &review)
        });
    }
}

#[test]
fn each_page_opens_on_a_dataset_without_shots() {
    let fixture = Fixture::new();
    let mut review = review_of(&fixture);
    for page in 1..=8 {
        type_in(&mut review, &format!("{page}jkfsr+-<>aocw"));
        let shown = screen(&review);
        assert!(
            shown.contains("not sealed") && shown.contains("SIMULATED"),
            "{shown}"
        );
    }
}

#[test]
fn a_what_if_is_marked_on_every_page_and_ends_without_a_trace() {
    let fixture = Fixture::new().finished();
    let journal = || std::fs::read(fixture.folder.path().join(JOURNAL)).unwrap();
    let before = journal();
    let mut review = review_of(&fixture);
    let own = screen(&review);
    type_in(&mut review, "6www");
    check_screen("replay_what_if", |buffer| layout::draw(buffer, &review));
    for page in 1..=8 {
        type_in(&mut review, &page.to_string());
        assert!(screen(&review).contains("WHAT IF the reference wave were ramp?"));
    }
    type_in(&mut review, "1w");
    assert_eq!(screen(&review), own);
    // Twice as slow as the measuring wave, so it doubles the means' difference of 21 µs.
    type_in(&mut review, "W500/5000\n");
    assert!((review.evaluation().delta_t_us().unwrap() - 42.0).abs() < 1e-6);
    review.press(Key::Esc);
    assert_eq!((screen(&review), journal()), (own, before));
}

#[test]
fn the_list_sorts_and_filters() {
    let fixture = Fixture::new().finished();
    let mut review = review_of(&fixture);
    let mut numbers = |keys| -> Vec<u32> {
        type_in(&mut review, keys);
        review
            .list
            .rows(review.evaluation())
            .iter()
            .map(|shot| shot.aim.number)
            .collect()
    };
    assert_eq!(numbers("2fs"), [16, 11, 14, 9, 12, 15, 10, 13, 7, 8]);
    assert_eq!(numbers("r"), [13, 10, 15, 12, 9, 14, 11, 16, 7, 8]);
    assert_eq!(numbers("fff"), [1, 2, 4, 6, 7]);
    assert_eq!(numbers("f"), [8]);
    assert_eq!(numbers("g3\n").len(), 24);
}

#[test]
fn the_window_zooms_on_the_cursor_and_stays_within_the_record() {
    let fixture = Fixture::new().finished();
    let mut review = review_of(&fixture);
    let mut view_us = |keys: &str| {
        type_in(&mut review, keys);
        let window = review.viewer.as_ref().unwrap().window.unwrap();
        [window.span_s[0], window.cursor_s.unwrap(), window.span_s[1]]
            .map(|time_s| (time_s * 1e7).round() / 10.0)
    };
    assert_eq!(view_us("g9\n++++++++++"), [117.0, 121.0, 125.0]);
    assert_eq!(view_us(">"), [119.0, 123.0, 127.0]);
    assert_eq!(view_us("o+"), [-4.0, 0.0, 4.0]);
    assert_eq!(view_us(&"<".repeat(99)), [-100.0, -100.0, -92.0]);
    assert_eq!(view_us("c----------"), [-100.0, 121.0, 299.5]);
    assert!(screen(&review).contains("Cursor 121.00 µs from the origin"));
}

#[test]
fn a_dataset_that_is_being_written_is_followed_to_its_seal() {
    let mut fixture = Fixture::new().in_second_series();
    let mut review = review_of(&fixture);
    review.follow();
    assert!(!review.follow());
    assert!(screen(&review).contains("provisional") && screen(&review).contains("not sealed"));
    fixture.finish();
    assert!(review.follow());
    assert!(screen(&review).contains("PASS") && !screen(&review).contains("provisional"));

    std::fs::write(fixture.folder.path().join(JOURNAL), "changed\nagain\n").unwrap();
    assert!(review.follow() && screen(&review).contains("OUT OF DATE"));
}

#[test]
fn a_file_added_after_the_seal_is_shown() {
    let fixture = Fixture::new().finished();
    std::fs::write(fixture.folder.path().join("waveforms/0999.parquet"), "").unwrap();
    let shown = screen(&review_of(&fixture));
    assert!(
        shown.contains("NOT VERIFIED") && shown.contains("0999.parquet"),
        "{shown}"
    );
}
