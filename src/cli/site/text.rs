//! An assessment as text.

use super::table::{figure, row, scientific, table};
use crate::annex_c::CheckStatus;
use crate::site::{
    Assessment, CaseRisks, Change, Check, Coverage, InstallationResult, Level, Remedy, Risk, Spd,
    Step, TargetKind, Trial,
};

pub(super) fn render(assessment: &Assessment, with_values: bool) -> String {
    let level = level_name(assessment.level);
    let mut parts = vec![format!(
        "{}\nAssessed to {}. Retained case: {} (protection level: {level})",
        assessment.site.name.0,
        assessment.editions.join(" and "),
        assessment.retained,
    )];
    if assessment
        .coverage
        .as_ref()
        .is_some_and(Coverage::is_simulated)
    {
        parts.push("SIMULATED: a terminal's ΔT is from a simulated test, which says nothing of a real one.".to_owned());
    }
    let cases = &assessment.cases;
    parts.extend(risks(
        "Risk to the structure, per year (A.2.4)",
        cases,
        "R",
        |case| Some(&case.structure.as_ref()?.risks),
    ));
    parts.extend(lightest(cases));
    parts.extend(assessment.retained_case().and_then(by_level));
    parts.extend(costs(cases));
    parts.extend(risks(
        "Risk to the service, per year (IEC clause 7)",
        cases,
        "R'",
        |case| Some(&case.service.as_ref()?.risks),
    ));
    parts.extend(lightest_for_service(cases));
    let titled = cases
        .iter()
        .filter_map(|case| Some(row![case.name, case.title.as_ref()?.0]));
    let titled: Vec<_> = titled.collect();
    if !titled.is_empty() {
        parts.push(format!("Variants\n{}", table(&titled, |_| false)));
    }
    let unplaced =
        || "No terminal is placed, so coverage and installation are not assessed.".to_owned();
    parts.push(assessment.coverage.as_ref().map_or_else(unplaced, coverage));
    parts.extend(assessment.installation.as_ref().map(installation));
    parts.extend(
        assessment
            .retained_case()
            .filter(|_| with_values)
            .map(values),
    );
    parts.join("\n\n")
}

fn level_name(level: Option<Level>) -> &'static str {
    level.map_or("none", Level::name)
}

fn spd_name(spd: Spd) -> String {
    spd.0
        .name()
        .map_or_else(|| spd.0.value.to_string(), str::to_owned)
}

fn risks(
    heading: &str,
    cases: &[CaseRisks],
    letter: &str,
    of: impl Fn(&CaseRisks) -> Option<&Vec<Risk>>,
) -> Option<String> {
    let mut rows = vec![row!["case", "risk", "total", "limit", "", "mostly from"]];
    for case in cases {
        for (index, risk) in of(case).into_iter().flatten().enumerate() {
            let shares = risk.components_per_year.shares();
            let shares = shares.iter().filter(|(_, share)| *share >= 0.05).take(3);
            let shares: Vec<String> = shares
                .map(|(part, share)| format!("{} {:.0} %", part.symbol(), 100.0 * share))
                .collect();
            rows.push(row![
                if index == 0 { &case.name } else { "" },
                risk.risk.symbol().replace('R', letter),
                scientific(risk.total_per_year),
                risk.tolerable_per_year
                    .map_or(String::new(), |limit| format!("{limit:e}")),
                risk.tolerable
                    .map_or("", |is| if is { "tolerable" } else { "TOO HIGH" }),
                shares.join(", ").replace('R', letter),
            ]);
        }
    }
    (rows.len() > 1).then(|| format!("{heading}\n{}", table(&rows, |column| column == 2)))
}

fn lightest(cases: &[CaseRisks]) -> Option<String> {
    let describe = |trial: &Trial| {
        if trial.level.is_none()
            && !trial.entrance_spd.is_fitted()
            && !trial.coordinated_spd.is_fitted()
        {
            return "no protection is needed".to_owned();
        }
        let (entrance, coordinated) = (
            spd_name(trial.entrance_spd),
            spd_name(trial.coordinated_spd),
        );
        format!(
            "level {}, entrance SPDs {entrance}, coordinated SPDs {coordinated}",
            level_name(trial.level)
        )
    };
    let rows = cases.iter().filter_map(|case| {
        let found = case.structure.as_ref()?.lightest.as_ref();
        let none = || "no level and no SPD is enough: other measures are needed".to_owned();
        Some(row![case.name, found.map_or_else(none, describe)])
    });
    let rows: Vec<_> = rows.collect();
    let heading = "Lightest protection that is enough, with each case's other measures (A.2.6)";
    (!rows.is_empty()).then(|| format!("{heading}\n{}", table(&rows, |_| false)))
}

fn by_level(case: &CaseRisks) -> Option<String> {
    let mut rows = vec![row!["level", "entrance SPDs", "coordinated SPDs"]];
    rows.extend(case.structure.as_ref()?.by_level.iter().map(|trial| {
        let level = level_name(trial.level);
        match trial.tolerable {
            true => row![
                level,
                spd_name(trial.entrance_spd),
                spd_name(trial.coordinated_spd)
            ],
            false => row![level, "not enough"],
        }
    }));
    let heading = format!(
        "Lightest SPDs that are enough at each level, for case {}",
        case.name
    );
    Some(format!("{heading}\n{}", table(&rows, |_| false)))
}

fn lightest_for_service(cases: &[CaseRisks]) -> Option<String> {
    let rows = cases.iter().filter_map(|case| {
        let found = match case.service.as_ref()?.lightest_spd {
            Some(spd) if spd.is_fitted() => format!("SPDs {}", spd_name(spd)),
            Some(_) => "no SPD is needed".to_owned(),
            None => "no SPD is enough: other measures are needed".to_owned(),
        };
        Some(row![case.name, found])
    });
    let rows: Vec<_> = rows.collect();
    let heading = "Lightest SPDs that are enough, fitted at every point";
    (!rows.is_empty()).then(|| format!("{heading}\n{}", table(&rows, |_| false)))
}

fn costs(cases: &[CaseRisks]) -> Option<String> {
    let first = cases.iter().find_map(|case| case.cost.as_ref())?;
    let currency = first
        .currency
        .as_ref()
        .map_or(String::new(), |name| format!(", in {}", name.0));
    let money = |amount: Option<f64>| amount.map_or(String::new(), |amount| format!("{amount:.0}"));
    let mut rows = vec![row!["case", "loss", "measures", "saving"]];
    rows.extend(cases.iter().filter_map(|case| {
        let cost = case.cost.as_ref()?;
        let loss = money(Some(cost.loss_per_year));
        Some(row![
            case.name,
            loss,
            money(cost.measures_per_year),
            money(cost.saving_per_year)
        ])
    }));
    Some(format!(
        "Costs per year{currency} (IEC Annex G)\n{}",
        table(&rows, |column| column > 0)
    ))
}

fn coverage(coverage: &Coverage) -> String {
    let mut rows = vec![row!["", "height", "area", "uncovered", "", "radius"]];
    for target in &coverage.targets {
        let area = |m2: f64| match target.kind {
            TargetKind::Object | TargetKind::Ridge => String::new(),
            _ if m2 > 0.0 && m2 < 0.1 => "< 0.1 m²".to_owned(),
            _ => format!("{m2:.1} m²"),
        };
        let radii = target.covered_by.iter();
        let radii: Vec<String> = radii
            .map(|reach| format!("{} {:.2} m", reach.terminal, reach.radius_m))
            .collect();
        rows.push(row![
            target.name,
            format!("{} m", target.height_m),
            area(target.area_m2),
            target
                .uncovered_m
                .map_or_else(|| area(target.uncovered_m2), |m| format!("{m:.2} m")),
            if target.protected {
                "protected"
            } else {
                "NOT PROTECTED"
            },
            radii.join(", "),
        ]);
    }
    let rows = table(&rows, |column| (1..=3).contains(&column));
    let notes: String = coverage_notes(coverage)
        .iter()
        .map(|note| format!("\n  {note}"))
        .collect();
    format!(
        "Coverage at level {} (5.2.3)\n{rows}{notes}",
        coverage.level
    )
}

fn coverage_notes(coverage: &Coverage) -> Vec<String> {
    let mut notes = Vec::new();
    for terminal in &coverage.terminals {
        if let Some(dataset) = &terminal.dataset {
            notes.push(format!(
                "The dataset of {} verifies, and certifies {} µs (fingerprint {:.16})",
                terminal.name,
                figure(dataset.delta_t_us),
                dataset.fingerprint
            ));
        }
    }
    for target in &coverage.targets {
        let name = &target.name;
        if let Some(from_m) = target.facades_from_m.map(figure) {
            notes.push(format!(
                "The façades of {name} need their own protection from {from_m} m up (5.2.3.4)"
            ));
        }
        for obstacle in target.behind.iter().filter(|_| !target.protected) {
            notes.push(format!(
                "{} stands between terminal {} and {name}",
                obstacle.building, obstacle.terminal
            ));
        }
        if target.assumed {
            notes.push(format!("{name} is taken to be a ridge; if it is none, give its objects `stands_alone = true`"));
        }
    }
    notes.extend(coverage.remedy.iter().flat_map(remedies));
    notes
}

fn remedies(remedy: &Remedy) -> Vec<String> {
    let list = |changes: &Option<Vec<Change>>, value: fn(&Change) -> String| {
        let each = changes
            .iter()
            .flatten()
            .map(|change| format!("{} {}", change.terminal, value(change)));
        changes
            .as_ref()
            .map(|_| each.collect::<Vec<_>>().join(", "))
    };
    let tips = list(&remedy.higher_tips, |one| format!("{} m", one.tip_height_m));
    let delta_t = list(&remedy.greater_delta_t, |one| {
        format!("{} µs", one.delta_t_us)
    });
    let both = list(&remedy.both, |one| {
        format!("{} m with {} µs", one.tip_height_m, one.delta_t_us)
    });
    if tips.is_none() && delta_t.is_none() {
        return vec![match both {
            Some(both) => format!(
                "Neither higher tips nor a greater ΔT would cover the site alone. Both would: {both}"
            ),
            None => {
                "No tip height and no ΔT would cover the site: move or add a terminal".to_owned()
            }
        }];
    }
    let or_none = |found: Option<String>| found.unwrap_or_else(|| "none is enough".to_owned());
    vec![
        format!(
            "Least height of the tip above the ground that would cover the site: {}",
            or_none(tips)
        ),
        format!(
            "Least ΔT that would cover it, with the tips as they are: {}",
            or_none(delta_t)
        ),
    ]
}

fn installation(installation: &InstallationResult) -> String {
    let count = |status| {
        installation
            .checks
            .iter()
            .filter(|check| check.status == status)
            .count()
    };
    let rows: Vec<_> = installation.checks.iter().map(check_row).collect();
    let not_checked = installation
        .not_checked
        .iter()
        .map(|one| row![one.clause, one.name.replace('-', " ")]);
    let not_checked: Vec<_> = not_checked.collect();
    let schedule = &installation.inspection;
    let due = [
        ("visual", &schedule.visual),
        ("complete", &schedule.complete),
    ];
    let due = due.iter().filter_map(|(kind, interval)| {
        Some(format!(
            "\n  Next {kind} inspection due by {}",
            interval.next_due?
        ))
    });
    format!(
        "Installation: {} ({} met, {} not met, {} not recorded)\n{}{}\n\nNot checked by deltat\n{}",
        installation.conformity,
        count(CheckStatus::Met),
        count(CheckStatus::NotMet),
        count(CheckStatus::NotRecorded),
        table(&rows, |_| false),
        due.collect::<String>(),
        table(&not_checked, |_| false),
    )
}

fn check_row(check: &Check) -> Vec<String> {
    let with_unit = |text: String| format!("{text} {}", check.rule.unit).trim_end().to_owned();
    let status = match check.status {
        CheckStatus::Met => "met",
        CheckStatus::NotMet => "NOT MET",
        CheckStatus::NotRecorded => "not recorded",
    };
    row![
        status,
        check.rule.clause,
        check.rule.name.replace('-', " ").replace("spd", "SPD"),
        check.subject.as_deref().unwrap_or_default(),
        check.value.map(figure).map(with_unit).unwrap_or_default(),
        check
            .limit
            .map(|limit| with_unit(limit.to_string()))
            .unwrap_or_default(),
    ]
}

fn values(case: &CaseRisks) -> String {
    let mut text = format!("Values of case {}", case.name);
    for steps in case.values.chunk_by(|a, b| a.of == b.of) {
        let owner = steps.iter().take(1).flat_map(|step| &step.of.0);
        let owner: Vec<String> = owner
            .map(|(part, name)| format!("{} {name}", part.key().replace('_', " ")))
            .collect();
        if !owner.is_empty() {
            text += &format!("\n  {}", owner.join(", "));
        }
        for Step {
            symbol,
            value,
            unit,
            clause,
            chosen,
            ..
        } in steps
        {
            let (value, chosen) = (figure(*value), chosen.unwrap_or_default());
            let line = format!("\n    {symbol:<8}{value:>10} {unit:<11} {clause:<10} {chosen}");
            text += line.trim_end();
        }
    }
    text
}
