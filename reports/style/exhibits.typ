// Tables and figures in the PDF, each as an item for pages.typ.

#import "pages.typ": height-of, text-height, text-width

#let ink-colour = rgb("#14385c")
#let quiet-colour = rgb("#4d5760")
#let hair-line = 0.4pt + ink-colour
#let edge-line = 0.8pt + ink-colour
#let sans-font = ("Source Sans Pro", "Libertinus Serif", "New Computer Modern Math")

#let caption-gap = 7pt
#let least-scale = 0.8 // Of a figure that shrinks to fit.
#let (row-padding, least-padding) = (3.1pt, 2.4pt)
#let least-height = 58pt // Of the rows on each side of a break: five of one line.
#let most-unbroken = 0.45 * text-height // A table no taller than this never splits.

#let exhibit(kind, fit) = (kind: kind, above: 17pt, below: 18pt, floats: true, fit: fit)

#let caption-text(name, body) = block(width: 100%, align(left, {
  set text(font: sans-font, size: 9.5pt)
  set par(justify: false, leading: 0.5em)
  if name != none { text(weight: "semibold", fill: ink-colour, name + ". ") }
  body
}))

#let captioned(kind, id, words, body, breakable: false) = {
  show figure: set block(breakable: breakable or kind == table)
  show figure.caption: caption => caption.body
  let caption = figure.caption(position: if kind == table { top } else { bottom }, words)
  [#figure(kind: kind, numbering: none, gap: caption-gap, caption: caption, body)#label(id)]
}

// `draw` takes a width and gives the image. An exhibit with no `id` has no number, and keeps its place in the text.
#let picture(id, name, draw, width: auto, caption) = {
  let words = caption-text(name, caption)
  let (natural, beneath) = (measure(draw(width), width: text-width), if id == none { 0pt } else { height-of(words) + caption-gap })
  exhibit("figure", (room, must) => {
    let scale = calc.min(1, (room - beneath) / natural.height)
    if scale >= least-scale or must {
      let drawn = draw(scale * natural.width)
      (body: if id == none { align(center, drawn) } else { captioned(image, id, words, drawn) }, height: scale * natural.height + beneath)
    }
  }) + (floats: id != none)
}

#let column-title(body, ..options) = table.cell(..options, text(weight: "semibold", fill: ink-colour, body))
#let spanner(span, body) = column-title(colspan: span, align: center + bottom, inset: (x: 4pt, top: 3pt, bottom: 0pt),
  block(width: 100%, inset: (bottom: 3pt), stroke: (bottom: hair-line), body))
#let table-note(span, body) = table.footer(repeat: false, table.cell(colspan: span, align: left, fill: none,
  inset: (x: 0pt, top: 6pt, bottom: 0pt), text(size: 8pt, fill: quiet-colour, body)))

// How many of the rows, of these `heights`, go into `room` when not all of them can. None may, unless some `must`.
#let rows-that-fit(rows, heights, room, must) = {
  let (count, total) = (0, heights.sum(default: 0pt))
  let (taken, least) = (0pt, calc.min(least-height, total / 3))
  for (at, height) in heights.enumerate() {
    taken += height
    if taken > room or total - taken < least { break }
    if taken >= least and type(rows.at(at)) == array { count = at + 1 }
  }
  if must { calc.min(calc.max(count, 1), rows.len()) } else { count }
}

// A row is an array of cells, or the content of a heading. A cell that is a string cannot wrap.
// Rows of known height also spare Typst from setting each cell twice.
#let tabulated(id, name, size: 9pt, widths: (), aligns: (), indents: (), heads: 1, titles: (), rows: (), notes: none, caption: none) = {
  let span = widths.len()
  let small(body) = {
    set text(font: sans-font, size: size, hyphenate: false, top-edge: 0.66em)
    set par(justify: false, leading: 0.45em)
    body
  }
  let row-heading(row) = text(weight: "semibold", row)
  let heights = rows.map(row => if type(row) != array { height-of(small(row-heading(row)), width: widths.sum() - 8pt) } else {
    let height = 0.66 * size
    for (cell, width, indent) in row.zip(widths, indents) {
      if type(cell) != str { height = calc.max(height, height-of(small(cell), width: width - indent - 4pt)) }
    }
    height
  })
  let ruled(rows, heights, padding, last) = align(left, small(table(
    columns: widths,
    rows: (auto,) * heads + heights.map(height => if height < most-unbroken { height + 2 * padding } else { auto })
      + if last and notes != none { (auto,) },
    align: aligns,
    inset: indents.map(indent => (left: indent, right: 4pt, y: padding)),
    fill: (_, y) => if y >= heads and calc.odd(y - heads) { rgb("#f4f7fa") },
    table.header(table.hline(stroke: edge-line), ..titles, table.hline(stroke: hair-line)),
    ..rows.map(row => if type(row) == array { row } else {
      table.cell(colspan: span, align: left, fill: rgb("#e3ebf3"), row-heading(row))
    }).flatten(),
    table.hline(stroke: if last { edge-line } else { hair-line }),
    ..if last and notes != none { (table-note(span, notes),) },
  )))
  let head = height-of(ruled((), (), row-padding, false))
  let foot = if notes == none { 0pt } else { height-of(small(text(size: 8pt, notes)), width: widths.sum()) + 6pt }

  let remainder(rows, heights, first) = exhibit("table", (room, must) => {
    let is-captioned = first and caption != none
    let words = if is-captioned { caption-text(if id != none { name }, caption) } else if name != none {
      caption-text(name + ", continued", if first [Further columns.])
    }
    let top = head + if words == none { 0pt } else { height-of(words) + caption-gap }
    let height(count, padding) = top + heights.slice(0, count).sum(default: 0pt) + 2 * padding * count + if count == rows.len() { foot } else { 0pt }
    let (count, padding) = (rows.len(), row-padding)
    if height(count, least-padding) <= room {
      padding = calc.min(padding, (room - height(count, 0pt)) / calc.max(2 * count, 1))
    } else {
      let whole = height(count, padding)
      if not must and (whole <= most-unbroken or (whole <= text-height and room < 0.3 * text-height)) { return }
      count = rows-that-fit(rows, heights.map(each => each + 2 * padding), room - top, must)
      if count == 0 and not must { return }
    }
    let grid = ruled(rows.slice(0, count), heights.slice(0, count), padding, count == rows.len())
    let body = if words == none { grid } else if is-captioned and id != none { captioned(table, id, words, grid) } else {
      block(below: caption-gap, sticky: true, words) + block(above: caption-gap, grid)
    }
    let part = (body: body, height: height(count, padding))
    if count == rows.len() { return part }
    // A group of rows that is cut has its heading again.
    let group = range(count + 1).rev().find(at => type(rows.at(at)) != array)
    let rest = if group != none and group < count and count > 1 { (group,) } + range(count, rows.len())
    part + (rest: remainder(rest.map(at => rows.at(at)), rest.map(at => heights.at(at)), false))
  }) + (floats: name != none or not first)
  remainder(rows, heights, true)
}
