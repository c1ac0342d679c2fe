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

-- A div's last paragraph, which is its caption, and the blocks before that.
local function split_caption(div)
  local blocks = div.content:clone()
  local last = blocks[#blocks]
  if not last or (last.t ~= "Para" and last.t ~= "Plain") or last.content[1].t == "Image" then return pandoc.Inlines({}), blocks end
  local caption = blocks:remove().content
  if caption[1].t == "Span" and #caption[1].content == 0 then caption:remove(1) end
  return caption, blocks
end

-- The images among some blocks, each with its label and caption, and the other blocks.
local function pictures_in(blocks)
  local found, others = pandoc.List(), pandoc.Blocks({})
  for _, block in ipairs(blocks) do
    local inlines = (block.t == "Figure" and pandoc.utils.blocks_to_inlines(block.content) or block.t == "Para" and block.content or pandoc.List())
      :filter(function(each) return each.t ~= "Space" and each.t ~= "SoftBreak" end)
    if block.t == "Div" and not block.identifier:match("^tbl%-") then
      local caption, inside = pandoc.Inlines({}), block.content
      if block.identifier:match("^fig%-") then caption, inside = split_caption(block) end
      local more, rest = pictures_in(inside)
      if #more > 0 and block.identifier:match("^fig%-") then more[1].label, more[1].caption = block.identifier, caption end
      found:extend(more)
      others:extend(rest)
    elseif #inlines > 0 and not inlines:find_if(function(each) return each.t ~= "Image" end) then
      for _, image in ipairs(inlines) do
        local label = block.t == "Figure" and block.identifier or image.identifier
        local caption = block.t == "Figure" and pandoc.utils.blocks_to_inlines(block.caption.long) or image.caption:clone()
        found:insert({ image = image, label = label, caption = caption })
      end
    else
      others:insert(block)
    end
  end
  return found, others
end

return function(doc, tables)
  local names, wholes, outline, exhibits = {}, {}, pandoc.List(), {}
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

  -- The letter before a part's caption. A reference to the part gives that letter too, and leads to the whole.
  local function lettered(part, at, whole, caption)
    local mark = "(" .. string.char(97 + (at - 1) % 26):rep(1 + (at - 1) // 26) .. ")"
    if part ~= "" then names[part], wholes[part] = names[whole] .. "\u{a0}" .. mark, whole end
    return pandoc.Inlines(mark .. (#caption > 0 and " " or "")) .. caption
  end

  local function set_table(exhibit, found)
    exhibit.csv, exhibit.stub = found.attributes.csv, tonumber(found.attributes.stub or 1)
    exhibit.notes = pandoc.utils.blocks_to_inlines(found.notes)
    local key = exhibit.label or label_of("part", "")
    exhibits[key] = exhibit
    return pandoc.Div(tables.read(exhibit, found.grid, plain[tonumber(found.attributes.plain)]), { "", { "numbered-table" }, { label = key } })
  end

  -- Several tables in one div are its parts (a), (b) and so on.
  local function table_div(div)
    local caption, blocks = split_caption(div)
    local found, others, notes = pandoc.List(), pandoc.Blocks({}), pandoc.Blocks({})
    for _, block in ipairs(blocks) do
      local inner = block.t == "Div" and block.content[1] and block.content[1].t == "Table"
      if block.t == "Table" then
        local label, own = take_label(block.caption.long)
        found:insert({ grid = block, label = label or block.identifier, caption = own, attributes = div.attributes, notes = notes })
      elseif inner then
        local own, rest = split_caption(block)
        local grid = rest:remove(1)
        found:insert({ grid = grid, label = block.identifier, caption = own, attributes = block.attributes, notes = rest })
      elseif block.t == "Div" then
        notes:extend(block.content)
      else
        others:insert(block)
      end
    end
    if #found == 0 then return nil end
    local label = div.identifier:match("^tbl%-.*")
    local number = label and count("tbl", label)
    local set = pandoc.Blocks({})
    for at, each in ipairs(found) do
      if at < #found and rawequal(each.notes, notes) then each.notes = {} end
      if at == #found and not rawequal(each.notes, notes) then each.notes = each.notes .. notes end
      local is_part = label and (#found > 1 or each.label ~= "")
      local own = is_part and lettered(each.label, at, label, each.caption) or each.caption
      if at > 1 then
        set:insert(set_table({ part_of = number, caption = own }, each))
      else
        local between = (#caption > 0 and #own > 0) and { pandoc.LineBreak() } or {}
        set:insert(set_table({ label = label, number = number, caption = caption .. between .. own }, each))
      end
    end
    return set .. others, false
  end

  local function numbered_figure(figure)
    if #figure.caption.long > 0 or figure.identifier:match("^fig%-") then
      figure.identifier = label_of("fig", figure.identifier)
      figure.attributes.number = count("fig", figure.identifier)
    end
    return figure, false
  end

  -- The images of a div with a label are the parts of one figure. Without one, each has its own number.
  local function figure_div(div)
    local label = div.identifier:match("^fig%-.*")
    local caption, blocks = pandoc.Inlines({}), div.content
    if label then caption, blocks = split_caption(div) end
    local found, others = pictures_in(blocks)
    if #found == 0 or (#others > 0 and not label) then return nil end
    local rows = tonumber(div.attributes["layout-nrow"])
    local first_row = (div.attributes.layout or ""):gsub("%-[%d.]+", ""):match("%[([^%[%]]*)%]")
    local columns = tonumber(div.attributes["layout-ncol"]) or rows and #found / rows or first_row and select(2, first_row:gsub("[%d.]+", "")) or 1
    local attributes = { label = label, number = label and count("fig", label), columns = tostring(math.max(math.ceil(columns), 1)) }
    local content = pandoc.Blocks({})
    for at, each in ipairs(found) do
      local own = {}
      each.image.attributes["fig-alt"] = each.image.attributes["fig-alt"] or div.attributes["fig-alt"]
      if label and (each.label ~= "" or #each.caption > 0) then
        each.caption = lettered(each.label, at, label, each.caption)
      elseif each.label:match("^fig%-") or #each.caption > 0 then
        own.label = label_of("fig", each.label)
        own.number = count("fig", own.label)
      end
      content:insert(pandoc.Div({ pandoc.Plain(each.image), pandoc.Plain(each.caption) }, { "", {}, own }))
    end
    content:insert(pandoc.Plain(caption))
    return pandoc.Blocks(pandoc.Div(content, { "", { "figure-panels" }, attributes })) .. others, false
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
      local is_laid_out = div.attributes["layout-ncol"] or div.attributes["layout-nrow"] or div.attributes.layout
      local set
      if div.identifier:match("^tbl%-") or div.classes:includes("unnumbered-exhibit") then
        set = table_div(div)
      elseif div.identifier:match("^fig%-") or is_laid_out then
        set = figure_div(div)
      else
        return nil
      end
      if set then return set, false end
      if div.identifier:match("^tbl%-") or div.identifier:match("^fig%-") then
        io.stderr:write(('[FAULT] "%s" holds no %s. Put one in it, or remove the label.\n'):format(div.identifier, div.identifier:match("^tbl") and "table" or "image"))
        os.exit(1)
      end
      local opening = pandoc.utils.stringify(div.content[1] or ""):match("%w[%w ]*") or "layout"
      io.stderr:write(("[WARNING] “%s” is in a layout, which sets only images side by side. Its parts stand one below another.\n"):format(opening))
      return pandoc.Div(div.content)
    end,
    Table = function(grid)
      local label, caption = take_label(grid.caption.long)
      label = label or grid.identifier
      if #caption == 0 and not label:match("^tbl%-") then return nil end
      label = label_of("tbl", label)
      return set_table({ label = label, number = count("tbl", label), caption = caption }, { grid = grid, attributes = {}, notes = {} }), false
    end,
    Figure = numbered_figure,
  })

  -- A preview renders a changed paragraph alone, with the numbers that the whole chapter had.
  if doc.meta["write-names"] then
    io.open(pandoc.utils.stringify(doc.meta["write-names"]), "wb"):write(pandoc.json.encode({ names, wholes })):close()
  elseif doc.meta["read-names"] then
    names, wholes = table.unpack(pandoc.json.decode(io.open(pandoc.utils.stringify(doc.meta["read-names"]), "rb"):read("a"), false))
  end

  doc.blocks = doc.blocks:walk({
    Cite = function(cite)
      local links = pandoc.Inlines({})
      for _, citation in ipairs(cite.citations) do
        local label = citation.id:gsub("^%u%l+%-", string.lower) -- @Fig-map starts a sentence in Quarto.
        if not names[label] then return nil end
        if #links > 0 then links:extend({ pandoc.Str(","), pandoc.Space() }) end
        if #citation.prefix > 0 then links:extend(citation.prefix .. { pandoc.Space() }) end
        local name = citation.mode == "SuppressAuthor" and names[label]:gsub("^%a+\u{a0}", "") or names[label]
        links:insert(pandoc.Link(name, "#" .. (wholes[label] or label)))
        if pandoc.utils.stringify(citation.suffix):find("^[%w(]") then links:insert(pandoc.Space()) end
        links:extend(citation.suffix)
      end
      return links
    end,
  })
  return doc, outline, exhibits
end
