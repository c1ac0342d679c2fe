-- The Word document's structure. Stockbook sets its styles afterwards, in build/word.py.

return function(shared)
  local tables, M = shared.tables, {}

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

  local RULE = 'w:val="single" w:sz="8" w:space="0" w:color="14385C"'
  local SHADE = '<w:shd w:val="clear" w:color="auto" w:fill="E3EBF3"/><w:vAlign w:val="bottom"/>'
  local SHORT = 24 -- Rows. A table no longer than this stays on one page.

  -- Word's own table, in twentieths of a point.
  local function grid(exhibit, part, style, notes_follow)
    local out, runs = tables.writer(xml), tables.groups(part.columns)
    local function cell(content, align, keep, properties, bold)
      local paragraph = ('<w:pStyle w:val="%s"/>%s<w:jc w:val="%s"/>'):format(style, keep and "<w:keepNext/>" or "", align)
      out.add("<w:tc><w:tcPr>", properties or "", "</w:tcPr><w:p><w:pPr>", paragraph, "</w:pPr>")
      if type(content) == "string" then
        out.add("<w:r>", bold and "<w:rPr><w:b/></w:rPr>" or "", "<w:t>", tables.escaped(content), "</w:t></w:r>")
      else
        out.add(bold and { pandoc.Strong(content) } or content)
      end
      out.add("</w:p></w:tc>")
    end
    local function spanning(count) return ('<w:gridSpan w:val="%d"/>'):format(count) .. SHADE end
    local total, columns = 0, ""
    for _, width in ipairs(part.widths) do
      total, columns = total + math.floor(20 * width), columns .. ('<w:gridCol w:w="%d"/>'):format(math.floor(20 * width))
    end
    out.add(('<w:tbl><w:tblPr><w:tblStyle w:val="Table"/><w:tblW w:w="%d" w:type="dxa"/>'):format(total))
    out.add(("<w:tblBorders><w:top %s/><w:bottom %s/></w:tblBorders>"):format(RULE, RULE), '<w:tblLayout w:type="fixed"/>')
    out.add('<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar>')
    out.add('<w:tblLook w:val="0020" w:firstRow="1"/></w:tblPr><w:tblGrid>', columns, "</w:tblGrid>")
    local head = "<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>"
    if runs then
      out.add(head)
      for _, run in ipairs(runs) do cell(run.title or "", "center", true, spanning(#run.columns), true) end
      out.add("</w:tr>")
    end
    out.add(head)
    for _, column in ipairs(part.columns) do cell(column.title, column.align, true, SHADE, true) end
    out.add("</w:tr>")
    for at, row in ipairs(exhibit.rows) do
      local keep = at < #exhibit.rows and #exhibit.rows <= SHORT or at == #exhibit.rows and notes_follow
      out.add("<w:tr><w:trPr><w:cantSplit/></w:trPr>")
      if row.heading then cell(row.heading, "left", true, spanning(#part.columns), true) end
      for _, column in ipairs(row.heading and {} or part.columns) do cell(row.cells[column.at], column.align, keep) end
      out.add("</w:tr>")
    end
    out.add("</w:tbl>")
    return out.done()
  end

  function M.table(exhibit)
    local size, parts = tables.fit(exhibit, 1.08)
    local blocks = pandoc.Blocks({})
    for at, part in ipairs(parts) do
      local title = at == 1 and caption("Table", exhibit.label, exhibit.number, exhibit.caption)
        or styled("Table Caption", pandoc.Para({ pandoc.Strong("Table\u{a0}" .. exhibit.number .. "."), " Further columns." }))
      local notes = at == #parts and #exhibit.notes > 0
      -- Only inlines can stand among raw runs, so the table is written from inside its caption's
      -- paragraph, which it closes. The paragraph that it opens in turn takes the notes.
      local inlines = title.content[1].content .. { xml("</w:p>") } .. grid(exhibit, part, size == 9 and "TableText" or "TableTextSmall", notes)
      inlines:insert(xml('<w:p><w:pPr><w:pStyle w:val="TableNotes"/></w:pPr>'))
      blocks:insert(styled("Table Caption", pandoc.Para(inlines .. (notes and exhibit.notes or {}))))
    end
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
    if not doc.meta.short then
      front:extend(contents(outline))
      front:insert(pandoc.RawBlock("openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>'))
    end
    doc.blocks = front .. doc.blocks
    return doc
  end

  return M
end
