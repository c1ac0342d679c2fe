// Divides the chapter into pages. Typst alone would leave a gap before each exhibit that does not fit.
// Here such an exhibit first tries to shrink or split, and otherwise waits for the next page while the text goes on.
//
// An item has a `kind`, the space `above` and `below` it, and a function `fit(room, must)`. That gives none, or a
// `body` with its `height` and perhaps the `rest` as another item. `must` says that the page is still empty.

#let text-width = 6.5in
#let text-height = 9in
#let line-pitch = 14.2pt
#let paragraph-gap = 11.5pt

#let height-of(body, width: text-width) = measure(body, width: width).height

// `notes` are the footnotes that it brings to the page. Where it `flows`, Typst may carry it over to the next.
// No exhibit comes between one that `continues` and the text before it. One that `leads` to it does not end a page.
#let passage(body, flows: false, continues: false, leads: false, notes: none) = {
  let height = height-of(body) + if notes == none { 0pt } else { height-of(text(0.9em, notes)) + 2 * line-pitch }
  let needed = height + if leads { 4 * line-pitch } else { 0pt }
  let breaks(room) = flows and 3 * line-pitch < room and room < height and height > 4 * line-pitch
  let fit(room, must) = if needed <= room or must or breaks(room) {
    (body: body, height: height)
  }
  (kind: "text", above: paragraph-gap, below: paragraph-gap, floats: false, continues: continues, fit: fit)
}

// A heading stays with the item after it, which then keeps its place in the text.
#let headed(head, next) = {
  let height = height-of(head.body) + head.below
  let fit(room, must) = {
    let part = (next.fit)(room - height, must)
    if part == none { return }
    let both = block(width: 100%, below: head.below, sticky: true, head.body) + block(width: 100%, above: head.below, part.body)
    part + (body: both, height: height + part.height)
  }
  next + (above: head.above, level: head.level, floats: false, continues: false, fit: fit)
}

#let with-headings(items) = {
  let joined = ()
  for item in items.rev() {
    joined.push(if item.kind != "heading" { item } else { headed(item, if joined == () { passage(none) } else { joined.pop() }) })
  }
  joined.rev()
}

// Tables keep their order, and so do figures. None leaves its section, and few leave their subsection.
#let must-wait(item, waiting) = {
  let level = item.at("level", default: none)
  waiting.any(each => each.kind == item.kind) or (level != none and waiting.len() > if level == 1 { 0 } else { 2 })
}

#let paginate(..items) = {
  let (items, next, waiting) = (with-headings(items.pos()), 0, ())
  while waiting != () or next < items.len() {
    let (queue, used, below) = (waiting, 0pt, 0pt)
    waiting = ()
    while queue != () or next < items.len() {
      if queue == () { queue.push(items.at(next)); next += 1 }
      let item = queue.remove(0)
      let space = if used == 0pt { 0pt } else { calc.max(below, item.above) }
      let room = text-height - 1pt - used - space
      let part = if not must-wait(item, waiting) { (item.fit)(room, used == 0pt) }
      if part == none or (part.height > room and used > 0pt and waiting + queue != ()) {
        waiting.push(item)
        if item.floats { continue } else { break }
      }
      block(width: 100%, above: space, below: 0pt, part.body)
      (used, below) = (used + space + part.height, item.below)
      // Where Typst breaks a paragraph, it may carry over two lines more than it must.
      if part.height > room { used = calc.rem((part.height - room).pt(), text-height.pt()) * 1pt + 2 * line-pitch }
      if "rest" in part { waiting.insert(0, part.rest); break }
    }
    waiting += queue
    if waiting.len() > 1 and waiting.last().at("continues", default: false) and waiting.filter(each => not each.floats).len() == 1 {
      let sentence = (waiting.pop(),)
      while next < items.len() and items.at(next).at("continues", default: false) { sentence.push(items.at(next)); next += 1 }
      waiting = sentence + waiting
    }
    if waiting != () { colbreak(weak: true) }
  }
}

// An item inside a list or a quotation, which stays where it is.
#let in-place(item) = if item.kind == "heading" { item.body } else { (item.fit)(100 * text-height, true).body }
