-- The PDF's markup. How it looks is in chapter.typ.

return function(shared)
  local tables, speech, M = shared.tables, shared.speech, {}

  local function quoted(text)
    return '"' .. text:gsub('[\\"]', "\\%0"):gsub("\n", " ") .. '"'
  end

  -- One block from a mixture of Typst source (strings) and Pandoc inlines.
  local function joined(pieces)
    local writer = tables.writer(function(source) return pandoc.RawInline("typst", source) end)
    for _, piece in ipairs(pieces) do writer.add(piece) end
    return pandoc.Para(writer.done())
  end

  -- Text at the start of a bracket would otherwise be read as a list item or a heading.
  local function content(inlines)
    if type(inlines) == "string" then return quoted(inlines) end
    local risky = pandoc.utils.stringify(inlines):match("^%d*[-+=/.] ?") and '#"";' or ""
    return pandoc.Inlines(pandoc.RawInline("typst", "[" .. risky)) .. inlines .. { pandoc.RawInline("typst", "]") }
  end

  local function labelled(id)
    return id ~= "" and "#label(" .. quoted(id) .. ")" or ""
  end

  local function math_call(math, more)
    local source = pandoc.write(pandoc.Pandoc(pandoc.Plain(math)), "typst", { wrap_text = "none" })
    return ("#spoken(%s, %s%s)"):format(quoted(speech(math.text)), source:gsub("%s+$", ""), more or "")
  end

  function M.heading(header)
    local number = header.attributes.shown and "(..) => " .. quoted(header.attributes.shown) or "none"
    local opening = ("#heading(level: %d, numbering: %s, "):format(header.level, number)
    return joined({ opening, content(header.content), ")" .. labelled(header.identifier) })
  end

  function M.equation(label, number, math)
    return pandoc.RawBlock("typst", math_call(math, ", numbering: (..) => " .. quoted("(" .. number .. ")")) .. labelled(label))
  end

  function M.figure(figure)
    local image = figure.content[1].content[1]
    if not figure.attributes.number or image.t ~= "Image" then return nil end
    local caption = pandoc.utils.blocks_to_inlines(figure.caption.long)
    local alt = image.attributes["fig-alt"] or pandoc.utils.stringify(caption)
    local opening = ("#picture(%s, image(%s, alt: %s), "):format(quoted(figure.attributes.number), quoted(image.src), quoted(alt))
    return joined({ opening, content(caption), ")" .. labelled(figure.identifier) })
  end

  local function grid(exhibit, part, notes, pieces)
    local columns, runs = part.columns, tables.groups(part.columns)
    local widths = part.widths:map(function(width) return ("%.1fpt"):format(width) end)
    local aligns = columns:map(function(column) return column.align end)
    pieces:insert(("ruled(columns: (%s,), align: (%s,), heads: %d, table.header(table.hline(stroke: edge-line),"):format(table.concat(widths, ","), table.concat(aligns, ","), runs and 2 or 1))
    for _, run in ipairs(runs or {}) do
      local opening = run.key and ("spanner(%d, "):format(#run.columns) or "table.cell(rowspan: 2, "
      pieces:extend({ opening, content(run.title or run.columns[1].title), ")," })
    end
    for _, column in ipairs(columns) do
      if column.key or not runs then pieces:extend({ content(column.title), "," }) end
    end
    pieces:insert("table.hline(stroke: hair-line)),\n")
    for _, row in ipairs(exhibit.rows) do
      if row.heading then
        pieces:extend({ ("row-heading(%d, "):format(#columns), content(row.heading), "),\n" })
      else
        for _, column in ipairs(columns) do pieces:extend({ content(row.cells[column.at]), "," }) end
        pieces:insert("\n")
      end
    end
    pieces:insert("table.hline(stroke: edge-line),")
    if #notes > 0 then pieces:extend({ ("table-note(%d, "):format(#columns), content(notes), ")," }) end
    pieces:insert("),")
  end

  function M.table(exhibit)
    local size, parts = tables.fit(exhibit, 1)
    local blocks = pandoc.Blocks({})
    for at, part in ipairs(parts) do
      local pieces = pandoc.List({ ("#tabulated(%s, size: %gpt, rows: %d, "):format(quoted(exhibit.number), size, #exhibit.rows) })
      grid(exhibit, part, at == #parts and exhibit.notes or {}, pieces)
      pieces:extend({ at == 1 and content(exhibit.caption) or "[Further columns.]", ")" })
      blocks:extend({ joined({ at == 1 and "#metadata(none)" .. labelled(exhibit.label) or "" }), joined(pieces) })
    end
    return blocks
  end

  function M.reference(id, blocks)
    return joined({ "#reference(", content(pandoc.utils.blocks_to_inlines(blocks)), ")" .. labelled(id) })
  end

  function M.finish(doc, notices)
    doc.meta.notices = notices:map(function(notice)
      return { warning = notice.classes:includes("warning"), body = notice.content }
    end)
    doc.meta["plain-title"] = pandoc.Inlines(pandoc.RawInline("typst", quoted(pandoc.utils.stringify(doc.meta.title))))
    return doc:walk({
      Math = function(math) return pandoc.RawInline("typst", math_call(math) .. ";") end,
      Image = function(image)
        if #image.caption == 0 then image.caption = image.attributes["fig-alt"] or "An image" end
        return image
      end,
      Link = function(link)
        if link.target:sub(1, 1) ~= "#" then return nil end
        return joined({ "#link(label(" .. quoted(link.target:sub(2)) .. "), ", content(link.content), ");" }).content
      end,
      Div = function(div) return div.content end,
    })
  end

  return M
end
