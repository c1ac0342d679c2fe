-- The PDF's markup. How it looks is in chapter.typ and exhibits.typ, and pages.typ divides it into pages.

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
    if source:sub(1, 1) ~= "$" then
      io.stderr:write(('[FAULT] the equation "%s" is not TeX that can be set. Correct it.\n'):format(math.text:gsub("%s+", " "):match("^ ?(.-) ?$")))
      os.exit(1)
    end
    return ("#spoken(%s, %s%s)"):format(quoted(speech(math.text)), source:gsub("%s+$", ""), more or "")
  end

  -- Code that gives one of the items of pages.typ.
  local function item(pieces) return pandoc.Div(joined(pieces), { class = "item" }) end

  function M.heading(header)
    local number = header.attributes.shown and "(..) => " .. quoted(header.attributes.shown) or "none"
    local opening = ("titled(%d, [#heading(level: %d, numbering: %s, "):format(header.level, header.level, number)
    return item({ opening, content(header.content), ")" .. labelled(header.identifier) .. "])" })
  end

  function M.equation(label, number, math)
    return pandoc.RawBlock("typst", math_call(math, ", numbering: (..) => " .. quoted("(" .. number .. ")")) .. labelled(label))
  end

  local function image_call(picture, width)
    local path = picture.source:gsub("%%(%x%x)", function(code) return string.char(tonumber(code, 16)) end)
    return ("image(%s, alt: %s, width: %s)"):format(quoted(path), quoted(picture.alt), width)
  end

  local function width_of(picture) return picture.points and picture.points .. "pt" or "auto" end

  local function optional(text) return text and quoted(text) or "none" end

  local function named(word, number) return optional(number and word .. "\u{a0}" .. number) end

  function M.figure(figure)
    local opening = ("picture(%s, %s, width => %s, width: %s, "):format(
      optional(figure.label), named("Figure", figure.number), image_call(figure, "width"), width_of(figure))
    return item({ opening, content(figure.caption), ")" })
  end

  -- Imported where it is used, since a project's own chapter.typ may not know of it.
  local function from_boxes(name) return ('{ import "style/boxes.typ": %s; %s }'):format(name, name) end

  function M.panels(group)
    local pieces = pandoc.List({ ("(%s)(%s, %s, %d, ("):format(from_boxes("panels"), optional(group.label), named("Figure", group.number), group.columns) })
    for _, panel in ipairs(group.panels) do
      local opening = ("(id: %s, name: %s, draw: width => %s, width: %s, caption: "):format(
        optional(panel.label), named("Figure", panel.number), image_call(panel, "width"), width_of(panel))
      pieces:extend({ opening, content(panel.caption), ")," })
    end
    return item(pieces .. { "), ", content(group.caption), ")" })
  end

  function M.callout(kind, title, blocks)
    local opening = joined({ ("#(%s)(%s, "):format(from_boxes("callout"), quoted(kind)), #title > 0 and content(title) or "none", ")[" })
    return pandoc.Div(pandoc.Blocks(opening) .. blocks .. { pandoc.RawBlock("typst", "]") }, { class = "whole" })
  end

  function M.tabs(tabs)
    local blocks = pandoc.Blocks({})
    for _, tab in ipairs(tabs) do
      blocks:insert(item({ ("titled(4, (%s)("):format(from_boxes("tab-title")), content(tab.title), "))" }))
      blocks:extend(tab.blocks)
    end
    return blocks
  end

  function M.page_break()
    return pandoc.Div(joined({ from_boxes("page-break") }), { "", { "item", "break" } })
  end

  -- Only a text with nowhere to break stays a string.
  local function cell(inlines)
    if type(inlines) ~= "string" then return content(inlines) end
    local unbroken = inlines == "–" or not inlines:gsub("^−", ""):find("[^%w.,%%+]")
    return unbroken and '"' .. inlines .. '"' or "text(" .. quoted(inlines) .. ")"
  end

  local function titles(columns, pieces)
    local runs = tables.groups(columns)
    local function title(column, more)
      pieces:extend({ ("column-title(align: %s + bottom, %s"):format(column.align, more), content(column.title), ")," })
    end
    pieces:insert(("heads: %d, titles: ("):format(runs and 2 or 1))
    for _, run in ipairs(runs or {}) do
      if run.key then
        pieces:extend({ ("spanner(%d, "):format(#run.columns), content(run.title), ")," })
      else
        title(run.columns[1], "rowspan: 2, ")
      end
    end
    for _, column in ipairs(columns) do
      if column.key or not runs then title(column, "") end
    end
    pieces:insert("),\n")
  end

  local function grid(exhibit, part, pieces)
    local function array(name, values) pieces:insert(("%s: (%s,), "):format(name, table.concat(values, ","))) end
    array("widths", part.widths:map(function(width) return ("%.1fpt"):format(width) end))
    array("aligns", part.columns:map(function(column) return column.align end))
    array("indents", part.columns:map(function(column) return column.indented and "12pt" or "4pt" end))
    titles(part.columns, pieces)
    pieces:insert("rows: (")
    for _, row in ipairs(exhibit.rows) do
      if row.heading then
        pieces:extend({ content(row.heading), ",\n" })
      else
        local source = "("
        for _, column in ipairs(part.columns) do
          local piece = cell(row.cells[column.at])
          if type(piece) == "string" then
            source = source .. piece .. ","
          else
            pieces:extend({ source, piece })
            source = ","
          end
        end
        pieces:insert(source .. "),\n")
      end
    end
    pieces:insert("),")
  end

  function M.table(exhibit)
    local size, parts = tables.fit(exhibit, 1)
    return parts:map(function(part, at)
      local pieces = pandoc.List({ ("tabulated(%s, %s, size: %gpt, "):format(
        optional(exhibit.label), named("Table", exhibit.number or exhibit.part_of), size) })
      grid(exhibit, part, pieces)
      if at == 1 and (exhibit.number or #exhibit.caption > 0) then pieces:extend({ "caption: ", content(exhibit.caption), "," }) end
      if at == #parts and #exhibit.notes > 0 then pieces:extend({ "notes: ", content(exhibit.notes), "," }) end
      pieces:insert(")")
      return item(pieces)
    end)
  end

  function M.reference(id, blocks)
    return joined({ "#reference(", content(pandoc.utils.blocks_to_inlines(blocks)), ")" .. labelled(id) })
  end

  local function raw(source) return pandoc.RawBlock("typst", source) end

  local function in_place(div)
    if not div.classes:includes("item") then return div.content end
    return joined({ "#context in-place(", div.content[1].content, ")" })
  end

  local function passage(block, into)
    local flows, notes = block.t == "Para" or block.t:match("List$") ~= nil, pandoc.Blocks({})
    local blocks = pandoc.Blocks({ block }):walk({
      Div = in_place,
      Note = function(note) notes:extend(note.content) end,
      Math = function(math) flows = flows and math.mathtype ~= "DisplayMath" end,
    })
    -- An equation, a list, or the words after either may go on with a sentence.
    local words = pandoc.utils.stringify(block)
    local continues, leads = not flows or block.t ~= "Para" or words:find("^%l") ~= nil, words:sub(-1) == ":"
    into:insert(raw(("passage(flows: %s, continues: %s, leads: %s, ["):format(flows, continues, leads)))
    into:extend(blocks)
    if #notes > 0 then into:extend(pandoc.Blocks(raw("], notes: [")) .. notes) end
    into:insert(raw("]),"))
  end

  -- The body becomes the arguments of `paginate`.
  local function arguments(blocks, into)
    for _, block in ipairs(blocks) do
      if block.t ~= "Div" or block.classes:includes("whole") then
        if block.t ~= "RawBlock" or block.format == "typst" then passage(block, into) end
      elseif block.classes:includes("item") then
        into:extend({ block.content[1], raw(",") })
      else
        arguments(block.content, into)
      end
    end
    return into
  end

  function M.finish(doc, notices, _, picture_of)
    local last = doc.blocks[#doc.blocks]
    if last and last.t == "Div" and last.classes:includes("break") then doc.blocks:remove() end
    doc.blocks = arguments(doc.blocks, pandoc.Blocks({}))
    doc.meta.notices = notices:map(function(notice)
      return { warning = notice.classes:includes("warning"), body = notice.content }
    end)
    doc.meta["plain-title"] = pandoc.Inlines(pandoc.RawInline("typst", quoted(pandoc.utils.stringify(doc.meta.title))))
    return doc:walk({
      Math = function(math) return pandoc.RawInline("typst", math_call(math) .. ";") end,
      Image = function(image)
        local picture = picture_of(image)
        return pandoc.RawInline("typst", "#box(" .. image_call(picture, width_of(picture)) .. ");")
      end,
      Link = function(link)
        if link.target:sub(1, 1) ~= "#" then return nil end
        return joined({ "#link(label(" .. quoted(link.target:sub(2)) .. "), ", content(link.content), ");" }).content
      end,
    })
  end

  return M
end
