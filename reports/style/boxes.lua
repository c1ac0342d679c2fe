-- Quarto's callouts, tabsets and conditional content, as plain divs that Quarto's own filters will pass over.
-- A heading within a callout or a tabset is a title there, and starts no section.

local TITLES = { note = "Note", tip = "Tip", important = "Important", warning = "Warning", caution = "Caution" }
local NAMES = { html = { html = true, html5 = true, ["html:js"] = true }, typst = { pdf = true, typst = true }, docx = { docx = true } }

-- A reference to a section must still find its heading.
local function title_of(header)
  if not header.identifier:match("^sec%-") then return header.content end
  io.stderr:write(('[FAULT] the heading "%s" is in a callout or tabset, so it has no number. Remove its label.\n'):format(pandoc.utils.stringify(header)))
  os.exit(1)
end

local function without_headings(blocks)
  return pandoc.Blocks(blocks):walk({ Header = function(header) return pandoc.Para(pandoc.Strong(title_of(header))) end })
end

local function lone_image(block)
  return block.t == "Para" and #block.content == 1 and block.content[1].t == "Image" and block.content[1]
end

local function is_exhibit(block)
  if block.t ~= "Div" then return block.t == "Figure" or block.t == "Table" or lone_image(block) end
  return block.identifier:match("^tbl%-") or block.identifier:match("^fig%-") or block.attributes["layout-ncol"]
    or block.classes:includes("unnumbered-exhibit") or block.classes:includes("tab-set") or block.classes:includes("page-break")
end

-- On a page an exhibit needs the whole width, so the box stops above it and goes on below.
local function callout(div, kind, writer)
  local content, title = div.content, pandoc.Inlines(TITLES[kind])
  if div.attributes.title then
    title = pandoc.utils.blocks_to_inlines(pandoc.read("[]{}" .. div.attributes.title, "markdown-raw_html-raw_tex").blocks)
    title:remove(1)
  elseif content[1] and content[1].t == "Header" then
    title = title_of(content:remove(1))
  end
  local blocks, run = pandoc.Blocks({}), pandoc.Blocks({ pandoc.Plain(title) })
  local function close()
    if #run > 1 or #blocks == 0 then blocks:insert(pandoc.Div(run, { "", { "boxed" }, { kind = kind } })) end
    run = pandoc.Blocks({ pandoc.Plain({}) })
  end
  for _, block in ipairs(without_headings(content)) do
    if writer ~= "html" and is_exhibit(block) then
      close()
      blocks:insert(block)
    else
      run:insert(block)
    end
  end
  close()
  return blocks
end

local function tabset(div)
  local first = div.content:find_if(function(block) return block.t == "Header" end)
  local before, tabs = pandoc.Blocks({}), pandoc.List()
  for _, block in ipairs(div.content) do
    if block.t == "Header" and block.level <= first.level then
      tabs:insert(pandoc.Blocks({ pandoc.Plain(title_of(block)) }))
    else
      (tabs[#tabs] or before):insert(block)
    end
  end
  if #tabs == 0 then return before end
  return before .. { pandoc.Div(tabs:map(function(tab) return pandoc.Div(without_headings(tab)) end), { class = "tab-set" }) }
end

return function(doc, writer)
  local function conditional(element)
    local is_hidden = element.classes:includes("content-hidden")
    if not (is_hidden or element.classes:includes("content-visible")) then return nil end
    local when, unless = element.attributes["when-format"], element.attributes["unless-format"]
    local applies = (not when or NAMES[writer][when]) and not (unless and NAMES[writer][unless])
      and not (element.attributes["when-profile"] or element.attributes["when-meta"])
    return (applies or false) ~= is_hidden and element.content or {}
  end

  doc.blocks = doc.blocks:walk({
    Span = conditional,
    CodeBlock = function(block)
      if block.classes:includes("cell-code") then return pandoc.CodeBlock(block.text, { class = "listed-code" }) end
      if block.classes:includes("cell-output") then return pandoc.CodeBlock(block.text) end
    end,
    -- Pandoc makes a figure only of an image that has a caption.
    Para = function(para)
      local image = lone_image(para)
      if image and (image.identifier:match("^fig%-") or image.classes:includes("unnumbered-exhibit")) then
        local identifier = image.identifier
        image.identifier = ""
        return pandoc.Figure(pandoc.Plain(image), {}, { id = identifier })
      end
    end,
    Div = function(div)
      for _, class in ipairs(div.classes) do
        local kind = class == "callout" and "note" or class:match("^callout%-(%a+)$")
        if kind then return callout(div, TITLES[kind] and kind or "note", writer) end
        if class == "panel-tabset" then return tabset(div) end
      end
      return conditional(div)
    end,
  })
  return doc
end
