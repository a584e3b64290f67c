//! The two settings of an input that multiply every voltage without showing in the record: the
//! probe factor and the impedance.

use super::panel::{Panel, not_set};
use crate::config::InputImpedance;
use crate::instrument::InputRange;
use crate::instrument::error::{InstrumentError, Result};
use crate::instrument::session::Replies;

pub(super) fn set(panel: &mut Panel, wanted: &InputRange) -> Result<()> {
    let (setup, number) = (&panel.profile.setup, wanted.channel.to_string());
    let channel = ("channel", number.as_str());
    if let Some(probe) = &setup.probe_factor {
        panel
            .session
            .order(&probe.set.with(&[channel, ("value", "1")]))?;
    }
    match (wanted.impedance, &setup.impedance) {
        (None, _) => {}
        (Some(ohms), _) if has_only_megohm(panel)? => {
            if ohms != InputImpedance::Megohm {
                return Err(InstrumentError::OnlyMegohm);
            }
        }
        (Some(InputImpedance::FiftyOhms), Some(commands)) => {
            panel.session.order(&commands.fifty_ohms.with(&[channel]))?;
        }
        (Some(InputImpedance::Megohm), Some(commands)) => {
            panel.session.order(&commands.megohm.with(&[channel]))?;
        }
        (Some(_), None) => {}
    }
    check(panel, wanted)
}

pub(super) fn check(panel: &mut Panel, wanted: &InputRange) -> Result<()> {
    if let Some(probe) = &panel.profile.setup.probe_factor {
        let factor = panel.read(probe, &[("channel", &wanted.channel.to_string())])?;
        if (factor - 1.0).abs() > 1e-6 {
            return Err(not_set("probe factor", "1", factor.to_string()));
        }
    }
    let Some(ohms) = wanted.impedance else {
        return Ok(());
    };
    match read_impedance(panel, wanted.channel)? {
        Some(found) if found == ohms => Ok(()),
        Some(found) => Err(not_set(
            "input impedance",
            ohms.to_string(),
            found.to_string(),
        )),
        None => Err(not_set("input impedance", ohms.to_string(), "unknown")),
    }
}

/// `None` where the profile cannot tell.
pub(super) fn read_impedance(panel: &mut Panel, channel: u8) -> Result<Option<InputImpedance>> {
    if has_only_megohm(panel)? {
        return Ok(Some(InputImpedance::Megohm));
    }
    let Some(commands) = &panel.profile.setup.impedance else {
        return Ok(None);
    };
    let (replies, number) = (&mut Replies::default(), channel.to_string());
    let is_fifty =
        (panel.session).flag(replies, &commands.is_fifty_ohms, &[("channel", &number)])?;
    Ok(Some(match is_fifty {
        true => InputImpedance::FiftyOhms,
        false => InputImpedance::Megohm,
    }))
}

fn has_only_megohm(panel: &mut Panel) -> Result<bool> {
    let identity = panel.session.recognise()?;
    let models = panel.profile.setup.only_megohm_on.as_ref();
    Ok(models.is_some_and(|models| models.is_in(identity)))
}
