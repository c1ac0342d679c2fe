// Callouts, the titles of tabs, figures of several panels, and page breaks in the PDF.

#import "exhibits.typ": *

#let callout-colours = (
  note: (ink-colour, rgb("#eef3f8")), tip: (rgb("#17663f"), rgb("#ebf5ef")),
  important: (rgb("#b3400a"), rgb("#fdeee6")), warning: (rgb("#b3400a"), rgb("#fdeee6")), caution: (rgb("#b3400a"), rgb("#fdeee6")),
)

#let callout(kind, title, body) = {
  let (edge, tint) = callout-colours.at(kind)
  block(width: 100%, inset: 11pt, fill: tint, stroke: (left: 3pt + edge), {
    set text(size: 10.5pt)
    if title != none { block(sticky: true, below: 0.8em, text(font: sans-font, weight: "semibold", fill: edge, title)) }
    body
  })
}

#let tab-title(body) = block(width: 100%, inset: (bottom: 4pt), stroke: (bottom: hair-line),
  text(font: sans-font, weight: "semibold", fill: quiet-colour, body))

// It fits only an empty page.
#let page-break = (kind: "break", above: 0pt, below: 0pt, floats: false, fit: (room, must) => if must { (body: none, height: 0pt) })

#let panel-gap = 12pt

// Each panel has `draw`, which takes a width, and a `caption`. One with a number of its own has an `id` and a `name` too.
#let panels(id, name, columns, cells, caption) = {
  let room-for-one = (text-width - (columns - 1) * panel-gap) / columns
  let drawn(scale) = grid(columns: (1fr,) * columns, gutter: panel-gap, align: center + top, ..cells.map(cell => {
    let picture = (cell.draw)(scale * calc.min(room-for-one, measure((cell.draw)(cell.width), width: text-width).width))
    if cell.id != none { captioned(image, cell.id, caption-text(cell.name, cell.caption), picture) } else {
      block(below: 5pt, picture)
      block(above: 5pt, par(justify: false, leading: 0.5em, text(font: sans-font, size: 9pt, cell.caption)))
    }
  }))
  let whole(scale, breakable: false) = if id == none { drawn(scale) } else {
    captioned(image, id, caption-text(name, caption), drawn(scale), ..if breakable { (breakable: true) })
  }
  exhibit("figure", (room, must) => {
    for scale in (1, 0.9, least-scale) + if must { (0.7, 0.6, 0.5) } {
      let height = height-of(whole(scale))
      if height <= room { return (body: whole(scale), height: height) }
    }
    if must { (body: whole(1, breakable: true), height: height-of(whole(1))) }
  })
}
