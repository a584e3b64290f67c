use crate::instrument::link::{Address, Endpoint};

fn at(host: &str, port: u16) -> Endpoint {
    let host = host.to_owned();
    Endpoint { host, port }
}

#[test]
fn resource_strings_are_understood() {
    let serial = |port: &str| Address::Serial(port.to_owned());
    let vxi11 = |port, mapped, device: &str| Address::Vxi11 {
        endpoint: at("scope.invalid", port),
        mapped,
        device: device.to_owned(),
    };
    for (text, address) in [
        (
            "TCPIP::scope.invalid::5025::SOCKET",
            Address::Socket(at("scope.invalid", 5025)),
        ),
        (
            " tcpip0::[::1]::5555::socket ",
            Address::Socket(at("::1", 5555)),
        ),
        ("TCPIP::Scope.invalid::INSTR", vxi11(111, true, "inst0")),
        (
            "TCPIP0::scope.invalid::gpib0,5::INSTR",
            vxi11(111, true, "gpib0,5"),
        ),
        (
            "TCPIP::scope.invalid,1024::inst0::INSTR",
            vxi11(1024, false, "inst0"),
        ),
        (
            "VICP::scope.invalid::INSTR",
            Address::Vicp(at("scope.invalid", 1861)),
        ),
        ("ASRL/dev/ttyUSB0::INSTR", serial("/dev/ttyUSB0")),
        (
            "/dev/serial/by-path/pci-0:1:1.0",
            serial("/dev/serial/by-path/pci-0:1:1.0"),
        ),
        ("ASRLCOM3::INSTR", serial("COM3")),
        ("com12", serial("COM12")),
        (r"\\.\COM12", serial("COM12")),
        (
            "ASRL2::INSTR",
            serial(if cfg!(windows) { "COM2" } else { "/dev/ttyS1" }),
        ),
    ] {
        assert_eq!(Address::parse(text).unwrap(), address, "{text}");
    }
}

#[test]
fn other_addresses_are_refused_with_a_remedy() {
    for (text, remedy) in [
        ("GPIB0::5::INSTR", "Prologix"),
        ("USB0::0x1AB1::0x04CE::X::INSTR", "USBTMC"),
        ("TCPIP::scope.invalid::hislip0::INSTR", "HiSLIP"),
        ("TCPIP::<host>::INSTR", "placeholder"),
        ("TCPIP::scope.invalid::SOCKET", "5025"),
        ("TCPIP::scope.invalid::5025", "5025"),
        ("TCPIP::scope.invalid::99999::SOCKET", "5025"),
        ("TCPIP::[::1::5025::SOCKET", "5025"),
        ("scope.invalid:5025", "5025"),
        ("/dev/tty\nFIRE", "COM3"),
        ("ASé", "COM3"),
        ("", "COM3"),
    ] {
        assert!(
            Address::parse(text).unwrap_err().remedy().contains(remedy),
            "{text}"
        );
    }
}
