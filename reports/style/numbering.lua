-- Numbers sections, tables, figures and equations, and turns @tbl-, @fig-, @eq- and @sec- into links.
-- A first-level heading with the class "appendix" gets a letter, and so do the exhibits under it.

local WORDS = { tbl = "Table", fig = "Figure", eq = "Equation", sec = "Section" }

-- The label in a trailing "{#tbl-name}", which older versions of Pandoc leave in the caption.
local function take_label(caption)
  local inlines = pandoc.utils.blocks_to_inlines(caption)
  local last = inlines[#inlines]
  local label = last and last.t == "Str" and last.text:match("^{#(tbl%-.-)}$")
  if label then inlines:remove() end
  return label, inlines
end

return function(doc, tables)
  local names, outline, exhibits = {}, pandoc.List(), {}
  local plain = doc.meta["plain-rows"] or {}
  doc.meta["plain-rows"] = nil
  local counts, levels, appendices, letter = {}, { 0, 0, 0 }, 0, nil

  local function count(kind, label)
    local key = kind .. (letter or "")
    counts[key] = (counts[key] or 0) + 1
    local number = (letter and letter .. "." or "") .. counts[key]
    names[label] = WORDS[kind] .. "\u{a0}" .. number
    return number
  end

  -- An exhibit with a caption has a number whether or not its author gave it a label.
  local unlabelled = 0
  local function label_of(kind, identifier)
    if identifier ~= "" then return identifier end
    unlabelled = unlabelled + 1
    return ("%s-unlabelled-%d"):format(kind, unlabelled)
  end

  local function heading(header)
    local level = header.level
    if level <= #levels and not header.classes:includes("unnumbered") then
      if level == 1 and header.classes:includes("appendix") then
        appendices = appendices + 1
        letter = string.char(64 + appendices)
      else
        levels[level] = levels[level] + 1
        if level == 1 then letter = nil end
      end
      for deeper = level + 1, #levels do levels[deeper] = 0 end
      local number = table.concat({ letter or levels[1], table.unpack(levels, 2, level) }, ".")
      header.attributes.shown = number
      names[header.identifier] = (letter and "Appendix" or "Section") .. "\u{a0}" .. number
    end
    header.classes = {}
    if level <= 2 then
      outline:insert({ level = level, id = header.identifier, number = header.attributes.shown, content = header.content })
    end
    return header
  end

  local function numbered_table(label, attributes, grid, caption, notes)
    exhibits[label] = {
      label = label, number = count("tbl", label), csv = attributes.csv, stub = tonumber(attributes.stub or 1),
      caption = caption, notes = pandoc.utils.blocks_to_inlines(notes),
    }
    return pandoc.Div(tables.read(exhibits[label], grid, plain[tonumber(attributes.plain)]), { "", { "numbered-table" }, { label = label } }), false
  end

  -- A paragraph is cut at each "$$...$$ {#eq-name}".
  local function paragraph(para)
    local blocks, run, at = pandoc.Blocks({}), pandoc.Inlines({}), 1
    local items = para.content
    while at <= #items do
      local after = items[at + 2]
      local label = items[at].t == "Math" and after and after.t == "Str" and after.text:match("^{#(eq%-.-)}$")
      if label then
        if #run > 0 then blocks:insert(pandoc.Para(run)) end
        local attributes = { label = label, number = count("eq", label) }
        blocks:insert(pandoc.Div(pandoc.Plain(items[at]), { "", { "numbered-equation" }, attributes }))
        run, at = pandoc.Inlines({}), at + 4
      else
        run:insert(items[at])
        at = at + 1
      end
    end
    if #blocks == 0 then return nil, false end
    if #run > 0 then blocks:insert(pandoc.Para(run)) end
    return blocks, false
  end

  doc.blocks = doc.blocks:walk({
    traverse = "topdown",
    Header = heading,
    Para = paragraph,
    Div = function(div)
      if div.identifier:match("^tbl%-") and div.content[1].t == "Table" then
        local notes = div.content:find_if(function(block) return block.t == "Div" end)
        local caption = div.content[#div.content].content
        return numbered_table(div.identifier, div.attributes, div.content[1], caption, notes and notes.content or {})
      end
    end,
    Table = function(grid)
      local label, caption = take_label(grid.caption.long)
      label = label or grid.identifier
      if #caption > 0 or label:match("^tbl%-") then return numbered_table(label_of("tbl", label), {}, grid, caption, {}) end
    end,
    Figure = function(figure)
      if #figure.caption.long > 0 or figure.identifier:match("^fig%-") then
        figure.identifier = label_of("fig", figure.identifier)
        figure.attributes.number = count("fig", figure.identifier)
      end
      return figure, false
    end,
  })

  doc.blocks = doc.blocks:walk({
    Cite = function(cite)
      local links = pandoc.Inlines({})
      for _, citation in ipairs(cite.citations) do
        if not names[citation.id] then return nil end
        if #links > 0 then links:extend({ pandoc.Str(","), pandoc.Space() }) end
        if #citation.prefix > 0 then links:extend(citation.prefix .. { pandoc.Space() }) end
        links:insert(pandoc.Link(names[citation.id], "#" .. citation.id))
        if pandoc.utils.stringify(citation.suffix):find("^[%w(]") then links:insert(pandoc.Space()) end
        links:extend(citation.suffix)
      end
      return links
    end,
  })
  return doc, outline, exhibits
end
