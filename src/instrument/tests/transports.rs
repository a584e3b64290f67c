//! The bytes that each transport puts on the wire.

use super::script::escape;
use super::*;
use crate::instrument::link::{Adapter, Address, Link, Route};
use crate::instrument::wire_log::Tap;

fn ask(script: Script, route: impl FnOnce(&mut Route), message: &[u8]) -> String {
    let mut socket = Route {
        modbus: None,
        address: Address::parse(&script.address).unwrap(),
        gpib: None,
        serial: Default::default(),
        timeout: Duration::from_secs(10),
        interrupt: Interrupt::default(),
        tap: Tap {
            log: None,
            role: Role::Digitizer,
            clock: Arc::new(VirtualClock::new(jiff::Timestamp::UNIX_EPOCH)),
        },
    };
    route(&mut socket);
    let mut link = Link::new(socket);
    link.send(message).unwrap();
    link.invite_reply().unwrap();
    let reply = link.read_line(link.deadline()).unwrap();
    drop(link);
    let _ = script.finish();
    reply
}

#[test]
fn prologix_escapes_what_the_adapter_would_take() {
    let script = r"
        > ++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0
        > ++addr 9\n++read_tmo_ms 3000
        > A 1E\x1b+3;B?\x1b\r\x1b\n
        > ++read eoi
        < 42";
    let on_bus = |route: &mut Route| route.gpib = Some((Adapter::default(), 9));
    assert_eq!(
        ask(Script::on_socket(script), on_bus, b"A 1E+3;B?\r\n"),
        "42"
    );
}

#[test]
fn vicp_joins_frames_and_skips_the_empty_ones() {
    let script = r"
        >> \x81\x01\x01\x00\x00\x00\x00\x03A?\n
        << \x81\x01\x01\x00\x00\x00\x00\x01\n
        << \x08\x01\x01\x00\x00\x00\x00\x011
        << \x80\x01\x01\x00\x00\x00
        << \x00\x014
        << \x81\x01\x01\x00\x00\x00\x00\x012";
    let vicp = |route: &mut Route| {
        if let Address::Socket(endpoint) = &route.address {
            route.address = Address::Vicp(endpoint.clone());
        }
    };
    assert_eq!(ask(Script::on_socket(script), vicp, b"A?\n"), "42");
}

#[test]
fn vxi11_asks_the_port_mapper_and_closes_its_link() {
    let record = |mark: &str, words: &[&[u32]], data: &[u8]| {
        let mut bytes: Vec<u8> = words
            .concat()
            .iter()
            .flat_map(|word| word.to_be_bytes())
            .collect();
        bytes.extend(data);
        format!(
            "{mark} {}{}\n",
            escape(&(0x8000_0000 | bytes.len() as u32).to_be_bytes()),
            escape(&bytes)
        )
    };
    let call = |id, [program, version, procedure]: [u32; 3], words: &[u32], data: &[u8]| {
        record(
            ">>",
            &[&[id, 0, 2, program, version, procedure, 0, 0, 0, 0], words],
            data,
        )
    };
    let reply = |id, words: &[u32], data: &[u8]| record("<<", &[&[id, 1, 0, 0, 0, 0], words], data);
    let script = Script::on_port(|port| {
        [
            call(1, [100_000, 2, 3], &[395_183, 1, 6, 0], b""),
            reply(1, &[port.into()], b""),
            call(2, [395_183, 1, 10], &[0, 0, 0, 5], b"inst0\0\0\0"),
            reply(2, &[0, 77, 0, 1024], b""),
            call(3, [395_183, 1, 11], &[77, 9000, 0, 8, 3], b"A?\n\0"),
            reply(3, &[0, 3], b""),
            call(4, [395_183, 1, 12], &[77, 1 << 20, 9000, 0, 0, 0], b""),
            reply(4, &[0, 1, 1], b"4\0\0\0"),
            call(5, [395_183, 1, 12], &[77, 1 << 20, 9000, 0, 0, 0], b""),
            reply(5, &[0, 4, 1], b"2\0\0\0"),
            call(6, [395_183, 1, 23], &[77], b""),
        ]
        .concat()
    });
    let vxi11 = |route: &mut Route| {
        if let Address::Socket(endpoint) = &route.address {
            let (endpoint, device) = (endpoint.clone(), "inst0".to_owned());
            route.address = Address::Vxi11 {
                endpoint,
                mapped: true,
                device,
            };
        }
    };
    assert_eq!(ask(script, vxi11, b"A?\n"), "42");
}

#[test]
fn a_prologix_adapter_is_invited_again_until_the_timeout() {
    let script = r"
        >> ++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0\n
        >> ++addr 7\n++read_tmo_ms 3000\n*IDN?\x1b\n\n++read eoi\n
        >> ++read_tmo_ms 3000\n++read eoi\n
        < TEKTRONIX,MSO4104B,0,0";
    let scope = Instrument {
        gpib_address: Some(7),
        ..instrument("tektronix-dpo-mso")
    };
    let mut scene = Scene::with(Role::Digitizer, scope, Script::on_socket(script));
    assert!(
        scene
            .digitizer()
            .identify()
            .unwrap()
            .text
            .contains("MSO4104B")
    );
    scene.finish();
}
