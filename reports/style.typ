// The look that every document shares. A template starts with
//   #import "/style.typ": *
//   #show: report.with(title: …)

#import "format.typ": *
#import "chart.typ": chart, pin

#let ink = rgb("#1a1a1a")
#let accent = rgb("#17457a")
#let alarm = rgb("#9c1c1c")
#let quiet = luma(85)
#let tint = luma(244)
#let hairline = 0.3pt + luma(190)

#let shared-word = wording(common)

#let small(body) = text(size: 8.5pt, body)
#let aside(body) = block(above: 0.9em, text(size: 8.5pt, fill: quiet, body))
#let mono(words) = text(font: "DejaVu Sans Mono", size: 0.78em, words)
#let capitals(body) = text(size: 7.5pt, tracking: 0.06em, weight: "semibold", upper(body))
#let stamp(body) = box(stroke: 0.8pt + alarm, inset: (x: 4pt, y: 3pt), text(fill: alarm, capitals(body)))

// A status reads by its sign and its word; the colour only repeats them.
// `kind` is "good", "bad" or "open".
#let status(kind, body) = {
  let stroke = (paint: if kind == "bad" { alarm } else { accent }, thickness: 0.11em, cap: "round", join: "round")
  let through(..points) = place(top + left, curve(
    stroke: stroke,
    curve.move(points.pos().first()),
    ..points.pos().slice(1).map(curve.line),
  ))
  let sign = box(width: 0.62em, height: 0.62em, if kind == "good" {
    through((0em, 0.36em), (0.22em, 0.6em), (0.62em, 0.04em))
  } else if kind == "bad" {
    through((0.04em, 0.04em), (0.58em, 0.58em))
    through((0.58em, 0.04em), (0.04em, 0.58em))
  } else {
    circle(radius: 0.31em, stroke: 0.07em + quiet)
  })
  let words = if kind == "bad" { text(fill: alarm, weight: "bold", body) } else if kind == "open" { emph(body) } else { body }
  [#sign#sym.wj~#sym.space.nobreak.narrow#words]
}

// A remark that the reader must not miss.
#let notice(body, colour: accent) = block(
  width: 100%,
  fill: tint,
  stroke: (left: 2pt + colour),
  inset: (x: 9pt, y: 7pt),
  body,
)

// A short table is not split between pages. One that a user's text has made tall still may be.
#let kept-whole(rows, body) = if rows.len() > 14 { body } else {
  layout(room => block(breakable: measure(body, width: room.width).height > 85mm, body))
}

// A ruled table whose heading repeats on each page. `rows` is an array of arrays of cells.
#let listing(columns, heading, rows, align: left, size: 9pt, pad: 3.6pt) = {
  set text(size: size, number-width: "tabular")
  set par(justify: false, leading: 0.5em)
  // Words that follow a column of figures stand clear of it.
  let after-figures(x) = type(align) == array and x > 0 and align.at(x - 1, default: none) == right and align.at(x, default: none) == left
  kept-whole(rows, block(stroke: (bottom: 0.6pt + ink), table(
    columns: columns,
    align: align,
    inset: (x, _) => (left: if after-figures(x) { 12pt } else { 4.5pt }, right: 4.5pt, y: pad),
    stroke: (_, y) => (top: if y == 0 { 0.6pt + ink } else if y > 1 { hairline }, bottom: if y == 0 { 0.4pt + ink }),
    table.header(..heading.map(cell => text(weight: "semibold", cell))),
    ..rows.flatten(),
  )))
}

// Names and their values. `rows` is an array of (name, value); a row without a value is left out.
#let facts(rows, names: 46mm) = {
  set par(justify: false, leading: 0.55em)
  kept-whole(rows, grid(
    columns: (names, 1fr),
    inset: (x, _) => (y: 3.8pt, right: if x == 0 { 4mm } else { 0mm }),
    stroke: (_, y) => if y > 0 { (top: hairline) },
    ..rows.filter(row => row != none and row.last() != none).map(((name, value)) => (text(fill: quiet, name), value)).flatten(),
  ))
}

// The page. `issuer` and `number` head each one, with `logo` (an image's path) and the `stamps`.
#let report(title: "", author: (), issuer: none, number: none, logo: none, stamps: (), footer: none, body) = {
  set document(title: title, author: author)
  set text(font: "Libertinus Serif", size: 10pt, fill: ink, lang: lang)
  set par(justify: true, leading: 0.6em, spacing: 0.95em)
  set sub(typographic: false, size: 0.68em, baseline: 0.22em)
  set super(typographic: false, size: 0.68em)
  set list(indent: 2pt, spacing: 0.7em)
  set enum(indent: 2pt, spacing: 0.7em)
  set page(
    paper: "a4",
    margin: (x: 22mm, top: 31mm, bottom: 23mm),
    header-ascent: 7mm,
    header: block(stroke: (bottom: 0.4pt + ink), inset: (bottom: 2.4mm), {
      set text(size: 8.5pt)
      set par(justify: false, leading: 0.45em)
      let mark = if logo != none { box(height: 9mm, image(logo, height: 9mm)) }
      let mark = context if measure(mark).width > 32mm { image(logo, width: 32mm) } else { mark }
      grid(
        columns: (auto, 1fr, auto, auto),
        align: (left + horizon, left + horizon, center + horizon, right + horizon),
        if logo != none { pad(right: 3mm, mark) },
        issuer,
        pad(x: 3mm, stamps.map(stamp).join(h(2mm))),
        context box(width: calc.min(measure(number).width + 1pt, 48mm), number),
      )
    }),
    footer: context {
      set text(size: 8pt, fill: quiet)
      set par(justify: false)
      let place = shared-word("page", page: str(here().page()), pages: str(counter(page).final().first()))
      grid(columns: (1fr, auto), column-gutter: 6mm, footer, text(fill: ink, place))
    },
  )

  set heading(numbering: "1.1")
  show heading: it => {
    let (size, above, below) = ((14pt, 22pt, 11pt), (11.5pt, 18pt, 8pt), (10pt, 15pt, 8pt)).at(calc.min(it.level, 3) - 1)
    set text(size: size, weight: "semibold", fill: if it.level == 1 { accent } else { ink }, hyphenate: false)
    set par(justify: false)
    block(above: above, below: below, sticky: true, if it.numbering == none { it.body } else {
      grid(columns: (10mm, 1fr), counter(heading).display(it.numbering), it.body)
    })
  }

  set figure(gap: 2.5mm)
  show figure: set block(above: 13pt, below: 13pt)
  show figure.caption: it => {
    set text(size: 8.5pt)
    block(width: 100%, align(left, [#text(weight: "semibold")[#it.supplement~#context it.counter.display(it.numbering).]#h(0.5em)#it.body]))
  }
  set figure(supplement: shared-word("figure"), kind: image)
  body
}
