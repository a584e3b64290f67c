use super::*;
use crate::config::Setup;
use crate::console::fixture::{check_french_screens, french_screen};
use crate::console::widgets::big_text;
use crate::console::wording::{set_language, translate};
use crate::dataset::{Mishap, Moment, Purpose};
use crate::guard::HandsOn;
use crate::report::Language;
use crate::units::Terminal;

#[track_caller]
fn shown(console: &TestConsole) -> String {
    french_screen(|buffer| layout::draw(buffer, &console.ui))
}

fn consent_by_word() -> Question {
    Question::Consent {
        terminal: Terminal::Eseat,
        dc_kv: 56.25,
        most_charge_kv: 1500.0,
        interlock_readable: false,
        polarity_read: false,
    }
}

/// Each at its longest, with a complaint that it can come back with.
fn questions() -> Vec<(Question, Option<&'static str>)> {
    let off_target = "58.5 kV is not within 1 % of 56.3 kV. Adjust it, and read it again.";
    let mount = Question::Mount {
        terminal: Terminal::Eseat,
        planned: Setup {
            base_side_m: Some(0.2),
            ..Setup::default()
        },
        last: None,
        gap_m: Some(1.3),
        may_justify: true,
    };
    let everything = HandsOn {
        stop_charging: true,
        switch_dc_off: true,
        discharge: true,
        earth: true,
        read_charge: true,
        read_dc: true,
        see_earth: true,
    };
    let fire = |after_false_trigger| Question::Fire {
        number: 7,
        after_false_trigger,
        saves_files: false,
    };
    vec![
        (
            mount,
            Some(
                "This breaks Annex C. Ratio h/H (C.3.5.1.2): 0.6, where the limit is 0.25 to 0.5. \
                 Adjust it and measure again.",
            ),
        ),
        (consent_by_word(), Some("The interlock is open.")),
        (Question::LiftEarth, None),
        (Question::SetDc { kv: 56.3 }, Some(off_target)),
        (
            Question::Charge {
                kv: 1002.5,
                stages: 10,
                by_hand: true,
            },
            Some(off_target),
        ),
        (fire(false), None),
        (fire(true), None),
        (Question::Climate { offered: [None; 3] }, None),
        (
            Question::MakeSafe(everything),
            Some("Not safe yet: the DC voltage reads 3.50 kV, and must be under 1 kV."),
        ),
        (Question::Attest, None),
    ]
}

#[test]
fn every_question_is_french_and_fits() {
    set_language(Language::Fr);
    let mut console = TestConsole::earthed();
    let mut screens = Vec::new();
    for (question, complaint) in questions() {
        let is_live = !matches!(
            question,
            Question::Mount { .. } | Question::Consent { .. } | Question::MakeSafe(_)
        );
        console.ask(question.prompt(1, complaint, is_live && question != Question::Attest));
        console.type_in("x\n");
        let screen = shown(&console);
        assert!(!screen.contains("Page suiv."), "{screen}");
        screens.push(screen);
    }
    check_french_screens("french_questions", &screens);
}

#[test]
fn every_view_and_ending_is_french() {
    set_language(Language::Fr);
    let searching = TestConsole::at(
        &Fixture::new().searching(),
        Step::U100,
        SafetyState::Polarised,
    );
    let mut screens = vec![shown(&searching)];
    let mut fixture = Fixture::new().in_second_series();
    fixture.climate(Moment::Middle, Some(Terminal::Eseat), 66.0);
    let mishap = Some(Mishap::WrongVoltage);
    fixture.fire(Purpose::Series, Terminal::Eseat, 1000.0, Some(90.0), mishap);
    let mut console = TestConsole::at(&fixture, Step::EseatSeries, SafetyState::Charging);
    for key in [
        Key::Tab,
        Key::Tab,
        Key::Tab,
        Key::Tab,
        Key::Char('?'),
        Key::Char(' '),
    ] {
        console.press(key);
        if key != Key::Char(' ') {
            screens.push(shown(&console));
        }
    }
    assert!(screens.last().unwrap().contains("Échap abandonne l'essai."));
    console.press(Key::Char('n'));
    screens.push(shown(&console));

    let fixture = Fixture::new().finished();
    let link_lost = "the generator: the link was lost; check the cable and the instrument's power";
    let no_reading = format!("no reading from {link_lost}");
    for (end, unsafe_because) in [
        (End::Sealed(Arc::new(fixture.evaluation())), &[][..]),
        (End::Aborted("the operator pressed Esc".to_owned()), &[]),
        (End::Fault(link_lost.to_owned()), &[no_reading.as_str()]),
    ] {
        let mut console = TestConsole::at(&fixture, Step::Seal, SafetyState::Earthed);
        console.end(end, unsafe_because);
        screens.push(shown(&console));
    }
    check_french_screens("french_run", &screens);
}

#[test]
fn no_safety_state_is_cut_short_at_any_size() {
    set_language(Language::Fr);
    let fixture = Fixture::new();
    for (state, making_safe, in_doubt) in [
        (SafetyState::Unknown, false, false),
        (SafetyState::Fault, false, false),
        (SafetyState::Fault, true, false),
        (SafetyState::Charged, true, true),
        (SafetyState::Charged, true, false),
        (SafetyState::Polarised, false, false),
        (SafetyState::Charging, false, false),
        (SafetyState::Charged, false, false),
    ] {
        let mut console = TestConsole::at(&fixture, Step::U100, state);
        let bench = BenchView {
            making_safe,
            in_doubt,
            ..console.ui.run.bench.unwrap()
        };
        console.ui.take(Update::Bench(bench));
        shown(&console);
        for (width, height) in [(80, 24), (100, 30), (118, 30), (132, 40)] {
            let screen = text(width, height, |buffer| layout::draw(buffer, &console.ui));
            assert_eq!(screen.matches('▲').count(), 2, "{screen}");
        }
    }
}

#[test]
fn every_large_word_has_its_letters() {
    set_language(Language::Fr);
    let words = "DANGER,UNKNOWN,EARTHED,LIVE,CHARGING,CHARGED,PASS,FAIL,NO VERDICT";
    let french: String = words.split(',').map(translate).collect();
    for letter in french.chars().filter(|&letter| letter != ' ') {
        assert_ne!(
            big_text::lines(&letter.to_string()),
            big_text::lines(" "),
            "{letter}"
        );
    }
}

#[test]
fn consent_is_given_in_either_language_and_by_nothing_less() {
    set_language(Language::Fr);
    for (typed, is_consent) in [
        ("CLOSED\nENERGISE\n", true),
        ("fermée\ntension\n", true),
        ("fermee\nenergise\n", true),
        ("fermée\noui\n", false),
        ("ouvert\ntension\n", false),
    ] {
        let mut console = TestConsole::earthed();
        console.ask(consent_by_word().prompt(1, None, false));
        console.type_in(typed);
        assert_eq!(console.sent().len(), usize::from(is_consent), "{typed}");
    }
}
