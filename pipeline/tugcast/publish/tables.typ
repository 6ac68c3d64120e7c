// Paragraphs and tables. Their strings come from JSON and are never evaluated.
#let paper = json(bytes(sys.inputs.content))

#let (navy, grey, red) = (rgb("12385c"), rgb("4d5965"), rgb("a3161a"))
#let small(body) = text(7.3pt, fill: grey, body)
#let grouped(it) = if type(it) == int and it >= 1000 {
  str(it).rev().clusters().chunks(3).map(array.join).join(",").rev()
} else { str(it) }

#set document(title: paper.title + ": " + paper.day_text, author: paper.maker)
#set text(8.6pt, font: ("Liberation Sans", "Arial", "Helvetica", "Noto Sans", "DejaVu Sans", "Libertinus Serif"))
#set page(
  paper: (a4: "a4", letter: "us-letter").at(paper.paper),
  flipped: paper.is_wide,
  margin: (x: 13mm, y: 16mm),
  header: context if here().page() > 1 { small[*#paper.title* #h(0.6em) #paper.port #h(1fr) #paper.day_text] },
  footer: context small[
    #paper.disclaimer #text(weight: "bold", fill: red, paper.notices.map(it => upper(it.label)).join(" · "))
    #h(1fr) #paper.maker #h(0.8em) Page #counter(page).display("1 of 1", both: true)
  ],
)
#show heading: set text(11.5pt, fill: navy)
#show heading: set block(above: 16pt, below: 7pt)
// A long word would run into the next column.
#show regex("[\p{Latin}\p{Cyrillic}\p{Greek}0-9_]{14,}"): it => it.text.clusters().chunks(4).map(array.join).join(sym.zws)

#text(9pt, weight: "bold", tracking: 1.2pt, fill: grey, upper(paper.title)) #h(1fr) #paper.port
#block(above: 7pt, below: 7pt, text(17pt, weight: "bold", fill: navy, paper.day_text))
#line(length: 100%, stroke: 2pt + navy)
#for it in paper.notices { block(width: 100%, inset: 5pt, stroke: 1pt + red)[*#upper(it.label):* #it.text] }

#for section in paper.sections {
  heading(section.title)
  for words in section.lead { par(words) }
  if section.rows.len() > 0 {
    table(
      columns: section.columns.map(it => it.width * 1fr),
      align: section.columns.map(it => if it.align == "right" { right } else { left }),
      inset: (x: 3pt, y: 3.5pt),
      stroke: (x: none, top: none, bottom: 0.4pt + rgb("b4bdc6")),
      table.header(..section.columns.map(it => table.cell(fill: rgb("eef2f6"), text(7.6pt, weight: "bold", it.title)))),
      ..section.rows.flatten().map(it => table.cell(breakable: false, grouped(it))),
    )
  }
  for words in section.small_print { par(small(words)) }
}
