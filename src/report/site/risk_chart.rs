//! Which components dominate a risk: bars on a logarithmic scale, against the tolerable risk.

use serde_json::{Map, Value, json};

use crate::error::Result;
use crate::report::axis::Axis;
use crate::report::chart::{BLACK_INK, BLUE_INK, Chart, GREY_INK, Mark};
use crate::site::{Assessment, CaseRisks, Component, Risk};

/// A component this many powers of ten below the least of the totals and the limit has no bar.
const DECADES_SHOWN: f64 = 3.0;
const ROW_MM: f64 = 6.0;

/// By "structure" or "service", then by the risk's symbol.
pub(super) fn all(assessment: &Assessment) -> Result<Value> {
    type Risks = fn(&CaseRisks) -> Option<&Vec<Risk>>;
    let objects: [(&str, Risks); 2] = [
        ("structure", |case| Some(&case.structure.as_ref()?.risks)),
        ("service", |case| Some(&case.service.as_ref()?.risks)),
    ];
    let base = assessment.cases.first();
    let retained = assessment
        .retained_case()
        .filter(|case| base.is_some_and(|base| base.name != case.name));
    let mut charts = Map::new();
    for (object, risks) in objects {
        let mut of_object = Map::new();
        for risk in base
            .and_then(risks)
            .into_iter()
            .flatten()
            .filter(|risk| risk.total_per_year > 0.0)
        {
            let after = retained
                .and_then(risks)
                .into_iter()
                .flatten()
                .find(|other| other.risk == risk.risk);
            of_object.insert(risk.risk.symbol().to_owned(), chart(risk, after)?);
        }
        charts.insert(object.to_owned(), of_object.into());
    }
    Ok(charts.into())
}

fn chart(base: &Risk, retained: Option<&Risk>) -> Result<Value> {
    let risks: Vec<&Risk> = [base].into_iter().chain(retained).collect();
    let marks = risks
        .iter()
        .map(|risk| risk.total_per_year)
        .chain(base.tolerable_per_year);
    let marks: Vec<f64> = marks.filter(|&mark| mark > 0.0).map(f64::log10).collect();
    let low = (marks.iter().copied().fold(f64::INFINITY, f64::min) - DECADES_SHOWN).ceil();
    // Room for the share beside the longest bar.
    let high = (marks.iter().copied().fold(f64::NEG_INFINITY, f64::max) + 0.3).ceil();

    // None stands for the total.
    let parts = Component::ALL.into_iter().filter(|&part| {
        risks
            .iter()
            .any(|risk| risk.components_per_year[part] > 0.0)
    });
    let rows: Vec<Option<Component>> = parts.map(Some).chain([None]).collect();
    let height = rows.len() as f64;
    let mut upright = Axis::between([0.0, height], 1);
    upright.ticks.clear();
    let across = Axis::between([low, high], (high - low).min(10.0) as u8);
    let mut chart = Chart::new([146.0, ROW_MM * height], across, upright);

    let middle = |row: usize| height - 0.5 - row as f64;
    let thickness = 0.8 / risks.len() as f64;
    let mut shares = Vec::new();
    for (index, (risk, (key, ink))) in risks
        .iter()
        .zip([("base", GREY_INK), ("retained", BLUE_INK)])
        .enumerate()
    {
        let mut corners = Vec::new();
        for (row, part) in rows.iter().enumerate() {
            let value = part.map_or(risk.total_per_year, |part| risk.components_per_year[part]);
            let top = middle(row) + 0.4 - thickness * index as f64;
            if value.log10() > low {
                corners.extend([(low, top), (value.log10(), top - thickness)]);
            }
            if part.is_some() && value > 0.0 && value >= 0.01 * risk.total_per_year {
                shares.push([
                    value.log10(),
                    top - thickness / 2.0,
                    100.0 * value / risk.total_per_year,
                ]);
            }
        }
        chart.add(key, Mark::Bars, ink, corners);
    }
    if let Some(limit) = base.tolerable_per_year.map(f64::log10) {
        chart.add(
            "tolerable",
            Mark::Dashes,
            BLACK_INK,
            [(limit, 0.0), (limit, height)],
        );
    }
    let labels = rows
        .iter()
        .enumerate()
        .map(|(row, part)| json!([middle(row), part.map(Component::symbol)]));
    Ok(json!({ "figure": chart.draw()?, "rows": Value::from_iter(labels), "shares": shares }))
}
