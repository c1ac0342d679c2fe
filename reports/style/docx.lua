-- The Word document's structure. Stockbook sets its styles afterwards, in build/word.py.

return function(shared)
  local tables, M = shared.tables, {}

  local function xml(source) return pandoc.RawInline("openxml", source) end

  local function styled(style, blocks) return pandoc.Div(blocks, { ["custom-style"] = style }) end

  local function numbered(number, inlines)
    return number and pandoc.Inlines({ pandoc.Str(number .. "\u{2002}") }) .. inlines or inlines
  end

  local function field(kind, more) return ('<w:fldChar w:fldCharType="%s"%s/>'):format(kind, more or "") end

  local function raw_runs(properties, ...)
    return xml(table.concat(pandoc.List({ ... }):map(function(inside) return "<w:r>" .. properties .. inside .. "</w:r>" end)))
  end

  local function instruction(code) return '<w:instrText xml:space="preserve">' .. code .. "</w:instrText>" end

  -- The number is a field that Word's list of tables or figures finds. It is pinned, so it cannot drift.
  local function caption(word, label, number, inlines)
    local style = word == "Table" and "Table Caption" or "Image Caption"
    if not number then return styled(style, pandoc.Para(inlines)) end
    local prefix, count = number:match("^(.-)(%d+)$")
    local counter = raw_runs("<w:rPr><w:b/></w:rPr>",
      field("begin"), instruction(("SEQ %s \\r %s"):format(word, count)), field("separate"), "<w:t>" .. count .. "</w:t>", field("end"))
    local name = pandoc.Strong({ pandoc.Str(word .. "\u{a0}" .. prefix), counter, pandoc.Str(".") })
    return styled(style, pandoc.Para(pandoc.Inlines({ pandoc.Span(name, { id = label }), pandoc.Space() }) .. inlines))
  end

  function M.heading(header)
    return pandoc.Header(header.level, numbered(header.attributes.shown, header.content), { id = header.identifier })
  end

  function M.equation(label, number, math)
    return pandoc.Para(pandoc.Span(pandoc.Math("DisplayMath", math.text .. "\\qquad\\quad\\text{(" .. number .. ")}"), { id = label }))
  end

  -- LibreOffice drops every space in a formula but the no-break one, and sets min and max in italics.
  -- It cannot read a sign with nothing after it, as in an age of 7+, nor a sum over a plain bracket.
  local function portable(math)
    local tex = math.text:gsub("\\(q?)quad%f[%A]", function(double) return "\\text{" .. ("\u{a0}"):rep(double == "" and 4 or 8) .. "}" end)
    tex = tex:gsub("\\(m[ia][nx])%f[^%w_]", "\\text{%1}")
    tex = tex:gsub("([_^])([+*])", "%1{%2}"):gsub("([_^]{[^{}]*)([+*])}", "%1\\text{%2}}")
    for _, sum in ipairs({ "\\sum_%w%s*", "\\sum_%b{}%s*" }) do
      for _, brackets in ipairs({ "%b[]", "%b()" }) do
        tex = tex:gsub("(" .. sum .. ")(" .. brackets .. ")", function(before, inside)
          return before .. "\\left" .. inside:sub(1, -2) .. "\\right" .. inside:sub(-1)
        end)
      end
    end
    math.text = tex
    return math
  end

  function M.figure(figure)
    local source, drawn = figure.source:gsub("^(figures/.*)%.svg$", "%1.png")
    local size = figure.points and { width = ("%.2fin"):format(figure.points / 72) } or drawn > 0 and { width = "6.5in" } or {}
    -- The empty run keeps Quarto from printing the alternative text as a second caption.
    local picture = pandoc.Para({ pandoc.Image({ pandoc.Str(figure.alt) }, source, "", size), xml("<w:r/>") })
    if not figure.number and #figure.caption == 0 then return { styled("Figure", picture) } end
    local words = figure.number and caption("Figure", figure.label, figure.number, figure.caption) or styled("Panel Caption", pandoc.Para(figure.caption))
    return { styled("Captioned Figure", picture), words }
  end

  local function block_xml(source) return pandoc.RawBlock("openxml", source) end

  -- Side by side, they stand in a table with no rules.
  function M.panels(group)
    local blocks, width = pandoc.Blocks({}), 9360 // group.columns
    if group.columns == 1 then
      for _, panel in ipairs(group.panels) do blocks:extend(M.figure(panel)) end
    else
      local properties = '<w:tblW w:w="9360" w:type="dxa"/><w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar>'
      blocks:insert(block_xml(("<w:tbl><w:tblPr>%s</w:tblPr><w:tblGrid>%s</w:tblGrid>"):format(properties, ('<w:gridCol w:w="%d"/>'):format(width):rep(group.columns))))
      for first = 1, #group.panels, group.columns do
        blocks:insert(block_xml("<w:tr><w:trPr><w:cantSplit/></w:trPr>"))
        for at = first, first + group.columns - 1 do
          local panel = group.panels[at]
          if panel then panel.points = math.min(panel.points or math.huge, width / 20 - 26) end
          blocks:insert(block_xml("<w:tc>"))
          blocks:extend(panel and M.figure(panel) or { block_xml("<w:p/>") })
          blocks:insert(block_xml("</w:tc>"))
        end
        blocks:insert(block_xml("</w:tr>"))
      end
      blocks:insert(block_xml("</w:tbl>"))
    end
    blocks:insert(caption("Figure", group.label, group.number, group.caption))
    return blocks
  end

  -- Pandoc would give the items of a tight list a style of its own. The last paragraph parts one box from the next.
  function M.callout(kind, title, blocks)
    local style = ({ note = "Notice", tip = "Tip" })[kind] or "Warning"
    local boxed = pandoc.Blocks(#title > 0 and { styled(style .. " Title", pandoc.Para(title)) } or {})
    boxed:insert(styled(style, blocks:walk({ Plain = function(plain) return pandoc.Para(plain.content) end })))
    return boxed .. { block_xml('<w:p><w:pPr><w:pStyle w:val="TableEnd"/></w:pPr></w:p>') }
  end

  function M.tabs(tabs)
    local blocks = pandoc.Blocks({})
    for _, tab in ipairs(tabs) do blocks:extend(pandoc.Blocks(styled("Tab Title", pandoc.Para(tab.title))) .. tab.blocks) end
    return blocks
  end

  function M.page_break() return block_xml('<w:p><w:pPr><w:pStyle w:val="TableEnd"/></w:pPr><w:r><w:br w:type="page"/></w:r></w:p>') end

  local RULE = 'w:val="single" w:sz="8" w:space="0" w:color="14385C"'
  local SHADE = '<w:shd w:val="clear" w:color="auto" w:fill="E3EBF3"/><w:vAlign w:val="bottom"/>'
  local UNDERLINE = '<w:tcBorders><w:left w:val="single" w:sz="12" w:color="FFFFFF"/><w:bottom w:val="single" w:sz="4" w:color="14385C"/></w:tcBorders>'
  local OPEN = '<w:tcBorders><w:bottom w:val="nil"/></w:tcBorders>'
  local SHORT, LEAST = 18, 5 -- Rows: of a table that stays on one page, and on each side of a break in another.

  -- Whether a page may end after a row. A break inside a group leaves enough of the group on each side.
  local function may_break(rows, at)
    if #rows <= SHORT or at < LEAST or #rows - at < LEAST then return false end
    if rows[at + 1].heading then return true end
    for near = math.max(at - LEAST + 2, 1), at + LEAST do
      if rows[near].heading then return false end
    end
    return true
  end

  local function name_of(exhibit, space)
    local number = exhibit.number or exhibit.part_of
    return number and "Table" .. space .. number or "Table"
  end

  -- Word's own table, in twentieths of a point.
  local function grid(exhibit, part, style, notes_follow)
    local out, runs = tables.writer(xml), tables.groups(part.columns)
    local function cell(content, column, keep, properties, bold)
      local paragraph = ('<w:pStyle w:val="%s"/>%s%s<w:jc w:val="%s"/>'):format(
        style, keep and "<w:keepNext/>" or "", column.indented and '<w:ind w:left="160"/>' or "", column.align)
      out.add("<w:tc><w:tcPr>", properties or "", "</w:tcPr><w:p><w:pPr>", paragraph, "</w:pPr>")
      if type(content) == "string" then
        out.add("<w:r>", bold and "<w:rPr><w:b/></w:rPr>" or "", "<w:t>", tables.escaped(content), "</w:t></w:r>")
      else
        out.add(bold and { pandoc.Strong(content) } or content)
      end
      out.add("</w:p></w:tc>")
    end
    local function spanning(count, borders) return ('<w:gridSpan w:val="%d"/>'):format(count) .. (borders or "") .. SHADE end
    local total, columns = 0, ""
    for _, width in ipairs(part.widths) do
      total, columns = total + math.floor(20 * width), columns .. ('<w:gridCol w:w="%d"/>'):format(math.floor(20 * width))
    end
    out.add(('<w:tbl><w:tblPr><w:tblStyle w:val="Table"/><w:tblW w:w="%d" w:type="dxa"/>'):format(total))
    out.add(("<w:tblBorders><w:top %s/><w:bottom %s/></w:tblBorders>"):format(RULE, RULE), '<w:tblLayout w:type="fixed"/>')
    out.add('<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar>')
    out.add('<w:tblLook w:val="0020" w:firstRow="1"/>', ('<w:tblCaption w:val="%s"/>'):format(name_of(exhibit, " ")))
    out.add('</w:tblPr><w:tblGrid>', columns, "</w:tblGrid>")
    local head = "<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>"
    if runs then
      out.add(head)
      for _, run in ipairs(runs) do
        cell(run.title or "", { align = "center" }, true, spanning(#run.columns, run.key and UNDERLINE or OPEN), true)
      end
      out.add("</w:tr>")
    end
    out.add(head)
    for _, column in ipairs(part.columns) do cell(column.title, column, true, SHADE, true) end
    out.add("</w:tr>")
    for at, row in ipairs(exhibit.rows) do
      local keep = notes_follow
      if at < #exhibit.rows then keep = not may_break(exhibit.rows, at) end
      out.add("<w:tr><w:trPr><w:cantSplit/></w:trPr>")
      if row.heading then cell(row.heading, { align = "left" }, true, spanning(#part.columns), true) end
      for _, column in ipairs(row.heading and {} or part.columns) do cell(row.cells[column.at], column, keep) end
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
        or styled("Table Caption", pandoc.Para({ pandoc.Strong(name_of(exhibit, "\u{a0}") .. ", continued."), " Further columns." }))
      local notes = at == #parts and #exhibit.notes > 0
      -- Only inlines can stand among raw runs, so the table is written from inside its caption's
      -- paragraph, which it closes. The paragraph that it opens in turn takes the notes, or is a small gap.
      local inlines = title.content[1].content .. { xml("</w:p>") } .. grid(exhibit, part, size == 9 and "TableText" or "TableTextSmall", notes)
      inlines:insert(xml(('<w:p><w:pPr><w:pStyle w:val="%s"/></w:pPr>'):format(notes and "TableNotes" or "TableEnd")))
      blocks:insert(styled("Table Caption", pandoc.Para(inlines .. (notes and exhibit.notes or {}))))
    end
    return blocks
  end

  function M.reference(id, blocks)
    return styled("Bibliography", pandoc.Para(pandoc.Span(pandoc.utils.blocks_to_inlines(blocks), { id = id })))
  end

  -- Only the word processor knows the pages. Word offers to fill them in, since the field is "dirty".
  local function contents(outline)
    local blocks = pandoc.Blocks(styled("TOC Heading", pandoc.Para("Contents")))
    for at, entry in ipairs(outline) do
      local line = pandoc.Inlines(pandoc.Link(numbered(entry.number, entry.content), "#" .. entry.id))
      if at == 1 then line:insert(1, raw_runs("", field("begin", ' w:dirty="true"'), instruction('TOC \\o "1-2" \\h \\z'), field("separate"))) end
      if at == #outline then line:insert(raw_runs("", field("end"))) end
      blocks:insert(styled("toc " .. entry.level, pandoc.Para(line)))
    end
    return blocks
  end

  function M.finish(doc, notices, outline)
    local front = pandoc.Blocks({})
    for _, key in ipairs({ "byline", "organisation", "dateline" }) do
      if doc.meta[key] then front:insert(styled("Author", pandoc.Para(doc.meta[key]))) end
    end
    for _, notice in ipairs(notices) do
      front:insert(styled(notice.classes:includes("warning") and "Warning" or "Notice", notice.content))
    end
    if not doc.meta.short then front:extend(contents(outline)) end
    doc.blocks = (front .. doc.blocks):walk({ Math = portable })
    return doc
  end

  return M
end
