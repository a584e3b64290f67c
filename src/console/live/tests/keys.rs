use super::*;

fn answer(prompt: &Prompt, typed: &[&str]) -> Command {
    let typed: Vec<String> = typed.iter().map(|&text| text.to_owned()).collect();
    Command::Answer(prompt.answer(&typed).unwrap())
}

#[test]
fn a_form_is_sent_only_once_it_is_right() {
    let mut seat = Seat::earthed();
    seat.ask(geometry());
    seat.type_in("2500\n\n");
    assert!(seat.screen().contains("Give a value from 0.1 to 50 m."));
    seat.type_in("2,5\n\nwhy?");
    assert_eq!(seat.sent(), []);
    seat.type_in("\n");
    assert_eq!(seat.sent(), [answer(&geometry(), &["2.5", "1.2", "why?"])]);
}

#[test]
fn skipping_a_field_leads_back_to_it() {
    let mut seat = Seat::earthed();
    seat.ask(geometry());
    [Key::Tab, Key::Tab, Key::Enter]
        .into_iter()
        .for_each(|key| seat.press(key));
    assert!(seat.screen().contains("▸ Plate's height H"));
    assert_eq!(seat.sent(), []);
}

#[test]
fn no_key_gives_consent_even_with_enter() {
    let mut seat = Seat::earthed();
    for key in (' '..='~').map(Key::Char).chain([Key::Enter, Key::Tab]) {
        seat.ask(consent());
        [key, Key::Enter, Key::Enter]
            .into_iter()
            .for_each(|key| seat.press(key));
    }
    assert_eq!(seat.sent(), []);
    seat.ask(consent());
    seat.type_in("energise\n");
    assert_eq!(seat.sent(), [answer(&consent(), &["ENERGISE"])]);
}

#[test]
fn the_abort_key_is_shown_and_works_inside_every_dialog() {
    let openers: [fn(&mut Seat); 5] = [
        |_| {},
        |seat| seat.ask(geometry()),
        |seat| seat.type_in("?"),
        |seat| seat.type_in("nhalf a note"),
        |seat| {
            seat.ask(consent());
            seat.desk.take(Update::PromptClosed);
        },
    ];
    for open in openers {
        for key in [Key::Esc, Key::Ctrl('c')] {
            let mut seat = Seat::earthed();
            open(&mut seat);
            assert!(seat.screen().contains("Esc ABORT"));
            seat.press(key);
            assert!(seat.desk.controls.abort_cause().is_some());
        }
    }
}

#[test]
fn after_an_abort_consent_is_withheld_but_the_earth_can_be_confirmed() {
    let mut seat = Seat::earthed();
    seat.ask(consent());
    seat.type_in("ENERGISE");
    seat.press(Key::Esc);
    seat.press(Key::Enter);
    assert_eq!(seat.sent(), []);
    let earthed = prompt(
        2,
        "Make safe",
        vec![Field::new("Earthed?", FieldKind::YesNo)],
    );
    seat.ask(earthed.clone());
    seat.press(Key::Esc);
    seat.type_in("yes\n");
    assert_eq!(seat.sent(), [answer(&earthed, &["yes"])]);
}

#[test]
fn keys_typed_for_a_prompt_that_closes_reach_nothing_else() {
    for next in [None, Some(prompt(2, "Second", Vec::new()))] {
        let mut seat = Seat::earthed();
        seat.ask(prompt(
            1,
            "First",
            vec![Field::new("Did it fire?", FieldKind::YesNo)],
        ));
        seat.desk.take(Update::PromptClosed);
        next.iter()
            .for_each(|next| seat.desk.take(Update::Prompt(next.clone())));
        seat.type_in("no, nope\n\n");
        assert!(!seat.screen().contains("Second") && !seat.desk.controls.wants_pause());
        assert_eq!(seat.sent(), []);
        seat.wait(REST);
        seat.type_in("\n");
        assert_eq!(
            seat.sent(),
            Vec::from_iter(next.map(|next| answer(&next, &[])))
        );
    }
}

#[test]
fn a_held_enter_answers_one_prompt_only() {
    let mut seat = Seat::earthed();
    let first = prompt(1, "First", Vec::new());
    seat.ask(first.clone());
    seat.press(Key::Enter);
    seat.desk.take(Update::PromptClosed);
    seat.desk
        .take(Update::Prompt(prompt(2, "Second", Vec::new())));
    seat.wait(Duration::from_millis(500));
    seat.type_in(&"\n".repeat(30));
    assert_eq!(seat.sent(), [answer(&first, &[])]);
    assert!(seat.screen().contains("let go of the keys"));
}

#[test]
fn a_prompt_waits_for_a_note_and_an_abort_keeps_the_note() {
    let mut seat = Seat::earthed();
    seat.type_in("nwet ");
    seat.ask(consent());
    assert!(seat.desk.take_call() && seat.screen().contains("A question is waiting"));
    seat.type_in("floor");
    seat.press(Key::Esc);
    assert_eq!(seat.sent(), [Command::Note("wet floor".to_owned())]);
}

#[test]
fn a_prompt_that_answers_itself_leaves_the_keys_to_the_console() {
    let mut seat = Seat::earthed();
    seat.ask(Prompt {
        answers_itself: true,
        ..consent()
    });
    seat.type_in("p");
    assert!(seat.desk.controls.wants_pause() && !seat.desk.take_call());
    seat.type_in("p");
    assert!(!seat.desk.controls.wants_pause());
}

#[test]
fn only_q_leaves_a_bench_that_may_be_live_and_only_after_the_end() {
    let mut seat = Seat::earthed();
    seat.type_in("q");
    seat.end(End::Fault("no reply".to_owned()), &["no reply"]);
    [Key::Esc, Key::Ctrl('c'), Key::Enter]
        .into_iter()
        .for_each(|key| seat.press(key));
    assert!(!seat.desk.is_finished());
    seat.type_in("q");
    assert!(seat.desk.is_finished());
}

#[test]
fn an_unattended_console_closes_once_the_run_has_ended() {
    let mut seat = Seat::earthed();
    seat.desk.controls.abandon("a signal");
    assert!(!seat.desk.is_finished());
    seat.end(End::Aborted("a signal".to_owned()), &[]);
    assert!(seat.desk.is_finished());
}
