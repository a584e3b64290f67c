//! Files built from each format's description.

use super::*;

const CODES: [i16; 3] = [-6, 0, 6];

/// A header of zeros, whose fields are given little-endian and stored in the file's order.
struct Header {
    bytes: Vec<u8>,
    is_big: bool,
}

impl Header {
    fn new(length: usize, is_big: bool) -> Self {
        Self {
            bytes: vec![0; length],
            is_big,
        }
    }

    fn text(mut self, offset: usize, text: &[u8]) -> Self {
        self.bytes
            .resize(self.bytes.len().max(offset + text.len()), 0);
        self.bytes[offset..offset + text.len()].copy_from_slice(text);
        self
    }

    fn put<const N: usize>(self, offset: usize, mut little: [u8; N]) -> Self {
        if self.is_big {
            little.reverse();
        }
        self.text(offset, &little)
    }

    fn int(self, offset: usize, value: u32) -> Self {
        self.put(offset, value.to_le_bytes())
    }

    fn double(self, offset: usize, value: f64) -> Self {
        self.put(offset, value.to_le_bytes())
    }

    fn then(self, codes: &[i16]) -> Vec<u8> {
        let append = |header: Self, code: &i16| {
            let end = header.bytes.len();
            header.put(end, code.to_le_bytes())
        };
        codes.iter().fold(self, append).bytes
    }
}

fn isf() -> Vec<u8> {
    let preamble = b":WFMPRE:NR_PT 3;:WFMPRE:BYT_NR 2;ENCDG BINARY;BN_FMT RI;BYT_OR MSB;WFID \"Ch1, DC; x\";\
        XINCR 1.0E-6;XZERO -2.0E-6;PT_OFF 0;XUNIT \"s\";YUNIT \"V\";YMULT 0.25;YOFF -1;YZERO 0.25;:CURVE #16";
    Header::new(0, true).text(0, preamble).then(&CODES)
}

fn short_isf() -> Vec<u8> {
    let preamble = b":WFMP:BYT_N 1;ENC BIN;BN_F RP;BYT_O LSB;NR_P 3;XIN 1E-6;XZE 0;PT_O 2;YMU 0.25;YOF 8;YZE 0;:CURV #13";
    [&preamble[..], &[4, 10, 16], b"\n\r\n"].concat()
}

fn wfm(version: u8, is_big: bool) -> Header {
    let (vertical, horizontal, curve) =
        [(166, 478, 804), (168, 480, 806), (168, 488, 822)][usize::from(version - 1)];
    Header::new(curve + 16, is_big)
        .text(0, if is_big { b"\xf0\xf0" } else { b"\x0f\x0f" })
        .text(2, format!(":WFM#00{version}").as_bytes())
        .text(15, &[2])
        .int(16, curve as u32 + 16)
        .int(122, 2)
        .double(vertical, 0.25)
        .double(vertical + 8, 0.5)
        .double(horizontal, 1e-6)
        .double(horizontal + 8, -2e-6)
        .int(curve, 2)
        .int(curve + 4, 8)
}

const PADDED: [i16; 5] = [99, -6, 0, 6, 99];

fn trc(is_big: bool) -> Header {
    Header::new(350, is_big)
        .text(0, b"WAVEDESC")
        .text(16, b"LECROY_2_3")
        .put(32, 1_u16.to_le_bytes())
        .put(34, u16::from(!is_big).to_le_bytes())
        .int(36, 346)
        .int(40, 4)
        .int(60, 6)
        .int(116, 3)
        .int(128, 2)
        .int(144, 1)
        .put(156, 0.25_f32.to_le_bytes())
        .put(160, (-0.5_f32).to_le_bytes())
        .put(176, 1e-6_f32.to_le_bytes())
        .double(180, -2e-6)
}

/// One waveform, with a buffer of each of these types.
fn bin(cookie: &str, start_s: f64, buffers: &[(u16, [f32; 3])]) -> Vec<u8> {
    let wide = if cookie.ends_with('3') { 4 } else { 0 };
    let file = Header::new(0, false)
        .text(0, cookie.as_bytes())
        .int(8 + wide, 1);
    let waveform = Header::new(140, false)
        .int(0, 140)
        .int(8, buffers.len() as u32)
        .int(12, 3)
        .int(52, 1);
    let mut bytes = [
        file.bytes,
        waveform.double(32, 1e-6).double(40, start_s).bytes,
    ]
    .concat();
    for (kind, values) in buffers {
        let header = Header::new(12 + wide, false)
            .int(0, 12 + wide as u32)
            .put(4, kind.to_le_bytes());
        bytes.extend(header.text(6, &[4]).int(8, 12).bytes);
        bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    }
    bytes
}

/// Format 1 has 25 codes a division, and 14 divisions.
fn siglent_first() -> Vec<u8> {
    let quantity = |header: Header, (offset, value, power): (usize, f64, u32)| {
        header.double(offset, value).int(offset + 8, power)
    };
    let quantities = [
        (0x20, 2.5, 8),
        (0x60, -500.0, 7),
        (0xd4, 1.0, 6),
        (0xe4, 5.0, 6),
        (0xf8, 1.0, 10),
    ];
    let header = Header::new(0x800, false).int(4, 1).int(0xf4, 3);
    quantities
        .into_iter()
        .fold(header, quantity)
        .text(0x800, &[113, 128, 143])
        .bytes
}

fn siglent_fourth() -> Vec<u8> {
    let quantity = |header: Header, (offset, value, power): (usize, f64, u32)| {
        header.double(offset, value).int(offset + 8, power)
    };
    let quantities = [
        (0x18, 750.0, 7),
        (0xb8, -50.0, 7),
        (0x19c, 1.0, 6),
        (0x1c4, 3.0, 6),
        (0x1f0, 1.0, 10),
    ];
    let header = Header::new(0x1000, false)
        .int(0, 4)
        .int(4, 0x1000)
        .int(8, 1)
        .int(0x1ec, 3);
    let header = header
        .double(0x244, 10.0)
        .text(0x264, &[1])
        .int(0x26c, 10)
        .int(0x270, 30);
    quantities
        .into_iter()
        .fold(header, quantity)
        .then(&CODES.map(|code| code ^ i16::MIN))
}

const PICOSCOPE: [(&str, &[f64]); 3] = [
    ("Tstart", &[-2e-6]),
    ("Tinterval", &[1e-6]),
    ("A", &[-1.0, 0.5, 2.0]),
];

fn doubles(values: &[f64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

fn matlab_4(variables: &[(&str, &[f64])]) -> Vec<u8> {
    let variable = |(name, values): &(&str, &[f64])| {
        let header = Header::new(21 + name.len(), false)
            .int(4, values.len() as u32)
            .int(8, 1);
        [
            header
                .int(16, name.len() as u32 + 1)
                .text(20, name.as_bytes())
                .bytes,
            doubles(values),
        ]
        .concat()
    };
    variables.iter().flat_map(variable).collect()
}

fn matlab_5(variables: &[(&str, &[f64])]) -> Vec<u8> {
    let element = |kind: u32, data: &[u8]| {
        let padded = Header::new(8 + data.len().next_multiple_of(8), false);
        padded
            .int(0, kind)
            .int(4, data.len() as u32)
            .text(8, data)
            .bytes
    };
    let variable = |(name, values): &(&str, &[f64])| {
        let sizes = Header::new(8, false)
            .int(0, values.len() as u32)
            .int(4, 1)
            .bytes;
        let parts = [
            element(6, &[6, 0, 0, 0, 0, 0, 0, 0]),
            element(5, &sizes),
            element(1, name.as_bytes()),
            element(9, &doubles(values)),
        ];
        element(14, &parts.concat())
    };
    let header = Header::new(128, false)
        .text(0, b"MATLAB 5.0")
        .text(126, b"IM")
        .bytes;
    header
        .into_iter()
        .chain(variables.iter().flat_map(variable))
        .collect()
}

#[test]
fn formats_that_are_not_read_are_refused_by_name() {
    let mut early_rigol = bin("RG01", 2e-6, &[(1, [0.0; 3])]);
    early_rigol[44..52].copy_from_slice(&1e-12_f64.to_le_bytes());
    assert!(refusal(early_rigol).contains("neither the scale nor the step"));
    assert!(refusal(b"\x89HDF\r\n\x1a\n").contains("HDF5"));
    assert!(refusal(b"TDSm\x0e\0\0\0").contains("TDMS"));
    assert!(refusal(b"MATLAB 7.3 MAT-file").contains("save -v7"));
}

pub(super) fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let volts = [(1, [-1.0, 0.5, 2.0])];
    vec![
        ("Tektronix .isf", isf()),
        ("Tektronix .isf", short_isf()),
        ("Tektronix .wfm", wfm(3, false).then(&PADDED)),
        ("Tektronix .wfm", wfm(2, true).then(&PADDED)),
        ("Tektronix .wfm", wfm(1, false).then(&PADDED)),
        (
            "LeCroy .trc",
            [b"#9000000356".to_vec(), trc(false).then(&CODES)].concat(),
        ),
        ("LeCroy .trc", trc(true).then(&CODES)),
        ("Keysight .bin", bin("AG10", -2e-6, &volts)),
        ("Keysight .bin", bin("AG03", -2e-6, &volts)),
        ("Rigol .bin", bin("RG01", 2e-6, &volts)),
        ("Siglent .bin", siglent_first()),
        ("Siglent .bin", siglent_fourth()),
        ("MATLAB .mat", matlab_4(&PICOSCOPE)),
        ("MATLAB .mat", matlab_5(&PICOSCOPE)),
        (
            "MATLAB .mat",
            matlab_5(&[("time_us", &[-2.0, -1.0, 0.0]), ("u", &[-1.0, 0.5, 2.0])]),
        ),
    ]
}

#[test]
fn every_binary_format_gives_the_same_record() {
    for (format, bytes) in samples() {
        assert_is_the_sample(&bytes, format);
    }
}

#[test]
fn a_file_shorter_than_its_header_promises_is_refused() {
    for (format, bytes) in samples() {
        assert!(
            refusal(&bytes[..bytes.len() - 4]).contains("cut short"),
            "{format}"
        );
    }
    assert!(
        refusal(trc(false).int(60, u32::MAX).then(&CODES)).contains("promises 4294967645 bytes")
    );
}

#[test]
fn an_isf_file_may_hold_two_curves() {
    let channels = read([isf(), short_isf()].concat()).unwrap().record.channels;
    assert_eq!(
        channels.iter().map(Channel::name).collect::<Vec<_>>(),
        ["Ch1", "waveform"]
    );
}

#[test]
fn peak_detect_keeps_both_extremes_and_marks_over_range() {
    let file = read(bin(
        "AG10",
        0.0,
        &[(2, [1.0, 9.9e37, 3.0]), (3, [-1.0, -2.0, -3.0])],
    ))
    .unwrap();
    let channel = &file.record.channels[0];
    assert_eq!(
        channel.values().collect::<Vec<_>>(),
        [1.0, -1.0, f64::INFINITY, -2.0, 3.0, -3.0]
    );
    assert_eq!(channel.dt_s, 0.5e-6);
}

#[test]
fn what_is_not_one_analog_record_is_refused_by_name() {
    for (bytes, words) in [
        (wfm(3, false).int(122, 6).then(&PADDED), "logic"),
        (wfm(3, false).int(72, 9).then(&PADDED), "10 segments"),
        (wfm(3, false).text(508, b"Hz").then(&PADDED), "Hz"),
        (wfm(3, false).double(488, 0.0).then(&PADDED), "time base"),
        (
            trc(false).text(16, b"LECROY_1_0").then(&CODES),
            "LECROY_1_0",
        ),
        (trc(false).int(144, 3).then(&CODES), "3 segments"),
        (bin("AG10", 0.0, &[(6, [0.0; 3])]), "no analog channel"),
        (vec![1; 100], "not a waveform format"),
        (Vec::new(), "empty"),
    ] {
        let message = refusal(bytes);
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn points_outside_a_lecroy_records_valid_range_are_missing() {
    let file = read(trc(false).int(124, 1).then(&CODES)).unwrap();
    assert_eq!(
        format!("{:?}", file.record.channels[0].values().collect::<Vec<_>>()),
        "[NaN, 0.5, 2.0]"
    );
}
