use ratatui::style::{Color, Modifier};

use super::*;
use crate::console::fixture::{buffer, check_screen};
use crate::console::widgets::theme;
use crate::dataset::{Event, Mishap, Moment, Purpose};
use crate::units::Terminal;

#[track_caller]
fn check(name: &str, console: &TestConsole) {
    check_screen(name, |buffer| layout::draw(buffer, &console.ui));
}

#[test]
fn the_search_for_u100() {
    check(
        "run_u100",
        &TestConsole::at(
            &Fixture::new().searching(),
            Step::U100,
            SafetyState::Polarised,
        ),
    );
}

#[test]
fn the_second_series_in_each_view() {
    let mut console = TestConsole::at(
        &Fixture::new().in_second_series(),
        Step::EseatSeries,
        SafetyState::Charging,
    );
    for name in ["run_overview", "run_shot", "run_series", "run_log"] {
        check(name, &console);
        console.press(Key::Tab);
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
    let mut console = TestConsole::at(&fixture, Step::EseatSeries, SafetyState::Charged);
    console.ui.take(Update::Notice(
        "The digitizer was slow to answer".to_owned(),
    ));
    check("run_warnings", &console);
}

#[test]
fn each_dialog() {
    let mut console = TestConsole::earthed();
    console.ask(consent());
    check("run_consent", &console);
    console.ask(geometry());
    console.type_in("2500\n");
    check("run_form_refused", &console);
    console.press(Key::Char('?'));
    check("run_keys", &console);
    console.press(Key::Char(' '));
    console.press(Key::Ctrl('n'));
    console.type_in("A door slammed");
    check("run_note", &console);
}

#[test]
fn each_ending() {
    let fixture = Fixture::new().finished();
    let mut console = TestConsole::at(&fixture, Step::Seal, SafetyState::Earthed);
    console.end(End::Sealed(Arc::new(fixture.evaluation())), &[]);
    check("run_verdict", &console);

    let mut console = TestConsole::earthed();
    console.end(End::Aborted("the operator pressed Esc".to_owned()), &[]);
    check("run_aborted", &console);

    let mut console = TestConsole::earthed();
    console.end(
        End::Fault("the generator does not answer".to_owned()),
        &["the charge cannot be read"],
    );
    check("run_unsafe", &console);
}

#[test]
fn a_sequence_that_goes_silent_is_never_shown_as_earthed() {
    let mut console = TestConsole::earthed();
    let (_, updates) = std::sync::mpsc::channel();
    super::super::drain(&updates, &mut console.ui);
    let screen = console.screen();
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
    let mut console = TestConsole::at(&fixture, Step::U100, SafetyState::Earthed);
    (0..9).for_each(|number| console.ui.take(Update::Notice(format!("Notice {number}"))));
    let screen = console.screen();
    assert!(
        ["Note: A door slammed", "Notice 8", "more: Shift-Tab"]
            .iter()
            .all(|text| screen.contains(text)),
        "{screen}"
    );
}

#[test]
fn the_countdown_stays_in_sight_under_a_form() {
    let mut console = TestConsole::at(&Fixture::new(), Step::U100, SafetyState::Charging);
    console.ask(geometry());
    assert!(console.screen().contains("impulse in 0:17"));
}

#[test]
fn old_readings_say_so() {
    let mut console = TestConsole::at(&Fixture::new(), Step::U100, SafetyState::Charging);
    console.wait(Duration::from_secs(7));
    assert!(console.screen().contains("last read 7 s ago"));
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
        let console = TestConsole::at(&fixture, Step::U100, state);
        let mut shown = buffer(80, 24, |buffer| layout::draw(buffer, &console.ui));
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
    let mut console = TestConsole::at(&fixture, Step::U100, SafetyState::Earthed);
    console.ui.take(Update::Notice(HOSTILE.to_owned()));
    let mut screens = console.screen();
    let field = Field {
        initial: HOSTILE.to_owned(),
        ..Field::new(HOSTILE, FieldKind::Text)
    };
    console.ask(Prompt {
        text: vec![HOSTILE.to_owned()],
        ..prompt(1, HOSTILE, vec![field])
    });
    screens += &console.screen();
    console.end(End::Fault(HOSTILE.to_owned()), &[HOSTILE]);
    screens += &console.screen();
    assert!(screens.matches("�[2J���z").count() >= 10, "{screens}");
    assert!(
        !screens
            .contains(|shown: char| shown != '\n' && (shown.is_control() || shown == '\u{202e}'))
    );
}

#[test]
fn a_long_question_keeps_its_fields_in_sight_and_scrolls() {
    let mut console = TestConsole::earthed();
    console.ask(Prompt {
        text: (1..=30).map(|number| format!("Point {number}.")).collect(),
        ..consent()
    });
    let screen = console.screen();
    assert!(screen.contains("type ENERGISE") && screen.contains("more lines: Page Down"));
    assert!(!screen.contains("Point 30."));
    (0..10).for_each(|_| console.press(Key::PageDown));
    assert!(console.screen().contains("Point 30."));
}
