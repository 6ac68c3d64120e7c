// The daily order. Its strings come from JSON and are never evaluated.
#let order = json(bytes(sys.inputs.content))

#let (ink, navy, grey) = (rgb("14202b"), rgb("12385c"), rgb("4d5965"))
#let (red, violet, tint) = (rgb("a3161a"), rgb("4b2a7b"), rgb("eef2f6"))
#let hairline = 0.4pt + rgb("b4bdc6")
#let ruled = (x: none, top: none, bottom: hairline)
#let small(body) = text(6.8pt, fill: grey, body)
#let caption(body) = text(6.6pt, weight: "bold", tracking: 0.3pt, fill: grey, upper(body))

#set document(title: order.subject, author: order.maker)
#set text(
  font: ("Liberation Sans", "Arial", "Helvetica", "Noto Sans", "DejaVu Sans", "Libertinus Serif"),
  size: 8.2pt,
  fill: ink,
  lang: "en",
)
#set par(leading: 0.42em, spacing: 0.8em)
#set list(indent: 0pt, body-indent: 0.45em, spacing: 0.55em)
#set page(
  paper: (a4: "a4", letter: "us-letter").at(order.paper),
  margin: (x: 13mm, top: 14mm, bottom: 16mm),
  header: context if here().page() > 1 {
    small[*Daily tug order* #h(0.6em) #order.port #h(1fr) #order.day_text]
  },
  footer: context {
    let doubts = order.notices.filter(each => each.grave).map(each => upper(each.label))
    line(length: 100%, stroke: hairline)
    v(-3pt)
    grid(
      columns: (1fr, auto),
      gutter: 8pt,
      small[#order.disclaimer #text(weight: "bold", fill: red, doubts.join(" · "))],
      small[#order.maker #h(0.8em) Page #counter(page).display("1 of 1", both: true)],
    )
  },
)
#show heading: set text(fill: navy)
#show heading.where(level: 1): set text(12.5pt)
#show heading.where(level: 1): set block(above: 12pt, below: 6pt)
#show heading.where(level: 2): set text(9.3pt)
#show heading.where(level: 2): set block(above: 9pt, below: 5pt)
// A long word would run into the next column.
#show regex("[\p{Latin}\p{Cyrillic}\p{Greek}0-9_]{19,}"): it => (
  it.text.clusters().chunks(4).map(array.join).join(sym.zws)
)
// Without the mark, figures that follow a right-to-left name would be read into it.
#let rtl = "[\p{Arabic}\p{Hebrew}]+"
#show regex(rtl + "([ 0-9.-]+" + rtl + ")*( [0-9]+)?"): it => [#it\u{200e}]

#let hatch = tiling(size: (5pt, 5pt), line(start: (0%, 100%), end: (100%, 0%), stroke: 0.4pt + violet.lighten(45%)))

// Solid, outlined, dashed or bare: each reads without its colour.
#let badge(it) = {
  let frame = box.with(inset: (x: 3pt, y: 2.8pt), radius: 1.5pt, width: 100%)
  let words(fill) = align(center, text(6.7pt, weight: "bold", fill: fill, it.text))
  if it.look == "inadequate" {
    frame(fill: red, stroke: 1pt + red, words(white))
  } else if it.look == "not_assessed" {
    frame(fill: white, stroke: (paint: violet, thickness: 1.3pt, dash: (3pt, 1.5pt)), words(violet))
  } else if it.look == "marginal" {
    frame(fill: rgb("fde9b0"), stroke: 1pt + ink, words(ink))
  } else { align(center, it.text) }
}

#let tag(words) = box(
  fill: navy,
  inset: (x: 2.5pt),
  outset: (y: 1.8pt),
  text(6.4pt, weight: "bold", fill: white, upper(words)),
)
#let note(it) = [*#it.label:* #it.text]
#let heads(..titles) = table.header(
  ..titles.pos().map(title => table.cell(stroke: (bottom: 0.9pt + navy), align: bottom, title)),
)

#let notice(it) = block(width: 100%, above: 4pt, below: 4pt, stroke: 1pt + if it.grave { red } else { navy }, grid(
  columns: (37mm, 1fr),
  inset: (x: 6pt, y: 5pt),
  align: horizon,
  fill: (x, _) => if x > 0 { none } else if it.grave { red } else { tint },
  text(7.8pt, weight: "bold", fill: if it.grave { white } else { navy }, upper(it.label)),
  text(weight: if it.grave { "bold" } else { "regular" }, it.text),
))

#let notes(title, items) = if items.len() > 0 {
  heading(level: 2, title)
  list(..items.map(note))
}

#let speeds(wind) = [#wind.mean_kn#if wind.gust_kn != none [ \/ #wind.gust_kn]]
#let bearing(wind) = if wind.from_deg != none { "from " + ("00" + str(wind.from_deg)).slice(-3) + "°" }
#let end(it) = [#text(weight: if it.count > 0 { "bold" } else { "regular" }, it.tugs) \ #small(it.pull)]

#let widths = (18.5mm, 1.75fr, 1fr, 1fr, 1fr, 16mm, 27.5mm, 24.5mm)

// One block, so that a page never ends between a movement and its notes.
#let movement(it) = {
  let change = it.change
  let told = change != none and change.text != ""
  let tugs = if it.fore == none {
    let unknown = it.status == "not_assessed"
    let words = box(fill: white, inset: 2.5pt, strong(it.no_figures))
    (grid.cell(colspan: 2, box(width: 100%, inset: 2pt, fill: if unknown { hatch }, stroke: 0.5pt + grey, align(center, words))),)
  } else { (end(it.fore), end(it.aft)) }
  let remarks = it.notes.map(note)
  if told {
    remarks.insert(0, if change.grave [#tag(change.label) #h(1pt) #change.text] else { change.text })
  }
  let new = if change != none and change.grave and not told [#h(2pt) #tag(change.label)]
  block(breakable: false, grid(
    columns: widths,
    inset: (x: 3pt),
    row-gutter: 3.5pt,
    [#text(10pt, weight: "bold", it.clock)#for words in it.clock_notes [\ #text(6.3pt, words)]],
    [#text(8.4pt, weight: "bold", it.ship) \ #text(6.3pt, fill: grey, it.about)#new],
    text(7.3pt)[#it.basin \ #small(it.swing)],
    ..tugs,
    if it.wind == none { small(it.no_wind) } else [#speeds(it.wind) \ #small(bearing(it.wind))],
    if it.limit == none { small(it.no_wind) } else [
      *#speeds(it.limit)* #small(bearing(it.limit)) \ #small[#speeds(it.any_limit) from any]
    ],
    {
      badge(it.badge)
      let words = (it.state, it.if_worse, if change != none and not change.grave { lower(change.label) } else { "" })
      let words = words.filter(each => each != "")
      if words.len() > 0 { block(above: 3.5pt, width: 100%, align(center, small(words.join(linebreak())))) }
    },
    ..if remarks.len() > 0 {
      ([], grid.cell(colspan: 7, text(7.4pt, remarks.join(linebreak()))))
    },
  ))
}

#let movements = table(
  columns: 100%,
  inset: (x: 0pt, y: 3.4pt),
  stroke: ruled,
  heads(grid(
    columns: widths,
    inset: (x: 3pt),
    align: (x, _) => bottom + if x == 7 { center } else { left },
    ..("Tugs\nfast", "Ship", "Basin\nand swing", "Tugs fore\nand pull", "Tugs aft\nand pull").map(caption),
    ..("Forecast\nwind, kn", "Wind limit, kn\nmean / gust", "Status").map(caption),
  )),
  ..for part in order.parts {
    let title = text(9pt, weight: "bold", fill: navy, part.title)
    (table.header(level: 2, table.cell(fill: tint, inset: (x: 3pt, y: 5pt), title)),)
    if part.lines.len() == 0 { (pad(x: 3pt, y: 4pt, part.empty),) }
    part.lines.map(line => table.cell(breakable: false, movement(line)))
  },
)

#let grouped(number) = {
  let digits = str(calc.abs(number)).clusters().rev().chunks(3).map(three => three.rev().join())
  if number < 0 { "−" } + digits.rev().join(",")
}

#let figures(section) = {
  for words in section.lead { block(sticky: section.rows.len() > 0, words) }
  if section.rows.len() > 0 {
    set text(7.4pt)
    set table.cell(breakable: false)
    table(
      columns: section.columns.map(column => column.width * 1fr),
      align: section.columns.map(column => if column.align == "right" { right } else { left }),
      inset: (x: 3pt, y: 2.6pt),
      stroke: ruled,
      heads(..section.columns.map(column => text(7.3pt, weight: "bold", fill: grey, column.title))),
      ..section.rows.flatten().map(cell => if type(cell) == int { grouped(cell) } else { [#cell] }),
    )
  }
  for words in section.small_print { par(small(words)) }
}

#let section(it) = block(breakable: it.rows.len() > 16, above: 12pt, width: 100%, {
  heading(it.title)
  figures(it)
})

// Page one.
#grid(
  columns: (1fr, auto),
  gutter: 12pt,
  align: (left + bottom, right + bottom),
  [#text(9pt, weight: "bold", tracking: 1.2pt, fill: grey)[DAILY TUG ORDER] #v(1pt) #text(19pt, weight: "bold", fill: navy, order.port)],
  text(13pt, weight: "bold", order.day_text),
)
#v(2pt)
#line(length: 100%, stroke: 2pt + navy)
#grid(
  columns: (1fr, auto),
  gutter: 8pt,
  align: horizon,
  grid(
    columns: 2,
    column-gutter: 6pt,
    row-gutter: 4.5pt,
    ..order.facts.map(fact => (caption(fact.label), text(8pt, fact.text))).flatten(),
  ),
  grid(
    columns: order.figures.map(_ => if order.figures.len() > 4 { 17mm } else { 23mm }),
    align: center + top,
    inset: (x: 2pt, y: 3pt),
    stroke: (left: hairline),
    ..order.figures.map(it => {
      set text(fill: if it.grave { red } else { navy })
      [#text(18pt, weight: "bold", it.value) \ #text(7.3pt, weight: if it.grave { "bold" } else { "regular" }, it.label)]
    }),
  ),
)
#v(4pt)
#for each in order.notices { notice(each) }
#notes("Needs attention", order.attention)
#notes("Hire in", order.hires)
#notes("Taken off since yesterday's order", order.withdrawn)
#v(4pt)
#movements
#notes("Not in this order", order.left_out)

#block(breakable: false, above: 12pt, {
  par(small(order.key.map(note).join(" ")))
  if order.credits.len() > 0 { par(small(order.credits.join(" "))) }
  v(20pt)
  grid(
    columns: (3fr, 2fr, 3fr, 2fr),
    column-gutter: 10pt,
    inset: (top: 4pt),
    stroke: (top: 0.5pt + ink),
    ..("Ordered by (duty officer)", "Date and time", "Accepted by (towage company)", "Date and time").map(small),
  )
})

#let ports-own-pages() = [
  #set text(7.8pt)
  = Exceptions
  #for group in order.troubles {
    if group.items.len() == 0 { block(above: 8pt)[*#group.title:* none.] } else {
      heading(level: 2, group.title)
      list(..group.items.map(it => [*#it.ship,* #it.when: *#it.badge.text.* #it.gist]))
    }
  }
  #if order.troubles.any(group => group.items.len() > 0) {
    par(small[Each way out assumes that the other movements stay as they are.])
  }
  #if order.problems.len() > 0 {
    heading(level: 2)[Data and plan]
    list(..order.problems)
  }

  #block(breakable: false, above: 12pt, {
    heading(order.outlook.by_day.title)
    align(center, image(bytes(sys.inputs.chart), format: "svg", width: 78%, alt: order.outlook.description))
  })
  #block(breakable: false, figures(order.outlook.by_day))
  #section(order.savings)
  // A source with no age is a table, such as the tide's.
  #let forecasts = order.sources.rows.filter(row => row.at(3) != "")
  #let tables = order.sources.rows.filter(row => row.at(3) == "").map(row => row.first())
  #block(above: 8pt, small[
    *Sources:* #order.sources.lead.join(" ")
    #for (name, gives, issued, age, state) in forecasts [#name (#gives): issued #issued, #age old. #state. ]
    #if tables.len() > 0 [From tables: #tables.join(", ").]
    #order.sources.small_print.slice(0, calc.min(1, order.sources.small_print.len())).join()
  ])
]
#if order.savings != none { ports-own-pages() } else if order.jobs.rows.len() > 0 { section(order.jobs) }
