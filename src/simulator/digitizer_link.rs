//! The links on which a simulated digitizer can be served.

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DigitizerLink {
    /// A raw TCP socket
    Socket,
    /// LeCroy's VICP
    Vicp,
    /// VXI-11, on a port of its own
    Vxi11,
}
