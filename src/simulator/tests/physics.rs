use statrs::statistics::Statistics;

use super::*;
use crate::config::{Scenario, Simulation};
use crate::units::Terminal;

fn lab(seed: u64, scenario: Scenario, impulses: u32) -> Lab {
    let mut rig = rig();
    rig.simulation = Some(Simulation { seed, scenario });
    Lab::with(&rig, None, Path::new(""), impulses)
}

fn times_us(lab: &Lab, crest_kv: f64, shots: usize) -> Vec<f64> {
    (0..shots)
        .filter_map(|_| lab.fire_by_hand(crest_kv))
        .collect()
}

#[test]
fn the_default_gap_gives_the_documented_figures() {
    let lab = lab(1, Scenario::GoodTerminal, 0);
    let srat = times_us(&lab, 1000.0, 2000);
    lab.hall.mount(Terminal::Eseat, 2.5, 1.0);
    let eseat = times_us(&lab, 1000.0, 2000);
    let [srat_mean, eseat_mean] = [&srat, &eseat].map(|times| times.mean());
    let [srat_sigma, eseat_sigma] = [&srat, &eseat].map(|times| times.std_dev());
    let figures = format!(
        "{} {srat_mean} {srat_sigma} {eseat_mean} {eseat_sigma}",
        srat.len()
    );
    assert!((1700..1900).contains(&srat.len()), "{figures}");
    assert!(
        (srat_mean - 147.0).abs() < 3.0 && (srat_sigma - 25.0).abs() < 2.0,
        "{figures}"
    );
    assert!(
        (2.6 * (srat_mean - eseat_mean) - 45.0).abs() < 5.0,
        "{figures}"
    );
    assert!((eseat_sigma / srat_sigma - 0.5).abs() < 0.05, "{figures}");
}

#[test]
fn more_voltage_breaks_down_sooner_and_a_longer_gap_holds_more() {
    let lab = lab(2, Scenario::GoodTerminal, 0);
    assert!(times_us(&lab, 850.0, 100).is_empty());
    assert!(times_us(&lab, 1200.0, 100).mean() < times_us(&lab, 1000.0, 100).mean() - 20.0);
    lab.hall.mount(Terminal::Srat, 4.0, 1.5);
    assert!(times_us(&lab, 1200.0, 100).is_empty());
    let times = times_us(&lab, 1650.0, 100);
    assert!(times.len() > 90 && (120.0..180.0).contains(&times.mean()));
}

#[test]
fn the_plain_rod_is_the_reference_rod_again() {
    let [srat, rod] = Terminal::BOTH.map(|terminal| {
        let lab = lab(3, Scenario::PlainRod, 0);
        lab.hall.mount(terminal, 2.5, 1.0);
        times_us(&lab, 1000.0, 20)
    });
    assert_eq!(srat, rod);
}

#[test]
fn a_resumed_bench_goes_on_with_the_same_impulses() {
    let run =
        |seed, before, shots| times_us(&lab(seed, Scenario::GoodTerminal, before), 1200.0, shots);
    assert_eq!(run(4, 0, 10)[6..], run(4, 6, 4));
    assert_ne!(run(4, 0, 10), run(5, 0, 10));
}

#[test]
fn one_remote_charge_in_fifty_fires_early() {
    let lab = lab(6, Scenario::GoodTerminal, 0);
    lab.hall.set_earthed(false);
    for _ in 0..2000 {
        lab.hall.enter().world.start_charging(500.0);
        lab.wait(30.0);
        lab.hall.fire();
    }
    let impulses = lab.hall.impulses();
    let early = impulses.iter().filter(|impulse| !impulse.commanded).count();
    assert!(
        impulses.len() == 2000 && (25..56).contains(&early),
        "{early}"
    );
}

#[test]
fn the_front_passes_between_the_middle_and_the_end_of_the_first_series() {
    for search_shots in [8, 25] {
        let lab = lab(7, Scenario::DriftingClimate, 0);
        let drift = || 55.0 - lab.hall.climate().humidity_percent;
        times_us(&lab, 1100.0, search_shots);
        lab.fire_by_hand(700.0);
        times_us(&lab, 1100.0, 26);
        assert_eq!(drift(), 0.0);
        times_us(&lab, 1100.0, 24);
        assert_eq!(drift(), 26.0);
        lab.fire_by_hand(700.0);
        assert_eq!(drift(), 26.0);
    }
}
