//! What a rig's own text shows to be amiss.

use crate::config::{Day, Equipment, Instrument, Rig, Role};
use crate::guard::Setup;
use crate::instrument::Profiles;
use crate::instrument::profile::address_of;

pub(crate) fn warnings_about(rig: &Rig, profiles: &Profiles) -> Vec<String> {
    let today = Day(jiff::ZonedDateTime::now().date());
    [
        calibration_warnings(rig, today),
        safety_warnings(rig, profiles),
        rig.impedance_warnings(),
    ]
    .concat()
}

/// What would keep deltat from making this bench safe at once, or by itself.
fn safety_warnings(rig: &Rig, profiles: &Profiles) -> Vec<String> {
    let setup = Setup::new(rig, profiles, true);
    let adapter_of = |instrument: &Instrument| address_of(instrument).ok();
    let shared = rig.instruments().filter_map(|(role, instrument)| {
        let others = rig.instruments().filter(|(other, _)| *other != role);
        let adapter = adapter_of(instrument).filter(|_| setup.drives(role) && instrument.gpib_address.is_some())?;
        let shares = |(_, other): &(Role, &Instrument)| adapter_of(other).as_ref() == Some(&adapter);
        let (other, _) = others.filter(shares).max_by_key(|(other, _)| *other == Role::Digitizer)?;
        let what = match other {
            Role::Digitizer => "a download",
            _ => "a silent instrument",
        };
        Some(format!(
            "the {role} shares its adapter with the {other}, so {what} can hold up watching it and making it safe"
        ))
    });
    let unable = [
        ("discharge", setup.hands_on.discharge),
        ("earth", setup.hands_on.earth),
    ]
    .into_iter()
    .filter(|(_, by_hand)| *by_hand && setup.drives(Role::Generator))
    .map(|(action, _)| {
        format!("the generator's profile cannot {action}, so the operator will be told to")
    });
    shared.chain(unable).collect()
}

fn calibration_warnings(rig: &Rig, today: Day) -> Vec<String> {
    let warning = |(name, equipment): (String, &Equipment)| match equipment.calibration_due {
        None => Some(format!("the {name} has no calibration_due date")),
        Some(due) => equipment
            .is_overdue(today)
            .then(|| format!("the {name}'s calibration is overdue since {due}")),
    };
    rig.equipment().filter_map(warning).collect()
}
