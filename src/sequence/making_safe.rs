//! Stop charging, DC off, discharge, earth, confirm. Nothing cuts it short.

use super::halt::{Halt, Result, blame, shielded};
use super::question::{HandsOn, Question};
use super::runner::Runner;
use super::safety::Move;
use super::watching::Readings;
use crate::config::Role;
use crate::dataset::Event;
use crate::instrument::{InstrumentError, Instruments};

type Action = fn(&mut Instruments) -> Option<std::result::Result<(), InstrumentError>>;

/// Each is harmless to repeat, and does nothing for a role without a driver.
const ACTIONS: [(Role, &str, Action); 5] = [
    (Role::Generator, "stop charging", |all| {
        Some(all.generator.as_mut()?.stop_charging())
    }),
    (Role::Charger, "switch off", |all| {
        Some(all.charger.as_mut()?.switch_off())
    }),
    (Role::DcSupply, "switch off", |all| {
        Some(all.dc_supply.as_mut()?.switch_off())
    }),
    (Role::Generator, "discharge", |all| {
        Some(all.generator.as_mut()?.discharge())
    }),
    (Role::Generator, "earth", |all| {
        Some(all.generator.as_mut()?.earth())
    }),
];

const MOST_FAILED_READINGS: usize = 3;

impl Runner {
    /// Returns why safety could not be confirmed; nothing when the bench is earthed.
    pub fn make_safe(&mut self) -> Vec<String> {
        self.safety.revoke();
        self.view.making_safe = true;
        (self.view.next_impulse_at, self.view.set_kv) = (None, None);
        self.told = Readings::default();
        self.show_bench();

        // A dead instrument gets its second try only after all the others have had their first.
        let failed: Vec<_> = ACTIONS
            .iter()
            .filter(|action| self.act(action).is_err())
            .collect();
        let mut problems: Vec<String> = failed
            .into_iter()
            .filter_map(|action| self.act(action).err())
            .collect();
        for confirm in [Self::confirm_with_operator, Self::confirm_with_instruments] {
            problems.extend(
                shielded(|| confirm(self))
                    .err()
                    .map(|halt| halt.to_string()),
            );
        }

        let confirmed = problems.is_empty();
        // Both moves are legal from every state.
        let _ = self.safety.go(if confirmed {
            Move::ConfirmEarth
        } else {
            Move::Fail
        });
        self.view.making_safe = false;
        self.log_if_possible(Event::MadeSafe {
            confirmed,
            problems: problems.clone(),
        });
        self.show_bench();
        problems
    }

    /// Makes safe in the ordinary course of a test, which cannot go on without it.
    pub fn require_safe(&mut self) -> Result<()> {
        match self.make_safe() {
            problems if problems.is_empty() => Ok(()),
            problems => Err(Halt::Fault(format!(
                "the bench could not be made safe: {}",
                problems.join("; ")
            ))),
        }
    }

    fn act(
        &mut self,
        (role, what, action): &(Role, &str, Action),
    ) -> std::result::Result<(), String> {
        shielded(|| {
            action(&mut self.instruments)
                .unwrap_or(Ok(()))
                .map_err(blame(*role))
        })
        .map_err(|halt| format!("could not {what}: {halt}"))
    }

    /// What the rig leaves to the operator. An instrument that fails is never replaced by a guess.
    fn hands_on(&mut self) -> HandsOn {
        let answered = (0..MOST_FAILED_READINGS).any(|_| self.read_bench().is_empty());
        let manual_generator = self.instruments.generator.is_none();
        let manual_dc = self.instruments.dc_supply.is_none();
        HandsOn {
            stop_charging: self.charges_by_hand(),
            switch_dc_off: manual_dc,
            earth: manual_generator,
            read_charge: self.readings.charge_kv.is_none() && (answered || manual_generator),
            read_dc: manual_dc,
            see_earth: self.readings.earthed.is_none() && (answered || manual_generator),
        }
    }

    fn confirm_with_operator(&mut self) -> Result<()> {
        let hands_on = self.hands_on();
        if hands_on == HandsOn::default() {
            return Ok(());
        }
        let unconfirmed = |why: &str| {
            let left = hands_on.instructions().join(" ");
            Err(Halt::Fault(
                format!("{why}. {left}")
                    .trim_end_matches([' ', '.'])
                    .to_owned(),
            ))
        };
        let mut complaint = None;
        loop {
            let answer = self.ask_until(
                &Question::MakeSafe(hands_on),
                complaint.as_deref(),
                |runner| {
                    runner.read_bench();
                    Ok(runner.controls.is_unattended() && !runner.answers_itself)
                },
            )?;
            let Some(answer) = answer else {
                return unconfirmed("nobody was there to confirm the earth");
            };
            if !answer.is_yes() {
                return unconfirmed("the operator did not confirm the earth");
            }
            self.told = Readings {
                charge_kv: hands_on.read_charge.then(|| answer.number(0)),
                dc_kv: hands_on
                    .read_dc
                    .then(|| answer.number(usize::from(hands_on.read_charge))),
                ..Readings::default()
            };
            match self
                .told
                .signs_of_life(self.rig.limits.earthed_below_kv)
                .first()
            {
                Some(sign) => complaint = Some(format!("Not safe yet: {sign}.")),
                None => return Ok(()),
            }
        }
    }

    fn confirm_with_instruments(&mut self) -> Result<()> {
        let started = self.clock.now();
        let mut failed_readings = 0;
        loop {
            let failures = self.read_bench();
            let mut problems = self
                .readings
                .signs_of_life(self.rig.limits.earthed_below_kv);
            failed_readings += usize::from(!failures.is_empty());
            problems.extend(
                failures
                    .iter()
                    .map(|halt| format!("no reading from {halt}")),
            );
            if problems.is_empty() {
                return Ok(());
            }
            if failed_readings >= MOST_FAILED_READINGS
                || self.clock.seconds_since(started) > self.rig.limits.settle_s
            {
                return Err(Halt::Fault(problems.join("; ")));
            }
            self.doze(None);
        }
    }
}
