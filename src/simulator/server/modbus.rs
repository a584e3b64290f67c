//! A Modbus server in front of a simulated instrument. Its frames are written here by hand, so
//! that they test the library behind the driver.

use std::sync::Arc;

use super::framing::Framing;
use crate::config::{ModbusFraming, Role};
use crate::instrument::profile::modbus::{ModbusMap, Table, WRITTEN};
use crate::simulator::Hall;
use crate::simulator::stations::Response;

const ILLEGAL_FUNCTION: u8 = 1;
const ILLEGAL_ADDRESS: u8 = 2;
const DEVICE_FAILURE: u8 = 4;

#[derive(Clone)]
pub(in crate::simulator) struct ModbusServer {
    pub role: Role,
    pub map: Arc<ModbusMap>,
    pub unit: u8,
    pub framing: ModbusFraming,
}

impl Framing for ModbusServer {
    fn take(&mut self, received: &mut Vec<u8>, hall: &Hall) -> Option<Response> {
        // Where the unit stands, and where the request ends.
        let (start, end) = match self.framing {
            ModbusFraming::Tcp => (6, 6 + usize::from(word(received, 4)?)),
            ModbusFraming::Rtu if *received.get(1)? == 16 => {
                (0, 7 + usize::from(*received.get(6)?))
            }
            ModbusFraming::Rtu => (0, 6),
        };
        let is_rtu = self.framing == ModbusFraming::Rtu;
        let frame = received.get(..if is_rtu { end + 2 } else { end })?.to_vec();
        received.drain(..frame.len());
        if is_rtu && frame[end..] != checksum(&frame[..end]) {
            received.clear();
            return Some(Response::default());
        }
        let [unit, function, ref data @ ..] = frame[start..end] else {
            return Some(Response::default());
        };
        if unit != self.unit {
            return Some(Response::default());
        }
        let mut response = self.respond(function, data, hall);
        if !response.bytes.is_empty() {
            let body = [&[unit], &response.bytes[..]].concat();
            response.bytes = match self.framing {
                ModbusFraming::Tcp => {
                    [&frame[..4], &(body.len() as u16).to_be_bytes(), &body].concat()
                }
                ModbusFraming::Rtu => [&body[..], &checksum(&body)].concat(),
            };
        }
        Some(response)
    }
}

impl ModbusServer {
    /// The function code and the data of the response.
    fn respond(&self, function: u8, data: &[u8], hall: &Hall) -> Response {
        let exception = |code| Response {
            bytes: vec![function | 0x80, code],
            hang_up: false,
        };
        let (table, written): (_, Option<Vec<u16>>) = match function {
            1 => (Table::Coil, None),
            2 => (Table::DiscreteInput, None),
            3 => (Table::HoldingRegister, None),
            4 => (Table::InputRegister, None),
            5 => (
                Table::Coil,
                Some(vec![u16::from(word(data, 2) == Some(0xff00))]),
            ),
            6 => (
                Table::HoldingRegister,
                Some(word(data, 2).into_iter().collect()),
            ),
            16 => (
                Table::HoldingRegister,
                Some((5..).step_by(2).map_while(|at| word(data, at)).collect()),
            ),
            _ => return exception(ILLEGAL_FUNCTION),
        };
        let mut points = self.map.points.iter();
        let found =
            points.find(|(_, point)| point.table == table && Some(point.address) == word(data, 0));
        let Some((name, point)) = found else {
            return exception(ILLEGAL_ADDRESS);
        };
        let order = self.map.word_order;
        let message = match written.as_ref().map(|words| point.decode(words, order)) {
            Some(Some(value)) => format!("{name} = {value}"),
            None if word(data, 2) == Some(point.count) => format!("{name}?"),
            _ => return exception(ILLEGAL_ADDRESS),
        };
        let response = hall.enter().deliver(self.role, message.as_bytes());
        let reply = String::from_utf8_lossy(&response.bytes);
        let data = match (reply.trim(), written) {
            ("", _) => return response,
            (WRITTEN, Some(_)) => data[..4].to_vec(),
            (reply, written) => match point.encode(reply, order).filter(|_| written.is_none()) {
                None => return exception(DEVICE_FAILURE),
                Some(words) if function <= 2 => vec![1, words[0] as u8],
                Some(words) => std::iter::once(2 * words.len() as u8)
                    .chain(words.into_iter().flat_map(u16::to_be_bytes))
                    .collect(),
            },
        };
        Response {
            bytes: [&[function], &data[..]].concat(),
            ..response
        }
    }
}

fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn checksum(bytes: &[u8]) -> [u8; 2] {
    let mut sum = 0xffff_u16;
    for &byte in bytes {
        sum ^= u16::from(byte);
        for _ in 0..8 {
            sum = if sum & 1 == 1 {
                (sum >> 1) ^ 0xa001
            } else {
                sum >> 1
            };
        }
    }
    sum.to_le_bytes()
}
