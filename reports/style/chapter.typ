// The PDF's look. A Pandoc template: a dollar sign of Typst's own would be written twice.
// Names have hyphens so that none hides one that equations use, such as "thin" or "sans".

#import "style/exhibits.typ": *
#import "style/pages.typ": *

#let horizontalrule = line(length: 100%, stroke: hair-line)
#let divider() = horizontalrule

// Equations take alternative text from Typst 0.14 on. Quarto may bring an older one.
#let spoken(words, equation, ..more) = {
  let alt = if sys.version >= version(0, 14) { (alt: words) } else { (:) }
  math.equation(block: equation.block, ..alt, ..more, equation.body)
}

#let titled(level, body) = (
  kind: "heading", level: level, body: body,
  above: (26pt, 19pt).at(level - 1, default: 16pt), below: (14pt, 10.5pt).at(level - 1, default: 9pt),
)
#let reference(body) = par(hanging-indent: 1.5em, justify: false, body)

#set document(title: $plain-title$)
#set text(font: ("Libertinus Serif", "New Computer Modern Math"), size: 11pt, lang: "en", region: "US")
#set par(justify: true, leading: 0.62em, spacing: 1.05em)
#set list(indent: 0.6em)
#set enum(indent: 0.6em)
#set sub(typographic: false, size: 0.72em, baseline: 0.22em)
#set super(typographic: false, size: 0.72em)
#set table(stroke: none, inset: (x: 4pt, y: 3.1pt))
#show link: set text(fill: rgb("#0b5394"))
#show heading: set text(font: sans-font, fill: ink-colour, weight: "semibold", hyphenate: false)
#show heading: set par(justify: false)
#show heading.where(level: 1): set text(size: 17pt)
#show heading.where(level: 1): set block(below: 0.85em)
#show heading.where(level: 2): set text(size: 13pt)
#show heading.where(level: 3): set text(size: 11pt)
#show outline.entry: set text(font: sans-font, size: 10pt, hyphenate: false)
#show outline.entry: set par(justify: false)
#show outline.entry: set block(above: 0.6em)
#show outline.entry.where(level: 1): set block(above: 0.95em)
#show outline.entry.where(level: 1): set text(weight: "semibold")

#set page(
  paper: "us-letter",
  margin: (x: (8.5in - text-width) / 2, top: 1.05in, bottom: 9.95in - text-height),
  header: context if here().page() > 1 {
    // The section in force at the top of the page.
    let started = query(heading.where(level: 1)).filter(each => {
      let at = each.location().position()
      at.page < here().page() or (at.page == here().page() and at.y < 1.4in)
    })
    set text(font: sans-font, size: 8.5pt, fill: quiet-colour)
    grid(columns: (1fr, auto), column-gutter: 2em, [$running-head$], if started.len() > 0 { started.last().body })
  },
  footer: context if here().page() > 1 {
    set text(font: sans-font, size: 8.5pt, fill: quiet-colour)
    [$running-foot$#h(1fr)#counter(page).display()]
  },
)

#let notice(warning, body) = block(
  width: 100%, inset: 11pt,
  fill: if warning { rgb("#fdeee6") } else { rgb("#eef3f8") },
  stroke: (left: 3pt + if warning { rgb("#b3400a") } else { ink-colour }),
  text(size: 10pt, body),
)

// A short document starts below its title, with no title page or contents.
#let is-short = $if(short)$true$else$false$endif$
#let front() = {
  set text(font: sans-font, hyphenate: false)
  set par(justify: false, leading: 0.55em)
  let space = if is-short { 0.6 } else { 1 }
  if not is-short { v(0.9in) }
  line(length: 100%, stroke: 2.5pt + ink-colour)
  block(above: 1.6em, text(size: if is-short { 22pt } else { 28pt }, weight: "semibold", fill: ink-colour)[$title$])
$if(subtitle)$
  block(above: space * 1.8em, text(size: 15pt, fill: quiet-colour)[$subtitle$])
$endif$
$if(byline)$
  block(above: space * 3em, text(size: 13pt)[$byline$])
$endif$
$if(organisation)$
  block(text(size: 11pt, fill: quiet-colour)[$organisation$])
$endif$
  block(above: space * 2.5em, text(size: 11pt, fill: quiet-colour)[$dateline$])
  if not is-short { v(1fr) }
$for(notices)$
  notice($if(it.warning)$true$else$false$endif$)[
$it.body$
  ]
$endfor$
}
$if(short)$
$else$
#front()
#pagebreak()
#heading(outlined: false)[Contents]
#context {
  let entries = outline(title: none, depth: 2)
  let count = query(selector.or(heading.where(level: 1), heading.where(level: 2))).len()
  let column = measure(entries, width: 3.1in).height
  if count <= 46 { entries } else if column > 15in { columns(2, gutter: 0.3in, entries) } else {
    block(height: column / 2 + 0.5in, columns(2, gutter: 0.3in, entries))
  }
}
#pagebreak()
$endif$

#show pagebreak: colbreak(weak: true) // Only this kind may stand inside a passage.
#context paginate(
$if(short)$
passage(front()),
$endif$
$body$
)
