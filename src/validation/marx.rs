//! A Marx generator solved stage by stage, with the discharges in the gap as loads on it. It shares
//! no code with the measurement.
//!
//! Each stage's capacitor discharges through its spark gap into its tail resistor and the series
//! loop. While its gap is out, a stage is only its tail resistor. The loop runs through the
//! inductance and the front resistor, which has stray capacitance across it, to the load.
//!
//! Units are µs, µF, µH, Ω, V, A and µC, which agree with each other.

use std::ops::Range;

use super::synthetic::Draws;

pub(super) const STEP_US: f64 = 0.025;

#[derive(Debug, Clone)]
struct Stage {
    capacitance_uf: f64,
    tail_ohm: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Marx {
    stages: Vec<Stage>,
    /// The stages' own damping resistors together.
    inner_ohm: f64,
    front_ohm: f64,
    /// Across the front resistor. It starts the wave with a step.
    pub stray_uf: f64,
    loop_uh: f64,
    pub load_uf: f64,
    /// In all.
    pub charge_v: f64,
}

/// What happens during one impulse. Times count from the first stage's firing.
#[derive(Debug, Clone, Default)]
pub(super) struct Events {
    /// From one stage's firing to the next one's.
    pub stage_delay_us: f64,
    /// While these last, all the gaps are out.
    pub quenches_us: Vec<Range<f64>>,
    pub discharges: Vec<Discharge>,
    pub breakdown: Option<Breakdown>,
}

/// A current that corona or a leader draws from the plate, changing evenly while it lasts.
#[derive(Debug, Clone)]
pub(super) struct Discharge {
    pub during_us: Range<f64>,
    pub amperes: [f64; 2],
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Breakdown {
    pub at_us: f64,
    pub arc_ohm: f64,
    pub arc_uh: f64,
    /// The share of its voltage that the divider loses. Under 1 behind a coupling capacitor.
    pub share: f64,
}

impl Marx {
    /// Six to twelve stages that give about 250/2500 µs and 1.1 MV.
    pub fn draw(draws: &mut Draws) -> Self {
        let count = draws.within(6.0, 13.0).floor();
        let (erected_uf, load_uf) = (draws.within(0.02, 0.05), draws.within(0.0012, 0.003));
        let tail_ohm = draws.within(2700.0, 3600.0) / (erected_uf + load_uf);
        let series_uf = erected_uf * load_uf / (erected_uf + load_uf);
        let stages = (0..count as usize).map(|_| Stage {
            capacitance_uf: erected_uf * count * draws.within(0.95, 1.05),
            tail_ohm: tail_ohm / count * draws.within(0.95, 1.05),
        });
        Self {
            stages: stages.collect(),
            inner_ohm: count * draws.within(15.0, 60.0),
            front_ohm: draws.within(50.0, 80.0) / series_uf,
            stray_uf: load_uf * draws.within(0.0005, 0.003),
            loop_uh: count * draws.within(3.0, 10.0),
            load_uf,
            charge_v: draws.within(1.1e6, 1.5e6),
        }
    }

    /// The load's voltage at every step from time zero. The loop is solved by implicit steps, which
    /// stay stable however stiff it is.
    pub fn solve(&self, events: &Events, until_us: f64) -> Vec<f64> {
        let mut stages_v = vec![self.charge_v / self.stages.len() as f64; self.stages.len()];
        let [
            mut loop_a,
            mut front_v,
            mut load_v,
            mut arc_a,
            mut coupling_v,
        ] = [0.0; 5];
        let front_ohm = 1.0 / (self.stray_uf / STEP_US + 1.0 / self.front_ohm);
        let mut volts = vec![0.0];
        for step in 0..(until_us / STEP_US) as usize + 1 {
            let time_us = (step as f64 + 0.5) * STEP_US;
            let is_out = events.quenches_us.iter().any(|out| out.contains(&time_us));
            let (mut drive_v, mut series_ohm) = (0.0, self.inner_ohm);
            for (place, (stage, stage_v)) in self.stages.iter().zip(&mut stages_v).enumerate() {
                if is_out || time_us < place as f64 * events.stage_delay_us {
                    series_ohm += stage.tail_ohm;
                } else {
                    *stage_v -=
                        (loop_a + *stage_v / stage.tail_ohm) * STEP_US / stage.capacitance_uf;
                    drive_v += *stage_v;
                }
            }
            let held_v = front_v * front_ohm * self.stray_uf / STEP_US;
            let inertia_ohm = self.loop_uh / STEP_US;
            loop_a = (inertia_ohm * loop_a + drive_v - held_v - load_v)
                / (inertia_ohm + series_ohm + front_ohm);
            front_v = held_v + front_ohm * loop_a;

            let mut drawn_a: f64 = events
                .discharges
                .iter()
                .map(|one| one.amperes_at(time_us))
                .sum();
            if let Some(arc) = events.breakdown.filter(|arc| time_us > arc.at_us) {
                let inertia_ohm = arc.arc_uh / STEP_US;
                arc_a = (inertia_ohm * arc_a + load_v - coupling_v) / (inertia_ohm + arc.arc_ohm);
                coupling_v += arc_a * STEP_US * (1.0 / arc.share - 1.0) / self.load_uf;
                drawn_a = arc_a;
            }
            load_v += (loop_a - drawn_a) * STEP_US / self.load_uf;
            volts.push(load_v);
        }
        volts
    }
}

impl Discharge {
    fn amperes_at(&self, time_us: f64) -> f64 {
        if !self.during_us.contains(&time_us) {
            return 0.0;
        }
        let along = (time_us - self.during_us.start) / (self.during_us.end - self.during_us.start);
        self.amperes[0] + along * (self.amperes[1] - self.amperes[0])
    }
}

/// A solution's value at any time; zero before it starts.
pub(super) fn value_at(volts: &[f64], time_us: f64) -> f64 {
    let place = (time_us / STEP_US).max(0.0);
    let before = (place as usize).min(volts.len() - 2);
    volts[before] + (place - before as f64) * (volts[before + 1] - volts[before])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Without strays, equal stages are the textbook circuit of two capacitors and two resistors.
    #[test]
    fn equal_stages_give_the_equivalent_circuits_wave() {
        let stage = Stage {
            capacitance_uf: 0.25,
            tail_ohm: 12e3,
        };
        let marx = Marx {
            stages: vec![stage; 10],
            inner_ohm: 0.0,
            front_ohm: 30e3,
            stray_uf: 0.0,
            loop_uh: 0.0,
            load_uf: 0.002,
            charge_v: 1.0,
        };
        let (tail_us, front_us, shared_us) = (120e3 * 0.025, 30e3 * 0.002, 30e3 * 0.025);
        let sum: f64 = 1.0 / tail_us + 1.0 / front_us + 1.0 / shared_us;
        let spread = (sum * sum - 4.0 / (tail_us * front_us)).sqrt();
        let volts = marx.solve(&Events::default(), 1000.0);
        for time_us in [10.0, 100.0, 250.0, 1000.0] {
            let [slow, fast] = [-spread, spread].map(|part| (-(sum + part) / 2.0 * time_us).exp());
            let expected = (slow - fast) / (front_us * spread);
            assert!(
                (value_at(&volts, time_us) - expected).abs() < 3e-4,
                "{time_us}"
            );
        }
    }
}
