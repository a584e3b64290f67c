// Every shot, and the dataset that the report was made from.

#import "terms.typ": *
#import "messages.typ": shot-source, taken

#let finding(shot) = if shot.status == "unusable" {
  t("shot.because", reason: t-or("reason", shot.reason, shot.english))
} else if shot.status == "withstand" {
  t("shot.withstand")
} else if shot.purpose != "series" {
  t("shot.breakdown")
} else {
  t(if shot.rank == none { "shot.surplus" } else { "shot.usable" })
}

#let shots-annex() = if emission.shots != () {
  heading(t("heading.shots"))
  block(sticky: true, t("shot.lead"))
  let whole(value) = if value == none { no-value } else { str(value) }
  // A column with nothing in it is left out, as most are for times that came from a table.
  let columns = (
    ("number", right, shot => str(shot.number)),
    ("at", right, shot => clock(shot.at)),
    ("wait_s", right, shot => num(shot.wait_s, 0)),
    ("charge_kv", right, shot => num(shot.charge_kv, 1)),
    ("dc_kv", right, shot => num(shot.dc_kv, 1)),
    ("rank", right, shot => whole(shot.rank)),
    ("emission_us", right, shot => if shot.voided_us == none { num(shot.emission_us, 2) } else { [(#num(shot.voided_us, 2))] }),
    ("status", left, shot => if shot.status == "unusable" { emph(finding(shot)) } else { finding(shot) }),
    ("source", left, shot => plain(shot-source(shot.source), longest: 30)),
  ).filter(((key, ..)) => emission.shots.any(shot => shot.at(key) != none))

  let rows = ()
  let before = none
  for shot in emission.shots {
    let stage = (shot.purpose, shot.terminal, if shot.at != none { date(shot.at) })
    if stage != before {
      let name = t("purpose." + shot.purpose, terminal: terminal(shot.terminal))
      let title = [#text(weight: "semibold", name)#if shot.at != none [ · #stage.last()]]
      rows.push(table.header(level: 2, table.cell(colspan: columns.len(), align: left, fill: tint, title)))
      before = stage
    }
    rows.push(columns.map(((_, _, cell)) => cell(shot)))
  }
  listing(
    columns.map(((key, side, _)) => if side == left { 1fr } else if key in ("number", "rank", "emission_us") { 13mm } else { auto }),
    columns.map(((key, ..)) => t("shot_column." + key)),
    rows,
    align: columns.map(((_, side, _)) => side),
    size: 8pt,
    pad: 2.7pt,
  )
}

#let dataset-annex() = {
  heading(t("heading.dataset"))
  let seal = data.seal
  let sources = if data.imported == none { () } else { data.imported.sources }
  block(sticky: true, t("dataset.lead"))
  text(size: 9.5pt, facts((
    (t("dataset.seal"), if seal == none { gap } else { mono(seal.sha256) }),
    (t("dataset.sealed"), if seal != none { t("dataset.sealed_by", when: moment(seal.at), line: seal.line, program: plain(seal.program)) }),
    (t("dataset.sealed_result"), if seal != none and not seal.agrees [#symbols.dT~=~#us(seal.delta_t_us, digits: 2). #t("summary.seal_differs")]),
    (t("dataset.evaluated"), t("dataset.method", program: data.program, method: data.method)),
    (t("dataset.attached"), mono("result.json")),
  )))
  if sources != () {
    let source(one) = lines(plain(one.name), if given(one.taken) { text(fill: quiet, plain(taken(one.taken))) })
    listing((1fr, auto), (t("dataset.source"), [SHA-256]), sources.map(one => (source(one), mono(one.sha256))), size: 8pt, pad: 2.7pt)
  }
}
