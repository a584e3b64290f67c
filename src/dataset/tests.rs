use std::fs;

use jiff::Timestamp;
use serde_json::json;
use tempfile::TempDir;

use super::*;
use crate::config::Sample;
use crate::units::{Climate, Terminal};
use crate::waveform::{Channel, Codes, Record, Samples};

const AT: Timestamp = Timestamp::UNIX_EPOCH;

fn note(text: &str) -> Event {
    Event::Note { text: text.into() }
}

fn written(events: &[Event]) -> TempDir {
    let folder = TempDir::new().unwrap();
    let mut writer = Writer::open(folder.path()).unwrap();
    writer
        .append(AT, &Event::opened(Sample::default(), true))
        .unwrap();
    events
        .iter()
        .for_each(|event| writer.append(AT, event).unwrap());
    folder
}

fn journal_of(folder: &TempDir) -> String {
    fs::read_to_string(folder.path().join(JOURNAL)).unwrap()
}

fn climate(humidity_percent: f64) -> Event {
    Event::Climate(ClimateReading {
        moment: Moment::Start,
        terminal: Some(Terminal::Srat),
        climate: Climate {
            pressure_hpa: 1000.0,
            temperature_c: 20.0,
            humidity_percent,
        },
    })
}

#[test]
fn a_journal_cut_anywhere_in_its_last_line_is_recovered() {
    let folder = written(&[note("kept"), note("torn é")]);
    let whole = journal_of(&folder);
    let last_line = whole.trim_end().rfind('\n').unwrap() + 1;
    for length in (last_line + 1..whole.len()).rev().step_by(7) {
        fs::write(folder.path().join(JOURNAL), &whole.as_bytes()[..length]).unwrap();
        Writer::open(folder.path())
            .unwrap()
            .append(AT, &note("next"))
            .unwrap();
        let dataset = Dataset::open(folder.path()).unwrap();
        let events: Vec<&Event> = dataset.entries().iter().map(|entry| &entry.event).collect();
        assert_eq!((events[1], events[3]), (&note("kept"), &note("next")));
        if length == whole.len() - 1 {
            assert_eq!(events[2], &note("torn é"));
        } else {
            assert!(matches!(events[2], Event::Recovered { .. }));
        }
    }
}

#[test]
fn damage_is_found_in_the_line_that_holds_it() {
    let whole = journal_of(&written(&[note("one"), note("two"), note("three")]));
    let first_damage = |text: String| {
        let damage = Journal::parse(text.as_bytes()).unwrap().damage.remove(0);
        (damage.line, damage.kind)
    };
    let reordered = |order: &[usize]| {
        let lines: Vec<&str> = whole.split_inclusive('\n').collect();
        order.iter().map(|&index| lines[index]).collect::<String>()
    };
    assert_eq!(
        first_damage(whole.replace("\"two", "\"2")),
        (3, DamageKind::Changed)
    );
    assert_eq!(
        first_damage(whole.replace("three", "3")),
        (4, DamageKind::Changed)
    );
    assert_eq!(
        first_damage(whole.replace('\n', "\r\n")),
        (1, DamageKind::LineEndingsConverted)
    );
    let out_of_order = |expected, found| DamageKind::OutOfOrder { expected, found };
    assert_eq!(first_damage(reordered(&[0, 2, 3])), (2, out_of_order(2, 3)));
    assert_eq!(
        first_damage(reordered(&[0, 1, 1, 2])),
        (3, out_of_order(3, 2))
    );
    let other = journal_of(&written(&[note("another")]));
    assert_eq!(
        first_damage(other + &reordered(&[2])),
        (3, DamageKind::ChainBroken)
    );
}

#[test]
fn a_newer_format_is_named_as_such() {
    let newer = Event::Opened {
        format: FORMAT_VERSION + 1,
        program: String::new(),
        sample: Box::default(),
        simulated: false,
    };
    let (_, text) = Entry::after(None, AT, &newer).unwrap();
    assert!(
        Journal::parse(text.as_bytes())
            .unwrap_err()
            .remedy()
            .contains("newer")
    );
}

#[test]
fn one_writer_at_a_time_and_any_number_of_readers() {
    let folder = written(&[]);
    let writer = Writer::open(folder.path()).unwrap();
    let refused = Writer::open(folder.path()).err().unwrap();
    assert!(refused.problem().contains("another deltat"));
    assert_eq!(Dataset::open(folder.path()).unwrap().entries().len(), 1);
    drop(writer);
    assert!(Writer::open(folder.path()).is_ok());
}

#[test]
fn a_folder_of_other_files_is_left_alone() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("thesis.txt"), "mine").unwrap();
    assert!(Writer::open(folder.path()).is_err());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn an_event_that_could_not_be_read_back_is_not_written() {
    let folder = written(&[]);
    assert!(
        Writer::open(folder.path())
            .unwrap()
            .append(AT, &climate(f64::NAN))
            .is_err()
    );
    assert_eq!(Dataset::open(folder.path()).unwrap().entries().len(), 1);
}

#[test]
fn a_record_comes_back_as_it_went_in_or_not_at_all() {
    let codes = Samples::Codes(Codes {
        codes: (0..300_000)
            .map(|index| (index % 60_000 - 30_000) as i16)
            .collect(),
        scale: -0.1,
        offset: 3.0,
        limits: Some([-32_000, 32_000]),
        missing: Some(i16::MIN),
    });
    let values = Samples::Values(vec![0.1, f64::INFINITY, -2.0]);
    let record = Record {
        channels: vec![
            Channel::new("voltage", "V", -1e-4, 1e-7, codes).unwrap(),
            Channel::new("current", "A", 0.0, 1e-6, values).unwrap(),
        ],
        simulated: true,
    };
    let folder = written(&[]);
    let writer = Writer::open(folder.path()).unwrap();
    let mut file = writer.store_shot(7, &record).unwrap();
    assert_eq!(writer.dataset().read_record(&file).unwrap(), record);
    assert_eq!(writer.stranded_shot(7).as_ref(), Some(&file));

    fs::write(folder.path().join(&file.path), "PAR1 other bytes PAR1").unwrap();
    assert!(
        writer
            .dataset()
            .read_record(&file)
            .unwrap_err()
            .problem()
            .contains("changed")
    );
    file = writer.stranded_shot(7).unwrap();
    assert!(
        writer
            .dataset()
            .read_record(&file)
            .unwrap_err()
            .problem()
            .contains("not a waveform")
    );
}

#[test]
fn a_path_cannot_lead_out_of_the_dataset() {
    let paths = [
        "../x",
        "/etc/x",
        "waveforms/../../x",
        "waveforms/..",
        "waveforms/a\\..\\x",
        "waveforms/C:x",
    ];
    for path in paths {
        let file = StoredFile {
            path: path.into(),
            sha256: String::new(),
        };
        assert!(
            file.locate("dataset".as_ref())
                .unwrap_err()
                .problem()
                .contains("outside"),
            "{path}"
        );
    }
}

#[test]
fn a_correction_changes_the_history_from_its_own_line_on() {
    let amendment = Event::Amendment(Box::new(Amendment {
        by: "A. Placeholder".into(),
        reason: "mistyped".into(),
        change: Change::Correct {
            line: 2,
            key: "climate.humidity_percent".into(),
            from: json!(15.0),
            to: json!(51.0),
        },
    }));
    let folder = written(&[climate(15.0), amendment]);
    let dataset = Dataset::open(folder.path()).unwrap();
    let humidity = |lines| {
        History::of(&dataset.entries()[..lines]).unwrap().climates[0]
            .climate
            .humidity_percent
    };
    assert_eq!((humidity(2), humidity(3)), (15.0, 51.0));
    assert!(
        climate(15.0)
            .corrected("climate.humidity_percent", &json!(510))
            .is_err()
    );
    assert!(climate(15.0).corrected("moment", &json!("end")).is_err());
}
