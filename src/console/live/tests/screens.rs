use ratatui::style::{Color, Modifier};

use super::*;
use crate::console::fixture::{buffer, check_screen};
use crate::console::kit::theme;
use crate::dataset::{Event, Mishap, Moment, Purpose};
use crate::units::Terminal;

#[track_caller]
fn check(name: &str, seat: &Seat) {
    check_screen(name, |buffer| layout::draw(buffer, &seat.desk));
}

#[test]
fn the_search_for_u100() {
    check(
        "run_u100",
        &Seat::at(
            &Fixture::new().searching(),
            Step::U100,
            SafetyState::Polarised,
        ),
    );
}

#[test]
fn the_second_series_in_each_view() {
    let mut seat = Seat::at(
        &Fixture::new().in_second_series(),
        Step::EseatSeries,
        SafetyState::Charging,
    );
    for name in ["run_overview", "run_shot", "run_series", "run_log"] {
        check(name, &seat);
        seat.press(Key::Tab);
    }
}

#[test]
fn an_unusable_shot_and_warnings() {
    let mut fixture = Fixture::new().in_second_series();
    fixture.climate(Moment::Middle, Some(Terminal::Eseat), 66.0);
    fixture.fire(
        Purpose::Series,
        Terminal::Eseat,
        1000.0,
        Some(90.0),
        Some(Mishap::WrongVoltage),
    );
    let mut seat = Seat::at(&fixture, Step::EseatSeries, SafetyState::Charged);
    seat.desk.take(Update::Notice(
        "The digitizer was slow to answer".to_owned(),
    ));
    check("run_warnings", &seat);
}

#[test]
fn each_dialog() {
    let mut seat = Seat::earthed();
    seat.ask(consent());
    check("run_consent", &seat);
    seat.ask(geometry());
    seat.type_in("2500\n");
    check("run_form_refused", &seat);
    seat.press(Key::Char('?'));
    check("run_keys", &seat);
    seat.press(Key::Char(' '));
    seat.press(Key::Ctrl('n'));
    seat.type_in("A door slammed");
    check("run_note", &seat);
}

#[test]
fn each_ending() {
    let fixture = Fixture::new().finished();
    let mut seat = Seat::at(&fixture, Step::Seal, SafetyState::Earthed);
    seat.end(End::Sealed(Arc::new(fixture.evaluation())), &[]);
    check("run_verdict", &seat);

    let mut seat = Seat::earthed();
    seat.end(End::Aborted("the operator pressed Esc".to_owned()), &[]);
    check("run_aborted", &seat);

    let mut seat = Seat::earthed();
    seat.end(
        End::Fault("the generator does not answer".to_owned()),
        &["the charge cannot be read"],
    );
    check("run_unsafe", &seat);
}

#[test]
fn a_sequence_that_goes_silent_is_never_shown_as_earthed() {
    let mut seat = Seat::earthed();
    let (_, updates) = std::sync::mpsc::channel();
    super::super::drain(&updates, &mut seat.desk);
    let screen = seat.screen();
    assert!(
        screen.contains("SAFETY NOT CONFIRMED") && !screen.contains("EARTHED"),
        "{screen}"
    );
}

#[test]
fn a_note_is_seen_to_arrive_however_many_warnings_stand() {
    let mut fixture = Fixture::new();
    fixture.log(Event::Note {
        text: "A door slammed".to_owned(),
    });
    let mut seat = Seat::at(&fixture, Step::U100, SafetyState::Earthed);
    (0..9).for_each(|number| seat.desk.take(Update::Notice(format!("Notice {number}"))));
    let screen = seat.screen();
    assert!(
        ["Note: A door slammed", "Notice 8", "more: Shift-Tab"]
            .iter()
            .all(|text| screen.contains(text)),
        "{screen}"
    );
}

#[test]
fn the_countdown_stays_in_sight_under_a_form() {
    let mut seat = Seat::at(&Fixture::new(), Step::U100, SafetyState::Charging);
    seat.ask(geometry());
    assert!(seat.screen().contains("impulse in 0:17"));
}

#[test]
fn old_readings_say_so() {
    let mut seat = Seat::at(&Fixture::new(), Step::U100, SafetyState::Charging);
    seat.wait(Duration::from_secs(7));
    assert!(seat.screen().contains("last read 7 s ago"));
}

#[test]
fn without_colour_a_live_bench_still_looks_unlike_an_earthed_one() {
    let fixture = Fixture::new();
    for (state, reversed) in [
        (SafetyState::Earthed, false),
        (SafetyState::Unknown, true),
        (SafetyState::Polarised, true),
        (SafetyState::Charged, true),
        (SafetyState::Fault, true),
    ] {
        let seat = Seat::at(&fixture, Step::U100, state);
        let mut shown = buffer(80, 24, |buffer| layout::draw(buffer, &seat.desk));
        theme::take_colour_out(&mut shown);
        assert!(
            shown
                .content
                .iter()
                .all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset))
        );
        assert_eq!(
            shown[(0, 1)].modifier.contains(Modifier::REVERSED),
            reversed,
            "{state:?}"
        );
    }
}

#[test]
fn outside_text_never_brings_a_control_character() {
    const HOSTILE: &str = "a\u{1b}[2J\u{9b}\u{202e}\u{7}z";
    let mut fixture = Fixture::named(HOSTILE);
    fixture.log(Event::Note {
        text: HOSTILE.to_owned(),
    });
    let mut seat = Seat::at(&fixture, Step::U100, SafetyState::Earthed);
    seat.desk.take(Update::Notice(HOSTILE.to_owned()));
    let mut screens = seat.screen();
    let field = Field {
        initial: HOSTILE.to_owned(),
        ..Field::new(HOSTILE, FieldKind::Text)
    };
    seat.ask(Prompt {
        text: vec![HOSTILE.to_owned()],
        ..prompt(1, HOSTILE, vec![field])
    });
    screens += &seat.screen();
    seat.end(End::Fault(HOSTILE.to_owned()), &[HOSTILE]);
    screens += &seat.screen();
    assert!(screens.matches("�[2J���z").count() >= 10, "{screens}");
    assert!(
        !screens
            .contains(|shown: char| shown != '\n' && (shown.is_control() || shown == '\u{202e}'))
    );
}

#[test]
fn a_long_question_keeps_its_fields_in_sight_and_scrolls() {
    let mut seat = Seat::earthed();
    seat.ask(Prompt {
        text: (1..=30).map(|number| format!("Point {number}.")).collect(),
        ..consent()
    });
    let screen = seat.screen();
    assert!(screen.contains("type ENERGISE") && screen.contains("more lines: Page Down"));
    assert!(!screen.contains("Point 30."));
    (0..10).for_each(|_| seat.press(Key::PageDown));
    assert!(seat.screen().contains("Point 30."));
}
