//! Forgeries with a sound chain, which only a writer of the format can make.

use super::FindingKind::*;
use super::*;
use crate::annex_c::METHOD_VERSION;
use crate::config::{Sample, WaveTimes};
use crate::dataset::{Aim, Import, PROGRAM, Purpose, Shot, StoredFile, Tabled, Writer};
use crate::evaluation::evaluate;
use crate::units::Terminal;
use crate::waveform::{Channel, Record, measure_shot};

/// The findings on a dataset of five shots, whose last shot and seal have been tampered with.
fn findings(
    forge_shot: impl FnOnce(&Writer, &mut Shot),
    forge_seal: impl FnOnce(&mut Seal),
) -> Vec<Finding> {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = Writer::open(folder.path()).unwrap();
    let at = Timestamp::UNIX_EPOCH;
    let shot = |number, terminal, emission_us| Shot {
        tabled: Some(Tabled::Time { emission_us }),
        ..Shot::new(Aim {
            number,
            purpose: Purpose::Series,
            terminal,
            set_kv: None,
        })
    };
    let import = Import {
        wave: Some(WaveTimes::STANDARD_SWITCHING),
        ..Import::default()
    };
    writer
        .append(at, &Event::opened(Sample::default(), true))
        .unwrap();
    writer.append(at, &Event::Imported(import)).unwrap();
    let mut last = shot(5, Terminal::Eseat, 101.0);
    forge_shot(&writer, &mut last);
    let srat = [
        shot(1, Terminal::Srat, 110.0),
        shot(2, Terminal::Srat, 130.0),
    ];
    for shot in srat.into_iter().chain([
        shot(3, Terminal::Eseat, 99.0),
        shot(4, Terminal::Eseat, 100.0),
        last,
    ]) {
        writer.append(at, &Event::Shot(Box::new(shot))).unwrap();
    }
    writer
        .append(at, &Event::Finished { given_up: None })
        .unwrap();
    let history = writer.dataset().history().unwrap();
    let unmeasured = || crate::evaluation::Evaluation::of(history, &Measurements::default(), None);
    let result = evaluate(writer.dataset())
        .or_else(|_| unmeasured())
        .unwrap()
        .sealed_result();
    let mut seal = Seal {
        method: METHOD_VERSION,
        program: PROGRAM.into(),
        result,
    };
    forge_seal(&mut seal);
    writer.append(at, &Event::Seal(Box::new(seal))).unwrap();
    verify_to_depth(folder.path(), Depth::Full)
        .unwrap()
        .findings
}

fn kinds(findings: &[Finding]) -> Vec<(FindingKind, Option<usize>)> {
    findings
        .iter()
        .map(|finding| (finding.kind, finding.line))
        .collect()
}

#[test]
fn another_method_is_told_apart_from_a_false_result() {
    let found = |method, by_us: f64| {
        kinds(&findings(
            |_, _| {},
            |seal| {
                seal.method = method;
                seal.result.delta_t_us = seal.result.delta_t_us.map(|us| us + by_us);
                seal.result.certified_delta_t_us = seal.result.delta_t_us;
            },
        ))
    };
    assert_eq!(found(METHOD_VERSION, 0.0), []);
    assert_eq!(found(METHOD_VERSION, 0.01), [(ResultDiffers, Some(9))]);
    assert_eq!(found(0, 0.5), [(ResultDiffers, Some(9))]);
    for method in [1, METHOD_VERSION + 1] {
        assert_eq!(found(method, -0.99), []);
        assert_eq!(found(method, 1.01), [(OtherMethod, Some(9))]);
    }
}

#[test]
fn an_older_method_excuses_no_more_than_a_method_can_change() {
    let found = |forge: fn(&mut SealedResult)| {
        let older = |seal: &mut Seal| {
            seal.method = 1;
            forge(&mut seal.result);
        };
        findings(|_, _| {}, older)[0].kind
    };
    assert_eq!(
        found(|result| result.procedure = crate::Procedure::Conforming),
        OtherMethod
    );
    assert_eq!(found(|result| result.simulated = false), ResultDiffers);
    assert_eq!(
        found(|result| result.certified_delta_t_us = Some(60.0)),
        ResultDiffers
    );
}

#[test]
fn a_stored_time_that_its_waveform_does_not_give_is_found() {
    let forge = |writer: &Writer, shot: &mut Shot| {
        let flat = Channel::from_volts(0.0, 1e-7, vec![0.0; 1000]).unwrap();
        let mut measured = measure_shot(&flat);
        measured.emission_us = Some(90.0);
        shot.waveform = Some(writer.store_shot(5, &Record::new(vec![flat])).unwrap());
        shot.measured = Some(measured);
    };
    assert_eq!(kinds(&findings(forge, |_| {})), [(ResultDiffers, Some(7))]);
    // As in a run that was begun under method 1, and resumed under this one.
    let older = |writer: &Writer, shot: &mut Shot| {
        forge(writer, shot);
        shot.method = 1;
    };
    assert_eq!(kinds(&findings(older, |_| {})), []);
}

#[test]
fn a_path_out_of_the_dataset_is_named_and_not_followed() {
    for path in [
        "../outside.parquet",
        "/outside.parquet",
        "waveforms/../../outside.parquet",
    ] {
        let forge = |_: &Writer, shot: &mut Shot| {
            shot.waveform = Some(StoredFile {
                path: path.into(),
                sha256: String::new(),
            })
        };
        let findings = findings(forge, |_| {});
        assert_eq!(kinds(&findings), [(Changed, Some(7))]);
        assert!(
            findings[0].message.contains("leads outside"),
            "{findings:?}"
        );
    }
}

#[test]
fn a_vouched_for_file_that_is_no_waveform_is_named() {
    let forge = |writer: &Writer, shot: &mut Shot| {
        shot.waveform = Some(writer.attach(b"PAR1", "parquet").unwrap())
    };
    let findings = findings(forge, |_| {});
    assert_eq!(kinds(&findings), [(Unreadable, None)]);
    assert!(findings[0].file.starts_with("attachments/"));
}
