use super::*;

fn answer(prompt: &Prompt, typed: &[&str]) -> Command {
    let typed: Vec<String> = typed.iter().map(|&text| text.to_owned()).collect();
    Command::Answer(prompt.answer(&typed).unwrap())
}

#[test]
fn a_form_is_sent_only_once_it_is_right() {
    let mut console = TestConsole::earthed();
    console.ask(geometry());
    console.type_in("2500\n\n");
    assert!(console.screen().contains("Give a value from 0.1 to 50 m."));
    console.type_in("2,5\n\nwhy?");
    assert_eq!(console.sent(), []);
    console.type_in("\n");
    assert_eq!(
        console.sent(),
        [answer(&geometry(), &["2.5", "1.2", "why?"])]
    );
}

#[test]
fn skipping_a_field_leads_back_to_it() {
    let mut console = TestConsole::earthed();
    console.ask(geometry());
    [Key::Tab, Key::Tab, Key::Enter]
        .into_iter()
        .for_each(|key| console.press(key));
    assert!(console.screen().contains("▸ Plate's height H"));
    assert_eq!(console.sent(), []);
}

#[test]
fn no_key_gives_consent_even_with_enter() {
    let mut console = TestConsole::earthed();
    for key in (' '..='~').map(Key::Char).chain([Key::Enter, Key::Tab]) {
        console.ask(consent());
        [key, Key::Enter, Key::Enter]
            .into_iter()
            .for_each(|key| console.press(key));
    }
    assert_eq!(console.sent(), []);
    console.ask(consent());
    console.type_in("energise\n");
    assert_eq!(console.sent(), [answer(&consent(), &["ENERGISE"])]);
}

#[test]
fn the_abort_key_is_shown_and_works_inside_every_dialog() {
    let openers: [fn(&mut TestConsole); 5] = [
        |_| {},
        |console| console.ask(geometry()),
        |console| console.type_in("?"),
        |console| console.type_in("nhalf a note"),
        |console| {
            console.ask(consent());
            console.ui.take(Update::PromptClosed);
        },
    ];
    for open in openers {
        for key in [Key::Esc, Key::Ctrl('c')] {
            let mut console = TestConsole::earthed();
            open(&mut console);
            assert!(console.screen().contains("Esc ABORT"));
            console.press(key);
            assert!(console.ui.controls.abort_cause().is_some());
        }
    }
}

#[test]
fn after_an_abort_consent_is_withheld_but_the_earth_can_be_confirmed() {
    let mut console = TestConsole::earthed();
    console.ask(consent());
    console.type_in("ENERGISE");
    console.press(Key::Esc);
    console.press(Key::Enter);
    assert_eq!(console.sent(), []);
    let earthed = prompt(
        2,
        "Make safe",
        vec![Field::new("Earthed?", FieldKind::YesNo)],
    );
    console.ask(earthed.clone());
    console.press(Key::Esc);
    console.type_in("yes\n");
    assert_eq!(console.sent(), [answer(&earthed, &["yes"])]);
}

#[test]
fn keys_typed_for_a_prompt_that_closes_reach_nothing_else() {
    for next in [None, Some(prompt(2, "Second", Vec::new()))] {
        let mut console = TestConsole::earthed();
        console.ask(prompt(
            1,
            "First",
            vec![Field::new("Did it fire?", FieldKind::YesNo)],
        ));
        console.ui.take(Update::PromptClosed);
        next.iter()
            .for_each(|next| console.ui.take(Update::Prompt(next.clone())));
        console.type_in("no, nope\n\n");
        assert!(!console.screen().contains("Second") && !console.ui.controls.wants_pause());
        assert_eq!(console.sent(), []);
        console.wait(REST);
        console.type_in("\n");
        assert_eq!(
            console.sent(),
            Vec::from_iter(next.map(|next| answer(&next, &[])))
        );
    }
}

#[test]
fn a_held_enter_answers_one_prompt_only() {
    let mut console = TestConsole::earthed();
    let first = prompt(1, "First", Vec::new());
    console.ask(first.clone());
    console.press(Key::Enter);
    console.ui.take(Update::PromptClosed);
    console
        .ui
        .take(Update::Prompt(prompt(2, "Second", Vec::new())));
    console.wait(Duration::from_millis(500));
    console.type_in(&"\n".repeat(30));
    assert_eq!(console.sent(), [answer(&first, &[])]);
    assert!(console.screen().contains("let go of the keys"));
}

#[test]
fn a_prompt_waits_for_a_note_and_an_abort_keeps_the_note() {
    let mut console = TestConsole::earthed();
    console.type_in("nwet ");
    console.ask(consent());
    assert!(console.ui.take_call() && console.screen().contains("A question is waiting"));
    console.type_in("floor");
    console.press(Key::Esc);
    assert_eq!(console.sent(), [Command::Note("wet floor".to_owned())]);
}

#[test]
fn a_prompt_that_answers_itself_leaves_the_keys_to_the_console() {
    let mut console = TestConsole::earthed();
    console.ask(Prompt {
        answers_itself: true,
        ..consent()
    });
    console.type_in("p");
    assert!(console.ui.controls.wants_pause() && !console.ui.take_call());
    console.type_in("p");
    assert!(!console.ui.controls.wants_pause());
}

#[test]
fn only_q_leaves_a_bench_that_may_be_live_and_only_after_the_end() {
    let mut console = TestConsole::earthed();
    console.type_in("q");
    console.end(End::Fault("no reply".to_owned()), &["no reply"]);
    [Key::Esc, Key::Ctrl('c'), Key::Enter]
        .into_iter()
        .for_each(|key| console.press(key));
    assert!(!console.ui.is_finished());
    console.type_in("q");
    assert!(console.ui.is_finished());
}

#[test]
fn an_unattended_console_closes_once_the_run_has_ended() {
    let mut console = TestConsole::earthed();
    console.ui.controls.abandon("a signal");
    assert!(!console.ui.is_finished());
    console.end(End::Aborted("a signal".to_owned()), &[]);
    assert!(console.ui.is_finished());
}
