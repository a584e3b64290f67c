//! Putting a terminal up, and refusing a geometry that would spoil the test unnoticed.

use super::SafetyState;
use super::halt::Result;
use super::question::Question;
use super::runner::Runner;
use crate::annex_c::{Check, CheckStatus, Conditions};
use crate::config::Setup;
use crate::dataset::Event;
use crate::units::Terminal;

impl Runner {
    pub fn mount(&mut self, terminal: Terminal) -> Result<()> {
        if self.safety.state() != SafetyState::Earthed {
            self.require_safe()?;
        }
        let earlier = [&self.so_far.srat.setups[..], &self.so_far.eseat.setups[..]].concat();
        let (mut complaint, mut may_justify) = (None, false);
        loop {
            let question = Question::Mount {
                terminal,
                planned: self.plan.geometry.setup(terminal),
                gap_m: earlier.first().and_then(Setup::gap_m),
                may_justify,
            };
            let answer = self.ask(&question, complaint.as_deref())?;
            let setup = Setup {
                plate_height_m: Some(answer.number(0)),
                terminal_height_m: Some(answer.number(1)),
                plate_size_m: Some(answer.number(2)),
                support_diameter_mm: Some(answer.number(3)),
                base_side_m: Some(answer.number(4)),
            };
            complaint = self.impossibility(&setup, answer.number(0));
            if complaint.is_some() {
                continue;
            }
            let broken: Vec<String> = self
                .newly_broken(&earlier, setup)
                .iter()
                .map(Check::to_string)
                .collect();
            match (broken.join("; "), answer.text()) {
                (broken, _) if broken.is_empty() => {}
                (broken, Some(why)) => self.log(Event::Note {
                    text: format!("{broken}. The operator went on: {why}"),
                })?,
                (broken, None) => {
                    complaint = Some(format!(
                        "This breaks Annex C. {broken}. Adjust it and measure again."
                    ));
                    may_justify = true;
                    continue;
                }
            }
            self.session.mounted = Some(terminal);
            return self.log(Event::Mounted { terminal, setup });
        }
    }

    fn impossibility(&self, setup: &Setup, plate_height_m: f64) -> Option<String> {
        if let Err(error) = setup.require_gap() {
            return Some(format!(
                "By these heights {}: {}.",
                error.problem(),
                error.remedy()
            ));
        }
        let (dc_kv, most_kv) = (self.dc_for_kv(plate_height_m), self.rig.limits.max_dc_kv);
        (dc_kv > most_kv).then(|| {
            format!("At that H the field needs {dc_kv} kV, over the rig's limit of {most_kv} kV.")
        })
    }

    /// Leaves out what the plan's justification covers, and what the operator has justified before.
    fn newly_broken(&self, earlier: &[Setup], setup: Setup) -> Vec<Check> {
        let broken = |before: &[Setup], now: &[Setup]| {
            let mut conditions = Conditions::default();
            conditions.series[0].setups = before.to_vec();
            conditions.series[1].setups = now.to_vec();
            let mut checks = conditions.assembly();
            checks.retain(|check| check.status() == CheckStatus::NotMet);
            checks
        };
        let [srat, eseat] = Terminal::BOTH.map(|terminal| [self.plan.geometry.setup(terminal)]);
        let excused = [broken(&srat, &eseat), broken(earlier, earlier)].concat();
        let mut checks = broken(earlier, &[setup]);
        checks.retain(|check| excused.iter().all(|known| known.name() != check.name()));
        checks
    }
}
