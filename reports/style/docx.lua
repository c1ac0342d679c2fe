-- The Word document's structure. Stockbook sets its styles afterwards, in build/word.py.

return function(shared)
  local tables, M = shared.part("tables"), {}

  local function xml(source) return pandoc.RawInline("openxml", source) end

  local function styled(style, blocks) return pandoc.Div(blocks, { ["custom-style"] = style }) end

  local function numbered(number, inlines)
    return number and pandoc.Inlines({ pandoc.Str(number .. "\u{2002}") }) .. inlines or inlines
  end

  local function field(kind) return ('<w:r><w:fldChar w:fldCharType="%s"/></w:r>'):format(kind) end

  local function opening(instruction)
    return xml(field("begin") .. '<w:r><w:instrText xml:space="preserve">' .. instruction .. "</w:instrText></w:r>" .. field("separate"))
  end

  -- The number is a field that Word's list of tables or figures finds. It is pinned, so it cannot drift.
  local function caption(word, label, number, inlines)
    local prefix, count = number:match("^(.-)(%d+)$")
    local name = pandoc.Strong({
      pandoc.Str(word .. "\u{a0}" .. prefix), opening(("SEQ %s \\r %s"):format(word, count)),
      pandoc.Str(count), xml(field("end")), pandoc.Str("."),
    })
    local style = word == "Table" and "Table Caption" or "Image Caption"
    return styled(style, pandoc.Para(pandoc.Inlines({ pandoc.Span(name, { id = label }), pandoc.Space() }) .. inlines))
  end

  function M.heading(header)
    return pandoc.Header(header.level, numbered(header.attributes.shown, header.content), { id = header.identifier })
  end

  function M.equation(label, number, math)
    local gap = "\u{2003}\u{2003}" -- As text, since LibreOffice drops a formula's own spaces.
    local tex = math.text:gsub("\\qquad", "\\text{" .. gap .. "}") .. "\\text{" .. gap .. "(" .. number .. ")}"
    return pandoc.Para(pandoc.Span(pandoc.Math("DisplayMath", tex), { id = label }))
  end

  function M.figure(figure)
    local image = figure.content[1].content[1]
    if not figure.attributes.number or image.t ~= "Image" then return nil end
    local words = pandoc.utils.blocks_to_inlines(figure.caption.long)
    local alt = pandoc.Str(image.attributes["fig-alt"] or pandoc.utils.stringify(words))
    local picture = pandoc.Image({ alt }, (image.src:gsub("^(figures/.*)%.svg$", "%1.png")), "", { width = "6.5in" })
    -- The empty run keeps Quarto from printing the alternative text as a second caption.
    return { styled("Captioned Figure", pandoc.Para({ picture, xml("<w:r/>") })), caption("Figure", figure.identifier, figure.attributes.number, words) }
  end

  function M.table(exhibit)
    local size, parts = tables.fit(exhibit, 1.08)
    local style = size == 9 and "Table Text" or "Table Text Small"
    local blocks = pandoc.Blocks(caption("Table", exhibit.label, exhibit.number, exhibit.caption))
    for at, part in ipairs(parts) do
      if at > 1 then
        blocks:insert(styled("Table Caption", pandoc.Para({ pandoc.Strong("Table\u{a0}" .. exhibit.number .. "."), " Further columns." })))
      end
      local shares = part.widths:map(function(width) return width / 468 end)
      blocks:insert(tables.pandoc(exhibit, part.columns, shares, function(inlines) return styled(style, pandoc.Para(inlines)) end))
    end
    blocks:insert(styled("Table Notes", pandoc.Para(#exhibit.notes > 0 and exhibit.notes or { xml("<w:r/>") })))
    return blocks
  end

  function M.reference(id, blocks)
    return styled("Bibliography", pandoc.Para(pandoc.Span(pandoc.utils.blocks_to_inlines(blocks), { id = id })))
  end

  local function contents(outline)
    local blocks = pandoc.Blocks(styled("TOC Heading", pandoc.Para("Contents")))
    for at, entry in ipairs(outline) do
      local line = pandoc.Inlines(pandoc.Link(numbered(entry.number, entry.content), "#" .. entry.id))
      if at == 1 then line:insert(1, opening('TOC \\o "1-2" \\h \\z')) end
      if at == #outline then line:insert(xml(field("end"))) end
      blocks:insert(styled("toc " .. entry.level, pandoc.Para(line)))
    end
    return blocks
  end

  function M.finish(doc, notices, outline)
    local front = pandoc.Blocks({})
    for _, key in ipairs({ "byline", "organisation", "dateline" }) do
      if doc.meta[key] then front:insert(styled("Author", pandoc.Para(doc.meta[key]))) end
    end
    front:extend(notices:map(function(notice) return styled("Notice", notice.content) end))
    if not doc.meta.short then front:extend(contents(outline)) end
    front:insert(pandoc.RawBlock("openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>'))
    doc.blocks = front .. doc.blocks
    return doc
  end

  return M
end
