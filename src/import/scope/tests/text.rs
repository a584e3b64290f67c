use super::*;
use crate::import::{Quantity, TimeUnit, write_record_csv};
use crate::waveform::{Codes, Samples};

pub(super) const STYLES: [(&str, &str); 22] = [
    (
        "Tektronix CSV",
        "Record Length,3.0e+00,,  -0.000002,  -1.0,\nSample Interval,1e-06,,  -0.000001,  0.5,\nSource,CH1,,00.000000,  2.0,\n",
    ),
    (
        "Tektronix CSV",
        "\"Record Length\",3,\"Points\",-2e-006,-1\r\n\"Sample Interval\",1e-006,s,-1e-006,0.5\r\n\"\",,,0,2\r\n",
    ),
    (
        "Tektronix CSV",
        "Model,MSO\n\nSample Interval,1e-06\nRecord Length,3\nVertical Units,V\nLabel,\nTIME,CH1\n-2.0e-06,-1\n-1.0e-06,0.5\n0,2\n\n",
    ),
    (
        "LeCroy text",
        "LECROYHDO,1,Waveform\nSegments,1,SegmentSize,3\nSegment,TrigTime,TimeSinceSegment1\n#1,01-Jan-2026 10:00:00,0\nTime,Ampl\n-2e-006,-1\n-1e-006,0.5\n0,2\n",
    ),
    (
        "LeCroy text",
        "LECROYHDO 1 Waveform\nSegments 1 SegmentSize 3\nSegment TrigTime TimeSinceSegment1\n#1 01-Jan-2026 10:00:00 0\nTime Ampl\n-2e-006 -1\n-1e-006 0.5\n0 2\n",
    ),
    (
        "Keysight CSV",
        "x-axis,1\nsecond,Volt\n-2.000E-06,-1.0E+00\n-1.000E-06,+500.0E-03\n+0.0E+00,+2.0E+00\n",
    ),
    (
        "Rigol CSV",
        "X,CH1,Start,Increment,\nSequence,Volt,-2.4e-05,1.0e-06,\n22,-1.0e+00,\n23,5.0e-01,\n24,2.0e+00,\n",
    ),
    (
        "Rigol CSV",
        "X,CH1,\nSecond,Volt,\n-2e-06,-1,\n-1e-06,0.5,\n0,2,\n",
    ),
    (
        "Rigol CSV",
        "CH1V,t0 =-2.0e-06s, tInc = 1.0e-06,\n-1.0,,\n0.5,,\n2.0,,\n",
    ),
    (
        "Siglent CSV",
        "Record Length,Analog:3\nSample Interval,CH1:0.000001\nVertical Units,CH1:V\nHorizontal Units,us\nSource,CH1\nSecond,Value\n-2e-06,-1\n-1e-06,0.5\n0,2\n",
    ),
    (
        "Siglent CSV",
        "Source,CH1\nSecond,Volt\n-0.000002,-1\n-0.000001,0.5\n0.000000,2\n",
    ),
    (
        "Rohde & Schwarz CSV",
        "in s,C1 in V\n-2.0E-06,-1.0E+00\n-1.0E-06,5.0E-01\n0.0E+00,2.0E+00\n",
    ),
    (
        "Yokogawa CSV",
        "\"Header Size\" ,6\n\"TraceName\" ,\"CH1  \"\n\"BlockSize\" ,3\n\"VUnit\" ,\"V  \"\n\"HResolution\" ,1.0E-06\n\"HOffset\" ,-2.0E-06\n\n,  -1.0E+00,\n,  500.0E-03,\n,  2.0E+00,\n",
    ),
    (
        "text table",
        "Temps;Canal A\r\n(us);(mV)\r\n\r\n-2,00000000;-1000,00000000\r\n-1,00000000;500,00000000\r\n0,00000000;2000,00000000\r\n",
    ),
    ("text table", "-2,0E-6;-1;\n-1,0E-6;0,5;\n0;2;\n"),
    (
        "text table",
        "Impulse 12\nSamples;3\n\ntime;value;\n-2e-6;-1;\n-1e-6;0.5;\n0;2;\nEnd of data\n",
    ),
    ("text table", "  -2e-6   -1\n  -1e-6   0.5\n  0   2"),
    (
        "text table",
        "n\tU (kV)\tnote\tt (ms)\r1\t-0.001\t\t-0.002\r2\t0.0005\tx\t-0.001\r3\t0.002\t\t0\r",
    ),
    (
        "text table",
        "\u{feff}\"time_us\",\"voltage_v\"\n\"-2\",\"−1\"\n\n\"-1\",\"0,5\"\n\"0\",\"2\"\n",
    ),
    (
        "Tektronix CSV",
        "Model,MSO\nSample Interval,1e-6,,Sample Interval,1e-6\nVertical Units,V,,Vertical Units,A\nTIME,CH1,,TIME,CH2\n-2e-6,-1,,-2e-6,7\n-1e-6,0.5,,-1e-6,7\n0,2,,0,7\n",
    ),
    ("text table", "% t u\n-2e-6 -1\n-1e-6 0.5\n0 2\n"),
    (
        "text table",
        "Sample time (us)  Plate voltage (mV)\n-2 -1000\n-1 500\n0 2000\n",
    ),
];

fn channel(text: &str) -> Channel {
    read(text)
        .unwrap_or_else(|error| panic!("{error}"))
        .record
        .channels
        .remove(0)
}

fn table(heading: &str, rows: usize, row: impl Fn(usize) -> String) -> String {
    (0..rows).fold(heading.to_owned(), |text, index| text + &row(index) + "\n")
}

#[test]
fn every_text_style_gives_the_same_record() {
    for (format, text) in STYLES {
        assert_is_the_sample(text.as_bytes(), format);
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_is_the_sample(&utf16, format);
    }
}

#[test]
fn a_first_row_of_numbers_is_no_heading() {
    let channel = channel("-1.0e-09,0\n0.0e+00,1\n1.0e-09,2\n");
    assert_eq!(
        (
            channel.values().collect::<Vec<_>>(),
            channel.t0_s,
            channel.dt_s
        ),
        (vec![0.0, 1.0, 2.0], -1e-9, 1e-9)
    );
}

#[test]
fn a_comma_as_both_separator_and_decimal_mark_is_refused_at_its_line() {
    for (text, line) in [
        ("time,volt\n0,000001,12,5\n0,000002,13,5\n", 2),
        ("0,000001,12,5\n0,000002,13,5\n", 1),
        ("-1,0e-09,0,5\n0,0e+00,1,5\n1,0e-09,2,5\n", 1),
        ("time,volt\n1e-6,12.5\n2e-6,13.5\n3e-6,14,5\n", 4),
    ] {
        let message = refusal(text);
        assert!(
            message.starts_with(&format!("line {line}: the comma")),
            "{text}{message}"
        );
    }
}

#[test]
fn rounded_times_give_the_step_of_the_header_or_of_the_whole_span() {
    let row = |index| format!("{:.2e},{}", 1e-3 + index as f64 * 4e-8, index % 7);
    let stated = channel(&table(
        "Model,X\nSample Interval,4e-8\nTIME,CH1\n",
        30_000,
        row,
    ));
    assert_eq!((stated.len(), stated.dt_s), (30_000, 4e-8));
    let bare = channel(&table("", 30_000, row));
    assert!((bare.dt_s / 4e-8 - 1.0).abs() < 2e-4, "{}", bare.dt_s);
    let thirds = channel(&table("", 3000, |index| {
        format!("{:.7},1", index as f64 / 7.5e6)
    }));
    assert!((thirds.dt_s * 7.5e6 - 1.0).abs() < 2e-4, "{}", thirds.dt_s);
}

#[test]
fn uneven_times_are_refused_at_their_line() {
    let times = |time_us: fn(usize) -> usize| {
        table("time_us,u\n", 9000, |index| {
            format!("{},1.5", time_us(index))
        })
    };
    assert!(
        refusal(times(|index| index + usize::from(index >= 5000)))
            .starts_with("line 5002: the time jumps")
    );
    assert!(refusal(times(|index| index % 5000)).starts_with("line 5002: the time goes backwards"));
    assert!(
        refusal(times(|index| index * 10 + index.saturating_sub(4000)))
            .contains("not evenly spaced")
    );
}

#[test]
fn text_shorter_than_its_header_promises_is_refused() {
    for (_, text) in [STYLES[2], STYLES[3], STYLES[9], STYLES[12]] {
        let cut = text.trim_end().rsplit_once('\n').unwrap().0;
        assert!(
            refusal(cut).contains("promises 3 samples, and it holds 2"),
            "{cut}"
        );
    }
}

#[test]
fn a_file_without_times_asks_for_the_step() {
    let options = WaveformOptions {
        step_s: Some(1e-8),
        ..WaveformOptions::default()
    };
    for text in [
        "0.5\n0.25\n0.75\n",
        "0.5,1\n0.25,2.5\n0.75,1\n",
        "0,0.5\n1,0.25\n2,0.75\n",
        "U (V)\n0,5\n0,25\n0,75\n",
    ] {
        assert!(refusal(text).contains("--step"), "{text}");
        let channel = &parse_bytes(text.as_bytes(), &options)
            .unwrap()
            .record
            .channels[0];
        assert_eq!(
            (channel.values().collect::<Vec<_>>(), channel.dt_s),
            (vec![0.5, 0.25, 0.75], 1e-8),
            "{text}"
        );
    }
    assert!(refusal("U (V),I (A)\n0.1,5\n0.2,6\n0.3,7\n").contains("--step"));
}

#[test]
fn over_range_and_empty_cells_are_not_zero() {
    let channel = channel("Time;A\n(us);(V)\n\n0;\n1;∞\n2;-∞\n3;1,5\n4;2,5\n5;\n");
    let values: Vec<String> = channel.values().map(|value| value.to_string()).collect();
    assert_eq!(values, ["NaN", "inf", "-inf", "1.5", "2.5", "NaN"]);
}

#[test]
fn a_word_among_the_samples_is_refused_at_its_line() {
    assert!(refusal("t,u\n0e-6,1\n1e-6,about 2\n2e-6,3\n3e-6,3\n").starts_with("line 3"));
    assert!(refusal("t,u\n0e-6,1\n1e-6,2\nlost,2\n3e-6,3\n").starts_with("line 4"));
    assert!(refusal("1".repeat(300_000)).contains("limit"));
}

fn choose(text: &str, quantity: Quantity, options: WaveformOptions) -> Result<f64> {
    Ok(parse_bytes(text.as_bytes(), &options)?
        .take_channel(quantity, &options)?
        .value(0))
}

#[test]
fn a_channel_is_chosen_by_its_unit_or_by_the_user() {
    let text = "time_s,CH2 (V),CH4 (V),CH1 (kA)\n0,2,4,1\n1e-6,2,4,1\n";
    let named = |name: &str| WaveformOptions {
        channel: Some(name.into()),
        ratio: Some(10.0),
        ..WaveformOptions::default()
    };
    let asked = choose(text, Quantity::Voltage, WaveformOptions::default()).unwrap_err();
    assert!(asked.remedy().contains("--channel") && asked.remedy().contains("\"CH4\" (V)"));
    assert_eq!(
        choose(text, Quantity::Current, WaveformOptions::default()),
        Ok(1000.0)
    );
    for (name, value) in [
        ("ch4", 40.0),
        ("CH4 (V)", 40.0),
        ("2", 20.0),
        ("3", 10_000.0),
    ] {
        assert_eq!(
            choose(text, Quantity::Voltage, named(name)),
            Ok(value),
            "{name}"
        );
    }
    assert!(choose(text, Quantity::Voltage, named("CH9")).is_err());
}

#[test]
fn microseconds_without_a_unit_are_not_measured_as_seconds() {
    let text = "time;value;\n0.0;5;\n0.1;6;\n0.2;7;\n";
    let refused = choose(text, Quantity::Voltage, WaveformOptions::default());
    assert!(refused.unwrap_err().remedy().contains("--time-unit"));
    let options = WaveformOptions {
        time_unit: Some(TimeUnit::Microsecond),
        ..WaveformOptions::default()
    };
    assert_eq!(
        parse_bytes(text.as_bytes(), &options)
            .unwrap()
            .record
            .channels[0]
            .dt_s,
        1e-7
    );
}

#[test]
fn dashes_under_the_headings_hide_no_unit() {
    for dashes in ["-,-", "=====,=====", "us,–", "-,kA"] {
        let read = channel(&format!(
            "time (us),current (kA)\n{dashes}\n0,1.5\n2,1.5\n4,1.5\n"
        ));
        assert_eq!((read.dt_s, read.value(0)), (2e-6, 1500.0), "{dashes}");
    }
}

#[test]
fn a_written_record_reads_back_unchanged() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("record.csv");
    let channel =
        |name, unit, samples| Channel::new(name, unit, -6.0123e-5, 1e-6 / 3.0, samples).unwrap();
    let volts = (0..20_000)
        .map(|index| f64::from(index).sin() * 1e6)
        .collect();
    let codes = (0..20_000)
        .map(|index| [5, 127, -128, 99][index % 4])
        .collect();
    let codes = Codes {
        codes,
        scale: 0.1,
        offset: 0.0,
        limits: Some([-128, 127]),
        missing: Some(99),
    };
    let mut record = Record::new(vec![
        channel("=CH1, top", "V", Samples::Values(volts)),
        channel("current", "A", Samples::Codes(codes)),
    ]);
    record.simulated = true;
    write_record_csv(&path, &record).unwrap();

    let back = read_record(&path).unwrap();
    assert!(back.simulated && back.channels[0] == record.channels[0]);
    assert_eq!(
        format!(
            "{:?}",
            back.channels[1].values().take(4).collect::<Vec<_>>()
        ),
        "[0.5, inf, -inf, NaN]"
    );
    assert!(
        std::fs::read_to_string(&path)
            .unwrap()
            .contains("\ntime_s,\"'=CH1, top_v\",current_a\n")
    );
    assert!(
        write_record_csv(&path, &record)
            .unwrap_err()
            .problem()
            .contains("exists")
    );
}

#[test]
fn a_channel_that_starts_late_is_not_lost() {
    let row = |index| format!("{index}e-6,1,{},", if index < 1000 { "" } else { "2" });
    let file = read(table("x-axis,1,2,3\nsecond,Volt,Volt,Volt\n", 1001, row)).unwrap();
    let last: Vec<f64> = file
        .record
        .channels
        .iter()
        .map(|channel| channel.value(1000))
        .collect();
    assert_eq!(last, [1.0, 2.0]);
}

#[test]
fn headings_that_spaces_leave_in_doubt_are_refused() {
    assert!(
        refusal("Sample time (us) Voltage (kV)\n0 1\n1 2\n2 3\n")
            .starts_with("line 1: the headings")
    );
}

#[test]
fn thousands_points_beside_decimal_points_are_refused() {
    let both_marks = "time_s;voltage_v\n0.5e-6;-9.179,69\n1.5e-6;-458.984\n2.5e-6;0\n";
    let late = table("time_s;voltage_v", 5000, |row| match row {
        4990 => format!("{row}e-7;-9.179,69"),
        _ => format!("{row}e-7;-458.984"),
    });
    for text in [both_marks, &late] {
        assert!(refusal(text).contains("one decimal mark"));
    }
}
