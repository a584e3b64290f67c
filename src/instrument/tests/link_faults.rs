//! What instruments are known to do wrong.

use super::*;

const IDENTIFY: &str = "> *IDN?\n< RIGOL TECHNOLOGIES,DS1104Z,0,0\n";
const ARM: &str = "> :STOP\n> *OPC?\n< 1\n> :SING\n";
const NO_ERROR: &str = "> :SYST:ERR?\n< 0,\"No error\"\n";

fn status(word: &str) -> String {
    format!("> :TRIG:STAT?\n< {word}\n")
}

/// Up to the first request for samples. A code is a volt.
fn select(points: &str, step_s: &str, last: usize) -> String {
    let preamble = format!("> :WAV:PRE?\n< 0,2,{points},1,{step_s},0,0,1,0,0\n");
    format!(
        "{NO_ERROR}> :WAV:SOUR CHAN1\n> :WAV:MODE RAW\n> :WAV:FORM BYTE\n{preamble}\
         > :ACQ:MDEP?\n< {points}\n> :WAV:STAR 1\n> :WAV:STOP {last}\n{preamble}> :WAV:DATA?\n"
    )
}

/// A whole download of four samples.
fn download(samples: &str) -> String {
    format!("{}< #14{samples}\n{NO_ERROR}", select("4", "1e-6", 4))
}

/// `between` is what brings the replies back in step.
fn tried_twice(download: &str, between: &str) -> String {
    [download, between, download].concat()
}

fn rigol(script: &str) -> Scene {
    Scene::new(
        Role::Digitizer,
        "rigol-ds1000z",
        &format!("{IDENTIFY}{script}"),
    )
}

fn volts(scene: &mut Scene) -> Result<Vec<f64>, InstrumentError> {
    Ok(scene.digitizer().download(&[1])?.channels()[0]
        .values()
        .collect())
}

/// Runs a test of the DC supply over TCP, and over a serial port where there can be one.
fn over_each_link(script: &str, timeout_s: f64, test: impl Fn(&mut dyn Supply)) {
    let scripts = [
        Script::on_socket(script),
        #[cfg(unix)]
        Script::on_terminal(script),
    ];
    for script in scripts {
        let mut supply = instrument("generic-scpi-supply");
        supply.timeout_s = Some(timeout_s);
        let mut scene = Scene::with(Role::DcSupply, supply, script);
        test(scene.supply());
        scene.finish();
    }
}

#[test]
fn a_block_may_hold_line_feeds_and_end_with_any_number_of_them() {
    for ending in ["", r"\n", r"\n\n", r"\r\n"] {
        let block = format!(r"<< #14\x01\n\x02\n{ending}");
        let mut scene = rigol(&format!(
            "{}{block}\n{NO_ERROR}{IDENTIFY}",
            select("4", "1e-6", 4)
        ));
        assert_eq!(volts(&mut scene).unwrap(), [1.0, 10.0, 2.0, 10.0]);
        assert!(
            scene
                .digitizer()
                .identify()
                .unwrap()
                .text
                .starts_with("RIGOL")
        );
        scene.finish();
    }
}

#[test]
fn a_blocks_ending_may_arrive_after_the_next_query() {
    let script = format!(
        "{}<< #14abcd\n> :SYST:ERR?\n< \\n\\n0,\"No error\"\n",
        select("4", "1e-6", 4)
    );
    let mut scene = rigol(&script);
    assert_eq!(volts(&mut scene).unwrap().len(), 4);
    scene.finish();
}

#[test]
fn a_late_reply_is_never_taken_for_the_next() {
    let script = "> *IDN?\n< supply\n> MEAS:VOLT?\n> *IDN?\n< 0\n< supply\n> MEAS:VOLT?\n< 56000";
    over_each_link(script, SHORT_TIMEOUT_S, |supply| {
        supply.identify().unwrap();
        assert!(matches!(
            supply.status(),
            Err(InstrumentError::Timeout { .. })
        ));
        assert_eq!(supply.status().unwrap().output_kv, 56.0);
    });
}

#[test]
fn a_late_reply_from_an_unidentified_instrument_is_waited_out() {
    // The late reply comes with the next command, which is sent before any wait.
    let script = "> MEAS:VOLT?\n> VOLT 0\n< 56000\n> VOLT 0\n> OUTP OFF\n> OUTP OFF\n\
                  > OUTP?\n< 0\n> VOLT?\n< 0";
    over_each_link(script, SHORT_TIMEOUT_S, |supply| {
        assert!(supply.status().is_err());
        supply.switch_off().unwrap();
    });
}

#[test]
fn replies_are_framed_however_they_are_cut() {
    let script = "> *IDN?\n<< sup\n<< pl\n<< y\\r\n> MEAS:VOLT?\n<< \\n56\n<< 000\\n\n\
                  > MEAS:VOLT?\n<< supply\\n12000\\n";
    over_each_link(script, 20.0, |supply| {
        assert_eq!(supply.identify().unwrap().text, "supply");
        assert_eq!(supply.status().unwrap().output_kv, 56.0);
        // Two replies in one piece, of which the first is a straggler.
        assert_eq!(supply.status().unwrap().output_kv, 12.0);
    });
}

#[test]
fn a_blocks_header_may_come_in_pieces() {
    let pieces = "<< #\n<< 90000\n<< 00004\\x01\n<< \\x02\\x03\\x04\n";
    let mut scene = rigol(&format!("{}{pieces}{NO_ERROR}", select("4", "1e-6", 4)));
    assert_eq!(volts(&mut scene).unwrap(), [1.0, 2.0, 3.0, 4.0]);
    scene.finish();
}

#[test]
fn a_hang_up_is_a_lost_link_and_not_a_timeout() {
    over_each_link("> MEAS:VOLT?\n<< 56\nx", 20.0, |supply| {
        assert!(matches!(supply.status(), Err(InstrumentError::LinkLost)));
    });
}

#[test]
fn half_a_block_is_no_record() {
    let mut scene = rigol(&tried_twice(
        &format!("{}<< #14ab\nx\n", select("4", "1e-6", 4)),
        IDENTIFY,
    ));
    assert!(matches!(volts(&mut scene), Err(InstrumentError::LinkLost)));
    scene.finish();
}

#[test]
fn a_record_is_paged_until_all_of_it_has_come() {
    let page = |code: &str, count: usize| format!("< #4{count}{}\n", code.repeat(count));
    let next = |first| format!("> :WAV:STAR {first}\n> :WAV:STOP 10000\n> :WAV:DATA?\n");
    let pages = [
        page("a", 4000),
        next(4001),
        page("b", 4000),
        next(8001),
        page("c", 2000),
    ];
    let mut scene = rigol(&format!(
        "{}{}{NO_ERROR}",
        select("1.00E+04", "1e-6", 10_000),
        pages.concat()
    ));
    let expected = [vec![97.0; 4000], vec![98.0; 4000], vec![99.0; 2000]].concat();
    assert_eq!(volts(&mut scene).unwrap(), expected);
    scene.finish();
}

#[test]
fn stopped_means_nothing_until_it_was_seen_acquiring() {
    let words = ["STOP", "STOP", "RUN", "WAIT", "STOP"].map(status).concat();
    let mut scene = rigol(&format!("{ARM}{words}"));
    scene.digitizer().arm().unwrap();
    let seen = [(); 4].map(|()| scene.poll());
    assert_eq!(
        seen,
        [
            Trigger::NotReady,
            Trigger::NotReady,
            Trigger::Ready,
            Trigger::Captured
        ]
    );
    scene.finish();
}

#[test]
fn the_last_record_is_never_taken_for_a_new_one() {
    let shot = format!(
        "{ARM}{}{}{}",
        status("WAIT"),
        status("STOP"),
        download("abcd")
    );
    let mut scene = rigol(&shot.repeat(2));
    let [first, second] = [(); 2].map(|()| {
        scene.digitizer().arm().unwrap();
        assert_eq!(scene.poll(), Trigger::Captured);
        volts(&mut scene)
    });
    assert!(first.is_ok() && matches!(second, Err(InstrumentError::StaleRecord)));
    scene.finish();
}

#[test]
fn a_capture_too_quick_to_see_counts_only_if_its_record_is_new() {
    for (second, is_new) in [("dcba", true), ("abcd", false)] {
        // The poll of arming, then one every 20 ms until 1.5 s are over.
        let round = |samples| format!("{ARM}{}{}", status("STOP").repeat(78), download(samples));
        let script = Script::on_socket(&format!("{IDENTIFY}{}{}", round("abcd"), round(second)));
        let mut scope = instrument("rigol-ds1000z");
        scope.address = Some(script.address.clone());
        let mut profiles = Profiles::default();
        profiles
            .add(Role::Digitizer, &scope, Path::new(""))
            .unwrap();
        let clock = Arc::new(VirtualClock::new(jiff::Timestamp::UNIX_EPOCH));
        let mut digitizer = Instruments::lone_digitizer(&scope, &profiles, clock, None).unwrap();
        let captured = digitizer.capture(&[1], 10.0, || {});
        assert_eq!(
            matches!(captured, Err(InstrumentError::StaleRecord)),
            !is_new
        );
        assert_eq!(captured.is_ok(), is_new);
        drop(digitizer);
        script.finish().unwrap();
    }
}

#[test]
fn ready_is_not_believed_straight_after_arming() {
    let mut scene = rigol(&format!("{ARM}{}", status("WAIT").repeat(3)));
    scene.digitizer().arm().unwrap();
    assert_eq!(scene.digitizer().trigger().unwrap(), Trigger::NotReady);
    assert_eq!(scene.poll(), Trigger::Ready);
    scene.finish();
}

#[test]
fn a_window_that_will_not_move_is_caught_by_the_count() {
    let old_window = format!("< #41000{}\n", "a".repeat(1000));
    let next = "> :WAV:STAR 1001\n> :WAV:STOP 1500\n> :WAV:DATA?\n";
    let download = format!(
        "{}{old_window}{next}{old_window}",
        select("1500", "1e-6", 1500)
    );
    let mut scene = rigol(&tried_twice(&download, ""));
    assert!(
        volts(&mut scene)
            .unwrap_err()
            .to_string()
            .contains("2000 samples came of a record of 1500")
    );
    scene.finish();
}

#[test]
fn an_impossible_record_is_reported() {
    for (step_s, block, complaint, between, tries) in [
        ("0", "#14abcd", "step 0 s", "", 2),
        ("1e-6", "#10", "holds no samples", "", 4),
        ("1e-6", "#0abcd", "makes no sense", IDENTIFY, 2),
        ("1e-6", "1.0,2.0,3.0,4.0", "makes no sense", IDENTIFY, 2),
        ("1e-6", "#9999999999", "too long", IDENTIFY, 2),
    ] {
        let download = format!("{}< {block}\n", select("4", step_s, 4));
        let mut scene = rigol(&vec![download; tries].join(between));
        let fault = volts(&mut scene).unwrap_err().to_string();
        assert!(fault.contains(complaint), "{fault}");
        scene.finish();
    }
}

#[test]
fn a_fire_command_in_doubt_is_withdrawn_from_the_network() {
    let mut generator = instrument("generator-template");
    generator.timeout_s = Some(SHORT_TIMEOUT_S);
    let script = Script::on_socket(">> *IDN?\\r\\n\n< SIMULATED\n>> FIRE\\r\\n");
    let mut scene = Scene::with(Role::Generator, generator, script);
    let once = FireOnce::under(&Permit::after_consent());
    assert!(
        scene
            .instruments
            .generator
            .as_mut()
            .unwrap()
            .fire(once)
            .is_err()
    );
    // A reset, where an orderly close would go on delivering.
    assert_eq!(
        scene.script.finish().unwrap_err().kind(),
        std::io::ErrorKind::ConnectionReset
    );
}
