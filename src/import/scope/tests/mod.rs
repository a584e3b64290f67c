mod binary;
mod styles;
mod text;

use super::*;
use crate::import::damage::each_damaged;

fn read(bytes: impl AsRef<[u8]>) -> Result<WaveformFile> {
    parse_bytes(bytes.as_ref(), &WaveformOptions::default())
}

#[track_caller]
fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read(bytes).unwrap_err().to_string()
}

/// Every sample file holds -1, 0.5 and 2 volts, from -2 µs in steps of 1 µs.
#[track_caller]
fn assert_is_the_sample(bytes: &[u8], format: &str) {
    let shown = String::from_utf8_lossy(bytes);
    let file = read(bytes).unwrap_or_else(|error| panic!("{shown}\n{error}"));
    let channel = &file.record.channels[0];
    assert_eq!(file.format, format, "{shown}");
    assert_eq!(
        channel.values().collect::<Vec<_>>(),
        [-1.0, 0.5, 2.0],
        "{shown}"
    );
    assert!(
        (channel.t0_s + 2e-6).abs() < 1e-13 && (channel.dt_s - 1e-6).abs() < 1e-13,
        "{shown}\n{channel:?}"
    );
}

#[test]
fn a_cut_or_corrupted_file_never_panics() {
    let texts = text::STYLES
        .iter()
        .chain(&styles::STYLES)
        .map(|(_, text)| text.as_bytes().to_vec());
    let samples: Vec<_> = binary::samples()
        .into_iter()
        .map(|(_, bytes)| bytes)
        .chain(texts)
        .collect();
    each_damaged(&samples, |bytes| {
        let channels = read(bytes).map_or(Vec::new(), |file| file.record.channels);
        channels
            .iter()
            .all(|channel| channel.dt_s > 0.0 && (1..=bytes.len()).contains(&channel.len()))
    });
}
