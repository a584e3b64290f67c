//! Simulated digitizers. Each dialect is written apart from its profile, so that each tests the other.

mod keysight;
mod lecroy;
mod remote;
mod rigol;
mod rohde_schwarz;
mod scope;
mod siglent;
mod tektronix;

pub(super) use remote::Remote;
pub(super) use scope::Scope;

use super::DigitizerLink;
use super::request::Request;
use scope::Knob;

pub(super) struct Dialect {
    pub link: DigitizerLink,
    identity: &'static str,
    hardware: Hardware,
    /// Searched in order. Each header is in a manual's notation.
    commands: &'static [&'static [(&'static str, Action)]],
}

#[derive(Clone, Copy)]
struct Hardware {
    horizontal_divisions: f64,
    /// Counted in 8-bit codes.
    codes_per_division: f64,
    bits: u32,
    /// The volts per division are not held to the 1-2-5 steps.
    fine_scale: bool,
    /// The third step of each decade of the time base.
    time_step: f64,
    /// What the offset and the delay are multiplied by to give the middle of the screen.
    offset_sign: f64,
    delay_sign: f64,
    /// The record lengths on offer with so many channels on.
    depths: fn(usize) -> &'static [usize],
    /// How long after arming it is blind, besides the time before the trigger.
    rearming_s: f64,
    /// Replies repeat the query's name until told not to.
    headers: bool,
    /// It reports the last record's sample rate, whatever has been set since.
    stale_rate: bool,
}

const USUAL_HARDWARE: Hardware = Hardware {
    horizontal_divisions: 10.0,
    codes_per_division: 25.0,
    bits: 8,
    fine_scale: true,
    time_step: 5.0,
    offset_sign: -1.0,
    delay_sign: 1.0,
    depths: |_| &[1000, 10_000, 100_000, 1_000_000, 10_000_000],
    rearming_s: 0.02,
    headers: false,
    stale_rate: false,
};

/// `None` is an argument that the instrument refuses.
enum Action {
    /// A setting of which only these values are simulated.
    Only(&'static str),
    /// A number that can be set and asked for.
    Turn(Knob),
    Do(fn(&mut Scope, &Request) -> Option<()>),
    Say(fn(&mut Scope, &Request) -> Option<String>),
    /// A reply that holds a block, with its own ending.
    Send(fn(&mut Scope, &Request) -> Option<Vec<u8>>),
}

const COMMON: &[(&str, Action)] = &[
    (
        "*IDN",
        Action::Say(|scope, _| Some(scope.dialect.identity.into())),
    ),
    ("*OPC", Action::Say(|_, _| Some("1".into()))),
    (
        "*CLS",
        Action::Do(|scope, _| {
            scope.errors.clear();
            Some(())
        }),
    ),
];

pub(super) fn dialect(profile: &str) -> Option<&'static Dialect> {
    Some(match profile {
        "keysight-infiniium" => &keysight::INFINIIUM,
        "keysight-infiniivision" => &keysight::INFINIIVISION,
        "lecroy-maui" => &lecroy::MAUI,
        "rigol-dho" => &rigol::DHO,
        "rigol-ds1000z" => &rigol::DS1000Z,
        "rigol-mso5000" => &rigol::MSO5000,
        "rohde-schwarz-rtb-rtm" => &rohde_schwarz::RTB,
        "siglent-sds1000x-e" => &siglent::SDS1000X_E,
        "siglent-sds2000x-plus" => &siglent::SDS2000X_PLUS,
        "siglent-sds-hd" => &siglent::SDS_HD,
        "tektronix-4-5-6" => &tektronix::MSO5,
        "tektronix-dpo-mso" => &tektronix::DPO4000,
        _ => return None,
    })
}

/// The actions that several dialects share under different names.
impl Action {
    const SWITCH: Self =
        Self::Do(|scope, request| put(&mut scope.input(request.suffix)?.on, request.switch()));
    const SOURCE: Self =
        Self::Do(|scope, request| put(&mut scope.trigger_source, channel_in(request.argument)));
    const SELECT: Self =
        Self::Do(|scope, request| put(&mut scope.selected, channel_in(request.argument)));
    const SLOPE: Self =
        Self::Do(|scope, request| put(&mut scope.falling, request.either("NEGative", "POSitive")));
    const HEADERS: Self = Self::Do(|scope, request| {
        put(
            &mut scope.headers,
            request.either("ON|1|SHORT|LONG", "OFF|0"),
        )
    });
    const WIDTH: Self =
        Self::Do(|scope, request| put(&mut scope.words, request.either("WORD|2", "BYTE|1")));
    const BYTE_ORDER: Self = Self::Do(|scope, request| {
        put(
            &mut scope.low_byte_first,
            request.either("LSBFirst|LO", "MSBFirst|HI"),
        )
    });
    const FORCE: Self = Self::Do(|scope, _| put(&mut scope.forced, Some(true)));
    const STOP: Self = Self::Do(|scope, _| scope.stop());
    const RUN: Self = Self::Do(|scope, _| scope.run(false));
    const SINGLE: Self = Self::Do(|scope, _| scope.run(true));
    const NEXT_ERROR: Self =
        Self::Say(|scope, _| Some(scope.errors.pop_front().unwrap_or("+0,\"No error\"").into()));
    /// A register that holds a code for the last error, and clears when read.
    const ERROR_REGISTER: Self =
        Self::Say(|scope, _| Some(scope.errors.drain(..).count().min(1).to_string()));
}

fn put<T>(setting: &mut T, value: Option<T>) -> Option<()> {
    value.map(|value| *setting = value)
}

/// The words are the dialect's for 50 Ω and for 1 MΩ.
fn set_impedance(scope: &mut Scope, request: &Request, [fifty, megohm]: [&str; 2]) -> Option<()> {
    put(
        &mut scope.input(request.suffix)?.fifty_ohms,
        request.either(fifty, megohm),
    )
}

fn impedance(scope: &mut Scope, request: &Request, [fifty, megohm]: [&str; 2]) -> Option<String> {
    let is_fifty = scope.input(request.suffix)?.fifty_ohms;
    Some(if is_fifty { fifty } else { megohm }.to_owned())
}

/// `CH2`, `C2`, `CHAN2` or `CHANnel2`.
fn channel_in(word: &str) -> Option<usize> {
    let number = word.chars().last()?.to_digit(10)? as usize;
    (super::request::is_word("C#|CH#|CHANnel#", word) && (1..=4).contains(&number))
        .then_some(number)
}

fn count_in(request: &Request) -> Option<usize> {
    let text = request
        .argument
        .to_ascii_uppercase()
        .replace('K', "E3")
        .replace('M', "E6");
    text.parse()
        .ok()
        .filter(|count| (0.0..1e10).contains(count))
        .map(|count: f64| count.round() as usize)
}

fn block(before: &str, payload: &[u8], after: &str) -> Vec<u8> {
    let header = format!("{before}#9{:09}", payload.len());
    [header.as_bytes(), payload, after.as_bytes()].concat()
}

/// A WAVEDESC with these bytes at these offsets.
fn wavedesc(fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut descriptor = vec![0; 346];
    for (offset, bytes) in [(0, &b"WAVEDESC"[..])].iter().chain(fields) {
        descriptor[*offset..][..bytes.len()].copy_from_slice(bytes);
    }
    descriptor
}
