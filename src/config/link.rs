//! The settings of a link to an instrument: a serial line's, and Modbus's.

use serde::{Deserialize, Serialize};

use super::bounds::within_if_given;
use crate::error::Result;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SerialLine {
    pub baud: Option<u32>,
    pub data_bits: Option<u8>,
    pub parity: Option<Parity>,
    pub stop_bits: Option<u8>,
    pub flow_control: Option<FlowControl>,
    /// The levels of the DTR and RTS lines, which power some converters. Both are high by default.
    pub dtr: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rts: Option<bool>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FlowControl {
    None,
    XonXoff,
    RtsCts,
}

impl SerialLine {
    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// These settings, with the gaps filled from `defaults`.
    pub fn or(self, defaults: Self) -> Self {
        Self {
            baud: self.baud.or(defaults.baud),
            data_bits: self.data_bits.or(defaults.data_bits),
            parity: self.parity.or(defaults.parity),
            stop_bits: self.stop_bits.or(defaults.stop_bits),
            flow_control: self.flow_control.or(defaults.flow_control),
            dtr: self.dtr.or(defaults.dtr),
            rts: self.rts.or(defaults.rts),
        }
    }

    pub fn validate(&self, table: &str) -> Result<()> {
        let key = |name| format!("{table}.serial.{name}");
        within_if_given(&key("baud"), self.baud, [50.0, 4e6])?;
        within_if_given(&key("data_bits"), self.data_bits, [5.0, 8.0])?;
        within_if_given(&key("stop_bits"), self.stop_bits, [1.0, 2.0])
    }
}

/// What differs from a Modbus profile's own settings.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ModbusLink {
    pub unit: Option<u8>,
    /// By default RTU on a serial port, and TCP on a socket.
    pub framing: Option<ModbusFraming>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ModbusFraming {
    Tcp,
    Rtu,
}
