//! The bench's safety states, and the moves that are legal between them.

use std::fmt;

use crate::instrument::Permit;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SafetyState {
    /// At the start, whatever an earlier process left behind. To be treated as live.
    Unknown,
    /// The voltages read under the rig's limit, and a contact or the operator confirms the earth.
    Earthed,
    /// The earth is lifted, and the DC field is on or coming on.
    Polarised,
    Charging,
    Charged,
    /// Something went wrong, and safety has not been confirmed since. To be treated as live.
    Fault,
}

impl fmt::Display for SafetyState {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Unknown => "unknown",
            Self::Earthed => "earthed",
            Self::Polarised => "polarised",
            Self::Charging => "charging",
            Self::Charged => "charged",
            Self::Fault => "fault",
        })
    }
}

/// The operator's word that the hall is empty. It is spent by one energising.
#[derive(Debug)]
pub(super) struct Consent(pub(super) ());

#[derive(Debug)]
pub(super) enum Move {
    Energise(Consent),
    Charge,
    ReachCharge,
    /// By the trigger, or by itself.
    Discharge,
    Fail,
    ConfirmEarth,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("the safety state machine refused to {action} while {state}")]
pub(super) struct IllegalMove {
    action: &'static str,
    state: SafetyState,
}

#[derive(Debug)]
pub(super) struct Safety {
    state: SafetyState,
    /// Held from consent until the next earthing or fault.
    permit: Option<Permit>,
}

impl Safety {
    pub fn new() -> Self {
        Self {
            state: SafetyState::Unknown,
            permit: None,
        }
    }

    pub fn state(&self) -> SafetyState {
        self.state
    }

    pub fn go(&mut self, step: Move) -> Result<(), IllegalMove> {
        use SafetyState::{Charged, Charging, Earthed, Fault, Polarised};
        let energising = matches!(step, Move::Energise(_));
        self.state = match (self.state, step) {
            (_, Move::Fail) => Fault,
            (_, Move::ConfirmEarth) => Earthed,
            (Earthed, Move::Energise(_)) => Polarised,
            (Polarised, Move::Charge) if self.permit.is_some() => Charging,
            (Charging, Move::ReachCharge) => Charged,
            (Charging | Charged, Move::Discharge) => Polarised,
            (_, Move::Energise(_)) => return Err(self.refusal("energise")),
            (_, Move::Charge | Move::ReachCharge) => return Err(self.refusal("charge")),
            (_, Move::Discharge) => return Err(self.refusal("fire")),
        };
        if energising {
            self.permit = Some(Permit::after_consent());
        } else if matches!(self.state, Earthed | Fault) {
            self.revoke();
        }
        Ok(())
    }

    /// From the moment that making safe begins, nothing may energise without fresh consent.
    pub fn revoke(&mut self) {
        self.permit = None;
    }

    /// Leave for a command that is legal in this one state.
    pub fn permit(&self, only_while: SafetyState) -> Result<&Permit, IllegalMove> {
        let permit = self.permit.as_ref().filter(|_| self.state == only_while);
        permit.ok_or_else(|| self.refusal("send a high-voltage command"))
    }

    fn refusal(&self, action: &'static str) -> IllegalMove {
        IllegalMove {
            action,
            state: self.state,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::SafetyState::*;
    use super::*;

    fn moves() -> [Move; 6] {
        use Move::*;
        [
            ConfirmEarth,
            Energise(Consent(())),
            Charge,
            ReachCharge,
            Discharge,
            Fail,
        ]
    }

    fn after(path: &[usize]) -> Safety {
        let mut safety = Safety::new();
        for &index in path {
            safety.go(moves().into_iter().nth(index).unwrap()).unwrap();
        }
        safety
    }

    #[test]
    fn every_move_from_every_state() {
        let no = None;
        let table: [(&[usize], [Option<SafetyState>; 4]); 6] = [
            (&[], [no, no, no, no]),
            (&[0], [Some(Polarised), no, no, no]),
            (&[0, 1], [no, Some(Charging), no, no]),
            (&[0, 1, 2], [no, no, Some(Charged), Some(Polarised)]),
            (&[0, 1, 2, 3], [no, no, no, Some(Polarised)]),
            (&[0, 1, 2, 3, 5], [no, no, no, no]),
        ];
        for (path, middle) in table {
            let wanted = [&[Some(Earthed)], &middle[..], &[Some(Fault)]].concat();
            for (step, want) in moves().into_iter().zip(wanted) {
                let mut safety = after(path);
                let before = safety.state();
                assert_eq!(safety.go(step).is_ok(), want.is_some(), "{path:?}");
                assert_eq!(safety.state(), want.unwrap_or(before), "{path:?}");
            }
        }
    }

    #[test]
    fn a_permit_holds_for_one_state_and_one_consent() {
        assert!(after(&[0, 1, 2, 3]).permit(Charged).is_ok());
        assert!(after(&[0, 1, 2]).permit(Charged).is_err());
        assert!(after(&[0, 1, 0]).permit(Earthed).is_err());
        assert!(after(&[0, 1, 5]).permit(Fault).is_err());
        let mut revoked = after(&[0, 1]);
        revoked.revoke();
        assert!(revoked.permit(Polarised).is_err() && revoked.go(Move::Charge).is_err());
    }
}
